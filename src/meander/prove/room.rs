//! The room bound: the most wire that all nets together can use, whichever net holds it.
//!
//! The pins are in use, no other port is, and each coupler has as many waveguides in use at one end
//! as at the other. The capacity bound allows half waveguides too, so a search rules those out.

use crate::meander::connect::{Board, Network};
use crate::mesh::{ArcId, Graph, Steps};
use crate::problem::NetPins;
use crate::search::{Answer, Bottleneck, Budget, Ends, Measure, Refutation, least_wire_length};

/// Whole waveguides lower the bound only a little, so there is no search for nets that need less of
/// it than this.
const SEARCH_FROM_PERCENT: u64 = 85;
/// The search goes no deeper, which bounds the stack.
const MOST_CHOICES: u32 = 500;
/// Looking for a half-used waveguide takes a push for this many that are used.
const SCANNED_PER_PUSH: u64 = 64;

/// A largest flow between the pins of some connections.
pub(crate) struct Room {
    network: Network,
    /// What the pins add to the lengths. The network leaves them out.
    on_pins: u64,
}

/// Refutes the nets that have one sink, or else finds a flow with room for them: the arcs of its
/// waveguides, with both arcs of those that it uses in full. On a chip that is nearly full, it uses
/// whole waveguides only, if the search gets that far.
pub(crate) fn measure(
    graph: &Graph,
    board: &mut Board,
    nets: &[NetPins],
    budget: &mut Budget,
) -> Answer<Vec<ArcId>, Refutation> {
    let ends = |net: usize| Ends {
        from: nets[net].source,
        to: nets[net].sinks[0].arc,
    };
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
        // No whole waveguides join the pins.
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
    /// Refuted if `links` cannot all be joined, at whatever lengths. Light must be able to leave
    /// the first arc of each, and to enter its last.
    pub(crate) fn between(
        graph: &Graph,
        links: &[Ends],
        is_free: impl Fn(ArcId) -> bool,
        budget: &mut Budget,
    ) -> Answer<Self, ()> {
        let mut network = Network::default();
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

    /// The lengths of the connections add up to no more than this.
    pub(crate) fn most(&self) -> u64 {
        u64::from(self.network.flow / 2) + self.on_pins
    }

    /// Whether whole waveguides of the length `needed` can be in use. A refutation has a smaller one that no
    /// routing exceeds.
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
