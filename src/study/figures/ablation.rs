//! What each stage gains: the runs without it, beside the same runs with all stages.

use std::collections::HashMap;

use crate::study::plan::contenders::WITHOUT;
use crate::study::store::results::{Results, grouped};
use crate::study::store::row::Row;

/// Smaller changes are not told.
const LEAST_TIME_RATIO: f64 = 1.05;
const LEAST_COST_RATIO: f64 = 1.005;
/// The benchmarks that are named for each kind of change.
const MOST_PLACES: usize = 2;

pub(crate) const HEADER: [&str; 4] = ["Without", "Left undecided", "More time", "Worse answers"];
pub(crate) const KEY: &str = "Each cell has the benchmarks on which the stage's absence costs the most. Times are totals over \
                              a benchmark, each the least of its repetitions; a run whose pushes did not change counts as \
                              unchanged. Wire, loss, the gap to their bound and the nets moved are totals over the problems \
                              that both routed. Changes under 5% of the time and 0.5% of the rest are left out.";

/// A run with all stages, and the same without some.
type Pair<'a> = [&'a Row; 2];
/// A figure of an answer, of which less is better.
type Cost = fn(&Row) -> Option<f64>;

const COSTS: [(&str, Cost); 5] = [
    ("wire", |row| row.wire_length.filter(|_| row.loss_bound_db.is_none()).map(|wire| wire as f64)),
    ("loss", |row| row.loss_db),
    ("gap", gap),
    ("moved", |row| row.moved.map(|moved| moved as f64)),
    ("conflict", |row| row.conflict.map(|nets| nets as f64)),
];

fn gap(row: &Row) -> Option<f64> {
    match row.loss_db.zip(row.loss_bound_db) {
        Some((loss, bound)) => Some(loss - bound),
        None => Some(row.wire_length?.saturating_sub(row.wire_bound?) as f64),
    }
}

impl Results {
    /// The cells under `HEADER`, a row for each set of stages that a strategy went without.
    pub(crate) fn ablation<'a>(&'a self) -> Vec<[String; 4]> {
        let rows: HashMap<_, _> =
            self.valid_rows().map(|row| ((row.problem_key(), row.strategy.as_str()), row)).collect();
        let pair = |row: &'a Row| {
            let setting = format!(" {WITHOUT}={}", row.settings.get(WITHOUT)?);
            // A label of the user's own does not tell which strategy has all stages, so that is the baseline then.
            let twin = if row.strategy.contains(&setting) {
                row.strategy.replacen(&setting, "", 1)
            } else {
                self.origin.baseline.clone()
            };
            let whole = *rows.get(&(row.problem_key(), twin.as_str()))?;
            (whole.run != row.run).then_some([whole, row])
        };
        let by_stage = grouped(self.valid_rows().filter_map(pair), |[_, row]| &row.settings[WITHOUT]);
        by_stage.into_iter().map(|(stage, pairs)| cells(stage, pairs)).collect()
    }
}

fn cells(stage: &str, pairs: Vec<Pair<'_>>) -> [String; 4] {
    let mut undecided = Vec::new();
    let mut slower = Vec::new();
    let mut worse = Vec::new();
    for (benchmark, pairs) in grouped(pairs, |[row, _]| &row.benchmark) {
        let solved = |side: usize| pairs.iter().filter(|pair| pair[side].is_solved()).count();
        if let lost @ 1.. = solved(0).saturating_sub(solved(1)) {
            undecided.push((lost as f64, format!("{lost} of {} {benchmark}", pairs.len())));
        }
        let ratio = time_ratio(&pairs);
        if ratio >= LEAST_TIME_RATIO {
            slower.push((ratio, format!("{ratio:.*}× {benchmark}", if ratio < 10.0 { 2 } else { 0 })));
        }
        for (name, cost) in COSTS {
            let both = pairs.iter().filter_map(|pair| cost(pair[0]).zip(cost(pair[1])));
            let [with, without] = both.fold([0.0; 2], |[with, without], more| [with + more.0, without + more.1]);
            if without > LEAST_COST_RATIO * with + 1e-9 {
                let change =
                    if with > 0.0 { format!("+{:.1}%", 100.0 * (without / with - 1.0)) } else { "from 0".into() };
                // More wire also widens the gap, which says nothing new.
                let rank = if name == "gap" { 0.0 } else { without / with };
                worse.push((rank, format!("{name} {change} {benchmark}")));
            }
        }
    }
    [stage.into(), worst(undecided), worst(slower), worst(worse)]
}

fn time_ratio(pairs: &[Pair<'_>]) -> f64 {
    let with: f64 = pairs.iter().map(|[whole, _]| whole.seconds_min).sum();
    let time = |&[whole, row]: &Pair<'_>| if row.pushes == whole.pushes { whole.seconds_min } else { row.seconds_min };
    pairs.iter().map(time).sum::<f64>() / with
}

fn worst(mut changes: Vec<(f64, String)>) -> String {
    changes.sort_by(|(one, _), (other, _)| other.total_cmp(one));
    let named: Vec<_> = changes.into_iter().take(MOST_PLACES).map(|(_, words)| words).collect();
    if named.is_empty() { "–".into() } else { named.join("; ") }
}
