//! The input and output of every router: nets and paths, both expressed as arcs of a graph.

use std::ops::{Index, IndexMut};

use crate::mesh::{ArcId, Graph};
use crate::problem::types::Length;

/// The route of a net: one path for each of its sinks.
pub(crate) type Paths = Vec<Vec<ArcId>>;

/// The pins of a net. `Place` is the type of a pin: either an arc, or an anchor for which the
/// router must still choose an arc.
#[derive(Debug, Clone)]
pub(crate) struct NetPins<Place = ArcId> {
    pub(crate) name: String,
    pub(crate) source: Place,
    pub(crate) sinks: Vec<SinkPin<Place>>,
}

/// A sink of a net, with the allowed lengths for the path to that sink.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SinkPin<Place = ArcId> {
    pub(crate) arc: Place,
    pub(crate) length: Option<Length>,
}

/// One of the two ends of a path. An `End` can be used as an index into a pair of values: the
/// source's value first, and then the sink's.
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

    /// Given the `arc` at this end of a path, returns the arc that points into the path along the
    /// same waveguide. The function is its own inverse.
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
    /// A net with one sink.
    pub(crate) fn line(name: &str, source: Place, sink: Place, length: Option<Length>) -> Self {
        Self {
            name: name.into(),
            source,
            sinks: vec![SinkPin { arc: sink, length }],
        }
    }

    /// Whether the net has just one sink.
    pub(crate) fn is_line(&self) -> bool {
        self.sinks.len() == 1
    }

    /// A copy of the net with the same name and lengths, but with the given `source` and `sinks`.
    pub(crate) fn moved_to<Other>(
        &self,
        source: Other,
        sinks: impl IntoIterator<Item = Other>,
    ) -> NetPins<Other> {
        let moved = |(sink, arc): (&SinkPin<Place>, Other)| SinkPin {
            arc,
            length: sink.length,
        };
        NetPins {
            name: self.name.clone(),
            source,
            sinks: self.sinks.iter().zip(sinks).map(moved).collect(),
        }
    }

    /// The source, and then each sink.
    pub(crate) fn pins(&self) -> impl Iterator<Item = Place> + '_ {
        std::iter::once(self.source).chain(self.sinks.iter().map(|sink| sink.arc))
    }
}

/// The total length of the waveguides in one net's `paths`. A shared waveguide counts only once.
pub(crate) fn wire_length(graph: &Graph, paths: &[Vec<ArcId>]) -> u64 {
    if let [path] = paths {
        return graph.path_length(path).into();
    }
    let mut arcs = paths.concat();
    arcs.sort_unstable();
    arcs.dedup();
    graph.path_length(&arcs).into()
}
