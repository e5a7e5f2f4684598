//! Fast read access to a bitset.

use bitvec::vec::BitVec;

const WORD: usize = usize::BITS as usize;

/// The words of a bitset. Testing a bit here takes a fraction of the instructions that indexing a
/// `BitVec` takes, because a `BitVec` must first decode where its bits begin and end.
#[derive(Clone, Copy)]
pub(crate) struct Bits<'a>(&'a [usize]);

impl<'a> Bits<'a> {
    /// `bits` must begin at the start of a word, as every newly created `BitVec` does.
    pub(super) fn of(bits: &'a BitVec) -> Self {
        Self(bits.as_raw_slice())
    }

    #[inline]
    pub(crate) fn is_set(self, index: usize) -> bool {
        self.0[index / WORD] >> (index % WORD) & 1 == 1
    }
}
