//! The position of a splitter: its coupler, and its orientation on that coupler.

use std::ops::Index;

use super::arc::ArcId;
use super::graph::Graph;
use super::names::CouplerName;
use crate::support::error::Result;

/// The four arcs that enter a splitter's terminals, in the order `in0`, `in1`, `out0`, `out1`.
///
/// A coupler offers eight sites: either of its ends can be the `in` end, and the two terminals at
/// each end can be swapped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Site([ArcId; 4]);

impl Site {
    /// The site on `coupler` at which each terminal of the splitter is the coupler's terminal of
    /// the same name.
    pub(crate) fn on_coupler(graph: &Graph, coupler: CouplerName) -> Result<Self> {
        graph.entries(coupler).map(Self)
    }

    /// Returns the site at which the arc `entry` enters `in0`, and at which the bar state joins
    /// `in0` to `out0`. Returns `None` if `entry` leaves the chip. Does not check the coupler for
    /// faults.
    #[inline]
    pub(crate) fn ahead_of(graph: &Graph, entry: ArcId) -> Option<Self> {
        let [bar, cross] = graph.exits(entry)?;
        let twin = graph.twin(entry)?;
        Some(Self([entry, twin, bar.opposite(), cross.opposite()]))
    }

    /// Returns the two sites at which the arc `entry` enters the given `terminal`. At the first
    /// site, the bar state joins `in0` to `out0`. At the second site, the cross state joins them.
    /// Returns `None` if `entry` leaves the chip. Does not check the coupler for faults.
    #[inline]
    pub(crate) fn entered_by(graph: &Graph, entry: ArcId, terminal: usize) -> Option<[Self; 2]> {
        let by_in0 = Self::ahead_of(graph, entry)?;
        // In a terminal's number, bit 1 selects the coupler's end, and bit 0 selects one of the two
        // terminals at that end. In `by_in0`, `entry` is at index 0. XORing every index with
        // `terminal` moves `entry` to that terminal.
        let straight = Self(std::array::from_fn(|number| by_in0[number ^ terminal]));
        let far_end = 1 - terminal / 2;
        Some([straight, straight.swapped_at(far_end)])
    }

    /// Returns this site with the two terminals at one end swapped. `end` is 0 for the inputs, and
    /// 1 for the outputs.
    #[inline]
    pub(crate) fn swapped_at(mut self, end: usize) -> Self {
        self.0.swap(2 * end, 2 * end + 1);
        self
    }

    /// The arcs that enter `in0`, `in1`, `out0` and `out1`.
    #[inline]
    pub(crate) fn entries(self) -> [ArcId; 4] {
        self.0
    }
}

impl Index<usize> for Site {
    type Output = ArcId;

    /// The arc that enters the terminal with the number `terminal`.
    #[inline]
    fn index(&self, terminal: usize) -> &ArcId {
        &self.0[terminal]
    }
}
