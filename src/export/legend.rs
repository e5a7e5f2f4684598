//! The title and the legend below a picture of a chip.

use crate::support::text::xml;

/// The maximum number of entries that `cut_short` keeps in one group.
const MOST_ENTRIES: usize = 48;
/// The least width of a legend, in SVG units. It leaves room for two columns.
const LEAST_WIDTH: f64 = 400.0;
/// The distance between two rows, in SVG units.
const ROW_HEIGHT: f64 = 16.0;

/// A swatch and the text that explains it.
pub(super) struct LegendEntry {
    /// An SVG shape, centred on the origin.
    swatch: String,
    text: String,
}

/// A legend whose entries have been positioned. Its top left corner is at the origin.
pub(super) struct Legend {
    pub(super) svg: String,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl LegendEntry {
    pub(super) fn new(swatch: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            swatch: swatch.into(),
            text: text.into(),
        }
    }

    /// An entry that has only text.
    pub(super) fn note(text: impl Into<String>) -> Self {
        Self::new("", text)
    }
}

/// Shortens `entries` to at most `MOST_ENTRIES` entries, and adds a note such as "and 3 more" if
/// any were removed.
pub(super) fn cut_short(mut entries: Vec<LegendEntry>) -> Vec<LegendEntry> {
    if let more @ 1.. = entries.len().saturating_sub(MOST_ENTRIES) {
        entries.truncate(MOST_ENTRIES);
        entries.push(LegendEntry::note(format!("and {more} more")));
    }
    entries
}

/// The approximate width of an entry with the given `text`, including its swatch.
fn entry_width(text: &str) -> f64 {
    let letter_width = |letter: char| if letter.is_ascii() { 5.3 } else { 9.5 };
    44.0 + text.chars().map(letter_width).sum::<f64>()
}

impl Legend {
    /// Lays out the `title`, followed by the `groups`. The legend is at least as wide as the
    /// picture above it. Each group starts a new row, and uses as many columns as fit.
    pub(super) fn new(title: &str, groups: &[Vec<LegendEntry>], picture_width: f64) -> Self {
        let width_of = |entry: &LegendEntry| entry_width(&entry.text);
        let widths = groups.iter().flatten().map(width_of);
        let widest = widths.fold(1.2 * entry_width(title), f64::max);
        let width = picture_width.max(widest + 20.0).max(LEAST_WIDTH);
        let mut rows = format!(
            r#"<text x="14" y="6" font-size="11" font-weight="bold" text-anchor="start">{}</text>"#,
            xml(title)
        );
        let mut y = if title.is_empty() { -10.0 } else { 8.0 };
        for group in groups {
            let column_width = group.iter().map(width_of).fold(1.0, f64::max);
            let columns = (((width - 14.0) / column_width) as usize).max(1);
            for row in group.chunks(columns) {
                y += ROW_HEIGHT;
                for (column, LegendEntry { swatch, text }) in row.iter().enumerate() {
                    let x = 26.0 + column_width * column as f64;
                    let text = format!(
                        r#"<text x="17" y="3.2" font-size="9.5" text-anchor="start">{}</text>"#,
                        xml(text)
                    );
                    rows += &format!("<g transform=\"translate({x:.0} {y})\">{swatch}{text}</g>\n");
                }
            }
        }
        let backdrop = format!(
            r##"<rect y="-6" width="{width:.0}" height="{:.0}" fill="#fff"/>"##,
            y + 24.0
        );
        Self {
            svg: backdrop + &rows,
            width,
            height: y + ROW_HEIGHT,
        }
    }
}
