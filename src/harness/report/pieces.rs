//! The section that a report opens with: the tables and charts in the study's `pieces`.

use super::across::{TablePlan, strategies};
use super::cases::{ReportCase, value_of};
use super::charts::{ChartPlan, sample_sizes};
use super::columns::ColumnPlan;
use super::curves::SweptRuns;
use super::document::{Section, unique_id};
use super::quantities::with_unit;
use super::scatter;
use super::stored::StudyCopy;
use crate::export::chart::{Axis, AxisUnit, Chart, ChartKind, ChartPoint};
use crate::harness::groups::grouped;
use crate::harness::plan::pieces::{Cost, Form, Piece, Score};
use crate::harness::row::Row;
use crate::support::error::Result;

/// The study's pieces, drawn from `cases`. A piece shrinks, or is left out, if `cases` lacks runs
/// that the piece needs. `baseline` is the name of the study's baseline.
pub(super) fn section(
    cases: &[ReportCase<'_>],
    stored: &StudyCopy<'_>,
    baseline: &str,
) -> Result<Section> {
    let mut section = Section {
        title: "Highlights",
        text: "The tables and figures that the study asks for.".into(),
        tables: Vec::new(),
        charts: Vec::new(),
    };
    for piece in stored.pieces()? {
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
            stored,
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
fn chosen_cases<'a>(piece: &Piece, cases: &[ReportCase<'a>]) -> Vec<ReportCase<'a>> {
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
fn ordered_strategies<'a>(piece: &Piece, cases: &[ReportCase<'a>]) -> Vec<&'a str> {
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
    piece: &'a Piece,
    cases: &'a [ReportCase<'a>],
    strategies: &'a [&'a str],
    baseline: &'a str,
    stored: &'a StudyCopy<'a>,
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
            let table = plan.fill(&Vec::from_iter(self.cases), self.stored);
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
                    charts.extend(scores.iter().filter_map(|&it| self.curves(case, it)));
                }
            }
            Form::Columns(scores) => {
                let plan = ColumnPlan {
                    title: &self.piece.name,
                    strategies: self.strategies,
                    baseline: self.baseline,
                    scores,
                };
                charts = plan.fill(self.cases, self.stored);
            }
            Form::Scatter(costs) => {
                for name in self.strategies.iter().filter(|&&it| it != self.baseline) {
                    let chart = |&cost| scatter::chart(self.cases, [name, self.baseline], cost);
                    charts.extend(costs.iter().filter_map(chart));
                }
            }
        }
        charts
    }

    /// The chart of `score` against the swept parameter of `case`. `None` if `case` has no sweep.
    fn curves(&self, case: &ReportCase<'_>, score: Score) -> Option<Chart> {
        let parameter = case.swept?;
        let limits = self.stored.limits(case);
        let mut lines = vec![Vec::new(); case.entrants.len()];
        for (place, (x, runs)) in runs_along(case, parameter).into_iter().enumerate() {
            for (line, rows) in lines.iter_mut().zip(score.covered(&runs)) {
                line.extend(score.of(&rows, limits).map(|y| ChartPoint {
                    x,
                    y,
                    place,
                    samples: rows.len(),
                    ..ChartPoint::default()
                }));
            }
        }
        let unit = if score.is_time() {
            AxisUnit::Seconds
        } else {
            AxisUnit::Amount
        };
        let count = sample_sizes(lines.iter().flatten().map(|point| point.samples));
        let x_label = SweptRuns::of(case, parameter).x_label();
        let y_label = match score {
            Score::Of(_, Cost::Wire) => with_unit(&score.label(), case.length_unit),
            _ => score.label(),
        };
        let plan = ChartPlan {
            id: String::new(),
            kind: ChartKind::Lines,
            x: Axis::new(&x_label, AxisUnit::Parameter),
            y: Axis::new(&y_label, unit),
            note: format!("Each mark has {count} runs. {}", score.explanation()),
            shows_times: score.is_time(),
        };
        plan.fill(case, |place, _| {
            Some(lines[place].clone()).filter(|line| !line.is_empty())
        })
    }
}

/// The values of `parameter` in `case`, in rising order. Each value comes with the runs of each
/// entrant at that value.
fn runs_along<'a>(case: &ReportCase<'a>, parameter: &str) -> Vec<(f64, Vec<Vec<&'a Row>>)> {
    let values = case.rows().filter_map(|row| value_of(row, parameter));
    let mut along = Vec::new();
    for (_, equal) in grouped(values, |value| value.to_bits()) {
        let mut runs = case.runs();
        for rows in &mut runs {
            rows.retain(|row| value_of(row, parameter) == Some(equal[0]));
        }
        along.push((equal[0], runs));
    }
    along.sort_by(|one, other| one.0.total_cmp(&other.0));
    along
}
