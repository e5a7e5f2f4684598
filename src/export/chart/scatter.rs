//! The points of a scatter plot: how they compare with the diagonal, and which of them are drawn.

use std::collections::HashSet;
use std::fmt;

use super::model::{AxisUnit, Chart, ChartPoint, Contest, Series};
use super::scale::{AxisScale, drawable};

/// A scatter plot is thinned to this many marks, so that it fits into TeX's memory.
const MOST_MARKS: usize = 1200;
/// The number of cells along each side of the finest grid that is used for thinning.
const FINEST_GRID: f64 = 300.0;

/// How often the strategy on the y axis beat the strategy on the x axis.
#[derive(Default)]
pub(crate) struct Record {
    wins: usize,
    ties: usize,
    losses: usize,
    /// The number of runs that neither strategy solved.
    unsolved: usize,
    is_lower_better: bool,
}

impl Record {
    pub(crate) fn of<'a>(
        points: impl IntoIterator<Item = &'a ChartPoint>,
        contest: Contest,
    ) -> Self {
        let Contest {
            tie,
            is_lower_better,
        } = contest;
        let mut record = Self {
            is_lower_better,
            ..Self::default()
        };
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

    /// Each count, with its name.
    pub(crate) fn counts(&self) -> Vec<(&'static str, usize)> {
        let names: &[_] = if self.is_lower_better {
            &["wins", "ties", "losses", "both unsolved"]
        } else {
            &["lower", "equal", "higher"]
        };
        let counts = [self.wins, self.ties, self.losses, self.unsolved];
        names.iter().copied().zip(counts).collect()
    }
}

impl fmt::Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_lower_better {
            let Self {
                wins, ties, losses, ..
            } = self;
            return write!(f, "{wins} lower, {ties} equal, {losses} higher");
        }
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
    let mut grid = FINEST_GRID;
    loop {
        let thin = |series| one_for_each_cell(series, scale, chart.x.unit, grid);
        let marks = Vec::from_iter(chart.series.iter().map(thin));
        if marks.iter().map(Vec::len).sum::<usize>() <= MOST_MARKS || grid < 2.0 {
            return marks;
        }
        grid /= 1.25;
    }
}

/// The first point of `series` in each cell of a grid that has `grid` cells along each side.
fn one_for_each_cell(
    series: &Series,
    scale: &AxisScale,
    unit: AxisUnit,
    grid: f64,
) -> Vec<(f64, f64)> {
    let cell = |value: f64| (scale.share(value) * grid) as u32;
    let mut taken = HashSet::new();
    let points = series.points.iter();
    let positions = points.map(|point| (drawable(point.x, unit), drawable(point.y, unit)));
    positions
        .filter(|&(x, y)| taken.insert((cell(x), cell(y))))
        .collect()
}
