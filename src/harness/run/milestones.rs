//! Recording how a search's best routing and its bound improve.

use std::sync::{Arc, Mutex, PoisonError};

use crate::harness::row::Milestone;
use crate::problem::Solution;
use crate::problem::options::Observer;

#[derive(Default)]
pub(super) struct Recorder(Arc<Mutex<Vec<Milestone>>>);

impl Recorder {
    pub(super) fn observer(&self) -> Observer {
        let heard = self.0.clone();
        Observer::new(move |progress| {
            let milestone = progress
                .best
                .zip(progress.bound)
                .map(|(best, bound)| Milestone {
                    pushes: progress.pushes,
                    seconds: progress.seconds,
                    best,
                    bound,
                });
            heard
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .extend(milestone);
        })
    }

    /// Each change, and last the end of the search with the figures of its verified `solution`.
    /// Nothing, unless that is routed.
    pub(super) fn finish(self, solution: &Solution) -> Vec<Milestone> {
        let of_loss = solution.loss_db.zip(solution.loss_bound_db);
        let of_wire = solution.wire_length.zip(solution.wire_bound);
        let Some((best, bound)) =
            of_loss.or(of_wire.map(|(best, bound)| (best as f64, bound as f64)))
        else {
            return Vec::new();
        };
        let mut milestones =
            std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        for milestone in &mut milestones {
            // Until the end, a bound holds only for the sizes that were picked within tolerances.
            milestone.bound = milestone.bound.min(bound);
        }
        milestones.dedup_by_key(|it| (it.best, it.bound));
        milestones.retain(|it| it.pushes < solution.stats.pushes);
        milestones.push(Milestone {
            pushes: solution.stats.pushes,
            seconds: solution.stats.seconds,
            best,
            bound,
        });
        milestones
    }
}
