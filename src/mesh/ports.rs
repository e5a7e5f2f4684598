//! The order of the port names `P0`, `P1`, …

use super::{ArcId, Graph, Pass, Turn};
use crate::hash::IntSet;

/// The inward arcs of all ports, anticlockwise round the chip from the left end of its lowest row.
/// The rims of holes and islands follow, each in one piece.
pub(super) fn round_the_boundary(graph: &Graph) -> Vec<ArcId> {
    let lattice = graph.lattice();
    let mut ports = Vec::new();
    let mut named = IntSet::default();
    for start in graph.arcs().filter(|&arc| graph.is_port(arc)).map(|arc| graph.name(arc)) {
        // Clockwise inside a cell next to the chip is anticlockwise round the chip.
        if start.turn != Turn::Cw || !graph.has_coupler(lattice.head(start)) {
            continue;
        }
        let mut arc = start;
        while named.insert(arc) {
            ports.extend(graph.arc(arc));
            while graph.has_coupler(lattice.head(arc)) {
                arc = lattice.step(arc, Pass::Bar);
            }
            ports.extend(graph.arc(arc.opposite()));
            // Turn round the vertex, past the couplers that are not there, to the next port.
            while !graph.has_coupler(lattice.head(arc)) {
                arc = lattice.twin(arc).opposite();
            }
        }
    }
    ports
}
