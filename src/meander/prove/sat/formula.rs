//! A formula in conjunctive normal form, with encodings of "at most one", logic gates and binary
//! arithmetic.

use std::ops::Not;

/// The longest list of literals for which "at most one" is encoded with one clause per pair. Longer
/// lists are encoded with helper variables, which reduces the number of clauses.
const PAIRWISE: usize = 5;
/// A threshold for the product encoding of "at most one", which arranges literals in rows and
/// columns. A row with at most this many literals gets one clause for each pair of literals. A
/// longer row is encoded with the column variables instead.
const LONGEST_PAIRWISE_ROW: usize = 3;

/// A variable or its negation, numbered as in DIMACS.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(pub(super) i32);

impl Lit {
    pub(super) const TRUE: Self = Self(1);
    pub(super) const FALSE: Self = Self(-1);

    /// This literal if `holds` is true, and otherwise its negation.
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

/// A formula under construction. Variable 1 is always true.
pub(crate) struct Formula {
    /// The number of variables made so far.
    pub(super) variables: i32,
    /// The clauses that have not yet been passed to a solver. Each clause ends with a 0.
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

    /// Adds a clause that requires at least one of `literals` to be true. Any `Lit::FALSE` is
    /// removed from the clause. If the clause contains `Lit::TRUE`, it is not added at all.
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

    /// Requires at most one of `literals` to be true. A long list is encoded with Chen's product
    /// encoding. That encoding arranges the literals in a grid, and allows true literals in only
    /// one row and one column.
    pub(super) fn at_most_one(&mut self, literals: &[Lit]) {
        if literals.len() <= PAIRWISE {
            for (index, &one) in literals.iter().enumerate() {
                for &other in &literals[..index] {
                    self.clause([!one, !other]);
                }
            }
        } else {
            self.at_most_one_in_rows(literals.chunks(literals.len().isqrt()));
        }
    }

    /// Requires at most one literal to be true across all `rows`. Returns one literal for each row.
    /// That literal must be true if any literal in the row is true.
    pub(super) fn at_most_one_in_rows<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [Lit]>,
    ) -> Vec<Lit> {
        let mut in_use = Vec::new();
        let mut columns = Vec::new();
        for row in rows {
            in_use.push(self.implied_by_any(row));
            if row.len() <= LONGEST_PAIRWISE_ROW {
                self.at_most_one(row);
            } else {
                columns.resize_with(columns.len().max(row.len()), || self.variable());
                for (&literal, &column) in row.iter().zip(&columns) {
                    self.clause([!literal, column]);
                }
            }
        }
        self.at_most_one(&in_use);
        self.at_most_one(&columns);
        in_use
    }

    /// A literal that holds if any of `literals` does.
    fn implied_by_any(&mut self, literals: &[Lit]) -> Lit {
        if let [only] = literals {
            return *only;
        }
        let any = self.variable();
        for &literal in literals {
            self.clause([!literal, any]);
        }
        any
    }

    /// A literal that holds exactly if both `a` and `b` do.
    pub(super) fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a, b) {
            (Lit::FALSE, _) | (_, Lit::FALSE) => Lit::FALSE,
            (Lit::TRUE, other) | (other, Lit::TRUE) => other,
            _ => {
                let both = self.variable();
                self.clause([!both, a]);
                self.clause([!both, b]);
                self.clause([!a, !b, both]);
                both
            }
        }
    }

    /// The bits of a new binary number, on which there are no constraints yet.
    pub(super) fn number(&mut self, width: usize) -> Vec<Lit> {
        (0..width).map(|_| self.variable()).collect()
    }

    /// Adds two binary numbers. The sum has the same number of bits as the argument `one`. In all
    /// three numbers, the lowest bit comes first.
    pub(super) fn added(&mut self, one: &[Lit], other: &[Lit]) -> Vec<Lit> {
        let mut sum = Vec::with_capacity(one.len());
        let mut carry = Lit::FALSE;
        let other = other.iter().chain(std::iter::repeat(&Lit::FALSE));
        for (&a, &b) in one.iter().zip(other) {
            let (half, by_both) = self.half_sum(a, b);
            let (bit, by_carry) = self.half_sum(half, carry);
            carry = !self.and(!by_both, !by_carry);
            sum.push(bit);
        }
        sum
    }

    /// The sum of two bits, and its carry.
    fn half_sum(&mut self, a: Lit, b: Lit) -> (Lit, Lit) {
        let neither = self.and(!a, !b);
        let both = self.and(a, b);
        (self.and(!neither, !both), both)
    }

    /// A literal that holds exactly if the binary number in `bits` is at least `least`. The lowest
    /// bit comes first.
    pub(super) fn is_at_least(&mut self, bits: &[Lit], least: u32) -> Lit {
        if u64::from(least) >> bits.len() > 0 {
            return Lit::FALSE;
        }
        // This literal says whether the number is at least `least`, comparing only the bits that
        // the loop has seen so far.
        let mut is_enough = Lit::TRUE;
        for (place, &bit) in bits.iter().enumerate() {
            is_enough = match least >> place & 1 {
                1 => self.and(bit, is_enough),
                _ => !self.and(!bit, !is_enough),
            };
        }
        is_enough
    }

    /// Requires two binary numbers to be equal if `condition` holds.
    pub(super) fn equal_if(&mut self, condition: Lit, one: &[Lit], other: &[Lit]) {
        for (&a, &b) in one.iter().zip(other) {
            self.clause([!condition, !a, b]);
            self.clause([!condition, a, !b]);
        }
    }

    pub(crate) fn to_dimacs(&self) -> String {
        let clauses = self
            .literals
            .iter()
            .filter(|&&literal| literal == 0)
            .count();
        let mut text = format!("p cnf {} {clauses}\n", self.variables);
        for &literal in &self.literals {
            text.push_str(itoa::Buffer::new().format(literal));
            text.push(if literal == 0 { '\n' } else { ' ' });
        }
        text
    }
}

/// The lowest `width` bits of `value` as constant literals, the lowest bit first.
pub(super) fn constant(value: i64, width: usize) -> Vec<Lit> {
    (0..width)
        .map(|place| Lit::TRUE.is(value >> place & 1 == 1))
        .collect()
}
