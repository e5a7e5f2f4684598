//! The parts of a solution that say where the light runs: paths, drains, splitters and ports.

use serde::Serialize;

use crate::mesh::{ArcId, ArcName, CouplerName, Graph};

/// The paths of one net.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RoutedNet {
    /// The net's name.
    pub name: String,
    /// The path from the source to each sink, in the order of the sinks.
    pub paths: Vec<Vec<ArcName>>,
}

/// The coupler that a splitter was placed on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PlacedSplitter {
    /// The splitter's name.
    pub name: String,
    /// The coupler that does the splitting.
    pub coupler: CouplerName,
}

/// The path that carries spare light away from an unused terminal of a splitter.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Drain {
    /// The terminal at which the drain starts, such as `s.out1`.
    pub from: String,
    /// The arcs from the terminal to a port or a dead coupler.
    pub path: Vec<ArcName>,
}

/// The port that the router chose for a pin given as `any`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ChosenPort {
    /// The net's name.
    pub net: String,
    /// The index of the sink that the port is for, from 0. It is `None` if the port is the net's
    /// source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sink: Option<u32>,
    /// The port's name.
    pub port: String,
}

/// A legal routing of some of a problem's nets.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Partial {
    /// The total length of the waveguides that `nets` use.
    pub wire_length: u64,
    /// The nets that are completely routed.
    pub nets: Vec<RoutedNet>,
    /// The nets that are not routed.
    pub missing: Vec<MissingNet>,
}

/// A net that is missing from a partial routing.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MissingNet {
    /// The net's name.
    pub name: String,
    /// The routed nets that are in this net's way.
    pub blocked_by: Vec<String>,
}

impl Drain {
    /// A drain along `path` from the terminal `from`, such as `s.out1`.
    pub fn new(from: impl Into<String>, path: Vec<ArcName>) -> Self {
        Self {
            from: from.into(),
            path,
        }
    }
}

impl RoutedNet {
    /// A net with a path for each of its sinks.
    pub fn new(name: impl Into<String>, paths: Vec<Vec<ArcName>>) -> Self {
        Self {
            name: name.into(),
            paths,
        }
    }

    /// Creates a net from `paths`, converting each arc to its name.
    pub(crate) fn named(graph: &Graph, name: &str, paths: &[Vec<ArcId>]) -> Self {
        let names = |path: &Vec<ArcId>| path.iter().map(|&arc| graph.name(arc)).collect();
        Self {
            name: name.into(),
            paths: paths.iter().map(names).collect(),
        }
    }
}
