//! Reads input files in any common encoding. Each error tells the user what to change.
//!
//! `text.rs` decodes the bytes. `parse.rs` turns JSON, TOML or YAML into a tree of values, which
//! `value.rs` defines. Begin with `field.rs`, which the rest of the crate uses to read that tree.
//! `sheet.rs` reads CSV.
//!
//! This folder may import from `memory`, and the folders that `support` imports from.

mod builder;
mod field;
mod parse;
mod sheet;
mod syntax;
mod text;
mod value;
mod words;
mod yaml;

pub(crate) use field::{Field, Table};
pub(crate) use sheet::Sheet;
pub(crate) use text::{decode, decode_sheet, read_bytes, source_name, to_utf8};
pub(crate) use value::Value;
pub(crate) use words::{
    is_one_of, is_word, keyword, keywords, quoted, serialize_as_text, whole_number,
};
