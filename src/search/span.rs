//! The numbers of steps that a connection may have, and what the lookahead alone proves about them.

use super::proof::Proof;
use crate::mesh::{ArcId, Graph, Reach, Steps};
use crate::problem::{Length, NetPins, SinkPin};

/// The allowed numbers of steps, both ends included.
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
    /// Longer than any path, yet safe to add to.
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

    /// How far `steps` lies outside it.
    #[inline]
    pub(crate) fn miss(self, steps: u32) -> u32 {
        self.least.saturating_sub(steps) + steps.saturating_sub(self.most)
    }

    /// Whether no length bounds it from above.
    pub(crate) fn is_open(self) -> bool {
        self.most > Self::ANY.most / 2
    }

    /// Narrowed to ends that are `residue` modulo `period`, if it holds any such number.
    fn aligned(self, residue: u32, period: u32) -> Option<Self> {
        let least = self.least + (residue + period - self.least % period) % period;
        (least <= self.most).then(|| Self {
            least,
            most: self.most - (self.most - least) % period,
        })
    }
}

impl Ends {
    /// The steps that give `length` and that the parity allows, or the proof that none do.
    pub(crate) fn steps(self, graph: &Graph, length: Option<Length>) -> Result<Span, Proof> {
        if self.from == self.to {
            // A path cannot come back to its first arc, so it is that arc alone.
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
        // Length 0 between inner pins would be −1 steps. It is too short whatever its parity.
        if steps.most == 0 {
            return Ok(steps);
        }
        let steps = steps.aligned(residue, period).ok_or(parity)?;
        match graph.steps.are_even() {
            true => Ok(steps),
            false => self.gap_round(graph, steps).map_or(Ok(steps), Err),
        }
    }

    /// The number of waveguides on a path has a parity too. Where they are nearly equal, that
    /// leaves gaps between the lengths, and `steps` may lie in one.
    fn gap_round(self, graph: &Graph, steps: Span) -> Option<Proof> {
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
            below: self.length(graph, below),
            above: self.length(graph, above),
        })
    }

    /// The length of a path of `steps`.
    pub(crate) fn length(self, graph: &Graph, steps: u32) -> u32 {
        (steps + graph.length(self.from)).saturating_sub(graph.uncounted(self.to))
    }
}

/// A path without its ends.
#[inline]
pub(crate) fn inner(path: &[ArcId]) -> &[ArcId] {
    path.get(1..path.len().saturating_sub(1))
        .unwrap_or_default()
}

/// No path is shorter than this, and it has the parity of all.
pub(crate) fn least_length(graph: &Graph, from: ArcId, to: ArcId) -> u32 {
    let lookahead = &graph.lookahead;
    // Between two ports no step at all would be the length −1, which has not the parity of 0.
    let last = if from == to { 0 } else { graph.steps.of(to) };
    let steps = Span {
        least: lookahead.least_steps(from, to).max(last),
        ..Span::ANY
    };
    let aligned = lookahead
        .residue(from, to)
        .and_then(|residue| steps.aligned(residue, lookahead.period));
    Ends { from, to }.length(graph, aligned.unwrap_or(steps).least)
}

/// A net uses at least the waveguides of its longest path, and those of its other sinks.
pub(crate) fn least_wire_length(graph: &Graph, net: &NetPins) -> u64 {
    let beside_sink = |sink: &SinkPin| {
        let ends = Ends {
            from: net.source,
            to: sink.arc,
        };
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

/// A proof that takes no search: from the parity, or from the lookahead's distance.
pub(crate) fn plain_proof(graph: &Graph, source: ArcId, sink: SinkPin) -> Option<Proof> {
    match (Ends {
        from: source,
        to: sink.arc,
    })
    .steps(graph, sink.length)
    {
        Ok(steps) => {
            (graph.lookahead.least_steps(source, sink.arc) > steps.most).then(|| Proof::Estimate {
                at_least: Some(least_length(graph, source, sink.arc)),
            })
        }
        Err(proof) => Some(proof),
    }
}
