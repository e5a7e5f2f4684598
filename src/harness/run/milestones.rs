//! Recording how a search's best routing and its bound improve.

use std::sync::{Arc, Mutex, PoisonError};

use crate::harness::row::Milestone;
use crate::problem::Solution;
use crate::problem::options::Observer;

/// Collects the milestones of one search.
#[derive(Default)]
pub(super) struct Recorder(Arc<Mutex<Vec<Milestone>>>);

impl Recorder {
    /// An observer that records a milestone each time the search reports progress.
    pub(super) fn observer(&self) -> Observer {
        let milestones = self.0.clone();
        Observer::new(move |progress| {
            if let (Some(best), Some(bound)) = (progress.best, progress.bound) {
                let mut milestones = milestones.lock().unwrap_or_else(PoisonError::into_inner);
                milestones.push(Milestone {
                    pushes: progress.pushes,
                    seconds: progress.seconds,
                    best,
                    bound,
                });
            }
        })
    }

    /// Returns a milestone for each change in the best routing or the bound, and a final milestone
    /// for the verified `solution`. The list is empty if the solution has no routing.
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
            // The search picks one length within each tolerance, so the bounds that it reports are
            // valid only for those lengths. The final bound is valid for the whole problem, so
            // every earlier bound is capped at the final bound.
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
