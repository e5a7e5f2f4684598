//! Hash tables for integer keys. This is the only place that names `fxhash`.

type Hasher = fxhash::FxBuildHasher;

pub(crate) type IntMap<K, V> = std::collections::HashMap<K, V, Hasher>;
pub(crate) type IntSet<K> = std::collections::HashSet<K, Hasher>;
