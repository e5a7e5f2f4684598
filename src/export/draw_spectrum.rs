//! A spectrum as a chart.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::picture::shortened;
use crate::optics::{Curve, Spectrum};
use crate::support::text::{COLOURS, tidy, xml};

/// The frame of the curves.
const LEFT: f64 = 60.0;
const TOP: f64 = 16.0;
const WIDTH: f64 = 620.0;
const HEIGHT: f64 = 300.0;
const LEGEND_TOP: f64 = TOP + HEIGHT + 60.0;
const LEGEND_ROW: f64 = 17.0;
/// Weaker light is drawn at the lower edge.
const DEEPEST_DB: f64 = 40.0;
/// A curve is drawn in at most so many columns, each a tenth of a pixel wide.
const COLUMNS: usize = 10 * WIDTH as usize;
/// Each colour is drawn whole, and then dashed.
const DASHES: [&str; 2] = ["none", "6 3"];

/// The power of each curve in decibels, as SVG. Of more than 18 curves, the strongest are drawn.
pub fn draw_spectrum(spectrum: &Spectrum) -> String {
    let curves = strongest(&spectrum.curves, COLOURS.len() * DASHES.len());
    let depth = depth_db(&curves);
    let half_span = spectrum
        .detuning
        .last()
        .copied()
        .filter(|&it| it > 0.0)
        .unwrap_or(1.0);
    let x = |detuning: f64| LEFT + WIDTH * (0.5 + detuning / half_span / 2.0);
    let y = |loss_db: f64| TOP + HEIGHT * loss_db.min(depth) / depth;
    let mut body = String::new();
    for tick in ticks(-half_span, half_span) {
        let x = x(tick);
        _ = writeln!(
            body,
            r##"<path d="M{x:.1} {TOP}v{HEIGHT}" stroke="#ddd"/>"##
        );
        body += &label(x, TOP + HEIGHT + 16.0, "middle", &tidy(tick).to_string());
    }
    for tick in ticks(0.0, depth) {
        let y = y(tick);
        _ = writeln!(
            body,
            r##"<path d="M{LEFT} {y:.1}h{WIDTH}" stroke="#ddd"/>"##
        );
        body += &label(LEFT - 6.0, y + 4.0, "end", &tidy(0.0 - tick).to_string());
    }
    let mut row = LEGEND_TOP;
    for (number, curve) in curves.iter().enumerate() {
        let colour = COLOURS[number % COLOURS.len()];
        let dashes = DASHES[number / COLOURS.len()];
        let pen = format!(
            r#"fill="none" stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}""#
        );
        let point = |at: usize| {
            let (detuning, power) = (spectrum.detuning[at], curve.power[at]);
            format!("{:.1},{:.1}", x(detuning), y(loss_db(power)))
        };
        let count = curve.power.len().min(spectrum.detuning.len());
        let points: Vec<_> = outline(&curve.power[..count]).map(point).collect();
        _ = writeln!(body, r#"<polyline points="{}" {pen}/>"#, points.join(" "));
        _ = writeln!(body, r#"<path d="M{LEFT} {:.1}h24" {pen}/>"#, row - 4.0);
        let name = format!("{} to {}", shortened(&curve.from), shortened(&curve.to));
        body += &label(LEFT + 32.0, row, "start", &name);
        row += LEGEND_ROW;
    }
    if let left_out @ 1.. = spectrum.curves.len() - curves.len() {
        body += &label(
            LEFT,
            row,
            "start",
            &format!("{left_out} weaker curves are left out"),
        );
        row += LEGEND_ROW;
    }
    framed(spectrum, &body, row)
}

/// `body` with the frame and the titles of the axes, on a page of that `height`.
fn framed(spectrum: &Spectrum, body: &str, height: f64) -> String {
    let unit = if spectrum.is_in_ghz {
        "GHz"
    } else {
        "cycles for each pass"
    };
    let across = label(
        LEFT + WIDTH / 2.0,
        TOP + HEIGHT + 36.0,
        "middle",
        &format!("detuning ({unit})"),
    );
    let upright = label(-TOP - HEIGHT / 2.0, 18.0, "middle", "power (dB)");
    let width = LEFT + WIDTH + 24.0;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
         <rect x=\"{LEFT}\" y=\"{TOP}\" width=\"{WIDTH}\" height=\"{HEIGHT}\" fill=\"none\" stroke=\"#444\"/>\n\
         {body}{across}<g transform=\"rotate(-90)\">{upright}</g>\n</svg>\n"
    )
}

fn label(x: f64, y: f64, anchor: &str, text: &str) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{}</text>\n",
        xml(text)
    )
}

/// The points that shape a curve: the weakest and the strongest in each column, in their order.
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

/// Up to `most` of `curves`, in their order.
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

/// How far down the axis goes: as far as the curves, and for weak ones below their peak.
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

/// Up to about eight round numbers from `least` to `most`.
fn ticks(least: f64, most: f64) -> impl Iterator<Item = f64> {
    let power = 10f64.powf(((most - least) / 8.0).log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    let step = steps
        .find(|step| most - least <= 8.0 * step)
        .unwrap_or(10.0 * power);
    ((least / step).ceil() as i64..=(most / step).floor() as i64).map(move |it| it as f64 * step)
}
