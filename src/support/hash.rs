//! Hash tables for integer keys, and digests. This is the only place that names `fxhash`.

use std::hash::Hasher as _;

use fnv::FnvHasher;

type Hasher = fxhash::FxBuildHasher;

pub(crate) type IntMap<K, V> = std::collections::HashMap<K, V, Hasher>;
pub(crate) type IntSet<K> = std::collections::HashSet<K, Hasher>;

/// One key for two numbers. A table's index comes from the low bits of a product, so both must
/// reach those.
#[inline]
pub(crate) fn pair_key(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low ^ high.wrapping_mul(0x9E37_79B9))
}

/// A short hash that stays the same from release to release. The letter keeps spreadsheets from
/// reading a number.
pub(crate) fn digest(bytes: &[u8]) -> String {
    let mut hasher = FnvHasher::default();
    hasher.write(bytes);
    format!("h{:016x}", hasher.finish())
}
