//! Tables with the benchmarks down the rows and the strategies across the columns.

use super::cases::ReportCase;
use super::document::{Datum, ReportTable, RowGroup, TableRow};
use super::quantities::{Quantity, Source, capitalised, cautions};
use super::scores::{Coverage, Score, VIRTUAL_BEST, explanations, quantities_of};
use super::selection::Selection;
use super::tables::NONE;
use crate::harness::groups::{distinct, grouped};
use crate::harness::plan::pieces::Statistic;
use crate::harness::row::Row;
use crate::problem::Limit;
use crate::support::text::rounded;

/// The tables that every report has: the solved runs, the average of each quantity, and PAR-2. A
/// table is left out if it would show nothing, or would compare nothing.
pub(super) fn tables(selection: &Selection<'_>, cases: &[ReportCase<'_>]) -> Vec<ReportTable> {
    let strategies = strategies(cases);
    let table = |id: String, score: Score<'_>, cases: Vec<&ReportCase<'_>>| {
        let plan = TablePlan {
            id,
            caption: format!("{}, by strategy", capitalised(&score.label())),
            strategies: &strategies,
            scores: &[score],
            has_virtual_best: strategies.len() > 1,
        };
        plan.fill(&cases)
    };
    let mut scores = Vec::new();
    if !selection.rows.iter().all(|row| row.is_solved()) {
        scores.push(("solved", Score::Solved));
    }
    let average = Statistic::Average(selection.average);
    for quantity in &selection.quantities {
        if !quantity.is_fixed(&selection.rows) {
            scores.push((&quantity.id, Score::Of(average, quantity)));
        }
    }
    let mut tables = Vec::new();
    for (name, score) in scores {
        if cases.iter().any(|case| has_rivals(case, score)) {
            let id = format!("by-strategy-{name}");
            tables.extend(table(id, score, cases.iter().collect()));
        }
    }
    for quantity in &selection.quantities {
        let limited = cases.iter().filter(|case| is_limited(case, quantity));
        let score = Score::Of(Statistic::Par2, quantity);
        tables.extend(table(
            format!("par2-{}", quantity.id),
            score,
            limited.collect(),
        ));
    }
    tables
}

/// Whether `score` can be computed for at least two strategies in `case`.
fn has_rivals(case: &ReportCase<'_>, score: Score<'_>) -> bool {
    let entrants = case.entrants.iter();
    entrants.filter(|it| score.is_known_for(&it.rows)).count() > 1
}

/// Whether a limit on `quantity` matters in `case`. Every study has a limit on pushes. Beside a
/// time limit, the limit on pushes matters only if a run reached it.
fn is_limited(case: &ReportCase<'_>, quantity: &Quantity) -> bool {
    let is_at_push_limit = |row: &Row| row.limit == Some(Limit::Pushes);
    case.limits().is_some_and(|limits| match quantity.source {
        Source::Time => limits.time.is_some(),
        Source::Pushes => limits.time.is_none() || case.rows().any(is_at_push_limit),
        _ => false,
    })
}

/// The names of the strategies in `cases`, in the order in which they first appear.
pub(super) fn strategies<'a>(cases: &[ReportCase<'a>]) -> Vec<&'a str> {
    let entrants = cases.iter().flat_map(|case| &case.entrants);
    distinct(entrants.map(|entrant| entrant.name))
}

