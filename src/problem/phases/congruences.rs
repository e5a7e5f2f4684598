//! Linear equations in angles, with whole coefficients. They hold modulo 2π, so rows are only ever
//! added and subtracted, as in Euclid's algorithm; dividing one would lose solutions.

use std::cmp::Reverse;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::support::hash::IntMap;

/// An equation whose coefficients grow beyond this is given up, since rounding grows with them.
const GREATEST_COEFFICIENT: i64 = 1 << 16;

/// How unwelcome it is to turn an unknown. A dearer one stays at 0 if the others will do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Cost {
    Nothing,
    Little,
    Much,
    /// It can only be 0 or π.
    HalfTurn,
}

/// They sort in the order of elimination: the cheapest first, and of those the latest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Unknown {
    cost: Cost,
    number: Reverse<u32>,
}

#[derive(Debug, Clone)]
pub(super) struct Equation {
    /// Sorted, and none with the coefficient 0.
    terms: Vec<(Unknown, i64)>,
    total: f64,
}

pub(super) struct Solved {
    /// By the number of the unknown.
    pub(super) values: Vec<f64>,
    /// The equations that contradict earlier ones.
    pub(super) unmet: Vec<usize>,
}

/// The same angle from −π to π.
pub(crate) fn wrapped(angle: f64) -> f64 {
    angle - TAU * (angle / TAU).round()
}

/// 0 or π. A quarter turn, give or take a table's rounding, goes to 0: else a half turn that is made
/// for it would be undone each time that the same phases are set again.
fn nearest_half_turn(angle: f64) -> f64 {
    const ROUNDING: f64 = 1e-3;
    if wrapped(angle).abs() <= FRAC_PI_2 + ROUNDING {
        0.0
    } else {
        PI
    }
}

