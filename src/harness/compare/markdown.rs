//! The findings as Markdown, for a pull request.

use super::findings::{ChangeVerdict, ComparisonFinding, Findings};

/// The maximum number of findings to list for each verdict. Code hosting sites limit a comment to a
/// few tens of thousands of characters.
const MOST_LISTED: usize = 30;

/// Escapes `text` so that no part of it is rendered as a link, image, formula or @-mention.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '#' | '$' | '!' => {
            format!("\\{c}")
        }
        '@' => "@\u{2060}".into(),
        _ => c.into(),
    };
    let text: String = text.replace("->", "→").chars().map(escape).collect();
    // If the text of a list item begins with `1.`, `1)`, `-` or `+`, Markdown reads it as a nested
    // list.
    match text.find(|c: char| !c.is_ascii_digit()) {
        Some(at) if text[at..].starts_with(['.', ')', '-', '+']) => {
            format!("{}\\{}", &text[..at], &text[at..])
        }
        _ => text,
    }
}

/// A finding as an item of a Markdown list.
fn item(finding: &ComparisonFinding) -> String {
    let mut item = format!("- {}\n", escaped(&finding.text));
    if let Some(stages) = &finding.stages {
        item += &format!("\n  Stages: {}\n", escaped(stages));
    }
    if let Some(command) = &finding.command {
        // The code block is indented rather than fenced, so that the command's text cannot end the
        // block early.
        let command = command.replace(['\n', '\r'], "\n      ");
        item += &format!("\n      {command}\n\n");
    }
    item
}

impl Findings {
    pub(super) fn markdown(&self) -> String {
        let [old, new] = self.sides.each_ref().map(|side| escaped(side));
        let mut page = format!(
            "## lmroute: {}\n\n{}.\n\n- Old: {old}\n- New: {new}\n",
            if self.has_regression() {
                "regressions found"
            } else if self.has_failure() {
                "nothing was solved"
            } else {
                "no regression"
            },
            self.conclusion()
        );
        for (verdict, title) in [
            (ChangeVerdict::Failure, "Failed"),
            (ChangeVerdict::Regression, "Regressions"),
            (ChangeVerdict::Improvement, "Improvements"),
            (ChangeVerdict::Unsure, "Cannot tell"),
            (ChangeVerdict::Note, "Notes"),
        ] {
            let count = self.with_verdict(verdict).count();
            if count > 0 {
                page += &format!("\n### {title}\n\n");
                page.extend(self.with_verdict(verdict).take(MOST_LISTED).map(item));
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
