//! Setting the shifters of a routed chip.

use std::f64::consts::{PI, TAU};

use super::congruences::wrapped;
use super::equations::{Equations, Knob};
use super::optics::{HEATER_ERROR, Optics, crossing_share};
use crate::mesh::ArcId;
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;
use crate::problem::instance::schematic::PathId;
use crate::problem::shifters::{PhaseSetting, Shifters};
use crate::problem::solution::Solution;
use crate::support::hash::{IntMap, IntSet};
use crate::support::input::quoted;

/// Less than this is rounding.
const NOTHING: f64 = 1e-9;
/// An equation that is missed by no more, in radians, holds.
pub(super) const EXACT: f64 = 1e-7;
/// How far a phase can be off, in radians, if it rests on two angles with four decimals each.
pub(super) const TABLE_ROUNDING: f64 = 1e-4;
const UNSET: &str = "the phase of net ";

/// What the chip was set to, and for each net and drain whether it stays put.
pub(crate) struct Earlier<'a> {
    pub(crate) optics: &'a Optics<'a>,
    pub(crate) is_kept: Vec<bool>,
    /// Whether a kept shifter stays as it is if it is off by no more than a table's rounding.
    pub(crate) tolerates_rounding: bool,
}

/// Gives `solution`, which has the couplers for `routing`, its phases or its heaters. The kept nets
/// keep their `earlier` ones, unless the problem asks for others.
pub(crate) fn set_phases(
    solution: &mut Solution,
    instance: &Instance,
    routing: &[Paths],
    earlier: Option<&Earlier<'_>>,
) {
    let has_heaters = instance.problem().shifters == Shifters::Couplers;
    let is_plain = instance.phases.is_empty() && instance.schematic.splitters.is_empty();
    if is_plain && !has_heaters && earlier.is_none() {
        return;
    }
    let mut optics = Optics::new(instance.graph(), has_heaters, &solution.couplers, &[]);
    optics.heaters.clear();
    let kept = earlier.map_or_else(IntSet::default, |it| it.carry_over(routing, &mut optics));
    let (turns, unset) = turns(instance, routing, &optics, earlier, &kept);
    let is_stated = unset.is_some() || !optics.phases.is_empty();
    for (knob, angle) in turns {
        turn(&mut optics, knob, angle);
    }
    if has_heaters {
        for setting in &mut solution.couplers {
            let key = optics.graph.key_of(setting.coupler).ok();
            setting.heaters = key.and_then(|key| optics.heaters_ahead(key));
        }
    }
    solution.phases = (is_stated && !has_heaters).then(|| listed_phases(&optics, routing));
    let names = |nets: Vec<usize>| {
        nets.into_iter()
            .map(|net| &instance.schematic.nets[net].name)
    };
    solution.unset_phases = unset.map(|nets| names(nets).cloned().collect());
    solution
        .warnings
        .retain(|warning| !warning.starts_with(UNSET));
    let lack = match has_heaters {
        true => "it passes no tunable coupler whose phase is free",
        false => "it has no waveguide between couplers whose phase is free",
    };
    let warning = |net: &String| {
        let cure = "give it a longer way, or its splitters other couplers";
        format!("{UNSET}{} could not be set: {lack}; {cure}", quoted(net))
    };
    solution
        .warnings
        .extend(solution.unset_phases.iter().flatten().map(warning));
}

