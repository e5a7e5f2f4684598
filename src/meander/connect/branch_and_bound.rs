//! Branch and bound over the waveguides, for lengths near the most that fits. Complete.
//!
//! A set of waveguides that is balanced at every coupler and hangs together is one path: where two
//! of its loops meet, switching the coupler joins them. So the search decides only which waveguides
//! are used, and the capacity bound prunes it.

use super::capacity::Network;
use super::workspace::Workspace;
use crate::mesh::{ArcId, Graph};
use crate::search::{Answer, Budget, Ends, Proof, Span};
use crate::support::random::Random;

const UNREACHED: u32 = u32::MAX / 4;

#[derive(Clone, Copy)]
struct Decision {
    waveguide: usize,
    is_used: bool,
    is_second_choice: bool,
    /// The length of the trail before it.
    mark: usize,
}

#[derive(Default)]
pub(crate) struct BranchAndBound {
    network: Network,
    /// The steps of the path's last arc, which is no part of the network.
    last: u32,
    /// The fixed waveguides, in order.
    trail: Vec<usize>,
    decisions: Vec<Decision>,
    /// Whether the current flow has been traced, and is yet to be branched on.
    is_paused: bool,
    /// For each junction, its distance from the source and to the sink.
    distances: [Vec<u32>; 2],
    queue: Vec<u32>,
    /// For each waveguide, the piece of the current flow that it belongs to, or 0.
    pieces: Vec<u32>,
    stack: Vec<usize>,
}

impl BranchAndBound {
    /// Starts a search between `ends`, which some walk must join. What it finds is the capacity
    /// bound, in steps.
    pub(crate) fn start(
        &mut self,
        graph: &Graph,
        ends: Ends,
        is_free: impl Fn(ArcId) -> bool,
        budget: &mut Budget,
    ) -> Answer<u32> {
        self.trail.clear();
        self.decisions.clear();
        self.is_paused = false;
        self.last = graph.steps.of(ends.to);
        let flows = self.network.build(graph, &[ends], is_free, budget)
            && self.drop_unreachable(Span::ANY, budget)
            && self.network.balance(budget);
        match flows {
            _ if budget.is_spent() => Answer::Open,
            true => Answer::Found(self.network.flow / 2 + self.last),
            false => Answer::Refuted(Proof::CutOff),
        }
    }

    /// Goes on to the next path that has `steps`, or that comes from a flow not seen before, and
    /// leaves it in `path`. If its length is wrong, it may be worth mending.
    pub(crate) fn next(
        &mut self,
        Workspace { graph, rng, .. }: &mut Workspace<'_>,
        ends: Ends,
        steps: Span,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        loop {
            let mut choice = None;
            if std::mem::take(&mut self.is_paused) {
                choice = self.bridge().or_else(|| self.undecided());
            } else if self.tighten(steps, budget) {
                choice = self
                    .network
                    .half_used()
                    .map(|waveguide| (waveguide, rng.one_in(2)));
                if choice.is_none() {
                    self.trace(ends, path);
                    self.is_paused = true;
                    if steps.contains(graph.steps.along(path))
                        || self
                            .decisions
                            .last()
                            .is_none_or(|last| !last.is_second_choice)
                    {
                        return Answer::Found(());
                    }
                    continue;
                }
            }
            if budget.is_spent() {
                return Answer::Open;
            }
            let first = |(waveguide, is_used)| Decision {
                waveguide,
                is_used,
                is_second_choice: false,
                mark: self.trail.len(),
            };
            let Some(decision) = choice.map(first).or_else(|| self.backtrack()) else {
                return Answer::Refuted(Proof::Exhausted);
            };
            self.decisions.push(decision);
            self.fix(decision.waveguide, decision.is_used);
        }
    }

    fn fix(&mut self, waveguide: usize, is_used: bool) {
        self.network.fix(waveguide, is_used);
        self.trail.push(waveguide);
    }

    /// Undoes decisions back to one with a choice left, and returns that choice.
    fn backtrack(&mut self) -> Option<Decision> {
        let last = std::iter::from_fn(|| self.decisions.pop())
            .find(|decision| !decision.is_second_choice)?;
        self.trail
            .drain(last.mark..)
            .for_each(|waveguide| self.network.unfix(waveguide));
        Some(Decision {
            is_used: !last.is_used,
            is_second_choice: true,
            ..last
        })
    }

    fn waveguides(&self) -> std::ops::Range<usize> {
        0..self.network.edges.len() / 2
    }

    /// Fixes what the decisions imply. `false` if they leave no path of `steps`.
    fn tighten(&mut self, steps: Span, budget: &mut Budget) -> bool {
        let needed = 2 * steps.least.saturating_sub(self.last);
        let holds_enough = |network: &mut Network, budget: &mut Budget| {
            network.balance(budget) && network.flow >= needed
        };
        if !(holds_enough(&mut self.network, budget)
            && self.drop_unreachable(steps, budget)
            && holds_enough(&mut self.network, budget))
        {
            return false;
        }
        let slack = i64::from(self.network.flow - needed);
        let mut fixed_steps = self.last;
        for waveguide in self.waveguides() {
            let [there, back] = [0, 1].map(|side| self.network.edges[2 * waveguide + side]);
            let loss = (self.network.reduced_cost(2 * waveguide)
                + self.network.reduced_cost(2 * waveguide + 1))
            .abs();
            if !there.is_fixed && there.flows == back.flows && loss > slack {
                self.fix(waveguide, there.flows);
            }
            fixed_steps += there.steps * u32::from(there.is_fixed && there.flows);
        }
        fixed_steps <= steps.most
    }

