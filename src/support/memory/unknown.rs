//! Only Linux is asked about memory. On other systems, no work is refused for the lack of it.

pub(super) fn left_within_limits() -> Option<u64> {
    None
}

pub(super) fn free_on_machine() -> Option<u64> {
    None
}

pub(super) fn held() -> Option<u64> {
    None
}
