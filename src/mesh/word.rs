//! The names of a netlist's parts.

use std::cmp::Ordering;
use std::fmt;

use internment::Intern;

use super::arc::TERMINALS;

/// gdsfactory's names for the terminals, in the order of `TERMINALS`. It counts clockwise from the lower left.
const CLOCKWISE_TERMINALS: [&str; 4] = ["o1", "o2", "o4", "o3"];

/// A user's name for something. It is stored once for the life of the process, so that names stay `Copy`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Word(Intern<String>);

/// One of a coupler's four terminals, as a file spells it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Terminal {
    pub(super) number: u8,
    pub(super) is_clockwise: bool,
}

impl Word {
    pub(crate) fn new(text: &str) -> Self {
        Self(Intern::from_ref(text.trim()))
    }

    pub(crate) fn as_str(self) -> &'static str {
        self.0.as_ref()
    }
}

/// `c2` comes before `c10`.
impl Ord for Word {
    fn cmp(&self, other: &Self) -> Ordering {
        let runs = |word: &Self| {
            let runs = word.as_str().as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
            runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run))
        };
        runs(self).cmp(runs(other))
    }
}

impl PartialOrd for Word {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Terminal {
    /// Reads `coupler,terminal`.
    pub(super) fn split(text: &str) -> Option<(&str, Self)> {
        let (coupler, spelt) = text.rsplit_once(',')?;
        let index =
            TERMINALS.iter().chain(&CLOCKWISE_TERMINALS).position(|it| it.eq_ignore_ascii_case(spelt.trim()))?;
        Some((coupler.trim(), Self { number: index as u8 % 4, is_clockwise: index >= 4 }))
    }

    pub(super) fn as_str(self) -> &'static str {
        (if self.is_clockwise { CLOCKWISE_TERMINALS } else { TERMINALS })[usize::from(self.number)]
    }
}
