//! The strategies of a study file, with their switches and their sweeps.

use std::collections::HashSet;
use std::path::Path;

use super::points::distinct;
use super::programs::{self, program};
use super::{Contender, Trust};
use crate::problem::options::{Options, Tuning};
use crate::router::method::Strategy;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value, keyword};
use crate::support::text::plain;

const SWITCHES: [&str; 6] = [
    "tie_break",
    "estimator",
    "ordering",
    "revisit",
    "effort",
    "optimal",
];
const OTHER_KEYS: [&str; 7] = [
    "name", "label", "without", "set", "sweep", "command", "trust",
];
/// Over all the strategies of a study, once their sweeps are spelt out.
const MAX_CONTENDERS: usize = 10_000;
/// The setting that names the stages which are off.
pub(crate) const WITHOUT: &str = "without";

pub(crate) fn contenders(
    list: &Field<'_>,
    known: &[Strategy],
    folder: &Path,
) -> Result<Vec<Contender>> {
    let mut all = Vec::new();
    list.each(|field| {
        let room = MAX_CONTENDERS.saturating_sub(all.len());
        entry(&field, known, folder, room).map(|more| all.extend(more))
    })?;
    distinct(list, "label", all, |contender| contender.label.clone())
}

/// The place of the contender that `field` names. The label of a sweep stands for its first, unless
/// one has it itself.
pub(crate) fn find_one(field: &Field<'_>, contenders: &[Contender]) -> Result<usize> {
    let labels = contenders.iter().map(|it| it.label.as_str()).zip(0..);
    let sweeps = contenders.iter().map(|it| it.group.as_str()).zip(0..);
    let mut seen = HashSet::new();
    field.place(keyword(
        "strategy label",
        field.text()?,
        Vec::from_iter(
            labels
                .chain(sweeps)
                .filter(|&(label, _)| seen.insert(label)),
        ),
    ))
}

/// The same, but the label of a sweep stands for all of it.
pub(crate) fn find_all(field: &Field<'_>, contenders: &[Contender]) -> Result<Vec<usize>> {
    let first = find_one(field, contenders)?;
    let group = &contenders[first].group;
    let names_the_sweep = keyword("strategy label", field.text()?, [(group.as_str(), ())]).is_ok();
    Ok((0..contenders.len())
        .filter(|&it| it == first || names_the_sweep && contenders[it].group == *group)
        .collect())
}

impl Contender {
    pub(crate) fn of(strategy: Strategy) -> Self {
        Self::labelled(plain(strategy.name()), Options::new(strategy))
    }

    fn labelled(label: String, options: Options) -> Self {
        Self {
            group: label.clone(),
            label,
            options,
            program: None,
            trust: Trust::default(),
            settings: Vec::new(),
        }
    }

    /// Records a setting that `options` has been given.
    fn note(&mut self, name: &str, value: String) {
        self.label += &format!(" {name}={value}");
        match self.settings.iter_mut().find(|(known, _)| known == name) {
            Some((_, earlier)) if name == WITHOUT => *earlier += &format!("+{value}"),
            Some((_, earlier)) => *earlier = value,
            None => self.settings.push((name.into(), value)),
        }
    }

    /// Turns off a stage, or a list of them. An empty list changes nothing.
    fn without(&mut self, stages: Field<'_>) -> Result<()> {
        let names = self.options.tuning.read_without(stages)?;
        if !names.is_empty() {
            self.note(WITHOUT, names.join("+"));
        }
        Ok(())
    }

    /// Sets a parameter, or the effort.
    fn set(&mut self, name: &str, value: Field<'_>) -> Result<()> {
        let name = if name.trim().eq_ignore_ascii_case("effort") {
            self.options.effort = value.integer(0..=u32::MAX)?;
            "effort"
        } else {
            self.options.tuning.read_parameter(name, value)?
        };
        self.note(name, value.scalar()?);
        Ok(())
    }
}

