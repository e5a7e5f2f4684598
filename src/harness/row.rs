//! One run: a strategy on a problem, and how it ended.

use std::collections::BTreeMap;

use crate::problem::{Failure, Instance, Limit, StageStats, Status};
use crate::support::error::Result;
use crate::support::input::keywords;

/// One strategy on one problem.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Its place in the study, from 0.
    pub run: u64,
    /// The benchmark's name.
    pub benchmark: String,
    /// The generator family, or `file`.
    pub family: String,
    /// The parameters that the study sets, as `name=value` with spaces between.
    pub parameters: String,
    /// The seed of the generator and of the strategy.
    pub seed: u64,
    /// The problem's index for that seed, or in its files.
    pub instance: u64,
    /// The problem's name.
    pub problem: String,
    /// Differs whenever the problem does.
    pub problem_hash: String,
    /// The strategy's label.
    pub strategy: String,
    /// The verdict. One that was wrong or late stands as `unknown`.
    pub status: Status,
    /// The limit that was reached, if any.
    pub limit: Option<Limit>,
    /// As in [`Stats`](crate::Stats).
    pub pushes: u64,
    /// As in [`Stats`](crate::Stats).
    pub pops: u64,
    /// As in [`Stats`](crate::Stats).
    pub peak_arena_bytes: u64,
    /// The wire length, if routed.
    pub wire_length: Option<u64>,
    /// Proved, if routed: no routing has less wire.
    pub wire_bound: Option<u64>,
    /// The loss, if routed with measured losses or the objective `loss`.
    pub loss_db: Option<f64>,
    /// Proved, with that objective: no routing has less loss.
    pub loss_bound_db: Option<f64>,
    /// How many kept nets were moved, if routed on top of an earlier routing.
    pub moved: Option<u64>,
    /// Whether it is proved that no fewer could be.
    pub fewest: Option<bool>,
    /// How many nets its conflict has, if `infeasible`.
    pub conflict: Option<u64>,
    /// Why it is not routed, or empty.
    pub reason: String,
    /// How the strategy went wrong, if it did.
    pub failure: Option<Failure>,
    /// How often it was timed.
    pub repetitions: u64,
    /// The median time.
    pub seconds: f64,
    /// The least time.
    pub seconds_min: f64,
    /// The lower quartile.
    pub seconds_q1: f64,
    /// The upper quartile.
    pub seconds_q3: f64,
    /// The median time of a fixed task between the repetitions, which tells how fast the machine
    /// was then.
    pub seconds_yardstick: f64,
    /// What `seconds` was read from.
    pub clock: Clock,
    /// For an outside program, the time from its start to its end.
    pub seconds_wall: Option<f64>,
    /// For an outside program, the time that it reported.
    pub seconds_reported: Option<f64>,
    /// Whether `pushes` may be set beside those of other strategies.
    pub pushes_comparable: bool,
    /// Whether it is a proof from outside lmroute that could be neither confirmed nor contradicted.
    pub unconfirmed: bool,
    /// The processor that it ran on; empty if that is not known.
    pub cpu: String,
    /// Like `problem_hash`, but blind to the problem's name. Empty in results of format 1.
    pub content_hash: String,
    /// How large the problem is. Results of format 1 do not say.
    pub size: Option<Size>,
    /// The family's parameters with their defaults, or the problem's tags and the field that is
    /// swept; and the strategy's stages that are off, and its parameters that are set.
    pub settings: BTreeMap<String, String>,
    /// For `meander`: where the work of the checked search went.
    pub stages: Vec<StageStats>,
    /// For `meander`, if routed: how that search improved, up to its end.
    pub(crate) progress: History,
}

/// All compare equal, so that the equality of rows rests on the fields that users can see.
#[derive(Debug, Clone, Default)]
pub(crate) struct History(pub(crate) Vec<Milestone>);

impl PartialEq for History {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The best wire length or loss at a point of a search, and the bound on it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Milestone {
    pub(crate) pushes: u64,
    pub(crate) seconds: f64,
    pub(crate) best: f64,
    pub(crate) bound: f64,
}

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RunOutcome {
    /// With a verified route, or with a proof that nothing contradicts.
    Solved,
    /// At the limit on time or on pushes, or with an answer that came too late.
    TimeOut,
    /// At the limit on memory.
    OutOfMemory,
    /// In a panic, or with no answer that could be read.
    Crashed,
    /// By the strategy's own choice.
    GaveUp,
    /// With a route that the verifier rejected, or with a proof that a verified route contradicts.
    Wrong,
    /// Its problem could not be read or generated, so it says nothing about the strategy.
    Invalid,
}

/// What a time was read from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clock {
    /// The harness timed the search alone.
    Search,
    /// The harness timed a whole program, its start included.
    Wall,
    /// A program timed itself, and the study trusts it.
    Reported,
}

