//! A search for conflicts that needs no formula, and so finds those near the pins in microseconds.
//!
//! Every net grows from both of its pins. Each step carries its reason: the choices and the pins that it follows from.
//! When a net is stuck, the search jumps back to the latest choice in that reason; if there is none, the nets of those
//! pins cannot go together. Complete for nets with one sink, as far as `MOST_CHOICES` go.

use std::ops::BitOr;

use super::prover::Decision;
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths};
use crate::search::{Budget, Ends, Span, Stamped};

/// A reason has a bit for each end of a net, and one for each open choice.
const MOST_NETS: usize = 32;
const MOST_CHOICES: u32 = 128;
/// Dead ends before the first restart. Each further one allows half as many more.
const FIRST_RESTART: u32 = 12;
/// A tip is urgent by its blame over this and the choices behind it. Less keeps the search nearer to the pins.
const CHOICES_OFFSET: u32 = 2;

#[derive(Clone, Copy, Default)]
struct Reason {
    choices: u128,
    tips: u64,
}

impl BitOr for Reason {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { choices: self.choices | other.choices, tips: self.tips | other.tips }
    }
}

/// How far a net has grown from one pin. The one from the sink runs against the light. Net `n` has `2 n` and `2 n + 1`.
#[derive(Clone, Copy)]
struct Tip {
    arc: ArcId,
    steps: u32,
    reason: Reason,
    is_joined: bool,
}

/// A tip's step, and what the tip was before it.
struct Step {
    tip: usize,
    before: Tip,
    arc: ArcId,
    reason: Reason,
}

enum Outcome {
    Routed,
    Stuck(Reason),
    Stopped,
}

#[derive(Default)]
pub(crate) struct Backjump {
    /// For each waveguide, the step that took it; that entry is stale once the step is undone.
    taken_by: Stamped<u32>,
    steps: Vec<Step>,
    tips: Vec<Tip>,
    spans: Vec<Span>,
    /// How much each tip has had to do with dead ends lately.
    blame: Vec<f32>,
    dead_ends_left: u32,
    dead_ends: u32,
}

impl Backjump {
    /// Tries up to `MOST_NETS` of the `chosen` nets that have one sink, on a chip that holds nothing else.
    /// It reports a routing only if that is all of `nets`. No net may be impossible by a plain proof.
    pub(crate) fn decide_some(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        chosen: impl Iterator<Item = usize>,
        budget: &mut Budget,
    ) -> Decision {
        let mut chosen: Vec<_> = chosen.filter(|&net| nets[net].sinks.len() == 1).take(MOST_NETS).collect();
        chosen.sort_unstable();
        match (!chosen.is_empty()).then(|| self.decide(graph, chosen.iter().map(|&net| &nets[net]), budget)) {
            Some(Decision::Refuted(core)) => Decision::Refuted(core.into_iter().map(|net| chosen[net]).collect()),
            Some(routed) if chosen.len() == nets.len() => routed,
            _ => Decision::Open,
        }
    }

