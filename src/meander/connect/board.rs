//! Who holds each waveguide, and what it costs to take one from another net.

use crate::mesh::{ArcId, Graph};
use crate::search::{Stamped, zeroed};

/// The history at which a waveguide's price stops rising, which keeps sums from overflowing.
const MOST_HISTORY: u32 = 1 << 12;

/// The price of a pin or of a net's own waveguide: beyond every allowance, yet safe to add.
pub(crate) const PRICELESS: u32 = u32::MAX / 4;

/// A waveguide's entry as it was, to put back.
#[derive(Clone, Copy, Default)]
pub(crate) struct Holder(u32);

#[derive(Default)]
pub(crate) struct Board {
    /// Below `pin` is free and above it is a net, so raising `pin` clears the board.
    holders: Vec<u32>,
    pin: u32,
    nets: u32,
    /// How often each waveguide has been fought over.
    history: Stamped<u32>,
    /// The nets that lost a waveguide since this was last drained.
    pub(crate) ripped_up: Vec<u32>,
}

impl Board {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        if self.holders.len() < graph.arc_count() / 2 {
            self.holders = zeroed(graph.arc_count() / 2);
        }
        self.forget_history();
    }

    /// Frees every waveguide, and then reserves `pins` and those that the graph holds.
    pub(crate) fn clear(&mut self, graph: &Graph, nets: usize, pins: impl Iterator<Item = ArcId>) {
        if u64::from(self.pin) + u64::from(self.nets) + nets as u64 + 2 > u32::MAX.into() {
            self.holders.fill(0);
            self.pin = 0;
            self.nets = 0;
        }
        self.pin += self.nets + 1;
        self.nets = nets as u32;
        self.ripped_up.clear();
        pins.map(ArcId::waveguide)
            .chain(graph.held_waveguides())
            .for_each(|it| self.holders[it] = self.pin);
    }

    pub(crate) fn forget_history(&mut self) {
        self.history.reset(self.holders.len());
    }

    #[inline]
    pub(crate) fn is_free(&self, arc: ArcId) -> bool {
        self.holders[arc.waveguide()] < self.pin
    }

    /// The net on `arc`'s waveguide; pins have none.
    #[inline]
    pub(crate) fn net_on(&self, arc: ArcId) -> Option<u32> {
        self.holders[arc.waveguide()].checked_sub(self.pin + 1)
    }

    #[inline]
    pub(crate) fn history(&self, arc: ArcId) -> u32 {
        self.history.get(arc.waveguide()).unwrap_or(0)
    }

    /// What `net` must pay for `arc`: nothing if it is free, and more the more it has been fought
    /// over.
    #[inline]
    pub(crate) fn price(&self, arc: ArcId, net: u32) -> u32 {
        match self.net_on(arc) {
            None if self.is_free(arc) => 0,
            Some(other) if other != net => 1 + self.history(arc),
            _ => PRICELESS,
        }
    }

    /// Puts `net` on `arc` for now.
    #[inline]
    pub(crate) fn borrow(&mut self, arc: ArcId, net: u32) -> Holder {
        Holder(std::mem::replace(
            &mut self.holders[arc.waveguide()],
            self.pin + 1 + net,
        ))
    }

    #[inline]
    pub(crate) fn give_back(&mut self, arc: ArcId, holder: Holder) {
        self.holders[arc.waveguide()] = holder.0;
    }

    /// Keeps a borrowed arc for good.
    #[inline]
    pub(crate) fn keep(&mut self, arc: ArcId, Holder(holder): Holder) {
        if holder > self.pin {
            self.ripped_up.push(holder - self.pin - 1);
            self.history
                .set(arc.waveguide(), (self.history(arc) + 1).min(MOST_HISTORY));
        }
    }

    /// Puts `net` on `arcs`, none of them a pin or its own, ripping up whoever is there.
    #[inline]
    pub(crate) fn take(&mut self, arcs: &[ArcId], net: u32) {
        for &arc in arcs {
            debug_assert!(
                self.price(arc, net) != PRICELESS,
                "a net takes neither a pin nor what it holds"
            );
            let holder = self.borrow(arc, net);
            self.keep(arc, holder);
        }
    }

    /// Frees those of `arcs` that `net` still holds.
    #[inline]
    pub(crate) fn release(&mut self, arcs: &[ArcId], net: u32) {
        for arc in arcs {
            let holder = &mut self.holders[arc.waveguide()];
            *holder = if *holder == self.pin + 1 + net {
                0
            } else {
                *holder
            };
        }
    }
}
