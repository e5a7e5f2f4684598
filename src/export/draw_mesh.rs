//! The picture of a bare mesh, with its names.

use super::geometry::cell_centre;
use super::picture::{Picture, shortened};
use crate::mesh::{FaultState, Graph, Naming};
use crate::support::hash::IntMap;
use crate::support::text::xml;

/// A mesh with its faults, and its cells, couplers and ports labelled as problem files name them.
pub fn draw_mesh(graph: &Graph) -> String {
    let mut picture = Picture::new(graph, &IntMap::default(), &[]);
    picture.zoom = 1.0;
    let mut key = vec![
        ("coupler, with a dot at its terminal in0 or o1", "#222"),
        ("port", "#d55e00"),
    ];
    if let Naming::Lattice(tiles) = &graph.layout {
        key.splice(..1, [("cell q,r", "#0072b2"), ("coupler q,r,k", "#222")]);
        let size = if tiles.lattice.sides() == 3 { 7.5 } else { 9.0 };
        for &(q, r) in graph.cells() {
            picture.label(
                cell_centre(tiles.lattice, (q, r)),
                size,
                "#0072b2",
                &format!("{q},{r}"),
            );
        }
    }
    for (coupler, frame) in graph.couplers().zip(&picture.geometry.frames) {
        let name = shortened(&coupler.to_string());
        let upright = (frame.along.degrees() + 450.5) % 180.0 - 90.5;
        let colour = if graph.fault(coupler) == Some(FaultState::Dead) {
            "#fff"
        } else {
            "#222"
        };
        let size = (34.0 / name.chars().count() as f64).clamp(2.0, 5.4);
        picture.body += &format!(
            r#"<text transform="translate({})rotate({upright:.0})" y="{:.1}" font-size="{size:.1}" fill="{colour}">{}</text>"#,
            frame.middle,
            size * 0.35,
            xml(&name)
        );
        if coupler.on_lattice().is_none() {
            let [at, out, _] = frame.terminal(0);
            picture.body += &format!(
                r##"<circle r="1.3" fill="#222" transform="translate({})"/>"##,
                at + out * 2.8
            );
        }
    }
    graph
        .ports()
        .iter()
        .for_each(|&port| picture.port_label(port, 6.5, "#d55e00"));
    picture.shown[0] = false;
    let entry = |(text, colour): (&str, _)| {
        (
            format!(r#"<circle r="4" fill="{colour}"/>"#),
            text.to_owned(),
        )
    };
    picture.finish(
        "",
        vec![key.into_iter().map(entry).collect()],
        f64::INFINITY,
    )
}
