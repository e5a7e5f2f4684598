//! A problem in the general form, with its devices spelt out and its names not yet looked up.

use std::fmt;

use super::compound::Size;
use crate::mesh::{CouplerName, Pin};
use crate::problem::instance::schematic::{PathId, Terminal};
use crate::problem::types::Length;
use crate::support::error::Error;

/// Where in the problem something is written, such as `nets[2].sinks[0].pin`.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    list: &'static str,
    index: usize,
    key: &'static str,
    item: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) enum End {
    Pin(Pin, Place),
    Terminal(Terminal),
}

pub(crate) struct DraftNet {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) source: End,
    pub(crate) sinks: Vec<(End, Option<Length>)>,
    /// The device that it belongs to.
    pub(crate) device: Option<usize>,
}

pub(crate) struct DraftSplitter {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) at: CouplerName,
    /// The shares of the power that go from `in0` to `out0`, and to `out1`.
    pub(crate) shares: [f64; 2],
}

/// The paths whose lengths are added, and those subtracted.
pub(crate) type Terms = [Vec<PathId>; 2];

/// Sums of a device that all have one size.
pub(crate) struct DraftSize {
    pub(crate) device: usize,
    pub(crate) place: Place,
    pub(crate) size: Size,
    pub(crate) sums: Vec<Terms>,
}

#[derive(Default)]
pub(crate) struct Draft {
    pub(crate) nets: Vec<DraftNet>,
    pub(crate) splitters: Vec<DraftSplitter>,
    pub(crate) sizes: Vec<DraftSize>,
    /// Sums that are no size, each between its device and the length that it must have.
    pub(crate) differences: Vec<(usize, Terms, i32)>,
    /// The phases that are asked for. Those of one path add up.
    pub(crate) phases: Vec<(PathId, f64)>,
}

impl Place {
    pub(crate) fn new(list: &'static str, index: usize) -> Self {
        Self {
            list,
            index,
            key: "",
            item: None,
        }
    }

    pub(crate) fn key(self, key: &'static str) -> Self {
        Self { key, ..self }
    }

    pub(crate) fn item(self, item: usize) -> Self {
        Self {
            item: Some(item),
            ..self
        }
    }

    pub(crate) fn error(self, message: impl AsRef<str>) -> Error {
        Error::new(crate::support::text::plain(message.as_ref())).at(self.to_string())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (list, rest) = self
            .key
            .split_once('.')
            .map_or((self.key, ""), |(list, _)| self.key.split_at(list.len()));
        write!(
            f,
            "{}[{}]{}{list}",
            self.list,
            self.index,
            if list.is_empty() { "" } else { "." }
        )?;
        self.item
            .iter()
            .try_for_each(|item| write!(f, "[{item}]"))?;
        f.write_str(rest)
    }
}
