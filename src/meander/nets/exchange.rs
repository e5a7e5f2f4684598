//! Simulated annealing on the couplers' states, for nets that barely fit on the chip.
//!
//! The couplers' states divide the whole chip into strands. Some strands are nets, and the rest are
//! idle. There are two kinds of move. Switching one coupler on a net adds a ring to the net, or
//! removes a ring. Switching two couplers that a net shares with another strand swaps the two
//! stretches between those couplers. After either move, every net is still connected and no two
//! nets overlap. Only the nets' lengths change, and no free space is needed.

use super::negotiate::Negotiation;
use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph, PerWaveguide, Steps};
use crate::problem::{Length, NetPins, Paths};
use crate::search::{Budget, Ends, Span};
use crate::support::random::Random;

/// Following a strand for this many arcs takes as long as a push.
const ARCS_PER_PUSH: u32 = 8;
/// Picking a coupler takes as long as following a strand for this many arcs.
const ARCS_PER_PICK: u32 = 3;
/// The budget is charged each time that this many arcs have been followed.
const ARCS_PER_CHECK: u32 = 64 * ARCS_PER_PUSH;
/// The most arcs that a net takes over from another strand in one move.
const MOST_TAKEN: i32 = 30;
/// The cost per waveguide of the difference between a net's actual and required lengths. A move
/// with this cost is accepted half as often as a move that costs nothing.
const MISS: PerWaveguide = PerWaveguide(16);
/// The toll for using a waveguide outside `fullest`, the flow that fills as much of the chip as
/// possible. The toll pulls the nets towards that flow. If they cannot reach the flow, a higher
/// toll makes them get stuck.
const TOLL: i32 = 6;

/// The data that annealing keeps for each arc.
#[derive(Clone, Copy)]
struct ArcSlot {
    /// The arc that light enters after this arc, given the couplers' current states.
    next: Option<ArcId>,
    /// The other arc that enters the next coupler at the same end as this arc. It is `None` if that
    /// coupler cannot be switched.
    twin: Option<ArcId>,
    /// The net that uses the arc, and the arc's index in that net's path.
    holder: Option<(u32, u32)>,
    /// Whether the arc is a pin or is held, so that no move may take it.
    is_fixed: bool,
    /// What a net pays for using the arc.
    toll: i32,
}

/// The whole chip, cut into strands by the couplers' current states.
struct Strands<'a> {
    scale: &'a Steps,
    slots: Vec<ArcSlot>,
    paths: Vec<Vec<ArcId>>,
    /// The current number of steps in each net.
    steps: Vec<u32>,
    /// For each net, the allowed range for its number of steps.
    spans: Vec<Span>,
    /// How many arcs have been followed since the budget was last charged.
    followed: u32,
}

/// The one or two couplers that a move switches. Each is named by an arc that enters it.
enum Move {
    One(ArcId),
    Two(ArcId, ArcId),
}

/// Routes the nets without their minimum lengths, and then anneals the paths until they have the
/// required lengths. Returns `None` unless every net is a line. `fullest` holds the arcs of a flow
/// that uses as much of the chip as possible, and tolls steer the nets towards those arcs.
pub(crate) fn route(
    context: &mut Context,
    graph: &Graph,
    nets: &[NetPins],
    fullest: &[ArcId],
    budget: &mut Budget,
) -> Option<Vec<Paths>> {
    if !nets.iter().all(NetPins::is_line) {
        return None;
    }
    let span = |net: &NetPins| Ends::of_line(net).steps(graph, net.sinks[0].length).ok();
    let spans = nets.iter().map(span).collect::<Option<_>>()?;
    let mut loose = nets.to_vec();
    for sink in loose.iter_mut().flat_map(|net| &mut net.sinks) {
        sink.length = sink.length.map(|length| Length { least: 0, ..length });
    }
    let mut start = vec![Paths::new(); nets.len()];
    let mut negotiation = Negotiation::new(context, graph, &loose, Vec::new());
    let join = |it: &mut Budget| negotiation.negotiate(context, graph, &mut start, u32::MAX, it);
    if !budget.within(budget.allotment() / 4, join) {
        return None;
    }
    let mut strands = Strands::new(graph, nets, spans, start.concat(), fullest);
    let is_done = strands.anneal(graph, &mut context.rng, budget);
    is_done.then(|| strands.paths.into_iter().map(|path| vec![path]).collect())
}

