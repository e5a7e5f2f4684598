//! Line charts, bar charts and scatter plots, for study reports and for spectra.
//!
//! Start reading at `model`, which describes a chart independently of the output format. `scale`
//! picks the range and the ticks of each axis, `style` picks the appearance of each series, and
//! `lettering` measures and wraps the labels. `svg` draws the chart. The LaTeX version of a chart
//! is written by the harness.
//!
//! This folder may import from the folders that `export` imports from.

mod headings;
pub(crate) mod lettering;
mod model;
mod scale;
pub(crate) mod scatter;
mod style;
pub(crate) mod svg;
mod svg_plot;
mod svg_shapes;

pub(crate) use headings::Heading;
pub(crate) use model::{
    Axis, AxisUnit, Chart, ChartKind, ChartPoint, Contest, NAME_WIDTH, Series, Slot,
};
pub(crate) use scale::{AxisScale, Tick};
pub(crate) use style::{PALETTE, Style};
