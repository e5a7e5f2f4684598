//! The method that the options name, with the scratch space that it keeps from problem to problem.

use crate::meander::Meander;
use crate::mesh::Graph;
use crate::options::{Method, Options};
use crate::problem::NetPins;
use crate::published::{Scratch, Search, Sequential};
use crate::search::{Budget, Effort, Verdict};

pub(super) struct Engine {
    pub(super) options: Options,
    published: Scratch,
    /// It also explains the other methods' failures.
    pub(super) meander: Meander,
}

impl Engine {
    pub(super) fn new(options: Options) -> Self {
        Self { options, published: Scratch::default(), meander: Meander::default() }
    }

    /// Sizes the scratch space, which depends on the mesh alone, and starts the clock.
    pub(super) fn start(&mut self, graph: &Graph) -> Budget {
        self.meander.prepare(graph, self.options.seed);
        if !matches!(self.options.strategy.method, Method::Meander) {
            self.published.prepare(graph);
        }
        Budget::start(&self.options.limits)
    }

    pub(super) fn route_nets(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        let search = match &self.options.strategy.method {
            Method::Meander => return self.meander.route(graph, nets, effort, budget),
            Method::Sequential(search) => search.downcast_ref::<Box<dyn Search>>().map(Box::as_ref),
            Method::Staged => None,
        };
        let mut sequential = Sequential { graph, nets, options: &self.options, scratch: &mut self.published };
        budget.within(effort.to_find, |budget| sequential.route(search, budget))
    }

    /// Gives back what an unusually large search took.
    pub(super) fn trim(&mut self) {
        self.published.trim();
    }
}
