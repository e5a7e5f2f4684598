//! A bare chip as a netlist for SAX, the gdsfactory circuit simulator.

use std::io::{self, Write};

use super::frame::CouplerFrame;
use super::geometry::Geometry;
use super::sax_names::terminal_names;
use crate::mesh::{ArcId, Graph, Naming, Netlist};

/// The whole mesh as a SAX netlist in JSON, with positions but without faults. lmroute can read the
/// netlist as a chip, so you can rename its parts or extend it.
pub fn mesh_netlist(graph: &Graph) -> String {
    let mut text = Vec::new();
    write_mesh_netlist(graph, &mut text).expect("written to memory");
    String::from_utf8(text).expect("JSON is text")
}

/// Writes the text of [`mesh_netlist`] piece by piece.
pub(crate) fn write_mesh_netlist(graph: &Graph, out: &mut dyn Write) -> io::Result<()> {
    let netlist = match &graph.naming {
        Naming::Netlist(numbering) => numbering.netlist.clone(),
        Naming::Lattice(_) => lattice_netlist(graph),
    };
    serde_json::to_writer_pretty(&mut *out, &netlist)?;
    writeln!(out)
}

/// The netlist of a lattice, with each coupler placed as in the lattice's picture.
fn lattice_netlist(graph: &Graph) -> Netlist {
    let (names, terminals) = terminal_names(graph, graph.couplers(), &[]);
    let terminal = |arc: ArcId| terminals.get(&arc).map(String::as_str);
    let connections = graph
        .arcs()
        .step_by(2)
        .filter_map(|arc| terminal(arc).zip(terminal(arc.opposite())));
    let ports: Vec<_> = graph
        .ports()
        .iter()
        .map(|&port| (graph.pin(port).to_string(), port))
        .collect();
    let ports = ports
        .iter()
        .filter_map(|(name, port)| Some((name.as_str(), terminal(*port)?)));
    let placements = Geometry::new(graph)
        .frames
        .into_iter()
        .map(CouplerFrame::placement);
    Netlist::placed(
        connections,
        ports,
        names.iter().map(String::as_str).zip(placements),
    )
    .expect("a lattice uses each terminal once")
}
