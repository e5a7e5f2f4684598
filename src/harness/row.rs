//! The record of one run: a strategy on a problem, and how it ended.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::problem::options::Estimator;
use crate::problem::{Failure, Instance, Limit, Solution, StageStats, Status};
use crate::support::input::keywords;
use crate::support::text::plain;

/// The `family` of a problem that comes from a file.
pub(crate) const FILE_FAMILY: &str = "file";

/// The result of one run of one strategy on one problem. It is a row of `runs.csv`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The run's number in the study, counted from 0.
    pub run: u64,
    /// The benchmark's name.
    pub benchmark: String,
    /// The generator family, or `file`.
    pub family: String,
    /// The parameters that the study sets, as `name=value` pairs separated by spaces.
    pub parameters: String,
    /// The seed of the generator and of the strategy.
    pub seed: u64,
    /// The problem's index. Generated problems are numbered separately for each seed. Problems from
    /// files are numbered across all of the benchmark's files.
    pub instance: u64,
    /// The problem's name.
    pub problem: String,
    /// A hash of the whole problem.
    pub problem_hash: String,
    /// The strategy's label.
    pub strategy: String,
    /// The status of the answer. An answer that was wrong or too late is recorded as `unknown`.
    pub status: Status,
    /// The limit that was reached, if any.
    pub limit: Option<Limit>,
    /// The search nodes that were queued or entered, as in [`Stats`](crate::Stats).
    pub pushes: u64,
    /// The search nodes that were taken from a queue, as in [`Stats`](crate::Stats).
    pub pops: u64,
    /// The peak memory used by the search's nodes and their queue, in bytes. It is 0 if the
    /// strategy used no arena of nodes.
    pub peak_arena_bytes: u64,
    /// The estimator that the strategy's searches were given. It is `Exact` on any chip that the
    /// paper's formula does not cover. `None` if the run needed no estimator, and in older results.
    pub estimator: Option<Estimator>,
    /// The wire length, if the problem was routed.
    pub wire_length: Option<u64>,
    /// A proved lower bound on the wire length of any routing. `None` unless the problem was
    /// routed.
    pub wire_bound: Option<u64>,
    /// The unit of the wire length, of its bound, and of the lengths in `size`. It is `waveguides`,
    /// `chip units` for a netlist with its own whole-number lengths, or a physical unit such as
    /// `nm`, `10 nm` or `0.01 fs`. Empty if older results do not tell the unit.
    pub length_unit: String,
    /// The loss in decibels, if the problem was routed with measured losses or with the objective
    /// `loss`.
    pub loss_db: Option<f64>,
    /// A proved lower bound on the loss of any routing. `None` unless the problem was routed with
    /// the objective `loss`.
    pub loss_bound_db: Option<f64>,
    /// The number of couplers that the routing's nets pass twice, whatever the objective. `None`
    /// unless the problem was routed, and in older results.
    pub shared_couplers: Option<u64>,
    /// A proved lower bound on the shared couplers of any routing. `None` unless the problem was
    /// routed with the objective `leakage`.
    pub shared_bound: Option<u64>,
    /// The sum of the drives of all shifters in radians, if the problem has `heat` and a drive was
    /// found.
    pub drive_rad: Option<f64>,
    /// The same sum in milliwatts, if the problem gives the power for π.
    pub drive_mw: Option<f64>,
    /// What a drive that ignored the crosstalk would do: the greatest change in the share of a
    /// source's power that reaches any one end, over the spectrum. `None` if the run has no drive,
    /// or if the chip's spectrum cannot be computed.
    pub uncorrected_error: Option<f64>,
    /// How many kept nets were moved, if the problem was routed on top of an earlier routing.
    pub moved: Option<u64>,
    /// Whether the number of kept nets that were moved is proved to be the minimum.
    pub fewest: Option<bool>,
    /// The user's own figures for the run, by name. They are the figures that the strategy
    /// reported, and the value of each [`Figure`](crate::study::Figure) if the run was routed.
    /// Every value is finite.
    pub figures: BTreeMap<String, f64>,
    /// For each of the user's figures that failed in this run, the reason why it has no value.
    pub figure_errors: BTreeMap<String, String>,
    /// The number of nets in the conflict, if the problem is `infeasible`.
    pub conflict: Option<u64>,
    /// Why the problem is not routed. Empty if it is routed.
    pub reason: String,
    /// How the strategy went wrong, if it did.
    pub failure: Option<Failure>,
    /// How many times the search was timed.
    pub repetitions: u64,
    /// The median time of the repetitions.
    pub seconds: f64,
    /// The time of the fastest repetition.
    pub seconds_min: f64,
    /// The lower quartile of the repetitions' times.
    pub seconds_q1: f64,
    /// The upper quartile of the repetitions' times.
    pub seconds_q3: f64,
    /// The median time of the yardstick, a fixed task that is timed between the repetitions. It
    /// shows how fast the machine was during this run.
    pub seconds_yardstick: f64,
    /// The median CPU time of the repetitions, or the CPU time of an outside program and its
    /// children. `None` if the CPU time is not known.
    pub seconds_cpu: Option<f64>,
    /// The clock that measured `seconds`.
    pub clock: Clock,
    /// The wall time of an outside program, from its start to its end.
    pub seconds_wall: Option<f64>,
    /// The time that an outside program reported for its own search.
    pub seconds_reported: Option<f64>,
    /// Whether `pushes` can be compared with the pushes of other strategies.
    pub pushes_comparable: bool,
    /// Whether an outside router claimed that no routing exists, and lmroute could neither confirm
    /// nor disprove the claim.
    pub unconfirmed: bool,
    /// The processor that did the run. Empty if it is not known.
    pub cpu: String,
    /// The hash of the build of lmroute that did the run. `origin.json` describes each build.
    pub build: String,
    /// When the command or call that did the run began, in UTC. Empty in older results.
    pub started: String,
    /// A hash of the problem without its name and tags. Empty in results of format 1.
    pub content_hash: String,
    /// How large the problem is. Results of format 1 do not record the size.
    pub size: Option<Size>,
    /// The settings of the run, by name. For a generated problem, they include all parameters of
    /// its family, even those left at their defaults. For a problem from a file, they include its
    /// tags and swept fields. They also include the strategy's disabled stages, and any parameters
    /// that the strategy sets.
    pub settings: BTreeMap<String, String>,
    /// The work of each stage in the run's first search. Only `meander` has stages.
    pub stages: Vec<StageStats>,
    /// How the routing and its bound improved in the run's first search. Only `meander` records its
    /// progress, and only if it routes the problem.
    pub(crate) progress: ProgressLog,
    pub(crate) solution: RunSolution,
}

