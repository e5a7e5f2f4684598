//! A proof that needs no placement: light that passes a chain of splitters takes a legal path from
//! end to end.

use crate::meander::connect::{Exit, Workspace};
use crate::meander::nets::Tools;
use crate::problem::{Anchor, NetPins, Schematic, SinkPin};
use crate::search::{Allowance, Answer, Budget};

/// Pushes, by the arcs of the mesh, to find out whether anything joins the ends of a chain.
const PUSHES: Allowance = Allowance {
    base: 10_000,
    per_unit: 4,
};

/// A net that the light gets to.
struct Reached {
    net: usize,
    /// The place of the net that the light came by.
    before: Option<usize>,
}

/// Refutes a chain of nets whose outer ends no path joins, even on an empty chip.
pub(crate) fn broken_chain<T>(
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    schematic: &Schematic,
    budget: &mut Budget,
) -> Answer<T, Vec<usize>> {
    let nets = &schematic.nets[..schematic.net_count()];
    let pushes = PUSHES.at(space.graph.arc_count());
    tools.outlets.measure(space.graph);
    for first in (0..nets.len()).filter(|&net| nets[net].source.terminal().is_none()) {
        let reached = reached_from(nets, first);
        for (place, last) in reached.iter().enumerate() {
            if !budget.has_time() {
                return Answer::Open;
            }
            let mut is_cut_off = |end| {
                budget.within(pushes, |it| {
                    are_apart(space, tools, nets[first].source, end, it)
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

/// The nets that the light of `first` gets to, the nearest first.
fn reached_from(nets: &[NetPins<Anchor>], first: usize) -> Vec<Reached> {
    let mut reached = vec![Reached {
        net: first,
        before: None,
    }];
    let mut is_reached = vec![false; nets.len()];
    let mut place = 0;
    while let Some(&Reached { net, .. }) = reached.get(place) {
        for end in nets[net]
            .sinks
            .iter()
            .filter_map(|sink| sink.arc.terminal())
        {
            for (other, pins) in nets.iter().enumerate() {
                let goes_on = pins.source.terminal().is_some_and(|start| end.faces(start));
                if goes_on && !std::mem::replace(&mut is_reached[other], true) {
                    reached.push(Reached {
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

/// Whether it is proved that no path joins two outer pins.
fn are_apart(
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    from: Anchor,
    to: Anchor,
    budget: &mut Budget,
) -> bool {
    let graph = space.graph;
    let mut path = Vec::new();
    let start = match (from, to) {
        (Anchor::Arc(from), Anchor::Arc(arc)) => {
            space.board.clear(graph, 1, [from, arc].into_iter());
            let sink = SinkPin { arc, length: None };
            return tools
                .connector
                .connect_alone(space, from, sink, &mut path, budget)
                .is_refuted();
        }
        (Anchor::Arc(source), Anchor::AnyPort) => source,
        (Anchor::AnyPort, Anchor::Arc(sink)) => sink.opposite(),
        _ => return false,
    };
    space.board.clear(graph, 1, [start].into_iter());
    tools
        .outlets
        .way_out(
            graph,
            space.board,
            start,
            Exit::NamedPort,
            &mut path,
            budget,
        )
        .is_refuted()
}
