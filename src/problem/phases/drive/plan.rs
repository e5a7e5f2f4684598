//! A drive that meets the phase equations, and the moves that make it cheaper.
//!
//! The moves take the heat from other shifters as fixed. Like a step of the simplex method, each
//! move turns one free shifter until one of its followers needs no drive, and then exchanges the
//! two. Phases repeat every 2π, so the result is only a local minimum.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::mem::replace;

use super::tableau::{Tableau, Terms};
use super::tariff::Tariff;
use crate::problem::phases::congruences::Equation;
use crate::problem::phases::optics::NOTHING;
use crate::problem::phases::shifter_equations::{Reversal, ShifterEquations};
use crate::support::hash::IntSet;

/// A move is made only if it saves at least this much, so that rounding errors cause no moves.
const LEAST_SAVING: f64 = 1e-6;
/// A free shifter is compared with at most this many of its followers. In a large interferometer,
/// it may have thousands.
const MOST_RIVALS: usize = 12;
/// The greatest number of times that `Plan::descend` goes through all shifters.
const MOST_SWEEPS: usize = 8;
/// The greatest number of times that `Plan::lower` raises the fines.
const MOST_RAISES: usize = 20;
/// A drive of more radians than this shows that the corrections for crosstalk are running away.
const RUNAWAY: f64 = 4.0 * TAU;

/// Why a plan cannot be applied. Each variant has the number of the shifter to blame.
pub(super) enum Setback {
    /// The shifter would need this drive, which is above its limit.
    Overdriven(usize, f64),
    /// The corrections for crosstalk have not settled on a drive that a heater can give.
    Unsettled(usize),
}

/// A drive for each shifter of `ShifterEquations`, by the number of its variable.
pub(super) struct Plan {
    pub(super) tableau: Tableau,
    pub(super) drive: Vec<f64>,
    tariffs: Vec<Tariff>,
    /// The reversals that the equations allow.
    reversals: Vec<Reversal>,
}

impl Plan {
    /// A first plan for `equations`. `drive` must meet them, modulo 2π.
    pub(super) fn new(equations: ShifterEquations, tariffs: Vec<Tariff>, drive: Vec<f64>) -> Self {
        let mut plan = Self {
            tableau: Tableau::new(equations.variable_count()),
            drive,
            tariffs,
            reversals: Vec::new(),
        };
        let mut fixed = IntSet::default();
        for equation in equations.without_gauges() {
            fixed.extend(plan.add_equation(&equation));
        }
        plan.reversals = equations.reversals;
        (plan.reversals).retain(|it| it.steps.iter().all(|step| !fixed.contains(&step.0)));
        plan.rest_free_shifters();
        plan
    }

    /// Makes one shifter follow the rest of `equation`. If none can, the equation still holds as
    /// long as nothing in it changes. Its variables are then fixed, and are returned.
    fn add_equation(&mut self, equation: &Equation) -> Vec<usize> {
        let terms = self.tableau.in_free_variables(equation.terms());
        if let Some(follower) = self.best_follower(&terms) {
            self.tableau.solve_for(follower, terms);
            return Vec::new();
        }
        for &variable in terms.keys() {
            if self.is_shifter(variable) {
                self.tableau
                    .solve_for(variable, Terms::from([(variable, 1)]));
            }
        }
        terms.into_keys().collect()
    }

    fn rest_free_shifters(&mut self) {
        for shifter in 0..self.drive.len() {
            if self.tableau.leaders(shifter).is_none() {
                let to_rest = self.tariffs[shifter].rest() - self.drive[shifter];
                self.apply(&self.turning(shifter, to_rest));
            }
        }
    }

    /// Gives each coupler the cheapest drive for its ratio, as if the shifters that close the loops
    /// cost nothing. From this start, `lower` ends with about a tenth less drive. Returns the
    /// setback that remains even without the loops, if there is one.
    pub(super) fn lower_without_loops(&mut self) -> Option<Setback> {
        let closes_a_loop = |shifter: usize| {
            let leaders = self
                .tableau
                .leaders(shifter)
                .into_iter()
                .flat_map(Terms::keys);
            leaders.filter(|&&it| self.is_shifter(it)).nth(1).is_some()
        };
        let tariff = |(shifter, own): (usize, &Tariff)| {
            if closes_a_loop(shifter) {
                own.free_of_charge()
            } else {
                *own
            }
        };
        let waived = self.tariffs.iter().enumerate().map(tariff).collect();
        let real = replace(&mut self.tariffs, waived);
        self.lower();
        let setback = self.setback();
        self.tariffs = real;
        setback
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
            (
                !self.tariffs[it].has_play(),
                self.tableau.followers(it).len(),
            )
        })
    }

    pub(super) fn cost(&self) -> f64 {
        let shifters = self.tariffs.iter().zip(&self.drive);
        shifters.map(|(tariff, &drive)| tariff.cost(drive)).sum()
    }

    /// Why the plan cannot be applied, or `None` if it can.
    pub(super) fn setback(&self) -> Option<Setback> {
        let excess = |shifter: usize| self.tariffs[shifter].excess(self.drive[shifter]);
        let over = (0..self.drive.len()).filter(|&it| excess(it) > 0.0);
        let worst = over.max_by(|&one, &other| excess(one).total_cmp(&excess(other)));
        let is_absurd = |drive: &f64| !(-NOTHING..RUNAWAY).contains(drive);
        let unsettled = || {
            self.drive
                .iter()
                .position(is_absurd)
                .map(Setback::Unsettled)
        };
        let overdriven = worst.map(|shifter| Setback::Overdriven(shifter, self.drive[shifter]));
        overdriven.or_else(unsettled)
    }

    /// Makes every change of the present drive expensive, so that only small moves are made.
    pub(super) fn hold(&mut self) {
        for (tariff, &drive) in self.tariffs.iter_mut().zip(&self.drive) {
            tariff.hold_at(drive.clamp(0.0, TAU));
        }
    }

    /// Lowers the cost, and tries hard to bring every shifter within its limit.
    pub(super) fn lower(&mut self) {
        for (drive, tariff) in self.drive.iter_mut().zip(&mut self.tariffs) {
            tariff.reset_fine();
            *drive = tariff.cheapest(*drive);
        }
        for _ in 0..MOST_RAISES {
            self.descend();
            if !self.raise_fines() {
                return;
            }
        }
        // An excess remains. With equal fines it becomes as small as it can, for the user to read.
        self.tariffs.iter_mut().for_each(Tariff::reset_fine);
        self.descend();
    }

    /// Makes moves until none lowers the cost.
    fn descend(&mut self) {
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

    /// Raises the fine of each shifter that is above its limit, and returns whether there was one.
    /// It then pays to pass the excess to another shifter, which may be able to shed it.
    fn raise_fines(&mut self) -> bool {
        let mut was_any = false;
        for (tariff, &drive) in self.tariffs.iter_mut().zip(&self.drive) {
            if tariff.excess(drive) > 0.0 {
                tariff.raise_fine();
                was_any = true;
            }
        }
        was_any
    }

    fn reverse_if_cheaper(&mut self, number: usize) {
        let mut shifts = BTreeMap::<_, f64>::new();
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
