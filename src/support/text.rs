//! Formats text and numbers for output. Text from the user is escaped as each output format
//! requires, so that no program mistakes the text for markup or a formula.

use std::borrow::Cow;
use std::ops::RangeInclusive;

/// A CSV cell must be escaped if it starts with one of these characters. The apostrophe is listed
/// because it is the escape character. Each of the other characters can start a spreadsheet
/// formula.
const FORMULA_STARTS: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// Escapes `text` so that a spreadsheet does not read it as a formula. Quoting the cell is left to
/// the CSV writer.
pub(crate) fn csv_cell(text: &str) -> Cow<'_, str> {
    if text.starts_with(FORMULA_STARTS) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Removes the apostrophe that `csv_cell` puts before text that looks like a formula.
pub(crate) fn from_csv_cell(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|text| text.starts_with(FORMULA_STARTS))
        .unwrap_or(cell)
}

/// Formats `rows` as CSV. All rows must have the same number of cells.
pub(crate) fn csv<Row: IntoIterator<Item: AsRef<[u8]>>>(
    rows: impl IntoIterator<Item = Row>,
) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row)
            .expect("rows of one length, written to memory");
    }
    String::from_utf8(writer.into_inner().expect("written to memory")).expect("every cell is text")
}

/// Escapes `text` for SVG and HTML, both in content and in attributes.
pub(crate) fn xml(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", u32::from(c)),
            '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ => escaped.push(if c.is_control() { ' ' } else { c }),
        }
    }
    escaped
}

/// Escapes the control characters in `text`, so that it is safe to print on a terminal.
pub(crate) fn plain(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c.is_control() {
                c.escape_default().to_string()
            } else {
                c.into()
            }
        })
        .collect()
}

/// Wraps `text` into lines of at most `width` characters. A longer word gets a line of its own.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split_whitespace() {
        match lines
            .last_mut()
            .filter(|line| line.chars().count() + word.chars().count() < width)
        {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}

#[derive(Clone, Copy)]
pub(crate) enum Align {
    Left,
    #[cfg_attr(
        not(feature = "cli"),
        expect(dead_code, reason = "only commands print figures so")
    )]
    Right,
}

/// Formats a table with aligned columns, for a terminal.
pub(crate) fn columns<const N: usize>(
    header: [(&str, Align); N],
    rows: impl Iterator<Item = [String; N]>,
) -> String {
    let rows: Vec<_> = [header.map(|(name, _)| name.to_owned())]
        .into_iter()
        .chain(rows)
        .collect();
    let widths: [_; N] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .fold(0, usize::max)
    });
    let mut table = String::new();
    for row in &rows {
        let padded: [_; N] = std::array::from_fn(|column| {
            let (cell, width) = (&row[column], widths[column]);
            match header[column] {
                (_, Align::Left) => format!("{cell:<width$}"),
                (_, Align::Right) => format!("{cell:>width$}"),
            }
        });
        table += padded.join("  ").trim_end();
        table.push('\n');
    }
    table
}

/// The message of a caught panic.
pub(crate) fn panic_message(panic: &dyn std::any::Any) -> &str {
    panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied())
        .unwrap_or("nothing")
}

/// The cure for a number that lies outside `range`.
pub(crate) fn range_cure(range: &RangeInclusive<f64>) -> String {
    format!("write a number from {} to {}", range.start(), range.end())
}

/// Parses a number that lies within `range`. The error is the cure.
pub(crate) fn number_within(range: RangeInclusive<f64>, text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|it| range.contains(it));
    number.ok_or_else(|| range_cure(&range))
}

/// Formats `value` with about three significant digits and no exponent.
pub(crate) fn rounded(value: f64) -> String {
    let decimals = if value == 0.0 {
        0.0
    } else {
        2.0 - (value.abs() * 1.0005).log10().floor()
    };
    format!("{value:.*}", decimals.clamp(0.0, 12.0) as usize)
}

/// Rounds `value` to six decimals, which removes the noise of floating-point arithmetic.
pub(crate) fn tidy(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

/// Formats `number` with commas between the thousands, as in `1,234,567`.
pub(crate) fn thousands(number: u64) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", thousands(number / 1000), number % 1000)
    }
}

/// Formats a time in seconds, milliseconds or microseconds, whichever suits it.
pub(crate) fn duration(seconds: f64) -> String {
    let (scale, unit) = [(1.0, "s"), (1e3, "ms")]
        .into_iter()
        .find(|(scale, _)| seconds * scale >= 0.9995)
        .unwrap_or((1e6, "µs"));
    format!("{} {unit}", rounded(seconds * scale))
}

/// A palette of colours that colour-blind readers can tell apart. It consists of the Okabe–Ito
/// palette without yellow, plus two colours by Paul Tol.
pub(crate) const COLOURS: [&str; 9] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255",
    "#332288",
];
