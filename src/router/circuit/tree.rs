//! A net with several sinks: built, mended and shortened by cutting a piece out and joining what comes loose.

use super::forest::{Forest, Twig};
use super::negotiate::State;
use crate::dice::Dice;
use crate::mesh::{ArcId, Graph};
use crate::problem::NetPins;
use crate::search::meander::{Growth, Link, Meander, Probe, Span, inner};
use crate::search::{Budget, Shortest};
use crate::tune;

/// Up to this many steps beyond the lattice's distance, a branch is searched for directly.
const DIRECT_SLACK: u32 = 20;

#[derive(Clone)]
pub(super) struct Tree {
    pub(super) forest: Forest,
    /// Turns in a row that left a piece loose.
    failures: u32,
    roots: Vec<(u32, usize)>,
    /// Twigs that a branch could leave from, by the new steps that it would take at least.
    forks: Vec<(u32, u32)>,
}

impl Tree {
    pub(super) fn new(graph: &Graph, net: u32, pins: &NetPins) -> Self {
        Self { forest: Forest::new(graph, net, pins), failures: 0, roots: Vec::new(), forks: Vec::new() }
    }

    /// Joins every loose piece, through other nets if it `may_evict`. One that cannot be joined clears its surroundings.
    pub(super) fn mend(&mut self, graph: &Graph, meander: &mut Meander, may_evict: bool, budget: &mut Budget) -> State {
        let net = self.forest.net;
        let stem = meander.dice.below(2) as u32 * 4;
        self.forest.cut(&mut meander.board, stem, |twig, board| board.net_on(twig.arc) != Some(net));
        self.order_roots(meander, 0);
        while let Some((_, root)) = self.roots.pop() {
            if !(self.join(graph, meander, root, u32::MAX, tune(10, 24) as usize, budget) || may_evict && self.force(graph, meander, root, budget)) {
                self.failures += 1;
                let (centre, radius) = (self.forest.twigs[root].arc, 3 + meander.dice.below(4 + self.failures as usize));
                self.cut_round(graph, meander, centre, radius as u32);
                return State::Broken;
            }
        }
        self.failures = 0;
        State::Done
    }

    /// Routes the net, which is off the board, without touching any other.
    pub(super) fn route_in_free_space(&mut self, graph: &Graph, meander: &mut Meander, budget: &mut Budget) -> bool {
        while budget.push() {
            if self.mend(graph, meander, false, budget) == State::Done {
                return true;
            }
        }
        self.forest.lift(&mut meander.board);
        false
    }

    /// Shortens a finished tree in the free space by annealing, for a number of moves that `effort` multiplies.
    pub(super) fn shorten(&mut self, graph: &Graph, meander: &mut Meander, effort: u32, budget: &mut Budget) {
        let moves = u64::from(effort) * u64::from(tune(11, 1000)) * self.forest.sink_count() as u64;
        let (mut best, mut current) = (self.forest.twigs.clone(), self.forest.twigs.clone());
        for done in 0..moves {
            if best.len() <= self.forest.least_twigs() || !budget.push() {
                break;
            }
            let heat = f64::from(tune(12, 20)) / 10.0 * (1.0 - done as f64 / moves as f64) + f64::from(tune(13, 3)) / 10.0;
            let luck = (1 + meander.dice.below(1 << 20)) as f64 / f64::from(1 << 20);
            let most = current.len() + (-heat * luck.ln()) as usize;
            if self.rebuild_a_part(graph, meander, most, budget) {
                current.clone_from(&self.forest.twigs);
                if current.len() < best.len() {
                    best.clone_from(&current);
                }
            } else {
                self.return_to(&current, meander);
            }
        }
        self.return_to(&best, meander);
    }

    fn return_to(&mut self, twigs: &Vec<Twig>, meander: &mut Meander) {
        self.forest.lift(&mut meander.board);
        self.forest.twigs.clone_from(twigs);
        self.forest.lay(&mut meander.board);
    }

    /// One move. Says whether it ended in a whole tree of at most `most` twigs.
    fn rebuild_a_part(&mut self, graph: &Graph, meander: &mut Meander, most: usize, budget: &mut Budget) -> bool {
        let among = if meander.dice.one_in(tune(14, 2) as usize) { self.forest.twigs.len() } else { 1 + self.forest.sink_count() };
        let centre = self.forest.twigs[1 + meander.dice.below(among - 1)].arc;
        let radius = tune(15, 1) + meander.dice.below(tune(16, 8) as usize) as u32;
        self.cut_round(graph, meander, centre, radius);
        self.order_roots(meander, tune(17, 8) as usize);
        while let Some((_, root)) = self.roots.pop() {
            let Some(room) = (most + 1).checked_sub(self.forest.twigs.len()) else { return false };
            if !self.join(graph, meander, root, room as u32, tune(18, 6) as usize, budget) {
                return false;
            }
        }
        self.forest.twigs.len() <= most
    }

    fn cut_round(&mut self, graph: &Graph, meander: &mut Meander, centre: ArcId, radius: u32) {
        let stem = if meander.dice.one_in(tune(19, 2) as usize) { 0 } else { meander.dice.below(tune(20, 16) as usize) as u32 };
        self.forest.cut(&mut meander.board, stem, |twig, _| graph.spacing(twig.arc, centre) <= radius);
    }

