//! A problem checked against its mesh, with its graph built, its devices spelt out and its pins
//! looked up.
//!
//! May use: `devices`, `solution`, and what `problem` may use.

mod build;
pub(super) mod loss_table;
pub(super) mod matches;
pub(super) mod nets;
pub(super) mod pins;
pub(super) mod ruler;
pub(super) mod schematic;
pub(super) mod sizes;

use std::ops::Range;
use std::sync::Arc;

use self::loss_table::{LossTable, decibels};
use self::nets::NetPins;
use self::pins::{PinChecker, Role};
use self::ruler::Ruler;
use self::schematic::{Anchor, PathId, Schematic, SplitterSpec, Sum};
use self::sizes::{DeviceSize, Sizer};
use super::losses::Objective;
use super::solution::Solution;
use super::types::{GROUP_INDICES, Length, PHYSICAL, Problem};
use crate::mesh::{ArcId, Graph, Pin};
use crate::problem::devices::draft::{Draft, Place};
#[cfg(feature = "cli")]
use crate::problem::devices::target::Quantity;
use crate::support::error::{Error, Result};

/// A valid problem, ready to be routed any number of times.
#[derive(Debug, Clone)]
pub struct Instance {
    problem: Problem,
    /// With the lengths that the netlist gives, and with those of `ruler`.
    unruled: Arc<Graph>,
    graph: Arc<Graph>,
    pub(crate) ruler: Ruler,
    /// If couplers have losses of their own, or loss is the objective.
    pub(crate) losses: Option<Arc<LossTable>>,
    pub(crate) schematic: Schematic,
    /// The same nets, if nothing is left to place and no lengths are related.
    pub(crate) fixed: Option<Vec<NetPins>>,
    /// For each net that is no drain, the device that it belongs to.
    pub(crate) devices: Vec<Option<usize>>,
    pub(crate) sizes: Vec<DeviceSize>,
    /// The phases that the problem and its devices ask for. Those of one path add up.
    pub(crate) phases: Vec<(PathId, f64)>,
}

/// What a length is of.
#[derive(Clone)]
pub(crate) enum Bounded {
    Path(PathId),
    /// These relations, which all have the same bounds.
    Sums(Range<usize>),
}

impl Instance {
    /// Checks `problem` and builds its graph.
    pub fn new(problem: Problem) -> Result<Self> {
        Self::on(Graph::new(&problem.mesh)?.into(), problem)
    }

    /// Checks `problem`, whose mesh has the graph `intact`.
    pub(crate) fn on(intact: Arc<Graph>, problem: Problem) -> Result<Self> {
        let faults = problem
            .faults
            .iter()
            .map(|fault| (fault.coupler, fault.state));
        let graph = if problem.faults.is_empty() {
            intact
        } else {
            intact.with_faults(faults)?.into()
        };
        Self::checked(graph, None, problem)
    }

    /// Another problem on the same chip, faults and all, whose lengths count the same.
    pub(crate) fn changed(&self, change: impl FnOnce(&mut Problem)) -> Result<Self> {
        let mut problem = self.problem.clone();
        change(&mut problem);
        let draft = build::draft(&problem)?;
        Self::ruled(
            self.unruled.clone(),
            Some(self),
            problem,
            &draft,
            self.ruler,
        )
    }

    /// Checks `problem`, which must have the mesh and the faults of this one.
    #[cfg(feature = "python")]
    pub(crate) fn sibling(&self, problem: Problem) -> Result<Self> {
        Self::checked(self.unruled.clone(), Some(self), problem)
    }

    /// It shares what it can with its `sibling`.
    fn checked(unruled: Arc<Graph>, sibling: Option<&Self>, problem: Problem) -> Result<Self> {
        check_physics(&problem)?;
        let draft = build::draft(&problem)?;
        let ruler = Ruler::new(&unruled, &problem, &draft)?;
        Self::ruled(unruled, sibling, problem, &draft, ruler)
    }

