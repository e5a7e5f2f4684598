//! The range and the ticks of an axis, shared by the SVG and the LaTeX of a chart.

use super::document::{Chart, Point, Unit};

pub(super) struct Scale {
    pub(super) least: f64,
    pub(super) most: f64,
    pub(super) is_logarithmic: bool,
    pub(super) ticks: Vec<(f64, String)>,
}

impl Scale {
    /// The scales of x and y.
    pub(super) fn of(chart: &Chart) -> (Self, Self) {
        let points = || chart.series.iter().flat_map(|series| &series.points);
        let reach = |point: &Point| point.interval.map_or([point.x; 2], |(low, high)| [low, high]);
        (
            Self::new(chart.x.unit, points().flat_map(reach).collect()),
            Self::new(chart.y.unit, points().map(|point| point.y).collect()),
        )
    }

    fn new(unit: Unit, mut values: Vec<f64>) -> Self {
        values.extend(if unit == Unit::Ratio { &[0.8, 1.25][..] } else { &[] });
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (low, high) = (values.first().copied().unwrap_or(1.0), values.last().copied().unwrap_or(1.0));
        let mut scale = Self { least: low, most: high, is_logarithmic: true, ticks: Vec::new() };
        match unit {
            Unit::Percent => {
                (scale.least, scale.most, scale.is_logarithmic) = (-3.0, 103.0, false);
                scale.ticks = [0, 25, 50, 75, 100].map(|percent| (percent.into(), format!("{percent}%"))).into();
            }
            // The values of a sweep are its ticks, as many as have room.
            Unit::Parameter => {
                scale.is_logarithmic = low > 0.0 && high >= 12.0 * low;
                let pad = if high > low { 0.04 } else { 1.0 };
                (scale.least, scale.most) = match scale.is_logarithmic {
                    true => (low / (high / low).powf(pad), high * (high / low).powf(pad)),
                    false => (low - pad * (high - low).max(pad * 1e-3), high + pad * (high - low).max(pad * 1e-3)),
                };
                for value in values {
                    if scale.ticks.last().is_none_or(|&(last, _)| scale.share(value) - scale.share(last) > 0.085) {
                        scale.ticks.push((value, value.to_string()));
                    }
                }
            }
            _ => {
                let powers = low.log10().floor() as i32..=high.log10().ceil() as i32;
                let steps: &[f64] = if high / low < 30.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
                let marks: Vec<_> =
                    powers.flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power))).collect();
                let first = marks.iter().rposition(|&mark| mark <= low).unwrap_or(0);
                let last = marks.iter().position(|&mark| mark >= high).unwrap_or(marks.len() - 1).max(first);
                (scale.least, scale.most) = (marks[first] / 1.15, marks[last] * 1.15);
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
    pub(super) fn share(&self, value: f64) -> f64 {
        let place = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        (place(value) - place(self.least)) / (place(self.most) - place(self.least))
    }
}

fn label(unit: Unit, value: f64) -> String {
    let units: &[(f64, &str)] = match unit {
        Unit::Seconds => &[(1.0, " s"), (1e-3, " ms"), (1e-6, " µs"), (1e-9, " ns")],
        _ => &[(1e9, "G"), (1e6, "M"), (1e3, "k"), (1.0, "")],
    };
    match units.iter().find(|(size, _)| value > 0.99 * size) {
        Some((size, name)) => format!("{:.0}{name}", value / size),
        None => format!("{value:.*}", (-value.log10() - 0.01).ceil() as usize),
    }
}
