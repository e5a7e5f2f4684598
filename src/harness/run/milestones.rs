//! Recording how a search's best routing and its bound improve.

use std::sync::{Arc, Mutex, PoisonError};

use crate::harness::row::Milestone;
use crate::problem::Solution;
use crate::problem::options::Observer;

/// Collects the milestones of one search.
#[derive(Default)]
pub(super) struct Recorder(Arc<Mutex<Vec<Milestone>>>);

impl Recorder {
    /// An observer that adds a milestone to this recorder at each report of progress.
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

    /// The recorded milestones, one for each change of the best routing or the bound. A final
    /// milestone has the figures of the verified `solution`. Empty if the solution is not routed.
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
            // The search picks lengths within the problem's tolerances, and its bounds hold only
            // for those lengths. So each bound is capped at the final bound, which holds for the
            // whole problem.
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
