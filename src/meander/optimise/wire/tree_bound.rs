//! A lower bound on the wire length of a tree, by Wong's dual ascent.
//!
//! In each path's corridor, a region grows backwards from the sink. To enter the region, the path
//! must use one of the nodes on its rim. So each round can raise the bound by a small amount, if it
//! charges that amount to every node on one rim. The total charge on a node never exceeds the
//! length of the node's waveguide. When the charge reaches that length, the node joins the region.

use crate::meander::prove::sat::{ALL_LENGTHS, CorridorNode, Corridors, Feeders, PathRules};
use crate::mesh::{ArcId, Graph, PerWaveguide, Waveguides};
use crate::problem::{Length, NetPins, SinkPin};
use crate::search::Budget;
use crate::support::hash::IntMap;

/// A typical waveguide's length is split into this many parts, which are charged one at a time.
/// With more parts, a waveguide's length can be divided among the sinks more precisely, but the
/// bound takes more rounds.
const PARTS: PerWaveguide = PerWaveguide(12);
/// The most nodes in the corridor of one sink. If a corridor would be larger, the bound ignores
/// lengths.
const MOST_NODES: usize = 200_000;
/// Reading this many rim nodes takes as long as one push.
const NODES_PER_PUSH: u64 = 8;

/// How much may still be charged to each arc at each length. All sinks share these accounts.
#[derive(Default)]
struct Accounts {
    /// The number of the account for each arc and length.
    numbers: IntMap<(ArcId, Option<u32>), usize>,
    /// The remaining balance of each account, in parts of a waveguide (see `PARTS`).
    parts_left: Vec<u64>,
    /// For each account, the last round that charged it.
    charged_in: Vec<Option<u64>>,
}

/// The region that grows backwards from one sink through that sink's corridor.
struct Front {
    nodes: Vec<CorridorNode>,
    /// For each node, the index of its account.
    accounts: Vec<usize>,
    feeders: Feeders,
    /// For each node, whether it is in the region or on its rim.
    is_seen: Vec<bool>,
    /// The nodes just outside the region. The path must use one of them.
    rim: Vec<u32>,
}

/// A lower bound on the wire of every routing of the tree `net`.
pub(super) fn tree_bound(
    graph: &Graph,
    net: &NetPins,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> u64 {
    let of_sinks = all_corridors(graph, net, Some(ALL_LENGTHS), corridors, budget)
        .or_else(|| all_corridors(graph, net, None, corridors, budget))
        .unwrap_or_default();
    let mut accounts = Accounts::default();
    // If time runs out, some sinks get no front. The bound holds for any subset of the sinks.
    let mut fronts: Vec<_> = of_sinks
        .into_iter()
        .take_while(|_| budget.has_time())
        .map(|nodes| Front::new(graph, nodes, &mut accounts))
        .collect();
    // Each round raises the bound by one part of a waveguide's length (see `PARTS`).
    let mut rounds = 0;
    loop {
        fronts.retain_mut(|front| front.advance(&accounts));
        // Every rim would raise the bound by the same amount, so pick the rim that has the fewest
        // nodes to charge.
        let Some(narrowest) = fronts.iter().min_by_key(|front| front.rim.len()) else {
            break;
        };
        if !budget.push() {
            break;
        }
        for &node in &narrowest.rim {
            accounts.charge(narrowest.accounts[node as usize], rounds);
        }
        let on_rims: usize = fronts.iter().map(|front| front.rim.len()).sum();
        budget.charge(on_rims as u64 / NODES_PER_PUSH);
        rounds += 1;
    }
    let typical = graph.steps.for_waveguides(Waveguides::ONE);
    (rounds * u64::from(typical)).div_ceil(PARTS.0 as u64)
}

/// The corridor for each sink of `net`. Returns `None` if any corridor is too large, or if time
/// runs out.
fn all_corridors(
    graph: &Graph,
    net: &NetPins,
    slack: Option<u32>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> Option<Vec<Vec<CorridorNode>>> {
    let mut all = Vec::new();
    for &sink in &net.sinks {
        all.push(corridor(graph, net, sink, slack, corridors, budget)?);
        if !budget.has_time() {
            return None;
        }
    }
    Some(all)
}

/// The corridor of `sink`, or `None` if it would be too large. The corridor tracks lengths if
/// `slack` is `Some`. In that case the result is also `None` if the sink has no required length.
fn corridor(
    graph: &Graph,
    net: &NetPins,
    sink: SinkPin,
    slack: Option<u32>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> Option<Vec<CorridorNode>> {
    let any_length = Length {
        least: 0,
        most: graph.capacity() as u32,
    };
    let length = sink.length.or(slack.is_none().then_some(any_length))?;
    let rules = PathRules {
        starts: &[net.source],
        ends: &[sink.arc],
        pin: Some(sink.arc),
        length,
        slack,
        grain: graph.steps.grain(),
    };
    corridors.of(
        graph,
        &rules,
        |arc| net.pins().all(|pin| pin.waveguide() != arc.waveguide()),
        MOST_NODES,
        budget,
    )
}

impl Accounts {
    /// Deducts one part from `account`, unless the account was already charged in this `round`.
    fn charge(&mut self, account: usize, round: u64) {
        if self.charged_in[account] != Some(round) {
            self.charged_in[account] = Some(round);
            self.parts_left[account] -= 1;
        }
    }

    /// The index of the account for `node`. Creates the account if necessary, with an initial
    /// balance equal to the length of the node's arc.
    fn of(&mut self, graph: &Graph, node: &CorridorNode) -> usize {
        // If one node can represent several lengths, two corridors may group the lengths
        // differently. In that case each arc gets one account for all its lengths.
        let length = node.length.filter(|_| !graph.steps.are_fine());
        *self.numbers.entry((node.arc, length)).or_insert_with(|| {
            let parts = graph.steps.cost(graph.length(node.arc).into(), PARTS);
            self.parts_left.push(parts as u64);
            self.charged_in.push(None);
            self.parts_left.len() - 1
        })
    }
}

impl Front {
    fn new(graph: &Graph, nodes: Vec<CorridorNode>, accounts: &mut Accounts) -> Self {
        Self {
            accounts: nodes.iter().map(|node| accounts.of(graph, node)).collect(),
            feeders: Feeders::new(&nodes),
            is_seen: nodes.iter().map(|node| node.is_end).collect(),
            rim: (0..nodes.len() as u32)
                .filter(|&node| nodes[node as usize].is_end)
                .collect(),
            nodes,
        }
    }

    /// Moves each fully charged node from the rim into the region, and adds the node's predecessors
    /// to the rim. Returns `false` if the region has reached the source, or if the rim is empty.
    fn advance(&mut self, accounts: &Accounts) -> bool {
        let mut index = 0;
        while let Some(&node) = self.rim.get(index) {
            if accounts.parts_left[self.accounts[node as usize]] > 0 {
                index += 1;
            } else if self.nodes[node as usize].is_start {
                return false;
            } else {
                self.rim.swap_remove(index);
                for feed in self.feeders.of(node) {
                    if !self.is_seen[feed.from as usize] {
                        self.is_seen[feed.from as usize] = true;
                        self.rim.push(feed.from);
                    }
                }
            }
        }
        !self.rim.is_empty()
    }
}
