//! Chips, bare or programmed, as netlists for SAX, the gdsfactory circuit simulator.

use std::collections::BTreeMap;

use serde_json::json;

use super::geometry::Geometry;
use super::sax_names::{instance_names, port_names};
use crate::hash::{IntMap, IntSet};
use crate::mesh::{ArcId, CouplerName, Graph, Layout, Netlist, TERMINALS};
use crate::problem::{Instance, Solution, Violation, meetings, settings, verify};

/// The whole mesh as a SAX netlist in JSON, with positions. It is a chip file: rename and extend it
/// at will. Faults are not part of it.
pub fn mesh_netlist(graph: &Graph) -> String {
    let netlist = match &graph.layout {
        Layout::Netlist(numbering) => numbering.netlist.clone(),
        Layout::Lattice(_) => {
            let (names, terminals) = terminal_names(graph, graph.couplers(), &[]);
            let terminal = |arc: ArcId| terminals.get(&arc).map(String::as_str);
            let connections = graph
                .arcs()
                .step_by(2)
                .filter_map(|arc| terminal(arc).zip(terminal(arc.opposite())));
            let ports: Vec<_> = graph
                .ports()
                .iter()
                .map(|&port| (graph.pin(port).to_string(), port))
                .collect();
            let ports = ports
                .iter()
                .filter_map(|(name, port)| Some((name.as_str(), terminal(*port)?)));
            let placements = Geometry::new(graph)
                .frames
                .into_iter()
                .map(|frame| frame.placement());
            Netlist::placed(
                connections,
                ports,
                names.iter().map(String::as_str).zip(placements),
            )
            .expect("a lattice uses each terminal once")
        }
    };
    serde_json::to_string_pretty(&netlist).expect("a netlist has only text keys") + "\n"
}

/// A SAX netlist, as JSON, of the couplers that a legal `solution` sets and of the waveguides
/// between them. Of a ring that no light can enter, one waveguide is left out, since SAX cannot
/// solve it.
///
/// Each coupler is a `tunable_coupler` with the ports `in0`, `in1`, `out0` and `out1`; bar joins
/// those of one number. The circuit's ports are the pins at which light enters or leaves: a port of
/// the chip by its name, and `net0_source` or `net0_sink1`, counting from 0, for a pin inside it. A
/// name that SAX would refuse is mended: the coupler `in` becomes `c_in`, and the port `west 1`
/// becomes `p_west_1`.
pub fn sax_netlist(instance: &Instance, solution: &Solution) -> Result<String, Violation> {
    verify(instance, solution)?;
    let graph = instance.graph();
    let pass = instance.problem().coupler_pass.unwrap_or_default();
    let settings = settings(instance, &solution.nets, &solution.drains);
    let pins = outer_pins(instance, solution);
    let couplers = settings.iter().map(|setting| setting.coupler);
    let ratios: IntMap<_, _> = settings
        .iter()
        .flat_map(|setting| {
            graph
                .layout
                .entries(setting.coupler)
                .into_iter()
                .flatten()
                .map(|arc| (arc, setting.ratio))
        })
        .collect();
    let (port_arcs, wanted): (Vec<_>, _) = pins
        .iter()
        .filter(|(arc, _)| ratios.contains_key(arc))
        .cloned()
        .unzip();
    let port_names = port_names(wanted);
    let (names, terminals) = terminal_names(graph, couplers, &port_names);
    let ports: BTreeMap<_, _> = port_names
        .iter()
        .zip(port_arcs.iter().map(|arc| &terminals[arc]))
        .collect();
    let mut cut = pins.iter().map(|(arc, _)| arc.waveguide()).collect();
    open_dark_rings(graph, &ratios, &mut cut);
    let waveguides = graph
        .arcs()
        .step_by(2)
        .filter(|arc| !cut.contains(&arc.waveguide()));
    let joints =
        waveguides.filter_map(|arc| terminals.get(&arc).zip(terminals.get(&arc.opposite())));
    let (loops, joints): (Vec<_>, Vec<_>) =
        joints.partition(|(one, other)| is_short_loop(one, other));
    let mut connections: BTreeMap<_, _> = joints
        .into_iter()
        .map(|(one, other)| (one.clone(), other.clone()))
        .collect();
    let links = loops
        .iter()
        .map(|(one, _)| format!("loop_{}", one.replace(',', "_")))
        .collect();
    let links = instance_names(links, &[&port_names[..], &names].concat());
    for ((one, other), link) in loops.into_iter().zip(&links) {
        connections.insert(one.clone(), format!("{link},in0"));
        connections.insert(other.clone(), format!("{link},out0"));
    }
    let plain_link = json!({"component": "tunable_coupler", "settings": {"coupling": 0.0}});
    let instances: BTreeMap<_, _> = settings
        .iter()
        .zip(names)
        .map(|(setting, name)| {
            let mut settings = json!({"coupling": setting.ratio});
            let exit = graph
                .layout
                .entries(setting.coupler)
                .map(|entries| entries[0].opposite());
            for (key, value) in [
                ("delay_ps", pass.delay_ps),
                ("loss_db", instance.loss_db_behind(exit.as_slice())),
            ] {
                value
                    .into_iter()
                    .for_each(|value| settings[key] = value.into());
            }
            (
                name,
                json!({"component": "tunable_coupler", "settings": settings}),
            )
        })
        .chain(links.into_iter().map(|link| (link, plain_link.clone())))
        .collect();
    Ok(format!(
        "{:#}\n",
        json!({"instances": instances, "connections": connections, "ports": ports})
    ))
}

