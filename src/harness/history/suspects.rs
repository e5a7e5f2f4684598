//! Tracking which commits could be the first bad commit, and choosing the next commit to try.

use std::ops::RangeInclusive;

/// The state of a bisection along a chain of commits, in which each commit is a parent of the next.
/// Commits are numbered by their place in the chain.
pub(crate) struct Suspects {
    /// The first commit after the latest commit that is known to be good.
    first: usize,
    /// The earliest commit that is known to be bad.
    bad: usize,
    /// The commits that could not be tried.
    skipped: Vec<usize>,
}

impl Suspects {
    /// Starts a bisection of `count` commits. The last commit is taken to be bad, and the parent of
    /// the first commit is taken to be good.
    pub(crate) fn new(count: usize) -> Self {
        Self {
            first: 0,
            bad: count - 1,
            skipped: Vec::new(),
        }
    }

    /// The commit that splits the remaining suspects most evenly. `None` if there are no more
    /// commits to try.
    pub(crate) fn next(&self) -> Option<usize> {
        let imbalance = |&place: &usize| (place + 1 - self.first).abs_diff(self.bad - place);
        let untried = (self.first..self.bad).filter(|place| !self.skipped.contains(place));
        untried.min_by_key(imbalance)
    }

    /// Records whether the commit at `place` is bad. `is_bad` is `None` if the commit could not be
    /// tried.
    pub(crate) fn judge(&mut self, place: usize, is_bad: Option<bool>) {
        match is_bad {
            Some(true) => self.bad = place,
            Some(false) => self.first = place + 1,
            None => self.skipped.push(place),
        }
    }

    /// The commits that may still be the first bad one. At the end of a bisection, these are one
    /// bad commit and any skipped commits just before it.
    pub(crate) fn left(&self) -> RangeInclusive<usize> {
        self.first..=self.bad
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::support::random::Random;

    #[test]
    fn the_culprit_is_found_or_among_those_skipped() {
        for seed in 0..400 {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let skips = seed % 2 == 0;
            let culprit = rng.below(16);
            let builds = Vec::from_iter((0..16).map(|_| !skips || !rng.one_in(4)));
            let mut suspects = Suspects::new(16);
            let mut tries = 0;
            while let Some(place) = suspects.next() {
                suspects.judge(place, builds[place].then_some(place >= culprit));
                tries += 1;
            }
            let (first, last) = suspects.left().into_inner();
            assert!((first..=last).contains(&culprit), "seed {seed}");
            assert!((first..last).all(|commit| !builds[commit]), "seed {seed}");
            assert!(skips || tries == 4, "seed {seed}");
        }
    }
}
