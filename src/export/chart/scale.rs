//! The range and the ticks of an axis. They are the same in the SVG and LaTeX versions of a chart.

use super::lettering::text_width;
use super::model::{AxisUnit, Chart, ChartKind, ChartPoint};
use crate::support::text::tidy;

/// The least gap between the labels of two ticks, in ems.
const LABEL_GAP: f64 = 0.6;
/// The most ticks at round numbers that an axis may have.
const MOST_TICKS: usize = 9;
/// The room along a y axis. The labels of a y axis do not stand side by side, so any width fits.
const ANY_ROOM: f64 = f64::INFINITY;

/// The range of one axis, and its ticks.
pub(crate) struct AxisScale {
    pub(crate) least: f64,
    pub(crate) most: f64,
    pub(crate) is_logarithmic: bool,
    pub(crate) ticks: Vec<Tick>,
}

/// A labelled value on an axis.
#[derive(Clone)]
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
        let room = chart.x_room();
        match chart.kind {
            ChartKind::Bars => {
                xs.extend(whisker_ends);
                // If the bars show ratios, make the axis extend a little to both sides of 1.
                xs.extend([0.8, 1.25]);
                (Self::new(chart.x.unit, xs, room), Self::of_bars(chart))
            }
            ChartKind::Columns => (Self::of_slots(chart), Self::of_heights(&ys)),
            ChartKind::Scatter(_) => {
                let scale = |room| Self::with_border(chart.x.unit, [&xs[..], &ys].concat(), room);
                (scale(room), scale(ANY_ROOM))
            }
            _ => {
                ys.extend(whisker_ends);
                if chart.x.unit == AxisUnit::Ratio {
                    xs.extend([1.0, 2.0]);
                }
                let y = Self::new(chart.y.unit, ys, ANY_ROOM);
                (Self::new(chart.x.unit, xs, room), y)
            }
        }
    }

    /// The scale for `values`. The labels of its ticks fit side by side along `room` ems.
    fn new(unit: AxisUnit, mut values: Vec<f64>, room: f64) -> Self {
        values.sort_by(f64::total_cmp);
        values.dedup();
        let low = values.first().copied().unwrap_or(1.0);
        let high = values.last().copied().unwrap_or(1.0);
        match unit {
            AxisUnit::Percent => Self::percent(),
            AxisUnit::Amount => Self::fitted(low, high).thinned(room, 1),
            AxisUnit::Between { least, most } => Self::fixed(least, most).thinned(room, 1),
            AxisUnit::Parameter => Self::swept(low, high, &values, room),
            AxisUnit::Count | AxisUnit::Seconds | AxisUnit::Ratio => {
                Self::logarithmic(unit, low, high, room)
            }
        }
    }

    /// The y axis of a bar chart. The name of the `n`th series is placed at y = `-n`.
    fn of_bars(chart: &Chart) -> Self {
        let ticks = chart.series.iter().enumerate().map(|(place, series)| Tick {
            value: -(place as f64),
            label: series.name.clone(),
        });
        Self::linear(0.4 - chart.series.len() as f64, 0.6, ticks.collect())
    }

    /// The x axis of a column chart. The name of the `n`th slot is placed at x = `n`.
    fn of_slots(chart: &Chart) -> Self {
        let slots = &chart.x.slots;
        let ticks = slots.iter().enumerate().map(|(place, slot)| Tick {
            value: place as f64,
            label: slot.name.clone(),
        });
        Self::linear(-0.5, slots.len() as f64 - 0.5, ticks.collect())
    }

    /// The y axis of a column chart. It leaves room above the tallest column for that column's
    /// value.
    fn of_heights(heights: &[f64]) -> Self {
        Self::fixed(0.0, 1.3 * heights.iter().copied().fold(1e-3, f64::max))
    }

    /// An axis of a scatter plot. If any of `values` is infinite, the axis is lengthened, and its
    /// end is labelled as the place of the unsolved runs.
    fn with_border(unit: AxisUnit, mut values: Vec<f64>, room: f64) -> Self {
        /// The share of the axis that the finite values take up.
        const SOLVED_SHARE: f64 = 0.82;
        values = values.into_iter().map(|it| drawable(it, unit)).collect();
        if values.iter().all(|value| value.is_finite()) {
            return Self::new(unit, values, room);
        }
        values.retain(|value| value.is_finite());
        let mut scale = Self::new(unit, values, SOLVED_SHARE * room);
        scale.most = scale.least * (scale.most / scale.least).powf(1.0 / SOLVED_SHARE);
        let border = Tick {
            value: scale.most,
            label: "unsolved".into(),
        };
        let ticks = scale.ticks.iter();
        let apart = ticks.filter(|tick| scale.are_apart(tick, &border, room));
        scale.ticks = apart.cloned().chain([border.clone()]).collect();
        scale
    }

    /// Whether the labels of the ticks `left` and `right` stay apart on an axis of `room` ems.
    fn are_apart(&self, left: &Tick, right: &Tick, room: f64) -> bool {
        let needed = text_width(&left.label).midpoint(text_width(&right.label)) + LABEL_GAP;
        room * (self.share(right.value) - self.share(left.value)) >= needed
    }

    /// Keeps every second tick, every third tick or fewer, until the labels fit along `room` ems.
    /// The roundest tick is always kept. A logarithmic scale has `period` ticks for each power of
    /// ten, and keeps the same ticks in each power of ten.
    fn thinned(mut self, room: f64, period: usize) -> Self {
        let is_at = |value: f64| self.ticks.iter().position(|tick| tick.value == value);
        let is_power = |tick: &Tick| tidy(tick.value.log10()).fract() == 0.0;
        let roundest = if self.is_logarithmic {
            is_at(1.0).or(self.ticks.iter().position(is_power))
        } else {
            is_at(0.0)
        };
        let is_regular = |&it: &usize| period.is_multiple_of(it) || it.is_multiple_of(period);
        for stride in (1..).filter(is_regular) {
            let ticks = self.ticks.iter().skip(roundest.unwrap_or(0) % stride);
            let kept = Vec::from_iter(ticks.step_by(stride).cloned());
            let are_apart = |pair: &[Tick]| self.are_apart(&pair[0], &pair[1], room);
            if kept.len() <= MOST_TICKS && kept.windows(2).all(are_apart) {
                self.ticks = kept;
                break;
            }
        }
        self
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
    fn swept(low: f64, high: f64, values: &[f64], room: f64) -> Self {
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
            let tick = Tick { value, label };
            let last = scale.ticks.last();
            if last.is_none_or(|last| scale.are_apart(last, &tick, room)) {
                scale.ticks.push(tick);
            }
        }
        scale
    }

    /// A logarithmic scale that covers `low` to `high`. Both ends are extended to round numbers.
    fn logarithmic(unit: AxisUnit, low: f64, high: f64, room: f64) -> Self {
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
        let tick = |&value| Tick {
            value,
            label: with_prefix(unit, value),
        };
        let scale = Self {
            least: round[first] / pad,
            most: round[last] * pad,
            is_logarithmic: true,
            ticks: round[first..=last].iter().map(tick).collect(),
        };
        scale.thinned(room, steps.len())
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

/// Where `value` is drawn in a scatter plot. A logarithmic axis cannot show a count of 0, so that
/// count is drawn at 1.
pub(super) fn drawable(value: f64, unit: AxisUnit) -> f64 {
    if unit == AxisUnit::Count && value == 0.0 {
        1.0
    } else {
        value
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
