//! The parameters that a user's strategy declares, with their values.

use std::any::type_name;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::Serialize;

use crate::problem::options::{SWITCHES, WITHOUT};
use crate::support::error::{Error, Result};
use crate::support::input::{is_one_of, is_word, keyword, quoted, whole_number};

/// The values of a strategy's parameters.
/// [`Strategy::with_parameters`](crate::Strategy::with_parameters) passes them to the function that
/// makes the strategy.
#[derive(Debug, Clone, Default)]
pub struct ParameterValues(pub(super) Vec<OwnParameter>);

/// One parameter of a user's strategy.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct OwnParameter {
    pub(crate) name: String,
    pub(crate) default: String,
    pub(crate) purpose: String,
    /// The value that was set, even if that value equals the default.
    #[serde(skip)]
    pub(crate) chosen: Option<String>,
}

impl OwnParameter {
    pub(crate) fn value(&self) -> &str {
        self.chosen.as_deref().unwrap_or(&self.default)
    }

    /// An error which says that the value is wrong, and that the user should write `wanted`.
    fn expected(&self, wanted: &str) -> Error {
        let value = quoted(self.value());
        Error::new(format!("{} cannot be {value}; write {wanted}", self.name))
    }

    /// Parses the value. As in a study file, `12.0` and `5e6` are whole numbers, and `TRUE` is a
    /// switch.
    fn parse<T: FromStr>(&self) -> Option<T> {
        let text = self.value();
        let is_real = matches!(type_name::<T>(), "f32" | "f64");
        if is_real && text.parse().is_ok_and(f64::is_nan) {
            return None;
        }
        let standard = match (whole_number(text), text.parse::<f64>()) {
            (Some(whole), _) => whole.to_string(),
            (None, Ok(number)) if text.contains(['e', 'E']) => number.to_string(),
            _ => text.to_lowercase(),
        };
        text.parse().or_else(|_| standard.parse()).ok()
    }
}

impl ParameterValues {
    /// Checks the names in `declared`, which holds each parameter's name, default and purpose.
    pub(super) fn of_defaults(declared: &[(&str, &str, &str)]) -> Result<Self> {
        let mut values = Self::default();
        for &(name, default, purpose) in declared {
            let reserved = SWITCHES.iter().map(|it| it.name).chain([WITHOUT]);
            let refuse = |why| Err(Error::new(format!("the parameter {} {why}", quoted(name))));
            if !is_word(name) {
                return refuse(
                    "has a bad name; start with a letter, and use letters, digits, - and _",
                );
            } else if is_one_of(name, reserved) {
                return refuse("has the name of one of lmroute's switches; rename the parameter");
            } else if values.named(name).is_ok() {
                return refuse("is declared twice; keep one");
            }
            values.0.push(OwnParameter {
                name: name.into(),
                default: default.trim().into(),
                purpose: purpose.into(),
                chosen: None,
            });
        }
        Ok(values)
    }

    /// Parses the value of `parameter` as a `T`. For example, `T` can be a number type, `bool` or
    /// `String`.
    pub fn get<T: FromStr>(&self, parameter: &str) -> Result<T> {
        let parameter = self.named(parameter)?;
        let value = parameter.parse();
        value.ok_or_else(|| parameter.expected(&kind_of_value(type_name::<T>())))
    }

    /// Parses the value of `parameter` as a number, which must lie in `range`.
    pub fn within<T: FromStr + PartialOrd + Display>(
        &self,
        parameter: &str,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let parameter = self.named(parameter)?;
        let number = parameter.parse().filter(|number| range.contains(number));
        number.ok_or_else(|| {
            let kind = match type_name::<T>() {
                "f32" | "f64" => "number",
                _ => "whole number",
            };
            let (least, most) = (range.start(), range.end());
            parameter.expected(&format!("a {kind} from {least} to {most}"))
        })
    }

    /// Looks the value of `parameter` up in `choices`, which pairs each allowed word with its
    /// meaning.
    pub fn one_of<T: Clone>(&self, parameter: &str, choices: &[(&str, T)]) -> Result<T> {
        let parameter = self.named(parameter)?;
        keyword(&parameter.name, parameter.value(), choices.iter().cloned())
    }

    fn named(&self, name: &str) -> Result<&OwnParameter> {
        Ok(&self.0[self.place_of(name)?])
    }

    /// The index of the parameter called `name`.
    pub(super) fn place_of(&self, name: &str) -> Result<usize> {
        if self.0.is_empty() {
            return Err(Error::new(format!(
                "unknown parameter {}; the strategy declares no parameters",
                quoted(name)
            )));
        }
        let names = self.0.iter().map(|it| it.name.as_str());
        keyword("parameter", name, names.zip(0..))
    }
}

/// Describes the values of the Rust type `name`, for an error message.
fn kind_of_value(name: &str) -> String {
    match name {
        "bool" => "true or false".into(),
        "f32" | "f64" => "a number, such as 0.5".into(),
        "u8" | "u16" | "u32" | "u64" | "usize" => {
            format!("a whole number from 0 up that fits in a {name}")
        }
        "i8" | "i16" | "i32" | "i64" | "isize" => format!("a whole number that fits in an {name}"),
        _ => format!("a value of type {name}"),
    }
}