/// How far to turn which knob, and the nets whose phases that still leaves wrong. Those are `None`
/// if no phase matters.
fn turns(
    instance: &Instance,
    routing: &[Paths],
    optics: &Optics<'_>,
    earlier: Option<&Earlier<'_>>,
    kept: &IntSet<Knob>,
) -> (Vec<(Knob, f64)>, Option<Vec<usize>>) {
    let mut equations = Equations::new(instance, routing, optics);
    let needs = equations.needs();
    if needs.is_empty() {
        return (Vec::new(), None);
    }
    let cost = |knob: Knob| Some(knob.cost(kept.contains(&knob)));
    let is_kept = |(net, _): PathId| earlier.is_some_and(|it| it.is_kept[net]) && !kept.is_empty();
    let needed: IntSet<_> = needs.iter().map(|&(_, path, _)| path).collect();
    let paths = instance
        .schematic
        .paths()
        .filter(|path| !needed.contains(path));
    let held = paths.filter(|&path| is_kept(path) && !instance.schematic.nets[path.0].is_drain());
    // Kept nets go first. One that asks for no phase still has one, which a coupler that it shares
    // could change.
    let mut wanted: Vec<_> = held.map(|path| (path, None)).collect();
    wanted.extend(needs.iter().map(|&(_, path, phase)| (path, Some(phase))));
    wanted.sort_by_key(|&(path, phase)| (!is_kept(path), phase.is_none()));
    for &(path, phase) in &wanted {
        match phase {
            Some(phase) => equations.require(path, phase, cost),
            None => equations.hold(path, cost),
        }
    }
    let solved = equations.solve(EXACT);
    let mut unset: Vec<_> = solved
        .unmet
        .iter()
        .map(|&number| wanted[number].0.0)
        .collect();
    unset.sort_unstable();
    unset.dedup();
    let slack_if_kept = match earlier {
        Some(earlier) if earlier.tolerates_rounding => TABLE_ROUNDING,
        _ => EXACT,
    };
    let is_worth_it = |&(knob, angle): &(Knob, f64)| {
        let slack = if kept.contains(&knob) {
            slack_if_kept
        } else {
            NOTHING
        };
        wrapped(angle).abs() > slack
    };
    let turns = equations.knobs.into_iter().zip(solved.values);
    (turns.filter(is_worth_it).collect(), Some(unset))
}

fn turn(optics: &mut Optics<'_>, knob: Knob, angle: f64) {
    let mut reheat = |coupler: ArcId, change: &dyn Fn([f64; 2]) -> [f64; 2]| {
        let heaters = optics.heaters_ahead(coupler).map(change);
        optics
            .heaters
            .extend(heaters.map(|it| (coupler, it.map(within_a_turn))));
    };
    match knob {
        Knob::Gauge { .. } => {}
        Knob::Heaters(coupler) => reheat(coupler, &|both| both.map(|it| it + angle)),
        Knob::Flip { coupler, is_bar } => {
            let both = if is_bar { 0.0 } else { PI };
            reheat(coupler, &|[one, other]| [other + both, one + both]);
        }
        Knob::Waveguide(arc) => {
            let phase = within_a_turn(optics.along(arc) + angle);
            optics.phases.insert(arc.waveguide(), phase);
        }
    }
}

/// The same angle from 0 up to 2π, since a heater can only add.
fn within_a_turn(angle: f64) -> f64 {
    if wrapped(angle).abs() < NOTHING {
        0.0
    } else {
        angle.rem_euclid(TAU)
    }
}

/// Those that are not 0, in the order of the paths.
fn listed_phases(optics: &Optics<'_>, routing: &[Paths]) -> Vec<PhaseSetting> {
    let mut left: IntMap<_, _> = optics.phases.clone();
    let setting = |&arc: &ArcId| {
        let phase = left.remove(&arc.waveguide()).filter(|&it| it != 0.0)?;
        let arc = optics.graph.name(arc);
        Some(PhaseSetting { arc, phase })
    };
    routing
        .iter()
        .flatten()
        .flatten()
        .filter_map(setting)
        .collect()
}

impl Earlier<'_> {
    /// Gives `optics` the earlier settings that still suit it, and returns the knobs of the kept
    /// nets.
    fn carry_over(&self, routing: &[Paths], optics: &mut Optics<'_>) -> IntSet<Knob> {
        let graph = optics.graph;
        if optics.has_heaters {
            let still_suits = |(coupler, heaters): &(&ArcId, &[f64; 2])| {
                let ratio = optics.ratios.get(coupler);
                ratio.is_some_and(|it| (it - crossing_share(**heaters)).abs() < HEATER_ERROR)
            };
            optics.heaters = self
                .optics
                .heaters
                .iter()
                .filter(still_suits)
                .map(|(&a, &b)| (a, b))
                .collect();
        }
        let mut knobs = IntSet::default();
        let kept = routing
            .iter()
            .zip(&self.is_kept)
            .filter(|&(_, &is_kept)| is_kept);
        for &arc in kept.flat_map(|(paths, _)| paths.iter().flatten()) {
            if optics.has_heaters {
                let ends = [arc, arc.opposite()].map(|it| graph.coupler_key(it));
                let heated = ends
                    .into_iter()
                    .flatten()
                    .filter(|it| optics.heaters.contains_key(it));
                knobs.extend(heated.map(Knob::Heaters));
            } else {
                let phase = self.optics.phases.get(&arc.waveguide());
                optics.phases.extend(phase.map(|&it| (arc.waveguide(), it)));
                knobs.insert(Knob::Waveguide(arc));
            }
        }
        knobs
    }
}
