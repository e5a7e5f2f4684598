//! Converts between lengths and numbers of waveguides, on a chip whose waveguides are nearly equal.
//!
//! The **count** of a path is its number of waveguides between couplers. The count of a sum is that
//! of its added paths, less that of its subtracted paths.

use super::schematic::{Anchor, Schematic, Sum};
use crate::mesh::{Graph, Spread};
use crate::problem::ids::PathId;

/// A length seldom strays from its usual value by more than this many times the mean deviation of a
/// waveguide, multiplied by the square root of the number of waveguides.
const DEVIATIONS: f64 = 3.0;
/// A guess at the number of waveguides on each path of a difference, beyond the difference itself.
const CANCELLED_PER_PATH: usize = 4;

/// The values that one sum of lengths can have at each count.
#[derive(Clone, Copy)]
pub(crate) struct CountScale {
    /// The usual length of a waveguide.
    pub(crate) usual: i64,
    /// The least and the greatest amount that the ports add to the sum.
    ports: [i64; 2],
    /// The least and the greatest amount that the waveguides' deviations from the usual length add
    /// to the sum, whatever its count.
    drift: [i64; 2],
    /// The inner waveguides add between `count * rates[0]` and `count * rates[1]` to the sum. This
    /// is `None` for a difference, whose count does not limit the number of waveguides in it.
    rates: Option<[i64; 2]>,
    mean_deviation: f64,
    /// A guess at the number of waveguides that cancel out in the count.
    cancelled: usize,
}

impl CountScale {
    /// The scale for the paths of `sum`, or `None` unless the waveguides are nearly equal.
    pub(crate) fn of(graph: &Graph, schematic: &Schematic, sum: &Sum) -> Option<Self> {
        let spread = graph.spread?;
        let [usual, excess, shortfall] =
            [spread.usual, spread.excess, spread.shortfall].map(i64::from);
        let [shortest, longest] = [graph.steps.shortest, graph.steps.longest].map(i64::from);
        let [added, subtracted] = [&sum.add, &sum.subtract].map(|paths| most_sharing(paths));
        let ports_of = |paths: &[PathId], side: usize| -> i64 {
            let lengths = |&path| port_lengths(graph, spread, schematic, path)[side];
            paths.iter().map(lengths).sum()
        };
        let rates = match (added, subtracted) {
            (_, 0) => Some([shortest, longest]),
            (0, _) => Some([longest, shortest]),
            _ => None,
        };
        Some(Self {
            usual,
            ports: [0, 1].map(|side| ports_of(&sum.add, side) - ports_of(&sum.subtract, 1 - side)),
            drift: [
                -added * shortfall - subtracted * excess,
                added * excess + subtracted * shortfall,
            ],
            rates,
            mean_deviation: (excess + shortfall) as f64 / graph.waveguide_count() as f64,
            cancelled: rates.map_or(CANCELLED_PER_PATH * sum.paths().count(), |_| 0),
        })
    }

    /// Proved bounds on the sum, in any routing in which it has this `count`. Both bounds rise with
    /// the count.
    pub(crate) fn bounds(&self, count: i64) -> [i64; 2] {
        let [mut least, mut most] = self.drift.map(|drift| count * self.usual + drift);
        if let Some([low, high]) = self.rates {
            least = least.max(count * low);
            most = most.min(count * high);
        }
        [least + self.ports[0], most + self.ports[1]]
    }

    /// The first and the last count whose `bounds` overlap the range from `least` to `most`. If
    /// there is no such count, the first is greater than the last.
    pub(crate) fn counts(&self, least: i64, most: i64) -> [i64; 2] {
        let (least, most) = (least - self.ports[1], most - self.ports[0]);
        let rounded_up = |length: i64, rate: i64| -(-length).div_euclid(rate);
        let mut first = rounded_up(least - self.drift[1], self.usual);
        let mut last = (most - self.drift[0]).div_euclid(self.usual);
        if let Some([low, high]) = self.rates {
            first = first.max(rounded_up(least, high));
            last = last.min(most.div_euclid(low));
        }
        [first, last]
    }

    /// Whether a value from `least` to `most` proves that the count lies from `first` to `last`.
    pub(super) fn implies(&self, [least, most]: [i64; 2], [first, last]: [i64; 2]) -> bool {
        self.bounds(first - 1)[1] < least && most < self.bounds(last + 1)[0]
    }

    /// The value of the sum at `count`, if every waveguide had the usual length.
    pub(crate) fn centre(&self, count: i64) -> i64 {
        count * self.usual + self.ports[0].midpoint(self.ports[1])
    }

    /// The greatest count whose centre is at most `length`.
    pub(crate) fn count_below(&self, length: i64) -> i64 {
        (length - self.centre(0)).div_euclid(self.usual)
    }

    /// An estimate of how far from its centre the sum may stray at `count`. This is not a bound.
    pub(crate) fn scatter(&self, count: i64) -> i64 {
        let waveguides = count.abs() as f64 + self.cancelled as f64;
        (DEVIATIONS * self.mean_deviation * waveguides.sqrt()) as i64
    }
}

/// The greatest number of `paths` that can share a waveguide. Only the paths of one net can.
fn most_sharing(paths: &[PathId]) -> i64 {
    let mut nets = Vec::from_iter(paths.iter().map(|&(net, _)| net));
    nets.sort_unstable();
    let of_each_net = nets.chunk_by(usize::eq).map(<[_]>::len);
    of_each_net.max().unwrap_or(0) as i64
}

/// The least and the greatest total length of the ports at the two ends of a path.
fn port_lengths(
    graph: &Graph,
    spread: Spread,
    schematic: &Schematic,
    (net, sink): PathId,
) -> [i64; 2] {
    let net = &schematic.nets[net];
    let of_end = |end: Anchor| match end {
        Anchor::Arc(arc) if graph.is_port(arc) => [graph.length(arc); 2],
        Anchor::Arc(_) | Anchor::Terminal(_) => [0; 2],
        Anchor::AnyPort => spread.ports,
        Anchor::Outlet => [0, graph.steps.longest_of_all],
    };
    let (source, sink) = (net.source, net.sinks[sink].arc);
    let ([first_least, first_most], [last_least, last_most]) = (of_end(source), of_end(sink));
    // A path may consist of a single port, which then counts only once.
    let leads_nowhere = |arc| graph.successors(arc).is_empty();
    let bounds = match (source.arc(), sink.arc()) {
        (Some(first), Some(last)) if first == last => [first_least, first_most],
        (Some(first), None) if leads_nowhere(first) => [first_least, first_most + last_most],
        (None, Some(last)) if leads_nowhere(last.opposite()) => {
            [last_least, first_most + last_most]
        }
        (None, None) => [first_least.max(last_least), first_most + last_most],
        _ => [first_least + last_least, first_most + last_most],
    };
    bounds.map(i64::from)
}
