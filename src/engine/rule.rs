//! The trait by which a strategy tells the best-first loop which path to extend next, and which
//! paths to drop.

use super::connection::Connection;
use super::key::Key;
use super::path::PartialPath;
use crate::mesh::ArcId;

/// The part of a best-first search that differs between strategies. A rule must define only
/// [`key`](Self::key). [`Connection::search`] runs a rule.
///
/// ```
/// use lmroute::{Connection, Outcome, PartialPath, Rule, Search};
///
/// /// Prefers paths with little slack, and then paths that have few ways to go on.
/// struct Snug;
///
/// impl Rule for Snug {
///     type Key = (u32, usize);
///
///     fn key(&mut self, path: &PartialPath<'_>) -> Option<Self::Key> {
///         Some((path.slack(), path.exits().count()))
///     }
/// }
///
/// impl Search for Snug {
///     fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
///         connection.search(&mut Snug)
///     }
/// }
/// ```
pub trait Rule {
    /// The type of the keys, such as `u32`, `f64` or a pair.
    type Key: Key;

    /// Your promise that the rule drops only paths that cannot be completed, and that its
    /// [estimate](Self::estimate) is never too high. A false promise can cause a false proof.
    ///
    /// Without the promise, a search proves nothing if the rule has dropped a path, or has given an
    /// estimate above [the connection's](Connection::estimate).
    const PRUNES_SAFELY: bool = false;

    /// The key of a path that is about to be queued, or `None` to drop the path. The path with the
    /// least key is extended first.
    ///
    /// A path that [has reached the sink](PartialPath::is_at_sink) needs a key too. If that path
    /// has the required length, it ends the search when it leaves the queue.
    fn key(&mut self, path: &PartialPath<'_>) -> Option<Self::Key>;

    /// A lower bound on the length from the end of `arc` to the end of the sink, or `None` if the
    /// sink is out of reach. The default is the estimate that the options select.
    ///
    /// The engine caches the estimate of each arc, and drops every path whose length plus estimate
    /// exceeds the required length. An estimate that is too high can therefore lose a solution. Put
    /// a guess that may be too high into the key instead.
    ///
    /// The engine also asks about the starts, although they are not free. Add up lengths with
    /// [`Graph::length`](crate::Graph::length), because a port may have the length 0.
    #[inline]
    fn estimate(&mut self, connection: &Connection<'_>, arc: ArcId) -> Option<u32> {
        connection.estimate(arc)
    }

    /// Decides what happens to a path that has just been taken from the queue. The path ends at
    /// `arc`, and has the given `length`. The engine does not ask about a path that reaches the
    /// sink with the required length, because that path ends the search.
    #[inline]
    fn visit(&mut self, arc: ArcId, length: u32) -> Visit {
        let _ = (arc, length);
        Visit::Extend
    }

    /// The most paths that the engine extends for each number of arcs. Further paths with that
    /// number of arcs are cut off, as in a beam search. The default is no limit.
    #[inline]
    fn width(&self) -> Option<u32> {
        None
    }

    /// Lets the rule change its key. The engine calls this method when a phase of the search ends,
    /// and then asks for a new key for every waiting path.
    ///
    /// A phase ends when [`visit`](Self::visit) returns [`Visit::EndPhase`]. A phase also ends when
    /// the queue is empty and some paths have been set aside. After a phase that has queued no new
    /// path, each new key counts as a push. The limit on pushes therefore stops a rule that sets
    /// its paths aside for ever.
    fn next_phase(&mut self) {}

    /// The bytes that the rule's own tables take. They count towards the limit on memory.
    #[inline]
    fn bytes(&self) -> u64 {
        0
    }
}

/// What the engine does with a path that it has taken from the queue.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Visit {
    /// Queues the path's continuations. A path that has reached the sink has none.
    Extend,
    /// Drops the path.
    Drop,
    /// Keeps the path out of the queue until the next phase.
    SetAside,
    /// Sets the path aside, and begins the [next phase](Rule::next_phase) at once.
    EndPhase,
    /// Ends the search with [`Outcome::GaveUp`](crate::Outcome::GaveUp), for example to restart it.
    GiveUp,
}
