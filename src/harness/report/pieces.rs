//! The section that a report opens with: the tables and charts in the study's `pieces`.

use super::across::{TablePlan, strategies};
use super::cases::ReportCase;
use super::columns::ColumnPlan;
use super::document::{Section, unique_id};
use super::quantities::Quantity;
use super::selection::Selection;
use super::{curves, scatter};
use crate::export::chart::Chart;
use crate::harness::plan::pieces::{Form, Piece};
use crate::harness::row::Row;
use crate::support::error::Result;

/// The study's pieces, drawn from `cases`. A piece shrinks, or is left out, if `cases` lacks runs
/// that the piece needs. `baseline` is the name of the study's baseline.
pub(super) fn section(
    selection: &Selection<'_>,
    cases: &[ReportCase<'_>],
    baseline: &str,
) -> Result<Section> {
    let mut section = Section {
        title: "Highlights",
        text: "The tables and figures that the study asks for.".into(),
        tables: Vec::new(),
        charts: Vec::new(),
    };
    for piece in selection.pieces()? {
        let cases = chosen_cases(&piece, cases);
        let names = ordered_strategies(&piece, &cases);
        let Some(&first) = names.first() else {
            continue;
        };
        let keeps_baseline = piece.strategies.is_empty() && names.contains(&baseline);
        let chosen = Chosen {
            piece: &piece,
            cases: &cases,
            strategies: &names,
            baseline: if keeps_baseline { baseline } else { first },
        };
        chosen.add_to(&mut section);
    }
    Ok(section)
}

/// The place of `name` in a piece's `list`. An empty list has every name in the first place.
fn rank(list: &[String], name: &str) -> Option<usize> {
    let place = list.iter().position(|it| it.eq_ignore_ascii_case(name));
    place.or(list.is_empty().then_some(0))
}

/// The cases that `piece` shows, in its order, and with only its strategies.
fn chosen_cases<'a>(piece: &Piece<&Quantity>, cases: &[ReportCase<'a>]) -> Vec<ReportCase<'a>> {
    let case_rank = |case: &ReportCase<'_>| rank(&piece.benchmarks, case.benchmark());
    let strategy_rank = |row: &Row| rank(&piece.strategies, &row.strategy);
    let mut chosen = Vec::new();
    for case in cases.iter().filter(|case| case_rank(case).is_some()) {
        let mut entrants = case.entrants.clone();
        entrants.retain(|entrant| strategy_rank(entrant.rows[0]).is_some());
        entrants.sort_by_key(|entrant| strategy_rank(entrant.rows[0]));
        if !entrants.is_empty() {
            chosen.push(case.with_entrants(entrants));
        }
    }
    chosen.sort_by_key(case_rank);
    chosen
}

/// The names of the strategies in `cases`, in the order in which `piece` lists them.
fn ordered_strategies<'a>(piece: &Piece<&Quantity>, cases: &[ReportCase<'a>]) -> Vec<&'a str> {
    let mut names = strategies(cases);
    names.sort_by_cached_key(|&name| {
        let mut entrants = cases.iter().flat_map(|case| &case.entrants);
        let entrant = entrants.find(|entrant| entrant.name == name)?;
        rank(&piece.strategies, entrant.label())
    });
    names
}

/// A piece, with the runs that it shows.
struct Chosen<'a> {
    piece: &'a Piece<&'a Quantity>,
    cases: &'a [ReportCase<'a>],
    strategies: &'a [&'a str],
    baseline: &'a str,
}

impl Chosen<'_> {
    fn add_to(&self, section: &mut Section) {
        if let Form::Table {
            scores,
            has_virtual_best,
        } = &self.piece.form
        {
            let plan = TablePlan {
                id: self.next_id(section),
                caption: self.piece.name.clone(),
                strategies: self.strategies,
                scores,
                has_virtual_best: *has_virtual_best && self.strategies.len() > 1,
            };
            let table = plan.fill(&Vec::from_iter(self.cases));
            section.tables.extend(table);
        }
        for mut chart in self.charts() {
            chart.id = self.next_id(section);
            section.charts.push(chart);
        }
    }

    /// An id from the piece's name that nothing in `section` has yet.
    fn next_id(&self, section: &Section) -> String {
        unique_id(&format!("piece-{}", self.piece.name), |id| {
            section.tables.iter().any(|table| table.id == id)
                || section.charts.iter().any(|chart| chart.id == id)
        })
    }

    fn charts(&self) -> Vec<Chart> {
        let mut charts = Vec::new();
        match &self.piece.form {
            Form::Table { .. } => {}
            Form::Curves(scores) => {
                for case in self.cases {
                    charts.extend(scores.iter().filter_map(|&it| curves::of_score(case, it)));
                }
            }
            Form::Columns(scores) => {
                let plan = ColumnPlan {
                    title: &self.piece.name,
                    strategies: self.strategies,
                    baseline: self.baseline,
                    scores,
                };
                charts = plan.fill(self.cases);
            }
            Form::Scatter(quantities) => {
                for name in self.strategies.iter().filter(|&&it| it != self.baseline) {
                    let chart = |&it| scatter::chart(self.cases, [name, self.baseline], it);
                    charts.extend(quantities.iter().filter_map(chart));
                }
            }
        }
        charts
    }
}
