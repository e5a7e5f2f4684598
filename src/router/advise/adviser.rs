//! The entry point for each kind of advice.

use super::lengths::{ConnectionSubject, Lengths};
use super::nearest::nearest_lengths;
use super::sizes::{DeviceLengths, SizeSubject};
use super::sweep::{Subject, sweep};
use super::ways_out::ways_out;
use crate::problem::{Instance, Solution};
use crate::router::method::Solver;
use crate::search::{Budget, Deadline};
#[cfg(feature = "cli")]
use crate::support::error::{Error, Result};
#[cfg(feature = "cli")]
use crate::support::text::thousands;

/// The maximum number of lengths to list for one problem. A longer list would take too much memory.
#[cfg(feature = "cli")]
const MOST_LISTED: u64 = 10_000_000;

/// Produces one piece of advice, and must finish by a deadline. The adviser always routes with
/// `meander`, even if the options select another strategy.
pub(crate) struct Adviser<'a> {
    solver: &'a mut Solver,
    deadline: Deadline,
}

/// The lengths that the connections and the devices of one problem can have.
pub(crate) struct AllLengths {
    pub(crate) connections: Vec<Lengths>,
    pub(crate) devices: Vec<DeviceLengths>,
}

impl<'a> Adviser<'a> {
    pub(crate) fn new(solver: &'a mut Solver, deadline: Deadline) -> Self {
        Self { solver, deadline }
    }

    fn start(&mut self, instance: &Instance) -> Budget {
        let Solver {
            meander, options, ..
        } = self.solver;
        meander.prepare(instance.graph(), options.seed);
        Budget::new(options, self.deadline)
    }

    pub(crate) fn connection_lengths(
        self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Vec<Lengths> {
        let connections = ConnectionSubject::all(instance, greatest);
        self.decide(instance, connections, Vec::new()).connections
    }

    pub(crate) fn device_lengths(
        self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Vec<DeviceLengths> {
        let sizes = SizeSubject::all(instance, greatest);
        self.decide(instance, Vec::new(), sizes).devices
    }

    /// Lists the possible lengths of all connections and all devices. The limits apply to the whole
    /// task. Returns an error if the search's tables do not fit in memory, or if there are too many
    /// lengths to list.
    #[cfg(feature = "cli")]
    pub(crate) fn all_lengths(
        self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Result<AllLengths> {
        self.solver.ensure_room(instance)?;
        let connections = ConnectionSubject::all(instance, greatest);
        let sizes = SizeSubject::all(instance, greatest);
        let of_connections = connections.iter().map(ConnectionSubject::length_count);
        let count: u64 = of_connections
            .chain(sizes.iter().map(SizeSubject::length_count))
            .sum();
        if count > MOST_LISTED {
            return Err(Error::new(format!(
                "there are {} lengths to list, over the limit of {}; give a lower \
                 --max-length, or fewer nets",
                thousands(count),
                thousands(MOST_LISTED)
            )));
        }
        Ok(self.decide(instance, connections, sizes))
    }

    /// Finds out which lengths are possible for each of `connections` and `sizes`, all in one
    /// sweep.
    fn decide(
        mut self,
        instance: &Instance,
        mut connections: Vec<ConnectionSubject<'_>>,
        mut sizes: Vec<SizeSubject<'_>>,
    ) -> AllLengths {
        let budget = &mut self.start(instance);
        let mut subjects: Vec<&mut dyn Subject> = Vec::new();
        subjects.extend(connections.iter_mut().map(|it| it as &mut dyn Subject));
        subjects.extend(sizes.iter_mut().map(|it| it as &mut dyn Subject));
        let mut of_connections = sweep(&mut subjects, &mut self.solver.meander, budget);
        let of_sizes = of_connections.split_off(connections.len());
        let connections = connections.into_iter().zip(of_connections);
        let sizes = sizes.into_iter().zip(of_sizes);
        AllLengths {
            connections: connections.map(|(it, found)| it.report(found)).collect(),
            devices: sizes.map(|(it, found)| it.report(found)).collect(),
        }
    }

    pub(crate) fn nearest_lengths(
        mut self,
        instance: &Instance,
        solution: &Solution,
    ) -> (Option<u32>, Option<u32>) {
        let budget = &mut self.start(instance);
        let meander = &mut self.solver.meander;
        let nearest = |path| nearest_lengths(meander, instance, path, budget).ok();
        solution.culprit.and_then(nearest).unwrap_or_default()
    }

    /// Suggests changes that would make an impossible problem routable. Each attempt has its own
    /// allowance of pushes, so the user's limit on pushes does not apply.
    pub(crate) fn ways_out(mut self, instance: &Instance, solution: &Solution) -> Vec<String> {
        let budget = &mut self.start(instance).follow_up(u64::MAX);
        ways_out(&mut self.solver.meander, instance, solution, budget)
    }
}
