//! A problem that has been checked against its mesh. Its graph is built, its devices are expanded,
//! and its pins are looked up.
//!
//! Begin with `Instance`, in this file, and then `schematic`, which is what the routers work on.
//! `build`, `pins` and `sizes` make the schematic, and `parts` cuts it into smaller schematics.
//! `ruler` defines the unit of length, and `wording` formats lengths for the user. `counts`
//! converts between lengths and numbers of waveguides. `shifter_map` knows which phase shifters the
//! chip has, and `heat_model` how they respond to drive.
//!
//! This folder may import from `devices`, and the folders that `problem` imports from.

mod build;
pub(super) mod counts;
pub(super) mod heat_model;
pub(super) mod loss_table;
pub(super) mod matches;
pub(super) mod nets;
mod parts;
pub(super) mod pins;
pub(super) mod ruler;
pub(super) mod schematic;
pub(super) mod shifter_map;
pub(super) mod sizes;
pub(super) mod wording;

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use self::heat_model::HeatModel;
use self::loss_table::{LossTable, decibels};
use self::nets::NetPins;
use self::pins::{PinChecker, PinRole};
use self::ruler::Ruler;
use self::schematic::{Anchor, Schematic, SplitterSpec, Sum};
use self::shifter_map::ShifterMap;
use self::sizes::{DeviceSize, Sizer};
use super::ids::PathId;
use super::losses::Objective;
use super::types::{GROUP_INDICES, Length, PHYSICAL, Problem};
use crate::mesh::{ArcId, Graph, Pin};
use crate::problem::devices::draft::{KeyPath, SchematicDraft};
use crate::support::error::{Error, Result};

/// A valid problem, ready to be routed any number of times.
#[derive(Debug, Clone)]
pub struct Instance {
    problem: Problem,
    /// The chip's graph, including the faults. It has the mesh's own lengths, before `ruler` is
    /// applied.
    unruled: Arc<Graph>,
    /// The chip's graph, including the faults. Its lengths are measured by `ruler`.
    graph: Arc<Graph>,
    pub(crate) ruler: Ruler,
    /// The loss of each coupler. It is `None` unless the problem has measured losses or minimises
    /// loss.
    pub(crate) losses: Option<Arc<LossTable>>,
    pub(crate) shifters: Arc<ShifterMap>,
    /// How the shifters respond to drive. It is `None` unless the problem has `heat`.
    pub(crate) heat: Option<Arc<HeatModel>>,
    pub(crate) schematic: Schematic,
    /// The schematic's nets, with every pin given as an arc. It is `None` if the router still has
    /// to choose a pin, or if the schematic has relations.
    pub(crate) fixed: Option<Vec<NetPins>>,
    /// For each net, the index of its device, if it belongs to one. Drains have no entry.
    pub(crate) devices: Vec<Option<usize>>,
    pub(crate) sizes: Vec<DeviceSize>,
    /// The phases that the problem and its devices ask for, in radians. Several entries for one
    /// path add up.
    pub(crate) phases: Vec<(PathId, f64)>,
}

/// Something whose length has bounds: a path, a relation, or the relations that define a device's
/// size.
#[derive(Clone)]
pub(crate) enum Bounded {
    Path(PathId),
    /// A range of indices into the schematic's relations. All relations in the range have the same
    /// bounds.
    Sums(Range<usize>),
}

impl Instance {
    /// Checks `problem` and builds its graph.
    pub fn new(problem: Problem) -> Result<Self> {
        Self::on(Graph::new(&problem.mesh)?.into(), problem)
    }

    /// Checks `problem`, and builds an instance from an existing graph. `intact` must be the graph
    /// of the problem's mesh, without faults.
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

    /// Applies `change` to a copy of the problem, and returns an instance of that copy. The new
    /// instance has the same graph and ruler as this one, so `change` must not modify the mesh or
    /// the faults.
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

    /// Checks another `problem` on this instance's graph. That problem must have the same mesh and
    /// faults as this instance.
    #[cfg(feature = "python")]
    pub(crate) fn sibling(&self, problem: Problem) -> Result<Self> {
        Self::checked(self.unruled.clone(), Some(self), problem)
    }

    /// Checks `problem` and picks its ruler. The new instance reuses the graph and the losses of
    /// `sibling` where possible.
    fn checked(unruled: Arc<Graph>, sibling: Option<&Self>, problem: Problem) -> Result<Self> {
        check_physics(&problem)?;
        let draft = build::draft(&problem)?;
        let ruler = Ruler::new(&unruled, &problem, &draft)?;
        Self::ruled(unruled, sibling, problem, &draft, ruler)
    }

