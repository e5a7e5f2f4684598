//! Random choices that are reproducible from a seed. They use only the generator's raw bits,
//! because the `rand` crate may change its sampling algorithms between releases.

use rand::Rng;

pub(crate) trait Random: Rng {
    /// A random number below `bound`, or 0 if `bound` is 0. The bias is at most `bound` / 2³²,
    /// which is too small to matter here.
    #[inline]
    fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.next_u32()) * bound as u64) >> 32) as usize
    }

    /// A random number from `least` to `most`, both included.
    #[inline]
    fn between(&mut self, least: u32, most: u32) -> u32 {
        least + self.below((most - least) as usize + 1) as u32
    }

    #[inline]
    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    /// A random element of `items`, or `None` if there are none.
    fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

impl<R: Rng> Random for R {}
