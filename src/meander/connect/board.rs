//! The board records who holds each waveguide. It also sets the price of taking a waveguide from
//! another net.

use crate::mesh::{ArcId, Graph};
use crate::search::{Stamped, zeroed};

/// The cap on a waveguide's `history` count, and therefore on its price. The cap keeps sums of
/// prices from overflowing.
const MOST_HISTORY: u32 = 1 << 12;

/// The price of a pin, or of a waveguide that the net already holds. No search can afford this
/// price, but adding to it does not overflow.
pub(crate) const PRICELESS: u32 = u32::MAX / 4;

/// The previous holder of a borrowed waveguide. It is saved so that the waveguide can be returned.
#[derive(Clone, Copy, Default)]
pub(crate) struct Holder(u32);

/// The state of every waveguide: free, reserved as a pin, or held by a net.
#[derive(Default)]
pub(crate) struct Board {
    /// The state of each waveguide, as a number. Any value below `self.pin` means that the
    /// waveguide is free. The value `self.pin + 1 + n` means that net `n` holds the waveguide.
    holders: Vec<u32>,
    /// The value in `holders` that marks a pin. Any smaller value means that the waveguide is free,
    /// so raising `pin` above all stored values frees every waveguide in constant time.
    pin: u32,
    nets: u32,
    /// For each waveguide, the number of times that one net has taken it from another.
    history: Stamped<u32>,
    /// The nets that have lost a waveguide to another net. Negotiation empties the list.
    pub(crate) ripped_up: Vec<u32>,
}

impl Board {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        if self.holders.len() < graph.arc_count() / 2 {
            self.holders = zeroed(graph.arc_count() / 2);
        }
        self.forget_history();
    }

    /// Prepares the board for a new routing. `nets` is the number of nets. Reserves the waveguides
    /// of `pins` and the graph's held waveguides, and frees all other waveguides.
    pub(crate) fn clear(&mut self, graph: &Graph, nets: usize, pins: impl Iterator<Item = ArcId>) {
        if u64::from(self.pin) + u64::from(self.nets) + nets as u64 + 2 > u32::MAX.into() {
            self.holders.fill(0);
            self.pin = 0;
            self.nets = 0;
        }
        self.pin += self.nets + 1;
        self.nets = nets as u32;
        self.ripped_up.clear();
        let reserved = pins.map(ArcId::waveguide).chain(graph.held_waveguides());
        reserved.for_each(|waveguide| self.holders[waveguide] = self.pin);
    }

    pub(crate) fn forget_history(&mut self) {
        self.history.reset(self.holders.len());
    }

    #[inline]
    pub(crate) fn is_free(&self, arc: ArcId) -> bool {
        self.holders[arc.waveguide()] < self.pin
    }

    /// The net that holds the waveguide of `arc`, or `None` if the waveguide is free or a pin.
    #[inline]
    pub(crate) fn net_on(&self, arc: ArcId) -> Option<u32> {
        self.holders[arc.waveguide()].checked_sub(self.pin + 1)
    }

    #[inline]
    pub(crate) fn history(&self, arc: ArcId) -> u32 {
        self.history.get(arc.waveguide()).unwrap_or(0)
    }

    /// The price that `net` must pay to use `arc`. A free arc costs nothing. If another net holds
    /// the arc, the price is 1 plus the number of times that one net has taken the arc from
    /// another.
    #[inline]
    pub(crate) fn price(&self, arc: ArcId, net: u32) -> u32 {
        match self.net_on(arc) {
            None if self.is_free(arc) => 0,
            Some(other) if other != net => 1 + self.history(arc),
            _ => PRICELESS,
        }
    }

    /// Lends `arc` to `net` during a search. The search must later call `give_back` or `keep` for
    /// the arc.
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

    /// Keeps a borrowed arc for good. If another net held the arc, that net is ripped up and the
    /// arc's price rises.
    #[inline]
    pub(crate) fn keep(&mut self, arc: ArcId, Holder(holder): Holder) {
        if holder > self.pin {
            self.ripped_up.push(holder - self.pin - 1);
            self.history
                .set(arc.waveguide(), (self.history(arc) + 1).min(MOST_HISTORY));
        }
    }

    /// Assigns `arcs` to `net`, and rips up any other net that holds one of them. The arcs must not
    /// be pins, and must not belong to `net` already.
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

    /// Frees each arc in `arcs` that `net` still holds.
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
