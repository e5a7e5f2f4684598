//! What a report says: the facts at its head, and its sections in order.

use std::collections::HashSet;

use super::cases::{Overlay, ReportCase};
use super::document::{ReportDocument, Section};
use super::informative::is_informative;
use super::quantities::Quantity;
use super::selection::Selection;
use super::{across, anytime, charts, curves, pieces, profiles, scatter, stages, tables};
use crate::export::chart::Chart;
use crate::harness::groups::distinct;
use crate::harness::plan::report_options::Average;
use crate::harness::row::{Row, RunOutcome};
use crate::harness::statistics::ablation;
use crate::harness::store::results::Results;
use crate::support::error::Result;

const ON_MEDIANS: &str = "A run's time is the median of its repetitions. In the medians over runs, \
    an unsolved one is the worst, and a dash means that half were unsolved or that the figure is \
    not known.";
const ON_MEANS: &str = "A run's time is the median of its repetitions. The means over runs cover \
    only the problems that all strategies solved, so they understate the work of a strategy that \
    left problems unsolved. A mean states its n if it omits problems. A dash means that half were \
    unsolved or that the figure is not known, and such a strategy does not limit the others' means.";
const ON_TOTALS: &str = " The totals, and the total wire length (TWL), are over the n problems \
    that all strategies routed, leaving out any that routed under half as many as the best.";
const ON_ROUTING_AVERAGES: &str = " The drive, the error without correction and the shared \
    couplers are averaged over the problems that all strategies routed with a value for them.";
const ON_ROUTING_RATIOS: &str = " The drive, the error and the shared couplers have no ratio if \
    two values differ and one of them is zero.";
const ON_OWN_AVERAGES: &str = " An own figure is averaged over the problems that all strategies \
    solved with a value for it, leaving out any with under half as many values as the best.";
const ON_OWN_RATIOS: &str = " For an own figure, lower need not be better, and there is no ratio if \
    two values differ and one of them is zero or negative.";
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

pub(super) fn document(selection: &Selection<'_>) -> Result<ReportDocument> {
    let mut facts = facts(selection.results);
    facts.extend(shown_part(selection).map(|text| ("Shown", text)));
    Ok(ReportDocument {
        title: format!("Study: {}", selection.results.origin.study),
        facts,
        sections: sections(selection)?,
    })
}

/// Says how much of the study the report shows. `None` if the report shows all valid runs.
fn shown_part(selection: &Selection<'_>) -> Option<String> {
    let all = Vec::from_iter(selection.results.valid_rows());
    let part = |name: fn(&Row) -> &str| {
        let count = |rows: &[&Row]| distinct(rows.iter().map(|row| name(row))).len();
        format!("{} of {}", count(&selection.rows), count(&all))
    };
    (selection.rows.len() < all.len()).then(|| {
        let (strategies, benchmarks) = (part(|row| &row.strategy), part(|row| &row.benchmark));
        let runs = selection.rows.len();
        format!("{runs} runs, from {strategies} strategies and {benchmarks} benchmarks")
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
    let limits = match results.limits() {
        Ok(lines) => lines.join("; "),
        Err(_) => "not known, since the folder's study.toml cannot be read".into(),
    };
    let mut facts = vec![
        ("Runs", count_of_runs(results)),
        ("Build", results.build_names()),
        ("Compiler", results.compilers()),
        ("Machine", format!("{}, {at_a_time} at a time", origin.cpu)),
        ("Limits", limits),
    ];
    let caution = results.time_caution(&Vec::from_iter(results.valid_rows()));
    facts.extend(caution.map(|text| ("Caution", text)));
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
fn sections(selection: &Selection<'_>) -> Result<Vec<Section>> {
    let [cases, overlaid, sweeps] = [Overlay::Never, Overlay::Always, Overlay::BesideSweep]
        .map(|overlay| ReportCase::all(selection, overlay));
    let (on_results, on_ratios) = explanations(selection);
    let baseline = selection.strategies.get(selection.baseline);
    let baseline = baseline.map_or("", |strategy| &strategy.name);
    let mut sections = vec![
        pieces::section(selection, &cases, baseline)?,
        Section {
            title: "Strategies side by side",
            text: ON_ACROSS.into(),
            tables: across::tables(selection, &cases),
            charts: Vec::new(),
        },
        Section {
            title: "Results",
            text: on_results,
            tables: tables::results(&cases),
            charts: Vec::new(),
        },
        Section {
            tables: tables::ratios(&cases),
            ..of_charts("Ratios", &on_ratios, &overlaid, charts::ratio_bars)
        },
        of_charts("Sweeps and scaling", ON_SWEEPS, &sweeps, curves::charts),
        of_charts("Problems solved", ON_SOLVED, &overlaid, profiles::charts),
        scatter::section(&cases, baseline),
        of_charts(
            "Best routing against work",
            ON_ANYTIME,
            &cases,
            anytime::charts,
        ),
        of_charts("Stages", ON_STAGES, &cases, stages::charts),
        Section {
            title: "Ablation",
            text: ablation::KEY.into(),
            tables: stages::tables(selection),
            charts: Vec::new(),
        },
    ];
    for section in &mut sections {
        section.charts.retain(is_informative);
    }
    sections.retain(|section| !(section.tables.is_empty() && section.charts.is_empty()));
    make_ids_unique(&mut sections);
    Ok(sections)
}

/// A section without tables. The callback `charts` makes the charts for each of `cases`.
fn of_charts(
    title: &'static str,
    text: &str,
    cases: &[ReportCase<'_>],
    charts: fn(&ReportCase<'_>) -> Vec<Chart>,
) -> Section {
    Section {
        title,
        text: text.into(),
        tables: Vec::new(),
        charts: cases.iter().flat_map(charts).collect(),
    }
}

/// The texts that explain the table of results and the table of ratios.
fn explanations(selection: &Selection<'_>) -> (String, String) {
    let mut on_results = String::from(match selection.average {
        Average::Median => ON_MEDIANS,
        Average::Mean => ON_MEANS,
    });
    let mut on_ratios = String::from(ON_RATIOS);
    if !selection.quantities.iter().all(Quantity::is_figure) {
        on_results += ON_TOTALS;
    }
    if (selection.quantities.iter()).any(|it| it.is_figure() && !it.is_own()) {
        on_results += ON_ROUTING_AVERAGES;
        on_ratios += ON_ROUTING_RATIOS;
    }
    if selection.quantities.iter().any(Quantity::is_own) {
        on_results += ON_OWN_AVERAGES;
        on_ratios += ON_OWN_RATIOS;
    }
    (on_results, on_ratios)
}

/// Extends each id that an earlier chart has. A chart's id joins several of the user's names, so
/// different names can give equal ids.
fn make_ids_unique(sections: &mut [Section]) {
    let mut ids = HashSet::new();
    for chart in sections.iter_mut().flat_map(|section| &mut section.charts) {
        while !ids.insert(chart.id.clone()) {
            chart.id += "-2";
        }
    }
}
