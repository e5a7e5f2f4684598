//! What a report says: the facts at its head, and its sections in order.

use super::cases::ReportCase;
use super::document::{ReportDocument, Section};
use super::stored::StoredStudy;
use super::{across, anytime, charts, curves, pieces, profiles, scatter, stages, tables};
use crate::export::chart::Chart;
use crate::harness::plan::limits::stated_limits;
use crate::harness::plan::pieces::Statistic;
use crate::harness::row::RunOutcome;
use crate::harness::statistics::ablation;
use crate::harness::statistics::totals::Totals;
use crate::harness::store::results::Results;
use crate::support::error::Result;

const ON_RESULTS: &str = "A run's time is the median of its repetitions. In the medians over runs, \
    an unsolved one is the worst, and a dash means that half were unsolved or that the figure is \
    not known. The totals, and the total wire length (TWL), are over the n problems that all \
    strategies routed, leaving out any that routed under half as many as the best.";
const ON_RATIOS: &str = "Each strategy against the baseline, on the runs that both solved: the \
    geometric mean over the distinct problems, with Student's 95% interval. Below 1 is better.";
const ON_SWEEPS: &str =
    "Marks that belong to one value stand a little apart, so that each can be seen.";
const ON_SOLVED: &str = "Against time and against pushes, and as performance profiles. The virtual \
    best takes the best run on each problem.";
const ON_ACROSS: &str = "An empty cell means that the strategy did not run on the benchmark.";
const ON_ANYTIME: &str = "What a search that is stopped early would give. A router that records no \
    progress is a single step.";
const ON_STAGES: &str = "Where the time of meander went, in the checked search of each run.";

pub(super) fn document(results: &Results) -> Result<ReportDocument> {
    Ok(ReportDocument {
        title: format!("Study: {}", results.origin.study),
        facts: facts(results),
        sections: sections(results, &StoredStudy::new(results))?,
    })
}

/// The facts at the head of the report: the runs, the build, the machine, the limits and any
/// failures.
fn facts(results: &Results) -> Vec<(&'static str, String)> {
    let origin = &results.origin;
    let at_a_time = match origin.jobs {
        1 => "one run".into(),
        jobs => format!("{jobs} runs"),
    };
    let limits = match stated_limits(&results.study_text) {
        Ok(lines) => lines.join("; "),
        Err(_) => "not known, since the folder's study.toml cannot be read".into(),
    };
    let mut facts = vec![
        ("Runs", count_of_runs(results)),
        ("Build", origin.build()),
        ("Compiler", origin.compiler.clone()),
        ("Machine", format!("{}, {at_a_time} at a time", origin.cpu)),
        ("Limits", limits),
    ];
    facts.extend(origin.build_kind.caution().map(|text| ("Caution", text)));
    if origin.cpu.contains("; ") {
        let caution = "Medians and totals of time mix these machines. Ratios never do.";
        facts.push(("Caution", caution.into()));
    }
    for (name, outcome) in [
        ("Wrong answers", RunOutcome::Wrong),
        ("Crashes", RunOutcome::Crashed),
    ] {
        facts.extend(results.first_of_each(outcome).map(|first| (name, first)));
    }
    facts
}

/// Says how many runs there are, and how many of them are solved, invalid or missing.
fn count_of_runs(results: &Results) -> String {
    let count = results.rows.len();
    let solved = results.rows.iter().filter(|row| row.is_solved()).count();
    let mut text = format!("{count} runs, of which {solved} ended in a verified route or a proof");
    if let invalid @ 1.. = count - results.valid_rows().count() {
        text += &format!(". {invalid} had no valid problem and stand in no table");
    }
    if let missing @ 1.. = results.missing() {
        text += &format!(". INCOMPLETE: {missing} more are not in this folder");
    }
    text
}

/// The sections of the report. A section with no table and no chart is left out.
fn sections(results: &Results, stored: &StoredStudy<'_>) -> Result<Vec<Section>> {
    let cases = ReportCase::all(results);
    let clock_notes = Totals(&Vec::from_iter(&results.rows)).clock_notes();
    let for_each_case =
        |charts: fn(&ReportCase<'_>) -> Vec<Chart>| Vec::from_iter(cases.iter().flat_map(charts));
    let of_charts = |title, text: &str, charts| Section {
        title,
        text: text.into(),
        tables: Vec::new(),
        charts: for_each_case(charts),
    };
    let mut sections = vec![
        pieces::section(&cases, stored, &results.origin.baseline)?,
        Section {
            title: "Strategies side by side",
            text: ON_ACROSS.into(),
            tables: across::tables(&cases, stored, Statistic::Median),
            charts: Vec::new(),
        },
        Section {
            title: "Results",
            text: format!("{ON_RESULTS}{clock_notes}"),
            tables: tables::results(&cases),
            charts: Vec::new(),
        },
        Section {
            title: "Ratios",
            text: format!("{ON_RATIOS}{clock_notes}"),
            tables: tables::ratios(&cases),
            charts: for_each_case(charts::ratio_bars),
        },
        of_charts("Sweeps and scaling", ON_SWEEPS, curves::charts),
        of_charts("Problems solved", ON_SOLVED, profiles::charts),
        scatter::section(&cases, &results.origin.baseline),
        of_charts("Best routing against work", ON_ANYTIME, anytime::charts),
        of_charts("Stages", ON_STAGES, stages::charts),
        Section {
            title: "Ablation",
            text: ablation::KEY.into(),
            tables: stages::tables(results),
            charts: Vec::new(),
        },
    ];
    sections.retain(|section| !(section.tables.is_empty() && section.charts.is_empty()));
    Ok(sections)
}
