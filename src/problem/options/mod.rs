//! How to route: the strategy, its switches and the limits.
//!
//! May use: what `problem` may use.

mod progress;
mod stage;
mod tuning;

use std::time::Duration;

pub use self::progress::{Observer, Progress};
pub(crate) use self::stage::Stage;
pub use self::stage::StageInfo;
pub use self::tuning::{Parameter, Tuning};
use crate::support::input::keywords;
// The one import that runs upwards: options hold a strategy, and a strategy is handed the options.
use crate::router::method::Strategy;

/// Everything that steers a [`Router`](crate::Router).
/// Start from `Options::default()` and set fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// `meander` unless set.
    pub strategy: Strategy,
    /// The limits for each problem.
    pub limits: Limits,
    /// Seeds the strategies that draw random numbers.
    pub seed: u64,
    /// Multiplies the work that `meander` spends on shortening a routing or a conflict, and on
    /// moving fewer nets; 0 takes the first found.
    pub effort: u32,
    /// Whether `meander` goes on until the wire length or the loss is proved least, and the nets
    /// moved fewest, or a limit is reached.
    pub optimal: bool,
    /// Whether [`Router::route_keeping`](crate::Router::route_keeping) may move routes that are
    /// still legal.
    pub may_move: bool,
    /// The names of the nets and devices that [`Router::route_keeping`](crate::Router::route_keeping)
    /// must leave on their routes, whatever `may_move` says. If that leaves no routing, the status is
    /// `unknown`.
    pub stay: Vec<String>,
    /// Which of two equal keys a best-first search takes first.
    pub tie_break: TieBreak,
    /// How a best-first search estimates the rest of a path.
    pub estimator: Estimator,
    /// Whether the sinks of a net are routed by least detour margin, or else as listed.
    pub order_sinks: bool,
    /// Whether `lemar` queues an arc again at a length it has seen: the paper's "no visited nodes",
    /// literally.
    pub revisit: bool,
    /// The stages of `meander` that are off, and its parameters.
    pub tuning: Tuning,
    /// Whether a solution lists its [`stages`](crate::Solution::stages).
    /// Counting changes no answer.
    pub count_stages: bool,
    /// Who is told how far each search is.
    pub observer: Option<Observer>,
}

/// Reaching one of these gives the status `unknown`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// 10 seconds unless set. With `None`, the answer never depends on the machine.
    pub time: Option<Duration>,
    /// 500 million unless set.
    pub pushes: u64,
    /// Bytes of search nodes; 1 GiB unless set.
    pub memory: u64,
}

/// The order among equal keys.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TieBreak {
    /// First in, first out.
    #[default]
    First,
    /// Last in, first out.
    Last,
}

/// The lower bound on the rest of a path.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// The paper's hexagonal formula, corrected. Other chips have none and use `Exact`.
    #[default]
    Formula,
    /// The directed distance through the free waveguides.
    Exact,
}

impl Options {
    /// The default options with another strategy.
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

    /// The flags of `lmroute route` that give these options, but for the time limit. A switch that
    /// is off is left out, so that a release which lacks it can take the rest.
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
        flags.extend(switches.iter().filter(|it| it.1).map(|it| it.0.into()));
        flags.extend(self.stay.iter().map(|name| format!("--stay={name}")));
        flags.extend(self.tuning.flags());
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
