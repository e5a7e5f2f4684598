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
use crate::problem::{Anchor, Changes, ChipState, Instance, NetPins, Paths, Solution, Status};
use crate::search::Verdict;

pub(super) fn solve(engine: &mut Engine, instance: &Instance, state: &ChipState) -> Result<Solution> {
    engine.options.check(true)?;
    let (graph, schematic) = (instance.graph(), &instance.schematic);
    state.check_routed()?;
    let (budget, names): (_, HashSet<_>) =
        (&mut engine.start(graph), schematic.nets.iter().map(|net| &net.name).collect());
    let dropped: Vec<_> = state.nets.iter().map(|net| &net.name).filter(|it| !names.contains(it)).cloned().collect();
    let mut earlier = by_names(instance, state);
    // A net that seems to be dropped may only have another name now.
    if state.nets.is_empty() || !dropped.is_empty() && earlier.iter().any(Vec::is_empty) {
        earlier = recognise::complete(graph, schematic, &state.ratios(graph)?, earlier, budget);
    }
    let mut keeper = Keeper::new(engine, instance, earlier);
    let (outcome, name) = (keeper.route(budget), |&net: &usize| schematic.nets[net].name.clone());
    let (mut changes, mut reason) = (Changes { dropped, ..Changes::default() }, None);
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
    let differing = state.differing(graph, &solution.couplers)?;
    let was_set = differing.iter().filter(|(_, was_set)| *was_set).count();
    if state.nets.is_empty() && was_set > 0 {
        let why = "light that is on no net of the problem may have depended on them";
        solution.warnings.push(format!("the settings had other states for {was_set} of the couplers to change; {why}"));
    }
    changes.couplers = differing.into_iter().map(|(setting, _)| setting).collect();
    solution.changes = (solution.status == Status::Routed).then_some(changes);
    Ok(solution)
}

/// The earlier paths of each net and drain; none if it is new, or they leave the mesh.
fn by_names(instance: &Instance, state: &ChipState) -> Vec<Paths> {
    let nets = state.nets.iter().map(|net| ((&net.name, false), &net.paths[..]));
    let drains = state.drains.iter().map(|drain| ((&drain.from, true), std::slice::from_ref(&drain.path)));
    let known: HashMap<_, &[Vec<ArcName>]> = nets.chain(drains).collect();
    let on_mesh = |paths: &&[Vec<ArcName>]| paths.iter().map(|path| instance.graph().path(path)).collect::<Option<_>>();
    let of_net = |net: &NetPins<Anchor>| {
        let mut paths: Paths = known.get(&(&net.name, net.is_drain())).and_then(on_mesh).unwrap_or_default();
        // The sinks may be listed in another order now.
        for (place, sink) in net.sinks.iter().enumerate().take(paths.len()) {
            let own = paths.iter().position(|path| sink.arc.arc().is_some() && path.last().copied() == sink.arc.arc());
            paths.swap(place, own.unwrap_or(place));
        }
        paths
    };
    instance.schematic.nets.iter().map(of_net).collect()
}
