//! A router's answer, including the settings and figures that are derived from its paths.
//!
//! Begin with `Solution`, in this file. `write` turns a solution into JSON. The other files define
//! the parts of a solution, and contain the code that derives those parts from the paths.
//!
//! This folder may import from `devices`, `instance`, and the folders that `problem` imports from.

pub(super) mod achieved;
pub(super) mod arrivals;
mod changes;
mod failure;
pub(super) mod idle;
pub(super) mod meetings;
mod routes;
pub(super) mod routing;
pub(super) mod settings;
pub(super) mod shared;
mod stats;
pub(super) mod stray;
mod unit;
mod write;

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::Serialize;

pub use self::achieved::{Achieved, AchievedSize};
pub use self::arrivals::Arrival;
pub use self::changes::Changes;
pub use self::failure::Failure;
pub use self::routes::{ChosenPort, Drain, MissingNet, Partial, PlacedSplitter, RoutedNet};
pub use self::settings::{CouplerSetting, CouplerState};
pub use self::stats::{StageStats, Stats};
pub use self::unit::Unit;
use super::heat::Drive;
use super::ids::PathId;
use super::shifters::PhaseSetting;
use super::types::FORMAT_VERSION;
use crate::mesh::ArcName;
use crate::support::error::Error;
use crate::support::input::keywords;

/// The answer to one problem.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Solution {
    version: u32,
    /// The problem's name.
    pub name: String,
    /// Whether the problem was routed, proved impossible, or neither.
    pub status: Status,
    /// Why the status is not `routed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The router's failure, if the status is `unknown` because of a failure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// The limit that was reached, if any. It either made the status `unknown`, or cut short the
    /// search for a better routing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// The physical unit of the solution's lengths. It is present only if the chip is a layout and
    /// the problem's ruler is not a count of waveguides.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<Unit>,
    /// If the status is `routed`, the total length of the waveguides that the nets use.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire_length: Option<u64>,
    /// A proved lower bound on the wire length of a routed problem. If it equals `wire_length`, no
    /// routing has less wire.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire_bound: Option<u64>,
    /// The sum of the losses of all paths, in decibels. It is present only for a routed problem
    /// that has measured losses or minimises loss.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_db: Option<f64>,
    /// A proved lower bound on the loss. It is present only for a routed problem that minimises
    /// loss. If it equals `loss_db`, no routing has less loss.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_bound_db: Option<f64>,
    /// The number of couplers that nets pass twice. It is present only for a routed problem that
    /// minimises leakage.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shared_couplers: Option<u64>,
    /// A proved lower bound on the number of shared couplers. If it equals `shared_couplers`, no
    /// routing shares fewer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shared_bound: Option<u64>,
    /// Whether the routing is proved optimal for the device sizes in `achieved`. This can be `true`
    /// only if a tolerance allows other sizes too. `wire_bound` and `loss_bound_db` hold for all
    /// the allowed sizes, so they may still be lower than this routing's wire length and loss.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub least_for_sizes: bool,
    /// If the status is `infeasible`, a set of nets that cannot be routed together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Conflict>,
    /// The waveguides of the bottleneck that makes the problem `infeasible`, if there is one. Each
    /// is named by one of its arcs.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bottleneck: Vec<ArcName>,
    /// The paths of every net when the status is `routed`. With any other status, the list is
    /// empty.
    pub nets: Vec<RoutedNet>,
    /// How to program each coupler that a net or a drain uses, and with
    /// [`set_idle`](crate::Problem::set_idle) each idle coupler too. The list is empty unless the
    /// status is `routed`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub couplers: Vec<CouplerSetting>,
    /// How to program the shifters on the waveguides. It is present if the status is `routed` and
    /// the problem depends on phases. A shifter that is not listed has the phase 0. The phases of
    /// the couplers' heaters are in [`CouplerSetting::heaters`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phases: Option<Vec<PhaseSetting>>,
    /// The nets whose phases could not be set. It is present if the status is `routed` and the
    /// problem depends on phases.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unset_phases: Option<Vec<String>>,
    /// How hard to drive each shifter. It is present if the status is `routed` and the problem has
    /// [`heat`](crate::Problem::heat). A shifter that is not listed gets no drive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drive: Option<Vec<Drive>>,
    /// If the status is `routed`, the coupler of each splitter.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub splitters: Vec<PlacedSplitter>,
    /// If the status is `routed`, the paths that lead the splitters' spare light away.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drains: Vec<Drain>,
    /// If the status is `routed`, the port that the router chose for each pin that was given as
    /// `any`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ports: Vec<ChosenPort>,
    /// The size of each device as routed. The list is empty unless the status is `routed`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub achieved: Vec<Achieved>,
    /// Warnings about things that are legal, but may spoil the result on the chip.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The light that reaches each sink. The list is filled only for a routed problem that has a
    /// `coupler_pass`, has `losses`, or is on a layout.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub arrivals: Vec<Arrival>,
    /// How the routing differs from the earlier routing that the user asked to keep. It is present
    /// only if the status is `routed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Changes>,
    /// If the status is `unknown`, the best partial routing that was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<Partial>,
    /// The figures that the strategy reports about its own search, by name. lmroute does not check
    /// them. A study stores each figure as a column.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub figures: BTreeMap<String, f64>,
    /// What the search cost.
    pub stats: Stats,
    /// What each stage cost, if [`Options::count_stages`](crate::Options::count_stages) is set. The
    /// stages' pushes add up to the pushes in `stats`. [`Self::to_json`] writes this list as
    /// `stats.stages`.
    #[serde(skip)]
    pub stages: Vec<StageStats>,
    /// The connection that the refutation is about. This connection is impossible even if the other
    /// nets occupy nothing but their pins.
    #[serde(skip)]
    pub(crate) culprit: Option<PathId>,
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

