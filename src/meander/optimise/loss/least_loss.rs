//! Proves the least loss of any schematic, with the SAT solver.

use std::borrow::Cow;

use crate::meander::prove::sat::{
    Corridors, Costs, Encoding, Question, Refinement, Relaxation, SatSolver, TurnCosts, Wanted,
    minimise,
};
use crate::mesh::Graph;
use crate::problem::{LossTable, Paths, Schematic};
use crate::search::Budget;

/// The problem of finding the routing with the least loss.
struct LeastLoss<'a> {
    graph: &'a Graph,
    schematic: &'a Schematic,
    losses: &'a LossTable,
    /// The loss of the initial routing. A new routing must have less loss.
    ceiling: u64,
    /// The best lower bound on the loss that has been proved so far.
    bound: u64,
    /// The routing with the least loss. It is `None` until the solver finds a routing whose loss is
    /// below `ceiling`.
    least: Option<Vec<Paths>>,
}

/// Improves `routing` until it is proved to have the least loss, or until the budget is spent.
/// Returns a lower bound on the loss.
pub(super) fn least_loss(
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    routing: &mut Vec<Paths>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> u64 {
    let mut question = LeastLoss {
        graph,
        schematic,
        losses,
        ceiling: losses.total(schematic, routing),
        bound: 0,
        least: None,
    };
    let relaxation = Relaxation::new(graph, Cow::Borrowed(schematic));
    Refinement::new(relaxation).run(&mut question, corridors, budget);
    if let Some(least) = question.least {
        *routing = least;
    }
    question.bound
}

impl Question for LeastLoss<'_> {
    const WANTED: Wanted = Wanted::All;

    fn is_open(&self, _: &Budget) -> bool {
        self.least.is_none()
    }

    fn find_model(
        &mut self,
        _: &Relaxation<'_>,
        encoding: &mut Encoding,
        solver: &mut SatSolver,
        budget: &mut Budget,
    ) -> bool {
        let mut costs = self.costs(encoding);
        let ceiling = self.ceiling as i64;
        let has_model = minimise(&mut encoding.formula, solver, &mut costs, ceiling, budget);
        self.bound = (costs.bound as u64).clamp(self.bound, self.ceiling);
        has_model
    }

    fn accept(&mut self, routing: &[Paths]) {
        self.least = Some(routing.to_vec());
    }
}

impl LeastLoss<'_> {
    /// Converts the loss of the paths to costs in `encoding`. Drains are not included. A path that
    /// starts at a splitter also pays for its pass through that splitter.
    fn costs(&self, encoding: &mut Encoding) -> Costs {
        let mut turns = TurnCosts::new(self.graph, |arc| self.losses.behind(arc));
        for path in 0..encoding.paths.len() {
            let net = &self.schematic.nets[encoding.paths[path].net];
            if !net.is_drain() {
                turns.add(encoding, path, net.source.terminal().is_some());
            }
        }
        turns.into_costs(&[])
    }
}