/// Returns a random limit on the cost of the next move. The limit is about `MISS * -log2(x)`, where
/// x is random between 0 and 1. The logarithm is approximated by the bit pattern of a float, which
/// gives the same result on every platform.
fn most_cost(rng: &mut impl Random) -> i32 {
    let bits = |number: u32| (number as f32).to_bits();
    let halving = 1 << (f32::MANTISSA_DIGITS - 1);
    ((bits(u32::MAX) - bits(rng.next_u32())) / (halving / MISS.0 as u32)) as i32
}

impl<'a> Strands<'a> {
    fn new(
        graph: &'a Graph,
        nets: &[NetPins],
        spans: Vec<Span>,
        paths: Vec<Vec<ArcId>>,
        fullest: &[ArcId],
    ) -> Self {
        let slot = |arc: ArcId| ArcSlot {
            next: graph.successors(arc).first().copied(),
            twin: graph.twin(arc).filter(|_| graph.successors(arc).len() == 2),
            holder: None,
            is_fixed: graph.is_held(arc),
            toll: if fullest.is_empty() { 0 } else { TOLL },
        };
        let mut strands = Self {
            slots: graph.arcs().map(slot).collect(),
            scale: &graph.steps,
            paths,
            steps: vec![0; nets.len()],
            spans,
            followed: graph.arc_count() as u32,
        };
        for arc in fullest.iter().flat_map(|&arc| [arc, arc.opposite()]) {
            strands.slots[arc.index()].toll -= TOLL;
        }
        for pin in nets
            .iter()
            .flat_map(NetPins::pins)
            .flat_map(|pin| [pin, pin.opposite()])
        {
            strands.slots[pin.index()].is_fixed = true;
        }
        for net in 0..nets.len() {
            for step in strands.paths[net].clone().windows(2) {
                if strands.slot(step[0]).next != Some(step[1]) {
                    strands.switch(step[0]);
                }
            }
            strands.lay(net);
        }
        strands
    }

    /// Makes random moves until every net has its length or the budget is spent. Says whether every
    /// net has its length.
    fn anneal(&mut self, graph: &Graph, rng: &mut impl Random, budget: &mut Budget) -> bool {
        let entries: Vec<_> = graph
            .arcs()
            .filter(|&arc| self.slot(arc).twin.is_some())
            .collect();
        let mut missing: i64 = (0..self.paths.len()).map(|net| self.miss(net, 0)).sum();
        while missing > 0 {
            self.followed += ARCS_PER_PICK;
            if self.followed >= ARCS_PER_CHECK {
                budget.charge((std::mem::take(&mut self.followed) / ARCS_PER_PUSH).into());
                if !budget.push() {
                    return false;
                }
            }
            let Some(arc) = rng.pick(&entries) else {
                return false;
            };
            let [own, other] =
                [Some(arc), self.slot(arc).twin].map(|it| self.net_on(self.slot(it?).next?));
            let Some(net) = own else {
                if other.is_none() {
                    self.switch(arc);
                }
                continue;
            };
            if let Some(chosen) = self.find_move(arc, net, other, most_cost(rng)) {
                missing += self.make_move(chosen, net, other.filter(|&other| other != net));
            }
        }
        true
    }

    /// Makes a move that changes `net`, and also the net `other` if there is one. Each net misses
    /// its required length by some number of steps. Returns the change in the sum of those numbers.
    fn make_move(&mut self, chosen: Move, net: usize, other: Option<usize>) -> i64 {
        match chosen {
            Move::One(arc) => self.switch(arc),
            Move::Two(first, second) => {
                self.switch(first);
                self.switch(second);
            }
        }
        let changed = [Some(net), other].into_iter().flatten();
        let mut change = 0;
        for net in changed.clone() {
            change -= self.miss(net, 0);
            for arc in &self.paths[net] {
                self.slots[arc.index()].holder = None;
            }
        }
        for net in changed {
            self.lay(net);
            change += self.miss(net, 0);
        }
        change
    }

