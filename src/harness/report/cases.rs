//! Grouping the runs of a study into cases. A case is the set of runs behind one chart, or behind
//! one group of rows in a table.

use std::collections::HashMap;

use super::choices::{settings_in, swept_in, values_of};
use super::document::unique_id;
use super::quantities::Quantity;
use super::selection::Selection;
use crate::export::chart::Style;
use crate::generators::Generator;
use crate::harness::groups::{distinct, grouped};
use crate::harness::row::Row;
use crate::harness::statistics::totals::routed_by_all;

/// The runs that one chart compares.
///
/// A case is usually a whole benchmark, which may sweep one numeric parameter. If a benchmark
/// sweeps additional parameters, each combination of their values forms a separate case. So does
/// each unit of length, because lengths in different units must not be added up.
pub(super) struct ReportCase<'a> {
    pub(super) selection: &'a Selection<'a>,
    pub(super) name: String,
    /// A name that no other case has, and that is safe in a file name.
    pub(super) id: String,
    /// The numeric parameter that varies within the case, if there is one.
    pub(super) swept: Option<&'a str>,
    /// The unit of the case's lengths. Empty if the unit is not known.
    pub(super) length_unit: &'a str,
    pub(super) entrants: Vec<Entrant<'a>>,
    /// The index of the baseline among the entrants. All ratios are relative to the baseline.
    pub(super) baseline: usize,
}

/// One strategy, with its runs in a case.
#[derive(Clone)]
pub(super) struct Entrant<'a> {
    /// The name to show. The strategy's stored label is in each of `rows`.
    pub(super) name: &'a str,
    /// In an overlaid case, a strategy has one entrant for each value of the overlaid parameter.
    /// This field then holds the parameter and the entrant's value.
    pub(super) layer: Option<(&'a str, &'a str)>,
    pub(super) style: Style,
    pub(super) rows: Vec<&'a Row>,
}

impl<'a> Entrant<'a> {
    /// The strategy's label in the results.
    pub(super) fn label(&self) -> &'a str {
        &self.rows[0].strategy
    }

    /// The name of the entrant's series in a chart.
    pub(super) fn series_name(&self) -> String {
        match self.layer {
            Some((parameter, value)) => format!("{}, {parameter} {value}", self.name),
            None => self.name.into(),
        }
    }
}

/// Which benchmarks show the values of the overlaid parameter together in one case.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Overlay {
    Never,
    Always,
    /// Only the benchmarks that sweep another number, which can go on the x axis.
    BesideSweep,
}

/// The value of `parameter` at the sweep point of `row`, if it is a finite number.
pub(super) fn value_of(row: &Row, parameter: &str) -> Option<f64> {
    let (_, value) = row.point().find(|&(name, _)| name == parameter)?;
    value.parse().ok().filter(|value: &f64| value.is_finite())
}

/// How the parameters vary over the runs of one benchmark.
struct SweptParameters<'a> {
    /// The parameter to plot on the x axis. It is the numeric parameter that has the most values.
    along_x: Option<&'a str>,
    /// The parameter whose values each get their own entrants.
    overlaid: Option<&'a str>,
    /// The other parameters that vary.
    others: Vec<&'a str>,
}

