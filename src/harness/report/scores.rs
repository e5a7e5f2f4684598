//! Computing scores, which sum up a strategy's runs in one number, and the virtual best strategy.

use super::quantities::{Quantity, Source};
use crate::harness::groups::{distinct, grouped};
use crate::harness::plan::pieces::{self, Statistic};
use crate::harness::plan::report_options::Average;
use crate::harness::row::Row;
use crate::harness::statistics::totals::{Totals, routed_by_all};
use crate::problem::options::Limits;

pub(super) type Score<'a> = pieces::Score<&'a Quantity>;

/// The name of the imagined strategy that is as good as the best strategy on each problem.
pub(super) const VIRTUAL_BEST: &str = "virtual best";

impl Quantity {
    /// What PAR-2 counts for an unsolved run: twice the limit on this quantity, if there is such a
    /// limit.
    pub(super) fn penalty(&self, limits: Limits) -> Option<f64> {
        match self.source {
            Source::Time => limits.time.map(|time| 2.0 * time.as_secs_f64()),
            Source::Pushes => Some(2.0 * limits.pushes as f64),
            _ => None,
        }
    }

    /// Whether one of the runs in `rows` can be called the best on each problem. An own figure has
    /// no best, because a lower value need not be better.
    pub(super) fn has_best<'a>(&self, rows: impl IntoIterator<Item = &'a Row>) -> bool {
        !self.is_own() && self.is_comparable(rows)
    }

    /// The runs of the virtual best: on each problem, the solved run with the least value. `runs`
    /// has the runs of each strategy. The result is empty unless two strategies can be compared.
    pub(super) fn virtual_best<'a>(&self, runs: &[Vec<&'a Row>]) -> Vec<&'a Row> {
        let mut runs = runs.to_vec();
        runs.retain(|rows| !rows.is_empty() && self.is_known_for(rows));
        if runs.len() < 2 || !self.has_best(runs.concat()) {
            return Vec::new();
        }
        best_runs(&runs, |row| self.of(row))
    }
}

/// For each problem in `runs`, the solved run with the least `measure`. If no run solved a problem,
/// an unsolved run stands for that problem.
fn best_runs<'a>(runs: &[Vec<&'a Row>], measure: impl Fn(&Row) -> Option<f64>) -> Vec<&'a Row> {
    let rank = |row: &Row| {
        if row.is_solved() {
            measure(row).unwrap_or(f64::MAX)
        } else {
            f64::INFINITY
        }
    };
    let mut best = Vec::new();
    for (_, rows) in grouped(runs.concat(), |row| row.problem_key()) {
        let rows = rows.into_iter();
        best.extend(rows.min_by(|one, other| rank(one).total_cmp(&rank(other))));
    }
    best
}

/// The runs that a score covers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Coverage {
    AllRuns,
    RoutedByAll,
    SolvedByAll,
    /// The problems that all strategies solved with a value for a figure.
    ValuedByAll,
}

impl<'q> Score<'q> {
    /// The score's name, such as `median time`.
    pub(super) fn label(self) -> String {
        match self {
            Self::Solved => "solved".into(),
            Self::Of(Statistic::Average(average), it) => format!("{average} {}", it.name),
            Self::Of(Statistic::Total, it) => format!("total {}", it.name),
            Self::Of(Statistic::Par2, it) => format!("PAR-2 {}", it.name),
        }
    }

