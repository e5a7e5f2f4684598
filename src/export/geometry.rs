//! Where the couplers and waveguides of a chip lie in its picture.

use super::frame::{CouplerFrame, PITCH, TerminalFrame, TerminalId};
use super::netlist_frames::netlist_frames;
use super::point::Point;
use crate::mesh::{ArcId, Cell, Graph, Lattice, LatticeCoupler, Naming};

/// How long a port is drawn, in SVG units.
const PORT_LENGTH: f64 = 15.0;
/// The drawn length of a blind port, in SVG units.
const BLIND_PORT_LENGTH: f64 = 5.0;

/// A cubic Bézier curve: its start, its two control points, and its end.
#[derive(Clone, Copy)]
pub(super) struct Bezier(pub(super) [Point; 4]);

/// The positions of a chip's couplers. The curves of the waveguides are computed from these
/// positions.
pub(super) struct Geometry<'a> {
    graph: &'a Graph,
    /// The frame of each coupler, in the order of [`Graph::couplers`].
    pub(super) frames: Vec<CouplerFrame>,
    /// The SVG units in one unit of the netlist's placements, if the picture follows them.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    pub(super) scale: Option<f64>,
    /// For each arc, the terminal that it enters, or `None` if it leaves the chip.
    terminals: Vec<Option<TerminalId>>,
}

impl Bezier {
    pub(super) fn start(self) -> Point {
        let Self([start, ..]) = self;
        start
    }

    pub(super) fn end(self) -> Point {
        let Self([.., end]) = self;
        end
    }

    /// The point halfway along the curve.
    pub(super) fn middle(self) -> Point {
        let Self([a, b, c, d]) = self;
        (a + d) * 0.125 + (b + c) * 0.375
    }

    /// The direction of the curve at its middle. The vector is not of unit length.
    pub(super) fn middle_direction(self) -> Point {
        let Self([a, b, c, d]) = self;
        c + d - a - b
    }

    fn reversed(self) -> Self {
        let Self([a, b, c, d]) = self;
        Self([d, c, b, a])
    }

    /// The curve of a waveguide from one terminal to another.
    fn between(from: TerminalFrame, to: TerminalFrame) -> Self {
        let gap = to.at - from.at;
        let reach = (0.39 * gap.norm()).clamp(7.0, 1.2 * PITCH);
        let control_point = |terminal: TerminalFrame, towards: Point| {
            // A waveguide that must reverse direction is drawn as a bulge beside its coupler.
            let turn = (-terminal.out.dot(towards.unit())).max(0.0);
            terminal.at + (terminal.out * (reach + 12.0 * turn) + terminal.away * (22.0 * turn))
        };
        Self([
            from.at,
            control_point(from, gap),
            control_point(to, gap * -1.0),
            to.at,
        ])
    }

    /// The curve of a port. It starts at a terminal, and bends away from the coupler's axis.
    fn port(TerminalFrame { at, out, away }: TerminalFrame, length: f64) -> Self {
        let bend = at + out * (0.55 * length);
        let end = bend + (out + away * 1.1).unit() * (0.55 * length);
        let control_point = |tip: Point| (tip + bend * 2.0) * (1.0 / 3.0);
        Self([at, control_point(at), control_point(end), end])
    }
}

impl<'a> Geometry<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        let entries: Vec<_> = graph
            .couplers()
            .filter_map(|coupler| graph.naming.entries(coupler))
            .collect();
        let mut terminals = vec![None; graph.arc_count()];
        for (coupler, arcs) in (0..).zip(&entries) {
            for (number, arc) in (0..).zip(arcs) {
                terminals[arc.index()] = Some(TerminalId { coupler, number });
            }
        }
        let (frames, scale) = match &graph.naming {
            Naming::Lattice(tiles) => {
                let couplers = graph.couplers().filter_map(|name| name.on_lattice());
                let frames = couplers.map(|coupler| lattice_frame(tiles.lattice, coupler));
                (frames.collect(), None)
            }
            Naming::Netlist(numbering) => {
                let far_terminal = |arc: ArcId| terminals[arc.opposite().index()];
                let joints: Vec<_> = entries.iter().map(|arcs| arcs.map(far_terminal)).collect();
                netlist_frames(&joints, numbering.placements().collect())
            }
        };
        Self {
            graph,
            frames,
            scale,
            terminals,
        }
    }

    /// The index in `frames` of the coupler that `arc` enters.
    pub(super) fn coupler_ahead(&self, arc: ArcId) -> Option<usize> {
        self.terminals[arc.index()].map(|it| it.coupler as usize)
    }

    /// The frame of the coupler that `arc` enters.
    pub(super) fn frame_ahead(&self, arc: ArcId) -> Option<CouplerFrame> {
        self.coupler_ahead(arc).map(|it| self.frames[it])
    }

    /// The frame of the terminal that `arc` enters.
    fn terminal_ahead(&self, arc: ArcId) -> Option<TerminalFrame> {
        self.terminals[arc.index()].map(|it| self.frames[it.coupler as usize].terminal(it.number))
    }

    /// The curve of `arc`, in the direction of the light.
    pub(super) fn curve(&self, arc: ArcId) -> Bezier {
        match (
            self.terminal_ahead(arc.opposite()),
            self.terminal_ahead(arc),
        ) {
            (Some(from), Some(to)) => Bezier::between(from, to),
            (Some(from), None) if self.graph.is_blind(arc) => Bezier::port(from, BLIND_PORT_LENGTH),
            (Some(from), None) => Bezier::port(from, PORT_LENGTH),
            (None, _) => self.curve(arc.opposite()).reversed(),
        }
    }

    /// The position of the centre of a port's label, just beyond the tip of the port. `inward` is
    /// the arc by which light enters the port. `half` holds the label's half-width and half-height.
    pub(super) fn port_label_middle(&self, inward: ArcId, half: Point) -> Point {
        // Neighbouring ports are close together, so each label is shifted a little away from its
        // coupler's axis.
        let end = self.curve(inward).start();
        let TerminalFrame { out, away, .. } = self.terminal_ahead(inward).unwrap_or_default();
        let out = (away + out * 0.12).unit();
        let lean = |part: f64| (2.6 * part).clamp(-1.0, 1.0);
        end + out * 0.5
            + Point {
                x: half.x * lean(out.x),
                y: half.y * lean(out.y),
            }
    }
}

/// The length of a cell's side, in SVG units. Cells with fewer sides get longer sides, because
/// their sharper corners need more room.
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

fn lattice_frame(lattice: Lattice, LatticeCoupler { cell, side }: LatticeCoupler) -> CouplerFrame {
    let start = corner(lattice, cell, side + lattice.sides() - 1);
    let end = corner(lattice, cell, side);
    let along = (end - start).unit();
    CouplerFrame {
        middle: (start + end) * 0.5,
        along,
        aside: along.left(),
    }
}
