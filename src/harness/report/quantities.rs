//! The quantities that a report can show: how each is read from a run, averaged and compared.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::LazyLock;

use super::ratios::{mean_ratio, of_counts, of_times};
use crate::export::chart::{Axis, AxisUnit};
use crate::harness::groups::{distinct, grouped};
use crate::harness::plan::pieces::{OWN, QUANTITIES};
use crate::harness::plan::report_options::Average;
use crate::harness::routing_figure::RoutingFigure;
use crate::harness::row::{Clock, Row};
use crate::harness::statistics::comparability::mixed_conditions;
use crate::harness::statistics::quantiles::{MeanEstimate, mean, mean_reach};
use crate::harness::statistics::totals::{
    PUSHES, SECONDS, Totals, WIRE, common_runs, routed_by_all, solved_by_all,
};
use crate::harness::store::report_files::slug;
use crate::support::text::{duration, rounded, thousands};

/// The name and the source of each entry of `QUANTITIES`.
const BUILT_IN: [(&str, Source); QUANTITIES.len()] = [
    ("time", Source::Time),
    ("pushes", Source::Pushes),
    ("wire length", Source::Wire),
    ("CPU time", Source::CpuTime),
];
/// An own figure gets a logarithmic axis if its values are positive and differ by this factor.
const WIDE_RANGE: f64 = 30.0;
/// The magnitudes that fit the tick labels of a linear axis.
const PLAIN_SIZES: Range<f64> = 1e-3..1e6;

/// Something that is measured for each run.
#[derive(Clone)]
pub(super) struct Quantity {
    /// The word by which a user picks the quantity.
    pub(super) key: String,
    /// The quantity's part of a file name.
    pub(super) id: String,
    /// The name to show within a phrase.
    pub(super) name: String,
    pub(super) source: Source,
}

/// The part of a row that holds a quantity.
#[derive(Clone, PartialEq)]
pub(super) enum Source {
    Time,
    CpuTime,
    Pushes,
    Wire,
    Routing(RoutingFigure),
    /// The entry of `Row::figures` that has this name.
    Own(String),
}

/// The average of a quantity over some runs.
pub(super) struct Averaged {
    pub(super) value: f64,
    /// The quartiles around a median, or the 95% interval of a mean.
    pub(super) interval: Option<(f64, f64)>,
}

impl Quantity {
    /// The built-in quantities, followed by each own figure and each routing's figure that occurs
    /// in `rows`. An own figure hides a routing's figure of the same name.
    pub(super) fn all(rows: &[Row]) -> Vec<Self> {
        let built_in = QUANTITIES.into_iter().zip(BUILT_IN);
        let mut all = Vec::from_iter(built_in.map(|(key, (name, source))| Self {
            key: key.into(),
            id: key.into(),
            name: name.into(),
            source,
        }));
        let names = rows.iter().flat_map(|row| row.figures.keys());
        for name in BTreeSet::from_iter(names) {
            let key = if QUANTITIES.contains(&name.as_str()) {
                format!("{OWN}{name}")
            } else {
                name.clone()
            };
            let mut id = slug(&format!("own {name:.40}"));
            while all.iter().any(|other| other.id == id) {
                id += &format!("-{}", all.len() + 1 - BUILT_IN.len());
            }
            all.push(Self {
                id,
                name: key.clone(),
                key,
                source: Source::Own(name.clone()),
            });
        }
        for figure in RoutingFigure::ALL {
            let is_hidden = all.iter().any(|other| other.key == figure.column());
            if !is_hidden && rows.iter().any(|row| figure.of(row).is_some()) {
                all.push(Self::of_routing(figure));
            }
        }
        all
    }

    fn of_routing(figure: RoutingFigure) -> Self {
        Self {
            key: figure.column().into(),
            id: slug(figure.column()),
            name: figure.name().into(),
            source: Source::Routing(figure),
        }
    }

