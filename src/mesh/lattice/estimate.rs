//! Lower bounds on distance that follow from the lattice alone. Faults and other nets only make
//! paths longer, so the bounds always hold.

use std::array::from_fn;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use super::tiles::{Tiles, turn_of};
use super::tiling::{HEXAGON_NEIGHBOURS, Lattice, WaveguideSpot};
use crate::mesh::arc::{ArcId, Pass};
use crate::mesh::coordinates::{Cell, LatticeArc, LatticeCoupler, Turn};
use crate::mesh::spot::Spot;

/// The distance estimate that the published strategies use, with a correction to the paper's
/// formula. The estimate is the distance between two couplers of the hexagonal lattice, ignoring
/// the direction of the light.
#[derive(Clone, Copy)]
pub(crate) struct HexEstimate<'a> {
    sites: &'a [WaveguideSpot],
    /// The position of the coupler that feeds the sink.
    target: Cell,
}

impl HexEstimate<'_> {
    /// The distance from the coupler that `arc` enters to the coupler that feeds the sink.
    #[inline]
    pub(crate) fn distance(self, arc: ArcId) -> u32 {
        let (x, y) = position_ahead(self.sites, arc);
        let dx = x - self.target.0;
        let dy = y - self.target.1;
        let span = dx.abs().max(dy.abs()).max((dx + dy).abs());
        // If the two couplers have the same value in one coordinate, and that value is even, the
        // straight line between them runs through cell centres. A path must go around those
        // centres, which takes one extra step.
        let through_centres = |difference: i32, coordinate: i32| (difference | coordinate & 1) == 0;
        let blocked =
            through_centres(dx, x) | through_centres(dy, y) | through_centres(dx + dy, x + y);
        span as u32 + u32::from(blocked & (span > 0))
    }
}

/// The position of the coupler that `arc` enters on the hexagonal lattice. The coordinates are
/// twice the usual cell coordinates.
#[inline]
fn position_ahead(sites: &[WaveguideSpot], arc: ArcId) -> Cell {
    let name = Lattice::Hexagonal.arc_at(sites[arc.waveguide()], turn_of(arc));
    let LatticeCoupler { cell: (q, r), side } = Lattice::Hexagonal.head(name);
    let (dq, dr) = HEXAGON_NEIGHBOURS[usize::from(side)];
    (2 * q + dq, 2 * r + dr)
}

/// How far the table of exact distances extends from its target, in unit cells in each direction.
/// Outside the table, a formula gives a weaker bound.
const NEAR: i32 = 8;
const WIDTH: usize = 2 * NEAR as usize + 1;
/// How far the search that fills the distance table may go in each direction, in unit cells. The
/// search needs a margin around the table, because a shortest path can leave the table's area by up
/// to three unit cells.
const SEARCHED: i32 = NEAR + 3;
/// The maximum number of arcs in a unit cell. An arc's index within its unit cell is called its
/// kind.
const KINDS: usize = 12;

/// The number of steps from each nearby arc to one target arc. The table is indexed by the nearby
/// arc's row, column and kind.
type NearDistances = [[[u8; KINDS]; WIDTH]; WIDTH];

/// The exact distances between nearby arcs on the endless lattice without faults. It has one table
/// for each kind of target arc.
#[derive(Debug)]
struct NearTable(Vec<NearDistances>);

/// Describes a predecessor of an arc. The first value is the offset from the arc's unit cell to the
/// predecessor's unit cell. The second value is the predecessor's kind.
type Feeder = (Cell, usize);

/// The index of an arc within its unit cell.
#[inline]
fn kind_of(site: WaveguideSpot, turn: Turn) -> usize {
    2 * usize::from(site.slot()) + turn as usize
}

