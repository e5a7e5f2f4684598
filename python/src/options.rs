//! The keyword arguments of `route`, which correspond to the flags of `lmroute route`.

use std::time::Duration;

use pyo3::prelude::*;

use super::detached::stoppable;
use super::value::{size, value};
use crate::mesh::ShifterPlaces;
use crate::problem::options::{Limits, Observer, Options, Progress, Tuning};
use crate::problem::{
    CouplerLoss, GROUP_INDICES, Heat, Objective, PHYSICAL, Problem, Reader, Shifters,
    stated_shifters,
};
use crate::support::error::Result;
use crate::support::input::{Field, Table};

const KEYS: [&str; 26] = [
    "strategy",
    "time_limit",
    "max_pushes",
    "max_memory",
    "seed",
    "effort",
    "optimal",
    "may_move",
    "stay",
    "tie_break",
    "estimator",
    "order_sinks",
    "revisit",
    "without",
    "set",
    "stages",
    "verbose",
    "objective",
    "set_idle",
    "losses",
    "loss_column",
    "delay_ps",
    "loss_db",
    "group_index",
    "shifters",
    "heat",
];

/// The keyword arguments that override values in the problem itself.
#[derive(Default)]
pub(super) struct Overrides {
    objective: Option<Objective>,
    set_idle: Option<bool>,
    losses: Option<Vec<CouplerLoss>>,
    delay_ps: Option<f64>,
    loss_db: Option<f64>,
    group_index: Option<f64>,
    shifters: Option<(Shifters, Option<ShifterPlaces>)>,
    heat: Option<Heat>,
}

impl Overrides {
    pub(super) fn apply(self, problem: &mut Problem) {
        problem.objective = self.objective.unwrap_or(problem.objective);
        problem.set_idle = self.set_idle.unwrap_or(problem.set_idle);
        problem.set_pass(self.delay_ps, self.loss_db);
        problem.group_index = self.group_index.or(problem.group_index);
        if let Some(stated) = self.shifters {
            (problem.shifters, problem.shifter_places) = stated;
        }
        problem.heat = self.heat.or(problem.heat.take());
        if let Some(losses) = self.losses {
            problem.losses = losses;
        }
    }
}

/// Reads the options and the overrides in `keywords`. Ctrl-C can interrupt it, since the losses may
/// be a file or a long table.
pub(super) fn options_in(keywords: &Bound<'_, PyAny>) -> PyResult<(Options, Overrides)> {
    let given = value(keywords)?;
    stoppable(keywords.py(), size(&given), move || {
        let table = Field::root(&given).table(&KEYS)?;
        Ok((read_options(&table)?, read_overrides(&table)?))
    })
}

fn read_options(table: &Table<'_>) -> Result<Options> {
    let usual = Options::default();
    let count = |key| table.optional(key, |field| field.integer(0..=u64::MAX));
    let switch = |key, usual| -> Result<bool> {
        let given = table.optional(key, |field| field.switch())?;
        Ok(given.unwrap_or(usual))
    };
    let seconds = table.optional("time_limit", |field| field.number(0.0..=f64::INFINITY))?;
    let mut tuning = Tuning::default();
    table.optional("without", |stages| tuning.read_without(stages))?;
    for (name, value) in table.optional("set", Field::entries)?.into_iter().flatten() {
        tuning.read_parameter(name, value)?;
    }
    Ok(Options {
        strategy: table
            .optional("strategy", |field| field.parse())?
            .unwrap_or_default(),
        limits: Limits {
            time: seconds.map_or(usual.limits.time, |seconds| {
                Duration::try_from_secs_f64(seconds).ok()
            }),
            pushes: count("max_pushes")?.unwrap_or(usual.limits.pushes),
            memory: count("max_memory")?
                .map_or(usual.limits.memory, |mib| mib.saturating_mul(1 << 20)),
        },
        seed: count("seed")?.unwrap_or(usual.seed),
        effort: table
            .optional("effort", |field| field.integer(0..=u32::MAX))?
            .unwrap_or(usual.effort),
        optimal: switch("optimal", usual.optimal)?,
        may_move: switch("may_move", usual.may_move)?,
        stay: table
            .optional("stay", |names| names.one_or_each(Field::name))?
            .unwrap_or_default(),
        tie_break: table
            .optional("tie_break", |field| field.parse())?
            .unwrap_or_default(),
        estimator: table
            .optional("estimator", |field| field.parse())?
            .unwrap_or_default(),
        order_sinks: switch("order_sinks", usual.order_sinks)?,
        revisit: switch("revisit", usual.revisit)?,
        tuning,
        count_stages: switch("stages", usual.count_stages)?,
        observer: switch("verbose", false)?.then(|| Observer::new(log)),
    })
}

fn read_overrides(table: &Table<'_>) -> Result<Overrides> {
    let physical = |key| table.optional(key, |field| field.number(PHYSICAL));
    Ok(Overrides {
        objective: table.optional("objective", |field| field.parse())?,
        set_idle: table.optional("set_idle", |field| field.switch())?,
        losses: Reader::default().losses_of(table)?,
        delay_ps: physical("delay_ps")?,
        loss_db: physical("loss_db")?,
        group_index: table.optional("group_index", |field| field.number(GROUP_INDICES))?,
        shifters: table.optional("shifters", stated_shifters)?,
        heat: Reader::default().heat_of(table)?,
    })
}

/// Writes a line of progress to `sys.stderr`, which a notebook shows. A failure to write is
/// ignored, so that it does not stop the search.
fn log(progress: &Progress) {
    Python::try_attach(|py| {
        py.import("sys")?
            .getattr("stderr")?
            .call_method1("write", (format!("{progress}\n"),))
            .map(drop)
    });
}

/// The stages and the parameters, as JSON.
#[pyfunction]
pub(super) fn catalogue() -> String {
    Tuning::catalogue()
}
