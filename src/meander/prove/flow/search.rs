//! Branch and bound on whether a net passes a node of its corridor, under the bound from prices.

use super::prices::{MOST_COST, Prices};
use super::walks::{Labels, Node, Walks};
use crate::search::{Answer, Budget};
use crate::support::random::Random;

/// Sweeping this many nodes takes as long as a push.
pub(super) const NODES_PER_PUSH: usize = 10;
/// How often the prices are adjusted after each choice.
const ROUNDS: u32 = 2;
/// A choice on a net with cycles rules out less, and is worth this much.
const CYCLIC_WORTH: f32 = 0.3;

/// What is left of the problem after some choices.
#[derive(Clone)]
pub(super) struct Case {
    pub(super) nets: Vec<Walks>,
    pub(super) prices: Prices,
    /// The waveguides that only one node is left on.
    is_settled: Vec<bool>,
}

/// A net, and one of its nodes.
type Place = (usize, usize);

/// What the last pricing of a case came to.
#[derive(Default)]
pub(super) struct Search {
    /// For each net: its cheapest walk, what that costs, and each node's share of its light.
    pub(super) cheapest: Vec<Vec<u32>>,
    pub(super) costs: Vec<u64>,
    shares: Vec<Vec<f32>>,
    sweeps: Vec<usize>,
    /// For each waveguide.
    loads: Vec<f32>,
    weights: Vec<f64>,
    claims: Vec<Option<Place>>,
    pub(super) labels: Labels,
}

impl Case {
    pub(super) fn new(nets: Vec<Walks>, waveguides: usize) -> Self {
        Self {
            nets,
            prices: Prices::new(waveguides),
            is_settled: vec![false; waveguides],
        }
    }

    fn size(&self) -> usize {
        self.nets.iter().map(Walks::len).sum::<usize>() + self.is_settled.len()
    }
}

fn charge(budget: &mut Budget, nodes: usize) -> bool {
    budget.charge((nodes / NODES_PER_PUSH) as u64);
    budget.push()
}

impl Search {
    /// Adjusts the prices up to `rounds` times. It is refuted once the nets' cheapest walks cost
    /// more than all waveguides together, and found once those walks are apart.
    pub(super) fn price(
        &mut self,
        case: &mut Case,
        rounds: u32,
        budget: &mut Budget,
    ) -> Answer<(), ()> {
        let count = case.nets.len();
        self.cheapest.resize_with(count, Vec::new);
        self.shares.resize_with(count, Vec::new);
        self.costs.resize(count, 0);
        self.sweeps.resize(count, 0);
        for _ in 0..rounds {
            let mut swept = case.size();
            for (net, walks) in case.nets.iter().enumerate() {
                let (cost, sweeps) = walks.cheapest(
                    &case.prices.values,
                    &mut self.labels,
                    &mut self.cheapest[net],
                );
                self.costs[net] = cost;
                // The last sweep only found that nothing changes.
                self.sweeps[net] = (sweeps - 1).max(1);
                swept += sweeps * walks.len();
            }
            if self.costs.iter().sum::<u64>() > case.prices.total() {
                return Answer::Refuted(());
            }
            if self.clash(case).is_none() {
                return Answer::Found(());
            }
            if !charge(budget, swept) {
                break;
            }
            if self.costs.iter().any(|&cost| cost > MOST_COST.into()) {
                case.prices.halve();
            }
            self.spread(case);
            case.prices.adjust(&self.loads);
        }
        Answer::Open
    }

    fn spread(&mut self, case: &Case) {
        self.weights.clear();
        self.weights.extend(case.prices.weights());
        self.loads.clear();
        self.loads.resize(self.weights.len(), 0.0);
        for ((walks, shares), &sweeps) in case.nets.iter().zip(&mut self.shares).zip(&self.sweeps) {
            walks.spread(&self.weights, sweeps, &mut self.labels, shares);
            for (index, node) in walks.nodes() {
                self.loads[node.waveguide()] += shares[index];
            }
        }
    }

