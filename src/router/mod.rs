//! The library's way in: a router that is kept from problem to problem.
//!
//! May use: `engine`, `meander`, `mesh`, `problem`, `published`, `search`, `support`.

pub(crate) mod advise;
pub(crate) mod explain;
pub(crate) mod keep;
pub(crate) mod method;

use crate::meander::prove::sat::exact_formula;
use crate::problem::options::Options;
use crate::problem::{ChipState, Instance, Problem, Solution, Stats};
use crate::router::advise::{Adviser, DeviceLengths, Lengths};
use crate::router::method::Solver;
use crate::search::{Budget, Deadline};
use crate::support::error::{Error, Result};

/// Routes one problem. For many, keep a [`Router`].
pub fn route(problem: &Problem, options: &Options) -> Result<Solution> {
    Ok(Router::new(options.clone()).route(&Instance::new(problem.clone())?))
}

/// Routes problems one after another, reusing its scratch space.
/// No answer depends on the ones before. The time limit holds for each call as a whole.
pub struct Router {
    pub(crate) solver: Solver,
}

impl Router {
    /// A router that works by `options`.
    pub fn new(options: Options) -> Self {
        Self {
            solver: Solver::new(options),
        }
    }

    /// Goes on with other options, and the same scratch space.
    pub(crate) fn set_options(&mut self, options: Options) {
        self.solver.options = options;
    }

    /// Starts the clock for one request of the user's.
    pub(crate) fn deadline(&self) -> Deadline {
        Deadline::after(self.solver.options.limits.time)
    }

    /// Routes `instance`. Every route in the answer has passed the verifier.
    pub fn route(&mut self, instance: &Instance) -> Solution {
        self.solver.solve(instance, self.deadline())
    }

    /// Routes `instance` on a chip that is in `state`. The routes that are still legal stay, unless
    /// [`Options::may_move`] lets the fewest make room. The solution's `changes` tell what differs.
    /// It fails if `state` is of another chip, if the strategy is not `meander`, or if
    /// [`Options::stay`] has a name that the problem lacks.
    pub fn route_keeping(&mut self, instance: &Instance, state: &ChipState) -> Result<Solution> {
        self.solver.ensure_room(instance)?;
        let deadline = self.deadline();
        keep::solve(&mut self.solver, instance, state, deadline)
    }

    /// The same as [`Self::route`], with the pushes on each waveguide, for
    /// [`draw_search`](crate::chip::draw_search). Counting slows the search down and changes
    /// nothing else. Work that is at no one waveguide, such as the SAT solver's, is left out.
    pub fn route_counting(&mut self, instance: &Instance) -> (Solution, Vec<u64>) {
        self.solver.solve_counting(instance, self.deadline())
    }

    /// Runs the same search as [`Self::route`] and keeps only its cost: for timing a result already
    /// checked.
    pub fn measure(&mut self, instance: &Instance) -> Stats {
        let mut budget = self.solver.start(instance.graph(), self.deadline());
        let _result = self.solver.search(instance, &mut budget);
        let stats = budget.stats();
        self.solver.trim();
        stats
    }

    /// The lengths, up to `greatest`, of every connection between known pins, each on its own.
    /// It always uses `meander`, and the connections share the limits.
    pub fn lengths(&mut self, instance: &Instance, greatest: Option<u32>) -> Vec<Lengths> {
        self.adviser().connection_lengths(instance, greatest)
    }

    /// For a solution of this router that is `infeasible` because of one connection's length: the
    /// nearest lengths below and above it at which that connection, among the other pins, was found
    /// to route.
    pub fn nearest_lengths(
        &mut self,
        instance: &Instance,
        solution: &Solution,
    ) -> (Option<u32>, Option<u32>) {
        self.adviser().nearest_lengths(instance, solution)
    }

    /// The sizes that each device can have on its own, from 0 up to `greatest`, or 40 typical
    /// waveguides. It always uses `meander`, and the devices share the limits.
    pub fn device_lengths(
        &mut self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Vec<DeviceLengths> {
        self.adviser().device_lengths(instance, greatest)
    }

    /// For an `infeasible` solution: a few small changes under which the problem was found to
    /// route, each as a line for people. There may be none.
    pub fn ways_out(&mut self, instance: &Instance, solution: &Solution) -> Vec<String> {
        self.adviser().ways_out(instance, solution)
    }

    pub(crate) fn adviser(&mut self) -> Adviser<'_> {
        let deadline = self.deadline();
        Adviser::new(&mut self.solver, deadline)
    }

    /// A formula in the DIMACS format that is satisfiable exactly if `instance` can be routed, for
    /// any SAT solver. It fails if that would not fit in the memory limit.
    pub fn dimacs(&self, instance: &Instance) -> Result<String> {
        // Writing a formula out is no search, so the time limit does not apply.
        let budget = &mut Budget::new(&self.solver.options, Deadline::after(None));
        let schematic = instance.schematic_with_matches()?;
        let formula = exact_formula(instance.graph(), &schematic, budget);
        formula.map(|formula| formula.to_dimacs()).ok_or_else(|| Error::new("the formula is too large for the memory limit; raise --max-memory, or keep only the nets of the conflict"))
    }
}
