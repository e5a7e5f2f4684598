//! Finds out which lengths a connection can have.

use std::collections::BTreeMap;

use serde::Serialize;

use super::sweep::{Decided, Subject, is_one, rounding_to};
use super::trial::{Verified, try_connection};
use crate::meander::Context;
use crate::mesh::{ArcName, Graph};
use crate::problem::{Instance, NetPins};
use crate::search::{Answer, Budget, Ends, PathAllowance, Proof};

/// The number of pushes that each length gets in the first round. It grows with the number of
/// waveguides in the path.
const FIRST_PUSHES: PathAllowance = PathAllowance::new(20_000, 100);

/// The lengths that one connection can have on an otherwise empty chip.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Lengths {
    /// The name of the connection's net.
    pub net: String,
    /// The first arc of the connection.
    pub source: ArcName,
    /// The last arc of the connection.
    pub sink: ArcName,
    /// The lengths for which a path was found and verified.
    pub routed: Vec<u32>,
    /// The lengths that are proved impossible. The list stops at `impossible_from`, or at the
    /// greatest length that was asked for.
    pub impossible: Vec<u32>,
    /// The lengths that were still undecided when a limit was reached.
    pub open: Vec<u32>,
    /// For each length at which the verifier rejected the route, the rule that the route broke. Any
    /// entry indicates a bug in lmroute.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub rejected: BTreeMap<u32, String>,
    /// This length and all greater lengths are proved impossible. The field is `None` if the
    /// requested maximum length cut the list short.
    pub impossible_from: Option<u32>,
    /// The spacing between the listed lengths. Each listed length represents all lengths that round
    /// to it. The spacing is 1 unless a typical waveguide is at least 32 units long.
    #[serde(skip_serializing_if = "is_one")]
    pub resolution: u32,
}

/// A connection between known pins. The sweep finds out which lengths this connection can have.
pub(super) struct ConnectionSubject<'a> {
    graph: &'a Graph,
    net: &'a str,
    ends: Ends,
    /// The greatest length that the user asked about.
    greatest: Option<u32>,
    /// This length and all greater ones are proved impossible.
    impossible_from: u32,
}

/// The next length to list after `length`. Only multiples of the resolution are listed.
fn listed_after(graph: &Graph, length: u32) -> u32 {
    let resolution = graph.steps.resolution();
    (length + resolution / 2) / resolution * resolution + resolution
}

impl<'a> ConnectionSubject<'a> {
    pub(super) fn all(instance: &'a Instance, greatest: Option<u32>) -> Vec<Self> {
        let graph = instance.graph();
        let mut connections = Vec::new();
        for net in &instance.schematic.nets {
            let Some(NetPins { source, sinks, .. }) = net.fixed() else {
                continue;
            };
            connections.extend(sinks.iter().map(|sink| Self {
                graph,
                net: &net.name,
                ends: Ends::new(source, sink.arc),
                greatest,
                impossible_from: listed_after(graph, graph.capacity() as u32),
            }));
        }
        connections
    }

    /// All lengths that the list may show, including those of the wrong parity.
    fn listed(&self) -> impl ExactSizeIterator<Item = u32> + use<> {
        let asked = self.greatest.map_or(u32::MAX, |it| it.saturating_add(1));
        (0..self.impossible_from.min(asked)).step_by(self.graph.steps.resolution() as usize)
    }

    #[cfg(feature = "cli")]
    pub(super) fn length_count(&self) -> u64 {
        self.listed().len() as u64
    }

