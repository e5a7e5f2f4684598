//! Branch and bound over the waveguides. The search is complete, and is meant for lengths close to
//! the maximum that fits on the chip.
//!
//! Suppose that a set of waveguides is connected, and that each coupler has equally many of them at
//! its two ends. Such a set can always be turned into a single path, because two loops that meet at
//! a coupler can be joined by switching that coupler. So the search only has to decide which
//! waveguides are used. The capacity bound prunes the search.

use std::ops::Range;

use super::capacity::{FlowEdge, FlowNetwork};
use super::link::Link;
use crate::mesh::{ArcId, Graph};
use crate::search::{Answer, Budget, Ends, Proof, Span};
use crate::support::random::Random;

const UNREACHED: u32 = u32::MAX / 4;
/// The label of a waveguide that carries no flow, or has not been walked yet.
const NO_PIECE: u32 = 0;
/// The label of the piece of flow that connects the link's two ends. Disconnected loops get higher
/// labels.
const PATH_PIECE: u32 = 1;

/// A decision on whether the path must use a given waveguide.
#[derive(Clone, Copy)]
struct WaveguideChoice {
    waveguide: usize,
    is_used: bool,
}

/// A branch that the search has taken.
#[derive(Clone, Copy)]
struct TakenChoice {
    branch: WaveguideChoice,
    /// Whether the opposite branch has been searched already.
    is_second_choice: bool,
    /// The length of the search's undo list, `trail`, before this choice was made.
    mark: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    FromSource,
    ToSink,
}

#[derive(Default)]
pub(in crate::meander) struct BranchAndBound {
    network: FlowNetwork,
    /// The number of steps in the path's last arc. That arc is not part of the network.
    last_steps: u32,
    /// The waveguides that are fixed as used or unused, in the order in which they were fixed.
    trail: Vec<usize>,
    decisions: Vec<TakenChoice>,
    /// Whether the search has traced a path from the current flow, but has not yet branched on that
    /// flow.
    is_traced: bool,
    /// Two tables, indexed by `Direction`. One holds the number of steps from the source to each
    /// junction. The other holds the number of steps from each junction to the sink.
    distances: [Vec<u32>; 2],
    queue: Vec<u32>,
    /// For each waveguide, the label of the connected piece of flow that contains the waveguide.
    pieces: Vec<u32>,
    stack: Vec<usize>,
}

impl BranchAndBound {
    /// Starts a search between `ends`. Returns the capacity bound, which is an upper bound on the
    /// number of steps in any path.
    pub(super) fn start(
        &mut self,
        graph: &Graph,
        ends: Ends,
        is_free: impl Fn(ArcId) -> bool,
        budget: &mut Budget,
    ) -> Answer<u32> {
        if graph.successors(ends.from).is_empty() || graph.predecessors(ends.to).next().is_none() {
            return Answer::Refuted(Proof::CutOff);
        }
        self.trail.clear();
        self.decisions.clear();
        self.is_traced = false;
        self.last_steps = graph.steps.of(ends.to);
        let has_flow = self.network.build(graph, &[ends], is_free, budget)
            && self.drop_unreachable(Span::ANY, budget)
            && self.network.balance(budget);
        if budget.is_spent() {
            Answer::Open
        } else if has_flow {
            Answer::Found(self.network.flow / 2 + self.last_steps)
        } else {
            Answer::Refuted(Proof::CutOff)
        }
    }

    /// Continues the search until it finds a candidate path, and stores that path in `path`. A path
    /// is a candidate if it has the number of steps that `link` requires. Any path from a new flow
    /// is also a candidate, because growth may bring it to the required length.
    pub(super) fn next(
        &mut self,
        graph: &Graph,
        link: Link,
        rng: &mut impl Random,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        loop {
            let branch = if std::mem::take(&mut self.is_traced) {
                self.bridge().or_else(|| self.against_the_flow())
            } else if !self.propagate(link.steps, budget) {
                None
            } else if let Some(waveguide) = self.network.half_used() {
                let is_used = rng.one_in(2);
                Some(WaveguideChoice { waveguide, is_used })
            } else {
                self.trace(link.ends(), path);
                // The first branch of a decision always changes the flow. The second branch may
                // keep a flow that was already traced, so its path does not count as new.
                let is_new = self.decisions.last().is_none_or(|it| !it.is_second_choice);
                if is_new || link.steps.contains(graph.steps.along(path)) {
                    return Answer::Found(());
                }
                continue;
            };
            if budget.is_spent() {
                return Answer::Open;
            }
            let first_choice = branch.map(|branch| TakenChoice {
                branch,
                is_second_choice: false,
                mark: self.trail.len(),
            });
            let Some(decision) = first_choice.or_else(|| self.backtrack()) else {
                return Answer::Refuted(Proof::Exhausted);
            };
            self.decisions.push(decision);
            self.fix(decision.branch.waveguide, decision.branch.is_used);
        }
    }

