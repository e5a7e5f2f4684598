//! Corrects a plan for the heat that its shifters send to each other.
//!
//! Heat can only be added, so the heat on a free shifter cannot be undone there. Instead, the
//! followers make up for it. Their corrections cause further heat, which makes this a linear
//! system.

use super::plan::Plan;
use super::tableau::Tableau;
use crate::problem::instance::heat_model::HeatModel;
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::phases::optics::NOTHING;
use crate::support::hash::IntMap;

/// The linear system is solved once every equation is met to within this many radians.
const PRECISION: f64 = 1e-12;
/// The solver gives up after this many steps. A few percent of crosstalk need about ten.
const MOST_STEPS: usize = 600;
/// The solver forgets its earlier directions after this many steps, which bounds its memory.
const MOST_DIRECTIONS: usize = 60;

/// The crosstalk among the shifters of a plan.
pub(super) struct Corrector {
    /// For each shifter, the shifters that it warms, and by what share.
    warms: Vec<Vec<(usize, f64)>>,
    /// The drive whose heat the plan has been corrected for.
    counted: Vec<f64>,
}

impl Corrector {
    /// A corrector for a plan that already allows for the heat of the drive `counted`.
    pub(super) fn new(heat: &HeatModel, shifters: &[ShifterId], counted: Vec<f64>) -> Self {
        let numbers: IntMap<_, _> = shifters.iter().copied().zip(0..).collect();
        let numbered = |(shifter, share)| Some((*numbers.get(&shifter)?, share));
        let warmed = |&it| {
            heat.warmed_by(it)
                .into_iter()
                .filter_map(numbered)
                .collect()
        };
        Self {
            warms: shifters.iter().map(warmed).collect(),
            counted,
        }
    }

    /// Changes the followers' drives so that `plan` meets its equations in spite of its own heat. A
    /// drive may end up below 0. Returns whether any drive had to change. On failure, returns the
    /// shifter that is furthest from right.
    pub(super) fn correct(&mut self, plan: &mut Plan) -> Result<bool, usize> {
        let mut undoing = self.counted.clone();
        add_multiple(&mut undoing, -1.0, &plan.drive);
        let wanted = self.disturbance(&plan.tableau, &undoing);
        let with_own_heat = |correction: &[f64]| {
            let mut effect = self.disturbance(&plan.tableau, correction);
            add_multiple(&mut effect, 1.0, correction);
            effect
        };
        let correction = solve(with_own_heat, wanted)?;
        add_multiple(&mut plan.drive, 1.0, &correction);
        self.counted.clone_from(&plan.drive);
        Ok(correction.iter().any(|angle| angle.abs() > NOTHING))
    }

    /// For each follower, the angle by which the heat of `drive` makes it lag behind its leaders.
    /// A free shifter gets 0.
    fn disturbance(&self, tableau: &Tableau, drive: &[f64]) -> Vec<f64> {
        let mut heat = vec![0.0; drive.len()];
        for (warmed, &rad) in self.warms.iter().zip(drive) {
            for &(shifter, share) in warmed {
                heat[shifter] += share * rad;
            }
        }
        // The variables of a reversal come after the shifters, and get no heat.
        let led = |(&leader, &factor): (&usize, &i64)| Some(factor as f64 * heat.get(leader)?);
        let behind_leaders = |shifter: usize| match tableau.leaders(shifter) {
            Some(leaders) => heat[shifter] - leaders.iter().filter_map(led).sum::<f64>(),
            None => 0.0,
        };
        (0..drive.len()).map(behind_leaders).collect()
    }
}

/// Finds the vector that the linear function `effect_of` maps to `wanted`, by the method of
/// generalised conjugate residuals. Each step takes linear time, and needs no matrix. On failure,
/// returns the index of the greatest error.
fn solve(effect_of: impl Fn(&[f64]) -> Vec<f64>, wanted: Vec<f64>) -> Result<Vec<f64>, usize> {
    let mut solution = vec![0.0; wanted.len()];
    let mut missing = wanted;
    // The directions taken so far, each with its effect. The effects are orthogonal.
    let mut taken: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    for _ in 0..MOST_STEPS {
        if missing.iter().all(|error| error.abs() < PRECISION) {
            return Ok(solution);
        }
        let mut direction = missing.clone();
        let mut effect = effect_of(&direction);
        for (earlier, its_effect) in &taken {
            let overlap = projection(&effect, its_effect);
            add_multiple(&mut direction, -overlap, earlier);
            add_multiple(&mut effect, -overlap, its_effect);
        }
        // A direction that has next to no effect shows that the system is singular.
        if dot(&effect, &effect) <= PRECISION * dot(&direction, &direction) {
            break;
        }
        let step = projection(&missing, &effect);
        add_multiple(&mut solution, step, &direction);
        add_multiple(&mut missing, -step, &effect);
        if taken.len() == MOST_DIRECTIONS {
            taken.clear();
        }
        taken.push((direction, effect));
    }
    let by_error =
        |&one: &usize, &other: &usize| missing[one].abs().total_cmp(&missing[other].abs());
    Err((0..missing.len()).max_by(by_error).unwrap_or(0))
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// The multiple of `onto` that comes nearest to `vector`.
fn projection(vector: &[f64], onto: &[f64]) -> f64 {
    dot(vector, onto) / dot(onto, onto)
}

fn add_multiple(sum: &mut [f64], times: f64, other: &[f64]) {
    for (sum, other) in sum.iter_mut().zip(other) {
        *sum += times * other;
    }
}
