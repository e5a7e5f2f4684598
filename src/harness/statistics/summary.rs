//! Figures over many runs, and `summary.csv`. An unsolved run is worse than any solved one, however
//! soon it ended.

use std::collections::HashMap;

use super::quantiles::quantile;
use crate::harness::row::{Clock, OUTCOMES, Row, RunOutcome};
use crate::harness::store::results::{Results, grouped};
use crate::harness::store::runs_csv::{Settings, or_blank, seconds_cell};
use crate::problem::Failure;
use crate::problem::Status;
use crate::support::text::{csv, csv_cell};

/// A figure of a run, if it has one that can be compared.
pub(crate) type Measure = fn(&Row) -> Option<f64>;

pub(crate) const PUSHES: Measure = |row| row.pushes_comparable.then_some(row.pushes as f64);
pub(crate) const SECONDS: Measure =
    |row| (row.seconds > 0.0 || row.clock == Clock::Search).then_some(row.seconds.max(1e-9));
pub(crate) const WIRE: Measure = |row| row.wire_length.map(|wire| wire as f64);

/// The marks of times that are not those of a search alone, and what they mean.
const CLOCK_MARKS: [(Clock, &str, &str); 2] = [
    (
        Clock::Wall,
        "†",
        "wall time of a whole program, run once and not held to a limit on pushes unless it counts them",
    ),
    (
        Clock::Reported,
        "‡",
        "time as the program reports it, of one cold run: for a search of microseconds, that can be ten times the median of repetitions",
    ),
];

#[derive(Clone, Copy)]
pub(crate) struct Totals<'a>(pub(crate) &'a [&'a Row]);

impl Totals<'_> {
    pub(crate) fn count(self, status: Status) -> usize {
        self.0.iter().filter(|row| row.status == status).count()
    }

    pub(crate) fn ended(self, outcome: RunOutcome) -> usize {
        self.0.iter().filter(|row| row.outcome() == outcome).count()
    }

    pub(crate) fn solved(self) -> usize {
        self.ended(RunOutcome::Solved)
    }

    pub(crate) fn unconfirmed(self) -> usize {
        self.0.iter().filter(|row| row.unconfirmed).count()
    }

    /// How the runs ended that were not solved, and how many proofs stand unconfirmed.
    pub(crate) fn remarks(self) -> Vec<String> {
        let outcomes = OUTCOMES[1..]
            .iter()
            .map(|&(name, outcome)| (self.ended(outcome), name));
        let unconfirmed = (self.unconfirmed(), "solved by an unconfirmed proof");
        outcomes
            .chain([unconfirmed])
            .filter(|it| it.0 > 0)
            .map(|(count, name)| format!("{count} {name}"))
            .collect()
    }

    /// `None` if there are no runs, or one lacks the figure.
    pub(crate) fn sum(self, measure: Measure) -> Option<f64> {
        self.0
            .iter()
            .map(|row| measure(row))
            .sum::<Option<f64>>()
            .filter(|_| !self.0.is_empty())
    }

    /// `None` if it lies among the unsolved runs, or a solved one lacks the figure.
    pub(crate) fn quantile(self, measure: Measure, share: f64) -> Option<f64> {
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

    pub(crate) fn median(self, measure: Measure) -> Option<f64> {
        self.quantile(measure, 0.5)
    }

    fn clocks(self) -> impl Iterator<Item = (Clock, &'static str, &'static str)> {
        CLOCK_MARKS.into_iter().filter(move |&(clock, ..)| {
            self.0
                .iter()
                .any(|row| row.clock == clock && row.is_solved())
        })
    }

    /// What goes after a time of these runs.
    pub(crate) fn clock_mark(self) -> String {
        self.clocks().map(|(_, mark, _)| mark).collect()
    }

    /// A sentence for each such mark, and for times that may be spoilt.
    pub(crate) fn clock_notes(self) -> String {
        let spoilt = self.0.iter().any(|row| row.failure == Some(Failure::Hung));
        let spoilt = spoilt.then(|| {
            " A router that hung was left running, so the times after it may be far too long."
                .into()
        });
        self.clocks()
            .map(|(_, mark, meaning)| format!(" {mark} marks the {meaning}."))
            .chain(spoilt)
            .collect()
    }
}

/// Each entrant's runs on the problems that all of them routed. One that routed under half as many
/// as the best gets none, or it would leave the others with nothing to compare.
pub(crate) fn routed_by_all<'a>(entrants: &[&[&'a Row]]) -> Vec<Vec<&'a Row>> {
    let routed = |rows: &&[&'a Row]| {
        rows.iter()
            .copied()
            .filter(|row| row.status == Status::Routed)
            .collect()
    };
    let mut routed: Vec<Vec<_>> = entrants.iter().map(routed).collect();
    let most = routed.iter().map(Vec::len).max().unwrap_or(0);
    routed
        .iter_mut()
        .filter(|rows| 2 * rows.len() < most)
        .for_each(Vec::clear);
    let taking_part = routed.iter().filter(|rows| !rows.is_empty()).count();
    let mut routers = HashMap::new();
    routed
        .iter()
        .flatten()
        .for_each(|row| *routers.entry(row.problem_key()).or_insert(0) += 1);
    routed
        .iter_mut()
        .for_each(|rows| rows.retain(|row| routers[&row.problem_key()] == taking_part));
    routed
}

impl Results {
    /// For each strategy that has runs which ended so: how many, and the first with its reason.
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
            format!("{}{more}: {}", rows[0].title(true), rows[0].reason)
        })
    }

    pub(crate) fn summary_csv(&self) -> String {
        let header = "benchmark,family,parameters,strategy,runs,routed,infeasible,unknown,invalid,\
                      pushes_total,pushes_median,wire_length_total,seconds_total,seconds_median";
        let settings = Settings::of(&self.rows);
        let outcomes = &OUTCOMES[..OUTCOMES.len() - 1];
        let header = header
            .split(',')
            .chain(outcomes.iter().map(|it| it.0))
            .map(|name| name.replace([' ', '-'], "_"));
        let mut lines = vec![header.chain(settings.header()).collect::<Vec<_>>()];
        for (key, rows) in grouped(&self.rows, |row| {
            [&row.benchmark, &row.family, &row.parameters, &row.strategy]
        }) {
            let totals = Totals(&rows);
            let mut cells: Vec<_> = key.map(|text| csv_cell(text).into_owned()).into();
            cells.push(rows.len().to_string());
            let statuses = [
                Status::Routed,
                Status::Infeasible,
                Status::Unknown,
                Status::Invalid,
            ];
            cells.extend(statuses.map(|status| totals.count(status).to_string()));
            let wire = totals.sum(|row| WIRE(row).or(Some(0.0)));
            cells.extend([totals.sum(PUSHES), totals.median(PUSHES), wire].map(or_blank));
            cells.extend(
                [totals.sum(SECONDS), totals.median(SECONDS)]
                    .map(|time| or_blank(time.map(seconds_cell))),
            );
            cells.extend(
                outcomes
                    .iter()
                    .map(|&(_, outcome)| totals.ended(outcome).to_string()),
            );
            cells.extend(settings.cells(&rows));
            lines.push(cells);
        }
        csv(lines)
    }
}
