//! Measuring the benefit of each stage. Runs with a stage turned off are compared with runs that
//! use that stage, on the same problems.

use std::collections::HashMap;

use super::totals::{RunMeasure, WIRE};
use crate::harness::groups::grouped;
use crate::harness::plan::WITHOUT;
use crate::harness::routing_figure::RoutingFigure;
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
    both have them: the wire, the loss, the shared couplers, the nets moved and the nets in a \
    conflict; and the bounds, and the moves that are proved fewest. Changes under 5% of the time \
    and 0.5% of the rest are left out.";

/// Two runs on the same problem. The run `without` lacks some of the stages that `with` uses.
struct AblatedPair<'a> {
    with: &'a Row,
    without: &'a Row,
}

/// The costs of an answer, with their names. Lower values are better.
const COSTS: [(&str, RunMeasure); 5] = [
    ("wire", |row| {
        WIRE(row).filter(|_| !row.lowers_loss() && !row.lowers_leakage())
    }),
    ("loss", |row| row.loss_db),
    ("shared", |row| {
        RoutingFigure::SharedCouplers
            .of(row)
            .filter(|_| row.lowers_leakage())
    }),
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
    /// The stages that are turned off, joined by `+`.
    pub(crate) stages: String,
    /// The stages that are off on both sides of the comparison, joined by `+`.
    pub(crate) always_off: &'a str,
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
    pub(crate) fn ablation(&self) -> Vec<Absence<'_>> {
        self.ablation_of(self.valid_rows(), |benchmark| benchmark)
    }

    /// The effects of turning stages off in the runs `ablated`. The runs that they are compared
    /// with may be any of the results. The callback `name_of` gives the name to show for a
    /// benchmark.
    pub(crate) fn ablation_of<'a>(
        &'a self,
        ablated: impl Iterator<Item = &'a Row>,
        name_of: impl Fn(&'a str) -> &'a str,
    ) -> Vec<Absence<'a>> {
        let rows: HashMap<_, _> = self
            .valid_rows()
            .map(|row| ((row.problem_key(), row.strategy.as_str()), row))
            .collect();
        // A strategy whose label hides its settings is compared with the baseline, unless the
        // baseline is a router without stages.
        let baseline = self.origin.baseline.as_str();
        let has_stages = |row: &Row| row.strategy == baseline && !row.stages.is_empty();
        let baseline = self.rows.iter().any(has_stages).then_some(baseline);
        let pair = |without: &'a Row| {
            let unswept = unswept_label(without);
            let label = unswept.as_deref().or(baseline)?;
            let with = *rows.get(&(without.problem_key(), label))?;
            let pair = AblatedPair { with, without };
            Some((pair.removed_stages()?, pair))
        };
        let key = |(stages, pair): &(String, AblatedPair<'a>)| (stages.clone(), off_in(pair.with));
        let absence = |((stages, always_off), pairs): (_, Vec<_>)| Absence {
            stages,
            always_off,
            effects: effects(pairs.into_iter().map(|(_, pair)| pair), &name_of),
        };
        let groups = grouped(ablated.filter_map(pair), key);
        groups.into_iter().map(absence).collect()
    }
}

/// The stages that are off in the run `row`, joined by `+`.
fn off_in(row: &Row) -> &str {
    row.settings.get(WITHOUT).map_or("", String::as_str)
}

/// The label of the strategy of `row`, without the label's last `without=…`. `None` if the label
/// has no such setting, for example because the user chose the label.
fn unswept_label(row: &Row) -> Option<String> {
    let (before, setting) = row.strategy.rsplit_once(&format!(" {WITHOUT}="))?;
    let after = setting.find(' ').map_or("", |end| &setting[end..]);
    Some(format!("{before}{after}"))
}

impl AblatedPair<'_> {
    /// The stages that only the run `with` uses, joined by `+`. `None` unless the run `with` uses
    /// every stage that the run `without` uses, and at least one more.
    fn removed_stages(&self) -> Option<String> {
        let [always_off, mut off] =
            [self.with, self.without].map(|row| Vec::from_iter(off_in(row).split_terminator('+')));
        if !always_off.iter().all(|stage| off.contains(stage)) {
            return None;
        }
        off.retain(|stage| !always_off.contains(stage));
        (!off.is_empty()).then(|| off.join("+"))
    }
}

/// The effects on each benchmark that has runs in `pairs`. Lengths in different units are not
/// added up, so a benchmark has separate effects for each of its units.
fn effects<'a>(
    pairs: impl Iterator<Item = AblatedPair<'a>>,
    name_of: impl Fn(&'a str) -> &'a str,
) -> Vec<Effect<'a>> {
    let mut effects = Vec::new();
    let key = |pair: &AblatedPair<'a>| (&pair.with.benchmark, &pair.with.length_unit);
    for ((benchmark, _), pairs) in grouped(pairs, key) {
        let benchmark = name_of(benchmark);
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
    effects
}

impl Absence<'_> {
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
        let stages = match self.always_off {
            "" => self.stages.clone(),
            always_off => format!("{} ({always_off} already off)", self.stages),
        };
        [
            stages,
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
