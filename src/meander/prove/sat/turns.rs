//! Computes the cost of the paths in a formula, given a price for each arc.
//!
//! Each path pays at least the price of its cheapest walk. In this module, a "turn" is a step that
//! leaves the cheapest walk to the path's end. Each turn has a literal, whose weight is the extra
//! price of taking that turn.

use std::collections::BTreeMap;

use super::core_guided::Costs;
use super::corridor::CorridorNode;
use super::encoding::Encoding;
use super::feeders::Feeders;
use super::formula::Lit;
use super::path::PathEncoding;
use crate::mesh::{ArcId, Graph};
use crate::problem::Schematic;
use crate::search::Dijkstra;

/// Converts the wire length to costs, on any chip. A net with one sink pays each time it deviates
/// from the shortest route. A tree pays for each waveguide that it uses.
pub(crate) fn wire_costs(graph: &Graph, schematic: &Schematic, encoding: &mut Encoding) -> Costs {
    let mut turns = TurnCosts::new(graph, |arc| graph.length(arc).into());
    for path in 0..encoding.paths.len() {
        let net = &schematic.nets[encoding.paths[path].net];
        if net.is_line() && !net.is_drain() {
            turns.add(encoding, path, true);
        }
    }
    turns.into_costs(&encoding.tree_wire)
}

/// Collects the costs of a formula's paths, one path at a time.
pub(crate) struct TurnCosts<'a, Price> {
    graph: &'a Graph,
    price: Price,
    /// The sum, over all paths added so far, of the price of each path's cheapest walk.
    bound: u64,
    /// Maps a literal to the extra price that is paid if the literal is true. Each literal stands
    /// for a turn or for the choice of a first arc. If two paths share a literal for their first
    /// arc, the two extra prices are added together.
    weights: BTreeMap<Lit, u64>,
}

impl<'a, Price: Fn(ArcId) -> u64> TurnCosts<'a, Price> {
    pub(crate) fn new(graph: &'a Graph, price: Price) -> Self {
        Self {
            graph,
            price,
            bound: 0,
            weights: BTreeMap::new(),
        }
    }

    /// Adds the costs of one path, whose index is `number`. The price of the path's first arc is
    /// included only if `pays_for_start` is true.
    pub(crate) fn add(&mut self, encoding: &mut Encoding, number: usize, pays_for_start: bool) {
        let path = &encoding.paths[number];
        let rests = self.cheapest_rests(&path.nodes);
        self.add_starts(path, &rests, pays_for_start);
        for (index, node) in (0..).zip(&path.nodes) {
            for (next, is_cross) in node.onward() {
                let (Some(rest), Some(rest_after)) = (rests[index as usize], rests[next as usize])
                else {
                    continue;
                };
                let extra = (self.price)(path.nodes[next as usize].arc) + rest_after - rest;
                if extra > 0 {
                    let turns = encoding.formula.variable();
                    let goes_there = path
                        .crosses(self.graph, &encoding.states, node)
                        .is(is_cross);
                    let clause = [!path.is_on(index), path.ends_at(node), !goes_there, turns];
                    encoding.formula.clause(clause);
                    self.weights.insert(turns, extra);
                }
            }
        }
    }

    /// Adds the price of the path's cheapest walk to the bound. Other first arcs may lead to a
    /// higher price. The literal that chooses such an arc gets the extra price as its weight.
    fn add_starts(&mut self, path: &PathEncoding, rests: &[Option<u64>], pays_for_start: bool) {
        let mut starts = Vec::new();
        for (node, &rest) in path.nodes.iter().zip(rests) {
            if node.is_start
                && let Some(rest) = rest
            {
                let own = u64::from(pays_for_start) * (self.price)(node.arc);
                starts.push((path.starts_at(node), own + rest));
            }
        }
        let least = starts.iter().map(|&(_, cost)| cost).min().unwrap_or(0);
        self.bound += least;
        for (is_chosen, cost) in starts {
            *self.weights.entry(is_chosen).or_default() += cost - least;
        }
    }

    /// For each node, the price of the cheapest walk from that node to an end node, or `None` if no
    /// end node can be reached.
    fn cheapest_rests(&self, nodes: &[CorridorNode]) -> Vec<Option<u64>> {
        let feeders = Feeders::new(nodes);
        let ends = (0..nodes.len()).filter(|&node| nodes[node].is_end);
        Dijkstra::all_costs(nodes.len(), ends, |node| {
            let price = (self.price)(nodes[node].arc);
            let feeds = feeders.of(node as u32).iter();
            feeds.map(move |feed| (feed.from as usize, price))
        })
    }

    /// The costs collected so far, together with the weighted literals in `more`.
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
