//! What a chip is set to now: by an earlier solution, or by a table of coupler states from any
//! tool.

use super::solution::{CouplerSetting, CouplerState, Drain, RoutedNet, Solution, Status};
use crate::mesh::{ArcId, CouplerName, Graph};
use crate::problem::phases::{HEATER_ERROR, Optics, crossing_share};
use crate::problem::read::coupler_table::Origin;
use crate::problem::shifters::{PhaseSetting, Shifters};
use crate::support::error::{Error, Result};
use crate::support::hash::{IntMap, IntSet};
#[cfg(feature = "cli")]
use crate::support::input::quoted;
use crate::support::text::plain;

/// Tables round their ratios.
const RATIO_ERROR: f64 = 5e-7;
/// A coupler that was read back this near to bar or cross counts as that, for a route that stays
/// put.
pub(crate) const LEAK: f64 = 0.01;
pub(crate) const WANTED: &str = "bar, cross, or the share of the power that crosses, from 0 to 1";

/// The settings of a chip's couplers, and the routes behind them if those are known.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ChipState {
    pub(crate) name: String,
    /// Each coupler that is set, with the share of the power that crosses.
    pub(crate) ratios: Vec<(CouplerName, f64, Origin)>,
    pub(crate) heaters: Vec<(CouplerName, [f64; 2], Origin)>,
    /// The shifters on the waveguides, if it says anything of them.
    pub(crate) phases: Option<Vec<(PhaseSetting, Origin)>>,
    pub(crate) nets: Vec<RoutedNet>,
    pub(crate) drains: Vec<Drain>,
    /// The ratio of the couplers that are not listed.
    idle: Option<f64>,
    file: Option<String>,
    /// Whether it is from a solution that has no routing.
    is_void: bool,
    /// A warning that this may not be the state that the user meant for the problem, or not all of it.
    pub(crate) doubt: Option<String>,
}

/// The share of the power that crosses each coupler that is set, by the coupler's key.
pub(crate) type Ratios = IntMap<ArcId, f64>;

/// A problem's name without its letter case and its spaces, which editing a table easily changes.
pub(crate) fn folded(name: &str) -> String {
    name.to_lowercase().split_whitespace().collect()
}

impl From<&Solution> for ChipState {
    fn from(solution: &Solution) -> Self {
        let ratios = solution
            .couplers
            .iter()
            .map(|setting| (setting.coupler, setting.ratio));
        let name = solution.name.clone();
        let nets = solution.nets.clone();
        let drains = solution.drains.clone();
        let heated = |it: &CouplerSetting| Some((it.coupler, it.heaters?, Origin::default()));
        let shifted = |&it: &PhaseSetting| (it, Origin::default());
        Self {
            name,
            heaters: solution.couplers.iter().filter_map(heated).collect(),
            phases: solution
                .phases
                .as_ref()
                .map(|all| all.iter().map(shifted).collect()),
            nets,
            drains,
            is_void: solution.status != Status::Routed,
            ..Self::from_ratios(ratios)
        }
    }
}

impl ChipState {
    /// Couplers with the share of the power that crosses each: 0 for bar, 1 for cross.
    pub fn from_ratios(ratios: impl IntoIterator<Item = (CouplerName, f64)>) -> Self {
        let ratios = ratios
            .into_iter()
            .map(|(coupler, ratio)| (coupler, ratio, Origin::default()))
            .collect();
        Self {
            ratios,
            ..Self::default()
        }
    }

    /// The same, with every coupler that it does not list in cross, or else in bar.
    #[must_use]
    pub fn with_idle(self, is_cross: bool) -> Self {
        Self {
            idle: Some(u8::from(is_cross).into()),
            ..self
        }
    }