impl NearTable {
    /// The table of `lattice`, which is built on first use.
    fn of(lattice: Lattice) -> &'static Self {
        static TABLES: [OnceLock<NearTable>; 3] = [const { OnceLock::new() }; 3];
        TABLES[lattice as usize].get_or_init(|| Self::build(lattice))
    }

    fn build(lattice: Lattice) -> Self {
        let kinds = 0..2 * usize::from(lattice.slots());
        let feeders: Vec<_> = kinds
            .clone()
            .map(|kind| feeders_of(lattice, kind))
            .collect();
        Self(kinds.map(|kind| distances_to(kind, &feeders)).collect())
    }
}

/// The two arcs that feed an arc of the given kind.
fn feeders_of(lattice: Lattice, kind: usize) -> [Feeder; 2] {
    let site = WaveguideSpot::new((0, 0), kind as u8 / 2);
    let arc = lattice.arc_at(site, [Turn::Ccw, Turn::Cw][kind % 2]);
    Pass::BOTH.map(|pass| {
        let feeder = lattice.step(arc.opposite(), pass).opposite();
        let site = lattice.site(feeder.cell, feeder.corner);
        (site.unit(), kind_of(site, feeder.turn))
    })
}

/// Runs a breadth-first search backwards from one arc at the origin. `target` is the kind of that
/// arc. For each kind of arc, `feeders` lists the two arcs that feed it.
fn distances_to(target: usize, feeders: &[[Feeder; 2]]) -> NearDistances {
    const UNREACHED: u8 = u8::MAX;
    let index = |(u, v): Cell, kind: usize| {
        ((v + SEARCHED) * (2 * SEARCHED + 1) + u + SEARCHED) as usize * KINDS + kind
    };
    let mut steps = vec![UNREACHED; index((SEARCHED, SEARCHED), KINDS)];
    steps[index((0, 0), target)] = 0;
    let mut queue = VecDeque::from([((0, 0), target, 0)]);
    while let Some(((u, v), kind, so_far)) = queue.pop_front() {
        for ((du, dv), kind) in feeders[kind] {
            let (u, v): Cell = (u + du, v + dv);
            if u.abs().max(v.abs()) <= SEARCHED && steps[index((u, v), kind)] == UNREACHED {
                steps[index((u, v), kind)] = so_far + 1;
                queue.push_back(((u, v), kind, so_far + 1));
            }
        }
    }
    let unit = |column: usize, row: usize| (column as i32 - NEAR, row as i32 - NEAR);
    from_fn(|row| from_fn(|column| from_fn(|kind| steps[index(unit(column, row), kind)])))
}

/// The lookahead of a lattice. It depends only on the tiling, so a new mesh needs no tables of its
/// own.
#[derive(Debug, Clone)]
pub(in crate::mesh) struct Formulas {
    tiles: Arc<Tiles>,
    near: &'static NearTable,
}

/// Gives lower bounds on the number of steps to one target arc of a lattice. Near the target, the
/// bound comes from a table of exact distances on an empty, infinite lattice. Further away, the
/// bound comes from a formula.
#[derive(Clone, Copy)]
pub(in crate::mesh) struct FormulaGoal<'a> {
    lattice: Lattice,
    sites: &'a [WaveguideSpot],
    near: &'a NearDistances,
    /// The coordinates of the unit cell at row 0, column 0 of the table `near`.
    corner: Cell,
    arc: ArcId,
}

impl Formulas {
    pub(in crate::mesh) fn new(tiles: Arc<Tiles>) -> Self {
        Self {
            near: NearTable::of(tiles.lattice),
            tiles,
        }
    }

