//! Proves the least cost of any schematic, with the SAT solver.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::objective::Cost;
use super::sharing::{Sharing, other_entries};
use crate::meander::prove::sat::{
    Corridors, Costs, Encoding, Lit, Question, Refinement, Relaxation, SatSolver, TurnCosts,
    Wanted, minimise, wire_costs,
};
use crate::mesh::{ArcId, Graph};
use crate::problem::{LossTable, Paths, Schematic};
use crate::search::Budget;

/// The problem of finding the routing with the least cost.
struct LeastCost<'a> {
    graph: &'a Graph,
    schematic: &'a Schematic,
    cost: &'a Cost<'a>,
    /// The cost of the initial routing. A new routing must have less cost.
    ceiling: u64,
    /// The best lower bound on the cost that has been proved so far.
    bound: u64,
    /// The routing with the least cost. It is `None` until the solver finds a routing whose cost is
    /// below `ceiling`.
    least: Option<Vec<Paths>>,
}

/// Improves `routing` until it is proved to have the least cost, or until the budget is spent.
/// Returns a lower bound on the cost.
pub(super) fn least_cost(
    graph: &Graph,
    schematic: &Schematic,
    cost: &Cost<'_>,
    routing: &mut Vec<Paths>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> u64 {
    let mut question = LeastCost {
        graph,
        schematic,
        cost,
        ceiling: cost.total(graph, schematic, routing),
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

impl Question for LeastCost<'_> {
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
        let mut costs = match self.cost {
            Cost::Loss(losses) => self.loss_costs(losses, encoding),
            Cost::Leakage(sharing) => self.leakage_costs(sharing, encoding),
        };
        let ceiling = self.ceiling as i64;
        let has_model = minimise(&mut encoding.formula, solver, &mut costs, ceiling, budget);
        self.bound = (costs.bound as u64).clamp(self.bound, self.ceiling);
        has_model
    }

    fn accept(&mut self, routing: &[Paths]) {
        self.least = Some(routing.to_vec());
    }
}

impl LeastCost<'_> {
    /// Converts the loss of the paths to costs in `encoding`. Drains are not included. A path that
    /// starts at a splitter also pays for its pass through that splitter.
    fn loss_costs(&self, losses: &LossTable, encoding: &mut Encoding) -> Costs {
        let mut turns = TurnCosts::new(self.graph, |arc| losses.behind(arc));
        for path in 0..encoding.paths.len() {
            let net = &self.schematic.nets[encoding.paths[path].net];
            if !net.is_drain() {
                turns.add(encoding, path, net.source.terminal().is_some());
            }
        }
        turns.into_costs(&[])
    }

    /// Converts the wire and the shared couplers to costs in `encoding`.
    fn leakage_costs(&self, sharing: &Sharing, encoding: &mut Encoding) -> Costs {
        let graph = self.graph;
        let mut costs = wire_costs(graph, self.schematic, encoding);
        let passes = self.passes(encoding);
        let formula = &mut encoding.formula;
        let mut shared = BTreeMap::new();
        for (&entry, &is_taken) in &passes {
            let coupler = graph.coupler_key(entry);
            let is_shared = *shared.entry(coupler).or_insert_with(|| formula.variable());
            if sharing.is_passed_ahead(graph, entry) {
                formula.clause([!is_taken, is_shared]);
            }
            let earlier = other_entries(graph, entry).filter(|&other| other < entry);
            for &is_other_taken in earlier.filter_map(|other| passes.get(&other)) {
                formula.clause([!is_taken, !is_other_taken, is_shared]);
            }
        }
        let penalty = sharing.penalty as i64;
        costs
            .weights
            .extend(shared.into_values().map(|it| (it, penalty)));
        costs.heavy = penalty;
        costs
    }

    /// For each arc by which a net can enter a coupler, a literal that holds if a net does so and
    /// passes the coupler.
    fn passes(&self, encoding: &mut Encoding) -> BTreeMap<ArcId, Lit> {
        let Encoding { formula, paths, .. } = encoding;
        let mut passes = BTreeMap::new();
        for path in paths
            .iter()
            .filter(|it| !self.schematic.nets[it.net].is_drain())
        {
            for (index, node) in (0..).zip(&path.nodes) {
                if node.onward().next().is_some() {
                    let is_taken = *passes.entry(node.arc).or_insert_with(|| formula.variable());
                    formula.clause([!path.is_on(index), path.ends_at(node), is_taken]);
                }
            }
        }
        passes
    }
}
