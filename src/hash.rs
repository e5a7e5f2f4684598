//! Hash tables for integer keys. This is the only place that names `fxhash`.

type Hasher = fxhash::FxBuildHasher;

pub(crate) type IntMap<K, V> = std::collections::HashMap<K, V, Hasher>;
pub(crate) type IntSet<K> = std::collections::HashSet<K, Hasher>;

/// One key for two numbers. A table's index comes from the low bits of a product, so both must
/// reach those.
#[inline]
pub(crate) fn pair_key(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low ^ high.wrapping_mul(0x9E37_79B9))
}
