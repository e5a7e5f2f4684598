//! A spectrum as a chart.

use std::collections::BTreeSet;

use super::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint, Series, Style, svg};
use super::picture::shortened;
use crate::optics::{Curve, Spectrum};
use crate::support::text::COLOURS;

/// The maximum range of the power axis, in decibels below the strongest light. Any weaker light is
/// drawn at the bottom edge of the chart.
const DEEPEST_DB: f64 = 40.0;
/// A long curve is thinned by grouping its samples into at most this many columns. Each column is a
/// tenth of a pixel wide.
const COLUMNS: usize = 6200;
/// The maximum number of curves to draw. Each colour is used for one solid curve and one dashed
/// curve.
const MOST_CURVES: usize = 2 * COLOURS.len();

/// Draws the power of each curve in decibels, as SVG. If there are more than 18 curves, only the 18
/// strongest are drawn.
pub fn draw_spectrum(spectrum: &Spectrum) -> String {
    let curves = strongest(&spectrum.curves, MOST_CURVES);
    let depth = depth_db(&curves);
    let half_span = spectrum.detuning.last().copied();
    let half_span = half_span.filter(|&it| it > 0.0).unwrap_or(1.0);
    let unit = if spectrum.is_in_ghz {
        "GHz"
    } else {
        "cycles for each pass"
    };
    let series = curves.iter().enumerate().map(|(number, curve)| Series {
        name: format!("{} to {}", shortened(&curve.from), shortened(&curve.to)),
        style: Style::solid(number),
        points: points(&spectrum.detuning, &curve.power, depth),
    });
    let note = match spectrum.curves.len() - curves.len() {
        0 => String::new(),
        left_out => format!("{left_out} weaker curves are left out"),
    };
    let between = |least, most| AxisUnit::Between { least, most };
    svg::chart(&Chart {
        id: "spectrum".into(),
        title: String::new(),
        baseline: String::new(),
        note,
        x: Axis::new(
            &format!("detuning ({unit})"),
            between(-half_span, half_span),
        ),
        y: Axis::new("power (dB)", between(-depth, 0.0)),
        kind: ChartKind::Dense,
        series: series.collect(),
    })
}

/// The points to draw for one curve, in decibels. Values below `-depth` are raised to `-depth`.
fn points(detunings: &[f64], powers: &[f64], depth: f64) -> Vec<ChartPoint> {
    let count = powers.len().min(detunings.len());
    let point = |sample: usize| ChartPoint {
        x: detunings[sample],
        y: -loss_db(powers[sample]).min(depth),
        ..ChartPoint::default()
    };
    outline(&powers[..count]).map(point).collect()
}

/// The indices of the samples to draw, in increasing order. The chart is divided into narrow
/// columns, and only the weakest and strongest samples of each column are drawn.
fn outline(powers: &[f64]) -> impl Iterator<Item = usize> {
    let width = powers.len().div_ceil(COLUMNS).max(1);
    (0..powers.len()).step_by(width).flat_map(move |start| {
        let column = start..powers.len().min(start + width);
        let by_power = |&one: &usize, &other: &usize| powers[one].total_cmp(&powers[other]);
        let extremes = [column.clone().min_by(by_power), column.max_by(by_power)];
        BTreeSet::from_iter(extremes.into_iter().flatten())
    })
}

fn loss_db(power: f64) -> f64 {
    -10.0 * power.log10()
}

/// Selects the curves with the highest peaks, and keeps their original order. `most` is the maximum
/// number of curves to select.
fn strongest(curves: &[Curve], most: usize) -> Vec<&Curve> {
    let peaks: Vec<_> = curves
        .iter()
        .map(|it| it.power.iter().copied().fold(0.0, f64::max))
        .collect();
    let mut numbers: Vec<_> = (0..curves.len()).collect();
    numbers.sort_by(|&one, &other| peaks[other].total_cmp(&peaks[one]));
    numbers.truncate(most);
    numbers.sort_unstable();
    numbers.into_iter().map(|number| &curves[number]).collect()
}

/// How far the power axis extends below 0, in decibels. The axis reaches down to the weakest light,
/// but at most about `DEEPEST_DB` below the strongest light.
fn depth_db(curves: &[&Curve]) -> f64 {
    let losses = || {
        curves
            .iter()
            .flat_map(|it| &it.power)
            .map(|&it| loss_db(it))
    };
    let least = losses().fold(200.0, f64::min);
    let most = losses()
        .fold(0.0, f64::max)
        .min(DEEPEST_DB + 10.0 * (least / 10.0).floor().max(0.0));
    most.ceil().max(1.0)
}
