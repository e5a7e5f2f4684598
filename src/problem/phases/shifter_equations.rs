//! The phase equations of a routing, written for single shifters.
//!
//! `Equations` turns both heaters of a coupler together. Here each heater is a variable of its own,
//! and a further equation for each coupler holds its ratio. Every variable is a change from the
//! chip's present phases.

use std::f64::consts::PI;

use indexmap::IndexSet;

use super::congruences::{Equation, TurnCost, Variable, eliminate};
use super::equations::{Equations, Knob, PhaseNeed};
use super::optics::Optics;
use crate::mesh::ArcId;
use crate::problem::instance::shifter_map::ShifterId;
use crate::support::hash::IntMap;

/// A splitter has the same ratio whichever of its arms is ahead in phase. This is the choice to
/// reverse that difference.
pub(super) struct Reversal {
    /// The key of the splitter's coupler.
    pub(super) coupler: ArcId,
    /// The two variables that stand for the reversal, each with its value once the difference is
    /// reversed. Until then, both are 0.
    pub(super) steps: [(usize, f64); 2],
}

/// Equations whose variables are numbered in this order: the shifters, the variables of the
/// reversals, and the gauges.
pub(super) struct ShifterEquations {
    pub(super) shifters: Vec<ShifterId>,
    pub(super) reversals: Vec<Reversal>,
    list: Vec<Equation>,
}

/// What a variable stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown {
    Shifter(ShifterId),
    /// The angle that a reversal moves from arm 0 to arm 1 of the coupler with this key.
    Swap(ArcId),
    /// A gauge or a flip.
    Knob(Knob),
}

/// Writes the terms of `Equations` in terms of single shifters.
struct Translator<'a> {
    optics: &'a Optics<'a>,
    unknowns: IndexSet<Unknown>,
    /// The `Knob::Flip` of each splitter with heaters, by the key of its coupler.
    flips: IntMap<ArcId, Knob>,
}

impl ShifterEquations {
    /// The equations that keep the ratio of every coupler, and give each of `needs` its phase.
    pub(super) fn new(equations: &Equations<'_>, needs: &[PhaseNeed]) -> Self {
        let optics = equations.optics;
        let graph = optics.graph;
        let mut couplers = Vec::from_iter(optics.ratios.keys().copied());
        couplers.sort_unstable();
        couplers.retain(|&it| optics.shifters.is_heated(graph, it));
        let demands = Vec::from_iter(needs.iter().map(|it| equations.demand(it.path, it.phase)));

        let heaters = (couplers.iter()).flat_map(|&it| optics.shifters.working_heaters(graph, it));
        let knobs = demands.iter().flat_map(|(terms, _)| terms);
        let on_waveguides = knobs.filter_map(|&(knob, _)| match knob {
            Knob::Waveguide(arc) => Some(ShifterId::on(arc)),
            _ => None,
        });
        let shifters = IndexSet::<_>::from_iter(heaters.chain(on_waveguides));
        let mut translator = Translator {
            optics,
            unknowns: shifters.iter().copied().map(Unknown::Shifter).collect(),
            flips: equations.flips().collect(),
        };
        let reversals = (couplers.iter()).filter_map(|&coupler| translator.reversal(coupler));
        let reversals = reversals.collect();

        let mut list = Vec::from_iter(couplers.iter().map(|&it| translator.same_ratio(it)));
        for (terms, total) in demands {
            list.push(translator.translated(&terms, total));
        }
        Self {
            shifters: shifters.into_iter().collect(),
            reversals,
            list,
        }
    }

    /// The number of variables, without the gauges.
    pub(super) fn variable_count(&self) -> usize {
        self.shifters.len() + 2 * self.reversals.len()
    }

    /// What the equations require of the shifters and the reversals, whatever the gauges are. The
    /// result has an equation for each coupler, and one for each loop of the circuit.
    pub(super) fn without_gauges(&self) -> Vec<Equation> {
        eliminate(&self.list, TurnCost::Nothing)
    }

    /// What the equations require of the reversals, because no shifter can provide it.
    pub(super) fn without_shifters(&self) -> Vec<Equation> {
        eliminate(&self.list, TurnCost::Little)
    }
}

impl Translator<'_> {
    /// Numbers the variables of the reversal at `coupler`, if that coupler is a splitter.
    fn reversal(&mut self, coupler: ArcId) -> Option<Reversal> {
        let flip = *self.flips.get(&coupler)?;
        let [arm0, arm1] = self.optics.heaters_ahead(coupler)?;
        let steps = [
            (Unknown::Swap(coupler), arm0 - arm1),
            (Unknown::Knob(flip), PI),
        ];
        Some(Reversal {
            coupler,
            steps: steps.map(|(unknown, angle)| (self.unknowns.insert_full(unknown).0, angle)),
        })
    }

    /// The equation that the difference between the arms of `coupler` changes only by a reversal.
    fn same_ratio(&mut self, coupler: ArcId) -> Equation {
        let [arm0, arm1] = [0, 1].map(|arm| Unknown::Shifter(ShifterId::Heater { coupler, arm }));
        let terms = [(arm0, 1), (arm1, -1), (Unknown::Swap(coupler), 2)];
        Equation::new(self.existing(terms).collect(), 0.0)
    }

    fn translated(&mut self, terms: &[(Knob, i64)], total: f64) -> Equation {
        let mut translated = Vec::with_capacity(terms.len());
        for &(knob, factor) in terms {
            let unknown = match knob {
                Knob::Heaters(coupler) => {
                    let common = self.existing(self.common_phase(coupler));
                    translated.extend(common.map(|(variable, own)| (variable, own * factor)));
                    continue;
                }
                Knob::Waveguide(arc) => Unknown::Shifter(ShifterId::on(arc)),
                Knob::Gauge { .. } | Knob::Flip { .. } => Unknown::Knob(knob),
            };
            let (number, _) = self.unknowns.insert_full(unknown);
            translated.push((unknown.variable(number), factor));
        }
        Equation::new(translated, total)
    }

    /// The terms that add up to the change that both arms of `coupler` have in common. That is the
    /// change of arm 0, less the part that a reversal causes.
    fn common_phase(&self, coupler: ArcId) -> Vec<(Unknown, i64)> {
        let arm0 = Unknown::Shifter(ShifterId::Heater { coupler, arm: 0 });
        let mut terms = vec![(arm0, 1), (Unknown::Swap(coupler), 1)];
        if let Some(&flip @ Knob::Flip { is_bar: false, .. }) = self.flips.get(&coupler) {
            terms.push((Unknown::Knob(flip), -1));
        }
        terms
    }

    /// The variables of `terms`. A missing heater or reversal has none, since it never changes.
    fn existing(
        &self,
        terms: impl IntoIterator<Item = (Unknown, i64)>,
    ) -> impl Iterator<Item = (Variable, i64)> {
        terms.into_iter().filter_map(|(unknown, factor)| {
            let number = self.unknowns.get_index_of(&unknown)?;
            Some((unknown.variable(number), factor))
        })
    }
}

impl Unknown {
    /// The solver's variable. Its cost decides the order of elimination.
    fn variable(self, number: usize) -> Variable {
        let cost = match self {
            Self::Knob(Knob::Gauge { .. }) => TurnCost::Nothing,
            Self::Shifter(_) => TurnCost::Little,
            Self::Swap(_) | Self::Knob(_) => TurnCost::Much,
        };
        Variable::new(number, cost)
    }
}
