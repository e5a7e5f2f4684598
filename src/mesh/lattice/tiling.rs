//! The geometry of the three infinite tilings: the neighbours of each cell, and the parity of
//! paths.
//!
//! A coupler lies along an edge of the tiling, and a waveguide sits at a vertex. A path therefore
//! follows the edges of the tiling. At every vertex, the path turns onto a neighbouring edge.

use crate::mesh::arc::Pass;
use crate::mesh::coordinates::{Cell, LatticeArc, LatticeCoupler, Turn};
use crate::support::input::{keywords, serialize_as_text};

/// The shape of a mesh's cells.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lattice {
    /// Six couplers round a cell.
    #[default]
    Hexagonal,
    /// Four couplers round a cell.
    Square,
    /// Three couplers round a cell. A cell points up if `q` is even.
    Triangular,
}

/// The offset of the cell beyond each side of a hexagon.
pub(super) const HEXAGON_NEIGHBOURS: [Cell; 6] =
    [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)];
const SQUARE_NEIGHBOURS: [Cell; 4] = [(1, 0), (0, 1), (-1, 0), (0, -1)];
const UPWARD_TRIANGLE_NEIGHBOURS: [Cell; 3] = [(1, -1), (1, 0), (-1, 0)];

/// The position of a waveguide on the lattice: a unit cell `(u, v)`, and a slot within it.
///
/// The unit cell is the piece that repeats: one hexagon, one square, or two triangles. The lattice
/// looks the same from all waveguides that have the same slot.
#[derive(Debug, Clone, Copy)]
pub(super) struct WaveguideSpot {
    u: i32,
    /// The coordinate `v` and the slot, packed into one integer. The slot takes the lowest three
    /// bits. Packing saves memory, which matters because a large mesh has millions of sites.
    v_and_slot: i32,
}

impl WaveguideSpot {
    #[inline]
    pub(super) fn new((u, v): Cell, slot: u8) -> Self {
        Self {
            u,
            v_and_slot: v << 3 | i32::from(slot),
        }
    }

    /// The coordinates `(u, v)` of the unit cell.
    #[inline]
    pub(super) fn unit(self) -> Cell {
        (self.u, self.v_and_slot >> 3)
    }

    #[inline]
    pub(super) fn slot(self) -> u8 {
        (self.v_and_slot & 7) as u8
    }
}

impl Lattice {
    /// The number of sides of a cell, which is also the length of the smallest ring.
    pub(crate) fn sides(self) -> u8 {
        match self {
            Self::Hexagonal => 6,
            Self::Square => 4,
            Self::Triangular => 3,
        }
    }

    /// Returns the other name of a coupler. A coupler lies between two cells, and can be named
    /// after either cell.
    #[inline]
    pub(crate) fn across(
        self,
        LatticeCoupler { cell: (q, r), side }: LatticeCoupler,
    ) -> LatticeCoupler {
        let k = usize::from(side);
        let ((dq, dr), sign, side) = match self {
            Self::Hexagonal => (
                HEXAGON_NEIGHBOURS[k],
                1,
                if side < 3 { side + 3 } else { side - 3 },
            ),
            Self::Square => (SQUARE_NEIGHBOURS[k], 1, (side + 2) % 4),
            Self::Triangular => (UPWARD_TRIANGLE_NEIGHBOURS[k], 1 - 2 * (q & 1), side),
        };
        LatticeCoupler {
            cell: (q + sign * dq, r + sign * dr),
            side,
        }
    }

    /// The cells that share a side with `cell`.
    #[inline]
    pub(in crate::mesh) fn neighbours(self, cell: Cell) -> impl Iterator<Item = Cell> {
        (0..self.sides()).map(move |side| self.across(LatticeCoupler { cell, side }).cell)
    }

    /// The number, 0 or 1, of the coupler's arm that lies in `coupler.cell`. In a hexagon or a
    /// square, the result is 0 for the first half of the cell's sides, and 1 for the second half.
    /// In a triangle, the result is 0 if the triangle points up.
    pub(crate) fn arm(self, coupler: LatticeCoupler) -> usize {
        match self {
            Self::Triangular => (coupler.cell.0 & 1) as usize,
            _ => usize::from(2 * coupler.side >= self.sides()),
        }
    }

