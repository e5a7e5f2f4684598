//! Counting work against the limits, and against the stage that does it.

use std::time::{Duration, Instant};

use super::answer::Answer;
use super::deadline::Deadline;
use super::ledger::{Ledger, Standing};
use crate::mesh::ArcId;
use crate::problem::options::{Options, Stage, Tuning};
use crate::problem::{Limit, StageStats, Stats};
use crate::support::memory;

/// The clock is read once in this many pushes.
const PUSHES_PER_CHECK: u64 = 1024;
/// A loop that makes no pushes reads it once in this many turns.
const TURNS_PER_CHECK: usize = 1024;

pub(crate) struct Budget {
    pub(crate) tuning: Tuning,
    ledger: Option<Box<Ledger>>,
    pushes: u64,
    pub(crate) pops: u64,
    /// `push` is a bare increment until the count gets here.
    checkpoint: u64,
    /// The count at which the present work stops: its allotment's end, or else the user's limit.
    max_pushes: u64,
    /// The count at which the innermost call of `within` ends, whatever the user's limit.
    allotted_until: u64,
    max_bytes: u64,
    peak_bytes: u64,
    started: Instant,
    /// When the present work stops.
    deadline: Deadline,
    /// When all work on the problem stops.
    last_deadline: Deadline,
    reached: Option<Limit>,
    /// The pushes on each waveguide, or empty. While they are counted, every push is a checkpoint.
    tally: Vec<u64>,
}

impl Budget {
    /// A budget with the tuning of `options`, and its limits on pushes and memory.
    pub(crate) fn new(options: &Options, deadline: Deadline) -> Self {
        let limits = options.limits;
        let max_bytes = memory::for_search(limits.memory);
        Self::with_limits(options.tuning, limits.pushes, max_bytes, deadline)
    }

    /// The budget of the search for a routing. It keeps the books that `options` ask for, and
    /// leaves a little time for a `follow_up`.
    pub(crate) fn for_search(options: &Options, deadline: Deadline) -> Self {
        let mut budget = Self::new(options, deadline);
        budget.deadline = deadline.less_a_margin(budget.started);
        if options.count_stages || options.observer.is_some() {
            budget.ledger = Some(Ledger::new(budget.started, options).into());
        }
        budget
    }

    /// A budget of `pushes` for explaining an answer. Its pushes are no part of the search's
    /// figures, but its deadline is the problem's.
    pub(crate) fn follow_up(&self, pushes: u64) -> Self {
        Self::with_limits(self.tuning, pushes, self.max_bytes, self.last_deadline)
    }

    fn with_limits(tuning: Tuning, max_pushes: u64, max_bytes: u64, deadline: Deadline) -> Self {
        Self {
            tuning,
            ledger: None,
            pushes: 0,
            pops: 0,
            checkpoint: PUSHES_PER_CHECK.min(max_pushes),
            max_pushes,
            allotted_until: u64::MAX,
            max_bytes,
            peak_bytes: 0,
            started: Instant::now(),
            deadline,
            last_deadline: deadline,
            reached: None,
            tally: Vec::new(),
        }
    }

    /// Runs `work` as `stage`, unless that is off.
    #[inline]
    pub(crate) fn stage<T, Why>(
        &mut self,
        stage: Stage,
        work: impl FnOnce(&mut Self) -> Answer<T, Why>,
    ) -> Answer<T, Why> {
        if !self.tuning.is_on(stage) {
            return Answer::Open;
        }
        self.count_as(stage, work, |answer| !answer.is_open())
    }

    /// The same for a stage that only succeeds or fails.
    #[inline]
    pub(crate) fn attempt(&mut self, stage: Stage, work: impl FnOnce(&mut Self) -> bool) -> bool {
        self.tuning.is_on(stage) && self.count_as(stage, work, |&has_succeeded| has_succeeded)
    }

