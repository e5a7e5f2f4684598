//! Noticing that the process was suspended, as by Ctrl-Z or a cluster's scheduler. The clocks run on
//! meanwhile, so a run would seem slow through no fault of its own.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::harness::row::Row;
use crate::problem::Limit;
use crate::support::error::Result;

const BEAT: Duration = Duration::from_millis(25);
/// A longer gap between two beats is a pause. A busy machine makes shorter ones.
const PAUSE: Duration = Duration::from_millis(125);
/// Only pauses that add up to this spoil a run that ended within its time limit.
const LONG_PAUSE: Duration = Duration::from_millis(500);
/// Pauses that take less than one in so many of a run's time change little.
const NEGLIGIBLE: u32 = 20;
const MOST_TRIES: u32 = 5;

/// Has a thread that beats until this is dropped. A signal handler would be the whole process's, and
/// would miss a frozen container.
pub(crate) struct Pauses(Arc<Mutex<Pulse>>);

struct Pulse {
    /// `None` if no thread could be started.
    last: Option<Instant>,
    paused: Duration,
}

/// Returns all the time that was paused so far.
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

    /// Repeats `run` if a pause has spoilt it.
    pub(crate) fn undisturbed(&self, mut run: impl FnMut() -> Result<Row>) -> Result<Row> {
        let mut tries = 0;
        loop {
            let before = beat(&self.0);
            let started = Instant::now();
            let mut row = run()?;
            let paused = beat(&self.0) - before;
            let is_timed_out = row.limit == Some(Limit::Time);
            tries += 1;
            if paused <= started.elapsed() / NEGLIGIBLE || !is_timed_out && paused < LONG_PAUSE {
                return Ok(row);
            } else if tries == MOST_TRIES {
                if !row.is_solved() {
                    row.reason += &format!("; the study was suspended in each of {tries} tries");
                }
                return Ok(row);
            }
        }
    }
}