    fn ruled(
        unruled: Arc<Graph>,
        sibling: Option<&Self>,
        problem: Problem,
        draft: &Draft,
        ruler: Ruler,
    ) -> Result<Self> {
        let with_lengths = |lengths: Vec<u32>| Graph::clone(&unruled).with_lengths(&lengths).into();
        let graph = match sibling.filter(|it| it.ruler == ruler) {
            Some(sibling) => sibling.graph.clone(),
            None => ruler
                .lengths(&unruled)
                .map_or(unruled.clone(), with_lengths),
        };
        let losses = losses(&graph, &problem, sibling)?;
        let mut schematic = build::schematic(&graph, &problem, draft)?;
        let mut sizer = Sizer {
            graph: &graph,
            ruler,
            schematic: &mut schematic,
        };
        let sizes = sizer.add_all(&problem, draft)?;
        Ok(Self {
            problem,
            unruled,
            graph,
            ruler,
            losses,
            fixed: schematic.fixed_nets(),
            schematic,
            devices: draft.nets.iter().map(|net| net.device).collect(),
            sizes,
            phases: draft.phases.clone(),
        })
    }

    /// The same with other bounds on one length, for advice. Its `problem` still has the old ones.
    /// `None` if it can have none of them.
    pub(crate) fn with_bounds(&self, bounded: &Bounded, least: i64, most: i64) -> Option<Self> {
        let mut changed = self.clone();
        match bounded.clone() {
            Bounded::Path((net, sink)) => {
                changed.schematic.nets[net].sinks[sink].length = Some(Length {
                    least: least.max(0) as u32,
                    most: most.try_into().ok()?,
                });
                changed.fixed = changed.schematic.fixed_nets();
            }
            Bounded::Sums(sums) => {
                for sum in &mut changed.schematic.relations[sums.clone()] {
                    (sum.least, sum.most) = (least, most);
                }
                for size in changed.sizes.iter_mut().filter(|size| size.sums == sums) {
                    size.target = None;
                    let middle = least.midpoint(most);
                    size.matching = size.matching.map(|rule| rule.for_target_at(middle));
                }
            }
        }
        Some(changed)
    }

    /// The problem as it was given.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The graph of its mesh, with its faults.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Whether all that is left to choose is how its nets meet their couplers, and where a ring has
    /// its drop coupler.
    pub(crate) fn suits_published(&self) -> bool {
        let is_given =
            |splitter: &SplitterSpec| splitter.at.is_some() || self.problem.is_of_first_release();
        let has_open_port = self
            .schematic
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .any(|pin| pin == Anchor::AnyPort);
        let has_open_lengths = !self.problem.relations.is_empty()
            || self.sizes.iter().any(|size| size.target.is_some());
        let has_open_step = self
            .schematic
            .relations
            .iter()
            .flat_map(Sum::paths)
            .any(|(net, _)| self.schematic.nets[net].fixed().is_some());
        self.schematic.splitters.iter().all(is_given)
            && !(has_open_port || has_open_lengths || has_open_step)
    }

    /// Whether the first release may have written `solution`. That listed no splitters.
    pub(super) fn may_be_of_first_release(&self, solution: &Solution) -> bool {
        solution.splitters.is_empty() && self.problem.is_of_first_release()
    }

    /// The arc on which light starts at `pin`.
    pub(crate) fn source_arc(&self, pin: Pin) -> Result<ArcId> {
        let anchor = PinChecker::new(&self.graph).look_up(pin, Role::Source, Place::new("", 0));
        anchor
            .map_err(|error| error.at(""))?
            .arc()
            .ok_or_else(|| Error::new("light cannot start at any port; name one"))
    }

    /// A port or an arc, as a user writes it for this chip.
    #[cfg(feature = "cli")]
    pub(crate) fn pin(&self, text: &str) -> Result<Pin> {
        if self.problem.mesh.is_lattice() {
            text.parse()
        } else {
            Ok(Pin::named(text))
        }
    }

