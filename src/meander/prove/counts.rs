//! Restates a schematic in numbers of waveguides, for the even twin of a chip whose waveguides are
//! nearly equal.
//!
//! On such a chip, the values of a length form clusters, one for each count that has the right
//! parity. A routing that meets a range of lengths has a count whose cluster overlaps that range.
//! So if the twin has no routing with such counts, the chip has none with the lengths.

use super::parity::residue;
use crate::mesh::Graph;
use crate::problem::{CountScale, Length, MAX_LENGTH, Schematic, Sum};
use crate::search::{Bottleneck, Measure, Proof, Refutation};

/// The clusters of the values that one sum of lengths can have.
#[derive(Clone, Copy)]
pub(crate) struct Clusters {
    pub(crate) scale: CountScale,
    /// The sum's count is `residue` modulo `period` in every routing.
    residue: i64,
    pub(crate) period: i64,
}

impl Clusters {
    /// The clusters of `sum`, or `None` unless the waveguides are nearly equal.
    pub(crate) fn of(graph: &Graph, schematic: &Schematic, sum: &Sum) -> Option<Self> {
        let scale = CountScale::of(graph, schematic, sum)?;
        let twin = graph.even_twin();
        let residue = residue(twin, schematic, sum);
        Some(Self {
            scale,
            residue: residue.unwrap_or(0),
            period: residue.map_or(1, |_| twin.lookahead.period.into()),
        })
    }

    /// Moves each end of a range of counts inwards, to the nearest count with the right parity.
    fn aligned(&self, [first, last]: [i64; 2]) -> [i64; 2] {
        [
            first + (self.residue - first).rem_euclid(self.period),
            last - (last - self.residue).rem_euclid(self.period),
        ]
    }

    /// The first and the last count whose centre lies from `least` to `most`. If there is no such
    /// count, these are the nearest count above the range and the nearest count below it.
    pub(crate) fn centred_in(&self, least: i64, most: i64) -> [i64; 2] {
        let below = |length| self.scale.count_below(length);
        self.aligned([below(least - 1) + 1, below(most)])
    }

    /// The first and the last count at which the sum can lie from `least` to `most`, or a proof
    /// that there is no such count.
    pub(crate) fn possible(&self, least: i64, most: i64) -> Result<[i64; 2], Proof> {
        let [first, last] = self.aligned(self.scale.counts(least, most));
        if first <= last {
            return Ok([first, last]);
        }
        let below = i32::try_from(self.scale.bounds(last)[1]);
        let above = i32::try_from(self.scale.bounds(first)[0]);
        Err(match (below, above) {
            (Ok(below), Ok(above)) => Proof::Gap { below, above },
            _ => Proof::Exhausted,
        })
    }

    /// The possible counts at which the sum will most likely lie from `least` to `most`. If no
    /// count is safely inside that range, this is the count that is nearest to its middle.
    fn likely(&self, least: i64, most: i64) -> Result<[i64; 2], Proof> {
        let [first, last] = self.possible(least, most)?;
        let scatter = |length| self.scale.scatter(self.scale.count_below(length));
        let mut safe = self.centred_in(least + scatter(least), most - scatter(most));
        if safe[0] > safe[1] {
            let halfway = least.midpoint(most) + self.period * self.scale.usual / 2;
            safe = [self.centred_in(halfway, halfway)[1]; 2];
        }
        Ok(safe.map(|count| count.clamp(first, last)))
    }
}

/// Restates `schematic` for the even twin, and allows every count that could meet a length. The
/// result is a relaxation. Fails if some length has no such count.
pub(crate) fn with_possible_counts(
    graph: &Graph,
    schematic: &Schematic,
) -> Result<Schematic, Refutation> {
    restated(graph, schematic, Clusters::possible)
}

/// The relaxation of `with_possible_counts`, for use in bounds. Returns `None` if the waveguides
/// are not nearly equal, or if some length has no possible count.
pub(crate) fn relaxed_to_counts(graph: &Graph, schematic: &Schematic) -> Option<Schematic> {
    graph.spread?;
    with_possible_counts(graph, schematic).ok()
}

/// Restates `schematic` for the even twin, and allows only the counts that will most likely meet
/// the lengths. Fails if some length has no possible count.
pub(crate) fn with_likely_counts(
    graph: &Graph,
    schematic: &Schematic,
) -> Result<Schematic, Refutation> {
    restated(graph, schematic, Clusters::likely)
}

fn restated(
    graph: &Graph,
    schematic: &Schematic,
    counts: fn(&Clusters, i64, i64) -> Result<[i64; 2], Proof>,
) -> Result<Schematic, Refutation> {
    let counts_of = |sum: &Sum| counts(&clusters(graph, schematic, sum), sum.least, sum.most);
    let mut counted = schematic.clone();
    for (net, sink) in schematic.paths() {
        let length = &mut counted.nets[net].sinks[sink].length;
        let Some(asked) = *length else { continue };
        let refuted = |proof| Refutation::Connection { net, sink, proof };
        let [first, last] = counts_of(&Sum::of_path((net, sink), asked)).map_err(refuted)?;
        let [least, most] = [first, last].map(|count| count.clamp(0, MAX_LENGTH.into()) as u32);
        *length = Some(Length { least, most });
    }
    for (relation, sum) in counted.relations.iter_mut().enumerate() {
        let refuted = |proof| Refutation::Relation { relation, proof };
        [sum.least, sum.most] = counts_of(sum).map_err(refuted)?;
    }
    Ok(counted)
}

fn clusters(graph: &Graph, schematic: &Schematic, sum: &Sum) -> Clusters {
    Clusters::of(graph, schematic, sum).expect("the waveguides are nearly equal")
}

/// Turns a refutation of the possible counts into a refutation of `schematic` itself. The numbers
/// in `refutation` are counts, and those in the result are lengths.
pub(crate) fn in_lengths(
    graph: &Graph,
    schematic: &Schematic,
    refutation: Refutation,
) -> Refutation {
    let converted = |sum: &Sum, proof| {
        let scale = clusters(graph, schematic, sum).scale;
        let bound = |count: u32, side: usize| u32::try_from(scale.bounds(count.into())[side]).ok();
        match proof {
            Proof::TooShort { shortest } => Proof::Estimate {
                at_least: bound(shortest, 0),
            },
            Proof::Estimate { at_least } => Proof::Estimate {
                at_least: at_least.and_then(|count| bound(count, 0)),
            },
            Proof::TooLong { at_most } => {
                bound(at_most, 1).map_or(Proof::Exhausted, |at_most| Proof::TooLong { at_most })
            }
            Proof::Parity { .. } | Proof::Gap { .. } | Proof::NoWholeLength => Proof::Exhausted,
            Proof::WrongSense
            | Proof::CutOff
            | Proof::SamePort
            | Proof::NoRing
            | Proof::Exhausted => proof,
        }
    };
    match refutation {
        Refutation::Connection { net, sink, proof } => {
            let proof = converted(&Sum::of_path((net, sink), Length::exact(0)), proof);
            Refutation::Connection { net, sink, proof }
        }
        Refutation::Relation { relation, proof } => {
            let proof = converted(&schematic.relations[relation], proof);
            Refutation::Relation { relation, proof }
        }
        Refutation::Overfull { .. } => Refutation::Nets((0..schematic.net_count()).collect()),
        // Counting waveguides is the same as giving each of them the price 1.
        Refutation::Bottleneck(bottleneck) => Refutation::Bottleneck(Box::new(Bottleneck {
            measure: Measure::Prices,
            ..*bottleneck
        })),
        Refutation::Nets(_) => refutation,
    }
}