/// How large a problem is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The couplers of the chip.
    pub couplers: u64,
    /// The nets, those of devices included.
    pub nets: u64,
    /// Their sinks.
    pub sinks: u64,
    /// The greatest length that a sink or a relation asks for; of a range, its lower end.
    /// 0 if none does.
    pub length: u64,
    /// The sum of those lengths.
    pub total_length: u64,
}

impl Row {
    /// Whether it ended in a route or a proof.
    pub fn is_solved(&self) -> bool {
        matches!(self.status, Status::Routed | Status::Infeasible)
    }

    /// How it ended.
    pub fn outcome(&self) -> RunOutcome {
        match (self.status, self.failure, self.limit) {
            (Status::Routed | Status::Infeasible, ..) => RunOutcome::Solved,
            (Status::Invalid, ..) => RunOutcome::Invalid,
            (_, Some(Failure::Rejected | Failure::FalseProof), _) => RunOutcome::Wrong,
            (_, Some(Failure::Crashed | Failure::Fatal), _) => RunOutcome::Crashed,
            (_, Some(Failure::Hung), _) => RunOutcome::TimeOut,
            (_, None, Some(Limit::Memory)) => RunOutcome::OutOfMemory,
            (_, None, Some(_)) => RunOutcome::TimeOut,
            (_, None, None) => RunOutcome::GaveUp,
        }
    }

    /// Whether it was routed for the least loss, and not the least wire.
    pub(crate) fn lowers_loss(&self) -> bool {
        self.loss_bound_db.is_some()
    }

    /// What tells its problem from the others of a study.
    pub(crate) fn problem_key(&self) -> (&str, &str, u64, u64) {
        (&self.benchmark, &self.parameters, self.seed, self.instance)
    }

    /// The same for every run on an equal problem, whatever its seed or its benchmark.
    pub(crate) fn content(&self) -> (&str, &str) {
        if self.content_hash.is_empty() {
            (&self.problem_hash, &self.problem)
        } else {
            (&self.content_hash, "")
        }
    }

    /// The settings that `parameters` lists.
    pub(crate) fn point(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters
            .split(' ')
            .filter_map(|setting| setting.split_once('='))
    }

    /// Its benchmark, sweep point, problem and strategy, for a message. One of many leaves the
    /// problem out.
    pub(crate) fn title(&self, names_problem: bool) -> String {
        let parts = [
            &self.benchmark[..],
            &self.parameters,
            if names_problem { &self.problem[..] } else { "" },
            &self.strategy,
        ];
        parts
            .map(str::trim)
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Takes its answer away.
    pub(crate) fn void(&mut self, reason: String) {
        self.status = Status::Unknown;
        self.reason = reason;
        self.unconfirmed = false;
        self.fewest = None;
        [self.wire_length, self.wire_bound, self.moved, self.conflict] = [None; 4];
        [self.loss_db, self.loss_bound_db] = [None; 2];
        self.progress.0.clear();
    }
}

impl Size {
    pub(crate) const NAMES: [&str; 5] = ["couplers", "nets", "sinks", "length", "total_length"];

    pub(crate) fn of(instance: &Instance) -> Self {
        let schematic = &instance.schematic;
        let count = instance.schematic.net_count();
        let sinks = || schematic.nets[..count].iter().flat_map(|net| &net.sinks);
        let of_sinks = sinks().filter_map(|sink| Some(u64::from(sink.length?.least)));
        let of_relations = schematic
            .relations
            .iter()
            .map(|sum| 0.clamp(sum.least, sum.most).unsigned_abs());
        let lengths: Vec<_> = of_sinks.chain(of_relations).collect();
        Self {
            couplers: instance.graph().couplers().count() as u64,
            nets: count as u64,
            sinks: sinks().count() as u64,
            length: lengths.iter().copied().max().unwrap_or(0),
            total_length: lengths.iter().sum(),
        }
    }

    /// In the order of `NAMES`.
    pub(crate) fn values(self) -> [u64; 5] {
        [
            self.couplers,
            self.nets,
            self.sinks,
            self.length,
            self.total_length,
        ]
    }

    pub(crate) fn read(value: impl Fn(&'static str) -> Result<u64>) -> Result<Self> {
        let [couplers, nets, sinks, length, total_length] = Self::NAMES.map(value);
        Ok(Self {
            couplers: couplers?,
            nets: nets?,
            sinks: sinks?,
            length: length?,
            total_length: total_length?,
        })
    }
}

pub(crate) const OUTCOMES: [(&str, RunOutcome); 7] = [
    ("solved", RunOutcome::Solved),
    ("time-out", RunOutcome::TimeOut),
    ("out of memory", RunOutcome::OutOfMemory),
    ("crashed", RunOutcome::Crashed),
    ("gave up", RunOutcome::GaveUp),
    ("wrong", RunOutcome::Wrong),
    ("invalid", RunOutcome::Invalid),
];
const CLOCKS: [(&str, Clock); 3] = [
    ("search", Clock::Search),
    ("wall", Clock::Wall),
    ("reported", Clock::Reported),
];

keywords!(RunOutcome, "outcome", OUTCOMES);
keywords!(Clock, "clock", CLOCKS);
