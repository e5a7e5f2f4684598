//! Counts, sums and medians over a set of runs. When a median is computed, an unsolved run ranks as
//! worse than every solved run, even if the unsolved run ended quickly.

use std::collections::HashMap;

use super::comparability::mixed_conditions;
use super::quantiles::quantile;
use crate::harness::groups::grouped;
use crate::harness::row::{AT_PUSH_LIMIT, Clock, OUTCOMES, Row, RunOutcome};
use crate::harness::store::results::Results;
use crate::problem::{Failure, Status};

/// A function that extracts one measurement from a run. It returns `None` if the measurement is
/// missing or cannot be compared between runs.
pub(crate) type RunMeasure = fn(&Row) -> Option<f64>;

pub(crate) const PUSHES: RunMeasure = |row| row.pushes_comparable.then_some(row.pushes as f64);
/// The time of a run, with a minimum of one nanosecond. `None` if the row of an outside program
/// holds no time.
pub(crate) const SECONDS: RunMeasure =
    |row| (row.seconds > 0.0 || row.clock == Clock::Search).then_some(row.seconds.max(1e-9));
pub(crate) const WIRE: RunMeasure = |row| row.wire_length.map(|wire| wire as f64);

/// A footnote that marks a time as measured in an unusual way. Normally, lmroute times just the
/// search.
struct ClockMark {
    clock: Clock,
    symbol: &'static str,
    meaning: &'static str,
}

const CLOCK_MARKS: [ClockMark; 2] = [
    ClockMark {
        clock: Clock::Wall,
        symbol: "†",
        meaning: "wall time of a whole program, run once and not held to a limit on pushes unless \
                  it counts them",
    },
    ClockMark {
        clock: Clock::Reported,
        symbol: "‡",
        meaning: "time as the program reports it, of one cold run: for a search of microseconds, \
                  that can be ten times the median of repetitions",
    },
];

/// A set of runs, with methods that summarise the set.
#[derive(Clone, Copy)]
pub(crate) struct Totals<'a>(pub(crate) &'a [&'a Row]);

impl Totals<'_> {
    pub(crate) fn count(self, status: Status) -> usize {
        self.0.iter().filter(|row| row.status == status).count()
    }

    /// The number of runs that ended in `outcome`.
    pub(crate) fn ended(self, outcome: RunOutcome) -> usize {
        self.0.iter().filter(|row| row.outcome() == outcome).count()
    }

    pub(crate) fn solved(self) -> usize {
        self.ended(RunOutcome::Solved)
    }

    pub(crate) fn unconfirmed(self) -> usize {
        self.0.iter().filter(|row| row.unconfirmed).count()
    }

    /// Phrases that count the unsolved runs by outcome, such as "2 time-out". One more phrase
    /// counts the unconfirmed proofs.
    pub(crate) fn remarks(self) -> Vec<String> {
        let unsolved = OUTCOMES
            .into_iter()
            .filter(|&(_, outcome)| outcome != RunOutcome::Solved);
        let count = |name| self.0.iter().filter(|row| row.ending() == name).count();
        std::iter::once(AT_PUSH_LIMIT)
            .chain(unsolved.map(|(name, _)| name))
            .map(|name| (count(name), name))
            .chain([(self.unconfirmed(), "solved by an unconfirmed proof")])
            .filter(|&(count, _)| count > 0)
            .map(|(count, name)| format!("{count} {name}"))
            .collect()
    }

    /// The sum of `measure` over the runs. `None` if there are no runs, or if `measure` returns
    /// `None` for any run.
    pub(crate) fn sum(self, measure: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
        self.0
            .iter()
            .map(|row| measure(row))
            .sum::<Option<f64>>()
            .filter(|_| !self.0.is_empty())
    }

    /// A quantile of `measure`. For example, a `share` of 0.5 gives the median. Unsolved runs are
    /// ranked last. Returns `None` if the quantile falls among the unsolved runs, or if a solved
    /// run has no value for `measure`.
    pub(crate) fn quantile(self, measure: impl Fn(&Row) -> Option<f64>, share: f64) -> Option<f64> {
        let valid = self.0.iter().filter(|row| row.status != Status::Invalid);
        let values = valid.map(|row| {
            if row.is_solved() {
                measure(row)
            } else {
                Some(f64::INFINITY)
            }
        });
        let mut values = values
            .collect::<Option<Vec<_>>>()
            .filter(|values| !values.is_empty())?;
        Some(quantile(&mut values, share)).filter(|value| value.is_finite())
    }

    pub(crate) fn median(self, measure: RunMeasure) -> Option<f64> {
        self.quantile(measure, 0.5)
    }

    /// The footnotes that apply to the times of the solved runs.
    fn clocks(self) -> impl Iterator<Item = ClockMark> {
        let solved = move || self.0.iter().filter(|row| row.is_solved());
        CLOCK_MARKS
            .into_iter()
            .filter(move |mark| solved().any(|row| row.clock == mark.clock))
    }

    /// The footnote symbols to print after a time computed from these runs. Empty if lmroute itself
    /// timed the search in every run.
    pub(crate) fn clock_mark(self) -> String {
        self.clocks().map(|mark| mark.symbol).collect()
    }

    /// The notes on the times of these runs. The notes explain each footnote symbol, and warn the
    /// reader if a hung router may have slowed the runs, or if the runs were timed under different
    /// conditions. Each sentence begins with a space.
    pub(crate) fn clock_notes(self) -> String {
        let explain = |mark: ClockMark| format!(" {} marks the {}.", mark.symbol, mark.meaning);
        let mut notes: String = self.clocks().map(explain).collect();
        if self.0.iter().any(|row| row.failure == Some(Failure::Hung)) {
            notes +=
                " A router that hung was left running, so the times after it may be far too long.";
        }
        notes + &mixed_conditions(self.0)
    }
}

