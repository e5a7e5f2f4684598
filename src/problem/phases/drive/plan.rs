//! A drive that meets the phase equations, and the moves that make it cheaper.
//!
//! The moves take the heat from other shifters as fixed. Like a step of the simplex method, each
//! move turns one free shifter until one of its followers needs no drive, and then exchanges the
//! two. Phases repeat every 2π, so the result is only a local minimum.

use std::f64::consts::TAU;

use super::tableau::{Tableau, Terms};
use crate::problem::phases::optics::{NOTHING, within_a_turn};
use crate::problem::phases::shifter_equations::{Reversal, ShifterEquations};

/// Changing the drive of a kept shifter costs this many times as much as drive itself.
const COST_OF_CHANGE: f64 = 100.0;
/// Drive beyond a shifter's limit costs this many times as much as drive within it.
const COST_OF_EXCESS: f64 = 10_000.0;
/// A move is made only if it saves at least this much, so that rounding errors cause no moves.
const LEAST_SAVING: f64 = 1e-6;
/// A free shifter is compared with at most this many of its followers. In a large interferometer,
/// it may have thousands.
const MOST_RIVALS: usize = 12;
/// The greatest number of times that `Plan::lower` goes through all shifters.
const MOST_SWEEPS: usize = 8;

/// What drive costs on one shifter.
pub(super) struct Tariff {
    /// The cost of one radian.
    pub(super) price: f64,
    /// The greatest drive that the shifter may get.
    pub(super) most: f64,
    /// The shifter's present drive, if the shifter belongs to a circuit that is running.
    pub(super) kept: Option<f64>,
}

/// A drive for each shifter of `ShifterEquations`, by the number of its variable.
pub(super) struct Plan {
    pub(super) tableau: Tableau,
    pub(super) drive: Vec<f64>,
    tariffs: Vec<Tariff>,
    /// The reversals that the equations allow.
    reversals: Vec<Reversal>,
}

impl Tariff {
    fn cost(&self, drive: f64) -> f64 {
        let change = self.kept.map_or(0.0, |kept| (drive - kept).abs());
        let excess = (drive - self.most).max(0.0);
        self.price * (drive + COST_OF_CHANGE * change + COST_OF_EXCESS * excess)
    }

    /// The drive that the shifter has while it is free.
    fn rest(&self) -> f64 {
        self.kept.unwrap_or(0.0)
    }

    /// The cheapest drive that equals `angle` modulo 2π.
    fn cheapest(&self, angle: f64) -> f64 {
        let least = within_a_turn(angle);
        let turns_to_rest = ((self.rest() - least) / TAU).round();
        let near_rest = least + TAU * turns_to_rest.max(0.0);
        if self.cost(near_rest) < self.cost(least) {
            near_rest
        } else {
            least
        }
    }

    /// The drives at which the cost has a corner. A free shifter is cheapest at one of these.
    fn corners(&self) -> impl Iterator<Item = f64> + use<> {
        let limit = Some(self.most).filter(|&most| most < TAU);
        [Some(0.0), self.kept, limit].into_iter().flatten()
    }
}

impl Plan {
    /// A plan whose free shifters are at rest. `drive` must meet the equations, modulo 2π.
    pub(super) fn new(equations: ShifterEquations, tariffs: Vec<Tariff>, drive: Vec<f64>) -> Self {
        let mut plan = Self {
            tableau: Tableau::new(equations.variable_count()),
            drive,
            tariffs,
            reversals: Vec::new(),
        };
        let mut is_fixed = vec![false; equations.variable_count()];
        for equation in equations.without_gauges() {
            let terms = plan.tableau.in_free_variables(equation.terms());
            if let Some(follower) = plan.best_follower(&terms) {
                plan.tableau.solve_for(follower, terms);
                continue;
            }
            // No shifter can follow the rest. The equation still holds if nothing in it changes.
            for variable in terms.into_keys() {
                is_fixed[variable] = true;
                if plan.is_shifter(variable) {
                    (plan.tableau).solve_for(variable, Terms::from([(variable, 1)]));
                }
            }
        }
        plan.reversals = equations.reversals;
        (plan.reversals).retain(|it| it.steps.iter().all(|&(variable, _)| !is_fixed[variable]));
        for shifter in 0..plan.drive.len() {
            if plan.tableau.leaders(shifter).is_none() {
                let to_rest = plan.tariffs[shifter].rest() - plan.drive[shifter];
                plan.apply(&plan.turning(shifter, to_rest));
            }
        }
        plan
    }

    fn is_shifter(&self, variable: usize) -> bool {
        variable < self.drive.len()
    }

