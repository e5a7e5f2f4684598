//! A set in which a rule can remember where its search has been.

use std::cell::Cell;

use crate::mesh::ArcId;
use crate::search::Stamped;
use crate::support::hash::{IntSet, pair_key};

/// The estimated number of bytes for each pair in the hash table. The estimate assumes that the
/// table is half empty, and includes the second copy that exists while the table is being resized.
const BYTES_PER_PAIR: u64 = 32;
/// The maximum capacity, in pairs, that the hash table retains between searches. The time to clear
/// a table is proportional to its capacity, so keeping a large table would slow down any short
/// search that follows.
const KEPT_PAIRS: usize = 1 << 14;

/// The tables behind a `Visited`, which are kept from one search to the next.
#[derive(Default)]
pub(super) struct VisitTables {
    /// A set of arcs, by their indices.
    pub(super) arcs: Stamped<bool>,
    /// A set of pairs of an arc and a number. `pair_key` packs each pair into one integer.
    pairs: IntSet<u64>,
}

/// A set of arcs, and of pairs of an arc and a number.
/// [`Connection::visited`](crate::Connection::visited) returns an empty set. The set reuses the
/// memory of earlier searches, so its cost does not depend on the size of the mesh.
pub struct Visited<'a> {
    tables: VisitTables,
    /// Where the tables are put back when the set is dropped.
    home: &'a Cell<VisitTables>,
}

impl<'a> Visited<'a> {
    /// Takes the tables from `home`, and empties them for a graph with `arcs` arcs.
    pub(super) fn new(home: &'a Cell<VisitTables>, arcs: usize) -> Self {
        let mut tables = home.take();
        tables.arcs.reset(arcs);
        Self { tables, home }
    }

    /// Adds `arc` to the set. Returns whether the arc is new.
    #[inline]
    pub fn insert(&mut self, arc: ArcId) -> bool {
        self.tables.arcs.insert(arc.index(), true)
    }

    /// Whether [`Self::insert`] has added `arc` to the set.
    #[inline]
    pub fn contains(&self, arc: ArcId) -> bool {
        self.tables.arcs.get(arc.index()).is_some()
    }

    /// Adds the pair of `arc` and `number` to the set. Returns whether the pair is new. The number
    /// may be a path's length, for example.
    #[inline]
    pub fn insert_pair(&mut self, arc: ArcId, number: u32) -> bool {
        self.tables.pairs.insert(pair_key(number, arc.0))
    }

    /// The approximate bytes that the pairs take, for [`Rule::bytes`](crate::Rule::bytes).
    #[inline]
    pub fn bytes(&self) -> u64 {
        self.tables.pairs.len() as u64 * BYTES_PER_PAIR
    }
}

impl Drop for Visited<'_> {
    fn drop(&mut self) {
        self.tables.pairs.clear();
        self.tables.pairs.shrink_to(KEPT_PAIRS);
        self.home.set(std::mem::take(&mut self.tables));
    }
}
