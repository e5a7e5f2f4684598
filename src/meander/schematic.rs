//! `meander` for a schematic: place it and negotiate what is left, and between rounds look ever longer for a proof.

use super::bypass::broken_chain;
use super::circuit::first_round;
use super::floorplan::{Floorplan, Planner};
use super::negotiate::Negotiation;
use super::polish::polish;
use super::tools::Tools;
use super::tuning::place::{FIRST_PROOF, MOST_DOUBLINGS};
use super::workspace::Workspace;
use crate::exact::{Decision, Prover, Surveyor, plain_bound, plain_refutation};
use crate::problem::{Paths, Schematic};
use crate::search::{Best, Budget, Effort, Verdict};

pub(super) fn route(
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    surveyor: &mut Surveyor,
    schematic: &Schematic,
    effort: Effort,
    budget: &mut Budget,
) -> Verdict {
    let graph = space.graph;
    if let Some(verdict) = plain_refutation(graph, schematic) {
        return verdict;
    }
    let (mut planner, mut prover, bound) =
        (Planner::new(schematic), Prover::new(graph, schematic), plain_bound(graph, schematic));
    let (mut partial, shortening) =
        (vec![Paths::new(); schematic.nets.len()], if let Effort::Shorten(effort) = effort { effort } else { 0 });
    let count = |routing: &[Paths]| routing[..schematic.net_count()].iter().filter(|paths| !paths.is_empty()).count();
    let finish = |space: &mut Workspace<'_>, tools: &mut Tools, plan: Floorplan, round: u32, budget: &mut Budget| {
        let (mut negotiation, mut routing) =
            (Negotiation::new(space.reborrow(), tools, &plan.nets), vec![Paths::new(); plan.nets.len()]);
        negotiation.adopt(&plan.nets, plan.routing);
        let work = first_round(graph, &plan.nets, bound) << (round / 2).min(MOST_DOUBLINGS);
        let is_done = budget.within(work, |budget| negotiation.negotiate(&mut routing, u32::MAX, budget));
        if is_done && effort != Effort::Trial {
            polish(&mut negotiation, shortening, budget);
            routing = negotiation.all_paths();
        }
        routing.truncate(schematic.nets.len());
        if is_done { Ok(Verdict::Routed(Best { routing, bound })) } else { Err(routing) }
    };
    for round in 0.. {
        let before = budget.pushes();
        let (suspects, routing) = match planner.plan(space, tools, shortening, budget) {
            Err(failure) => failure,
            Ok(plan) => match finish(space, tools, plan, round, budget) {
                Ok(routed) => return routed,
                Err(routing) => (Vec::new(), routing),
            },
        };
        if count(&routing) > count(&partial) {
            partial = routing;
        }
        if let Some(chain) = (round == 0).then(|| broken_chain(space, tools, schematic, budget)).flatten() {
            return Verdict::Refuted(chain);
        }
        let work = (FIRST_PROOF << round.min(MOST_DOUBLINGS)).max(budget.pushes() - before);
        if !suspects.is_empty() && suspects.len() < schematic.nets.len() {
            let alone = schematic.selected(&suspects);
            if let Decision::Refuted(core) =
                budget.within(work, |budget| Prover::new(graph, &alone).decide(surveyor, budget))
            {
                return Verdict::Refuted(core.into_iter().map(|net| suspects[net]).collect());
            }
        }
        match budget.within(work, |budget| prover.decide(surveyor, budget)) {
            Decision::Refuted(core) => return Verdict::Refuted(core),
            Decision::Routed(routing) => {
                let plan = Floorplan::of_routing(graph, schematic, routing.clone());
                return finish(space, tools, plan, round, budget).unwrap_or(Verdict::Routed(Best { routing, bound }));
            }
            Decision::Open if budget.push() && budget.has_time() => {}
            Decision::Open => break,
        }
    }
    Verdict::Unknown { partial, stuck: None }
}
