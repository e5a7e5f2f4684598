//! The line plot, which shows each strategy's time against the length.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::canvas::{Canvas, Point, TimeAxis, WIDTH, room_for};
use super::timing::Timing;

const HEIGHT: f64 = 500.0;
// The edges of the plotting area, in pixels. The right edge depends on the legend.
const TOP: f64 = 40.0;
const BOTTOM: f64 = 430.0;
const LEFT: f64 = 70.0;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#000000", "#e69f00", "#0072b2", "#009e73", "#cc79a7", "#d55e00", "#56b4e9",
];
/// The dash patterns. They keep two strategies visible where their lines coincide.
const DASHES: [&str; 3] = ["none", "8 4", "2 4"];

/// Draws one line for each strategy, and returns the SVG. The `timings` must have at least two
/// different lengths.
pub fn draw(title: &str, timings: &[&Timing]) -> String {
    let strategies: IndexSet<_> = timings.iter().map(|it| it.name.function.as_str()).collect();
    let lengths = BTreeSet::from_iter(timings.iter().filter_map(|it| it.name.length));
    let right = WIDTH - room_for(strategies.iter().copied()) - 80.0;
    let [least, most] = [lengths.first(), lengths.last()].map(|it| f64::from(*it.unwrap()));
    let x = |length: u32| LEFT + (right - LEFT) * (f64::from(length) - least) / (most - least);
    let informative = Vec::from_iter(timings.iter().filter(|it| it.is_informative()));
    let axis = TimeAxis::covering(informative.iter().map(|it| it.mean()), [BOTTOM, TOP]);

    let problems = timings[0].answers.problems();
    let mut canvas = Canvas::new(HEIGHT, &format!("{title}: time for {problems} problems"));
    for (y, label) in axis.ticks() {
        canvas.grid_line((LEFT, y), (right, y));
        canvas.text((LEFT - 12.0, y), "end", &label);
    }
    for &length in &lengths {
        canvas.grid_line((x(length), TOP), (x(length), BOTTOM));
        canvas.text((x(length), BOTTOM + 16.0), "middle", &length.to_string());
    }
    let middle = (LEFT + right) / 2.0;
    canvas.text((middle, BOTTOM + 34.0), "middle", "length (waveguides)");
    if timings.iter().any(|it| !it.answers.are_complete()) {
        let note = "Hollow: some problems stayed unsolved, so the time is only a lower bound. \
                    No mark: the strategy gave up on every problem.";
        canvas.text((WIDTH / 2.0, BOTTOM + 56.0), "middle", note);
    }

    for (place, &strategy) in strategies.iter().enumerate() {
        let mut marks = Vec::new();
        for timing in informative.iter().filter(|it| it.name.function == strategy) {
            let point = (x(timing.name.length.unwrap()), axis.position(timing.mean()));
            marks.push((point, timing.answers.are_complete()));
        }
        draw_line(&mut canvas, place, &marks);
        let y = TOP + 22.0 * place as f64;
        canvas.line(&[(right + 20.0, y), (right + 60.0, y)], &style(place));
        canvas.text((right + 68.0, y), "start", strategy);
    }
    canvas.finish()
}

/// Draws the line of the strategy with the index `place`. Each of the `marks` is a point, and
/// whether the strategy solved every problem there.
fn draw_line(canvas: &mut Canvas, place: usize, marks: &[(Point, bool)]) {
    let points = Vec::from_iter(marks.iter().map(|&(point, _)| point));
    canvas.line(&points, &style(place));
    let colour = COLOURS[place % COLOURS.len()];
    for &(point, is_complete) in marks {
        canvas.mark(point, colour, if is_complete { colour } else { "white" });
    }
}

/// The SVG attributes for the line of the strategy with the index `place`.
fn style(place: usize) -> String {
    let colour = COLOURS[place % COLOURS.len()];
    let dashes = DASHES[place % DASHES.len()];
    format!("fill='none' stroke='{colour}' stroke-width='2' stroke-dasharray='{dashes}'")
}
