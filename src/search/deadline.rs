//! The moment at which all work on a problem must end.

use std::time::{Duration, Instant};

use crate::support::interrupt::is_interrupted;

/// A search leaves this part of its time, up to `LONGEST_MARGIN`, for explaining its answer.
const MARGIN_ONE_IN: u32 = 50;
const LONGEST_MARGIN: Duration = Duration::from_millis(50);

/// Every budget needs a deadline, and only the code that takes a user's request may set one.
/// So the search, its conflict, its partial routing and the advice all share one time limit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    /// Starts the clock. Without a `limit`, only an interrupt ends the work.
    pub(crate) fn after(limit: Option<Duration>) -> Self {
        Self(limit.and_then(|limit| Instant::now().checked_add(limit)))
    }

    /// An interrupt counts as the end of the time.
    pub(crate) fn has_passed(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end) || is_interrupted()
    }

    /// Stops the clock while `write` runs, since a slow reader is no fault of the router's.
    #[cfg(feature = "cli")]
    pub(crate) fn pause_for(&mut self, write: impl FnOnce()) {
        let paused = Instant::now();
        write();
        self.0 = self.0.and_then(|end| end.checked_add(paused.elapsed()));
    }

    /// The deadline for a search that starts `now`.
    pub(super) fn less_a_margin(self, now: Instant) -> Self {
        let margin = |end: Instant| ((end - now) / MARGIN_ONE_IN).min(LONGEST_MARGIN);
        Self(self.0.map(|end| end - margin(end)))
    }

    /// The deadline for work that gets one in `parts` of the time that is left.
    pub(super) fn share(self, parts: u32) -> Self {
        let now = Instant::now();
        Self(self.0.map(|end| now + (end - now) / parts))
    }
}
