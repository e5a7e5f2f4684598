//! The budget of a search. It counts pushes, time and memory against the limits, and records which
//! stage did the work.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::answer::Answer;
use super::deadline::Deadline;
use super::ledger::{Ledger, Standing};
use crate::mesh::ArcId;
use crate::problem::options::{Options, Stage, Tuning};
use crate::problem::{Limit, StageStats, Stats};
use crate::support::memory;

/// The number of pushes between two checks of the clock. A higher value makes pushes cheaper on
/// average, but lets a search run further past its time limit.
const PUSHES_PER_CHECK: u64 = 1024;
/// The number of iterations between two checks of the clock, for loops that make no pushes.
const TURNS_PER_CHECK: usize = 1024;

/// The work that a search has done, and the work that it may still do. Once a limit is reached, the
/// budget refuses further pushes.
pub(crate) struct Budget {
    /// Which stages are turned on, and the values of their parameters.
    pub(crate) tuning: Tuning,
    /// Records the work of each stage. There is a ledger only if the options ask for stage counts
    /// or provide an observer.
    ledger: Option<Box<Ledger>>,
    pushes: u64,
    /// The number of nodes popped from queues so far.
    pub(crate) pops: u64,
    /// The push count at which the limits will next be checked. Before that count is reached, a
    /// push only increments a counter.
    checkpoint: u64,
    /// The push count at which the current work must stop. This is the end of the work's allotment
    /// or the user's limit, whichever comes first.
    max_pushes: u64,
    /// The push count at which the allotment of the innermost `within` call runs out. The user's
    /// limit does not affect this count.
    allotted_until: u64,
    max_bytes: u64,
    peak_bytes: u64,
    started: Instant,
    /// When the current work must stop.
    deadline: Deadline,
    /// When all work on the problem must stop.
    last_deadline: Deadline,
    /// The limit that has stopped the current work, if any has.
    reached: Option<Limit>,
    /// The number of pushes on each waveguide, for a picture of the search. The tally is empty
    /// unless `start_tally` was called. While the tally is kept, the limits are checked at every
    /// push.
    tally: Vec<u64>,
    /// The figures that a user's strategy reports about its search, by name.
    pub(crate) figures: BTreeMap<String, f64>,
}

/// Adds `amount` to the figure `name`. Only the first call with a name allocates memory.
pub(crate) fn add_to_figure(figures: &mut BTreeMap<String, f64>, name: &str, amount: f64) {
    if let Some(total) = figures.get_mut(name) {
        *total += amount;
    } else {
        figures.insert(name.into(), amount);
    }
}

impl Budget {
    /// Creates a budget that takes its tuning, its push limit and its memory limit from `options`.
    pub(crate) fn new(options: &Options, deadline: Deadline) -> Self {
        let limits = options.limits;
        let max_bytes = memory::for_search(limits.memory);
        Self::with_limits(options.tuning, limits.pushes, max_bytes, deadline)
    }

    /// Creates the budget for the main routing search. The budget counts the work of each stage if
    /// `options` ask for stage counts. It expires shortly before `deadline`, to leave time for a
    /// `follow_up`.
    pub(crate) fn for_search(options: &Options, deadline: Deadline) -> Self {
        let mut budget = Self::new(options, deadline);
        budget.deadline = deadline.less_a_margin(budget.started);
        if options.count_stages || options.observer.is_some() {
            budget.ledger = Some(Ledger::new(budget.started, options).into());
        }
        budget
    }

