//! Charts of curves and bars, for the reports of studies and for spectra.
//!
//! Begin with `model`, which describes a chart in no particular format. `scale` picks the range and
//! the ticks of each axis, `style` picks the look of each series, and `svg` draws the chart. The
//! harness writes the same charts for LaTeX.
//!
//! May use: what `export` may use.

mod model;
mod scale;
mod style;
pub(crate) mod svg;

pub(crate) use model::{Axis, AxisUnit, Chart, ChartKind, ChartPoint, Series};
pub(crate) use scale::{AxisScale, Tick};
pub(crate) use style::Style;
