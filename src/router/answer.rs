//! From a verdict to a solution: verified, named and explained.

use super::engine::Engine;
use crate::input::quoted;
use crate::meander::Meander;
use crate::mesh::Graph;
use crate::options::Options;
use crate::problem::{
    Instance, Limit, MissingNet, NetPins, Partial, Paths, RoutedNet, Solution, Status, arrivals, settings, verify_all,
    verify_nets,
};
use crate::search::{Budget, Verdict};
use crate::text::plain;

pub(super) fn solution(
    engine: &mut Engine,
    instance: &Instance,
    nets: &[NetPins],
    verdict: Verdict,
    budget: &Budget,
) -> Solution {
    let graph = instance.graph();
    let mut solution = Solution::new(&instance.problem().name, Status::Unknown);
    (solution.stats, solution.limit) = (budget.stats(), budget.reached());
    match verdict {
        Verdict::Routed(paths) => {
            let routed = named(graph, nets, &paths);
            match verify_all(instance, &routed) {
                Ok(wire_length) => {
                    (solution.status, solution.wire_length) = (Status::Routed, Some(wire_length));
                    solution.couplers = settings(instance, &routed);
                    solution.arrivals = arrivals(instance, &routed);
                    solution.nets = routed;
                }
                Err(violation) => solution.reason = Some(violation.as_reason()),
            }
        }
        Verdict::Impossible { net, sink, proof } => {
            solution.status = Status::Infeasible;
            solution.reason = Some(format!("{}: {proof}", connection(graph, &nets[net], sink)));
            solution.culprit = Some((net, sink));
        }
        Verdict::Unplaceable { device, why } => {
            let why = why.map_or("its arcs would leave the chip or fall on other pins".into(), |(net, proof)| {
                format!("in the nearest, net {}: {proof}", quoted(&net))
            });
            solution.status = Status::Infeasible;
            solution.reason = Some(format!(
                "device {} fits no way round its couplers; {why}",
                quoted(&instance.devices[device].name)
            ));
        }
        Verdict::Unplaced { device } => {
            let name = quoted(&instance.devices[device].name);
            let cure = "not all were tried, so move a pin or a coupler, or give its arms or another drop_coupler";
            solution.reason = Some(format!("device {name}: its most direct placements are impossible; {cure}"));
        }
        Verdict::Overfull { needed } => {
            solution.status = Status::Infeasible;
            let capacity = graph.capacity();
            solution.reason =
                Some(format!("more than fits: the nets need {needed} waveguides, the mesh has {capacity}"));
        }
        Verdict::Unknown { partial, stuck } => {
            let place = stuck.map_or(String::new(), |net| format!("net {}: ", quoted(&nets[net].name)));
            solution.reason = Some(format!("{place}{}", why_unknown(&engine.options, budget.reached())));
            solution.partial = partial_routing(&mut engine.meander, instance, nets, &partial);
        }
    }
    solution
}

fn why_unknown(options: &Options, limit: Option<Limit>) -> String {
    let limits = options.limits;
    match limit {
        Some(Limit::Time) => {
            format!("the time limit of {} s was reached", limits.time.unwrap_or_default().as_secs_f64())
        }
        Some(Limit::Pushes) => format!("the limit of {} pushes was reached", limits.pushes),
        Some(Limit::Memory) => format!("the memory limit of {} bytes was reached", limits.memory),
        None => format!("{} found no route, which proves nothing here", options.strategy.name()),
    }
}

fn partial_routing(meander: &mut Meander, instance: &Instance, nets: &[NetPins], paths: &[Paths]) -> Option<Partial> {
    let graph = instance.graph();
    let routed = named(graph, nets, paths);
    let done = nets.iter().zip(paths).filter(|(_, paths)| !paths.is_empty()).map(|(net, _)| net);
    let wire_length = verify_nets(graph, done, &routed).ok()?;
    let name = |net: usize| nets[net].name.clone();
    // Until every device has a placement, none of their nets is among `nets`.
    let legs = instance.devices.iter().flat_map(|device| &device.legs).filter(|_| nets.len() == instance.nets.len());
    let missing = super::blockers::of_missing_nets(graph, nets, paths, meander)
        .into_iter()
        .map(|(net, blockers)| MissingNet { name: name(net), blocked_by: blockers.into_iter().map(name).collect() })
        .chain(legs.map(|leg| MissingNet { name: leg.name.clone(), blocked_by: Vec::new() }))
        .collect();
    Some(Partial { wire_length, nets: routed, missing })
}

/// The nets that have paths.
fn named(graph: &Graph, nets: &[NetPins], paths: &[Paths]) -> Vec<RoutedNet> {
    let routed = nets.iter().zip(paths).filter(|(_, paths)| !paths.is_empty());
    routed.map(|(net, paths)| RoutedNet::named(graph, &net.name, paths)).collect()
}

fn connection(graph: &Graph, net: &NetPins, sink: usize) -> String {
    let pin = if net.sinks.len() > 1 {
        format!(", sink {}", plain(&graph.pin(net.sinks[sink].arc).to_string()))
    } else {
        String::new()
    };
    let length = net.sinks[sink].length.map_or(String::new(), |length| format!(", length {length}"));
    format!("net {}{pin}{length}", quoted(&net.name))
}
