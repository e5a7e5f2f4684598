//! Prints the rows of the Markdown table.

use crate::measure::median;

/// The limit that a measured figure must meet.
#[derive(Clone, Copy)]
pub enum Threshold {
    AtLeast(f64),
    AtMost(f64),
}

pub fn header() {
    println!("| what | measured | target | verdict | from |\n|---|--:|---|---|---|");
}

/// Prints a figure that has no target.
pub fn note(what: &str, measured: f64, detail: &str) {
    println!("| {what} | {measured:.2} | | | {detail} |");
}

/// Prints a figure, and whether it meets its `target`.
pub fn report(what: &str, measured: f64, detail: &str, target: Threshold) {
    let (is_met, target) = match target {
        Threshold::AtLeast(least) => (measured >= least, format!("at least {least}")),
        Threshold::AtMost(most) => (measured <= most, format!("at most {most}")),
    };
    let verdict = if is_met { "met" } else { "MISSED" };
    println!("| {what} | {measured:.2} | {target} | {verdict} | {detail} |");
}

/// Prints the ratio of a rival's time to the time of `meander`, both for the median times and for
/// the total times.
///
/// `times` has the seconds of `meander` and of the rival on each problem. `targets` has the least
/// acceptable ratio for the medians and for the totals.
pub fn compare_times(what: &str, times: &[[f64; 2]], targets: [Option<f64>; 2]) {
    let sides = [0, 1].map(|side| Vec::from_iter(times.iter().map(|pair| pair[side])));
    let medians = sides.clone().map(|it| 1e6 * median(it));
    let totals = sides.map(|it| 1e3 * it.iter().sum::<f64>());
    let rows = [("median", "µs", medians), ("total", "ms", totals)];
    for ((kind, unit, [ours, theirs]), target) in rows.into_iter().zip(targets) {
        let what = format!("{what}: {kind} time");
        let detail = format!("{theirs:.1} and {ours:.1} {unit}");
        match target {
            Some(least) => report(&what, theirs / ours, &detail, Threshold::AtLeast(least)),
            None => note(&what, theirs / ours, &detail),
        }
    }
}