    /// Rules out the waveguides that lie on no walk of `steps`.
    /// `false` if one of them must be used.
    fn drop_unreachable(&mut self, steps: Span, budget: &mut Budget) -> bool {
        let Network {
            edges,
            junctions,
            ends,
            ..
        } = &self.network;
        for (distances, (start, forward)) in self
            .distances
            .iter_mut()
            .zip([(ends.0, true), (ends.1, false)])
        {
            distances.clear();
            distances.resize(junctions.len(), UNREACHED);
            distances[start as usize] = 0;
            self.queue.clear();
            self.queue.push(start);
            let mut next = 0;
            while let Some(&at) = self.queue.get(next) {
                if !budget.push() {
                    return false;
                }
                next += 1;
                let junction = &junctions[at as usize];
                for edge in if forward {
                    junction.leaving
                } else {
                    junction.entering
                }
                .iter()
                .map(|edge| edges[edge])
                {
                    let beyond = if forward { edge.head } else { edge.tail };
                    let distance = distances[at as usize] + edge.steps;
                    if (edge.flows || !edge.is_fixed) && distance < distances[beyond as usize] {
                        distances[beyond as usize] = distance;
                        self.queue.push(beyond);
                    }
                }
            }
        }
        for waveguide in self.waveguides() {
            let both = [0, 1].map(|side| self.network.edges[2 * waveguide + side]);
            let via = both.map(|edge| {
                let round_it =
                    self.distances[0][edge.tail as usize] + self.distances[1][edge.head as usize];
                round_it + edge.steps + self.last
            });
            if via[0].min(via[1]) > steps.most {
                if !both[0].is_fixed {
                    self.fix(waveguide, false);
                } else if both[0].flows {
                    return false;
                }
            }
        }
        true
    }

    /// Strings the piece of the flow that touches the link's ends into one path (Hierholzer's
    /// method).
    fn trace(&mut self, link: Ends, path: &mut Vec<ArcId>) {
        self.pieces.clear();
        self.pieces.resize(self.waveguides().len(), 0);
        path.clear();
        path.push(link.to);
        self.walk_piece(1, self.network.ends.0, |arc| path.push(arc));
        path.push(link.from);
        path.reverse();
    }

    /// Marks the used waveguides that hang together with `start`, and reports their arcs last to
    /// first.
    fn walk_piece(&mut self, piece: u32, start: u32, mut report: impl FnMut(ArcId)) {
        let Network {
            edges, junctions, ..
        } = &self.network;
        self.stack.clear();
        loop {
            let at = self.stack.last().map_or(start, |&edge| edges[edge].head);
            if let Some(edge) = junctions[at as usize]
                .leaving
                .iter()
                .find(|&edge| edges[edge].flows && self.pieces[edge / 2] == 0)
            {
                self.pieces[edge / 2] = piece;
                self.stack.push(edge);
            } else if let Some(edge) = self.stack.pop() {
                report(edges[edge].arc);
            } else {
                break;
            }
        }
    }

    /// If the flow falls into pieces, a waveguide that could tie in the piece with the fewest such.
    fn bridge(&mut self) -> Option<(usize, bool)> {
        let mut count = 1;
        for waveguide in self.waveguides() {
            if self.network.edges[2 * waveguide].flows && self.pieces[waveguide] == 0 {
                count += 1;
                self.walk_piece(count, self.network.edges[2 * waveguide].tail, |_| {});
            }
        }
        let Network {
            edges, junctions, ..
        } = &self.network;
        let mut bridges = vec![
            (0, 0);
            if count > 1 {
                count as usize + 1
            } else {
                return None;
            }
        ];
        for (index, edge) in edges
            .iter()
            .enumerate()
            .filter(|(_, edge)| !edge.flows && !edge.is_fixed)
        {
            for piece in junctions[edge.tail as usize]
                .leaving
                .iter()
                .map(|beside| self.pieces[beside / 2] as usize)
            {
                bridges[piece] = (bridges[piece].0 + 1, index / 2);
            }
        }
        bridges[1..]
            .iter()
            .filter(|(ways, _)| *ways > 0)
            .min()
            .map(|&(_, waveguide)| (waveguide, true))
    }

    /// Any open waveguide, to be set against the current flow first.
    fn undecided(&self) -> Option<(usize, bool)> {
        let open = |flows: bool| {
            self.network
                .edges
                .chunks(2)
                .position(|both| !both[0].is_fixed && both[0].flows == flows)
        };
        open(true)
            .map(|waveguide| (waveguide, false))
            .or_else(|| open(false).map(|waveguide| (waveguide, true)))
    }
}
