//! Tables with the benchmarks down the rows and the strategies across the columns.

use super::cases::ReportCase;
use super::document::{Datum, ReportTable, RowGroup, TableRow};
use super::scores::{VIRTUAL_BEST, explanations};
use super::stored::StudyCopy;
use super::tables::NONE;
use crate::harness::groups::grouped;
use crate::harness::plan::pieces::{Cost, Score, Statistic};
use crate::harness::row::Row;
use crate::harness::statistics::totals::Totals;
use crate::problem::Limit;
use crate::problem::options::Limits;
use crate::support::text::{duration, rounded, thousands};

/// The tables that every report has: the solved runs, the `average` time and pushes, and PAR-2. A
/// table is left out if it would show nothing, or would compare nothing.
pub(super) fn tables(
    cases: &[ReportCase<'_>],
    stored: &StudyCopy<'_>,
    average: Statistic,
) -> Vec<ReportTable> {
    let strategies = strategies(cases);
    let table = |id: &str, score: Score, cases: Vec<&ReportCase<'_>>| {
        let plan = TablePlan {
            id: id.into(),
            caption: format!("{}, by strategy", capitalised(&score.label())),
            strategies: &strategies,
            scores: &[score],
            has_virtual_best: strategies.len() > 1,
        };
        plan.fill(&cases, stored)
    };
    let mut costs = vec![Cost::Time, Cost::Pushes];
    costs.retain(|&cost| cases.iter().any(|case| case.selection.shows(cost)));
    let mut tables = Vec::new();
    let has_unsolved = !cases.iter().flat_map(ReportCase::rows).all(Row::is_solved);
    for (name, score, is_of_interest) in [
        ("solved", Score::Solved, has_unsolved),
        (
            "time",
            Score::Of(average, Cost::Time),
            costs.contains(&Cost::Time),
        ),
        (
            "pushes",
            Score::Of(average, Cost::Pushes),
            costs.contains(&Cost::Pushes),
        ),
    ] {
        if is_of_interest && cases.iter().any(|case| has_rivals(case, score)) {
            let id = format!("by-strategy-{name}");
            tables.extend(table(&id, score, cases.iter().collect()));
        }
    }
    for cost in costs {
        let limited = cases.iter().filter(|it| is_limited(it, cost, stored));
        let score = Score::Of(Statistic::Par2, cost);
        tables.extend(table(&format!("par2-{cost}"), score, limited.collect()));
    }
    tables
}

/// Whether `score` can be computed for at least two strategies in `case`.
fn has_rivals(case: &ReportCase<'_>, score: Score) -> bool {
    let entrants = case.entrants.iter();
    entrants.filter(|it| score.is_known_for(&it.rows)).count() > 1
}

/// Whether the limit on `cost` matters in `case`. Every study has a limit on pushes. Beside a time
/// limit, the limit on pushes matters only if a run reached it.
fn is_limited(case: &ReportCase<'_>, cost: Cost, stored: &StudyCopy<'_>) -> bool {
    stored.limits(case).is_some_and(|limits| match cost {
        Cost::Time => limits.time.is_some(),
        _ => limits.time.is_none() || case.rows().any(|row| row.limit == Some(Limit::Pushes)),
    })
}

/// The names of the strategies in `cases`, in the order in which they first appear.
pub(super) fn strategies<'a>(cases: &[ReportCase<'a>]) -> Vec<&'a str> {
    let entrants = cases.iter().flat_map(|case| &case.entrants);
    let groups = grouped(entrants, |entrant| entrant.name);
    groups.into_iter().map(|(name, _)| name).collect()
}

/// The plan for a table with the strategies across the columns. The rows are filled in later.
pub(super) struct TablePlan<'a> {
    pub(super) id: String,
    pub(super) caption: String,
    pub(super) strategies: &'a [&'a str],
    /// The scores of each strategy. Each score has a column under the strategy's name.
    pub(super) scores: &'a [Score],
    /// Whether the virtual best follows the strategies.
    pub(super) has_virtual_best: bool,
}

/// One score of one strategy in one case.
struct ScoreCell {
    datum: Datum,
    /// The value as the table shows it, without any footnote.
    text: String,
    footnote: String,
    is_best: bool,
}

