//! Writes the lines that tell the user how a layout's parts were interpreted.

use std::collections::BTreeMap;

use super::flat::Flat;
use super::roles::PartRole;
use crate::support::input::quoted;
use crate::support::text::thousands;

/// The maximum number of items that a message lists by name. Any further items are only counted.
const MOST_NAMED: usize = 6;
/// The most components that one line of the report lists. The rest are only counted.
const MOST_COUNTED: usize = 20;

/// What happened to a member of the layout. The report has one line for each variant, in the order
/// listed here.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PartFate {
    Opened,
    Unit,
    PresumedUnit,
    Folded,
    Crossed,
    Absorbs,
    Metal,
    Dark,
}

impl PartFate {
    fn of(flat: &Flat<'_>, member: u32, is_lit: bool) -> Self {
        match flat.role(member) {
            None => Self::Opened,
            Some(PartRole::Unit(_)) => Self::Unit,
            Some(PartRole::PresumedUnit(_)) => Self::PresumedUnit,
            Some(PartRole::Passive(passive)) if is_lit && passive.guides.len() > 1 => Self::Crossed,
            Some(PartRole::Passive(_)) if is_lit => Self::Folded,
            Some(PartRole::Absorber) if is_lit => Self::Absorbs,
            Some(PartRole::Metal) => Self::Metal,
            Some(_) if flat.member(member).instance.has_metal => Self::Metal,
            Some(_) => Self::Dark,
        }
    }

    fn heading(self) -> &'static str {
        match self {
            Self::Opened => "cells flattened",
            Self::Unit => "units",
            Self::PresumedUnit => "taken for units, as the netlist holds nothing else",
            Self::Folded => "folded into waveguides",
            Self::Crossed => "crossings, passed straight through",
            Self::Absorbs => "light ends in",
            Self::Metal => "ignored as metal",
            Self::Dark => "ignored, as they lead to no unit or port",
        }
    }
}

/// Returns the lines of the report. Each line covers one `PartFate`, and counts the parts with that
/// fate, by component.
pub(super) fn fates(flat: &Flat<'_>, is_lit: &[bool]) -> Vec<String> {
    let mut counts: BTreeMap<PartFate, BTreeMap<&str, u64>> = BTreeMap::new();
    for member in flat.numbers() {
        let instance = flat.member(member).instance;
        let fate = PartFate::of(flat, member, is_lit[member as usize]);
        let count = counts.entry(fate).or_default().entry(instance.component);
        *count.or_default() += instance.array.count() / flat.hierarchy.members_of(instance);
    }
    let line = |(fate, counts): (PartFate, BTreeMap<&str, u64>)| {
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let counted = counts
            .iter()
            .map(|&(name, it)| format!("{} {}", thousands(it), bare(name)));
        format!("{}: {}", fate.heading(), at_most(MOST_COUNTED, counted))
    };
    counts.into_iter().map(line).collect()
}

/// Puts `name` in quotes, unless it is a short, plain word.
fn bare(name: &str) -> String {
    let is_word = name.len() <= 60 && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_word { name.into() } else { quoted(name) }
}

/// Lists the first few `items`, and says how many more there are.
pub(in crate::mesh::netlist) fn some_of(items: impl ExactSizeIterator<Item = String>) -> String {
    at_most(MOST_NAMED, items)
}

fn at_most(most: usize, items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(most) as u64;
    let listed = Vec::from_iter(items.take(most)).join(", ");
    match more {
        0 => listed,
        _ => format!("{listed} and {} more", thousands(more)),
    }
}
