//! A problem in the general form, with its devices spelt out and its names not yet looked up.

use std::fmt;

use super::compound::Size;
use super::schematic::{PathId, Sum, Terminal};
use super::types::Length;
use crate::error::Error;
use crate::mesh::{CouplerName, Pin};

/// Where in the problem something is written, such as `nets[2].sinks[0].pin`.
#[derive(Clone, Copy)]
pub(super) struct Place {
    list: &'static str,
    index: usize,
    key: &'static str,
    item: Option<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum End {
    Pin(Pin, Place),
    Terminal(Terminal),
}

pub(super) struct DraftNet {
    pub(super) name: String,
    pub(super) place: Place,
    pub(super) source: End,
    pub(super) sinks: Vec<(End, Option<Length>)>,
    /// The device that it belongs to.
    pub(super) device: Option<usize>,
}

pub(super) struct DraftSplitter {
    pub(super) name: String,
    pub(super) place: Place,
    pub(super) at: CouplerName,
    /// The shares of the power that go from `in0` to `out0`, and to `out1`.
    pub(super) shares: [f64; 2],
}

/// The paths whose lengths are added, and those subtracted.
pub(super) type Terms = [Vec<PathId>; 2];

/// Sums of a device that all have one size.
pub(super) struct DraftSize {
    pub(super) device: usize,
    pub(super) place: Place,
    pub(super) size: Size,
    pub(super) sums: Vec<Terms>,
}

#[derive(Default)]
pub(super) struct Draft {
    pub(super) nets: Vec<DraftNet>,
    pub(super) splitters: Vec<DraftSplitter>,
    pub(super) sizes: Vec<DraftSize>,
    /// Sums of a device that are not its size.
    pub(super) relations: Vec<Sum>,
}

impl Place {
    pub(super) fn new(list: &'static str, index: usize) -> Self {
        Self { list, index, key: "", item: None }
    }

    pub(super) fn key(self, key: &'static str) -> Self {
        Self { key, ..self }
    }

    pub(super) fn item(self, item: usize) -> Self {
        Self { item: Some(item), ..self }
    }

    pub(super) fn error(self, message: impl AsRef<str>) -> Error {
        Error::new(crate::text::plain(message.as_ref())).at(self.to_string())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (list, rest) = self.key.split_once('.').map_or((self.key, ""), |(list, _)| self.key.split_at(list.len()));
        write!(f, "{}[{}]{}{list}", self.list, self.index, if list.is_empty() { "" } else { "." })?;
        self.item.iter().try_for_each(|item| write!(f, "[{item}]"))?;
        f.write_str(rest)
    }
}