    fn fix(&mut self, waveguide: usize, is_used: bool) {
        self.network.fix(waveguide, is_used);
        self.trail.push(waveguide);
    }

    /// Undoes decisions, newest first, until it finds one whose other branch has not been tried.
    /// Returns that other branch.
    fn backtrack(&mut self) -> Option<TakenChoice> {
        let mut last = self.decisions.pop()?;
        while last.is_second_choice {
            last = self.decisions.pop()?;
        }
        for waveguide in self.trail.drain(last.mark..) {
            self.network.unfix(waveguide);
        }
        last.branch.is_used = !last.branch.is_used;
        last.is_second_choice = true;
        Some(last)
    }

    fn waveguides(&self) -> Range<usize> {
        0..self.network.edges.len() / 2
    }

    /// Marks waveguides as used or unused wherever the decisions so far force it. Returns `false`
    /// if those decisions rule out every path whose length is in the range `steps`, or if a limit
    /// is reached.
    fn propagate(&mut self, steps: Span, budget: &mut Budget) -> bool {
        let needed = 2 * steps.least.saturating_sub(self.last_steps);
        let holds_enough = |network: &mut FlowNetwork, budget: &mut Budget| {
            network.balance(budget) && network.flow >= needed
        };
        if !(holds_enough(&mut self.network, budget)
            && self.drop_unreachable(steps, budget)
            && holds_enough(&mut self.network, budget))
        {
            return false;
        }
        let spare_flow = i64::from(self.network.flow - needed);
        let mut fixed_steps = self.last_steps;
        for waveguide in self.waveguides() {
            let [there, back] = self.network.edges_of(waveguide);
            // Switching this waveguide between used and unused would reduce the flow by at least
            // this much.
            let loss = self.network.reduced_cost(2 * waveguide)
                + self.network.reduced_cost(2 * waveguide + 1);
            if !there.is_fixed && there.flows == back.flows && loss.abs() > spare_flow {
                self.fix(waveguide, there.flows);
            }
            fixed_steps += there.steps * u32::from(there.is_fixed && there.flows);
        }
        fixed_steps <= steps.most
    }

    /// Rules out a waveguide if every walk through it is longer than `steps` allows. Returns
    /// `false` if the search has already decided to use such a waveguide, or if a limit is reached.
    fn drop_unreachable(&mut self, steps: Span, budget: &mut Budget) -> bool {
        if !self.measure(Direction::FromSource, budget) || !self.measure(Direction::ToSink, budget)
        {
            return false;
        }
        for waveguide in self.waveguides() {
            let [there, back] = self.network.edges_of(waveguide);
            if self.steps_through(there).min(self.steps_through(back)) <= steps.most {
                continue;
            }
            if !there.is_fixed {
                self.fix(waveguide, false);
            } else if there.flows {
                return false;
            }
        }
        true
    }

    /// The fewest steps in which a walk can go from the source to the sink by way of `edge`.
    fn steps_through(&self, edge: FlowEdge) -> u32 {
        let [from_source, to_sink] = &self.distances;
        from_source[edge.tail as usize] + edge.steps + to_sink[edge.head as usize] + self.last_steps
    }

    /// Computes each junction's distance from the source or to the sink, depending on `direction`.
    /// Edges that have been ruled out are not used. Returns `false` if a limit is reached.
    fn measure(&mut self, direction: Direction, budget: &mut Budget) -> bool {
        let network = &self.network;
        let is_forward = direction == Direction::FromSource;
        let start = if is_forward {
            network.source
        } else {
            network.sink
        };
        let distances = &mut self.distances[direction as usize];
        distances.clear();
        distances.resize(network.junctions.len(), UNREACHED);
        distances[start as usize] = 0;
        self.queue.clear();
        self.queue.push(start);
        let mut next = 0;
        while let Some(&at) = self.queue.get(next) {
            if !budget.push() {
                return false;
            }
            next += 1;
            let junction = &network.junctions[at as usize];
            let edges = if is_forward {
                junction.leaving
            } else {
                junction.entering
            };
            for edge in edges.iter().map(|edge| network.edges[edge]) {
                let beyond = if is_forward { edge.head } else { edge.tail };
                let distance = distances[at as usize] + edge.steps;
                if (edge.flows || !edge.is_fixed) && distance < distances[beyond as usize] {
                    distances[beyond as usize] = distance;
                    self.queue.push(beyond);
                }
            }
        }
        true
    }

