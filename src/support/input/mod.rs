//! Reading files as people save them: one decoder and one checked walk serve every format.
//!
//! May use: `memory`, and what `support` may use.

mod field;
mod sheet;
mod text;
mod value;
mod words;
mod yaml;

pub(crate) use field::{Field, Table};
pub(crate) use sheet::Sheet;
pub(crate) use text::{decode, decode_sheet, read_bytes, source_name, to_utf8};
pub(crate) use value::Value;
pub(crate) use words::{keyword, keywords, quoted, serialize_as_text, whole_number};
