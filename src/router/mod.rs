//! Routing a whole problem.

mod answer;
mod blockers;
mod circuit;
mod devices;
mod lengths;
mod placements;
mod sequential;
mod verdict;

use std::borrow::Cow;

pub use self::lengths::Lengths;
use self::sequential::Sequential;
use self::verdict::Verdict;
use crate::mesh::Graph;
use crate::problem::NetPins;
use crate::search::meander::Meander;
use crate::search::{Budget, Method};
use crate::{Instance, Options, Problem, Result, Solution, Stats};

/// Routes one problem. For many, keep a [`Router`].
pub fn route(problem: &Problem, options: &Options) -> Result<Solution> {
    Ok(Router::new(options.clone()).route(&Instance::new(problem.clone())?))
}

/// Routes problems one after another, reusing its scratch space. No answer depends on the ones before.
pub struct Router {
    options: Options,
    sequential: sequential::Scratch,
    meander: Meander,
}

/// How hard to try on one set of nets.
#[derive(Clone, Copy)]
struct Effort {
    /// The pushes after which the search for a first routing gives up.
    to_find: u64,
    /// As [`Options::effort`].
    to_shorten: u32,
}

impl Router {
    /// A router that works by `options`.
    pub fn new(options: Options) -> Self {
        Self { options, sequential: Default::default(), meander: Meander::default() }
    }

    /// Routes `instance`. Every route in the answer has passed the verifier.
    pub fn route(&mut self, instance: &Instance) -> Solution {
        let mut budget = self.prepare(instance.graph());
        let (nets, verdict) = self.search(instance, &mut budget);
        let solution = self.answer(instance, &nets, verdict, &budget);
        self.sequential.trim();
        solution
    }

    /// Runs the same search as [`Self::route`] and keeps only its cost: for timing a result already checked.
    pub fn measure(&mut self, instance: &Instance) -> Stats {
        let mut budget = self.prepare(instance.graph());
        let _result = self.search(instance, &mut budget);
        let stats = budget.stats();
        self.sequential.trim();
        stats
    }

    /// Sizes the scratch space, which depends on the mesh alone, and starts the clock.
    fn prepare(&mut self, graph: &Graph) -> Budget {
        self.meander.prepare(graph, self.options.seed);
        if !matches!(self.options.strategy.method, Method::Meander) {
            self.sequential.prepare(graph);
        }
        Budget::start(&self.options.limits)
    }

    /// The verdict, and the nets that it speaks of: the problem's own, then those of its devices.
    fn search<'a>(&mut self, instance: &'a Instance, budget: &mut Budget) -> (Cow<'a, [NetPins]>, Verdict) {
        if instance.devices.is_empty() {
            let effort = Effort { to_find: u64::MAX, to_shorten: self.options.effort };
            return (instance.nets[..].into(), self.route_nets(instance.graph(), &instance.nets, effort, budget));
        }
        let (nets, verdict) = self.route_with_devices(instance, budget);
        (nets.into(), verdict)
    }

    fn route_nets(&mut self, graph: &Graph, nets: &[NetPins], effort: Effort, budget: &mut Budget) -> Verdict {
        let options = &self.options;
        let mut sequential = Sequential { graph, nets, options, scratch: &mut self.sequential };
        match &options.strategy.method {
            Method::Sequential(search) => {
                budget.within(effort.to_find, |budget| sequential.route(Some(search.as_ref()), budget))
            }
            Method::Staged => budget.within(effort.to_find, |budget| sequential.route(None, budget)),
            Method::Meander => circuit::route(graph, nets, effort, &mut self.meander, budget),
        }
    }
}
