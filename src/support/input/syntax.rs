//! Rewrites a parser's error so that the message gives the line number and suggests a fix.

use super::builder::too_many_aliases;
use crate::support::error::Error;

/// The advice for a file that is nested too deeply.
pub(super) const TOO_DEEP: &str = "it is nested far deeper than any valid file; flatten it";

pub(super) fn json_error(text: &str, cause: &serde_json::Error) -> Error {
    let message = cause.to_string();
    let line = cause.line().max(1);
    syntax_error(
        "JSON",
        text,
        without_position(&message),
        line,
        cause.column(),
    )
}

pub(super) fn yaml_error(text: &str, cause: &serde_norway::Error) -> Error {
    let message = cause.to_string();
    if message.starts_with("repetition limit") {
        return too_many_aliases();
    }
    let (line, column) = cause
        .location()
        .map_or((1, 1), |place| (place.line(), place.column()));
    syntax_error("YAML", text, without_position(&message), line, column)
}

pub(super) fn toml_error(text: &str, cause: &toml::de::Error) -> Error {
    let before = cause
        .span()
        .and_then(|span| text.get(..span.start))
        .unwrap_or("");
    let line = 1 + before.matches('\n').count();
    let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
    syntax_error("TOML", text, cause.message(), line, column)
}

/// A parser's `message` without the line and column at its end.
fn without_position(message: &str) -> &str {
    message.split(" at line ").next().unwrap_or(message)
}

/// The error for invalid syntax, with advice on its most likely cause. `what` is the parser's own
/// message.
fn syntax_error(format: &str, text: &str, what: &str, line: usize, column: usize) -> Error {
    let written = text.lines().nth(line - 1).unwrap_or("");
    let is_comment = ["#", "//", "/*"]
        .iter()
        .any(|mark| written.trim_start().starts_with(mark));
    let cure = if what.contains("recurs") {
        TOO_DEEP
    } else if text.contains('\u{a0}') {
        "the file holds non-breaking spaces; replace them with plain ones"
    } else if written.starts_with("```") {
        "remove the Markdown fence"
    } else if format == "JSON" && is_comment {
        "JSON has no comments; remove it"
    } else if format == "JSON" && (written.contains("NaN") || written.contains("Infinity")) {
        "JSON has no NaN or Infinity; write a number, or null"
    } else if format == "YAML" && written.trim_start_matches(' ').starts_with('\t') {
        "indent with spaces, not tabs"
    } else if has_decimal_comma_near(written, column) {
        "write a decimal comma as a point, and check the brackets and straight quotes there"
    } else {
        "check the commas, brackets and straight quotes there"
    };
    let what = what.trim();
    Error::new(format!(
        "not valid {format} at column {column} ({what}); {cure}"
    ))
    .on_line(line)
}

/// Whether `line` has a decimal comma, as in `1,5`, at `column` or shortly before it. A parser
/// reports its error either at the comma or a few digits later.
fn has_decimal_comma_near(line: &str, column: usize) -> bool {
    let near: Vec<_> = line
        .chars()
        .take(column + 1)
        .skip(column.saturating_sub(8))
        .collect();
    near.windows(3)
        .any(|it| it[0].is_ascii_digit() && it[1] == ',' && it[2].is_ascii_digit())
}
