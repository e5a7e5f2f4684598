//! Line charts and bar charts, for study reports and for spectra.
//!
//! Start reading at `model`, which describes a chart independently of the output format. `scale`
//! picks the range and the ticks of each axis, `style` picks the appearance of each series, and
//! `svg` draws the chart. The LaTeX version of a chart is written by the harness.
//!
//! This folder may import from the folders that `export` imports from.

mod model;
mod scale;
mod style;
pub(crate) mod svg;

pub(crate) use model::{Axis, AxisUnit, Chart, ChartKind, ChartPoint, Series};
pub(crate) use scale::{AxisScale, Tick};
pub(crate) use style::{PALETTE, Style};