    /// Builds a path between `ends` that uses all the flow connected to the source, by Hierholzer's
    /// method.
    fn trace(&mut self, ends: Ends, path: &mut Vec<ArcId>) {
        self.pieces.clear();
        self.pieces.resize(self.waveguides().len(), NO_PIECE);
        path.clear();
        path.push(ends.to);
        self.walk_piece(PATH_PIECE, self.network.source, |arc| path.push(arc));
        path.push(ends.from);
        path.reverse();
        self.is_traced = true;
    }

    /// Walks the piece of the flow that contains the junction `start`, and labels its waveguides
    /// with `piece`. Calls `report` for each arc of the walk, in reverse order.
    fn walk_piece(&mut self, piece: u32, start: u32, mut report: impl FnMut(ArcId)) {
        let edges = &self.network.edges;
        self.stack.clear();
        loop {
            let at = self.stack.last().map_or(start, |&edge| edges[edge].head);
            let leaving = self.network.junctions[at as usize].leaving;
            let is_unwalked =
                |&edge: &usize| edges[edge].flows && self.pieces[edge / 2] == NO_PIECE;
            if let Some(edge) = leaving.iter().find(is_unwalked) {
                self.pieces[edge / 2] = piece;
                self.stack.push(edge);
            } else if let Some(edge) = self.stack.pop() {
                report(edges[edge].arc);
            } else {
                break;
            }
        }
    }

    /// Labels each loop of flow that is disconnected from the traced path. Labels are consecutive
    /// integers, and the highest label in use is returned.
    fn number_loose_pieces(&mut self) -> u32 {
        let mut last_piece = PATH_PIECE;
        for waveguide in self.waveguides() {
            let [edge, _] = self.network.edges_of(waveguide);
            if edge.flows && self.pieces[waveguide] == NO_PIECE {
                last_piece += 1;
                self.walk_piece(last_piece, edge.tail, |_| {});
            }
        }
        last_piece
    }

    /// If the flow has several disconnected pieces, chooses an unused waveguide that could help to
    /// join them. The waveguide comes from the piece that has the fewest waveguides to choose from.
    fn bridge(&mut self) -> Option<WaveguideChoice> {
        /// The undecided waveguides that leave one piece of the flow. Only their count and the last
        /// one found are stored.
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
        struct Bridges {
            count: u32,
            waveguide: usize,
        }

        let last_piece = self.number_loose_pieces();
        if last_piece == PATH_PIECE {
            return None;
        }
        let mut bridges = vec![Bridges::default(); last_piece as usize + 1];
        for (index, edge) in self.network.edges.iter().enumerate() {
            if edge.flows || edge.is_fixed {
                continue;
            }
            for beside in self.network.junctions[edge.tail as usize].leaving.iter() {
                let of_piece = &mut bridges[self.pieces[beside / 2] as usize];
                of_piece.count += 1;
                of_piece.waveguide = index / 2;
            }
        }
        let of_pieces = bridges[PATH_PIECE as usize..].iter();
        let fewest = of_pieces.filter(|it| it.count > 0).min()?;
        Some(WaveguideChoice {
            waveguide: fewest.waveguide,
            is_used: true,
        })
    }

    /// Chooses any undecided waveguide, and decides it the opposite way to the current flow. For
    /// example, a waveguide that carries flow is ruled out.
    fn against_the_flow(&self) -> Option<WaveguideChoice> {
        let flip_one_that = |flows: bool| {
            let mut waveguides = self.network.edges.chunks(2);
            let waveguide = waveguides.position(|it| !it[0].is_fixed && it[0].flows == flows)?;
            let is_used = !flows;
            Some(WaveguideChoice { waveguide, is_used })
        };
        flip_one_that(true).or_else(|| flip_one_that(false))
    }
}
