//! Lower bounds on distance for a chip whose waveguides differ in length. The bounds use the
//! landmarks that `landmarks.rs` chose, but count each waveguide at its actual length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::landmarks::{LANDMARKS, Landmarks};
use crate::mesh::arc::ArcId;
use crate::mesh::csr::Csr;
use crate::mesh::steps::{MAX_LENGTH, Steps};

/// The distance that marks an arc as unreachable. It is greater than the number of steps in any
/// path.
const FAR: i32 = MAX_LENGTH as i32 + 2;

/// The distances in steps between the end of one arc and each landmark.
#[derive(Debug)]
struct ArcDistances {
    /// The number of steps from each landmark to the end of the arc.
    there: [i32; LANDMARKS],
    /// The number of steps from the end of the arc back to each landmark.
    back: [i32; LANDMARKS],
}

/// For each arc, its distances in steps to and from the landmarks.
#[derive(Debug)]
pub(in crate::mesh) struct UnevenLandmarks(Vec<ArcDistances>);

/// Computes lower bounds on the number of steps to one target arc, for a chip whose waveguides
/// differ in length.
#[derive(Clone, Copy)]
pub(in crate::mesh) struct UnevenGoal<'a> {
    distances: &'a [ArcDistances],
    target: &'a ArcDistances,
}

impl UnevenLandmarks {
    pub(in crate::mesh) fn new(csr: &Csr, steps: &Steps, landmarks: &Landmarks) -> Self {
        let arcs = (0..csr.arc_count() as u32).map(ArcId);
        let by_lane: [_; LANDMARKS] = std::array::from_fn(|lane| {
            let starts = arcs.clone().filter(|&arc| landmarks.is_at(lane, arc));
            distances_from(csr, steps, starts)
        });
        let to_end = |arc: ArcId| by_lane.each_ref().map(|lane| lane[arc.index()]);
        let distances = arcs.map(|arc| ArcDistances {
            there: to_end(arc),
            back: to_end(arc.opposite()).map(|distance| distance - steps.of(arc) as i32),
        });
        Self(distances.collect())
    }

    /// Returns a goal that computes lower bounds on the number of steps to `arc`.
    #[inline]
    pub(in crate::mesh) fn goal(&self, arc: ArcId) -> UnevenGoal<'_> {
        UnevenGoal {
            distances: &self.0,
            target: &self.0[arc.index()],
        }
    }
}

/// For each arc, the number of steps from the nearest of the `starts`. Uses Dijkstra's algorithm.
fn distances_from(csr: &Csr, steps: &Steps, starts: impl Iterator<Item = ArcId>) -> Vec<i32> {
    let mut distances = vec![FAR; csr.arc_count()];
    let mut queue: BinaryHeap<_> = starts.map(|arc| (Reverse(0), arc)).collect();
    while let Some((Reverse(distance), arc)) = queue.pop() {
        let known = &mut distances[arc.index()];
        if distance < *known {
            *known = distance;
            let after = |&next| (Reverse(distance + steps.of(next) as i32), next);
            queue.extend(csr.successors(arc).iter().map(after));
        }
    }
    distances
}

impl UnevenGoal<'_> {
    /// A lower bound on the number of steps from `arc` to the target.
    pub(in crate::mesh) fn steps_from(&self, arc: ArcId) -> u32 {
        let (from, to) = (&self.distances[arc.index()], self.target);
        let bounds = (0..LANDMARKS)
            .map(|lane| (to.there[lane] - from.there[lane]).max(from.back[lane] - to.back[lane]));
        bounds.fold(0, i32::max).min(FAR) as u32
    }
}