    /// The shifter for which to solve an equation. One that a running circuit drives already comes
    /// first. Among the rest, one with few followers keeps the tableau sparse.
    fn best_follower(&self, equation: &Terms) -> Option<usize> {
        let can_follow = |&(&it, factor): &(&usize, &i64)| self.is_shifter(it) && factor.abs() == 1;
        let candidates = equation.iter().filter(can_follow).map(|(&it, _)| it);
        candidates.min_by_key(|&it| {
            let Tariff { most, kept, .. } = self.tariffs[it];
            let has_play = kept.is_some_and(|kept| 0.0 < kept && kept < most - NOTHING);
            (!has_play, self.tableau.followers(it).len())
        })
    }

    pub(super) fn cost(&self) -> f64 {
        let shifters = self.tariffs.iter().zip(&self.drive);
        shifters.map(|(tariff, &drive)| tariff.cost(drive)).sum()
    }

    /// The shifter whose drive is furthest above its limit, if any is above it.
    pub(super) fn overdriven(&self) -> Option<usize> {
        let excess = |shifter: usize| self.drive[shifter] - self.tariffs[shifter].most;
        let over = (0..self.drive.len()).filter(|&it| excess(it) > NOTHING);
        over.max_by(|&one, &other| excess(one).total_cmp(&excess(other)))
    }

    /// The first shifter whose drive is below 0, if there is one.
    pub(super) fn underdriven(&self) -> Option<usize> {
        self.drive.iter().position(|&drive| drive < -NOTHING)
    }

    /// Adds whole turns to each drive that is below 0.
    pub(super) fn raise_negatives(&mut self) {
        for drive in self.drive.iter_mut().filter(|drive| **drive < -NOTHING) {
            *drive = within_a_turn(*drive);
        }
    }

    /// Makes moves until none lowers the cost.
    pub(super) fn lower(&mut self) {
        for (drive, tariff) in self.drive.iter_mut().zip(&self.tariffs) {
            *drive = tariff.cheapest(*drive);
        }
        for _ in 0..MOST_SWEEPS {
            let before = self.cost();
            for number in 0..self.reversals.len() {
                self.reverse_if_cheaper(number);
            }
            for shifter in 0..self.drive.len() {
                if self.tableau.leaders(shifter).is_none() {
                    self.turn_if_cheaper(shifter);
                }
            }
            if self.cost() > before - LEAST_SAVING {
                break;
            }
        }
    }

    fn reverse_if_cheaper(&mut self, number: usize) {
        let mut shifts = std::collections::BTreeMap::<_, f64>::new();
        for (variable, angle) in self.reversals[number].steps {
            for (&follower, &factor) in self.tableau.followers(variable) {
                // Drive lowers a phase, so it changes by the opposite of the phase.
                *shifts.entry(follower).or_default() -= factor as f64 * angle;
            }
        }
        let shifts = Vec::from_iter(shifts);
        if self.saving(&shifts) > LEAST_SAVING {
            self.apply(&shifts);
            for (_, angle) in &mut self.reversals[number].steps {
                *angle = -*angle;
            }
        }
    }

    /// Turns the shifter `free` until it or one of its followers reaches the corner that saves the
    /// most. The shifter that is then at a corner becomes the free one.
    fn turn_if_cheaper(&mut self, free: usize) {
        let followers = self.tableau.followers(free).iter();
        let rivals = followers.filter(|(_, factor)| factor.abs() == 1);
        let mut best = None;
        let mut greatest = LEAST_SAVING;
        for (&shifter, &factor) in [(&free, &1)].into_iter().chain(rivals.take(MOST_RIVALS)) {
            for corner in self.tariffs[shifter].corners() {
                let shifts = self.turning(free, factor as f64 * (corner - self.drive[shifter]));
                let saving = self.saving(&shifts);
                if saving > greatest {
                    (greatest, best) = (saving, Some((shifter, shifts)));
                }
            }
        }
        if let Some((at_corner, shifts)) = best {
            self.apply(&shifts);
            if at_corner != free {
                self.tableau.exchange(free, at_corner);
            }
        }
    }

    /// The change of each drive, if the drive of the shifter `free` grows by `angle`.
    fn turning(&self, free: usize, angle: f64) -> Vec<(usize, f64)> {
        let followers = self.tableau.followers(free).iter();
        let shifts = followers.map(|(&follower, &factor)| (follower, factor as f64 * angle));
        shifts.chain([(free, angle)]).collect()
    }

    fn saving(&self, shifts: &[(usize, f64)]) -> f64 {
        let saving = |&(shifter, shift): &(usize, f64)| {
            let (tariff, drive) = (&self.tariffs[shifter], self.drive[shifter]);
            tariff.cost(drive) - tariff.cost(tariff.cheapest(drive + shift))
        };
        shifts.iter().map(saving).sum()
    }

    fn apply(&mut self, shifts: &[(usize, f64)]) {
        for &(shifter, shift) in shifts {
            self.drive[shifter] = self.tariffs[shifter].cheapest(self.drive[shifter] + shift);
        }
    }
}
