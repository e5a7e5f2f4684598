//! Routing a whole problem: picks the method, checks the answer, and explains it.

mod answer;
mod blockers;
mod devices;
mod engine;
mod lengths;
mod placements;
mod strategies;

use std::borrow::Cow;

use self::engine::Engine;
pub use self::lengths::Lengths;
use crate::error::Result;
use crate::options::Options;
use crate::problem::{Instance, NetPins, Problem, Solution, Stats};
use crate::search::{Budget, Effort, Verdict};

/// Routes one problem. For many, keep a [`Router`].
pub fn route(problem: &Problem, options: &Options) -> Result<Solution> {
    Ok(Router::new(options.clone()).route(&Instance::new(problem.clone())?))
}

/// Routes problems one after another, reusing its scratch space. No answer depends on the ones before.
pub struct Router {
    engine: Engine,
}

impl Router {
    /// A router that works by `options`.
    pub fn new(options: Options) -> Self {
        Self { engine: Engine::new(options) }
    }

    /// Routes `instance`. Every route in the answer has passed the verifier.
    pub fn route(&mut self, instance: &Instance) -> Solution {
        let mut budget = self.engine.start(instance.graph());
        let (nets, verdict) = self.search(instance, &mut budget);
        let solution = answer::solution(&mut self.engine, instance, &nets, verdict, &budget);
        self.engine.trim();
        solution
    }

    /// Runs the same search as [`Self::route`] and keeps only its cost: for timing a result already checked.
    pub fn measure(&mut self, instance: &Instance) -> Stats {
        let mut budget = self.engine.start(instance.graph());
        let _result = self.search(instance, &mut budget);
        let stats = budget.stats();
        self.engine.trim();
        stats
    }

    /// The lengths, up to `greatest`, of every connection of the problem's nets, each on its own.
    /// It always uses `meander`, and the connections share the limits.
    pub fn lengths(&mut self, instance: &Instance, greatest: Option<u32>) -> Vec<Lengths> {
        let budget = &mut self.engine.start(instance.graph());
        lengths::of_all(&mut self.engine.meander, instance, greatest, budget)
    }

    /// For a solution of this router that is `infeasible` because of one connection's length: the nearest lengths
    /// below and above it at which that connection, among the other pins, was found to route.
    pub fn nearest_lengths(&mut self, instance: &Instance, solution: &Solution) -> (Option<u32>, Option<u32>) {
        let Some(culprit) = solution.culprit else { return (None, None) };
        let budget = &mut self.engine.start(instance.graph());
        lengths::nearest(&mut self.engine.meander, instance, culprit, budget)
    }

    /// The verdict, and the nets that it speaks of: the problem's own, then those of its devices.
    fn search<'a>(&mut self, instance: &'a Instance, budget: &mut Budget) -> (Cow<'a, [NetPins]>, Verdict) {
        if instance.devices.is_empty() {
            let effort = Effort { to_find: u64::MAX, to_shorten: self.engine.options.effort };
            return (
                instance.nets[..].into(),
                self.engine.route_nets(instance.graph(), &instance.nets, effort, budget),
            );
        }
        let (nets, verdict) = devices::route(&mut self.engine, instance, budget);
        (nets.into(), verdict)
    }
}
