//! The figures that say how good a routing is on a real chip: its drive and its leakage. Only a
//! routed run has them, they may be 0, and lower is better.

use super::row::Row;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RoutingFigure {
    DriveRad,
    DriveMw,
    UncorrectedError,
    SharedCouplers,
}

impl RoutingFigure {
    pub(crate) const ALL: [Self; 4] = [
        Self::DriveRad,
        Self::DriveMw,
        Self::UncorrectedError,
        Self::SharedCouplers,
    ];

    /// The figure's column in `runs.csv`, which is also the word by which a user picks it.
    pub(crate) fn column(self) -> &'static str {
        match self {
            Self::DriveRad => "drive_rad",
            Self::DriveMw => "drive_mw",
            Self::UncorrectedError => "uncorrected_error",
            Self::SharedCouplers => "shared_couplers",
        }
    }

    /// The name to show within a phrase.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::DriveRad => "drive (rad)",
            Self::DriveMw => "drive (mW)",
            Self::UncorrectedError => "error without correction",
            Self::SharedCouplers => "shared couplers",
        }
    }

    pub(crate) fn unit(self) -> &'static str {
        match self {
            Self::DriveRad => "rad",
            Self::DriveMw => "mW",
            Self::UncorrectedError | Self::SharedCouplers => "",
        }
    }

    pub(crate) fn of(self, row: &Row) -> Option<f64> {
        match self {
            Self::DriveRad => row.drive_rad,
            Self::DriveMw => row.drive_mw,
            Self::UncorrectedError => row.uncorrected_error,
            Self::SharedCouplers => row.shared_couplers.map(|count| count as f64),
        }
    }

    /// Whether the figure is shown for `rows` without being asked for. Every routing has shared
    /// couplers, so those are shown only where leakage is an objective.
    pub(crate) fn matters_in<'a>(self, rows: impl IntoIterator<Item = &'a Row>) -> bool {
        let matters = |row: &Row| self != Self::SharedCouplers || row.lowers_leakage();
        rows.into_iter()
            .any(|row| self.of(row).is_some() && matters(row))
    }
}
