//! How far a search is, for whoever watches it.

use std::fmt;
use std::sync::Arc;

use crate::support::text::{duration, thousands, tidy};

/// The state of a search. It prints as a line for a log.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that is about to run, or is running.
    pub stage: &'static str,
    /// The round of its schedule, from 1; 0 for a stage that runs only once.
    pub round: u32,
    /// So far.
    pub pushes: u64,
    /// So far.
    pub seconds: f64,
    /// Until there is a routing: the most nets that have been complete at once.
    pub routed_nets: usize,
    /// The least wire length so far or, for the objective `loss`, the least loss in decibels.
    pub best: Option<f64>,
    /// Proved: no routing of the same sizes has less.
    pub bound: Option<f64>,
}

/// A function that is told the [`Progress`] of each search: at its start and its end, whenever the
/// best routing or its bound changes, and otherwise at most four times a second.
#[derive(Clone)]
pub struct Observer(pub(crate) Arc<dyn Fn(&Progress) + Send + Sync>);

impl Observer {
    /// `observe` runs on the thread of the search, and its time counts as the search's.
    pub fn new(observe: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self(Arc::new(observe))
    }
}

impl fmt::Debug for Observer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer")
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {} pushes: {}",
            duration(self.seconds),
            thousands(self.pushes),
            self.stage
        )?;
        if self.round > 0 {
            write!(f, ", round {}", self.round)?;
        }
        match self.best.zip(self.bound) {
            Some((best, bound)) => write!(f, "; best {}, bound {}", tidy(best), tidy(bound)),
            None if self.routed_nets > 0 => write!(f, "; at best {} nets routed", self.routed_nets),
            None => Ok(()),
        }
    }
}
