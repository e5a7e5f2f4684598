//! The trail stores the path that is currently being extended. It can test in constant time whether
//! that path uses a given waveguide.
//!
//! The arcs of the path have consecutive indices, called places. One array maps each place to a
//! waveguide. A second array maps each waveguide to its most recent place. A waveguide is on the
//! path only if the two arrays agree, and its place is before the end of the path. Old entries
//! therefore do not need to be erased.

use std::cell::Cell;

use super::node::Node;
use super::view::Prices;
use crate::mesh::{ArcId, Graph};

/// The node at one place of the trail, and the waveguide of that node's arc.
#[derive(Clone, Default)]
struct TrailEntry {
    /// The node's address. It is used only for comparisons, and is never dereferenced.
    node: usize,
    waveguide: u32,
    /// One more than the price of the path up to this place, or 0 if nobody has asked for the price.
    price_plus_one: Cell<u32>,
}

impl TrailEntry {
    /// An entry that matches no node and no waveguide.
    fn none() -> Self {
        Self {
            waveguide: u32::MAX,
            ..Self::default()
        }
    }
}

/// The arrays behind a `Trail`, which are kept from one search to the next.
#[derive(Default)]
pub(super) struct TrailSpace {
    entries: Vec<TrailEntry>,
    places: Vec<u32>,
}

/// The path of the node that is being expanded.
pub(super) struct Trail<'a> {
    /// One entry for each place on the trail.
    entries: &'a mut [TrailEntry],
    /// For each waveguide, its most recent place on the trail.
    places: &'a mut [u32],
    /// The place of the path's first arc.
    start: usize,
    /// The place just after the path's last arc.
    end: usize,
}

impl TrailSpace {
    pub(super) fn prepare(&mut self, graph: &Graph) {
        let waveguides = graph.arc_count() / 2;
        if self.places.len() < waveguides {
            self.places.resize(waveguides, 0);
            self.entries.resize(waveguides + 1, TrailEntry::default());
        }
    }

    #[inline]
    pub(super) fn empty_trail(&mut self) -> Trail<'_> {
        Trail {
            entries: &mut self.entries,
            places: &mut self.places,
            start: 0,
            end: 0,
        }
    }
}

impl Trail<'_> {
    /// The place that the node `last` will have on the trail, which is its number of ancestors. A
    /// node's depth does not give its place if waveguides differ in length.
    #[inline]
    pub(super) fn place_of(&self, last: &Node<'_>) -> usize {
        let mut node = last;
        let mut after = 0;
        loop {
            let place = self.places[node.arc.waveguide()] as usize;
            if self.has_at(place, node) {
                return place + after;
            }
            let Some(parent) = node.parent else {
                return after;
            };
            node = parent;
            after += 1;
        }
    }

    /// Whether `node` is on the current path, at `place`.
    #[inline]
    fn has_at(&self, place: usize, node: &Node<'_>) -> bool {
        self.entries[place].node == std::ptr::from_ref(node).addr() && place < self.end
    }

    /// Updates the trail to hold the path of the node `last`, with that node at `last_place`.
    /// Entries are written from the end of the path backwards. Writing stops at a node that is
    /// already on the trail.
    #[inline(always)]
    pub(super) fn move_to(&mut self, last: &Node<'_>, last_place: usize) {
        let mut node = last;
        let mut place = last_place;
        // A move usually changes only the last few entries, so write those entries without checking
        // whether they changed. An unnecessary write is harmless, and costs less than a
        // mispredicted branch.
        for _ in 0..2 {
            let Some(parent) = node.parent else { break };
            self.write(place, node);
            node = parent;
            place -= 1;
        }
        loop {
            // The parent is read before the write, so that the processor need not wait for the
            // write's address. That makes a long move much faster.
            let parent = node.parent;
            self.write(place, node);
            let Some(parent) = parent else {
                // The previous path may have started at a lower place. Clear its entries below
                // `place`, since they are not part of the new path.
                self.entries[self.start.min(place)..place].fill_with(TrailEntry::none);
                self.start = place;
                break;
            };
            node = parent;
            place -= 1;
            if self.has_at(place, node) {
                break;
            }
        }
        self.end = last_place + 1;
    }

    #[inline]
    fn write(&mut self, place: usize, node: &Node<'_>) {
        let waveguide = node.arc.waveguide();
        self.entries[place] = TrailEntry {
            node: std::ptr::from_ref(node).addr(),
            waveguide: waveguide as u32,
            price_plus_one: Cell::new(0),
        };
        self.places[waveguide] = place as u32;
    }

    /// Whether the path uses the waveguide of `arc`, in either direction.
    #[inline]
    pub(super) fn contains(&self, arc: ArcId) -> bool {
        let place = self.places[arc.waveguide()] as usize;
        self.entries[place].waveguide == arc.waveguide() as u32 && place < self.end
    }

    /// The sum of the `prices` of the path's waveguides, apart from the first. Each entry remembers
    /// the sum up to its place, so only the entries that the last moves have written are added up.
    pub(super) fn price(&self, prices: Prices<'_>) -> u32 {
        let entries = &self.entries[self.start + 1..self.end];
        let last_known = entries.iter().rposition(|it| it.price_plus_one.get() > 0);
        let (mut price_plus_one, unknown) = match last_known {
            Some(place) => (entries[place].price_plus_one.get(), &entries[place + 1..]),
            None => (1, entries),
        };
        for entry in unknown {
            price_plus_one = price_plus_one.saturating_add(prices(entry.waveguide as usize));
            entry.price_plus_one.set(price_plus_one);
        }
        price_plus_one - 1
    }
}
