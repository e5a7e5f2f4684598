//! What a search can know about a path before finding it: the path's parity, and a lower bound on
//! its number of steps. A lattice provides both by formulas, and a netlist provides both by tables.

use std::ops::Range;
use std::sync::Arc;

use super::arc::ArcId;
use super::csr::Csr;
use super::lattice::{FormulaGoal, Formulas, HexEstimate, Tiles};
use super::netlist::{LandmarkGoal, Landmarks, Residues, UnevenGoal, UnevenLandmarks};
use super::spot::Spot;
use super::steps::Steps;

/// The maximum number of waveguides in a ring that counts as a cell of the chip.
pub(crate) const LARGEST_RING: usize = 8;

/// The lower bounds and the parity of the paths on one chip.
#[derive(Debug, Clone)]
pub(crate) struct Lookahead {
    source: LookaheadSource,
    /// If two paths join the same pair of arcs, their numbers of steps differ by a multiple of this
    /// period.
    pub(crate) period: u32,
    /// The number of waveguides in the ring around a typical cell. Light travels around that ring
    /// if all of its couplers are in the bar state.
    pub(crate) ring: u32,
    /// An arc near the middle of the chip.
    pub(crate) centre: ArcId,
}

/// Where the lookahead gets its answers: formulas for a lattice, and tables for a netlist.
#[derive(Debug, Clone)]
enum LookaheadSource {
    Formulas(Formulas),
    Tables(NetlistTables),
}

#[derive(Debug, Clone)]
struct NetlistTables {
    /// The distance bounds, with each waveguide counted as one step.
    landmarks: Arc<Landmarks>,
    /// The parity of path lengths, if every waveguide counts as one step.
    by_passes: Arc<Residues>,
    /// The distance bounds, with each waveguide counted at its actual length. `None` if the graph
    /// is even.
    uneven: Option<Arc<UnevenLandmarks>>,
    /// The parity of path lengths, if every waveguide counts with its actual length.
    by_steps: Arc<Residues>,
}

/// A target arc, with the data for computing lower bounds on the number of steps to it.
#[derive(Clone, Copy)]
pub(crate) struct LookaheadGoal<'a>(GoalSource<'a>);

