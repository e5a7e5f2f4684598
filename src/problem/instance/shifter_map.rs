//! The phase shifters that a chip has, looked up on its graph.

use std::sync::LazyLock;

use crate::mesh::{ArcId, ArcName, Graph, Heaters, Pin, Selection, ShifterPlaces};
use crate::problem::heat::{ARM_CURE, Shifter};
use crate::problem::shifters::Shifters;
use crate::problem::types::Problem;
use crate::support::error::{Error, Result};
use crate::support::hash::{IntMap, IntSet};
use crate::support::text::plain;

/// A shifter, identified by its place in the graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum ShifterId {
    /// The heater on one arm of the coupler with this key.
    Heater { coupler: ArcId, arm: u8 },
    /// The shifter on a waveguide, given by the lower of the waveguide's two arcs.
    Waveguide(ArcId),
}

/// Says which heaters each coupler has, and which waveguides have a shifter.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ShifterMap {
    usual_heaters: Heaters,
    /// The couplers whose heaters are not the usual ones, by their keys.
    other_heaters: IntMap<ArcId, Heaters>,
    /// The waveguides between couplers that have a shifter.
    inner: Chosen,
    leads: Chosen,
}

/// A set of waveguides.
#[derive(Debug, Clone, PartialEq)]
enum Chosen {
    All,
    Only(IntSet<usize>),
}

impl ShifterId {
    /// The shifter on the waveguide of `arc`.
    pub(crate) fn on(arc: ArcId) -> Self {
        Self::Waveguide(arc.min(arc.opposite()))
    }

    /// Looks up the place of `shifter`. The chip need not have a shifter in that place.
    pub(crate) fn of(graph: &Graph, shifter: Shifter) -> Result<Self> {
        match shifter {
            Shifter::Heater { arm: 2.., .. } => Err(Error::new(ARM_CURE)),
            Shifter::Heater { coupler, arm } => Ok(Self::Heater {
                coupler: graph.key_of(coupler)?,
                arm,
            }),
            Shifter::Waveguide { arc } => Ok(Self::on(waveguide_called(graph, arc)?)),
        }
    }

    pub(crate) fn name(self, graph: &Graph) -> Shifter {
        match self {
            Self::Heater { coupler, arm } => Shifter::Heater {
                coupler: (graph.naming.coupler_ahead(coupler)).expect("a key enters its coupler"),
                arm,
            },
            Self::Waveguide(arc) => Shifter::Waveguide {
                arc: graph.name(arc),
            },
        }
    }

    /// The key of the coupler, if this is a heater.
    pub(crate) fn coupler(self) -> Option<ArcId> {
        match self {
            Self::Heater { coupler, .. } => Some(coupler),
            Self::Waveguide(_) => None,
        }
    }

    /// Whether this is a heater of a faulty coupler. Such a heater does nothing.
    pub(crate) fn is_broken(self, graph: &Graph) -> bool {
        self.coupler()
            .is_some_and(|it| graph.fault_ahead(it).is_some())
    }
}

/// An arc of the waveguide called `name`. A lattice's lead may be named by its port, such as `P3`.
fn waveguide_called(graph: &Graph, name: ArcName) -> Result<ArcId> {
    let as_port = || match name.to_string().parse() {
        Ok(Pin::Port(number)) if !graph.cells().is_empty() => {
            graph.ports().get(number as usize).copied()
        }
        _ => None,
    };
    graph.arc(name).or_else(as_port).ok_or_else(|| {
        let name = plain(&name.to_string());
        Error::new(format!(
            "the mesh has no arc or port {name}; `lmroute mesh` shows their names"
        ))
    })
}

