//! Reading files as people save them: one decoder and one checked walk serve every format.

mod field;
mod text;
mod value;

pub(crate) use field::{Field, Table, keyword, keywords, quoted, whole_number};
pub(crate) use text::{decode, read_bytes, source_name, to_utf8};
pub(crate) use value::Value;
