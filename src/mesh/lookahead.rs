//! What a search may know of a chip beyond its arcs. A lattice answers by formulas, and a netlist
//! from tables.

use std::ops::Range;
use std::sync::Arc;

use super::arc::{ArcId, Csr};
use super::lattice::{FormulaGoal, Formulas, HexEstimate, Tiles};
use super::netlist::{LandmarkGoal, Landmarks, Residues, UnevenGoal, UnevenLandmarks};
use super::spot::Spot;
use super::steps::Steps;

/// Longer rings do not count as cells.
pub(crate) const LARGEST_RING: usize = 8;

#[derive(Debug, Clone)]
pub(crate) struct Lookahead {
    source: Source,
    /// The numbers of steps of all paths between two arcs differ by multiples of this.
    pub(crate) period: u32,
    /// The waveguides of the ring round a typical cell: the one that light takes if every coupler
    /// is in bar.
    pub(crate) ring: u32,
    /// An arc near the middle of the chip.
    pub(crate) centre: ArcId,
}

#[derive(Debug, Clone)]
enum Source {
    Formulas(Formulas),
    Tables(Tables),
}

#[derive(Debug, Clone)]
struct Tables {
    /// These count each waveguide as one.
    landmarks: Arc<Landmarks>,
    by_passes: Arc<Residues>,
    /// Where waveguides differ in length, the same in steps.
    uneven: Option<Arc<UnevenLandmarks>>,
    by_steps: Arc<Residues>,
}

/// A lower bound on the number of steps to one arc.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a>(GoalSource<'a>);

#[derive(Clone, Copy)]
enum GoalSource<'a> {
    Formula(FormulaGoal<'a>),
    Landmarks(LandmarkGoal<'a>),
    Uneven(UnevenGoal<'a>),
}

/// What holds for every path from one arc to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Its steps modulo the period.
    Residue(u32),
    /// There is none, because light keeps the sense in which it circles each cell.
    WrongSense,
    /// There is none.
    Apart,
}

impl Lookahead {
    pub(super) fn of_lattice(tiles: Arc<Tiles>, csr: &Csr) -> Self {
        let period = tiles.lattice.period();
        let ring = tiles.lattice.sides().into();
        Self {
            source: Source::Formulas(Formulas::new(tiles)),
            period,
            ring,
            centre: ArcId(csr.arc_count() as u32 / 2),
        }
    }

    pub(super) fn of_graph(csr: &Csr, pieces: &[Range<usize>]) -> Self {
        let landmarks = Landmarks::new(csr, pieces);
        let residues = Arc::new(Residues::new(csr, &Steps::even()));
        Self {
            period: residues.period,
            ring: commonest_ring(csr),
            centre: landmarks.centre,
            source: Source::Tables(Tables {
                landmarks: landmarks.into(),
                by_passes: residues.clone(),
                uneven: None,
                by_steps: residues,
            }),
        }
    }

    /// For the same netlist with other `steps`.
    pub(super) fn with_steps(mut self, csr: &Csr, steps: &Steps) -> Self {
        if let Source::Tables(tables) = &mut self.source {
            tables.uneven = Some(UnevenLandmarks::new(csr, steps, &tables.landmarks).into());
            tables.by_steps = Residues::new(csr, steps).into();
            self.period = tables.by_steps.period;
        }
        self
    }

    /// For the same chip with faults. The bounds still hold, and a broken loop-back may give the
    /// parity back.
    pub(super) fn with_faults(&self, csr: &Csr, steps: &Steps) -> Self {
        let mut faulty = self.clone();
        if let Source::Tables(tables) = &mut faulty.source {
            tables.by_steps = Residues::new(csr, steps).into();
            tables.by_passes = match tables.uneven {
                Some(_) => Residues::new(csr, &Steps::even()).into(),
                None => tables.by_steps.clone(),
            };
            faulty.period = tables.by_steps.period;
        }
        faulty
    }

    #[inline]
    pub(crate) fn goal(&self, arc: ArcId) -> Goal<'_> {
        match &self.source {
            Source::Tables(Tables {
                uneven: Some(landmarks),
                ..
            }) => Goal(GoalSource::Uneven(landmarks.goal(arc))),
            _ => self.goal_in_passes(arc),
        }
    }

    /// The same with one step for each arc, however long.
    #[inline]
    pub(crate) fn goal_in_passes(&self, arc: ArcId) -> Goal<'_> {
        Goal(match &self.source {
            Source::Formulas(formulas) => GoalSource::Formula(formulas.goal(arc)),
            Source::Tables(tables) => GoalSource::Landmarks(tables.landmarks.goal(arc)),
        })
    }

    /// No path from one arc to the other has fewer steps.
    #[inline]
    pub(crate) fn least_steps(&self, from: ArcId, to: ArcId) -> u32 {
        self.goal(to).steps_from(from)
    }

    #[inline]
    pub(crate) fn spot(&self, arc: ArcId) -> Spot {
        match &self.source {
            Source::Formulas(formulas) => formulas.spot(arc),
            Source::Tables(tables) => tables.landmarks.spot(arc),
        }
    }

    pub(crate) fn reach(&self, from: ArcId, to: ArcId) -> Reach {
        match &self.source {
            Source::Formulas(formulas) => formulas
                .residue(from, to)
                .map_or(Reach::WrongSense, Reach::Residue),
            Source::Tables(tables) => tables
                .by_steps
                .residue(from, to)
                .map_or(Reach::Apart, Reach::Residue),
        }
    }

    /// The steps from one arc to another modulo the period, or `None` if light never gets there.
    pub(crate) fn residue(&self, from: ArcId, to: ArcId) -> Option<u32> {
        match self.reach(from, to) {
            Reach::Residue(residue) => Some(residue),
            Reach::WrongSense | Reach::Apart => None,
        }
    }

    /// Where waveguides differ in length: the passes of every path from one arc to another modulo
    /// some period, and that period.
    pub(crate) fn passes_modulo(&self, from: ArcId, to: ArcId) -> Option<(u32, u32)> {
        let Source::Tables(Tables { by_passes, .. }) = &self.source else {
            return None;
        };
        Some((by_passes.residue(from, to)?, by_passes.period))
    }

    /// The paper's estimate towards `sink`, on the one lattice for which it holds.
    pub(crate) fn paper_estimate(&self, sink: ArcId) -> Option<HexEstimate<'_>> {
        match &self.source {
            Source::Formulas(formulas) => formulas.hex_estimate(sink),
            Source::Tables(..) => None,
        }
    }
}

impl Goal<'_> {
    #[inline]
    pub(crate) fn steps_from(&self, arc: ArcId) -> u32 {
        match &self.0 {
            GoalSource::Formula(goal) => goal.steps_from(arc),
            GoalSource::Landmarks(goal) => goal.steps_from(arc),
            GoalSource::Uneven(goal) => goal.steps_from(arc),
        }
    }
}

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
