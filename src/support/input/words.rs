//! Parses single words and numbers, in the various forms that people type.

use crate::support::error::{Error, Result};

/// Whether `written` is the keyword `known`. Letter case does not matter, and `-` matches `_`.
pub(super) fn same_word(written: &str, known: &str) -> bool {
    let fold = |byte: u8| {
        if byte == b'-' {
            b'_'
        } else {
            byte.to_ascii_lowercase()
        }
    };
    let written = if written.len() > known.len() {
        written.trim()
    } else {
        written
    };
    written.len() == known.len() && written.bytes().map(fold).eq(known.bytes().map(fold))
}

/// Whether `written` is one of the keywords in `known`.
pub(crate) fn is_one_of<'k>(written: &str, known: impl IntoIterator<Item = &'k str>) -> bool {
    known.into_iter().any(|name| same_word(written, name))
}

/// Whether `name` starts with a letter, and holds only letters, digits, `-` and `_`. Such a name
/// can be part of a flag, a label or a column's heading.
pub(crate) fn is_word(name: &str) -> bool {
    let is_allowed = |c: char| c.is_alphanumeric() || "-_".contains(c);
    name.starts_with(char::is_alphabetic) && name.chars().all(is_allowed)
}

/// Returns the choice whose name is `written`. If there is no such choice, the error suggests the
/// closest name. `what` is the noun for a choice in the error message.
pub(crate) fn keyword<'k, T>(
    what: &str,
    written: &str,
    choices: impl IntoIterator<Item = (&'k str, T), IntoIter: Clone>,
) -> Result<T> {
    let choices = choices.into_iter();
    if let Some((_, choice)) = choices.clone().find(|(name, _)| same_word(written, name)) {
        return Ok(choice);
    }
    let names: Vec<_> = choices.map(|(name, _)| name).collect();
    let typed: String = written.trim().to_lowercase().chars().take(40).collect();
    let nearest = names
        .iter()
        .map(|name| {
            (
                strsim::damerau_levenshtein(&typed, &name.to_lowercase()),
                name,
            )
        })
        .min();
    let cure = match nearest {
        Some((distance, name)) if distance <= name.len().div_ceil(3) => {
            format!("did you mean \"{name}\"?")
        }
        _ => format!("use one of: {}", names.join(", ")),
    };
    Err(Error::new(format!(
        "unknown {what} {}; {cure}",
        quoted(written)
    )))
}

/// Implements `FromStr` and `Display` for an enum. `$names` lists each keyword with its variant, in
/// the order in which the variants are declared.
macro_rules! keywords {
    ($type:ty, $what:literal, $names:ident) => {
        impl std::str::FromStr for $type {
            type Err = $crate::support::error::Error;

            fn from_str(text: &str) -> $crate::support::error::Result<Self> {
                $crate::support::input::keyword($what, text, $names)
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($names[*self as usize].0)
            }
        }
    };
}
pub(crate) use keywords;

/// Implements `Serialize` for a type by using the type's `Display` output.
macro_rules! serialize_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(
                &self,
                serializer: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
    };
}
pub(crate) use serialize_as_text;

/// Parses a whole number such as `12` or `12.0`. It rejects `12.000`, which means twelve thousand
/// in much of the world.
pub(crate) fn whole_number(text: &str) -> Option<i128> {
    let text = text.trim();
    text.strip_suffix(".0")
        .or_else(|| text.strip_suffix(".00"))
        .unwrap_or(text)
        .parse()
        .ok()
}

/// Quotes a user's text for a message. The text is escaped, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
