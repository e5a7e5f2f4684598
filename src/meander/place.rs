//! Placing one group: a splitter at a time, each with the paths that it completes, and back a step where that fails.

use super::connect::Connector;
use super::group::Group;
use super::outlets::Outlets;
use super::sites::{Attempt, Outline, ROUTE, SPARE, Site, TERMINAL, is_spare, sites};
use super::tuning::place::*;
use super::workspace::Workspace;
use crate::dice::Dice;
use crate::mesh::ArcId;
use crate::problem::{Anchor, Length};
use crate::search::{Budget, Ends, Proof, Shortest, inner};

/// A group with all its ends chosen.
#[derive(Clone)]
pub(super) struct Placed {
    pub(super) outline: Outline,
    /// For each path; empty for the branches of trees.
    pub(super) routes: Vec<Vec<ArcId>>,
    /// What it holds on the board, and as what.
    pub(super) held: Vec<(ArcId, u32)>,
}

pub(super) struct Placer<'a, 'w> {
    space: &'a mut Workspace<'w>,
    connector: &'a mut Connector,
    outlets: &'a mut Outlets,
    group: &'a Group,
    attempt: Attempt,
    placed: Placed,
    /// The paths that are routed, in that order.
    done: Vec<usize>,
}

/// A point to return to.
#[derive(Clone, Copy)]
struct Mark {
    held: usize,
    done: usize,
}

impl Placed {
    /// Its wire length, with each tree at the least that it can have.
    pub(super) fn cost(&self, group: &Group, space: &Workspace<'_>) -> i64 {
        let paths = group
            .paths
            .iter()
            .zip(&self.routes)
            .zip(&self.outline.ranges)
            .filter(|((path, _), _)| path.anchors[1] != Anchor::Outlet);
        paths.map(|((_, route), range)| range.least.max(space.graph.path_length(route).into())).sum()
    }
}

impl<'a, 'w> Placer<'a, 'w> {
    /// One try at placing `group`. It leaves the board as it was.
    pub(super) fn try_once(
        space: &'a mut Workspace<'w>,
        connector: &'a mut Connector,
        outlets: &'a mut Outlets,
        group: &'a Group,
        attempt: Attempt,
        budget: &mut Budget,
    ) -> Option<Placed> {
        let outline = Outline { ends: vec![[None; 2]; group.paths.len()], ranges: group.ranges(space.graph) };
        let placed = Placed { outline, routes: vec![Vec::new(); group.paths.len()], held: Vec::new() };
        let mut placer = Self { space, connector, outlets, group, attempt, placed, done: Vec::new() };
        let pins = group
            .paths
            .iter()
            .enumerate()
            .flat_map(|(path, it)| (0..2).filter_map(move |end| Some((path, end, it.anchors[end].arc()?))));
        let is_placed = { pins }.all(|(path, end, arc)| placer.placed.outline.fix(placer.space.graph, path, end, arc))
            && placer.route_what_is_ready(group.order.is_empty(), budget)
            && placer.place(budget);
        let placed = is_placed.then(|| placer.placed.clone());
        placer.return_to(Mark { held: 0, done: 0 });
        placed
    }

    fn place(&mut self, budget: &mut Budget) -> bool {
        // Each level keeps its untried sites and how it found things.
        let (mut levels, mut level) = (Vec::new(), 0);
        while let Some(&splitter) = self.group.order.get(level) {
            if levels.len() == level {
                let sites =
                    sites(self.space, self.outlets, self.group, &self.placed.outline, splitter, self.attempt, budget);
                levels.push((sites, self.placed.outline.clone(), self.mark(), [0; 2]));
            }
            let (sites, outline, mark, [tried, stood]) = &mut levels[level];
            self.placed.outline.clone_from(outline);
            self.return_to(*mark);
            match sites.pop().filter(|_| *tried < SITES_TRIED && *stood < SITES_FOLLOWED && !budget.is_spent()) {
                Some((_, site)) => {
                    *tried += 1;
                    if self.stand(splitter, site)
                        && self.route_what_is_ready(level + 1 == self.group.order.len(), budget)
                    {
                        *stood += 1;
                        level += 1;
                    }
                }
                None if level == 0 => return false,
                None => {
                    levels.pop();
                    level -= 1;
                }
            }
        }
        true
    }

    fn mark(&self) -> Mark {
        Mark { held: self.placed.held.len(), done: self.done.len() }
    }

