//! The three kinds of whole problem, each as a job for its schedule: one connection, nets with
//! known pins, and a schematic that must be placed.
//!
//! A job has a method for each of its stages, and keeps what one stage leaves for the next.
//! All three jobs share the stage in `count.rs`.
//!
//! This folder may import from `connect`, `nets`, `place`, `prove`, `subproblem`, and the folders
//! that `meander` imports from.

mod count;
pub(super) mod lone;
pub(super) mod nets;
pub(super) mod schematic;
#[cfg(test)]
mod tests;

use super::context::Context;
use crate::mesh::Graph;
use crate::problem::{NetPins, Schematic};
use crate::search::{Budget, Effort, Verdict};

impl Context {
    /// Routes `schematic`, or proves that it has no routing. If necessary, places the schematic
    /// first.
    pub(crate) fn route(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        match schematic.fixed_nets() {
            Some(nets) => self.route_nets(graph, &nets, effort, budget),
            None => schematic::route(self, graph, schematic, effort, budget),
        }
    }

    /// Routes `nets`, whose pins are all known, or proves that they have no routing.
    pub(crate) fn route_nets(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        match nets {
            [net] if net.is_line() => lone::route(self, graph, net, budget),
            _ => nets::route(self, graph, nets, effort, budget),
        }
    }
}
