//! Writing a table for `pdflatex`. The table adapts to the width of the surrounding text.

use std::ops::Range;

use super::document::{ReportTable, RowGroup};
use super::tex_text::latex;
use crate::support::text::wrapped;

/// A table is broken into pieces of about this many lines, because a `tabular` cannot cross a page.
const LINES_PER_PIECE: usize = 44;
/// A column's heading wraps at this many characters.
const HEADING_WIDTH: usize = 9;
/// A cell's text wraps at this many characters.
const CELL_WIDTH: usize = 25;
/// The number of characters at which a title or remark wraps, so that it fits in one column of a
/// two-column paper.
const LINE_WIDTH: usize = 52;

/// The TeX that typesets box register 2. If the box is wider than the line and `graphicx` is
/// loaded, the box is shrunk to fit.
pub(super) const SET_BOX: &str = "\\ifdim\\wd2>\\linewidth\\ifdefined\\resizebox\
    \\sbox2{\\resizebox{\\linewidth}{!}{\\box2}}\\fi\\fi\\noindent\\box2\\relax";

/// A row of a table, which may take several lines.
#[derive(Clone, Copy)]
enum TableItem<'a> {
    Title(&'a str),
    Cells(&'a [String]),
    Remark(&'a str),
}

impl TableItem<'_> {
    /// The lines for this item in a `tabular` environment. They show the table's first column,
    /// followed by the columns in the range `columns`.
    fn lines(self, columns: &Range<usize>) -> Vec<String> {
        let across = |font: &str, text: &str| {
            let line = |it: &String| {
                format!(
                    "\\multicolumn{{{}}}{{@{{}}l@{{}}}}{{{font} {}}}",
                    1 + columns.len(),
                    latex(it)
                )
            };
            wrapped(text, LINE_WIDTH).iter().map(line).collect()
        };
        match self {
            Self::Title(title) => across("\\bfseries", title),
            // If a table is cut in two, only the first half shows the remarks.
            Self::Remark(_) if columns.start > 1 => Vec::new(),
            Self::Remark(remark) => across("\\quad\\itshape", remark),
            Self::Cells(cells) => stacked(cells, columns, CELL_WIDTH),
        }
    }
}

/// The lines of text for one row. They show the row's first cell, followed by the cells in
/// `columns`. A cell that is longer than `width` characters wraps onto the next line.
fn stacked(cells: &[impl AsRef<str>], columns: &Range<usize>, width: usize) -> Vec<String> {
    let shown = cells[..1].iter().chain(&cells[columns.clone()]);
    let cells = Vec::from_iter(shown.map(|cell| wrapped(cell.as_ref(), width)));
    let line = |number: usize| {
        let parts = cells
            .iter()
            .map(|lines| lines.get(number).map_or(String::new(), |it| latex(it)));
        let indent = if number > 0 && cells[0].len() > number {
            "\\quad "
        } else {
            ""
        };
        indent.to_owned() + &Vec::from_iter(parts).join(" & ")
    };
    (0..cells.iter().map(Vec::len).max().unwrap_or(0))
        .map(line)
        .collect()
}

/// `table` as LaTeX, split into pieces that each fit on a page. If a piece is too wide, TeX splits
/// it again into a left half and a right half.
pub(super) fn pieces(table: &ReportTable) -> Vec<String> {
    let end = table.header.len();
    let piece = |items: &Vec<TableItem<'_>>| {
        let [whole, left, right] = [1..end, 1..table.split, table.split..end]
            .map(|columns| tabular(table, items, &columns));
        format!(
            "\\begingroup\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}%\n\\sbox2{{{whole}}}%\n\
             % Where that is too wide, the same in two parts.\n\\ifdim\\wd2>\\linewidth\n\
             \\sbox2{{{left}}}%\n{SET_BOX}\\par\\medskip\n\\sbox2{{{right}}}%\n\\fi\n\
             {SET_BOX}\\endgroup%\n"
        )
    };
    paginated(table).iter().map(piece).collect()
}

/// Divides the rows of `table` into pieces. A group of rows is split only if it is too long for one
/// piece. Each part of a split group repeats the group's title.
fn paginated(table: &ReportTable) -> Vec<Vec<TableItem<'_>>> {
    let all = 1..table.header.len();
    let height =
        |items: &[TableItem<'_>]| items.iter().map(|it| it.lines(&all).len()).sum::<usize>();
    let mut pieces = vec![Vec::new()];
    for RowGroup { title, rows } in &table.groups {
        let mut rows = rows.iter().peekable();
        while rows.peek().is_some() {
            let mut items = vec![TableItem::Title(title)];
            for row in rows.by_ref() {
                items.extend([TableItem::Cells(&row.cells), TableItem::Remark(&row.remark)]);
                if height(&items) >= LINES_PER_PIECE - 4 {
                    break;
                }
            }
            match pieces.last_mut() {
                Some(last)
                    if last.is_empty() || height(last) + height(&items) < LINES_PER_PIECE =>
                {
                    last.extend(items);
                }
                _ => pieces.push(items),
            }
        }
    }
    pieces
}

/// A `tabular` environment that contains `items`. It shows the table's first column, followed by
/// the columns in the range `columns`.
fn tabular(table: &ReportTable, items: &[TableItem<'_>], columns: &Range<usize>) -> String {
    let ended =
        |lines: Vec<String>| String::from_iter(lines.into_iter().map(|line| line + " \\\\\n"));
    let mut body = String::new();
    for item in items {
        if let TableItem::Title(_) = item {
            body += "\\midrule\n";
        }
        body += &ended(item.lines(columns));
    }
    format!(
        "\\begin{{tabular}}{{@{{}}l{}@{{}}}}\n\\toprule\n{}{body}\\bottomrule\n\\end{{tabular}}",
        "r".repeat(columns.len()),
        ended(stacked(&table.header, columns, HEADING_WIDTH)),
    )
}
