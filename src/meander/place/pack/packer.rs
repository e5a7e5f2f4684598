//! The negotiation among the groups. It goes in sweeps: each overlapping group moves once, and then
//! the tolls rise wherever an overlap remains.

use super::member::Member;
use super::slide::{Slide, SlideBuffers};
use super::tolls::{CLOSED, PLAIN, Tolls};
use crate::meander::context::Context;
use crate::meander::place::floorplan::{Draft, Floorplan};
use crate::meander::place::group::Group;
use crate::meander::place::placer::{clear_board, measure_outlets};
use crate::meander::schedule;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Paths, Schematic};
use crate::search::Budget;
use crate::support::random::Random;

/// The number of fresh placements in one move of a group that cannot slide freely. Any other group
/// gets one.
const PLACEMENTS_IF_TIED: usize = 3;
/// The most neighbours that are lifted off the chip for a fresh placement.
const MOST_LIFTED: usize = 4;
/// The number of steps in the random walk that looks for a neighbour.
const WALK: usize = 8;
/// The sweeps that shorten the wire after the last overlap is gone, for each unit of effort.
const SHORTENING_SWEEPS: u32 = 2;

/// The state of the negotiation. A member is *lifted* while the tolls do not count its footprint.
pub(crate) struct Packer<'a> {
    graph: &'a Graph,
    schematic: &'a Schematic,
    members: Vec<Member>,
    tolls: Tolls,
    buffers: SlideBuffers,
}

impl<'a> Packer<'a> {
    /// Places each group as if it were alone on the chip. Returns `None` if that fails for some
    /// group. A higher `round` tries harder.
    pub(crate) fn new(
        context: &mut Context,
        graph: &'a Graph,
        schematic: &'a Schematic,
        round: u32,
        budget: &mut Budget,
    ) -> Option<Self> {
        measure_outlets(context, graph, schematic);
        clear_board(context, graph, schematic);
        let groups = Group::all(graph, schematic).into_iter();
        let members = groups.map(|group| Member::new(context, graph, group, round, budget));
        Some(Self {
            graph,
            schematic,
            members: members.collect::<Option<_>>()?,
            tolls: Tolls::default(),
            buffers: SlideBuffers::new(graph),
        })
    }

    /// Moves the groups until none overlap, or until the budget is spent. Returns whether no
    /// overlap is left. A later call goes on from the same footprints, but forgets the earlier
    /// fights.
    pub(crate) fn negotiate(&mut self, context: &mut Context, budget: &mut Budget) -> bool {
        self.lay_all(context, true);
        let mut movers: Vec<_> = (0..self.members.len()).collect();
        while !movers.is_empty() && budget.push() {
            context.rng.shuffle(&mut movers);
            for &number in &movers {
                if self.overlaps(number) && !budget.is_spent() {
                    self.relocate(context, number, budget);
                }
            }
            movers.clear();
            movers.extend((0..self.members.len()).filter(|&number| self.overlaps(number)));
            for &number in &movers {
                self.tolls.raise(&self.members[number].footprint);
            }
        }
        !(0..self.members.len()).any(|number| self.overlaps(number))
    }

    /// The routes of the groups that overlap no other group.
    pub(crate) fn partial_routing(&self) -> Vec<Paths> {
        self.draft(|number| !self.overlaps(number)).routing
    }

    /// Moves each group to a cheaper footprint in the free waveguides, and returns the floorplan.
    /// The negotiation must have left no overlap.
    pub(crate) fn finish(
        mut self,
        context: &mut Context,
        effort: u32,
        budget: &mut Budget,
    ) -> Floorplan {
        self.lay_all(context, false);
        let sweeps = 0..SHORTENING_SWEEPS.saturating_mul(effort);
        let count = self.members.len();
        for number in sweeps.flat_map(|_| 0..count) {
            if !budget.push() {
                break;
            }
            self.relocate(context, number, budget);
        }
        self.draft(|_| true).finish(self.graph)
    }

