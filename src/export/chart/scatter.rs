//! The points of a scatter plot: how they compare with the diagonal, and which of them are drawn.

use std::collections::HashSet;
use std::fmt;

use super::model::{AxisUnit, Chart, ChartPoint, Series};
use super::scale::AxisScale;

/// A scatter plot is thinned to this many marks, so that it fits into TeX's memory.
const MOST_MARKS: usize = 1200;
/// The number of cells along each side of the finest grid that is used for thinning.
const FINEST_GRID: f64 = 300.0;

/// How often the strategy on the y axis beat the strategy on the x axis.
#[derive(Default)]
pub(crate) struct Record {
    pub(crate) wins: usize,
    pub(crate) ties: usize,
    pub(crate) losses: usize,
    /// The number of runs that neither strategy solved.
    pub(crate) unsolved: usize,
}

impl Record {
    /// Counts `points`. A point is a tie if its greater value is at most `tie` times its lesser.
    pub(crate) fn of<'a>(points: impl IntoIterator<Item = &'a ChartPoint>, tie: f64) -> Self {
        let mut record = Self::default();
        for &ChartPoint { x, y, .. } in points {
            if x.is_infinite() && y.is_infinite() {
                record.unsolved += 1;
            } else if x > tie * y {
                record.wins += 1;
            } else if y > tie * x {
                record.losses += 1;
            } else {
                record.ties += 1;
            }
        }
        record
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = |count: usize, one: &str, many: &str| {
            format!("{count} {}", if count == 1 { one } else { many })
        };
        let wins = counted(self.wins, "win", "wins");
        let ties = counted(self.ties, "tie", "ties");
        let losses = counted(self.losses, "loss", "losses");
        write!(f, "{wins}, {ties}, {losses}")?;
        if self.unsolved > 0 {
            write!(f, ", {} both unsolved", self.unsolved)?;
        }
        Ok(())
    }
}

/// The positions of the marks of each series in `chart`, whose two axes both have `scale`. Of a
/// series' marks that would almost cover each other, only the first is kept.
pub(crate) fn marks(chart: &Chart, scale: &AxisScale) -> Vec<Vec<(f64, f64)>> {
    // A logarithmic axis cannot show a count of 0.
    let least = if chart.x.unit == AxisUnit::Count {
        1.0
    } else {
        0.0
    };
    let mut grid = FINEST_GRID;
    loop {
        let thin = |series| one_for_each_cell(series, scale, least, grid);
        let marks = Vec::from_iter(chart.series.iter().map(thin));
        if marks.iter().map(Vec::len).sum::<usize>() <= MOST_MARKS || grid < 2.0 {
            return marks;
        }
        grid /= 1.25;
    }
}

/// The first point of `series` in each cell of a grid that has `grid` cells along each side. Values
/// below `least` are raised to `least`.
fn one_for_each_cell(series: &Series, scale: &AxisScale, least: f64, grid: f64) -> Vec<(f64, f64)> {
    let cell = |value: f64| (scale.share(value) * grid) as u32;
    let mut taken = HashSet::new();
    let points = series.points.iter();
    let positions = points.map(|point| (point.x.max(least), point.y.max(least)));
    positions
        .filter(|&(x, y)| taken.insert((cell(x), cell(y))))
        .collect()
}