    /// Finds a move that diverts `net` at the end of `arc`, at a cost of at most `allowed`. After
    /// the move, `net` follows the strand of the net `other`. If `other` is `None`, `net` follows
    /// an idle strand.
    fn find_move(
        &mut self,
        arc: ArcId,
        net: usize,
        other: Option<usize>,
        allowed: i32,
    ) -> Option<Move> {
        let start = self.place_on(net, arc)?;
        let twin = self.slot(arc).twin?;
        let mut at = self.slot(twin).next?;
        if other == Some(net) {
            // The net passes through this coupler twice, so part of its path forms a ring. If both
            // passes go in the same direction, the move removes the ring. If they go in opposite
            // directions, the move only reverses the ring.
            let ring = match self.place_on(net, twin) {
                Some(end) => &self.paths[net][start.min(end) + 1..=start.max(end)],
                None if self.slot(at).is_fixed || self.slot(at).holder.is_some() => return None,
                None => &[],
            };
            return (self.cost(net, -i64::from(self.scale.over(ring))) - self.tolls(ring)
                <= allowed)
                .then_some(Move::One(arc));
        }
        let mut toll = 0;
        let mut taken = 0;
        for _ in 0..MOST_TAKEN {
            let slot = self.slot(at);
            if slot.is_fixed {
                break;
            }
            self.followed += 1;
            taken += i64::from(self.scale.of(at));
            toll += slot.toll;
            if at == twin {
                return (self.cost(net, taken) + toll <= allowed).then_some(Move::One(arc));
            }
            if let Some(end) = slot
                .twin
                .and_then(|it| self.place_on(net, it))
                .filter(|&end| end > start)
            {
                let left = &self.paths[net][start + 1..=end];
                let gain = taken - i64::from(self.scale.over(left));
                let others = match other {
                    Some(other) => self.cost(other, -gain),
                    None => toll - self.tolls(left),
                };
                if self.cost(net, gain) + others <= allowed {
                    return Some(Move::Two(arc, at));
                }
            }
            at = slot.next?;
        }
        None
    }

    #[inline]
    fn slot(&self, arc: ArcId) -> ArcSlot {
        self.slots[arc.index()]
    }

    fn tolls(&self, stretch: &[ArcId]) -> i32 {
        stretch.iter().map(|&arc| self.slot(arc).toll).sum()
    }

    /// The net on the waveguide of `arc`.
    #[inline]
    fn net_on(&self, arc: ArcId) -> Option<usize> {
        let (net, _) = self.slot(arc).holder.or(self.slot(arc.opposite()).holder)?;
        Some(net as usize)
    }

    /// The index of `arc` in the path of `net`. Returns `None` if the arc is not in that path, or
    /// is the path's last arc.
    #[inline]
    fn place_on(&self, net: usize, arc: ArcId) -> Option<usize> {
        let (holder, place) = self.slot(arc).holder?;
        (holder as usize == net && place as usize + 1 < self.paths[net].len())
            .then_some(place as usize)
    }

    /// The number of steps by which `net` would miss its required length, if the net grew by `gain`
    /// steps.
    #[inline]
    fn miss(&self, net: usize, gain: i64) -> i64 {
        let steps = i64::from(self.steps[net]) + gain;
        let Span { least, most } = self.spans[net];
        (i64::from(least) - steps)
            .max(steps - i64::from(most))
            .max(0)
    }

    #[inline]
    fn cost(&self, net: usize, gain: i64) -> i32 {
        let further_off = self.miss(net, gain) - self.miss(net, 0);
        self.scale.cost(further_off, MISS) as i32
    }

    /// Switches the coupler ahead of `arc` to its other state. The coupler must not be stuck.
    fn switch(&mut self, arc: ArcId) {
        let twin = self.slot(arc).twin.expect("the coupler can be switched");
        let exits = [twin, arc].map(|it| self.slot(it).next.expect("the coupler passes light"));
        for (entry, exit) in [arc, twin].into_iter().zip(exits) {
            self.slots[entry.index()].next = Some(exit);
            self.slots[exit.opposite().index()].next = Some(entry.opposite());
        }
    }

    /// Rebuilds the path of `net` by following its light from the source to the sink.
    fn lay(&mut self, net: usize) {
        let path = &mut self.paths[net];
        let mut at = path[0];
        let sink = path[path.len() - 1];
        path.clear();
        loop {
            let slot = &mut self.slots[at.index()];
            slot.holder = Some((net as u32, path.len() as u32));
            path.push(at);
            if at == sink {
                break;
            }
            at = slot.next.expect("no move parts a net");
        }
        self.steps[net] = self.scale.along(path);
        self.followed += path.len() as u32;
    }
}