    /// The losses, if they are what the router must keep low.
    pub(crate) fn losses_to_lower(&self) -> Option<&LossTable> {
        self.losses
            .as_deref()
            .filter(|_| self.problem.objective == Objective::Loss)
    }

    /// The loss of the couplers that `arcs` leave, if it is known.
    pub(crate) fn loss_db_behind(&self, arcs: &[ArcId]) -> Option<f64> {
        match &self.losses {
            Some(losses) => Some(decibels(arcs.iter().map(|&arc| losses.behind(arc)).sum())),
            None => Some(self.problem.coupler_pass?.loss_db? * arcs.len() as f64),
        }
    }

    /// What is doubtful in its layout, and what its delays and micrometres rest on.
    pub(crate) fn caveats(&self) -> Vec<String> {
        let mut caveats: Vec<_> = self.problem.layout_warnings().cloned().collect();
        caveats.extend(self.ruler.caveats(&self.graph, &self.problem));
        caveats
    }

    /// A length of the path, for people.
    pub(crate) fn written_for_path(&self, path: PathId, length: i64) -> String {
        self.ruler
            .written(length, self.schematic.spare_passes(&self.graph, path))
    }

    /// The length of `arcs`, in micrometres unless the problem counts whole units.
    pub(crate) fn written_for_arcs(&self, arcs: &[ArcId]) -> String {
        match self.ruler.unit {
            Some(_) => format!("{} µm", self.ruler.extra_over(&self.graph, arcs)),
            None => self.graph.path_length(arcs).to_string(),
        }
    }

    /// A wire length with its name, for people. With a ruler of picoseconds, it is a delay.
    #[cfg(feature = "cli")]
    pub(crate) fn written_wire(&self, length: u64) -> String {
        let amount = self.ruler.written(length as i64, 0);
        match self.ruler.unit {
            Some((Quantity::DelayPs, _)) => format!("wire with a delay of {amount}"),
            _ => format!("wire length {amount}"),
        }
    }

    /// A length of the sum, for people.
    pub(crate) fn written_for_sum(&self, sum: &Sum, length: i64) -> String {
        self.ruler
            .written(length, self.schematic.spare_passes_of(&self.graph, sum))
    }

    /// A relation for a message.
    pub(crate) fn wording(&self, sum: &Sum) -> String {
        self.schematic
            .wording(sum, |length| self.written_for_sum(sum, length))
    }
}

fn check_physics(problem: &Problem) -> Result<()> {
    let pass = problem.coupler_pass.unwrap_or_default();
    let figures = [
        (
            "coupler_pass",
            "a delay and a loss",
            pass.delay_ps,
            PHYSICAL,
        ),
        ("coupler_pass", "a delay and a loss", pass.loss_db, PHYSICAL),
        (
            "group_index",
            "a group index",
            problem.group_index,
            GROUP_INDICES,
        ),
    ];
    for (key, what, value, range) in figures {
        if value.is_some_and(|value| !range.contains(&value)) {
            let (least, most) = range.into_inner();
            return Err(Error::new(format!("write {what} from {least} to {most}")).at(key));
        }
    }
    Ok(())
}

fn losses(
    graph: &Graph,
    problem: &Problem,
    sibling: Option<&Instance>,
) -> Result<Option<Arc<LossTable>>> {
    if problem.losses.is_empty() && problem.objective == Objective::Wire {
        return Ok(None);
    }
    let is_alike = |it: &&Instance| {
        problem.losses == it.problem.losses && problem.coupler_pass == it.problem.coupler_pass
    };
    if let Some(known) = sibling.filter(is_alike).and_then(|it| it.losses.clone()) {
        return Ok(Some(known));
    }
    let usual_db = problem.coupler_pass.and_then(|it| it.loss_db);
    Ok(Some(
        LossTable::new(graph, &problem.losses, usual_db)?.into(),
    ))
}
