//! Divides a schematic into parts. The search looks for each part separately in the settings.

use super::reader::Misfit;
use super::steps::{ReadingStep, steps};
use crate::problem::{Anchor, LEAK, Schematic};

/// A set of nets and drains that are joined by splitters or relations.
pub(super) struct Part {
    pub(super) nets: Vec<usize>,
    /// The steps that the search takes to find a reading of this part.
    pub(super) steps: Vec<ReadingStep>,
    pub(super) has_named_pin: bool,
    /// Whether several readings may fit the part equally well. This happens if the part has no
    /// named pin, has a pin `any`, or has a splitter whose ratio is near 0 or 1.
    pub(super) is_ambiguous: bool,
    /// The maximum number of nets that may be missing from a reading of the part. If the part has
    /// splitters, a reading must contain at least two nets, because one net alone could match a
    /// splitter by chance.
    pub(super) most_missing: usize,
}

impl Part {
    pub(super) fn new(schematic: &Schematic, nets: Vec<usize>) -> Self {
        let pins = || nets.iter().flat_map(|&net| schematic.nets[net].pins());
        let has_named_pin = pins().any(|pin| pin.arc().is_some());
        let count = nets.partition_point(|&net| net < schematic.net_count());
        let least_found = if pins().any(|pin| pin.terminal().is_some()) {
            2
        } else {
            1
        };
        // If a splitter's ratio is near 0 or 1, its coupler looks as if it were simply in bar or
        // cross.
        let is_faint = |pin: Anchor| {
            pin.terminal().is_some_and(|it| {
                schematic.splitters[it.splitter]
                    .shares
                    .iter()
                    .any(|&share| share <= LEAK)
            })
        };
        Self {
            steps: steps(schematic, &nets),
            has_named_pin,
            is_ambiguous: !has_named_pin
                || pins().any(|pin| pin == Anchor::AnyPort || is_faint(pin)),
            most_missing: count.saturating_sub(least_found),
            nets,
        }
    }
}

/// An ambiguous part that has been given a reading, with the misfit of that reading.
pub(super) struct ReadPart {
    pub(super) part: Part,
    pub(super) misfit: Misfit,
}

/// The nets and drains of all `parts`.
pub(super) fn nets_of(parts: &[ReadPart]) -> Vec<usize> {
    parts
        .iter()
        .flat_map(|read| &read.part.nets)
        .copied()
        .collect()
}
