//! Finds out which earlier routes are still legal in the new problem. This check favours speed,
//! since the verifier checks the final routing anyway.

use bitvec::vec::BitVec;

use crate::meander::subproblem::Sites;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, NetPins, Paths, Schematic};
use crate::support::hash::IntMap;

/// The waveguides, splitter sites and couplers that are in use by the routes accepted so far.
struct Taken {
    waveguides: BitVec,
    sites: Sites,
    /// What each coupler is used for, by the coupler's key.
    couplers: IntMap<ArcId, CouplerUse>,
}

/// The way in which the routes use a coupler. A coupler can carry plain passes or hold one
/// splitter, but cannot do both.
#[derive(Clone, Copy, PartialEq)]
enum CouplerUse {
    /// One or two paths pass through the coupler.
    Passed,
    /// The coupler is the splitter with this index.
    Splitter(usize),
}

/// Clears each route in `routing` that is illegal by itself, or that clashes with a route earlier
/// in the list. Relations between lengths are not checked.
pub(super) fn drop_illegal(graph: &Graph, schematic: &Schematic, routing: &mut [Paths]) {
    let waveguides = BitVec::repeat(false, graph.arc_count() / 2);
    let mut taken = Taken {
        waveguides,
        sites: Sites::unknown(schematic),
        couplers: IntMap::default(),
    };
    let mut arcs = Vec::new();
    for (net, paths) in schematic.nets.iter().zip(routing) {
        let is_legal = has_its_paths(graph, net, paths)
            && tree_arcs(paths, &mut arcs)
            && !arcs
                .iter()
                .any(|(arc, _)| taken.waveguides[arc.waveguide()])
            && (schematic.splitters.is_empty()
                || taken.claim_couplers(graph, schematic, net, paths));
        if is_legal {
            for (arc, _) in &arcs {
                taken.waveguides.set(arc.waveguide(), true);
            }
        } else {
            paths.clear();
        }
    }
}

impl Taken {
    /// Claims the couplers along the net's `paths`, and the couplers that hold the net's splitters.
    /// If any of these couplers is unavailable, claims nothing and returns `false`.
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
            .map(|&arc| (arc, CouplerUse::Passed));
        let splits = net
            .terminals(paths)
            .map(|(terminal, entry)| (entry, CouplerUse::Splitter(terminal.splitter)));
        let mut claimed = IntMap::default();
        for (entry, wanted) in passes.chain(splits) {
            let Some(key) = graph.coupler_key(entry) else {
                return false;
            };
            let splits_at_fault =
                wanted != CouplerUse::Passed && graph.fault_ahead(entry).is_some();
            let present = claimed.get(&key).or_else(|| self.couplers.get(&key));
            if splits_at_fault || present.is_some_and(|&present| present != wanted) {
                return false;
            }
            claimed.insert(key, wanted);
        }
        let is_legal = self.sites.claim_all(graph, schematic, net, paths);
        if is_legal {
            self.couplers.extend(claimed);
        }
        is_legal
    }
}

/// Whether `paths` lead from the source of `net` to each of its sinks. Each path must make only
/// legal moves, and must have its required length.
fn has_its_paths(graph: &Graph, net: &NetPins<Anchor>, paths: &Paths) -> bool {
    let is_at = |anchor, arc: ArcId, leaving: ArcId| match anchor {
        Anchor::Arc(pin) => pin == arc,
        Anchor::AnyPort => graph.leaves_by_named_port(leaving),
        Anchor::Outlet => graph.successors(arc).is_empty(),
        Anchor::Terminal(_) => true,
    };
    paths.len() == net.sinks.len()
        && net.sinks.iter().zip(paths).all(|(sink, path)| {
            let (Some(&first), Some(&last)) = (path.first(), path.last()) else {
                return false;
            };
            let has_its_ends = first == paths[0][0]
                && is_at(net.source, first, first.opposite())
                && is_at(sink.arc, last, last);
            let has_its_length = |length: Length| length.contains(graph.path_length(path));
            let is_a_step = |pair: &[ArcId]| graph.successors(pair[0]).contains(&pair[1]);
            let visits_to_sink = || paths.iter().flatten().filter(|&&arc| arc == last).count();
            has_its_ends
                && sink.length.is_none_or(has_its_length)
                && path.windows(2).all(is_a_step)
                && (paths.len() == 1 || visits_to_sink() == 1)
        })
}

/// Fills `arcs` with a pair for each arc of `paths`: the arc and its predecessor. Returns whether
/// the paths form a tree, which means that light enters each waveguide from only one place.
fn tree_arcs(paths: &Paths, arcs: &mut Vec<(ArcId, ArcId)>) -> bool {
    arcs.clear();
    for path in paths {
        arcs.push((path[0], path[0]));
        arcs.extend(path.windows(2).map(|pair| (pair[1], pair[0])));
    }
    arcs.sort_unstable();
    if paths.len() > 1 {
        arcs.dedup();
    }
    arcs.windows(2)
        .all(|pair| pair[0].0.waveguide() != pair[1].0.waveguide())
}
