//! Where the couplers and waveguides of a chip lie in its picture.

use super::arrange::arrange;
use super::point::Point;
use crate::mesh::{ArcId, Cell, Graph, Lattice, LatticeCoupler, Naming, Placement};

/// Half the length of a coupler, and half the gap between its two sides.
pub(super) const HALF_LENGTH: f64 = 8.0;
pub(super) const HALF_GAP: f64 = 2.8;
/// How far a typical coupler of a netlist is drawn from its nearest neighbour.
const PITCH: f64 = 38.0;
const PORT_LENGTH: f64 = 15.0;
const BLIND_PORT_LENGTH: f64 = 5.0;

/// A coupler's middle, with unit vectors from its inputs to its outputs and from its axis to side
/// 0.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) middle: Point,
    pub(super) along: Point,
    pub(super) aside: Point,
}

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
pub(super) struct Curve(pub(super) [Point; 4]);

pub(super) struct Geometry<'a> {
    graph: &'a Graph,
    /// In the order of [`Graph::couplers`].
    pub(super) frames: Vec<Frame>,
    /// For each arc, the coupler and the terminal that it enters.
    terminals: Vec<Option<(u32, u8)>>,
}

impl Frame {
    /// A terminal's place, and the unit vectors out of the coupler and away from its axis there.
    pub(super) fn terminal(self, number: u8) -> [Point; 3] {
        let out = self.along * [-1.0, 1.0][usize::from(number / 2)];
        let away = self.aside * [1.0, -1.0][usize::from(number % 2)];
        [self.middle + out * HALF_LENGTH + away * HALF_GAP, out, away]
    }

    pub(super) fn placement(self) -> Placement {
        let tidy = |value: f64| (value * 100.0).round() / 100.0 + 0.0;
        let x = tidy(self.middle.x);
        let y = tidy(-self.middle.y);
        let rotation = tidy((-self.along.degrees()).rem_euclid(360.0));
        Placement {
            x,
            y,
            rotation: Some(rotation % 360.0),
            mirror: self.aside.dot(self.along.left()) > 0.0,
        }
    }
}

impl Curve {
    /// The point halfway, and the direction there.
    pub(super) fn middle(self) -> (Point, Point) {
        let [a, b, c, d] = self.0;
        ((a + d) * 0.125 + (b + c) * 0.375, c + d - a - b)
    }
}

impl<'a> Geometry<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let entries: Vec<_> = graph
            .couplers()
            .filter_map(|coupler| graph.layout.entries(coupler))
            .collect();
        let mut terminals = vec![None; graph.arc_count()];
        for (coupler, arcs) in (0..).zip(&entries) {
            (0..)
                .zip(arcs)
                .for_each(|(terminal, arc)| terminals[arc.index()] = Some((coupler, terminal)));
        }
        let frames = match &graph.layout {
            Naming::Lattice(tiles) => graph
                .couplers()
                .filter_map(|name| Some(lattice_frame(tiles.lattice, name.on_lattice()?)))
                .collect(),
            Naming::Netlist(numbering) => {
                let beyond = |arcs: &[ArcId; 4]| arcs.map(|arc| terminals[arc.opposite().index()]);
                netlist_frames(
                    &entries.iter().map(beyond).collect::<Vec<_>>(),
                    numbering.placements().collect(),
                )
            }
        };
        Self {
            graph,
            frames,
            terminals,
        }
    }

    /// The coupler that `arc` enters.
    pub(super) fn frame_ahead(&self, arc: ArcId) -> Option<Frame> {
        self.terminals[arc.index()].map(|(coupler, _)| self.frames[coupler as usize])
    }

    fn terminal(&self, arc: ArcId) -> Option<[Point; 3]> {
        self.terminals[arc.index()]
            .map(|(coupler, terminal)| self.frames[coupler as usize].terminal(terminal))
    }

    pub(super) fn curve(&self, arc: ArcId) -> Curve {
        match (self.terminal(arc.opposite()), self.terminal(arc)) {
            (Some([start, out, away]), Some([end, back, back_away])) => {
                let gap = end - start;
                // A waveguide that has to turn round needs room for it, beside its couplers.
                let turn = |out: Point, towards: Point| (-out.dot(towards.unit())).max(0.0);
                let handle = |out: Point, away: Point, towards: Point| {
                    let reach = (0.39 * gap.norm()).clamp(7.0, 1.2 * PITCH);
                    out * (reach + 12.0 * turn(out, towards)) + away * (22.0 * turn(out, towards))
                };
                Curve([
                    start,
                    start + handle(out, away, gap),
                    end + handle(back, back_away, gap * -1.0),
                    end,
                ])
            }
            (Some([start, out, away]), None) => {
                let length = if self.graph.is_blind(arc) {
                    BLIND_PORT_LENGTH
                } else {
                    PORT_LENGTH
                };
                let bend = start + out * (0.55 * length);
                let end = bend + (out + away * 1.1).unit() * (0.55 * length);
                Curve([
                    start,
                    (start + bend * 2.0) * (1.0 / 3.0),
                    (end + bend * 2.0) * (1.0 / 3.0),
                    end,
                ])
            }
            _ => {
                let [a, b, c, d] = self.curve(arc.opposite()).0;
                Curve([d, c, b, a])
            }
        }
    }

    /// The middle of a label of half that width and height, off the end of the port that `inward`
    /// comes in by.
    pub(super) fn port_label(&self, inward: ArcId, half: Point) -> Point {
        // Neighbouring ports run side by side, so each label stands a little to its own side.
        let end = self.curve(inward).0[0];
        let [_, out, away] = self.terminal(inward).unwrap_or_default();
        let out = (away + out * 0.12).unit();
        let lean = |part: f64| (2.6 * part).clamp(-1.0, 1.0);
        end + out * 0.5
            + Point {
                x: half.x * lean(out.x),
                y: half.y * lean(out.y),
            }
    }
}

