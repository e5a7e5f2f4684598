//! The range and the ticks of an axis. They are the same in the SVG and LaTeX versions of a chart.

use super::model::{AxisUnit, Chart, ChartKind, ChartPoint};
use crate::support::text::tidy;

/// The range of one axis, and its ticks.
pub(crate) struct AxisScale {
    pub(crate) least: f64,
    pub(crate) most: f64,
    pub(crate) is_logarithmic: bool,
    pub(crate) ticks: Vec<Tick>,
}

/// A labelled value on an axis.
pub(crate) struct Tick {
    pub(crate) value: f64,
    pub(crate) label: String,
}

impl AxisScale {
    /// The scales of the x axis and the y axis of `chart`. They cover all its points and whiskers.
    pub(crate) fn of(chart: &Chart) -> (Self, Self) {
        let points = || chart.series.iter().flat_map(|series| &series.points);
        let values = |value: fn(&ChartPoint) -> f64| Vec::from_iter(points().map(value));
        let whisker_ends = points()
            .filter_map(|point| point.interval)
            .flat_map(|(low, high)| [low, high])
            .filter(|end| end.is_finite());
        let mut xs = values(|point| point.x);
        let mut ys = values(|point| point.y);
        if chart.kind == ChartKind::Bars {
            xs.extend(whisker_ends);
            // If the bars show ratios, make the axis extend a little to both sides of 1.
            xs.extend([0.8, 1.25]);
        } else {
            ys.extend(whisker_ends);
            if chart.x.unit == AxisUnit::Ratio {
                xs.extend([1.0, 2.0]);
            }
        }
        (Self::new(chart.x.unit, xs), Self::new(chart.y.unit, ys))
    }

    fn new(unit: AxisUnit, mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        values.dedup();
        let low = values.first().copied().unwrap_or(1.0);
        let high = values.last().copied().unwrap_or(1.0);
        match unit {
            AxisUnit::Percent => Self::percent(),
            AxisUnit::Amount => Self::fitted(low, high),
            AxisUnit::Between { least, most } => Self::fixed(least, most),
            AxisUnit::Parameter => Self::swept(low, high, &values),
            AxisUnit::Count | AxisUnit::Seconds | AxisUnit::Ratio => {
                Self::logarithmic(unit, low, high)
            }
        }
    }

    fn linear(least: f64, most: f64, ticks: Vec<Tick>) -> Self {
        Self {
            least,
            most,
            is_logarithmic: false,
            ticks,
        }
    }

    fn percent() -> Self {
        let ticks = [0, 25, 50, 75, 100].map(|percent| Tick {
            value: percent.into(),
            label: format!("{percent}%"),
        });
        Self::linear(-3.0, 103.0, ticks.into())
    }

    /// A linear scale that covers `low` to `high`. The range is extended to the next tick on each
    /// side, and then by a small margin.
    fn fitted(low: f64, high: f64) -> Self {
        let span = (high - low).max(1e-3 * high).max(1e-6);
        let step = round_step(span, 6.0);
        let [first, last] = [(low / step).floor(), (high / step).ceil()];
        let ticks = multiples(step, first, last);
        Self::linear((first - 0.2) * step, (last + 0.2) * step, ticks)
    }

    /// A linear scale from exactly `least` to exactly `most`, with ticks at round numbers.
    fn fixed(least: f64, most: f64) -> Self {
        let step = round_step(most - least, 8.0);
        let ticks = multiples(step, (least / step).ceil(), (most / step).floor());
        Self::linear(least, most, ticks)
    }

    /// A scale with a tick at each of a sweep's `values`, which must be sorted. A tick is omitted
    /// if there is no room for its label. The scale is logarithmic if `high` is at least 12 times
    /// `low`.
    fn swept(low: f64, high: f64, values: &[f64]) -> Self {
        let is_logarithmic = low > 0.0 && high >= 12.0 * low;
        let pad = if high > low { 0.04 } else { 1.0 };
        let (least, most) = if is_logarithmic {
            let factor = (high / low).powf(pad);
            (low / factor, high * factor)
        } else {
            let margin = pad * (high - low).max(pad * 1e-3);
            (low - margin, high + margin)
        };
        let mut scale = Self {
            least,
            most,
            is_logarithmic,
            ticks: Vec::new(),
        };
        for &value in values {
            let label = value.to_string();
            let has_room = scale.ticks.last().is_none_or(|last| {
                let needed = 0.03 + 0.01 * (last.label.len() + label.len()) as f64;
                scale.share(value) - scale.share(last.value) > needed
            });
            if has_room {
                scale.ticks.push(Tick { value, label });
            }
        }
        scale
    }

    /// A logarithmic scale that covers `low` to `high`. Both ends are extended to round numbers.
    fn logarithmic(unit: AxisUnit, low: f64, high: f64) -> Self {
        let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
        let steps: &[f64] = match high / low {
            ..4.0 => &[1.0, 1.25, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0],
            ..30.0 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let round: Vec<_> = powers
            .flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power)))
            .collect();
        let first = round.iter().rposition(|&value| value <= low).unwrap_or(0);
        let last = round.iter().position(|&value| value >= high);
        let last = last.unwrap_or(round.len() - 1).max(first);
        let pad = if last > first {
            (round[last] / round[first]).powf(0.03)
        } else {
            1.25
        };
        let ticked = round[first..=last].iter().step_by((last - first) / 8 + 1);
        let tick = |&value| Tick {
            value,
            label: with_prefix(unit, value),
        };
        Self {
            least: round[first] / pad,
            most: round[last] * pad,
            is_logarithmic: true,
            ticks: ticked.map(tick).collect(),
        }
    }

    /// How far along the axis `value` lies, from 0 to 1.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let place = |value: f64| {
            if self.is_logarithmic {
                value.ln()
            } else {
                value
            }
        };
        (place(value) - place(self.least)) / (place(self.most) - place(self.least))
    }
}

/// The smallest step size with which `count` steps cover `span`. Only round sizes are considered:
/// 1, 2 or 5 times a power of ten.
fn round_step(span: f64, count: f64) -> f64 {
    let power = 10f64.powf((span / count).log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    steps
        .find(|step| span <= count * step)
        .unwrap_or(10.0 * power)
}

/// One tick at `k * step` for each whole number `k` from `first` to `last`.
fn multiples(step: f64, first: f64, last: f64) -> Vec<Tick> {
    let tick = |value| Tick {
        value,
        label: tidy(value).to_string(),
    };
    (first as i64..=last as i64)
        .map(|multiple| tick(multiple as f64 * step))
        .collect()
}

/// `value` written with a metric prefix, such as `20k` or `5 ms`.
fn with_prefix(unit: AxisUnit, value: f64) -> String {
    let units: &[(f64, &str)] = match unit {
        AxisUnit::Seconds => &[(1.0, " s"), (1e-3, " ms"), (1e-6, " µs"), (1e-9, " ns")],
        _ => &[(1e9, "G"), (1e6, "M"), (1e3, "k"), (1.0, "")],
    };
    match units.iter().find(|(size, _)| value > 0.99 * size) {
        Some((size, name)) => format!("{}{name}", tidy(value / size)),
        None if value < 1e-4 => format!("{value:.0e}"),
        None => tidy(value).to_string(),
    }
}
