//! The library's way in: a router that is kept from problem to problem.

use crate::advise::{DeviceLengths, Lengths, lengths, sizes, ways_out};
use crate::engine::Budget;
use crate::error::{Error, Result};
use crate::keep;
use crate::options::{Limits, Options};
use crate::problem::{ChipState, Instance, Problem, Solution, Stats};
use crate::prove::sat::exact_formula;
use crate::solve::Solver;

/// Routes one problem. For many, keep a [`Router`].
pub fn route(problem: &Problem, options: &Options) -> Result<Solution> {
    Ok(Router::new(options.clone()).route(&Instance::new(problem.clone())?))
}

/// Routes problems one after another, reusing its scratch space.
/// No answer depends on the ones before.
pub struct Router {
    solver: Solver,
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

    /// Routes `instance`. Every route in the answer has passed the verifier.
    pub fn route(&mut self, instance: &Instance) -> Solution {
        self.solver.solve(instance)
    }

    /// Routes `instance` on a chip that is in `state`. The routes that are still legal stay, unless
    /// [`Options::may_move`] lets the fewest make room. The solution's `changes` tell what differs.
    /// It fails if `state` is of another chip, if the strategy is not `meander`, or if
    /// [`Options::stay`] has a name that the problem lacks.
    pub fn route_keeping(&mut self, instance: &Instance, state: &ChipState) -> Result<Solution> {
        keep::solve(&mut self.solver, instance, state)
    }

    /// The same as [`Self::route`], with the pushes on each waveguide, for
    /// [`draw_search`](crate::chip::draw_search). Counting slows the search down and changes
    /// nothing else. Work that is at no one waveguide, such as the SAT solver's, is left out.
    pub fn route_counting(&mut self, instance: &Instance) -> (Solution, Vec<u64>) {
        let mut budget = self.solver.start(instance.graph());
        budget.start_tally(instance.graph().arc_count() / 2);
        (
            self.solver.solve_within(instance, &mut budget),
            budget.into_tally(),
        )
    }

    /// Runs the same search as [`Self::route`] and keeps only its cost: for timing a result already
    /// checked.
    pub fn measure(&mut self, instance: &Instance) -> Stats {
        let mut budget = self.solver.start(instance.graph());
        let _result = self.solver.search(instance, &mut budget);
        let stats = budget.stats();
        self.solver.trim();
        stats
    }

    /// The lengths, up to `greatest`, of every connection between known pins, each on its own.
    /// It always uses `meander`, and the connections share the limits.
    pub fn lengths(&mut self, instance: &Instance, greatest: Option<u32>) -> Vec<Lengths> {
        let budget = &mut self.solver.start(instance.graph()).without_books();
        lengths::of_all(&mut self.solver.meander, instance, greatest, budget)
    }

    /// For a solution of this router that is `infeasible` because of one connection's length: the
    /// nearest lengths below and above it at which that connection, among the other pins, was found
    /// to route.
    pub fn nearest_lengths(
        &mut self,
        instance: &Instance,
        solution: &Solution,
    ) -> (Option<u32>, Option<u32>) {
        let Some(culprit) = solution.culprit else {
            return (None, None);
        };
        let budget = &mut self.solver.start(instance.graph()).without_books();
        lengths::nearest(&mut self.solver.meander, instance, culprit, budget)
    }

    /// The same for each length that a device is given by, from 0 up to `greatest`, or 40
    /// typical waveguides.
    pub fn device_lengths(
        &mut self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Vec<DeviceLengths> {
        sizes::of_all(&self.solver.options, instance, greatest)
    }

    /// For an `infeasible` solution: a few small changes under which the problem was found to
    /// route, each as a line for people. There may be none.
    pub fn ways_out(&mut self, instance: &Instance, solution: &Solution) -> Vec<String> {
        let is_alone = instance
            .fixed
            .as_ref()
            .is_some_and(|nets| nets.len() == 1 && nets[0].sinks.len() == 1);
        let culprit = solution.culprit.filter(|_| is_alone);
        let nearest = culprit.and_then(|path| {
            let (below, above) = self.nearest_lengths(instance, solution);
            let written = |length: u32| instance.written_for_path(path, length.into());
            match (below.map(written), above.map(written)) {
                (Some(below), Some(above)) => {
                    Some(format!("nearest lengths that route: {below} and {above}"))
                }
                (Some(only), None) | (None, Some(only)) => {
                    Some(format!("nearest length that routes: {only}"))
                }
                (None, None) => None,
            }
        });
        nearest
            .into_iter()
            .chain(ways_out(&self.solver.options, instance, solution, is_alone))
            .collect()
    }

    /// A formula in the DIMACS format that is satisfiable exactly if `instance` can be routed, for
    /// any SAT solver. It fails if that would not fit in the memory limit.
    pub fn dimacs(&self, instance: &Instance) -> Result<String> {
        let budget = &mut Budget::start(&Limits {
            time: None,
            ..self.solver.options.limits
        });
        let formula = exact_formula(instance.graph(), &instance.schematic, budget);
        formula.map(|formula| formula.to_dimacs()).ok_or_else(|| Error::new("the formula is too large for the memory limit; raise --max-memory, or keep only the nets of the conflict"))
    }
}
