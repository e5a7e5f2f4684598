//! A table over arcs or waveguides that is emptied in constant time.

/// Up to this size, a table's pages are touched as it is made, and not in the middle of a timed
/// search.
const TOUCHED_BYTES: usize = 8 << 20;

/// `len` default values. For plain numbers the system hands out the pages of a large table only as
/// they are used.
#[cold]
pub(crate) fn zeroed<T: Copy + Default>(len: usize) -> Vec<T> {
    let mut table = vec![T::default(); len];
    if size_of_val(&table[..]) <= TOUCHED_BYTES {
        std::hint::black_box(&mut table).fill(T::default());
    }
    table
}

/// An entry counts only while it carries the table's current stamp, so a short search never pays
/// for the mesh.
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

    /// Sets an entry and lends it back.
    #[inline]
    pub(crate) fn put(&mut self, index: usize, value: T) -> &T {
        self.set(index, value);
        &self.entries[index].1
    }

    /// Sets an entry that is empty, and says whether it was.
    #[inline]
    pub(crate) fn insert(&mut self, index: usize, value: T) -> bool {
        let is_new = self.entries[index].0 != self.stamp;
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
