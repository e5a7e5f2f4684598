//! Writing a table for `pdflatex`. The table adapts to the width of the surrounding text, and a
//! long table continues on further pages.

use super::document::{ReportTable, RowGroup, TableRow};
use super::table_parts::{GAP, NARROW, TablePart, WIDE, cell_width};
use super::tex_text::{LARGE, SET_BOX, SMALL, latex, latex_lines};

/// The most lines of a table on one page. They leave room for a caption on any common paper size.
const LINES_PER_PAGE: f64 = 47.0;
/// The height of a rule with the space around it, in lines.
const RULE: f64 = 0.6;
/// The number of points that a table needs for each em of its width. The font has 8 points, but a
/// table may shrink a little.
const POINTS_PER_EM: f64 = 6.8;

/// The TeX between two pages of a table. Directly inside a `table` or `table*` float, it ends the
/// float and begins another, because a float cannot cross a page.
const NEXT_PAGE: &str = r"% The table is too long for one page. In a float, it continues in a further float.
\def\lmroutenext{\par\medskip}%
\def\lmroutetry#1{\def\lmroutefloat{#1}\expandafter\ifx\csname @currenvir\endcsname\lmroutefloat
\def\lmroutenext{\end{#1}\begin{#1}[tp]\centering}\fi}%
\ifnum\currentgrouptype=4 \lmroutetry{table}\lmroutetry{table*}\fi\lmroutenext
";

/// As much of a table as fits on one page.
pub(super) struct Page {
    /// The table's caption as plain text, with the page's number if the table has several pages.
    pub(super) caption: String,
    pub(super) tex: String,
}

/// Some TeX that must stay on one page.
#[derive(Clone, Default)]
struct Block {
    tex: String,
    /// The height, in lines of the table.
    height: f64,
}

impl Block {
    /// Lines of a `tabular` environment.
    fn of_lines(lines: Vec<String>) -> Self {
        Self {
            height: lines.len() as f64,
            tex: lines.into_iter().map(|line| line + " \\\\\n").collect(),
        }
    }

    fn rule(tex: &str) -> Self {
        Self {
            tex: format!("{tex}\n"),
            height: RULE,
        }
    }

    fn append(&mut self, other: &Self) {
        self.tex += &other.tex;
        self.height += other.height;
    }
}

/// `table` without its caption, to be included in another document. If the table is too wide for
/// one column of a two-column paper, it is written in two layouts, and TeX picks the layout that
/// fits.
pub(super) fn table(table: &ReportTable) -> String {
    let [wide, narrow] = [WIDE, NARROW].map(|room| layout(table, room));
    let parts = TablePart::all(table, WIDE);
    if parts.len() == TablePart::all(table, NARROW).len() {
        return narrow;
    }
    let needed = POINTS_PER_EM * parts.iter().map(TablePart::width).fold(0.0, f64::max);
    format!(
        "\\ifdim\\linewidth>{needed:.0}pt\n{wide}\\else\n\
         % Where that is too wide, the same in narrower parts.\n{narrow}\\fi\n"
    )
}

/// All pages of `table` for a `room` in ems. If there are several pages, each page says what it is,
/// because the user's caption stands on only one of them.
fn layout(table: &ReportTable, room: f64) -> String {
    let mut pages = pages(table, room);
    if pages.len() > 1 {
        for Page { caption, tex } in &mut pages {
            *tex = format!("{}\\par\\smallskip\n{tex}", small_print(caption));
        }
    }
    let pages = Vec::from_iter(pages.into_iter().map(|page| page.tex));
    // Some document classes leave no space above a table's caption.
    pages.join(NEXT_PAGE) + "\\par\\smallskip\n"
}

/// The pages of `table`, when it is split into parts that are at most `room` ems wide.
pub(super) fn pages(table: &ReportTable, room: f64) -> Vec<Page> {
    let parts = TablePart::all(table, room);
    let mut blocks = Vec::from_iter(parts.iter().flat_map(tabulars));
    let note = Block {
        tex: format!("\\par\\smallskip\n{}", small_print(&table.note)),
        height: RULE + latex_lines(&table.note, room).len() as f64,
    };
    // The note stays with the last rows if they fit on one page.
    match blocks.last_mut() {
        _ if table.note.is_empty() => {}
        Some(last) if last.height + note.height <= LINES_PER_PAGE => last.append(&note),
        _ => blocks.push(note),
    }
    let mut pages = Vec::<Block>::new();
    for block in blocks {
        match pages.last_mut() {
            Some(page) if page.height + 1.0 + block.height <= LINES_PER_PAGE => {
                page.append(&Block::rule("\\par\\smallskip"));
                page.append(&block);
            }
            _ => pages.push(block),
        }
    }
    let count = pages.len();
    let page = |(block, number): (Block, usize)| Page {
        caption: match count {
            1 => table.caption.clone(),
            _ => format!("{} ({number} of {count})", table.caption),
        },
        tex: block.tex,
    };
    pages.into_iter().zip(1..).map(page).collect()
}

/// A paragraph of small text, as wide as the line.
fn small_print(text: &str) -> String {
    format!(
        "\\noindent\\parbox{{\\linewidth}}{{\\normalfont{SMALL}\\raggedright {}\\par}}%\n",
        latex(text)
    )
}

/// `part` as `tabular` environments that each fit on a page. A group of rows is split only if it is
/// too long for one page.
fn tabulars(part: &TablePart<'_>) -> Vec<Block> {
    let head = head(part);
    let room = LINES_PER_PAGE - head.height - RULE;
    let mut bodies = Vec::<Block>::new();
    for stretch in part
        .table
        .groups
        .iter()
        .flat_map(|it| stretches(part, it, room))
    {
        match bodies.last_mut() {
            Some(body) if body.height + stretch.height <= room => body.append(&stretch),
            _ => bodies.push(stretch),
        }
    }
    let tabular = |body: Block| Block {
        tex: format!(
            "\\begingroup{LARGE}\\setlength{{\\tabcolsep}}{{4pt}}\\def\\arraystretch{{1}}%\n\
             \\sbox2{{\\begin{{tabular}}{{@{{}}l{}@{{}}}}\n{}{}\\bottomrule\n\\end{{tabular}}}}%\n\
             {SET_BOX}\\endgroup%\n",
            "r".repeat(part.columns.len()),
            head.tex,
            body.tex,
        ),
        height: head.height + body.height + RULE,
    };
    bodies.into_iter().map(tabular).collect()
}

/// The rows of `group`, in stretches of at most `room` lines. Each stretch repeats the group's
/// title.
fn stretches(part: &TablePart<'_>, group: &RowGroup, room: f64) -> Vec<Block> {
    let mut title = Block::rule("\\midrule");
    title.append(&across(part, "\\bfseries", &group.title));
    let mut stretches = Vec::<Block>::new();
    for row in group.rows.iter().filter(|row| part.shows(row)) {
        let mut lines = cells(part, row);
        lines.append(&across(part, "\\quad\\itshape", part.remark(row)));
        match stretches.last_mut() {
            Some(last) if last.height + lines.height <= room => last.append(&lines),
            _ => {
                let mut first = title.clone();
                first.append(&lines);
                stretches.push(first);
            }
        }
    }
    stretches
}

/// The top rule, the spans and the headings of `part`.
fn head(part: &TablePart<'_>) -> Block {
    let table = part.table;
    let length = table.span_length();
    let mut head = Block::rule("\\toprule");
    let mut spans = vec![Vec::new()];
    let mut rules = String::new();
    for (number, span) in part.spans().iter().enumerate() {
        let first = number * length;
        let widths = &part.widths[first + 1..=first + length];
        let width = widths.iter().map(|width| width + GAP).sum();
        let centred = |line| format!("\\multicolumn{{{length}}}{{c}}{{{line}}}");
        spans.push(latex_lines(span, width).into_iter().map(centred).collect());
        rules += &format!("\\cmidrule(l){{{}-{}}}", first + 2, first + length + 1);
    }
    if !rules.is_empty() {
        let blank = format!("\\multicolumn{{{length}}}{{c}}{{}}");
        head.append(&side_by_side(&spans, &blank));
        head.append(&Block::rule(&rules));
    }
    // The extra room lets two short words share a line.
    let heading = |(column, width): (usize, &f64)| latex_lines(&table.header[column], width + 0.5);
    let headings = Vec::from_iter(part.shown().zip(&part.widths).map(heading));
    head.append(&side_by_side(&headings, ""));
    head
}

/// The lines that show the cells of `row`. A long cell wraps, and a best value is bold.
fn cells(part: &TablePart<'_>, row: &TableRow) -> Block {
    let mut cells = Vec::new();
    for column in part.shown() {
        let mut lines = latex_lines(&row.cells[column], cell_width(column));
        for (number, line) in lines.iter_mut().enumerate() {
            if row.best.contains(&column) {
                *line = format!("{{\\bfseries\\boldmath {line}}}");
            } else if column == 0 && number > 0 {
                line.insert_str(0, "\\enspace ");
            }
        }
        cells.push(lines);
    }
    side_by_side(&cells, "")
}

/// The lines of a row in which each cell has several lines. `blank` fills up the shorter cells,
/// except in the first column.
fn side_by_side(cells: &[Vec<String>], blank: &str) -> Block {
    let line = |number: usize| {
        let mut line = cells[0].get(number).cloned().unwrap_or_default();
        for lines in &cells[1..] {
            line += " & ";
            line += lines.get(number).map_or(blank, String::as_str);
        }
        line
    };
    let count = cells.iter().map(Vec::len).max().unwrap_or(0);
    Block::of_lines((0..count).map(line).collect())
}

/// Lines that show `text` in `font`, across all columns of `part`.
fn across(part: &TablePart<'_>, font: &str, text: &str) -> Block {
    let columns = 1 + part.columns.len();
    let line = |line| format!("\\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{{font} {line}}}");
    // Bold letters are wider than the estimate.
    let width = 0.85 * part.width().max(0.8 * NARROW);
    Block::of_lines(latex_lines(text, width).into_iter().map(line).collect())
}
