//! What the paths of a formula cost, where each arc has a price: each turn off a path's cheapest way
//! on costs what it comes to beyond that.

use std::collections::BTreeMap;

use super::core_guided::Costs;
use super::corridor::{Feeders, Node};
use super::encoding::Encoding;
use super::formula::Lit;
use crate::mesh::{ArcId, Graph};
use crate::search::Dijkstra;

/// The costs of the paths so far.
pub(crate) struct Turns<'a, Price> {
    graph: &'a Graph,
    price: Price,
    bound: u64,
    /// Two paths may start by one choice. Its literal then has both weights.
    weights: BTreeMap<Lit, u64>,
}

impl<'a, Price: Fn(ArcId) -> u64> Turns<'a, Price> {
    pub(crate) fn new(graph: &'a Graph, price: Price) -> Self {
        Self {
            graph,
            price,
            bound: 0,
            weights: BTreeMap::new(),
        }
    }

    /// Adds the path of that `number`, with or without the price of its first arc.
    pub(crate) fn add(&mut self, encoding: &mut Encoding, number: usize, pays_for_start: bool) {
        let Encoding {
            formula,
            paths,
            states,
            ..
        } = encoding;
        let path = &paths[number];
        let rests = self.cheapest_rests(&path.nodes);
        let as_start = |(node, rest): (&Node, &Option<u64>)| {
            let own = u64::from(pays_for_start) * (self.price)(node.arc);
            Some((path.starts_at(node), own + rest.filter(|_| node.is_start)?))
        };
        let starts: Vec<_> = path.nodes.iter().zip(&rests).filter_map(as_start).collect();
        let least = starts.iter().map(|&(_, cost)| cost).min().unwrap_or(0);
        self.bound += least;
        for (is_chosen, cost) in starts {
            *self.weights.entry(is_chosen).or_default() += cost - least;
        }
        for (index, node) in (0..).zip(&path.nodes) {
            for (next, is_cross) in node.onward() {
                let Some((rest, rest_after)) = rests[index as usize].zip(rests[next as usize])
                else {
                    continue;
                };
                let extra = (self.price)(path.nodes[next as usize].arc) + rest_after - rest;
                if extra > 0 {
                    let turns = formula.variable();
                    let goes_there = path.crosses(self.graph, states, node).is(is_cross);
                    formula.clause([!path.is_on(index), path.ends_at(node), !goes_there, turns]);
                    self.weights.insert(turns, extra);
                }
            }
        }
    }

    /// For each node, the least price on to an end, if there is a way.
    fn cheapest_rests(&self, nodes: &[Node]) -> Vec<Option<u64>> {
        let feeders = Feeders::new(nodes);
        let ends = (0..nodes.len()).filter(|&node| nodes[node].is_end);
        Dijkstra::all_costs(nodes.len(), ends, |node| {
            let price = (self.price)(nodes[node].arc);
            let feeds = feeders.of(node as u32).iter();
            feeds.map(move |feed| (feed.from as usize, price))
        })
    }

    /// With `more` literals and their weights.
    pub(crate) fn into_costs(self, more: &[(Lit, i64)]) -> Costs {
        let own = self.weights.into_iter().filter(|&(_, weight)| weight > 0);
        let mut weights: Vec<_> = own.map(|(it, weight)| (it, weight as i64)).collect();
        weights.extend(more);
        Costs {
            bound: self.bound as i64,
            heavy: weights.iter().map(|&(_, weight)| weight).max().unwrap_or(1),
            weights,
        }
    }
}
