//! Setting the shifters of a routed chip.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::congruences::wrapped;
use super::equations::{Equations, Knob};
use super::optics::{HEATER_ERROR, NOTHING, Optics, crossing_share, usual_heaters, within_a_turn};
use super::signs::choose_signs;
use crate::mesh::{ArcId, Heaters};
use crate::problem::ids::PathId;
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::shifters::PhaseSetting;
use crate::problem::solution::{CouplerSetting, Solution};
use crate::support::hash::{IntMap, IntSet};
use crate::support::input::quoted;
use crate::support::text::rounded;

/// An equation holds if its error is at most this many radians.
pub(super) const EXACT: f64 = 1e-7;
/// The greatest rounding error in a phase that is read from a table, in radians. It is the combined
/// error of two angles, each rounded to four decimal places.
pub(super) const TABLE_ROUNDING: f64 = 1e-4;
/// The start of every warning about a phase that could not be set.
const UNSET: &str = "the phase of net ";

/// The chip's earlier settings, for a routing that keeps some earlier routes.
pub(crate) struct EarlierPhases<'a> {
    pub(crate) optics: &'a Optics<'a>,
    /// For each net and drain, whether it keeps its earlier route.
    pub(crate) is_kept: Vec<bool>,
    /// Whether to ignore a phase error of up to `TABLE_ROUNDING` on a kept route, rather than
    /// adjust a shifter to correct it.
    pub(crate) tolerates_rounding: bool,
}

/// Sets the phases or the heaters in `solution`. The solution's couplers must already be set for
/// `routing`. A net on a kept route retains its phases from `earlier`, unless the problem requires
/// different phases.
pub(crate) fn set_phases(
    solution: &mut Solution,
    instance: &Instance,
    routing: &[Paths],
    earlier: Option<&EarlierPhases<'_>>,
) {
    let is_plain = instance.phases.is_empty() && instance.schematic.splitters.is_empty();
    if is_plain && !instance.shifters.has_heaters() && earlier.is_none() {
        return;
    }
    let mut optics = Optics::new(instance, &solution.couplers, &[]);
    optics.heaters.clear();
    let kept = earlier.map_or_else(IntSet::default, |it| it.carry_over(routing, &mut optics));
    choose_signs(instance, routing, &mut optics);
    let KnobTurns { angles, unset_nets } = turns(instance, routing, &optics, earlier, &kept);
    let is_stated = unset_nets.is_some() || !optics.phases.is_empty();
    for (knob, angle) in angles {
        turn(&mut optics, knob, angle);
    }
    list_heaters(&mut solution.couplers, &optics);
    // A chip without any shifter lists its phases too, which shows that they are all 0.
    let has_phases = optics.shifters.has_waveguide_shifters() || !optics.shifters.has_heaters();
    solution.phases = (is_stated && has_phases).then(|| listed_phases(&optics, routing));
    (solution.warnings).retain(|warning| !warning.starts_with(UNSET));
    let nets = &instance.schematic.nets;
    for (&net, &error) in unset_nets.iter().flatten() {
        let why = why_unset(&optics, &routing[net], error);
        let warning = format!("{UNSET}{} could not be set: {why}", quoted(&nets[net].name));
        solution.warnings.push(warning);
    }
    let name = |net: usize| nets[net].name.clone();
    solution.unset_phases = unset_nets.map(|nets| nets.into_keys().map(name).collect());
}

/// Copies the phases of the heaters from `optics` into `couplers`.
pub(super) fn list_heaters(couplers: &mut [CouplerSetting], optics: &Optics<'_>) {
    if !optics.shifters.has_heaters() {
        return;
    }
    for setting in couplers {
        let Ok(key) = optics.graph.key_of(setting.coupler) else {
            continue;
        };
        let heaters = optics.shifters.heaters(key);
        setting.heaters = optics.heaters_ahead(key);
        if let &[arm] = heaters.arms() {
            setting.heated_arm = Some(arm);
            // A stuck coupler is listed with a setting that will work once it is repaired.
            if optics.graph.fault_ahead(key).is_some() {
                setting.heaters = Some(usual_heaters(setting.ratio, heaters));
            }
        }
    }
}

/// Explains why the phase of the net with these `paths` is off by `error` radians, and names a
/// shifter that the net lacks.
fn why_unset(optics: &Optics<'_>, paths: &Paths, error: f64) -> String {
    let Optics {
        graph, shifters, ..
    } = *optics;
    let lack = match (shifters.has_heaters(), shifters.has_waveguide_shifters()) {
        (true, false) => "it passes no tunable coupler whose phase is free",
        (false, true) => "it has no waveguide between couplers whose phase is free",
        _ => "it passes no shifter whose phase is free",
    };
    let passes = paths.iter().flat_map(|path| &path[..path.len() - 1]);
    let couplers = passes.filter_map(|&arc| graph.coupler_key(arc));
    let second_heater = couplers.filter_map(|coupler| match shifters.heaters(coupler) {
        Heaters::Arm0 => Some(ShifterId::Heater { coupler, arm: 1 }),
        Heaters::Arm1 => Some(ShifterId::Heater { coupler, arm: 0 }),
        Heaters::None | Heaters::Both => None,
    });
    let arcs = paths.iter().flatten().copied();
    let bare = arcs
        .filter(|&arc| !shifters.has(graph, ShifterId::on(arc)))
        .map(|arc| {
            let kind = if graph.is_port(arc) {
                "the lead"
            } else {
                "the waveguide"
            };
            format!("a shifter on {kind} {}", graph.pin(arc))
        });
    let missing = second_heater
        .map(|it| it.name(graph).to_string())
        .chain(bare)
        .next();
    let missing = missing.map(|it| format!(", and the chip lacks {it}"));
    let cure = "route it past a free shifter, by another length, other pins or other couplers";
    format!(
        "{lack}{}, so it is off by {} rad; {cure}",
        missing.unwrap_or_default(),
        rounded(error)
    )
}

