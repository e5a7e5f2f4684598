//! Simulated annealing on the couplers' states, for nets that only just fit.
//!
//! The states cut the whole chip into strands: the nets, and idle ones. Switching a coupler that a
//! net passes takes a ring into the net, or drops one. Switching two that it shares with another
//! strand exchanges the stretches between them. So the nets stay joined and apart, and no free
//! space is needed: what changes is how far each is from its length.

use super::{Negotiation, Tools};
use crate::meander::connect::Workspace;
use crate::mesh::{ArcId, Graph, PerWaveguide, Steps};
use crate::problem::{Length, NetPins, Paths};
use crate::search::{Budget, Ends, Span};
use crate::support::random::Random;

/// Following a strand for this many arcs takes as long as a push.
const ARCS_PER_PUSH: u32 = 8;
/// Picking a coupler takes as long as this many arcs.
const ARCS_PER_PICK: u32 = 3;
/// The budget is looked at after this many arcs.
const ARCS_PER_CHECK: u32 = 64 * ARCS_PER_PUSH;
/// The longest stretch that a net takes over at once.
const MOST_TAKEN: i32 = 30;
/// The cost of each waveguide that a net is from its length. A move of this cost is taken half as often
/// as a free one.
const MISS: PerWaveguide = PerWaveguide(16);
/// What a net pays for a waveguide outside the fullest use of the chip, and gains for one inside.
/// More traps it where that use cannot be had.
const TOLL: i32 = 6;

/// What the annealing knows of an arc.
#[derive(Clone, Copy)]
struct Slot {
    /// Where its light goes on to.
    next: Option<ArcId>,
    /// The other arc into the same end of the coupler ahead, if that can be switched.
    twin: Option<ArcId>,
    /// The net that runs along it, and how many arcs from the source it is.
    holder: Option<(u32, u32)>,
    /// A pin, or held: no stretch may include it.
    is_fixed: bool,
    /// What a net pays for using it.
    toll: i32,
}

struct Strands<'a> {
    scale: &'a Steps,
    slots: Vec<Slot>,
    paths: Vec<Vec<ArcId>>,
    /// The steps that each net has, and those that it is to have.
    steps: Vec<u32>,
    spans: Vec<Span>,
    /// The arcs followed that are yet to be counted as pushes.
    followed: u32,
}

/// The couplers to switch, each by an arc that enters it.
enum Move {
    One(ArcId),
    Two(ArcId, ArcId),
}

pub(crate) fn suits(nets: &[NetPins]) -> bool {
    nets.iter().all(|net| net.sinks.len() == 1)
}

/// Joins the nets at any length, and anneals them. They are drawn to the arcs of `fullest`, which
/// is a way to use as much of the chip as can be.
pub(crate) fn route(
    space: &mut Workspace<'_>,
    tools: &mut Tools,
    nets: &[NetPins],
    fullest: &[ArcId],
    budget: &mut Budget,
) -> Option<Vec<Paths>> {
    let mut loose = nets.to_vec();
    for sink in loose.iter_mut().flat_map(|net| &mut net.sinks) {
        sink.length = sink.length.map(|length| Length { least: 0, ..length });
    }
    let mut start = vec![Paths::new(); nets.len()];
    let mut negotiation = Negotiation::new(space, &loose, Vec::new());
    let join = |it: &mut Budget| negotiation.negotiate(space, tools, &mut start, u32::MAX, it);
    if !budget.within(budget.allotment() / 4, join) {
        return None;
    }
    let mut strands = Strands::new(space.graph, nets, start.concat(), fullest);
    let is_done = strands.anneal(space.graph, space.rng, budget);
    is_done.then(|| strands.paths.into_iter().map(|path| vec![path]).collect())
}

/// The most that the next move may cost: about `MISS` times -log2 of an even draw from 0 to 1. The
/// bits of a float are its logarithm, near enough, and the same on every platform.
fn allowance(rng: &mut impl Random) -> i32 {
    let bits = |number: u32| (number as f32).to_bits();
    let halving = 1 << (f32::MANTISSA_DIGITS - 1);
    ((bits(u32::MAX) - bits(rng.next_u32())) / (halving / MISS.0 as u32)) as i32
}

impl<'a> Strands<'a> {
    fn new(graph: &'a Graph, nets: &[NetPins], paths: Vec<Vec<ArcId>>, fullest: &[ArcId]) -> Self {
        let slot = |arc: ArcId| Slot {
            next: graph.successors(arc).first().copied(),
            twin: graph.twin(arc).filter(|_| graph.successors(arc).len() == 2),
            holder: None,
            is_fixed: graph.is_held(arc),
            toll: if fullest.is_empty() { 0 } else { TOLL },
        };
        let span = |net: &NetPins| {
            let ends = Ends {
                from: net.source,
                to: net.sinks[0].arc,
            };
            ends.steps(graph, net.sinks[0].length).unwrap_or(Span::ANY)
        };
        let mut strands = Self {
            slots: graph.arcs().map(slot).collect(),
            scale: &graph.steps,
            paths,
            steps: vec![0; nets.len()],
            spans: nets.iter().map(span).collect(),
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

    /// Goes on until every net has its length, or the budget is spent.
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
            let Some(chosen) = self.find_move(arc, net, other, allowance(rng)) else {
                continue;
            };
            match chosen {
                Move::One(arc) => self.switch(arc),
                Move::Two(first, second) => {
                    [first, second].into_iter().for_each(|arc| self.switch(arc))
                }
            }
            let changed = [own, other.filter(|_| other != own)].into_iter().flatten();
            for net in changed.clone() {
                missing -= self.miss(net, 0);
                self.paths[net]
                    .iter()
                    .for_each(|arc| self.slots[arc.index()].holder = None);
            }
            for net in changed {
                self.lay(net);
                missing += self.miss(net, 0);
            }
        }
        true
    }

    /// A move by which `net` turns off at the end of `arc`, onto the strand of the `other` net or
    /// an idle one, and which costs no more than `allowed`.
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
            // Against its own direction, the net only runs round the ring the other way.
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
    fn slot(&self, arc: ArcId) -> Slot {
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

    /// Where `arc` is on the path of `net`, if that goes on from it.
    #[inline]
    fn place_on(&self, net: usize, arc: ArcId) -> Option<usize> {
        let (holder, place) = self.slot(arc).holder?;
        (holder as usize == net && place as usize + 1 < self.paths[net].len())
            .then_some(place as usize)
    }

    /// How many steps `net` would be from its length with `gain` more.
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

    /// Switches the coupler ahead of `arc`, which must be able to.
    fn switch(&mut self, arc: ArcId) {
        let twin = self.slot(arc).twin.expect("the coupler can be switched");
        let exits = [twin, arc].map(|it| self.slot(it).next.expect("the coupler passes light"));
        for (entry, exit) in [arc, twin].into_iter().zip(exits) {
            self.slots[entry.index()].next = Some(exit);
            self.slots[exit.opposite().index()].next = Some(entry.opposite());
        }
    }

    /// Follows the light of `net` from its source to its sink.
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
