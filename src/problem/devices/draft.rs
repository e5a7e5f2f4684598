//! The draft of a schematic: a problem whose devices have been expanded, but whose pins and
//! couplers have not been looked up on the chip yet.

use std::fmt;

use super::compound::GivenSize;
use crate::mesh::{CouplerName, Pin};
use crate::problem::ids::{PathId, Terminal};
use crate::problem::types::Length;
use crate::support::error::Error;
use crate::support::text::plain;

/// A location in the problem, such as `nets[2].sinks[0].pin`, for use in error messages.
#[derive(Clone, Copy)]
pub(crate) struct KeyPath {
    list: &'static str,
    index: usize,
    /// The keys that follow `list[index]`, such as `sinks.pin`. The string may be empty.
    key: &'static str,
    /// An index into the list that `key` starts with. For `sinks.pin`, it is the index of the sink.
    item: Option<usize>,
}

/// Where a net of the draft starts or ends.
#[derive(Clone, Copy)]
pub(crate) enum DraftEnd {
    /// A pin as the user wrote it, with its location in the problem.
    Pin(Pin, KeyPath),
    /// A terminal of one of a device's splitters.
    Terminal(Terminal),
}

pub(crate) struct DraftNet {
    pub(crate) name: String,
    pub(crate) place: KeyPath,
    pub(crate) source: DraftEnd,
    pub(crate) sinks: Vec<(DraftEnd, Option<Length>)>,
    /// The index of the device that the net belongs to, if any.
    pub(crate) device: Option<usize>,
}

pub(crate) struct DraftSplitter {
    pub(crate) name: String,
    pub(crate) place: KeyPath,
    /// The splitter's coupler, or `CouplerName::ANY` if the router picks it.
    pub(crate) at: CouplerName,
    /// The shares of the power at `in0` that go to `out0` and to `out1`.
    pub(crate) shares: [f64; 2],
}

/// The terms of a sum of path lengths.
#[derive(Clone)]
pub(crate) struct Terms {
    pub(crate) add: Vec<PathId>,
    pub(crate) subtract: Vec<PathId>,
}

/// One size of a device, and the sums of path lengths that must each equal that size.
pub(crate) struct DraftSize {
    pub(crate) device: usize,
    pub(crate) place: KeyPath,
    pub(crate) size: GivenSize,
    pub(crate) sums: Vec<Terms>,
}

/// The difference in length between the two arms of a ring-loaded interferometer. This difference
/// does not count as one of the device's sizes, so solutions do not report it.
pub(crate) struct DraftDifference {
    pub(crate) device: usize,
    pub(crate) terms: Terms,
    pub(crate) length: i32,
}

/// The problem's own nets and splitters, followed by the nets and splitters of each device.
#[derive(Default)]
pub(crate) struct SchematicDraft {
    pub(crate) nets: Vec<DraftNet>,
    pub(crate) splitters: Vec<DraftSplitter>,
    pub(crate) sizes: Vec<DraftSize>,
    pub(crate) differences: Vec<DraftDifference>,
    /// The phases that are asked for, in radians. Several entries for one path add up.
    pub(crate) phases: Vec<(PathId, f64)>,
}

impl Terms {
    /// The total length of `paths`.
    pub(crate) fn total(paths: Vec<PathId>) -> Self {
        Self {
            add: paths,
            subtract: Vec::new(),
        }
    }

    /// How much longer `path` is than `other`.
    pub(crate) fn difference(path: PathId, other: PathId) -> Self {
        Self {
            add: vec![path],
            subtract: vec![other],
        }
    }

    pub(crate) fn paths_mut(&mut self) -> impl Iterator<Item = &mut PathId> {
        self.add.iter_mut().chain(&mut self.subtract)
    }
}

impl KeyPath {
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
        Error::new(plain(message.as_ref())).at(self.to_string())
    }
}

impl fmt::Display for KeyPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{}]", self.list, self.index)?;
        let (first_word, rest) = self
            .key
            .split_at(self.key.find('.').unwrap_or(self.key.len()));
        if !first_word.is_empty() {
            write!(f, ".{first_word}")?;
        }
        if let Some(item) = self.item {
            write!(f, "[{item}]")?;
        }
        f.write_str(rest)
    }
}
