//! The stage `count`, for chips whose waveguides are nearly equal. It works on the chip's even twin,
//! where paths have a parity and exact bounds, and then checks the real lengths.

use crate::meander::context::Context;
use crate::meander::prove::{in_lengths, with_likely_counts, with_possible_counts};
use crate::mesh::Graph;
use crate::problem::{Paths, Schematic};
use crate::search::{Allowance, Answer, Budget, Effort, Refutation, Verdict, routed_count};

/// The pushes for routing the likely counts, before all possible counts are allowed. The number
/// grows with the number of nets.
const LIKELY_PUSHES: Allowance = Allowance::new(10_000_000, 400_000);
/// If a routing has the right counts but misses a length, this many others are tried.
const RETRIES: usize = 12;
/// The pushes for all retries together. The number grows with the number of nets.
const RETRY_PUSHES: Allowance = Allowance::new(100_000, 20_000);

/// Routes or refutes `schematic` by counting waveguides. If the answer is open, `partial` receives
/// the routed nets that meet their lengths, unless it already has more nets.
pub(super) fn decide(
    context: &mut Context,
    graph: &Graph,
    schematic: &Schematic,
    effort: Effort,
    partial: &mut Vec<Paths>,
    budget: &mut Budget,
) -> Answer<Vec<Paths>, Refutation> {
    let mut counted = match with_likely_counts(graph, schematic) {
        Ok(likely) => likely,
        Err(refutation) => return Answer::Refuted(refutation),
    };
    let mut route = |counted: &Schematic, budget: &mut Budget| {
        context.route(graph.even_twin(), counted, effort, budget)
    };
    let mut checked = |verdict| {
        let (mut routing, is_whole) = match verdict {
            Verdict::Routed(best) => (best.routing, true),
            Verdict::Unknown { partial, .. } => (partial, false),
            _ => return None,
        };
        if !schematic.clear_misses(graph, &mut routing) && is_whole {
            return Some(routing);
        }
        if routed_count(&routing) > routed_count(partial) {
            *partial = routing;
        }
        None
    };
    let nets = schematic.nets.len();
    let mut verdict = budget.within(LIKELY_PUSHES.at(nets), |it| route(&counted, it));
    if !matches!(verdict, Verdict::Routed(_))
        && let Ok(possible) = with_possible_counts(graph, schematic)
    {
        let is_proof =
            matches!(verdict, Verdict::Refuted(_)) && have_same_bounds(&counted, &possible);
        if !is_proof {
            checked(verdict);
            counted = possible;
            verdict = route(&counted, budget);
        }
        if let Verdict::Refuted(refutation) = verdict {
            return Answer::Refuted(in_lengths(graph, schematic, refutation));
        }
    }
    // Placing is random, so another try gives other waveguides. Nets with known pins would mostly
    // get the same routes again.
    let retries = match schematic.fixed_nets() {
        Some(_) => 0,
        None => RETRIES,
    };
    let first = checked(verdict);
    let retry = |budget: &mut Budget| {
        (0..retries).find_map(|_| budget.push().then(|| checked(route(&counted, budget)))?)
    };
    first
        .or_else(|| budget.within(RETRY_PUSHES.at(nets), retry))
        .into()
}

/// Whether two restatements of one schematic allow the same counts.
fn have_same_bounds(one: &Schematic, other: &Schematic) -> bool {
    let length = |it: &Schematic, (net, sink): (usize, usize)| it.nets[net].sinks[sink].length;
    let mut relations = one.relations.iter().zip(&other.relations);
    one.paths()
        .all(|path| length(one, path) == length(other, path))
        && relations.all(|(one, other)| (one.least, one.most) == (other.least, other.most))
}
