//! Reads the small values of a problem file: pins, couplers, ratios and phases.

use std::collections::HashSet;

use crate::mesh::{CouplerName, Pin};
use crate::problem::shifters::PHASES;
use crate::support::error::Result;
use crate::support::input::Field;

/// What is needed to interpret the names of pins and couplers in a problem.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    /// Whether the mesh names its parts by coordinates.
    pub(crate) are_coordinates: bool,
    /// The names of the problem's devices.
    pub(crate) devices: Option<&'a HashSet<String>>,
}

impl Names<'_> {
    pub(crate) fn pin(self, field: Field<'_>) -> Result<Pin> {
        if self.are_coordinates && self.devices.is_none_or(HashSet::is_empty) {
            return field.parse();
        }
        let text = field.name()?;
        match text.parse() {
            Ok(pin @ (Pin::Any | Pin::Part(_))) => Ok(pin),
            Ok(pin) if self.are_coordinates => Ok(pin),
            _ if self
                .devices
                .is_some_and(|names| names.contains(text.trim())) =>
            {
                Ok(Pin::part(&text))
            }
            Err(error) if self.are_coordinates => field.place(Err(error)),
            _ => Ok(Pin::named(&text)),
        }
    }

    pub(crate) fn coupler(self, field: Field<'_>) -> Result<CouplerName> {
        if self.are_coordinates {
            field.parse()
        } else {
            Ok(CouplerName::named(&field.name()?))
        }
    }

    /// Reads where a splitter must be: a coupler, or `any`.
    pub(crate) fn site(self, field: Field<'_>) -> Result<CouplerName> {
        if field.name()?.trim().eq_ignore_ascii_case("any") {
            Ok(CouplerName::ANY)
        } else {
            self.coupler(field)
        }
    }
}

/// Reads a share of the power, from 0 to 1.
pub(crate) fn share(field: Field<'_>) -> Result<f64> {
    field.number(0.0..=1.0)
}

/// Reads a phase in radians.
pub(super) fn phase(field: Field<'_>) -> Result<f64> {
    field.number(PHASES)
}
