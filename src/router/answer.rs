//! From a verdict to a solution: verified, named and explained.

use super::conflict::{self, Core, Minimality};
use super::engine::{Engine, Finding};
use super::reasons;
use crate::meander::Meander;
use crate::mesh::ArcId;
use crate::problem::{
    Achieved, Anchor, ChosenPort, Conflict, DeviceSize, Drain, Instance, MissingNet, NetPins, Partial, Paths,
    PlacedSplitter, Quantity, RoutedNet, SinkPin, Solution, Status, Violation, arrivals, decibels, settings,
    splitter_settings, stray_light, verify_nets, verify_routing, vetted,
};
use crate::search::{Best, Budget, Verdict};

pub(super) fn solve(engine: &mut Engine, instance: &Instance) -> Solution {
    let budget = &mut engine.start(instance.graph());
    solve_within(engine, instance, budget)
}

pub(super) fn solve_within(engine: &mut Engine, instance: &Instance, budget: &mut Budget) -> Solution {
    let finding = engine.search(instance, budget);
    let solution = solution(engine, instance, finding, budget);
    engine.trim();
    solution
}

pub(super) fn solution(engine: &mut Engine, instance: &Instance, finding: Finding, budget: &Budget) -> Solution {
    let Finding { verdict, core, loss_bound, is_least_for_sizes } = finding;
    let (graph, schematic) = (instance.graph(), &instance.schematic);
    let mut solution = Solution::new(&instance.problem().name, Status::Unknown);
    (solution.stats, solution.limit) = (budget.stats(), budget.reached());
    match verdict {
        Verdict::Routed(best) => match routed(instance, &best, solution.outline()) {
            Ok(mut routed) => {
                routed.loss_bound_db = loss_bound.map(decibels);
                routed.least_for_sizes = is_least_for_sizes;
                if instance.tolls_to_lower().is_some() && !engine.is_meander() {
                    routed
                        .warnings
                        .push(format!("{} does not lower the loss; meander does", engine.options.strategy.name()));
                }
                return routed;
            }
            Err(violation) => solution.reason = Solution::rejected(&violation).reason,
        },
        Verdict::Unknown { partial, stuck } => {
            solution.reason = Some(reasons::unknown(&engine.options, instance, stuck, budget.reached()));
            solution.partial = partial_routing(&mut engine.meander, instance, &partial);
        }
        Verdict::Given(mut given) => {
            (given.stats, given.limit) = (solution.stats, solution.limit);
            return vetted(instance, *given);
        }
        Verdict::Unsuited => solution.reason = Some(reasons::unsuited(&engine.options)),
        verdict => {
            // The other strategies' figures must not include this work of `meander`.
            let effort = engine.options.effort;
            let core = core.or_else(|| {
                conflict::of(
                    &mut engine.meander,
                    graph,
                    schematic,
                    &verdict,
                    effort,
                    &mut Budget::start(&engine.options.limits),
                )
            });
            let core = core.unwrap_or(Core { nets: Vec::new(), minimality: Minimality::Open });
            solution.status = Status::Infeasible;
            solution.reason = Some(reasons::infeasible(instance, &verdict, &core));
            solution.conflict = Some(Conflict {
                nets: core.nets.iter().map(|&net| schematic.nets[net].name.clone()).collect(),
                minimal: core.minimality == Minimality::Proved,
            });
            solution.culprit =
                if let Verdict::Impossible { net, sink, .. } = verdict { Some((net, sink)) } else { None };
        }
    }
    solution
}

