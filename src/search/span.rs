//! Computes the allowed range for the number of steps in a connection's path. Also proves a
//! connection impossible in the cases that need no search.

use super::proof::Proof;
use crate::mesh::{ArcId, Graph, Reach, Steps};
use crate::problem::{Length, NetPins, SinkPin};

/// The allowed range for the number of steps in a path, from `least` to `most` inclusive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) least: u32,
    pub(crate) most: u32,
}

/// The first and the last arc of a path.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ends {
    pub(crate) from: ArcId,
    pub(crate) to: ArcId,
}

impl Span {
    /// A span that allows any number of steps. Its upper limit is greater than the number of steps
    /// in any path, but small enough that adding to it does not overflow.
    pub(crate) const ANY: Self = Self {
        least: 0,
        most: u32::MAX / 4,
    };

    pub(crate) fn exactly(steps: u32) -> Self {
        Self {
            least: steps,
            most: steps,
        }
    }

    #[inline]
    pub(crate) fn contains(self, steps: u32) -> bool {
        (self.least..=self.most).contains(&steps)
    }

    /// How far `steps` lies outside the span; 0 if it lies inside.
    #[inline]
    pub(crate) fn miss(self, steps: u32) -> u32 {
        self.least.saturating_sub(steps) + steps.saturating_sub(self.most)
    }

    /// Whether the span has no real upper limit, because its connection requires no particular
    /// length.
    pub(crate) fn is_open(self) -> bool {
        self.most > Self::ANY.most / 2
    }

    /// Narrows the span until both of its limits equal `residue` modulo `period`. Returns `None` if
    /// no number in the span has that residue.
    fn aligned(self, residue: u32, period: u32) -> Option<Self> {
        let modulo = |number: i64| remainder(number, period.into()) as u32;
        let least = self.least + modulo(i64::from(residue) - i64::from(self.least));
        (least <= self.most).then(|| Self {
            least,
            most: self.most - modulo((self.most - least).into()),
        })
    }
}

/// `number` modulo `period`, which is never negative. Most periods are 1, 2 or 4, and need no slow
/// division.
#[inline]
pub(crate) fn remainder(number: i64, period: i64) -> i64 {
    if period & (period - 1) == 0 {
        number & (period - 1)
    } else {
        number.rem_euclid(period)
    }
}

impl Ends {
    pub(crate) fn new(from: ArcId, to: ArcId) -> Self {
        Self { from, to }
    }

    /// The source and the first sink of `net`.
    pub(crate) fn of_line(net: &NetPins) -> Self {
        Self::new(net.source, net.sinks[0].arc)
    }

    /// Converts `length` to the span of steps for a path between these ends, and narrows the span
    /// to the right parity. If no number of steps is possible, returns the proof as the error.
    pub(crate) fn steps(self, graph: &Graph, length: Option<Length>) -> Result<Span, Proof> {
        if self.from == self.to {
            // A path cannot return to its first arc, so a path from an arc to itself consists of
            // only that arc.
            let own = graph.length(self.from);
            return match length {
                Some(length) if length.most < own => Err(Proof::TooShort { shortest: own }),
                Some(length) if length.least > own => Err(Proof::TooLong { at_most: own }),
                _ => Ok(Span::exactly(0)),
            };
        }
        let period = graph.lookahead.period;
        let first = graph.length(self.from);
        let uncounted = graph.uncounted(self.to);
        let residue = match graph.lookahead.reach(self.from, self.to) {
            _ if self.from == self.to.opposite() => return Err(Proof::SamePort),
            Reach::Residue(residue) => residue,
            Reach::WrongSense => return Err(Proof::WrongSense),
            Reach::Apart => return Err(Proof::CutOff),
        };
        let steps = |length: u32| (length + uncounted).saturating_sub(first);
        let steps = length.map_or(Span::ANY, |length| Span {
            least: steps(length.least),
            most: steps(length.most),
        });
        let parity = Proof::Parity {
            residue: (residue + period + first - uncounted) % period,
            period,
        };
        // A span of 0 steps is too short in any case, so skip the parity check. The check could be
        // wrong here, because the subtraction above rounds −1 steps up to 0.
        if steps.most == 0 {
            return Ok(steps);
        }
        let steps = steps.aligned(residue, period).ok_or(parity)?;
        match graph.steps.are_even() {
            true => Ok(steps),
            false => self.gap_around(graph, steps).map_or(Ok(steps), Err),
        }
    }