    /// Books `work` on `stage`, whether that is on or not.
    #[inline]
    pub(crate) fn count_as<T>(
        &mut self,
        stage: Stage,
        work: impl FnOnce(&mut Self) -> T,
        is_answer: fn(&T) -> bool,
    ) -> T {
        if let Some(ledger) = &mut self.ledger {
            ledger.enter(stage, self.pushes);
        }
        let result = work(self);
        if let Some(ledger) = &mut self.ledger {
            ledger.leave(is_answer(&result), self.pushes);
        }
        result
    }

    /// Tells an observer, if there is one, how far the search is.
    /// Without a `round`, that stays as it was.
    #[inline]
    pub(crate) fn note(&mut self, round: Option<u32>, standing: impl FnOnce() -> Option<Standing>) {
        if let Some(ledger) = &mut self.ledger {
            ledger.note(round, standing, self.pushes);
        }
    }

    /// The same for a stage that has just made the best routing so much shorter.
    pub(crate) fn note_saving(&mut self, length: u32) {
        if let Some(ledger) = &mut self.ledger {
            ledger.note_saving(length, self.pushes);
        }
    }

    /// Keeps wire lengths from the observer, who would take them for losses.
    pub(crate) fn note_only_loss(&mut self) {
        if let Some(ledger) = &mut self.ledger {
            ledger.is_about_loss = true;
        }
    }

    /// The work of each stage so far, if that is counted.
    pub(crate) fn stages(&mut self) -> Vec<StageStats> {
        self.ledger
            .as_mut()
            .map_or_else(Vec::new, |ledger| ledger.close(self.pushes))
    }

    /// From now on, counts the pushes on each of so many waveguides.
    pub(crate) fn start_tally(&mut self, waveguides: usize) {
        self.tally = vec![0; waveguides];
        self.checkpoint = 0;
    }

    pub(crate) fn into_tally(self) -> Vec<u64> {
        self.tally
    }

    /// Says where a push that is counted anyway took place.
    pub(crate) fn locate(&mut self, arc: ArcId) {
        if let Some(count) = self.tally.get_mut(arc.waveguide()) {
            *count += 1;
        }
    }

    /// The same as `push`, for a node at `arc`.
    #[inline]
    pub(crate) fn push_at(&mut self, arc: ArcId) -> bool {
        let allowed = self.pushes < self.checkpoint || self.renew_at(arc);
        self.pushes += u64::from(allowed);
        allowed
    }

    #[cold]
    fn renew_at(&mut self, arc: ArcId) -> bool {
        self.renew().then(|| self.locate(arc)).is_some()
    }

    /// Counts a search node, or refuses it if a limit is reached.
    #[inline]
    pub(crate) fn push(&mut self) -> bool {
        let allowed = self.pushes < self.checkpoint || self.renew();
        self.pushes += u64::from(allowed);
        allowed
    }

    #[cold]
    fn renew(&mut self) -> bool {
        if self.pushes >= self.max_pushes {
            self.stop(Limit::Pushes);
        }
        if let Some(ledger) = &mut self.ledger {
            ledger.report_if_due(self.pushes);
        }
        let goes_on = self.has_time();
        if goes_on {
            self.checkpoint = self.max_pushes.min(
                self.pushes
                    + if self.tally.is_empty() {
                        PUSHES_PER_CHECK
                    } else {
                        1
                    },
            );
        }
        goes_on
    }

    /// How many pushes are certain to be allowed, for a loop that counts in a register and then
    /// calls `spend`.
    #[inline]
    pub(crate) fn grant(&mut self) -> u64 {
        if self.pushes < self.checkpoint || self.renew() {
            self.checkpoint - self.pushes
        } else {
            0
        }
    }

    /// Counts up to as many pushes as were granted.
    #[inline]
    pub(crate) fn spend(&mut self, pushes: u64) {
        self.pushes += pushes;
    }

    /// Counts a sweep that could not be cut short, as far as the limit on pushes goes.
    pub(crate) fn charge(&mut self, pushes: u64) {
        self.pushes += pushes.min(self.pushes_left());
    }

