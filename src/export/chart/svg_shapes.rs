//! The SVG elements that charts are made of. All sizes are in pixels, and y grows downwards.

use super::style::Style;
use crate::support::text::xml;

/// The size of the font of labels.
pub(super) const FONT: f64 = 11.5;
/// The distance from one line of a label to the next.
pub(super) const LEADING: f64 = 13.0;

pub(super) fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    format!(
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{}</text>"#,
        xml(content)
    )
}

/// Several lines of text, with the first line at the height `y`.
pub(super) fn paragraph(x: f64, y: f64, anchor: &str, lines: &[String]) -> String {
    let line =
        |(number, line): (usize, &String)| text(x, y + LEADING * number as f64, anchor, line);
    lines.iter().enumerate().map(line).collect()
}

/// Turns `elements` so that their text reads upwards. What they draw at (-y, x) appears at (x, y).
pub(super) fn upwards(elements: &str) -> String {
    format!(r#"<g transform="rotate(-90)">{elements}</g>"#)
}

pub(super) fn line((x0, y0): (f64, f64), (x1, y1): (f64, f64), colour: &str) -> String {
    format!(r#"<path d="M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}" stroke="{colour}"/>"#)
}

/// A bar or a column along `outline`, in a paler shade of the colour of `style`.
pub(super) fn band(style: Style, outline: &str, width: f64) -> String {
    format!(
        r#"<path d="{outline}" stroke="{}" stroke-width="{width:.1}" stroke-opacity="0.55"/>"#,
        style.colour()
    )
}

/// The SVG attributes that draw a line in `style`.
pub(super) fn pen(style: Style) -> String {
    let colour = style.colour();
    let mut pen = format!(r#"fill="none" stroke="{colour}" stroke-width="1.6""#);
    let dashes: Vec<_> = style.dashes().iter().map(f64::to_string).collect();
    if !dashes.is_empty() {
        pen += &format!(r#" stroke-dasharray="{}""#, dashes.join(" "));
    }
    pen
}

pub(super) fn stroke(style: Style, outline: &str) -> String {
    format!(r#"<path d="{outline}" {}/>"#, pen(style))
}

pub(super) fn mark(style: Style, x: f64, y: f64, is_hollow: bool) -> String {
    let shape = style.mark().outline;
    let colour = style.colour();
    let fill = if is_hollow { "#fff" } else { colour };
    format!(
        r#"<path d="{shape}" transform="translate({x:.1} {y:.1})" fill="{fill}" stroke="{colour}" stroke-width="1.2"/>"#
    )
}

/// A small, translucent mark for a scatter plot.
pub(super) fn dot(style: Style, x: f64, y: f64) -> String {
    format!(
        r#"<path d="{}" transform="translate({x:.1} {y:.1})scale(.8)" fill="{}" opacity=".6"/>"#,
        style.mark().outline,
        style.colour()
    )
}
