//! Noticing that the process was suspended, for example by Ctrl-Z or by a cluster's scheduler. The
//! clocks keep running during such a pause, so the run would seem slower than it is.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::harness::row::Row;
use crate::problem::Limit;
use crate::support::error::Result;

/// How often the background thread reads the clock to detect pauses.
const BEAT: Duration = Duration::from_millis(25);
/// A gap between two readings of the clock counts as a pause if it is longer than this. The gaps
/// that a busy machine causes are shorter.
const PAUSE: Duration = Duration::from_millis(125);
/// A run is not repeated if its pauses add up to less than this duration, unless the run timed out.
const LONG_PAUSE: Duration = Duration::from_millis(500);
/// A run's pauses are ignored if they take up at most `1 / NEGLIGIBLE_PARTS` of the run's time.
const NEGLIGIBLE_PARTS: u32 = 20;
/// The maximum number of attempts at one run. A run is attempted again if a pause has distorted its
/// time.
const MOST_TRIES: u32 = 5;

/// Detects pauses with a thread that keeps reading the clock until this value is dropped. A signal
/// handler is not used, because it would affect the whole process and would not notice when a
/// container is frozen.
pub(crate) struct Pauses(Arc<Mutex<Pulse>>);

struct Pulse {
    /// When the clock was last read, or `None` if the thread that reads it could not be started.
    last: Option<Instant>,
    /// The total time of all pauses so far.
    paused: Duration,
}

/// Reads the clock. A long gap since the previous reading counts as a pause. Returns the total
/// duration of all pauses so far.
fn beat(pulse: &Mutex<Pulse>) -> Duration {
    let mut pulse = pulse.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(last) = pulse.last {
        let now = Instant::now();
        pulse.last = Some(now);
        if now - last > PAUSE {
            pulse.paused += now - last;
        }
    }
    pulse.paused
}

impl Pauses {
    pub(crate) fn watch() -> Self {
        let pulse = Arc::new(Mutex::new(Pulse {
            last: Some(Instant::now()),
            paused: Duration::ZERO,
        }));
        let watched = Arc::downgrade(&pulse);
        let thread = std::thread::Builder::new().spawn(move || {
            while watched.upgrade().map(|pulse| beat(&pulse)).is_some() {
                std::thread::sleep(BEAT);
            }
        });
        if thread.is_err() {
            pulse.lock().unwrap_or_else(PoisonError::into_inner).last = None;
        }
        Self(pulse)
    }

    /// Calls `run`, and retries if a pause distorted the measured time. After `MOST_TRIES`
    /// attempts, the last row is returned even if it was affected.
    pub(crate) fn undisturbed(&self, mut run: impl FnMut() -> Result<Row>) -> Result<Row> {
        let mut tries = 0;
        loop {
            let before = beat(&self.0);
            let started = Instant::now();
            let mut row = run()?;
            let paused = beat(&self.0) - before;
            let is_spoilt = paused > started.elapsed() / NEGLIGIBLE_PARTS
                && (row.limit == Some(Limit::Time) || paused >= LONG_PAUSE);
            if !is_spoilt {
                return Ok(row);
            }
            tries += 1;
            if tries == MOST_TRIES {
                if !row.is_solved() {
                    row.reason += &format!("; the study was suspended in each of {tries} tries");
                }
                return Ok(row);
            }
        }
    }
}
