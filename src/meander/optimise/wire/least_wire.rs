//! Uses the SAT solver to prove the least wire length.
//!
//! On a chip with equal waveguides, a path pays for each unit of length above its minimum. A chip
//! with unequal waveguides has too many possible lengths to list. On that kind of chip, a path
//! instead pays each time it deviates from the shortest route.

use std::borrow::Cow;

use crate::meander::prove::sat::{
    Corridors, Costs, Encoding, Question, Refinement, Relaxation, SatSolver, Wanted, minimise,
    wire_costs,
};
use crate::mesh::Graph;
use crate::problem::{Paths, Schematic};
use crate::search::{Best, Budget};

/// The problem of finding the routing with the least wire.
struct LeastWire<'a> {
    graph: &'a Graph,
    schematic: &'a Schematic,
    best: &'a mut Best,
}

/// Shortens the routing in `best` and raises its bound, until the two meet or the budget is spent.
pub(super) fn least_wire(
    graph: &Graph,
    schematic: &Schematic,
    best: &mut Best,
    corridors: &mut Corridors,
    budget: &mut Budget,
) {
    let mut question = LeastWire {
        graph,
        schematic,
        best,
    };
    let mut relaxation = Relaxation::new(graph, Cow::Borrowed(schematic));
    for (path, (net, _)) in schematic.paths().enumerate() {
        if question.is_charged_by_length(net) && relaxation.length(path).is_none() {
            relaxation.follow(path);
        }
    }
    Refinement::new(relaxation).run(&mut question, corridors, budget);
}

impl LeastWire<'_> {
    /// The wire length of the best routing so far.
    fn wire(&self) -> u64 {
        self.schematic.wire_length(self.graph, &self.best.routing)
    }

    /// Whether the formula charges `net` for its path's length, rather than for individual turns or
    /// waveguides.
    fn is_charged_by_length(&self, net: usize) -> bool {
        self.graph.steps.are_even() && is_line(self.schematic, net)
    }
}

impl Question for LeastWire<'_> {
    const WANTED: Wanted = Wanted::All;

    fn is_open(&self, _: &Budget) -> bool {
        self.best.bound < self.wire()
    }

    fn find_model(
        &mut self,
        _: &Relaxation<'_>,
        encoding: &mut Encoding,
        solver: &mut SatSolver,
        budget: &mut Budget,
    ) -> bool {
        let mut costs = if self.graph.steps.are_even() {
            costs_of_lengths(self.schematic, encoding)
        } else {
            wire_costs(self.graph, self.schematic, encoding)
        };
        let wire = self.wire();
        let has_model = minimise(
            &mut encoding.formula,
            solver,
            &mut costs,
            wire as i64,
            budget,
        );
        self.best.bound = self.best.bound.max(wire.min(costs.bound as u64));
        has_model
    }

    fn accept(&mut self, routing: &[Paths]) {
        if self.schematic.wire_length(self.graph, routing) < self.wire() {
            self.best.routing = routing.to_vec();
        }
    }

    /// Returns `offenders`, plus each path that is longer than the greatest length that the formula
    /// tracks for it. The formula charged those paths for only part of their length.
    fn paths_to_widen(
        &self,
        encoding: &Encoding,
        routing: &[Paths],
        mut offenders: Vec<usize>,
    ) -> Vec<usize> {
        for (path, (net, sink)) in self.schematic.paths().enumerate() {
            let length = self.graph.path_length(&routing[net][sink]);
            let most_charged = encoding.paths[path].length.greatest();
            if self.is_charged_by_length(net) && most_charged < length.into() {
                offenders.push(path);
            }
        }
        offenders
    }
}

/// Whether `net` has a single path, whose length is also the net's wire length.
fn is_line(schematic: &Schematic, net: usize) -> bool {
    schematic.nets[net].is_line() && !schematic.nets[net].is_drain()
}

/// Expresses the wire length as costs, on a chip with equal waveguides. A net with one sink pays
/// for its length, and a tree pays for each waveguide that it uses.
fn costs_of_lengths(schematic: &Schematic, encoding: &Encoding) -> Costs {
    let mut costs = Costs {
        bound: 0,
        weights: Vec::new(),
        heavy: 1,
    };
    for path in encoding
        .paths
        .iter()
        .filter(|path| is_line(schematic, path.net))
    {
        costs.bound += path.length.least();
        costs.weights.extend(path.length.increments());
    }
    costs.weights.extend(&encoding.tree_wire);
    costs
}
