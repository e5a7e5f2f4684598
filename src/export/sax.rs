//! A routed circuit as a netlist for SAX, the gdsfactory circuit simulator.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::sax_names::{instance_names, port_names, terminal_names};
use crate::mesh::{ArcId, Graph};
use crate::problem::{
    ChipState, CouplerSetting, Instance, Optics, Solution, Violation, meetings, settings, verify,
};
use crate::support::hash::{IntMap, IntSet};

/// Exports the circuit of a legal `solution` as a SAX netlist in JSON. The netlist contains the
/// couplers that the solution sets, and the waveguides between them. If light cannot enter a ring,
/// one waveguide of that ring is omitted, because SAX cannot solve the closed ring.
///
/// Each coupler is a `tunable_coupler`, or a `heated_mzi` if it has heaters. Its ports are
/// `in0`, `in1`, `out0` and `out1`. The bar state joins `in0` to `out0`, and `in1` to `out1`. A
/// waveguide with its own phase or delay becomes an extra `tunable_coupler` in the bar state.
///
/// The circuit's ports are the pins at which light enters or leaves. A port of the chip keeps its
/// name. A pin inside the chip gets a name such as `net0_source` or `net0_sink1`, where the numbers
/// start at 0. Names that SAX would reject are changed. For example, the coupler `in` becomes
/// `c_in`, and the port `west 1` becomes `p_west_1`.
pub fn sax_netlist(instance: &Instance, solution: &Solution) -> Result<String, Violation> {
    verify(instance, solution)?;
    let graph = instance.graph();
    let settings = settings(instance, &solution.nets, &solution.drains);
    let phases = solution.phases.as_deref().unwrap_or_default();
    let mut optics = match solution.drive {
        Some(_) => (ChipState::from(solution).optics(instance))
            .map_err(|error| Violation::new(error.to_string()))?,
        None => Optics::new(instance, &solution.couplers, phases).read_as_intended(instance),
    };
    let mut ratios = IntMap::default();
    for setting in &settings {
        let entries = graph.naming.entries(setting.coupler).unwrap_or_default();
        ratios.extend(entries.map(|arc| (arc, setting.ratio)));
        let key = graph.key_of(setting.coupler);
        optics.ratios.extend(key.map(|key| (key, setting.ratio)));
    }
    let pins = outer_pins(instance, solution);
    // The waveguides that the netlist leaves unconnected: the outer pins, and one waveguide of each
    // ring that light cannot enter.
    let mut cut = pins.iter().map(|(arc, _)| arc.waveguide()).collect();
    open_dark_rings(graph, &ratios, &mut cut);
    let pins = pins.into_iter().filter(|(arc, _)| ratios.contains_key(arc));
    let (port_arcs, wanted): (Vec<_>, _) = pins.unzip();
    let port_names = port_names(wanted);
    let (names, terminals) =
        terminal_names(graph, settings.iter().map(|it| it.coupler), &port_names);
    let mut writer = CircuitWriter {
        instance,
        optics,
        waveguides: Vec::new(),
        connections: BTreeMap::new(),
        ports: BTreeMap::new(),
    };
    for (name, arc) in port_names.iter().zip(port_arcs) {
        writer.add_waveguide(arc, &terminals[&arc], Beyond::Port(name));
    }
    for arc in graph
        .arcs()
        .step_by(2)
        .filter(|arc| !cut.contains(&arc.waveguide()))
    {
        if let Some((one, other)) = terminals.get(&arc).zip(terminals.get(&arc.opposite())) {
            writer.add_waveguide(arc, one, Beyond::Terminal(other));
        }
    }
    let couplers = settings.iter().map(|setting| writer.coupler(setting));
    let instances = names.iter().cloned().zip(couplers).collect();
    Ok(writer.finish(instances, &[&port_names[..], &names].concat()))
}

/// The terminal or port at the far end of a waveguide, given by its name in the netlist.
#[derive(Clone, Copy)]
enum Beyond<'a> {
    Terminal(&'a str),
    Port(&'a str),
}

/// A waveguide that needs an instance of its own in the netlist, because a plain connection cannot
/// stand for it.
struct WaveguideInstance<'a> {
    name: String,
    settings: Value,
    terminal: &'a str,
    beyond: Beyond<'a>,
}

/// The parts of a circuit's netlist that have been collected so far.
struct CircuitWriter<'a> {
    instance: &'a Instance,
    optics: Optics<'a>,
    waveguides: Vec<WaveguideInstance<'a>>,
    connections: BTreeMap<&'a str, String>,
    ports: BTreeMap<&'a str, String>,
}

impl<'a> CircuitWriter<'a> {
    /// The netlist's instance for the coupler of `setting`.
    fn coupler(&self, setting: &CouplerSetting) -> Value {
        let graph = self.instance.graph();
        let in0 = graph.naming.entries(setting.coupler).unwrap_or_default()[0];
        let (component, mut settings) = match self.optics.heaters_ahead(in0) {
            Some(heaters) => {
                let arm = graph.naming.arm_ahead(in0);
                (
                    "heated_mzi",
                    json!({"heater0": heaters[arm], "heater1": heaters[1 - arm]}),
                )
            }
            None => ("tunable_coupler", json!({"coupling": setting.ratio})),
        };
        if let Some(delay_ps) = self.instance.ruler.delay_ps(1, 0.0) {
            settings["delay_ps"] = delay_ps.into();
        }
        if let Some(loss_db) = self.instance.loss_db_behind(&[in0.opposite()]) {
            settings["loss_db"] = loss_db.into();
        }
        json!({"component": component, "settings": settings})
    }