/// Fills `solution` in with a routing, which must then pass the verifier.
fn routed(instance: &Instance, Best { routing, bound }: &Best, mut solution: Solution) -> Result<Solution, Violation> {
    let (graph, schematic) = (instance.graph(), &instance.schematic);
    let (nets, drains) = schematic.nets.split_at(schematic.net_count());
    solution.nets = nets.iter().zip(routing).map(|(net, paths)| RoutedNet::named(graph, &net.name, paths)).collect();
    if instance.fixed.is_none() {
        let names = |path: &[ArcId]| path.iter().map(|&arc| graph.name(arc)).collect();
        let drains = drains.iter().zip(&routing[nets.len()..]);
        solution.drains =
            drains.map(|(drain, paths)| Drain { from: drain.name.clone(), path: names(&paths[0]) }).collect();
        let placed = schematic.splitters.iter().zip(splitter_settings(instance, &solution.nets));
        solution.splitters = placed
            .filter_map(|(splitter, at)| Some(PlacedSplitter { name: splitter.name.clone(), coupler: at?.0 }))
            .collect();
        solution.ports = nets.iter().zip(routing).flat_map(|(net, paths)| chosen_ports(instance, net, paths)).collect();
        solution.achieved = achieved(instance, routing);
    }
    solution.couplers = settings(instance, &solution.nets, &solution.drains);
    let wire_length = verify_routing(instance, &solution)?;
    (solution.status, solution.wire_length, solution.wire_bound) = (Status::Routed, Some(wire_length), Some(*bound));
    solution.loss_db = instance.tolls.as_ref().map(|tolls| decibels(tolls.total(schematic, routing)));
    solution.arrivals = arrivals(instance, &solution.nets);
    solution.warnings = instance.problem().notes().to_vec();
    solution.warnings.extend(stray_light(instance, &solution.nets, &solution.couplers));
    Ok(solution)
}

fn chosen_ports(instance: &Instance, net: &NetPins<Anchor>, paths: &Paths) -> Vec<ChosenPort> {
    let sinks = net
        .sinks
        .iter()
        .zip(paths)
        .zip(0..)
        .map(|((sink, path), number)| (sink.arc, Some(number), path[path.len() - 1]));
    let open =
        [(net.source, None, paths[0][0])].into_iter().chain(sinks).filter(|&(anchor, ..)| anchor == Anchor::AnyPort);
    open.map(|(_, sink, arc)| ChosenPort { net: net.name.clone(), sink, port: instance.graph().pin(arc).to_string() })
        .collect()
}

fn achieved(instance: &Instance, routing: &[Paths]) -> Vec<Achieved> {
    let of_size = |size: &DeviceSize| {
        let length = instance.schematic.relations[size.sums.start]
            .value(|(net, sink)| instance.graph().path_length(&routing[net][sink]));
        let [delay_ps, fsr_ghz] =
            Quantity::BOTH.map(|quantity| Some(quantity.of(length, instance.pass_ps()?)).filter(|it| it.is_finite()));
        Achieved { device: instance.problem().devices[size.device].name().into(), length, delay_ps, fsr_ghz }
    };
    instance.sizes.iter().map(of_size).collect()
}

fn partial_routing(meander: &mut Meander, instance: &Instance, routing: &[Paths]) -> Option<Partial> {
    let (graph, specs) = (instance.graph(), &instance.schematic.nets[..instance.schematic.net_count()]);
    // The pins of a routed net are the ends of its paths. A missing one may have none yet.
    let pins = |(spec, paths): (&NetPins<Anchor>, &Paths)| {
        spec.fixed().or_else(|| {
            let sinks = spec
                .sinks
                .iter()
                .zip(paths)
                .map(|(sink, path)| SinkPin { arc: path[path.len() - 1], length: sink.length });
            Some(NetPins { name: spec.name.clone(), source: paths.first()?[0], sinks: sinks.collect() })
        })
    };
    let known: Vec<_> = specs.iter().zip(routing).filter_map(|net| Some((pins(net)?, net.1.clone()))).collect();
    let (nets, paths): (Vec<_>, Vec<_>) = known.into_iter().unzip();
    let done = || nets.iter().zip(&paths).filter(|(_, paths)| !paths.is_empty());
    let routed: Vec<_> = done().map(|(net, paths)| RoutedNet::named(graph, &net.name, paths)).collect();
    let wire_length = verify_nets(graph, done().map(|(net, _)| net), &routed).ok()?;
    let name = |net: usize| nets[net].name.clone();
    let blocked = super::blockers::of_missing_nets(graph, &nets, &paths, meander).into_iter();
    let unplaced = specs.iter().zip(routing).filter(|&net| pins(net).is_none());
    let missing = blocked
        .map(|(net, blockers)| MissingNet { name: name(net), blocked_by: blockers.into_iter().map(name).collect() })
        .chain(unplaced.map(|(spec, _)| MissingNet { name: spec.name.clone(), blocked_by: Vec::new() }));
    Some(Partial { wire_length, nets: routed, missing: missing.collect() })
}
