//! Turns a problem into a verified answer. `Router` is the library's entry point.
//!
//! `Router::route` receives an `Instance`, which is a validated problem, and performs the four
//! steps below. Begin with `Solver::solve` in `method/answer.rs`, which runs these steps.
//!
//! 1. Check that the search's tables fit in memory, and create a budget of pushes and time.
//! 2. Search with the chosen strategy: `meander`, a published strategy, or the caller's own. The
//!    result is a `Verdict`, which holds a routing, a refutation, or neither.
//! 3. If there is a routing, verify it, and convert its arcs to names and coupler settings.
//! 4. If there is no routing, use `explain/` to find the nets to blame and to describe the reason.
//!
//! If the routes already on the chip must stay, `keep/` replaces the second step. `advise/` answers
//! further questions by routing variants of the problem, for example with other lengths.
//!
//! This folder may import from `engine`, `meander`, `mesh`, `problem`, `published`, `search`,
//! `support`.

pub(crate) mod advise;
pub(crate) mod explain;
mod keep;
pub(crate) mod method;

use crate::meander::prove::sat::exact_formula;
use crate::problem::options::Options;
use crate::problem::{ChipState, Instance, Problem, Solution, Stats};
use crate::router::advise::{Adviser, DeviceLengths, Lengths};
use crate::router::method::Solver;
use crate::search::{Budget, Deadline};
use crate::support::error::{Error, Result};

/// Routes one problem. For many problems, use a [`Router`], which reuses its scratch space.
pub fn route(problem: &Problem, options: &Options) -> Result<Solution> {
    Ok(Router::new(options.clone()).route(&Instance::new(problem.clone())?))
}

/// Routes problems one after another, and reuses its scratch space.
///
/// No answer depends on an earlier problem. The time limit applies to each call as a whole.
pub struct Router {
    solver: Solver,
}

impl Router {
    /// Creates a router that uses `options` for every problem.
    pub fn new(options: Options) -> Self {
        Self {
            solver: Solver::new(options),
        }
    }

    /// Replaces the options, and keeps the scratch space.
    pub(crate) fn set_options(&mut self, options: Options) {
        self.solver.options = options;
    }

    /// Starts the clock for one request, and returns the moment at which its time limit ends.
    pub(crate) fn deadline(&self) -> Deadline {
        Deadline::after(self.solver.options.limits.time)
    }

    /// Routes `instance`. Every route in the answer has passed the verifier.
    pub fn route(&mut self, instance: &Instance) -> Solution {
        self.route_until(instance, self.deadline())
    }

    /// Routes `instance`, and stops at `deadline`. The caller can use the same deadline for other
    /// work, such as giving advice.
    pub(crate) fn route_until(&mut self, instance: &Instance, deadline: Deadline) -> Solution {
        self.solver.solve(instance, deadline)
    }

    /// Routes `instance` on a chip that is in `state`, and keeps the routes that are still legal.
    /// With [`Options::may_move`], kept routes may move to make room, and the router moves as few
    /// as it can. The solution's field `changes` says what differs from `state`.
    ///
    /// It fails if `state` belongs to another chip, if the strategy is not `meander`, or if
    /// [`Options::stay`] has a name that the problem lacks.
    pub fn route_keeping(&mut self, instance: &Instance, state: &ChipState) -> Result<Solution> {
        self.route_keeping_until(instance, state, self.deadline())
    }

    /// Routes `instance` around the routes in `state`. The work stops at `deadline`.
    pub(crate) fn route_keeping_until(
        &mut self,
        instance: &Instance,
        state: &ChipState,
        deadline: Deadline,
    ) -> Result<Solution> {
        keep::solve(&mut self.solver, instance, state, deadline)
    }

    /// Routes `instance` like [`Self::route`], and also returns the pushes on each waveguide, for
    /// [`draw_search`](crate::chip::draw_search).
    ///
    /// Counting slows the search down, but does not change its result. Work that belongs to no
    /// single waveguide, such as the SAT solver's, is not counted.
    pub fn route_counting(&mut self, instance: &Instance) -> (Solution, Vec<u64>) {
        self.route_counting_until(instance, self.deadline())
    }

