//! Chips, bare or programmed, as netlists for SAX, the gdsfactory circuit simulator.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::geometry::Geometry;
use super::sax_names::{instance_names, port_names};
use crate::mesh::{ArcId, CouplerName, Graph, Naming, Netlist, TERMINALS};
use crate::problem::{
    CouplerSetting, Instance, Optics, Shifters, Solution, Violation, meetings, settings, verify,
};
use crate::support::hash::{IntMap, IntSet};

/// The whole mesh as a SAX netlist in JSON, with positions. It is a chip file: rename and extend it
/// at will. Faults are not part of it.
pub fn mesh_netlist(graph: &Graph) -> String {
    let mut text = Vec::new();
    write_mesh_netlist(graph, &mut text).expect("written to memory");
    String::from_utf8(text).expect("JSON is text")
}

/// Writes the text of [`mesh_netlist`] piece by piece.
pub(crate) fn write_mesh_netlist(graph: &Graph, out: &mut dyn Write) -> io::Result<()> {
    let netlist = match &graph.layout {
        Naming::Netlist(numbering) => numbering.netlist.clone(),
        Naming::Lattice(_) => {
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
    serde_json::to_writer_pretty(&mut *out, &netlist)?;
    writeln!(out)
}

/// A SAX netlist, as JSON, of the couplers that a legal `solution` sets and of the waveguides
/// between them. Of a ring that no light can enter, one waveguide is left out, since SAX cannot
/// solve it.
///
/// Each coupler is a `tunable_coupler`, or with heaters a `heated_mzi`, with the ports `in0`, `in1`,
/// `out0` and `out1`; bar joins those of one number. A waveguide with a phase or a delay of its own
/// is a further `tunable_coupler`, in bar. The circuit's ports are the pins at which light enters or
/// leaves: a port of the chip by its name, and `net0_source` or `net0_sink1`, counting from 0, for a
/// pin inside it. A name that SAX would refuse is mended: the coupler `in` becomes `c_in`, and the
/// port `west 1` becomes `p_west_1`.
pub fn sax_netlist(instance: &Instance, solution: &Solution) -> Result<String, Violation> {
    verify(instance, solution)?;
    let graph = instance.graph();
    let settings = settings(instance, &solution.nets, &solution.drains);
    let has_heaters = instance.problem().shifters == Shifters::Couplers;
    let phases = solution.phases.as_deref().unwrap_or_default();
    let mut optics = Optics::new(graph, has_heaters, &solution.couplers, phases);
    let mut ratios = IntMap::default();
    for setting in &settings {
        let entries = graph.layout.entries(setting.coupler).unwrap_or_default();
        ratios.extend(entries.map(|arc| (arc, setting.ratio)));
        let key = graph.key_of(setting.coupler);
        optics.ratios.extend(key.map(|key| (key, setting.ratio)));
    }
    let pins = outer_pins(instance, solution);
    let mut cut = pins.iter().map(|(arc, _)| arc.waveguide()).collect();
    open_dark_rings(graph, &ratios, &mut cut);
    let pins = pins.into_iter().filter(|(arc, _)| ratios.contains_key(arc));
    let (port_arcs, wanted): (Vec<_>, _) = pins.unzip();
    let port_names = port_names(wanted);
    let (names, terminals) =
        terminal_names(graph, settings.iter().map(|it| it.coupler), &port_names);
    let mut export = Export {
        instance,
        optics,
        links: Vec::new(),
        connections: BTreeMap::new(),
        ports: BTreeMap::new(),
    };
    for (name, arc) in port_names.iter().zip(port_arcs) {
        export.add_waveguide(arc, &terminals[&arc], Beyond::Port(name));
    }
    for arc in graph
        .arcs()
        .step_by(2)
        .filter(|arc| !cut.contains(&arc.waveguide()))
    {
        if let Some((one, other)) = terminals.get(&arc).zip(terminals.get(&arc.opposite())) {
            export.add_waveguide(arc, one, Beyond::Terminal(other));
        }
    }
    let couplers = settings.iter().map(|setting| export.coupler(setting));
    let instances = names.iter().cloned().zip(couplers).collect();
    Ok(export.finish(instances, &[&port_names[..], &names].concat()))
}

/// What a waveguide leads to from a terminal.
#[derive(Clone, Copy)]
enum Beyond<'a> {
    Terminal(&'a str),
    Port(&'a str),
}

/// A waveguide that needs an instance of its own.
struct Link<'a> {
    name: String,
    settings: Value,
    terminal: &'a str,
    beyond: Beyond<'a>,
}

struct Export<'a> {
    instance: &'a Instance,
    optics: Optics<'a>,
    links: Vec<Link<'a>>,
    connections: BTreeMap<&'a str, String>,
    ports: BTreeMap<&'a str, String>,
}

impl<'a> Export<'a> {
    fn coupler(&self, setting: &CouplerSetting) -> Value {
        let graph = self.instance.graph();
        let in0 = graph.layout.entries(setting.coupler).unwrap_or_default()[0];
        let (component, mut settings) = match self.optics.heaters_ahead(in0) {
            Some(heaters) if self.optics.has_heaters => {
                let arm = graph.layout.arm_ahead(in0);
                (
                    "heated_mzi",
                    json!({"heater0": heaters[arm], "heater1": heaters[1 - arm]}),
                )
            }
            _ => ("tunable_coupler", json!({"coupling": setting.ratio})),
        };
        if let Some(delay_ps) = self.instance.ruler.delay_ps(1, 0.0) {
            settings["delay_ps"] = delay_ps.into();
        }
        if let Some(loss_db) = self.instance.loss_db_behind(&[in0.opposite()]) {
            settings["loss_db"] = loss_db.into();
        }
        json!({"component": component, "settings": settings})
    }

    fn add_waveguide(&mut self, arc: ArcId, terminal: &'a str, beyond: Beyond<'a>) {
        let ruler = self.instance.ruler;
        let delay_ps = ruler.delay_ps(0, ruler.extra(self.instance.graph(), arc));
        let mut settings = json!({"coupling": 0.0});
        let mut kind = matches!(beyond, Beyond::Terminal(other) if is_short_loop(terminal, other))
            .then_some("loop");
        for (key, value) in [
            ("phase", self.optics.along(arc)),
            ("delay_ps", delay_ps.unwrap_or(0.0)),
        ] {
            if value != 0.0 {
                settings[key] = value.into();
                kind = kind.or(Some("waveguide"));
            }
        }
        match kind {
            Some(kind) => self.links.push(Link {
                name: format!("{kind}_{}", terminal.replace(',', "_")),
                settings,
                terminal,
                beyond,
            }),
            None => match beyond {
                Beyond::Terminal(other) => _ = self.connections.insert(terminal, other.into()),
                Beyond::Port(name) => _ = self.ports.insert(name, terminal.into()),
            },
        }
    }

    /// With the `instances` of the couplers. The links get names that are not `taken`.
    fn finish(mut self, mut instances: BTreeMap<String, Value>, taken: &[String]) -> String {
        let names = instance_names(
            self.links.iter().map(|link| link.name.clone()).collect(),
            taken,
        );
        for (link, name) in self.links.into_iter().zip(names) {
            self.connections
                .insert(link.terminal, format!("{name},in0"));
            match link.beyond {
                Beyond::Terminal(other) => self.connections.insert(other, format!("{name},out0")),
                Beyond::Port(port) => self.ports.insert(port, format!("{name},out0")),
            };
            instances.insert(
                name,
                json!({"component": "tunable_coupler", "settings": link.settings}),
            );
        }
        let netlist =
            json!({"instances": instances, "connections": self.connections, "ports": self.ports});
        format!("{netlist:#}\n")
    }
}

/// Whether two terminals are at opposite ends of one coupler. SAX's solver fails on a waveguide
/// between those, so the export leads it through a link.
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
