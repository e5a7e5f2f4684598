//! An allocator that counts each thread's allocations, and the bytes that the thread holds.

#![allow(
    unsafe_code,
    reason = "a global allocator cannot be written without it"
)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

#[derive(Clone, Copy)]
pub struct Usage {
    pub allocations: u64,
    pub peak_bytes: isize,
    bytes: isize,
}

const UNUSED: Usage = Usage {
    allocations: 0,
    peak_bytes: 0,
    bytes: 0,
};

thread_local! {
    /// This thread's allocation counts. The value is `None` except during a call of `usage`, so
    /// that counting barely slows the code that is being timed.
    static USAGE: Cell<Option<Usage>> = const { Cell::new(None) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[inline]
fn record(allocations: u64, change: isize) {
    if let Some(old) = USAGE.get() {
        let bytes = old.bytes + change;
        USAGE.set(Some(Usage {
            allocations: old.allocations + allocations,
            peak_bytes: old.peak_bytes.max(bytes),
            bytes,
        }));
    }
}

// SAFETY: every call goes to `System` unchanged, and `record` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(1, layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        record(0, -(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        record(1, size as isize - layout.size() as isize);
        unsafe { System.realloc(pointer, layout, size) }
    }
}

/// Runs `work`, and returns its number of allocations and its peak of bytes on this thread.
pub fn usage(work: impl FnOnce()) -> Usage {
    USAGE.set(Some(UNUSED));
    work();
    USAGE.take().unwrap_or(UNUSED)
}
