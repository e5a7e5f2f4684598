//! The stand-in for `system.rs` on systems other than Linux. It knows no limits, so no work is
//! refused for lack of memory.

pub(super) fn left_within_limits() -> Option<u64> {
    None
}

pub(super) fn free_on_machine() -> Option<u64> {
    None
}

pub(super) fn held() -> Option<u64> {
    None
}
