//! A walk over a [`Value`] in which every error names its field and no key goes unread.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::Value;
use crate::{Error, Result};

/// A value and the path that leads to it.
#[derive(Clone)]
pub(crate) struct Field<'a> {
    pub(crate) value: &'a Value,
    path: String,
}

/// A table whose keys are all known and distinct.
pub(crate) struct Table<'a> {
    entries: &'a [(String, Value)],
    path: String,
}

impl<'a> Field<'a> {
    pub(crate) fn root(value: &'a Value) -> Self {
        Self { value, path: String::new() }
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(&self.path)
    }

    /// Gives an error from elsewhere this field as its place.
    pub(crate) fn place<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(&self.path))
    }

    fn expected(&self, wanted: &str) -> Error {
        let found = match self.value {
            Value::Null => "null".into(),
            Value::Bool(value) => value.to_string(),
            Value::Integer(value) => value.to_string(),
            Value::Float(value) => format!("{value:?}"),
            Value::Text(text) => quoted(text),
            Value::List(_) => "a list".into(),
            Value::Table(_) => "a table".into(),
        };
        self.error(format!("found {found}; write {wanted}"))
    }

    /// A table that may hold only `keys`.
    pub(crate) fn table(&self, keys: &[&str]) -> Result<Table<'a>> {
        let table = self.open_table(keys)?;
        for (key, _) in table.entries {
            self.place(keyword("key", key, keys.iter().map(|&known| (known, ()))))?;
        }
        Ok(table)
    }

    /// A table that may hold more than `keys`, for formats that later releases add to.
    pub(crate) fn open_table(&self, keys: &[&str]) -> Result<Table<'a>> {
        let Value::Table(entries) = self.value else {
            return Err(self.expected(&format!("a table with the keys {}", keys.join(", "))));
        };
        match keys.iter().find(|known| entries.iter().filter(|(key, _)| same_word(key, known)).count() > 1) {
            Some(key) => Err(self.error(format!("the key \"{key}\" stands twice; keep one"))),
            None => Ok(Table { entries, path: self.path.clone() }),
        }
    }

    /// Reads each item of a list.
    pub(crate) fn each<T>(&self, mut read: impl FnMut(Field<'a>) -> Result<T>) -> Result<Vec<T>> {
        let Value::List(items) = self.value else { return Err(self.expected("a list, in [ ]")) };
        items.iter().enumerate().map(|(i, value)| read(Field { value, path: format!("{}[{i}]", self.path) })).collect()
    }

    /// Reads each item of a list, or a lone value as a list of one.
    pub(crate) fn one_or_each<T>(&self, mut read: impl FnMut(Field<'a>) -> Result<T>) -> Result<Vec<T>> {
        if matches!(self.value, Value::List(_)) { self.each(read) } else { Ok(vec![read(self.clone())?]) }
    }

    /// A word, a number or a switch, spelt one way however it was written.
    pub(crate) fn scalar(&self) -> Result<String> {
        match self.value {
            Value::Bool(value) => Ok(value.to_string()),
            Value::Integer(value) => Ok(value.to_string()),
            Value::Float(value) => Ok(value.to_string()),
            Value::Text(text) => {
                Ok(whole_number(text).map_or_else(|| text.trim().to_lowercase(), |number| number.to_string()))
            }
            _ => Err(self.expected("one word or number")),
        }
    }

    pub(crate) fn switch(&self) -> Result<bool> {
        self.scalar()?.parse().map_err(|_| self.expected("true or false"))
    }

    pub(crate) fn text(&self) -> Result<&'a str> {
        match self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text, in quotes")),
        }
    }

    pub(crate) fn parse<T: FromStr<Err = Error>>(&self) -> Result<T> {
        self.place(self.text()?.parse())
    }

    pub(crate) fn integer<T: TryFrom<i128> + Into<i128> + Copy>(&self, range: RangeInclusive<T>) -> Result<T> {
        let (least, most) = ((*range.start()).into(), (*range.end()).into());
        let number = match self.value {
            Value::Integer(number) => Some(*number),
            Value::Float(number) => (number.fract() == 0.0).then_some(*number as i128),
            Value::Text(text) => whole_number(text),
            _ => None,
        };
        number
            .filter(|number| (least..=most).contains(number))
            .and_then(|number| T::try_from(number).ok())
            .ok_or_else(|| self.expected(&format!("a whole number from {least} to {most}")))
    }

    pub(crate) fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let number = match self.value {
            Value::Integer(number) => Some(*number as f64),
            Value::Float(number) => Some(*number),
            Value::Text(text) => text.trim().parse().ok(),
            _ => None,
        };
        number
            .filter(|number| range.contains(number))
            .ok_or_else(|| self.expected(&format!("a number from {} to {}", range.start(), range.end())))
    }
}

impl<'a> Table<'a> {
    /// The field under `key`; null counts as absent.
    pub(crate) fn get(&self, key: &str) -> Option<Field<'a>> {
        let (_, value) = self.entries.iter().find(|(name, value)| same_word(name, key) && *value != Value::Null)?;
        let path = if self.path.is_empty() { key.into() } else { format!("{}.{key}", self.path) };
        Some(Field { value, path })
    }

    pub(crate) fn require(&self, key: &str) -> Result<Field<'a>> {
        self.get(key).ok_or_else(|| Error::new(format!("the key \"{key}\" is missing; add it")).at(&self.path))
    }

    /// Reads the field under `key` if it is there.
    pub(crate) fn optional<T>(&self, key: &str, read: impl FnOnce(Field<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// Reads each item of the list under `key`; an absent list is empty.
    pub(crate) fn each<T>(&self, key: &str, read: impl FnMut(Field<'a>) -> Result<T>) -> Result<Vec<T>> {
        self.get(key).map_or(Ok(Vec::new()), |field| field.each(read))
    }
}

/// Keywords match in any letter case, and `-` stands for `_`.
fn same_word(written: &str, known: &str) -> bool {
    let fold = |byte: u8| if byte == b'-' { b'_' } else { byte.to_ascii_lowercase() };
    written.trim().bytes().map(fold).eq(known.bytes().map(fold))
}

/// The choice that `written` names, or an error that suggests the nearest.
pub(crate) fn keyword<'k, T>(what: &str, written: &str, choices: impl IntoIterator<Item = (&'k str, T)>) -> Result<T> {
    let mut names = Vec::new();
    for (name, choice) in choices {
        if same_word(written, name) {
            return Ok(choice);
        }
        names.push(name);
    }
    let typed: String = written.trim().to_lowercase().chars().take(40).collect();
    let nearest = names.iter().map(|name| (strsim::damerau_levenshtein(&typed, name), name)).min();
    let cure = match nearest {
        Some((distance, name)) if distance <= name.len().div_ceil(3) => format!("did you mean \"{name}\"?"),
        _ => format!("use one of: {}", names.join(", ")),
    };
    Err(Error::new(format!("unknown {what} {}; {cure}", quoted(written))))
}

/// Makes an enum read and print as the words in `$names`, which lists its variants in order.
macro_rules! keywords {
    ($type:ty, $what:literal, $names:ident) => {
        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                $crate::input::keyword($what, text, $names)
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

/// `12` or `12.0`, but not `12.000`, which is twelve thousand in much of the world.
pub(crate) fn whole_number(text: &str) -> Option<i128> {
    let text = text.trim();
    text.strip_suffix(".0").or_else(|| text.strip_suffix(".00")).unwrap_or(text).parse().ok()
}

/// A user's text for a message: escaped, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
