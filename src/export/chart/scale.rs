//! The range and the ticks of an axis, shared by the SVG and the LaTeX of a chart.

use super::model::{Chart, Kind, Point, Unit};
use crate::support::text::tidy;

pub(crate) struct Scale {
    pub(crate) least: f64,
    pub(crate) most: f64,
    pub(crate) is_logarithmic: bool,
    pub(crate) ticks: Vec<(f64, String)>,
}

impl Scale {
    /// The scales of x and y.
    pub(crate) fn of(chart: &Chart) -> (Self, Self) {
        let points = || chart.series.iter().flat_map(|series| &series.points);
        let spread = |is_spread: bool, value: fn(&Point) -> f64| {
            let ends = points()
                .filter_map(|point| point.interval)
                .flat_map(|(low, high)| [low, high]);
            points()
                .map(value)
                .chain(ends.filter(|end| is_spread && end.is_finite()))
                .collect::<Vec<_>>()
        };
        let is_bars = chart.kind == Kind::Bars;
        let mut across = spread(is_bars, |point| point.x);
        across.extend(match chart.kind {
            Kind::Bars => &[0.8, 1.25][..],
            _ if chart.x.unit == Unit::Ratio => &[1.0, 2.0],
            _ => &[],
        });
        (
            Self::new(chart.x.unit, across),
            Self::new(chart.y.unit, spread(!is_bars, |point| point.y)),
        )
    }

    fn new(unit: Unit, mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        values.dedup();
        let low = values.first().copied().unwrap_or(1.0);
        let high = values.last().copied().unwrap_or(1.0);
        let mut scale = Self {
            least: low,
            most: high,
            is_logarithmic: true,
            ticks: Vec::new(),
        };
        match unit {
            Unit::Percent => {
                scale.least = -3.0;
                scale.most = 103.0;
                scale.is_logarithmic = false;
                scale.ticks = [0, 25, 50, 75, 100]
                    .map(|percent| (percent.into(), format!("{percent}%")))
                    .into();
            }
            Unit::Amount => {
                let span = (high - low).max(1e-3 * high).max(1e-6);
                let power = 10f64.powf((span / 6.0).log10().floor());
                let steps = [1.0, 2.0, 5.0].map(|it| it * power);
                let step = steps
                    .into_iter()
                    .find(|step| span <= 6.0 * step)
                    .unwrap_or(10.0 * power);
                let [first, last] = [(low / step).floor(), (high / step).ceil()];
                scale.least = (first - 0.2) * step;
                scale.most = (last + 0.2) * step;
                scale.is_logarithmic = false;
                let ticks = (first as i64..=last as i64).map(|it| it as f64 * step);
                scale.ticks = ticks.map(|it| (it, tidy(it).to_string())).collect();
            }
            // The values of a sweep are its ticks, as many as have room.
            Unit::Parameter => {
                scale.is_logarithmic = low > 0.0 && high >= 12.0 * low;
                let pad = if high > low { 0.04 } else { 1.0 };
                (scale.least, scale.most) = match scale.is_logarithmic {
                    true => (low / (high / low).powf(pad), high * (high / low).powf(pad)),
                    false => (
                        low - pad * (high - low).max(pad * 1e-3),
                        high + pad * (high - low).max(pad * 1e-3),
                    ),
                };
                for value in values {
                    let room =
                        |last: &str| 0.03 + 0.01 * (last.len() + value.to_string().len()) as f64;
                    if scale.ticks.last().is_none_or(|(last, text)| {
                        scale.share(value) - scale.share(*last) > room(text)
                    }) {
                        scale.ticks.push((value, value.to_string()));
                    }
                }
            }
            _ => {
                let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
                let steps: &[f64] = match high / low {
                    ..4.0 => &[1.0, 1.25, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0],
                    ..30.0 => &[1.0, 2.0, 5.0],
                    _ => &[1.0],
                };
                let marks: Vec<_> = powers
                    .flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power)))
                    .collect();
                let first = marks.iter().rposition(|&mark| mark <= low).unwrap_or(0);
                let last = marks
                    .iter()
                    .position(|&mark| mark >= high)
                    .unwrap_or(marks.len() - 1)
                    .max(first);
                let pad = if last > first {
                    (marks[last] / marks[first]).powf(0.03)
                } else {
                    1.25
                };
                scale.least = marks[first] / pad;
                scale.most = marks[last] * pad;
                scale.ticks = marks[first..=last]
                    .iter()
                    .step_by((last - first) / 8 + 1)
                    .map(|&mark| (mark, label(unit, mark)))
                    .collect();
            }
        }
        scale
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

fn label(unit: Unit, value: f64) -> String {
    let units: &[(f64, &str)] = match unit {
        Unit::Seconds => &[(1.0, " s"), (1e-3, " ms"), (1e-6, " µs"), (1e-9, " ns")],
        _ => &[(1e9, "G"), (1e6, "M"), (1e3, "k"), (1.0, "")],
    };
    match units.iter().find(|(size, _)| value > 0.99 * size) {
        Some((size, name)) => format!("{}{name}", tidy(value / size)),
        None if value < 1e-4 => format!("{value:.0e}"),
        None => tidy(value).to_string(),
    }
}