    /// Lists the loose pieces, the earliest last, give or take `noise` steps. Sinks without a length wait.
    fn order_roots(&mut self, meander: &mut Meander, noise: usize) {
        let key = |root| {
            let Span { least, most } = self.forest.span(root);
            let steps = if least < most && most > Span::ANY.most / 2 { most } else { least };
            (8 * steps.min(1 << 28) + meander.dice.below(8 + 8 * noise) as u32, root)
        };
        self.roots.clear();
        self.roots.extend(self.forest.roots().map(key));
        self.roots.sort_unstable_by(|a, b| b.cmp(a));
    }

    /// Joins `root` through free space by at most `room` new steps, trying the `tries` cheapest forks.
    fn join(&mut self, graph: &Graph, meander: &mut Meander, root: usize, room: u32, tries: usize, budget: &mut Budget) -> bool {
        let (to, span) = (self.forest.twigs[root].arc, self.forest.span(root));
        self.list_forks(graph, root, room, |arc| arc == to || meander.board.is_free(arc));
        for _ in 0..tries {
            let Some((index, _)) = self.forks.iter().enumerate().min_by_key(|(_, fork)| fork.0) else { break };
            let (least, fork) = self.forks.swap_remove(index);
            let Twig { arc: from, steps: behind, .. } = self.forest.twigs[fork as usize];
            let steps = Span { least, most: (span.most - behind).min(room).min(least.saturating_add(6)) };
            let link = Link { net: self.forest.net, from, to, steps };
            if least <= graph.goal(to).steps_from(from) + DIRECT_SLACK
                && meander.probe(graph, link, u64::from(tune(21, 20) + tune(22, 4) * least), 0, budget) == Probe::Found
            {
                self.forest.join(fork as usize, meander.found(), root);
                return true;
            }
            let mut path = Vec::new();
            if least > DIRECT_SLACK && budget.within(40 * u64::from(least), |budget| meander.route_and_grow(graph, link, &mut path, budget)) {
                self.forest.join(fork as usize, inner(&path).iter().copied(), root);
                return true;
            }
        }
        // Walls can make every way much longer than it looks; without a length to meet, any will do.
        span.least < span.most && room == u32::MAX && self.join_by_shortest(graph, meander, root, budget)
    }

    fn join_by_shortest(&mut self, graph: &Graph, meander: &mut Meander, root: usize, budget: &mut Budget) -> bool {
        let to = self.forest.twigs[root].arc;
        self.list_forks(graph, root, u32::MAX, |_| true);
        let starts: Vec<_> = self.forks.iter().map(|&(_, fork)| self.forest.twigs[fork as usize].arc).collect();
        let mut path = Vec::new();
        meander.shortest.find(graph, (&starts, to), |arc| meander.board.is_free(arc), budget, &mut path) == Shortest::Found
            && self.adopt(meander, &path, root, false)
    }

    /// Joins `root` by the cheapest way through other nets.
    fn force(&mut self, graph: &Graph, meander: &mut Meander, root: usize, budget: &mut Budget) -> bool {
        let (net, to, span) = (self.forest.net, self.forest.twigs[root].arc, self.forest.span(root));
        self.list_forks(graph, root, u32::MAX, |_| true);
        let twigs = self.forks.iter().map(|&(_, fork)| self.forest.twigs[fork as usize]);
        let starts: Vec<_> = twigs.map(|twig| (twig.arc, twig.steps)).collect();
        let detour = starts.iter().map(|&(arc, steps)| span.least.saturating_sub(steps + graph.goal(to).steps_from(arc))).min();
        let is_direct = detour.is_some_and(|detour| detour <= DIRECT_SLACK);
        let (steps, mut path) = (if is_direct { span } else { Span { least: 0, ..span } }, Vec::new());
        if !budget.within(50_000, |budget| meander.cheapest(graph, (net, &starts, to), steps, &mut path, budget)) {
            return false;
        }
        let behind = starts.iter().find(|start| start.0 == path[0]).map_or(0, |start| start.1);
        let steps = Span { least: span.least.saturating_sub(behind), most: span.most - behind };
        let growth = Growth { net, steps, patience: 1, allowance: 0 };
        meander.board.take(inner(&path), net);
        while !meander.grow(graph, &mut path, growth, budget) && meander.encroach(graph, &mut path, growth, budget) {}
        self.adopt(meander, &path, root, true)
    }

    /// Makes `path` the branch to `root` if it has the right steps, and leaves it on the board only then.
    fn adopt(&mut self, meander: &mut Meander, path: &[ArcId], root: usize, is_on_board: bool) -> bool {
        let Forest { net, twigs, .. } = &self.forest;
        let fits = |fork: &usize| self.forest.span(root).contains(twigs[*fork].steps + path.len() as u32 - 1);
        let Some(fork) = twigs.iter().position(|twig| twig.arc == path[0]).filter(fits) else {
            meander.board.release(inner(path), *net);
            return false;
        };
        if !is_on_board {
            meander.board.take(inner(path), *net);
        }
        self.forest.join(fork, inner(path).iter().copied(), root);
        true
    }

    fn list_forks(&mut self, graph: &Graph, root: usize, room: u32, is_open: impl Fn(ArcId) -> bool) {
        let (goal, span) = (graph.goal(self.forest.twigs[root].arc), self.forest.span(root));
        self.forks.clear();
        for (index, twig) in self.forest.twigs.iter().enumerate() {
            let missing = span.least.saturating_sub(twig.steps);
            if twig.steps < span.most && missing <= room && !self.forest.is_sink(index) {
                let least = missing.max(goal.steps_from(twig.arc));
                if least <= room.min(span.most - twig.steps) && graph.successors(twig.arc).iter().any(|&arc| is_open(arc)) {
                    self.forks.push((least, index as u32));
                }
            }
        }
    }
}
