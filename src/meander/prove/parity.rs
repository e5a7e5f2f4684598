//! The parity of a sum of path lengths, in the cases where the parity does not depend on where the
//! splitters are placed.
//!
//! Modulo the period, a path's length is the level at its end minus the level at its start. The
//! level at an unplaced splitter is unknown. But in the length of a loop, or the difference between
//! two arms, that level is added once and subtracted once. It cancels out, and only the levels of
//! the pins remain.

use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, PathId, Schematic, Sum, Terminal};
use crate::support::hash::IntMap;

/// A sum of lengths, in terms of the levels at the ends of its paths.
#[derive(Default)]
struct Levels {
    /// For each splitter, the coefficients of two unknown levels in the sum. The first level
    /// belongs to light that enters the splitter's `in` end, and the second to light that enters
    /// its `out` end.
    at_splitters: IntMap<usize, [i64; 2]>,
    added_pins: Vec<ArcId>,
    subtracted_pins: Vec<ArcId>,
    /// The part of the sum that does not come from levels.
    constant: i64,
}

/// The value of `sum` modulo the period, or `None` if that may depend on the placement or on the
/// choice of ports.
pub(super) fn residue(graph: &Graph, schematic: &Schematic, sum: &Sum) -> Option<i64> {
    let mut levels = Levels::default();
    for &path in &sum.add {
        levels.add_path(graph, schematic, path, 1)?;
    }
    for &path in &sum.subtract {
        levels.add_path(graph, schematic, path, -1)?;
    }
    let value = levels.constant + levels.of_splitters(graph)? + levels.of_pins(graph)?;
    Some(value.rem_euclid(graph.lookahead.period.into()))
}

impl Levels {
    /// Adds a path's length times `sign` to the sum. Returns `None` if either end of the path is a
    /// free choice of port.
    fn add_path(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        (net, sink): PathId,
        sign: i64,
    ) -> Option<()> {
        let source = schematic.nets[net].source;
        let sink = schematic.nets[net].sinks[sink].arc;
        // A path of one arc starts and ends at the same level, so it adds only that arc's length.
        if let Some(only) = source.arc().filter(|_| source == sink) {
            self.constant += sign * i64::from(graph.length(only));
            return Some(());
        }
        match source {
            // Light that leaves a splitter by one end has entered it by the other end.
            Anchor::Terminal(terminal) => self.at(terminal)[1 - terminal.end()] -= sign,
            Anchor::Arc(arc) => {
                self.add_pin(arc, -sign);
                self.constant += sign * i64::from(graph.length(arc));
            }
            Anchor::AnyPort | Anchor::Outlet => return None,
        }
        match sink {
            Anchor::Terminal(terminal) => self.at(terminal)[terminal.end()] += sign,
            Anchor::Arc(arc) => {
                self.add_pin(arc, sign);
                self.constant -= sign * i64::from(graph.uncounted(arc));
            }
            Anchor::AnyPort | Anchor::Outlet => return None,
        }
        Some(())
    }

    fn at(&mut self, terminal: Terminal) -> &mut [i64; 2] {
        self.at_splitters.entry(terminal.splitter).or_default()
    }

    fn add_pin(&mut self, arc: ArcId, sign: i64) {
        let pins = if sign > 0 {
            &mut self.added_pins
        } else {
            &mut self.subtracted_pins
        };
        pins.push(arc);
    }

    /// The part of the sum that comes from the splitters' levels. Returns `None` if that part
    /// depends on where the splitters are placed.
    fn of_splitters(&self, graph: &Graph) -> Option<i64> {
        let counts = || self.at_splitters.values();
        if counts().any(|[by_in, by_out]| by_in + by_out != 0) {
            return None;
        }
        if counts().all(|&[by_in, _]| by_in == 0) {
            return Some(0);
        }
        let reversals: i64 = counts().map(|[by_in, _]| by_in).sum();
        Some(reversals * i64::from(level_between_ends(graph)?))
    }

    /// The part of the sum that comes from the pins' levels. The splitters' levels must already
    /// have cancelled out, so that each added pin can be paired with a subtracted pin.
    fn of_pins(&self, graph: &Graph) -> Option<i64> {
        debug_assert_eq!(self.added_pins.len(), self.subtracted_pins.len());
        let pairs = self.subtracted_pins.iter().zip(&self.added_pins);
        pairs
            .map(|(&from, &to)| graph.lookahead.residue(from, to).map(i64::from))
            .sum()
    }
}

/// The difference in level between light entering one end of a coupler and light entering the other
/// end. Returns `None` unless all couplers have the same difference.
///
/// The difference matters when a loop leaves a coupler and returns to the same end, as a mirror's
/// loop does.
fn level_between_ends(graph: &Graph) -> Option<u32> {
    let at = |arc| {
        Some(
            graph
                .lookahead
                .residue(arc, graph.successors(arc).first()?.opposite()),
        )
    };
    let mut differences = graph.arcs().filter_map(at);
    let first = differences.next()??;
    differences
        .all(|difference| difference == Some(first))
        .then_some(first)
}
