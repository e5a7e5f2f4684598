//! Runs the best-first loop with a key function that the user supplies.

use super::best_first::Frontier;
use super::connection::{Connection, Outcome};
use super::rule::{Candidate, Rule};

/// The maximum value of a user's key, in grains. The queue has a bucket for every key up to the
/// largest key in use, so this maximum limits the queue's memory.
const GREATEST_KEY: u32 = 1 << 24;

/// A rule that orders paths by a user's function, and prunes nothing.
struct Keyed<F> {
    key: F,
    /// The maximum key, in the chip's unit of length.
    greatest: u32,
}

impl<F: Fn(Candidate) -> u32> Rule<'_> for Keyed<F> {
    #[inline]
    fn key(&self, candidate: Candidate) -> u32 {
        (self.key)(candidate).min(self.greatest)
    }
}

impl Connection<'_> {
    /// Runs a best-first search, with the same arena and queue as the published strategies. The
    /// partial path with the smallest `key` is extended next. A path is dropped only if it cannot
    /// reach the sink within the required length, so the search is complete with any key.
    ///
    /// Keep the keys small, because the queue has a bucket for each value. Keys above 2²⁴ are
    /// treated as 2²⁴. If the chip's typical waveguide is at least 32 units long, each key is first
    /// divided by one sixteenth of that waveguide's length.
    ///
    /// ```
    /// use lmroute::{Connection, Outcome, Search};
    ///
    /// struct LeastSlack;
    ///
    /// impl Search for LeastSlack {
    ///     fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
    ///         connection.best_first(|path| path.target.saturating_sub(path.length + path.estimate))
    ///     }
    /// }
    /// ```
    pub fn best_first(&mut self, key: impl Fn(Candidate) -> u32) -> Outcome {
        let greatest = GREATEST_KEY.saturating_mul(self.graph().steps.grain().steps());
        Frontier::new(self).search(&mut Keyed { key, greatest })
    }
}
