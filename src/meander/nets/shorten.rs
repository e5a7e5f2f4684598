//! Less wire for a finished routing, in the order of `schedule::SHORTEN`.
//!
//! The work is fixed by the effort, and every step keeps the routing legal, so a limit only ends it
//! early.

use super::negotiate::{Negotiation, Wire};
use super::tighten::tighten;
use super::tools::Tools;
use crate::meander::connect::Workspace;
use crate::meander::schedule::SHORTEN;
use crate::problem::Paths;
use crate::problem::options::{Stage, Tuning};
use crate::search::{Answer, Budget, Job, Standing, Turn};

struct Shortening<'a, 'w> {
    routing: &'a mut Negotiation,
    space: &'a mut Workspace<'w>,
    tools: &'a mut Tools,
    effort: u32,
    standing: &'a dyn Fn(&[Paths]) -> Standing,
    has_trees: bool,
    /// Without trees, nothing changes after the first turn.
    has_begun: bool,
}

/// `standing` is for an observer.
pub(crate) fn shorten(
    routing: &mut Negotiation,
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    effort: u32,
    standing: &dyn Fn(&[Paths]) -> Standing,
    budget: &mut Budget,
) -> Vec<Paths> {
    let has_trees = routing
        .wires
        .iter()
        .any(|wire| matches!(wire, Wire::Tree(_)));
    _ = SHORTEN.run(
        &mut Shortening {
            routing,
            space,
            tools,
            effort,
            standing,
            has_trees,
            has_begun: false,
        },
        0,
        budget,
    );
    routing.all_paths()
}

impl Job for Shortening<'_, '_> {
    type Found = ();
    type Why = ();
    const IMPROVES: bool = true;

    fn suits(&self, turn: Turn, _: &Tuning) -> bool {
        match turn.stage {
            Stage::Anneal => self.has_trees,
            _ => (self.has_trees || !self.has_begun) && self.routing.has_slack(self.space.graph),
        }
    }

    fn run(&mut self, turn: Turn, budget: &mut Budget) -> Answer<(), ()> {
        let Self {
            routing,
            space,
            tools,
            effort,
            ..
        } = self;
        let before = routing.steps(space.graph);
        match turn.stage {
            Stage::Tighten => tighten(routing, space, tools, *effort, budget),
            _ => {
                for wire in &mut routing.wires {
                    if let Wire::Tree(tree) = wire {
                        tree.anneal(space, tools, *effort, budget);
                    }
                }
            }
        }
        self.has_begun = true;
        debug_assert!(routing.steps(space.graph) <= before);
        Answer::found_if(routing.steps(space.graph) < before)
    }

    fn standing(&self) -> Option<Standing> {
        Some((self.standing)(&self.routing.all_paths()))
    }
}
