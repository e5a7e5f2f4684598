//! A solver for linear equations in angles, with whole coefficients.
//!
//! The equations hold modulo 2π, so dividing a row would lose solutions. Rows are therefore only
//! added and subtracted, as in Euclid's algorithm.

use std::cmp::Reverse;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::support::hash::IntMap;

/// The solver gives up on an equation once a coefficient exceeds this limit, because larger
/// coefficients cause larger rounding errors.
const GREATEST_COEFFICIENT: i64 = 1 << 16;

/// The cost of changing a variable. An expensive variable stays at 0 if the equations can be
/// satisfied with cheaper variables alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum TurnCost {
    Nothing,
    Little,
    Much,
    /// The variable can only be 0 or π. The solver changes it only as a last resort.
    HalfTurn,
}

/// An unknown angle. Variables are sorted in the order in which the solver eliminates them: first
/// by increasing cost, and then by decreasing number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Variable {
    cost: TurnCost,
    number: Reverse<u32>,
}

/// The equation that the sum of `terms` equals `total`, modulo 2π.
#[derive(Debug, Clone)]
pub(super) struct Equation {
    /// Each variable with its coefficient. The terms are sorted by variable, and no coefficient is
    /// 0.
    terms: Vec<(Variable, i64)>,
    total: f64,
}

/// The solver's result.
pub(super) struct Assignment {
    /// The value of each variable, by its number.
    pub(super) values: Vec<f64>,
    /// The indices of the equations that contradict earlier equations, and so are not met.
    pub(super) unmet: Vec<usize>,
}

/// Reduces `angle` to the range from −π to π.
pub(crate) fn wrapped(angle: f64) -> f64 {
    angle - TAU * (angle / TAU).round()
}

/// Rounds `angle` to 0 or π.
///
/// The angle π/2 lies halfway between the two. It always rounds to 0, even if it is slightly too
/// large because a table stored too few digits. Without this rule, a coupler would flip back and
/// forth when the same phases are set repeatedly.
fn nearest_half_turn(angle: f64) -> f64 {
    const ROUNDING: f64 = 1e-3;
    if wrapped(angle).abs() <= FRAC_PI_2 + ROUNDING {
        0.0
    } else {
        PI
    }
}

impl Variable {
    pub(super) fn new(number: usize, cost: TurnCost) -> Self {
        Self {
            cost,
            number: Reverse(number as u32),
        }
    }

    fn index(self) -> usize {
        self.number.0 as usize
    }
}

impl Equation {
    /// Creates an equation from `terms`, which may be in any order. Terms with the same variable
    /// are combined.
    pub(super) fn new(mut terms: Vec<(Variable, i64)>, total: f64) -> Self {
        terms.sort_by_key(|&(variable, _)| variable);
        terms.dedup_by(|(variable, coefficient), (previous, sum)| {
            let is_repeat = variable == previous;
            if is_repeat {
                *sum += *coefficient;
            }
            is_repeat
        });
        terms.retain(|&(_, coefficient)| coefficient != 0);
        Self {
            terms,
            total: wrapped(total),
        }
    }

    /// The number of each variable, with its coefficient.
    pub(super) fn terms(&self) -> impl Iterator<Item = (usize, i64)> {
        self.terms.iter().map(|&(it, factor)| (it.index(), factor))
    }

    pub(super) fn total(&self) -> f64 {
        self.total
    }

    fn is_too_large(&self) -> bool {
        let mut coefficients = self.terms.iter().map(|(_, it)| it.abs());
        coefficients.any(|it| it > GREATEST_COEFFICIENT)
    }

    /// Takes one step of Euclid's algorithm with `row`, which must begin with the same variable.
    /// Returns whether the two equations were swapped, because this one still has that variable.
    fn reduce_by(&mut self, row: &mut Self) -> bool {
        let (variable, coefficient) = self.terms[0];
        *self = self.less(coefficient / row.terms[0].1, row);
        let has_remainder = self.terms.first().is_some_and(|it| it.0 == variable);
        if has_remainder {
            std::mem::swap(self, row);
        }
        has_remainder
    }

    /// Subtracts the equation `other`, multiplied by `times`, from this equation.
    fn less(&self, times: i64, other: &Self) -> Self {
        let others = other
            .terms
            .iter()
            .map(|&(it, factor)| (it, -times * factor));
        Self::new(
            self.terms.iter().copied().chain(others).collect(),
            self.total - times as f64 * other.total,
        )
    }

