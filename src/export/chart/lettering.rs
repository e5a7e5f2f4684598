//! Estimating the width of text, and wrapping text to a width. Widths are in ems, so they hold at
//! any font size. The estimates suit Helvetica, Arial and TeX's default font.

/// The width of `text`.
pub(crate) fn text_width(text: &str) -> f64 {
    text.chars().map(character_width).sum()
}

/// The greatest width among `texts`, or 0 if there are no texts.
pub(crate) fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>) -> f64 {
    let widths = texts.into_iter().map(|text| text_width(text.as_ref()));
    widths.fold(0.0, f64::max)
}

fn character_width(character: char) -> f64 {
    match character {
        ' ' | '.' | ',' | ':' | ';' | '!' | '\'' | '|' | 'i' | 'j' | 'l' | 'I' => 0.29,
        '(' | ')' | '[' | ']' | '-' | '/' | 'f' | 'r' | 't' => 0.36,
        'm' | 'w' | 'M' | '%' => 0.89,
        'W' | '@' => 1.02,
        'A'..='Z' | '&' => 0.78,
        '+' | '<' | '=' | '>' | '~' | 'µ' => 0.6,
        '\0'..='~' | '–' | '†' | '‡' => 0.56,
        // Accented Latin, Greek and Cyrillic letters.
        '\u{80}'..='\u{52f}' => 0.8,
        _ => 1.05,
    }
}

/// Wraps `text` into lines that are at most `width` wide. A wider word is broken.
pub(crate) fn lines(text: &str, width: f64) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}")) <= width => {
                *line += &format!(" {word}");
            }
            _ => lines.extend(fragments(word, width)),
        }
    }
    lines
}

/// Breaks `word` into fragments that are at most `width` wide. A fragment ends after a punctuation
/// mark where that is possible.
fn fragments(word: &str, width: f64) -> Vec<String> {
    let mut fragments = Vec::<String>::new();
    for syllable in word.split_inclusive(['-', '_', '/', '+', '=', ',']) {
        let units = if text_width(syllable) <= width {
            vec![syllable.to_owned()]
        } else {
            syllable.chars().map(String::from).collect()
        };
        for unit in units {
            match fragments.last_mut() {
                Some(last) if text_width(&format!("{last}{unit}")) <= width => *last += &unit,
                _ => fragments.push(unit),
            }
        }
    }
    fragments
}
