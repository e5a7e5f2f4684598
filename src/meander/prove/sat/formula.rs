//! A formula in conjunctive normal form, and the constraints that are spelt out in clauses.

use std::ops::Not;

/// Up to this many literals, "at most one" takes a clause for each pair.
const PAIRWISE: usize = 5;

/// A variable or its negation, numbered as in DIMACS.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(pub(super) i32);

impl Lit {
    pub(super) const TRUE: Self = Self(1);
    pub(super) const FALSE: Self = Self(-1);

    /// This literal if `holds`, and else its negation.
    pub(crate) fn is(self, holds: bool) -> Self {
        if holds { self } else { !self }
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(-self.0)
    }
}

pub(crate) struct Formula {
    pub(super) variables: i32,
    /// The clauses that no solver has taken yet, each ended by a 0.
    pub(super) literals: Vec<i32>,
}

impl Formula {
    pub(super) fn new() -> Self {
        Self {
            variables: 1,
            literals: vec![Lit::TRUE.0, 0],
        }
    }

    pub(crate) fn variable(&mut self) -> Lit {
        self.variables += 1;
        Lit(self.variables)
    }

    /// At least one of `literals` holds.
    #[inline]
    pub(crate) fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        for literal in literals {
            match literal {
                Lit::TRUE => return self.literals.truncate(start),
                Lit::FALSE => {}
                Lit(number) => self.literals.push(number),
            }
        }
        if self.literals.len() == start {
            self.literals.push(Lit::FALSE.0);
        }
        self.literals.push(0);
    }

    /// Chen's product encoding: the literals stand in a grid, of which one row and one column may
    /// be in use.
    pub(super) fn at_most_one(&mut self, literals: &[Lit]) {
        if literals.len() <= PAIRWISE {
            for (index, &one) in literals.iter().enumerate() {
                literals[..index]
                    .iter()
                    .for_each(|&other| self.clause([!one, !other]));
            }
        } else {
            self.at_most_one_in_rows(literals.chunks(literals.len().isqrt()));
        }
    }

    /// At most one literal of all `rows` holds. Returns for each row a literal that holds if one of
    /// its own does.
    pub(super) fn at_most_one_in_rows<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [Lit]>,
    ) -> Vec<Lit> {
        let mut in_use = Vec::new();
        let mut columns = Vec::new();
        for row in rows {
            let flag = if let [only] = row {
                *only
            } else {
                self.variable()
            };
            if row.len() > 1 {
                row.iter()
                    .for_each(|&literal| self.clause([!literal, flag]));
            }
            if row.len() <= 3 {
                self.at_most_one(row);
            } else {
                columns.resize_with(columns.len().max(row.len()), || self.variable());
                row.iter()
                    .zip(&columns)
                    .for_each(|(&literal, &column)| self.clause([!literal, column]));
            }
            in_use.push(flag);
        }
        self.at_most_one(&in_use);
        self.at_most_one(&columns);
        in_use
    }

    /// A literal that holds exactly if both do.
    pub(super) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a, b) {
            (Lit::FALSE, _) | (_, Lit::FALSE) => Lit::FALSE,
            (Lit::TRUE, other) | (other, Lit::TRUE) => other,
            _ => {
                let both = self.variable();
                [a, b]
                    .into_iter()
                    .for_each(|each| self.clause([!both, each]));
                self.clause([!a, !b, both]);
                both
            }
        }
    }

    /// The bits of a number that is free to be any.
    pub(super) fn number(&mut self, width: usize) -> Vec<Lit> {
        (0..width).map(|_| self.variable()).collect()
    }

    /// The sum of two numbers, in as many bits as `one` has. All go lowest first.
    pub(super) fn added(&mut self, one: &[Lit], other: &[Lit]) -> Vec<Lit> {
        let mut carry = Lit::FALSE;
        let add = |(&a, &b): (&Lit, &Lit)| {
            let (half, by_both) = self.half_sum(a, b);
            let (sum, by_carry) = self.half_sum(half, carry);
            carry = !self.and(!by_both, !by_carry);
            sum
        };
        let other = other.iter().chain(std::iter::repeat(&Lit::FALSE));
        one.iter().zip(other).map(add).collect()
    }

    /// The sum of two bits, and its carry.
    fn half_sum(&mut self, a: Lit, b: Lit) -> (Lit, Lit) {
        let neither = self.and(!a, !b);
        let both = self.and(a, b);
        (self.and(!neither, !both), both)
    }

    /// A literal that holds exactly if the number in `bits`, lowest first, is at least `least`.
    pub(super) fn is_at_least(&mut self, bits: &[Lit], least: u32) -> Lit {
        let higher = |lower: Lit, (place, &bit): (usize, &Lit)| match least >> place & 1 {
            1 => self.and(bit, lower),
            _ => !self.and(!bit, !lower),
        };
        if u64::from(least) >> bits.len() > 0 {
            Lit::FALSE
        } else {
            bits.iter().enumerate().fold(Lit::TRUE, higher)
        }
    }

    /// If `condition` holds, the two numbers are equal.
    pub(super) fn equal_if(&mut self, condition: Lit, one: &[Lit], other: &[Lit]) {
        for (&a, &b) in one.iter().zip(other) {
            self.clause([!condition, !a, b]);
            self.clause([!condition, a, !b]);
        }
    }

    pub(crate) fn to_dimacs(&self) -> String {
        let mut text = format!(
            "p cnf {} {}\n",
            self.variables,
            self.literals
                .iter()
                .filter(|&&literal| literal == 0)
                .count()
        );
        for &literal in &self.literals {
            text.extend([
                itoa::Buffer::new().format(literal),
                if literal == 0 { "\n" } else { " " },
            ]);
        }
        text
    }
}

/// The lowest `width` bits of `value`, lowest first.
pub(super) fn constant(value: i64, width: usize) -> Vec<Lit> {
    (0..width)
        .map(|place| Lit::TRUE.is(value >> place & 1 == 1))
        .collect()
}
