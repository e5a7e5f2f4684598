//! Tracking which commits could be the first bad commit, and choosing the next commit to try.

use std::collections::HashMap;

use bitvec::prelude::*;

/// The state of a bisection. Commits are numbered by their place in `ids`.
pub(crate) struct Suspects {
    ids: Vec<String>,
    /// For each commit, the set of its ancestors, including the commit itself.
    ancestors: Vec<BitVec>,
    /// The commits that may still be the first bad one.
    left: BitVec,
    /// The commits that could not be tried.
    skipped: BitVec,
    /// The earliest commit that is known to be bad.
    bad: usize,
}

impl Suspects {
    /// Starts a bisection of `commits`. Each entry holds a commit's id, followed by the ids of its
    /// parents. Parents must come before their children. The last commit is taken to be bad, and
    /// any parent without an entry of its own is taken to be good.
    pub(crate) fn new(commits: &[Vec<String>]) -> Self {
        let count = commits.len();
        let places: HashMap<_, _> = commits.iter().map(|ids| &ids[0]).zip(0..).collect();
        let mut ancestors: Vec<BitVec> = Vec::new();
        for (place, ids) in commits.iter().enumerate() {
            let mut own = bitvec![0; count];
            own.set(place, true);
            for &parent in ids[1..].iter().filter_map(|id| places.get(id)) {
                own |= &ancestors[parent] as &BitVec;
            }
            ancestors.push(own);
        }
        Self {
            ids: commits.iter().map(|ids| ids[0].clone()).collect(),
            ancestors,
            left: bitvec![1; count],
            skipped: bitvec![0; count],
            bad: count - 1,
        }
    }

    /// The index and id of the commit to try next. This is the commit that splits the remaining
    /// suspects most evenly. `None` if there are no more commits to try.
    pub(crate) fn next(&self) -> Option<(usize, &str)> {
        let count = self.left.count_ones();
        let imbalance = |&place: &usize| {
            let if_bad = (self.left.clone() & &self.ancestors[place]).count_ones();
            (2 * if_bad).abs_diff(count)
        };
        let untried = self
            .left
            .iter_ones()
            .filter(|&it| it != self.bad && !self.skipped[it]);
        let place = untried.min_by_key(imbalance)?;
        Some((place, &self.ids[place]))
    }

    /// Records whether the commit at `place` is bad. `is_bad` is `None` if the commit could not be
    /// tried.
    pub(crate) fn judge(&mut self, place: usize, is_bad: Option<bool>) {
        match is_bad {
            Some(true) => {
                self.bad = place;
                self.left &= &self.ancestors[place];
            }
            Some(false) => self.left &= !self.ancestors[place].clone(),
            None => self.skipped.set(place, true),
        }
    }

    /// The ids of the commits that may still be the first bad one, oldest first. At the end of a
    /// bisection, these are one bad commit and any skipped commits before it.
    pub(crate) fn left(&self) -> Vec<&str> {
        self.left
            .iter_ones()
            .map(|place| &self.ids[place][..])
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::support::random::Random;

    /// The parents of each commit in a random history. If `merges` is false, the history is linear.
    /// Otherwise the history has branches and merges, and its last commit merges all other commits.
    fn history(count: usize, merges: bool, rng: &mut ChaCha8Rng) -> Vec<Vec<usize>> {
        let mut parents = vec![Vec::new()];
        for commit in 1..count {
            parents.push(match if merges { rng.below(3) } else { 0 } {
                0 => vec![commit - 1],
                1 => vec![rng.below(commit)],
                _ => vec![commit - 1, rng.below(commit)],
            });
        }
        parents[count - 1] = if merges {
            (0..count - 1).collect()
        } else {
            vec![count - 2]
        };
        parents
    }

    #[test]
    fn the_culprit_is_found_or_among_those_skipped() {
        for seed in 0..400 {
            let rng = &mut ChaCha8Rng::seed_from_u64(seed);
            let [merges, skips] = [seed % 2 == 0, seed % 4 < 2];
            let parents = history(16, merges, rng);
            let culprit = rng.below(16);
            let mut is_bad = Vec::new();
            for (commit, parents) in parents.iter().enumerate() {
                is_bad.push(commit == culprit || parents.iter().any(|&parent| is_bad[parent]));
            }
            let builds = Vec::from_iter((0..16).map(|_| !skips || !rng.one_in(4)));
            let ids = |(commit, parents): (usize, &Vec<usize>)| {
                [commit]
                    .iter()
                    .chain(parents)
                    .map(usize::to_string)
                    .collect()
            };
            let mut suspects = Suspects::new(&Vec::from_iter(parents.iter().enumerate().map(ids)));
            let mut tries = 0;
            while let Some((place, _)) = suspects.next() {
                suspects.judge(place, builds[place].then_some(is_bad[place]));
                tries += 1;
            }
            let left = Vec::from_iter(
                suspects
                    .left()
                    .iter()
                    .map(|id| id.parse::<usize>().unwrap()),
            );
            let (last, skipped) = left.split_last().unwrap();
            assert!(left.contains(&culprit) && is_bad[*last], "seed {seed}");
            assert!(skipped.iter().all(|&commit| !builds[commit]), "seed {seed}");
            assert!(merges || skips || tries == 4, "seed {seed}");
        }
    }
}