impl<'a> SweptParameters<'a> {
    fn of(rows: &[&'a Row], overlaid: Option<&'a str>) -> Self {
        let mut others = swept_in(rows);
        let overlaid = overlaid.filter(|name| others.contains(name));
        others.retain(|&name| Some(name) != overlaid);
        let along_x = others
            .iter()
            .copied()
            .filter(|name| value_of(rows[0], name).is_some())
            .max_by_key(|name| values_of(rows, name).len());
        others.retain(|&name| Some(name) != along_x);
        Self {
            along_x,
            overlaid,
            others,
        }
    }

    /// The parameters that determine the case of `row`, as pairs of name and value.
    fn case_of(&self, row: &'a Row) -> Vec<(&'a str, &'a str)> {
        row.point()
            .filter(|(name, _)| self.others.contains(name))
            .collect()
    }
}

/// Groups `rows` by the unit of their problems' lengths. The unit is empty if it is not known.
fn by_length_unit(rows: Vec<&Row>) -> Vec<(&str, Vec<&Row>)> {
    let with_unit = rows.iter().filter(|row| !row.length_unit.is_empty());
    let stored: HashMap<_, _> = with_unit
        .map(|&row| (row.problem_key(), row.length_unit.as_str()))
        .collect();
    // Older results store no unit, but the built-in families always count waveguides.
    let is_generated = Generator::families().any(|family| family == rows[0].family);
    let otherwise = if is_generated { "waveguides" } else { "" };
    grouped(rows, |&row| {
        stored.get(&row.problem_key()).copied().unwrap_or(otherwise)
    })
}

impl<'a> ReportCase<'a> {
    /// The cases of all picked benchmarks, in order.
    pub(super) fn all(selection: &'a Selection<'a>, overlay: Overlay) -> Vec<Self> {
        let overlaid = selection.overlay.filter(|_| overlay != Overlay::Never);
        let mut cases = Vec::<Self>::new();
        for (_, rows) in grouped(selection.rows.iter().copied(), |row| &row.benchmark) {
            let mut swept = SweptParameters::of(&rows, overlaid);
            if overlay == Overlay::BesideSweep && swept.along_x.is_none() {
                swept = SweptParameters::of(&rows, None);
            }
            for mut case in Self::of_benchmark(selection, rows, &swept) {
                if let Some(parameter) = overlaid {
                    case.style_by_value(parameter);
                }
                Style::tell_apart(case.entrants.iter_mut().map(|it| &mut it.style));
                case.id = unique_id(&case.id, |id| cases.iter().any(|it| it.id == id));
                cases.push(case);
            }
        }
        cases
    }

    /// The cases of the benchmark that has the given `rows`. Their ids are not unique yet.
    fn of_benchmark(
        selection: &'a Selection<'a>,
        rows: Vec<&'a Row>,
        swept: &SweptParameters<'a>,
    ) -> Vec<Self> {
        let benchmark = &selection.benchmarks[rows[0].benchmark.as_str()];
        let mut cases = Vec::new();
        for (settings, rows) in grouped(rows, |row| swept.case_of(row)) {
            let groups = by_length_unit(rows);
            let has_several_units = groups.len() > 1;
            for (length_unit, rows) in groups {
                let mut suffix = String::new();
                for (parameter, value) in &settings {
                    suffix += &format!(", {parameter} {value}");
                }
                if has_several_units && !length_unit.is_empty() {
                    suffix += &format!(", in {length_unit}");
                }
                let entrants = entrants(selection, rows, swept.overlaid);
                let baseline = entrants
                    .iter()
                    .position(|it| it.label() == selection.baseline);
                cases.push(Self {
                    selection,
                    name: format!("{}{suffix}", benchmark.name),
                    id: format!("{}{suffix}", benchmark.file_name),
                    swept: swept.along_x,
                    length_unit,
                    entrants,
                    baseline: baseline.unwrap_or(0),
                });
            }
        }
        cases
    }

    /// Restyles the entrants that differ in `parameter`, so that the colour and the mark show the
    /// strategy and the dashes show the value. If the case has only one strategy, the marks show
    /// the value too.
    fn style_by_value(&mut self, parameter: &str) {
        let mut layered = Vec::new();
        for entrant in &mut self.entrants {
            let label = entrant.label();
            if let Some((_, value)) = entrant.layer {
                layered.push((label.to_owned(), value, entrant));
            } else if let Some((_, value)) = settings_in(label).rfind(|it| it.0 == parameter) {
                let strategy = label.replace(&format!(" {parameter}={value}"), "");
                entrant.style = self.selection.default_labels.style(&strategy);
                layered.push((strategy, value, entrant));
            }
        }
        let values = distinct(layered.iter().map(|&(_, value, _)| value));
        let is_alone = layered.iter().all(|it| it.0 == layered[0].0);
        for (_, value, entrant) in layered {
            let place = values.iter().take_while(|&&other| other != value).count();
            entrant.style = entrant.style.with_dashes(place);
            if is_alone {
                entrant.style = entrant.style.with_later_mark(place);
            }
        }
    }

