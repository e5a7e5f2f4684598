//! Lowering the loss a piece at a time: each stretch of a net takes the cheapest way that the rest
//! leaves it.

use std::ops::Range;

use super::cheapest::{Cheapest, TwoPin};
use super::conflict_based::Bundle;
use crate::meander::subproblem::Sites;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, LossTable, PathId, Paths, Schematic, Sum};
use crate::search::Budget;
use crate::support::hash::IntSet;

/// The arcs of a piece that must keep its length, pass by pass.
/// Short ones are quick, and long ones find more.
const PIECES: [usize; 4] = [14, 20, 26, 32];
/// Pushes for each arc of a piece.
const PUSHES_PER_ARC: u64 = 1_000;

pub(super) struct Pieces<'a> {
    /// With the whole routing held.
    graph: Graph,
    schematic: &'a Schematic,
    losses: &'a LossTable,
    routing: &'a mut [Paths],
    related: IntSet<PathId>,
}

/// A part of a net from one pin or fork to the next, both included.
struct Stretch {
    net: usize,
    /// The sinks whose paths run along it.
    sharers: Vec<usize>,
    /// Its place on each of those paths.
    arcs: Range<usize>,
    keeps_its_length: bool,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(
        graph: &Graph,
        schematic: &'a Schematic,
        losses: &'a LossTable,
        routing: &'a mut [Paths],
    ) -> Self {
        let terminals = Sites::of(graph, schematic, routing, 0..routing.len()).waveguides(graph);
        let mut graph = graph.clone();
        graph.set_held(
            routing.iter().flatten().flatten().copied().chain(terminals),
            true,
        );
        Self {
            graph,
            schematic,
            losses,
            routing,
            related: schematic.relations.iter().flat_map(Sum::paths).collect(),
        }
    }

    /// Goes over all nets until the longest pieces gain nothing, or the budget is spent. Says
    /// whether anything was gained.
    pub(super) fn lower(&mut self, cheapest: &mut Cheapest, budget: &mut Budget) -> bool {
        let before = self.losses.total(self.schematic, self.routing);
        let longest = self
            .routing
            .iter()
            .flatten()
            .map(Vec::len)
            .max()
            .unwrap_or(0);
        for size in PIECES {
            let mut has_gained = true;
            while std::mem::take(&mut has_gained) {
                for net in 0..self.schematic.net_count() {
                    has_gained |= self.lower_net(net, size, cheapest, budget);
                }
            }
            if size >= longest {
                break;
            }
        }
        self.losses.total(self.schematic, self.routing) < before
    }

    fn lower_net(
        &mut self,
        net: usize,
        size: usize,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> bool {
        let mut has_gained = false;
        for sink in 0..self.routing[net].len() {
            let mut start = 0;
            while start + 1 < self.routing[net][sink].len() && !budget.is_spent() {
                let mut stretch = self.stretch(net, sink, start);
                // The first of the sinks that share a stretch sees to it.
                if stretch.sharers[0] == sink {
                    has_gained |= self.lower_stretch(&mut stretch, size, cheapest, budget);
                }
                start = stretch.arcs.end - 1;
            }
        }
        has_gained
    }

    /// Lowers pieces of `size` arcs that overlap by half, or the whole stretch if its length is
    /// free.
    fn lower_stretch(
        &mut self,
        stretch: &mut Stretch,
        size: usize,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> bool {
        if !stretch.keeps_its_length {
            return self.lower_piece(stretch, stretch.arcs.clone(), cheapest, budget);
        }
        let mut has_gained = false;
        let mut first = stretch.arcs.start;
        loop {
            let piece = first..stretch.arcs.end.min(first + size);
            has_gained |= self.lower_piece(stretch, piece, cheapest, budget);
            first += size / 2;
            if first + size / 2 >= stretch.arcs.end || budget.is_spent() {
                return has_gained;
            }
        }
    }

    /// The stretch of the path to `sink` that begins at `start`.
    fn stretch(&self, net: usize, sink: usize, start: usize) -> Stretch {
        let paths = &self.routing[net];
        let own = &self.routing[net][sink];
        let shared = |other: usize| {
            paths[other]
                .iter()
                .zip(own)
                .take_while(|(a, b)| a == b)
                .count()
        };
        let sharers: Vec<_> = (0..paths.len())
            .filter(|&other| shared(other) > start + 1)
            .collect();
        let end = sharers
            .iter()
            .map(|&other| shared(other))
            .min()
            .unwrap_or(own.len());
        let has_a_rule = |&sink: &usize| {
            self.schematic.nets[net].sinks[sink].length.is_some()
                || self.related.contains(&(net, sink))
        };
        Stretch {
            net,
            keeps_its_length: sharers.iter().any(has_a_rule),
            sharers,
            arcs: start..end,
        }
    }

    /// The ends of `piece` stay where they are, unless they are free to take any port.
    fn lower_piece(
        &mut self,
        stretch: &mut Stretch,
        piece: Range<usize>,
        cheapest: &mut Cheapest,
        budget: &mut Budget,
    ) -> bool {
        let net = stretch.net;
        let sharers = &stretch.sharers;
        let spec = &self.schematic.nets[net];
        let sink = sharers[0];
        let path = &self.routing[net][sink];
        let is_line = spec.sinks.len() == 1;
        let old = [path[piece.clone()].to_vec()];
        let anchor = |pin, is_at_pin: bool, arc| {
            if is_at_pin && pin == Anchor::AnyPort {
                pin
            } else {
                Anchor::Arc(arc)
            }
        };
        let from = anchor(
            spec.source,
            piece.start == 0 && sharers.len() == spec.sinks.len(),
            old[0][0],
        );
        let to = anchor(
            spec.sinks[sink].arc,
            piece.end == path.len(),
            path[piece.end - 1],
        );
        let is_whole = is_line && piece.len() == path.len() && !self.related.contains(&(net, sink));
        let length = if is_whole {
            spec.sinks[sink].length
        } else {
            let own = Length::exact(self.graph.path_length(&old[0]));
            stretch.keeps_its_length.then_some(own)
        };
        let loose = |path: &[ArcId]| {
            path[usize::from(from.arc().is_some())..path.len() - usize::from(to.arc().is_some())]
                .to_vec()
        };
        self.graph.set_held(loose(&old[0]), false);
        let bundle = Bundle {
            graph: &self.graph,
            losses: self.losses,
            lines: &[TwoPin { from, to, length }],
            paths: &old,
        };
        let new = budget
            .within(PUSHES_PER_ARC * piece.len() as u64, |budget| {
                bundle.lower(cheapest, budget)
            })
            .paths;
        let new = new.and_then(|mut paths| paths.pop());
        self.graph
            .set_held(new.as_ref().unwrap_or(&old[0]).iter().copied(), true);
        let Some(new) = new else { return false };
        sharers.iter().for_each(|&sink| {
            _ = self.routing[net][sink].splice(piece.clone(), new.iter().copied())
        });
        // Among unequal waveguides, the same length can take another number of arcs.
        stretch.arcs.end = stretch.arcs.end - piece.len() + new.len();
        true
    }
}
