//! Routing the paths of a group as their ends become known.

use super::placer::{Placer, Use};
use super::ranges::{LengthRange, RelatedPaths};
use crate::meander::connect::ChipExit;
use crate::mesh::{ArcId, Waveguides};
use crate::problem::Length;
use crate::search::{Answer, Budget, Ends, PathAllowance, Proof, inner};
use crate::support::random::Random;

/// The number of pushes allowed for routing a path between two splitters. A longer path gets more.
const PUSHES: PathAllowance = PathAllowance::new(150, 25);
/// The number of pushes allowed for an outer path, as a multiple of `PUSHES`. An outer path joins a
/// splitter to a pin or a port.
const OUTER_SHARE: u64 = 8;
/// A family of n related paths gets at most `n + LENGTHS_TRIED` tries to find lengths that can be
/// routed.
const LENGTHS_TRIED: usize = 2;
/// The maximum number of different orders that are tried for routing the outer paths.
const ORDERS_TRIED: usize = 3;
/// Until the last splitter is placed, up to this many outer paths are routed only as a test, and
/// are then ripped up. A higher number leaves more room for later splitters, but requires more
/// searches.
const OUTER_PATHS_PENDING: usize = 6;

/// A related path that could not be routed at its planned length.
struct UnroutedPath {
    /// The path's position in the routing order.
    place: usize,
    length: i64,
    proof: Option<Proof>,
}

impl Placer<'_> {
    /// Routes the paths whose ends are known, and returns whether all of them were routed.
    /// `standing` is the number of splitters that have been placed.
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

    /// Routes paths that join a splitter to a pin or a port, and returns whether all of them were
    /// routed. Unless `is_last` is true, the last few paths are then ripped up again, so that they
    /// do not block splitters that are placed later.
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

    /// Routes all `paths`, and returns whether it succeeded. If a path fails, the next try routes
    /// that path first.
    fn route_in_some_order(&mut self, paths: &mut [usize], budget: &mut Budget) -> bool {
        let mark = self.mark();
        for _ in 0..ORDERS_TRIED {
            let fails = |&path: &usize| {
                let length = self.group.paths[path].length;
                !self.route(path, length, budget).is_found()
            };
            match paths.iter().position(fails) {
                None => return true,
                Some(0) => break,
                Some(failed) => paths[..=failed].rotate_right(1),
            }
            self.return_to(mark);
        }
        false
    }

    /// Routes each path of `family` whose two ends are placed, and returns `false` if routing
    /// fails. If `attempt.head_start` is `None`, nothing is routed until the whole family has its
    /// ends.
    fn route_family(&mut self, family: &RelatedPaths, budget: &mut Budget) -> bool {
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

    /// Routes related paths at the shortest lengths that satisfy their relations, and returns
    /// whether it succeeded. If a path fails, the next try routes that path first, and may also
    /// make it longer.
    fn route_related(
        &mut self,
        family: &RelatedPaths,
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
            let Err(UnroutedPath {
                place,
                length,
                proof,
            }) = self.route_at_least_lengths(family, &order, budget)
            else {
                return true;
            };
            self.return_to(mark);
            // Only a failure of the first path proves anything. A later path may have been blocked
            // by the earlier paths, and could succeed if it were routed first.
            let least = match proof {
                Some(Proof::CutOff) if place == 0 => break,
                Some(Proof::TooShort { shortest }) if place == 0 => shortest.into(),
                _ if place == 0 || self.context.rng.one_in(2) => {
                    length + i64::from(self.graph.steps.for_waveguides(Waveguides::ONE))
                }
                _ => 0,
            };
            ranges[order[place]].narrow(least, i64::MAX);
            order[..=place].rotate_right(1);
        }
        false
    }

    /// A copy of the current length ranges, in which each outer path in `paths` has a higher
    /// minimum. The minimum rises by the attempt's `branch_slack` for a branch of a tree, and by
    /// `head_start` for any other path.
    fn ranges_with_slack(&self, paths: &[usize], head_start: i64) -> Vec<LengthRange> {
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
            let LengthRange { least, most, .. } = ranges[path];
            ranges[path].narrow((least + slack).min(most), most);
        }
        ranges
    }

    /// Routes the paths one by one, each at the shortest length that its relations allow. A branch
    /// of a tree is assigned a length, but is not routed yet.
    fn route_at_least_lengths(
        &mut self,
        family: &RelatedPaths,
        order: &[usize],
        budget: &mut Budget,
    ) -> Result<(), UnroutedPath> {
        for (place, &path) in order.iter().enumerate() {
            let length = self.placed.outline.ranges[path].least;
            let proof = match self.route_at_least_length(family, path, budget) {
                Answer::Found(()) => continue,
                Answer::Refuted(proof) => Some(proof),
                Answer::Open => None,
            };
            return Err(UnroutedPath {
                place,
                length,
                proof,
            });
        }
        Ok(())
    }

    fn route_at_least_length(
        &mut self,
        family: &RelatedPaths,
        path: usize,
        budget: &mut Budget,
    ) -> Answer {
        let graph = self.graph;
        let LengthRange { least, most, .. } = self.placed.outline.ranges[path];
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
        // On a chip with unequal waveguides, only a search can find the least length.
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

    /// Gives `path` one exact length. Returns `false` if a related path then has no possible
    /// length.
    fn fix_length(
        &mut self,
        family: &RelatedPaths,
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
                self.join(path, Ends::new(from, to), length, &mut route, budget)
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
        let pushes = share * PUSHES.at(self.graph.steps.in_waveguides(least));
        let answer = budget.within(pushes, |it| {
            self.context
                .connect(self.graph, Use::Route as u32, ends, length, route, it)
        });
        answer.map(|_| {
            self.placed
                .held
                .extend(inner(route).iter().map(|&arc| (arc, Use::Route)))
        })
    }

    /// Routes a path that leaves the chip by the shortest route from `start`.
    fn escape(
        &mut self,
        path: usize,
        start: ArcId,
        route: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        let exit = if self.group.paths[path].is_drain() {
            ChipExit::AnyOutlet
        } else {
            ChipExit::NamedPort
        };
        let answer = self
            .context
            .leave_chip(self.graph, start, exit, route, budget);
        answer.map(|()| {
            for &arc in &route[1..] {
                self.occupy(arc, Use::Route);
            }
        })
    }
}
