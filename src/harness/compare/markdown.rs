//! The findings as Markdown, for a pull request.

use super::findings::{Change, Findings, Kind};

/// Of each kind. Sites refuse a comment of more than some tens of thousands of characters.
const MOST_LISTED: usize = 30;

/// No link, picture, formula or mention comes of it.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '#' | '$' | '!' => {
            format!("\\{c}")
        }
        '@' => "@\u{2060}".into(),
        _ => c.into(),
    };
    let text: String = text.replace("->", "→").chars().map(escape).collect();
    // At the start of an item, these would open a list of their own.
    match text.find(|c: char| !c.is_ascii_digit()) {
        Some(at) if text[at..].starts_with(['.', ')', '-', '+']) => {
            format!("{}\\{}", &text[..at], &text[at..])
        }
        _ => text,
    }
}

fn item(change: &Change) -> String {
    let mut item = format!("- {}\n", escaped(&change.text));
    item.extend(
        change
            .stages
            .iter()
            .map(|it| format!("\n  Stages: {}\n", escaped(it))),
    );
    // An indented block, unlike a fenced one, cannot be ended by what it holds.
    item.extend(
        change
            .command
            .iter()
            .map(|it| format!("\n      {}\n\n", it.replace(['\n', '\r'], "\n      "))),
    );
    item
}

impl Findings {
    pub(super) fn markdown(&self) -> String {
        let is_worse = self.of_kind(Kind::Regression).next().is_some();
        let [old, new] = self.sides.each_ref().map(|side| escaped(side));
        let mut page = format!(
            "## lmroute: {}\n\n{}.\n\n- Old: {old}\n- New: {new}\n",
            if is_worse {
                "regressions found"
            } else {
                "no regression"
            },
            self.verdict()
        );
        for (kind, title) in [
            (Kind::Regression, "Regressions"),
            (Kind::Improvement, "Improvements"),
            (Kind::Unsure, "Cannot tell"),
            (Kind::Note, "Notes"),
        ] {
            let count = self.of_kind(kind).count();
            if count > 0 {
                page += &format!("\n### {title}\n\n");
                page.extend(self.of_kind(kind).take(MOST_LISTED).map(item));
            }
            if count > MOST_LISTED {
                page += &format!(
                    "- And {} more, which the command printed.\n",
                    count - MOST_LISTED
                );
            }
        }
        page
    }
}
