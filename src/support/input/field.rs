//! Reads typed data from a [`Value`]. Every error names its field, and unknown keys can be refused.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::value::Value;
use super::words::{keyword, quoted, same_word, whole_number};
use crate::support::error::{Error, Result};

/// A value within a document. Its path, such as `nets[0].source`, is worked out only when an error
/// needs it.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub(crate) value: &'a Value,
    root: &'a Value,
}

/// A field that is a table, and in which no expected key appears twice. Keys are not
/// case-sensitive.
pub(crate) struct Table<'a> {
    entries: &'a [(String, Value)],
    field: Field<'a>,
}

/// The path from `value` down to `wanted`, such as `.nets[0].source`.
fn path_to(wanted: &Value, value: &Value) -> Option<String> {
    match value {
        _ if std::ptr::eq(wanted, value) => Some(String::new()),
        Value::List(items) => items
            .iter()
            .enumerate()
            .find_map(|(i, item)| path_to(wanted, item).map(|rest| format!("[{i}]{rest}"))),
        Value::Table(entries) => entries.iter().find_map(|(key, item)| {
            let rest = path_to(wanted, item)?;
            let is_word =
                key.len() <= 60 && key.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
            let key = if is_word { key.clone() } else { quoted(key) };
            Some(format!(".{key}{rest}"))
        }),
        _ => None,
    }
}

impl<'a> Field<'a> {
    pub(crate) fn root(value: &'a Value) -> Self {
        Self { value, root: value }
    }

    /// Adds the path of this field to `error`.
    fn placed(&self, error: Error) -> Error {
        let path = path_to(self.value, self.root).unwrap_or_default();
        error.at(path.trim_start_matches('.'))
    }

    /// An error about this field.
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        self.placed(Error::new(message))
    }

    /// Adds the path of this field to the error in `result`, if there is one.
    pub(crate) fn place<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.placed(error))
    }

    /// An error that says what this field holds, and that the user should write `wanted` instead.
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
        let is_number = |text: &str| text.trim().replace(',', ".").parse::<f64>().is_ok();
        let hint = match self.value {
            Value::Text(text) if text.contains(',') && is_number(text) => {
                ", with no decimal comma or thousands mark"
            }
            _ => "",
        };
        self.error(format!("found {found}; write {wanted}{hint}"))
    }

    /// Reads this field as a table that may hold only `keys`.
    pub(crate) fn table(&self, keys: &[&str]) -> Result<Table<'a>> {
        let table = self.open_table(keys)?;
        for (key, _) in table.entries {
            self.place(keyword("key", key, keys.iter().map(|&known| (known, ()))))?;
        }
        Ok(table)
    }

    /// Reads this field as a table that may also contain keys not listed in `keys`. Use this for
    /// formats that may gain new keys in later releases.
    pub(crate) fn open_table(&self, keys: &[&str]) -> Result<Table<'a>> {
        let Value::Table(entries) = self.value else {
            return Err(self.expected(&format!("a table with the keys {}", keys.join(", "))));
        };
        let is_repeated = |known: &&&str| {
            let matching = entries.iter().filter(|(key, _)| same_word(key, known));
            matching.count() > 1
        };
        match keys.iter().find(is_repeated) {
            Some(key) => Err(self.error(format!("the key \"{key}\" stands twice; keep one"))),
            None => Ok(Table {
                entries,
                field: *self,
            }),
        }
    }

    /// The entries of a table whose keys are the user's own names. Entries that are null are
    /// skipped.
    pub(crate) fn entries(self) -> Result<impl Iterator<Item = (&'a str, Field<'a>)>> {
        let Value::Table(entries) = self.value else {
            return Err(self.expected("a table, in { }"));
        };
        let present = entries.iter().filter(|(_, value)| *value != Value::Null);
        Ok(present.map(move |(key, value)| (key.as_str(), Field { value, ..self })))
    }

    /// Reads each item of a list.
    pub(crate) fn each<T>(&self, mut read: impl FnMut(Field<'a>) -> Result<T>) -> Result<Vec<T>> {
        let Value::List(items) = self.value else {
            return Err(self.expected("a list, in [ ]"));
        };
        items
            .iter()
            .map(|value| read(Field { value, ..*self }))
            .collect()
    }

    /// Reads each item of a list. A value that is not a list is treated as a list with one item.
    pub(crate) fn one_or_each<T>(
        &self,
        mut read: impl FnMut(Field<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        if matches!(self.value, Value::List(_)) {
            self.each(read)
        } else {
            Ok(vec![read(*self)?])
        }
    }

    /// Reads a word, a number or a boolean as normalised text. Words are trimmed and put in lower
    /// case, and `12.0` becomes `12`.
    pub(crate) fn scalar(&self) -> Result<String> {
        match self.value {
            Value::Bool(value) => Ok(value.to_string()),
            Value::Integer(value) => Ok(value.to_string()),
            Value::Float(value) => Ok(value.to_string()),
            Value::Text(text) => Ok(whole_number(text)
                .map_or_else(|| text.trim().to_lowercase(), |number| number.to_string())),
            _ => Err(self.expected("one word or number")),
        }
    }

    /// Reads a word, a number or a boolean as text. Text is returned exactly as it was written.
    pub(crate) fn as_written(&self) -> Result<String> {
        if let Value::Text(text) = self.value {
            Ok(text.clone())
        } else {
            self.scalar()
        }
    }

    /// Reads `true` or `false`.
    pub(crate) fn switch(&self) -> Result<bool> {
        self.scalar()?
            .parse()
            .map_err(|_| self.expected("true or false"))
    }

    pub(crate) fn text(&self) -> Result<&'a str> {
        match self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("text, in quotes")),
        }
    }

    /// Reads a name that the user chose. It may be written as text or as a whole number.
    pub(crate) fn name(self) -> Result<String> {
        match self.value {
            Value::Integer(number) => Ok(number.to_string()),
            _ => self.text().map(String::from),
        }
    }

    pub(crate) fn parse<T: FromStr<Err = Error>>(&self) -> Result<T> {
        self.place(self.text()?.parse())
    }

    /// Reads a whole number within `range`. It may also be written as text, or as `12.0`.
    pub(crate) fn integer<T: TryFrom<i128> + Into<i128> + Copy>(
        &self,
        range: RangeInclusive<T>,
    ) -> Result<T> {
        let least = (*range.start()).into();
        let most = (*range.end()).into();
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

    /// The number that this field holds, even if it is written as text.
    pub(crate) fn as_number(&self) -> Option<f64> {
        match self.value {
            Value::Integer(number) => Some(*number as f64),
            Value::Float(number) => Some(*number),
            Value::Text(text) => text.trim().parse().ok(),
            _ => None,
        }
    }

    pub(crate) fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        self.as_number()
            .filter(|number| range.contains(number))
            .ok_or_else(|| {
                self.expected(&format!(
                    "a number from {} to {}",
                    range.start(),
                    range.end()
                ))
            })
    }
}

