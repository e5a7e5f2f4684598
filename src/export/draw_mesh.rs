//! The picture of a bare mesh, labelled with the names of its parts.

use super::frame::CouplerFrame;
use super::geometry::cell_centre;
use super::legend::LegendEntry;
use super::picture::{Picture, shortened};
use super::symbol::CouplerSymbol;
use crate::mesh::{CouplerName, FaultState, Graph, Naming};
use crate::support::hash::IntMap;
use crate::support::text::xml;

const CELL_COLOUR: &str = "#0072b2";
const COUPLER_COLOUR: &str = "#222";
const PORT_COLOUR: &str = "#d55e00";

/// Draws a mesh and its faults as SVG. Cells, couplers and ports are labelled with the names that
/// problem files use.
pub fn draw_mesh(graph: &Graph) -> String {
    let mut picture = Picture::new(graph, &IntMap::default(), &[]);
    picture.zoom = 1.0;
    picture.symbols.remove(&CouplerSymbol::Idle);
    let dot = |colour, text| LegendEntry::new(format!(r#"<circle r="4" fill="{colour}"/>"#), text);
    let mut legend = Vec::new();
    if let Naming::Lattice(tiles) = &graph.naming {
        let size = if tiles.lattice.sides() == 3 { 7.5 } else { 9.0 };
        for &(q, r) in graph.cells() {
            let centre = cell_centre(tiles.lattice, (q, r));
            picture.label(centre, size, CELL_COLOUR, &format!("{q},{r}"));
        }
        legend.push(dot(CELL_COLOUR, "cell q,r"));
        legend.push(dot(COUPLER_COLOUR, "coupler q,r,k"));
    } else {
        let text = "coupler, with a dot at its terminal in0 or o1";
        legend.push(dot(COUPLER_COLOUR, text));
    }
    for (coupler, &frame) in graph.couplers().zip(&picture.geometry.frames) {
        picture.body += &coupler_name(graph, coupler, frame);
    }
    for &port in graph.ports() {
        picture.port_label(port, 6.5, PORT_COLOUR);
    }
    legend.push(dot(PORT_COLOUR, "port"));
    picture.finish("", vec![legend], f64::INFINITY)
}

/// The SVG that labels `coupler` with its name. If the coupler comes from a netlist, a dot also
/// marks its first terminal.
fn coupler_name(graph: &Graph, coupler: CouplerName, frame: CouplerFrame) -> String {
    let name = shortened(&coupler.to_string());
    // The text runs along the coupler, but is never upside down.
    let upright = (frame.along.degrees() + 450.5) % 180.0 - 90.5;
    let is_dead = graph.fault(coupler) == Some(FaultState::Dead);
    let colour = if is_dead { "#fff" } else { COUPLER_COLOUR };
    let size = (34.0 / name.chars().count() as f64).clamp(2.0, 5.4);
    let transform = format!("translate({})rotate({upright:.0})", frame.middle);
    let mut svg = format!(
        r#"<text transform="{transform}" y="{:.1}" font-size="{size:.1}" fill="{colour}">{}</text>"#,
        size * 0.35,
        xml(&name)
    );
    if coupler.on_lattice().is_none() {
        let terminal = frame.terminal(0);
        svg += &format!(
            r#"<circle r="1.3" fill="{COUPLER_COLOUR}" transform="translate({})"/>"#,
            terminal.at + terminal.out * 2.8
        );
    }
    svg
}
