//! What a study stores besides lmroute's own columns: the solutions, and the user's figures.

use crate::harness::figure::Figure;

/// What a study stores besides lmroute's own columns. The extras change no run, so they are not
/// part of the study's fingerprint.
#[derive(Clone, Default)]
pub(crate) struct Extras {
    /// The value of the key `keep_solutions`, if the study file has that key.
    pub(super) keep_solutions: Option<bool>,
    pub(crate) figures: Vec<Figure>,
}

impl Extras {
    /// Whether the study stores its solutions. A study with figures stores them by default, so that
    /// a figure whose function has changed can be worked out again.
    pub(crate) fn keeps_solutions(&self) -> bool {
        self.keep_solutions.unwrap_or(!self.figures.is_empty())
    }
}
