//! The cost that the stages of this folder lower: the loss, or the leakage.

use super::sharing::Sharing;
use crate::meander::prove::{least_passes, plain_bound};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Instance, LossTable, Objective, Paths, Schematic};

/// What a routing costs, as one whole number.
#[derive(Clone)]
pub(crate) enum Cost<'a> {
    /// The sum of the losses of all paths.
    Loss(&'a LossTable),
    /// The wire length, plus a penalty for each shared coupler.
    Leakage(Sharing),
}

impl<'a> Cost<'a> {
    /// The cost that `instance` asks to lower. It is `None` for the objective `wire`.
    pub(crate) fn of(instance: &'a Instance) -> Option<Self> {
        match instance.problem().objective {
            Objective::Wire => None,
            Objective::Loss => instance.losses.as_deref().map(Self::Loss),
            Objective::Leakage => Some(Self::Leakage(Sharing::new(instance.graph()))),
        }
    }

    /// The cost of further paths on a chip where the paths of `nets` stay in place. Drains are
    /// skipped.
    pub(crate) fn beside(
        &self,
        schematic: &Schematic,
        routing: &[Paths],
        nets: impl IntoIterator<Item = usize>,
    ) -> Self {
        let mut cost = self.clone();
        let nets = nets
            .into_iter()
            .filter(|&net| !schematic.nets[net].is_drain());
        for path in nets.flat_map(|net| &routing[net]) {
            cost.set_standing(path, true);
        }
        cost
    }

    /// Records that `path` stands on the chip, or that it has been taken off.
    pub(super) fn set_standing(&mut self, path: &[ArcId], is_standing: bool) {
        if let Self::Leakage(sharing) = self {
            sharing.set_standing(path, is_standing);
        }
    }

    /// The cost of a shared coupler, or `None` if couplers may be shared for nothing.
    #[inline]
    pub(super) fn penalty(&self) -> Option<u64> {
        match self {
            Self::Loss(_) => None,
            Self::Leakage(sharing) => Some(sharing.penalty),
        }
    }

    /// The cost of starting a path on `arc`.
    pub(super) fn of_start(&self, graph: &Graph, arc: ArcId) -> u64 {
        match self {
            Self::Loss(_) => 0,
            Self::Leakage(_) => graph.length(arc).into(),
        }
    }

    /// The cost of passing a coupler on to `arc`.
    #[inline]
    pub(super) fn of_step(&self, graph: &Graph, arc: ArcId) -> u64 {
        match self {
            Self::Loss(losses) => losses.behind(arc),
            Self::Leakage(sharing) => {
                let is_shared = sharing.is_passed_ahead(graph, arc.opposite());
                u64::from(graph.length(arc)) + u64::from(is_shared) * sharing.penalty
            }
        }
    }

    /// The cost of the start and the steps of `path`. This leaves out the couplers that the path
    /// shares with itself, or with other paths that do not stand.
    pub(super) fn along(&self, graph: &Graph, path: &[ArcId]) -> u64 {
        let steps = path[1..].iter().map(|&arc| self.of_step(graph, arc));
        self.of_start(graph, path[0]) + steps.sum::<u64>()
    }

    /// The penalties for the couplers that `paths` share with each other, or each with itself.
    pub(super) fn among(&self, graph: &Graph, paths: &[impl AsRef<[ArcId]>]) -> u64 {
        match self {
            Self::Loss(_) => 0,
            Self::Leakage(sharing) => sharing.among(graph, paths.iter().map(AsRef::as_ref)),
        }
    }

    /// The whole cost of `routing`. None of its paths may be recorded as standing.
    pub(crate) fn total(&self, graph: &Graph, schematic: &Schematic, routing: &[Paths]) -> u64 {
        match self {
            Self::Loss(losses) => losses.total(schematic, routing),
            Self::Leakage(sharing) => {
                schematic.wire_length(graph, routing) + sharing.total(graph, schematic, routing)
            }
        }
    }

    /// A lower bound on the cost of every routing of `schematic`.
    pub(crate) fn plain_bound(&self, graph: &Graph, schematic: &Schematic) -> u64 {
        match self {
            Self::Loss(losses) => least_passes(graph, schematic) * losses.least,
            Self::Leakage(_) => plain_bound(graph, schematic),
        }
    }

    /// A lower bound on the cost of `count` steps in a row.
    #[inline]
    pub(super) fn least_of_steps(&self, graph: &Graph, count: u32) -> u64 {
        match self {
            Self::Loss(losses) => losses.least.saturating_mul(count.into()),
            // The last step may lead on to a port, which has no length.
            Self::Leakage(_) => {
                u64::from(graph.steps.shortest) * u64::from(count.saturating_sub(1))
            }
        }
    }

    /// An upper bound on the length of a path that costs less than `ceiling`.
    pub(super) fn longest_below(&self, graph: &Graph, ceiling: u64) -> u64 {
        match self {
            // Every arc after the first adds at least the chip's lowest loss.
            Self::Loss(losses) => {
                let passes = ceiling.checked_div(losses.least);
                let arcs = passes.map_or(u64::MAX, |passes| passes + 1);
                arcs.saturating_mul(graph.steps.longest_of_all.into())
            }
            Self::Leakage(_) => ceiling,
        }
    }
}
