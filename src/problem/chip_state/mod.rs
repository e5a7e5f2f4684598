//! The present settings of a chip. They come from an earlier solution, or from a table of coupler
//! states that any tool may have written.
//!
//! Begin with `ChipState`, in this file, which also checks the couplers' ratios. `phases` checks
//! the heaters and the phases. `drive` checks the drive, and `driven` computes the phases from it.
//!
//! This folder may import from `instance`, `phases`, `solution`, and the folders that `problem`
//! imports from.

mod drive;
mod driven;
mod phases;

pub(crate) use self::drive::ListedDrive;
use super::origin::RowOrigin;
use super::shifters::PhaseSetting;
use super::solution::{CouplerSetting, CouplerState, Drain, RoutedNet, Solution, Status};
use crate::mesh::{ArcId, CouplerName, Graph};
use crate::support::error::{Error, Result};
use crate::support::hash::{IntMap, IntSet};
#[cfg(feature = "cli")]
use crate::support::input::quoted;
use crate::support::text::plain;

/// Two ratios count as equal if they differ by at most this much, because tables round their
/// ratios.
const RATIO_ERROR: f64 = 5e-7;
/// A coupler on a kept route still counts as bar or cross if it leaks at most this share of the
/// power. The allowance is needed because settings that are read back from a chip are never exact.
pub(crate) const LEAK: f64 = 0.01;
/// The ways to write a coupler's setting, for error messages.
pub(crate) const SETTING_FORMS: &str =
    "bar, cross, or the share of the power that crosses, from 0 to 1";

/// The settings of a chip's couplers and shifters. If the routes that use the settings are known,
/// the state holds those routes too.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ChipState {
    pub(crate) name: String,
    /// The couplers that are set, each with its ratio.
    pub(crate) ratios: Vec<(CouplerName, f64, RowOrigin)>,
    /// The couplers that have heater settings, each with the heater phases of arm 0 and arm 1. A
    /// table leaves an arm blank if the arm has no heater.
    pub(crate) heaters: Vec<(CouplerName, [Option<f64>; 2], RowOrigin)>,
    /// The settings of the shifters on the waveguides, or `None` if the state gives no such
    /// settings.
    pub(crate) phases: Option<Vec<(PhaseSetting, RowOrigin)>>,
    /// The drive of the shifters, or `None` if the state gives no drive.
    pub(crate) drive: Option<Vec<ListedDrive>>,
    pub(crate) nets: Vec<RoutedNet>,
    pub(crate) drains: Vec<Drain>,
    /// The couplers that are marked as idle: they were set only to keep stray light away.
    pub(crate) marked_idle: Vec<CouplerName>,
    /// The ratio of the couplers that are not listed.
    idle: Option<f64>,
    /// The file that the state was read from, for error messages.
    file: Option<String>,
    /// Whether the state comes from a solution that has no routing.
    is_void: bool,
    /// An optional warning. It says either that the state may be meant for a different problem, or
    /// that some rows of the settings table were not used.
    pub(crate) doubt: Option<String>,
}

/// The ratio of each coupler that is set, indexed by [`Graph::coupler_key`].
pub(crate) type Ratios = IntMap<ArcId, f64>;

/// A problem's name in lower case and without spaces. Names are compared in this form, because
/// editing a table can easily change case and spacing.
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
        let heated =
            |it: &CouplerSetting| Some((it.coupler, it.heaters?.map(Some), RowOrigin::default()));
        let shifted = |&it: &PhaseSetting| (it, RowOrigin::default());
        let idle = solution.couplers.iter().filter(|it| it.is_idle);
        Self {
            name,
            marked_idle: idle.map(|it| it.coupler).collect(),
            heaters: solution.couplers.iter().filter_map(heated).collect(),
            phases: solution
                .phases
                .as_ref()
                .map(|all| all.iter().map(shifted).collect()),
            drive: (solution.drive.as_ref()).map(|all| all.iter().map(Into::into).collect()),
            nets,
            drains,
            is_void: solution.status != Status::Routed,
            ..Self::from_ratios(ratios)
        }
    }
}

impl ChipState {
    /// Creates a state from pairs of a coupler and its ratio. The ratio is the share of the power
    /// that crosses to the other side: 0 for bar, and 1 for cross.
    pub fn from_ratios(ratios: impl IntoIterator<Item = (CouplerName, f64)>) -> Self {
        let ratios = ratios
            .into_iter()
            .map(|(coupler, ratio)| (coupler, ratio, RowOrigin::default()))
            .collect();
        Self {
            ratios,
            ..Self::default()
        }
    }

    /// Sets every coupler that the state does not list: to cross if `is_cross`, and otherwise to
    /// bar.
    #[must_use]
    pub fn with_idle(self, is_cross: bool) -> Self {
        Self {
            idle: Some(u8::from(is_cross).into()),
            ..self
        }
    }

    /// The name of the problem for which the state was saved. The name may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Records the `file` that the state was read from.
    pub(crate) fn read_from(self, file: &str) -> Self {
        Self {
            file: Some(file.into()),
            ..self
        }
    }