    /// The smaller of a coupler's two names. The result is the same whichever name is passed in.
    #[inline]
    pub(crate) fn canonical(self, coupler: LatticeCoupler) -> LatticeCoupler {
        coupler.min(self.across(coupler))
    }

    /// The coupler that `arc` enters. The returned name uses the arc's cell.
    #[inline]
    pub(crate) fn head(self, arc: LatticeArc) -> LatticeCoupler {
        let side = if arc.turn == Turn::Ccw {
            arc.corner + 1
        } else {
            arc.corner
        };
        LatticeCoupler {
            cell: arc.cell,
            side: if side == self.sides() { 0 } else { side },
        }
    }

    /// The coupler that `arc` leaves. The returned name uses the arc's cell.
    pub(crate) fn tail(self, arc: LatticeArc) -> LatticeCoupler {
        self.head(arc.opposite())
    }

    /// The arc that leaves `coupler` in the direction `turn`. A coupler lies between two cells, and
    /// the returned arc is in the cell that appears in the coupler's name.
    #[inline]
    pub(crate) fn leaving(
        self,
        LatticeCoupler { cell, side }: LatticeCoupler,
        turn: Turn,
    ) -> LatticeArc {
        let corner = if turn == Turn::Ccw {
            side
        } else {
            side.checked_sub(1).unwrap_or(self.sides() - 1)
        };
        LatticeArc { cell, corner, turn }
    }

    /// The arc on which light leaves the next coupler, if the light arrives on `arc` and takes
    /// `pass`.
    #[inline]
    pub(crate) fn step(self, arc: LatticeArc, pass: Pass) -> LatticeArc {
        match pass {
            Pass::Bar => self.leaving(self.head(arc), arc.turn),
            Pass::Cross => self.leaving(self.across(self.head(arc)), arc.opposite().turn),
        }
    }

    /// The other arc that enters the same end of the same coupler as `arc`.
    pub(crate) fn twin(self, arc: LatticeArc) -> LatticeArc {
        self.leaving(self.across(self.head(arc)), arc.turn)
            .opposite()
    }

    /// The vertex at a cell's corner, in integer coordinates along the tiling's two axes. On the
    /// hexagonal lattice, one unit is a third of the distance between neighbouring cells.
    pub(crate) fn vertex(self, (q, r): Cell, corner: u8) -> (i32, i32) {
        let k = usize::from(corner);
        let ((x, y), (dx, dy)) = match self {
            Self::Hexagonal => (
                (3 * q, 3 * r),
                [(1, 1), (-1, 2), (-2, 1), (-1, -1), (1, -2), (2, -1)][k],
            ),
            Self::Square => ((q, r), [(1, 1), (0, 1), (0, 0), (1, 0)][k]),
            Self::Triangular if q & 1 == 0 => ((q >> 1, r), [(1, 0), (0, 1), (0, 0)][k]),
            Self::Triangular => ((q >> 1, r), [(0, 1), (1, 0), (1, 1)][k]),
        };
        (x + dx, y + dy)
    }

    /// Where a cell's corner is drawn. The y axis points up, and a coupler has the length 1.
    pub(crate) fn point(self, cell: Cell, corner: u8) -> (f64, f64) {
        let (x, y) = self.vertex(cell, corner);
        let x = f64::from(x);
        let y = f64::from(y);
        let root3 = 3f64.sqrt();
        match self {
            Self::Hexagonal => ((x + y / 2.0) / root3, y / 2.0),
            Self::Square => (x, y),
            Self::Triangular => (x + y / 2.0, y * root3 / 2.0),
        }
    }

    /// The period of the lattice. If two paths join the same pair of arcs, their lengths differ by
    /// a multiple of the period.
    pub(crate) fn period(self) -> u32 {
        match self {
            Self::Hexagonal => 2,
            Self::Square => 4,
            Self::Triangular => 3,
        }
    }

