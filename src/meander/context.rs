//! The one context that every stage works on.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::connect::{Board, BranchAndBound, DepthFirst, Outlets, PricedTables};
use super::prove::Backjump;
use super::prove::sat::Corridors;
use crate::mesh::{ArcId, Graph};
use crate::search::{Distances, ShortestPath};

/// Everything that `meander` changes as it works: the board, the random numbers, and the tables of
/// each search. The tables are reused from one problem to the next, so that a search rarely
/// allocates memory.
///
/// The graph is not part of the context, because each subproblem has its own graph.
pub(crate) struct Context {
    pub(super) board: Board,
    /// The only source of randomness, so that the same seed gives the same answer.
    pub(super) rng: Xoshiro256PlusPlus,
    pub(super) shortest: ShortestPath,
    /// The distances through the free waveguides, from the latest call to `measure_distances`.
    pub(super) distances: Distances,
    pub(super) depth_first: DepthFirst,
    /// A spare buffer for the arcs of a path that is being grown.
    pub(super) growth_buffer: Vec<ArcId>,
    pub(super) priced: PricedTables,
    pub(super) branch_and_bound: BranchAndBound,
    pub(super) outlets: Outlets,
    pub(super) backjump: Backjump,
    pub(super) corridors: Corridors,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            board: Board::default(),
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
            shortest: ShortestPath::default(),
            distances: Distances::default(),
            depth_first: DepthFirst::default(),
            growth_buffer: Vec::new(),
            priced: PricedTables::default(),
            branch_and_bound: BranchAndBound::default(),
            outlets: Outlets::default(),
            backjump: Backjump::default(),
            corridors: Corridors::default(),
        }
    }
}

impl Context {
    /// Sizes the tables for `graph`, and starts the random numbers from `seed`.
    pub(crate) fn prepare(&mut self, graph: &Graph, seed: u64) {
        self.board.prepare(graph);
        self.shortest.prepare(graph);
        self.distances.prepare(graph);
        self.rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    }

    /// Empties the board, and reserves `pins` so that no path runs over them.
    pub(crate) fn reserve(&mut self, graph: &Graph, pins: impl Iterator<Item = ArcId>) {
        self.board.clear(graph, 1, pins);
    }
}
