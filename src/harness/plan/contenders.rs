//! Reading the list of strategies in a study file, with their switches and sweeps.

use std::collections::HashSet;
use std::path::Path;

use super::points::require_distinct;
use super::programs::{self, program};
use super::study::{Benchmark, Contender, ProblemSource, Trust};
use crate::problem::options::{Options, SWITCHES, Tuning, WITHOUT};
use crate::router::method::Strategy;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value, keyword};
use crate::support::text::plain;

/// The keys of a strategy's entry, not counting the `SWITCHES`.
const OTHER_KEYS: [&str; 7] = [
    "name", "label", "without", "set", "sweep", "command", "trust",
];
/// The prefix for a setting of a strategy, if a problem has a setting of the same name.
pub(crate) const STRATEGY_PREFIX: &str = "strategy_";
/// The most contenders that a study may have, counting every combination of a sweep.
const MAX_CONTENDERS: usize = 10_000;

/// Reads the contenders in `list`. An entry may name any strategy in `known`. Paths are relative to
/// `folder`.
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
    require_distinct(list, "label", all, |contender| contender.label.clone())
}

/// The index of the contender whose label is in `field`. If no contender has that label but a sweep
/// does, the sweep's first contender is chosen.
pub(crate) fn find_one(field: &Field<'_>, contenders: &[Contender]) -> Result<usize> {
    let labels = contenders.iter().map(|it| it.label.as_str()).zip(0..);
    let sweeps = contenders.iter().map(|it| it.group.as_str()).zip(0..);
    let mut seen = HashSet::new();
    let mut choices = Vec::from_iter(labels.chain(sweeps));
    choices.retain(|&(label, _)| seen.insert(label));
    field.place(keyword("strategy label", field.text()?, choices))
}

/// The indices of the contenders that `field` names. The label of a sweep selects all the
/// contenders in that sweep.
pub(crate) fn find_all(field: &Field<'_>, contenders: &[Contender]) -> Result<Vec<usize>> {
    let first = find_one(field, contenders)?;
    let group = &contenders[first].group;
    let names_the_sweep = keyword("strategy label", field.text()?, [(group.as_str(), ())]).is_ok();
    Ok((0..contenders.len())
        .filter(|&it| it == first || names_the_sweep && contenders[it].group == *group)
        .collect())
}

/// Renames each setting of `contenders` that has the name of a problem's parameter or tag, such as
/// `width` to `strategy_width`. Both values then keep a column of their own in the results.
pub(crate) fn keep_columns_apart(contenders: &mut [Contender], benchmarks: &[Benchmark]) {
    let mut taken = HashSet::new();
    for point in benchmarks.iter().flat_map(|it| &it.points) {
        taken.extend(point.settings.iter().map(|(name, _)| name));
        match &point.source {
            ProblemSource::Family { generator, .. } => taken.extend(generator.settings().keys()),
            ProblemSource::Listed(listed) => {
                let problems = listed.iter().flat_map(|it| &it.entry.problem);
                taken.extend(problems.flat_map(|problem| problem.tags.keys()));
            }
        }
    }
    for (name, _) in contenders.iter_mut().flat_map(|it| &mut it.settings) {
        if name != WITHOUT && taken.contains(name) {
            name.insert_str(0, STRATEGY_PREFIX);
        }
    }
}

impl Contender {
    /// The contender that runs `strategy` with its default options.
    pub(crate) fn of(strategy: Strategy) -> Self {
        Self::labelled(plain(strategy.name()), Options::new(strategy))
    }

    fn labelled(label: String, options: Options) -> Self {
        let parameters = options.strategy.parameters().iter();
        let settings = parameters.map(|it| (it.name.clone(), plain(it.value())));
        Self {
            settings: settings.collect(),
            group: label.clone(),
            label,
            options,
            program: None,
            trust: Trust::default(),
        }
    }

    /// Records a setting in the label and in `settings`. The options are not changed here, so the
    /// caller must apply the setting to them.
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

