//! One tree for JSON, TOML and YAML. Unlike the parsers' own trees, it keeps repeated keys, so that
//! they can be refused.

use std::borrow::Cow;
use std::cell::{Cell, LazyCell, RefCell};
use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::text::count_marks;
use super::yaml::{CommaNumbers, refuse_repeated_anchors, refuse_template};
use crate::support::error::{Error, Result};
use crate::support::memory::{Gauge, READING};
use crate::support::text::thousands;

/// The advice for a file that is nested too deeply.
const TOO_DEEP: &str = "it is nested far deeper than any valid file; flatten it";
/// The most that the aliases of a YAML file may add to its tree, beyond what a file of its size
/// could hold without aliases.
const MAX_ALIASED: Size = Size {
    values: 1_000_000,
    text_bytes: 100_000_000,
};
/// The TOML parser reports a date or a time as a table with this one key.
const TOML_DATE: &str = "$__toml_private_datetime";
const YAML_MERGE: &str = "<<";
/// The approximate bytes that the TOML and YAML parsers need for each bracket that opens a table or
/// a list. Both hold the whole file in a form of their own.
const OPENING_BYTES: usize = 1000;
/// The approximate bytes that the TOML and YAML parsers need for each mark that separates two
/// values.
const PARTING_BYTES: usize = 300;

/// A JSON, TOML or YAML document, or a value within one.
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
        Self::from_json_keeping(text, |_, _| true)
    }

    /// Parses JSON, and keeps only the entries that `keeps` accepts. The others must be valid JSON
    /// too, but take no memory and little time.
    pub(crate) fn from_json_keeping(text: &str, keeps: Keeps) -> Result<Self> {
        let mut parser = serde_json::Deserializer::from_str(text);
        let builder = Builder::for_text(text).keeping(keeps);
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
        let builder = Builder::for_text(text);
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
        let builder = Builder::for_text(text);
        let value =
            toml::Deserializer::parse(text).and_then(|parser| builder.root().deserialize(parser));
        value.map_err(|cause| {
            builder
                .take_refusal()
                .unwrap_or_else(|| toml_error(text, &cause))
        })
    }

    /// Calls `visit` with the entries of each table, inner tables first.
    fn each_table(
        &mut self,
        visit: &mut impl FnMut(&mut Vec<(String, Self)>) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::List(items) => items.iter_mut().try_for_each(|item| item.each_table(visit)),
            Self::Table(entries) => {
                entries
                    .iter_mut()
                    .try_for_each(|(_, value)| value.each_table(visit))?;
                visit(entries)
            }
            _ => Ok(()),
        }
    }
}