impl TablePlan<'_> {
    /// Builds the table for `cases`, or returns `None` if no cell has a value.
    pub(super) fn fill(
        self,
        cases: &[&ReportCase<'_>],
        stored: &StudyCopy<'_>,
    ) -> Option<ReportTable> {
        let mut names = self.strategies.to_vec();
        names.retain(|&name| cases.iter().any(|case| place_of(name, case).is_some()));
        let mut rows = Vec::new();
        let mut data = Vec::new();
        for case in cases {
            rows.push(self.row(case, &names, stored.limits(case), &mut data));
        }
        data.iter().find(|datum| datum.value.is_some())?;
        names.extend(self.has_virtual_best.then_some(VIRTUAL_BEST));
        let mut header = vec!["Benchmark".to_owned()];
        let mut spans = Vec::from_iter(names.iter().map(|&name| name.to_owned()));
        if self.scores.len() == 1 {
            header.append(&mut spans);
        }
        for _ in &spans {
            header.extend(self.scores.iter().map(|&score| heading(score)));
        }
        Some(ReportTable {
            note: self.note(cases, stored),
            id: self.id,
            caption: self.caption,
            header,
            spans,
            groups: vec![RowGroup {
                title: String::new(),
                rows,
            }],
            data,
        })
    }

    /// The row for `case`, with the scores of the strategies in `names`. The numbers in the row are
    /// also added to `data`. The cells of a strategy that did not run in `case` are empty.
    fn row(
        &self,
        case: &ReportCase<'_>,
        names: &[&str],
        limits: Option<Limits>,
        data: &mut Vec<Datum>,
    ) -> TableRow {
        let mut places = Vec::from_iter(names.iter().map(|name| place_of(name, case)));
        places.extend(self.has_virtual_best.then_some(Some(case.entrants.len())));
        let scores = self.scores.iter();
        let by_score = Vec::from_iter(scores.map(|&score| self.cells(case, score, limits)));
        let mut row = TableRow::of(vec![case.name.clone()]);
        for place in places {
            for cells in &by_score {
                let Some(cell) = place.map(|place| &cells[place]) else {
                    row.cells.push(String::new());
                    continue;
                };
                row.best.extend(cell.is_best.then_some(row.cells.len()));
                row.cells.push(format!("{}{}", cell.text, cell.footnote));
                data.push(cell.datum.clone());
            }
        }
        row
    }

    /// The cell of each entrant of `case` for `score`, followed by the cell of the virtual best.
    fn cells(&self, case: &ReportCase<'_>, score: Score, limits: Option<Limits>) -> Vec<ScoreCell> {
        let cell = |name: &str, rows: &[&Row]| {
            let datum = Datum {
                benchmark: case.name.clone(),
                series: name.into(),
                quantity: score.label(),
                unit: unit(score, case).into(),
                value: score.of(rows, limits),
                samples: rows.len(),
                ..Datum::default()
            };
            let has_footnote = score.is_time() && datum.value.is_some();
            ScoreCell {
                text: self.text(score, &datum),
                footnote: String::from_iter(has_footnote.then(|| Totals(rows).clock_mark())),
                datum,
                is_best: false,
            }
        };
        let covered = score.covered(&case.runs());
        let entrants = case.entrants.iter().zip(&covered);
        let mut cells = Vec::from_iter(entrants.map(|(entrant, rows)| cell(entrant.name, rows)));
        if !score.is_time() || Cost::Time.is_comparable(case.rows()) {
            // A strategy is not the best merely because its rivals' costs are unknown.
            let rivals = cells.iter_mut().zip(&case.entrants);
            let known = rivals.filter(|(_, entrant)| score.is_known_for(&entrant.rows));
            mark_best(known.map(|(cell, _)| cell).collect(), score);
        }
        cells.push(cell(VIRTUAL_BEST, &score.virtual_best(&covered)));
        cells
    }

    /// The value of `datum` as a cell shows it.
    fn text(&self, score: Score, datum: &Datum) -> String {
        let Some(value) = datum.value else {
            return NONE.into();
        };
        match score {
            Score::Solved => format!("{value}/{}", datum.samples),
            // The heading of this column names the unit.
            Score::Of(Statistic::Total, Cost::Time) if self.scores.len() > 1 => rounded(value),
            Score::Of(_, Cost::Time) => duration(value),
            _ if value < 100.0 && value.fract() != 0.0 => rounded(value),
            _ => thousands(value.round() as u64),
        }
    }

    fn note(&self, cases: &[&ReportCase<'_>], stored: &StudyCopy<'_>) -> String {
        let mut note = explanations(self.scores);
        let limited = self.scores.iter().filter(|it| it.needs_common_problems());
        for (is_mean, scores) in grouped(limited, |it| it.is_mean_work()) {
            let subject = if is_mean { "the n of a mean" } else { "n" };
            note += &for_each_case(cases, subject, |case| {
                let most = scores[0].covered(&case.runs()).iter().map(Vec::len).max()?;
                let all = case.entrants.iter().map(|it| it.rows.len()).max()?;
                Some(format!("{most} of {all}"))
            });
        }
        for score in self.scores {
            if let Score::Of(Statistic::Par2, cost) = *score {
                note += &for_each_case(cases, "the penalty", |case| {
                    let penalty = cost.penalty(stored.limits(case)?)?;
                    Some(match cost {
                        Cost::Time => duration(penalty),
                        _ => format!("{} pushes", thousands(penalty as u64)),
                    })
                });
            }
        }
        if self.scores.len() > 1
            && self
                .scores
                .contains(&Score::Of(Statistic::Total, Cost::Wire))
        {
            note += " TWL is the total wire length.";
        }
        if self
            .scores
            .iter()
            .any(|it| matches!(it, Score::Of(_, Cost::Wire)))
        {
            note += &for_each_case(cases, "the unit of length", |case| {
                (!case.length_unit.is_empty()).then(|| case.length_unit.into())
            });
        }
        if self.has_virtual_best {
            note += " The virtual best takes the best run on each problem.";
        }
        if self.strategies.len() > 1 {
            note += " Bold marks the best strategy, unless all are equal.";
        }
        if self.scores.iter().any(|score| score.is_time()) {
            note += &note_on_times(cases);
        }
        note
    }
}

/// The index of the strategy `name` among the entrants of `case`.
fn place_of(name: &str, case: &ReportCase<'_>) -> Option<usize> {
    case.entrants.iter().position(|it| it.name == name)
}

/// Marks the cells that show the best value, unless all cells show that value.
fn mark_best(cells: Vec<&mut ScoreCell>, score: Score) {
    let rank = |cell: &ScoreCell| match (score, cell.datum.value) {
        (_, None) => f64::INFINITY,
        (Score::Solved, Some(solved)) => -solved / cell.datum.samples as f64,
        (_, Some(value)) => value,
    };
    let best = cells.iter().min_by(|a, b| rank(a).total_cmp(&rank(b)));
    let best = best.map_or(String::new(), |cell| cell.text.clone());
    if cells.iter().any(|cell| cell.text != best) {
        for cell in cells {
            cell.is_best = cell.text == best;
        }
    }
}

/// The heading of the column for `score`, in a table with several scores.
fn heading(score: Score) -> String {
    match score {
        Score::Of(Statistic::Total, Cost::Time) => "Total time (s)".into(),
        Score::Of(Statistic::Total, Cost::Wire) => "TWL".into(),
        _ => capitalised(&score.label()),
    }
}

fn unit<'a>(score: Score, case: &ReportCase<'a>) -> &'a str {
    match score {
        Score::Solved => "runs",
        Score::Of(_, Cost::Time) => "s",
        Score::Of(_, Cost::Wire) => case.length_unit,
        Score::Of(_, Cost::Pushes) => "",
    }
}

