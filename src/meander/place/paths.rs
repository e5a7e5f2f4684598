//! Routing the paths of a group as their ends become known.

use super::placer::{Placer, Use};
use super::ranges::{Family, Range};
use crate::meander::connect::Exit;
use crate::mesh::{ArcId, Waveguides};
use crate::problem::Length;
use crate::search::{Answer, Budget, Ends, PathAllowance, Proof, inner};
use crate::support::random::Random;

/// Pushes for one path between splitters, by its waveguides.
/// An outer path, to or from the world, gets more.
const PUSHES: PathAllowance = PathAllowance {
    base: 150,
    per_waveguide: 25,
};
const OUTER_SHARE: u64 = 8;
/// Sets of lengths that are tried for related paths, beside one for each path.
const LENGTHS_TRIED: usize = 2;
/// Orders that are tried for the outer paths.
const ORDERS_TRIED: usize = 3;
/// The outer paths that stay open to change.
/// More leave later splitters more room, and are tried more often.
const OUTER_PATHS_PENDING: usize = 6;

/// A related path that did not route at its length.
struct Failure {
    /// In the order of routing.
    place: usize,
    length: i64,
    proof: Option<Proof>,
}

impl Placer<'_, '_> {
    /// Routes the paths whose ends are known, now that so many splitters are `standing`.
    pub(super) fn route_what_is_ready(&mut self, standing: usize, budget: &mut Budget) -> bool {
        let group = self.group;
        if !self.choose_ports(budget)
            || !group
                .families
                .iter()
                .all(|family| self.route_family(family, budget))
        {
            return false;
        }
        let mut outer = Vec::new();
        for (index, path) in group.paths.iter().enumerate() {
            let outline = &self.placed.outline;
            let is_ready = outline.has_both_ends(index)
                || path.is_escape() && outline.ends[index] != [None; 2];
            if !is_ready
                || path.family.is_some()
                || path.is_branch
                || !self.placed.routes[index].is_empty()
            {
                continue;
            }
            if !path.is_inner() {
                outer.push(index);
            } else if !self.route(index, path.length, budget).is_found() {
                return false;
            }
        }
        self.route_outer(&mut outer, standing == group.order.len(), budget)
    }

    /// Until the last splitter stands, the latest outer paths are only tried: they can go round
    /// what is placed later, and it need not go round them. A long chain cannot try all that it has
    /// passed again and again.
    fn route_outer(&mut self, paths: &mut [usize], is_last: bool, budget: &mut Budget) -> bool {
        let pending = if is_last {
            0
        } else {
            paths.len().min(OUTER_PATHS_PENDING)
        };
        let (settled, pending) = paths.split_at_mut(paths.len() - pending);
        if !self.route_in_some_order(settled, budget) {
            return false;
        }
        let mark = self.mark();
        let is_routed = self.route_in_some_order(pending, budget);
        self.return_to(mark);
        is_routed
    }

    /// A path that fails goes first in the next try.
    fn route_in_some_order(&mut self, paths: &mut [usize], budget: &mut Budget) -> bool {
        let mark = self.mark();
        for _ in 0..ORDERS_TRIED {
            match paths.iter().position(|&path| {
                !self
                    .route(path, self.group.paths[path].length, budget)
                    .is_found()
            }) {
                None => return true,
                Some(0) => break,
                Some(failed) => paths[..=failed].rotate_right(1),
            }
            self.return_to(mark);
        }
        false
    }

    /// Routes those of its paths that have become ready, unless they are to wait for the others.
    fn route_family(&mut self, family: &Family, budget: &mut Budget) -> bool {
        let is_ready = |path: &usize| self.placed.outline.has_both_ends(*path);
        let due: Vec<_> = family
            .paths
            .iter()
            .copied()
            .filter(|path| is_ready(path) && !self.done.contains(path))
            .collect();
        let head_start = if family.paths.iter().all(is_ready) {
            Some(0)
        } else {
            self.attempt.head_start
        };
        match head_start {
            Some(head_start) if !due.is_empty() => {
                self.route_related(family, due, head_start, budget)
            }
            _ => true,
        }
    }

    /// Gives related paths the least lengths that suit them all, and longer ones to those that do
    /// not route.
    fn route_related(
        &mut self,
        family: &Family,
        mut order: Vec<usize>,
        head_start: i64,
        budget: &mut Budget,
    ) -> bool {
        let mark = self.mark();
        let mut ranges = self.ranges_with_slack(&order, head_start);
        for _ in 0..LENGTHS_TRIED + order.len() {
            self.placed.outline.ranges.clone_from(&ranges);
            if !family.settle(&mut self.placed.outline.ranges, budget) {
                break;
            }
            let Err(Failure {
                place,
                length,
                proof,
            }) = self.route_at_least_lengths(family, &order, budget)
            else {
                return true;
            };
            self.return_to(mark);
            // Only the first path has had the chip to itself. Another may just need to go first.
            let least = match proof {
                Some(Proof::CutOff) if place == 0 => break,
                Some(Proof::TooShort { shortest }) if place == 0 => shortest.into(),
                _ if place == 0 || self.space.rng.one_in(2) => {
                    length + i64::from(self.space.graph.steps.for_waveguides(Waveguides::ONE))
                }
                _ => 0,
            };
            ranges[order[place]].narrow(least, i64::MAX);
            order[..=place].rotate_right(1);
        }
        false
    }

