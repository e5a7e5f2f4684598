//! The order in which a part of a schematic is looked for.

use crate::problem::{Anchor, Schematic};
use crate::support::hash::IntSet;

/// One choice of a reading.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Where a splitter stands.
    Stand { splitter: usize },
    /// The arc on which a net's light starts.
    Start { net: usize },
    /// Which end of that light is this sink.
    Reach { net: usize, sink: usize },
}

/// Each splitter comes after a pin or another splitter that a net joins it to, if there is one.
/// Each net comes as soon as its splitters stand.
pub(super) fn steps(schematic: &Schematic, nets: &[usize]) -> Vec<Step> {
    let mut left = nets.to_vec();
    let mut standing = IntSet::default();
    let mut steps = Vec::new();
    loop {
        let splitters = |net: usize| {
            schematic.nets[net]
                .pins()
                .filter_map(|pin| Some(pin.terminal()?.splitter))
        };
        let unplaced = |net: usize| splitters(net).find(|splitter| !standing.contains(splitter));
        for net in left.extract_if(.., |net| unplaced(*net).is_none()) {
            steps.push(Step::Start { net });
            steps
                .extend((0..schematic.nets[net].sinks.len()).map(|sink| Step::Reach { net, sink }));
        }
        let is_known = |pin: Anchor| {
            pin.arc().is_some()
                || pin
                    .terminal()
                    .is_some_and(|it| standing.contains(&it.splitter))
        };
        let next = left
            .iter()
            .find(|&&net| schematic.nets[net].pins().any(is_known))
            .or(left.first());
        let Some(splitter) = next.and_then(|&net| unplaced(net)) else {
            return steps;
        };
        steps.push(Step::Stand { splitter });
        standing.insert(splitter);
    }
}
