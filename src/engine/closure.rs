//! Two short ways to run the best-first loop, for a strategy that needs only a key.

use super::connection::{Connection, Outcome};
use super::key::Key;
use super::path::PartialPath;
use super::rule::Rule;
use crate::mesh::ArcId;

/// A partial path that is about to be queued by [`Connection::best_first`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// The last arc of the path.
    pub arc: ArcId,
    /// The length of the path from the net's source, its last arc included. This is the paper's g.
    pub length: u32,
    /// A lower bound on the length from the path's end to the sink. This is the paper's h.
    pub estimate: u32,
    /// The required length of the whole path, which the paper calls L. If a range of lengths is
    /// allowed, this is the lower end of the range.
    pub target: u32,
}

/// A rule that orders paths by a user's function, and prunes nothing.
struct Keyed<F>(F);

impl<K: Key, F: FnMut(&PartialPath<'_>) -> K> Rule for Keyed<F> {
    type Key = K;

    #[inline(always)]
    fn key(&mut self, path: &PartialPath<'_>) -> Option<K> {
        Some(self.0(path))
    }
}

impl Connection<'_> {
    /// Runs a best-first search, which always extends the partial path with the least `key`. A path
    /// is dropped only if it cannot reach the sink within the required length, so the search is
    /// complete with any key. To do more than order the paths, implement [`Rule`].
    ///
    /// ```
    /// use lmroute::{Connection, Outcome, Search};
    ///
    /// struct NearestFirst;
    ///
    /// impl Search for NearestFirst {
    ///     fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
    ///         connection.best_first_by(|path| (path.slack(), path.estimate))
    ///     }
    /// }
    /// ```
    pub fn best_first_by<K: Key>(&self, key: impl FnMut(&PartialPath<'_>) -> K) -> Outcome {
        self.search(&mut Keyed(key))
    }

    /// Runs a best-first search whose `key` is a length. This method differs from
    /// [`Self::best_first_by`] in that it rounds each key [to grains](PartialPath::in_grains), as
    /// the published strategies do.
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
    pub fn best_first(&self, mut key: impl FnMut(Candidate) -> u32) -> Outcome {
        self.best_first_by(|path| {
            path.in_grains(key(Candidate {
                arc: path.arc,
                length: path.length,
                estimate: path.estimate,
                target: path.target,
            }))
        })
    }
}
