//! The style of each strategy. The style is derived from the strategy itself, and not from its
//! place in a list, so that a strategy looks alike in the reports of all studies.

use std::collections::HashMap;

use crate::export::chart::Style;
use crate::support::error::Result;
use crate::support::input::{Field, Value};

/// The strategies that have a style reserved for them. Reordering them would change users' figures.
const RESERVED: [&str; 6] = ["lemar", "greedy", "h-lm", "ds-lm", "staged", "meander"];

/// The labels that a study file gives its strategies, each with the label that the strategy would
/// have by default.
pub(super) struct DefaultLabels(Vec<(String, String)>);

impl DefaultLabels {
    /// Reads the labels in `study_text`. The result is empty if the text cannot be read.
    pub(super) fn read(study_text: &str) -> Self {
        let entries = Value::from_toml(study_text).and_then(|value| {
            let study = Field::root(&value).open_table(&["strategies"])?;
            study.each("strategies", |entry| Ok(both_labels(entry).ok()))
        });
        Self(entries.into_iter().flatten().flatten().collect())
    }

    /// The default label of the strategy that has the given `label`.
    fn of(&self, label: &str) -> String {
        let matches = self.0.iter().filter_map(|(given, default)| {
            let swept = label.strip_prefix(given)?;
            let is_setting = |word: &str| word.contains('=');
            let is_match = swept.is_empty() || swept.strip_prefix(' ')?.split(' ').all(is_setting);
            is_match.then_some((default, swept))
        });
        match matches.min_by_key(|(_, swept)| swept.len()) {
            Some((default, swept)) => format!("{default}{swept}"),
            None => label.into(),
        }
    }

    /// The style that the strategy with the given `label` has, unless another strategy needs that
    /// style's mark and dashes.
    pub(super) fn style(&self, label: &str) -> Style {
        let name = self.of(label).to_lowercase().replace('_', "-");
        match RESERVED.iter().position(|&reserved| reserved == name) {
            Some(number) => Style::new(number),
            None => Style::named(&name),
        }
    }

    /// The styles of a study's strategies, which differ from each other even in greyscale. The
    /// result does not depend on the order of `labels`.
    pub(super) fn styles<'a>(&self, labels: &[&'a str]) -> HashMap<&'a str, Style> {
        let mut styles = Vec::from_iter(labels.iter().map(|&label| (label, self.style(label))));
        styles.sort_by_key(|&(label, _)| (!RESERVED.contains(&label), label));
        Style::tell_apart(styles.iter_mut().map(|(_, style)| style));
        styles.into_iter().collect()
    }
}

/// The label that a study file's `entry` gives its strategy, and the strategy's default label.
/// Fails if the entry has no label, or is an outside program.
fn both_labels(entry: Field<'_>) -> Result<(String, String)> {
    let table = entry.open_table(&["name", "label"])?;
    let mut default = table.require("name")?.scalar()?;
    for (key, field) in entry.entries()? {
        let settings = match key.to_lowercase().as_str() {
            "name" | "label" | "sweep" | "trust" => Vec::new(),
            "set" => field.entries()?.collect(),
            _ => vec![(key, field)],
        };
        for (name, values) in settings {
            let values = values.one_or_each(|value| value.scalar())?;
            default += &format!(" {name}={}", values.join("+"));
        }
    }
    Ok((table.require("label")?.text()?.trim().into(), default))
}
