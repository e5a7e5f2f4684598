//! Random choices whose outcome for a seed is fixed here, not by the sampling code of a `rand`
//! release.

use rand::Rng;

pub(crate) trait Random: Rng {
    /// A number below `bound`, or 0 if that is 0.
    /// The bias, at most `bound` in 2³², does not matter here.
    #[inline]
    fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.next_u32()) * bound as u64) >> 32) as usize
    }

    #[inline]
    fn between(&mut self, least: u32, most: u32) -> u32 {
        least + self.below((most - least) as usize + 1) as u32
    }

    #[inline]
    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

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
