//! Which earlier routes are still legal. The verifier checks the result afresh, so this only has to be quick.

use bitvec::vec::BitVec;

use crate::hash::IntMap;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, NetPins, Paths, Schematic};
use crate::router::sites::{Sites, terminals};

/// Empties the routes that break a rule on their own, or beside those before them. Relations are left aside.
pub(super) fn drop_illegal(graph: &Graph, schematic: &Schematic, routing: &mut [Paths]) {
    let (mut used, mut sites): (BitVec, _) = (BitVec::repeat(false, graph.arc_count() / 2), Sites::unknown(schematic));
    let (mut splitters, mut arcs) = (IntMap::default(), Vec::new());
    for (net, paths) in schematic.nets.iter().zip(routing) {
        let mut is_at_its_splitters = || {
            terminals(net, paths).all(|(terminal, entry)| {
                graph.fault_ahead(entry).is_none()
                    && sites.claim(graph, schematic, terminal, entry)
                    && *splitters.entry(graph.coupler_key(entry)).or_insert(terminal.splitter) == terminal.splitter
            })
        };
        if has_its_paths(graph, net, paths)
            && tree_arcs(paths, &mut arcs)
            && arcs.iter().all(|(arc, _)| !used[arc.waveguide()])
            && is_at_its_splitters()
        {
            arcs.iter().for_each(|(arc, _)| used.set(arc.waveguide(), true));
        } else {
            paths.clear();
        }
    }
}

fn has_its_paths(graph: &Graph, net: &NetPins<Anchor>, paths: &Paths) -> bool {
    let is_at = |anchor, arc: ArcId, leaving: ArcId| match anchor {
        Anchor::Arc(pin) => pin == arc,
        Anchor::AnyPort => graph.is_way_out(leaving),
        Anchor::Outlet => graph.successors(arc).is_empty(),
        Anchor::Terminal(_) => true,
    };
    paths.len() == net.sinks.len()
        && net.sinks.iter().zip(paths).all(|(sink, path)| {
            let (Some(&first), Some(&last)) = (path.first(), path.last()) else { return false };
            first == paths[0][0]
                && is_at(net.source, first, first.opposite())
                && is_at(sink.arc, last, last)
                && sink.length.is_none_or(|length| length.contains(graph.path_length(path)))
                && path.windows(2).all(|pair| graph.successors(pair[0]).contains(&pair[1]))
                && (paths.len() == 1 || paths.iter().flatten().filter(|&&arc| arc == last).count() == 1)
        })
}

/// Lists each arc of `paths` with the one before it, and says whether each waveguide is fed in one way only.
fn tree_arcs(paths: &Paths, arcs: &mut Vec<(ArcId, ArcId)>) -> bool {
    arcs.clear();
    arcs.extend(
        paths.iter().flat_map(|path| path.iter().copied().zip([path[0]].into_iter().chain(path.iter().copied()))),
    );
    arcs.sort_unstable();
    if paths.len() > 1 {
        arcs.dedup();
    }
    arcs.windows(2).all(|pair| pair[0].0.waveguide() != pair[1].0.waveguide())
}
