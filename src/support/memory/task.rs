//! Refuses work for which there is too little memory. Small work asks the system nothing.

use super::share::{room, threads};
use super::system;
use crate::support::error::{Error, Result};
use crate::support::text::thousands;

/// The system is asked only about this many bytes or more.
const WORTH_ASKING: usize = 4 << 20;
/// What must stay free, for all the allocations that nobody asks about.
const RESERVE: u64 = 32 << 20;

/// Work that may need much memory, in the words of its refusal.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    action: &'static str,
    cure: &'static str,
}

impl Task {
    pub(super) const fn new(action: &'static str, cure: &'static str) -> Self {
        Self { action, cure }
    }

    /// Refuses the task unless this thread may take `bytes` more.
    pub(crate) fn ensure(self, bytes: usize) -> Result<()> {
        if bytes < WORTH_ASKING {
            return Ok(());
        }
        let needed = (bytes as u64).saturating_add(RESERVE);
        let Some(left) = room().filter(|&left| left < needed) else {
            return Ok(());
        };
        let Self { action, cure } = self;
        let [needed, left] = [needed.div_ceil(1 << 20), left >> 20].map(thousands);
        let fewer_jobs = if threads() > 1 { ", lower --jobs" } else { "" };
        Err(Error::new(format!(
            "there is too little memory to {action} (it needs another {needed} MiB, and {left} are \
             left); {cure}{fewer_jobs}, or give lmroute more memory"
        )))
    }

    pub(crate) fn gauge(self) -> Gauge {
        Gauge {
            task: self,
            unasked: 0,
            held_before: None,
        }
    }
}

/// Stops a growing task once it has taken more memory than is left. The half that stays free lets
/// its tables double, and lets the next step make something of them.
pub(crate) struct Gauge {
    task: Task,
    /// The bytes that were added since the system was last asked.
    unasked: usize,
    /// What the process held when the system was first asked.
    held_before: Option<u64>,
}

impl Gauge {
    /// Call this before the task takes about `bytes` more. The figure may be rough, since what the
    /// task has taken so far is measured.
    #[inline]
    pub(crate) fn add(&mut self, bytes: usize) -> Result<()> {
        self.unasked += bytes;
        if self.unasked < WORTH_ASKING {
            return Ok(());
        }
        self.ask()
    }

    #[cold]
    fn ask(&mut self) -> Result<()> {
        let held = system::held().unwrap_or(0);
        let taken = held.saturating_sub(*self.held_before.get_or_insert(held));
        let coming = std::mem::take(&mut self.unasked);
        self.task.ensure((taken / threads()) as usize + coming)
    }
}