    /// Builds the instance once its `ruler` is chosen.
    fn ruled(
        unruled: Arc<Graph>,
        sibling: Option<&Self>,
        problem: Problem,
        draft: &SchematicDraft,
        ruler: Ruler,
    ) -> Result<Self> {
        let graph = if let Some(sibling) = sibling.filter(|it| it.ruler == ruler) {
            sibling.graph.clone()
        } else if let Some(lengths) = ruler.lengths(&unruled) {
            Graph::clone(&unruled).with_lengths(&lengths).into()
        } else {
            unruled.clone()
        };
        let losses = losses(&graph, &problem, sibling)?;
        let shifters = Arc::new(ShifterMap::new(&graph, &problem)?);
        let heat = heat_model(&unruled, &shifters, &problem, sibling)?;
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
            shifters,
            heat,
            fixed: schematic.fixed_nets(),
            schematic,
            devices: draft.nets.iter().map(|net| net.device).collect(),
            sizes,
            phases: draft.phases.clone(),
        })
    }

    /// Returns a copy of the instance in which one length has new bounds. The copy is used to test
    /// a suggested change. Its `problem` field still has the old bounds. Returns `None` if
    /// `bounded` is a path and `most` is not a valid length.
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
                    (size.target, size.given) = (None, None);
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

    /// The graph of the problem's mesh, with the faults applied.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Returns whether the published strategies can route this instance. Those strategies cannot
    /// choose ports, couplers or sizes. Nor can they satisfy a relation, or a required step in
    /// length between paths. They can make only two choices: the drop coupler of a ring, and the
    /// arcs by which nets enter and leave a coupler.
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

    /// The arc on which light starts if `pin` is its source.
    pub(crate) fn source_arc(&self, pin: Pin) -> Result<ArcId> {
        let anchor =
            PinChecker::new(&self.graph).look_up(pin, PinRole::Source, KeyPath::new("", 0));
        anchor
            .map_err(|error| error.at(""))?
            .arc()
            .ok_or_else(|| Error::new("light cannot start at any port; name one"))
    }

    /// Parses a port or an arc as a user writes it for this chip.
    #[cfg(feature = "cli")]
    pub(crate) fn pin(&self, text: &str) -> Result<Pin> {
        if self.problem.mesh.is_lattice() {
            text.parse()
        } else {
            Ok(Pin::named(text))
        }
    }

    /// Adds up the losses of the couplers that `arcs` leave, in decibels. Returns `None` if the
    /// losses are unknown.
    pub(crate) fn loss_db_behind(&self, arcs: &[ArcId]) -> Option<f64> {
        match &self.losses {
            Some(losses) => Some(decibels(arcs.iter().map(|&arc| losses.behind(arc)).sum())),
            None => Some(self.problem.coupler_pass?.loss_db? * arcs.len() as f64),
        }
    }

    /// Returns warnings about the chip's layout, and about any assumptions that were made to
    /// compute delays and physical lengths.
    pub(crate) fn caveats(&self) -> Vec<String> {
        let mut caveats: Vec<_> = self.problem.layout_warnings().cloned().collect();
        caveats.extend(self.ruler.caveats(&self.graph, &self.problem));
        caveats
    }
}

/// Checks that the problem's delay, loss and group index are in range.
fn check_physics(problem: &Problem) -> Result<()> {
    let pass = problem.coupler_pass.unwrap_or_default();
    let check = |key, what, value: Option<f64>, range: RangeInclusive<f64>| {
        if value.is_some_and(|value| !range.contains(&value)) {
            let (least, most) = range.into_inner();
            return Err(Error::new(format!("write {what} from {least} to {most}")).at(key));
        }
        Ok(())
    };
    for value in [pass.delay_ps, pass.loss_db] {
        check("coupler_pass", "a delay and a loss", value, PHYSICAL)?;
    }
    check(
        "group_index",
        "a group index",
        problem.group_index,
        GROUP_INDICES,
    )
}

/// The table of losses, if `problem` needs a table. The table of `sibling` is reused if the two
/// problems have the same losses.
fn losses(
    graph: &Graph,
    problem: &Problem,
    sibling: Option<&Instance>,
) -> Result<Option<Arc<LossTable>>> {
    if problem.losses.is_empty() && problem.objective != Objective::Loss {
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

/// The model of the heat, if `problem` has any. The model of `sibling` is reused if the two
/// problems have the same heat and the same shifters.
fn heat_model(
    graph: &Arc<Graph>,
    shifters: &Arc<ShifterMap>,
    problem: &Problem,
    sibling: Option<&Instance>,
) -> Result<Option<Arc<HeatModel>>> {
    let Some(heat) = &problem.heat else {
        return Ok(None);
    };
    match sibling.filter(|it| it.shifters == *shifters && it.problem.heat == problem.heat) {
        Some(alike) => Ok(alike.heat.clone()),
        None => Ok(Some(
            HeatModel::new(graph.clone(), shifters.clone(), heat)?.into(),
        )),
    }
}
