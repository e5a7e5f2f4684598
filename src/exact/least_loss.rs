//! Proves the least loss of any schematic: each turn off a path's cheapest way on costs what it loses beyond that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::anchors::literal_of;
use super::core_guided::{Costs, minimise};
use super::corridor::{NONE, Node, Surveyor};
use super::encoding::Encoding;
use super::formula::Lit;
use super::relaxation::Relaxation;
use crate::mesh::Graph;
use crate::problem::{Paths, Schematic, Tolls};
use crate::search::Budget;

/// Improves `routing` until its loss is proved least or the budget is spent, and returns a bound on the loss.
pub(super) fn least_loss(
    graph: &Graph,
    schematic: &Schematic,
    tolls: &Tolls,
    routing: &mut Vec<Paths>,
    surveyor: &mut Surveyor,
    budget: &mut Budget,
) -> u64 {
    let (mut relaxation, mut bound, ceiling) = (Relaxation::new(graph, schematic), 0, tolls.total(schematic, routing));
    while let Some(mut encoding) = relaxation.encode(false, surveyor, budget) {
        let mut costs = costs(graph, schematic, tolls, &mut encoding);
        let solver = minimise(&mut encoding, &mut costs, ceiling as i64, budget);
        bound = (costs.bound as u64).clamp(bound, ceiling);
        let Some(solver) = solver else { break };
        let found = encoding.routing(graph, |literal| solver.holds(literal));
        let offenders = relaxation.offenders(&found);
        if offenders.is_empty() {
            *routing = found;
            break;
        }
        offenders.into_iter().for_each(|path| relaxation.widen(path));
    }
    bound
}

fn costs(graph: &Graph, schematic: &Schematic, tolls: &Tolls, encoding: &mut Encoding) -> Costs {
    let (mut bound, mut weights) = (0, Vec::new());
    for path in encoding.paths.iter().filter(|path| !schematic.nets[path.net].is_drain()) {
        let (rest, formula) = (cheapest_rests(&path.nodes, tolls), &mut encoding.formula);
        let is_at_splitter = schematic.nets[path.net].source.terminal().is_some();
        let starts = path.nodes.iter().zip(&rest).filter(|&(node, &rest)| node.is_start && rest < u64::MAX);
        let starts =
            starts.map(|(node, rest)| (node.arc, rest + if is_at_splitter { tolls.behind(node.arc) } else { 0 }));
        let least = starts.clone().map(|(_, toll)| toll).min().unwrap_or(0);
        bound += least as i64;
        weights.extend(starts.map(|(arc, toll)| (literal_of(&path.starts, arc), (toll - least) as i64)));
        for (index, node) in (0..).zip(&path.nodes).filter(|&(index, _)| rest[index as usize] < u64::MAX) {
            let crosses = path.crosses(graph, &encoding.states, node.arc).unwrap_or(Lit::FALSE);
            let ways = node
                .next
                .into_iter()
                .zip([false, true])
                .filter(|&(next, _)| next != NONE && rest[next as usize] < u64::MAX);
            for (next, way) in ways {
                let extra = tolls.behind(path.nodes[next as usize].arc) + rest[next as usize] - rest[index as usize];
                if extra > 0 {
                    let turns = formula.variable();
                    formula.clause([!path.literal(index), literal_of(&path.ends, node.arc), !crosses.is(way), turns]);
                    weights.push((turns, extra as i64));
                }
            }
        }
    }
    // Two paths may start by one choice. Its literal then stands once, with both weights.
    weights.sort_unstable();
    let summed = weights.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|it| it.1).sum()));
    let weights: Vec<(Lit, i64)> = summed.filter(|&(_, weight)| weight > 0).collect();
    Costs { bound, heavy: weights.iter().map(|it| it.1).max().unwrap_or(1), weights }
}

/// For each node, the least toll on to an end; `u64::MAX` if there is no way.
fn cheapest_rests(nodes: &[Node], tolls: &Tolls) -> Vec<u64> {
    let mut feeds: Vec<_> =
        nodes.iter().enumerate().flat_map(|(from, node)| node.next.map(|to| (to as usize, from))).collect();
    feeds.sort_unstable();
    let mut rest = vec![u64::MAX; nodes.len()];
    let mut queue: BinaryHeap<_> = (0..nodes.len()).filter(|&it| nodes[it].is_end).map(|it| Reverse((0, it))).collect();
    while let Some(Reverse((toll, node))) = queue.pop() {
        if toll < rest[node] {
            rest[node] = toll;
            let feeders = feeds[feeds.partition_point(|it| it.0 < node)..].iter().take_while(|it| it.0 == node);
            queue.extend(feeders.map(|&(_, from)| Reverse((toll + tolls.behind(nodes[node].arc), from))));
        }
    }
    rest
}
