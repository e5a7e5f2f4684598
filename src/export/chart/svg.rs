//! A chart as SVG.

use super::model::{Chart, Kind, Point, Series};
use super::scale::Scale;
use crate::support::text::{wrapped, xml};

const WIDTH: f64 = 460.0;
const HEIGHT: f64 = 220.0;
const BAR_PITCH: f64 = 20.0;
/// Room for a bar's value and its n.
const FIGURE_WIDTH: f64 = 104.0;
const CHARACTER: f64 = 6.3;
const NOTE_CHARACTER: f64 = 5.5;

/// The plot area and its scales.
struct Plot {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    x: Scale,
    y: Scale,
}

impl Plot {
    fn x(&self, value: f64) -> f64 {
        self.left + self.x.share(value).min(1.0) * (self.right - self.left)
    }

    fn y(&self, value: f64) -> f64 {
        self.bottom - self.y.share(value).min(1.0) * (self.bottom - self.top)
    }
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#,
        xml(content)
    )
}

fn line((x0, y0): (f64, f64), (x1, y1): (f64, f64), colour: &str) -> String {
    format!(r#"<path d="M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}" stroke="{colour}"/>"#)
}

fn stroke(Series { style, .. }: &Series, outline: &str) -> String {
    let dashes: Vec<_> = style.dashes().iter().map(f64::to_string).collect();
    let dashes = if dashes.is_empty() {
        String::new()
    } else {
        format!(r#" stroke-dasharray="{}""#, dashes.join(" "))
    };
    format!(
        r#"<path d="{outline}" fill="none" stroke="{}" stroke-width="1.6"{dashes}/>"#,
        style.colour()
    )
}

fn mark(Series { style, .. }: &Series, x: f64, y: f64, is_hollow: bool) -> String {
    let shape = style.mark_outline();
    let colour = style.colour();
    let fill = if is_hollow { "#fff" } else { colour };
    format!(
        r#"<path d="{shape}" transform="translate({x:.1} {y:.1})" fill="{fill}" stroke="{colour}" stroke-width="1.2"/>"#
    )
}

pub(crate) fn chart(chart: &Chart) -> String {
    let (x, y) = Scale::of(chart);
    let top = if chart.title.is_empty() { 10.0 } else { 30.0 };
    let name_width = chart
        .series
        .iter()
        .map(|series| series.name.chars().count())
        .max()
        .unwrap_or(0) as f64
        * CHARACTER;
    let plot = match chart.kind {
        Kind::Bars => {
            let left = 16.0 + name_width;
            let bottom = top + BAR_PITCH * chart.series.len() as f64 + 6.0;
            Plot {
                left,
                right: (WIDTH - FIGURE_WIDTH).max(left + 200.0),
                top,
                bottom,
                x,
                y,
            }
        }
        _ => Plot {
            left: 68.0,
            right: WIDTH - 20.0,
            top,
            bottom: top + HEIGHT,
            x,
            y,
        },
    };
    let Plot {
        left,
        right,
        bottom,
        ..
    } = plot;
    let mut body = String::new();
    let mut width = WIDTH.max(name_width + 60.0);
    if !chart.title.is_empty() {
        body += &format!(
            r#"<g font-weight="bold" font-size="13">{}</g>"#,
            text(10.0, 18.0, "start", &chart.title)
        );
    }
    for (value, label) in &plot.x.ticks {
        let x = plot.x(*value);
        body +=
            &(line((x, top), (x, bottom), "#e6e6e6") + &text(x, bottom + 15.0, "middle", label));
    }
    body += &text(
        (left + right) / 2.0,
        bottom + 32.0,
        "middle",
        &chart.x.label,
    );
    let mut height = bottom + 40.0;
    if chart.kind == Kind::Bars {
        body += &bars(chart, &plot);
        width = right + FIGURE_WIDTH;
    } else {
        body += &curves(chart, &plot);
        let column = name_width + 50.0;
        for row in chart
            .series
            .chunks((((WIDTH - 10.0) / column) as usize).max(1))
        {
            for (x, series) in (0..).map(|place| 10.0 + column * f64::from(place)).zip(row) {
                body += &(stroke(series, &format!("M{x:.1} {:.1}h38", height + 8.0))
                    + &mark(series, x + 19.0, height + 8.0, series.style.is_bound));
                body += &text(x + 42.0, height + 12.0, "start", &series.name);
            }
            height += 17.0;
        }
    }
    body += r#"<g font-size="10.5">"#;
    for line in wrapped(&chart.note, ((width - 20.0) / NOTE_CHARACTER) as usize) {
        height += 13.0;
        body += &text(10.0, height, "start", &line);
    }
    height += 8.0;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
         role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11.5\" fill=\"#222\"><title>{}</title>\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</g><rect x=\"{left:.1}\" y=\"{top}\" width=\"{:.1}\" \
         height=\"{:.1}\" fill=\"none\" stroke=\"#888\"/></svg>\n",
        xml(format!("{} against {}", chart.y.label, chart.x.label).trim_start_matches(" against ")),
        right - left,
        bottom - top,
    )
}

fn bars(chart: &Chart, plot: &Plot) -> String {
    let mut body = String::new();
    let foot = plot.x(chart.foot());
    for (y, series) in (0..)
        .map(|place| plot.top + 3.0 + BAR_PITCH * (f64::from(place) + 0.5))
        .zip(&chart.series)
    {
        body += &text(plot.left - 6.0, y + 4.0, "end", &series.name);
        body += &text(plot.right + 6.0, y + 4.0, "start", &series.figure());
        for point in &series.points {
            body += &format!(
                r#"<path d="M{foot:.1} {y:.1}H{:.1}" stroke="{}" stroke-width="13" stroke-opacity="0.55"/>"#,
                plot.x(point.x),
                series.style.colour()
            );
            if let Some((low, high)) = point
                .interval
                .map(|(low, high)| (plot.x(low), plot.x(high)))
            {
                body += &format!(
                    r##"<path d="M{low:.1} {:.1}v8m0-4H{high:.1}m0-4v8" fill="none" stroke="#000"/>"##,
                    y - 4.0
                );
            }
        }
    }
    body + &line((foot, plot.top), (foot, plot.bottom), "#444")
}

fn curves(chart: &Chart, plot: &Plot) -> String {
    let mut body = String::new();
    let mut marks = String::new();
    for (value, label) in &plot.y.ticks {
        let y = plot.y(*value);
        body += &(line((plot.left, y), (plot.right, y), "#e6e6e6")
            + &text(plot.left - 6.0, y + 4.0, "end", label));
    }
    body += &format!(
        r#"<g transform="rotate(-90)">{}</g>"#,
        text(
            -(plot.top + plot.bottom) / 2.0,
            16.0,
            "middle",
            &chart.y.label
        )
    );
    for (place, series) in chart.series.iter().enumerate() {
        let shift = chart.dodge(place);
        let points: Vec<_> = series
            .points
            .iter()
            .map(|point| (plot.x(point.x) + shift, plot.y(point.y)))
            .collect();
        let marked: Vec<_> = if chart.kind != Kind::Lines {
            let step = |(number, &(x, y)): (usize, &(f64, f64))| match number {
                0 => format!("M{:.1} {:.1}", plot.x(x), plot.y(y)),
                _ => format!("H{:.1}V{:.1}", plot.x(x), plot.y(y)),
            };
            let outline =
                String::from_iter(chart.corners(&series.points).iter().enumerate().map(step));
            body.extend((!outline.is_empty()).then(|| stroke(series, &outline)));
            series.marked_steps().collect()
        } else {
            for stretch in series.stretches() {
                let corner = |point: &Point| {
                    format!("{:.1} {:.1}", plot.x(point.x) + shift, plot.y(point.y))
                };
                body += &stroke(
                    series,
                    &format!("M{}", Vec::from_iter(stretch.iter().map(corner)).join("L")),
                );
            }
            (0..points.len()).collect()
        };
        for (point, (x, y)) in marked
            .into_iter()
            .map(|index| (series.points[index], points[index]))
        {
            body.extend(point.interval.map(|(low, high)| {
                line((x, plot.y(low)), (x, plot.y(high)), series.style.colour())
            }));
            marks += &mark(series, x, y, point.is_hollow);
        }
        body += "\n";
    }
    body + &marks
}
