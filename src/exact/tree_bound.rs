//! A lower bound on the wire of a tree, by dual ascent (Wong).
//!
//! Going back from a sink, every path must cross the rim of the part of its corridor seen so far. Each such rim is
//! charged to its nodes, and no node is charged more than the one waveguide that it stands for.

use super::corridor::{Course, NONE, Node, Surveyor};
use crate::hash::IntMap;
use crate::mesh::Graph;
use crate::problem::{Length, NetPins, SinkPin};
use crate::search::Budget;

/// A waveguide is charged in this many parts. More let the sinks share it more finely, and take more rounds.
const PARTS: u32 = 12;
/// Beyond this many nodes for a sink, lengths are ignored.
const MOST_NODES: usize = 200_000;

/// The way back from one sink.
struct Front {
    nodes: Vec<Node>,
    /// For each node, its place among those of all sinks, and the nodes that feed it.
    shared: Vec<u32>,
    feeders: Vec<Vec<u32>>,
    is_seen: Vec<bool>,
    rim: Vec<u32>,
}

/// No routing of `net` has less wire.
pub(crate) fn tree_bound(graph: &Graph, net: &NetPins, surveyor: &mut Surveyor, budget: &mut Budget) -> u64 {
    let mut corridors = |slack: Option<u32>| {
        let corridor = |sink: &SinkPin| {
            let length = sink.length.or(slack.is_none().then_some(Length { least: 0, most: NONE - 1 }))?;
            let course = Course { starts: &[net.source], ends: &[sink.arc], pin: Some(sink.arc), length, slack };
            surveyor
                .corridor(graph, &course, |arc| net.pins().all(|pin| pin.waveguide() != arc.waveguide()), MOST_NODES)
                .filter(|_| budget.has_time())
        };
        net.sinks.iter().map(corridor).collect::<Option<Vec<_>>>()
    };
    let (mut places, mut room) = (IntMap::default(), Vec::new());
    let front = |nodes: Vec<Node>| {
        let place = |node: &Node| {
            *places.entry((node.arc, node.length)).or_insert_with(|| {
                room.push(PARTS * graph.length(node.arc));
                room.len() as u32 - 1
            })
        };
        let (shared, mut feeders) = (nodes.iter().map(place).collect(), vec![Vec::new(); nodes.len()]);
        for (index, node) in (0..).zip(&nodes) {
            node.next.iter().filter(|&&next| next != NONE).for_each(|&next| feeders[next as usize].push(index));
        }
        let is_seen: Vec<_> = nodes.iter().map(|node| node.is_end).collect();
        Front {
            rim: (0..nodes.len() as u32).filter(|&node| is_seen[node as usize]).collect(),
            nodes,
            shared,
            feeders,
            is_seen,
        }
    };
    let mut fronts: Vec<_> =
        corridors(Some(NONE)).or_else(|| corridors(None)).into_iter().flatten().map(front).collect();
    let mut parts = 0u64;
    loop {
        fronts.retain_mut(|front| front.advance(&room));
        // A narrow rim uses up least for what it adds.
        let Some(front) = fronts.iter().min_by_key(|front| front.rim.len()).filter(|_| budget.push()) else { break };
        front.rim.iter().for_each(|&node| room[front.shared[node as usize] as usize] -= 1);
        budget.charge(fronts.iter().map(|front| front.rim.len() as u64).sum::<u64>() / 8);
        parts += 1;
    }
    parts.div_ceil(PARTS.into())
}

impl Front {
    /// Moves the rim past the nodes that are charged in full. `false` once it is past the source.
    fn advance(&mut self, room: &[u32]) -> bool {
        let mut index = 0;
        while let Some(&node) = self.rim.get(index) {
            if room[self.shared[node as usize] as usize] > 0 {
                index += 1;
            } else if self.nodes[node as usize].is_start {
                return false;
            } else {
                self.rim.swap_remove(index);
                let feeders = self.feeders[node as usize].iter();
                self.rim
                    .extend(feeders.filter(|&&feeder| !std::mem::replace(&mut self.is_seen[feeder as usize], true)));
            }
        }
        !self.rim.is_empty()
    }
}
