//! Computing scores, which sum up a strategy's runs in one number, and the virtual best strategy.

use super::ratios::of_times;
use crate::export::chart::{Axis, AxisUnit};
use crate::harness::groups::grouped;
use crate::harness::plan::pieces::{Cost, Score, Statistic};
use crate::harness::row::Row;
use crate::harness::statistics::totals::{
    PUSHES, RunMeasure, SECONDS, Totals, WIRE, routed_by_all, solved_by_all,
};
use crate::problem::options::Limits;

/// The name of the imagined strategy that is as good as the best strategy on each problem.
pub(super) const VIRTUAL_BEST: &str = "virtual best";

impl Cost {
    pub(super) fn measure(self) -> RunMeasure {
        match self {
            Self::Time => SECONDS,
            Self::Pushes => PUSHES,
            Self::Wire => WIRE,
        }
    }

    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Pushes => "pushes",
            Self::Wire => "wire length",
        }
    }

    /// A logarithmic axis for this cost.
    pub(super) fn axis(self, label: &str) -> Axis {
        match self {
            Self::Time => Axis::new(label, AxisUnit::Seconds),
            Self::Pushes | Self::Wire => Axis::new(label, AxisUnit::Count),
        }
    }

    /// Whether this cost is known for the strategy that made the runs `rows`.
    pub(super) fn is_known_for(self, rows: &[&Row]) -> bool {
        rows.iter().all(|row| match self {
            Self::Time => !row.is_solved() || SECONDS(row).is_some(),
            Self::Pushes => row.pushes_comparable,
            Self::Wire => true,
        })
    }

    /// Whether the costs of the solved runs among `rows` can be compared on each problem.
    pub(super) fn is_comparable<'a>(self, rows: impl IntoIterator<Item = &'a Row>) -> bool {
        let is_timed = |row: &&Row| row.is_solved() && SECONDS(row).is_some();
        let are_comparable = |rows: &[&Row]| {
            rows.iter()
                .all(|row| of_times([rows[0], row], SECONDS).is_some())
        };
        self != Self::Time
            || grouped(rows.into_iter().filter(is_timed), |row| row.problem_key())
                .iter()
                .all(|(_, rows)| are_comparable(rows))
    }

    /// What PAR-2 counts for an unsolved run: twice the limit on this cost, if there is such a
    /// limit.
    pub(super) fn penalty(self, limits: Limits) -> Option<f64> {
        match self {
            Self::Time => limits.time.map(|time| 2.0 * time.as_secs_f64()),
            Self::Pushes => Some(2.0 * limits.pushes as f64),
            Self::Wire => None,
        }
    }

    /// The runs of the virtual best: on each problem, the solved run with the least cost. `runs`
    /// has the runs of each strategy. The result is empty unless two strategies can be compared.
    pub(super) fn virtual_best<'a>(self, runs: &[Vec<&'a Row>]) -> Vec<&'a Row> {
        let mut runs = runs.to_vec();
        runs.retain(|rows| !rows.is_empty() && self.is_known_for(rows));
        if runs.len() < 2 || !self.is_comparable(runs.concat()) {
            return Vec::new();
        }
        best_runs(&runs, self.measure())
    }
}

/// For each problem in `runs`, the solved run with the least `measure`. If no run solved a problem,
/// an unsolved run stands for that problem.
fn best_runs<'a>(runs: &[Vec<&'a Row>], measure: RunMeasure) -> Vec<&'a Row> {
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

impl Score {
    /// The score's name, such as `median time`.
    pub(super) fn label(self) -> String {
        match self {
            Self::Solved => "solved".into(),
            Self::Of(statistic, cost) => format!("{statistic} {}", cost.label()),
        }
    }

    pub(super) fn is_time(self) -> bool {
        matches!(self, Self::Of(_, Cost::Time))
    }

    /// Whether the score's cost is known for the strategy that made the runs `rows`.
    pub(super) fn is_known_for(self, rows: &[&Row]) -> bool {
        match self {
            Self::Solved => true,
            Self::Of(_, cost) => cost.is_known_for(rows),
        }
    }

    /// Whether the score is the mean of time or of pushes.
    pub(super) fn is_mean_work(self) -> bool {
        matches!(self, Self::Of(Statistic::Mean, Cost::Time | Cost::Pushes))
    }

    /// Whether the score covers only the problems that all strategies routed, or that all solved.
    pub(super) fn needs_common_problems(self) -> bool {
        matches!(
            self,
            Self::Of(Statistic::Mean | Statistic::Total, _) | Self::Of(_, Cost::Wire)
        )
    }

    /// The sentence that tells the reader which runs the score covers.
    pub(super) fn explanation(self) -> &'static str {
        match self {
            _ if self.is_mean_work() => {
                "A mean covers the n problems that all these strategies solved, leaving out any \
                 strategy with half of its runs unsolved."
            }
            _ if self.needs_common_problems() => {
                "Totals and wire lengths cover the n problems that all these strategies \
                 routed, leaving out any strategy that routed under half as many as the best."
            }
            Self::Solved => "A run is solved if it ends in a verified routing or a proof.",
            Self::Of(Statistic::Par2, Cost::Time) => {
                "PAR-2 in time is the mean time, with an unsolved run counted as twice the time \
                 limit."
            }
            Self::Of(Statistic::Par2, _) => {
                "PAR-2 in pushes is the mean number of pushes, with an unsolved run counted as \
                 twice the limit on pushes."
            }
            Self::Of(..) => {
                "A median counts an unsolved run as the worst, and is missing if half of the runs \
                 are unsolved."
            }
        }
    }

    /// The runs that the score covers. `runs` and the result both have a list for each strategy.
    pub(super) fn covered<'a>(self, runs: &[Vec<&'a Row>]) -> Vec<Vec<&'a Row>> {
        if self.is_mean_work() {
            solved_by_all(runs)
        } else if self.needs_common_problems() {
            routed_by_all(runs)
        } else {
            runs.to_vec()
        }
    }

    /// The runs of the virtual best for this score. `covered` has the runs of each strategy.
    pub(super) fn virtual_best<'a>(self, covered: &[Vec<&'a Row>]) -> Vec<&'a Row> {
        match self {
            Self::Solved if covered.len() < 2 => Vec::new(),
            Self::Solved => best_runs(covered, |_| None),
            Self::Of(_, cost) => cost.virtual_best(covered),
        }
    }

    /// The score of `rows`, which are the covered runs of one strategy. `None` if it is not known.
    pub(super) fn of(self, rows: &[&Row], limits: Option<Limits>) -> Option<f64> {
        let totals = Totals(rows);
        let count = Some(rows.len() as f64).filter(|&count| count > 0.0)?;
        let Self::Of(statistic, cost) = self else {
            return Some(totals.solved() as f64);
        };
        let measure = Some(cost.measure()).filter(|_| cost.is_known_for(rows))?;
        match statistic {
            Statistic::Median => totals.median(measure),
            Statistic::Mean => Some(totals.sum(measure)? / count),
            Statistic::Total => totals.sum(measure),
            Statistic::Par2 => {
                let penalties = cost.penalty(limits?)? * (count - totals.solved() as f64);
                let solved = rows.iter().filter(|row| row.is_solved());
                let spent: Option<f64> = solved.map(|row| measure(row)).sum();
                Some((spent? + penalties) / count)
            }
        }
    }
}

/// The explanations of all `scores`, without repeats.
pub(super) fn explanations(scores: &[Score]) -> String {
    let groups = grouped(scores, |score| score.explanation());
    Vec::from_iter(groups.into_iter().map(|(sentence, _)| sentence)).join(" ")
}