    /// Creates a separate budget, limited to `pushes`, for explaining an answer. The new budget's
    /// pushes are not included in the search's statistics, but the problem's deadline still
    /// applies.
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
            figures: BTreeMap::new(),
        }
    }

    /// Moves the budget out of `self`. The caller must put the budget back before `self` is used
    /// again.
    #[inline]
    pub(crate) fn take(&mut self) -> Self {
        Self {
            ledger: self.ledger.take(),
            tally: std::mem::take(&mut self.tally),
            figures: std::mem::take(&mut self.figures),
            ..*self
        }
    }

    /// Runs `work`, and attributes its cost to `stage`. If the stage is turned off, skips `work`
    /// and returns `Open`.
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

    /// Runs `work`, which returns whether it succeeded, and attributes its cost to `stage`. If the
    /// stage is turned off, skips `work` and returns `false`.
    #[inline]
    pub(crate) fn attempt(&mut self, stage: Stage, work: impl FnOnce(&mut Self) -> bool) -> bool {
        self.tuning.is_on(stage) && self.count_as(stage, work, |&has_succeeded| has_succeeded)
    }

    /// Runs `work` and attributes its cost to `stage`, even if that stage is turned off.
    /// `is_answer` decides whether to record that the stage found an answer.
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

    /// Tells the observer, if there is one, how far the search has got. If `round` is `None`, the
    /// reported round does not change.
    #[inline]
    pub(crate) fn note(&mut self, round: Option<u32>, standing: impl FnOnce() -> Option<Standing>) {
        if let Some(ledger) = &mut self.ledger {
            ledger.note(round, standing, self.pushes);
        }
    }

    /// Tells the observer, if there is one, that a stage has just shortened the best routing by
    /// `length`.
    pub(crate) fn note_saving(&mut self, length: u32) {
        if let Some(ledger) = &mut self.ledger {
            ledger.note_saving(length, self.pushes);
        }
    }

    /// Stops reporting wire lengths to the observer, and reports only losses from now on. If both
    /// were reported, the observer would mistake a wire length for a loss.
    pub(crate) fn note_only_loss(&mut self) {
        if let Some(ledger) = &mut self.ledger {
            ledger.is_about_loss = true;
        }
    }

    /// The work of each stage so far. The list is empty unless the options ask for these counts.
    pub(crate) fn stages(&mut self) -> Vec<StageStats> {
        self.ledger
            .as_mut()
            .map_or_else(Vec::new, |ledger| ledger.close(self.pushes))
    }

    /// Starts to count the pushes on each waveguide. `waveguides` is the number of waveguides on
    /// the chip.
    pub(crate) fn start_tally(&mut self, waveguides: usize) {
        self.tally = vec![0; waveguides];
        self.checkpoint = 0;
    }

    /// The pushes on each waveguide since `start_tally`.
    pub(crate) fn into_tally(self) -> Vec<u64> {
        self.tally
    }

    /// Adds a push at `arc` to the tally for the picture of the search. This does not count the
    /// push against the limits.
    pub(crate) fn locate(&mut self, arc: ArcId) {
        if let Some(count) = self.tally.get_mut(arc.waveguide()) {
            *count += 1;
        }
    }

    /// Counts one search node at `arc`. Returns `false`, and counts nothing, if a limit is reached.
    #[inline]
    pub(crate) fn push_at(&mut self, arc: ArcId) -> bool {
        let allowed = self.pushes < self.checkpoint || self.renew_at(arc);
        self.pushes += u64::from(allowed);
        allowed
    }

    #[cold]
    fn renew_at(&mut self, arc: ArcId) -> bool {
        let allowed = self.renew();
        if allowed {
            self.locate(arc);
        }
        allowed
    }

    /// Counts one search node. Returns `false`, and counts nothing, if a limit is reached.
    #[inline]
    pub(crate) fn push(&mut self) -> bool {
        let allowed = self.pushes < self.checkpoint || self.renew();
        self.pushes += u64::from(allowed);
        allowed
    }

    /// Checks the limits at a checkpoint. If the work may go on, this sets the next checkpoint and
    /// returns `true`.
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
            let batch = if self.tally.is_empty() {
                PUSHES_PER_CHECK
            } else {
                1
            };
            self.checkpoint = self.max_pushes.min(self.pushes + batch);
        }
        goes_on
    }

    /// Returns the number of pushes allowed before the limits must be checked again, or 0 if a
    /// limit has been reached. A hot loop can count its own pushes up to this number, and then
    /// report them with `spend`.
    #[inline]
    pub(crate) fn grant(&mut self) -> u64 {
        if self.pushes < self.checkpoint || self.renew() {
            self.checkpoint - self.pushes
        } else {
            0
        }
    }

    /// Adds `pushes` to the push count. `pushes` must not exceed the number that `grant` returned.
    #[inline]
    pub(crate) fn spend(&mut self, pushes: u64) {
        self.pushes += pushes;
    }

    /// Counts `pushes` for work that is already done, such as a sweep over the graph. The count
    /// never goes past the limit on pushes.
    pub(crate) fn charge(&mut self, pushes: u64) {
        self.pushes += pushes.min(self.pushes_left());
    }

    /// Counts one push at each of `arcs`, for work that is already done. The count never goes past
    /// the limit on pushes.
    pub(crate) fn charge_at(&mut self, arcs: &[ArcId]) {
        if !self.tally.is_empty() {
            let counted = self.pushes_left().try_into().unwrap_or(usize::MAX);
            for &arc in arcs.iter().take(counted) {
                self.locate(arc);
            }
        }
        self.charge(arcs.len() as u64);
    }

    /// Checks the clock, and returns `true` if neither the time limit nor any other limit has been
    /// reached. Call this after work that makes no pushes.
    pub(crate) fn has_time(&mut self) -> bool {
        if self.reached.is_none() && self.deadline.has_passed() {
            self.stop(Limit::Time);
        }
        self.reached.is_none()
    }

    /// Whether a long loop may continue. `turn` is the index of the next iteration. Use this in
    /// loops that make no pushes. It checks the limits only once every `TURNS_PER_CHECK`
    /// iterations.
    #[inline]
    pub(crate) fn has_time_for(&mut self, turn: usize) -> bool {
        !(turn + 1).is_multiple_of(TURNS_PER_CHECK) || self.has_time()
    }

    /// Records that the search now takes `bytes` of memory. If `bytes` exceeds the memory limit,
    /// stops the work and returns `false`.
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

    /// Stops the current work because it has reached `limit`. The budget remembers only the first
    /// limit that was reached.
    pub(crate) fn stop(&mut self, limit: Limit) {
        self.reached.get_or_insert(limit);
        self.checkpoint = 0;
    }

    #[inline]
    pub(crate) fn reached(&self) -> Option<Limit> {
        self.reached
    }

    /// Whether a limit has stopped the current work. This does not read the clock.
    #[inline]
    pub(crate) fn is_spent(&self) -> bool {
        self.reached.is_some()
    }

    pub(crate) fn pushes(&self) -> u64 {
        self.pushes
    }

    /// The number of pushes that remain before the current work is stopped. Use this number only to
    /// decide when to stop. To plan work, use `allotment`.
    pub(crate) fn pushes_left(&self) -> u64 {
        self.max_pushes - self.pushes
    }

    /// The number of pushes that remain in the current allotment. Use this number to plan and
    /// divide work. The number ignores the user's push limit, so that a limit which is never
    /// reached cannot change the result.
    pub(crate) fn allotment(&self) -> u64 {
        self.allotted_until - self.pushes
    }

    /// Runs `work` with an allotment of at most `pushes`. If `work` stops only because this
    /// allotment runs out, the caller can continue to use the budget. If `work` reaches any other
    /// limit, the budget stays stopped.
    #[inline]
    pub(crate) fn within<T>(&mut self, pushes: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer_max = self.max_pushes;
        let outer_allotment = self.allotted_until;
        self.allotted_until = outer_allotment.min(self.pushes.saturating_add(pushes));
        self.max_pushes = outer_max.min(self.allotted_until);
        self.checkpoint = self.checkpoint.min(self.max_pushes);
        let result = work(self);
        debug_assert!(self.pushes <= self.max_pushes);
        self.max_pushes = outer_max;
        self.allotted_until = outer_allotment;
        if self.reached == Some(Limit::Pushes) && self.pushes < outer_max {
            self.reached = None;
        }
        result
    }

    /// Runs `work` with the fraction `1 / parts` of the remaining pushes and time. If `work` uses
    /// up its share or runs out of memory, the caller can still continue to use the budget. The
    /// published strategy `staged` uses this method.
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

    /// Makes the statistics report `elapsed` as the time spent so far. The deadline does not move.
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