    /// Converts the sweep's results for this connection into the public type `Lengths`.
    pub(super) fn report(self, decided: Decided) -> Lengths {
        let Self { graph, ends, .. } = self;
        let Decided {
            routed,
            mut open,
            rejected,
            ..
        } = decided;
        let resolution = graph.steps.resolution();
        open.retain(|&length| length < self.impossible_from);
        let last = routed.iter().chain(&open).chain(rejected.keys()).max();
        let after_last = last.map_or(0, |&last| listed_after(graph, last));
        let cut_short_at = self
            .greatest
            .filter(|&greatest| greatest.saturating_add(resolution) < self.impossible_from);
        let is_impossible = |length: &u32| {
            routed.binary_search(length).is_err()
                && open.binary_search(length).is_err()
                && !rejected.contains_key(length)
        };
        Lengths {
            net: self.net.into(),
            source: graph.name(ends.from),
            sink: graph.name(ends.to),
            impossible: (0..cut_short_at.map_or(after_last, |greatest| greatest + 1))
                .step_by(resolution as usize)
                .filter(is_impossible)
                .collect(),
            impossible_from: cut_short_at.is_none().then_some(after_last),
            routed,
            open,
            rejected,
            resolution,
        }
    }
}

impl Subject for ConnectionSubject<'_> {
    fn lengths(&self) -> Vec<u32> {
        let has_parity = |&length: &u32| {
            let length = rounding_to(self.graph, length);
            self.ends.steps(self.graph, Some(length)).is_ok()
        };
        self.listed().filter(has_parity).collect()
    }

    fn decide(
        &mut self,
        length: u32,
        work: u64,
        meander: &mut Context,
        budget: &mut Budget,
    ) -> Verified<(), ()> {
        if length >= self.impossible_from {
            return Ok(Answer::Refuted(()));
        }
        let Self { graph, ends, .. } = *self;
        let pushes = work * FIRST_PUSHES.at(graph.steps.in_waveguides(length));
        let answer = budget.within(pushes, |budget| {
            try_connection(meander, graph, ends, rounding_to(graph, length), budget)
        })?;
        match answer {
            Answer::Refuted(Proof::TooLong { at_most }) => {
                self.impossible_from = listed_after(graph, at_most)
            }
            Answer::Refuted(Proof::CutOff) => self.impossible_from = 0,
            _ => {}
        }
        Ok(answer.map(drop).map_why(drop))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Mesh;
    use crate::problem::options::Options;
    use crate::problem::{Net, Problem, Sink, Violation};
    use crate::router::advise::sweep::sweep;
    use crate::search::Deadline;

    /// Simulates a faulty router, which returns an illegal route for the length 10.
    struct Faulty<'a>(ConnectionSubject<'a>);

    impl Subject for Faulty<'_> {
        fn lengths(&self) -> Vec<u32> {
            self.0.lengths()
        }

        fn decide(
            &mut self,
            length: u32,
            work: u64,
            meander: &mut Context,
            budget: &mut Budget,
        ) -> Verified<(), ()> {
            match length {
                10 => Err(Violation::new("it jumps")),
                _ => self.0.decide(length, work, meander, budget),
            }
        }
    }

    #[test]
    fn a_rejected_route_is_neither_open_nor_impossible() {
        // Reading the problem from text would compile all the readers into the unit tests.
        let [source, sink] = ["0,0,0,ccw", "0,0,5,ccw"].map(|pin| pin.parse().unwrap());
        let ring = Net::new("ring", source, vec![Sink::new(sink, None)]);
        let instance = Instance::new(Problem::new(Mesh::hexagon(2), vec![ring])).unwrap();
        let mut faulty = Faulty(ConnectionSubject::all(&instance, Some(12)).remove(0));
        let meander = &mut Context::default();
        meander.prepare(instance.graph(), 0);
        let budget = &mut Budget::new(&Options::default(), Deadline::default());
        let decided = sweep(&mut [&mut faulty], meander, budget).remove(0);
        let lengths = faulty.0.report(decided);
        assert_eq!(lengths.rejected, [(10, "it jumps".into())].into());
        assert_eq!((lengths.routed, lengths.open), (vec![6, 12], vec![]));
        assert_eq!(lengths.impossible, [0, 1, 2, 3, 4, 5, 7, 8, 9, 11]);
    }
}