/// The adjustments that make a chip's phases agree with the schematic.
#[derive(Default)]
struct KnobTurns {
    /// Each knob to turn, with its angle in radians.
    angles: Vec<(Knob, f64)>,
    /// The nets whose phases are still wrong after the knobs have been turned, each with its error
    /// in radians. It is `None` if the problem does not depend on any phase.
    unset_nets: Option<BTreeMap<usize, f64>>,
}

/// Solves the phase equations. The knobs in `kept` lie on kept routes, so they are turned only as a
/// last resort.
fn turns(
    instance: &Instance,
    routing: &[Paths],
    optics: &Optics<'_>,
    earlier: Option<&EarlierPhases<'_>>,
    kept: &IntSet<Knob>,
) -> KnobTurns {
    let mut equations = Equations::new(instance, routing, optics);
    let needs = equations.needs();
    if needs.is_empty() {
        return KnobTurns::default();
    }
    let cost = |knob: Knob| Some(knob.cost(kept.contains(&knob)));
    let is_kept = |(net, _): PathId| earlier.is_some_and(|it| it.is_kept[net]) && !kept.is_empty();
    let needed: IntSet<_> = needs.iter().map(|need| need.path).collect();
    let paths = instance
        .schematic
        .paths()
        .filter(|path| !needed.contains(path));
    let held = paths.filter(|&path| is_kept(path) && !instance.schematic.nets[path.0].is_drain());
    // The equations of kept paths are added first, so that they take priority if equations
    // contradict each other. A kept path with no required phase also gets an equation, which
    // preserves the path's current phase. Without that equation, adjusting a coupler that the path
    // shares could change the path's phase.
    let mut wanted: Vec<_> = held.map(|path| (path, None)).collect();
    wanted.extend(needs.iter().map(|need| (need.path, Some(need.phase))));
    wanted.sort_by_key(|&(path, phase)| (!is_kept(path), phase.is_none()));
    for &(path, phase) in &wanted {
        match phase {
            Some(phase) => equations.require(path, phase, cost),
            None => equations.require_unchanged(path, cost),
        }
    }
    let solved = equations.solve(EXACT);
    let mut unset = BTreeMap::new();
    for &number in &solved.unmet {
        let ((net, _), _) = wanted[number];
        let worst = unset.entry(net).or_insert(0.0);
        *worst = equations.error(number, &solved).max(*worst);
    }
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
    let angles = equations.knobs.into_iter().zip(solved.values);
    KnobTurns {
        angles: angles.filter(is_worth_it).collect(),
        unset_nets: Some(unset),
    }
}

/// Adds `angle` to the setting of `knob` in `optics`.
fn turn(optics: &mut Optics<'_>, knob: Knob, angle: f64) {
    let mut reheat = |coupler: ArcId, change: &dyn Fn([f64; 2]) -> [f64; 2]| {
        if let Some(heaters) = optics.heaters_ahead(coupler) {
            optics
                .heaters
                .insert(coupler, change(heaters).map(within_a_turn));
        }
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

/// The settings of the shifters whose phase is not 0, in the order of the paths.
fn listed_phases(optics: &Optics<'_>, routing: &[Paths]) -> Vec<PhaseSetting> {
    let mut left: IntMap<_, _> = optics.phases.clone();
    let mut settings = Vec::new();
    for &arc in routing.iter().flatten().flatten() {
        if let Some(phase) = left.remove(&arc.waveguide())
            && phase != 0.0
        {
            let arc = optics.graph.name(arc);
            settings.push(PhaseSetting { arc, phase });
        }
    }
    settings
}

impl EarlierPhases<'_> {
    /// Copies into `optics` every earlier setting that still applies. Returns the knobs that lie on
    /// the kept routes.
    fn carry_over(&self, routing: &[Paths], optics: &mut Optics<'_>) -> IntSet<Knob> {
        let graph = optics.graph;
        let shifters = optics.shifters;
        for (&coupler, &phases) in &self.optics.heaters {
            let arms = shifters.heaters(coupler).arms();
            let fits = |arm: u8| arms.contains(&arm) || phases[usize::from(arm)] == 0.0;
            let ratio = optics.ratios.get(&coupler);
            let suits = ratio.is_some_and(|it| (it - crossing_share(phases)).abs() < HEATER_ERROR);
            if suits && !arms.is_empty() && fits(0) && fits(1) {
                optics.heaters.insert(coupler, phases);
            }
        }
        let mut knobs = IntSet::default();
        let kept = routing
            .iter()
            .zip(&self.is_kept)
            .filter(|&(_, &is_kept)| is_kept);
        for &arc in kept.flat_map(|(paths, _)| paths.iter().flatten()) {
            let ends = [arc, arc.opposite()].map(|it| graph.coupler_key(it));
            let heated = (ends.into_iter().flatten()).filter(|it| optics.heaters.contains_key(it));
            knobs.extend(heated.map(Knob::Heaters));
            if shifters.has(graph, ShifterId::on(arc)) {
                let phase = self.optics.phases.get(&arc.waveguide());
                optics.phases.extend(phase.map(|&it| (arc.waveguide(), it)));
                knobs.insert(Knob::Waveguide(arc));
            }
        }
        knobs
    }
}
