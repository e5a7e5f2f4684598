//! Support for families of problems that are defined outside this crate.

use std::collections::BTreeMap;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::str::FromStr;

use crate::problem::Problem;
use crate::support::error::{Error, Result};
use crate::support::input::{keyword, quoted};
use crate::support::text::panic_message;

/// A user's function that builds one problem.
pub(super) type Make = dyn Fn(&Draw<'_>) -> Result<Problem> + Send + Sync + RefUnwindSafe;

/// Tells a custom family which problem to build. The family must always build the same problem from
/// the same `Draw`.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Draw<'a> {
    /// The study's seed.
    pub seed: u64,
    /// The index of the problem, starting at 0 for each seed.
    pub index: u64,
    pub(super) settings: &'a BTreeMap<String, String>,
}

impl Draw<'_> {
    /// Parses the value of `parameter` as a `T`. For example, `T` can be a number type, `bool` or
    /// `String`.
    pub fn get<T: FromStr>(&self, parameter: &str) -> Result<T> {
        let value = keyword(
            "parameter",
            parameter,
            self.settings
                .iter()
                .map(|(name, value)| (name.as_str(), value)),
        )?;
        let wanted = std::any::type_name::<T>();
        value.parse().map_err(|_| {
            Error::new(format!(
                "{parameter} is {}; write a value of type {wanted}",
                quoted(value)
            ))
        })
    }
}

/// Calls a user's family with `draw`, and converts a panic to an error. If the family leaves the
/// problem unnamed, `name` is used.
pub(super) fn instance(make: &Make, draw: &Draw<'_>, name: String) -> Result<Problem> {
    let mut problem = catch_unwind(|| make(draw)).map_err(|panic| {
        let message = quoted(panic_message(&*panic));
        Error::new(format!(
            "the family panicked on {name}, saying {message}; mend it"
        ))
    })??;
    if problem.name.is_empty() {
        problem.name = name;
    }
    Ok(problem)
}
