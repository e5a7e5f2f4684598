//! The code that only YAML needs: support for the merge key, and checks for files that are valid
//! YAML but do not mean what their authors intended.

use std::collections::{HashMap, HashSet};

use super::value::Value;
use super::words::quoted;
use crate::support::error::{Error, Result};

const YAML_MERGE: &str = "<<";

/// The strings such as `12,5` in a text, where a comma joins two numbers. Each string is mapped to
/// the number of the first line that contains it.
pub(super) struct CommaNumbers<'a>(HashMap<&'a str, usize>);

impl<'a> CommaNumbers<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let mut found = HashMap::new();
        for (number, line) in (1..).zip(text.lines()) {
            for (comma, _) in line.match_indices(',') {
                let before = line[..comma].trim_end_matches(|c: char| c.is_ascii_digit());
                let (start, end) = (
                    before.len(),
                    comma + 1 + leading_digits(&line[comma + 1..]).len(),
                );
                if start < comma && comma + 1 < end {
                    found.entry(&line[start..end]).or_insert(number);
                }
            }
        }
        Self(found)
    }

    /// Refuses a number that YAML has split in two at a decimal comma. For example, YAML reads
    /// `{a: 0,45}` as two entries: `a: 0`, and the key `45` with no value. In this example, `whole`
    /// is 0 and `key` is `45`.
    pub(super) fn refuse_split(&self, whole: u128, key: &str) -> Result<()> {
        let written = format!("{whole},{}", leading_digits(key));
        let Some(&line) = self.0.get(written.as_str()) else {
            return Ok(());
        };
        let cure = "write a decimal comma as a point, and put a name that has commas in quotes";
        Err(Error::new(format!(
            "within {{ }}, the comma in {} ends the value; {cure}",
            quoted(&written)
        ))
        .on_line(line))
    }
}

fn leading_digits(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_digit).count()]
}

/// Refuses a file that sets the same anchor twice, because the parser may then confuse its anchors.
/// PyYAML refuses such a file too.
pub(super) fn refuse_repeated_anchors(text: &str) -> Result<()> {
    let mut anchors = HashSet::new();
    for (number, line) in (1..).zip(text.lines()) {
        let code = line
            .split(" #")
            .next()
            .filter(|code| !code.starts_with('#'))
            .unwrap_or("");
        for (place, _) in code.match_indices('&') {
            let starts_value = code[..place]
                .trim_end()
                .chars()
                .next_back()
                .is_none_or(|it| ":-[{,".contains(it));
            let name = code[place + 1..]
                .split(|c: char| !c.is_ascii_alphanumeric() && !"_-".contains(c))
                .next();
            let Some(name) = name.filter(|name| starts_value && !name.is_empty()) else {
                continue;
            };
            if !anchors.insert(name) {
                return Err(Error::new(format!(
                    "the anchor {} is set twice; rename one",
                    quoted(name)
                ))
                .on_line(number));
            }
        }
    }
    Ok(())
}

/// Refuses a Jinja template. gdsfactory expands templates before it reads the YAML, but lmroute
/// cannot expand them.
pub(super) fn refuse_template(text: &str) -> Result<()> {
    let is_of_template = |line: &str| {
        // Braces in a comment or after a quote may be plain text.
        let code = line.split(['#', '"', '\'']).next().unwrap_or("");
        code.starts_with("default_settings:") || code.contains("{{") || code.contains("{%")
    };
    let Some(index) = text.lines().position(is_of_template) else {
        return Ok(());
    };
    let message = "it is a template, which only gdsfactory can fill in; save its netlist as JSON \
        with json.dumps(gf.read.cell_from_yaml_template(FILE, name=\"chip\")().get_netlist()), \
        and use that file";
    Err(Error::new(message).on_line(index + 1))
}

/// Applies YAML's merge key `<<` to the `entries` of one table. The table's own keys win over
/// merged keys. Among several merged tables, the earlier one wins.
pub(super) fn merge(entries: &mut Vec<(String, Value)>) -> Result<()> {
    let Some(place) = entries.iter().position(|(key, _)| key == YAML_MERGE) else {
        return Ok(());
    };
    let sources = match entries.remove(place).1 {
        Value::List(tables) => tables,
        table => vec![table],
    };
    let mut known: HashSet<_> = entries.iter().map(|(key, _)| key.clone()).collect();
    if known.contains(YAML_MERGE) {
        return Err(Error::new(
            "the key << stands twice in one table; write <<: [*first, *second]",
        ));
    }
    for source in sources {
        let Value::Table(mut merged) = source else {
            return Err(Error::new(
                "the key << merges only tables; give it the alias of one, or a list of those",
            ));
        };
        merged.retain(|(key, _)| !known.contains(key));
        known.extend(merged.iter().map(|(key, _)| key.clone()));
        entries.append(&mut merged);
    }
    Ok(())
}
