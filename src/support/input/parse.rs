//! Parses JSON, TOML and YAML into a [`Value`], after checking that the parser can cope with the
//! text.

use std::cell::LazyCell;

use serde::de::DeserializeSeed;

use super::builder::{Keeps, TreeBuilder};
use super::syntax::{TOO_DEEP, json_error, toml_error, yaml_error};
use super::text::count_marks;
use super::value::Value;
use super::yaml::{CommaNumbers, merge, refuse_repeated_anchors, refuse_template};
use crate::support::error::{Error, Result};
use crate::support::memory::READING;

/// The approximate number of bytes that the TOML or YAML parser needs per opening bracket. Both
/// parsers keep their own representation of the whole file in memory.
const OPENING_BYTES: usize = 1000;
/// The approximate number of bytes that the TOML or YAML parser needs per separator, such as a
/// comma or a colon.
const PARTING_BYTES: usize = 300;

impl Value {
    pub(crate) fn from_json(text: &str) -> Result<Self> {
        Self::from_json_keeping(text, |_, _| true)
    }

    /// Parses JSON, and keeps only the entries that `keeps` accepts. The skipped entries must still
    /// be valid JSON, but they use no memory and are quick to parse.
    pub(crate) fn from_json_keeping(text: &str, keeps: Keeps) -> Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(text);
        let builder = TreeBuilder::for_text(text).keeping(keeps);
        let value = builder.root().deserialize(&mut parser);
        value
            .and_then(|value| parser.end().map(|()| value))
            .map_err(|cause| {
                builder
                    .take_refusal()
                    .unwrap_or_else(|| json_error(text, &cause))
            })
    }

    pub(crate) fn from_yaml(text: &str) -> Result<Self> {
        refuse_deep_nesting(text)?;
        refuse_template(text)?;
        ensure_room_to_parse(text)?;
        if text.contains('*') {
            refuse_repeated_anchors(text)?;
        }
        let builder = TreeBuilder::for_text(text);
        let parser = serde_norway::Deserializer::from_str(text);
        let mut value = builder.root().deserialize(parser).map_err(|cause| {
            builder
                .take_refusal()
                .unwrap_or_else(|| yaml_error(text, &cause))
        })?;
        let numbers = LazyCell::new(|| CommaNumbers::of(text));
        value.each_table(&mut |entries| {
            for pair in entries.windows(2) {
                if let [(_, Self::Integer(whole)), (key, Self::Null)] = pair {
                    numbers.refuse_split(whole.unsigned_abs(), key)?;
                }
            }
            merge(entries)
        })?;
        Ok(value)
    }

    pub(crate) fn from_toml(text: &str) -> Result<Self> {
        refuse_deep_nesting(text)?;
        ensure_room_to_parse(text)?;
        let builder = TreeBuilder::for_text(text);
        let value =
            toml::Deserializer::parse(text).and_then(|parser| builder.root().deserialize(parser));
        value.map_err(|cause| {
            builder
                .take_refusal()
                .unwrap_or_else(|| toml_error(text, &cause))
        })
    }
}

/// Refuses text that is nested far too deeply. The parsers have their own limits on depth, but
/// reach those limits only after much work. Also, the TOML parser limits brackets and dotted keys
/// separately, so a mix of brackets and dotted keys can overflow the stack.
fn refuse_deep_nesting(text: &str) -> Result<()> {
    const MOST_BRACKETS: usize = 10_000;
    const MOST_DOTS: usize = 200;
    // `open` has an entry for each open bracket. The entry counts the dots in all the keys that
    // lead to the bracket. For example, the bracket in `a.b.c = [` has 2 dots.
    let mut open = Vec::new();
    let mut dots = 0;
    for (number, line) in (1..).zip(text.lines()) {
        for byte in line.bytes().chain([b',']) {
            match byte {
                b'.' => dots += 1,
                b'[' | b'{' => open.push(open.last().unwrap_or(&0) + std::mem::take(&mut dots)),
                b']' | b'}' => {
                    open.pop();
                    dots = 0;
                }
                b',' => dots = 0,
                _ => {}
            }
            if open.len() > MOST_BRACKETS || open.len() > 2 && open.last() > Some(&MOST_DOTS) {
                return Err(Error::new(TOO_DEEP).on_line(number));
            }
        }
    }
    Ok(())
}

/// Refuses `text` if the TOML or YAML parser would run out of memory on it.
fn ensure_room_to_parse(text: &str) -> Result<()> {
    let openings = count_marks(text.as_bytes(), b"[{");
    let partings = count_marks(text.as_bytes(), b",.:=\n");
    READING.ensure(2 * text.len() + openings * OPENING_BYTES + partings * PARTING_BYTES)
}
