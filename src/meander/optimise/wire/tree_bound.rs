//! A lower bound on the wire of a tree, by dual ascent (Wong).
//!
//! Going back from a sink, every path must cross the rim of the part of its corridor seen so far.
//! Each such rim is charged to its nodes, and no node is charged more than the one waveguide that
//! it stands for.

use crate::meander::prove::sat::{ALL_LENGTHS, Corridors, Feeders, Node, PathRules};
use crate::mesh::{ArcId, Graph, PerWaveguide, Waveguides};
use crate::problem::{Length, NetPins, SinkPin};
use crate::search::Budget;
use crate::support::hash::IntMap;

/// A typical waveguide is charged in this many parts. More let the sinks share it more finely, and take
/// more rounds.
const PARTS: PerWaveguide = PerWaveguide(12);
/// Beyond this many nodes for a sink, lengths are ignored.
const MOST_NODES: usize = 200_000;
/// The nodes on rims that reading them costs one push for.
const NODES_PER_PUSH: u64 = 8;

/// What may still be charged to each arc at each length. The sinks share these accounts.
#[derive(Default)]
struct Accounts {
    numbers: IntMap<(ArcId, Option<u32>), usize>,
    parts_left: Vec<u64>,
    /// The last round that charged each.
    charged_in: Vec<Option<u64>>,
}

/// The way back from one sink.
struct Front {
    nodes: Vec<Node>,
    /// The number of each node's account.
    accounts: Vec<usize>,
    feeders: Feeders,
    is_seen: Vec<bool>,
    rim: Vec<u32>,
}

/// No routing of `net` has less wire.
pub(super) fn tree_bound(
    graph: &Graph,
    net: &NetPins,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> u64 {
    let mut of_all_sinks = |slack: Option<u32>| -> Option<Vec<_>> {
        let of_sink = |&sink| {
            corridor(graph, net, sink, slack, corridors, budget).filter(|_| budget.has_time())
        };
        net.sinks.iter().map(of_sink).collect()
    };
    let corridors = of_all_sinks(Some(ALL_LENGTHS))
        .or_else(|| of_all_sinks(None))
        .unwrap_or_default();
    let mut accounts = Accounts::default();
    let mut fronts: Vec<_> = corridors
        .into_iter()
        .map(|nodes| Front::new(graph, nodes, &mut accounts))
        .collect();
    let mut parts = 0u64;
    loop {
        fronts.retain_mut(|front| front.advance(&accounts));
        // A narrow rim uses up least for what it adds.
        let Some(front) = fronts
            .iter()
            .min_by_key(|front| front.rim.len())
            .filter(|_| budget.push())
        else {
            break;
        };
        for &node in &front.rim {
            let account = front.accounts[node as usize];
            if accounts.charged_in[account].replace(parts) != Some(parts) {
                accounts.parts_left[account] -= 1;
            }
        }
        budget.charge(
            fronts
                .iter()
                .map(|front| front.rim.len() as u64)
                .sum::<u64>()
                / NODES_PER_PUSH,
        );
        parts += 1;
    }
    let typical = graph.steps.for_waveguides(Waveguides::ONE);
    (parts * u64::from(typical)).div_ceil(PARTS.0 as u64)
}

/// `None` if it is too large, as it is where all lengths of a sink without one would be told apart.
fn corridor(
    graph: &Graph,
    net: &NetPins,
    sink: SinkPin,
    slack: Option<u32>,
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> Option<Vec<Node>> {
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
    fn of(&mut self, graph: &Graph, node: &Node) -> usize {
        // Where a node stands for several lengths, those of two sinks need not agree.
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
    fn new(graph: &Graph, nodes: Vec<Node>, accounts: &mut Accounts) -> Self {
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

    /// Moves the rim past the nodes that are charged in full. `false` once it is past the source.
    fn advance(&mut self, accounts: &Accounts) -> bool {
        let mut index = 0;
        while let Some(&node) = self.rim.get(index) {
            if accounts.parts_left[self.accounts[node as usize]] > 0 {
                index += 1;
            } else if self.nodes[node as usize].is_start {
                return false;
            } else {
                self.rim.swap_remove(index);
                let feeders = self.feeders.of(node).iter().map(|feed| feed.from);
                self.rim.extend(feeders.filter(|&feeder| {
                    !std::mem::replace(&mut self.is_seen[feeder as usize], true)
                }));
            }
        }
        !self.rim.is_empty()
    }
}
