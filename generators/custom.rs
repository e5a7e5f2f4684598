//! A family from outside this crate.

use std::collections::BTreeMap;
use std::panic::RefUnwindSafe;
use std::str::FromStr;

use crate::problem::Problem;
use crate::support::error::{Error, Result};
use crate::support::input::{keyword, quoted};

pub(super) type Make = dyn Fn(&Draw<'_>) -> Result<Problem> + Send + Sync + RefUnwindSafe;

/// Which instance of a family of your own is wanted.
/// The same draw must always give the same problem.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Draw<'a> {
    /// The study's seed.
    pub seed: u64,
    /// The instance's number for that seed, from 0.
    pub index: u64,
    pub(super) settings: &'a BTreeMap<String, String>,
}

impl Draw<'_> {
    /// The value of a parameter, as a number, a switch or text.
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
