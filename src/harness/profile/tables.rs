//! Tables to print in a terminal. They list the functions that take the most time, or the functions
//! whose time changed the most.

use std::collections::BTreeMap;

use super::stacks::{FunctionTime, PICOSECOND, Profile};
use crate::support::text::{Align, columns, duration};

/// The functions outside the search are listed if they take more than this share of the time.
const NOTABLE_SHARE: f64 = 0.1;
/// The first words of the names of lmroute's functions: its modules, and its SAT solver.
const OUR_MODULES: &str = "batsat cli engine export generators harness meander mesh optics \
    problem published router search support";

impl Profile {
    /// Lists the `count` functions that take the most time. The search has a table of its own, so
    /// that the other parts cannot crowd out the functions of a short search.
    pub(crate) fn top_functions(&self, count: usize) -> String {
        let [search, rest] = self.search_and_rest();
        let mut tables = Vec::new();
        if search.stacks.is_empty() || rest.stacks.is_empty() {
            tables.push(self.by_own_time("function", count));
        } else {
            tables.push(search.by_own_time("function in the search", count));
            if rest.seconds() > NOTABLE_SHARE * self.seconds() {
                tables.push(rest.by_own_time("function outside the search", count));
            }
        }
        tables.extend(search.functions_of_the_user(count));
        tables.join("\n")
    }

    /// A table of the `count` functions with the most own time. `heading` stands above their names.
    fn by_own_time(&self, heading: &str, count: usize) -> String {
        let mut functions = Vec::from_iter(self.functions());
        functions.retain(|(_, time)| time.own > 0.0);
        functions.sort_by(|(_, one), (_, other)| other.own.total_cmp(&one.own));
        functions.truncate(count);
        self.function_table(heading, functions)
    }

    /// A table of the functions from outside lmroute, if there are any. They are ranked by their
    /// time with calls, because a key or a rule spends most of its time in lmroute's functions.
    fn functions_of_the_user(&self, count: usize) -> Option<String> {
        let is_ours = |module| OUR_MODULES.split(' ').any(|ours| ours == module);
        let mut functions = Vec::from_iter(self.functions());
        functions.retain(|(name, _)| name.split_once("::").is_some_and(|it| !is_ours(it.0)));
        functions.sort_by(|(_, one), (_, other)| other.total.total_cmp(&one.total));
        functions.truncate(count);
        (!functions.is_empty()).then(|| self.function_table("your function", functions))
    }

    fn function_table(&self, heading: &str, functions: Vec<(&str, FunctionTime)>) -> String {
        let whole = self.seconds();
        let percent = |seconds: f64| format!("{:.1}%", 100.0 * seconds / whole);
        let row = |(name, time): (&str, FunctionTime)| {
            [percent(time.own), percent(time.total), name.into()]
        };
        let header = [
            ("own", Align::Right),
            ("with calls", Align::Right),
            (heading, Align::Left),
        ];
        columns(header, functions.into_iter().map(row))
    }

    /// A table of each part's time in the profile `old` and in this profile.
    pub(crate) fn part_changes(&self, old: &Self) -> String {
        let old = old.parts();
        let rows = self.parts().into_iter().filter_map(|(part, after)| {
            let before = *old.get(&part)?;
            let ratio = format!("x{:.2}", after / before);
            Some([part.to_string(), duration(before), duration(after), ratio])
        });
        let header = [
            ("part", Align::Left),
            ("old", Align::Right),
            ("new", Align::Right),
            ("change", Align::Right),
        ];
        columns(header, rows)
    }

    /// A table of the functions whose own time has changed the most since the profile `old`.
    /// `count` limits the number of rows. The largest increase comes first.
    pub(crate) fn top_changes(&self, old: &Self, count: usize) -> String {
        let mut changes = BTreeMap::<&str, OwnTimeChange<'_>>::new();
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
        let mut changes = Vec::from_iter(changes);
        changes.retain(|(_, change)| change.growth() != 0.0);
        changes.sort_by(|(_, one), (_, other)| other.growth().abs().total_cmp(&one.growth().abs()));
        changes.truncate(count);
        changes.sort_by(|(_, one), (_, other)| other.growth().total_cmp(&one.growth()));
        let whole = old.seconds();
        let row = |(name, change): (&str, OwnTimeChange<'_>)| {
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

/// How one function's own time changed between two profiles.
#[derive(Default)]
struct OwnTimeChange<'a> {
    /// The function's own seconds in the old profile and in the new profile.
    seconds: [f64; 2],
    /// The increase in the function's time, in seconds, broken down by caller.
    by_caller: BTreeMap<&'a str, f64>,
}

impl OwnTimeChange<'_> {
    fn growth(&self) -> f64 {
        self.seconds[1] - self.seconds[0]
    }

    /// The name of the caller that accounts for most of the change in this function's time. The
    /// caller matters because the function may not be slower at all, but only called more often.
    /// The name is shortened to its last two parts, such as `Type::method`.
    fn main_caller(&self) -> String {
        let sign = self.growth().signum();
        let most = self
            .by_caller
            .iter()
            .max_by(|&(_, one), &(_, other)| (sign * one).total_cmp(&(sign * other)));
        let name = most.map_or("", |(name, _)| name);
        name.rmatch_indices("::")
            .nth(1)
            .map_or(name, |(at, _)| &name[at + 2..])
            .into()
    }
}