impl Unknown {
    pub(super) fn new(number: usize, cost: Cost) -> Self {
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
    /// An unknown may stand in several of `terms`.
    pub(super) fn new(mut terms: Vec<(Unknown, i64)>, total: f64) -> Self {
        terms.sort_by_key(|&(unknown, _)| unknown);
        terms.dedup_by(|(unknown, more), (first, sum)| {
            *sum += if unknown == first { *more } else { 0 };
            unknown == first
        });
        terms.retain(|&(_, coefficient)| coefficient != 0);
        Self {
            terms,
            total: wrapped(total),
        }
    }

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

    /// Makes it hold by the value of its term at `place`.
    fn solve_for(&self, place: usize, values: &mut [f64]) {
        let part = |&(unknown, factor): &(Unknown, i64)| factor as f64 * values[unknown.index()];
        let missing = wrapped(self.total - self.terms.iter().map(part).sum::<f64>());
        let (unknown, factor) = self.terms[place];
        values[unknown.index()] = missing / factor as f64;
    }
}

/// Values for `count` unknowns that meet `equations` to within `error`. Of equations that cannot
/// all hold, the earlier are met.
pub(super) fn solve(equations: &[Equation], count: usize, error: f64) -> Solved {
    let free = with_own_unknowns(equations, count);
    let mut is_tied = vec![true; equations.len()];
    free.iter().for_each(|&(number, _)| is_tied[number] = false);
    let mut echelon = Echelon::default();
    let tied = (0..equations.len()).filter(|&number| is_tied[number]);
    let unmet = tied
        .filter(|&it| !echelon.add(&equations[it], error))
        .collect();

    let mut values = vec![0.0; count];
    let mut rows = Vec::from_iter(echelon.rows);
    rows.sort_unstable_by_key(|&(unknown, _)| Reverse(unknown));
    for (unknown, row) in rows {
        row.solve_for(0, &mut values);
        if unknown.cost == Cost::HalfTurn {
            values[unknown.index()] = nearest_half_turn(values[unknown.index()]);
        }
    }
    for &(number, place) in free.iter().rev() {
        equations[number].solve_for(place, &mut values);
    }
    Solved { values, unmet }
}

/// The equations that have a cheap unknown which no later one of the list has, each with the place
/// of that. Nearly all are such, which makes the work linear.
fn with_own_unknowns(equations: &[Equation], count: usize) -> Vec<(usize, usize)> {
    // For each unknown: how many equations have it, and the exclusive or of their numbers.
    let mut users = vec![(0u32, 0); count];
    for (number, equation) in equations.iter().enumerate() {
        for &(unknown, _) in &equation.terms {
            let (uses, numbers) = &mut users[unknown.index()];
            *uses += 1;
            *numbers ^= number;
        }
    }
    let mut found = Vec::new();
    let mut is_found = vec![false; equations.len()];
    let mut due: Vec<_> = (0..equations.len()).collect();
    while let Some(number) = due.pop() {
        let terms = &equations[number].terms;
        let is_own =
            |&(it, _): &(Unknown, i64)| it.cost <= Cost::Little && users[it.index()].0 == 1;
        let own = (!is_found[number]).then(|| terms.iter().position(is_own));
        let Some(place) = own.flatten() else { continue };
        is_found[number] = true;
        found.push((number, place));
        for &(unknown, _) in terms {
            let (uses, numbers) = &mut users[unknown.index()];
            *uses -= 1;
            *numbers ^= number;
            due.extend((*uses == 1 && unknown.cost <= Cost::Little).then_some(*numbers));
        }
    }
    found
}

/// Equations that can all hold, each by its first unknown.
#[derive(Default)]
struct Echelon {
    rows: IntMap<Unknown, Equation>,
}

impl Echelon {
    /// Takes in `equation` unless it contradicts the rows, and says whether it holds. One that only
    /// half turns could meet is taken in as near as they come.
    fn add(&mut self, equation: &Equation, error: f64) -> bool {
        let mut rest = equation.clone();
        let mut replaced = Vec::new();
        let mut is_exact = true;
        while let Some(&(unknown, coefficient)) = rest.terms.first() {
            if rest
                .terms
                .iter()
                .any(|(_, it)| it.abs() > GREATEST_COEFFICIENT)
            {
                break;
            }
            if unknown.cost == Cost::HalfTurn {
                let twice_is_zero = || Equation::new(vec![(unknown, 2)], 0.0);
                self.rows.entry(unknown).or_insert_with(twice_is_zero);
                if replaced.is_empty() {
                    let nearest = nearest_half_turn(rest.total);
                    is_exact &= wrapped(rest.total - nearest).abs() <= error;
                    rest.total = nearest;
                }
            }
            let Some(row) = self.rows.get_mut(&unknown) else {
                self.rows.insert(unknown, rest);
                return is_exact;
            };
            rest = rest.less(coefficient / row.terms[0].1, row);
            if rest
                .terms
                .first()
                .is_some_and(|&(first, _)| first == unknown)
            {
                replaced.push((unknown, row.clone()));
                std::mem::swap(row, &mut rest);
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
        let part = |&(it, factor): &(Unknown, i64)| factor as f64 * values[it.index()];
        wrapped(equation.terms.iter().map(part).sum::<f64>() - equation.total).abs() < 1e-7
    }

    #[test]
    fn all_are_met_that_have_a_solution_and_none_is_called_met_wrongly() {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        let costs = [Cost::Nothing, Cost::Little, Cost::Much, Cost::HalfTurn];
        let mut unmet = 0;
        for round in 0..3000 {
            let unknowns: Vec<_> = (0..5)
                .map(|it| Unknown::new(it, costs[rng.below(4)]))
                .collect();
            let hidden = |unknown: &Unknown| match unknown.cost {
                Cost::HalfTurn => PI * rng.below(2) as f64,
                _ => rng.below(6283) as f64 / 1000.0,
            };
            let hidden: Vec<_> = unknowns.iter().map(hidden).collect();
            let is_spoilt = round % 2 == 1;
            let equation = |_| {
                let term = |_| (unknowns[rng.below(5)], rng.below(5) as i64 - 2);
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
            for unknown in unknowns.iter().filter(|it| it.cost == Cost::HalfTurn) {
                assert!(wrapped(2.0 * solved.values[unknown.index()]).abs() < 1e-9);
            }
            unmet += solved.unmet.len();
        }
        assert!(unmet > 500, "{unmet}");
    }
}