/// The plan for a table with the strategies across the columns. The rows are filled in later.
pub(super) struct TablePlan<'a> {
    pub(super) id: String,
    pub(super) caption: String,
    pub(super) strategies: &'a [&'a str],
    /// The scores of each strategy. Each score has a column under the strategy's name.
    pub(super) scores: &'a [Score<'a>],
    /// Whether the virtual best follows the strategies. Own figures have no virtual best.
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
    pub(super) fn fill(mut self, cases: &[&ReportCase<'_>]) -> Option<ReportTable> {
        self.has_virtual_best &= self.is_ranked();
        let mut names = self.strategies.to_vec();
        names.retain(|&name| cases.iter().any(|case| place_of(name, case).is_some()));
        let mut rows = Vec::new();
        let mut data = Vec::new();
        for case in cases {
            rows.push(self.row(case, &names, &mut data));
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
            note: self.note(cases),
            explains_itself: true,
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

    /// Whether the table has a score for which one strategy can be the best.
    fn is_ranked(&self) -> bool {
        let is_own = |score: &Score<'_>| score.quantity().is_some_and(Quantity::is_own);
        !self.scores.iter().all(is_own)
    }

    /// The row for `case`, with the scores of the strategies in `names`. The numbers in the row are
    /// also added to `data`. The cells of a strategy that did not run in `case` are empty.
    fn row(&self, case: &ReportCase<'_>, names: &[&str], data: &mut Vec<Datum>) -> TableRow {
        let mut places = Vec::from_iter(names.iter().map(|name| place_of(name, case)));
        places.extend(self.has_virtual_best.then_some(Some(case.entrants.len())));
        let scores = self.scores.iter();
        let by_score = Vec::from_iter(scores.map(|&score| self.cells(case, score)));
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
    fn cells(&self, case: &ReportCase<'_>, score: Score<'_>) -> Vec<ScoreCell> {
        let (quantity, limits) = (score.quantity(), case.limits());
        let cell = |name: &str, rows: &[&Row]| {
            let datum = Datum {
                benchmark: case.name.clone(),
                series: name.into(),
                quantity: score.label(),
                unit: quantity
                    .map_or("runs", |it| it.unit(case.length_unit))
                    .into(),
                value: score.of(rows, limits),
                samples: rows.len(),
                ..Datum::default()
            };
            let footnote = datum.value.and(quantity).map(|it| it.footnote(rows));
            ScoreCell {
                text: self.text(score, &datum),
                footnote: footnote.unwrap_or_default(),
                datum,
                is_best: false,
            }
        };
        let covered = score.covered(&case.runs());
        let entrants = case.entrants.iter().zip(&covered);
        let mut cells = Vec::from_iter(entrants.map(|(entrant, rows)| cell(entrant.name, rows)));
        if quantity.is_none_or(|it| it.has_best(case.rows())) {
            // A strategy is not the best merely because its rivals' values are unknown.
            let rivals = cells.iter_mut().zip(&case.entrants);
            let known = rivals.filter(|(_, entrant)| score.is_known_for(&entrant.rows));
            mark_best(known.map(|(cell, _)| cell).collect(), score);
        }
        cells.push(cell(VIRTUAL_BEST, &score.virtual_best(&covered)));
        cells
    }

    /// The value of `datum` as a cell shows it.
    fn text(&self, score: Score<'_>, datum: &Datum) -> String {
        let Some(value) = datum.value else {
            return NONE.into();
        };
        match score {
            Score::Solved => format!("{value}/{}", datum.samples),
            // The heading of this column names the unit.
            _ if score.is_total_of(&Source::Time) && self.scores.len() > 1 => rounded(value),
            Score::Of(_, quantity) => quantity.cell(value),
        }
    }

    fn note(&self, cases: &[&ReportCase<'_>]) -> String {
        let mut note = explanations(self.scores) + &self.note_on_samples(cases);
        for &score in self.scores {
            if let Score::Of(Statistic::Par2, quantity) = score {
                let unit = if quantity.is_seconds() { "" } else { " pushes" };
                note += &for_each_case(cases, "the penalty", |case| {
                    Some(quantity.cell(quantity.penalty(case.limits()?)?) + unit)
                });
            }
        }
        if self.scores.len() > 1 && self.scores.iter().any(|it| it.is_total_of(&Source::Wire)) {
            note += " TWL is the total wire length.";
        }
        let quantities = quantities_of(self.scores);
        if quantities.iter().any(|it| it.source == Source::Wire) {
            note += &for_each_case(cases, "the unit of length", |case| {
                (!case.length_unit.is_empty()).then(|| case.length_unit.into())
            });
        }
        if self.has_virtual_best {
            note += " The virtual best takes the best run on each problem.";
        }
        if self.strategies.len() > 1 && self.is_ranked() {
            note += " Bold marks the best strategy, unless all are equal.";
        }
        if quantities.iter().any(|it| it.is_seconds()) {
            note += &note_on_times(cases, &quantities);
        }
        note
    }

    /// The sentences that give the n of each score that may leave problems out.
    fn note_on_samples(&self, cases: &[&ReportCase<'_>]) -> String {
        let subject = |score: &&Score<'_>| match (score.coverage(), score.quantity()) {
            (Coverage::RoutedByAll, _) => Some("n".to_owned()),
            (Coverage::SolvedByAll, _) => Some("the n of a mean".into()),
            (Coverage::ValuedByAll, Some(figure)) => Some(format!("the n of {}", figure.name)),
            _ => None,
        };
        let mut note = String::new();
        for (subject, scores) in grouped(self.scores, subject) {
            let Some(subject) = subject else { continue };
            note += &for_each_case(cases, &subject, |case| {
                let most = scores[0].covered(&case.runs()).iter().map(Vec::len).max()?;
                let all = case.entrants.iter().map(|it| it.rows.len()).max()?;
                Some(format!("{most} of {all}"))
            });
        }
        note
    }
}

/// The index of the strategy `name` among the entrants of `case`.
fn place_of(name: &str, case: &ReportCase<'_>) -> Option<usize> {
    case.entrants.iter().position(|it| it.name == name)
}

/// Marks the cells that show the best value, unless all cells show that value.
fn mark_best(cells: Vec<&mut ScoreCell>, score: Score<'_>) {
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
fn heading(score: Score<'_>) -> String {
    if score.is_total_of(&Source::Time) {
        "Total time (s)".into()
    } else if score.is_total_of(&Source::Wire) {
        "TWL".into()
    } else {
        capitalised(&score.label())
    }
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
fn note_on_times(cases: &[&ReportCase<'_>], quantities: &[&Quantity]) -> String {
    let rows = Vec::from_iter(cases.iter().flat_map(|case| case.rows()));
    let mut cpus = distinct(rows.iter().map(|row| row.cpu.as_str()));
    cpus.retain(|cpu| !cpu.is_empty());
    let mut note = cautions(quantities.iter().copied(), &rows);
    if !cpus.is_empty() {
        note += &format!(" Processor: {}.", cpus.join("; "));
    }
    if !quantities.iter().all(|it| it.is_comparable(rows.clone())) {
        note += " Times that cannot be compared have no best.";
    }
    note
}
