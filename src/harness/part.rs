//! The parts of the command `lmroute route`, which `compare` and `profile` time separately.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::support::input::keywords;

/// One part of the work of `lmroute route --json`. The variants are in the order of that work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    /// Reading the file, and parsing its problems.
    Reading,
    /// Building each mesh's graph, and looking up each problem's pins and devices in that graph.
    Graph,
    /// Creating the router's scratch space for the graph.
    Setup,
    /// The work that `stats.seconds` covers.
    Search,
    /// Deriving the settings, the phases and the figures from the paths.
    Settings,
    /// Verifying the routing.
    Check,
    /// Turning the solution into JSON.
    Writing,
}

pub(crate) const PARTS: [(&str, Part); 7] = [
    ("reading", Part::Reading),
    ("graph", Part::Graph),
    ("setup", Part::Setup),
    ("search", Part::Search),
    ("settings", Part::Settings),
    ("check", Part::Check),
    ("writing", Part::Writing),
];

keywords!(Part, "part", PARTS);

impl Part {
    /// What the part does, in words that can follow "time to".
    pub(crate) fn task(self) -> &'static str {
        match self {
            Self::Reading => "read the problem",
            Self::Graph => "build the graph",
            Self::Setup => "set up the router",
            Self::Search => "search",
            Self::Settings => "derive the settings",
            Self::Check => "check the routing",
            Self::Writing => "write the answer",
        }
    }
}

/// The line that `lmroute route --parts --json` prints. Builds of different releases read each
/// other's lines, so a part is named by text, and a reader skips the names that it does not know.
#[derive(Serialize, Deserialize)]
pub(crate) struct PartTimes {
    /// The sum of the parts' times.
    pub(crate) seconds: f64,
    /// The seconds of each part that had any work to do.
    pub(crate) parts: BTreeMap<String, f64>,
}
