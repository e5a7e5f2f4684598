//! Which earlier routes are still legal.
//! The verifier checks the result afresh, so this only has to be quick.

use bitvec::vec::BitVec;

use crate::meander::subproblem::Sites;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, NetPins, Paths, Schematic};
use crate::support::hash::IntMap;

/// What the routes that are legal so far have taken.
struct Taken {
    waveguides: BitVec,
    sites: Sites,
    /// By their keys, the couplers that a path passes, or with a splitter.
    couplers: IntMap<ArcId, Option<usize>>,
}

/// Empties the routes that break a rule on their own, or beside those before them.
/// Relations are left aside.
pub(super) fn drop_illegal(graph: &Graph, schematic: &Schematic, routing: &mut [Paths]) {
    let waveguides = BitVec::repeat(false, graph.arc_count() / 2);
    let mut taken = Taken {
        waveguides,
        sites: Sites::unknown(schematic),
        couplers: IntMap::default(),
    };
    let mut arcs = Vec::new();
    for (net, paths) in schematic.nets.iter().zip(routing) {
        if has_its_paths(graph, net, paths)
            && tree_arcs(paths, &mut arcs)
            && arcs
                .iter()
                .all(|(arc, _)| !taken.waveguides[arc.waveguide()])
            && (schematic.splitters.is_empty()
                || taken.claim_couplers(graph, schematic, net, paths))
        {
            arcs.iter()
                .for_each(|(arc, _)| taken.waveguides.set(arc.waveguide(), true));
        } else {
            paths.clear();
        }
    }
}

impl Taken {
    /// Takes the couplers that `net` passes and those of its splitters, or else none.
    fn claim_couplers(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        net: &NetPins<Anchor>,
        paths: &Paths,
    ) -> bool {
        let passes = paths
            .iter()
            .flat_map(|path| path.iter().rev().skip(1))
            .map(|&arc| (arc, None));
        let splits = net
            .terminals(paths)
            .map(|(terminal, entry)| (entry, Some(terminal.splitter)));
        let mut own = IntMap::default();
        let are_free = passes.chain(splits).all(|(entry, splitter)| {
            let Some(key) = graph.coupler_key(entry) else {
                return false;
            };
            (splitter.is_none() || graph.fault_ahead(entry).is_none())
                && self
                    .couplers
                    .get(&key)
                    .is_none_or(|other| *other == splitter)
                && *own.entry(key).or_insert(splitter) == splitter
        });
        let is_legal = are_free && self.sites.claim_all(graph, schematic, net, paths);
        if is_legal {
            self.couplers.extend(own);
        }
        is_legal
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
            let (Some(&first), Some(&last)) = (path.first(), path.last()) else {
                return false;
            };
            first == paths[0][0]
                && is_at(net.source, first, first.opposite())
                && is_at(sink.arc, last, last)
                && sink
                    .length
                    .is_none_or(|length| length.contains(graph.path_length(path)))
                && path
                    .windows(2)
                    .all(|pair| graph.successors(pair[0]).contains(&pair[1]))
                && (paths.len() == 1
                    || paths.iter().flatten().filter(|&&arc| arc == last).count() == 1)
        })
}

/// Lists each arc of `paths` with the one before it, and says whether each waveguide is fed in one
/// way only.
fn tree_arcs(paths: &Paths, arcs: &mut Vec<(ArcId, ArcId)>) -> bool {
    arcs.clear();
    arcs.extend(paths.iter().flat_map(|path| {
        path.iter()
            .copied()
            .zip([path[0]].into_iter().chain(path.iter().copied()))
    }));
    arcs.sort_unstable();
    if paths.len() > 1 {
        arcs.dedup();
    }
    arcs.windows(2)
        .all(|pair| pair[0].0.waveguide() != pair[1].0.waveguide())
}
