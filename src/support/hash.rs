//! Fast hash tables for integer keys, and stable digests. Only this file uses `fxhash`, so
//! replacing that crate would change no other file.

use std::hash::Hasher as _;

use fnv::FnvHasher;

type Hasher = fxhash::FxBuildHasher;

pub(crate) type IntMap<K, V> = std::collections::HashMap<K, V, Hasher>;
pub(crate) type IntSet<K> = std::collections::HashSet<K, Hasher>;

/// Packs two numbers into one key for an `IntMap` or an `IntSet`. These tables choose a bucket from
/// the key's low bits, so `high` is also mixed into the low half of the key.
#[inline]
pub(crate) fn pair_key(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low ^ high.wrapping_mul(0x9E37_79B9))
}

/// A short hash of `bytes` that stays the same from release to release. It starts with the letter
/// `h`, so that spreadsheets do not take it for a number.
pub(crate) fn digest(bytes: &[u8]) -> String {
    format!("h{:016x}", stable_hash(bytes))
}

/// A hash of `bytes` that stays the same from release to release.
pub(crate) fn stable_hash(bytes: &[u8]) -> u64 {
    let mut hasher = FnvHasher::default();
    hasher.write(bytes);
    hasher.finish()
}