/// Whether two terminals are at opposite ends of one coupler. SAX's solver fails on a waveguide
/// between those, so the export leads it through a link: a coupler in bar, with no delay or loss.
fn is_short_loop(one: &str, other: &str) -> bool {
    let terminals = one.split_once(',').zip(other.split_once(','));
    terminals.is_some_and(|(one, other)| {
        one.0 == other.0 && one.1.starts_with("in") != other.1.starts_with("in")
    })
}

/// The arcs by which light from outside enters the circuit, each with the name that it should have
/// as a port. The chip's own ports come first.
fn outer_pins(instance: &Instance, solution: &Solution) -> Vec<(ArcId, String)> {
    let graph = instance.graph();
    let meetings = meetings(instance, &solution.nets);
    let mut found = Vec::new();
    for (index, net) in solution.nets.iter().enumerate() {
        let sinks = net.paths.iter().enumerate();
        let sinks = sinks.map(|(sink, path)| {
            (
                format!("net{index}_sink{sink}"),
                path[path.len() - 1].opposite(),
            )
        });
        let pins = [(format!("net{index}_source"), net.paths[0][0])]
            .into_iter()
            .chain(sinks);
        for (name, inward) in pins.filter_map(|(name, inward)| Some((name, graph.arc(inward)?))) {
            if graph
                .layout
                .coupler_ahead(inward.opposite())
                .is_none_or(|behind| !meetings.contains_key(&behind))
            {
                found.push((
                    inward,
                    if graph.is_port(inward) {
                        graph.pin(inward).to_string()
                    } else {
                        name
                    },
                ));
            }
        }
    }
    found.sort_by_key(|&(arc, _)| !graph.is_port(arc));
    found
}

/// Adds to `cut` one waveguide of each ring that light can neither enter nor leave. Without loss,
/// such a ring holds any field at all, and SAX finds its matrix singular. `ratios` has the ratio
/// ahead of each arc into the circuit.
fn open_dark_rings(graph: &Graph, ratios: &IntMap<ArcId, f64>, cut: &mut IntSet<usize>) {
    let is_joined = |arc: ArcId, cut: &IntSet<usize>| {
        !cut.contains(&arc.waveguide())
            && ratios.contains_key(&arc)
            && ratios.contains_key(&arc.opposite())
    };
    let mut entries = Vec::from_iter(ratios.keys().copied());
    // Light gets in at every loose terminal, so those come first.
    entries.sort_unstable_by_key(|&arc| (is_joined(arc, cut), arc));
    let mut reached = IntSet::default();
    for entry in entries {
        if !reached.insert(entry) {
            continue;
        }
        let mut open = vec![entry];
        if is_joined(entry, cut) {
            cut.insert(entry.waveguide());
            reached.insert(entry.opposite());
            open.push(entry.opposite());
        }
        while let Some(arc) = open.pop() {
            let shares = graph
                .exits(arc)
                .into_iter()
                .flatten()
                .zip([1.0 - ratios[&arc], ratios[&arc]]);
            let lit = shares.filter(|&(exit, share)| share > 0.0 && is_joined(exit, cut));
            open.extend(
                lit.map(|(exit, _)| exit)
                    .filter(|&exit| reached.insert(exit)),
            );
        }
    }
}

/// The instance name of each coupler, and the terminal that each arc enters.
fn terminal_names(
    graph: &Graph,
    couplers: impl Iterator<Item = CouplerName>,
    ports: &[String],
) -> (Vec<String>, IntMap<ArcId, String>) {
    let couplers = Vec::from_iter(couplers);
    let names = instance_names(couplers.iter().map(ToString::to_string).collect(), ports);
    let mut terminals = IntMap::default();
    for (&coupler, name) in couplers.iter().zip(&names) {
        let entries = graph.layout.entries(coupler).into_iter().flatten();
        terminals.extend(
            entries
                .zip(TERMINALS)
                .map(|(arc, terminal)| (arc, format!("{name},{terminal}"))),
        );
    }
    (names, terminals)
}