#[derive(Clone, Copy)]
enum GoalSource<'a> {
    Formula(FormulaGoal<'a>),
    Landmarks(LandmarkGoal<'a>),
    Uneven(UnevenGoal<'a>),
}

/// Whether light can get from one arc to another, and with which parity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// If a path exists, its number of steps modulo the period equals this value.
    Residue(u32),
    /// No path exists, because the two arcs differ in sense (see `Lattice::sense_and_level`). Only
    /// square and triangular lattices have arcs of both senses.
    WrongSense,
    /// No path exists, because light cannot get from the first arc to the second through any
    /// sequence of couplers.
    Apart,
}

impl Lookahead {
    pub(super) fn of_lattice(tiles: Arc<Tiles>, csr: &Csr) -> Self {
        let period = tiles.lattice.period();
        let ring = tiles.lattice.sides().into();
        Self {
            source: LookaheadSource::Formulas(Formulas::new(tiles)),
            period,
            ring,
            centre: ArcId(csr.arc_count() as u32 / 2),
        }
    }

    /// The lookahead of a netlist. `pieces` holds the waveguides of each connected piece of the
    /// chip.
    pub(super) fn of_graph(csr: &Csr, pieces: &[Range<usize>]) -> Self {
        let landmarks = Landmarks::new(csr, pieces);
        let residues = Arc::new(Residues::new(csr, &Steps::even()));
        Self {
            period: residues.period,
            ring: commonest_ring(csr),
            centre: landmarks.centre,
            source: LookaheadSource::Tables(NetlistTables {
                landmarks: landmarks.into(),
                by_passes: residues.clone(),
                uneven: None,
                by_steps: residues,
            }),
        }
    }

    /// Updates a netlist's lookahead for the waveguide lengths in `steps`.
    pub(super) fn with_steps(mut self, csr: &Csr, steps: &Steps) -> Self {
        if let LookaheadSource::Tables(tables) = &mut self.source {
            tables.uneven = Some(UnevenLandmarks::new(csr, steps, &tables.landmarks).into());
            tables.by_steps = Residues::new(csr, steps).into();
            self.period = tables.by_steps.period;
        }
        self
    }

    /// The lookahead of this chip if every waveguide counts as one step.
    pub(super) fn in_passes(&self) -> Self {
        let mut even = self.clone();
        if let LookaheadSource::Tables(tables) = &mut even.source {
            tables.uneven = None;
            tables.by_steps = tables.by_passes.clone();
            even.period = tables.by_passes.period;
        }
        even
    }

    /// The lookahead of this chip once faults are added. The distance bounds still hold. A
    /// netlist's parity is computed again, because a fault may break a loop and so increase the
    /// period.
    pub(super) fn with_faults(&self, csr: &Csr, steps: &Steps) -> Self {
        let mut faulty = self.clone();
        if let LookaheadSource::Tables(tables) = &mut faulty.source {
            tables.by_steps = Residues::new(csr, steps).into();
            tables.by_passes = match tables.uneven {
                Some(_) => Residues::new(csr, &Steps::even()).into(),
                None => tables.by_steps.clone(),
            };
            faulty.period = tables.by_steps.period;
        }
        faulty
    }

    /// Prepares lower bounds on the number of steps from any arc to `arc`.
    #[inline]
    pub(crate) fn goal(&self, arc: ArcId) -> LookaheadGoal<'_> {
        match &self.source {
            LookaheadSource::Tables(NetlistTables {
                uneven: Some(landmarks),
                ..
            }) => LookaheadGoal(GoalSource::Uneven(landmarks.goal(arc))),
            _ => self.goal_in_passes(arc),
        }
    }

    /// Prepares lower bounds on the number of couplers that a path must pass to reach `arc`. These
    /// bounds ignore the waveguides' lengths.
    #[inline]
    pub(crate) fn goal_in_passes(&self, arc: ArcId) -> LookaheadGoal<'_> {
        LookaheadGoal(match &self.source {
            LookaheadSource::Formulas(formulas) => GoalSource::Formula(formulas.goal(arc)),
            LookaheadSource::Tables(tables) => GoalSource::Landmarks(tables.landmarks.goal(arc)),
        })
    }

    /// A lower bound on the number of steps in any path that starts at `from` and ends at `to`.
    #[inline]
    pub(crate) fn least_steps(&self, from: ArcId, to: ArcId) -> u32 {
        self.goal(to).steps_from(from)
    }

    /// The position of the waveguide of `arc`.
    #[inline]
    pub(crate) fn spot(&self, arc: ArcId) -> Spot {
        match &self.source {
            LookaheadSource::Formulas(formulas) => formulas.spot(arc),
            LookaheadSource::Tables(tables) => tables.landmarks.spot(arc),
        }
    }

    pub(crate) fn reach(&self, from: ArcId, to: ArcId) -> Reach {
        match &self.source {
            LookaheadSource::Formulas(formulas) => formulas
                .residue(from, to)
                .map_or(Reach::WrongSense, Reach::Residue),
            LookaheadSource::Tables(tables) => tables
                .by_steps
                .residue(from, to)
                .map_or(Reach::Apart, Reach::Residue),
        }
    }

    /// The residue of the paths between the two arcs, which is their number of steps modulo the
    /// period. Returns `None` if light cannot get from the first arc to the second.
    pub(crate) fn residue(&self, from: ArcId, to: ArcId) -> Option<u32> {
        match self.reach(from, to) {
            Reach::Residue(residue) => Some(residue),
            Reach::WrongSense | Reach::Apart => None,
        }
    }

    /// Returns `(residue, period)` for the paths from `from` to `to`, counting passes instead of
    /// steps. Every such path has `residue` passes, modulo `period`. Returns `None` on a lattice,
    /// or if the tables show that no path exists.
    pub(crate) fn passes_modulo(&self, from: ArcId, to: ArcId) -> Option<(u32, u32)> {
        let LookaheadSource::Tables(NetlistTables { by_passes, .. }) = &self.source else {
            return None;
        };
        Some((by_passes.residue(from, to)?, by_passes.period))
    }

    /// The distance estimate to `sink` that the published strategies use. Returns `None` if the
    /// mesh is not a hexagonal lattice.
    pub(crate) fn paper_estimate(&self, sink: ArcId) -> Option<HexEstimate<'_>> {
        match &self.source {
            LookaheadSource::Formulas(formulas) => formulas.hex_estimate(sink),
            LookaheadSource::Tables(..) => None,
        }
    }
}

impl LookaheadGoal<'_> {
    /// A lower bound on the number of steps from `arc` to the target.
    #[inline]
    pub(crate) fn steps_from(&self, arc: ArcId) -> u32 {
        match &self.0 {
            GoalSource::Formula(goal) => goal.steps_from(arc),
            GoalSource::Landmarks(goal) => goal.steps_from(arc),
            GoalSource::Uneven(goal) => goal.steps_from(arc),
        }
    }
}

/// Returns the most common ring size, in waveguides, when every coupler is in the bar state. Each
/// ring is counted once for each of its waveguides. Rings larger than `LARGEST_RING` are ignored.
fn commonest_ring(csr: &Csr) -> u32 {
    let mut counts = [0u32; LARGEST_RING];
    for start in (0..csr.arc_count() as u32).step_by(2).map(ArcId) {
        let in_bar =
            std::iter::successors(Some(start), |&arc| csr.successors(arc).first().copied());
        if let Some(before_start) = in_bar
            .skip(1)
            .take(LARGEST_RING)
            .position(|arc| arc == start)
        {
            counts[before_start] += 1;
        }
    }
    (1..)
        .zip(counts)
        .max_by_key(|&(_, count)| count)
        .map_or(1, |(ring, _)| ring)
}
