//! Collects the phase shifters of a netlist part by part, and sums them up in one canonical form.

use super::chip::Parts;
use crate::mesh::names::ArcName;
use crate::mesh::shifter_places::{Heaters, Selection, ShifterPlaces};
use crate::support::hash::IntMap;
use crate::support::text::thousands;

/// Each arrangement of a coupler's heaters, with the words that describe it.
const ARRANGEMENTS: [(Heaters, &str); 4] = [
    (Heaters::Both, "a heater on each arm"),
    (Heaters::Arm0, "a heater on arm 0"),
    (Heaters::Arm1, "a heater on arm 1"),
    (Heaters::None, "no heater"),
];

/// The shifters that have been read from a netlist so far.
#[derive(Default)]
pub(super) struct GivenShifters {
    /// The heaters of every coupler that `couplers` lacks.
    pub(super) heaters: Option<Heaters>,
    /// The heaters of single couplers, by the coupler's index.
    pub(super) couplers: IntMap<u32, Heaters>,
    pub(super) waveguides: Option<Shifted>,
    pub(super) leads: Option<Shifted>,
}

/// The waveguides, or the leads, that have a shifter.
pub(super) enum Shifted {
    All,
    /// Each is given by the number of a terminal at either of its ends.
    At(Vec<u32>),
}

impl GivenShifters {
    /// Sums the shifters up, so that equal chips get equal values. The couplers have been sorted
    /// since they were read, and `new_numbers` has the new index for each old index.
    pub(super) fn canonical(self, parts: &Parts, new_numbers: &[u32]) -> ShifterPlaces {
        let mut heaters = vec![self.heaters; parts.couplers.len()];
        for (coupler, own) in self.couplers {
            heaters[new_numbers[coupler as usize] as usize] = Some(own);
        }
        let usual = commonest(&heaters);
        let exceptions = (parts.couplers.iter().zip(heaters))
            .filter(|&(_, own)| own != usual)
            .filter_map(|(coupler, own)| Some((coupler.name(), own?)));
        let waveguides = parts.connections().map(|it| (it, parts.entering(it)));
        let leads = parts.ports.iter().map(|&(_, it)| (it, parts.leaving(it)));
        ShifterPlaces {
            heaters: usual,
            couplers: exceptions.collect(),
            waveguides: (self.waveguides).map(|it| it.select(waveguides, parts, new_numbers)),
            leads: self.leads.map(|it| it.select(leads, parts, new_numbers)),
        }
    }
}

impl Shifted {
    /// Chooses among the `candidates`. Each has the new number of a terminal, and a name.
    fn select(
        &self,
        candidates: impl Iterator<Item = (u32, ArcName)> + Clone,
        parts: &Parts,
        new_numbers: &[u32],
    ) -> Selection {
        let is_shifted = self.by_terminal(parts, new_numbers);
        let chosen = candidates.clone().filter(|it| is_shifted[it.0 as usize]);
        let names: Vec<_> = chosen.map(|(_, name)| name).collect();
        if !names.is_empty() && names.len() == candidates.count() {
            return Selection::All;
        }
        Selection::Only(names)
    }

    /// For each terminal, by its new number, whether its waveguide has a shifter.
    fn by_terminal(&self, parts: &Parts, new_numbers: &[u32]) -> Vec<bool> {
        let count = 4 * parts.couplers.len();
        let Self::At(terminals) = self else {
            return vec![true; count];
        };
        let mut is_shifted = vec![false; count];
        for &terminal in terminals {
            let terminal = 4 * new_numbers[terminal as usize / 4] + terminal % 4;
            let far_end = parts.joint(terminal).terminal().unwrap_or(terminal);
            is_shifted[terminal as usize] = true;
            is_shifted[far_end as usize] = true;
        }
        is_shifted
    }
}

/// The commonest of the couplers' `heaters`. It is `None` if those of any coupler are unknown,
/// because it would then speak for that coupler too.
fn commonest(heaters: &[Option<Heaters>]) -> Option<Heaters> {
    if heaters.contains(&None) {
        return None;
    }
    let count = |&one: &Heaters| heaters.iter().filter(|&&it| it == Some(one)).count();
    ARRANGEMENTS.into_iter().map(|it| it.0).max_by_key(count)
}

/// The line that tells the user which shifters the netlist has. `None` if it says nothing of them.
pub(super) fn describe(parts: &Parts) -> Option<String> {
    let places = &parts.shifters;
    if *places == ShifterPlaces::default() {
        return None;
    }
    let mut items = heater_counts(places, parts.couplers.len());
    let selections = [
        (
            &places.waveguides,
            parts.connections().count(),
            "waveguides",
        ),
        (&places.leads, parts.ports.len(), "leads"),
    ];
    for (selection, total, things) in selections {
        let chosen = match selection {
            Some(Selection::All) => total,
            Some(Selection::Only(names)) => names.len(),
            None => continue,
        };
        items.push(format!("a shifter on {} {things}", out_of(chosen, total)));
    }
    Some(format!("shifters: {}", items.join(", ")))
}

/// Says how many of the `total` couplers have each arrangement of heaters.
fn heater_counts(places: &ShifterPlaces, total: usize) -> Vec<String> {
    let unlisted = total - places.couplers.len();
    let count = |heaters: Option<Heaters>| {
        let listed = places.couplers.iter().filter(|it| Some(it.1) == heaters);
        listed.count()
            + if places.heaters == heaters {
                unlisted
            } else {
                0
            }
    };
    let known = ARRANGEMENTS.map(|(heaters, words)| (count(Some(heaters)), words));
    (known.into_iter().chain([(count(None), "unknown heaters")]))
        .filter(|&(count, _)| count > 0)
        .map(|(count, words)| format!("{words} in {} couplers", out_of(count, total)))
        .collect()
}

fn out_of(count: usize, total: usize) -> String {
    format!("{} of {}", thousands(count as u64), thousands(total as u64))
}
