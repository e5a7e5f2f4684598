//! The ways to pick the arcs of a device.

use super::circuit::{least_wire_length, plain_proof};
use crate::Length;
use crate::hash::IntSet;
use crate::mesh::{ArcId, CouplerName, Graph, Turn};
use crate::problem::{InnerLengths, Junction, NetPins, Wiring};
use crate::search::meander::Proof;

/// How many lengths are tried where a device leaves them open.
const LENGTHS_TRIED: u32 = 8;
/// How far along a ring a drop coupler is looked for.
const DROP_REACH: usize = 7;

/// A device's legs with all their pins.
pub(super) struct Placement {
    pub(super) nets: Vec<NetPins>,
    /// No routing of them has less wire.
    pub(super) least_wire: u64,
}

pub(super) struct Placements {
    /// By falling `least_wire`.
    pub(super) untried: Vec<Placement>,
    /// Whether every other placement is proved impossible.
    pub(super) are_all: bool,
    /// Of the placements impossible without a search, the most direct one's wire, its leg at fault, and why.
    pub(super) proof: Option<(u64, usize, Proof)>,
}

/// The first and last arc of each leg, as far as they are chosen.
type Ends = Vec<(Option<ArcId>, Option<ArcId>)>;

impl Placements {
    /// `taken` holds the waveguides of the pins that the problem names.
    pub(super) fn of(graph: &Graph, device: &Wiring, taken: &IntSet<usize>) -> Self {
        let mut choices: Vec<Ends> = vec![device.legs.iter().map(|leg| (leg.source, leg.sink)).collect()];
        for junction in &device.junctions {
            choices = choices.iter().flat_map(|ends| ways_through(graph, junction, ends)).collect();
        }
        let are_all = device.junctions.iter().all(|junction| junction.coupler.is_some());
        let mut placements = Self { untried: Vec::new(), are_all, proof: None };
        for ends in choices {
            let nets = device
                .legs
                .iter()
                .zip(ends)
                .filter_map(|(leg, (source, sink))| Some(NetPins::line(&leg.name, source?, sink?, None)));
            let nets: Vec<_> = nets.collect();
            let own: IntSet<_> =
                device.legs.iter().flat_map(|leg| [leg.source, leg.sink]).flatten().map(ArcId::waveguide).collect();
            let is_foreign = |pin: ArcId| taken.contains(&pin.waveguide()) && !own.contains(&pin.waveguide());
            if have_distinct_pins(&nets) && !nets.iter().flat_map(NetPins::pins).any(is_foreign) {
                placements.add_lengths(graph, device.lengths, nets);
            }
        }
        placements.untried.sort_by_key(|placement| std::cmp::Reverse(placement.least_wire));
        placements
    }

    fn add_lengths(&mut self, graph: &Graph, wanted: InnerLengths, mut nets: Vec<NetPins>) {
        let period = graph.lattice().period();
        let [first, second] = [1, 2].map(|leg| least_wire_length(graph, &nets[leg]) as u32);
        let from = |least: u32| (0..LENGTHS_TRIED).map(move |more| least + more * period);
        let lengths: Vec<_> = match wanted {
            InnerLengths::One(length) => vec![(length, None)],
            InnerLengths::Two(a, b) => vec![(a, Some(b))],
            InnerLengths::Difference(difference) => {
                let least = first + second.saturating_sub(first + difference).next_multiple_of(period);
                from(least).map(|length| (length, Some(length + difference))).collect()
            }
            InnerLengths::Sum(sum) => from(first).map(|length| (length, Some(sum.saturating_sub(length)))).collect(),
        };
        let directness = nets.iter().map(|net| least_wire_length(graph, net)).sum();
        let is_open_ended = lengths.len() > 1;
        for (first, second) in lengths {
            nets[1].sinks[0].length = Some(Length::exact(first));
            nets[2].sinks[0].length = second.map(Length::exact);
            let proof = nets
                .iter()
                .enumerate()
                .find_map(|(leg, net)| Some((leg, plain_proof(graph, net.source, net.sinks[0])?)));
            if let Some((leg, proof)) = proof {
                // The next length changes neither the parity nor the sense, and only shortens the rest of a ring.
                let is_final = matches!(wanted, InnerLengths::Sum(_))
                    || !matches!(proof, Proof::Estimate { .. } | Proof::Exhausted);
                self.are_all &= is_final || !is_open_ended;
                self.proof = self.proof.into_iter().chain([(directness, leg, proof)]).min_by_key(|&(wire, ..)| wire);
                return;
            }
            let least_wire = nets.iter().map(|net| least_wire_length(graph, net)).sum();
            self.untried.push(Placement { nets: nets.clone(), least_wire });
        }
        self.are_all &= !is_open_ended;
    }
}

/// Whether no waveguide holds two pins, unless they are the one arc of one net.
fn have_distinct_pins(nets: &[NetPins]) -> bool {
    let mut seen = IntSet::default();
    nets.iter().all(|net| {
        let is_one_arc = net.sinks[0].arc == net.source;
        net.pins().skip(is_one_arc.into()).all(|pin| seen.insert(pin.waveguide()))
    })
}

/// `ends` with the junction's legs attached, in every way that they can be.
fn ways_through(graph: &Graph, junction: &Junction, ends: &Ends) -> Vec<Ends> {
    let entries = match junction.coupler {
        Some(coupler) => entries_of(graph, coupler),
        None => ends[junction.inputs[0]].0.map_or(Vec::new(), |source| arcs_near(graph, source)),
    };
    let mut ways = Vec::new();
    for entry in entries {
        let &[bar, cross] = graph.successors(entry) else { continue };
        let twin = graph.predecessors(bar).find(|&arc| arc != entry);
        for exits in [[bar, cross], [cross, bar]] {
            let mut ends = ends.clone();
            junction.inputs.iter().zip([Some(entry), twin]).for_each(|(&leg, arc)| ends[leg].1 = arc);
            junction.outputs.iter().zip(exits).for_each(|(&leg, arc)| ends[leg].0 = Some(arc));
            ways.push(ends);
        }
    }
    ways
}

fn entries_of(graph: &Graph, coupler: CouplerName) -> Vec<ArcId> {
    let lattice = graph.lattice();
    let arcs = [coupler, lattice.across(coupler)]
        .into_iter()
        .flat_map(|name| [Turn::Ccw, Turn::Cw].map(|turn| lattice.leaving(name, turn)));
    arcs.filter_map(|arc| graph.arc(arc.opposite())).collect()
}

fn arcs_near(graph: &Graph, source: ArcId) -> Vec<ArcId> {
    let mut arcs = vec![source];
    for _ in 0..DROP_REACH {
        arcs.extend(arcs.iter().flat_map(|&arc| graph.successors(arc)).copied().collect::<Vec<_>>());
        arcs.sort_unstable();
        arcs.dedup();
    }
    arcs
}
