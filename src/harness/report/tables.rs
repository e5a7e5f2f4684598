//! The two main tables of a report: the results of each strategy, and its ratios to the baseline.

use super::cases::{Entrant, ReportCase};
use super::document::{Datum, ReportTable, RowGroup, TableRow};
use super::quantities::{Quantity, Source, cautions, with_unit};
use super::ratios::mean_ratio;
use super::selection::Selection;
use crate::harness::groups::distinct;
use crate::harness::plan::report_options::Average;
use crate::harness::row::{OUTCOMES, Row};
use crate::harness::statistics::quantiles::MeanEstimate;
use crate::harness::statistics::totals::Totals;
use crate::support::text::{rounded, thousands};

/// The text that a cell shows if its value is unknown.
pub(super) const NONE: &str = "–";

/// The columns of the table of results that follow the column "Solved".
struct ResultColumns<'a> {
    averaged: Vec<&'a Quantity>,
    totalled: Vec<&'a Quantity>,
    /// The unit of all lengths in the table. If this is `None`, each length states its own unit.
    length_unit: Option<&'a str>,
}

/// The tables of averages and totals. The benchmarks of multi-pin nets have a table of their own.
pub(super) fn results(cases: &[ReportCase<'_>]) -> Vec<ReportTable> {
    let is_multi_pin = |case: &&ReportCase<'_>| ["multicast", "mixed"].contains(&case.family());
    let (multi_pin, others): (Vec<_>, Vec<_>) = cases.iter().partition(is_multi_pin);
    let tables = [
        results_table("results", "Results of each strategy", &others),
        results_table(
            "results-multi-pin",
            "Results of each strategy on multi-pin nets",
            &multi_pin,
        ),
    ];
    tables.into_iter().flatten().collect()
}

/// The table of averages and totals for `cases`, or `None` if there are no cases.
fn results_table(id: &str, caption: &str, cases: &[&ReportCase<'_>]) -> Option<ReportTable> {
    let selection = cases.first()?.selection;
    let quantities = || selection.quantities.iter();
    let units = distinct(cases.iter().map(|case| case.length_unit));
    let columns = ResultColumns {
        averaged: quantities()
            .filter(|it| it.source != Source::Wire)
            .collect(),
        totalled: quantities().filter(|it| !it.is_figure()).collect(),
        length_unit: (units.len() == 1).then_some(units[0]),
    };
    let average = match selection.average {
        Average::Median => "Median",
        Average::Mean => "Mean",
    };
    let mut header = vec!["Strategy".into(), "Solved".into()];
    header.extend(
        columns
            .averaged
            .iter()
            .map(|it| format!("{average} {}", it.name)),
    );
    if !columns.totalled.is_empty() {
        header.push("n".into());
    }
    let unit = columns.length_unit.unwrap_or("");
    header.extend(columns.totalled.iter().map(|it| match it.source {
        Source::Wire => with_unit("TWL", unit),
        _ => format!("Total {}", it.name),
    }));
    let mut data = Vec::new();
    let groups = cases
        .iter()
        .map(|case| results_of(case, &columns, &mut data));
    let rows = Vec::from_iter(cases.iter().flat_map(|case| case.rows()));
    Some(ReportTable {
        id: id.into(),
        caption: caption.into(),
        header,
        spans: Vec::new(),
        explains_itself: false,
        note: cautions(quantities(), &rows).trim_start().into(),
        groups: groups.collect(),
        data,
    })
}

/// Creates a datum for `entrant` in `case`. The datum's value is filled in later.
fn datum(case: &ReportCase<'_>, entrant: &Entrant<'_>, quantity: &str) -> Datum {
    Datum {
        benchmark: case.name.clone(),
        series: entrant.name.into(),
        quantity: quantity.into(),
        samples: entrant.rows.len(),
        ..Datum::default()
    }
}

/// The rows for `case` in the table of results. The numbers shown in these rows are also added to
/// `data`.
fn results_of(
    case: &ReportCase<'_>,
    columns: &ResultColumns<'_>,
    data: &mut Vec<Datum>,
) -> RowGroup {
    let runs = case.runs();
    let averaged = Vec::from_iter(
        columns
            .averaged
            .iter()
            .map(|it| case.averaged_runs(it, &runs)),
    );
    let common = case.routed_by_all();
    let mut rows = Vec::new();
    for (place, entrant) in case.entrants.iter().enumerate() {
        let mut row = ResultRow::new(case, entrant);
        for (quantity, runs) in columns.averaged.iter().zip(&averaged) {
            row.add_average(quantity, &runs[place]);
        }
        if !columns.totalled.is_empty() {
            row.add_count(&common[place]);
        }
        for quantity in &columns.totalled {
            row.add_total(quantity, &common[place], columns.length_unit.is_none());
        }
        data.append(&mut row.data);
        rows.push(TableRow {
            remark: Totals(&entrant.rows).remarks().join(", "),
            ..TableRow::of(row.cells)
        });
    }
    RowGroup {
        title: case.name.clone(),
        rows,
    }
}

/// A row of the table of results that is being filled, with the numbers that its cells show.
struct ResultRow<'a> {
    case: &'a ReportCase<'a>,
    entrant: &'a Entrant<'a>,
    cells: Vec<String>,
    data: Vec<Datum>,
}

impl<'a> ResultRow<'a> {
    /// A row with the cells "Strategy" and "Solved".
    fn new(case: &'a ReportCase<'a>, entrant: &'a Entrant<'a>) -> Self {
        let all = Totals(&entrant.rows);
        let outcomes = OUTCOMES.map(|(name, outcome)| (name, all.ended(outcome)));
        let counts = outcomes
            .into_iter()
            .chain([("unconfirmed", all.unconfirmed())]);
        let data = counts.map(|(name, count)| Datum {
            unit: "runs".into(),
            value: Some(count as f64),
            ..datum(case, entrant, name)
        });
        let solved = format!("{} of {}", all.solved(), all.0.len());
        Self {
            case,
            entrant,
            cells: vec![entrant.name.into(), solved],
            data: data.collect(),
        }
    }

    /// Adds the average over `runs`. The cell states the number of runs, unless they are all the
    /// entrant's runs.
    fn add_average(&mut self, quantity: &Quantity, runs: &[&Row]) {
        let average = self.case.selection.average;
        let value = quantity.average(runs, average).map(|it| it.value);
        let suffix = if runs.len() < self.entrant.rows.len() {
            format!(" (n = {})", runs.len())
        } else {
            String::new()
        };
        self.add(&average.to_string(), quantity, value, runs.len(), &suffix);
    }

    /// Adds the number of runs in `common`, which are on the problems that all entrants routed.
    fn add_count(&mut self, common: &[&Row]) {
        let count = Some(common.len()).filter(|&count| count > 0);
        self.cells
            .push(count.map_or(NONE.into(), |it| thousands(it as u64)));
        self.data.push(Datum {
            unit: "runs".into(),
            value: count.map(|count| count as f64),
            ..datum(self.case, self.entrant, "routed by all")
        });
    }

    /// Adds the total over `runs`. If `states_unit` is true, a length is followed by its unit.
    fn add_total(&mut self, quantity: &Quantity, runs: &[&Row], states_unit: bool) {
        let value = Totals(runs).sum(|row| quantity.of(row));
        let unit = self.case.length_unit;
        let suffix = if quantity.source == Source::Wire && states_unit && !unit.is_empty() {
            format!(" ({unit})")
        } else {
            String::new()
        };
        self.add("total", quantity, value, runs.len(), &suffix);
    }

    /// Adds a cell that shows `value` followed by `suffix`. The value is the `statistic` of
    /// `quantity` over a number of `samples`.
    fn add(
        &mut self,
        statistic: &str,
        quantity: &Quantity,
        value: Option<f64>,
        samples: usize,
        suffix: &str,
    ) {
        let mark = quantity.footnote(&self.entrant.rows);
        let cell = value.map(|value| format!("{}{mark}{suffix}", quantity.cell(value)));
        self.cells.push(cell.unwrap_or(NONE.into()));
        self.data.push(Datum {
            unit: quantity.unit(self.case.length_unit).into(),
            value,
            samples,
            ..datum(
                self.case,
                self.entrant,
                &format!("{statistic} {}", quantity.name),
            )
        });
    }
}

/// The table of ratios to the baseline. There is no table if only the baseline ran.
pub(super) fn ratios(cases: &[ReportCase<'_>]) -> Vec<ReportTable> {
    let mut data = Vec::new();
    let mut groups = Vec::from_iter(cases.iter().map(|case| ratios_of(case, &mut data)));
    groups.retain(|group| !group.rows.is_empty());
    if groups.is_empty() {
        return Vec::new();
    }
    let Selection {
        quantities, rows, ..
    } = cases[0].selection;
    let mut header = Vec::from(["Strategy", "Both solved", "Problems"].map(String::from));
    header.extend(quantities.iter().map(Quantity::heading));
    vec![ReportTable {
        id: "ratios".into(),
        caption: "Ratios to the baseline".into(),
        header,
        spans: Vec::new(),
        explains_itself: false,
        note: cautions(quantities, rows).trim_start().into(),
        groups,
        data,
    }]
}

/// A ratio with its interval, such as `0.52 (0.41–0.66)`.
fn ratio_cell(estimate: Option<MeanEstimate>) -> String {
    let Some(MeanEstimate {
        value, interval, ..
    }) = estimate
    else {
        return NONE.into();
    };
    match interval {
        Some((low, high)) => format!("{} ({}–{})", rounded(value), rounded(low), rounded(high)),
        None => rounded(value),
    }
}

/// The rows for `case` in the table of ratios. The numbers shown in these rows are also added to
/// `data`.
fn ratios_of(case: &ReportCase<'_>, data: &mut Vec<Datum>) -> RowGroup {
    let baseline = case.entrants[case.baseline].name;
    let mut rows = Vec::new();
    for entrant in case.entrants.iter().filter(|it| it.name != baseline) {
        let datum = |quantity: &str| Datum {
            baseline: baseline.into(),
            ..datum(case, entrant, quantity)
        };
        let pairs = case.against_baseline(entrant);
        let distinct = mean_ratio(&pairs, |_| Some(1.0)).map_or(0, |it| it.samples);
        for (quantity, unit, count) in [
            ("both solved", "runs", pairs.len()),
            ("distinct problems", "", distinct),
        ] {
            data.push(Datum {
                unit: unit.into(),
                value: Some(count as f64),
                ..datum(quantity)
            });
        }
        let both = format!("{} of {}", pairs.len(), entrant.rows.len());
        let mut cells = vec![entrant.name.into(), both, distinct.to_string()];
        for quantity in &case.selection.quantities {
            let estimate = quantity.ratio(&pairs);
            data.push(datum(&quantity.name).with_ratio(estimate));
            let mut cell = ratio_cell(estimate) + &quantity.footnote(pairs.as_flattened());
            if let Some(MeanEstimate { samples, .. }) = estimate
                && quantity.is_figure()
                && samples < distinct
            {
                cell += &format!(", n = {samples}");
            }
            cells.push(cell);
        }
        rows.push(TableRow::of(cells));
    }
    RowGroup {
        title: format!("{}, against {baseline}", case.name),
        rows,
    }
}
