//! The programmed mesh as a netlist for SAX, the gdsfactory circuit simulator.

use std::collections::BTreeMap;

use serde_json::json;

use super::settings::{entered, meetings};
use crate::hash::IntSet;
use crate::mesh::{ArcName, CouplerName, Turn};
use crate::{Instance, Solution, Violation, verify};

/// A SAX netlist, as JSON, of the couplers that a legal `solution` sets and of every waveguide between two of them.
///
/// Each coupler is a `tunable_coupler` with the ports `in0`, `in1`, `out0` and `out1`; bar joins those of one number.
/// The circuit's ports are the pins at which light enters or leaves: `P3` for a port of the chip, and
/// `net0_source` or `net0_sink1`, counting from 0, for a pin inside it.
pub fn sax_netlist(instance: &Instance, solution: &Solution) -> Result<String, Violation> {
    verify(instance, solution)?;
    let (graph, pass) = (instance.graph(), instance.problem().coupler_pass.unwrap_or_default());
    let settings = super::settings(instance, &solution.nets);
    let used: IntSet<_> = settings.iter().map(|setting| setting.coupler).collect();
    let terminal = |arc: ArcName| {
        let coupler = Some(entered(graph, arc)).filter(|coupler| used.contains(coupler))?;
        let is_own_cell = arc.cell == coupler.cell;
        let end = if is_own_cell == (arc.turn == Turn::Ccw) { "in" } else { "out" };
        Some(format!("{},{end}{}", instance_name(coupler), u8::from(!is_own_cell)))
    };

    let meetings = meetings(instance, &solution.nets);
    let (mut ports, mut cut) = (BTreeMap::new(), IntSet::default());
    for (index, net) in solution.nets.iter().enumerate() {
        let sinks = net
            .paths
            .iter()
            .enumerate()
            .map(|(sink, path)| (format!("net{index}_sink{sink}"), path[path.len() - 1].opposite()));
        for (name, inward) in [(format!("net{index}_source"), net.paths[0][0])].into_iter().chain(sinks) {
            if !meetings.contains_key(&entered(graph, inward.opposite())) {
                let name = graph
                    .arc(inward)
                    .and_then(|arc| graph.port_number(arc))
                    .map_or(name, |number| format!("P{number}"));
                ports.extend(terminal(inward).map(|terminal| (name, terminal)));
                cut.extend([inward, inward.opposite()]);
            }
        }
    }
    let waveguides = graph.arcs().step_by(2).map(|arc| graph.name(arc)).filter(|arc| !cut.contains(arc));
    let connections: BTreeMap<_, _> =
        waveguides.filter_map(|arc| terminal(arc).zip(terminal(arc.opposite()))).collect();
    let instances: BTreeMap<_, _> = settings
        .iter()
        .map(|setting| {
            let mut settings = json!({"coupling": setting.ratio});
            for (key, value) in [("delay_ps", pass.delay_ps), ("loss_db", pass.loss_db)] {
                value.into_iter().for_each(|value| settings[key] = value.into());
            }
            (instance_name(setting.coupler), json!({"component": "tunable_coupler", "settings": settings}))
        })
        .collect();
    Ok(format!("{:#}\n", json!({"instances": instances, "connections": connections, "ports": ports})))
}

/// SAX wants identifiers: coupler `-1,0,3` is `c_m1_0_3`.
fn instance_name(coupler: CouplerName) -> String {
    format!("c_{coupler}").replace(',', "_").replace('-', "m")
}
