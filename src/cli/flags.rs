//! The flags that several subcommands share.

use std::time::Duration;

use crate::options::{Estimator, Limits, Options, Strategy, TieBreak};
use crate::problem::{Entry, PHYSICAL};

#[derive(clap::Args)]
#[command(next_help_heading = "Limits, for each problem")]
pub(super) struct LimitFlags {
    /// Wall-clock time; `inf` for none
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value_t = default_seconds())]
    time_limit: f64,
    /// Search nodes
    #[arg(long, value_name = "N", value_parser = count, default_value_t = Limits::default().pushes)]
    max_pushes: u64,
    /// Memory for search nodes
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().memory >> 20)]
    max_memory: u64,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Strategy")]
pub(super) struct StrategyFlags {
    #[arg(long, value_name = "NAME", default_value = "meander", help = strategy_help())]
    strategy: Strategy,
    /// Seed for meander's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Multiplies meander's work on shortening a routing or a conflict; 0 takes the first it finds
    #[arg(long, value_name = "N", default_value_t = 1)]
    effort: u32,
    /// Go on until the wire length is proved least, or a limit is reached (meander only)
    #[arg(long)]
    optimal: bool,
    /// Which of two equal keys goes first: first (in) or last (in)
    #[arg(long, value_name = "ORDER", default_value_t)]
    tie_break: TieBreak,
    /// The best-first estimate: formula (hexagons only) or exact
    #[arg(long, value_name = "KIND", default_value_t)]
    estimator: Estimator,
    /// Route a net's sinks as listed, not by detour margin
    #[arg(long)]
    no_ordering: bool,
    /// Let lemar queue an arc again at a length it has seen
    #[arg(long)]
    revisit: bool,
}

fn strategy_help() -> String {
    let strategies = Strategy::builtin();
    format!("One of {}", strategies.iter().map(Strategy::name).collect::<Vec<_>>().join(", "))
}

fn default_seconds() -> f64 {
    Limits::default().time.map_or(f64::INFINITY, |time| time.as_secs_f64())
}

fn count(text: &str) -> Result<u64, &'static str> {
    let in_short =
        || text.parse::<f64>().ok().filter(|count| *count >= 0.0 && count.fract() == 0.0 && !text.contains('.'));
    text.parse()
        .ok()
        .or_else(|| in_short().map(|count| count as u64))
        .ok_or("write a whole number, such as 5000000 or 5e6")
}

pub(super) fn physical(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| PHYSICAL.contains(value))
        .ok_or(format!("write a number from 0 to {}", PHYSICAL.end()))
}

/// Puts the flags' figures for a coupler pass in place of the file's.
pub(super) fn set_pass(entry: &mut Entry, delay_ps: Option<f64>, loss_db: Option<f64>) {
    if let Some(problem) = entry.problem.as_mut().ok().filter(|_| delay_ps.or(loss_db).is_some()) {
        let pass = problem.coupler_pass.get_or_insert_default();
        (pass.delay_ps, pass.loss_db) = (delay_ps.or(pass.delay_ps), loss_db.or(pass.loss_db));
    }
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&seconds| seconds >= 0.0).ok_or("write a number of seconds, such as 0.5, or inf")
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
    pub(super) fn options(&self, limits: Limits) -> Options {
        Options {
            strategy: self.strategy.clone(),
            limits,
            seed: self.seed,
            effort: self.effort,
            optimal: self.optimal,
            tie_break: self.tie_break,
            estimator: self.estimator,
            order_sinks: !self.no_ordering,
            revisit: self.revisit,
        }
    }
}