/// A kind of limit that can cut a search short.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Limit {
    /// Wall-clock time.
    Time,
    /// The number of search nodes.
    Pushes,
    /// The memory used by search nodes.
    Memory,
}

/// Nets that cannot be routed together, even on a chip that holds nothing else.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Conflict {
    /// The names of the nets.
    pub nets: Vec<String>,
    /// Whether the conflict is proved minimal: if any one net is deleted, the remaining nets can be
    /// routed. If this is `false`, the solution's `reason` explains why.
    pub minimal: bool,
}

impl Solution {
    /// A solution with this `status` and nothing else.
    pub(crate) fn new(name: &str, status: Status) -> Self {
        Self {
            version: FORMAT_VERSION,
            name: name.into(),
            status,
            reason: None,
            failure: None,
            limit: None,
            unit: None,
            wire_length: None,
            phases: None,
            unset_phases: None,
            drive: None,
            shared_couplers: None,
            shared_bound: None,
            nets: Vec::new(),
            couplers: Vec::new(),
            arrivals: Vec::new(),
            partial: None,
            wire_bound: None,
            loss_db: None,
            loss_bound_db: None,
            least_for_sizes: false,
            changes: None,
            culprit: None,
            conflict: None,
            bottleneck: Vec::new(),
            splitters: Vec::new(),
            drains: Vec::new(),
            ports: Vec::new(),
            achieved: Vec::new(),
            warnings: Vec::new(),
            figures: BTreeMap::new(),
            stats: Stats::default(),
            stages: Vec::new(),
        }
    }

    /// The answer to a problem that could not be read.
    pub fn invalid(name: &str, error: &Error) -> Self {
        Self {
            reason: Some(error.to_string()),
            ..Self::new(name, Status::Invalid)
        }
    }

    /// The answer to return when your own router has proved that no routing exists.
    pub fn infeasible(reason: impl Into<String>) -> Self {
        Self {
            reason: Some(reason.into()),
            ..Self::new("", Status::Infeasible)
        }
    }

    /// The answer to return when your own router has given up.
    pub fn unknown(reason: impl Into<String>) -> Self {
        Self {
            reason: Some(reason.into()),
            ..Self::new("", Status::Unknown)
        }
    }

    /// The answer that is recorded for a router that went wrong.
    pub(crate) fn failed(failure: Failure, reason: impl Into<String>) -> Self {
        Self {
            failure: Some(failure),
            ..Self::unknown(reason)
        }
    }

    /// The answer that replaces a routing which the verifier rejected.
    pub(crate) fn rejected(violation: &impl Display) -> Self {
        let reason = format!("the verifier rejected the strategy's route: {violation}");
        Self::failed(Failure::Rejected, reason)
    }

    /// The answer that is recorded for a router that crashed.
    pub(crate) fn crashed(why: &impl Display) -> Self {
        Self::failed(Failure::Crashed, format!("the strategy crashed: {why}"))
    }

    /// A copy without the nets, the couplers and the stages, which `to_json` writes separately.
    pub(crate) fn outline(&self) -> Self {
        Self {
            name: self.name.clone(),
            reason: self.reason.clone(),
            conflict: self.conflict.clone(),
            bottleneck: self.bottleneck.clone(),
            nets: Vec::new(),
            couplers: Vec::new(),
            phases: self.phases.clone(),
            unset_phases: self.unset_phases.clone(),
            drive: self.drive.clone(),
            splitters: self.splitters.clone(),
            drains: self.drains.clone(),
            ports: self.ports.clone(),
            achieved: self.achieved.clone(),
            warnings: self.warnings.clone(),
            arrivals: self.arrivals.clone(),
            partial: self.partial.clone(),
            changes: self.changes.clone(),
            figures: self.figures.clone(),
            stages: Vec::new(),
            ..*self
        }
    }
}

const STATUSES: [(&str, Status); 4] = [
    ("routed", Status::Routed),
    ("infeasible", Status::Infeasible),
    ("unknown", Status::Unknown),
    ("invalid", Status::Invalid),
];
const LIMITS: [(&str, Limit); 3] = [
    ("time", Limit::Time),
    ("pushes", Limit::Pushes),
    ("memory", Limit::Memory),
];

keywords!(Status, "status", STATUSES);
keywords!(Limit, "limit", LIMITS);
