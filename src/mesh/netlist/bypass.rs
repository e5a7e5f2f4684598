//! Ports that lead to no coupler. No net can use these ports, but messages can name them.

use std::fmt;

use crate::mesh::word::Word;
use crate::support::input::quoted;
use crate::support::text::tidy;

/// A waveguide that leads from a port to another port, or to nowhere, without meeting a coupler.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Bypass {
    /// The port at one end. If the waveguide joins two ports, this is the port whose name sorts
    /// first.
    pub(super) from: Word,
    /// The port at the other end, or `None` if the waveguide leads nowhere.
    pub(super) to: Option<Word>,
    /// The length in µm, if it is known and the waveguide joins two ports.
    pub(super) micrometres: Option<f64>,
}

/// Equality is total, because the length is never NaN.
impl Eq for Bypass {}

impl Bypass {
    pub(super) fn new(one: &str, other: Option<&str>, micrometres: Option<f64>) -> Self {
        let (one, other) = (Word::new(one), other.map(Word::new));
        Self {
            from: other.map_or(one, |other| one.min(other)),
            to: other.map(|other| one.max(other)),
            micrometres: other.and(micrometres).map(tidy),
        }
    }

    pub(super) fn ports(&self) -> impl Iterator<Item = Word> + Clone + use<> {
        [self.from].into_iter().chain(self.to)
    }
}

impl fmt::Display for Bypass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let from = quoted(&self.from.to_string());
        let Some(to) = self.to.map(|to| quoted(&to.to_string())) else {
            return write!(f, "{from} leads to no unit and no other port");
        };
        write!(f, "{from} leads straight to {to}, past every unit")?;
        self.micrometres
            .map_or(Ok(()), |length| write!(f, ", in {length} µm"))
    }
}
