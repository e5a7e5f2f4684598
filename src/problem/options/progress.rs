//! Reports on the progress of a running search.

use std::fmt;
use std::sync::Arc;

use crate::support::text::{duration, thousands, tidy};

/// The state of a search. Its `Display` form is one line of a log.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage that is about to run, or is running.
    pub stage: &'static str,
    /// The round of the schedule, counting from 1. A stage that runs only once reports round 0.
    pub round: u32,
    /// The pushes made so far.
    pub pushes: u64,
    /// The time spent so far, in seconds.
    pub seconds: f64,
    /// The greatest number of nets that have been routed at the same time. It measures progress
    /// until a complete routing is found.
    pub routed_nets: usize,
    /// The wire length of the best routing so far. For the objective `loss`, it is the least loss
    /// in decibels instead.
    pub best: Option<f64>,
    /// A proved lower bound on `best`. The bound covers only routings that give the devices the
    /// same sizes as the best routing does.
    pub bound: Option<f64>,
}

/// A function that receives the [`Progress`] of each search. It is called when the search starts,
/// when it ends, and whenever the best routing or the bound changes. Between those events, it is
/// called at most four times a second.
#[derive(Clone)]
pub struct Observer(pub(crate) Arc<dyn Fn(&Progress) + Send + Sync>);

impl Observer {
    /// Wraps the function `observe`. The function runs on the search's thread, and its running time
    /// counts as search time.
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
