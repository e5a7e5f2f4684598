//! The memory that it takes to draw or export a chip.
//!
//! A picture cannot be written as a stream, since its first line states bounds that only its last
//! label settles.

use std::path::Path;

use crate::mesh::{Graph, Naming};
use crate::problem::Solution;
use crate::support::error::Result;
use crate::support::memory::EXPORTING;
use crate::support::output::write_whole;

/// About what each step takes at its peak, for each arc of the chip.
const PICTURE_BYTES: usize = 170;
const NAMES_BYTES: usize = 200;
const ARRANGING_BYTES: usize = 400;
const NETLIST_BYTES: usize = 300;
/// About what an arc that carries light takes in a picture, and in a SAX netlist.
const LIT_ARC_BYTES: usize = 300;
const CIRCUIT_BYTES: usize = 2600;

/// What is made of a chip.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) enum Export {
    /// A picture with the name of every part.
    LabelledMesh,
    /// A picture with light on so many arcs.
    Picture(usize),
    /// The whole chip as a netlist.
    Netlist,
    /// A netlist of the couplers along so many lit arcs, with their settings.
    Circuit(usize),
}

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
impl Export {
    /// The picture of the paths and drains of `solution`.
    pub(crate) fn routing(solution: &Solution) -> Self {
        Self::Picture(lit_arcs(solution))
    }

    /// The SAX netlist of `solution`.
    pub(crate) fn circuit(solution: &Solution) -> Self {
        Self::Circuit(lit_arcs(solution))
    }

    /// The picture of the `pushes` on each waveguide.
    pub(crate) fn search(pushes: &[u64]) -> Self {
        Self::Picture(pushes.iter().filter(|&&count| count > 0).count())
    }

    /// Writes the text that `make` returns to `path`, unless making it would not fit into memory.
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
        let (is_lattice, is_placed) = match &graph.layout {
            Naming::Lattice(_) => (true, true),
            Naming::Netlist(numbering) => (false, numbering.placements().all(|it| it.is_some())),
        };
        // Arranging is over, and its memory free, before anything is drawn.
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