    #[inline]
    pub(in crate::mesh) fn goal(&self, arc: ArcId) -> FormulaGoal<'_> {
        let Tiles {
            lattice, ref sites, ..
        } = *self.tiles;
        let site = sites[arc.waveguide()];
        let (u, v) = site.unit();
        let near = &self.near.0[kind_of(site, turn_of(arc))];
        FormulaGoal {
            lattice,
            sites,
            near,
            corner: (u - NEAR, v - NEAR),
            arc,
        }
    }

    /// The distance estimate to `sink` that the published strategies use. Returns `None` if the
    /// lattice is not hexagonal.
    pub(in crate::mesh) fn hex_estimate(&self, sink: ArcId) -> Option<HexEstimate<'_>> {
        let sites = &self.tiles.sites[..];
        (self.tiles.lattice == Lattice::Hexagonal).then(|| HexEstimate {
            sites,
            target: position_ahead(sites, sink.opposite()),
        })
    }

    /// The position of the waveguide that `arc` lies on. Each waveguide sits at a vertex of the
    /// tiling. The distance between two positions is measured along the tiling's edges, from vertex
    /// to vertex.
    #[inline]
    pub(in crate::mesh) fn spot(&self, arc: ArcId) -> Spot {
        let lattice = self.tiles.lattice;
        let LatticeArc { cell, corner, .. } = self.tiles.name(arc);
        let (x, y) = lattice.vertex(cell, corner);
        let [a, b, c, d] = match lattice {
            Lattice::Hexagonal => {
                let [x, y, z] = [x, y, x + y].map(|thirds| thirds.div_euclid(3));
                [x + y + z, x + y - z, x - y + z, y + z - x]
            }
            Lattice::Square => [x + y, x - y, 0, 0],
            Lattice::Triangular => [x, y, x + y, 0],
        };
        Spot([a, b, c, d, 0, 0, 0, 0].map(|number| number as i16))
    }

    pub(in crate::mesh) fn residue(&self, from: ArcId, to: ArcId) -> Option<u32> {
        self.tiles
            .lattice
            .residue(self.tiles.name(from), self.tiles.name(to))
    }
}

impl FormulaGoal<'_> {
    #[inline]
    pub(in crate::mesh) fn steps_from(&self, arc: ArcId) -> u32 {
        let site = self.sites[arc.waveguide()];
        let (u, v) = site.unit();
        let (column, row) = ((u - self.corner.0) as usize, (v - self.corner.1) as usize);
        match self.near.get(row).and_then(|row| row.get(column)) {
            Some(kinds) => kinds[kind_of(site, turn_of(arc))].into(),
            None => {
                let name = |arc: ArcId| {
                    self.lattice
                        .arc_at(self.sites[arc.waveguide()], turn_of(arc))
                };
                far_steps(self.lattice, name(arc), name(self.arc))
            }
        }
    }
}

/// A lower bound on the number of steps between two arcs that are far apart. Every path visits the
/// same vertex just after `from`, and the same vertex just before `to`. The bound is the distance
/// between those two vertices, plus one step at each end.
#[inline(never)]
fn far_steps(lattice: Lattice, from: LatticeArc, to: LatticeArc) -> u32 {
    let after = |arc| {
        let next = lattice.step(arc, Pass::Bar);
        lattice.vertex(next.cell, next.corner)
    };
    let (x0, y0) = after(from);
    let (x1, y1) = after(to.opposite());
    let dx = x1 - x0;
    let dy = y1 - y0;
    let between = match lattice {
        Lattice::Hexagonal => {
            let strips = |a: i32, b: i32| (a.div_euclid(3) - b.div_euclid(3)).abs();
            strips(x0, x1) + strips(y0, y1) + strips(x0 + y0, x1 + y1)
        }
        // Steps along x and y alternate.
        Lattice::Square => 2 * dx.abs().max(dy.abs()) - ((dx + dy) & 1),
        // On a triangular lattice, light can travel in only three of the six directions. The arc's
        // sense determines which three, and the sense never changes along a path (see
        // `sense_and_level`).
        Lattice::Triangular => {
            let (sense, _) = lattice.sense_and_level(to);
            let (dx, dy) = if sense { (dx, dy) } else { (-dx, -dy) };
            let second = dy.max(-dx).max(0);
            let sum = 3 * second + dx - dy;
            let most = second + dx.max(-dy).max(0);
            // A path never steps in the same direction twice in a row, so steps in other directions
            // must separate the repeats. If there are too few such steps, each missing separator
            // adds three steps, one in each of the three directions.
            sum + 3 * (2 * most - sum - 1).max(0)
        }
    };
    between as u32 + 2
}
