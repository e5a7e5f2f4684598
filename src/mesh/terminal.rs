//! The ways to spell a coupler's terminals.

use super::arc::TERMINALS;

/// The names that a component gives its four ports, in the order `in0`, `in1`, `out0`, `out1`.
pub(super) type PortOrder<'a> = [&'a str; 4];

/// The usual names of a coupler's ports in gdsfactory. The ports are numbered clockwise from the
/// lower left.
pub(super) const CLOCKWISE: PortOrder<'static> = ["o1", "o2", "o4", "o3"];
/// The name of the missing fourth terminal of a coupler that has only three ports. That terminal is
/// always a blind port.
pub(super) const NO_PORT: &str = "none";

/// The index of `port` in `ports`, ignoring letter case. `NO_PORT` matches nothing.
pub(super) fn place_in(ports: &[impl AsRef<str>], port: &str) -> Option<usize> {
    let is_it = |name: &str| name != NO_PORT && name.eq_ignore_ascii_case(port.trim());
    ports.iter().position(|name| is_it(name.as_ref()))
}

/// One of a coupler's four terminals, as spelt in a file. The type takes only one byte, so that arc
/// names stay small.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum TerminalName {
    In0,
    O1,
    In1,
    O2,
    Out0,
    O4,
    Out1,
    O3,
}

impl TerminalName {
    /// The terminal with the given number, spelt as `in0` to `out1`, or clockwise as `o1` to `o4`.
    pub(super) fn new(number: usize, is_clockwise: bool) -> Self {
        let spellings = [
            [Self::In0, Self::O1],
            [Self::In1, Self::O2],
            [Self::Out0, Self::O4],
            [Self::Out1, Self::O3],
        ];
        spellings[number][usize::from(is_clockwise)]
    }

    /// Parses `coupler,terminal` into the coupler's name and the terminal.
    pub(super) fn split(text: &str) -> Option<(&str, Self)> {
        let (coupler, spelt) = text.rsplit_once(',')?;
        Some((coupler.trim(), Self::parse(spelt)?))
    }

    pub(super) fn parse(spelt: &str) -> Option<Self> {
        let usual = place_in(&TERMINALS, spelt).map(|number| Self::new(number, false));
        usual.or_else(|| Some(Self::new(place_in(&CLOCKWISE, spelt)?, true)))
    }

    /// The terminal's number: 0 to 3 for `in0`, `in1`, `out0` and `out1`.
    pub(super) fn number(self) -> u32 {
        self as u32 / 2
    }

    /// Whether the terminal is spelt in gdsfactory's style, as `o1` to `o4`.
    pub(super) fn is_clockwise(self) -> bool {
        self as u32 % 2 == 1
    }

    pub(super) fn as_str(self) -> &'static str {
        let names = if self.is_clockwise() {
            CLOCKWISE
        } else {
            TERMINALS
        };
        names[self.number() as usize]
    }
}
