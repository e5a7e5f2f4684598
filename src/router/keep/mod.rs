//! Routing round what is on the chip already.

mod attempt;
mod fewest;
mod keeper;
mod legal;
mod recognise;

use std::collections::{HashMap, HashSet};

use self::keeper::{Keeper, Outcome};
use super::answer::solution;
use super::engine::{Engine, Finding};
use super::reasons::listed;
use crate::error::Result;
use crate::input::quoted;
use crate::mesh::ArcName;
use crate::problem::{Changes, ChipState, Instance, Paths, Solution, Status};
use crate::search::Verdict;

pub(super) fn solve(engine: &mut Engine, instance: &Instance, state: &ChipState) -> Result<Solution> {
    engine.options.check(true)?;
    let (graph, schematic) = (instance.graph(), &instance.schematic);
    let budget = &mut engine.start(graph);
    let earlier = match state.nets.is_empty() {
        true => recognise::routing(graph, schematic, &state.ratios(graph)?, budget),
        false => by_names(instance, state),
    };
    let mut keeper = Keeper::new(engine, instance, earlier);
    let (outcome, name) = (keeper.route(budget), |&net: &usize| schematic.nets[net].name.clone());
    let (mut changes, mut reason) = (Changes::default(), None);
    let finding = match outcome {
        Outcome::Routed { best, is_fewest } => {
            for (net, paths) in best.routing[..schematic.net_count()].iter().enumerate() {
                match keeper.earlier.routing[net] == *paths {
                    true => changes.kept.push(name(&net)),
                    false if keeper.was_legal(net) => changes.moved.push(name(&net)),
                    false => changes.routed.push(name(&net)),
                }
            }
            changes.fewest = is_fewest || changes.moved.is_empty();
            Finding::of(Verdict::Routed(best))
        }
        Outcome::Blocked { by, partial } => {
            let names = listed(by.iter().map(|net| quoted(&name(net))).collect());
            let (nets, stay) = if by.len() == 1 { ("net", "stays") } else { ("nets", "stay") };
            reason =
                Some(format!("there is no routing while {nets} {names} {stay} put; --may-move lets kept nets move"));
            Finding::of(Verdict::Unknown { partial, stuck: None })
        }
        Outcome::Other(finding) => finding,
    };
    let mut solution = solution(engine, instance, finding, budget);
    solution.reason = reason.or(solution.reason);
    changes.couplers = state.differing(graph, &solution.couplers)?;
    if solution.status == Status::Routed {
        let names: HashSet<_> = solution.nets.iter().map(|net| &net.name).collect();
        changes.dropped = state.nets.iter().map(|net| &net.name).filter(|it| !names.contains(it)).cloned().collect();

        solution.changes = Some(changes);
    }
    Ok(solution)
}

/// The earlier paths of each net and drain; none if it is new, or they leave the mesh.
fn by_names(instance: &Instance, state: &ChipState) -> Vec<Paths> {
    let nets = state.nets.iter().map(|net| ((&net.name, false), &net.paths[..]));
    let drains = state.drains.iter().map(|drain| ((&drain.from, true), std::slice::from_ref(&drain.path)));
    let known: HashMap<_, &[Vec<ArcName>]> = nets.chain(drains).collect();
    let paths = |key| known.get(&key)?.iter().map(|path| instance.graph().path(path)).collect::<Option<_>>();
    instance.schematic.nets.iter().map(|net| paths((&net.name, net.is_drain())).unwrap_or_default()).collect()
}