/// Filters each strategy's runs, keeping only the problems that every strategy routed.
///
/// A strategy is ignored, and gets an empty list, if it routed fewer than half as many problems as
/// the best strategy. Without this rule, one weak strategy could leave too few problems for a
/// comparison.
pub(crate) fn routed_by_all<'a, 'b>(
    strategies: impl IntoIterator<Item = &'b Vec<&'a Row>>,
) -> Vec<Vec<&'a Row>>
where
    'a: 'b,
{
    common_runs(strategies, |row| row.status == Status::Routed)
}

/// Filters each strategy's runs, keeping only the problems that every strategy solved. A strategy
/// is ignored, and gets an empty list, unless it solved more than half of its runs.
pub(crate) fn solved_by_all<'a>(strategies: &[Vec<&'a Row>]) -> Vec<Vec<&'a Row>> {
    let mut strategies = strategies.to_vec();
    for rows in &mut strategies {
        if 2 * Totals(rows).solved() <= rows.len() {
            rows.clear();
        }
    }
    common_runs(&strategies, Row::is_solved)
}

/// Filters each strategy's runs, keeping only the problems on which every strategy's run satisfies
/// `counts`. A strategy is ignored, and gets an empty list, if it has fewer than half as many such
/// runs as the best strategy.
pub(crate) fn common_runs<'a: 'b, 'b>(
    strategies: impl IntoIterator<Item = &'b Vec<&'a Row>>,
    counts: impl Fn(&Row) -> bool,
) -> Vec<Vec<&'a Row>> {
    let mut common: Vec<_> = strategies.into_iter().cloned().collect();
    for rows in &mut common {
        rows.retain(|row| counts(row));
    }
    let most = common.iter().map(Vec::len).max().unwrap_or(0);
    for rows in &mut common {
        if 2 * rows.len() < most {
            rows.clear();
        }
    }
    let taking_part = common.iter().filter(|rows| !rows.is_empty()).count();
    let mut runs_on = HashMap::new();
    for &row in common.iter().flatten() {
        *runs_on.entry(row.problem_key()).or_insert(0) += 1;
    }
    for rows in &mut common {
        rows.retain(|row| runs_on[&row.problem_key()] == taking_part);
    }
    common
}

impl Results {
    /// One line of text for each strategy that has runs with the given `outcome`. The line names
    /// the first of those runs, counts the other runs, and gives the first run's `reason`.
    pub(crate) fn first_of_each(&self, outcome: RunOutcome) -> impl Iterator<Item = String> {
        let groups = grouped(
            self.rows.iter().filter(|row| row.outcome() == outcome),
            |row| &row.strategy,
        );
        groups.into_iter().map(|(_, rows)| {
            let more = if rows.len() > 1 {
                format!(" (and {} more)", rows.len() - 1)
            } else {
                String::new()
            };
            format!("{}{more}: {}", rows[0].title(), rows[0].reason)
        })
    }
}
