use super::verdict::Verdict;
use crate::mesh::Graph;
use crate::problem::NetPins;
use crate::search::Budget;
use crate::search::meander::Meander;

pub(super) fn route(graph: &Graph, nets: &[NetPins], effort: u32, meander: &mut Meander, budget: &mut Budget) -> Verdict {
    meander.board.clear(nets.len(), nets.iter().flat_map(NetPins::pins));
    let mut path = Vec::new();
    let net = &nets[0];
    match meander.connect(graph, (0, net.source, net.sinks[0].arc), net.sinks[0].length, &mut path, budget) {
        Ok(()) => Verdict::Routed(vec![vec![path]]),
        Err(Some(proof)) => Verdict::Impossible { net: 0, sink: 0, proof },
        Err(None) => Verdict::Unknown { partial: vec![vec![]], stuck: None },
    }
}
