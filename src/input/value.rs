//! One tree for JSON, TOML and YAML. Unlike theirs it keeps repeated keys, so that they can be refused.

use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::error::{Error, Result};

const TOO_DEEP: &str = "it is nested far deeper than any valid file; flatten it";

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Null,
    Bool(bool),
    Integer(i128),
    Float(f64),
    Text(String),
    List(Vec<Value>),
    Table(Vec<(String, Value)>),
}

impl Value {
    pub(crate) fn from_json(text: &str) -> Result<Self> {
        serde_json::from_str(text).map_err(|cause| {
            let full = cause.to_string();
            let what = full.split(" at line ").next().unwrap_or(&full);
            syntax_error("JSON", text, what, cause.column()).on_line(cause.line().max(1))
        })
    }

    pub(crate) fn from_yaml(text: &str) -> Result<Self> {
        refuse_deep_nesting(text)?;
        serde_norway::from_str(text).map_err(|cause| {
            let (line, column) = cause.location().map_or((1, 1), |place| (place.line(), place.column()));
            let full = cause.to_string();
            syntax_error("YAML", text, full.split(" at line ").next().unwrap_or(&full), column).on_line(line)
        })
    }

    pub(crate) fn from_toml(text: &str) -> Result<Self> {
        refuse_deep_nesting(text)?;
        toml::from_str(text).map_err(|cause| {
            let before = cause.span().and_then(|span| text.get(..span.start)).unwrap_or("");
            let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
            syntax_error("TOML", text, cause.message(), column).on_line(1 + before.matches('\n').count())
        })
    }
}

/// The parsers have limits of their own, but meet them only after much work for each bracket. TOML's also counts
/// brackets and dotted keys apart, and both together overflow the stack.
fn refuse_deep_nesting(text: &str) -> Result<()> {
    // For each open bracket, the dots in all the keys that lead to it.
    let (mut open, mut dots) = (Vec::new(), 0);
    for (number, line) in (1..).zip(text.lines()) {
        for byte in line.bytes().chain([b',']) {
            match byte {
                b'.' => dots += 1,
                b'[' | b'{' => open.push(open.last().unwrap_or(&0) + std::mem::take(&mut dots)),
                b']' | b'}' => (_, dots) = (open.pop(), 0),
                b',' => dots = 0,
                _ => {}
            }
            if open.len() > 10_000 || open.len() > 2 && open.last() > Some(&200) {
                return Err(Error::new(TOO_DEEP).on_line(number));
            }
        }
    }
    Ok(())
}

fn syntax_error(format: &str, text: &str, what: &str, column: usize) -> Error {
    let cure = if what.contains("recurs") {
        TOO_DEEP
    } else if text.contains('\u{a0}') {
        "the file holds non-breaking spaces; replace them with plain ones"
    } else {
        "check the commas, brackets and straight quotes there"
    };
    Error::new(format!("not valid {format} at column {column} ({}); {cure}", what.trim()))
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

type Visited<E> = std::result::Result<Value, E>;

impl<'de> Visitor<'de> for ValueVisitor {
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
        Ok(Value::Text(value.into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Visited<A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<std::result::Result<_, _>>().map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Visited<A::Error> {
        std::iter::from_fn(|| entries.next_entry().transpose()).collect::<std::result::Result<_, _>>().map(Value::Table)
    }
}