    /// The name of the problem that it was saved for; it may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub(crate) fn read_from(self, file: &str) -> Self {
        Self {
            file: Some(file.into()),
            ..self
        }
    }

    /// The one of `states` for problem `index` of `count`: the only one, that of its name, or that
    /// in its place.
    #[cfg(feature = "cli")]
    pub(crate) fn for_problem(
        states: &[Self],
        name: &str,
        index: usize,
        count: usize,
    ) -> Result<Self> {
        let in_place = states.get(index).filter(|_| states.len() == count);
        let candidates = || in_place.into_iter().chain(states);
        let named = || {
            let exactly = candidates().find(|state| state.name == name);
            exactly.or_else(|| candidates().find(|state| folded(&state.name) == folded(name)))
        };
        let chosen = states
            .first()
            .filter(|_| states.len() == 1)
            .or_else(named)
            .or(in_place)
            .ok_or_else(|| {
                let message = format!(
                    "it is for {} problems, and none is {}; keep only one",
                    states.len(),
                    quoted(name)
                );
                states
                    .iter()
                    .filter_map(|state| state.file.as_ref())
                    .fold(Error::new(message), Error::in_file)
            })?;
        let is_of_a_table = chosen.nets.is_empty() && !chosen.is_void;
        let has_unused_rows = is_of_a_table && states.len() > count;
        let is_by_place = states.len() > 1 && named().is_none() && !chosen.name.is_empty();
        let doubt = if is_by_place {
            let [own, other] = [name, &chosen.name].map(quoted);
            Some(format!(
                "no earlier routing is called {own}, so it was given the one in its place, {other}"
            ))
        } else {
            has_unused_rows.then(|| chosen.share_of(states))
        };
        Ok(Self {
            doubt,
            ..chosen.clone()
        })
    }

    /// Words for how many of the settings in `states` it has. The others may be meant for it too,
    /// under a mistyped name.
    #[cfg(feature = "cli")]
    fn share_of(&self, states: &[Self]) -> String {
        let file = self.file.as_deref().unwrap_or("the table");
        let problems = states.len();
        let all: usize = states.iter().map(|state| state.ratios.len()).sum();
        let (used, name) = (self.ratios.len(), quoted(&self.name));
        format!("{file} is for {problems} problems; {name} has only {used} of its {all} settings")
    }

    fn place(&self, error: Error, origin: &Origin) -> Error {
        self.file
            .iter()
            .fold(origin.place(error, "couplers"), Error::in_file)
    }

    /// An empty chip must not be assumed in place of one whose last routing failed.
    pub(crate) fn check_routed(&self) -> Result<()> {
        let error = || {
            Error::new(
                "that solution is not routed, so it sets no coupler; give the last one that was",
            )
        };
        if self.is_void {
            Err(self.file.iter().fold(error(), Error::in_file))
        } else {
            Ok(())
        }
    }

    /// The settings among `wanted` that the chip does not have yet, each with whether it has another.
    /// It fails if the chip lacks a coupler that is listed here.
    ///
    /// A stuck coupler counts like any other, so that it has its setting once it is repaired. One that
    /// was read back may leak a little, unless its key is among the `newly_passed`.
    pub(crate) fn differing(
        &self,
        graph: &Graph,
        wanted: &[CouplerSetting],
        newly_passed: &IntSet<ArcId>,
    ) -> Result<Vec<(CouplerSetting, bool)>> {
        let places: IntMap<_, _> = wanted.iter().map(|it| it.coupler).zip(0..).collect();
        let mut present = vec![self.idle; wanted.len()];
        for (coupler, ratio, origin) in &self.ratios {
            if !places.contains_key(coupler) {
                graph
                    .entries(*coupler)
                    .map_err(|error| self.place(error, origin))?;
            }
            if let Some(&place) = places
                .get(coupler)
                .or_else(|| places.get(&graph.coupler_name(*coupler)))
            {
                present[place] = Some(*ratio);
            }
        }
        let differs = |&(it, present): &(&CouplerSetting, Option<f64>)| {
            let may_leak = self.nets.is_empty()
                && it.state != CouplerState::Partial
                && (graph.key_of(it.coupler)).is_ok_and(|key| !newly_passed.contains(&key));
            let error = if may_leak { LEAK } else { RATIO_ERROR };
            present.is_none_or(|ratio| (ratio - it.ratio).abs() > error)
        };
        Ok(wanted
            .iter()
            .zip(present)
            .filter(differs)
            .map(|(it, present)| (*it, present.is_some()))
            .collect())
    }

    /// The settings, checked against the chip.
    pub(crate) fn ratios(&self, graph: &Graph) -> Result<Ratios> {
        self.check_routed()?;
        let mut ratios = Ratios::with_capacity_and_hasher(self.ratios.len(), Default::default());
        for (coupler, ratio, origin) in &self.ratios {
            let placed = |error| self.place(error, origin);
            let key = graph.key_of(*coupler).map_err(placed)?;
            let name = || plain(&graph.coupler_name(*coupler).to_string());
            if !(0.0..=1.0).contains(ratio) {
                return Err(placed(Error::new(format!(
                    "coupler {} has the ratio {ratio}; write {WANTED}",
                    name()
                ))));
            } else if ratios
                .insert(key, *ratio)
                .is_some_and(|other| other != *ratio)
            {
                return Err(placed(Error::new(format!(
                    "coupler {} is set in two ways; keep one",
                    name()
                ))));
            }
        }
        if let Some(idle) = self.idle {
            graph
                .arcs()
                .filter_map(|arc| graph.coupler_key(arc))
                .for_each(|key| _ = ratios.entry(key).or_insert(idle));
        }
        Ok(ratios)
    }

    /// Whether it says anything of phases.
    pub(crate) fn has_phases(&self) -> bool {
        self.phases.is_some() || !self.heaters.is_empty()
    }

    /// The shifters on waveguides that it lists.
    pub(crate) fn shifters(&self) -> impl Iterator<Item = PhaseSetting> {
        self.phases.iter().flatten().map(|&(setting, _)| setting)
    }

    /// What is taken for the phases that it lacks, if that may matter.
    #[cfg(feature = "cli")]
    pub(crate) fn assumed_phases(&self, graph: &Graph) -> Option<String> {
        let mut couplers = self.ratios.iter();
        if !self.has_phases() {
            let columns = "arc and phase_rad, or heater0_rad and heater1_rad";
            return couplers.any(|&(_, ratio, _)| 0.0 < ratio && ratio < 1.0).then(|| {
                format!("the settings give no phases, so all are taken as 0; a table has them under {columns}")
            });
        }
        let heated: IntSet<_> = self.heaters.iter().map(|&(coupler, ..)| coupler).collect();
        let is_blank = |coupler| !heated.contains(&coupler) && graph.fault(coupler).is_none();
        let (coupler, ..) = couplers.find(|it| !heated.is_empty() && is_blank(it.0))?;
        Some(format!(
            "the settings give no heaters for coupler {coupler}, so any that give it its ratio are taken"
        ))
    }

    /// For settings that suit `shifters`, on a chip of the other kind.
    pub(crate) fn mismatch(&self, shifters: Shifters) -> Error {
        let error = Error::new(format!(
            "these settings are for a chip with shifters = \"{shifters}\"; say so in the problem, or give --shifters {shifters}"
        ));
        self.file.iter().fold(error, Error::in_file)
    }

    /// The settings with their phases, checked against the chip. Heaters among them show where it
    /// has its `shifters`, whatever that says.
    pub(crate) fn optics<'a>(&self, graph: &'a Graph, shifters: Shifters) -> Result<Optics<'a>> {
        let has_heaters = shifters == Shifters::Couplers || !self.heaters.is_empty();
        if has_heaters && self.heaters.is_empty() && self.phases.is_some() {
            return Err(self.mismatch(Shifters::Waveguides));
        }
        let mut optics = Optics::new(graph, has_heaters, &[], &[]);
        optics.ratios = self.ratios(graph)?;
        for (coupler, heaters, origin) in &self.heaters {
            let placed = |error| self.place(error, origin);
            let key = graph.key_of(*coupler).map_err(placed)?;
            let share = crossing_share(*heaters);
            let ratio = *optics.ratios.entry(key).or_insert(share);
            if (share - ratio).abs() > HEATER_ERROR && graph.fault(*coupler).is_none() {
                let name = plain(&coupler.to_string());
                let found = format!("the heaters of coupler {name} give it the ratio {share:.4}");
                return Err(placed(Error::new(format!(
                    "{found}, not {ratio}; mend one"
                ))));
            }
            if (optics.heaters.insert(key, *heaters)).is_some_and(|other| other != *heaters) {
                let name = plain(&coupler.to_string());
                return Err(placed(Error::new(format!(
                    "coupler {name} has two pairs of heaters; keep one"
                ))));
            }
        }
        for (PhaseSetting { arc, phase }, origin) in self.phases.iter().flatten() {
            let inner = graph.arc(*arc).filter(|&arc| !graph.is_port(arc));
            let fault = match inner.map(|arc| optics.phases.insert(arc.waveguide(), *phase)) {
                _ if has_heaters => {
                    "has a phase, but the chip has its shifters in the couplers; drop it"
                }
                None => "is no waveguide between couplers, and has no shifter; check its name",
                Some(Some(other)) if other != *phase => "has two phases; keep one",
                Some(_) => continue,
            };
            let error = Error::new(plain(&format!("{arc} {fault}")));
            return Err(self
                .file
                .iter()
                .fold(origin.place(error, "phases"), Error::in_file));
        }
        Ok(optics)
    }
}
