//! The two ways to spell a coupler's terminals.

use super::arc::TERMINALS;

/// gdsfactory's names for the terminals, in the order of `TERMINALS`.
/// It counts clockwise from the lower left.
const CLOCKWISE_TERMINALS: [&str; 4] = ["o1", "o2", "o4", "o3"];

/// One of a coupler's four terminals, as a file spells it. It takes one byte, which keeps the name
/// of an arc small.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Terminal {
    In0,
    O1,
    In1,
    O2,
    Out0,
    O4,
    Out1,
    O3,
}

impl Terminal {
    pub(super) fn new(number: usize, is_clockwise: bool) -> Self {
        let spellings = [
            [Self::In0, Self::O1],
            [Self::In1, Self::O2],
            [Self::Out0, Self::O4],
            [Self::Out1, Self::O3],
        ];
        spellings[number][usize::from(is_clockwise)]
    }

    /// Reads `coupler,terminal`.
    pub(super) fn split(text: &str) -> Option<(&str, Self)> {
        let (coupler, spelt) = text.rsplit_once(',')?;
        let index = TERMINALS
            .iter()
            .chain(&CLOCKWISE_TERMINALS)
            .position(|it| it.eq_ignore_ascii_case(spelt.trim()))?;
        Some((coupler.trim(), Self::new(index % 4, index >= 4)))
    }

    /// Its place in `TERMINALS`.
    pub(super) fn number(self) -> u32 {
        self as u32 / 2
    }

    pub(super) fn is_clockwise(self) -> bool {
        self as u32 % 2 == 1
    }

    pub(super) fn as_str(self) -> &'static str {
        (if self.is_clockwise() {
            CLOCKWISE_TERMINALS
        } else {
            TERMINALS
        })[self.number() as usize]
    }
}