    /// The draft that holds the members whose numbers pass the test `is_wanted`.
    fn draft(&self, is_wanted: impl Fn(usize) -> bool) -> Draft<'a> {
        let mut draft = Draft::new(self.schematic);
        for (number, member) in self.members.iter().enumerate() {
            if is_wanted(number) {
                draft.add_routes(self.graph, &member.group, member.footprint.routes.clone());
            }
        }
        draft
    }

    fn overlaps(&self, number: usize) -> bool {
        self.tolls.has_overlap(&self.members[number].footprint)
    }

    /// Moves one member to the cheapest footprint that it finds, which may be the one that it has.
    fn relocate(&mut self, context: &mut Context, number: usize, budget: &mut Budget) {
        self.lift(context, number);
        let slides_freely = self.members[number].slides_freely();
        for _ in 0..if slides_freely { 1 } else { PLACEMENTS_IF_TIED } {
            self.place_afresh(context, number, budget);
        }
        schedule::slide(|it| self.slide(context, number, it), budget);
        self.lay(context, number);
    }

    /// Places a lifted member as if a few of its neighbours were not there. The member adopts the
    /// result unless it costs more.
    fn place_afresh(&mut self, context: &mut Context, number: usize, budget: &mut Budget) {
        let mut lifted = Vec::new();
        for _ in 0..context.rng.below(MOST_LIFTED + 1) {
            if self.tolls.allows_overlap
                && let Some(neighbour) = self.neighbour(context, number)
            {
                self.lift(context, neighbour);
                lifted.push(neighbour);
            }
        }
        let fresh = self.members[number].place_afresh(context, self.graph, budget);
        for neighbour in lifted {
            self.lay(context, neighbour);
        }
        let member = &mut self.members[number];
        let cost = |footprint| member.cost(footprint, &self.tolls);
        if let Some(fresh) = fresh
            && cost(&fresh) <= cost(&member.footprint)
        {
            member.footprint = fresh;
        }
    }

    /// The first group that a random walk meets, starting somewhere on a lifted member's footprint.
    fn neighbour(&self, context: &mut Context, number: usize) -> Option<usize> {
        let rng = &mut context.rng;
        let start = rng.pick(&self.members[number].footprint.taken);
        let step = |&arc: &ArcId| {
            rng.pick(self.graph.successors(arc))
                .or(Some(arc.opposite()))
        };
        let mut walk = std::iter::successors(start, step).take(WALK);
        walk.find_map(|arc| self.tolls.sole_user(arc))
    }

    /// Slides a lifted member to the cheapest place. Returns whether such a place was found.
    fn slide(&mut self, context: &mut Context, number: usize, budget: &mut Budget) -> bool {
        let member = &mut self.members[number];
        self.tolls.set_for_pins(&member.leads.pins, PLAIN);
        let mut slide = Slide {
            context,
            graph: self.graph,
            tolls: &self.tolls,
            member,
            buffers: &mut self.buffers,
        };
        let found = slide.cheapest_footprint(budget);
        self.tolls.set_for_pins(&member.leads.pins, CLOSED);
        let Some(footprint) = found else {
            return false;
        };
        member.footprint = footprint;
        true
    }

    /// Clears the board and the tolls, and lays every member.
    fn lay_all(&mut self, context: &mut Context, allows_overlap: bool) {
        clear_board(context, self.graph, self.schematic);
        self.tolls = Tolls::new(self.graph, &context.board, allows_overlap);
        for number in 0..self.members.len() {
            self.lay(context, number);
        }
    }

    fn lay(&mut self, context: &mut Context, number: usize) {
        let footprint = &self.members[number].footprint;
        self.tolls.enter(number, footprint, &mut context.board);
    }

    fn lift(&mut self, context: &mut Context, number: usize) {
        let footprint = &self.members[number].footprint;
        self.tolls.leave(number, footprint, &mut context.board);
    }
}
