//! The functions of a profile that matter most, for a terminal.

use std::collections::BTreeMap;

use super::stacks::{PICOSECOND, Profile};
use crate::support::text::{Align, columns, duration};

impl Profile {
    /// The `count` functions with the most time of their own.
    pub(crate) fn top_functions(&self, count: usize) -> String {
        let whole = self.seconds();
        let percent = |seconds: f64| format!("{:.1}%", 100.0 * seconds / whole);
        let mut functions = Vec::from_iter(self.functions());
        functions.retain(|(_, cost)| cost.own > 0.0);
        functions.sort_by(|(_, one), (_, other)| other.own.total_cmp(&one.own));
        let rows = functions.into_iter().take(count);
        columns(
            [
                ("own", Align::Right),
                ("with calls", Align::Right),
                ("function", Align::Left),
            ],
            rows.map(|(name, cost)| [percent(cost.own), percent(cost.total), name.into()]),
        )
    }

    /// The `count` functions whose own time has changed the most since `old`, the worst first.
    pub(crate) fn top_changes(&self, old: &Self, count: usize) -> String {
        let mut changes = BTreeMap::<&str, Change<'_>>::new();
        for (side, sign, profile) in [(0, -1.0, old), (1, 1.0, self)] {
            for (stack, &time) in &profile.stacks {
                let mut calls = stack.iter().rev().map(String::as_str);
                let change = changes.entry(calls.next().unwrap_or("")).or_default();
                let seconds = time as f64 * PICOSECOND;
                change.seconds[side] += seconds;
                *change
                    .by_caller
                    .entry(calls.next().unwrap_or(""))
                    .or_default() += sign * seconds;
            }
        }
        let mut changes = Vec::from_iter(changes.into_iter().filter(|it| it.1.growth() != 0.0));
        changes.sort_by(|one, other| other.1.growth().abs().total_cmp(&one.1.growth().abs()));
        changes.truncate(count);
        changes.sort_by(|one, other| other.1.growth().total_cmp(&one.1.growth()));
        let whole = old.seconds();
        let row = |(name, change): (&str, Change<'_>)| {
            let share = format!("{:+.1}%", 100.0 * change.growth() / whole);
            let [before, after] = change.seconds.map(duration);
            [share, before, after, name.into(), change.main_caller()]
        };
        columns(
            [
                ("of all", Align::Right),
                ("old", Align::Right),
                ("new", Align::Right),
                ("function", Align::Left),
                ("mostly called by", Align::Left),
            ],
            changes.into_iter().map(row),
        )
    }
}

/// Of one function's own time.
#[derive(Default)]
struct Change<'a> {
    /// The old and the new.
    seconds: [f64; 2],
    by_caller: BTreeMap<&'a str, f64>,
}

impl Change<'_> {
    fn growth(&self) -> f64 {
        self.seconds[1] - self.seconds[0]
    }

    /// The one with the most of the change, without its module. A function may have grown only
    /// because that one calls it more.
    fn main_caller(&self) -> String {
        let sign = self.growth().signum();
        let most = self
            .by_caller
            .iter()
            .max_by(|one, other| (sign * one.1).total_cmp(&(sign * other.1)));
        let name = most.map_or("", |it| it.0);
        name.rmatch_indices("::")
            .nth(1)
            .map_or(name, |(at, _)| &name[at + 2..])
            .into()
    }
}
