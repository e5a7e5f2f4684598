//! The functions of a profile that matter most, for a terminal.

use std::collections::BTreeSet;

use super::stacks::Profile;
use crate::text::{Align, columns, duration};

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
        let sides = [old.functions(), self.functions()];
        let names: BTreeSet<_> = sides.iter().flat_map(|side| side.keys().copied()).collect();
        let times = |name| {
            sides
                .each_ref()
                .map(|it| it.get(name).map_or(0.0, |cost| cost.own))
        };
        let mut changes = Vec::from_iter(names.into_iter().map(|name| (name, times(name))));
        let growth = |&(_, [before, after]): &(&str, [f64; 2])| after - before;
        changes.retain(|change| growth(change) != 0.0);
        changes.sort_by(|one, other| growth(other).abs().total_cmp(&growth(one).abs()));
        changes.truncate(count);
        changes.sort_by(|one, other| growth(other).total_cmp(&growth(one)));
        let whole = old.seconds();
        let row = |change @ &(name, [before, after]): &(&str, [f64; 2])| {
            let share = format!("{:+.1}%", 100.0 * growth(change) / whole);
            [share, duration(before), duration(after), name.into()]
        };
        columns(
            [
                ("of the old total", Align::Right),
                ("old", Align::Right),
                ("new", Align::Right),
                ("function", Align::Left),
            ],
            changes.iter().map(row),
        )
    }
}
