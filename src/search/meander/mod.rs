//! `meander` for one connection: route short, then grow; and where that fails, prove why.
//!
//! Everything here counts steps, the arcs of a path after its first. `connect` converts from and to lengths.

mod board;
mod capacity;
mod connect;
mod depth_first;
mod exact;
mod grow;
mod priced;
mod proof;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

pub(crate) use board::Board;
pub(crate) use connect::aligned_steps;
pub(crate) use depth_first::Probe;
pub(crate) use grow::Growth;
pub(crate) use proof::Proof;

use super::ShortestPath;
use super::distances::Distances;
use crate::Length;
use crate::mesh::{ArcId, Graph};

/// The board and the tools that work on it, all reused from problem to problem.
pub(crate) struct Meander {
    pub(crate) board: Board,
    pub(crate) dice: Xoshiro256PlusPlus,
    pub(crate) shortest: ShortestPath,
    depth_first: depth_first::Stacks,
    pub(crate) distances: Distances,
    /// While a path is being grown, the part ahead of the cursor, last arc first.
    ahead: Vec<ArcId>,
    exact: exact::Tree,
    priced: priced::Tables,
}

/// Two arcs of a net that are to be joined. Neither is free, and they differ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub(crate) net: u32,
    pub(crate) from: ArcId,
    pub(crate) to: ArcId,
    pub(crate) steps: Span,
}

/// The allowed numbers of steps, both ends included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) least: u32,
    pub(crate) most: u32,
}

impl Span {
    /// Longer than any path, yet safe to add to.
    pub(crate) const ANY: Self = Self { least: 0, most: u32::MAX / 4 };

    pub(crate) fn exactly(steps: u32) -> Self {
        Self { least: steps, most: steps }
    }

    /// The steps of a path from `source` to `sink` that has `length`.
    pub(crate) fn of(graph: &Graph, source: ArcId, sink: ArcId, length: Option<Length>) -> Self {
        let ports = u32::from(graph.is_port(source)) + u32::from(graph.is_port(sink));
        let steps = |length: u32| (length + ports).saturating_sub(1);
        length.map_or(Self::ANY, |length| Self { least: steps(length.least), most: steps(length.most) })
    }

    #[inline]
    pub(crate) fn contains(self, steps: u32) -> bool {
        (self.least..=self.most).contains(&steps)
    }

    /// Narrowed to ends that are `residue` modulo `period`, if it holds any such number.
    pub(crate) fn aligned(self, residue: u32, period: u32) -> Option<Self> {
        let least = self.least + (residue + period - self.least % period) % period;
        (least <= self.most).then(|| Self { least, most: self.most - (self.most - least) % period })
    }
}

/// The steps of a path.
#[inline]
pub(crate) fn steps_of(path: &[ArcId]) -> u32 {
    path.len() as u32 - 1
}

/// A path without its ends.
#[inline]
pub(crate) fn inner(path: &[ArcId]) -> &[ArcId] {
    path.get(1..path.len().saturating_sub(1)).unwrap_or_default()
}

impl Default for Meander {
    fn default() -> Self {
        Self {
            board: Board::default(),
            dice: Xoshiro256PlusPlus::seed_from_u64(0),
            shortest: ShortestPath::default(),
            depth_first: Default::default(),
            distances: Distances::default(),
            ahead: Vec::new(),
            exact: Default::default(),
            priced: Default::default(),
        }
    }
}

impl Meander {
    pub(crate) fn prepare(&mut self, graph: &Graph, seed: u64) {
        self.board.prepare(graph);
        self.shortest.prepare(graph);
        self.distances.prepare(graph);
        self.dice = Xoshiro256PlusPlus::seed_from_u64(seed);
    }
}
