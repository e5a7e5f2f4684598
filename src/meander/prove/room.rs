//! The room bound: the most wire that all nets together can use, whichever net holds each
//! waveguide.
//!
//! In any routing the pins are in use, no other port is, and each coupler has as many waveguides in
//! use at one end as at the other. The largest flow under those rules bounds the wire. That flow
//! may use a waveguide in one direction only, which no routing does, so a search rules out such
//! half-used waveguides.

use crate::meander::connect::{Board, FlowNetwork};
use crate::mesh::{ArcId, Graph, Steps};
use crate::problem::NetPins;
use crate::search::{Answer, Bottleneck, Budget, Ends, Measure, Refutation, least_wire_length};

/// The search that rules out half-used waveguides runs only if the nets need at least this
/// percentage of the room bound. The search lowers the bound only a little, so it cannot refute
/// nets that need much less wire.
const SEARCH_FROM_PERCENT: u64 = 85;
/// The greatest depth of the search. It bounds the use of the stack.
const MOST_CHOICES: u32 = 500;
/// When looking for a half-used waveguide, scanning this many waveguides takes as long as one push.
const SCANNED_PER_PUSH: u64 = 64;

/// A largest flow between the pins of some connections.
pub(crate) struct Room {
    network: FlowNetwork,
    /// The total length of the pins' own waveguides, which the network leaves out.
    on_pins: u64,
}

/// Checks whether the chip has room for the nets that have one sink, and refutes them if not.
///
/// If there is room, the answer lists the arcs of a large enough flow. A waveguide that the flow
/// uses in full appears with both arcs. On a nearly full chip, the flow has no half-used
/// waveguides, unless the search for such a flow was cut short.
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
        nets[net].sinks.len() == 1 && from != to && !is_walled_in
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
        // Every flow between the pins has a half-used waveguide, so the nets cannot be joined at
        // all.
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
    /// The largest flow between the ends of `links`. The answer is a refutation if the links cannot
    /// all be joined, even with their lengths ignored. Light must be able to leave the first arc of
    /// each link, and to enter its last arc.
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

    /// Searches for a flow that has no half-used waveguide, and whose length is at least `needed`.
    /// The search goes at most `choices` branches deep. A refutation carries an upper bound on the
    /// wire of any routing, and that bound is below `needed`.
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
