//! A proof that needs no placement: light that passes a chain of splitters takes a legal path from end to end.

use super::circuit::connect_alone;
use super::tools::Tools;
use super::tuning::place::BYPASS_PUSHES;
use super::workspace::Workspace;
use crate::problem::{Anchor, Schematic, SinkPin};
use crate::search::{Budget, Shortest};

/// A chain of nets whose outer ends no path joins, even on an empty chip.
pub(super) fn broken_chain(
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    schematic: &Schematic,
    budget: &mut Budget,
) -> Option<Vec<usize>> {
    let (graph, nets) = (space.graph, &schematic.nets[..schematic.net_count()]);
    let pushes = BYPASS_PUSHES.at(graph.arc_count() as u64);
    for first in (0..nets.len()).filter(|&net| nets[net].source.terminal().is_none()) {
        // Each net that the light gets to, with the place of the one before it.
        let (mut reached, mut next) = (vec![(first, None)], 0);
        while let Some(&(net, _)) = reached.get(next).filter(|_| !budget.is_spent()) {
            for sink in &nets[net].sinks {
                let is_cut_off = match (nets[first].source, sink.arc) {
                    (_, Anchor::Terminal(end)) => {
                        let goes_on = |&other: &usize| {
                            nets[other]
                                .source
                                .terminal()
                                .is_some_and(|it| it.splitter == end.splitter && it.number / 2 != end.number / 2)
                        };
                        let onward: Vec<_> = (0..nets.len())
                            .filter(goes_on)
                            .filter(|&other| reached.iter().all(|it| it.0 != other))
                            .collect();
                        reached.extend(onward.into_iter().map(|other| (other, Some(next))));
                        false
                    }
                    (Anchor::Arc(from), Anchor::Arc(arc)) => {
                        space.board.clear(space.graph, 1, [from, arc].into_iter());
                        let sink = SinkPin { arc, length: None };
                        matches!(
                            budget.within(pushes, |budget| connect_alone(
                                space,
                                tools,
                                from,
                                sink,
                                &mut Vec::new(),
                                budget
                            )),
                            Err(Some(_))
                        )
                    }
                    (Anchor::Arc(pin), Anchor::AnyPort) | (Anchor::AnyPort, Anchor::Arc(pin)) => {
                        space.board.clear(space.graph, 1, [pin].into_iter());
                        let start = if sink.arc == Anchor::AnyPort { pin } else { pin.opposite() };
                        budget.within(pushes, |budget| {
                            tools.outlets.way_out(graph, space.board, start, false, &mut Vec::new(), budget)
                        }) == Shortest::CutOff
                    }
                    _ => false,
                };
                if is_cut_off {
                    return Some(
                        std::iter::successors(Some(next), |&place| reached[place].1)
                            .map(|place| reached[place].0)
                            .collect(),
                    );
                }
            }
            next += 1;
        }
    }
    None
}
