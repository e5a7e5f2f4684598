//! A report as one page that needs no other file.

use super::document::{ReportDocument, ReportTable, RowGroup, TableRow};
use crate::export::chart::svg;
use crate::support::text::xml;

const STYLE: &str = "
body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #222; background: #fff; max-width: 980px; margin: 2em auto; padding: 0 1em }
h2 { margin-top: 2em; border-bottom: 1px solid #ccc }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0 1em }
dt { color: #666 } dd { margin: 0; overflow-wrap: anywhere }
nav a { margin-right: 1.2em; color: #0072b2 }
figure { margin: 1.2em 0; overflow-x: auto } figcaption { font-weight: bold; margin-bottom: .4em }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums; border-block: 2px solid #222 }
tbody { border-top: 1px solid #999 } tbody tr:hover { background: #f2f6fa }
th, td { padding: 1px .6em; text-align: right; white-space: nowrap } th { padding-block: 5px }
th:nth-child(-n+2), td:nth-child(-n+2) { text-align: left }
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

/// `table` as HTML. The titles of its groups and the remarks on its rows get columns of their own.
fn table(table: &ReportTable) -> String {
    let ReportTable {
        id,
        caption,
        header,
        groups,
        ..
    } = table;
    let has_titles = groups.iter().any(|group| !group.title.is_empty());
    let has_remarks = groups
        .iter()
        .flat_map(|group| &group.rows)
        .any(|row| !row.remark.is_empty());
    let row = |tag: &str, title: &str, cells: &mut dyn Iterator<Item = &str>, remark: &str| {
        let cell = |text: &str| format!("<{tag}>{}</{tag}>", xml(text));
        let first = has_titles.then(|| cell(title));
        let last = has_remarks.then(|| cell(remark));
        format!(
            "<tr>{}</tr>\n",
            String::from_iter(first.into_iter().chain(cells.map(cell)).chain(last))
        )
    };
    let mut table = format!("<figure id=\"{id}\"><figcaption>{caption}</figcaption><table><thead>");
    table += &row(
        "th",
        "Benchmark",
        &mut header.iter().map(String::as_str),
        "Otherwise",
    );
    table += "</thead>";
    for RowGroup { title, rows } in groups {
        table += "<tbody>";
        for (place, TableRow { cells, remark }) in rows.iter().enumerate() {
            let title = if place == 0 { title } else { "" };
            table += &row("td", title, &mut cells.iter().map(String::as_str), remark);
        }
        table += "</tbody>";
    }
    table + "</table></figure>\n"
}