/// Where the verified routing of a run is. `==` treats any two values as equal, so that comparing
/// two rows compares only their public fields.
#[derive(Debug, Clone, Default)]
pub(crate) enum RunSolution {
    /// The run found no routing, or the study does not keep its solutions.
    #[default]
    Absent,
    /// The run has just ended, so its problem and its solution are still in memory.
    Found(Arc<Instance>, Box<Solution>),
    /// The path of the solution's file in a result folder.
    Stored(PathBuf),
}

impl PartialEq for RunSolution {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The milestones of a search, in order. `==` treats any two logs as equal, so that comparing two
/// rows compares only their public fields.
#[derive(Debug, Clone, Default)]
pub(crate) struct ProgressLog {
    pub(crate) milestones: Vec<Milestone>,
}

impl PartialEq for ProgressLog {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A snapshot of a search. It records the work done, the best wire length or loss so far, and the
/// best lower bound so far.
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
    /// The run gave a verified routing, or an uncontradicted proof that no routing exists.
    Solved,
    /// The run reached its time limit or push limit, or its answer came too late.
    TimeOut,
    /// The run reached the limit on memory.
    OutOfMemory,
    /// The strategy panicked, or gave no answer that could be read.
    Crashed,
    /// The strategy stopped without an answer, before it reached any limit.
    GaveUp,
    /// The verifier rejected the run's routing, or the run claimed that a routable problem is
    /// impossible.
    Wrong,
    /// The problem could not be read or generated, so the run says nothing about the strategy.
    Invalid,
}

/// How the time of a run was measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clock {
    /// The harness timed only the search.
    Search,
    /// The harness timed a whole program, including its start-up.
    Wall,
    /// An outside program timed itself, and the study trusts the reported time.
    Reported,
}