    fn decide<'a>(&mut self, graph: &Graph, nets: impl Iterator<Item = &'a NetPins>, budget: &mut Budget) -> Decision {
        self.taken_by.reset(graph.arc_count() / 2);
        self.steps.clear();
        self.tips.clear();
        self.spans.clear();
        for net in nets {
            let (from, to) = (net.source, net.sinks[0].arc);
            self.spans.push(Ends { from, to }.steps(graph, net.sinks[0].length).unwrap_or(Span::ANY));
            for arc in [from, to.opposite()] {
                let (tip, reason) = (self.tips.len(), Reason { choices: 0, tips: 1 << self.tips.len() });
                self.tips.push(Tip { arc, steps: 0, reason, is_joined: from == to });
                self.taken_by.set(arc.waveguide(), self.steps.len() as u32);
                self.steps.push(Step { tip, before: self.tips[tip], arc, reason });
            }
        }
        self.blame.clear();
        self.blame.resize(self.tips.len(), 1.0);
        self.dead_ends = 0;
        let mut dead_ends = FIRST_RESTART;
        while !budget.is_spent() {
            self.dead_ends_left = dead_ends;
            match self.search(graph, u64::MAX >> (64 - self.tips.len()), 0, budget) {
                Outcome::Routed => return Decision::Routed(self.routing()),
                Outcome::Stuck(Reason { tips, .. }) => {
                    return Decision::Refuted((0..self.spans.len()).filter(|net| tips >> (2 * net) & 3 != 0).collect());
                }
                Outcome::Stopped => self.undo_to(self.tips.len()),
            }
            dead_ends = dead_ends.saturating_add(dead_ends / 2);
            self.blame.iter_mut().for_each(|blame| *blame = 1.0 + *blame / 2.0);
        }
        Decision::Open
    }

    /// Takes the steps that the `unsettled` tips are forced to, and then tries both ways of one tip.
    fn search(&mut self, graph: &Graph, mut unsettled: u64, depth: u32, budget: &mut Budget) -> Outcome {
        loop {
            while unsettled != 0 {
                let tip = unsettled.trailing_zeros() as usize;
                unsettled &= unsettled - 1;
                if self.tips[tip].is_joined {
                    continue;
                } else if !budget.push_at(self.tips[tip].arc) {
                    return Outcome::Stopped;
                }
                match self.ways(graph, tip) {
                    ([Some(_), Some(_)], _) => {}
                    ([Some(arc), None] | [None, Some(arc)], reason) => unsettled |= self.step(graph, tip, arc, reason),
                    ([None, None], reason) => return self.dead_end(tip, reason),
                }
            }
            let Some(tip) = self.most_urgent() else { return Outcome::Routed };
            if depth == MOST_CHOICES {
                return Outcome::Stopped;
            }
            let (mut ways, mark) = (graph.exits(self.tips[tip].arc).unwrap_or_default(), self.steps.len());
            let goal = graph.lookahead.goal(self.tips[tip ^ 1].arc.opposite());
            let is_long_enough = self.taken(tip) + 1 + goal.steps_from(ways[0]) >= self.spans[tip / 2].least;
            let crosses_first = if is_long_enough {
                goal.steps_from(ways[1]) < goal.steps_from(ways[0])
            } else {
                self.dead_ends % 2 == 1
            };
            if crosses_first {
                ways.reverse();
            }
            let (own, choice) = (self.tips[tip].reason, 1 << depth);
            let touched = self.step(graph, tip, ways[0], own | Reason { choices: choice, tips: 0 });
            match self.search(graph, touched, depth + 1, budget) {
                Outcome::Stuck(reason) if reason.choices & choice != 0 => {
                    self.undo_to(mark);
                    unsettled =
                        self.step(graph, tip, ways[1], own | Reason { choices: reason.choices ^ choice, ..reason });
                }
                outcome => return outcome,
            }
        }
    }

    /// The steps of a tip's net so far.
    fn taken(&self, tip: usize) -> u32 {
        self.tips[tip].steps + self.tips[tip ^ 1].steps
    }

    fn holder(&self, arc: ArcId) -> Option<&Step> {
        let step = self.steps.get(self.taken_by.get(arc.waveguide())? as usize)?;
        (step.arc.waveguide() == arc.waveguide()).then_some(step)
    }

    /// The arcs that a tip may go on to, and why it may not take the others.
    #[inline]
    fn ways(&self, graph: &Graph, tip: usize) -> ([Option<ArcId>; 2], Reason) {
        let (own, other, span) = (&self.tips[tip], &self.tips[tip ^ 1], self.spans[tip / 2]);
        let (mut ways, mut reason, steps) = ([None; 2], own.reason, self.taken(tip) + 1);
        let goal = graph.lookahead.goal(other.arc.opposite());
        for (way, &arc) in ways.iter_mut().zip(graph.successors(own.arc)) {
            if arc == other.arc.opposite() && span.contains(steps) {
                *way = Some(arc);
            } else if arc == other.arc.opposite() {
                reason = reason | other.reason;
            } else if (graph.successors(arc).is_empty() || graph.is_held(arc)) && !self.is_pin_of(tip ^ 1, arc) {
                // It leads nowhere, whatever has been chosen.
            } else if let Some(holder) = self.holder(arc) {
                reason = reason | holder.reason | self.own_half(holder, tip);
            } else if span.is_open() || steps + goal.steps_from(arc) <= span.most {
                *way = Some(arc);
            } else if own.steps + 1 + graph.lookahead.least_steps(arc, self.steps[tip ^ 1].arc.opposite()) <= span.most
            {
                reason = reason | other.reason;
            }
        }
        (ways, reason)
    }

    fn is_pin_of(&self, tip: usize, arc: ArcId) -> bool {
        self.steps[tip].arc == arc.opposite()
    }

    /// A waveguide of the net's other half is in the way only because that half has grown on from it.
    fn own_half(&self, holder: &Step, tip: usize) -> Reason {
        if holder.tip == tip ^ 1 { self.tips[tip ^ 1].reason } else { Reason::default() }
    }

    /// Moves a tip on to `arc`, and returns the tips that this may have cornered.
    fn step(&mut self, graph: &Graph, tip: usize, arc: ArcId, reason: Reason) -> u64 {
        let before = self.tips[tip];
        if arc == self.tips[tip ^ 1].arc.opposite() {
            // The waveguide stays the other tip's.
            self.steps.push(Step { tip, before, arc: before.arc, reason });
            (self.tips[tip].is_joined, self.tips[tip ^ 1].is_joined) = (true, true);
            return 0;
        }
        self.taken_by.set(arc.waveguide(), self.steps.len() as u32);
        self.steps.push(Step { tip, before, arc, reason });
        self.tips[tip] = Tip { arc, steps: before.steps + 1, reason, is_joined: false };
        let rivals = graph.predecessors(arc).chain(graph.predecessors(arc.opposite()));
        rivals.filter_map(|rival| self.holder(rival)).fold(3 << (tip & !1), |touched, step| touched | 1 << step.tip)
    }

    fn undo_to(&mut self, mark: usize) {
        for Step { tip, before, .. } in self.steps.drain(mark..).rev() {
            (self.tips[tip], self.tips[tip ^ 1].is_joined) = (before, false);
        }
    }

    fn dead_end(&mut self, tip: usize, reason: Reason) -> Outcome {
        let share = 1.0 / reason.tips.count_ones() as f32;
        let culprits = self.blame.iter_mut().enumerate().filter(|(tip, _)| reason.tips >> tip & 1 == 1);
        culprits.for_each(|(_, blame)| *blame += share);
        self.blame[tip] += 1.0;
        self.dead_ends += 1;
        self.dead_ends_left = self.dead_ends_left.saturating_sub(1);
        if self.dead_ends_left == 0 && reason.choices != 0 { Outcome::Stopped } else { Outcome::Stuck(reason) }
    }

    /// The tip that is most to blame for how little it has grown.
    fn most_urgent(&self) -> Option<usize> {
        let open = self.tips.iter().zip(&self.blame).enumerate().filter(|(_, (tip, _))| !tip.is_joined);
        let urgencies = open
            .map(|(index, (tip, blame))| (blame / (CHOICES_OFFSET + tip.reason.choices.count_ones()) as f32, index));
        urgencies.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, tip)| tip)
    }

    fn routing(&self) -> Vec<Paths> {
        let half = |tip: usize| self.steps.iter().filter(move |step| step.tip == tip).map(|step| step.arc);
        let path = |net: usize| {
            let mut path: Vec<_> = half(2 * net).chain(half(2 * net + 1).rev().map(ArcId::opposite)).collect();
            path.dedup();
            vec![path]
        };
        (0..self.spans.len()).map(path).collect()
    }
}
