//! The search for a sink that has no required length, on a chip whose waveguides have prices.

use crate::engine::{Connection, Outcome, PartialPath, Rule, Search, Visit, Visited};
use crate::mesh::ArcId;

/// Looks for the path with the least sum of length and price, by A*. The length is in grains, so
/// that a price does not depend on the chip's unit of length.
///
/// A* expands each arc only once. It can therefore miss a path if the cheapest way to some arc
/// blocks the rest of the path.
pub(super) struct Cheapest;

struct CheapestFirst<'a> {
    expanded: Visited<'a>,
}

impl Rule for CheapestFirst<'_> {
    type Key = u64;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<u64> {
        Some(u64::from(path.in_grains(path.total())) + u64::from(path.price()))
    }

    fn visit(&mut self, arc: ArcId, _length: u32) -> Visit {
        if self.expanded.insert(arc) {
            Visit::Extend
        } else {
            Visit::Drop
        }
    }
}

impl Search for Cheapest {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        let expanded = connection.visited();
        connection.search(&mut CheapestFirst { expanded })
    }
}
