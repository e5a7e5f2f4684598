//! Checking that a picture or a netlist of a chip will fit into memory.
//!
//! A picture has to be built whole in memory. The first line of an SVG file states the picture's
//! size, and the size is known only after the last label is placed.

use std::path::Path;

use crate::mesh::{Graph, Naming};
use crate::problem::Solution;
use crate::support::error::Result;
use crate::support::memory::EXPORTING;
use crate::support::output::write_whole;

/// The approximate size of the picture of a bare chip, in bytes per arc.
const PICTURE_BYTES: usize = 170;
/// The approximate size of the name labels in a picture, in bytes per arc of the chip.
const NAMES_BYTES: usize = 200;
/// The approximate memory for arranging a netlist's couplers, in bytes per arc. The couplers must
/// be arranged if the netlist does not give their placements.
const ARRANGING_BYTES: usize = 400;
/// The approximate size of a lattice's netlist, in bytes per arc.
const NETLIST_BYTES: usize = 300;
/// The approximate number of bytes that a picture needs for each lit arc.
const LIT_ARC_BYTES: usize = 300;
/// The approximate size of a circuit's SAX netlist, in bytes per lit arc.
const CIRCUIT_BYTES: usize = 2600;

/// A kind of export. Some variants hold a size, which is used to estimate the memory needed.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) enum Export {
    /// A picture with the name of every part.
    LabelledMesh,
    /// A picture of a routing, a search or a trace. The number counts the arcs that are drawn in
    /// colour.
    Picture(usize),
    /// The whole chip as a netlist.
    Netlist,
    /// The SAX netlist of a routed circuit. The number counts the arcs that carry light.
    Circuit(usize),
}

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
impl Export {
    /// The export that draws the paths and drains of `solution`.
    pub(crate) fn routing(solution: &Solution) -> Self {
        Self::Picture(lit_arcs(solution))
    }

    /// The export that writes the SAX netlist of `solution`.
    pub(crate) fn circuit(solution: &Solution) -> Self {
        Self::Circuit(lit_arcs(solution))
    }

    /// The export that draws the `pushes` on each waveguide.
    pub(crate) fn search(pushes: &[u64]) -> Self {
        Self::Picture(pushes.iter().filter(|&&count| count > 0).count())
    }

    /// Calls `make`, and writes the resulting text to `path`. Fails without calling `make` if the
    /// export would not fit into memory.
    pub(crate) fn write(
        self,
        path: &Path,
        graph: &Graph,
        make: impl FnOnce() -> String,
    ) -> Result<()> {
        self.ensure_room(graph)
            .map_err(|error| error.in_file(path.display()))?;
        write_whole(path, make())
    }

    /// Refuses the export if it would not fit into memory.
    pub(crate) fn ensure_room(self, graph: &Graph) -> Result<()> {
        let arcs = graph.arc_count();
        let (is_lattice, is_placed) = match &graph.naming {
            Naming::Lattice(_) => (true, true),
            Naming::Netlist(numbering) => (false, numbering.placements().all(|it| it.is_some())),
        };
        // The memory for arranging the couplers is freed before drawing begins. The peak use is
        // therefore the larger of the two amounts, and not their sum.
        let arranging = if is_placed { 0 } else { ARRANGING_BYTES * arcs };
        EXPORTING.ensure(match self {
            Self::LabelledMesh => arranging.max((PICTURE_BYTES + NAMES_BYTES) * arcs),
            Self::Picture(lit) => arranging.max(PICTURE_BYTES * arcs + LIT_ARC_BYTES * lit),
            Self::Netlist if is_lattice => NETLIST_BYTES * arcs,
            Self::Netlist => 0,
            Self::Circuit(lit) => CIRCUIT_BYTES * lit,
        })
    }
}

fn lit_arcs(solution: &Solution) -> usize {
    let paths = solution.nets.iter().flat_map(|net| &net.paths);
    let drains = solution.drains.iter().map(|drain| &drain.path);
    paths.chain(drains).map(Vec::len).sum()
}