/// How large a problem is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The number of couplers on the chip.
    pub couplers: u64,
    /// The number of nets, including the nets of devices.
    pub nets: u64,
    /// The number of sinks of all nets.
    pub sinks: u64,
    /// The greatest length that any sink or relation requires, or 0 if no length is required. For a
    /// range of lengths, the minimum is used.
    pub length: u64,
    /// The sum of all the lengths that sinks and relations ask for.
    pub total_length: u64,
}

impl Row {
    /// A row that records nothing yet. Its status is `invalid` until an answer is entered.
    pub(crate) fn blank() -> Self {
        Self {
            run: 0,
            benchmark: String::new(),
            family: String::new(),
            parameters: String::new(),
            seed: 0,
            instance: 0,
            problem: String::new(),
            problem_hash: String::new(),
            strategy: String::new(),
            status: Status::Invalid,
            limit: None,
            pushes: 0,
            pops: 0,
            peak_arena_bytes: 0,
            estimator: None,
            wire_length: None,
            wire_bound: None,
            length_unit: String::new(),
            loss_db: None,
            loss_bound_db: None,
            shared_couplers: None,
            shared_bound: None,
            drive_rad: None,
            drive_mw: None,
            uncorrected_error: None,
            moved: None,
            fewest: None,
            figures: BTreeMap::new(),
            figure_errors: BTreeMap::new(),
            conflict: None,
            reason: String::new(),
            failure: None,
            repetitions: 1,
            seconds: 0.0,
            seconds_min: 0.0,
            seconds_q1: 0.0,
            seconds_q3: 0.0,
            seconds_yardstick: 0.0,
            seconds_cpu: None,
            clock: Clock::Search,
            seconds_wall: None,
            seconds_reported: None,
            pushes_comparable: true,
            unconfirmed: false,
            cpu: String::new(),
            build: String::new(),
            started: String::new(),
            content_hash: String::new(),
            size: None,
            settings: BTreeMap::new(),
            stages: Vec::new(),
            progress: ProgressLog::default(),
            solution: RunSolution::Absent,
        }
    }

    /// Whether the run found a routing, or proved that no routing exists.
    pub fn is_solved(&self) -> bool {
        matches!(self.status, Status::Routed | Status::Infeasible)
    }

    /// How the run ended.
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

