//! Measuring the benefit of each stage. Runs with a stage turned off are compared with runs that
//! use all stages, on the same problems.

use std::collections::HashMap;

use super::totals::{RunMeasure, WIRE};
use crate::harness::groups::grouped;
use crate::harness::plan::WITHOUT;
use crate::harness::row::Row;
use crate::harness::store::results::Results;
use crate::support::text::rounded;

/// The table shows a slowdown only if the time grew by at least this factor.
const LEAST_TIME_RATIO: f64 = 1.05;
/// The smallest worsening of an answer or a bound that the table shows, in percent.
const LEAST_PERCENT: f64 = 0.5;

/// The headings of the ablation table.
pub(crate) const HEADER: [&str; 5] = [
    "Without",
    "Left undecided",
    "More time",
    "Worse answers",
    "Less proved",
];
/// The explanation that is printed with the ablation table.
pub(crate) const KEY: &str = "Each cell has the benchmark on which the stage's absence costs the \
    most. Times are totals over a benchmark, each the least of its repetitions; a run whose pushes \
    did not change counts as unchanged. The other figures are totals over the problems on which \
    both have them: the wire, the loss, the nets moved and the nets in a conflict; and the bounds, \
    and the moves that are proved fewest. Changes under 5% of the time and 0.5% of the rest are \
    left out.";

/// Two runs on the same problem. One run has all stages on, and the other run has some stages off.
struct AblatedPair<'a> {
    with: &'a Row,
    without: &'a Row,
}

/// The costs of an answer, with their names. Lower values are better.
const COSTS: [(&str, RunMeasure); 4] = [
    ("wire", |row| WIRE(row).filter(|_| !row.lowers_loss())),
    ("loss", |row| row.loss_db),
    ("moved", |row| row.moved.map(|moved| moved as f64)),
    ("conflict", |row| row.conflict.map(|nets| nets as f64)),
];
/// Measures of how much an answer proves, with their names. Higher values are better.
const PROOFS: [(&str, RunMeasure); 2] = [
    ("bound", |row| {
        row.loss_bound_db.or(row.wire_bound.map(|wire| wire as f64))
    }),
    ("fewest", |row| row.fewest.map(f64::from)),
];

/// The effects of turning one set of stages off.
pub(crate) struct Absence<'a> {
    pub(crate) stages: &'a str,
    pub(crate) effects: Vec<Effect<'a>>,
}

/// How one measurement changes on one benchmark when some stages are turned off.
pub(crate) struct Effect<'a> {
    pub(crate) benchmark: &'a str,
    pub(crate) figure: &'static str,
    column: Column,
    /// The size of the change: a number of runs, a ratio or a percentage. The method `unit` tells
    /// which.
    pub(crate) value: f64,
    pub(crate) runs: usize,
}

/// The column of the ablation table in which an effect belongs.
#[derive(Clone, Copy, PartialEq)]
enum Column {
    Undecided,
    Time,
    Worse,
    Unproved,
}

impl Results {
    /// The effects of turning stages off. There is one entry for each set of stages that the study
    /// turns off.
    pub(crate) fn ablation<'a>(&'a self) -> Vec<Absence<'a>> {
        let rows: HashMap<_, _> = self
            .valid_rows()
            .map(|row| ((row.problem_key(), row.strategy.as_str()), row))
            .collect();
        let pair = |without: &'a Row| {
            let setting = format!(" {WITHOUT}={}", without.settings.get(WITHOUT)?);
            // Find the same strategy with all stages on, by removing ` without=…` from the label.
            // If the label lacks that text, for example because the user chose the label, compare
            // with the baseline instead.
            let label = if without.strategy.contains(&setting) {
                without.strategy.replacen(&setting, "", 1)
            } else {
                self.origin.baseline.clone()
            };
            let with = *rows.get(&(without.problem_key(), label.as_str()))?;
            (with.run != without.run).then_some(AblatedPair { with, without })
        };
        let pairs = self.valid_rows().filter_map(pair);
        grouped(pairs, |pair| &pair.without.settings[WITHOUT])
            .into_iter()
            .map(|(stages, pairs)| Absence::of(stages, pairs))
            .collect()
    }
}

impl<'a> Absence<'a> {
    fn of(stages: &'a str, pairs: Vec<AblatedPair<'a>>) -> Self {
        let mut effects = Vec::new();
        for (benchmark, pairs) in grouped(pairs, |pair| &pair.with.benchmark) {
            let mut add = |figure, column, value| {
                effects.push(Effect {
                    benchmark,
                    figure,
                    column,
                    value,
                    runs: pairs.len(),
                });
            };
            add("left undecided", Column::Undecided, fewer_solved(&pairs));
            add("time", Column::Time, time_ratio(&pairs));
            for (column, figures) in [(Column::Worse, &COSTS[..]), (Column::Unproved, &PROOFS)] {
                for &(name, measure) in figures {
                    if let Some(change) = relative_change(&pairs, measure) {
                        add(name, column, 100.0 * change);
                    }
                }
            }
        }
        Self { stages, effects }
    }

    /// The cells of this row of the ablation table. The first cell names the stages. Each of the
    /// other cells shows the most harmful effect of one kind.
    pub(crate) fn cells(&self) -> [String; 5] {
        let worst = |column| {
            let effects = self.effects.iter().filter(|it| it.column == column);
            effects
                .filter_map(|effect| Some((effect.harm()?, effect)))
                .max_by(|(one, _), (other, _)| one.total_cmp(other))
                .map_or("–".into(), |(_, effect)| effect.words())
        };
        [
            self.stages.into(),
            worst(Column::Undecided),
            worst(Column::Time),
            worst(Column::Worse),
            worst(Column::Unproved),
        ]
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

    /// A score for ranking the effects in one column. A more harmful effect has a higher score.
    /// `None` if the effect is too small to show.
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

/// The drop in the number of solved runs when the stages are turned off. The result is negative if
/// more runs are solved without the stages.
fn fewer_solved(pairs: &[AblatedPair<'_>]) -> f64 {
    let with = pairs.iter().filter(|pair| pair.with.is_solved()).count();
    let without = pairs.iter().filter(|pair| pair.without.is_solved()).count();
    with as f64 - without as f64
}

/// The relative increase in the sum of `measure` when the stages are turned off. A pair is skipped
/// if either of its runs has no value for `measure`. Returns `None` if the sum with the stages on
/// is 0.
fn relative_change(pairs: &[AblatedPair<'_>], measure: RunMeasure) -> Option<f64> {
    let both = || {
        pairs
            .iter()
            .filter_map(|pair| measure(pair.with).zip(measure(pair.without)))
    };
    let with: f64 = both().map(|(with, _)| with).sum();
    let without: f64 = both().map(|(_, without)| without).sum();
    (with > 0.0).then(|| without / with - 1.0)
}

/// The total time with the stages off, divided by the total time with them on. If the two runs of a
/// pair have the same push count, they are treated as equally fast, because any difference in time
/// is noise.
fn time_ratio(pairs: &[AblatedPair<'_>]) -> f64 {
    let time_without = |AblatedPair { with, without }: &AblatedPair<'_>| {
        if without.pushes == with.pushes {
            with.seconds_min
        } else {
            without.seconds_min
        }
    };
    let with: f64 = pairs.iter().map(|pair| pair.with.seconds_min).sum();
    pairs.iter().map(time_without).sum::<f64>() / with
}
