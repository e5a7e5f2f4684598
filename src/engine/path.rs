//! A partial path as a rule sees it.

use super::node::Node;
use super::trail::Trail;
use super::view::View;
use crate::mesh::{ArcId, Grain};

/// A path that is about to be queued. A [`Rule`](crate::Rule) computes the path's key from it.
pub struct PartialPath<'a> {
    /// The last arc of the path.
    pub arc: ArcId,
    /// The length of the path from the net's source, its last arc included. This is the paper's g.
    pub length: u32,
    /// A lower bound on the length from the path's end to the sink. This is the paper's h.
    pub estimate: u32,
    /// The required length of the whole path, which the paper calls L. If a range of lengths is
    /// allowed, this is the lower end of the range.
    pub target: u32,
    /// The path without its last arc, or `None` if the path consists only of its start arc.
    pub(super) parent: Option<&'a Node<'a>>,
    /// The trail, if it holds the path of `parent`. It answers questions about that path in
    /// constant time.
    pub(super) trail: Option<&'a Trail<'a>>,
    pub(super) view: &'a View<'a>,
    pub(super) grain: Grain,
}

impl PartialPath<'_> {
    /// A lower bound on the length that the path will have when it reaches the sink: g + h.
    #[inline]
    pub fn total(&self) -> u32 {
        self.length + self.estimate
    }

    /// The length that the path must still spend on detours: L − g − h, or 0 if that is negative.
    #[inline]
    pub fn slack(&self) -> u32 {
        self.target.saturating_sub(self.total())
    }

    /// Whether the path ends at the sink. The path may still be too short.
    #[inline]
    pub fn is_at_sink(&self) -> bool {
        self.arc == self.view.sink
    }

    /// Whether the path ends at the sink with the required length.
    #[inline]
    pub(super) fn is_solution(&self) -> bool {
        self.is_at_sink() && self.view.length.contains(self.length)
    }

    /// Rounds `length` down to whole grains. A grain is a sixteenth of a typical waveguide, and at
    /// least 1. On a lattice, this method therefore changes nothing.
    ///
    /// On a layout, lengths may be in nanometres. A key in grains treats nearly equal lengths as
    /// ties, so that the search behaves as it does on a lattice.
    #[inline]
    pub fn in_grains(&self, length: u32) -> u32 {
        // A comparison is cheaper than a division by 1.
        if self.grain == Grain::FINEST {
            length
        } else {
            self.grain.measure(length).entry()
        }
    }

    /// The arcs of the path, from its last arc back to its start. On a net with several sinks, the
    /// start may be any arc of the net's earlier paths.
    #[inline]
    pub fn arcs(&self) -> impl Iterator<Item = ArcId> {
        let earlier = std::iter::successors(self.parent, |node| node.parent);
        std::iter::once(self.arc).chain(earlier.map(|node| node.arc))
    }

    /// Whether the path uses the waveguide of `arc`, in either direction. This takes constant time,
    /// except when the queue gets new keys at the beginning of a phase.
    #[inline(always)]
    pub fn uses(&self, arc: ArcId) -> bool {
        match self.trail {
            Some(trail) => trail.contains(arc) || arc.waveguide() == self.arc.waveguide(),
            None => self.scan_for(arc),
        }
    }

    /// Walks along the path, and returns whether it uses the waveguide of `arc`.
    #[cold]
    fn scan_for(&self, arc: ArcId) -> bool {
        self.arcs().any(|own| own.waveguide() == arc.waveguide())
    }

    /// The arcs by which the path can go on, with the bar exit first. These are the free successors
    /// of its last arc that the path does not use yet. A path that has reached the sink has none.
    #[inline(always)]
    pub fn exits(&self) -> impl Iterator<Item = ArcId> + use<> {
        let [first, second] = if self.is_at_sink() {
            [None, None]
        } else {
            self.view.open_successors(self.arc)
        };
        let first = first.filter(|&next| !self.uses(next));
        let second = second.filter(|&next| !self.uses(next));
        first.into_iter().chain(second)
    }

    /// The sum of the prices of the path's arcs. The start arc is left out, because the net holds
    /// that arc already. All prices are 0, unless a router has called
    /// [`Circuit::connect_at_a_price`](crate::Circuit::connect_at_a_price).
    #[inline]
    pub fn price(&self) -> u32 {
        let price_of = |arc| self.view.price(arc);
        match self.trail.zip(self.view.prices) {
            Some((trail, prices)) => trail.price(prices).saturating_add(price_of(self.arc)),
            None if self.view.prices.is_none() => 0,
            None => {
                let after_start = self.arcs().take(self.arcs().count() - 1);
                after_start.map(price_of).fold(0, u32::saturating_add)
            }
        }
    }
}
