//! Nets that grow from both of their pins, and the reason for each move. Each growing end is called
//! a tip. The two tips of a net are called partners.

use std::ops::{BitOr, BitOrAssign};

use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths};
use crate::search::{Ends, Span, Stamped};

/// A set of tips, with one bit for each. Net `n` has the tip `2n`, which grows from its source, and
/// the tip `2n + 1`, which grows backwards from its sink.
pub(super) type TipSet = u64;
/// The most nets whose tips fit in a `TipSet`.
pub(super) const MOST_NETS: usize = TipSet::BITS as usize / 2;
/// The most choices that fit in a `Reason`, and so the greatest depth of the search.
pub(super) const MOST_CHOICES: u32 = u128::BITS;

/// The choices and pins that together cause a move or a dead end.
#[derive(Clone, Copy, Default)]
pub(super) struct Reason {
    /// The choices that are part of this reason, with one bit for each depth of the search.
    pub(super) choices: u128,
    /// The tips whose pins are part of this reason.
    pub(super) pins: TipSet,
}

impl Reason {
    /// A reason that contains just one choice: the choice that was made at `depth`.
    pub(super) fn choice_at(depth: u32) -> Self {
        Self {
            choices: 1 << depth,
            pins: 0,
        }
    }

    pub(super) fn has_choice_at(self, depth: u32) -> bool {
        self.choices & (1 << depth) != 0
    }

    pub(super) fn without_choice_at(self, depth: u32) -> Self {
        Self {
            choices: self.choices & !(1 << depth),
            ..self
        }
    }
}

impl BitOr for Reason {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            choices: self.choices | other.choices,
            pins: self.pins | other.pins,
        }
    }
}

impl BitOrAssign for Reason {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

/// The growing end of one half of a net.
#[derive(Clone, Copy)]
pub(super) struct Tip {
    pub(super) arc: ArcId,
    /// The sum of the steps of the arcs that this tip has added. The tip's pin is not included.
    steps: u32,
    pub(super) reason: Reason,
    /// Whether this tip has met the other tip of its net.
    pub(super) is_joined: bool,
}

/// One move of a tip onto an arc, with the tip's earlier state so that the move can be undone.
struct TipStep {
    tip: usize,
    before: Tip,
    arc: ArcId,
    reason: Reason,
}

/// The arcs to which a tip can move. If fewer than two moves are possible, a `Reason` explains why.
pub(super) enum Ways {
    Neither(Reason),
    One(ArcId, Reason),
    Both,
}

/// All tips, and the trail of moves that brought them where they are.
#[derive(Default)]
pub(super) struct Tips {
    pub(super) tips: Vec<Tip>,
    /// For each net, the allowed range for the number of steps in its path.
    spans: Vec<Span>,
    /// Every move so far, in order. The list starts with one move for each tip, which puts the tip
    /// on its pin. So `steps[tip]` holds that tip's pin.
    steps: Vec<TipStep>,
    /// For each waveguide, the index of the move that took it. An entry is stale once its move is
    /// undone.
    taken_by: Stamped<u32>,
}

/// The tip at the other end of the same net.
fn partner(tip: usize) -> usize {
    tip ^ 1
}

/// The two tips of `net`.
pub(super) fn tips_of(net: usize) -> TipSet {
    0b11 << (2 * net)
}

impl Tips {
    /// Puts a tip on each pin of `nets`. Each net must have one sink.
    pub(super) fn start<'a>(&mut self, graph: &Graph, nets: impl Iterator<Item = &'a NetPins>) {
        self.taken_by.reset(graph.arc_count() / 2);
        self.steps.clear();
        self.tips.clear();
        self.spans.clear();
        for net in nets {
            let ends = Ends::of_line(net);
            self.spans
                .push(ends.steps(graph, net.sinks[0].length).unwrap_or(Span::ANY));
            for arc in [ends.from, ends.to.opposite()] {
                let tip = self.tips.len();
                let reason = Reason {
                    choices: 0,
                    pins: 1 << tip,
                };
                self.tips.push(Tip {
                    arc,
                    steps: 0,
                    reason,
                    is_joined: ends.from == ends.to,
                });
                self.record(tip, arc, reason);
            }
        }
    }

    pub(super) fn all(&self) -> TipSet {
        TipSet::MAX >> (TipSet::BITS as usize - self.tips.len())
    }

