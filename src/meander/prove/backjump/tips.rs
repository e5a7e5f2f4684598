//! Nets that grow from both of their pins, with the reason for each step.

use std::ops::{BitOr, BitOrAssign};

use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths};
use crate::search::{Ends, Span, Stamped};

/// A bit for each tip. Net `n` has the tips `2 n`, from its source, and `2 n + 1`, which runs
/// against the light.
pub(super) type TipSet = u64;
pub(super) const MOST_NETS: usize = TipSet::BITS as usize / 2;
pub(super) const MOST_CHOICES: u32 = u128::BITS;

/// What a step, or a dead end, follows from.
#[derive(Clone, Copy, Default)]
pub(super) struct Reason {
    /// A bit for each open choice, by its depth.
    pub(super) choices: u128,
    /// The tips whose pins play a part.
    pub(super) pins: TipSet,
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

/// How far a net has grown from one pin.
#[derive(Clone, Copy)]
pub(super) struct Tip {
    pub(super) arc: ArcId,
    /// Those of its arcs, but for the pin.
    steps: u32,
    pub(super) reason: Reason,
    pub(super) is_joined: bool,
}

/// A tip's step, and what the tip was before it.
struct Step {
    tip: usize,
    before: Tip,
    arc: ArcId,
    reason: Reason,
}

/// Where a tip may go on to. The reason says why it may go nowhere else.
pub(super) enum Ways {
    Neither(Reason),
    One(ArcId, Reason),
    Both,
}

#[derive(Default)]
pub(super) struct Tips {
    pub(super) tips: Vec<Tip>,
    /// The steps that each net may take.
    spans: Vec<Span>,
    /// The first of them put each tip on its pin.
    steps: Vec<Step>,
    /// For each waveguide, the step that took it. That entry is stale once the step is undone.
    taken_by: Stamped<u32>,
}

/// The tip at the other end of the same net.
fn partner(tip: usize) -> usize {
    tip ^ 1
}

pub(super) fn tips_of(net: usize) -> TipSet {
    0b11 << (2 * net)
}

impl Tips {
    /// Puts a tip on each pin of `nets`, which have one sink.
    pub(super) fn start<'a>(&mut self, graph: &Graph, nets: impl Iterator<Item = &'a NetPins>) {
        self.taken_by.reset(graph.arc_count() / 2);
        self.steps.clear();
        self.tips.clear();
        self.spans.clear();
        for net in nets {
            let ends = Ends {
                from: net.source,
                to: net.sinks[0].arc,
            };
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

    /// A point that `undo_to` can return to.
    pub(super) fn mark(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn undo_to(&mut self, mark: usize) {
        debug_assert!(mark >= self.tips.len(), "the tips stay on their pins");
        for Step { tip, before, .. } in self.steps.drain(mark..).rev() {
            self.tips[tip] = before;
            self.tips[partner(tip)].is_joined = false;
        }
    }

    /// The arc that `tip` must get to, to meet its partner.
    pub(super) fn target(&self, tip: usize) -> ArcId {
        self.tips[partner(tip)].arc.opposite()
    }

    /// The same if the partner had not left its pin.
    fn far_pin(&self, tip: usize) -> ArcId {
        self.steps[partner(tip)].arc.opposite()
    }

    /// The steps that the net of `tip` has taken.
    fn taken(&self, tip: usize) -> u32 {
        self.tips[tip].steps + self.tips[partner(tip)].steps
    }

    /// Whether the net of `tip` would have its least length after `more` steps.
    pub(super) fn is_long_enough(&self, tip: usize, more: u32) -> bool {
        self.taken(tip) + more >= self.spans[tip / 2].least
    }

    fn holder(&self, arc: ArcId) -> Option<&Step> {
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

    /// Why `tip` may not go on to `arc`, beside its own reason for being where it is.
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
            // A waveguide of the net's other half is in the way only because that half has grown on
            // from it.
            return Some(if holder.tip == partner(tip) {
                holder.reason | partners_reason
            } else {
                holder.reason
            });
        }
        // The tips count the waveguide of `target` already, unless it is a pin.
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

    /// Moves `tip` on to `arc`, and returns the tips that this may have cornered.
    pub(super) fn step(&mut self, graph: &Graph, tip: usize, arc: ArcId, reason: Reason) -> TipSet {
        let before = self.tips[tip];
        if arc == self.target(tip) {
            // The waveguide stays the partner's.
            self.steps.push(Step {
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
        self.steps.push(Step {
            tip,
            before: self.tips[tip],
            arc,
            reason,
        });
    }

    /// Every tip must be joined.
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
