//! Nets in terms of a graph: what every router is given and gives back.

use super::types::Length;
use crate::mesh::ArcId;

/// A net's path to each of its sinks.
pub(crate) type Paths = Vec<Vec<ArcId>>;

#[derive(Debug, Clone)]
pub(crate) struct NetPins {
    pub(crate) name: String,
    pub(crate) source: ArcId,
    pub(crate) sinks: Vec<SinkPin>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct SinkPin {
    pub(crate) arc: ArcId,
    pub(crate) length: Option<Length>,
}

impl NetPins {
    pub(crate) fn line(name: &str, source: ArcId, sink: ArcId, length: Option<Length>) -> Self {
        Self { name: name.into(), source, sinks: vec![SinkPin { arc: sink, length }] }
    }

    pub(crate) fn pins(&self) -> impl Iterator<Item = ArcId> + '_ {
        std::iter::once(self.source).chain(self.sinks.iter().map(|sink| sink.arc))
    }
}