/// Applies YAML's merge key `<<` to the `entries` of one table. The table's own keys win over
/// merged keys. Among several merged tables, the earlier one wins.
fn merge(entries: &mut Vec<(String, Value)>) -> Result<()> {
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

fn too_many_aliases() -> Error {
    let values = thousands(MAX_ALIASED.values as u64);
    let megabytes = MAX_ALIASED.text_bytes / 1_000_000;
    let limit = format!(
        "{values} values, {megabytes} MB of text, or 100 aliases for each value that is written"
    );
    Error::new(format!(
        "its aliases spell out to more than the limit of {limit}; use fewer"
    ))
}

/// Refuses text that is nested far too deeply. The parsers have limits of their own, but reach them
/// only after much work. The TOML parser also counts brackets and dotted keys separately, and the
/// two together can overflow the stack.
fn refuse_deep_nesting(text: &str) -> Result<()> {
    const MOST_BRACKETS: usize = 10_000;
    const MOST_DOTS: usize = 200;
    // For each open bracket, the number of dots in all the keys that lead to it.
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

fn json_error(text: &str, cause: &serde_json::Error) -> Error {
    let message = cause.to_string();
    let line = cause.line().max(1);
    syntax_error(
        "JSON",
        text,
        without_position(&message),
        line,
        cause.column(),
    )
}

fn yaml_error(text: &str, cause: &serde_norway::Error) -> Error {
    let message = cause.to_string();
    if message.starts_with("repetition limit") {
        return too_many_aliases();
    }
    let (line, column) = cause
        .location()
        .map_or((1, 1), |place| (place.line(), place.column()));
    syntax_error("YAML", text, without_position(&message), line, column)
}

fn toml_error(text: &str, cause: &toml::de::Error) -> Error {
    let before = cause
        .span()
        .and_then(|span| text.get(..span.start))
        .unwrap_or("");
    let line = 1 + before.matches('\n').count();
    let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
    syntax_error("TOML", text, cause.message(), line, column)
}

/// A parser's `message` without the line and column at its end.
fn without_position(message: &str) -> &str {
    message.split(" at line ").next().unwrap_or(message)
}

/// The error for invalid syntax, with advice on its most likely cause. `what` is the parser's own
/// message.
fn syntax_error(format: &str, text: &str, what: &str, line: usize, column: usize) -> Error {
    let written = text.lines().nth(line - 1).unwrap_or("");
    let is_comment = ["#", "//", "/*"]
        .iter()
        .any(|mark| written.trim_start().starts_with(mark));
    let cure = if what.contains("recurs") {
        TOO_DEEP
    } else if text.contains('\u{a0}') {
        "the file holds non-breaking spaces; replace them with plain ones"
    } else if written.starts_with("```") {
        "remove the Markdown fence"
    } else if format == "JSON" && is_comment {
        "JSON has no comments; remove it"
    } else if format == "JSON" && (written.contains("NaN") || written.contains("Infinity")) {
        "JSON has no NaN or Infinity; write a number, or null"
    } else if format == "YAML" && written.trim_start_matches(' ').starts_with('\t') {
        "indent with spaces, not tabs"
    } else if has_decimal_comma_near(written, column) {
        "write a decimal comma as a point, and check the brackets and straight quotes there"
    } else {
        "check the commas, brackets and straight quotes there"
    };
    let what = what.trim();
    Error::new(format!(
        "not valid {format} at column {column} ({what}); {cure}"
    ))
    .on_line(line)
}

/// Whether `line` has a comma between two digits at `column` or shortly before it. A parser stops
/// at such a comma, or within a few digits after it.
fn has_decimal_comma_near(line: &str, column: usize) -> bool {
    let near: Vec<_> = line
        .chars()
        .take(column + 1)
        .skip(column.saturating_sub(8))
        .collect();
    near.windows(3)
        .any(|it| it[0].is_ascii_digit() && it[1] == ',' && it[2].is_ascii_digit())
}

/// The size of a tree of values.
#[derive(Clone, Copy)]
struct Size {
    values: usize,
    text_bytes: usize,
}

/// Builds a `Value` from a parser's events. It stops the parser if aliases make the tree too large,
/// or if memory runs short.
struct Builder {
    /// How much the tree may still grow.
    left: Cell<Size>,
    memory: RefCell<Gauge>,
    /// The error for which the builder stopped the parser. It is kept here because a parser's own
    /// errors can hold only text.
    refusal: Cell<Option<Error>>,
    keeps: Keeps,
}

/// Decides whether to keep an entry of a table. The arguments are the last three keys that lead to
/// the table, and the entry's own key.
type Keeps = fn([&str; 3], &str) -> bool;

/// Builds one value of the tree. `above` holds the last three keys that lead to the value.
#[derive(Clone, Copy)]
struct Seed<'a> {
    builder: &'a Builder,
    above: [&'a str; 3],
}

/// The key of a table's entry. It borrows from the parsed text where it can.
#[derive(serde::Deserialize)]
#[serde(transparent)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl Builder {
    fn for_text(text: &str) -> Self {
        // Without aliases, each value takes at least one byte of the file, and unescaping cannot
        // double the size of a text.
        let values = MAX_ALIASED.values.saturating_add(text.len());
        let text_bytes = MAX_ALIASED
            .text_bytes
            .saturating_add(text.len().saturating_mul(2));
        Self {
            left: Cell::new(Size { values, text_bytes }),
            memory: READING.gauge().into(),
            refusal: Cell::new(None),
            keeps: |_, _| true,
        }
    }

    /// Makes the builder skip the entries that `keeps` rejects.
    fn keeping(self, keeps: Keeps) -> Self {
        Self { keeps, ..self }
    }

    /// The error for which the builder stopped the parser, if it did.
    fn take_refusal(&self) -> Option<Error> {
        self.refusal.take()
    }

    /// The seed that builds the whole document.
    fn root(&self) -> Seed<'_> {
        Seed {
            builder: self,
            above: [""; 3],
        }
    }

    /// Counts new values and bytes of text towards the limits. Past a limit, it records the refusal
    /// and returns an error that stops the parser.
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
        self.left.set(Size {
            values: left.values - values,
            text_bytes: left.text_bytes - text_bytes,
        });
        let bytes = values * size_of::<(String, Value)>() + text_bytes;
        self.memory.borrow_mut().add(bytes)
    }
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
