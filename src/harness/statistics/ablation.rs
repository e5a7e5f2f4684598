//! What each stage gains: the runs without it, beside the same runs with all stages.

use std::collections::HashMap;

use crate::harness::plan::contenders::WITHOUT;
use crate::harness::row::Row;
use crate::harness::store::results::{Results, grouped};
use crate::support::text::rounded;

/// Smaller changes are not told.
const LEAST_TIME_RATIO: f64 = 1.05;
const LEAST_PERCENT: f64 = 0.5;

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

/// What it costs to go without some stages.
pub(crate) struct Absence<'a> {
    pub(crate) stages: &'a str,
    pub(crate) effects: Vec<Effect<'a>>,
}

/// How one figure differs on one benchmark.
pub(crate) struct Effect<'a> {
    pub(crate) benchmark: &'a str,
    pub(crate) figure: &'static str,
    column: Column,
    pub(crate) value: f64,
    pub(crate) runs: usize,
}

/// Under `HEADER`.
#[derive(Clone, Copy, PartialEq)]
enum Column {
    Undecided,
    Time,
    Worse,
    Unproved,
}

impl Results {
    /// One for each set of stages that a strategy went without.
    pub(crate) fn ablation<'a>(&'a self) -> Vec<Absence<'a>> {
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
            .map(|(stages, pairs)| Absence::of(stages, pairs))
            .collect()
    }
}

impl<'a> Absence<'a> {
    fn of(stages: &'a str, pairs: Vec<Pair<'a>>) -> Self {
        let mut effects = Vec::new();
        for (benchmark, pairs) in grouped(pairs, |[row, _]| &row.benchmark) {
            let solved =
                |side: usize| pairs.iter().filter(|pair| pair[side].is_solved()).count() as f64;
            let mut add = |figure, column, value| {
                effects.push(Effect {
                    benchmark,
                    figure,
                    column,
                    value,
                    runs: pairs.len(),
                });
            };
            add("left undecided", Column::Undecided, solved(0) - solved(1));
            add("time", Column::Time, time_ratio(&pairs));
            for (column, figures) in [(Column::Worse, &COSTS[..]), (Column::Unproved, &PROOFS[..])]
            {
                for &(name, figure) in figures {
                    change(&pairs, figure)
                        .into_iter()
                        .for_each(|it| add(name, column, 100.0 * it));
                }
            }
        }
        Self { stages, effects }
    }

    /// Under `HEADER`.
    pub(crate) fn cells(&self) -> [String; 5] {
        let worst = |column| {
            let effects = self.effects.iter().filter(|it| it.column == column);
            let told = effects.filter_map(|effect| Some((effect.harm()?, effect)));
            told.max_by(|one, other| one.0.total_cmp(&other.0))
                .map_or("–".into(), |it| it.1.words())
        };
        let [undecided, time, worse, unproved] = [
            Column::Undecided,
            Column::Time,
            Column::Worse,
            Column::Unproved,
        ]
        .map(worst);
        [self.stages.into(), undecided, time, worse, unproved]
    }
}

impl Effect<'_> {
    pub(crate) fn unit(&self) -> &'static str {
        match self.column {
            Column::Undecided => "runs",
            Column::Time => "ratio",
            Column::Worse | Column::Unproved => "%",
        }
    }

    /// `None` if it is too little to tell.
    fn harm(&self) -> Option<f64> {
        let (harm, least) = match self.column {
            Column::Undecided => (self.value, 1.0),
            Column::Time => (self.value, LEAST_TIME_RATIO),
            Column::Worse => (self.value, LEAST_PERCENT),
            Column::Unproved => (-self.value, LEAST_PERCENT),
        };
        (harm >= least).then_some(harm)
    }

    fn words(&self) -> String {
        let Self {
            benchmark,
            figure,
            value,
            runs,
            ..
        } = self;
        match self.column {
            Column::Undecided => format!("{benchmark}: {value} of {runs}"),
            Column::Time => format!("{benchmark}: {}×", rounded(*value)),
            Column::Worse | Column::Unproved => format!("{benchmark}: {figure} {value:+.1}%"),
        }
    }
}

/// As a share of the total with all stages, unless that is 0.
fn change(pairs: &[Pair<'_>], figure: Figure) -> Option<f64> {
    let both = || {
        pairs
            .iter()
            .filter_map(|&[whole, row]| figure(whole).zip(figure(row)))
    };
    let with: f64 = both().map(|(with, _)| with).sum();
    let without: f64 = both().map(|(_, without)| without).sum();
    (with > 0.0).then(|| without / with - 1.0)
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
