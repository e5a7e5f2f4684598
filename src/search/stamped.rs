//! A table over arcs or waveguides that is emptied in constant time.

/// If a new table has at most this many bytes, all its pages are touched at once, so that no page
/// faults occur during a timed search. A larger table takes memory only for the pages that are
/// used.
const TOUCHED_BYTES: usize = 8 << 20;

/// A table of `len` default values. If the values are plain numbers or tuples of numbers, the
/// system allocates each page of a large table only when the page is first used.
#[cold]
pub(crate) fn zeroed<T: Copy + Default>(len: usize) -> Vec<T> {
    let mut table = vec![T::default(); len];
    if size_of_val(&table[..]) <= TOUCHED_BYTES {
        std::hint::black_box(&mut table).fill(T::default());
    }
    table
}

/// A table in which each entry carries a stamp. An entry is valid only if its stamp equals the
/// table's current stamp, so changing the current stamp empties the table. A short search on a
/// large mesh therefore spends no time on clearing the table.
#[derive(Default)]
pub(crate) struct Stamped<T> {
    entries: Vec<(u32, T)>,
    stamp: u32,
}

impl<T: Copy + Default> Stamped<T> {
    /// Empties the table and makes room for `len` entries.
    #[inline]
    pub(crate) fn reset(&mut self, len: usize) {
        if self.stamp == u32::MAX {
            self.entries.clear();
            self.stamp = 0;
        }
        self.stamp += 1;
        if self.entries.len() < len {
            self.entries = zeroed(len);
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<T> {
        let (stamp, value) = self.entries[index];
        (stamp == self.stamp).then_some(value)
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize, value: T) {
        self.entries[index] = (self.stamp, value);
    }

    #[inline]
    pub(crate) fn get_ref(&self, index: usize) -> Option<&T> {
        let (stamp, value) = &self.entries[index];
        (*stamp == self.stamp).then_some(value)
    }

    /// Sets the entry at `index`, and returns a reference to it.
    #[inline]
    pub(crate) fn put(&mut self, index: usize, value: T) -> &T {
        self.set(index, value);
        let (_, stored) = &self.entries[index];
        stored
    }

    /// Empties the entry at `index`, and returns the value that it had.
    pub(crate) fn remove(&mut self, index: usize) -> Option<T> {
        let value = self.get(index)?;
        self.entries[index].0 = 0;
        Some(value)
    }

    /// Sets the entry at `index` if it is empty. Returns whether it was empty.
    #[inline]
    pub(crate) fn insert(&mut self, index: usize, value: T) -> bool {
        let (stamp, _) = self.entries[index];
        let is_new = stamp != self.stamp;
        if is_new {
            self.set(index, value);
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_entry_does_not_return_when_the_stamp_wraps() {
        let mut table = Stamped::default();
        table.reset(1);
        table.set(0, 7);
        table.stamp = u32::MAX;
        table.reset(1);
        assert_eq!(table.get(0), None);
    }
}
