//! Simulated annealing on the couplers' states, for nets that only just fit.
//!
//! The couplers' states cut the whole chip into strands: the nets, and idle strands. Switching a
//! coupler that a net passes adds a ring to the net, or drops one. Switching two couplers that a net
//! shares with another strand exchanges the stretches between them. So the nets stay joined and
//! apart, and no free space is needed. A move only changes how far each net is from its length.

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
/// The cost of each waveguide by which a net misses its length. A move with this cost is taken half
/// as often as a move that costs nothing.
const MISS: PerWaveguide = PerWaveguide(16);
/// The toll for a waveguide that is not in `fullest`, the flow that uses the most of the chip. A
/// higher toll traps the nets if they cannot reach that flow.
const TOLL: i32 = 6;

/// What the annealing knows of an arc.
#[derive(Clone, Copy)]
struct ArcSlot {
    /// The arc that light on this arc goes on to, in the couplers' current states.
    next: Option<ArcId>,
    /// The other arc into the same end of the coupler ahead, if that coupler can be switched.
    twin: Option<ArcId>,
    /// The net that runs along the arc, and the arc's place on that net's path.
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
    /// The steps that each net has.
    steps: Vec<u32>,
    /// The steps that each net is to have.
    spans: Vec<Span>,
    /// How many arcs have been followed since the budget was last charged.
    followed: u32,
}

/// The one or two couplers that a move switches. Each is named by an arc that enters it.
enum Move {
    One(ArcId),
    Two(ArcId, ArcId),
}

/// Routes the nets at any length, and anneals them to their required lengths. All nets must be
/// lines, or the result is `None`. Tolls draw the nets to `fullest`, the arcs of a flow that uses
/// as much of the chip as possible.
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

/// Draws the most that the next move may cost: about `MISS` times -log2(x), for a random x from 0
/// to 1. A float's bits approximate its logarithm, and do so in the same way on every platform.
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

    /// Makes a move that changes `net`, and perhaps an `other` net. Returns the change in the total
    /// steps by which the nets miss their lengths.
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

    /// Finds a move that diverts `net` from its path at the end of `arc`, and costs at most
    /// `allowed`. The net then follows the `other` net's strand, or an idle strand if `other` is
    /// `None`.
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
            // The net passes this coupler twice. If both passes have the same direction, the move
            // drops the ring between them. If they have opposite directions, the move only reverses
            // that ring.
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

    /// The place of `arc` on the path of `net`, unless the arc is not on that path or is its last.
    #[inline]
    fn place_on(&self, net: usize, arc: ArcId) -> Option<usize> {
        let (holder, place) = self.slot(arc).holder?;
        (holder as usize == net && place as usize + 1 < self.paths[net].len())
            .then_some(place as usize)
    }

    /// By how many steps `net` would miss its length if it became `gain` steps longer.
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