    /// Solves the equation for one variable, and stores the result in `values`. `place` is the
    /// index of that variable's term. The variable's entry in `values` must still be 0.
    fn solve_for(&self, place: usize, values: &mut [f64]) {
        let (variable, factor) = self.terms[place];
        values[variable.index()] = self.missing(values) / factor as f64;
    }

    /// The angle by which the terms fall short of the total, if the variables have these `values`.
    pub(super) fn missing(&self, values: &[f64]) -> f64 {
        let part = |&(variable, factor): &(Variable, i64)| factor as f64 * values[variable.index()];
        wrapped(self.total - self.terms.iter().map(part).sum::<f64>())
    }
}

/// Solves `equations`, allowing an error of up to `error` radians. `count` is the number of
/// variables. If two equations contradict each other, the earlier equation takes priority.
pub(super) fn solve(equations: &[Equation], count: usize, error: f64) -> Assignment {
    let peeled = peel(equations, count);
    let mut is_peeled = vec![false; equations.len()];
    for peeled in &peeled {
        is_peeled[peeled.equation] = true;
    }
    let mut echelon = Echelon::default();
    let mut unmet = Vec::new();
    for (number, equation) in equations.iter().enumerate() {
        if !is_peeled[number] && !echelon.add(equation, error) {
            unmet.push(number);
        }
    }

    let mut values = vec![0.0; count];
    let mut rows = Vec::from_iter(echelon.rows);
    rows.sort_unstable_by_key(|&(variable, _)| Reverse(variable));
    for (variable, row) in rows {
        row.solve_for(0, &mut values);
        if variable.cost == TurnCost::HalfTurn {
            values[variable.index()] = nearest_half_turn(values[variable.index()]);
        }
    }
    for peeled in peeled.iter().rev() {
        equations[peeled.equation].solve_for(peeled.own_term, &mut values);
    }
    Assignment { values, unmet }
}

/// Eliminates every variable whose cost is at most `dearest`. Returns what `equations` require of
/// the other variables, in the order of the equations that raised each requirement.
pub(super) fn eliminate(equations: &[Equation], dearest: TurnCost) -> Vec<Equation> {
    let mut rows = IntMap::<Variable, Equation>::default();
    let mut required = Vec::new();
    for equation in equations {
        let mut rest = equation.clone();
        while let Some(&(variable, _)) = rest.terms.first().filter(|_| !rest.is_too_large()) {
            if variable.cost > dearest {
                required.push(rest);
                break;
            }
            let Some(row) = rows.get_mut(&variable) else {
                rows.insert(variable, rest);
                break;
            };
            rest.reduce_by(row);
        }
    }
    required
}

/// An equation that `peel` has removed. One of its variables appears in no remaining equation, so
/// that variable can always be set to satisfy this equation.
struct Peeled {
    equation: usize,
    /// The index in `terms` of the variable that appears in no remaining equation.
    own_term: usize,
}

/// The equations that contain a given variable and have not yet been removed by `peel`.
#[derive(Clone, Copy, Default)]
struct Users {
    count: u32,
    /// The XOR of the equations' indices. When `count` is 1, this equals the index of the one
    /// remaining equation.
    xor: usize,
}

/// Repeatedly removes an equation if one of its cheap variables appears in no other remaining
/// equation. The removed equations can then be solved in reverse order, without elimination. In
/// practice nearly all equations are removed in this way, so the solver takes about linear time.
fn peel(equations: &[Equation], count: usize) -> Vec<Peeled> {
    let mut users = vec![Users::default(); count];
    for (number, equation) in equations.iter().enumerate() {
        for &(variable, _) in &equation.terms {
            let users = &mut users[variable.index()];
            users.count += 1;
            users.xor ^= number;
        }
    }
    let is_own =
        |variable: Variable, users: Users| variable.cost <= TurnCost::Little && users.count == 1;
    let mut peeled = Vec::new();
    let mut is_peeled = vec![false; equations.len()];
    let mut due: Vec<_> = (0..equations.len()).collect();
    while let Some(number) = due.pop() {
        if is_peeled[number] {
            continue;
        }
        let terms = &equations[number].terms;
        let Some(own_term) = terms
            .iter()
            .position(|&(it, _)| is_own(it, users[it.index()]))
        else {
            continue;
        };
        is_peeled[number] = true;
        peeled.push(Peeled {
            equation: number,
            own_term,
        });
        for &(variable, _) in terms {
            let users = &mut users[variable.index()];
            users.count -= 1;
            users.xor ^= number;
            if is_own(variable, *users) {
                due.push(users.xor);
            }
        }
    }
    peeled
}