    fn return_to(&mut self, mark: Mark) {
        self.placed.held.drain(mark.held..).for_each(|(arc, holder)| self.space.board.release(&[arc], holder));
        self.done.drain(mark.done..).for_each(|path| self.placed.routes[path].clear());
    }

    fn hold(&mut self, arc: ArcId, holder: u32) {
        self.space.board.take(&[arc], holder);
        self.placed.held.push((arc, holder));
    }

    /// Puts a splitter on the board. A terminal shares its waveguide only with the other end of its own path.
    fn stand(&mut self, splitter: usize, site: Site) -> bool {
        let group = self.group;
        self.placed.outline.stand(self.space.graph, group, splitter, site)
            && group.at_terminals[splitter].iter().zip(site).all(|(ends, entry)| {
                let is_one_arc = |&(path, _): &(usize, usize)| {
                    let [from, to] = self.placed.outline.ends[path];
                    from == to && !group.paths[path].is_branch
                };
                let may_share = if ends.is_empty() { is_spare(self.space, entry) } else { ends.iter().all(is_one_arc) };
                let is_free = self.space.board.is_free(entry);
                if is_free {
                    self.hold(entry, if ends.is_empty() { SPARE } else { TERMINAL });
                }
                is_free || may_share
            })
    }

    /// Routes the paths whose ends are known. Those to and from the world are only tried, unless this `is_last`:
    /// they can go round what is placed later, and it need not go round them.
    fn route_what_is_ready(&mut self, is_last: bool, budget: &mut Budget) -> bool {
        let group = self.group;
        if !(0..group.paths.len()).all(|path| self.choose_ports(path)) {
            return false;
        }
        let is_known = |it: &Self, path: usize| it.placed.outline.ends[path].iter().all(Option::is_some);
        for (number, family) in group.families.iter().enumerate() {
            let (ready, waiting): (Vec<_>, Vec<_>) = family.paths.iter().partition(|&&path| is_known(self, path));
            let due: Vec<_> = ready.into_iter().filter(|path| !self.done.contains(path)).collect();
            let head_start = if waiting.is_empty() { Some(0) } else { self.attempt.head_start };
            if head_start
                .is_some_and(|head_start| !due.is_empty() && !self.route_related(number, due, head_start, budget))
            {
                return false;
            }
        }
        let mut outer = Vec::new();
        for (index, path) in group.paths.iter().enumerate().filter(|(_, path)| path.family.is_none() && !path.is_branch)
        {
            let has_start = path.is_escape() && self.placed.outline.ends[index] != [None; 2];
            if !self.placed.routes[index].is_empty() || !(has_start || is_known(self, index)) {
                continue;
            } else if !path.is_inner() {
                outer.push(index);
            } else if self.route(index, path.length, budget).is_err() {
                return false;
            }
        }
        // A long chain cannot try all that it has passed again and again.
        let kept = if is_last { outer.len() } else { outer.len().saturating_sub(OUTER_PATHS_PENDING) };
        let (settled, pending) = outer.split_at_mut(kept);
        let is_routed = self.route_in_some_order(settled, budget);
        let mark = self.mark();
        let is_routed = is_routed && self.route_in_some_order(pending, budget);
        self.return_to(mark);
        is_routed
    }

    /// A path that fails goes first in the next try.
    fn route_in_some_order(&mut self, paths: &mut [usize], budget: &mut Budget) -> bool {
        let mark = self.mark();
        for _ in 0..ORDERS_TRIED {
            match paths.iter().position(|&path| self.route(path, self.group.paths[path].length, budget).is_err()) {
                None => return true,
                Some(0) => break,
                Some(failed) => paths[..=failed].rotate_right(1),
            }
            self.return_to(mark);
        }
        false
    }

