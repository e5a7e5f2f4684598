//! The verifier's error.

use std::fmt;

use crate::support::text::plain;

/// The first rule that a routing breaks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Violation(String);

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&plain(&self.0))
    }
}

impl std::error::Error for Violation {}

impl Violation {
    pub(crate) fn new(rule: impl Into<String>) -> Self {
        Self(rule.into())
    }

    /// Prefixes the message with `what`, the name of the thing that broke the rule.
    pub(crate) fn of(self, what: String) -> Self {
        Self(format!("{what}: {}", self.0))
    }
}

/// Returns a `Violation` with the formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(Violation::new(format!($($message)*)));
        }
    };
}
pub(crate) use require;
