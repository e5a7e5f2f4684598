//! A table for `pdflatex` that fits the column it is put in.

use std::ops::Range;

use super::document::{Group, Table};
use super::tex_text::latex;
use crate::support::text::wrapped;

/// A table breaks into pieces of about this many lines, since a `tabular` cannot cross a page.
const LINES_PER_PIECE: usize = 44;
/// In characters. A line across the table must fit a column of a two-column paper.
const HEADING_WIDTH: usize = 9;
const CELL_WIDTH: usize = 25;
const LINE_WIDTH: usize = 52;

/// Sets box 2, shrunk to the line if it is wider and `graphicx` is loaded.
pub(super) const SET_BOX: &str = "\\ifdim\\wd2>\\linewidth\\ifdefined\\resizebox\
    \\sbox2{\\resizebox{\\linewidth}{!}{\\box2}}\\fi\\fi\\noindent\\box2\\relax";

/// A row of a table, which may take several lines.
#[derive(Clone, Copy)]
enum Item<'a> {
    Title(&'a str),
    Cells(&'a [String]),
    Remark(&'a str),
}

impl Item<'_> {
    /// With the first column, and the `others`.
    fn lines(self, others: &Range<usize>) -> Vec<String> {
        let across = |font: &str, text: &str| {
            let line = |it: &String| {
                format!(
                    "\\multicolumn{{{}}}{{@{{}}l@{{}}}}{{{font} {}}}",
                    1 + others.len(),
                    latex(it)
                )
            };
            wrapped(text, LINE_WIDTH).iter().map(line).collect()
        };
        match self {
            Self::Title(title) => across("\\bfseries", title),
            // The second part of a table does not repeat it.
            Self::Remark(_) if others.start > 1 => Vec::new(),
            Self::Remark(remark) => across("\\quad\\itshape", remark),
            Self::Cells(cells) => stacked(cells, others, CELL_WIDTH),
        }
    }
}

/// Cells that are wider than `width` go on in the lines below.
fn stacked(cells: &[impl AsRef<str>], others: &Range<usize>, width: usize) -> Vec<String> {
    let shown = cells[..1].iter().chain(&cells[others.clone()]);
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

pub(super) fn pieces(table: &Table) -> Vec<String> {
    let all = 1..table.header.len();
    let height = |items: &[Item<'_>]| items.iter().map(|it| it.lines(&all).len()).sum::<usize>();
    let mut pieces = vec![Vec::new()];
    for Group { title, rows } in &table.groups {
        let mut rows = rows
            .iter()
            .map(|row| [Item::Cells(&row.cells), Item::Remark(&row.remark)])
            .peekable();
        while rows.peek().is_some() {
            let mut items = vec![Item::Title(title)];
            while let Some(row) =
                rows.next_if(|_| items.len() == 1 || height(&items) < LINES_PER_PIECE - 4)
            {
                items.extend(row);
            }
            match pieces
                .last_mut()
                .filter(|it| it.is_empty() || height(it) + height(&items) < LINES_PER_PIECE)
            {
                Some(piece) => piece.extend(items),
                None => pieces.push(items),
            }
        }
    }
    let piece = |items: &Vec<Item<'_>>| {
        let [whole, left, right] = [all.clone(), 1..table.split, table.split..all.end]
            .map(|it| tabular(table, items, &it));
        format!(
            "\\begingroup\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}%\n\\sbox2{{{whole}}}%\n\
             % Where that is too wide, the same in two parts.\n\\ifdim\\wd2>\\linewidth\n\
             \\sbox2{{{left}}}%\n{SET_BOX}\\par\\medskip\n\\sbox2{{{right}}}%\n\\fi\n{SET_BOX}\\endgroup%\n"
        )
    };
    pieces.iter().map(piece).collect()
}

fn tabular(table: &Table, items: &[Item<'_>], others: &Range<usize>) -> String {
    let ended =
        |lines: Vec<String>| String::from_iter(lines.into_iter().map(|line| line + " \\\\\n"));
    let mut body = String::new();
    for item in items {
        if let Item::Title(_) = item {
            body += "\\midrule\n";
        }
        body += &ended(item.lines(others));
    }
    format!(
        "\\begin{{tabular}}{{@{{}}l{}@{{}}}}\n\\toprule\n{}{body}\\bottomrule\n\\end{{tabular}}",
        "r".repeat(others.len()),
        ended(stacked(&table.header, others, HEADING_WIDTH)),
    )
}
