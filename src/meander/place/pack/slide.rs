//! The stage `slide`: it finds the cheapest place for one of the shapes that a group has had.
//!
//! A group's *leads* are its paths of any length from a splitter to a pin or off the chip. The rest
//! of the group is its *body*. The stage measures what each lead would cost from every arc nearby.
//! It then traces each shape of the body from each of those arcs, and routes the leads of the few
//! cheapest bodies.

use super::footprint::Footprint;
use super::leads::{Lead, LeadCosts, discount};
use super::member::Member;
use super::shape::Shape;
use super::tolls::{CLOSED, PLAIN, Tolls};
use crate::meander::context::Context;
use crate::meander::place::group::PathEnd;
use crate::mesh::{ArcId, Graph};
use crate::search::{Budget, Goal, Stamped};
use crate::support::random::Random;

/// The number of bodies whose leads are routed.
const CANDIDATES: usize = 3;
/// The pushes allowed for routing one lead.
const LEAD_PUSHES: u64 = 4000;
/// Tracing this many hops of a shape takes as long as one push.
const HOPS_PER_PUSH: u64 = 8;
/// Checking a traced body takes as long as this many hops.
const HOPS_PER_CHECK: u64 = 100;

/// A legal body, whose leads are yet to be routed.
struct Candidate {
    /// A lower bound on the cost of the whole footprint.
    estimate: u32,
    /// The body's part of each path.
    paths: Vec<Vec<ArcId>>,
    /// An arc on each waveguide of the body.
    body: Vec<ArcId>,
}

pub(super) struct SlideBuffers {
    costs: LeadCosts,
    /// The waveguides that the footprint under construction cannot use again.
    blocked: Stamped<()>,
}

/// The search for a footprint of one member. The tolls must not count the member itself, and must
/// be open on its pins.
pub(super) struct Slide<'a> {
    pub(super) context: &'a mut Context,
    pub(super) graph: &'a Graph,
    pub(super) tolls: &'a Tolls,
    pub(super) member: &'a Member,
    pub(super) buffers: &'a mut SlideBuffers,
}

impl SlideBuffers {
    pub(super) fn new(graph: &Graph) -> Self {
        Self {
            costs: LeadCosts::new(graph),
            blocked: Stamped::default(),
        }
    }
}

