//! A whole problem as somebody's own router sees it: nets to connect, rip up and connect again, in
//! any order.

use super::sequential::{Failure, Sequential, rejected};
use crate::engine::connection::Search;
use crate::mesh::{ArcId, Graph};
use crate::problem::options::Options;
use crate::problem::{Length, NetPins, Paths, Solution, Status};
use crate::search::{Best, Budget, Verdict, least_wire_length};
use crate::support::hash::IntMap;

/// A way to route all the nets of a problem.
/// [`Strategy::for_circuits`](crate::Strategy::for_circuits) makes a strategy of it.
pub trait CircuitRouter: Send + Sync {
    /// Routes what it can. If every net has paths at the end, they go to the verifier.
    fn route(&self, circuit: &mut Circuit<'_>);
}

/// Nets between known pins, numbered from 0, and the paths that they have so far.
/// All pins are reserved.
///
/// A method panics if it is given the number of no net.
pub struct Circuit<'a> {
    router: Sequential<'a>,
    budget: &'a mut Budget,
    routing: Vec<Paths>,
    /// The net on each waveguide that carries one.
    holders: IntMap<usize, usize>,
    /// An answer that stands, whatever is routed.
    claim: Option<Verdict>,
}

pub(crate) fn route_circuit<'a>(
    mut router: Sequential<'a>,
    own: &dyn CircuitRouter,
    budget: &'a mut Budget,
) -> Verdict {
    let graph = router.graph;
    let nets = router.nets;
    router.reserve_pins();
    let routing = vec![Paths::new(); nets.len()];
    let mut circuit = Circuit {
        router,
        budget,
        routing,
        holders: IntMap::default(),
        claim: None,
    };
    own.route(&mut circuit);
    match circuit {
        Circuit {
            claim: Some(verdict),
            ..
        } => verdict,
        Circuit { routing, .. } if routing.iter().any(Vec::is_empty) => Verdict::unknown(routing),
        Circuit { routing, .. } => Verdict::Routed(Best {
            routing,
            bound: nets.iter().map(|net| least_wire_length(graph, net)).sum(),
        }),
    }
}

impl<'a> Circuit<'a> {
    /// The mesh.
    pub fn graph(&self) -> &'a Graph {
        self.router.graph
    }

    /// The switches and the seed.
    pub fn options(&self) -> &'a Options {
        self.router.options
    }

    /// The number of nets.
    pub fn net_count(&self) -> usize {
        self.routing.len()
    }

    /// The first arc of every path of `net`.
    pub fn source(&self, net: usize) -> ArcId {
        self.pins(net).source
    }

    /// The last arc of each path of `net`, and the length that the path must have.
    pub fn sinks(&self, net: usize) -> impl Iterator<Item = (ArcId, Option<Length>)> + use<'a> {
        self.pins(net)
            .sinks
            .iter()
            .map(|sink| (sink.arc, sink.length))
    }

    /// The paths that `net` has now: one for each sink, or none.
    pub fn paths(&self, net: usize) -> &[Vec<ArcId>] {
        &self.routing[net]
    }

    /// Whether the waveguide of `arc` holds neither a net nor a pin.
    pub fn is_free(&self, arc: ArcId) -> bool {
        self.router.scratch.states.is_free(arc)
    }

    /// The net whose paths use the waveguide of `arc`.
    pub fn net_on(&self, arc: ArcId) -> Option<usize> {
        self.holders.get(&arc.waveguide()).copied()
    }

    /// Routes `net` anew through the free waveguides, by `search` and in at most `pushes`. If that
    /// fails, it has no paths.
    pub fn connect(&mut self, net: usize, search: &dyn Search, pushes: u64) -> bool {
        self.rip_up(net);
        let pins = self.pins(net);
        let router = &mut self.router;
        // The attempt itself counts, so that a loop of hopeless ones ends at the limit.
        let attempt = self.budget.push().then(|| {
            self.budget
                .within(pushes, |budget| router.try_net(pins, search, budget))
        });
        match attempt {
            Some(Ok(paths)) => self.hold(net, paths),
            Some(Err(Failure::Nonsense)) => self.claim = Some(rejected()),
            _ => {}
        }
        !self.routing[net].is_empty()
    }

    /// Gives `net` paths that you have found, one for each sink, pins included. If they need a
    /// waveguide that is taken, it has no paths.
    pub fn lay(&mut self, net: usize, paths: Vec<Vec<ArcId>>) -> bool {
        self.rip_up(net);
        let pins = self.pins(net);
        let is_open = |&arc: &ArcId| {
            arc.index() < self.graph().arc_count()
                && (self.is_free(arc) || pins.pins().any(|pin| pin == arc))
        };
        let fits = paths.len() == pins.sinks.len()
            && paths
                .iter()
                .all(|it| !it.is_empty() && it.iter().all(is_open));
        if fits {
            paths
                .iter()
                .flatten()
                .for_each(|&arc| self.router.scratch.states.activate(arc));
            self.hold(net, paths);
        }
        fits
    }

    /// Takes the paths of `net` off the chip.
    pub fn rip_up(&mut self, net: usize) {
        let pins = self.pins(net);
        let states = &mut self.router.scratch.states;
        for arc in std::mem::take(&mut self.routing[net]).concat() {
            states.release(arc);
            self.holders.remove(&arc.waveguide());
        }
        pins.pins().for_each(|pin| states.reserve(pin));
    }

    /// Counts one node of a search of your own. Once this is `false` a limit is reached, and you
    /// must return.
    #[inline]
    #[must_use]
    pub fn push_at(&mut self, arc: ArcId) -> bool {
        self.budget.push_at(arc)
    }

    /// Whether a limit is reached, so that you must return.
    pub fn is_spent(&self) -> bool {
        self.budget.is_spent()
    }

    /// States that you have proved that no routing exists.
    /// It is not believed once a limit has been reached.
    pub fn refute(&mut self) {
        if !self.is_spent() {
            self.claim
                .get_or_insert(Verdict::Given(Solution::new("", Status::Infeasible).into()));
        }
    }

    fn pins(&self, net: usize) -> &'a NetPins {
        &self.router.nets[net]
    }

    fn hold(&mut self, net: usize, paths: Paths) {
        self.holders
            .extend(paths.iter().flatten().map(|arc| (arc.waveguide(), net)));
        self.routing[net] = paths;
    }
}
