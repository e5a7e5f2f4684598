//! Models how the couplers and waveguides of a programmed chip change the optical field at the
//! centre frequency.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::congruences::wrapped;
use crate::mesh::{ArcId, FaultState, Graph, Heaters, Pass};
use crate::problem::instance::Instance;
use crate::problem::instance::shifter_map::{ShifterId, ShifterMap};
use crate::problem::shifters::{PhaseSetting, Shifters};
use crate::problem::solution::CouplerSetting;
use crate::support::hash::IntMap;

/// The greatest difference allowed between a coupler's listed ratio and the ratio that its heaters
/// produce. The margin is needed because values in tables are rounded.
pub(crate) const HEATER_ERROR: f64 = 1e-4;
/// An angle smaller than this, in radians, is treated as a rounding error and counts as 0.
pub(super) const NOTHING: f64 = 1e-9;

/// The settings of a programmed chip, which determine its effect on the optical field.
pub(crate) struct Optics<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) shifters: &'a ShifterMap,
    /// The ratio of each coupler that is set, indexed by `Graph::coupler_key`.
    pub(crate) ratios: IntMap<ArcId, f64>,
    /// The phases of each coupler's two arms, indexed by `Graph::coupler_key`. A coupler with
    /// heaters that is not listed has the default phases for its ratio.
    pub(crate) heaters: IntMap<ArcId, [f64; 2]>,
    /// The phase of each waveguide's shifter, by the waveguide's index.
    pub(crate) phases: IntMap<usize, f64>,
}

/// The share of the power that crosses a coupler, given the phases of the coupler's two heaters.
pub(crate) fn crossing_share([one, other]: [f64; 2]) -> f64 {
    ((one - other) / 2.0).cos().powi(2)
}

/// The ratio of a coupler whose heaters have these phases. Rounded phases never give exactly bar or
/// cross, so a ratio that is within `HEATER_ERROR` of either state counts as that state.
pub(crate) fn ratio_of_heaters(heaters: [f64; 2]) -> f64 {
    let share = crossing_share(heaters);
    if (share - share.round()).abs() < HEATER_ERROR {
        share.round()
    } else {
        share
    }
}

/// The default phases of a coupler's arms for `ratio`. They use only one heater, which is the one
/// on arm 0 if the coupler has it. For example, bar is `[π, 0]` and cross is `[0, 0]`.
pub(super) fn usual_heaters(ratio: f64, heaters: Heaters) -> [f64; 2] {
    let difference = 2.0 * ratio.sqrt().acos();
    match heaters {
        Heaters::Arm1 => [0.0, difference],
        _ => [difference, 0.0],
    }
}

/// Reduces `angle` to the range from 0 up to 2π.
pub(crate) fn within_a_turn(angle: f64) -> f64 {
    if wrapped(angle).abs() < NOTHING {
        0.0
    } else {
        angle.rem_euclid(TAU)
    }
}

impl<'a> Optics<'a> {
    /// The chip of `instance` with these settings. Settings for couplers or waveguides that the
    /// chip lacks are ignored.
    pub(crate) fn new(
        instance: &'a Instance,
        couplers: &[CouplerSetting],
        phases: &[PhaseSetting],
    ) -> Self {
        let graph = instance.graph();
        let keyed = || {
            let key = |it: &CouplerSetting| graph.key_of(it.coupler).ok();
            couplers.iter().filter_map(move |it| Some((key(it)?, it)))
        };
        let on_waveguide = |it: &PhaseSetting| Some((graph.arc(it.arc)?.waveguide(), it.phase));
        Self {
            graph,
            shifters: &instance.shifters,
            ratios: keyed().map(|(key, it)| (key, it.ratio)).collect(),
            heaters: keyed()
                .filter_map(|(key, it)| Some((key, it.heaters?)))
                .collect(),
            phases: phases.iter().filter_map(on_waveguide).collect(),
        }
    }

    /// The share of the power that crosses the coupler ahead of `arc`. It is `None` if there is no
    /// coupler, or if the coupler is dead or not set.
    pub(crate) fn ratio_ahead(&self, arc: ArcId) -> Option<f64> {
        match self.graph.fault_ahead(arc) {
            Some(FaultState::Dead) => None,
            Some(stuck) => Some(u8::from(stuck == FaultState::Cross).into()),
            None => self.ratios.get(&self.graph.coupler_key(arc)?).copied(),
        }
    }

    /// The phases of arms 0 and 1 of the coupler ahead of `arc`. They are `None` if there is no
    /// coupler, or if the coupler has no heater, is dead or is not set.
    pub(crate) fn heaters_ahead(&self, arc: ArcId) -> Option<[f64; 2]> {
        let key = self.graph.coupler_key(arc)?;
        let usual = |heaters| Some(usual_heaters(self.ratio_ahead(arc)?, heaters));
        match self.shifters.heaters(key) {
            Heaters::None => None,
            _ if self.graph.fault_ahead(arc).is_some() => usual(Heaters::Both),
            heaters => self.heaters.get(&key).copied().or_else(|| usual(heaters)),
        }
    }

