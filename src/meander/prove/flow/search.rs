//! A branch-and-bound search over the nets' corridors. Each branch decides whether a net passes
//! through one particular node. The bound comes from prices on the waveguides.

use super::prices::{MOST_COST, Prices};
use super::walks::{SweepTables, WalkNode, Walks};
use crate::search::{Answer, Budget};
use crate::support::random::Random;

/// Sweeping this many nodes takes as long as one push.
pub(super) const NODES_PER_PUSH: usize = 10;
/// How many times the prices are adjusted after each branch.
const ROUNDS: u32 = 2;
/// If a net's corridor has cycles, the net's branching score is multiplied by this factor.
/// Branching rules out fewer walks in a corridor with cycles.
const CYCLIC_WORTH: f32 = 0.3;

/// One case of the search: the problem that remains after some branching decisions.
#[derive(Clone)]
pub(super) struct FlowCase {
    pub(super) nets: Vec<Walks>,
    pub(super) prices: Prices,
    /// For each waveguide, whether it is reserved for one node, so that no other node may use it.
    is_settled: Vec<bool>,
}

/// One node in the corridor of one net.
#[derive(Clone, Copy, PartialEq)]
struct NetNode {
    net: usize,
    node: usize,
}

/// The search's tables. They hold the results for the case that was priced last.
#[derive(Default)]
pub(super) struct PriceSearch {
    /// For each net, the nodes of its cheapest walk.
    pub(super) cheapest: Vec<Vec<u32>>,
    /// For each net, the price of its cheapest walk.
    pub(super) costs: Vec<u64>,
    /// For each node of each net, the share of the net's flow that passes through the node.
    shares: Vec<Vec<f32>>,
    /// For each net, the number of sweeps over its nodes that are needed to trace its cheapest
    /// walks.
    sweeps: Vec<usize>,
    /// For each waveguide, the flow of all nets through it.
    loads: Vec<f32>,
    /// The weight of each waveguide, computed by `Prices::weights`.
    weights: Vec<f64>,
    /// For each waveguide, the node that has claimed it, if any.
    claims: Vec<Option<NetNode>>,
    pub(super) tables: SweepTables,
}

impl FlowCase {
    pub(super) fn new(nets: Vec<Walks>, waveguides: usize) -> Self {
        Self {
            nets,
            prices: Prices::new(waveguides),
            is_settled: vec![false; waveguides],
        }
    }

    /// The number of nodes and waveguides in this case, as a measure of its work and memory.
    fn size(&self) -> usize {
        self.nets.iter().map(Walks::len).sum::<usize>() + self.is_settled.len()
    }
}

/// Charges the budget for a sweep over the given number of nodes. Returns `false` if the budget is
/// spent.
fn charge(budget: &mut Budget, nodes: usize) -> bool {
    budget.charge((nodes / NODES_PER_PUSH) as u64);
    budget.push()
}

impl PriceSearch {
    /// Adjusts the prices of `case` repeatedly. `rounds` limits the number of adjustments. The
    /// answer is `Refuted` if the cheapest walks together cost more than the sum of all prices. The
    /// answer is `Found` if those walks share no waveguide.
    pub(super) fn price(
        &mut self,
        case: &mut FlowCase,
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
                    &mut self.tables,
                    &mut self.cheapest[net],
                );
                self.costs[net] = cost;
                // In a corridor with cycles, sweeps repeat until one changes nothing. That final
                // sweep is not counted.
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

    /// Spreads each net's flow over its walks at the present prices, and adds up the load on each
    /// waveguide.
    fn spread(&mut self, case: &FlowCase) {
        self.weights.clear();
        self.weights.extend(case.prices.weights());
        self.loads.clear();
        self.loads.resize(self.weights.len(), 0.0);
        for ((walks, shares), &sweeps) in case.nets.iter().zip(&mut self.shares).zip(&self.sweeps) {
            walks.spread(&self.weights, sweeps, &mut self.tables, shares);
            for (index, node) in walks.nodes() {
                self.loads[node.waveguide()] += shares[index];
            }
        }
    }