    /// The current position in the list of moves. Pass the position to `undo_to` to undo all later
    /// moves.
    pub(super) fn mark(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn undo_to(&mut self, mark: usize) {
        debug_assert!(mark >= self.tips.len(), "the tips stay on their pins");
        for TipStep { tip, before, .. } in self.steps.drain(mark..).rev() {
            self.tips[tip] = before;
            self.tips[partner(tip)].is_joined = false;
        }
    }

    /// The arc that `tip` must reach to meet the other tip of its net.
    pub(super) fn target(&self, tip: usize) -> ArcId {
        self.tips[partner(tip)].arc.opposite()
    }

    /// The pin at the opposite end of this tip's net. The pin's arc points in the direction in
    /// which `tip` grows.
    fn far_pin(&self, tip: usize) -> ArcId {
        self.steps[partner(tip)].arc.opposite()
    }

    /// The total number of steps taken by `tip` and by the other tip of its net.
    fn taken(&self, tip: usize) -> u32 {
        self.tips[tip].steps + self.tips[partner(tip)].steps
    }

    /// Whether the net of `tip` would reach its minimum length if `more` were added to its step
    /// count.
    pub(super) fn is_long_enough(&self, tip: usize, more: u32) -> bool {
        self.taken(tip) + more >= self.spans[tip / 2].least
    }

    /// The move that took the waveguide of `arc`, or `None` if the waveguide is free.
    fn holder(&self, arc: ArcId) -> Option<&TipStep> {
        let step = self
            .steps
            .get(self.taken_by.get(arc.waveguide())? as usize)?;
        (step.arc.waveguide() == arc.waveguide()).then_some(step)
    }

    #[inline]
    pub(super) fn ways(&self, graph: &Graph, tip: usize) -> Ways {
        let mut reason = self.tips[tip].reason;
        let mut open = None;
        for &arc in graph.successors(self.tips[tip].arc) {
            match self.obstacle(graph, tip, arc) {
                Some(why) => reason |= why,
                None if open.is_some() => return Ways::Both,
                None => open = Some(arc),
            }
        }
        open.map_or(Ways::Neither(reason), |arc| Ways::One(arc, reason))
    }

    /// The reason why `tip` cannot move to `arc`, or `None` if the move is possible. The result
    /// does not include the choices that brought the tip to its current position.
    #[inline]
    fn obstacle(&self, graph: &Graph, tip: usize, arc: ArcId) -> Option<Reason> {
        let span = self.spans[tip / 2];
        let of_sink = graph.steps.of(self.steps[tip | 1].arc);
        let partners_reason = self.tips[partner(tip)].reason;
        if arc == self.target(tip) {
            return (!span.contains(self.taken(tip) + of_sink)).then_some(partners_reason);
        }
        let leads_nowhere = graph.successors(arc).is_empty() || graph.is_held(arc);
        if leads_nowhere && arc != self.far_pin(tip) {
            return Some(Reason::default());
        }
        if let Some(holder) = self.holder(arc) {
            // Suppose the partner tip holds this waveguide. The two tips fail to meet here only
            // because the partner moved on. So the partner's latest choices share the blame.
            return Some(if holder.tip == partner(tip) {
                holder.reason | partners_reason
            } else {
                holder.reason
            });
        }
        // `onward` includes the steps of `target`, which must not count: they are counted already,
        // or `target` is the source. Adding them to `span.most` cancels them.
        let gets_to = |target: ArcId, taken: u32| {
            let onward = graph.steps.of(arc) + graph.lookahead.least_steps(arc, target);
            taken + onward + of_sink <= span.most + graph.steps.of(target)
        };
        if span.is_open() || gets_to(self.target(tip), self.taken(tip)) {
            return None;
        }
        Some(if gets_to(self.far_pin(tip), self.tips[tip].steps) {
            partners_reason
        } else {
            Reason::default()
        })
    }

    /// Moves `tip` to `arc`. Returns the tips that this move may have blocked.
    pub(super) fn step(&mut self, graph: &Graph, tip: usize, arc: ArcId, reason: Reason) -> TipSet {
        let before = self.tips[tip];
        if arc == self.target(tip) {
            // The tips meet. The other tip already holds the waveguide of `arc`, so this move takes
            // no waveguide.
            self.steps.push(TipStep {
                tip,
                before,
                arc: before.arc,
                reason,
            });
            self.tips[tip].is_joined = true;
            self.tips[partner(tip)].is_joined = true;
            return 0;
        }
        debug_assert!(self.holder(arc).is_none());
        self.record(tip, arc, reason);
        self.tips[tip] = Tip {
            arc,
            steps: before.steps + graph.steps.of(arc),
            reason,
            is_joined: false,
        };
        let rivals = graph
            .predecessors(arc)
            .chain(graph.predecessors(arc.opposite()));
        let holders = rivals.filter_map(|rival| self.holder(rival));
        holders.fold(tips_of(tip / 2), |cornered, step| cornered | 1 << step.tip)
    }

    fn record(&mut self, tip: usize, arc: ArcId, reason: Reason) {
        self.taken_by.set(arc.waveguide(), self.steps.len() as u32);
        self.steps.push(TipStep {
            tip,
            before: self.tips[tip],
            arc,
            reason,
        });
    }

    /// The path of each net. Every tip must be joined.
    pub(super) fn routing(&self) -> Vec<Paths> {
        let half = |tip: usize| {
            self.steps
                .iter()
                .filter(move |step| step.tip == tip)
                .map(|step| step.arc)
        };
        let paths = |net: usize| {
            let from_sink = half(2 * net + 1).rev().map(ArcId::opposite);
            let mut path: Vec<_> = half(2 * net).chain(from_sink).collect();
            path.dedup();
            vec![path]
        };
        (0..self.spans.len()).map(paths).collect()
    }
}
