//! The kinds of advice, all under one deadline.

use super::lengths::{Connection, Lengths};
use super::nearest::nearest_lengths;
use super::sizes::{DeviceLengths, Size};
use super::sweep::{Subject, sweep};
use super::ways_out::ways_out;
use crate::meander::Meander;
use crate::problem::options::Options;
use crate::problem::{Instance, Solution};
use crate::router::method::Solver;
use crate::search::{Budget, Deadline};
#[cfg(feature = "cli")]
use crate::support::error::{Error, Result};
#[cfg(feature = "cli")]
use crate::support::text::thousands;

/// More lengths than this take too much memory to list.
#[cfg(feature = "cli")]
const MOST_LISTED: u64 = 10_000_000;

/// It always routes with `meander`, whatever strategy the options name.
pub(crate) struct Adviser<'a> {
    meander: &'a mut Meander,
    options: &'a Options,
    deadline: Deadline,
}

impl<'a> Adviser<'a> {
    pub(crate) fn new(solver: &'a mut Solver, deadline: Deadline) -> Self {
        Self {
            meander: &mut solver.meander,
            options: &solver.options,
            deadline,
        }
    }

    fn start(&mut self, instance: &Instance) -> Budget {
        self.meander.prepare(instance.graph(), self.options.seed);
        Budget::new(self.options, self.deadline)
    }

    pub(crate) fn connection_lengths(
        self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Vec<Lengths> {
        let connections = Connection::all(instance, greatest);
        self.decide(instance, connections, Vec::new()).0
    }

    pub(crate) fn device_lengths(
        self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Vec<DeviceLengths> {
        let sizes = Size::all(instance, greatest);
        self.decide(instance, Vec::new(), sizes).1
    }

    /// The lengths of connections and of devices, which share the limits. It fails if there are too
    /// many to list.
    #[cfg(feature = "cli")]
    pub(crate) fn all_lengths(
        self,
        instance: &Instance,
        greatest: Option<u32>,
    ) -> Result<(Vec<Lengths>, Vec<DeviceLengths>)> {
        let connections = Connection::all(instance, greatest);
        let sizes = Size::all(instance, greatest);
        let of_connections = connections.iter().map(Connection::length_count);
        let count: u64 = of_connections
            .chain(sizes.iter().map(Size::length_count))
            .sum();
        if count > MOST_LISTED {
            return Err(Error::new(format!(
                "there are {} lengths to list, over the limit of {}; give a lower --max-length, or fewer nets",
                thousands(count),
                thousands(MOST_LISTED)
            )));
        }
        Ok(self.decide(instance, connections, sizes))
    }

    fn decide(
        mut self,
        instance: &Instance,
        mut connections: Vec<Connection<'_>>,
        mut sizes: Vec<Size<'_>>,
    ) -> (Vec<Lengths>, Vec<DeviceLengths>) {
        let budget = &mut self.start(instance);
        let mut subjects: Vec<&mut dyn Subject> = Vec::new();
        subjects.extend(connections.iter_mut().map(|it| it as &mut dyn Subject));
        subjects.extend(sizes.iter_mut().map(|it| it as &mut dyn Subject));
        let mut of_connections = sweep(&mut subjects, self.meander, budget);
        let of_sizes = of_connections.split_off(connections.len());
        let connections = connections.into_iter().zip(of_connections);
        let sizes = sizes.into_iter().zip(of_sizes);
        (
            connections.map(|(it, found)| it.report(found)).collect(),
            sizes.map(|(it, found)| it.report(found)).collect(),
        )
    }

    pub(crate) fn nearest_lengths(
        mut self,
        instance: &Instance,
        solution: &Solution,
    ) -> (Option<u32>, Option<u32>) {
        let budget = &mut self.start(instance);
        let nearest = |path| nearest_lengths(self.meander, instance, path, budget).ok();
        solution.culprit.and_then(nearest).unwrap_or_default()
    }

    /// The ways out have allowances of their own, so the user's limit on pushes does not apply.
    pub(crate) fn ways_out(mut self, instance: &Instance, solution: &Solution) -> Vec<String> {
        let budget = &mut self.start(instance).follow_up(u64::MAX);
        ways_out(self.meander, instance, solution, budget)
    }
}
