//! Shares out the memory that is left among the threads that work at once.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::system::{free_on_machine, left_within_limits};

/// The least that makes a thread worth starting. The allocator alone reserves up to half of this.
const THREAD_BYTES: u64 = 256 << 20;
/// A search takes up to so many times the bytes that it counts, since its tables grow by doubling.
const SEARCH_OVERHEAD: u64 = 2;
/// Asking the system takes longer than a small search, so its answer serves for this long.
const FRESH_FOR: Duration = Duration::from_millis(100);

/// The threads that work beside the first.
static OTHER_THREADS: AtomicU64 = AtomicU64::new(0);

/// A number of threads that work at once. While it lives, each gets an equal share of the memory.
pub(crate) struct Threads(usize);

impl Threads {
    /// As many of the `wanted` threads as the limits of the process have room for, and at least one.
    pub(crate) fn up_to(wanted: usize) -> Self {
        let affordable = left_within_limits().map_or(u64::MAX, |left| left / THREAD_BYTES);
        let count = affordable.min(wanted as u64).max(1);
        OTHER_THREADS.fetch_add(count - 1, Ordering::Relaxed);
        Self(count as usize)
    }

    pub(crate) fn count(&self) -> usize {
        self.0
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        OTHER_THREADS.fetch_sub(self.0 as u64 - 1, Ordering::Relaxed);
    }
}

pub(super) fn threads() -> u64 {
    1 + OTHER_THREADS.load(Ordering::Relaxed)
}

/// The bytes that this thread may still take; `None` if the system does not tell.
///
/// The machine's free memory is not shared out. Threads seldom all need theirs, and on an ordinary
/// machine their number must not change an answer.
pub(super) fn room() -> Option<u64> {
    let share = left_within_limits().map(|left| left / threads());
    share.into_iter().chain(free_on_machine()).min()
}

/// The bytes that a search may count: `limit`, or less if the system would not give that much.
pub(crate) fn for_search(limit: u64) -> u64 {
    thread_local! {
        static LAST_ANSWER: Cell<Option<(Instant, u64)>> = const { Cell::new(None) };
    }
    let fresh = LAST_ANSWER
        .get()
        .filter(|(asked, _)| asked.elapsed() < FRESH_FOR);
    let (asked, room) = fresh.unwrap_or_else(|| (Instant::now(), room().unwrap_or(u64::MAX)));
    LAST_ANSWER.set(Some((asked, room)));
    limit.min(room / SEARCH_OVERHEAD)
}
