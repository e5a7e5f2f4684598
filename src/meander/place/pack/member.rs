//! A group that takes part in packing, with its current footprint and the shapes that it has had.

use super::footprint::Footprint;
use super::leads::{Leads, discount};
use super::shape::Shape;
use super::tolls::{CLOSED, Tolls};
use crate::meander::context::Context;
use crate::meander::place::attempts::{Attempts, WIDTHS};
use crate::meander::place::group::Group;
use crate::mesh::{ArcId, Graph};
use crate::search::Budget;
use crate::support::random::Random;

/// The most shapes that a member remembers. Each one makes sliding slower.
const MOST_SHAPES: usize = 32;
/// The number of further attempts with which a new member collects its first shapes.
const FIRST_ATTEMPTS: usize = 4;
/// A fresh placement usually has one of this many narrowest widths, because those are quickest.
const NARROW_WIDTHS: usize = 2;
/// One fresh placement in this many may have any width. Some groups fit only with long paths.
const WIDE_ONE_IN: usize = 4;

pub(super) struct Member {
    pub(super) group: Group,
    pub(super) leads: Leads,
    /// The round in which the group was first placed. It sets how hard each attempt tries.
    round: u32,
    /// The known shapes of the group's body, the smallest first.
    pub(super) shapes: Vec<Shape>,
    pub(super) footprint: Footprint,
}

impl Member {
    /// Places `group` in the free waveguides of the board, and leaves the board as it was. A higher
    /// `round` tries harder.
    pub(super) fn new(
        context: &mut Context,
        graph: &Graph,
        group: Group,
        round: u32,
        budget: &mut Budget,
    ) -> Option<Self> {
        let mut attempts = Attempts {
            context,
            graph,
            group: &group,
            round,
        };
        let mut found = None;
        for number in 0..attempts.most_failures(budget) {
            found = footprint_from(&mut attempts, (number % WIDTHS) as usize, budget);
            if found.is_some() || budget.is_spent() {
                break;
            }
        }
        let footprint = found?;
        let mut member = Self {
            leads: Leads::of(&group),
            group,
            round,
            shapes: Vec::new(),
            footprint: footprint.clone(),
        };
        member.learn(context, graph, &footprint);
        for _ in 0..FIRST_ATTEMPTS {
            member.place_afresh(context, graph, budget);
        }
        Some(member)
    }

    /// What the member would pay for `footprint`, up to `CLOSED`. The member must be lifted.
    pub(super) fn cost(&self, footprint: &Footprint, tolls: &Tolls) -> u32 {
        let discounts = self.leads.all.iter().map(|lead| {
            let beyond_body = footprint.routes[lead.at_body.path].len() as u64 - 1;
            beyond_body * u64::from(discount(self.leads.destinations[lead.destination]))
        });
        (tolls.total(footprint) - discounts.sum::<u64>()).min(CLOSED.into()) as u32
    }

    /// Whether only the leads tie the group to its place. Other groups gain little by sliding.
    pub(super) fn slides_freely(&self) -> bool {
        let mut paths = self.group.paths.iter();
        !self.shapes.is_empty() && paths.all(|path| path.is_lead() || path.is_inner())
    }

    /// The arc from which the shapes are traced: the first arc of the first lead, pointing
    /// outwards. Returns `None` if the group has no lead.
    pub(super) fn anchor_in(&self, footprint: &Footprint) -> Option<ArcId> {
        let lead = self.leads.all.first()?;
        Some(lead.outwards(lead.at_body.arc_in(&footprint.routes)))
    }

    /// Makes one attempt to place the group in the free waveguides of the board. Remembers the
    /// shape of the result, but does not adopt the result.
    pub(super) fn place_afresh(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> Option<Footprint> {
        let widths = match context.rng.one_in(WIDE_ONE_IN) {
            true => WIDTHS as usize,
            false => NARROW_WIDTHS,
        };
        let width = context.rng.below(widths);
        let mut attempts = Attempts {
            context,
            graph,
            group: &self.group,
            round: self.round,
        };
        let footprint = footprint_from(&mut attempts, width, budget)?;
        self.learn(context, graph, &footprint);
        Some(footprint)
    }

    /// Remembers the shape of the body in `footprint`. If there are too many shapes, one of the
    /// larger half is forgotten.
    fn learn(&mut self, context: &mut Context, graph: &Graph, footprint: &Footprint) {
        if !self.group.has_trees()
            && let Some(anchor) = self.anchor_in(footprint)
            && let Some(shape) = Shape::of(graph, &self.group, &footprint.routes, anchor)
            && !self.shapes.contains(&shape)
        {
            let place = self.shapes.partition_point(|it| it.size() <= shape.size());
            self.shapes.insert(place, shape);
            if self.shapes.len() > MOST_SHAPES {
                let half = self.shapes.len() / 2;
                self.shapes.remove(half + context.rng.below(half));
            }
        }
    }
}

/// Makes one attempt to place a group, and then routes the group's trees.
fn footprint_from(
    attempts: &mut Attempts<'_>,
    width: usize,
    budget: &mut Budget,
) -> Option<Footprint> {
    let Attempts { graph, group, .. } = *attempts;
    let mut placed = attempts.attempt_of_width(width, budget)?;
    let is_routed =
        !group.has_trees() || placed.route_trees(attempts.context, graph, group, budget);
    is_routed.then(|| Footprint::new(graph, group, placed.routes))
}