/// One contender, or those of a sweep, of which there may be no more than `room`.
fn entry(
    field: &Field<'_>,
    known: &[Strategy],
    folder: &Path,
    room: usize,
) -> Result<Vec<Contender>> {
    let named = |field: &Field<'_>| {
        field
            .place(Strategy::find(field.text()?, known))
            .map(Contender::of)
    };
    if matches!(field.value, Value::Text(_)) {
        return Ok(vec![named(field)?]);
    }
    let keys = [&OTHER_KEYS[..], &SWITCHES].concat();
    if field.open_table(&keys)?.get("command").is_some() {
        let table = field.table(&programs::KEYS)?;
        let label = plain(table.require("label")?.text()?.trim());
        return Ok(vec![Contender {
            program: Some(program(&table, folder)?),
            trust: table.optional("trust", trust)?.unwrap_or_default(),
            ..Contender::labelled(label, Options::default())
        }]);
    }
    let table = field.table(&keys)?;
    let mut contender = named(&table.require("name")?)?;
    switch(&mut contender, &table)?;
    if let Some(field) = table.get("trust") {
        contender.trust = trust(field)?;
        if !contender.options.strategy.counts_for_itself() {
            return Err(field.error("lmroute counts and times this strategy itself; drop it"));
        } else if contender.trust.time {
            return Err(field.error("lmroute times a function itself; trust only its \"pushes\""));
        }
    }
    table.optional(WITHOUT, |stages| contender.without(stages))?;
    table.optional("set", |values| {
        values
            .entries()?
            .try_for_each(|(name, value)| contender.set(name, value))
    })?;
    contender.label = table
        .optional("label", |field| Ok(plain(field.text()?.trim())))?
        .unwrap_or(contender.label);
    contender.group.clone_from(&contender.label);
    let all = match table.get("sweep") {
        Some(axes) => sweep(contender, axes, room)?,
        None => vec![contender],
    };
    for Contender { options, .. } in &all {
        if !options.strategy.takes_tuning() && options.tuning != Tuning::default() {
            return Err(
                field.error("only meander has stages and parameters; drop them, or name meander")
            );
        }
    }
    Ok(all)
}

fn trust(field: Field<'_>) -> Result<Trust> {
    let figures = ["time", "pushes"].map(|name| (name, name));
    let named = field.one_or_each(|it| it.place(keyword("figure", it.text()?, figures)))?;
    Ok(Trust {
        time: named.contains(&"time"),
        pushes: named.contains(&"pushes"),
    })
}

fn switch(contender: &mut Contender, table: &Table<'_>) -> Result<()> {
    let options = &mut contender.options;
    options.tie_break = table
        .optional("tie_break", |field| field.parse())?
        .unwrap_or(options.tie_break);
    options.estimator = table
        .optional("estimator", |field| field.parse())?
        .unwrap_or(options.estimator);
    options.order_sinks = table
        .optional("ordering", |field| field.switch())?
        .unwrap_or(options.order_sinks);
    options.revisit = table
        .optional("revisit", |field| field.switch())?
        .unwrap_or(options.revisit);
    options.effort = table
        .optional("effort", |field| field.integer(0..=u32::MAX))?
        .unwrap_or(options.effort);
    options.optimal = table
        .optional("optimal", |field| field.switch())?
        .unwrap_or(options.optimal);
    for key in SWITCHES {
        if let Some(value) = table.optional(key, |field| field.scalar())? {
            contender.label += &format!(" {key}={value}");
        }
    }
    Ok(())
}

/// Every combination of the values of `axes`.
fn sweep(base: Contender, axes: Field<'_>, room: usize) -> Result<Vec<Contender>> {
    let mut all = vec![base];
    for (name, axis) in axes.entries()? {
        let values = axis.one_or_each(Ok)?;
        if values.is_empty() {
            return Err(axis.error("the list is empty; add to it"));
        }
        if all.len().saturating_mul(values.len()) > room {
            return Err(axes.error(format!(
                "the study has over {MAX_CONTENDERS} strategies, which is the limit; split it"
            )));
        }
        let mut combined = Vec::new();
        for contender in &all {
            for &value in &values {
                let mut contender = contender.clone();
                if name.trim().eq_ignore_ascii_case(WITHOUT) {
                    contender.without(value)?
                } else {
                    contender.set(name, value)?
                }
                combined.push(contender);
            }
        }
        all = combined;
    }
    Ok(all)
}