    /// A node of a cheapest walk whose waveguide an earlier one has.
    fn clash(&mut self, case: &Case) -> Option<Place> {
        self.claims.clear();
        self.claims.resize(case.is_settled.len(), None);
        for (net, (walks, cheapest)) in case.nets.iter().zip(&self.cheapest).enumerate() {
            for &node in cheapest {
                let place = (net, node as usize);
                if self.claims[walks.node(node).waveguide()]
                    .replace(place)
                    .is_some()
                {
                    return Some(place);
                }
            }
        }
        None
    }

    /// Works off `cases`, depth first. What it finds is one whose `cheapest` walks are apart.
    pub(super) fn decide(
        &mut self,
        cases: &mut Vec<Case>,
        rng: &mut impl Random,
        budget: &mut Budget,
    ) -> Answer<Case, ()> {
        let bytes = (cases[0].size() * size_of::<Node>()) as u64;
        while let Some(mut case) = cases.pop() {
            if !self.propagate(&mut case, None, budget) {
                continue;
            }
            match self.price(&mut case, ROUNDS, budget) {
                Answer::Found(()) => return Answer::Found(case),
                Answer::Refuted(()) => continue,
                Answer::Open => {}
            }
            let held = bytes * (cases.len() as u64 + 2);
            if budget.is_spent() || held > budget.max_bytes() || !budget.note_memory(held) {
                cases.push(case);
                return Answer::Open;
            }
            let (net, node) = self.most_contested(&case, rng);
            let mut passing = case.clone();
            if case.nets[net].prune(|index, _| index == node, &mut self.labels) {
                cases.push(case);
            }
            passing.nets[net].pass_through(node);
            if self.propagate(&mut passing, Some((net, node)), budget) {
                cases.push(passing);
            }
        }
        Answer::Refuted(())
    }

    /// The node whose light meets the most other light, on a dear waveguide. Nets with few nodes
    /// go first, and some noise keeps the search from dwelling on one.
    fn most_contested(&mut self, case: &Case, rng: &mut impl Random) -> Place {
        let mut best = self
            .clash(case)
            .expect("walks that are apart are not branched on");
        let mut highest = 0.0;
        for (net, (walks, shares)) in case.nets.iter().zip(&self.shares).enumerate() {
            let noise = 1.0 + rng.below(256) as f32 / 512.0;
            let worth = if walks.has_cycles() {
                CYCLIC_WORTH
            } else {
                1.0
            };
            let scale = noise * worth / (walks.len() as f32).sqrt();
            for (index, node) in walks.nodes() {
                let waveguide = node.waveguide();
                let others = self.loads[waveguide] - shares[index];
                let score = scale * shares[index] * others * case.prices.urgency(waveguide);
                if score > highest && !case.is_settled[waveguide] {
                    highest = score;
                    best = (net, index);
                }
            }
        }
        best
    }

    /// Gives their waveguides to the `chosen` node and to those that cannot be avoided, and takes
    /// them from all others. `false` if that leaves a net no walk.
    fn propagate(
        &mut self,
        case: &mut Case,
        mut chosen: Option<Place>,
        budget: &mut Budget,
    ) -> bool {
        let Case {
            nets,
            prices,
            is_settled,
        } = case;
        loop {
            self.claims.clear();
            self.claims.resize(is_settled.len(), None);
            let cut = chosen.map(|(net, _)| net);
            let unavoidable = (nets.iter().enumerate())
                .flat_map(|(net, walks)| walks.unavoidable().map(move |node| (net, node)));
            let mut has_claims = false;
            for (net, node) in chosen.take().into_iter().chain(unavoidable) {
                let waveguide = nets[net].node(node as u32).waveguide();
                if !std::mem::replace(&mut is_settled[waveguide], true) {
                    self.claims[waveguide] = Some((net, node));
                    prices.waive(waveguide);
                    has_claims = true;
                }
            }
            if !has_claims {
                return true;
            }
            for (net, walks) in nets.iter_mut().enumerate() {
                let is_banned = |index, node: Node| {
                    self.claims[node.waveguide()].is_some_and(|claim| claim != (net, index))
                };
                let has_changed =
                    cut == Some(net) || walks.nodes().any(|(index, node)| is_banned(index, node));
                charge(budget, walks.len());
                if has_changed && !walks.prune(is_banned, &mut self.labels) {
                    return false;
                }
            }
        }
    }
}