    /// Adds the waveguide of `arc` to the netlist. One end of the waveguide is at `terminal`, and
    /// `beyond` describes the other end.
    fn add_waveguide(&mut self, arc: ArcId, terminal: &'a str, beyond: Beyond<'a>) {
        let ruler = self.instance.ruler;
        let delay_ps = ruler.delay_ps(0, ruler.extra(self.instance.graph(), arc));
        let mut settings = json!({"coupling": 0.0});
        let effects = [
            ("phase", self.optics.along(arc)),
            ("delay_ps", delay_ps.unwrap_or(0.0)),
        ];
        for (key, value) in effects {
            if value != 0.0 {
                settings[key] = value.into();
            }
        }
        let kind = match beyond {
            Beyond::Terminal(other) if is_short_loop(terminal, other) => "loop",
            _ if effects.iter().any(|&(_, value)| value != 0.0) => "waveguide",
            _ => return self.connect(terminal, beyond),
        };
        self.waveguides.push(WaveguideInstance {
            name: format!("{kind}_{}", terminal.replace(',', "_")),
            settings,
            terminal,
            beyond,
        });
    }

    /// Connects `terminal` directly to the terminal or port `beyond`.
    fn connect(&mut self, terminal: &'a str, beyond: Beyond<'a>) {
        match beyond {
            Beyond::Terminal(other) => self.connections.insert(terminal, other.into()),
            Beyond::Port(name) => self.ports.insert(name, terminal.into()),
        };
    }

    /// Returns the netlist as JSON. `instances` must already hold the couplers. The waveguides'
    /// instances are added here, with names that are not in `taken`.
    fn finish(mut self, mut instances: BTreeMap<String, Value>, taken: &[String]) -> String {
        let names = instance_names(
            self.waveguides
                .iter()
                .map(|waveguide| waveguide.name.clone())
                .collect(),
            taken,
        );
        for (waveguide, name) in self.waveguides.into_iter().zip(names) {
            self.connections
                .insert(waveguide.terminal, format!("{name},in0"));
            match waveguide.beyond {
                Beyond::Terminal(other) => self.connections.insert(other, format!("{name},out0")),
                Beyond::Port(port) => self.ports.insert(port, format!("{name},out0")),
            };
            instances.insert(
                name,
                json!({"component": "tunable_coupler", "settings": waveguide.settings}),
            );
        }
        let netlist =
            json!({"instances": instances, "connections": self.connections, "ports": self.ports});
        format!("{netlist:#}\n")
    }
}

/// Whether two terminals are at opposite ends of one coupler. SAX's solver fails if such terminals
/// are connected directly, so the waveguide between them must be a netlist instance of its own.
fn is_short_loop(one: &str, other: &str) -> bool {
    let terminals = one.split_once(',').zip(other.split_once(','));
    terminals.is_some_and(|((coupler, port), (other_coupler, other_port))| {
        coupler == other_coupler && port.starts_with("in") != other_port.starts_with("in")
    })
}

/// The pins at which light enters or leaves the circuit. Each entry holds the arc that points into
/// the circuit, and the pin's port name in the netlist. Pins that are ports of the chip come first.
fn outer_pins(instance: &Instance, solution: &Solution) -> Vec<(ArcId, String)> {
    let graph = instance.graph();
    let meetings = meetings(instance, &solution.nets);
    let mut found = Vec::new();
    for (index, net) in solution.nets.iter().enumerate() {
        let mut pins = vec![(net.paths[0][0], format!("net{index}_source"))];
        for (sink, path) in net.paths.iter().enumerate() {
            let inward = path[path.len() - 1].opposite();
            pins.push((inward, format!("net{index}_sink{sink}")));
        }
        for (inward, name) in pins {
            let Some(inward) = graph.arc(inward) else {
                continue;
            };
            let behind = graph.naming.coupler_ahead(inward.opposite());
            if behind.is_some_and(|coupler| meetings.contains_key(&coupler)) {
                // This pin only passes light between two nets of the circuit.
                continue;
            }
            let name = if graph.is_port(inward) {
                graph.pin(inward).to_string()
            } else {
                name
            };
            found.push((inward, name));
        }
    }
    found.sort_by_key(|&(arc, _)| !graph.is_port(arc));
    found
}

/// Opens each ring that light can neither enter nor leave, by adding one of its waveguides to
/// `cut`. If such a ring is lossless, the field inside it is undetermined, which makes SAX's matrix
/// singular.
///
/// The keys of `ratios` are the arcs that enter the circuit's couplers, and the values are the
/// ratios of those couplers.
fn open_dark_rings(graph: &Graph, ratios: &IntMap<ArcId, f64>, cut: &mut IntSet<usize>) {
    let is_joined = |arc: ArcId, cut: &IntSet<usize>| {
        !cut.contains(&arc.waveguide())
            && ratios.contains_key(&arc)
            && ratios.contains_key(&arc.opposite())
    };
    let mut entries = Vec::from_iter(ratios.keys().copied());
    // Light can enter at every unconnected terminal, so the search starts from those terminals. An
    // arc that is not reached from any of them lies on a ring that light cannot enter.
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
            let exits = graph.exits(arc).into_iter().flatten();
            for (exit, share) in exits.zip([1.0 - ratios[&arc], ratios[&arc]]) {
                if share > 0.0 && is_joined(exit, cut) && reached.insert(exit) {
                    open.push(exit);
                }
            }
        }
    }
}