    /// The name that the case's benchmark has in the results.
    pub(super) fn benchmark(&self) -> &'a str {
        &self.entrants[0].rows[0].benchmark
    }

    /// The generator family of the case's problems, or `file`.
    pub(super) fn family(&self) -> &'a str {
        &self.entrants[0].rows[0].family
    }

    /// For each entrant, its runs on the problems that all entrants routed. An entrant that routed
    /// too few problems is ignored, and gets an empty list.
    pub(super) fn routed_by_all(&self) -> Vec<Vec<&'a Row>> {
        self.in_each_layer(&self.runs(), |runs| routed_by_all(runs))
    }

    /// For each entrant, the runs that its average of `quantity` covers. `runs` lists the runs to
    /// choose from, for each entrant.
    pub(super) fn averaged_runs(
        &self,
        quantity: &Quantity,
        runs: &[Vec<&'a Row>],
    ) -> Vec<Vec<&'a Row>> {
        self.in_each_layer(runs, |runs| {
            quantity.averaged_runs(runs, self.selection.average)
        })
    }

    /// Applies `filter` to `runs`, which has a list for each entrant. The entrants of each layer
    /// are filtered separately, because different layers have no problem in common.
    pub(super) fn in_each_layer(
        &self,
        runs: &[Vec<&'a Row>],
        filter: impl Fn(&[Vec<&'a Row>]) -> Vec<Vec<&'a Row>>,
    ) -> Vec<Vec<&'a Row>> {
        let mut filtered = vec![Vec::new(); runs.len()];
        for (_, places) in grouped(0..runs.len(), |&place| self.entrants[place].layer) {
            let layer = Vec::from_iter(places.iter().map(|&place| runs[place].clone()));
            for (place, rows) in places.into_iter().zip(filter(&layer)) {
                filtered[place] = rows;
            }
        }
        filtered
    }

    /// A copy of the case that has other entrants. The first of them is its baseline.
    pub(super) fn with_entrants(&self, entrants: Vec<Entrant<'a>>) -> Self {
        Self {
            name: self.name.clone(),
            id: self.id.clone(),
            entrants,
            baseline: 0,
            ..*self
        }
    }

    /// The runs of each entrant.
    pub(super) fn runs(&self) -> Vec<Vec<&'a Row>> {
        self.entrants.iter().map(|it| it.rows.clone()).collect()
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &'a Row> {
        self.entrants
            .iter()
            .flat_map(|entrant| &entrant.rows)
            .copied()
    }

    pub(super) fn is_baseline(&self, entrant: &Entrant<'_>) -> bool {
        entrant.label() == self.entrants[self.baseline].label()
    }

    /// The pairs `[entrant's run, baseline's run]`, with one pair for each problem that both
    /// strategies solved.
    pub(super) fn against_baseline(&self, entrant: &Entrant<'a>) -> Vec<[&'a Row; 2]> {
        let base: HashMap<_, _> = self
            .entrants
            .iter()
            .filter(|it| self.is_baseline(it))
            .flat_map(|it| &it.rows)
            .map(|&row| (row.problem_key(), row))
            .collect();
        let pairs = entrant
            .rows
            .iter()
            .filter_map(|&row| Some([row, *base.get(&row.problem_key())?]));
        pairs
            .filter(|pair| pair.iter().all(|row| row.is_solved()))
            .collect()
    }
}

/// One entrant for each strategy in `rows`, and for each value of the `overlaid` parameter.
fn entrants<'a>(
    selection: &'a Selection<'a>,
    rows: Vec<&'a Row>,
    overlaid: Option<&str>,
) -> Vec<Entrant<'a>> {
    let layer_of = |&row: &&'a Row| row.point().find(|&(name, _)| Some(name) == overlaid);
    let mut entrants = Vec::new();
    for (label, rows) in grouped(rows, |row| row.strategy.as_str()) {
        let strategy = &selection.strategies[label];
        for (layer, rows) in grouped(rows, layer_of) {
            entrants.push(Entrant {
                name: &strategy.name,
                layer,
                style: strategy.style,
                rows,
            });
        }
    }
    entrants
}
