//! Nets in terms of a graph: what every router is given and gives back.

use std::ops::{Index, IndexMut};

use crate::mesh::{ArcId, Graph};
use crate::problem::types::Length;

/// A net's path to each of its sinks.
pub(crate) type Paths = Vec<Vec<ArcId>>;

/// A net whose pins are arcs, or else places that the router has yet to choose arcs for.
#[derive(Debug, Clone)]
pub(crate) struct NetPins<Place = ArcId> {
    pub(crate) name: String,
    pub(crate) source: Place,
    pub(crate) sinks: Vec<SinkPin<Place>>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SinkPin<Place = ArcId> {
    pub(crate) arc: Place,
    pub(crate) length: Option<Length>,
}

/// An end of a path. It indexes a pair of values, the source's first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Source,
    Sink,
}

impl End {
    pub(crate) const BOTH: [Self; 2] = [Self::Source, Self::Sink];

    pub(crate) fn other(self) -> Self {
        if self == Self::Source {
            Self::Sink
        } else {
            Self::Source
        }
    }

    /// Turns a path's arc at this end into the arc on that waveguide which faces into the path, and
    /// back again.
    pub(crate) fn facing_in(self, arc: ArcId) -> ArcId {
        if self == Self::Source {
            arc
        } else {
            arc.opposite()
        }
    }
}

impl<T> Index<End> for [T; 2] {
    type Output = T;

    fn index(&self, end: End) -> &T {
        &self[end as usize]
    }
}

impl<T> IndexMut<End> for [T; 2] {
    fn index_mut(&mut self, end: End) -> &mut T {
        &mut self[end as usize]
    }
}

impl<Place: Copy> NetPins<Place> {
    pub(crate) fn line(name: &str, source: Place, sink: Place, length: Option<Length>) -> Self {
        Self {
            name: name.into(),
            source,
            sinks: vec![SinkPin { arc: sink, length }],
        }
    }

    pub(crate) fn pins(&self) -> impl Iterator<Item = Place> + '_ {
        std::iter::once(self.source).chain(self.sinks.iter().map(|sink| sink.arc))
    }
}

/// The length of the waveguides that the paths of one net use.
pub(crate) fn wire_length(graph: &Graph, paths: &[Vec<ArcId>]) -> u64 {
    if let [path] = paths {
        return graph.path_length(path).into();
    }
    let mut arcs = paths.concat();
    arcs.sort_unstable();
    arcs.dedup();
    graph.path_length(&arcs).into()
}
