//! The ways to pick the arcs of a device.

use crate::hash::IntSet;
use crate::mesh::{ArcId, CouplerName, Graph};
use crate::problem::{InnerLengths, Junction, Length, MAX_LENGTH, NetPins, Wiring};
use crate::search::{Proof, least_length, least_wire_length, plain_proof};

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

#[derive(Default)]
pub(super) struct Placements {
    /// By falling `least_wire`.
    pub(super) untried: Vec<Placement>,
    /// Where a device leaves lengths or a coupler open, only some placements are listed. Every placement,
    /// listed or not, routes only if one of these does.
    pub(super) relaxed: Option<Vec<Placement>>,
    /// Why the placement that came nearest is impossible.
    pub(super) refutation: Option<Refutation>,
}

pub(super) struct Refutation {
    /// How many nets are impossible, then the wire: least is nearest. A proof that took a search counts none.
    rank: (usize, u64),
    pub(super) net: String,
    pub(super) proof: Proof,
}

/// The first and last arc of each leg, as far as they are chosen.
type Ends = Vec<(Option<ArcId>, Option<ArcId>)>;

impl Placement {
    fn new(graph: &Graph, nets: Vec<NetPins>) -> Self {
        Self { least_wire: nets.iter().map(|net| least_wire_length(graph, net)).sum(), nets }
    }
}

impl Placements {
    /// `taken` holds the waveguides of the pins that the problem names.
    pub(super) fn of(graph: &Graph, device: &Wiring, taken: &IntSet<usize>) -> Self {
        let named: Ends = device.legs.iter().map(|leg| (leg.source, leg.sink)).collect();
        let own: IntSet<_> =
            named.iter().flat_map(|&(source, sink)| [source, sink]).flatten().map(ArcId::waveguide).collect();
        let is_foreign = |pin: ArcId| taken.contains(&pin.waveguide()) && !own.contains(&pin.waveguide());
        let is_valid =
            |nets: &[NetPins]| have_distinct_pins(nets) && !nets.iter().flat_map(NetPins::pins).any(is_foreign);
        let line = |leg: usize, source, sink| Some(NetPins::line(&device.legs[leg].name, source?, sink?, None));
        let lines =
            |ends: &Ends| (0..ends.len()).filter_map(|leg| line(leg, ends[leg].0, ends[leg].1)).collect::<Vec<_>>();

        let mut placements = Self::default();
        let mut relaxed = Vec::new();
        let mut are_all = device.junctions.iter().all(|junction| junction.coupler.is_some());
        let mut choices = ways_through(graph, &device.junctions[0], &named);
        if let InnerLengths::Sum(sum) = device.lengths {
            // Whatever the drop coupler, there is a whole ring on its bus, and light gets from it to the other pins.
            choices.retain(|ends| {
                let mut nets: Vec<_> =
                    [line(0, ends[0].0, ends[0].1), line(1, ends[1].0, ends[2].1), line(3, ends[3].0, ends[3].1)]
                        .into_iter()
                        .flatten()
                        .collect();
                nets[1].sinks[0].length = Some(Length::exact(sum));
                let others =
                    (4..ends.len()).filter_map(|leg| line(leg, ends[leg].0.or(ends[1].0), ends[leg].1.or(ends[2].1)));
                let all: Vec<_> = nets.iter().cloned().chain(others).collect();
                let is_possible = is_valid(&nets) && placements.passes(graph, &all);
                relaxed.extend(is_possible.then(|| Placement::new(graph, nets)));
                is_possible
            });
        }
        for junction in &device.junctions[1..] {
            choices = choices.iter().flat_map(|ends| ways_through(graph, junction, ends)).collect();
        }
        for nets in choices.iter().map(lines).filter(|nets| is_valid(nets)) {
            are_all &= !placements.add_lengths(graph, device.lengths, nets, &mut relaxed);
        }
        placements.untried.sort_by_key(|placement| std::cmp::Reverse(placement.least_wire));
        placements.relaxed = (!are_all).then_some(relaxed);
        placements
    }

    /// Lists `nets` at each of the lengths to try, and says whether others might still be possible.
    fn add_lengths(
        &mut self,
        graph: &Graph,
        wanted: InnerLengths,
        mut nets: Vec<NetPins>,
        relaxed: &mut Vec<Placement>,
    ) -> bool {
        let (period, mut is_first) = (graph.lookahead.period, true);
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
        let mut lengths_remain = lengths.len() > 1;
        for (first, second) in lengths {
            (nets[1].sinks[0].length, nets[2].sinks[0].length) =
                (Some(Length::exact(first)), second.map(Length::exact));
            // The next length changes neither the parity nor the sense, and only shortens the rest of a ring.
            if self.passes(graph, &nets) {
                self.untried.push(Placement::new(graph, nets.clone()));
            } else if nets[1..3].iter().all(|net| net.source != net.sinks[0].arc) {
                lengths_remain = false;
                break;
            }
            if std::mem::take(&mut is_first) && matches!(wanted, InnerLengths::Difference(_)) {
                let mut nets = nets.clone();
                let lengths = nets[1..3].iter_mut().filter_map(|net| net.sinks[0].length.as_mut());
                lengths.for_each(|length| length.most = 2 * MAX_LENGTH);
                relaxed.push(Placement::new(graph, nets));
            }
        }
        lengths_remain
    }

    /// Whether `nets` cannot be refuted without a search.
    fn passes(&mut self, graph: &Graph, nets: &[NetPins]) -> bool {
        let proofs: Vec<_> =
            nets.iter().filter_map(|net| Some((net, plain_proof(graph, net.source, net.sinks[0])?))).collect();
        if let Some(&(net, proof)) = proofs.first() {
            let wire = nets.iter().map(|net| u64::from(least_length(graph, net.source, net.sinks[0].arc))).sum();
            self.refute((proofs.len(), wire), &net.name, proof);
        }
        proofs.is_empty()
    }

    pub(super) fn refute(&mut self, rank: (usize, u64), net: &str, proof: Proof) {
        if self.refutation.as_ref().is_none_or(|nearest| rank < nearest.rank) {
            self.refutation = Some(Refutation { rank, net: net.into(), proof });
        }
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
            // Arms and rings stay on the chip. Of three legs, only the middle one is such.
            let is_inner = |leg: usize| leg == 1 || leg == 2 && ends.len() > 3;
            let pins = (1..3).filter(|&leg| is_inner(leg)).flat_map(|leg| [ends[leg].0, ends[leg].1]);
            if pins.flatten().all(|pin| !graph.is_port(pin)) {
                ways.push(ends);
            }
        }
    }
    ways
}

fn entries_of(graph: &Graph, coupler: CouplerName) -> Vec<ArcId> {
    graph.layout.entries(coupler).map_or(Vec::new(), |[in0, in1, out0, out1]| vec![out0, in0, in1, out1])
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
