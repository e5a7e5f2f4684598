//! Lower bounds on distance that come from the lattice alone, so faults and other nets only make
//! them safer.

use std::sync::{Arc, OnceLock};

use super::tiles::{Tiles, turn_of};
use super::tiling::{HEXAGON_NEIGHBOURS, Lattice, Site};
use crate::mesh::arc::{ArcId, Pass};
use crate::mesh::coordinates::{Cell, LatticeArc, LatticeCoupler, Turn};
use crate::mesh::spot::Spot;

/// The paper's estimate, corrected: the undirected distance between two couplers of the hexagonal
/// lattice.
#[derive(Clone, Copy)]
pub(crate) struct HexEstimate<'a> {
    sites: &'a [Site],
    target: Cell,
}

impl HexEstimate<'_> {
    /// From the coupler that `arc` enters to the one that the sink leaves.
    #[inline]
    pub(crate) fn distance(self, arc: ArcId) -> u32 {
        let (x, y) = position_ahead(self.sites, arc);
        let dx = x - self.target.0;
        let dy = y - self.target.1;
        let span = dx.abs().max(dy.abs()).max((dx + dy).abs());
        // A line with an even coordinate runs through cell centres, and the way round them is one
        // longer.
        let through_centres = |difference: i32, coordinate: i32| (difference | coordinate & 1) == 0;
        let blocked =
            through_centres(dx, x) | through_centres(dy, y) | through_centres(dx + dy, x + y);
        span as u32 + u32::from(blocked & (span > 0))
    }
}

#[inline]
fn position_ahead(sites: &[Site], arc: ArcId) -> Cell {
    let name = Lattice::Hexagonal.arc_at(sites[arc.waveguide()], turn_of(arc));
    let LatticeCoupler { cell: (q, r), side } = Lattice::Hexagonal.head(name);
    let (dq, dr) = HEXAGON_NEIGHBOURS[usize::from(side)];
    (2 * q + dq, 2 * r + dr)
}

/// The table covers this many units each way.
const NEAR: i32 = 8;
const WIDTH: usize = 2 * NEAR as usize + 1;
/// No shortest walk between two tabulated arcs strays further than this from the table.
const MARGIN: i32 = 3;
/// Arcs in a unit of the lattice, at most.
const KINDS: usize = 12;

type Steps = [[[u8; KINDS]; WIDTH]; WIDTH];

/// For each kind of arc, the directed distance to it from the arcs round it on the endless,
/// faultless lattice.
#[derive(Debug)]
struct NearTable(Vec<Steps>);

impl NearTable {
    fn of(lattice: Lattice) -> &'static Self {
        static TABLES: [OnceLock<NearTable>; 3] = [const { OnceLock::new() }; 3];
        TABLES[lattice as usize].get_or_init(|| Self::build(lattice))
    }

    fn build(lattice: Lattice) -> Self {
        const REACH: i32 = NEAR + MARGIN;
        let index = |(u, v): Cell, kind: usize| {
            ((v + REACH) * (2 * REACH + 1) + u + REACH) as usize * KINDS + kind
        };
        let kinds = 2 * usize::from(lattice.slots());
        let feeders_of = |kind: usize| {
            let site = Site::new((0, 0), kind as u8 / 2);
            let arc = lattice.arc_at(site, [Turn::Ccw, Turn::Cw][kind % 2]);
            Pass::BOTH.map(|pass| {
                let feeder = lattice.step(arc.opposite(), pass).opposite();
                let site = lattice.site(feeder.cell, feeder.corner);
                (
                    site.unit(),
                    2 * usize::from(site.slot()) + feeder.turn as usize,
                )
            })
        };
        let feeders: Vec<_> = (0..kinds).map(feeders_of).collect();
        let steps_to = |target: usize| {
            let mut steps = vec![u8::MAX; index((REACH, REACH), KINDS)];
            steps[index((0, 0), target)] = 0;
            let mut queue = std::collections::VecDeque::from([((0, 0), target, 0)]);
            while let Some(((u, v), kind, so_far)) = queue.pop_front() {
                for ((du, dv), kind) in feeders[kind] {
                    let unit: Cell = (u + du, v + dv);
                    if unit.0.abs().max(unit.1.abs()) <= REACH
                        && steps[index(unit, kind)] == u8::MAX
                    {
                        steps[index(unit, kind)] = so_far + 1;
                        queue.push_back((unit, kind, so_far + 1));
                    }
                }
            }
            use std::array::from_fn;
            from_fn(|v| {
                from_fn(|u| from_fn(|kind| steps[index((u as i32 - NEAR, v as i32 - NEAR), kind)]))
            })
        };
        Self((0..kinds).map(steps_to).collect())
    }
}

/// A lattice's lookahead: nothing in it is computed for the mesh.
#[derive(Debug, Clone)]
pub(in crate::mesh) struct Formulas {
    tiles: Arc<Tiles>,
    near: &'static NearTable,
}

/// A lower bound on the number of steps to one arc: exact nearby on a free mesh, and by a formula
/// further off.
#[derive(Clone, Copy)]
pub(in crate::mesh) struct FormulaGoal<'a> {
    lattice: Lattice,
    sites: &'a [Site],
    near: &'a Steps,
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
        let near = &self.near.0[2 * usize::from(site.slot()) + arc.index() % 2];
        FormulaGoal {
            lattice,
            sites,
            near,
            corner: (u - NEAR, v - NEAR),
            arc,
        }
    }

    /// `None` on the lattices that the paper does not treat.
    pub(in crate::mesh) fn hex_estimate(&self, sink: ArcId) -> Option<HexEstimate<'_>> {
        let sites = &self.tiles.sites[..];
        (self.tiles.lattice == Lattice::Hexagonal).then(|| HexEstimate {
            sites,
            target: position_ahead(sites, sink.opposite()),
        })
    }

    /// Two spots are as far apart as the vertices of their waveguides are along the edges of the
    /// tiling.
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
        match self
            .near
            .get((v - self.corner.1) as usize)
            .and_then(|row| row.get((u - self.corner.0) as usize))
        {
            Some(kinds) => kinds[2 * usize::from(site.slot()) + arc.index() % 2].into(),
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

/// The first and last steps are forced; between them lies the distance of two vertices of the
/// tiling.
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
        // Only three of the six directions are open to light of one sense.
        Lattice::Triangular => {
            let (dx, dy) = if lattice.sense_and_phase(to).0 {
                (dx, dy)
            } else {
                (-dx, -dy)
            };
            let second = dy.max(-dx).max(0);
            let sum = 3 * second + dx - dy;
            let most = second + dx.max(-dy).max(0);
            // No direction comes twice in a row, so a surplus of one takes whole rounds of the
            // three.
            sum + 3 * (2 * most - sum - 1).max(0)
        }
    };
    between as u32 + 2
}
