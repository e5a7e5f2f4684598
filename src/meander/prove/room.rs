//! The room bound: an upper bound on the total wire length of all nets. The bound ignores which net
//! uses which waveguide.
//!
//! Every routing obeys three rules. All pins are used, no other port is used, and each coupler has
//! the same number of used waveguides at both of its ends. The maximum flow that obeys these rules
//! gives the bound.
//!
//! The flow counts a waveguide as fully used only if it uses both of the waveguide's arcs. The flow
//! may also use just one arc, which makes the waveguide "half-used". A routing never uses half of a
//! waveguide, so a search tightens the bound by excluding such flows.

use crate::meander::connect::{Board, FlowNetwork};
use crate::mesh::{ArcId, Graph, Steps};
use crate::problem::NetPins;
use crate::search::{Answer, Bottleneck, Budget, Ends, Measure, Refutation, least_wire_length};

/// The search for a flow without half-used waveguides runs only if the nets need at least this
/// percentage of the room bound. That search can lower the bound only slightly. If the nets need
/// much less wire than the bound, the search could not refute them.
const SEARCH_FROM_PERCENT: u64 = 85;
/// The maximum depth of the recursive search. This limit prevents a stack overflow.
const MOST_CHOICES: u32 = 500;
/// The number of waveguides that can be scanned in the time of one push, during the search for a
/// half-used waveguide.
const SCANNED_PER_PUSH: u64 = 64;

/// A maximum flow between the pins of a set of connections.
pub(crate) struct Room {
    network: FlowNetwork,
    /// The total length of the pins' own waveguides, which the network leaves out.
    on_pins: u64,
}

/// Checks whether the chip has enough room for all the single-sink nets. Returns a refutation if it
/// does not.
///
/// If there is enough room, the answer lists the arcs of a flow that is large enough for those
/// nets. If the flow uses a waveguide fully, both arcs of that waveguide are listed. On a nearly
/// full chip, the function searches for a flow with no half-used waveguides, but that search may be
/// cut short.
pub(crate) fn measure(
    graph: &Graph,
    board: &mut Board,
    nets: &[NetPins],
    budget: &mut Budget,
) -> Answer<Vec<ArcId>, Refutation> {
    let ends = |net: usize| Ends::of_line(&nets[net]);
    let is_line = |&net: &usize| {
        let Ends { from, to } = ends(net);
        let is_walled_in = [from, to.opposite()]
            .iter()
            .any(|&pin| graph.successors(pin).is_empty());
        nets[net].is_line() && from != to && !is_walled_in
    };
    let lines: Vec<_> = (0..nets.len()).filter(is_line).collect();
    let links: Vec<_> = lines.iter().map(|&net| ends(net)).collect();
    let needed: u64 = lines
        .iter()
        .map(|&net| least_wire_length(graph, &nets[net]))
        .sum();

    board.clear(graph, 1, nets.iter().flat_map(NetPins::pins));
    let mut room = match Room::between(graph, &links, |arc| board.is_free(arc), budget) {
        Answer::Found(room) => room,
        Answer::Refuted(()) => return Answer::Refuted(Refutation::Nets(lines)),
        Answer::Open => return Answer::Open,
    };
    let used = room.network.used().collect();
    if 100 * needed < SEARCH_FROM_PERCENT * room.most() {
        return Answer::Found(used);
    }
    match room.fit(&graph.steps, needed, MOST_CHOICES, budget) {
        // Every flow between the pins uses only half of some waveguide. A routing would be a flow
        // that uses whole waveguides, so no routing exists.
        Answer::Refuted(0) => Answer::Refuted(Refutation::Nets(lines)),
        Answer::Refuted(most) => Answer::Refuted(Refutation::Bottleneck(Box::new(Bottleneck {
            nets: lines,
            waveguides: room.network.waveguides().collect(),
            needed,
            room: most,
            measure: Measure::Waveguides,
        }))),
        Answer::Found(()) => Answer::Found(room.network.used().collect()),
        Answer::Open => Answer::Found(used),
    }
}

impl Room {
    /// Computes the maximum flow between the ends of `links`. Returns a refutation if the links
    /// cannot all be routed, even when their lengths are ignored. The caller must ensure that light
    /// can leave the first arc of each link, and can enter the last arc.
    pub(crate) fn between(
        graph: &Graph,
        links: &[Ends],
        is_free: impl Fn(ArcId) -> bool,
        budget: &mut Budget,
    ) -> Answer<Self, ()> {
        let mut network = FlowNetwork::default();
        if links.is_empty() || !network.build(graph, links, is_free, budget) {
            return Answer::Open;
        }
        let pins = links.iter().flat_map(|link| [link.from, link.to]);
        let on_pins = pins.map(|pin| u64::from(graph.length(pin))).sum();
        match network.balance(budget) {
            true => Answer::Found(Self { network, on_pins }),
            false if budget.is_spent() => Answer::Open,
            false => Answer::Refuted(()),
        }
    }

    /// An upper bound on the total length of the connections.
    pub(crate) fn most(&self) -> u64 {
        u64::from(self.network.flow / 2) + self.on_pins
    }

    /// Searches for a flow whose total length is at least `needed`, and in which no waveguide is
    /// half-used. `choices` limits the depth of the search. A refutation holds an upper bound on
    /// the wire length of any routing. That bound is less than `needed`.
    fn fit(
        &mut self,
        steps: &Steps,
        needed: u64,
        choices: u32,
        budget: &mut Budget,
    ) -> Answer<(), u64> {
        let has_flow = self.network.balance(budget);
        budget.charge(steps.in_waveguides(self.network.flow).count() / SCANNED_PER_PUSH);
        if choices == 0 || !budget.push() {
            return Answer::Open;
        }
        if !has_flow {
            return Answer::Refuted(0);
        }
        if self.most() < needed {
            return Answer::Refuted(self.most());
        }
        let Some(waveguide) = self.network.half_used() else {
            return Answer::Found(());
        };
        let mut most = 0;
        for is_used in [true, false] {
            self.network.fix(waveguide, is_used);
            match self.fit(steps, needed, choices - 1, budget) {
                Answer::Refuted(room) => most = most.max(room),
                answer => return answer,
            }
            self.network.unfix(waveguide);
        }
        Answer::Refuted(most)
    }
}
