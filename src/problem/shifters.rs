//! Where a chip has its phase shifters, and the setting of one shifter.

use std::ops::RangeInclusive;

use serde::Serialize;

use crate::mesh::ArcName;
use crate::support::input::{keywords, serialize_as_text};

/// The valid range of a phase, in radians. A larger phase would lose too much precision when it is
/// reduced modulo 2π.
pub(crate) const PHASES: RangeInclusive<f64> = -1e4..=1e4;
pub(crate) const PHASE_CURE: &str = "write a phase in radians, within ±10,000";

/// Where a chip has its phase shifters, if it has the same shifters everywhere. For any other chip,
/// use [`ShifterPlaces`](crate::ShifterPlaces).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shifters {
    /// Each waveguide between couplers has a shifter.
    #[default]
    Waveguides,
    /// Each coupler is a balanced interferometer with a heater on each arm.
    Couplers,
}

const SHIFTERS: [(&str, Shifters); 2] = [
    ("waveguides", Shifters::Waveguides),
    ("couplers", Shifters::Couplers),
];
keywords!(Shifters, "place for shifters", SHIFTERS);
serialize_as_text!(Shifters);

/// How to program the shifter on one waveguide.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PhaseSetting {
    /// The waveguide, named by either of its arcs.
    pub arc: ArcName,
    /// The phase φ in radians. The shifter multiplies the field by e^(iφ), in either direction.
    pub phase: f64,
}

/// The headings of the two columns of heaters in a table of settings.
pub(crate) const HEATER_COLUMNS: [&str; 2] = ["heater0_rad", "heater1_rad"];
/// The headings of the two columns that give a waveguide and its phase in a table of settings.
pub(crate) const PHASE_COLUMNS: [&str; 2] = ["arc", "phase_rad"];
/// The headings of the columns of drive in a table of settings: for heater 0, for heater 1, and for
/// the shifter on the row's waveguide.
pub(crate) const DRIVE_COLUMNS: [&str; 3] = ["drive0_rad", "drive1_rad", "drive_rad"];
/// The headings of the columns that give the drives of `DRIVE_COLUMNS` in milliwatts.
pub(crate) const POWER_COLUMNS: [&str; 3] = ["drive0_mw", "drive1_mw", "drive_mw"];
