//! The parity of a sum of lengths, where it does not depend on the placement.
//!
//! Modulo the period, a path's length is the level at its end less that at its start. At a
//! splitter, that is the level of the light that enters one end of it. Round a loop, or between two
//! arms, those cancel and leave the pins'.

use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, PathId, Schematic, Sum, Terminal};
use crate::support::hash::IntMap;

/// A sum of lengths, in terms of the levels at the ends of its paths.
#[derive(Default)]
struct Levels {
    /// For each splitter, how often the level of the light that enters it by `in` counts, and by
    /// `out`.
    at_splitters: IntMap<usize, [i64; 2]>,
    added_pins: Vec<ArcId>,
    subtracted_pins: Vec<ArcId>,
    constant: i64,
}

/// The value of `sum` modulo the period, if every placement gives the same.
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
    /// `None` if an end of the path may be at any port.
    fn add_path(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        (net, sink): PathId,
        sign: i64,
    ) -> Option<()> {
        let source = schematic.nets[net].source;
        let sink = schematic.nets[net].sinks[sink].arc;
        // A path of one arc takes no step, and that arc must not count for both of its ends.
        if let Some(only) = source.arc().filter(|_| source == sink) {
            self.constant += sign * i64::from(graph.length(only));
            return Some(());
        }
        match source {
            // Light that leaves by one end has entered by the other.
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

    /// `None` unless each splitter's own level cancels.
    fn of_splitters(&self, graph: &Graph) -> Option<i64> {
        let counts = || self.at_splitters.values();
        if counts().any(|[by_in, by_out]| by_in + by_out != 0) {
            return None;
        }
        if counts().all(|&[by_in, _]| by_in == 0) {
            return Some(0);
        }
        let turns: i64 = counts().map(|[by_in, _]| by_in).sum();
        Some(turns * i64::from(turn(graph)?))
    }

    /// Once the splitters have cancelled, as many pins are added as are subtracted.
    fn of_pins(&self, graph: &Graph) -> Option<i64> {
        debug_assert_eq!(self.added_pins.len(), self.subtracted_pins.len());
        let pairs = self.subtracted_pins.iter().zip(&self.added_pins);
        pairs
            .map(|(&from, &to)| graph.lookahead.residue(from, to).map(i64::from))
            .sum()
    }
}

/// How the level of light that enters one end of a coupler differs from that at the other, if that
/// is the same everywhere. It counts in a loop that comes back to the end that it left, as a
/// mirror's does.
fn turn(graph: &Graph) -> Option<u32> {
    let at = |arc| {
        Some(
            graph
                .lookahead
                .residue(arc, graph.successors(arc).first()?.opposite()),
        )
    };
    let mut turns = graph.arcs().filter_map(at);
    let first = turns.next()??;
    turns.all(|turn| turn == Some(first)).then_some(first)
}
