//! Proves the least loss of any schematic: each turn off a path's cheapest way on costs what it
//! loses beyond that.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::engine::{Budget, Dijkstra};
use crate::mesh::Graph;
use crate::problem::{LossTable, Paths, Schematic};
use crate::prove::sat::{
    Corridors, Costs, Encoding, Feeders, Lit, Node, Relaxation, Wanted, minimise,
};

/// Improves `routing` until its loss is proved least or the budget is spent, and returns a bound on
/// the loss.
pub(super) fn least_loss(
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    routing: &mut Vec<Paths>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> u64 {
    let ceiling = losses.total(schematic, routing);
    let mut relaxation = Relaxation::new(graph, Cow::Borrowed(schematic));
    let mut bound = 0;
    while let Some(mut encoding) = relaxation.encode(Wanted::All, corridors, budget) {
        let mut costs = costs(graph, schematic, losses, &mut encoding);
        let solver = minimise(&mut encoding.formula, &mut costs, ceiling as i64, budget);
        bound = (costs.bound as u64).clamp(bound, ceiling);
        let Some(solver) = solver else { break };
        let found = encoding.routing(graph, |literal| solver.holds(literal));
        let offenders = relaxation.offenders(&found);
        if offenders.is_empty() {
            *routing = found;
            break;
        }
        offenders
            .into_iter()
            .for_each(|path| relaxation.widen(path));
    }
    bound
}

fn costs(
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    encoding: &mut Encoding,
) -> Costs {
    let Encoding {
        formula,
        paths,
        states,
        ..
    } = encoding;
    let mut bound = 0;
    // Two paths may start by one choice. Its literal then has both weights.
    let mut weights: BTreeMap<Lit, u64> = BTreeMap::new();
    for path in paths
        .iter()
        .filter(|path| !schematic.nets[path.net].is_drain())
    {
        let rests = cheapest_rests(&path.nodes, losses);
        let is_at_splitter = schematic.nets[path.net].source.terminal().is_some();
        let as_start = |(node, rest): (&Node, &Option<u64>)| {
            let splitter = if is_at_splitter {
                losses.behind(node.arc)
            } else {
                0
            };
            Some((
                path.starts_at(node),
                splitter + rest.filter(|_| node.is_start)?,
            ))
        };
        let starts: Vec<_> = path.nodes.iter().zip(&rests).filter_map(as_start).collect();
        let least = starts.iter().map(|&(_, loss)| loss).min().unwrap_or(0);
        bound += least;
        for (is_chosen, loss) in starts {
            *weights.entry(is_chosen).or_default() += loss - least;
        }
        for (index, node) in (0..).zip(&path.nodes) {
            for (next, is_cross) in node.onward() {
                let Some((rest, rest_after)) = rests[index as usize].zip(rests[next as usize])
                else {
                    continue;
                };
                let extra = losses.behind(path.nodes[next as usize].arc) + rest_after - rest;
                if extra > 0 {
                    let turns = formula.variable();
                    let goes_there = path.crosses(graph, states, node).is(is_cross);
                    formula.clause([!path.is_on(index), path.ends_at(node), !goes_there, turns]);
                    weights.insert(turns, extra);
                }
            }
        }
    }
    let weights: Vec<_> = weights
        .into_iter()
        .filter(|&(_, weight)| weight > 0)
        .map(|(it, weight)| (it, weight as i64))
        .collect();
    Costs {
        bound: bound as i64,
        heavy: weights.iter().map(|&(_, weight)| weight).max().unwrap_or(1),
        weights,
    }
}

/// For each node, the least loss on to an end, if there is a way.
fn cheapest_rests(nodes: &[Node], losses: &LossTable) -> Vec<Option<u64>> {
    let feeders = Feeders::new(nodes);
    let ends = (0..nodes.len()).filter(|&node| nodes[node].is_end);
    Dijkstra::all_costs(nodes.len(), ends, |node| {
        feeders
            .of(node as u32)
            .iter()
            .map(move |feed| (feed.from as usize, losses.behind(nodes[node].arc)))
    })
}
