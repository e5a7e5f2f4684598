//! The bounds of `landmarks` where waveguides differ in length: the same landmarks, with the steps
//! from them in full.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::landmarks::{LANDMARKS, Landmarks};
use crate::mesh::arc::{ArcId, Csr};
use crate::mesh::steps::{MAX_LENGTH, Steps};

/// No path has as many steps.
const FAR: i32 = MAX_LENGTH as i32 + 2;

/// For each arc, the steps from each landmark up to its end, and those up to the start of its
/// opposite.
type Entry = [[i32; LANDMARKS]; 2];

#[derive(Debug)]
pub(in crate::mesh) struct UnevenLandmarks(Vec<Entry>);

#[derive(Clone, Copy)]
pub(in crate::mesh) struct UnevenGoal<'a> {
    entries: &'a [Entry],
    own: &'a Entry,
}

impl UnevenLandmarks {
    pub(in crate::mesh) fn new(csr: &Csr, steps: &Steps, landmarks: &Landmarks) -> Self {
        let arcs = (0..csr.arc_count() as u32).map(ArcId);
        let distances: [_; LANDMARKS] = std::array::from_fn(|lane| {
            let mut distances = vec![FAR; csr.arc_count()];
            let starts = arcs.clone().filter(|&arc| landmarks.is_at(lane, arc));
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
        });
        let to_end = |arc: ArcId| distances.each_ref().map(|lane| lane[arc.index()]);
        let entry = |arc: ArcId| {
            let back = to_end(arc.opposite()).map(|distance| distance - steps.of(arc) as i32);
            [to_end(arc), back]
        };
        Self(arcs.map(entry).collect())
    }

    #[inline]
    pub(in crate::mesh) fn goal(&self, arc: ArcId) -> UnevenGoal<'_> {
        UnevenGoal {
            entries: &self.0,
            own: &self.0[arc.index()],
        }
    }
}

impl UnevenGoal<'_> {
    pub(in crate::mesh) fn steps_from(&self, arc: ArcId) -> u32 {
        let [there, back] = &self.entries[arc.index()];
        let [own_there, own_back] = self.own;
        let bounds = (0..LANDMARKS)
            .map(|lane| (own_there[lane] - there[lane]).max(back[lane] - own_back[lane]));
        bounds.fold(0, i32::max).min(FAR) as u32
    }
}
