//! What a router answers.
//!
//! May use: `devices`, `instance`, `phases`, `read`, `verify`, and what `problem` may use.

pub(super) mod achieved;
pub(super) mod failure;
pub(super) mod routing;
pub(super) mod settings;
pub(super) mod stats;
pub(super) mod stray;
pub(super) mod write;

use std::fmt::Display;

use serde::Serialize;

pub use self::failure::Failure;
pub use self::stats::{StageStats, Stats};
use super::shifters::PhaseSetting;
use super::types::FORMAT_VERSION;
use crate::mesh::{ArcId, ArcName, CouplerName, Graph};
use crate::support::error::Error;
use crate::support::input::keywords;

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
    /// How the router went wrong, if that is why the status is `unknown`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<Failure>,
    /// The limit that was reached, if any: it made the status `unknown`, or cut short the search
    /// for less wire.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
    /// What a length of 1 stands for, on a layout whose problem does not count waveguides.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<Unit>,
    /// The length of all waveguides used, when `routed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire_length: Option<u64>,
    /// Proved, when `routed`: no routing has less wire.
    /// If it equals `wire_length`, that is the least.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wire_bound: Option<u64>,
    /// The sum of the losses of all paths, when `routed` with measured losses or for the least
    /// loss.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_db: Option<f64>,
    /// Proved, when `routed` for the least loss: no routing has less. If it equals `loss_db`, that
    /// is the least.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_bound_db: Option<f64>,
    /// Proved, when `routed`: no routing with the sizes in `achieved` is better. It is set only
    /// where a tolerance leaves a choice of sizes, since the bounds then hold for all of them.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub least_for_sizes: bool,
    /// Nets that cannot go together, when `infeasible`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Conflict>,
    /// An arc of each waveguide of the bottleneck, when one is the reason for `infeasible`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bottleneck: Vec<ArcName>,
    /// Every net, when `routed`; else empty.
    pub nets: Vec<RoutedNet>,
    /// How to program each coupler that the nets and drains use, when `routed`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub couplers: Vec<CouplerSetting>,
    /// How to program the shifters on the waveguides, when `routed` and phases matter. Those that
    /// are not listed have 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub phases: Option<Vec<PhaseSetting>>,
    /// The nets whose phases could not be set, when `routed` and phases matter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unset_phases: Option<Vec<String>>,
    /// Where each splitter went, when `routed`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub splitters: Vec<PlacedSplitter>,
    /// The ways by which spare light leaves, when `routed`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drains: Vec<Drain>,
    /// The ports chosen for the pins `any`, when `routed`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ports: Vec<ChosenPort>,
    /// What each length that a device is given by has come to, when `routed`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub achieved: Vec<Achieved>,
    /// What is legal, and yet may spoil the result on the chip.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// What reaches each sink, when `routed` and the problem has a `coupler_pass` or `losses`, or
    /// is on a layout.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub arrivals: Vec<Arrival>,
    /// What differs from the earlier routing, when `routed` with one to keep.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Changes>,
    /// The best legal routing of some of the nets, when `unknown`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<Partial>,
    /// What the search cost.
    pub stats: Stats,
    /// Where that work went, if [`Options::count_stages`](crate::Options::count_stages) is set. The
    /// pushes add up to those of `stats`. In [`Self::to_json`] this is `stats.stages`.
    #[serde(skip)]
    pub stages: Vec<StageStats>,
    /// The net and sink that were proved impossible among the pins of all.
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
    /// The phases of its arms 0 and 1 in radians, on a chip that has its shifters there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heaters: Option<[f64; 2]>,
}

/// What a length of 1 stands for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unit {
    /// So many micrometres of waveguide.
    LengthUm(f64),
    /// So many picoseconds. Each waveguide between couplers takes in one pass.
    DelayPs(f64),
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
    /// The couplers passed on the way, and the splitter that the net starts at.
    pub passes: u32,
    /// The length of the waveguides on the way in micrometres, on a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_um: Option<f64>,
    /// The delay of the passes and the waveguides in picoseconds, if one is given for a pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The loss of the passes in decibels, splitting aside, if one is given for a pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_db: Option<f64>,
    /// The share of the source's power that arrives, after loss and splitting.
    pub power: f64,
}

/// Nets that cannot go together, even on a chip that holds nothing else.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Conflict {
    /// Their names.
    pub nets: Vec<String>,
    /// Whether it is proved that a problem of just these nets routes once any one of them is
    /// deleted. If not, the solution's `reason` says why.
    pub minimal: bool,
}

/// Where a splitter went.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PlacedSplitter {
    /// The splitter's name.
    pub name: String,
    /// Its coupler.
    pub coupler: CouplerName,
}

/// The way of the light that leaves a splitter on no net.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Drain {
    /// The terminal, such as `s.out1`.
    pub from: String,
    /// From there to a port or a dead coupler.
    pub path: Vec<ArcName>,
}