    /// Gives the open pins of a path that cannot just take the nearest way out a free port near its other end.
    fn choose_ports(&mut self, path: usize) -> bool {
        let (graph, group, spec) = (self.space.graph, self.group, &self.group.paths[path]);
        for end in (0..2).filter(|&end| spec.anchors[end] == Anchor::AnyPort && !spec.is_escape()) {
            let (outline, other) = (&self.placed.outline, self.placed.outline.ends[path][1 - end]);
            if outline.ends[path][end].is_some() || other.is_none() && spec.anchors[1 - end].terminal().is_some() {
                continue;
            }
            let with_port = |port: ArcId| {
                let mut outline = outline.clone();
                let paths =
                    (0..group.paths.len()).filter(|&it| it == path || end == 0 && group.paths[it].net == spec.net);
                let fits = { paths }.all(|it| outline.fix(graph, it, end, port))
                    && spec.family.is_none_or(|family| group.families[family].settle(&mut outline.ranges));
                fits.then_some((port, outline))
            };
            let free = graph
                .ports()
                .iter()
                .map(|&port| if end == 0 { port } else { port.opposite() })
                .filter(|&port| self.space.board.is_free(port));
            let distance =
                |port| other.map_or(0, |other| graph.lookahead.spot(other).spacing(graph.lookahead.spot(port)));
            let mut ports: Vec<_> = free.map(|port| (STEP_COST as usize * distance(port) as usize, port)).collect();
            ports.iter_mut().for_each(|(cost, _)| *cost += self.space.dice.below(self.attempt.noise + 2));
            ports.sort_unstable();
            let Some((port, outline)) = ports.into_iter().find_map(|(_, port)| with_port(port)) else { return false };
            self.placed.outline = outline;
            self.hold(port, TERMINAL);
        }
        true
    }

    /// Gives related paths the least lengths that suit them all, and longer ones to those that do not route.
    fn route_related(&mut self, family: usize, mut order: Vec<usize>, head_start: i64, budget: &mut Budget) -> bool {
        let (group, mark, mut floor) = (self.group, self.mark(), self.placed.outline.ranges.clone());
        let family = &group.families[family];
        for &path in order.iter().filter(|&&path| !group.paths[path].is_inner()) {
            let (range, slack) =
                (floor[path], if group.paths[path].is_branch { self.attempt.branch_slack } else { head_start });
            floor[path].narrow((range.least + slack).min(range.most), range.most);
        }
        for _ in 0..LENGTHS_TRIED + order.len() {
            self.placed.outline.ranges.clone_from(&floor);
            if !family.settle(&mut self.placed.outline.ranges) {
                break;
            }
            let mut fix_and_route = |path: usize| {
                let ranges = &mut self.placed.outline.ranges;
                let length = ranges[path].least;
                ranges[path].most = length;
                match family.settle(ranges) {
                    true if group.paths[path].is_branch => {
                        self.done.push(path);
                        Ok(())
                    }
                    true => self.route(path, Some(Length::exact(length as u32)), budget),
                    false => Err(Some(Proof::Exhausted)),
                }
                .map_err(|proof| (path, length, proof))
            };
            let Err((path, length, proof)) = order.iter().try_for_each(|&path| fix_and_route(path)) else {
                return true;
            };
            self.return_to(mark);
            let place = order.iter().position(|&it| it == path).unwrap_or(0);
            match proof {
                Some(Proof::CutOff) if place == 0 => break,
                Some(Proof::TooShort { shortest }) if place == 0 => _ = floor[path].narrow(shortest.into(), i64::MAX),
                _ if place == 0 || self.space.dice.one_in(2) => _ = floor[path].narrow(length + 1, i64::MAX),
                _ => {}
            }
            order[..=place].rotate_right(1);
        }
        false
    }

    fn route(&mut self, path: usize, length: Option<Length>, budget: &mut Budget) -> Result<(), Option<Proof>> {
        let (graph, spec, mut route) = (self.space.graph, &self.group.paths[path], Vec::new());
        let pushes = ROUTE_PUSHES.at(self.placed.outline.ranges[path].least as u64);
        match self.placed.outline.ends[path] {
            [Some(from), Some(to)] => {
                let pushes = if spec.is_inner() { pushes } else { OUTER_SHARE * pushes };
                budget.within(pushes, |budget| {
                    self.connector.connect(self.space, ROUTE, Ends { from, to }, length, &mut route, budget)
                })?;
                self.placed.held.extend(inner(&route).iter().map(|&arc| (arc, ROUTE)));
            }
            [from, to] => {
                let (start, is_drain) =
                    (from.or(to.map(ArcId::opposite)).unwrap_or_default(), spec.anchors[1] == Anchor::Outlet);
                if self.outlets.way_out(graph, self.space.board, start, is_drain, &mut route, budget) != Shortest::Found
                {
                    return Err(None);
                }
                route[1..].iter().for_each(|&arc| self.hold(arc, ROUTE));
                if from.is_none() {
                    route = route.iter().rev().map(|arc| arc.opposite()).collect();
                }
            }
        }
        self.placed.routes[path] = route;
        self.done.push(path);
        Ok(())
    }
}