fn capitalised(label: &str) -> String {
    label[..1].to_uppercase() + &label[1..]
}

/// A sentence that gives the `value` of `subject` in each case, or once if all cases agree. The
/// sentence begins with a space.
fn for_each_case(
    cases: &[&ReportCase<'_>],
    subject: &str,
    value: impl Fn(&ReportCase<'_>) -> Option<String>,
) -> String {
    let value = |case: &ReportCase<'_>| value(case).unwrap_or("not known".into());
    let groups = grouped(cases, |case| value(case));
    let mut phrases = Vec::new();
    for (value, members) in &groups {
        let names = Vec::from_iter(members.iter().map(|case| case.name.as_str()));
        phrases.push(match groups.len() {
            1 => value.clone(),
            _ => format!("{value} on {}", names.join(" and ")),
        });
    }
    format!(" Here {subject} is {}.", phrases.join("; "))
}

/// The sentences that name the processors, and explain the footnotes of the times in `cases`.
fn note_on_times(cases: &[&ReportCase<'_>]) -> String {
    let rows = Vec::from_iter(cases.iter().flat_map(|case| case.rows()));
    let groups = grouped(&rows, |row| row.cpu.as_str());
    let mut cpus = Vec::from_iter(groups.into_iter().map(|(cpu, _)| cpu));
    cpus.retain(|cpu| !cpu.is_empty());
    let mut note = Totals(&rows).clock_notes();
    if !cpus.is_empty() {
        note += &format!(" Processor: {}.", cpus.join("; "));
    }
    if !Cost::Time.is_comparable(rows) {
        note += " Times that cannot be compared have no best.";
    }
    note
}
