//! How long a netlist's waveguides are: in whole units, or as measured on a layout.

use crate::mesh::steps::MAX_LENGTH;
use crate::support::error::{Error, Result};
use crate::support::hash::IntMap;
use crate::support::text::thousands;

/// Measured lengths are kept in whole picometres, so that their sums are exact.
const PICOMETRES_PER_UM: f64 = 1e6;
/// The maximum length of one waveguide, in µm. This equals one kilometre.
pub(super) const MAX_UM: f64 = 1e9;

/// The lengths of a netlist's waveguides, indexed by terminal. If the netlist gives whole-number
/// lengths, they are in `units`. If it gives measured lengths, they are in `picometres`. A table
/// that is not used is empty.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct WaveguideLengths {
    /// The lengths in whole units. The entries of ports are ignored.
    units: Vec<u32>,
    /// The measured lengths. The length of a port is the length of the waveguide that leads to it.
    picometres: Vec<u64>,
}

/// The waveguide lengths that have been read from a netlist so far. A waveguide's key is the
/// smaller of its two terminal numbers.
#[derive(Default)]
pub(super) struct GivenLengths {
    pub(super) units: IntMap<u32, u32>,
    pub(super) picometres: IntMap<u32, u64>,
}

pub(super) fn in_picometres(micrometres: f64) -> u64 {
    (micrometres * PICOMETRES_PER_UM).round() as u64
}

impl WaveguideLengths {
    /// Builds the tables from the `given` lengths, and checks the total length. The terminals have
    /// been renumbered since `given` was read, and `renumbered` maps each old number to the new
    /// one. `far_ends` uses the new numbers, and gives the terminal at the other end of each
    /// terminal's waveguide.
    pub(super) fn new(
        given: GivenLengths,
        far_ends: &[Option<u32>],
        renumbered: impl Fn(u32) -> u32,
    ) -> Result<Self> {
        if !given.units.is_empty() && !given.picometres.is_empty() {
            return Err(Error::new(
                "it has lengths both in whole units and in µm; drop \"lengths\"",
            ));
        }
        let unequal = given.units.into_iter().filter(|&(_, length)| length != 1);
        let lengths = Self {
            units: by_terminal(unequal, 1, far_ends, &renumbered),
            picometres: by_terminal(given.picometres.into_iter(), 0, far_ends, &renumbered),
        };
        let total: u64 = (0..)
            .zip(far_ends)
            .filter(|&(terminal, &other)| Some(terminal) < other)
            .map(|(terminal, _)| u64::from(lengths.units(terminal)))
            .sum();
        if total > MAX_LENGTH.into() {
            let [total, limit] = [total, MAX_LENGTH.into()].map(thousands);
            return Err(Error::new(format!(
                "its lengths add up to {total}, over the limit of {limit}; use a coarser unit"
            )));
        }
        Ok(lengths)
    }

    /// Whether all waveguides between couplers have length 1.
    pub(super) fn are_all_one(&self) -> bool {
        self.units.is_empty()
    }

    pub(super) fn units(&self, terminal: u32) -> u32 {
        self.units.get(terminal as usize).copied().unwrap_or(1)
    }

    /// The length in µm of the waveguide at `terminal`, or `None` if the chip has no measured
    /// lengths.
    pub(super) fn micrometres(&self, terminal: u32) -> Option<f64> {
        Some(*self.picometres.get(terminal as usize)? as f64 / PICOMETRES_PER_UM)
    }
}

/// Builds a table with one entry for each terminal. Each of the `values` is stored at both
/// terminals of its waveguide. All other entries are set to `usual`. If there are no values, the
/// table is empty.
fn by_terminal<T: Copy>(
    values: impl Iterator<Item = (u32, T)>,
    usual: T,
    far_ends: &[Option<u32>],
    renumbered: impl Fn(u32) -> u32,
) -> Vec<T> {
    let mut table = Vec::new();
    for (terminal, value) in values {
        let terminal = renumbered(terminal);
        table.resize(far_ends.len(), usual);
        table[terminal as usize] = value;
        if let Some(other) = far_ends[terminal as usize] {
            table[other as usize] = value;
        }
    }
    table
}