impl ShifterMap {
    /// The map of a chip that has the same shifters everywhere.
    pub(crate) fn uniform(shifters: Shifters) -> &'static Self {
        static WAVEGUIDES: LazyLock<ShifterMap> = LazyLock::new(|| ShifterMap {
            inner: Chosen::All,
            ..ShifterMap::empty()
        });
        static COUPLERS: LazyLock<ShifterMap> = LazyLock::new(|| ShifterMap {
            usual_heaters: Heaters::Both,
            ..ShifterMap::empty()
        });
        match shifters {
            Shifters::Waveguides => &WAVEGUIDES,
            Shifters::Couplers => &COUPLERS,
        }
    }

    fn empty() -> Self {
        Self {
            usual_heaters: Heaters::None,
            other_heaters: IntMap::default(),
            inner: Chosen::Only(IntSet::default()),
            leads: Chosen::Only(IntSet::default()),
        }
    }

    /// The shifters of the chip of `problem`. What the problem declares part by part overrides what
    /// the layout draws, and what the layout draws overrides the problem's `shifters`.
    pub(super) fn new(graph: &Graph, problem: &Problem) -> Result<Self> {
        let placed = |error: Error| error.at("shifters");
        let mut map = match (&problem.shifter_places, problem.shifters) {
            (None, shifters) => Self::uniform(shifters).clone(),
            (Some(_), Shifters::Waveguides) => Self::empty(),
            (Some(_), Shifters::Couplers) => {
                let message = "both `shifters` and `shifter_places` are set; keep one";
                return Err(placed(Error::new(message)));
            }
        };
        let drawn = problem.mesh.shifters().into_iter();
        for places in drawn.chain(&problem.shifter_places) {
            map.amend(graph, places).map_err(placed)?;
        }
        Ok(map)
    }

    /// Adopts all that `places` states.
    fn amend(&mut self, graph: &Graph, places: &ShifterPlaces) -> Result<()> {
        if let Some(heaters) = places.heaters {
            self.usual_heaters = heaters;
            self.other_heaters.clear();
        }
        let mut listed = IntMap::default();
        for &(coupler, heaters) in &places.couplers {
            let earlier = listed.insert(graph.key_of(coupler)?, heaters);
            if earlier.is_some_and(|earlier| earlier != heaters) {
                let coupler = plain(&coupler.to_string());
                let message = format!("coupler {coupler} is listed in two ways; keep one");
                return Err(Error::new(message));
            }
        }
        self.other_heaters.extend(listed);
        if let Some(selection) = &places.waveguides {
            self.inner = Chosen::new(graph, selection, false)?;
        }
        if let Some(selection) = &places.leads {
            self.leads = Chosen::new(graph, selection, true)?;
        }
        Ok(())
    }

    /// The heaters that the coupler with the key `coupler` was built with, even if it is faulty.
    pub(crate) fn heaters(&self, coupler: ArcId) -> Heaters {
        let listed = self.other_heaters.get(&coupler);
        listed.copied().unwrap_or(self.usual_heaters)
    }

    /// Whether any coupler has a heater.
    pub(crate) fn has_heaters(&self) -> bool {
        let mut all = self.other_heaters.values().chain([&self.usual_heaters]);
        all.any(|&heaters| heaters != Heaters::None)
    }

    /// Whether any waveguide or lead has a shifter.
    pub(crate) fn has_waveguide_shifters(&self) -> bool {
        !(self.inner.is_empty() && self.leads.is_empty())
    }

    /// Whether the chip was built with `shifter`, even if the shifter is broken.
    pub(crate) fn has(&self, graph: &Graph, shifter: ShifterId) -> bool {
        match shifter {
            ShifterId::Heater { coupler, arm } => self.heaters(coupler).arms().contains(&arm),
            ShifterId::Waveguide(arc) if graph.is_port(arc) => self.leads.contains(arc),
            ShifterId::Waveguide(arc) => self.inner.contains(arc),
        }
    }

    /// Looks up `shifter`, and fails if the chip was not built with it.
    pub(crate) fn find(&self, graph: &Graph, shifter: Shifter) -> Result<ShifterId> {
        let id = ShifterId::of(graph, shifter)?;
        if self.has(graph, id) {
            return Ok(id);
        }
        Err(Error::new(plain(&format!(
            "the chip lacks {shifter}; check the name, or declare the shifter under `shifters`"
        ))))
    }

    /// Whether the coupler with the key `coupler` has a heater that works.
    pub(crate) fn is_heated(&self, graph: &Graph, coupler: ArcId) -> bool {
        self.working_heaters(graph, coupler).next().is_some()
    }

    /// The working heaters of the coupler with the key `coupler`.
    pub(crate) fn working_heaters(
        &self,
        graph: &Graph,
        coupler: ArcId,
    ) -> impl Iterator<Item = ShifterId> {
        let arms = self.heaters(coupler).arms().iter();
        arms.map(move |&arm| ShifterId::Heater { coupler, arm })
            .filter(|heater| !heater.is_broken(graph))
    }
}

impl Chosen {
    /// Looks up `selection`, which must name only leads if `of_leads` is true, and otherwise only
    /// waveguides between couplers.
    fn new(graph: &Graph, selection: &Selection, of_leads: bool) -> Result<Self> {
        let Selection::Only(names) = selection else {
            return Ok(Self::All);
        };
        let waveguide = |&name: &ArcName| {
            let arc = waveguide_called(graph, name)?;
            let fault = match (graph.is_port(arc), of_leads) {
                (true, false) => "is a lead; list it under `leads`",
                (false, true) => "lies between couplers; list it under `waveguides`",
                _ => return Ok(arc.waveguide()),
            };
            Err(Error::new(plain(&format!("{name} {fault}"))))
        };
        let waveguides = names.iter().map(waveguide);
        waveguides.collect::<Result<_>>().map(Self::Only)
    }

    fn contains(&self, arc: ArcId) -> bool {
        match self {
            Self::All => true,
            Self::Only(waveguides) => waveguides.contains(&arc.waveguide()),
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::Only(waveguides) if waveguides.is_empty())
    }
}