    /// The ranges, with those of the outer `paths` raised.
    fn ranges_with_slack(&self, paths: &[usize], head_start: i64) -> Vec<Range> {
        let mut ranges = self.placed.outline.ranges.clone();
        for &path in paths
            .iter()
            .filter(|&&path| !self.group.paths[path].is_inner())
        {
            let slack = if self.group.paths[path].is_branch {
                self.attempt.branch_slack
            } else {
                head_start
            };
            let Range { least, most, .. } = ranges[path];
            ranges[path].narrow((least + slack).min(most), most);
        }
        ranges
    }

    /// Gives each path in turn the least length that the others leave it, and routes it unless it
    /// is a branch.
    fn route_at_least_lengths(
        &mut self,
        family: &Family,
        order: &[usize],
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        for (place, &path) in order.iter().enumerate() {
            let length = self.placed.outline.ranges[path].least;
            let proof = match self.route_at_least_length(family, path, budget) {
                Answer::Found(()) => continue,
                Answer::Refuted(proof) => Some(proof),
                Answer::Open => None,
            };
            return Err(Failure {
                place,
                length,
                proof,
            });
        }
        Ok(())
    }

    fn route_at_least_length(
        &mut self,
        family: &Family,
        path: usize,
        budget: &mut Budget,
    ) -> Answer {
        let graph = self.space.graph;
        let Range { least, most, .. } = self.placed.outline.ranges[path];
        let is_branch = self.group.paths[path].is_branch;
        if is_branch || graph.steps.are_even() {
            return match self.fix_length(family, path, least, budget) {
                true if is_branch => {
                    self.done.push(path);
                    Answer::Found(())
                }
                true => self.route(path, Some(Length::exact(least as u32)), budget),
                false => Answer::Open,
            };
        }
        // Among unequal waveguides, only a search can tell which length is the least.
        let lengths = Length {
            least: least as u32,
            most: most as u32,
        };
        match self.route(path, Some(lengths), budget) {
            Answer::Found(()) => {
                let length = graph.path_length(&self.placed.routes[path]);
                Answer::found_if(self.fix_length(family, path, length.into(), budget))
            }
            other => other,
        }
    }

    /// `false` if that leaves the others no lengths.
    fn fix_length(
        &mut self,
        family: &Family,
        path: usize,
        length: i64,
        budget: &mut Budget,
    ) -> bool {
        let ranges = &mut self.placed.outline.ranges;
        ranges[path].least = length;
        ranges[path].most = length;
        family.settle(ranges, budget)
    }

    fn route(&mut self, path: usize, length: Option<Length>, budget: &mut Budget) -> Answer {
        let mut route = Vec::new();
        let answer = match self.placed.outline.ends[path] {
            [Some(from), Some(to)] => {
                self.join(path, Ends { from, to }, length, &mut route, budget)
            }
            [Some(from), None] => self.escape(path, from, &mut route, budget),
            [None, Some(to)] => self
                .escape(path, to.opposite(), &mut route, budget)
                .map(|()| {
                    route = route.iter().rev().map(|arc| arc.opposite()).collect();
                }),
            [None, None] => unreachable!("a path is routed only once it has an end"),
        };
        if answer.is_found() {
            self.placed.routes[path] = route;
            self.done.push(path);
        }
        answer
    }

    fn join(
        &mut self,
        path: usize,
        ends: Ends,
        length: Option<Length>,
        route: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        let share = if self.group.paths[path].is_inner() {
            1
        } else {
            OUTER_SHARE
        };
        let least = self.placed.outline.ranges[path].least as u32;
        let pushes = share * PUSHES.at(self.space.graph.steps.in_waveguides(least));
        let answer = budget.within(pushes, |it| {
            self.connector
                .connect(self.space, Use::Route as u32, ends, length, route, it)
        });
        answer.map(|_| {
            self.placed
                .held
                .extend(inner(route).iter().map(|&arc| (arc, Use::Route)))
        })
    }

    /// Takes the nearest way off the chip from `start`.
    fn escape(
        &mut self,
        path: usize,
        start: ArcId,
        route: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        let exit = if self.group.paths[path].is_drain() {
            Exit::AnyOutlet
        } else {
            Exit::NamedPort
        };
        let answer = self.outlets.way_out(
            self.space.graph,
            self.space.board,
            start,
            exit,
            route,
            budget,
        );
        answer.map(|()| {
            route[1..]
                .iter()
                .for_each(|&arc| self.hold(arc, Use::Route))
        })
    }
}
