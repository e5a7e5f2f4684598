//! A search for conflicts that needs no formula, and so finds those near the pins in microseconds.
//!
//! Every net grows from both of its pins. Each step carries its reason: the choices and the pins
//! that it follows from. When a net is stuck, the search jumps back to the latest choice in that
//! reason; if there is none, the nets of those pins cannot go together. Complete for nets with one
//! sink, as far as `MOST_CHOICES` go.
//!
//! May use: what `prove` may use.

mod tips;

use self::tips::{MOST_CHOICES, MOST_NETS, Reason, TipSet, Tips, Ways, tips_of};
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths};
use crate::search::{Answer, Budget};

/// Dead ends before the first restart. Each further one allows half as many more.
const FIRST_RESTART: u32 = 12;
/// A tip is urgent by its blame over this and the choices behind it. Less keeps the search nearer
/// to the pins.
const CHOICES_OFFSET: u32 = 2;

#[derive(Default)]
pub(crate) struct Backjump {
    grown: Tips,
    /// How much each tip has had to do with dead ends lately.
    blame: Vec<f32>,
    dead_ends: u32,
    dead_ends_until_restart: u32,
}

impl Backjump {
    /// Tries up to `MOST_NETS` of the `chosen` nets that have one sink, on a chip that holds
    /// nothing else. It reports a routing only if that is all of `nets`. No net may be impossible
    /// by a plain proof.
    pub(crate) fn decide(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        chosen: impl Iterator<Item = usize>,
        budget: &mut Budget,
    ) -> Answer<Vec<Paths>, Vec<usize>> {
        let mut chosen: Vec<_> = chosen
            .filter(|&net| nets[net].sinks.len() == 1)
            .take(MOST_NETS)
            .collect();
        if chosen.is_empty() {
            return Answer::Open;
        }
        chosen.sort_unstable();
        self.grown
            .start(graph, chosen.iter().map(|&net| &nets[net]));
        match self.search_with_restarts(graph, budget) {
            Answer::Found(()) if chosen.len() == nets.len() => Answer::Found(self.grown.routing()),
            Answer::Refuted(reason) => {
                debug_assert_eq!(reason.choices, 0, "a refutation rests on no choice");
                let blamed = (0..chosen.len()).filter(|&net| reason.pins & tips_of(net) != 0);
                Answer::Refuted(blamed.map(|net| chosen[net]).collect())
            }
            Answer::Found(()) | Answer::Open => Answer::Open,
        }
    }

    fn search_with_restarts(&mut self, graph: &Graph, budget: &mut Budget) -> Answer<(), Reason> {
        let start = self.grown.mark();
        self.blame.clear();
        self.blame.resize(self.grown.tips.len(), 1.0);
        self.dead_ends = 0;
        let mut patience = FIRST_RESTART;
        while !budget.is_spent() {
            self.dead_ends_until_restart = patience;
            let answer = self.search(graph, self.grown.all(), 0, budget);
            if !answer.is_open() {
                return answer;
            }
            self.grown.undo_to(start);
            patience = patience.saturating_add(patience / 2);
            for blame in &mut self.blame {
                *blame = 1.0 + *blame / 2.0;
            }
        }
        Answer::Open
    }

    /// Takes the steps that the `cornered` tips are forced to, and then tries both ways of one tip.
    /// `depth` choices are open. The answer is open if it is time to restart.
    fn search(
        &mut self,
        graph: &Graph,
        mut cornered: TipSet,
        depth: u32,
        budget: &mut Budget,
    ) -> Answer<(), Reason> {
        loop {
            let forced = self.take_forced_steps(graph, cornered, budget);
            if !forced.is_found() {
                return forced;
            }
            let Some(tip) = self.most_urgent() else {
                return Answer::Found(());
            };
            if depth == MOST_CHOICES {
                return Answer::Open;
            }
            let [first, second] = self.ways_in_order(graph, tip);
            let own = self.grown.tips[tip].reason;
            let choice = 1 << depth;
            let mark = self.grown.mark();
            cornered = self.grown.step(
                graph,
                tip,
                first,
                own | Reason {
                    choices: choice,
                    pins: 0,
                },
            );
            let reason = match self.search(graph, cornered, depth + 1, budget) {
                Answer::Refuted(reason) if reason.choices & choice != 0 => reason,
                // A dead end that this choice had no part in is jumped back from.
                answer => return answer,
            };
            self.grown.undo_to(mark);
            cornered = self.grown.step(
                graph,
                tip,
                second,
                own | Reason {
                    choices: reason.choices ^ choice,
                    ..reason
                },
            );
        }
    }

    /// Goes on until every tip that is not joined has both of its ways open.
    #[inline]
    fn take_forced_steps(
        &mut self,
        graph: &Graph,
        mut cornered: TipSet,
        budget: &mut Budget,
    ) -> Answer<(), Reason> {
        while cornered != 0 {
            let tip = cornered.trailing_zeros() as usize;
            cornered ^= 1 << tip;
            if self.grown.tips[tip].is_joined {
                continue;
            }
            if !budget.push_at(self.grown.tips[tip].arc) {
                return Answer::Open;
            }
            match self.grown.ways(graph, tip) {
                Ways::Both => {}
                Ways::One(arc, reason) => cornered |= self.grown.step(graph, tip, arc, reason),
                Ways::Neither(reason) => return self.dead_end(tip, reason),
            }
        }
        Answer::Found(())
    }

    /// A net that is long enough heads for its other tip.
    /// One that is not takes bar and cross first by turns.
    fn ways_in_order(&self, graph: &Graph, tip: usize) -> [ArcId; 2] {
        let [bar, cross] = graph
            .exits(self.grown.tips[tip].arc)
            .expect("a tip with two ways has a coupler ahead");
        let goal = graph.lookahead.goal(self.grown.target(tip));
        let crosses_first = if self
            .grown
            .is_long_enough(tip, graph.steps.of(bar) + goal.steps_from(bar))
        {
            goal.steps_from(cross) < goal.steps_from(bar)
        } else {
            self.dead_ends % 2 == 1
        };
        if crosses_first {
            [cross, bar]
        } else {
            [bar, cross]
        }
    }

    fn dead_end(&mut self, stuck: usize, reason: Reason) -> Answer<(), Reason> {
        let share = 1.0 / reason.pins.count_ones() as f32;
        for (tip, blame) in self.blame.iter_mut().enumerate() {
            if reason.pins >> tip & 1 == 1 {
                *blame += share;
            }
        }
        self.blame[stuck] += 1.0;
        self.dead_ends += 1;
        self.dead_ends_until_restart = self.dead_ends_until_restart.saturating_sub(1);
        let restarts = self.dead_ends_until_restart == 0 && reason.choices != 0;
        if restarts {
            Answer::Open
        } else {
            Answer::Refuted(reason)
        }
    }

    /// The tip that is most to blame for how little it has grown.
    fn most_urgent(&self) -> Option<usize> {
        let tips = &self.grown.tips;
        let urgency = |tip: usize| {
            self.blame[tip] / (CHOICES_OFFSET + tips[tip].reason.choices.count_ones()) as f32
        };
        let open = (0..tips.len())
            .filter(|&tip| !tips[tip].is_joined)
            .map(|tip| (urgency(tip), tip));
        open.max_by(|(one, _), (other, _)| one.total_cmp(other))
            .map(|(_, tip)| tip)
    }
}