/// The port that a pin `any` became.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ChosenPort {
    /// The net's name.
    pub net: String,
    /// Which sink, from 0; `None` for the source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sink: Option<u32>,
    /// The port's name.
    pub port: String,
}

/// A round trip, a difference or a step of a device, as routed. Where one value in the problem stands
/// for several of those, the figures are of the first, and `sizes` has all.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Achieved {
    /// The device's name.
    pub device: String,
    /// In waveguides, or in the solution's `unit`.
    pub length: i64,
    /// In micrometres of waveguide, on a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_um: Option<f64>,
    /// In picoseconds, if the delay of a pass is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The free spectral range that goes with that, in gigahertz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fsr_ghz: Option<f64>,
    /// Each ring, stage or step in order, if there are several. Among unequal waveguides they differ.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sizes: Vec<AchievedSize>,
}

/// One of the rings, stages or steps that share a value in the problem, as routed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AchievedSize {
    /// In waveguides, or in the solution's `unit`.
    pub length: i64,
    /// In micrometres of waveguide, on a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_um: Option<f64>,
    /// In picoseconds, if the delay of a pass is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The free spectral range that goes with that delay, in gigahertz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fsr_ghz: Option<f64>,
}

/// How a routing differs from the one that was to be kept. Each net of the problem is `kept`,
/// `moved` or `routed`.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// The nets that stay as they were.
    pub kept: Vec<String>,
    /// Those of the kept nets that were not known by name, and were found by following the light
    /// through the settings. Among them is a new net whose way happens to be open.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub found: Vec<String>,
    /// The nets that were still legal, and had to make room.
    pub moved: Vec<String>,
    /// The nets that are new, or whose routes were no longer legal.
    pub routed: Vec<String>,
    /// The earlier nets that the problem does not have. Their waveguides count as free.
    pub dropped: Vec<String>,
    /// Whether it is proved that no fewer nets can be moved.
    pub fewest: bool,
    /// The couplers that must change, with their new settings.
    pub couplers: Vec<CouplerSetting>,
    /// The same for the shifters on the waveguides in use. One may have to go back to 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub phases: Vec<PhaseSetting>,
}

/// A legal routing of some of a problem's nets.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Partial {
    /// The length of the waveguides that `nets` use.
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

impl Drain {
    /// The way of the spare light from a terminal such as `s.out1`.
    pub fn new(from: impl Into<String>, path: Vec<ArcName>) -> Self {
        Self {
            from: from.into(),
            path,
        }
    }
}

impl CouplerState {
    /// The state in which the share `ratio` crosses.
    pub(crate) fn of(ratio: f64) -> Self {
        match ratio {
            0.0 => Self::Bar,
            1.0 => Self::Cross,
            _ => Self::Partial,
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

    pub(crate) fn named(graph: &Graph, name: &str, paths: &[Vec<ArcId>]) -> Self {
        let names = |path: &Vec<ArcId>| path.iter().map(|&arc| graph.name(arc)).collect();
        Self {
            name: name.into(),
            paths: paths.iter().map(names).collect(),
        }
    }
}

impl Solution {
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

    /// The answer of a router of your own that has proved that there is no routing.
    pub fn infeasible(reason: impl Into<String>) -> Self {
        Self {
            reason: Some(reason.into()),
            ..Self::new("", Status::Infeasible)
        }
    }

    /// The answer of a router of your own that has given up.
    pub fn unknown(reason: impl Into<String>) -> Self {
        Self {
            reason: Some(reason.into()),
            ..Self::new("", Status::Unknown)
        }
    }

    /// What stands in for the answer of a router that went wrong.
    pub(crate) fn failed(failure: Failure, reason: impl Into<String>) -> Self {
        Self {
            failure: Some(failure),
            ..Self::unknown(reason)
        }
    }

    /// What becomes of an answer that claimed to be a routing.
    pub(crate) fn rejected(violation: &impl Display) -> Self {
        let reason = format!("the verifier rejected the strategy's route: {violation}");
        Self::failed(Failure::Rejected, reason)
    }

    /// What becomes of a router that gave no answer.
    pub(crate) fn crashed(why: &impl Display) -> Self {
        Self::failed(Failure::Crashed, format!("the strategy crashed: {why}"))
    }

    /// A copy without the nets and the couplers.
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
            splitters: self.splitters.clone(),
            drains: self.drains.clone(),
            ports: self.ports.clone(),
            achieved: self.achieved.clone(),
            warnings: self.warnings.clone(),
            arrivals: self.arrivals.clone(),
            partial: self.partial.clone(),
            changes: self.changes.clone(),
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

const STATES: [(&str, CouplerState); 3] = [
    ("bar", CouplerState::Bar),
    ("cross", CouplerState::Cross),
    ("partial", CouplerState::Partial),
];

keywords!(Status, "status", STATUSES);
keywords!(Limit, "limit", LIMITS);
keywords!(CouplerState, "coupler state", STATES);
