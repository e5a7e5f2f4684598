//! Chooses the sign of the heater's phase for each splitter that has only one heater.
//!
//! The phases θ and −θ give such a splitter the same ratio, but they add different phases to the
//! light. If a loop has no free shifter, these signs are the only way to tune it.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::congruences::wrapped;
use super::equations::Equations;
use super::optics::{Optics, within_a_turn};
use super::shifter_equations::ShifterEquations;
use crate::mesh::{ArcId, Heaters};
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;
use crate::support::hash::IntMap;

/// Each loop tries every combination of the signs of at most this many splitters.
const MOST_SPLITTERS: usize = 10;
/// Two errors count as equal if they differ by at most this many radians. The margin keeps the
/// signs of a rounded table of settings as they are.
const MARGIN: f64 = 1e-3;

/// A loop of the circuit that has no free shifter.
struct BareLoop {
    /// The angle that the loop's phase still lacks.
    error: f64,
    /// The angle that reversing each splitter adds to the loop's phase, by the splitter's index.
    effects: BTreeMap<usize, f64>,
}

/// Reverses the heaters in `optics` that bring the loops without a free shifter nearest to their
/// phases. An earlier loop has priority over a later one.
pub(super) fn choose_signs(instance: &Instance, routing: &[Paths], optics: &mut Optics<'_>) {
    let shifters = optics.shifters;
    let has_one_heater = |it: ArcId| matches!(shifters.heaters(it), Heaters::Arm0 | Heaters::Arm1);
    if !optics.ratios.keys().copied().any(has_one_heater) {
        return;
    }
    let equations = Equations::new(instance, routing, optics);
    let equations = ShifterEquations::new(&equations, &equations.needs());
    let mut loops = bare_loops(&equations);
    for number in 0..loops.len() {
        for splitter in best_reversals(&loops[..=number]) {
            for bare in &mut loops {
                bare.reverse(splitter);
            }
            // A splitter with two heaters is left to the solver, which finds the same reversal.
            let coupler = equations.reversals[splitter].coupler;
            if let Some(arms) = optics.heaters_ahead(coupler)
                && has_one_heater(coupler)
            {
                let reversed = arms.map(|phase| within_a_turn(-phase));
                optics.heaters.insert(coupler, reversed);
            }
        }
    }
}

fn bare_loops(equations: &ShifterEquations) -> Vec<BareLoop> {
    let mut steps = IntMap::default();
    for (splitter, reversal) in equations.reversals.iter().enumerate() {
        steps.extend((reversal.steps).map(|(variable, angle)| (variable, (splitter, angle))));
    }
    let mut loops = Vec::new();
    for equation in equations.without_shifters() {
        let mut effects = BTreeMap::new();
        for (variable, factor) in equation.terms() {
            let (splitter, angle) = steps[&variable];
            *effects.entry(splitter).or_default() += factor as f64 * angle;
        }
        effects.retain(|_, effect| wrapped(*effect).abs() > MARGIN);
        if !effects.is_empty() {
            let error = equation.total();
            loops.push(BareLoop { error, effects });
        }
    }
    loops
}

/// The splitters whose reversal brings the last of `loops` nearest to its phase, without taking any
/// earlier loop further from its own.
fn best_reversals(loops: &[BareLoop]) -> Vec<usize> {
    let (last, earlier) = loops.split_last().expect("there is a loop to tune");
    let mut best = Vec::new();
    let mut least = last.error_after(&best);
    if least <= MARGIN {
        return best;
    }
    let splitters = splitters_near(last, earlier);
    let is_touched = |it: &&BareLoop| splitters.iter().any(|near| it.effects.contains_key(near));
    let touched = Vec::from_iter(earlier.iter().filter(is_touched));
    for choice in 1..1u32 << splitters.len() {
        let chosen = (0..splitters.len()).filter(|place| choice >> place & 1 == 1);
        let chosen = Vec::from_iter(chosen.map(|place| splitters[place]));
        let error = last.error_after(&chosen);
        let is_no_worse = |it: &&BareLoop| it.error_after(&chosen) <= it.error_after(&[]) + MARGIN;
        if error < least - MARGIN && touched.iter().all(is_no_worse) {
            (least, best) = (error, chosen);
        }
    }
    best
}

/// The splitters of `bare`, followed by those that the `earlier` loops tie to them.
fn splitters_near(bare: &BareLoop, earlier: &[BareLoop]) -> Vec<usize> {
    let mut near = IndexSet::<_>::from_iter(bare.effects.keys().copied());
    let mut next = 0;
    while next < near.len() && near.len() < MOST_SPLITTERS {
        let splitter = near[next];
        let tied = (earlier.iter()).filter(|it| it.effects.contains_key(&splitter));
        near.extend(tied.flat_map(|it| it.effects.keys()));
        next += 1;
    }
    near.into_iter().take(MOST_SPLITTERS).collect()
}

impl BareLoop {
    /// The size of the loop's error if these `splitters` were reversed.
    fn error_after(&self, splitters: &[usize]) -> f64 {
        let effects = splitters.iter().filter_map(|it| self.effects.get(it));
        wrapped(self.error - effects.sum::<f64>()).abs()
    }

    fn reverse(&mut self, splitter: usize) {
        if let Some(effect) = self.effects.get_mut(&splitter) {
            self.error -= *effect;
            *effect = -*effect;
        }
    }
}
