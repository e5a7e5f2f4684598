//! The numbers of a report as tidy CSV, with one value per row, in full precision and in base
//! units.

use super::document::Datum;
use super::{columns, scatter};
use crate::export::chart::{AxisUnit, Chart, ChartKind};
use crate::harness::store::cells::or_blank;
use crate::support::text::{csv, csv_cell};

/// The columns of every data file. Tables and charts have the same columns, so that their files can
/// be concatenated.
const HEADER: [&str; 12] = [
    "id",
    "benchmark",
    "series",
    "baseline",
    "against",
    "at",
    "quantity",
    "unit",
    "value",
    "low",
    "high",
    "n",
];

pub(super) fn to_csv(id: &str, data: &[Datum]) -> String {
    let line = |datum: &Datum| {
        let (against, at) = datum.against.clone().unzip();
        let (low, high) = datum.interval.unzip();
        let texts = [
            id,
            &datum.benchmark,
            &datum.series,
            &datum.baseline,
            &against.unwrap_or_default(),
        ];
        let mut cells = Vec::from(texts.map(|text| csv_cell(text).into_owned()));
        cells.extend([
            or_blank(at),
            csv_cell(&datum.quantity).into_owned(),
            csv_cell(&datum.unit).into_owned(),
        ]);
        cells.extend([datum.value, low, high].map(or_blank));
        cells.push(datum.samples.to_string());
        cells
    };
    csv([Vec::from(HEADER.map(String::from))]
        .into_iter()
        .chain(data.iter().map(line)))
}

/// The numbers of `chart`: one for each point that it draws.
pub(super) fn of_chart(chart: &Chart) -> Vec<Datum> {
    match chart.kind {
        ChartKind::Columns => return columns::data(chart),
        ChartKind::Scatter(contest) => return scatter::data(chart, contest),
        _ => {}
    }
    let is_bars = chart.kind == ChartKind::Bars;
    let axis = if is_bars { &chart.x } else { &chart.y };
    let mut data = Vec::new();
    for series in &chart.series {
        data.extend(series.points.iter().map(|point| {
            Datum {
                benchmark: chart.title.clone(),
                series: series.name.clone(),
                baseline: chart.baseline.clone(),
                against: (!is_bars).then(|| (chart.x.label.clone(), point.x)),
                quantity: axis.label.clone(),
                unit: match axis.unit {
                    AxisUnit::Seconds => "s",
                    AxisUnit::Percent => "%",
                    AxisUnit::Ratio => "ratio",
                    AxisUnit::Parameter
                    | AxisUnit::Count
                    | AxisUnit::Amount
                    | AxisUnit::Between { .. } => "",
                }
                .into(),
                value: Some(if is_bars { point.x } else { point.y }),
                interval: point.interval,
                samples: point.samples,
            }
        }));
    }
    data
}
