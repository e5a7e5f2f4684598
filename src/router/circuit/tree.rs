//! A net with several sinks: built, mended and shortened by cutting a piece out and joining what comes loose.

use super::forest::{Forest, Twig};
use super::negotiate::State;
use crate::dice::Dice;
use crate::mesh::{ArcId, Graph, Spot};
use crate::problem::NetPins;
use crate::search::Budget;
use crate::search::meander::{Growth, Link, Meander, Probe, Span, inner, steps_of};

/// Up to this many steps beyond the lattice's distance, a branch is searched for directly.
const DIRECT_SLACK: u32 = 20;
const FORKS_TRIED: usize = 10;
const DEEPEST_PORCH: usize = 8;
/// Eight times as many gain under 1% of wire length.
const MOVES_PER_SINK: u64 = 300;

#[derive(Clone)]
pub(super) struct Tree {
    pub(super) forest: Forest,
    /// Turns in a row that left a piece loose.
    failures: usize,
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
        budget.charge(self.forest.twigs.len() as u64);
        let stem = meander.dice.below(2) as u32 * 4;
        self.forest.cut(&mut meander.board, stem, |twig, board| board.net_on(twig.arc) != Some(net));
        self.order_roots(meander, 0);
        // The cheapest branches hug the sinks and can wall them in, so failures make it keep further off.
        let depth = meander.dice.below(1 + (2 * self.failures).min(DEEPEST_PORCH));
        let mut porches: Vec<_> =
            self.roots.iter().map(|&(_, root)| self.reserve_porch(graph, meander, root, depth)).collect();
        while let Some(((_, root), porch)) = self.roots.pop().zip(porches.pop()) {
            meander.board.release(&porch, net);
            let skip = meander.dice.below(1 + self.failures.min(4));
            let is_joined = self.join(graph, meander, root, u32::MAX, skip, budget)
                || self.join_round_walls(graph, meander, root, skip, budget)
                || may_evict && self.force(graph, meander, root, budget);
            if !is_joined {
                porches.iter().for_each(|porch| meander.board.release(porch, net));
                self.failures += 1;
                let reach = meander.dice.below(1 + self.failures);
                let radius = 3 + meander.dice.below(4 + reach) as u32;
                self.cut_round(meander, self.forest.twigs[root].spot, radius);
                return State::Broken;
            }
        }
        self.failures = 0;
        State::Done
    }

    /// Holds up to `depth` free arcs that lead to `root` from the middle of the mesh, so that no branch walls it in.
    fn reserve_porch(&self, graph: &Graph, meander: &mut Meander, root: usize, depth: usize) -> Vec<ArcId> {
        let middle = graph.spot(ArcId(graph.arc_count() as u32 / 2));
        let mut at = self.forest.twigs[root].arc;
        let step = |_| {
            let open = graph.predecessors(at).filter(|&arc| meander.board.is_free(arc));
            at = open.min_by_key(|&arc| {
                graph.predecessors(arc).next().map_or(u32::MAX, |before| graph.spot(before).spacing(middle))
            })?;
            meander.board.take(&[at], self.forest.net);
            Some(at)
        };
        (0..depth).map_while(step).collect()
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
        let moves = u64::from(effort) * MOVES_PER_SINK * self.forest.sink_count().min(24) as u64;
        let (mut best, mut current) = (self.forest.twigs.clone(), self.forest.twigs.clone());
        for done in 0..moves {
            if best.len() <= self.forest.least_twigs() || !budget.push() {
                break;
            }
            // A move reads the whole tree, however little it searches.
            budget.charge(current.len() as u64 / 4);
            // The chance in percent of allowing each further twig falls as the moves run out.
            let heat = 50 - 45 * done / moves;
            let most = current.len() + (0..).take_while(|_| (meander.dice.below(100) as u64) < heat).count();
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
        let among = if meander.dice.one_in(2) { self.forest.twigs.len() } else { 1 + self.forest.sink_count() };
        let centre = self.forest.twigs[1 + meander.dice.below(among - 1)].spot;
        let radius = 1 + meander.dice.below(7) as u32;
        self.cut_round(meander, centre, radius);
        self.order_roots(meander, 8);
        while let Some((_, root)) = self.roots.pop() {
            let Some(room) = (most + 1).checked_sub(self.forest.twigs.len()) else { return false };
            let skip = if meander.dice.one_in(4) { meander.dice.below(6) } else { 0 };
            if !self.join(graph, meander, root, room as u32, skip, budget) {
                return false;
            }
        }
        self.forest.twigs.len() <= most
    }

    fn cut_round(&mut self, meander: &mut Meander, centre: Spot, radius: u32) {
        let stem = if meander.dice.one_in(3) { 0 } else { meander.dice.below(16) as u32 };
        self.forest.cut(&mut meander.board, stem, |twig, _| twig.spot.spacing(centre) <= radius);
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

    /// Joins `root` through free space by at most `room` new steps, trusting the lattice's distances.
    fn join(
        &mut self,
        graph: &Graph,
        meander: &mut Meander,
        root: usize,
        room: u32,
        skip: usize,
        budget: &mut Budget,
    ) -> bool {
        let to = self.forest.twigs[root].arc;
        let goal = graph.goal(to);
        let has_way_out = |arc| graph.successors(arc).iter().any(|&next| next == to || meander.board.is_free(next));
        self.list_forks(root, room, |arc| has_way_out(arc).then(|| goal.steps_from(arc)));
        self.try_forks(graph, meander, root, skip, |meander, link, nodes| meander.probe(graph, link, nodes, 0, budget))
    }

    /// Joins `root` by the true distances through the free space, looking twice as far each time.
    fn join_round_walls(
        &mut self,
        graph: &Graph,
        meander: &mut Meander,
        root: usize,
        skip: usize,
        budget: &mut Budget,
    ) -> bool {
        let (to, most) = (self.forest.twigs[root].arc, self.forest.span(root).most);
        let (mut room, mut reached) = (8, 0);
        while room < 2 * most.min(graph.capacity() as u32) && !budget.is_spent() {
            room *= 2;
            let reached_before = std::mem::replace(&mut reached, meander.aim(graph, to, room, budget));
            self.list_forks(root, room, |arc| meander.distances.steps_from(arc));
            let search = |meander: &mut Meander, link: Link, nodes| match meander.distances.steps_from(link.from) {
                Some(distance) if link.steps.least <= distance + DIRECT_SLACK => {
                    meander.probe_aimed(graph, link, 2 * nodes, budget)
                }
                _ => budget.within(20 * nodes, |budget| meander.route_and_grow(graph, link, budget)),
            };
            if self.try_forks(graph, meander, root, skip, search) {
                return true;
            } else if reached == reached_before && reached < room as usize {
                break;
            }
        }
        false
    }

    /// Runs `search` from the cheapest of the listed forks after passing over `skip`, and keeps the first branch.
    fn try_forks(
        &mut self,
        graph: &Graph,
        meander: &mut Meander,
        root: usize,
        skip: usize,
        mut search: impl FnMut(&mut Meander, Link, u64) -> Probe,
    ) -> bool {
        let (to, span) = (self.forest.twigs[root].arc, self.forest.span(root));
        let skip = skip.min(self.forks.len() / 2);
        for turn in 0..skip + FORKS_TRIED {
            let Some((index, _)) = self.forks.iter().enumerate().min_by_key(|(_, fork)| fork.0) else { break };
            let (least, fork) = self.forks.swap_remove(index);
            let Twig { arc: from, steps: behind, .. } = self.forest.twigs[fork as usize];
            let steps = Span { least, most: (span.most - behind).min(least + 6) };
            let link = Link { net: self.forest.net, from, to, steps };
            if turn >= skip && search(meander, link, 20 + 2 * u64::from(least)) == Probe::Found {
                self.forest.join(graph, fork as usize, meander.found(), root);
                return true;
            }
        }
        false
    }

    /// Joins `root` by the cheapest way through other nets.
    fn force(&mut self, graph: &Graph, meander: &mut Meander, root: usize, budget: &mut Budget) -> bool {
        let (net, to, span) = (self.forest.net, self.forest.twigs[root].arc, self.forest.span(root));
        let goal = graph.goal(to);
        self.list_forks(root, u32::MAX, |arc| Some(goal.steps_from(arc)));
        let twigs = self.forks.iter().map(|&(_, fork)| self.forest.twigs[fork as usize]);
        let starts: Vec<_> = twigs.map(|twig| (twig.arc, twig.steps)).collect();
        let detour = starts.iter().map(|&(arc, steps)| span.least.saturating_sub(steps + goal.steps_from(arc))).min();
        let is_direct = detour.is_some_and(|detour| detour <= DIRECT_SLACK);
        let (steps, mut path) = (if is_direct { span } else { Span { least: 0, ..span } }, Vec::new());
        if !budget.within(50_000, |budget| meander.cheapest(graph, (net, &starts, to), steps, &mut path, budget)) {
            return false;
        }
        let Some((&(_, fork), &(_, behind))) = self.forks.iter().zip(&starts).find(|(_, start)| start.0 == path[0])
        else {
            return false;
        };
        let steps = Span { least: span.least.saturating_sub(behind), most: span.most - behind };
        let growth = Growth { net, steps, patience: 1, allowance: 0 };
        meander.board.take(inner(&path), net);
        while !meander.grow(graph, &mut path, growth, budget) && meander.encroach(graph, &mut path, growth, budget) {}
        let fits = steps.contains(steps_of(&path));
        if fits {
            self.forest.join(graph, fork as usize, inner(&path).iter().copied(), root);
        } else {
            meander.board.release(inner(&path), net);
        }
        fits
    }

    /// Lists the twigs from which `root` may be reached in time by at most `room` steps, going by `distance`.
    fn list_forks(&mut self, root: usize, room: u32, distance: impl Fn(ArcId) -> Option<u32>) {
        let (spot, span) = (self.forest.twigs[root].spot, self.forest.span(root));
        self.forks.clear();
        for (index, twig) in self.forest.twigs.iter().enumerate() {
            let missing = span.least.saturating_sub(twig.steps);
            let most = room.min(span.most.saturating_sub(twig.steps));
            if missing.max(twig.spot.spacing(spot)).max(1) <= most && !self.forest.is_sink(index) {
                let least = distance(twig.arc).map(|distance| distance.max(missing));
                self.forks.extend(least.filter(|&least| least <= most).map(|least| (least, index as u32)));
            }
        }
    }
}
