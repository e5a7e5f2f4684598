//! What a search may know of a chip beyond its arcs. A lattice answers by formulas, and a netlist
//! from tables.

use std::ops::Range;
use std::sync::Arc;

use super::arc::{ArcId, Csr};
use super::lattice::{FormulaGoal, Formulas, HexEstimate, Tiles};
use super::netlist::{LandmarkGoal, Landmarks, Phases};
use super::spot::Spot;

/// Longer rings do not count as cells.
pub(crate) const LARGEST_RING: usize = 8;

#[derive(Debug, Clone)]
pub(crate) struct Lookahead {
    source: Source,
    /// The numbers of steps of all paths between two arcs differ by multiples of this.
    pub(crate) period: u32,
    /// The length of the ring round a typical cell: the one that light takes if every coupler is in
    /// bar.
    pub(crate) ring: u32,
    /// An arc near the middle of the chip.
    pub(crate) centre: ArcId,
}

#[derive(Debug, Clone)]
enum Source {
    Formulas(Formulas),
    Tables(Arc<Landmarks>, Arc<Phases>),
}

/// A lower bound on the number of steps to one arc.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a>(GoalSource<'a>);

#[derive(Clone, Copy)]
enum GoalSource<'a> {
    Formula(FormulaGoal<'a>),
    Landmarks(LandmarkGoal<'a>),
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
        let phases = Phases::new(csr);
        let period = phases.period;
        let centre = landmarks.centre;
        Self {
            source: Source::Tables(landmarks.into(), phases.into()),
            period,
            ring: commonest_ring(csr),
            centre,
        }
    }

    /// For the same chip with faults. The bounds still hold, and a broken loop-back may give the
    /// parity back.
    pub(super) fn with_faults(&self, csr: &Csr) -> Self {
        let Source::Tables(landmarks, _) = &self.source else {
            return self.clone();
        };
        let phases = Phases::new(csr);
        Self {
            period: phases.period,
            source: Source::Tables(landmarks.clone(), phases.into()),
            ..*self
        }
    }

    #[inline]
    pub(crate) fn goal(&self, arc: ArcId) -> Goal<'_> {
        Goal(match &self.source {
            Source::Formulas(formulas) => GoalSource::Formula(formulas.goal(arc)),
            Source::Tables(landmarks, _) => GoalSource::Landmarks(landmarks.goal(arc)),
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
            Source::Tables(landmarks, _) => landmarks.spot(arc),
        }
    }

    pub(crate) fn reach(&self, from: ArcId, to: ArcId) -> Reach {
        match &self.source {
            Source::Formulas(formulas) => formulas
                .residue(from, to)
                .map_or(Reach::WrongSense, Reach::Residue),
            Source::Tables(_, phases) => phases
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