    pub(super) fn quantity(self) -> Option<&'q Quantity> {
        match self {
            Self::Solved => None,
            Self::Of(_, quantity) => Some(quantity),
        }
    }

    /// Whether the score is the total of the quantity from `source`.
    pub(super) fn is_total_of(self, source: &Source) -> bool {
        matches!(self, Self::Of(Statistic::Total, it) if it.source == *source)
    }

    /// Whether the score can be computed for the strategy that made the runs `rows`.
    pub(super) fn is_known_for(self, rows: &[&Row]) -> bool {
        self.quantity().is_none_or(|it| it.is_known_for(rows))
    }

    pub(super) fn coverage(self) -> Coverage {
        match self {
            Self::Of(_, quantity) if quantity.is_figure() => Coverage::ValuedByAll,
            Self::Of(_, quantity) if !quantity.is_work() => Coverage::RoutedByAll,
            Self::Of(Statistic::Total, _) => Coverage::RoutedByAll,
            Self::Of(Statistic::Average(Average::Mean), _) => Coverage::SolvedByAll,
            _ => Coverage::AllRuns,
        }
    }

    /// The sentence that tells the reader which runs the score covers.
    pub(super) fn explanation(self) -> &'static str {
        match (self.coverage(), self) {
            (Coverage::SolvedByAll, _) => {
                "A mean covers the n problems that all these strategies solved, leaving out any \
                 strategy with half of its runs unsolved."
            }
            (Coverage::RoutedByAll, _) => {
                "Totals and wire lengths cover the n problems that all these strategies \
                 routed, leaving out any strategy that routed under half as many as the best."
            }
            (Coverage::ValuedByAll, Self::Of(_, quantity)) if !quantity.is_own() => {
                "A figure of the routing covers the n problems that all these strategies routed \
                 with a value, leaving out any strategy with under half as many values as the best."
            }
            (Coverage::ValuedByAll, _) => {
                "An own figure covers the n problems that all these strategies solved with a \
                 value, leaving out any strategy with under half as many values as the best."
            }
            (_, Self::Solved) => "A run is solved if it ends in a verified routing or a proof.",
            (_, Self::Of(Statistic::Par2, quantity)) if quantity.is_seconds() => {
                "PAR-2 in time is the mean time, with an unsolved run counted as twice the time \
                 limit."
            }
            (_, Self::Of(Statistic::Par2, _)) => {
                "PAR-2 in pushes is the mean number of pushes, with an unsolved run counted as \
                 twice the limit on pushes."
            }
            _ => {
                "A median counts an unsolved run as the worst, and is missing if half of the runs \
                 are unsolved."
            }
        }
    }

    /// The runs that the score covers. `runs` and the result both have a list for each strategy.
    pub(super) fn covered<'a>(self, runs: &[Vec<&'a Row>]) -> Vec<Vec<&'a Row>> {
        match self {
            Self::Solved | Self::Of(Statistic::Par2, _) => runs.to_vec(),
            Self::Of(Statistic::Average(average), it) => it.averaged_runs(runs, average),
            Self::Of(Statistic::Total, it) if it.is_figure() => {
                it.averaged_runs(runs, Average::Mean)
            }
            Self::Of(Statistic::Total, _) => routed_by_all(runs),
        }
    }

    /// The runs of the virtual best for this score. `covered` has the runs of each strategy.
    pub(super) fn virtual_best<'a>(self, covered: &[Vec<&'a Row>]) -> Vec<&'a Row> {
        match self {
            Self::Solved if covered.len() < 2 => Vec::new(),
            Self::Solved => best_runs(covered, |_| None),
            Self::Of(_, quantity) => quantity.virtual_best(covered),
        }
    }

    /// The score of `rows`, which are the covered runs of one strategy. `None` if it is not known.
    pub(super) fn of(self, rows: &[&Row], limits: Option<Limits>) -> Option<f64> {
        if rows.is_empty() || !self.is_known_for(rows) {
            return None;
        }
        let totals = Totals(rows);
        match self {
            Self::Solved => Some(totals.solved() as f64),
            Self::Of(Statistic::Average(average), it) => Some(it.average(rows, average)?.value),
            Self::Of(Statistic::Total, it) => totals.sum(|row| it.of(row)),
            Self::Of(Statistic::Par2, it) => {
                let penalty = it.penalty(limits?)?;
                let cost = |row: &Row| {
                    if row.is_solved() {
                        it.of(row)
                    } else {
                        Some(penalty)
                    }
                };
                Some(totals.sum(cost)? / rows.len() as f64)
            }
        }
    }
}

/// The explanations of all `scores`, without repeats.
pub(super) fn explanations(scores: &[Score<'_>]) -> String {
    distinct(scores.iter().map(|score| score.explanation())).join(" ")
}

/// The quantities of `scores`, without repeats.
pub(super) fn quantities_of<'a>(scores: &[Score<'a>]) -> Vec<&'a Quantity> {
    let groups = grouped(scores.iter().filter_map(|it| it.quantity()), |&it| &it.id);
    groups.into_iter().map(|(_, equal)| equal[0]).collect()
}
