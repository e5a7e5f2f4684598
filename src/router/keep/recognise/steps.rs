//! Decides in which order to search the settings for a part's splitters and nets.

use crate::problem::{Anchor, Schematic};
use crate::search::Allowance;
use crate::support::hash::IntSet;

/// The push limit for one search for readings. The limit grows with the number of reading steps.
pub(super) const SEARCH_PUSHES: Allowance = Allowance::new(1_000_000, 10_000);

/// One decision in the search for a reading.
#[derive(Clone, Copy)]
pub(super) enum ReadingStep {
    /// Chooses a splitter's coupler, and the splitter's orientation on that coupler.
    Stand { splitter: usize },
    /// Chooses the arc on which the light of a net starts.
    Start { net: usize },
    /// Chooses the path by which the light of a net reaches one of its sinks.
    Reach { net: usize, sink: usize },
}

/// Returns the steps for reading `nets`, in order. A splitter is placed early if a net joins it to
/// a known pin or to a splitter that is already placed. Each net is read as soon as all its
/// splitters are placed.
pub(super) fn steps(schematic: &Schematic, nets: &[usize]) -> Vec<ReadingStep> {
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
            steps.push(ReadingStep::Start { net });
            steps.extend(
                (0..schematic.nets[net].sinks.len()).map(|sink| ReadingStep::Reach { net, sink }),
            );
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
        steps.push(ReadingStep::Stand { splitter });
        standing.insert(splitter);
    }
}
