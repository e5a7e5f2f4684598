//! Refuses work that needs more memory than is available. Small requests are granted without a
//! check.

use super::share::{room, threads};
use super::system;
use crate::support::error::{Error, Result};
use crate::support::text::thousands;

/// The smallest request, in bytes, that is checked against the system's free memory. Smaller
/// requests are granted without a check, because querying the system is slow.
const WORTH_ASKING: usize = 4 << 20;
/// The number of bytes that must stay free, to leave room for unchecked allocations.
const RESERVE: u64 = 32 << 20;

/// A kind of work that may need a lot of memory. It holds the text of the error to report if there
/// is not enough memory.
#[derive(Clone, Copy)]
pub(crate) struct MemoryTask {
    /// What could not be done, such as "build the chip".
    action: &'static str,
    /// The advice to the user, such as "use a smaller one".
    cure: &'static str,
}

impl MemoryTask {
    pub(super) const fn new(action: &'static str, cure: &'static str) -> Self {
        Self { action, cure }
    }

    /// Fails unless this thread can take another `bytes` of memory.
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

    /// Creates a meter, for a task whose memory use is not known in advance.
    pub(crate) fn meter(self) -> MemoryMeter {
        MemoryMeter {
            task: self,
            unasked: 0,
            held_before: None,
        }
    }
}

/// Stops a growing task as soon as the task has taken more memory than is still free. About half of
/// the memory therefore stays free. This leaves room for the task's tables to double in size, and
/// for later work on those tables.
pub(crate) struct MemoryMeter {
    task: MemoryTask,
    /// The bytes that the task has reported since the free memory was last checked.
    unasked: usize,
    /// The process's memory use, in bytes, at this meter's first query to the system.
    held_before: Option<u64>,
}

impl MemoryMeter {
    /// Reports that the task is about to allocate another `bytes` of memory. A rough figure is
    /// enough, because the meter also asks the system for the real memory use.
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
