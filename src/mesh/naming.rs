//! Translates between the numbers and the names of arcs and couplers, on a lattice or a netlist.

use std::sync::Arc;

use super::arc::{ArcId, Pass};
use super::coordinates::LatticeCoupler;
use super::lattice::Tiles;
use super::names::{ArcName, CouplerName};
use super::netlist::Numbering;

/// The naming scheme of a graph: coordinates on a lattice, and the chip's own names on a netlist.
#[derive(Debug, Clone)]
pub(crate) enum Naming {
    Lattice(Arc<Tiles>),
    Netlist(Arc<Numbering>),
}

impl Naming {
    #[inline]
    pub(super) fn name(&self, arc: ArcId) -> ArcName {
        match self {
            Self::Lattice(tiles) => tiles.name(arc).into(),
            Self::Netlist(numbering) => numbering.name(arc),
        }
    }

    #[inline]
    pub(super) fn arc(&self, name: ArcName) -> Option<ArcId> {
        match self {
            Self::Lattice(tiles) => tiles.arc(name.on_lattice()?),
            Self::Netlist(numbering) => numbering.arc(name),
        }
    }

    /// Every coupler once, under the name that output uses.
    pub(super) fn couplers(&self) -> impl Iterator<Item = CouplerName> + '_ {
        let (of_lattice, of_netlist) = match self {
            Self::Lattice(tiles) => (Some(tiles.couplers().map(CouplerName::from)), None),
            Self::Netlist(numbering) => (None, Some(numbering.couplers())),
        };
        of_lattice
            .into_iter()
            .flatten()
            .chain(of_netlist.into_iter().flatten())
    }

    /// The name that output uses for `coupler`. A coupler may have several names.
    pub(super) fn usual_name(&self, coupler: CouplerName) -> Option<CouplerName> {
        match self {
            Self::Lattice(tiles) => Some(tiles.usual_name(coupler.on_lattice()?).into()),
            Self::Netlist(numbering) => numbering.usual_name(coupler),
        }
    }

    /// The coupler that `arc` enters, under the name that output uses. `None` if `arc` leaves the
    /// chip.
    #[inline]
    pub(crate) fn coupler_ahead(&self, arc: ArcId) -> Option<CouplerName> {
        match self {
            Self::Lattice(tiles) => {
                let head = tiles.lattice.head(tiles.name(arc));
                tiles
                    .has_coupler(head)
                    .then(|| tiles.usual_name(head).into())
            }
            Self::Netlist(numbering) => numbering.coupler_ahead(arc),
        }
    }

    /// The index, 0 or 1, of the arm on which `arc` enters the next coupler.
    pub(crate) fn arm_ahead(&self, arc: ArcId) -> usize {
        match self {
            Self::Lattice(tiles) => tiles.lattice.arm(tiles.lattice.head(tiles.name(arc))),
            Self::Netlist(numbering) => numbering.side_ahead(arc),
        }
    }

    /// The length of the waveguide of `arc` in µm, if the chip has measured lengths.
    pub(crate) fn micrometres(&self, arc: ArcId) -> Option<f64> {
        match self {
            Self::Lattice(_) => None,
            Self::Netlist(numbering) => numbering.micrometres(arc),
        }
    }

    /// Sentences that tell the user what the chip's lengths and delays leave out.
    pub(crate) fn caveats(&self) -> &[String] {
        match self {
            Self::Lattice(_) => &[],
            Self::Netlist(numbering) => numbering.caveats(),
        }
    }

    /// A sort key for the coupler that `arc` enters. The keys sort in the same order as the
    /// couplers' names, and are much faster to compare.
    #[inline]
    pub(crate) fn rank_ahead(&self, arc: ArcId) -> u64 {
        match self {
            Self::Lattice(tiles) => {
                let LatticeCoupler { cell: (q, r), side } =
                    tiles.usual_name(tiles.lattice.head(tiles.name(arc)));
                let signed = (i64::from(q) << 32) + (i64::from(r) << 3) + i64::from(side);
                // Flipping the sign bit keeps the order when the number becomes unsigned.
                signed as u64 ^ (1 << 63)
            }
            Self::Netlist(numbering) => numbering.number_ahead(arc).into(),
        }
    }

    /// The arcs that enter a coupler, in the order `in0`, `in1`, `out0`, `out1`; `None` if the chip
    /// has no such coupler.
    pub(crate) fn entries(&self, coupler: CouplerName) -> Option<[ArcId; 4]> {
        match self {
            Self::Lattice(tiles) => tiles.entries(tiles.usual_name(coupler.on_lattice()?)),
            Self::Netlist(numbering) => numbering.entries(coupler),
        }
    }

    /// The arcs on which light from `arc` leaves the next coupler, in bar and in cross, ignoring
    /// faults. `None` if `arc` enters no coupler.
    ///
    /// The answer comes from the names alone, so that the verifier does not rely on the CSR arrays
    /// that the searches use.
    #[inline(always)]
    pub(crate) fn exits(&self, arc: ArcName) -> Option<[ArcName; 2]> {
        match self {
            Self::Lattice(tiles) => {
                let lattice = tiles.lattice;
                let arc = arc.on_lattice()?;
                let is_there = arc.corner < lattice.sides() && tiles.has_coupler(lattice.head(arc));
                is_there.then(|| {
                    [
                        lattice.step(arc, Pass::Bar).into(),
                        lattice.step(arc, Pass::Cross).into(),
                    ]
                })
            }
            Self::Netlist(numbering) => numbering.exits(arc),
        }
    }
}
