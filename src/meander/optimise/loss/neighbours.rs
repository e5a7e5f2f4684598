//! The least loss of a line together with the few that lie on the path that it would take alone.

use super::Lowering;
use super::cheapest::TwoPin;
use super::conflict_based::Bundle;
use crate::meander::subproblem::{Sites, arcs_of};
use crate::mesh::ArcId;
use crate::search::Budget;
use crate::support::hash::IntSet;

/// The most lines that make room for one.
const MOST_NEIGHBOURS: usize = 3;

impl Lowering<'_> {
    pub(super) fn lower_among_neighbours(&mut self, budget: &mut Budget) {
        let all = 0..self.routing.len();
        let terminals = Sites::of(&self.graph, self.schematic, self.routing, all).waveguides();
        for place in 0..self.lines.len() {
            let share = budget.allotment() / (self.lines.len() - place) as u64;
            budget.within(share, |budget| {
                if let Some(group) = self.neighbourhood(place, budget) {
                    self.lower_together(&group, &terminals, budget);
                }
            });
        }
    }

    /// The line at `place` and its neighbours, in rising order; `None` if it would do no better
    /// alone.
    fn neighbourhood(&mut self, place: usize, budget: &mut Budget) -> Option<Vec<(usize, TwoPin)>> {
        let (net, line) = self.lines[place];
        let alone = Bundle {
            graph: &self.graph,
            losses: self.losses,
            lines: &[line],
            paths: &self.routing[net],
        };
        let lowered = budget.within(budget.allotment() / 4, |budget| {
            alone.lower(&mut self.cheapest, budget)
        });
        let wanted: IntSet<_> = lowered
            .paths?
            .concat()
            .into_iter()
            .map(ArcId::waveguide)
            .collect();
        let is_in_the_way = |other: usize| {
            self.routing[other][0]
                .iter()
                .any(|arc| wanted.contains(&arc.waveguide()))
        };
        let neighbours = self
            .lines
            .iter()
            .filter(|&&(other, _)| other != net && is_in_the_way(other));
        let mut group: Vec<_> = neighbours
            .take(MOST_NEIGHBOURS)
            .copied()
            .chain([(net, line)])
            .collect();
        group.sort_by_key(|&(net, _)| net);
        Some(group)
    }

    /// All other nets stay, and so do the splitters' `terminals`.
    fn lower_together(
        &mut self,
        group: &[(usize, TwoPin)],
        terminals: &[ArcId],
        budget: &mut Budget,
    ) {
        let held: Vec<_> = (0..self.routing.len())
            .filter(|&net| group.iter().all(|&(own, _)| own != net))
            .collect();
        let mut graph = self.graph.clone();
        graph.set_held(
            arcs_of(self.routing, &held).chain(terminals.iter().copied()),
            true,
        );
        let (lines, paths) = self.with_paths(group);
        let lowered = Bundle {
            graph: &graph,
            losses: self.losses,
            lines: &lines,
            paths: &paths,
        }
        .lower(&mut self.cheapest, budget);
        for (&(net, _), path) in group.iter().zip(lowered.paths.unwrap_or_default()) {
            self.routing[net] = vec![path];
        }
    }
}
