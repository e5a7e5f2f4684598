//! The flags that several subcommands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::own::additions;
use super::physics::PhysicsFlags;
use crate::harness::{AllowedChange, Rules};
use crate::problem::options::{Estimator, Limits, Options, TieBreak, Tuning};
use crate::problem::{Entry, Objective, read_problems};
use crate::router::method::Strategy;
use crate::support::error::Error;
use crate::support::input::{Field, Value, is_one_of};
use crate::support::text::plain;

/// The study on which builds are compared, unless the user names another.
pub(super) const GATE: &str = "gate";

#[derive(clap::Args)]
pub(super) struct TaskFlags {
    /// The quantity to minimise, `wire`, `loss` or `leakage`; overrides the problem file
    #[arg(long, value_name = "WHAT")]
    objective: Option<Objective>,
    /// Also set the idle couplers, to the state that keeps stray light out of the circuit
    #[arg(long)]
    set_idle: bool,
    /// Read an earlier solution or the chip's current settings, and keep those routes that are
    /// still legal
    #[arg(long, value_name = "FILE")]
    pub(super) keep: Option<PathBuf>,
    /// Allow kept nets to move, but try to move few of them; with --optimal, prove that no routing
    /// moves fewer nets
    #[arg(long, requires = "keep")]
    may_move: bool,
    /// A net or a device that must not move, even with --may-move; may be repeated
    #[arg(long, value_name = "NAME", requires = "keep")]
    stay: Vec<String>,
}

#[derive(clap::Args)]
pub(super) struct ToleranceFlags {
    /// Allow each run's number of pushes to change by up to this percentage
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent)]
    pushes_tolerance: f64,
    /// Allow each run's wire length and loss to change by up to this percentage
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = percent)]
    wire_tolerance: f64,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits, for each problem")]
pub(super) struct LimitFlags {
    /// The limit on wall-clock time; `inf` for none
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value_t = in_seconds(Limits::default()))]
    time_limit: f64,
    /// The limit on the number of pushes, which measure the work of a search
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Limits::default().pushes)]
    max_pushes: u64,
    /// The limit on the memory for search nodes
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().memory >> 20)]
    max_memory: u64,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Strategy")]
pub(super) struct StrategyFlags {
    #[arg(long, value_name = "NAME", default_value = "meander", help = strategy_help())]
    #[arg(value_parser = strategy)]
    strategy: Strategy,
    /// Seed for meander's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Scale the work that meander spends on improving an answer (less wire, a smaller conflict,
    /// fewer moved nets). Use 0 to accept the first answer found
    #[arg(long, value_name = "N", default_value_t = 1)]
    effort: u32,
    /// For meander only: search until the wire length, loss or leakage is proved to be minimal, or
    /// until a limit is reached. With --may-move, also prove that the number of moved nets is
    /// minimal
    #[arg(long)]
    optimal: bool,
    /// Turn off one of meander's stages; may be repeated. The command `stages` lists the stages
    #[arg(long, value_name = "STAGE", value_delimiter = ',', value_parser = stage)]
    without: Vec<String>,
    /// Set a parameter or a switch of the strategy; may be repeated. The command `stages` lists the
    /// names
    #[arg(long, value_name = "NAME=VALUE", value_parser = parameter)]
    set: Vec<(String, String)>,
    /// Which node to take when two keys are equal: the node queued first, or the node queued last
    #[arg(long, value_name = "ORDER", default_value_t)]
    tie_break: TieBreak,
    /// How best-first searches estimate the remaining distance: `formula` (hexagonal meshes only)
    /// or `exact`
    #[arg(long, value_name = "KIND", default_value_t)]
    estimator: Estimator,
    /// Route a net's sinks in the order listed, instead of sorting them by the detour that each
    /// needs
    #[arg(long)]
    no_ordering: bool,
    /// Let lemar queue an arc even if an earlier path of the same length has already reached that
    /// arc
    #[arg(long)]
    revisit: bool,
}

impl TaskFlags {
    /// Copies `--may-move` and `--stay` into `options`. Fails if the chosen strategy would ignore
    /// one of the options.
    pub(super) fn options(&self, options: Options) -> Result<Options, Error> {
        options.check(self.keep.is_some())?;
        Ok(Options {
            may_move: self.may_move,
            stay: self.stay.clone(),
            ..options
        })
    }

