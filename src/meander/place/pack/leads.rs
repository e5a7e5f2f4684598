//! The leads of a group, and the measured cost of finishing a lead from any arc.
//!
//! Light passes a path either way. So every lead is searched outwards, from its splitter to its
//! pin or port, whichever way its light runs.

use super::tolls::{CLOSED, PLAIN, Tolls};
use crate::meander::place::group::{Group, PathEnd};
use crate::mesh::{ArcId, Graph, Spot, Waveguides};
use crate::problem::{Anchor, End};
use crate::search::{Budget, Distances};

/// A lead that may take any port looks only this far from the group's current place. The limit
/// keeps the work for one move independent of the size of the chip.
const REACH: Waveguides = Waveguides(20);

/// A path of any length between a splitter and a pin, a port or an outlet.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    /// The end of the path that lies at the splitter.
    pub(super) at_body: PathEnd,
    /// The number of the lead's destination in `Leads::destinations`.
    pub(super) destination: usize,
}

/// All leads of a group. Those with a pin come first.
pub(super) struct Leads {
    pub(super) all: Vec<Lead>,
    /// The different places where the leads end. A pin is given as the arc that points outwards.
    pub(super) destinations: Vec<Anchor>,
    /// Every pin of the group, whether it is on a lead or on the body.
    pub(super) pins: Vec<ArcId>,
}

/// For each destination of the group that is being moved, the cost from each arc to there.
pub(super) struct LeadCosts {
    pub(super) to: Vec<Distances>,
    /// The arcs that lead nowhere, each with its spot.
    outlets: Vec<(ArcId, Spot)>,
}

impl Lead {
    /// Whether the light runs towards the body.
    pub(super) fn runs_inwards(self) -> bool {
        self.at_body.end == End::Sink
    }

    /// Turns an arc of the lead so that it points away from the body.
    #[inline]
    pub(super) fn outwards(self, arc: ArcId) -> ArcId {
        self.at_body.end.facing_in(arc)
    }
}

impl Leads {
    pub(super) fn of(group: &Group) -> Self {
        let is_at_body =
            |&at: &PathEnd| group.paths[at.path].is_lead() && group.anchor(at).terminal().is_some();
        let mut inner_ends: Vec<_> = group.ends().filter(is_at_body).collect();
        inner_ends.sort_by_key(|at| group.anchor(at.far()).arc().is_none());
        let mut destinations = Vec::new();
        let mut lead = |at_body: PathEnd| {
            let anchor = match group.anchor(at_body.far()) {
                Anchor::Arc(pin) => Anchor::Arc(at_body.end.facing_in(pin)),
                other => other,
            };
            let known = destinations.iter().position(|&it| it == anchor);
            let destination = known.unwrap_or(destinations.len());
            destinations.extend(known.is_none().then_some(anchor));
            Lead {
                at_body,
                destination,
            }
        };
        Self {
            all: inner_ends.into_iter().map(&mut lead).collect(),
            destinations,
            pins: group.pins().collect(),
        }
    }
}

/// How much less than the toll a lead to `destination` pays for each waveguide. A drain takes room
/// like any path, but does not count as wire.
pub(super) fn discount(destination: Anchor) -> u32 {
    match destination {
        Anchor::Outlet => PLAIN / 2,
        _ => 0,
    }
}

impl LeadCosts {
    pub(super) fn new(graph: &Graph) -> Self {
        let outlets = graph.arcs().filter(|&arc| graph.successors(arc).is_empty());
        Self {
            to: Vec::new(),
            outlets: outlets.map(|it| (it, graph.lookahead.spot(it))).collect(),
        }
    }

    /// Measures the costs to each destination of `leads`, up to `most`. The group now lies at
    /// `centre`.
    pub(super) fn measure(
        &mut self,
        graph: &Graph,
        tolls: &Tolls,
        leads: &Leads,
        centre: Spot,
        most: u32,
        budget: &mut Budget,
    ) {
        let count = self.to.len().max(leads.destinations.len());
        self.to.resize_with(count, Distances::default);
        for (costs, &destination) in self.to.iter_mut().zip(&leads.destinations) {
            let serves = |&&(arc, spot): &&(ArcId, Spot)| {
                spot.spacing(centre) <= REACH
                    && (destination == Anchor::Outlet || graph.leaves_by_named_port(arc))
                    && tolls.of(arc) != CLOSED
                    && (leads.pins.iter()).all(|pin| pin.waveguide() != arc.waveguide())
            };
            let cost = |arc| tolls.of(arc) - discount(destination);
            let reached = match destination {
                Anchor::Arc(pin) => costs.fill_by_cost(graph, [pin], most, cost),
                _ => {
                    let outlets = self.outlets.iter().filter(serves).map(|&(arc, _)| arc);
                    costs.fill_by_cost(graph, outlets, most, cost)
                }
            };
            budget.charge_at(reached);
        }
    }
}
