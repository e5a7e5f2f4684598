//! Lower bounds on distances in any graph. The bounds are computed from the distances to a few
//! landmarks, using the triangle inequality. In this file, every waveguide counts as one step.
//!
//! Suppose that light from a landmark needs `a` steps to reach one arc, and `b` steps to reach a
//! second arc. Then light needs at least `b − a` steps from the first arc to the second. Faults and
//! other nets can only make paths longer, so a bound for the intact chip always holds.

use std::ops::Range;

use crate::mesh::arc::ArcId;
use crate::mesh::csr::Csr;
use crate::mesh::spot::Spot;

/// The number of landmarks in each connected piece of a chip. Eight is chosen because eight
/// distances exactly fill one SIMD register, with one lane per landmark.
pub(super) const LANDMARKS: usize = 8;

/// The number of steps from each landmark to one arc.
type LandmarkDistances = [i16; LANDMARKS];

/// The distances from the landmarks to every arc and waveguide of a chip.
#[derive(Debug)]
pub(in crate::mesh) struct Landmarks {
    /// For both arcs of each waveguide, the number of steps from each landmark. Arcs that are out
    /// of reach all get the same large distance.
    directed: Vec<[LandmarkDistances; 2]>,
    /// For each waveguide, its distance in steps from each landmark. These distances ignore
    /// direction, as if light could reverse on any waveguide.
    spots: Vec<Spot>,
    /// An arc in the middle of the chip's largest connected piece. It is chosen to minimise the
    /// distance to the furthest landmark.
    pub(in crate::mesh) centre: ArcId,
}

/// Computes lower bounds on the number of steps to one target arc, using the landmark distances.
#[derive(Clone, Copy)]
pub(in crate::mesh) struct LandmarkGoal<'a> {
    directed: &'a [[LandmarkDistances; 2]],
    /// The number of steps from each landmark to the target.
    there: LandmarkDistances,
    /// The number of steps from the target back to each landmark.
    back: LandmarkDistances,
}

impl Landmarks {
    /// Chooses landmarks in each of the chip's connected `pieces`, and measures the distances from
    /// them. Each new landmark is the waveguide that is furthest from the earlier landmarks.
    pub(in crate::mesh) fn new(csr: &Csr, pieces: &[Range<usize>]) -> Self {
        let waveguides = csr.arc_count() / 2;
        let far = i16::try_from(waveguides + 1).unwrap_or(i16::MAX);
        let mut directed = vec![[[far; LANDMARKS]; 2]; waveguides];
        let mut spots = vec![Spot([far; LANDMARKS]); waveguides];
        let mut queue = Vec::new();
        for piece in pieces {
            let mut landmark = piece.end - 1;
            #[allow(
                clippy::needless_range_loop,
                reason = "the lane is the innermost index of two tables"
            )]
            for lane in 0..LANDMARKS {
                let arcs = [0, 1].map(|direction| ArcId(2 * landmark as u32 + direction));
                spread(csr, arcs, far, &mut queue, |arc, steps, queue| {
                    let known = &mut directed[arc.waveguide()][arc.index() % 2][lane];
                    if steps < *known {
                        *known = steps;
                        queue.push(arc);
                    }
                });
                spread(csr, arcs, far, &mut queue, |arc, steps, queue| {
                    let known = &mut spots[arc.waveguide()].0[lane];
                    if steps < *known {
                        *known = steps;
                        queue.extend([arc, arc.opposite()]);
                    }
                });
                let nearest =
                    |waveguide: &usize| spots[*waveguide].0[..=lane].iter().min().copied();
                landmark = piece.clone().max_by_key(nearest).unwrap_or(landmark);
            }
        }
        let largest = pieces
            .iter()
            .max_by_key(|piece| piece.len())
            .cloned()
            .unwrap_or_default();
        let centre = largest
            .min_by_key(|&waveguide| spots[waveguide].0.into_iter().max())
            .unwrap_or(0);
        Self {
            directed,
            spots,
            centre: ArcId::of_waveguide(centre),
        }
    }

    /// Returns a goal that computes lower bounds on the number of steps to `arc`.
    #[inline]
    pub(in crate::mesh) fn goal(&self, arc: ArcId) -> LandmarkGoal<'_> {
        let both = &self.directed[arc.waveguide()];
        LandmarkGoal {
            directed: &self.directed,
            there: both[arc.index() % 2],
            back: both[1 - arc.index() % 2],
        }
    }

    /// Whether `arc` lies on the landmark with the index `lane`.
    pub(super) fn is_at(&self, lane: usize, arc: ArcId) -> bool {
        self.spot(arc).0[lane] == 0
    }

    #[inline]
    pub(in crate::mesh) fn spot(&self, arc: ArcId) -> Spot {
        self.spots[arc.waveguide()]
    }
}

/// Runs a breadth-first search from `starts`, over the arcs that are fewer than `far` steps away.
/// The search calls `reach` with each arc that it finds, the arc's distance in steps, and the
/// queue. The search continues only from the arcs that `reach` adds to the queue.
fn spread(
    csr: &Csr,
    starts: [ArcId; 2],
    far: i16,
    queue: &mut Vec<ArcId>,
    mut reach: impl FnMut(ArcId, i16, &mut Vec<ArcId>),
) {
    queue.clear();
    for arc in starts {
        reach(arc, 0, queue);
    }
    let mut level = 0..queue.len();
    let mut steps = 1;
    while !level.is_empty() && steps < far {
        for index in level.clone() {
            for &next in csr.successors(queue[index]) {
                reach(next, steps, queue);
            }
        }
        level = level.end..queue.len();
        steps += 1;
    }
}

impl LandmarkGoal<'_> {
    /// A lower bound on the number of steps from `arc` to the target. Each landmark gives two
    /// bounds: one uses the distances from the landmark, and the other uses the distances to the
    /// landmark. An arc's distance to a landmark equals the opposite arc's distance from that
    /// landmark.
    #[inline]
    pub(in crate::mesh) fn steps_from(&self, arc: ArcId) -> u32 {
        let both = &self.directed[arc.waveguide()];
        let there = &both[arc.index() % 2];
        let back = &both[1 - arc.index() % 2];
        let bounds = (0..LANDMARKS)
            .map(|lane| (self.there[lane] - there[lane]).max(back[lane] - self.back[lane]));
        bounds.fold(0, i16::max) as u32
    }
}
