//! Puts the ports of a lattice mesh in the order of their names `P0`, `P1`, …

use super::tiles::Tiles;
use crate::mesh::arc::{ArcId, Pass};
use crate::mesh::csr::Csr;
use crate::support::hash::IntSet;

/// The inward arcs of all ports, in anticlockwise order round the chip, starting at the left end of
/// the lowest row. The ports of holes and islands come afterwards, one boundary at a time.
pub(in crate::mesh) fn round_the_boundary(tiles: &Tiles, csr: &Csr) -> Vec<ArcId> {
    let lattice = tiles.lattice;
    let mut ports = Vec::new();
    let mut named = IntSet::default();
    // Ports lie in the cells just outside the chip. An arc that runs clockwise around such a cell
    // runs anticlockwise around the chip.
    let clockwise_arc = |waveguide: usize| tiles.name(ArcId(2 * waveguide as u32 + 1));
    for start in csr.is_port.iter_ones().map(clockwise_arc) {
        if !tiles.has_coupler(lattice.head(start)) {
            continue;
        }
        let mut arc = start;
        while named.insert(arc) {
            ports.extend(tiles.arc(arc));
            while tiles.has_coupler(lattice.head(arc)) {
                arc = lattice.step(arc, Pass::Bar);
            }
            ports.extend(tiles.arc(arc.opposite()));
            // Move round the vertex to the next port, skipping the couplers that the mesh lacks.
            while !tiles.has_coupler(lattice.head(arc)) {
                arc = lattice.twin(arc).opposite();
            }
        }
    }
    ports
}