    /// Scans the nodes of the nets' cheapest walks, and returns the first node that uses the same
    /// waveguide as an earlier node. Returns `None` if no waveguide is used twice.
    fn clash(&mut self, case: &FlowCase) -> Option<NetNode> {
        self.claims.clear();
        self.claims.resize(case.is_settled.len(), None);
        for (net, (walks, cheapest)) in case.nets.iter().zip(&self.cheapest).enumerate() {
            for &node in cheapest {
                let claim = &mut self.claims[walks.node(node).waveguide()];
                let claimant = NetNode {
                    net,
                    node: node as usize,
                };
                if claim.is_some() {
                    return Some(claimant);
                }
                *claim = Some(claimant);
            }
        }
        None
    }

    /// Searches the stack of `cases` depth first, for a case whose cheapest walks share no
    /// waveguide. If the budget runs out, the open cases stay on the stack.
    pub(super) fn decide(
        &mut self,
        cases: &mut Vec<FlowCase>,
        rng: &mut impl Random,
        budget: &mut Budget,
    ) -> Answer<FlowCase, ()> {
        let bytes = (cases[0].size() * size_of::<WalkNode>()) as u64;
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
            // Split the case in two. In one branch the net avoids the chosen node, and in the other
            // branch it must pass through the node.
            let chosen = self.most_contested(&case, rng);
            let NetNode { net, node } = chosen;
            let mut passing = case.clone();
            if case.nets[net].prune(|index, _| index == node, &mut self.tables) {
                cases.push(case);
            }
            passing.nets[net].pass_through(node);
            if self.propagate(&mut passing, Some(chosen), budget) {
                cases.push(passing);
            }
        }
        Answer::Refuted(())
    }

    /// Picks the node to branch on. A node scores highly if it carries much flow, if other nodes
    /// send much flow through the same waveguide, and if that waveguide is expensive. Nets with few
    /// nodes are preferred. The scores include random noise, so that the search does not keep
    /// picking the same net.
    fn most_contested(&mut self, case: &FlowCase, rng: &mut impl Random) -> NetNode {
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
                    best = NetNode { net, node: index };
                }
            }
        }
        best
    }

    /// Reserves the waveguides of the node `chosen` and of all unavoidable nodes. Then removes all
    /// other nodes that use those waveguides. Repeats until nothing changes. Returns `false` if any
    /// net has no walk afterwards.
    fn propagate(
        &mut self,
        case: &mut FlowCase,
        mut chosen: Option<NetNode>,
        budget: &mut Budget,
    ) -> bool {
        while self.claim_waveguides(case, chosen) {
            // The caller has removed steps from the corridor that contains `chosen`. So that
            // corridor must be pruned, even if no claim affects it.
            let cut_net = chosen.take().map(|chosen| chosen.net);
            for (net, walks) in case.nets.iter_mut().enumerate() {
                let is_banned = |index, node: WalkNode| {
                    let own = NetNode { net, node: index };
                    self.claims[node.waveguide()].is_some_and(|claim| claim != own)
                };
                let has_changed = cut_net == Some(net)
                    || walks.nodes().any(|(index, node)| is_banned(index, node));
                charge(budget, walks.len());
                if has_changed && !walks.prune(is_banned, &mut self.tables) {
                    return false;
                }
            }
        }
        true
    }

    /// Claims the waveguides of the node `chosen` and of all unavoidable nodes. Skips waveguides
    /// that are already settled. Stores the new claims in `self.claims`, and returns whether there
    /// are any.
    fn claim_waveguides(&mut self, case: &mut FlowCase, chosen: Option<NetNode>) -> bool {
        self.claims.clear();
        self.claims.resize(case.is_settled.len(), None);
        let nets = case.nets.iter().enumerate();
        let unavoidable = nets
            .flat_map(|(net, walks)| walks.unavoidable().map(move |node| NetNode { net, node }));
        let mut has_claims = false;
        for claim in chosen.into_iter().chain(unavoidable) {
            let waveguide = case.nets[claim.net].node(claim.node as u32).waveguide();
            if !case.is_settled[waveguide] {
                case.is_settled[waveguide] = true;
                case.prices.waive(waveguide);
                self.claims[waveguide] = Some(claim);
                has_claims = true;
            }
        }
        has_claims
    }
}
