//! The types by which a rule can order its paths.

use std::cmp::Reverse;

/// A type by which a [`Rule`](crate::Rule) can order paths: an integer, a float, a `bool`, a pair
/// or a triple of keys, or a key in [`Reverse`]. Keys are compared exactly, and a NaN counts as the
/// greatest float.
///
/// Small unsigned integers are the fastest keys. No key is much slower than in a binary heap.
pub trait Key: Ranked {}

impl<K: Ranked> Key for K {}

/// How the queue compares keys. Other crates cannot name this trait, so it is free to change.
pub trait Ranked: Copy {
    /// Whether the key is an unsigned integer, which can serve as the index of a bucket.
    const IS_UNSIGNED: bool = false;

    /// A totally ordered form of the key.
    type Rank: Ord + Copy;

    fn rank(self) -> Self::Rank;

    /// The key as the index of a bucket, or `usize::MAX` if the key cannot be an index.
    #[inline]
    fn bucket(self) -> usize {
        usize::MAX
    }
}

macro_rules! unsigned_keys {
    ($($integer:ty),*) => {$(
        impl Ranked for $integer {
            const IS_UNSIGNED: bool = true;
            type Rank = Self;

            #[inline]
            fn rank(self) -> Self {
                self
            }

            #[inline]
            fn bucket(self) -> usize {
                usize::try_from(self).unwrap_or(usize::MAX)
            }
        }
    )*};
}

macro_rules! other_ordered_keys {
    ($($ordered:ty),*) => {$(
        impl Ranked for $ordered {
            type Rank = Self;

            #[inline]
            fn rank(self) -> Self {
                self
            }
        }
    )*};
}

unsigned_keys!(u8, u16, u32, u64, u128, usize);
other_ordered_keys!(i8, i16, i32, i64, i128, isize, bool);

impl Ranked for f64 {
    type Rank = i64;

    #[inline]
    fn rank(self) -> i64 {
        if self.is_nan() {
            return i64::MAX;
        }
        // The bits of floats without a sign are in the order of the floats' values. The two zeros
        // get the same rank.
        let magnitude = self.abs().to_bits().cast_signed();
        if self < 0.0 { -magnitude } else { magnitude }
    }
}

impl Ranked for f32 {
    type Rank = i64;

    #[inline]
    fn rank(self) -> i64 {
        f64::from(self).rank()
    }
}

impl<K: Ranked> Ranked for Reverse<K> {
    type Rank = Reverse<K::Rank>;

    #[inline]
    fn rank(self) -> Self::Rank {
        Reverse(self.0.rank())
    }
}

impl<A: Ranked, B: Ranked> Ranked for (A, B) {
    type Rank = (A::Rank, B::Rank);

    #[inline]
    fn rank(self) -> Self::Rank {
        (self.0.rank(), self.1.rank())
    }
}

impl<A: Ranked, B: Ranked, C: Ranked> Ranked for (A, B, C) {
    type Rank = (A::Rank, B::Rank, C::Rank);

    #[inline]
    fn rank(self) -> Self::Rank {
        (self.0.rank(), self.1.rank(), self.2.rank())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_rank_by_value_with_equal_zeros_and_nan_last() {
        let tiny = f64::MIN_POSITIVE / 4.0;
        let rising = [-f64::INFINITY, -2.5, -tiny, 0.0, tiny, 1e300, f64::INFINITY];
        assert!(rising.is_sorted_by(|a, b| a.rank() < b.rank()));
        assert_eq!((-0.0f64).rank(), 0.0f32.rank());
        assert_eq!((-f64::NAN).rank(), f64::NAN.rank());
        assert!(f32::NAN.rank() > f32::INFINITY.rank());
    }
}
