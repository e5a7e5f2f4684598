//! The violin plot, which shows how the samples of each bench are spread.

use super::canvas::{Canvas, Point, TimeAxis, WIDTH, room_for};
use super::timing::Timing;

/// The position of the first row's upper edge, in pixels.
const TOP: f64 = 36.0;
const ROW_HEIGHT: f64 = 26.0;
/// The gap on either side of a column of labels, in pixels.
const GAP: f64 = 12.0;
/// The least width of the smoothing kernel, in pixels. It keeps a very steady bench visible.
const LEAST_BANDWIDTH: f64 = 1.5;

/// Draws one row for each of the `timings`, and returns the SVG.
pub fn draw(title: &str, timings: &[&Timing]) -> String {
    let names = Vec::from_iter(timings.iter().map(|it| name(it)));
    let results = Vec::from_iter(timings.iter().map(|it| result(it)));
    let left = room_for(names.iter().map(String::as_str)) + 2.0 * GAP;
    let right = WIDTH - room_for(results.iter().map(String::as_str)) - 2.0 * GAP;
    let bottom = TOP + ROW_HEIGHT * timings.len() as f64;
    let informative = timings.iter().filter(|it| it.is_informative());
    let axis = TimeAxis::covering(informative.flat_map(|it| it.samples.clone()), [left, right]);

    let mut canvas = Canvas::new(bottom + 70.0, title);
    for (x, label) in axis.ticks() {
        canvas.grid_line((x, TOP), (x, bottom));
        canvas.text((x, bottom + 14.0), "middle", &label);
    }
    for (row, timing) in timings.iter().enumerate() {
        let y = TOP + ROW_HEIGHT * (row as f64 + 0.5);
        canvas.grid_line((left, y), (right, y));
        canvas.text((left - GAP, y), "end", &names[row]);
        canvas.text((right + GAP, y), "start", &results[row]);
        if timing.answers.are_complete() {
            canvas.line(
                &outline(timing, &axis, y),
                "fill='#1f78b4' stroke='#1f78b4'",
            );
        } else if timing.is_informative() {
            canvas.line(&outline(timing, &axis, y), "fill='white' stroke='#d55e00'");
        }
    }
    let label = match timings[0].answers.problems() {
        0 => "time".into(),
        problems => format!("time for {problems} problems"),
    };
    canvas.text(((left + right) / 2.0, bottom + 34.0), "middle", &label);
    if timings.iter().any(|it| !it.answers.are_complete()) {
        let note = "Hollow: some problems stayed unsolved, so the time is only a lower bound. \
                    No violin: the strategy gave up on every problem.";
        canvas.text((WIDTH / 2.0, bottom + 56.0), "middle", note);
    }
    canvas.finish()
}

fn name(timing: &Timing) -> String {
    match timing.name.length {
        Some(length) => format!("{}, length {length}", timing.name.function),
        None => timing.name.function.clone(),
    }
}

/// The mean time, followed by the number of solved problems if some stayed unsolved.
fn result(timing: &Timing) -> String {
    let answers = timing.answers;
    if answers.are_complete() {
        timing.time_text()
    } else if timing.is_informative() {
        let time = timing.time_text();
        format!(
            "{time}, {} of {} solved",
            answers.solved,
            answers.problems()
        )
    } else {
        "gave up".into()
    }
}

/// The closed outline of a violin whose middle is at the height `y`. The violin's thickness is a
/// Gaussian kernel estimate of the samples' density, with Silverman's bandwidth.
fn outline(timing: &Timing, axis: &TimeAxis, y: f64) -> Vec<Point> {
    const STEPS: u32 = 60;
    let samples = Vec::from_iter(timing.samples.iter().map(|&it| axis.position(it)));
    let silverman = 1.06 * timing.spread() * axis.scale() * (samples.len() as f64).powf(-0.2);
    let bandwidth = silverman.max(LEAST_BANDWIDTH);
    let kernel = |distance: f64| (-0.5 * (distance / bandwidth).powi(2)).exp();
    let density = |x: f64| samples.iter().map(|it| kernel(x - it)).sum::<f64>();

    // The violin ends just beyond the outermost samples, so that it stays clear of the labels.
    let overhang = 2.0 * LEAST_BANDWIDTH;
    let first = samples.iter().copied().fold(f64::MAX, f64::min) - overhang;
    let last = samples.iter().copied().fold(f64::MIN, f64::max) + overhang;
    let xs = (0..=STEPS).map(|step| first + (last - first) * f64::from(step) / f64::from(STEPS));
    let curve = Vec::from_iter(xs.map(|x| (x, density(x))));
    let peak = curve.iter().map(|point| point.1).fold(0.0, f64::max);
    let scale = 0.42 * ROW_HEIGHT / peak;
    let upper = curve.iter().map(|&(x, density)| (x, y - scale * density));
    let lower = curve
        .iter()
        .rev()
        .map(|&(x, density)| (x, y + scale * density));
    let mut outline = Vec::from_iter(upper.chain(lower));
    outline.push(outline[0]);
    outline
}
