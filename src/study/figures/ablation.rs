//! What each stage gains: the runs without it, beside the same runs with all stages.

use std::collections::HashMap;

use crate::study::plan::contenders::WITHOUT;
use crate::study::store::results::{Results, grouped};
use crate::study::store::row::Row;
use crate::text::rounded;

/// Smaller changes are not told.
const LEAST_TIME_RATIO: f64 = 1.05;
const LEAST_CHANGE: f64 = 0.005;

pub(crate) const HEADER: [&str; 5] = [
    "Without",
    "Left undecided",
    "More time",
    "Worse answers",
    "Less proved",
];
pub(crate) const KEY: &str = "Each cell has the benchmark on which the stage's absence costs the most. Times are totals over \
    a benchmark, each the least of its repetitions; a run whose pushes did not change counts as unchanged. The other \
    figures are totals over the problems on which both have them: the wire, the loss, the nets moved and the nets in a \
    conflict; and the bounds, and the moves that are proved fewest. Changes under 5% of the time and 0.5% of the rest \
    are left out.";

/// A run with all stages, and the same without some.
type Pair<'a> = [&'a Row; 2];
/// A figure of an answer, if it has one.
type Figure = fn(&Row) -> Option<f64>;

/// Less is better.
const COSTS: [(&str, Figure); 4] = [
    ("wire", |row| {
        row.wire_length
            .filter(|_| row.loss_bound_db.is_none())
            .map(|wire| wire as f64)
    }),
    ("loss", |row| row.loss_db),
    ("moved", |row| row.moved.map(|moved| moved as f64)),
    ("conflict", |row| row.conflict.map(|nets| nets as f64)),
];
/// More is better.
const PROOFS: [(&str, Figure); 2] = [
    ("bound", |row| {
        row.loss_bound_db.or(row.wire_bound.map(|wire| wire as f64))
    }),
    ("fewest", |row| row.fewest.map(f64::from)),
];

impl Results {
    /// The cells under `HEADER`, a row for each set of stages that a strategy went without.
    pub(crate) fn ablation<'a>(&'a self) -> Vec<[String; 5]> {
        let rows: HashMap<_, _> = self
            .valid_rows()
            .map(|row| ((row.problem_key(), row.strategy.as_str()), row))
            .collect();
        let pair = |row: &'a Row| {
            let setting = format!(" {WITHOUT}={}", row.settings.get(WITHOUT)?);
            // A label of the user's own does not tell which strategy has all stages, so that is the
            // baseline then.
            let twin = if row.strategy.contains(&setting) {
                row.strategy.replacen(&setting, "", 1)
            } else {
                self.origin.baseline.clone()
            };
            let whole = *rows.get(&(row.problem_key(), twin.as_str()))?;
            (whole.run != row.run).then_some([whole, row])
        };
        let by_stage = grouped(self.valid_rows().filter_map(pair), |[_, row]| {
            &row.settings[WITHOUT]
        });
        by_stage
            .into_iter()
            .map(|(stage, pairs)| cells(stage, pairs))
            .collect()
    }
}

fn cells(stage: &str, pairs: Vec<Pair<'_>>) -> [String; 5] {
    let [mut undecided, mut slower, mut worse, mut unproved] = [const { Vec::new() }; 4];
    for (benchmark, pairs) in grouped(pairs, |[row, _]| &row.benchmark) {
        let solved = |side: usize| pairs.iter().filter(|pair| pair[side].is_solved()).count();
        if let lost @ 1.. = solved(0).saturating_sub(solved(1)) {
            undecided.push((
                lost as f64,
                format!("{benchmark}: {lost} of {}", pairs.len()),
            ));
        }
        let ratio = time_ratio(&pairs);
        if ratio >= LEAST_TIME_RATIO {
            slower.push((ratio, format!("{benchmark}: {}×", rounded(ratio))));
        }
        for (changes, figures, sign) in [
            (&mut worse, &COSTS[..], 1.0),
            (&mut unproved, &PROOFS[..], -1.0),
        ] {
            for &(name, figure) in figures {
                let change = change(&pairs, figure);
                if sign * change >= LEAST_CHANGE {
                    changes.push((
                        sign * change,
                        format!("{benchmark}: {name} {:+.1}%", 100.0 * change),
                    ));
                }
            }
        }
    }
    [
        stage.into(),
        worst(undecided),
        worst(slower),
        worst(worse),
        worst(unproved),
    ]
}

/// As a share of the total with all stages; 0 if that is 0.
fn change(pairs: &[Pair<'_>], figure: Figure) -> f64 {
    let both = || {
        pairs
            .iter()
            .filter_map(|&[whole, row]| figure(whole).zip(figure(row)))
    };
    let with: f64 = both().map(|(with, _)| with).sum();
    let without: f64 = both().map(|(_, without)| without).sum();
    if with > 0.0 {
        without / with - 1.0
    } else {
        0.0
    }
}

fn time_ratio(pairs: &[Pair<'_>]) -> f64 {
    let with: f64 = pairs.iter().map(|[whole, _]| whole.seconds_min).sum();
    let time = |&[whole, row]: &Pair<'_>| {
        if row.pushes == whole.pushes {
            whole.seconds_min
        } else {
            row.seconds_min
        }
    };
    pairs.iter().map(time).sum::<f64>() / with
}

fn worst(changes: Vec<(f64, String)>) -> String {
    changes
        .into_iter()
        .max_by(|(one, _), (other, _)| one.total_cmp(other))
        .map_or("–".into(), |(_, words)| words)
}
