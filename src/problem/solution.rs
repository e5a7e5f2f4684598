//! What a router answers.

use serde::Serialize;

use super::types::FORMAT_VERSION;
use crate::error::Error;
use crate::input::keywords;
use crate::mesh::{ArcId, ArcName, CouplerName, Graph};

/// The answer to one problem.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Solution {
    version: u32,
    /// The problem's name.
    pub name: String,
    /// The verdict.
    pub status: Status,
    /// Why it is not `routed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The limit that was reached, if any: it made the status `unknown`, or cut short the search for less wire.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// The number of waveguides used, ports aside, when `routed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire_length: Option<u64>,
    /// Every net, when `routed`; else empty.
    pub nets: Vec<RoutedNet>,
    /// How to program each coupler that the nets use, when `routed`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub couplers: Vec<CouplerSetting>,
    /// What reaches each sink, when `routed` and the problem has a `coupler_pass`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub arrivals: Vec<Arrival>,
    /// The best legal routing of some of the nets, when `unknown`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<Partial>,
    /// What the search cost.
    pub stats: Stats,
    /// The net and sink that were proved impossible.
    #[serde(skip)]
    pub(crate) culprit: Option<(usize, usize)>,
}

/// The verdict on a problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Every net has a verified route.
    Routed,
    /// Proved: no legal routing exists.
    Infeasible,
    /// A limit was reached, or an incomplete method gave up.
    Unknown,
    /// The problem could not be read.
    Invalid,
}

/// What can cut a search short.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Limit {
    /// Wall-clock time.
    Time,
    /// The number of search nodes.
    Pushes,
    /// The bytes that search nodes take.
    Memory,
}

/// The paths of one net.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RoutedNet {
    /// The net's name.
    pub name: String,
    /// From the source to each sink, in the order of the sinks.
    pub paths: Vec<Vec<ArcName>>,
}

/// How to program one coupler.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CouplerSetting {
    /// Which one.
    pub coupler: CouplerName,
    /// Its state.
    pub state: CouplerState,
    /// The share of the power that crosses: 0 for bar, 1 for cross.
    pub ratio: f64,
}

/// What a coupler does with its light.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CouplerState {
    /// Keeps it on its side, and so in its cell.
    Bar,
    /// Sends it to the other side.
    Cross,
    /// Splits it.
    Partial,
}

/// The light at one sink, relative to its net's source.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Arrival {
    /// The net's name.
    pub net: String,
    /// The sink.
    pub pin: ArcName,
    /// The couplers passed on the way.
    pub passes: u32,
    /// Their delay in picoseconds, if one is given for a pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// Their loss in decibels, splitting aside, if one is given for a pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_db: Option<f64>,
    /// The share of the source's power that arrives, after loss and splitting.
    pub power: f64,
}

/// A legal routing of some of a problem's nets.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Partial {
    /// The waveguides that `nets` use, ports aside.
    pub wire_length: u64,
    /// The nets that are complete.
    pub nets: Vec<RoutedNet>,
    /// The others.
    pub missing: Vec<MissingNet>,
}

/// A net that a partial routing lacks.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MissingNet {
    /// The net's name.
    pub name: String,
    /// The routed nets that are in its way.
    pub blocked_by: Vec<String>,
}

/// What a search cost. All but `seconds` repeat exactly unless a time limit cut in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// Search nodes queued or, in a depth-first search, entered.
    pub pushes: u64,
    /// Search nodes taken from a queue.
    pub pops: u64,
    /// The most bytes that search nodes and their queue took at once.
    pub peak_arena_bytes: u64,
    /// All work that depends on the pins or lengths; not reading, building the graph or the final check.
    pub seconds: f64,
}

impl RoutedNet {
    pub(crate) fn named(graph: &Graph, name: &str, paths: &[Vec<ArcId>]) -> Self {
        let names = |path: &Vec<ArcId>| path.iter().map(|&arc| graph.name(arc)).collect();
        Self { name: name.into(), paths: paths.iter().map(names).collect() }
    }
}

impl Solution {
    pub(crate) fn new(name: &str, status: Status) -> Self {
        Self {
            version: FORMAT_VERSION,
            name: name.into(),
            status,
            reason: None,
            limit: None,
            wire_length: None,
            nets: Vec::new(),
            couplers: Vec::new(),
            arrivals: Vec::new(),
            partial: None,
            culprit: None,
            stats: Stats::default(),
        }
    }

    /// The answer to a problem that could not be read.
    pub fn invalid(name: &str, error: &Error) -> Self {
        Self { reason: Some(error.to_string()), ..Self::new(name, Status::Invalid) }
    }

    /// A copy without the nets and the couplers.
    pub(super) fn outline(&self) -> Self {
        let (name, reason, arrivals, partial) =
            (self.name.clone(), self.reason.clone(), self.arrivals.clone(), self.partial.clone());
        Self { name, reason, nets: Vec::new(), couplers: Vec::new(), arrivals, partial, ..*self }
    }
}

const STATUSES: [(&str, Status); 4] = [
    ("routed", Status::Routed),
    ("infeasible", Status::Infeasible),
    ("unknown", Status::Unknown),
    ("invalid", Status::Invalid),
];
const LIMITS: [(&str, Limit); 3] = [("time", Limit::Time), ("pushes", Limit::Pushes), ("memory", Limit::Memory)];

const STATES: [(&str, CouplerState); 3] =
    [("bar", CouplerState::Bar), ("cross", CouplerState::Cross), ("partial", CouplerState::Partial)];

keywords!(Status, "status", STATUSES);
keywords!(Limit, "limit", LIMITS);
keywords!(CouplerState, "coupler state", STATES);