    /// The same for a sweep over `arcs`.
    pub(crate) fn charge_at(&mut self, arcs: &[ArcId]) {
        if !self.tally.is_empty() {
            arcs.iter()
                .take(self.pushes_left().try_into().unwrap_or(usize::MAX))
                .for_each(|&arc| self.locate(arc));
        }
        self.charge(arcs.len() as u64);
    }

    /// Reads the clock now, for use after work that pushes nothing.
    pub(crate) fn has_time(&mut self) -> bool {
        if self.reached.is_none() && self.deadline.has_passed() {
            self.stop(Limit::Time);
        }
        self.reached.is_none()
    }

    /// For a long loop that makes no pushes: whether it may take the `turn` of this number.
    #[inline]
    pub(crate) fn has_time_for(&mut self, turn: usize) -> bool {
        !(turn + 1).is_multiple_of(TURNS_PER_CHECK) || self.has_time()
    }

    /// Notes that search nodes now take `bytes`, and says whether they may.
    #[inline]
    pub(crate) fn note_memory(&mut self, bytes: u64) -> bool {
        self.peak_bytes = self.peak_bytes.max(bytes);
        if bytes > self.max_bytes {
            self.stop(Limit::Memory);
        }
        bytes <= self.max_bytes
    }

    pub(crate) fn deadline(&self) -> Deadline {
        self.deadline
    }

    pub(crate) fn max_bytes(&self) -> u64 {
        self.max_bytes
    }

    pub(crate) fn stop(&mut self, limit: Limit) {
        self.reached.get_or_insert(limit);
        self.checkpoint = 0;
    }

    #[inline]
    pub(crate) fn reached(&self) -> Option<Limit> {
        self.reached
    }

    #[inline]
    pub(crate) fn is_spent(&self) -> bool {
        self.reached.is_some()
    }

    pub(crate) fn pushes(&self) -> u64 {
        self.pushes
    }

    /// The pushes until the present work is stopped. Use it only to stop in time.
    pub(crate) fn pushes_left(&self) -> u64 {
        self.max_pushes - self.pushes
    }

    /// The pushes that are left of the present work's allotment. Plan and share out by this
    /// figure: it ignores the user's limit, so a limit that is not reached changes nothing.
    pub(crate) fn allotment(&self) -> u64 {
        self.allotted_until - self.pushes
    }

    /// Runs `work` on at most `pushes` more. Only the limits of the whole outlast it.
    #[inline]
    pub(crate) fn within<T>(&mut self, pushes: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.max_pushes;
        let whole_allotment = self.allotted_until;
        self.allotted_until = whole_allotment.min(self.pushes.saturating_add(pushes));
        self.max_pushes = whole.min(self.allotted_until);
        self.checkpoint = self.checkpoint.min(self.max_pushes);
        let result = work(self);
        debug_assert!(self.pushes <= self.max_pushes);
        self.max_pushes = whole;
        self.allotted_until = whole_allotment;
        if self.reached == Some(Limit::Pushes) && self.pushes < whole {
            self.reached = None;
        }
        result
    }

    /// Runs `work` on one in `parts` of the pushes and the time that are left, as the published
    /// `staged` does. Its memory is free again after it.
    pub(crate) fn share<T>(&mut self, parts: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.deadline;
        self.deadline = whole.share(parts);
        let result = self.within(self.pushes_left() / u64::from(parts), work);
        self.deadline = whole;
        if self.reached != Some(Limit::Pushes) {
            self.reached = None;
            self.has_time();
        }
        result
    }

    /// Makes the time so far `elapsed`. The deadline stays.
    pub(crate) fn set_elapsed(&mut self, elapsed: Duration) {
        self.started = Instant::now().checked_sub(elapsed).unwrap_or(self.started);
    }

    pub(crate) fn stats(&self) -> Stats {
        let seconds = self.started.elapsed().as_secs_f64();
        Stats {
            pushes: self.pushes,
            pops: self.pops,
            peak_arena_bytes: self.peak_bytes,
            seconds,
        }
    }
}
