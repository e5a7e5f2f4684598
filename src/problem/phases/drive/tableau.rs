//! A system of equations, solved for as many of its variables as possible.
//!
//! Each variable is either free or a follower. When the free variables change, each follower must
//! change by a whole multiple of each of those changes. All the equations hold modulo 2π, which is
//! why a variable can become a follower only where its coefficient is 1 or −1.

use std::collections::BTreeMap;
use std::mem::take;

/// Variables with their coefficients, none of which is 0.
pub(super) type Terms = BTreeMap<usize, i64>;

pub(super) struct Tableau {
    /// For each follower, the free variables that it follows. A free variable has `None`.
    leaders: Vec<Option<Terms>>,
    /// For each free variable, its followers. These are the same coefficients as in `leaders`.
    followers: Vec<Terms>,
}

impl Tableau {
    /// A tableau of `count` free variables.
    pub(super) fn new(count: usize) -> Self {
        Self {
            leaders: vec![None; count],
            followers: vec![Terms::new(); count],
        }
    }

    /// The free variables that `variable` follows, or `None` if it is free itself.
    pub(super) fn leaders(&self, variable: usize) -> Option<&Terms> {
        self.leaders[variable].as_ref()
    }

    pub(super) fn followers(&self, variable: usize) -> &Terms {
        &self.followers[variable]
    }

    /// Rewrites the sum of `terms` so that it contains only free variables.
    pub(super) fn in_free_variables(&self, terms: impl Iterator<Item = (usize, i64)>) -> Terms {
        let mut sum = Terms::new();
        for (variable, factor) in terms {
            let Some(leaders) = self.leaders(variable) else {
                add(&mut sum, variable, factor);
                continue;
            };
            for (&leader, &own) in leaders {
                add(&mut sum, leader, factor * own);
            }
        }
        sum
    }

    /// Makes `variable` a follower, so that the sum of `equation` stays 0. The equation must have
    /// only free variables, and `variable` must have the coefficient 1 or −1.
    pub(super) fn solve_for(&mut self, variable: usize, mut equation: Terms) {
        let sign = equation.remove(&variable).expect("it is in the equation");
        debug_assert_eq!(sign.abs(), 1);
        self.leaders[variable] = Some(Terms::new());
        let former = take(&mut self.followers[variable]);
        for (follower, factor) in former.into_iter().chain([(variable, 1)]) {
            let leaders = self.leaders[follower].get_or_insert_default();
            leaders.remove(&variable);
            for (&leader, &own) in &equation {
                add(leaders, leader, -sign * own * factor);
                add(&mut self.followers[leader], follower, -sign * own * factor);
            }
        }
    }

    /// Frees `follower`, and makes the variable `free` a follower in its place. The coefficient
    /// between the two must be 1 or −1.
    pub(super) fn exchange(&mut self, free: usize, follower: usize) {
        let mut equation = self.leaders[follower].take().expect("it is a follower");
        for &leader in equation.keys() {
            self.followers[leader].remove(&follower);
        }
        equation.insert(follower, -1);
        self.solve_for(free, equation);
    }
}

fn add(terms: &mut Terms, variable: usize, factor: i64) {
    let sum = terms.entry(variable).or_default();
    *sum += factor;
    if *sum == 0 {
        terms.remove(&variable);
    }
}