    /// The factor by which the optical field is multiplied in the coupler ahead of `arc`. `pass`
    /// selects the bar or the cross output.
    pub(crate) fn through(&self, arc: ArcId, pass: Pass) -> Complex64 {
        let Some(arms) = self.heaters_ahead(arc).map(|it| it.map(Complex64::cis)) else {
            return match (self.ratio_ahead(arc), pass) {
                (None, _) => Complex64::ZERO,
                (Some(ratio), Pass::Bar) => (1.0 - ratio).sqrt().into(),
                (Some(ratio), Pass::Cross) => Complex64::I * ratio.sqrt(),
            };
        };
        let own = self.graph.naming.arm_ahead(arc);
        match pass {
            Pass::Bar => (arms[own] - arms[1 - own]) / 2.0,
            Pass::Cross => Complex64::I * (arms[0] + arms[1]) / 2.0,
        }
    }

    /// The factor by which the optical field is multiplied as it passes through a coupler from the
    /// arc `from` to the arc `to`.
    pub(crate) fn between(&self, from: ArcId, to: ArcId) -> Complex64 {
        let crosses = self.graph.is_cross(from, to);
        self.through(from, if crosses { Pass::Cross } else { Pass::Bar })
    }

    /// The phase of the waveguide of `arc`.
    pub(crate) fn along(&self, arc: ArcId) -> f64 {
        self.phases.get(&arc.waveguide()).copied().unwrap_or(0.0)
    }

    /// The phase of `shifter`.
    pub(crate) fn phase(&self, shifter: ShifterId) -> f64 {
        match shifter {
            ShifterId::Heater { coupler, arm } => self
                .heaters_ahead(coupler)
                .map_or(0.0, |arms| arms[usize::from(arm)]),
            ShifterId::Waveguide(arc) => self.along(arc),
        }
    }

    /// Gives `shifter` the phase `phase`, reduced to one turn.
    pub(crate) fn set_phase(&mut self, shifter: ShifterId, phase: f64) {
        let phase = within_a_turn(phase);
        match shifter {
            ShifterId::Heater { coupler, arm } => {
                let present = self.heaters_ahead(coupler).unwrap_or_default();
                self.heaters.entry(coupler).or_insert(present)[usize::from(arm)] = phase;
            }
            ShifterId::Waveguide(arc) => {
                self.phases.insert(arc.waveguide(), phase);
            }
        }
    }
}

/// Settings that come from a file may have been made for other shifters than the chip's own.
impl Optics<'_> {
    /// The first shifter that these settings use, and that `shifters` lacks. An arm without a
    /// heater may be listed with the phase 0, if the coupler's other arm has a heater.
    pub(crate) fn missing_in(&self, shifters: &ShifterMap) -> Option<ShifterId> {
        let graph = self.graph;
        let lacking = (self.heaters.iter()).filter(|it| shifters.heaters(*it.0) != Heaters::Both);
        let heaters = lacking.flat_map(|(&coupler, phases)| {
            let is_used = move |&arm: &u8| {
                shifters.heaters(coupler) == Heaters::None
                    || wrapped(phases[usize::from(arm)]).abs() > NOTHING
            };
            let arms = (0..2).filter(is_used);
            arms.map(move |arm| ShifterId::Heater { coupler, arm })
        });
        let waveguides = self.phases.keys().map(|&it| ArcId::of_waveguide(it));
        let used = heaters.chain(waveguides.map(ShifterId::on));
        used.filter(|&it| !shifters.has(graph, it)).min()
    }

    /// Takes the chip to have the shifters that these settings were made for. Settings that do not
    /// fit the chip's own shifters are read as those of a chip with `shifters = "waveguides"` or
    /// `"couplers"`, unless the problem declares its shifters part by part.
    pub(crate) fn read_as_intended(mut self, instance: &Instance) -> Self {
        let problem = instance.problem();
        let own = self.shifters;
        let is_heated = |&coupler: &ArcId| own.heaters(coupler) != Heaters::None;
        let omits_heaters = self.heaters.is_empty() && self.ratios.keys().any(is_heated);
        if problem.shifter_places.is_some() || !omits_heaters && self.missing_in(own).is_none() {
            return self;
        }
        let uniform = ShifterMap::uniform(if self.heaters.is_empty() {
            problem.shifters
        } else {
            Shifters::Couplers
        });
        let is_drawn = own != ShifterMap::uniform(problem.shifters);
        if !is_drawn || self.missing_in(uniform).is_none() {
            self.shifters = uniform;
        }
        self
    }

    /// A warning, if these settings use a shifter that the chip's layout lacks.
    #[cfg(feature = "cli")]
    pub(crate) fn misfit(&self, instance: &Instance) -> Option<String> {
        let own = &*instance.shifters;
        let is_drawn = own != ShifterMap::uniform(instance.problem().shifters);
        let missing = self.missing_in(own).filter(|_| is_drawn)?.name(self.graph);
        Some(format!(
            "the settings use {missing}, which the layout lacks, so they do not work on that \
             chip; `route --keep` moves them to the shifters that it has"
        ))
    }
}
