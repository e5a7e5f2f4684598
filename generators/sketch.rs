//! Random legal paths for the planter. No strategy is used here, so no strategy decides which
//! instances exist.

use rand_chacha::ChaCha8Rng;

use crate::mesh::{ArcId, Graph};
use crate::search::Distances;
use crate::support::random::Random;

pub(super) struct Sketch<'a> {
    pub(super) graph: &'a Graph,
    pub(super) rng: ChaCha8Rng,
    used: Vec<bool>,
    distances: Distances,
    /// Steps taken by all walks so far.
    pub(super) work: u64,
}

/// A walk's target, its allowed steps, and how many arcs it may still try.
struct Errand {
    to: ArcId,
    least: usize,
    most: usize,
    tries: usize,
}

impl<'a> Sketch<'a> {
    pub(super) fn new(graph: &'a Graph, rng: ChaCha8Rng) -> Self {
        Self {
            graph,
            rng,
            used: vec![false; graph.arc_count() / 2],
            distances: Distances::default(),
            work: 0,
        }
    }

    pub(super) fn is_free(&self, arc: ArcId) -> bool {
        !self.used[arc.waveguide()]
    }

    pub(super) fn mark(&mut self, arcs: &[ArcId], used: bool) {
        arcs.iter()
            .for_each(|arc| self.used[arc.waveguide()] = used);
    }

    pub(super) fn clear(&mut self) {
        self.used.fill(false);
    }

    /// Works out the distances to `to`, up to `most` steps, for `steps_from` and `path`.
    pub(super) fn aim(&mut self, to: ArcId, most: u32) {
        let used = &self.used;
        self.work += self
            .distances
            .fill(self.graph, to, most, |arc| !used[arc.waveguide()])
            .len() as u64;
    }

    pub(super) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.distances.steps_from(arc)
    }

    /// A path of `steps` to the arc aimed at.
    /// Its ends must be marked; the rest is marked if it is found.
    pub(super) fn path(&mut self, from: ArcId, to: ArcId, steps: u32) -> Option<Vec<ArcId>> {
        const LONGEST_DETOUR: u32 = 20;
        let shortest = self
            .steps_from(from)
            .filter(|&shortest| shortest <= steps)?;
        let first = if steps - shortest <= LONGEST_DETOUR {
            steps
        } else {
            shortest
        } as usize;
        let mut path = vec![from];
        if !self.walk(
            &mut path,
            Errand {
                to,
                least: first,
                most: first,
                tries: 200 + 10 * first,
            },
            true,
        ) {
            return None;
        }
        path.push(to);
        while path.len() <= steps as usize {
            let missing = steps as usize + 1 - path.len();
            if (0..4).all(|_| self.lengthen(&mut path, missing) == 0) {
                self.mark(&path[1..path.len() - 1], false);
                return None;
            }
        }
        Some(path)
    }

    /// Adds up to `most` arcs to `path` by random detours from a random place on, and says how
    /// many.
    pub(super) fn lengthen(&mut self, path: &mut Vec<ArcId>, most: usize) -> usize {
        let before = path.len();
        let mut ahead: Vec<_> = path.drain(1 + self.rng.below(before - 1)..).rev().collect();
        while let Some(last) = ahead
            .len()
            .checked_sub(1)
            .filter(|_| path.len() + ahead.len() < before + most)
        {
            let size = self.rng.below(8).min(last);
            let room = before + most - path.len() - ahead.len();
            let mut detour = vec![path[path.len() - 1]];
            let window = ahead.split_off(ahead.len() - size);
            self.mark(&window, false);
            let errand = Errand {
                to: ahead[last - size],
                least: size + 2,
                most: size + 1 + room.min(8),
                tries: 60,
            };
            if self.walk(&mut detour, errand, false) {
                ahead.extend(detour[1..].iter().rev());
            } else {
                self.mark(&window, true);
                ahead.extend(window);
                path.extend(ahead.pop());
            }
        }
        path.extend(ahead.iter().rev());
        path.len() - before
    }

    /// Extends `path`, a single arc, by a random walk with backtracking until the target is next.
    fn walk(
        &mut self,
        path: &mut Vec<ArcId>,
        Errand {
            to,
            least,
            most,
            tries,
        }: Errand,
        is_aimed: bool,
    ) -> bool {
        let goal = self.graph.lookahead.goal(to);
        let mut untried: Vec<(ArcId, usize)> = Vec::new();
        for _ in 0..tries {
            self.work += 1;
            let steps = path.len();
            let first = untried.len();
            for &arc in self.graph.successors(path[steps - 1]) {
                let rest = if is_aimed {
                    self.steps_from(arc)
                } else {
                    Some(goal.steps_from(arc))
                };
                if arc == to && steps >= least {
                    return true;
                } else if self.is_free(arc)
                    && rest.is_some_and(|rest| steps + rest as usize <= most)
                {
                    untried.push((arc, steps));
                }
            }
            self.rng.shuffle(&mut untried[first..]);
            let Some((arc, steps)) = untried.pop() else {
                break;
            };
            self.mark(&path[steps..], false);
            self.mark(&[arc], true);
            path.truncate(steps);
            path.push(arc);
        }
        self.mark(&path[1..], false);
        false
    }
}
