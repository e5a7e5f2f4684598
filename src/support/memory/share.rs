//! Divides the remaining memory among the threads that run at the same time.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::system::{free_on_machine, left_within_limits};

/// The number of bytes that must be available for each thread. When a thread starts, the allocator
/// itself may reserve half of this amount.
const THREAD_BYTES: u64 = 256 << 20;
/// A search may really use up to this many times the memory that it reports, because its tables
/// grow by doubling.
const SEARCH_OVERHEAD: u64 = 2;
/// How long a measurement of the free memory is reused. Querying the system takes longer than
/// running a small search.
const FRESH_FOR: Duration = Duration::from_millis(100);

/// The number of threads that are working now, minus one.
static OTHER_THREADS: AtomicU64 = AtomicU64::new(0);

/// A reservation for threads that work at the same time. Until the reservation is dropped, each of
/// the threads gets an equal share of the memory.
pub(crate) struct Threads(usize);

impl Threads {
    /// Reserves up to `wanted` threads, as far as the process's memory limits allow. At least one
    /// thread is always reserved.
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

/// The number of threads that share the memory now.
pub(super) fn threads() -> u64 {
    1 + OTHER_THREADS.load(Ordering::Relaxed)
}

/// The number of bytes that this thread may still allocate, or `None` if the system does not report
/// it.
///
/// Any memory that remains within the process's limits is divided among the threads. The machine's
/// free memory is not divided, for two reasons. First, the threads rarely all need their memory at
/// once. Second, on an ordinary machine, an answer must not depend on the number of threads.
pub(super) fn room() -> Option<u64> {
    let share = left_within_limits().map(|left| left / threads());
    share.into_iter().chain(free_on_machine()).min()
}

/// The memory limit for a search, in bytes: `limit`, or less if the system cannot give that much.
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
