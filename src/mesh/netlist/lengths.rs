//! How long a netlist's waveguides are: in whole units, or as measured on a layout.

use crate::mesh::steps::MAX_LENGTH;
use crate::support::error::{Error, Result};
use crate::support::hash::IntMap;
use crate::support::text::thousands;

/// Measured lengths are kept in whole picometres, so that their sums are exact.
const PICOMETRES_PER_UM: f64 = 1e6;
/// The limit on the length of one waveguide, in µm. It is a kilometre.
pub(super) const MAX_UM: f64 = 1e9;

/// The lengths of a netlist's waveguides, indexed by terminal. `units` is empty unless the netlist
/// gives lengths in whole units, and `picometres` is empty unless it gives measured lengths.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct WaveguideLengths {
    /// The lengths in whole units. The entries of ports are ignored.
    units: Vec<u32>,
    /// The measured lengths. A port is as long as the waveguide that leads to it.
    picometres: Vec<u64>,
}

/// The lengths that a netlist has given so far. Each waveguide is keyed by the smaller of its two
/// terminal numbers.
#[derive(Default)]
pub(super) struct GivenLengths {
    pub(super) units: IntMap<u32, u32>,
    pub(super) picometres: IntMap<u32, u64>,
}

pub(super) fn in_picometres(micrometres: f64) -> u64 {
    (micrometres * PICOMETRES_PER_UM).round() as u64
}

impl WaveguideLengths {
    /// Builds the tables from the `given` lengths, and checks their sum. `renumbered` maps a
    /// terminal's number in `given` to its final number. `far_ends` lists, by final number, the
    /// terminal that each terminal is joined to.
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

    /// Whether every waveguide between couplers is one unit long.
    pub(super) fn are_equal(&self) -> bool {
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

/// Builds a table that is indexed by terminal. Each of `values` is stored at both terminals of its
/// waveguide, and all other terminals get `usual`. The table is empty if there are no values.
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
