//! A report as one page that needs no other file.

use super::document::{ReportDocument, ReportTable, RowGroup, TableRow};
use super::table_parts::{CELL_WIDTH, NAME_WIDTH, NARROW, TablePart, WIDE};
use crate::export::chart::lettering::{lines, text_width};
use crate::export::chart::svg;
use crate::support::text::xml;

const STYLE: &str = "
body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #222; background: #fff; max-width: 980px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 2em; border-bottom: 1px solid #ccc }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1em }
dt { color: #666 } dd { margin: 0; overflow-wrap: anywhere }
nav a { display: inline-block; margin-right: 1.2em; color: #0072b2 }
h1, p, figcaption { overflow-wrap: anywhere }
figure { margin: 1.2em 0; overflow-x: auto } figcaption { font-weight: bold; margin-bottom: .4em }
figure p { font-size: 13px; margin: 0 }
table { border-collapse: collapse; width: 100%; margin-bottom: .6em; font-size: clamp(11px, 1.4vw, 14px); font-variant-numeric: tabular-nums; border-block: 2px solid #222 }
tbody { border-top: 1px solid #999 } tbody tr:hover { background: #f2f6fa }
th, td { padding: 1px .5em; text-align: right } td { white-space: nowrap } th { padding-block: 3px; vertical-align: bottom }
th:first-child, td:first-child { text-align: left } td:first-child, td.long { white-space: normal }
th.span { text-align: center; background: linear-gradient(#999, #999) no-repeat right bottom / calc(100% - 1em) 1px }
td.remark { font-style: italic; color: #555; padding-left: 1.5em }
.narrow { display: none }
@media (max-width: 780px) { .wide { display: none } .narrow { display: block } table { font-size: clamp(11px, 2.6vw, 14px) } }
@media (max-width: 440px) { body { padding: 0 .4em } td { white-space: normal } th, td { padding-inline: .3em } }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(420px, 100%), 1fr)); gap: 0 1.5em }
.charts svg { width: 100%; height: auto }
";

pub(super) fn page(document: &ReportDocument) -> String {
    let ReportDocument {
        title,
        facts,
        sections,
    } = document;
    let title = xml(title);
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
         <title>{title}</title><style>{STYLE}</style></head>\n<body><h1>{title}</h1>\n<dl>"
    );
    page.extend(
        facts
            .iter()
            .map(|(name, fact)| format!("<dt>{name}</dt><dd>{}</dd>", xml(fact))),
    );
    page += "</dl>\n<nav>";
    page.extend(
        sections.iter().zip(1..).map(|(section, number)| {
            format!("<a href=\"#section-{number}\">{}</a> ", section.title)
        }),
    );
    page += "</nav>\n";
    for (section, number) in sections.iter().zip(1..) {
        page += &format!(
            "<h2 id=\"section-{number}\">{}</h2>\n<p>{}</p>\n",
            section.title,
            xml(&section.text)
        );
        page.extend(section.tables.iter().map(table));
        page += "<div class=\"charts\">\n";
        page.extend(section.charts.iter().map(|chart| {
            format!(
                "<figure id=\"{}\">{}</figure>\n",
                chart.id,
                svg::chart(chart)
            )
        }));
        page += "</div>\n";
    }
    page + "</body></html>\n"
}

/// `table` as HTML. If the table is too wide for a narrow window, it is written in two layouts, and
/// the style sheet shows the layout that fits.
fn table(table: &ReportTable) -> String {
    let [wide, narrow] = [WIDE, NARROW].map(|room| TablePart::all(table, room));
    let layout = |parts: &[TablePart<'_>]| String::from_iter(parts.iter().map(part));
    let mut figure = format!(
        "<figure id=\"{}\"><figcaption>{}</figcaption>",
        table.id,
        xml(&table.caption)
    );
    if wide.len() == narrow.len() {
        figure += &layout(&narrow);
    } else {
        figure += &format!("<div class=\"wide\">{}</div>", layout(&wide));
        figure += &format!("<div class=\"narrow\">{}</div>", layout(&narrow));
    }
    if !table.note.is_empty() {
        figure += &format!("<p>{}</p>", xml(&table.note));
    }
    figure + "</figure>\n"
}

fn part(part: &TablePart<'_>) -> String {
    let table = part.table;
    let mut html = String::from("<table><thead>");
    if !table.spans.is_empty() {
        let length = table.span_length();
        html += "<tr><th></th>";
        for span in part.spans().iter().map(|span| breakable(span)) {
            html += &format!("<th class=\"span\" colspan=\"{length}\">{span}</th>");
        }
        html += "</tr>";
    }
    html += "<tr>";
    for column in part.shown() {
        html += &format!("<th>{}</th>", breakable(&table.header[column]));
    }
    html += "</tr></thead>\n";
    for RowGroup { title, rows } in &table.groups {
        html += "<tbody>";
        if !title.is_empty() {
            let (columns, title) = (part.shown().count(), breakable(title));
            html += &format!("<tr><th colspan=\"{columns}\">{title}</th></tr>\n");
        }
        html.extend(
            rows.iter()
                .filter(|it| part.shows(it))
                .map(|it| row(part, it)),
        );
        html += "</tbody>";
    }
    html + "</table>"
}

/// The cells of `row` in `part`. A remark gets a line of its own below them.
fn row(part: &TablePart<'_>, row: &TableRow) -> String {
    let mut html = String::from("<tr>");
    for column in part.shown() {
        let cell = &row.cells[column];
        html += &if row.best.contains(&column) {
            format!("<td><strong>{}</strong></td>", xml(cell))
        } else if column == 0 {
            format!("<td>{}</td>", breakable(cell))
        } else if text_width(cell) > CELL_WIDTH {
            format!("<td class=\"long\">{}</td>", breakable(cell))
        } else {
            format!("<td>{}</td>", xml(cell))
        };
    }
    html += "</tr>\n";
    let (columns, remark) = (part.shown().count(), xml(part.remark(row)));
    if !remark.is_empty() {
        html += &format!("<tr><td class=\"remark\" colspan=\"{columns}\">{remark}</td></tr>\n");
    }
    html
}

/// Escapes `text`, and lets the browser break its long words.
fn breakable(text: &str) -> String {
    let word = |word| {
        let fragments = lines(word, NAME_WIDTH);
        Vec::from_iter(fragments.iter().map(|fragment| xml(fragment))).join("<wbr>")
    };
    Vec::from_iter(text.split(' ').map(word)).join(" ")
}
