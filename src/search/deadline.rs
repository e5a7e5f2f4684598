//! The moment at which all work on a problem must end.

use std::time::{Duration, Instant};

use crate::support::interrupt::is_interrupted;

/// A search reserves `1 / MARGIN_ONE_IN` of its time for explaining its answer. The reserved time
/// is at most `LONGEST_MARGIN`.
const MARGIN_ONE_IN: u32 = 50;
/// The most time that a search reserves for explaining its answer.
const LONGEST_MARGIN: Duration = Duration::from_millis(50);

/// The moment at which work must end, or none if there is no time limit.
///
/// A deadline is created once for each request from the user, and every budget is derived from it.
/// One time limit therefore covers the search, the explanation of its answer, and any advice.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    /// Starts the clock. Without a `limit`, only an interrupt ends the work.
    pub(crate) fn after(limit: Option<Duration>) -> Self {
        Self(limit.and_then(|limit| Instant::now().checked_add(limit)))
    }

    /// Whether the time is up, or the user has interrupted the work.
    pub(crate) fn has_passed(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end) || is_interrupted()
    }

    /// Runs `write`, and moves the deadline later by the time that `write` took. The router must
    /// not lose time because another program is slow to read the output.
    #[cfg(feature = "cli")]
    pub(crate) fn pause_for(&mut self, write: impl FnOnce()) {
        let paused = Instant::now();
        write();
        self.0 = self.0.and_then(|end| end.checked_add(paused.elapsed()));
    }

    /// Returns a slightly earlier deadline for a search that starts at `now`. The time between the
    /// two deadlines is reserved for explaining the search's answer.
    pub(super) fn less_a_margin(self, now: Instant) -> Self {
        let margin = |end: Instant| ((end - now) / MARGIN_ONE_IN).min(LONGEST_MARGIN);
        Self(self.0.map(|end| end - margin(end)))
    }

    /// Returns an earlier deadline that allows only the fraction `1 / parts` of the remaining time.
    pub(super) fn share(self, parts: u32) -> Self {
        let now = Instant::now();
        Self(self.0.map(|end| now + (end - now) / parts))
    }
}
