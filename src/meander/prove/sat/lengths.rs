//! Represents the length of a path in the formula. The length comes either from the path's nodes or
//! from a binary counter.

use super::count::{Count, thin_out};
use super::formula::{Formula, Lit};
use super::path::PathEncoding;
use crate::mesh::{Grain, Graph};
use crate::problem::Length;

/// Builds a count for the length of `path` from the path's nodes. If some nodes track no length,
/// the count's last value also stands for all greater lengths.
pub(super) fn length_by_nodes(
    formula: &mut Formula,
    path: &PathEncoding,
    allowed: Length,
    grain: Grain,
    is_wanted: Lit,
) -> Count {
    let beyond = path
        .nodes
        .iter()
        .find(|node| node.length.is_none())
        .map(|node| node.total.max(allowed.least));
    let mut within: Vec<_> = path
        .nodes
        .iter()
        .filter(|node| node.is_end)
        .filter_map(|node| Some((node.length?.into(), node.spread.into())))
        .collect();
    let spread = thin_out(&mut within, grain);
    let within = within.into_iter().map(|(value, _)| value);
    let mut values: Vec<_> = within.chain(beyond.map(i64::from)).collect();
    if values.len() < 2 {
        return Count {
            is_open: beyond.is_some(),
            spread,
            ..Count::constant(values.pop().unwrap_or(0))
        };
    }
    let count = Count::new(formula, values, beyond.is_some(), spread);
    tie_to_nodes(formula, &count, path, is_wanted);
    count
}

/// Adds the clauses that make `count` agree with the nodes that `path` runs through.
fn tie_to_nodes(formula: &mut Formula, count: &Count, path: &PathEncoding, is_wanted: Lit) {
    // There is one entry for each node at which the path can end. The entry holds two literals: the
    // first for the node's length, and the second for the node itself.
    let mut arrivals = Vec::new();
    for (index, node) in (0..).zip(&path.nodes) {
        let is_on = path.is_on(index);
        formula.clause([!is_on, count.at_least(node.total.into())]);
        if node.is_end {
            let length = node.length.map_or(i64::MAX, i64::from);
            formula.clause([!is_on, !path.ends_at(node), count.at_most(length)]);
            if count.spread > 0 {
                formula.clause([!is_on, !path.ends_at(node), count.floor(length)]);
            }
            arrivals.push((count.floor(length), is_on));
        }
    }
    // The count may equal a value only if the path ends on a node of that length. The last value of
    // an open count is exempt, because that value is only a lower bound.
    let exact_values = &count.values[..count.values.len() - usize::from(count.is_open)];
    for &(value, is_reached) in exact_values {
        let witnesses = arrivals
            .iter()
            .filter(|&&(own, _)| own == is_reached)
            .map(|&(_, is_on)| is_on);
        formula.clause(witnesses.chain([!is_wanted, !is_reached, !count.at_most(value)]));
    }
}

/// Requires the binary counter `path.total` to be within `allowed`, and returns the counter's value
/// as a `Count`. If the waveguides differ in length, there are too many possible values to list. In
/// that case the `Count` gives only a lower bound.
pub(super) fn length_by_counter(
    formula: &mut Formula,
    graph: &Graph,
    path: &PathEncoding,
    allowed: Length,
    is_wanted: Lit,
) -> Count {
    let total = &path.total;
    let is_enough = formula.is_at_least(total, allowed.least);
    let is_over = formula.is_at_least(total, allowed.most + 1);
    formula.clause([!is_wanted, is_enough]);
    formula.clause([!is_wanted, !is_over]);
    let least = path
        .nodes
        .iter()
        .map(|node| node.total)
        .min()
        .unwrap_or(0)
        .max(allowed.least);
    if !graph.steps.are_even() {
        return Count {
            is_open: true,
            ..Count::constant(least.into())
        };
    }
    let above =
        (least + 1..=allowed.most).map(|value| (value.into(), formula.is_at_least(total, value)));
    Count {
        values: [(least.into(), Lit::TRUE)]
            .into_iter()
            .chain(above)
            .collect(),
        ..Count::constant(0)
    }
}