    /// Returns the sense and the level of `arc`, two values that determine the parity of paths. The
    /// sense is a flag that is the same for all arcs of a path. The level increases by 1 with each
    /// step, modulo the period.
    pub(super) fn sense_and_level(self, arc: LatticeArc) -> (bool, i32) {
        let (x, y) = self.vertex(arc.cell, arc.corner);
        let (sense, level) = match self {
            Self::Hexagonal => (true, i32::from(arc.corner)),
            Self::Square => {
                let runs_along_x = self.head(arc).side & 1 == 1;
                (
                    runs_along_x == ((x + y) & 1 == 0),
                    [[0, 3], [1, 2]][(x & 1) as usize][(y & 1) as usize],
                )
            }
            Self::Triangular => ((arc.cell.0 & 1 == 0) == (arc.turn == Turn::Ccw), x - y),
        };
        (sense, if sense { level } else { -level })
    }

    /// The residue of the paths between the two arcs, which is their number of steps modulo the
    /// period. Returns `None` if light cannot get from the first arc to the second.
    pub(crate) fn residue(self, from: LatticeArc, to: LatticeArc) -> Option<u32> {
        let (from_sense, from_level) = self.sense_and_level(from);
        let (to_sense, to_level) = self.sense_and_level(to);
        (from_sense == to_sense)
            .then(|| (to_level - from_level).rem_euclid(self.period() as i32) as u32)
    }

    /// The cells of a hexagon, listed row by row. The hexagon has `radius` rings of cells around
    /// its centre. The centre is one hexagonal cell, or six triangles.
    pub(crate) fn hexagon(self, radius: i32) -> Vec<Cell> {
        if self == Self::Hexagonal {
            let row = |r: i32| (-radius - r.min(0)..=radius - r.max(0)).map(move |q| (q, r));
            return (-radius..=radius).flat_map(row).collect();
        }
        let span = radius + 1;
        let within = |(x, y): Cell| x.abs().max(y.abs()).max((x + y).abs()) <= span;
        let inside = |&cell: &Cell| (0..3).all(|corner| within(self.vertex(cell, corner)));
        (-span..=span)
            .flat_map(|r| (-2 * span..=2 * span).map(move |q| (q, r)))
            .filter(inside)
            .collect()
    }

    /// The cells of an upright rectangle, row by row.
    pub(crate) fn rectangle(self, rows: i32, cols: i32) -> Vec<Cell> {
        let shift = |r| match self {
            Self::Hexagonal => r / 2,
            Self::Square => 0,
            Self::Triangular => r,
        };
        (0..rows)
            .flat_map(|r| (0..cols).map(move |c| (c - shift(r), r)))
            .collect()
    }

    /// The number of waveguides in a unit cell, which is the piece of the lattice that repeats.
    pub(super) fn slots(self) -> u8 {
        if self == Self::Square { 4 } else { 6 }
    }

    /// The position of the waveguide in a cell's corner.
    #[inline]
    pub(super) fn site(self, (q, r): Cell, corner: u8) -> WaveguideSpot {
        match self {
            Self::Triangular => WaveguideSpot::new((q >> 1, r), corner + 3 * (q & 1) as u8),
            _ => WaveguideSpot::new((q, r), corner),
        }
    }

    /// The arc that runs in the direction `turn` on the waveguide at `site`.
    #[inline]
    pub(super) fn arc_at(self, site: WaveguideSpot, turn: Turn) -> LatticeArc {
        let (u, v) = site.unit();
        let slot = site.slot();
        match self {
            Self::Triangular => LatticeArc {
                cell: (2 * u + i32::from(slot / 3), v),
                corner: slot % 3,
                turn,
            },
            _ => LatticeArc {
                cell: (u, v),
                corner: slot,
                turn,
            },
        }
    }
}

const NAMES: [(&str, Lattice); 3] = [
    ("hexagonal", Lattice::Hexagonal),
    ("square", Lattice::Square),
    ("triangular", Lattice::Triangular),
];

keywords!(Lattice, "lattice", NAMES);
serialize_as_text!(Lattice);
