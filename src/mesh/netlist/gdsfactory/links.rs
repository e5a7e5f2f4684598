//! The three ways in which a netlist joins terminals: `connections`, `nets` and `routes`.

use std::ops::RangeInclusive;

use crate::support::error::Result;
use crate::support::input::{Field, Table, Value};
use crate::support::text::thousands;

/// The maximum number of terminals that can be added to a netlist by expanding ranges such as
/// `a,o1-4`.
const MAX_IN_RANGES: u32 = 200_000;

/// What lies between two joined terminals.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::mesh::netlist) enum Gap {
    /// The two terminals touch.
    Nothing,
    /// A waveguide that gdsfactory has not drawn yet, so its length is unknown.
    Route,
}

impl Gap {
    pub(in crate::mesh::netlist) fn is_route(self) -> bool {
        self == Self::Route
    }
}

/// Calls `visit` for each link in `netlist`. The arguments are the link's field, its two terminals,
/// and the gap between the terminals.
pub(in crate::mesh::netlist) fn each_link<'a>(
    netlist: &Table<'a>,
    mut visit: impl FnMut(Field<'a>, [&str; 2], Gap) -> Result<()>,
) -> Result<()> {
    for (one, field) in netlist.entries("connections")? {
        visit(field, [one, field.text()?], Gap::Nothing)?;
    }
    netlist.each("nets", |field| {
        let net = field.open_table(&["p1", "p2"])?;
        let ends = [net.require("p1")?.text()?, net.require("p2")?.text()?];
        visit(field, ends, Gap::Nothing)
    })?;
    let mut room = MAX_IN_RANGES;
    for (_, route) in netlist.entries("routes")? {
        each_link_of_route(route, &mut room, |field, ends| {
            visit(field, ends, Gap::Route)
        })?;
    }
    Ok(())
}

/// Calls `visit` for each link of one entry of `routes`. `room` is the number of terminals that
/// ranges such as `a,o1-4` may still add.
fn each_link_of_route<'a>(
    route: Field<'a>,
    room: &mut u32,
    mut visit: impl FnMut(Field<'a>, [&str; 2]) -> Result<()>,
) -> Result<()> {
    let table = route.table(&["links", "settings", "routing_strategy"])?;
    let mut count = 0;
    for (from, field) in table.require("links")?.entries()? {
        let [ones, others] = [
            terminals(field, from, room)?,
            terminals(field, field.text()?, room)?,
        ];
        if ones.len() != others.len() {
            let (ones, others) = (ones.len(), others.len());
            let found = format!("it joins {ones} terminals to {others}");
            return Err(field.error(format!("{found}; give both sides the same number")));
        }
        count += ones.len();
        for (one, other) in ones.iter().zip(&others) {
            visit(field, [one, other])?;
        }
    }
    let settings = table.optional("settings", |field| field.open_table(&[]))?;
    match settings.and_then(|settings| settings.get("sort_ports")) {
        Some(field) if count > 1 && *field.value == Value::Bool(true) => Err(field.error(
            "gdsfactory pairs these ports by their positions, and not as they are listed; \
             drop this setting, or build the layout and save its get_netlist()",
        )),
        _ => Ok(()),
    }
}

/// Expands `text` into a list of terminals. The text may contain an ascending or descending range,
/// as in `a,o3-4`, `a1-3,o1` or `grid<0-2.1>,o1`. `room` is the number of terminals that ranges may
/// still add, and this function reduces it.
fn terminals(field: Field<'_>, text: &str, room: &mut u32) -> Result<Vec<String>> {
    let Some((before, range, after)) = split_at_range(text) else {
        return Ok(vec![text.into()]);
    };
    let (first, last) = range.into_inner();
    *room = room.checked_sub(first.abs_diff(last)).ok_or_else(|| {
        let limit = thousands(MAX_IN_RANGES.into());
        field.error(format!(
            "the ranges name over {limit} terminals; list these links as nets"
        ))
    })?;
    let numbers = first.min(last)..=first.max(last);
    let mut all: Vec<_> = numbers.map(|it| format!("{before}{it}{after}")).collect();
    if first > last {
        all.reverse();
    }
    Ok(all)
}

/// Splits `text` into three pieces: the text before the range, the range, and the text after it.
fn split_at_range(text: &str) -> Option<(&str, RangeInclusive<u32>, &str)> {
    let (left, right) = text.split_once('-').filter(|_| text.len() <= 1000)?;
    let before = left.trim_end_matches(|c: char| c.is_ascii_digit());
    let after = right.trim_start_matches(|c: char| c.is_ascii_digit());
    let first = left[before.len()..].parse().ok()?;
    let last = right[..right.len() - after.len()].parse().ok()?;
    Some((before, first..=last, after))
}
