//! Running the best-first loop with a key function from outside the crate.

use super::best_first::Frontier;
use super::connection::{Connection, Outcome};
use super::rule::{Candidate, Rule};

/// The cap on a user's keys, in grains. It bounds the queue's memory, since the queue has a bucket
/// for each key up to the greatest in use.
const GREATEST_KEY: u32 = 1 << 24;

/// A rule that orders paths by a user's function, and prunes nothing.
struct Keyed<F> {
    key: F,
    /// The cap on the keys, in the chip's unit of length.
    greatest: u32,
}

impl<F: Fn(Candidate) -> u32> Rule<'_> for Keyed<F> {
    #[inline]
    fn key(&self, candidate: Candidate) -> u32 {
        (self.key)(candidate).min(self.greatest)
    }
}

impl Connection<'_> {
    /// Searches best first, on the same arena and queue as the published strategies. The partial
    /// path with the least `key` is extended next. Only paths that cannot arrive within the length
    /// are dropped, so the search is complete with any key.
    ///
    /// Keep the keys small, since the queue has a bucket for each value. Keys above 2²⁴ all count
    /// as 2²⁴. On a chip whose typical waveguide is 32 units long or more, a key is first divided
    /// by a sixteenth of that length.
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
