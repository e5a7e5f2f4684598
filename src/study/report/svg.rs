//! A chart as SVG.

use super::document::{Chart, Kind, Series};
use super::scale::Scale;
use crate::text::{COLOURS, rounded, xml};

const WIDTH: f64 = 460.0;
const TOP: f64 = 30.0;
const BAR_PITCH: f64 = 20.0;
const CHARACTER: f64 = 6.3;
const MARKS: [&str; 4] = [
    "M-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
    "M-2.9-2.9h5.8v5.8h-5.8z",
    "M0-3.8L3.6 2.8H-3.6z",
    "M0-4L3.6 0L0 4L-3.6 0z",
];

/// The plot area and its scales.
struct Plot {
    left: f64,
    right: f64,
    bottom: f64,
    x: Scale,
    y: Scale,
}

impl Plot {
    fn x(&self, value: f64) -> f64 {
        self.left + self.x.share(value) * (self.right - self.left)
    }

    fn y(&self, value: f64) -> f64 {
        self.bottom - self.y.share(value) * (self.bottom - TOP)
    }
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#, xml(content))
}

fn line((x0, y0): (f64, f64), (x1, y1): (f64, f64), colour: &str) -> String {
    format!(r#"<path d="M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}" stroke="{colour}"/>"#)
}

fn colour(series: &Series) -> &'static str {
    COLOURS[series.style % COLOURS.len()]
}

fn stroke(series: &Series, outline: &str) -> String {
    let dashes = if series.is_dashed() { r#" stroke-dasharray="5 4""# } else { "" };
    format!(r#"<path d="{outline}" fill="none" stroke="{}" stroke-width="1.6"{dashes}/>"#, colour(series))
}

fn mark(series: &Series, x: f64, y: f64, is_hollow: bool) -> String {
    let (shape, fill) = (MARKS[series.style % MARKS.len()], if is_hollow { "#fff" } else { colour(series) });
    format!(
        r#"<path d="{shape}" transform="translate({x:.1} {y:.1})" fill="{fill}" stroke="{}" stroke-width="1.2"/>"#,
        colour(series)
    )
}

pub(super) fn chart(chart: &Chart) -> String {
    let (x, y) = Scale::of(chart);
    let name_width =
        chart.series.iter().map(|series| series.name.chars().count()).max().unwrap_or(0) as f64 * CHARACTER;
    let plot = match chart.kind {
        Kind::Bars => {
            let left = 16.0 + name_width;
            Plot {
                left,
                right: (WIDTH - 56.0).max(left + 200.0),
                bottom: TOP + BAR_PITCH * chart.series.len() as f64 + 6.0,
                x,
                y,
            }
        }
        _ => Plot { left: 68.0, right: WIDTH - 20.0, bottom: 250.0, x, y },
    };
    let Plot { left, right, bottom, .. } = plot;
    let mut body = format!(r#"<g font-weight="bold" font-size="13">{}</g>"#, text(10.0, 18.0, "start", &chart.title));
    for (value, label) in &plot.x.ticks {
        let x = plot.x(*value);
        body += &(line((x, TOP), (x, bottom), "#e6e6e6") + &text(x, bottom + 15.0, "middle", label));
    }
    body += &text((left + right) / 2.0, bottom + 32.0, "middle", &chart.x.label);
    let mut height = bottom + 42.0;
    if chart.kind == Kind::Bars {
        body += &bars(chart, &plot);
    } else {
        body += &curves(chart, &plot);
        let column = name_width + 40.0;
        for row in chart.series.chunks((((WIDTH - 20.0) / column) as usize).max(1)) {
            for (x, series) in (0..).map(|place| 20.0 + column * f64::from(place)).zip(row) {
                body += &(stroke(series, &format!("M{x:.1} {:.1}h22", height + 8.0))
                    + &mark(series, x + 11.0, height + 8.0, false));
                body += &text(x + 27.0, height + 12.0, "start", &series.name);
            }
            height += 17.0;
        }
        height += 6.0;
    }
    let width = (right + 56.0 * f64::from(chart.kind == Kind::Bars)).max(WIDTH).max(name_width + 60.0);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" \
         role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"11.5\" fill=\"#222\"><title>{}</title>\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}<rect x=\"{left:.1}\" y=\"{TOP}\" width=\"{:.1}\" \
         height=\"{:.1}\" fill=\"none\" stroke=\"#888\"/></svg>\n",
        xml(&format!("{}: {} {}", chart.title, chart.y.label, chart.x.label)),
        right - left,
        bottom - TOP,
    )
}

fn bars(chart: &Chart, plot: &Plot) -> String {
    let (mut body, one) = (String::new(), plot.x(1.0));
    for (y, series) in (0..).map(|place| TOP + 3.0 + BAR_PITCH * (f64::from(place) + 0.5)).zip(&chart.series) {
        body += &text(plot.left - 6.0, y + 4.0, "end", &series.name);
        body += &text(
            plot.right + 6.0,
            y + 4.0,
            "start",
            &series.points.first().map_or("–".into(), |point| rounded(point.x)),
        );
        for point in &series.points {
            body += &format!(
                r#"<path d="M{one:.1} {y:.1}H{:.1}" stroke="{}" stroke-width="13" stroke-opacity="0.7"/>"#,
                plot.x(point.x),
                colour(series)
            );
            if let Some((low, high)) = point.interval.map(|(low, high)| (plot.x(low), plot.x(high))) {
                body += &format!(
                    r##"<path d="M{low:.1} {:.1}v8m0-4H{high:.1}m0-4v8" fill="none" stroke="#000"/>"##,
                    y - 4.0
                );
            }
        }
    }
    body + &line((one, TOP), (one, plot.bottom), "#444")
}

fn curves(chart: &Chart, plot: &Plot) -> String {
    let mut body = String::new();
    for (value, label) in &plot.y.ticks {
        let y = plot.y(*value);
        body += &(line((plot.left, y), (plot.right, y), "#e6e6e6") + &text(plot.left - 6.0, y + 4.0, "end", label));
    }
    body += &format!(
        r#"<g transform="rotate(-90)">{}</g>"#,
        text(-(TOP + plot.bottom) / 2.0, 16.0, "middle", &chart.y.label)
    );
    for series in &chart.series {
        let points: Vec<_> =
            series.points.iter().map(|point| (plot.x(point.x), plot.y(point.y), point.is_hollow)).collect();
        let Some(&(first_x, first_y, _)) = points.first() else { continue };
        let is_steps = chart.kind == Kind::Steps;
        let outline: String = points
            .iter()
            .map(|(x, y, _)| if is_steps { format!("H{x:.1}V{y:.1}") } else { format!("L{x:.1} {y:.1}") })
            .collect();
        body += &stroke(series, &format!("M{first_x:.1} {:.1}{outline}", if is_steps { plot.y(0.0) } else { first_y }));
        let marked = &points[if is_steps { points.len() - 1 } else { 0 }..];
        body.extend(marked.iter().map(|&(x, y, is_hollow)| mark(series, x, y, is_hollow)));
        body += "\n";
    }
    body
}