    /// Chooses the state for one problem. The problem is called `name`, and is at position `index`
    /// in a list of `count` problems. If there is only one state, it is used for every problem.
    /// Otherwise, the state with the problem's name is used. If no name matches, the state at the
    /// same position is used, provided that there are as many states as problems.
    #[cfg(feature = "cli")]
    pub(crate) fn for_problem(
        states: &[Self],
        name: &str,
        index: usize,
        count: usize,
    ) -> Result<Self> {
        let in_place = states.get(index).filter(|_| states.len() == count);
        let candidates = || in_place.into_iter().chain(states);
        let named = candidates()
            .find(|state| state.name == name)
            .or_else(|| candidates().find(|state| folded(&state.name) == folded(name)));
        let chosen = match states {
            [only] => Some(only),
            _ => named.or(in_place),
        };
        let Some(chosen) = chosen else {
            let message = format!(
                "it is for {} problems, and none is {}; keep only one",
                states.len(),
                quoted(name)
            );
            return Err(states
                .iter()
                .fold(Error::new(message), |error, state| state.in_file(error)));
        };
        let is_of_a_table = chosen.nets.is_empty() && !chosen.is_void;
        let has_unused_rows = is_of_a_table && states.len() > count;
        let is_by_place = states.len() > 1 && named.is_none() && !chosen.name.is_empty();
        let doubt = if is_by_place {
            let [own, other] = [name, &chosen.name].map(quoted);
            Some(format!(
                "no earlier routing is called {own}, so it was given the one in its place, {other}"
            ))
        } else {
            has_unused_rows.then(|| chosen.unused_rows_warning(states))
        };
        Ok(Self {
            doubt,
            ..chosen.clone()
        })
    }

    /// Returns a warning that this state holds only some of the settings in `states`. The other
    /// settings may have been meant for this problem too, but with its name mistyped.
    #[cfg(feature = "cli")]
    fn unused_rows_warning(&self, states: &[Self]) -> String {
        let file = self.file.as_deref().unwrap_or("the table");
        let problems = states.len();
        let all: usize = states.iter().map(|state| state.ratios.len()).sum();
        let (used, name) = (self.ratios.len(), quoted(&self.name));
        format!("{file} is for {problems} problems; {name} has only {used} of its {all} settings")
    }

    /// Adds the name of the state's file to `error`, if the state came from a file.
    fn in_file(&self, error: Error) -> Error {
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }

    /// Adds the location of a coupler's setting to `error`.
    fn place(&self, error: Error, origin: &RowOrigin) -> Error {
        self.in_file(origin.place(error, "couplers"))
    }

    /// Fails if the state comes from a solution without a routing. Such a state sets no coupler,
    /// and must not be mistaken for an empty chip.
    pub(crate) fn check_routed(&self) -> Result<()> {
        if self.is_void {
            let message =
                "that solution is not routed, so it sets no coupler; give the last one that was";
            return Err(self.in_file(Error::new(message)));
        }
        Ok(())
    }

    /// Returns the settings in `wanted` that the chip does not have yet. Each comes with a flag,
    /// which is true if the coupler currently has another setting, and false if it is unset. Fails
    /// if this state lists a coupler that is not on the chip.
    ///
    /// Stuck couplers are included too, so that they have the right setting once they are repaired.
    ///
    /// If this state has no routes, a ratio within `LEAK` of bar or cross is accepted as that
    /// setting. This allowance does not apply to couplers whose keys are in `newly_passed`.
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

    /// Returns the ratio of each coupler that is set. Fails if a setting is invalid, or if its
    /// coupler is not on the chip.
    pub(crate) fn ratios(&self, graph: &Graph) -> Result<Ratios> {
        self.check_routed()?;
        let mut ratios = Ratios::with_capacity_and_hasher(self.ratios.len(), Default::default());
        for (coupler, ratio, origin) in &self.ratios {
            let placed = |error| self.place(error, origin);
            let key = graph.key_of(*coupler).map_err(placed)?;
            let name = || plain(&graph.coupler_name(*coupler).to_string());
            if !(0.0..=1.0).contains(ratio) {
                return Err(placed(Error::new(format!(
                    "coupler {} has the ratio {ratio}; write {SETTING_FORMS}",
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
            for key in graph.coupler_keys() {
                ratios.entry(key).or_insert(idle);
            }
        }
        Ok(ratios)
    }

    /// Returns the ratios without those of the idle couplers, whose straight lines could be taken
    /// for nets. A marked coupler that has been switched out of cross since is no longer idle.
    pub(crate) fn ratios_in_use(&self, graph: &Graph) -> Result<Ratios> {
        let mut ratios = self.ratios(graph)?;
        let keys = self.marked_idle.iter().map(|&it| graph.key_of(it));
        let marked: IntSet<_> = keys.flatten().collect();
        ratios.retain(|key, &mut ratio| ratio < 1.0 - LEAK || !marked.contains(key));
        Ok(ratios)
    }
}
