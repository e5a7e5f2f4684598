//! Charts, and their SVG.
//!
//! May use: what `export` may use.

mod model;
mod scale;
mod style;
pub(crate) mod svg;

pub(crate) use model::{Axis, Chart, Kind, Point, Series, Unit};
pub(crate) use scale::Scale;
pub(crate) use style::Style;