    /// An own figure that no run has.
    pub(super) fn absent() -> &'static Self {
        static ABSENT: LazyLock<Quantity> = LazyLock::new(|| Quantity {
            key: String::new(),
            id: String::new(),
            name: "figure without values".into(),
            source: Source::Own(String::new()),
        });
        &ABSENT
    }

    /// The name to show at the head of a column. The user's names keep their spelling.
    pub(super) fn heading(&self) -> String {
        if self.is_own() {
            self.name.clone()
        } else {
            capitalised(&self.name)
        }
    }

    /// The quantity's value for one run, if the run has a value.
    pub(super) fn of(&self, row: &Row) -> Option<f64> {
        match &self.source {
            Source::Time => SECONDS(row),
            Source::CpuTime => row.seconds_cpu.map(|seconds| seconds.max(1e-9)),
            Source::Pushes => PUSHES(row),
            Source::Wire => WIRE(row),
            Source::Routing(figure) => figure.of(row),
            Source::Own(name) => row.figures.get(name).copied().filter(|it| it.is_finite()),
        }
    }

    /// Whether the quantity measures a search's work, so that an unsolved run counts as the worst.
    pub(super) fn is_work(&self) -> bool {
        self.is_seconds() || self.source == Source::Pushes
    }

    pub(super) fn is_seconds(&self) -> bool {
        matches!(self.source, Source::Time | Source::CpuTime)
    }

    pub(super) fn is_own(&self) -> bool {
        matches!(self.source, Source::Own(_))
    }

    /// Whether the quantity is an own figure or a routing's figure. Such a quantity may be 0, and
    /// a solved run may lack it.
    pub(super) fn is_figure(&self) -> bool {
        matches!(self.source, Source::Routing(_) | Source::Own(_))
    }

    /// Whether the quantity is known for the strategy that made the runs `rows`.
    pub(super) fn is_known_for(&self, rows: &[&Row]) -> bool {
        let has_value = |row: &&Row| self.of(row).is_some();
        match self.source {
            Source::Time | Source::CpuTime => {
                rows.iter().filter(|it| it.is_solved()).all(has_value)
            }
            Source::Pushes => rows.iter().all(has_value),
            Source::Wire => true,
            Source::Routing(_) | Source::Own(_) => rows.iter().any(has_value),
        }
    }

    /// Whether the values of the solved runs among `rows` can be compared on each problem. Times
    /// from different processors cannot be compared.
    pub(super) fn is_comparable<'a>(&self, rows: impl IntoIterator<Item = &'a Row>) -> bool {
        if !self.is_seconds() {
            return true;
        }
        let is_timed = |row: &&Row| row.is_solved() && self.of(row).is_some();
        let problems = grouped(rows.into_iter().filter(is_timed), |row| row.problem_key());
        let share_processor = |rows: &[&Row]| rows.iter().all(|row| row.cpu == rows[0].cpu);
        problems.iter().all(|(_, rows)| share_processor(rows))
    }

    /// Whether the quantity is a wire length that says nothing about the strategies in `rows`. That
    /// is so if every routing is as long as its problem asks, or if the strategies tie on every
    /// problem that several routed.
    pub(super) fn is_fixed(&self, rows: &[&Row]) -> bool {
        if self.source != Source::Wire {
            return false;
        }
        let mut routed = rows.to_vec();
        routed.retain(|row| row.wire_length.is_some());
        let is_as_asked = |row: &&Row| row.wire_length == row.size.map(|size| size.total_length);
        let problems = grouped(routed.iter().copied(), |row| row.problem_key());
        let is_tie = |rows: &[&Row]| rows.iter().all(|row| WIRE(row) == WIRE(rows[0]));
        let is_contested = problems.len() < routed.len();
        routed.iter().all(is_as_asked)
            || is_contested && problems.iter().all(|(_, rows)| is_tie(rows))
    }

    /// The footnote symbols to print after a value that is computed from `rows`.
    pub(super) fn footnote(&self, rows: &[&Row]) -> String {
        match self.source {
            Source::Time => Totals(rows).clock_mark(),
            _ => String::new(),
        }
    }

    /// The sentences that explain the footnotes of `rows`, and that warn of times which may not be
    /// comparable. Each sentence begins with a space.
    pub(super) fn cautions(&self, rows: &[&Row]) -> String {
        match self.source {
            Source::Time => Totals(rows).clock_notes(),
            Source::CpuTime if rows.iter().any(|row| row.clock != Clock::Search) => {
                let whole = " The CPU time of an outside program covers the whole program.";
                whole.to_owned() + &mixed_conditions(rows)
            }
            Source::CpuTime => mixed_conditions(rows),
            _ => String::new(),
        }
    }

    /// The unit of the values in a data file. Lengths are in `length_unit`.
    pub(super) fn unit<'a>(&self, length_unit: &'a str) -> &'a str {
        match self.source {
            Source::Time | Source::CpuTime => "s",
            Source::Wire => length_unit,
            Source::Routing(figure) => figure.unit(),
            Source::Pushes | Source::Own(_) => "",
        }
    }

    /// The runs that each strategy's average covers. `runs` lists the runs of each strategy.
    pub(super) fn averaged_runs<'a>(
        &self,
        runs: &[Vec<&'a Row>],
        average: Average,
    ) -> Vec<Vec<&'a Row>> {
        match (&self.source, average) {
            (Source::Wire, _) => routed_by_all(runs),
            (Source::Routing(_) | Source::Own(_), _) => {
                common_runs(runs, |row| row.is_solved() && self.of(row).is_some())
            }
            (_, Average::Mean) => solved_by_all(runs),
            (_, Average::Median) => runs.to_vec(),
        }
    }

    /// The average over `rows`, which must come from `averaged_runs`.
    pub(super) fn average(&self, rows: &[&Row], average: Average) -> Option<Averaged> {
        let quantile = |share| Totals(rows).quantile(|row| self.of(row), share);
        match average {
            Average::Median => Some(Averaged {
                value: quantile(0.5)?,
                interval: Some((quantile(0.25)?, quantile(0.75).unwrap_or(f64::INFINITY))),
            }),
            Average::Mean => {
                let value = self.mean(rows)?;
                let problems = grouped(rows.iter().copied(), |row| row.content());
                let means = Vec::from_iter(problems.iter().filter_map(|(_, rows)| self.mean(rows)));
                // Without the cut, the interval of a skewed sample of times could reach below 0.
                let (least, most) = (quantile(0.0)?, quantile(1.0)?);
                let cut = |reach: f64| ((value - reach).max(least), (value + reach).min(most));
                let interval = mean_reach(&means).map(cut);
                Some(Averaged { value, interval })
            }
        }
    }

    fn mean(&self, rows: &[&Row]) -> Option<f64> {
        let values: Option<Vec<_>> = rows.iter().map(|row| self.of(row)).collect();
        mean(&values?)
    }

    /// The geometric mean of the ratios within `pairs`. A figure has no mean ratio if two
    /// values differ and one of them is not positive, because omitting that pair would bias
    /// the mean.
    pub(super) fn ratio(&self, pairs: &[[&Row; 2]]) -> Option<MeanEstimate> {
        let measure = |row: &Row| self.of(row);
        if self.is_seconds() {
            return mean_ratio(pairs, |pair| of_times(pair, measure));
        } else if !self.is_figure() {
            return mean_ratio(pairs, |pair| of_counts(pair, measure));
        }
        let values = |[one, other]: [&Row; 2]| measure(one).zip(measure(other));
        let mut all = pairs.iter().filter_map(|&pair| values(pair));
        if all.any(|(one, other)| one != other && one.min(other) <= 0.0) {
            return None;
        }
        let quotient = |(one, other): (f64, f64)| if one == other { 1.0 } else { one / other };
        mean_ratio(pairs, |pair| values(pair).map(quotient))
    }

    /// The axis for plotting the quantity of `rows`, whose lengths are in `length_unit`.
    pub(super) fn axis(&self, rows: &[&Row], length_unit: &str) -> Axis {
        let name = &self.name;
        match self.source {
            Source::Time | Source::CpuTime => {
                Axis::new(&format!("{name} for each problem"), AxisUnit::Seconds)
            }
            Source::Pushes => Axis::new("pushes (search nodes)", AxisUnit::Count),
            Source::Wire => Axis::new(&with_unit(name, length_unit), AxisUnit::Count),
            Source::Routing(_) => Axis::new(name, AxisUnit::Amount),
            Source::Own(_) => Axis::new(name, self.fitting_unit(rows)),
        }
    }

    /// A logarithmic axis if the values of `rows` allow one and need one, or else a linear axis.
    fn fitting_unit(&self, rows: &[&Row]) -> AxisUnit {
        let values = || rows.iter().filter_map(|row| self.of(row));
        let least = values().fold(f64::INFINITY, f64::min);
        let most = values().fold(0.0, f64::max);
        if least > 0.0 && (most >= WIDE_RANGE * least || !PLAIN_SIZES.contains(&most)) {
            AxisUnit::Count
        } else {
            AxisUnit::Amount
        }
    }

    /// A value of the quantity as the text of a table's cell.
    pub(super) fn cell(&self, value: f64) -> String {
        let is_small = value.abs() < 100.0 && value.fract() != 0.0;
        if self.is_seconds() {
            duration(value)
        } else if is_small {
            rounded(value)
        } else if value.abs() >= u64::MAX as f64 {
            format!("{value:.2e}")
        } else {
            let sign = if value < 0.0 { "-" } else { "" };
            format!("{sign}{}", thousands(value.abs().round() as u64))
        }
    }
}

/// The cautions of all `quantities` on `rows`, without repeating a sentence.
pub(super) fn cautions<'a>(
    quantities: impl IntoIterator<Item = &'a Quantity>,
    rows: &[&Row],
) -> String {
    let texts = Vec::from_iter(quantities.into_iter().map(|it| it.cautions(rows)));
    distinct(texts.iter().flat_map(|text| text.split_inclusive('.'))).concat()
}

/// `text` with a capital at its start, which must be an ASCII character.
pub(super) fn capitalised(text: &str) -> String {
    text[..1].to_uppercase() + &text[1..]
}

/// `name` followed by `unit` in brackets, or just `name` if the unit is empty.
pub(super) fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() {
        name.into()
    } else {
        format!("{name} ({unit})")
    }
}
