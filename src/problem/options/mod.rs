//! How to route: the strategy, its switches and the limits.
//!
//! Begin with `Options`, in this file. `stage` and `tuning` list the stages and the parameters of
//! `meander`, `settings` sets an option by its name, and `progress` lets a caller watch a search.
//!
//! This folder may import from the folders that `problem` imports from.

mod progress;
mod settings;
mod stage;
mod tuning;

use std::time::Duration;

pub use self::progress::{Observer, Progress};
pub(crate) use self::settings::{SWITCHES, WITHOUT};
pub(crate) use self::stage::Stage;
pub use self::stage::StageInfo;
pub use self::tuning::{Parameter, Tuning};
use crate::mesh::{ArcId, Graph, HexEstimate};
use crate::support::input::keywords;
// This is the only import that goes against the dependency order of the folders. It is needed
// because the options contain a strategy, and a strategy takes the options as input.
use crate::router::method::Strategy;

/// Everything that steers a [`Router`](crate::Router).
/// Start from `Options::default()` and set fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The routing method. The default is `meander`.
    pub strategy: Strategy,
    /// The limits for each problem.
    pub limits: Limits,
    /// The seed for the strategies that draw random numbers.
    pub seed: u64,
    /// Scales the work that `meander` spends on improving an answer. A better answer has less wire,
    /// loss or leakage, a smaller conflict, or fewer moved nets. With an effort of 0, `meander`
    /// returns the first answer that it finds.
    pub effort: u32,
    /// Whether `meander` keeps working until it proves its answer optimal or reaches a limit. An
    /// optimal answer has the least wire, loss or leakage, and moves the fewest nets.
    pub optimal: bool,
    /// Whether [`Router::route_keeping`](crate::Router::route_keeping) may move routes that are
    /// still legal.
    pub may_move: bool,
    /// The names of the nets and devices that
    /// [`Router::route_keeping`](crate::Router::route_keeping) must not move, even if `may_move` is
    /// set. If the problem cannot be routed without moving them, the status is `unknown`.
    pub stay: Vec<String>,
    /// How a best-first search chooses between two nodes with equal keys.
    pub tie_break: TieBreak,
    /// How a best-first search estimates the remaining length of a path.
    pub estimator: Estimator,
    /// Whether a net's sinks are routed in order of detour margin (required length minus estimated
    /// distance), smallest first. If `false`, the sinks are routed in the order listed.
    pub order_sinks: bool,
    /// Whether `lemar` may queue the same arc twice with the same path length. Allowing this
    /// follows the paper's phrase "no visited nodes" literally.
    pub revisit: bool,
    /// Which stages of `meander` are turned off, and the values of `meander`'s parameters.
    pub tuning: Tuning,
    /// Whether a solution lists the work of its [`stages`](crate::Solution::stages). Counting that
    /// work does not change the answer.
    pub count_stages: bool,
    /// A function to call with the progress of each search.
    pub observer: Option<Observer>,
}

/// Limits on the work for one problem. If a search reaches a limit before it has an answer, the
/// status is `unknown`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The limit on wall-clock time. The default is 10 seconds. With `None`, the answer never
    /// depends on the machine's speed.
    pub time: Option<Duration>,
    /// The limit on pushes. The default is 500 million.
    pub pushes: u64,
    /// The limit on the memory for search nodes, in bytes. The default is 1 GiB.
    pub memory: u64,
}

/// The order in which a best-first search takes nodes with equal keys.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TieBreak {
    /// First in, first out.
    #[default]
    First,
    /// Last in, first out.
    Last,
}

/// How a best-first search computes a lower bound on the remaining length of a path.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// A corrected version of the paper's formula for hexagonal meshes. Other chips have no
    /// formula, and use `Exact` instead.
    #[default]
    Formula,
    /// The length of the shortest directed path through the free waveguides.
    Exact,
}

impl Estimator {
    /// The formula that estimates the distances to `sink`. Returns `None` if a search must use
    /// exact distances instead.
    pub(crate) fn formula(self, graph: &Graph, sink: ArcId) -> Option<HexEstimate<'_>> {
        let formula = graph.lookahead.paper_estimate(sink);
        formula.filter(|_| self == Self::Formula)
    }
}

impl Options {
    /// The default options, but with the given `strategy`.
    pub fn new(strategy: Strategy) -> Self {
        Self {
            strategy,
            limits: Limits::default(),
            seed: 0,
            effort: 1,
            optimal: false,
            may_move: false,
            stay: Vec::new(),
            tie_break: TieBreak::default(),
            estimator: Estimator::default(),
            order_sinks: true,
            revisit: false,
            tuning: Tuning::default(),
            count_stages: false,
            observer: None,
        }
    }

    /// The `lmroute route` flags that reproduce these options, except for the time limit. A switch
    /// is omitted if it is off, so that the flags also work with an older release that lacks the
    /// switch.
    pub(crate) fn flags(&self) -> Vec<String> {
        let switches = [
            ("--optimal", self.optimal),
            ("--may-move", self.may_move),
            ("--no-ordering", !self.order_sinks),
            ("--revisit", self.revisit),
        ];
        let mut flags = vec![
            format!("--strategy={}", self.strategy.name()),
            format!("--seed={}", self.seed),
            format!("--effort={}", self.effort),
            format!("--tie-break={}", self.tie_break),
            format!("--estimator={}", self.estimator),
            format!("--max-pushes={}", self.limits.pushes),
            format!("--max-memory={}", self.limits.memory >> 20),
        ];
        for (flag, is_on) in switches {
            if is_on {
                flags.push(flag.into());
            }
        }
        flags.extend(self.stay.iter().map(|name| format!("--stay={name}")));
        flags.extend(self.tuning.flags());
        flags.extend(self.strategy.flags());
        flags
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new(Strategy::default())
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            time: Some(Duration::from_secs(10)),
            pushes: 500_000_000,
            memory: 1 << 30,
        }
    }
}

const TIE_BREAKS: [(&str, TieBreak); 2] = [("first", TieBreak::First), ("last", TieBreak::Last)];
const ESTIMATORS: [(&str, Estimator); 2] =
    [("formula", Estimator::Formula), ("exact", Estimator::Exact)];

keywords!(TieBreak, "tie-break", TIE_BREAKS);
keywords!(Estimator, "estimator", ESTIMATORS);
