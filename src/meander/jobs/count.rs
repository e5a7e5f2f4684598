//! The stage `count`, for chips whose waveguides are nearly equal. It works on the chip's even
//! twin, where paths have a parity and exact bounds, and then checks the real lengths.

use crate::meander::context::Context;
use crate::meander::prove::{in_lengths, with_likely_counts, with_possible_counts};
use crate::meander::subproblem::{Roles, Sites, Subproblem};
use crate::mesh::Graph;
use crate::problem::{NetPins, PathId, Paths, Schematic, Sum};
use crate::search::{Allowance, Answer, Budget, Effort, Refutation, Verdict, routed_count};

/// The pushes for routing the likely counts, before all possible counts are allowed. The number
/// grows with the number of nets.
const LIKELY_PUSHES: Allowance = Allowance::new(10_000_000, 400_000);
/// If a placement has the right counts but misses a length, up to this many others are tried.
const RETRIES: usize = 24;
/// The retries together get twice the pushes of the first try, plus this number. If tries are
/// costly, a search by the real lengths is the better use of pushes.
const RETRY_PUSHES: u64 = 200_000;

pub(super) struct Counting<'a> {
    pub(super) context: &'a mut Context,
    pub(super) graph: &'a Graph,
    pub(super) schematic: &'a Schematic,
    pub(super) effort: Effort,
    /// The best partial routing so far. All of its routes meet their real lengths.
    pub(super) partial: &'a mut Vec<Paths>,
}

/// Whether the chip's waveguides are nearly equal, and there is a length or a relation to count.
pub(super) fn is_countable<Place>(
    graph: &Graph,
    nets: &[NetPins<Place>],
    relations: &[Sum],
) -> bool {
    let mut sinks = nets.iter().flat_map(|net| &net.sinks);
    graph.spread.is_some() && (!relations.is_empty() || sinks.any(|sink| sink.length.is_some()))
}

impl Counting<'_> {
    /// Routes or refutes the schematic.
    pub(super) fn decide(mut self, budget: &mut Budget) -> Answer<Vec<Paths>, Refutation> {
        let before = budget.pushes();
        let (counted, routing) = match self.on_twin(budget) {
            Answer::Found(found) => found,
            other => return other.of_a_part(),
        };
        let pushes = RETRY_PUSHES + 2 * (budget.pushes() - before);
        budget
            .within(pushes, |it| self.meet_lengths(&counted, routing, it))
            .into()
    }

    /// Looks for a routing with suitable counts, and returns it with the restated schematic that it
    /// obeys.
    fn on_twin(&mut self, budget: &mut Budget) -> Answer<(Schematic, Vec<Paths>), Refutation> {
        let Self {
            graph, schematic, ..
        } = *self;
        let restated = with_possible_counts(graph, schematic)
            .and_then(|possible| Ok((possible, with_likely_counts(graph, schematic)?)));
        let (possible, likely) = match restated {
            Ok(both) => both,
            Err(refutation) => return Answer::Refuted(refutation),
        };
        if !have_same_bounds(&likely, &possible) {
            let pushes = LIKELY_PUSHES.at(schematic.nets.len());
            if let Answer::Found(routing) = budget.within(pushes, |it| self.route(&likely, it)) {
                return Answer::Found((likely, routing));
            }
        }
        let answer = self.route(&possible, budget);
        answer
            .map(|routing| (possible, routing))
            .map_why(|refutation| in_lengths(graph, schematic, refutation))
    }

    fn route(
        &mut self,
        counted: &Schematic,
        budget: &mut Budget,
    ) -> Answer<Vec<Paths>, Refutation> {
        match self
            .context
            .route(self.graph.even_twin(), counted, self.effort, budget)
        {
            Verdict::Unknown { mut partial, .. } => {
                self.schematic.clear_misses(self.graph, &mut partial);
                self.remember(partial);
                Answer::Open
            }
            verdict => verdict.into_answer().map(|best| best.routing),
        }
    }

    /// Returns `routing` if it meets the real lengths, and otherwise looks for one that does.
    fn meet_lengths(
        &mut self,
        counted: &Schematic,
        mut routing: Vec<Paths>,
        budget: &mut Budget,
    ) -> Option<Vec<Paths>> {
        for retries in 0.. {
            if !self.schematic.clear_misses(self.graph, &mut routing) {
                return Some(routing);
            }
            self.remember(routing.clone());
            // Placing is random, so another try gives other waveguides. Nets with known pins would
            // mostly get the same routes again.
            if retries == RETRIES || self.schematic.fixed_nets().is_some() || !budget.push() {
                break;
            }
            if let Some(whole) = self.completed(routing, budget) {
                return Some(whole);
            }
            routing = self.route(counted, budget).found()?;
        }
        None
    }

    /// Keeps the independent parts of the schematic that are complete in `routing`, and routes the
    /// other parts round them. Returns `None` if that fails, or if no part is complete.
    fn completed(&mut self, mut routing: Vec<Paths>, budget: &mut Budget) -> Option<Vec<Paths>> {
        let Self {
            graph, schematic, ..
        } = *self;
        let is_complete = |part: &Vec<usize>| part.iter().all(|&net| !routing[net].is_empty());
        let (held, wanted): (Vec<_>, Vec<_>) = schematic.parts().into_iter().partition(is_complete);
        let [mut held, mut wanted] = [held.concat(), wanted.concat()];
        if held.is_empty() {
            return None;
        }
        held.sort_unstable();
        wanted.sort_unstable();
        let sites = Sites::of(graph, schematic, &routing, held.iter().copied());
        let roles = Roles {
            held: &held,
            wanted: &wanted,
        };
        let rest = Subproblem::new(graph, schematic, &routing, roles, &sites)?;
        let verdict = self
            .context
            .route(&rest.graph, &rest.schematic, self.effort, budget);
        rest.put(verdict.into_answer().found()?.routing, &mut routing);
        Some(routing)
    }

    fn remember(&mut self, routing: Vec<Paths>) {
        if routed_count(&routing) > routed_count(self.partial) {
            *self.partial = routing;
        }
    }
}

/// Whether two restatements of one schematic allow the same counts.
fn have_same_bounds(one: &Schematic, other: &Schematic) -> bool {
    let length = |it: &Schematic, (net, sink): PathId| it.nets[net].sinks[sink].length;
    let mut relations = one.relations.iter().zip(&other.relations);
    one.paths()
        .all(|path| length(one, path) == length(other, path))
        && relations.all(|(one, other)| (one.least, one.most) == (other.least, other.most))
}
