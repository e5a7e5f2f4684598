//! The published strategies on the paper's data structures: a binary heap, and a cloned vector for
//! each path. They return the same paths and counts as the engine, so they serve as a baseline and
//! as a test oracle.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, HashSet};

use lmroute::{ArcId, Connection, Outcome, Search, Strategy, TieBreak};

#[derive(Clone, Copy, PartialEq)]
enum Cloned {
    Lemar,
    Greedy,
    HLm,
    DsLm,
}

/// The four published strategies on cloned vectors, under the same names as in the engine.
pub fn strategies() -> Vec<Strategy> {
    [
        ("lemar", Cloned::Lemar),
        ("greedy", Cloned::Greedy),
        ("h-lm", Cloned::HLm),
        ("ds-lm", Cloned::DsLm),
    ]
    .map(|(name, search)| Strategy::new(name, search))
    .into()
}

/// A partial path in the heap.
struct Entry {
    /// The path's key, and then a number that breaks ties. The lowest rank is taken first.
    rank: (u32, i64),
    /// The length of the path so far.
    g: u32,
    /// The estimate of the length that is still to come.
    h: u32,
    path: Vec<ArcId>,
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.cmp(&self.rank)
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Entry {}

/// The state of one search.
struct Run {
    strategy: Cloned,
    heap: BinaryHeap<Entry>,
    /// The number of entries put into the heap so far.
    queued: i64,
    /// Whether the key is g + h. Otherwise it is L − g − h, where L is the length asked for.
    shortest_first: bool,
    /// The pairs of an arc and a length that `lemar` has reached.
    visited: HashSet<(ArcId, u32)>,
    /// Whether a path was dropped because another had reached the same arc at the same length. An
    /// empty heap then proves nothing.
    merged: bool,
}

impl Run {
    /// Queues the path `prefix` extended by `arc`, unless it is illegal, too long or merged.
    /// Returns `false` if a limit is reached.
    fn offer(
        &mut self,
        connection: &mut Connection<'_>,
        prefix: &[ArcId],
        arc: ArcId,
        g: u32,
    ) -> bool {
        let estimate = if self.strategy == Cloned::Greedy {
            Some(0)
        } else {
            connection.estimate(arc)
        };
        let Some(h) = estimate.filter(|h| g + h <= connection.length().most) else {
            return true;
        };
        if prefix.contains(&arc) || prefix.contains(&arc.opposite()) {
            return true;
        }
        if self.strategy == Cloned::Lemar
            && !connection.options().revisit
            && !self.visited.insert((arc, g))
        {
            self.merged = true;
            return true;
        }
        if !connection.push() {
            return false;
        }
        self.queued += 1;
        let key = if self.shortest_first {
            g + h
        } else {
            connection.length().least.saturating_sub(g + h)
        };
        let place = if connection.options().tie_break == TieBreak::Last {
            -self.queued
        } else {
            self.queued
        };
        self.heap.push(Entry {
            rank: (key, place),
            g,
            h,
            path: [prefix, &[arc]].concat(),
        });
        true
    }

    /// Begins the second stage of `ds-lm`: `entries` and all entries in the heap get the new key
    /// L − g − h. Entries with equal keys stay in the order in which the first stage would have
    /// taken them.
    fn rekey(&mut self, connection: &Connection<'_>, mut entries: Vec<Entry>) {
        entries.extend(std::iter::from_fn(|| self.heap.pop()));
        self.shortest_first = false;
        for entry in entries {
            self.queued += 1;
            let key = connection.length().least.saturating_sub(entry.g + entry.h);
            self.heap.push(Entry {
                rank: (key, self.queued),
                ..entry
            });
        }
    }
}

impl Search for Cloned {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        let shortest_first = matches!(self, Self::Lemar | Self::DsLm);
        let mut run = Run {
            strategy: *self,
            heap: BinaryHeap::new(),
            queued: 0,
            shortest_first,
            visited: HashSet::new(),
            merged: false,
        };
        for start in connection.starts() {
            if !run.offer(connection, &[], start.arc, start.length) {
                return Outcome::GaveUp;
            }
        }
        let mut expanded = HashSet::new();
        let mut set_aside = Vec::new();
        loop {
            let is_first_stage = *self == Self::DsLm && run.shortest_first;
            let entry = run.heap.pop();
            if entry.is_some() {
                connection.pop();
            }
            let arc = entry.as_ref().and_then(|entry| entry.path.last().copied());
            match entry.zip(arc) {
                Some((entry, arc)) if arc != connection.sink() => {
                    if is_first_stage && !expanded.insert(arc) {
                        set_aside.push(entry);
                        continue;
                    }
                    for next in connection.successors(arc) {
                        if !run.offer(
                            connection,
                            &entry.path,
                            next,
                            entry.g + connection.graph().length(next),
                        ) {
                            return Outcome::GaveUp;
                        }
                    }
                }
                Some((entry, _)) if connection.length().contains(entry.g) => {
                    return Outcome::Found(entry.path);
                }
                _ if is_first_stage => run.rekey(connection, std::mem::take(&mut set_aside)),
                Some(_) => {}
                None if run.merged => return Outcome::GaveUp,
                None => return Outcome::Impossible,
            }
        }
    }
}