    /// Routes `instance`, and counts the pushes on each waveguide. The work stops at `deadline`.
    pub(crate) fn route_counting_until(
        &mut self,
        instance: &Instance,
        deadline: Deadline,
    ) -> (Solution, Vec<u64>) {
        self.solver.solve_counting(instance, deadline)
    }

    /// Runs the search of [`Self::route`] and returns only its cost. Nothing is verified, so use it
    /// to time a result that has been checked already.
    pub fn measure(&mut self, instance: &Instance) -> Stats {
        let mut budget = self.solver.start(instance.graph(), self.deadline());
        let _result = self.solver.search(instance, &mut budget);
        let stats = budget.stats();
        self.solver.trim();
        stats
    }

    /// Does only the work that [`Self::route`] does before its search, so that this work can be
    /// timed.
    #[cfg(feature = "cli")]
    pub(crate) fn set_up(&mut self, instance: &Instance) {
        if self.solver.ensure_room(instance).is_ok() {
            self.solver.start(instance.graph(), self.deadline());
        }
    }

    /// For each connection between known pins, lists the lengths up to `greatest` that are possible
    /// on an otherwise empty chip. This method always uses `meander`, and the limits apply to all
    /// the connections together.
    pub fn lengths(&mut self, instance: &Instance, greatest: Option<u32>) -> Vec<Lengths> {
        self.adviser().connection_lengths(instance, greatest)
    }

    /// Suggests other lengths for a connection, if its required length is the reason that
    /// `solution` is `infeasible`. Returns the nearest shorter length and the nearest longer length
    /// for which a route was found. Those routes avoid the pins of the other nets. The solution
    /// must come from this router.
    pub fn nearest_lengths(
        &mut self,
        instance: &Instance,
        solution: &Solution,
    ) -> (Option<u32>, Option<u32>) {
        self.adviser().nearest_lengths(instance, solution)
    }

    /// Lists the sizes that each device can have on an otherwise empty chip. The sizes tried run
    /// from 0 to `greatest`, which defaults to the length of 40 typical waveguides. This method
    /// always uses `meander`, and the limits apply to all the devices together.
    pub fn device_lengths(
        &mut self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Vec<DeviceLengths> {
        self.adviser().device_lengths(instance, greatest)
    }

    /// Suggests small changes that make a problem routable, if its `solution` is `infeasible`. Each
    /// suggestion is one line of text, and has been tested by routing the changed problem. The list
    /// may be empty.
    pub fn ways_out(&mut self, instance: &Instance, solution: &Solution) -> Vec<String> {
        self.adviser().ways_out(instance, solution)
    }

    /// An adviser whose time limit starts now.
    pub(crate) fn adviser(&mut self) -> Adviser<'_> {
        self.adviser_until(self.deadline())
    }

    /// An adviser that stops at the caller's `deadline`.
    pub(crate) fn adviser_until(&mut self, deadline: Deadline) -> Adviser<'_> {
        Adviser::new(&mut self.solver, deadline)
    }

    /// Returns a formula in the DIMACS format, which any SAT solver can read. The formula is
    /// satisfiable if and only if `instance` can be routed. Returns an error if the formula would
    /// exceed the memory limit.
    pub fn dimacs(&self, instance: &Instance) -> Result<String> {
        // Writing a formula is not a search, so the time limit does not apply.
        let budget = &mut Budget::new(&self.solver.options, Deadline::after(None));
        let schematic = instance.schematic_with_matches()?;
        match exact_formula(instance.graph(), &schematic, budget) {
            Some(formula) => Ok(formula.to_dimacs()),
            None => Err(Error::new(
                "the formula is too large for the memory limit; raise --max-memory, or keep only \
                 the nets of the conflict",
            )),
        }
    }
}
