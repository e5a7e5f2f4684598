//! Where a chip's couplers and waveguides lie, as numbers for a user's own model or router.

use super::geometry::Geometry;
use super::point::Point;
use crate::mesh::{ArcId, Graph, Naming};

/// The positions `[x, y]` of a chip's parts, with the y axis pointing up. They are in the unit of
/// the netlist's placements if every coupler has one, and otherwise in the unit of the picture.
pub(crate) struct Positions {
    /// The middle of each coupler, in the order of [`Graph::couplers`].
    pub(crate) couplers: Vec<[f64; 2]>,
    /// The middle of each arc's waveguide, in the order of [`Graph::arcs`].
    pub(crate) arcs: Vec<[f64; 2]>,
}

impl Positions {
    pub(crate) fn of(graph: &Graph) -> Self {
        let geometry = Geometry::new(graph);
        let drawn: Vec<_> = geometry.frames.iter().map(|frame| frame.middle).collect();
        // A picture that could not follow the placements says nothing about the waveguides' course.
        let (couplers, per_svg_unit) = match placed_couplers(graph) {
            Some(placed) => (placed, geometry.scale.map_or(0.0, f64::recip)),
            None => (drawn.clone(), 1.0),
        };
        let middle = |arc: ArcId| {
            let ends = [arc, arc.opposite()].map(|it| geometry.coupler_ahead(it));
            let bulge = geometry.curve(arc).middle() - midway(ends, &drawn);
            midway(ends, &couplers) + bulge * per_svg_unit
        };
        Self {
            arcs: graph.arcs().map(middle).map(upright).collect(),
            couplers: couplers.into_iter().map(upright).collect(),
        }
    }
}

/// Where the netlist places its couplers, if it places them all.
fn placed_couplers(graph: &Graph) -> Option<Vec<Point>> {
    let Naming::Netlist(numbering) = &graph.naming else {
        return None;
    };
    let placements = numbering.placements();
    placements
        .map(|placement| placement.map(|it| Point { x: it.x, y: -it.y }))
        .collect()
}

/// The point midway between the couplers at a waveguide's `ends`. A port has only one.
fn midway(ends: [Option<usize>; 2], couplers: &[Point]) -> Point {
    let [one, other] = ends;
    let at = |end: Option<usize>| end.map_or(Point::default(), |it| couplers[it]);
    (at(one.or(other)) + at(other.or(one))) * 0.5
}

/// Turns the y axis up. The rounding hides the noise of the arithmetic, such as 1e-15 for 0.
fn upright(point: Point) -> [f64; 2] {
    [point.x, -point.y].map(|it| (it * 1e6).round() / 1e6 + 0.0)
}
