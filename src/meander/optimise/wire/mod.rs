//! The job of `schedule::LEAST_WIRE`: closing the gap between a routing and its bound, from both
//! sides in turn.
//!
//! May use: what `optimise` may use.

mod least_wire;
mod tree_bound;

use self::least_wire::least_wire;
use self::tree_bound::tree_bound;
use crate::meander::Meander;
use crate::meander::schedule::LEAST_WIRE;
use crate::mesh::Graph;
use crate::problem::options::{Stage, Tuning};
use crate::problem::{NetPins, Schematic};
use crate::search::{Answer, Best, Budget, Effort, Job, Standing, Turn, least_wire_length};

/// Pushes for the first try at a proof, which settles most small problems.
const FIRST_WORK: u64 = 8_000_000;
/// Each restart has four times the effort of the last, up to this.
const MOST_EFFORT: u32 = 1 << 22;

struct Closing<'a> {
    meander: &'a mut Meander,
    graph: &'a Graph,
    schematic: &'a Schematic,
    best: &'a mut Best,
    effort: u32,
}

/// Goes on until `best` is proved least, or the budget is spent. It was found with `effort`.
pub(crate) fn prove_least_wire(
    meander: &mut Meander,
    graph: &Graph,
    schematic: &Schematic,
    best: &mut Best,
    effort: u32,
    budget: &mut Budget,
) {
    _ = LEAST_WIRE.run(
        &mut Closing {
            meander,
            graph,
            schematic,
            best,
            effort: effort.max(1),
        },
        FIRST_WORK,
        budget,
    );
}

impl Job for Closing<'_> {
    type Found = ();
    type Why = ();
    const IMPROVES: bool = true;

    fn suits(&self, turn: Turn, _: &Tuning) -> bool {
        self.gap() > 0 && (turn.stage != Stage::TreeBound || !self.trees().is_empty())
    }

    fn run(&mut self, turn: Turn, budget: &mut Budget) -> Answer<(), ()> {
        let before = self.gap();
        budget.within(turn.pushes, |budget| match turn.stage {
            Stage::TreeBound => self.bound_trees(budget),
            Stage::LeastWire => least_wire(
                self.graph,
                self.schematic,
                self.best,
                &mut self.meander.corridors,
                budget,
            ),
            Stage::Restart => self.restart(budget),
            other => unreachable!("{other:?} does not prove the least wire"),
        });
        Answer::found_if(self.gap() < before)
    }

    fn is_done(&self, _: u32) -> bool {
        self.gap() == 0
    }

    fn standing(&self) -> Option<Standing> {
        Some(Standing::wire(self.wire(), self.best.bound))
    }
}

impl Closing<'_> {
    fn wire(&self) -> u64 {
        self.schematic.wire_length(self.graph, &self.best.routing)
    }

    fn gap(&self) -> u64 {
        debug_assert!(
            self.best.bound <= self.wire(),
            "no bound is above a routing"
        );
        self.wire().saturating_sub(self.best.bound)
    }

    /// The trees between known pins that are in no relation. So far, each has counted by its
    /// longest path.
    fn trees(&self) -> Vec<NetPins> {
        let related = self.schematic.related_nets();
        let nets = self.schematic.nets.iter().enumerate();
        let trees = nets.filter(|(net, pins)| pins.sinks.len() > 1 && !related.contains(net));
        trees.filter_map(|(_, pins)| pins.fixed()).collect()
    }

    fn bound_trees(&mut self, budget: &mut Budget) {
        for tree in self.trees() {
            let bound = tree_bound(self.graph, &tree, &mut self.meander.corridors, budget);
            self.best.bound += bound.saturating_sub(least_wire_length(self.graph, &tree));
        }
    }

    fn restart(&mut self, budget: &mut Budget) {
        self.effort = self.effort.saturating_mul(4).min(MOST_EFFORT);
        let verdict = self.meander.route(
            self.graph,
            self.schematic,
            Effort::Shorten(self.effort),
            budget,
        );
        if let Answer::Found(Best { routing, .. }) = verdict.into_answer()
            && self.schematic.wire_length(self.graph, &routing) < self.wire()
        {
            self.best.routing = routing;
        }
    }
}
