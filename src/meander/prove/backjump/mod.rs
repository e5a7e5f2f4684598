//! A search for conflicts that needs no formula, and so finds conflicts near the pins in
//! microseconds.
//!
//! Every net grows from both of its pins, and each growing end is a tip. Each step records its
//! reason: the choices and the pins that it follows from. When a tip is stuck, the search jumps
//! back to the latest choice in the reason. If the reason has no choice, the nets of its pins
//! cannot go together. The search is complete for nets with one sink, up to a depth of
//! `MOST_CHOICES`.
//!
//! Begin with `Backjump::search`. `tips` holds the nets as they grow.
//!
//! This folder may import from the folders that `prove` imports from.

mod tips;

use self::tips::{MOST_CHOICES, MOST_NETS, Reason, TipSet, Tips, Ways, tips_of};
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths};
use crate::search::{Answer, Budget, Ends};

/// The number of dead ends before the first restart. The number doubles after each restart.
const FIRST_RESTART: u32 = 12;
/// A tip's urgency is `blame / (CHOICES_OFFSET + n)`, where `n` is the number of choices that led
/// to the tip. A smaller offset keeps the search nearer to the pins.
const CHOICES_OFFSET: u32 = 2;

/// The backjumping search, with tables that are reused from one problem to the next.
#[derive(Default)]
pub(crate) struct Backjump {
    grown: Tips,
    /// For each tip, a score that measures how often the tip was involved in recent dead ends.
    blame: Vec<f32>,
    dead_ends: u32,
    dead_ends_until_restart: u32,
}

impl Backjump {
    /// Searches for routes for the nets in `chosen`, on an otherwise empty chip. A refutation names
    /// nets that cannot be routed together.
    ///
    /// The search includes only nets with one sink, and no more than the first `MOST_NETS` of
    /// those. It reports a routing only if it included every net in `nets`.
    pub(crate) fn decide(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        chosen: impl Iterator<Item = usize>,
        budget: &mut Budget,
    ) -> Answer<Vec<Paths>, Vec<usize>> {
        let mut chosen: Vec<_> = chosen
            .filter(|&net| nets[net].is_line())
            .take(MOST_NETS)
            .collect();
        if chosen.is_empty() {
            return Answer::Open;
        }
        chosen.sort_unstable();
        self.grown
            .start(graph, chosen.iter().map(|&net| &nets[net]));
        // The search ignores a length that has the wrong parity, so its routing would miss it.
        let has_parity =
            |net: &NetPins| Ends::of_line(net).steps(graph, net.sinks[0].length).is_ok();
        match self.search_with_restarts(graph, budget) {
            Answer::Found(()) if chosen.len() == nets.len() && nets.iter().all(has_parity) => {
                Answer::Found(self.grown.routing())
            }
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
            patience = patience.saturating_mul(2);
            for blame in &mut self.blame {
                *blame = 1.0 + *blame / 2.0;
            }
        }
        Answer::Open
    }

    /// Makes all forced moves of the tips in `cornered`. Then picks a tip, and tries both of its
    /// possible moves. `depth` is the number of choices made so far. The answer is `Open` if the
    /// search must restart or stop.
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
            let choice = Reason::choice_at(depth);
            let mark = self.grown.mark();
            cornered = self.grown.step(graph, tip, first, own | choice);
            let reason = match self.search(graph, cornered, depth + 1, budget) {
                Answer::Refuted(reason) if reason.has_choice_at(depth) => reason,
                // If this choice played no part in the dead end, the search jumps back past it.
                answer => return answer,
            };
            self.grown.undo_to(mark);
            // The second move is forced, not chosen. Its reason includes whatever ruled out the
            // first move.
            let forced = own | reason.without_choice_at(depth);
            cornered = self.grown.step(graph, tip, second, forced);
        }
    }

    /// Advances every tip that has only one possible move, starting with the tips in `cornered`.
    /// The answer is `Found` once every unjoined tip has two possible moves. It is `Refuted` if a
    /// tip cannot move.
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

    /// The two arcs to which `tip` can move, in the order in which they should be tried. If the net
    /// needs no more detours, the arc nearer to the net's other tip comes first. Otherwise bar and
    /// cross take turns to come first, and swap after each dead end.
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

    /// Blames the tips that caused a dead end. The answer is `Open` if it is time to restart, and
    /// otherwise `Refuted` with `reason`.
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

    /// The most urgent tip that is not yet joined, or `None` if all tips are joined. A tip is
    /// urgent if its blame is high and its position depends on few choices.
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