/// The length of a cell's side: sharper corners need more room.
fn side_length(lattice: Lattice) -> f64 {
    240.0 / f64::from(lattice.sides())
}

fn corner(lattice: Lattice, cell: Cell, corner: u8) -> Point {
    let (x, y) = lattice.point(cell, corner % lattice.sides());
    Point { x, y: -y } * side_length(lattice)
}

pub(super) fn cell_centre(lattice: Lattice, cell: Cell) -> Point {
    let corners = (0..lattice.sides()).map(|index| corner(lattice, cell, index));
    corners.fold(Point::default(), |sum, at| sum + at) * (1.0 / f64::from(lattice.sides()))
}

fn lattice_frame(lattice: Lattice, LatticeCoupler { cell, side }: LatticeCoupler) -> Frame {
    let start = corner(lattice, cell, side + lattice.sides() - 1);
    let end = corner(lattice, cell, side);
    let along = (end - start).unit();
    Frame {
        middle: (start + end) * 0.5,
        along,
        aside: along.left(),
    }
}

/// `beyond` has the coupler and terminal that each terminal is joined to. Placements count if all
/// couplers have one.
fn netlist_frames(
    beyond: &[[Option<(u32, u8)>; 4]],
    placements: Option<Vec<Placement>>,
) -> Vec<Frame> {
    let given = |it: &Placement| {
        let (sin, cos) = it.rotation.unwrap_or(0.0).to_radians().sin_cos();
        let along = Point { x: cos, y: -sin };
        Frame {
            middle: Point { x: it.x, y: -it.y },
            along,
            aside: along.left() * if it.mirror { 1.0 } else { -1.0 },
        }
    };
    let placed = placements
        .as_ref()
        .and_then(|all| to_scale(all.iter().map(given).collect(), beyond));
    let is_turned = placed.is_some()
        && placements
            .iter()
            .flatten()
            .any(|it| it.rotation.is_some() || it.mirror);
    let is_arranged = placed.is_none();
    let mut frames = placed.unwrap_or_else(|| arranged(beyond));
    if is_turned {
        return frames;
    }
    // Each coupler faces so that its terminals point towards what they are joined to.
    for (coupler, joints) in beyond.iter().enumerate() {
        let towards = |terminal: usize| match joints[terminal] {
            Some((other, _)) if other as usize != coupler => {
                (frames[other as usize].middle - frames[coupler].middle).unit()
            }
            _ => Point::default(),
        };
        let [in0, in1, out0, out1] = [0, 1, 2, 3].map(towards);
        let along = if is_arranged {
            frames[coupler].along
        } else {
            (out0 + out1 - in0 - in1).unit()
        };
        let aside = along.left()
            * if (in0 + out0 - in1 - out1).dot(along.left()) > 0.0 {
                1.0
            } else {
                -1.0
            };
        frames[coupler] = Frame {
            along,
            aside,
            ..frames[coupler]
        };
    }
    frames
}

/// Scaled so that neighbours lie `PITCH` apart; `None` if most lie on one spot.
fn to_scale(mut frames: Vec<Frame>, beyond: &[[Option<(u32, u8)>; 4]]) -> Option<Vec<Frame>> {
    let nearest = |(coupler, joints): (usize, &[Option<(u32, u8)>; 4])| {
        let others = joints
            .iter()
            .flatten()
            .map(|&(other, _)| other as usize)
            .filter(|&other| other != coupler);
        others
            .map(|other| (frames[other].middle - frames[coupler].middle).norm())
            .min_by(f64::total_cmp)
    };
    let mut gaps: Vec<_> = beyond.iter().enumerate().filter_map(nearest).collect();
    gaps.sort_by(f64::total_cmp);
    let scale = PITCH / gaps.get(gaps.len() / 2).filter(|&&gap| gap > 1e-9)?;
    frames
        .iter_mut()
        .for_each(|frame| frame.middle = frame.middle * scale);
    Some(frames)
}

/// Each end of a coupler is a node, so that the layout turns the couplers too.
fn arranged(beyond: &[[Option<(u32, u8)>; 4]]) -> Vec<Frame> {
    let edges_of = |end: usize| {
        let joints = beyond[end / 2][2 * (end % 2)..][..2].iter().flatten();
        joints
            .map(|&(coupler, terminal)| 2 * coupler as usize + usize::from(terminal / 2))
            .chain([end ^ 1])
            .collect()
    };
    let ends = arrange(&(0..2 * beyond.len()).map(edges_of).collect::<Vec<_>>());
    let frame = |ends: &[Point]| {
        let along = (ends[1] - ends[0]).unit();
        Frame {
            middle: (ends[0] + ends[1]) * (0.5 * 0.62 * PITCH),
            along,
            aside: along.left(),
        }
    };
    ends.chunks(2).map(frame).collect()
}
