//! Tries out a piece of advice by routing it. Every routing that is found goes through the
//! verifier.

use crate::meander::Context;
use crate::mesh::Graph;
use crate::problem::{
    Instance, Length, NetPins, Paths, RoutedNet, Solution, Violation, verify_nets,
};
use crate::router::explain::conflict::blamed;
use crate::router::method::targets;
use crate::search::{Answer, Budget, Effort, Ends, Proof, Refutation};

/// An answer whose routing has been verified. An error means that the verifier rejected the
/// routing, which is a bug in the router.
pub(super) type Verified<T, Why> = Result<Answer<T, Why>, Violation>;

/// The effort for advice. Any routing will do, so no work goes into shortening it.
const EFFORT: Effort = Effort::Shorten(0);

/// Routes one connection within the range `length`, and returns the length of the path found.
pub(super) fn try_connection(
    meander: &mut Context,
    graph: &Graph,
    ends: Ends,
    length: Length,
    budget: &mut Budget,
) -> Verified<u32, Proof> {
    let line = [NetPins::line("", ends.from, ends.to, Some(length))];
    let verdict = meander.route_nets(graph, &line, EFFORT, budget);
    Ok(match verdict.into_answer() {
        Answer::Found(best) => {
            let routed = RoutedNet::named(graph, "", &best.routing[0]);
            Answer::Found(verify_nets(graph, line.iter(), &[routed])? as u32)
        }
        Answer::Refuted(Refutation::Connection { proof, .. }) => Answer::Refuted(proof),
        Answer::Refuted(_) => Answer::Refuted(Proof::Exhausted),
        Answer::Open => Answer::Open,
    })
}

/// Routes a whole problem. A refutation lists the nets that it depends on.
pub(super) fn try_problem(
    meander: &mut Context,
    instance: &Instance,
    budget: &mut Budget,
) -> Verified<Vec<Paths>, Vec<usize>> {
    let graph = instance.graph();
    let (verdict, _) = targets::route(
        instance,
        |_| true,
        budget,
        |sized, budget| meander.route(graph, sized, EFFORT, budget),
    );
    let answer = verdict.into_answer().map(|best| best.routing);
    if let Answer::Found(routing) = &answer {
        Solution::of_routing(instance, routing)?;
    }
    Ok(answer.map_why(|refutation| blamed(graph, &instance.schematic, &refutation)))
}
