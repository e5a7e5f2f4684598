//! The best-first loop for a key from outside the crate.

use super::best_first::{Candidate, Frontier, Rule};
use super::connection::{Connection, Outcome};

/// The queue has a list for each key up to the greatest in use.
const GREATEST_KEY: u32 = 1 << 24;

struct Keyed<F> {
    key: F,
    greatest: u32,
}

impl<F: Fn(Candidate) -> u32> Rule<'_> for Keyed<F> {
    #[inline]
    fn key(&self, candidate: Candidate) -> u32 {
        (self.key)(candidate).min(self.greatest)
    }
}

impl Connection<'_> {
    /// Searches best first, on the same arena and queue as the published strategies: the partial
    /// path with the least `key` is extended next. Only paths that cannot arrive within the length
    /// are dropped, so any key is complete.
    ///
    /// Keep the keys small, since each has a list of its own. One above 2²⁴ counts as that.
    /// Where a typical waveguide is 32 units long or more, keys count in sixteenths of one.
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
