//! Chips, bare or programmed, as netlists for SAX, the gdsfactory circuit simulator.

use std::collections::{BTreeMap, HashSet};

use serde_json::json;

use super::geometry::Geometry;
use crate::hash::{IntMap, IntSet};
use crate::mesh::{ArcId, CouplerName, Graph, Layout, Netlist, TERMINALS};
use crate::problem::{Instance, Solution, Violation, meetings, settings, verify};

/// The whole mesh as a SAX netlist in JSON, with positions. It is a chip file: rename and extend it at will.
/// Faults are not part of it.
pub fn mesh_netlist(graph: &Graph) -> String {
    let netlist = match &graph.layout {
        Layout::Netlist(numbering) => numbering.netlist.clone(),
        Layout::Lattice(_) => {
            let (names, terminals) = terminal_names(graph, graph.couplers());
            let terminal = |arc: ArcId| terminals.get(&arc).map(String::as_str);
            let connections = graph.arcs().step_by(2).filter_map(|arc| terminal(arc).zip(terminal(arc.opposite())));
            let ports: Vec<_> = graph.ports().iter().map(|&port| (graph.pin(port).to_string(), port)).collect();
            let ports = ports.iter().filter_map(|(name, port)| Some((name.as_str(), terminal(*port)?)));
            let placements = Geometry::new(graph).frames.into_iter().map(|frame| frame.placement());
            Netlist::placed(connections, ports, names.iter().map(String::as_str).zip(placements))
                .expect("a lattice uses each terminal once")
        }
    };
    serde_json::to_string_pretty(&netlist).expect("a netlist has only text keys") + "\n"
}

/// A SAX netlist, as JSON, of the couplers that a legal `solution` sets and of every waveguide between two of them.
///
/// Each coupler is a `tunable_coupler` with the ports `in0`, `in1`, `out0` and `out1`; bar joins those of one number.
/// The circuit's ports are the pins at which light enters or leaves: a port of the chip by its name, and
/// `net0_source` or `net0_sink1`, counting from 0, for a pin inside it.
pub fn sax_netlist(instance: &Instance, solution: &Solution) -> Result<String, Violation> {
    verify(instance, solution)?;
    let (graph, pass) = (instance.graph(), instance.problem().coupler_pass.unwrap_or_default());
    let settings = settings(instance, &solution.nets, &solution.drains);
    let (names, terminals) = terminal_names(graph, settings.iter().map(|setting| setting.coupler));
    let meetings = meetings(instance, &solution.nets);
    let (mut ports, mut cut) = (BTreeMap::new(), IntSet::default());
    for (index, net) in solution.nets.iter().enumerate() {
        let sinks = net.paths.iter().enumerate();
        let sinks = sinks.map(|(sink, path)| (format!("net{index}_sink{sink}"), path[path.len() - 1].opposite()));
        let pins = [(format!("net{index}_source"), net.paths[0][0])].into_iter().chain(sinks);
        for (name, inward) in pins.filter_map(|(name, inward)| Some((name, graph.arc(inward)?))) {
            if graph.layout.coupler_ahead(inward.opposite()).is_none_or(|behind| !meetings.contains_key(&behind)) {
                let name = if graph.is_port(inward) { graph.pin(inward).to_string() } else { name };
                ports.extend(terminals.get(&inward).map(|terminal| (name, terminal)));
                cut.insert(inward.waveguide());
            }
        }
    }
    let waveguides = graph.arcs().step_by(2).filter(|arc| !cut.contains(&arc.waveguide()));
    let connections: BTreeMap<_, _> =
        waveguides.filter_map(|arc| terminals.get(&arc).zip(terminals.get(&arc.opposite()))).collect();
    let instances: BTreeMap<_, _> = settings
        .iter()
        .zip(names)
        .map(|(setting, name)| {
            let mut settings = json!({"coupling": setting.ratio});
            let exit = graph.layout.entries(setting.coupler).map(|entries| entries[0].opposite());
            for (key, value) in [("delay_ps", pass.delay_ps), ("loss_db", instance.loss_db_behind(exit.as_slice()))] {
                value.into_iter().for_each(|value| settings[key] = value.into());
            }
            (name, json!({"component": "tunable_coupler", "settings": settings}))
        })
        .collect();
    Ok(format!("{:#}\n", json!({"instances": instances, "connections": connections, "ports": ports})))
}

/// The instance name of each coupler, and the terminal that each arc enters. SAX wants identifiers: a name that is
/// one stays, and coupler `-1,0,3` becomes `c_m1_0_3`.
fn terminal_names(graph: &Graph, couplers: impl Iterator<Item = CouplerName>) -> (Vec<String>, IntMap<ArcId, String>) {
    let is_plain = |c: char| c.is_alphanumeric() || c == '_';
    let couplers: Vec<_> = couplers.map(|coupler| (coupler, coupler.to_string())).collect();
    let mut taken: HashSet<_> = couplers.iter().map(|(_, name)| name.clone()).collect();
    let (mut names, mut terminals) = (Vec::new(), IntMap::default());
    for (coupler, mut name) in couplers {
        if !name.chars().all(is_plain) || name.starts_with(char::is_numeric) {
            name = format!("c_{}", name.replace('-', "m").replace(|c| !is_plain(c), "_"));
            while !taken.insert(name.clone()) {
                name.push('_');
            }
        }
        let entries = graph.layout.entries(coupler).into_iter().flatten();
        terminals.extend(entries.zip(TERMINALS).map(|(arc, terminal)| (arc, format!("{name},{terminal}"))));
        names.push(name);
    }
    (names, terminals)
}
