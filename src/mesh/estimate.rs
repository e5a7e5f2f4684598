//! Lower bounds on distance that come from the lattice alone, so faults and other nets only make them safer.

use std::sync::OnceLock;

use super::lattice::{HEXAGON_NEIGHBOURS, Site};
use super::{ArcId, ArcName, Cell, CouplerName, Graph, Lattice, Pass, Turn};

/// The paper's estimate, corrected: the undirected distance between two couplers of the hexagonal lattice.
#[derive(Clone, Copy)]
pub(crate) struct HexEstimate {
    target: Cell,
}

impl HexEstimate {
    /// `None` on the other lattices.
    pub(crate) fn towards(lattice: Lattice, target: CouplerName) -> Option<Self> {
        (lattice == Lattice::Hexagonal).then(|| Self { target: position(target) })
    }

    #[inline]
    pub(crate) fn distance(self, from: CouplerName) -> u32 {
        let (x, y) = position(from);
        let (dx, dy) = (x - self.target.0, y - self.target.1);
        let span = dx.abs().max(dy.abs()).max((dx + dy).abs());
        // A line with an even coordinate runs through cell centres, and the way round them is one longer.
        let through_centres = |difference: i32, coordinate: i32| (difference | coordinate & 1) == 0;
        let blocked = through_centres(dx, x) | through_centres(dy, y) | through_centres(dx + dy, x + y);
        span as u32 + u32::from(blocked & (span > 0))
    }
}

#[inline]
fn position(CouplerName { cell: (q, r), side }: CouplerName) -> Cell {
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

/// For each kind of arc, the directed distance to it from the arcs round it on the endless, faultless lattice.
#[derive(Debug)]
pub(super) struct NearTable(Vec<Steps>);

impl NearTable {
    pub(super) fn of(lattice: Lattice) -> &'static Self {
        static TABLES: [OnceLock<NearTable>; 3] = [const { OnceLock::new() }; 3];
        TABLES[lattice as usize].get_or_init(|| Self::build(lattice))
    }

    fn build(lattice: Lattice) -> Self {
        const REACH: i32 = NEAR + MARGIN;
        let index = |(u, v): Cell, kind: usize| ((v + REACH) * (2 * REACH + 1) + u + REACH) as usize * KINDS + kind;
        let kinds = 2 * usize::from(lattice.slots());
        let feeders_of = |kind: usize| {
            let site = Site { unit: (0, 0), slot: kind as u8 / 2 };
            let arc = lattice.arc_at(site, [Turn::Ccw, Turn::Cw][kind % 2]);
            [Pass::Bar, Pass::Cross].map(|pass| {
                let feeder = lattice.step(arc.opposite(), pass).opposite();
                let site = lattice.site(feeder.cell, feeder.corner);
                (site.unit, 2 * usize::from(site.slot) + feeder.turn as usize)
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
                    if unit.0.abs().max(unit.1.abs()) <= REACH && steps[index(unit, kind)] == u8::MAX {
                        steps[index(unit, kind)] = so_far + 1;
                        queue.push_back((unit, kind, so_far + 1));
                    }
                }
            }
            use std::array::from_fn;
            from_fn(|v| from_fn(|u| from_fn(|kind| steps[index((u as i32 - NEAR, v as i32 - NEAR), kind)])))
        };
        Self((0..kinds).map(steps_to).collect())
    }
}

/// A lower bound on the number of steps to one arc: exact nearby on a free mesh, and by a formula further off.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    graph: &'a Graph,
    near: &'a Steps,
    corner: Cell,
    arc: ArcId,
}

/// The vertex at which a waveguide sits, scaled so that one formula gives distances on every lattice.
#[derive(Clone, Copy)]
pub(crate) struct Spot([i32; 3]);

impl Spot {
    /// The edges of the tiling between two vertices: no path between their waveguides has fewer steps.
    #[inline]
    pub(crate) fn spacing(self, other: Self) -> u32 {
        self.0.iter().zip(other.0).map(|(a, b)| a.abs_diff(b)).sum::<u32>() / 2
    }
}

impl Graph {
    #[inline]
    pub(crate) fn goal(&self, arc: ArcId) -> Goal<'_> {
        let Site { unit: (u, v), slot } = self.sites[arc.waveguide()];
        let near = &self.near.0[2 * usize::from(slot) + arc.index() % 2];
        Goal { graph: self, near, corner: (u - NEAR, v - NEAR), arc }
    }

    #[inline]
    pub(crate) fn spot(&self, arc: ArcId) -> Spot {
        let (lattice, ArcName { cell, corner, .. }) = (self.lattice(), self.name(arc));
        let (x, y) = lattice.vertex(cell, corner);
        Spot(match lattice {
            Lattice::Hexagonal => [x, y, x + y].map(|thirds| 2 * thirds.div_euclid(3)),
            Lattice::Square => [2 * x, 2 * y, 0],
            Lattice::Triangular => [x, y, x + y],
        })
    }

    /// The number of steps from one arc to another modulo the period, or `None` if light never gets there.
    pub(crate) fn residue(&self, from: ArcId, to: ArcId) -> Option<u32> {
        self.lattice().residue(self.name(from), self.name(to))
    }
}

impl Goal<'_> {
    #[inline]
    pub(crate) fn steps_from(&self, arc: ArcId) -> u32 {
        let Site { unit: (u, v), slot } = self.graph.sites[arc.waveguide()];
        match self.near.get((v - self.corner.1) as usize).and_then(|row| row.get((u - self.corner.0) as usize)) {
            Some(kinds) => kinds[2 * usize::from(slot) + arc.index() % 2].into(),
            None => far_steps(self.graph.lattice(), self.graph.name(arc), self.graph.name(self.arc)),
        }
    }
}

/// The first and last steps are forced; between them lies the distance of two vertices of the tiling.
#[inline(never)]
fn far_steps(lattice: Lattice, from: ArcName, to: ArcName) -> u32 {
    let after = |arc| {
        let next = lattice.step(arc, Pass::Bar);
        lattice.vertex(next.cell, next.corner)
    };
    let ((x0, y0), (x1, y1)) = (after(from), after(to.opposite()));
    let (dx, dy) = (x1 - x0, y1 - y0);
    let between = match lattice {
        Lattice::Hexagonal => {
            let strips = |a: i32, b: i32| (a.div_euclid(3) - b.div_euclid(3)).abs();
            strips(x0, x1) + strips(y0, y1) + strips(x0 + y0, x1 + y1)
        }
        // Steps along x and y alternate.
        Lattice::Square => 2 * dx.abs().max(dy.abs()) - ((dx + dy) & 1),
        // Only three of the six directions are open to light of one sense.
        Lattice::Triangular => {
            let (dx, dy) = if lattice.sense_and_phase(to).0 { (dx, dy) } else { (-dx, -dy) };
            let second = dy.max(-dx).max(0);
            let (sum, most) = (3 * second + dx - dy, second + dx.max(-dy).max(0));
            // No direction comes twice in a row, so a surplus of one takes whole rounds of the three.
            sum + 3 * (2 * most - sum - 1).max(0)
        }
    };
    between as u32 + 2
}