    /// How the run ended, in words for a reader. The words are the outcome's name, except that they
    /// tell the push limit from the time limit.
    pub(crate) fn ending(&self) -> &'static str {
        match (self.outcome(), self.limit) {
            (RunOutcome::TimeOut, Some(Limit::Pushes)) => AT_PUSH_LIMIT,
            (outcome, _) => OUTCOMES[outcome as usize].0,
        }
    }

    /// Whether the run minimised loss rather than wire length.
    pub(crate) fn lowers_loss(&self) -> bool {
        self.loss_bound_db.is_some()
    }

    /// Whether the run minimised the shared couplers before the wire length.
    pub(crate) fn lowers_leakage(&self) -> bool {
        self.settings
            .get("objective")
            .is_some_and(|it| it == "leakage")
    }

    /// A key that identifies the run's problem within its study.
    pub(crate) fn problem_key(&self) -> (&str, &str, u64, u64) {
        (&self.benchmark, &self.parameters, self.seed, self.instance)
    }

    /// A key that identifies the run within its study, whatever its number.
    pub(crate) fn run_key(&self) -> ((&str, &str, u64, u64), &str) {
        (self.problem_key(), &self.strategy)
    }

    /// Whether both rows record one execution of a run. Their answers are not compared, because a
    /// merge may have voided a proof.
    pub(crate) fn is_same_execution(&self, other: &Self) -> bool {
        let figures = |row: &Self| (row.seconds, row.seconds_yardstick, row.pushes);
        figures(self) == figures(other) && self.started == other.started
    }

    pub(crate) fn is_from_file(&self) -> bool {
        self.family == FILE_FAMILY
    }

    /// A key that is equal for all runs on equal problems, whatever their seeds and benchmarks.
    pub(crate) fn content(&self) -> (&str, &str) {
        if self.content_hash.is_empty() {
            (&self.problem_hash, &self.problem)
        } else {
            (&self.content_hash, "")
        }
    }

    /// The run's sweep point: the names and values in `parameters`.
    pub(crate) fn point(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters
            .split(' ')
            .filter_map(|setting| setting.split_once('='))
    }

    /// Names the run in a message, by its benchmark, sweep point, problem and strategy.
    pub(crate) fn title(&self) -> String {
        self.title_with(&self.problem)
    }

    /// How messages refer to this row's strategy and sweep point.
    pub(crate) fn point_title(&self) -> String {
        self.title_with("")
    }

    fn title_with(&self, problem: &str) -> String {
        let parts = [&self.benchmark, &self.parameters, problem, &self.strategy];
        let parts = parts.map(str::trim).into_iter();
        Vec::from_iter(parts.filter(|part| !part.is_empty())).join(", ")
    }

    /// Copies `solution` into the row. The solution's time is recorded as a single repetition.
    pub(crate) fn enter(&mut self, solution: &Solution) {
        let changes = solution.changes.as_ref();
        let stats = solution.stats;
        self.status = solution.status;
        self.limit = solution.limit;
        self.failure = solution.failure;
        self.reason = plain(solution.reason.as_deref().unwrap_or("").trim());
        self.wire_length = solution.wire_length;
        self.wire_bound = solution.wire_bound;
        self.loss_db = solution.loss_db;
        self.loss_bound_db = solution.loss_bound_db;
        self.shared_bound = solution.shared_bound;
        self.moved = changes.map(|changes| changes.moved.len() as u64);
        self.fewest = changes.map(|changes| changes.fewest);
        self.conflict = solution.conflict.as_ref().map(|it| it.nets.len() as u64);
        self.stages.clone_from(&solution.stages);
        self.pushes = stats.pushes;
        self.pops = stats.pops;
        self.peak_arena_bytes = stats.peak_arena_bytes;
        self.repetitions = 1;
        [
            self.seconds,
            self.seconds_min,
            self.seconds_q1,
            self.seconds_q3,
        ] = [stats.seconds; 4];
    }

    /// Discards the run's answer for `reason`, and leaves the status `unknown`.
    pub(crate) fn void(&mut self, reason: String) {
        self.status = Status::Unknown;
        self.reason = reason;
        self.unconfirmed = false;
        self.fewest = None;
        [self.wire_length, self.wire_bound, self.moved, self.conflict] = [None; 4];
        [self.loss_db, self.loss_bound_db] = [None; 2];
        [self.shared_couplers, self.shared_bound] = [None; 2];
        [self.drive_rad, self.drive_mw, self.uncorrected_error] = [None; 3];
        self.progress.milestones.clear();
    }
}

/// The unit of length that the valid runs among `rows` share, or `None` if their units differ.
/// Lengths in different units must not be added up.
pub(crate) fn shared_length_unit<'a>(rows: &[&'a Row]) -> Option<&'a str> {
    let valid = rows.iter().filter(|row| row.status != Status::Invalid);
    let mut units = valid.map(|row| row.length_unit.as_str());
    let first = units.next().unwrap_or("");
    units.all(|unit| unit == first).then_some(first)
}

impl Size {
    pub(crate) const NAMES: [&str; 5] = ["couplers", "nets", "sinks", "length", "total_length"];
    pub(crate) const ZERO: Self = Self {
        couplers: 0,
        nets: 0,
        sinks: 0,
        length: 0,
        total_length: 0,
    };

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

    /// The five measures, in the order of `NAMES`.
    pub(crate) fn values(self) -> [u64; 5] {
        [
            self.couplers,
            self.nets,
            self.sinks,
            self.length,
            self.total_length,
        ]
    }
}

/// The words for a run that has the outcome `TimeOut` because it used up its pushes.
pub(crate) const AT_PUSH_LIMIT: &str = "at the push limit";
/// The outcomes with their names in files and tables.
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
