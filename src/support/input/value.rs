//! A common tree of values for JSON, TOML and YAML. Unlike the parsers' own trees, this tree keeps
//! repeated keys, so that a file with a repeated key can be refused.

use crate::support::error::Result;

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
    /// Calls `visit` with the entries of each table, inner tables first.
    pub(super) fn each_table(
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
