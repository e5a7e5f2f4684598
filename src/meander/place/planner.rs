//! Places the groups of a schematic one after another. A group that is placed stays where it is.

use super::attempts::Attempts;
use super::floorplan::{Draft, Floorplan};
use super::group::Group;
use super::placer::{clear_board, measure_outlets};
use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::problem::{Paths, Schematic};
use crate::search::Budget;

/// The result of a round in which some group found no place.
pub(crate) struct Unplaced {
    /// The nets of the first group that found no place.
    pub(crate) nets: Vec<usize>,
    /// The routes of the groups that were placed successfully.
    pub(crate) routing: Vec<Paths>,
}

/// Places a schematic in repeated rounds, and remembers which groups were hard to place.
pub(crate) struct Planner<'a> {
    schematic: &'a Schematic,
    groups: Vec<Group>,
    rounds: u32,
}

impl<'a> Planner<'a> {
    pub(crate) fn new(graph: &Graph, schematic: &'a Schematic) -> Self {
        Self {
            schematic,
            groups: Group::to_place(graph, schematic),
            rounds: 0,
        }
    }

    /// Places every group. `effort` scales the work that is spent on improving each group's
    /// placement. Each call tries harder than the previous call.
    pub(crate) fn plan(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        effort: u32,
        budget: &mut Budget,
    ) -> Result<Floorplan, Unplaced> {
        if self.rounds == 0 {
            measure_outlets(context, graph, self.schematic);
        }
        clear_board(context, graph, self.schematic);
        let mut draft = Draft::new(self.schematic);
        let mut first_failure = None;
        for (number, group) in self.groups.iter().enumerate() {
            let mut attempts = Attempts {
                context,
                graph,
                group,
                round: self.rounds,
            };
            let Some(placed) = attempts.best(effort, budget) else {
                first_failure = first_failure.or(Some(number));
                continue;
            };
            for (arc, purpose) in placed.held {
                context.board.take(&[arc], purpose as u32);
            }
            draft.add_branches(group, &placed.outline);
            draft.add_routes(graph, group, placed.routes);
        }
        self.rounds += 1;
        let Some(failure) = first_failure else {
            return Ok(draft.finish(graph));
        };
        // The group that could not be placed goes first in the next round.
        self.groups[..=failure].rotate_right(1);
        Err(Unplaced {
            nets: self.groups[0].nets.clone(),
            routing: draft.routing,
        })
    }
}
