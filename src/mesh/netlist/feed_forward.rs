//! Meshes in which light runs one way, from a row of inputs to a row of outputs.

use super::chip::{Netlist, Placement};
use super::draft::NetlistDraft;
use crate::support::error::{Error, Result};
use crate::support::input::{keywords, serialize_as_text};

/// The maximum number of modes in a feed-forward mesh. A mesh of this size has about half a million
/// couplers.
const MAX_MODES: u32 = 1000;

/// The arrangement of the couplers in a feed-forward mesh. A mesh with `N` modes has
/// `N (N − 1) / 2` couplers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FeedForward {
    /// `N` columns, staggered like bricks (Clements).
    #[default]
    Rectangular,
    /// `2 N − 3` columns that form a triangle (Reck).
    Triangular,
    /// Reck's triangular mesh, with the order of the modes reversed. The first coupler therefore
    /// joins the last two modes. The Python package `interferometer` uses this form.
    MirroredTriangular,
}

impl FeedForward {
    /// Builds the netlist of the mesh. Coupler `cC_M` stands in column `C` and joins the modes `M`
    /// and `M + 1`. The ports of mode `M` are `inM` and `outM`.
    pub(in crate::mesh) fn netlist(self, modes: u32) -> Result<Netlist> {
        if !(2..=MAX_MODES).contains(&modes) {
            return Err(Error::new(format!(
                "it has {modes} modes; choose 2 to {MAX_MODES}"
            )));
        }
        let mut draft = NetlistDraft::default();
        // For each mode, the output terminal of the latest coupler on that mode.
        let mut ends: Vec<Option<String>> = vec![None; modes as usize];
        for (column, mode) in self.couplers(modes) {
            let name = format!("c{column}_{mode}");
            draft.coupler(&name).placement = Some(Placement {
                x: f64::from(column),
                y: -0.5 * f64::from(mode),
                rotation: Some(0.0),
                mirror: true,
            });
            for side in 0..2 {
                let input = format!("{name},in{side}");
                match ends[(mode + side) as usize].replace(format!("{name},out{side}")) {
                    Some(before) => draft.connect(&before, &input)?,
                    None => draft.add_port(&format!("in{}", mode + side), &input)?,
                }
            }
        }
        for (mode, end) in ends.iter().flatten().enumerate() {
            draft.add_port(&format!("out{mode}"), end)?;
        }
        draft.finish()
    }

    /// The column and the lower mode of each coupler, column by column.
    fn couplers(self, modes: u32) -> Vec<(u32, u32)> {
        let columns = match self {
            Self::Rectangular => modes,
            Self::Triangular | Self::MirroredTriangular => 2 * modes - 3,
        };
        let mut couplers = Vec::new();
        for column in 0..columns {
            let highest = match self {
                Self::Rectangular => modes - 2,
                Self::Triangular | Self::MirroredTriangular => column.min(columns - 1 - column),
            };
            for mode in (column % 2..=highest).step_by(2) {
                couplers.push(match self {
                    Self::Rectangular | Self::Triangular => (column, mode),
                    Self::MirroredTriangular => (column, modes - 2 - mode),
                });
            }
        }
        couplers
    }
}

const NAMES: [(&str, FeedForward); 3] = [
    ("rectangular", FeedForward::Rectangular),
    ("triangular", FeedForward::Triangular),
    ("mirrored-triangular", FeedForward::MirroredTriangular),
];

keywords!(FeedForward, "form", NAMES);
serialize_as_text!(FeedForward);