impl Slide<'_> {
    /// The cheapest footprint that is found, if it costs no more than the member's current
    /// footprint.
    pub(super) fn cheapest_footprint(&mut self, budget: &mut Budget) -> Option<Footprint> {
        let (graph, tolls, member) = (self.graph, self.tolls, self.member);
        let leads = &member.leads;
        let least_body = PLAIN * member.shapes.first()?.size();
        // The estimates include the tolls of the pins, so the costs here must include them too.
        let cost =
            |footprint: &Footprint| member.cost(footprint, tolls) + PLAIN * leads.pins.len() as u32;
        let mut limit = (cost(&member.footprint) + 1).min(CLOSED);
        let centre = graph.lookahead.spot(member.anchor_in(&member.footprint)?);
        let most = limit.saturating_sub(least_body);
        let costs = &mut self.buffers.costs;
        costs.measure(graph, tolls, leads, centre, most, budget);

        let mut best = None;
        for candidate in self.candidates(least_body, limit, budget) {
            if candidate.estimate < limit
                && let Some(footprint) = self.complete(candidate, budget)
                && cost(&footprint) < limit
            {
                limit = cost(&footprint);
                best = Some(footprint);
            }
        }
        best
    }

    /// The bodies with the lowest estimates below `limit`, the lowest first. Ties fall at random.
    fn candidates(
        &mut self,
        least_body: u32,
        mut limit: u32,
        budget: &mut Budget,
    ) -> Vec<Candidate> {
        let member = self.member;
        let first_costs = &self.buffers.costs.to[0];
        let mut found: Vec<Candidate> = Vec::new();
        let mut body = Vec::new();
        let mut hops = 0;
        for &anchor in first_costs.reached() {
            let first_lead = first_costs.steps_from(anchor).unwrap_or(0);
            if first_lead + least_body >= limit {
                break;
            }
            hops += 1;
            if !self.is_near_all_destinations(anchor, limit - first_lead) {
                continue;
            }
            for shape in &member.shapes {
                if first_lead + PLAIN * shape.size() >= limit {
                    break;
                }
                let rest = self.estimate(shape, anchor, limit - first_lead, &mut body);
                hops += body.len() as u64 + rest.map_or(0, |_| HOPS_PER_CHECK);
                if let Some(estimate) = rest.map(|rest| first_lead + rest)
                    && let Some(paths) = shape.paths_in(self.graph, &member.group, &body)
                {
                    let rank = estimate + u32::from(self.context.rng.one_in(2));
                    let place = found.partition_point(|it| it.estimate < rank);
                    let body = body.clone();
                    let candidate = Candidate {
                        estimate,
                        paths,
                        body,
                    };
                    found.insert(place, candidate);
                    found.truncate(CANDIDATES);
                    limit = found.get(CANDIDATES - 1).map_or(limit, |it| it.estimate);
                }
            }
        }
        budget.charge(hops / HOPS_PER_PUSH);
        found
    }

    /// Whether every destination costs less than `limit` from the waveguide of `anchor`. If not, a
    /// body at that anchor is hardly ever cheap enough.
    fn is_near_all_destinations(&self, anchor: ArcId, limit: u32) -> bool {
        (1..self.member.leads.destinations.len()).all(|destination| {
            let costs = &self.buffers.costs.to[destination];
            let is_near = |arc| costs.steps_from(arc).is_some_and(|cost| cost < limit);
            is_near(anchor) || is_near(anchor.opposite())
        })
    }

    /// Traces `shape` from `anchor` into `body`. Returns the cost of that body and of all leads but
    /// the first, if that cost is below `limit`.
    #[inline]
    fn estimate(
        &self,
        shape: &Shape,
        anchor: ArcId,
        limit: u32,
        body: &mut Vec<ArcId>,
    ) -> Option<u32> {
        let mut cost = PLAIN * shape.size();
        let is_affordable = |arc| {
            cost += self.tolls.of(arc) - PLAIN;
            cost < limit
        };
        shape.trace(self.graph, anchor, body, is_affordable)?;
        let mut other_leads = self.member.leads.all[1..].iter();
        other_leads.try_fold(cost, |cost, lead| {
            let start = lead.outwards(shape.lead_arc(lead.at_body.path).arc(body));
            let cost = cost + self.buffers.costs.to[lead.destination].steps_from(start)?;
            (cost < limit).then_some(cost)
        })
    }

    /// Routes the leads of `candidate`. Returns `None` if a lead finds no way, or if the body runs
    /// over itself or over one of the group's pins.
    fn complete(&mut self, candidate: Candidate, budget: &mut Budget) -> Option<Footprint> {
        let Candidate {
            mut paths, body, ..
        } = candidate;
        let Member { group, leads, .. } = self.member;
        let blocked = &mut self.buffers.blocked;
        blocked.reset(self.graph.arc_count() / 2);
        for pin in &leads.pins {
            blocked.set(pin.waveguide(), ());
        }
        let is_at_its_pin = |at: &PathEnd| group.anchor(*at).arc() == Some(at.arc_in(&paths));
        let pins_in_body = group.ends().filter(is_at_its_pin).count();
        let is_new = |arc: &&ArcId| blocked.insert(arc.waveguide(), ());
        let is_body_legal = body.iter().filter(is_new).count() + pins_in_body == body.len();
        let mut order = leads.all.clone();
        self.context.rng.shuffle(&mut order);
        let mut route = |&lead: &Lead| self.route(lead, &mut paths[lead.at_body.path], budget);
        let is_laid = is_body_legal && order.iter().all(&mut route);
        is_laid.then(|| Footprint::new(self.graph, group, paths))
    }

    /// Extends the `route` of `lead` from the body to its destination, by the cheapest legal path.
    /// Returns whether there is such a path.
    fn route(&mut self, lead: Lead, route: &mut Vec<ArcId>, budget: &mut Budget) -> bool {
        let SlideBuffers { costs, blocked } = self.buffers;
        let costs = &costs.to[lead.destination];
        let destination = self.member.leads.destinations[lead.destination];
        let is_pin = |arc| destination.arc() == Some(arc);
        let is_open =
            |arc: ArcId| blocked.get(arc.waveguide()).is_none() && self.tolls.of(arc) != CLOSED;
        let goal = Goal {
            is_end: |arc| costs.steps_from(arc) == Some(0),
            cost: |arc| self.tolls.of(arc) - discount(destination),
            cost_from: |arc| costs.steps_from(arc).unwrap_or(0),
            may_enter: |arc| (is_open(arc) || is_pin(arc)) && costs.steps_from(arc).is_some(),
        };
        let start = lead.outwards(route[0]);
        let shortest = &mut self.context.shortest;
        let search = |it: &mut Budget| shortest.find_any(self.graph, &[start], &goal, it, route);
        if !budget.within(LEAD_PUSHES, search).is_found() {
            return false;
        }
        for arc in route.iter() {
            blocked.set(arc.waveguide(), ());
        }
        if lead.runs_inwards() {
            *route = route.iter().rev().map(|arc| arc.opposite()).collect();
        }
        true
    }
}
