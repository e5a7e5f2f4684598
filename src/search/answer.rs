//! The possible outcomes of a search or a stage.

use super::proof::Proof;

/// The result of every search and stage.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub(crate) enum Answer<T = (), Why = Proof> {
    /// The search succeeded. If a stage's job is to improve a routing or a bound, success means
    /// that it made an improvement.
    Found(T),
    /// The search proved that no result exists. A search never gives this answer if a limit stopped
    /// it early.
    Refuted(Why),
    /// The question is undecided: a limit was reached, the method is incomplete, or the stage is
    /// turned off.
    Open,
}

impl<Why> Answer<(), Why> {
    /// `Found` if `is_found` is true, and `Open` if not.
    #[inline]
    pub(crate) fn found_if(is_found: bool) -> Self {
        if is_found {
            Self::Found(())
        } else {
            Self::Open
        }
    }
}

impl<T, Why> Answer<T, Why> {
    #[inline]
    pub(crate) fn is_found(&self) -> bool {
        matches!(self, Self::Found(_))
    }

    #[inline]
    pub(crate) fn is_refuted(&self) -> bool {
        matches!(self, Self::Refuted(_))
    }

    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        matches!(self, Self::Open)
    }

    #[inline]
    pub(crate) fn found(self) -> Option<T> {
        if let Self::Found(found) = self {
            Some(found)
        } else {
            None
        }
    }

    #[inline]
    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> Answer<U, Why> {
        match self {
            Self::Found(found) => Answer::Found(change(found)),
            Self::Refuted(why) => Answer::Refuted(why),
            Self::Open => Answer::Open,
        }
    }

    #[inline]
    pub(crate) fn map_why<Other>(self, change: impl FnOnce(Why) -> Other) -> Answer<T, Other> {
        match self {
            Self::Found(found) => Answer::Found(found),
            Self::Refuted(why) => Answer::Refuted(change(why)),
            Self::Open => Answer::Open,
        }
    }

    /// Converts an answer for part of a problem into an answer for the whole problem. If the part
    /// is refuted, so is the whole problem. If the part is routed, the whole problem is still open.
    #[inline]
    pub(crate) fn of_a_part<U>(self) -> Answer<U, Why> {
        if let Self::Refuted(why) = self {
            Answer::Refuted(why)
        } else {
            Answer::Open
        }
    }

    /// Returns this answer if it is decided, and otherwise runs `next`.
    #[inline]
    pub(crate) fn or_else(self, next: impl FnOnce() -> Self) -> Self {
        if self.is_open() { next() } else { self }
    }
}

impl<T, Why> From<Option<T>> for Answer<T, Why> {
    fn from(found: Option<T>) -> Self {
        found.map_or(Self::Open, Self::Found)
    }
}
