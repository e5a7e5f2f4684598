//! Builds a [`Value`] from the events of any serde parser, and enforces limits on the value's size
//! and memory use.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::value::Value;
use crate::support::error::{Error, Result};
use crate::support::memory::{MemoryMeter, READING};
use crate::support::text::thousands;

/// How much a YAML file's aliases may add to its tree of values. The total limit is this allowance
/// plus the size of the largest tree that the file could hold without aliases.
const MAX_ALIASED: TreeSize = TreeSize {
    values: 1_000_000,
    text_bytes: 100_000_000,
};
/// The TOML parser reports a date or a time as a table with this one key.
const TOML_DATE: &str = "$__toml_private_datetime";

/// The size of a tree of values.
#[derive(Clone, Copy)]
struct TreeSize {
    values: usize,
    text_bytes: usize,
}

/// Builds a `Value` from a parser's events. It stops the parser if aliases make the tree too large,
/// or if memory runs short.
pub(super) struct TreeBuilder {
    /// How much the tree may still grow.
    left: Cell<TreeSize>,
    memory: RefCell<MemoryMeter>,
    /// The error that made the builder stop the parser. It is kept here because a parser's own
    /// errors can hold only text.
    refusal: Cell<Option<Error>>,
    keeps: Keeps,
}

/// Decides whether to keep an entry of a table. The first argument holds the last three keys in the
/// path to the table. The second argument is the entry's own key.
pub(super) type Keeps = fn([&str; 3], &str) -> bool;

/// Builds one value of the tree. `above` holds the last three keys in the path to that value.
#[derive(Clone, Copy)]
pub(super) struct Seed<'a> {
    builder: &'a TreeBuilder,
    above: [&'a str; 3],
}

/// The key of a table's entry. It borrows from the parsed text where it can.
#[derive(serde::Deserialize)]
#[serde(transparent)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl TreeBuilder {
    pub(super) fn for_text(text: &str) -> Self {
        // These limits never reject a file that has no aliases. In such a file, each value takes at
        // least one byte, and a decoded string is less than twice as long as its source text.
        let values = MAX_ALIASED.values.saturating_add(text.len());
        let text_bytes = MAX_ALIASED
            .text_bytes
            .saturating_add(text.len().saturating_mul(2));
        Self {
            left: Cell::new(TreeSize { values, text_bytes }),
            memory: READING.meter().into(),
            refusal: Cell::new(None),
            keeps: |_, _| true,
        }
    }

    /// Makes the builder skip the entries that `keeps` rejects.
    pub(super) fn keeping(self, keeps: Keeps) -> Self {
        Self { keeps, ..self }
    }

    /// The error that made the builder stop the parser, if there was one.
    pub(super) fn take_refusal(&self) -> Option<Error> {
        self.refusal.take()
    }

    /// The `Seed` to pass to a parser, to build the whole document.
    pub(super) fn root(&self) -> Seed<'_> {
        Seed {
            builder: self,
            above: [""; 3],
        }
    }

    /// Counts new values and bytes of text towards the limits. If a limit is exceeded, this
    /// function records the reason, and returns an error that stops the parser.
    fn spend<E: de::Error>(&self, values: usize, text_bytes: usize) -> std::result::Result<(), E> {
        self.take(values, text_bytes).map_err(|refusal| {
            self.refusal.set(Some(refusal));
            E::custom("too large")
        })
    }

    fn take(&self, values: usize, text_bytes: usize) -> Result<()> {
        let left = self.left.get();
        if values > left.values || text_bytes > left.text_bytes {
            return Err(too_many_aliases());
        }
        self.left.set(TreeSize {
            values: left.values - values,
            text_bytes: left.text_bytes - text_bytes,
        });
        let bytes = values * size_of::<(String, Value)>() + text_bytes;
        self.memory.borrow_mut().add(bytes)
    }
}

pub(super) fn too_many_aliases() -> Error {
    let values = thousands(MAX_ALIASED.values as u64);
    let megabytes = MAX_ALIASED.text_bytes / 1_000_000;
    let limit = format!(
        "{values} values, {megabytes} MB of text, or 100 aliases for each value that is written"
    );
    Error::new(format!(
        "its aliases spell out to more than the limit of {limit}; use fewer"
    ))
}

type Visited<E> = std::result::Result<Value, E>;

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Visited<D::Error> {
        self.builder.spend(1, 0)?;
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E: de::Error>(self) -> Visited<E> {
        Ok(Value::Null)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Visited<E> {
        Ok(Value::Bool(value))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Visited<E> {
        Ok(Value::Integer(value.into()))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Visited<E> {
        Ok(Value::Integer(value.into()))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Visited<E> {
        Ok(Value::Float(value))
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Visited<E> {
        self.builder.spend(0, value.len())?;
        Ok(Value::Text(value.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parser: A) -> Visited<A::Error> {
        let mut items = Vec::new();
        while let Some(item) = parser.next_element_seed(self)? {
            items.push(item);
        }
        Ok(Value::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut parser: A) -> Visited<A::Error> {
        let mut entries = Vec::new();
        while let Some(Key(key)) = parser.next_key()? {
            if !(self.builder.keeps)(self.above, &key) {
                parser.next_value::<IgnoredAny>()?;
                continue;
            }
            self.builder.spend(0, key.len())?;
            let above = [self.above[1], self.above[2], &key];
            let value = parser.next_value_seed(Seed { above, ..self })?;
            entries.push((key.into_owned(), value));
        }
        Ok(match &entries[..] {
            [(key, date)] if key == TOML_DATE => date.clone(),
            _ => Value::Table(entries),
        })
    }
}