    /// Reads the problems in `file`, and applies `--objective`, `--set-idle` and the flags in
    /// `physics` to each problem.
    pub(super) fn read(&self, file: &Path, physics: &PhysicsFlags) -> Result<Vec<Entry>, Error> {
        let mut entries = read_problems(file)?;
        physics.apply(&mut entries)?;
        for problem in entries.iter_mut().flat_map(|entry| &mut entry.problem) {
            problem.objective = self.objective.unwrap_or(problem.objective);
            problem.set_idle |= self.set_idle;
        }
        Ok(entries)
    }
}

impl ToleranceFlags {
    pub(super) fn rules(&self) -> Rules {
        Rules::new(AllowedChange {
            pushes: self.pushes_tolerance,
            wire: self.wire_tolerance,
        })
    }
}

impl LimitFlags {
    pub(super) fn limits(&self) -> Limits {
        Limits {
            time: Duration::try_from_secs_f64(self.time_limit).ok(),
            pushes: self.max_pushes,
            memory: self.max_memory.saturating_mul(1 << 20),
        }
    }
}

impl StrategyFlags {
    pub(super) fn options(&self, limits: Limits) -> Result<Options, Error> {
        let mut tuning = Tuning::default();
        for stage in &self.without {
            tuning.without(stage)?;
        }
        let mut options = Options {
            strategy: self.strategy.clone(),
            limits,
            seed: self.seed,
            effort: self.effort,
            optimal: self.optimal,
            tie_break: self.tie_break,
            estimator: self.estimator,
            order_sinks: !self.no_ordering,
            revisit: self.revisit,
            tuning,
            ..Options::default()
        };
        for (name, value) in &self.set {
            set(&mut options, name, value)?;
        }
        options.strategy.remake().map_err(|it| it.at("--set"))?;
        Ok(options)
    }
}

/// The flags that make `lmroute route` use `options`.
pub(super) fn route_flags(options: &Options) -> Vec<String> {
    let mut flags = options.flags();
    flags.push(format!("--time-limit={}", in_seconds(options.limits)));
    flags
}

fn strategy_help() -> String {
    let strategies = additions().all_strategies();
    let names: Vec<_> = strategies.iter().map(Strategy::name).collect();
    format!("One of {}", names.join(", "))
}

fn in_seconds(limits: Limits) -> f64 {
    limits.time.map_or(f64::INFINITY, |time| time.as_secs_f64())
}

/// Parses a whole number, which may be written with an exponent, such as `5e6`.
fn count(text: &str) -> Result<u64, &'static str> {
    if let Ok(count) = text.parse() {
        return Ok(count);
    }
    match text.parse::<f64>() {
        Ok(count) if count >= 0.0 && count.fract() == 0.0 && !text.contains('.') => {
            Ok(count as u64)
        }
        _ => Err("write a whole number, such as 5000000 or 5e6"),
    }
}

fn stage(name: &str) -> Result<String, Error> {
    Tuning::default().without(name).map(|_| name.into())
}

fn strategy(name: &str) -> Result<Strategy, Error> {
    Strategy::find(name, &additions().all_strategies())
}

/// Splits `NAME=VALUE`. The value is checked later, because its type depends on the strategy.
fn parameter(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .ok_or("write a name and a value, such as sat-share=4")?;
    Ok((name.into(), value.trim().into()))
}

/// Applies one `--set` flag to `options`.
fn set(options: &mut Options, name: &str, text: &str) -> Result<(), Error> {
    // A strategy's own parameter may be a word such as `1e3`, so its text must stay as written.
    let own = options.strategy.parameters().iter();
    let value = match count(text) {
        Ok(count) if !is_one_of(name, own.map(|it| it.name.as_str())) => {
            Value::Integer(count.into())
        }
        _ => Value::Text(text.into()),
    };
    let place = |error: Error| error.at(format!("--set {}", plain(name)));
    options.set(name, Field::root(&value)).map_err(place)?;
    Ok(())
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&seconds| seconds >= 0.0)
        .ok_or("write a number of seconds, such as 0.5, or inf")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().trim_end_matches('%').trim_end().parse().ok();
    number
        .filter(|&it| it >= 0.0)
        .ok_or("write a percentage, such as 5, or inf for any change")
}