/// A consistent set of equations in row echelon form. Each row is stored under its first variable.
#[derive(Default)]
struct Echelon {
    rows: IntMap<Variable, Equation>,
}

impl Echelon {
    /// Adds `equation`, unless it contradicts the existing rows. Returns whether the equation will
    /// be satisfied. If the equation reduces to `HalfTurn` variables alone, the reduced equation's
    /// total is rounded to 0 or π.
    fn add(&mut self, equation: &Equation, error: f64) -> bool {
        let mut rest = equation.clone();
        // The rows that Euclid's algorithm has replaced. They are restored if the new equation
        // turns out to be a contradiction.
        let mut replaced = Vec::new();
        let mut is_exact = true;
        while let Some(&(variable, _)) = rest.terms.first() {
            if rest.is_too_large() {
                break;
            }
            if variable.cost == TurnCost::HalfTurn {
                let twice_is_zero = || Equation::new(vec![(variable, 2)], 0.0);
                self.rows.entry(variable).or_insert_with(twice_is_zero);
                if replaced.is_empty() {
                    let nearest = nearest_half_turn(rest.total);
                    is_exact &= wrapped(rest.total - nearest).abs() <= error;
                    rest.total = nearest;
                }
            }
            let Some(row) = self.rows.get_mut(&variable) else {
                self.rows.insert(variable, rest);
                return is_exact;
            };
            if rest.reduce_by(row) {
                replaced.push((variable, rest.clone()));
            }
        }
        let holds = rest.terms.is_empty() && rest.total.abs() <= error;
        if !holds {
            self.rows.extend(replaced.into_iter().rev());
        }
        holds && is_exact
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;

    use super::*;
    use crate::support::random::Random;

    fn is_met(equation: &Equation, values: &[f64]) -> bool {
        let part = |&(it, factor): &(Variable, i64)| factor as f64 * values[it.index()];
        wrapped(equation.terms.iter().map(part).sum::<f64>() - equation.total).abs() < 1e-7
    }

    #[test]
    fn all_are_met_that_have_a_solution_and_none_is_called_met_wrongly() {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        let costs = [
            TurnCost::Nothing,
            TurnCost::Little,
            TurnCost::Much,
            TurnCost::HalfTurn,
        ];
        let mut unmet = 0;
        for round in 0..3000 {
            let variables: Vec<_> = (0..5)
                .map(|it| Variable::new(it, costs[rng.below(4)]))
                .collect();
            let hidden = |variable: &Variable| match variable.cost {
                TurnCost::HalfTurn => PI * rng.below(2) as f64,
                _ => rng.below(6283) as f64 / 1000.0,
            };
            let hidden: Vec<_> = variables.iter().map(hidden).collect();
            let is_spoilt = round % 2 == 1;
            let equation = |_| {
                let term = |_| (variables[rng.below(5)], rng.below(5) as i64 - 2);
                let terms: Vec<_> = (0..3).map(term).collect();
                let total: f64 = terms
                    .iter()
                    .map(|&(it, by)| by as f64 * hidden[it.index()])
                    .sum();
                Equation::new(terms, total + f64::from(is_spoilt && rng.one_in(3)))
            };
            let equations: Vec<_> = (0..2 + round % 6).map(equation).collect();
            let solved = solve(&equations, 5, 1e-8);
            assert!(is_spoilt || solved.unmet.is_empty(), "round {round}");
            for (number, equation) in equations.iter().enumerate() {
                let is_listed = solved.unmet.contains(&number);
                assert_eq!(
                    is_met(equation, &solved.values),
                    !is_listed,
                    "round {round}"
                );
            }
            for variable in variables.iter().filter(|it| it.cost == TurnCost::HalfTurn) {
                assert!(wrapped(2.0 * solved.values[variable.index()]).abs() < 1e-9);
            }
            unmet += solved.unmet.len();
        }
        assert!(unmet > 500, "{unmet}");
    }
}
