//! Finds random legal paths for the planter. This module uses no routing strategy, so the generated
//! problems favour no strategy.

use rand_chacha::ChaCha8Rng;

use crate::mesh::{ArcId, Graph};
use crate::search::Distances;
use crate::support::random::Random;

/// The maximum number of steps by which one random walk may exceed the shortest path. A longer walk
/// tends to block itself. To get a longer path, the sketch therefore finds a shortest path and then
/// lengthens it.
const LONGEST_DETOUR: u32 = 20;

/// Tracks which waveguides are in use, and finds random paths through the free waveguides.
pub(super) struct Sketch<'a> {
    pub(super) graph: &'a Graph,
    pub(super) rng: ChaCha8Rng,
    /// Whether each waveguide is in use.
    used: Vec<bool>,
    distances: Distances,
    /// A measure of the work done so far: the total number of steps in all walks and searches.
    pub(super) work: u64,
}

/// What one random walk has to do.
struct Errand {
    /// The arc that the walk must reach.
    to: ArcId,
    /// The minimum number of steps in the walk.
    least: usize,
    /// The maximum number of steps in the walk.
    most: usize,
    /// How many arcs the walk may try before it gives up.
    tries: usize,
    /// Whether `aim` has computed the exact distances to the arc `to`. If so, the walk is pruned
    /// with those distances. Otherwise it is pruned with the lookahead.
    is_aimed: bool,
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

    /// Marks the waveguides of `arcs` as used, or as free.
    pub(super) fn mark(&mut self, arcs: &[ArcId], used: bool) {
        for arc in arcs {
            self.used[arc.waveguide()] = used;
        }
    }

    pub(super) fn clear(&mut self) {
        self.used.fill(false);
    }

    /// Computes the distance from each arc to the arc `to`, using only free waveguides. The search
    /// stops at a distance of `most` steps. Call this before `steps_from` or `path`.
    pub(super) fn aim(&mut self, to: ArcId, most: u32) {
        let used = &self.used;
        self.work += self
            .distances
            .fill(self.graph, to, most, |arc| !used[arc.waveguide()])
            .len() as u64;
    }

    /// Computes the distances as `aim` does, but treats every waveguide as free.
    pub(super) fn aim_through_used(&mut self, to: ArcId, most: u32) {
        self.work += self.distances.fill(self.graph, to, most, |_| true).len() as u64;
    }

    /// The minimum number of steps from `arc` to the arc that was most recently aimed at.
    pub(super) fn steps_from(&self, arc: ArcId) -> Option<u32> {
        self.distances.steps_from(arc)
    }

    /// Finds a random path between the arcs `from` and `to`, and marks it as used. `steps` is the
    /// exact number of steps that the path must have. The caller must first mark both end arcs, and
    /// call `aim` for `to`.
    pub(super) fn path(&mut self, from: ArcId, to: ArcId, steps: u32) -> Option<Vec<ArcId>> {
        let shortest = self
            .steps_from(from)
            .filter(|&shortest| shortest <= steps)?;
        let first = if steps - shortest <= LONGEST_DETOUR {
            steps
        } else {
            shortest
        } as usize;
        let mut path = vec![from];
        let errand = Errand {
            to,
            least: first,
            most: first,
            tries: 200 + 10 * first,
            is_aimed: true,
        };
        if !self.walk(&mut path, errand) {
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

    /// Lengthens `path` by up to `most` arcs, and returns the number of arcs added. The detours are
    /// random, and all lie after one random point of the path.
    pub(super) fn lengthen(&mut self, path: &mut Vec<ArcId>, most: usize) -> usize {
        let before = path.len();
        // The part of the path that is still to be worked on, in reverse order.
        let mut ahead: Vec<_> = path.drain(1 + self.rng.below(before - 1)..).rev().collect();
        while !ahead.is_empty() && path.len() + ahead.len() < before + most {
            // Try to replace a window of the next few arcs with a longer walk.
            let last = ahead.len() - 1;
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
                is_aimed: false,
            };
            if self.walk(&mut detour, errand) {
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

    /// Extends `path` by a random walk with backtracking. At the start, `path` holds a single arc.
    /// Returns `true` as soon as `errand.to` can be the next arc, but does not add that arc.
    fn walk(&mut self, path: &mut Vec<ArcId>, errand: Errand) -> bool {
        let Errand {
            to,
            least,
            most,
            tries,
            is_aimed,
        } = errand;
        let goal = self.graph.lookahead.goal(to);
        // The arcs that have not been tried yet, each with its index in the path.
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