    /// Sets a switch or a parameter.
    fn set(&mut self, name: &str, value: Field<'_>) -> Result<()> {
        let (name, value) = self.options.set(name, value)?;
        self.note(&name, plain(&value));
        Ok(())
    }
}

/// The contenders defined by one entry in the list of strategies. An entry without a sweep defines
/// one contender. For an entry with a sweep, `room` is the maximum number of contenders.
fn entry(
    field: &Field<'_>,
    known: &[Strategy],
    folder: &Path,
    room: usize,
) -> Result<Vec<Contender>> {
    if matches!(field.value, Value::Text(_)) {
        return Ok(vec![named(field, known)?]);
    }
    let switches = SWITCHES.iter().map(|it| it.name);
    let keys = Vec::from_iter(OTHER_KEYS.into_iter().chain(switches));
    if field.open_table(&keys)?.get("command").is_some() {
        return Ok(vec![outside_program(
            &field.table(&programs::KEYS)?,
            folder,
        )?]);
    }
    let table = field.table(&keys)?;
    let contender = configured(&table, known)?;
    let mut all = match table.get("sweep") {
        Some(axes) => sweep(contender, axes, room)?,
        None => vec![contender],
    };
    for Contender { options, .. } in &mut all {
        field.place(options.strategy.remake())?;
        if !options.strategy.takes_tuning() && options.tuning != Tuning::default() {
            return Err(field.error("only meander has stages; drop \"without\", or name meander"));
        }
    }
    Ok(all)
}

fn named(field: &Field<'_>, known: &[Strategy]) -> Result<Contender> {
    let strategy = field.place(Strategy::find(field.text()?, known))?;
    Ok(Contender::of(strategy))
}

fn outside_program(table: &Table<'_>, folder: &Path) -> Result<Contender> {
    let label = plain(table.require("label")?.text()?.trim());
    Ok(Contender {
        program: Some(program(table, folder)?),
        trust: table.optional("trust", trust)?.unwrap_or_default(),
        ..Contender::labelled(label, Options::default())
    })
}

/// The strategy that `table` names, with all the table's settings except its sweep.
fn configured(table: &Table<'_>, known: &[Strategy]) -> Result<Contender> {
    let mut contender = named(&table.require("name")?, known)?;
    apply_switches(&mut contender, table)?;
    if let Some(field) = table.get("trust") {
        contender.trust = trust(field)?;
        if !contender.options.strategy.counts_for_itself() {
            return Err(field.error("lmroute counts and times this strategy itself; drop it"));
        } else if contender.trust.time {
            return Err(field.error("lmroute times a function itself; trust only its \"pushes\""));
        }
    }
    if let Some(stages) = table.get(WITHOUT) {
        contender.without(stages)?;
    }
    if let Some(values) = table.get("set") {
        for (name, value) in values.entries()? {
            contender.set(name, value)?;
        }
    }
    if let Some(label) = table.get("label") {
        contender.label = plain(label.text()?.trim());
    }
    contender.group.clone_from(&contender.label);
    Ok(contender)
}

fn trust(field: Field<'_>) -> Result<Trust> {
    let figures = ["time", "pushes"].map(|name| (name, name));
    let named = field.one_or_each(|it| it.place(keyword("figure", it.text()?, figures)))?;
    Ok(Trust {
        time: named.contains(&"time"),
        pushes: named.contains(&"pushes"),
    })
}

/// Applies the `SWITCHES` that are keys of `table`. Such a key extends the contender's label, but
/// gets no column in the results.
fn apply_switches(contender: &mut Contender, table: &Table<'_>) -> Result<()> {
    for switch in &SWITCHES {
        if let Some(field) = table.get(switch.name) {
            let (name, value) = contender.options.set(switch.name, field)?;
            contender.label += &format!(" {name}={value}");
        }
    }
    Ok(())
}

/// One copy of `base` for each combination of the values in `axes`. Fails if the number of copies
/// would exceed `room`.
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