impl<'a> Table<'a> {
    pub(crate) fn field(&self) -> Field<'a> {
        self.field
    }

    /// The field under `key`, or `None` if it is absent or null.
    pub(crate) fn get(&self, key: &str) -> Option<Field<'a>> {
        let (_, value) = self
            .entries
            .iter()
            .find(|(name, value)| same_word(name, key) && *value != Value::Null)?;
        Some(Field {
            value,
            ..self.field
        })
    }

    pub(crate) fn require(&self, key: &str) -> Result<Field<'a>> {
        self.get(key).ok_or_else(|| self.missing(key))
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        self.field.error(message)
    }

    /// The error for a required `key` that this table lacks.
    pub(crate) fn missing(&self, key: &str) -> Error {
        self.field
            .error(format!("the key \"{key}\" is missing; add it"))
    }

    /// Adds the path of this table to the error in `result`, if there is one.
    pub(crate) fn place<T>(&self, result: Result<T>) -> Result<T> {
        self.field.place(result)
    }

    /// Reads the field under `key` if it is there.
    pub(crate) fn optional<T>(
        &self,
        key: &str,
        read: impl FnOnce(Field<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The entries of the table under `key`; an absent table is empty.
    pub(crate) fn entries(
        &self,
        key: &str,
    ) -> Result<impl Iterator<Item = (&'a str, Field<'a>)> + use<'a>> {
        Ok(self.optional(key, Field::entries)?.into_iter().flatten())
    }

    /// Reads each item of the list under `key`; an absent list is empty.
    pub(crate) fn each<T>(
        &self,
        key: &str,
        read: impl FnMut(Field<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.get(key)
            .map_or(Ok(Vec::new()), |field| field.each(read))
    }
}