    /// Returns a proof if the span `steps` falls in a gap between the possible path lengths. The
    /// two ends fix the number of waveguides on a path, modulo the period. If the waveguides have
    /// nearly equal lengths, the path lengths therefore form clusters with gaps between them.
    fn gap_around(self, graph: &Graph, steps: Span) -> Option<Proof> {
        let (passes, period) = graph.lookahead.passes_modulo(self.from, self.to)?;
        let Steps {
            shortest, longest, ..
        } = graph.steps;
        let last = graph.steps.of(self.to);
        let enough = Span {
            least: steps.least.saturating_sub(last).div_ceil(longest),
            ..Span::ANY
        };
        let between = enough
            .aligned((passes + period - 1) % period, period)?
            .least;
        let above = between.checked_mul(shortest)?.checked_add(last)?;
        let below = between.checked_sub(period)? * longest + last;
        (steps.most < above && above <= Span::ANY.most).then(|| Proof::Gap {
            below: self.length(graph, below) as i32,
            above: self.length(graph, above) as i32,
        })
    }

    /// Converts a number of `steps` to the length of a path between these ends.
    pub(crate) fn length(self, graph: &Graph, steps: u32) -> u32 {
        (steps + graph.length(self.from)).saturating_sub(graph.uncounted(self.to))
    }
}

/// Returns `path` without its first and last arcs.
#[inline]
pub(crate) fn inner(path: &[ArcId]) -> &[ArcId] {
    path.get(1..path.len().saturating_sub(1))
        .unwrap_or_default()
}

/// A lower bound on the length of a path from `from` to `to`. The bound has the right parity.
pub(crate) fn least_length(graph: &Graph, from: ArcId, to: ArcId) -> u32 {
    let lookahead = &graph.lookahead;
    // Count at least the steps of the last arc. Otherwise the bound between two ports could be 0
    // steps, which would mean a length of −1.
    let last = if from == to { 0 } else { graph.steps.of(to) };
    let steps = Span {
        least: lookahead.least_steps(from, to).max(last),
        ..Span::ANY
    };
    let aligned = lookahead
        .residue(from, to)
        .and_then(|residue| steps.aligned(residue, lookahead.period));
    Ends::new(from, to).length(graph, aligned.unwrap_or(steps).least)
}

/// A lower bound on the wire length of `net`. The bound counts the path to one sink in full, and
/// only the last waveguide of each other path.
pub(crate) fn least_wire_length(graph: &Graph, net: &NetPins) -> u64 {
    let beside_sink = |sink: &SinkPin| {
        let ends = Ends::new(net.source, sink.arc);
        let asked = ends
            .steps(graph, sink.length)
            .map_or(0, |steps| ends.length(graph, steps.least));
        let least = asked
            .max(sink.length.map_or(0, |length| length.least))
            .max(least_length(graph, net.source, sink.arc));
        least.saturating_sub(graph.length(sink.arc))
    };
    let sinks: u32 = net.sinks.iter().map(|sink| graph.length(sink.arc)).sum();
    u64::from(net.sinks.iter().map(beside_sink).max().unwrap_or(0) + sinks)
}

/// Returns a proof that a connection is impossible, if its required length has the wrong parity or
/// is too short for the distance. No search is needed.
pub(crate) fn plain_proof(graph: &Graph, source: ArcId, sink: SinkPin) -> Option<Proof> {
    match Ends::new(source, sink.arc).steps(graph, sink.length) {
        Ok(steps) => {
            (graph.lookahead.least_steps(source, sink.arc) > steps.most).then(|| Proof::Estimate {
                at_least: Some(least_length(graph, source, sink.arc)),
            })
        }
        Err(proof) => Some(proof),
    }
}
