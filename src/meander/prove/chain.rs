//! A proof that needs no placement. A chain is a series of nets, each joined to the next by a
//! splitter. Together, the nets of a chain form one legal path. So the chain cannot be routed if no
//! legal path joins its first pin to its last pin.

use crate::meander::connect::ChipExit;
use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::problem::{Anchor, NetPins, Schematic, SinkPin};
use crate::search::{Answer, Budget};

/// A net that light can reach from the first net of a chain.
struct ReachedNet {
    net: usize,
    /// The previous net in the chain, as an index into the list of reached nets.
    before: Option<usize>,
}

/// Looks for a chain of nets whose first and last pins cannot be joined, even on an empty chip. A
/// refutation names the nets of that chain. The search for each chain may use `pushes` pushes.
pub(crate) fn broken_chain<T>(
    context: &mut Context,
    graph: &Graph,
    schematic: &Schematic,
    pushes: u64,
    budget: &mut Budget,
) -> Answer<T, Vec<usize>> {
    let nets = &schematic.nets[..schematic.net_count()];
    context.outlets.measure(graph);
    for first in (0..nets.len()).filter(|&net| nets[net].source.terminal().is_none()) {
        let reached = reached_from(nets, first);
        for (place, last) in reached.iter().enumerate() {
            if !budget.has_time() {
                return Answer::Open;
            }
            let mut is_cut_off = |end| {
                budget.within(pushes, |it| {
                    are_apart(context, graph, nets[first].source, end, it)
                })
            };
            if nets[last.net].sinks.iter().any(|sink| is_cut_off(sink.arc)) {
                let places = std::iter::successors(Some(place), |&place| reached[place].before);
                return Answer::Refuted(places.map(|place| reached[place].net).collect());
            }
        }
    }
    Answer::Open
}

/// Lists the net `first`, and then every net that receives its light through splitters. Nearer nets
/// come earlier.
fn reached_from(nets: &[NetPins<Anchor>], first: usize) -> Vec<ReachedNet> {
    let mut reached = vec![ReachedNet {
        net: first,
        before: None,
    }];
    let mut is_reached = vec![false; nets.len()];
    let mut place = 0;
    while let Some(&ReachedNet { net, .. }) = reached.get(place) {
        for end in nets[net]
            .sinks
            .iter()
            .filter_map(|sink| sink.arc.terminal())
        {
            for (other, pins) in nets.iter().enumerate() {
                let goes_on = pins.source.terminal().is_some_and(|start| end.faces(start));
                if goes_on && !std::mem::replace(&mut is_reached[other], true) {
                    reached.push(ReachedNet {
                        net: other,
                        before: Some(place),
                    });
                }
            }
        }
        place += 1;
    }
    reached
}

/// Whether a search proves that no path joins `from` and `to`, the pins at the two ends of a chain.
fn are_apart(
    context: &mut Context,
    graph: &Graph,
    from: Anchor,
    to: Anchor,
    budget: &mut Budget,
) -> bool {
    let mut path = Vec::new();
    let start = match (from, to) {
        (Anchor::Arc(from), Anchor::Arc(arc)) => {
            context.reserve(graph, [from, arc].into_iter());
            let sink = SinkPin { arc, length: None };
            return context
                .connect_alone(graph, from, sink, &mut path, budget)
                .is_refuted();
        }
        (Anchor::Arc(source), Anchor::AnyPort) => source,
        (Anchor::AnyPort, Anchor::Arc(sink)) => sink.opposite(),
        _ => return false,
    };
    context.reserve(graph, [start].into_iter());
    let answer = context.leave_chip(graph, start, ChipExit::NamedPort, &mut path, budget);
    answer.is_refuted()
}
