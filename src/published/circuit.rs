//! The interface through which a user's own router works on a whole problem. The router can connect
//! nets, rip them up and connect them again, in any order.

use std::mem;

use super::sequential::{NetFailure, Sequential, bad_path_verdict};
use crate::engine::Search;
use crate::mesh::{ArcId, ArcStates, Graph};
use crate::problem::options::Options;
use crate::problem::{Length, NetPins, Paths, Solution, Status};
use crate::search::{Best, Budget, Verdict, add_to_figure, least_wire_length};
use crate::support::hash::IntMap;

/// A way to route all the nets of a problem.
/// [`Strategy::for_circuits`](crate::Strategy::for_circuits) turns such a router into a strategy.
pub trait CircuitRouter: Send + Sync {
    /// Routes as many nets of `circuit` as it can. If every net has paths at the end, the routing
    /// goes to the verifier.
    fn route(&self, circuit: &mut Circuit<'_>);
}

/// The nets of a problem, numbered from 0, and the paths that they have so far. All pins are known
/// and reserved.
///
/// The methods panic if they are given a net number that is out of range.
pub struct Circuit<'a> {
    router: Sequential<'a>,
    budget: &'a mut Budget,
    routing: Vec<Paths>,
    /// For each waveguide that is in use, the index of the net that holds it.
    holders: IntMap<usize, usize>,
    /// The states of a chip that holds only the pins. They are created for the first search that
    /// may use other nets' waveguides.
    only_pins: Option<ArcStates>,
    /// A verdict that overrides the routing. It is set if the user's router declares the problem
    /// impossible, or if a path is rejected as illegal.
    claim: Option<Verdict>,
}

/// Runs `own`, a router written by the user, and turns the resulting routing into a verdict.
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
        only_pins: None,
        claim: None,
    };
    own.route(&mut circuit);
    let Circuit { claim, routing, .. } = circuit;
    match claim {
        Some(verdict) => verdict,
        None if routing.iter().any(Vec::is_empty) => Verdict::unknown(routing),
        None => Verdict::Routed(Best {
            routing,
            bound: nets.iter().map(|net| least_wire_length(graph, net)).sum(),
        }),
    }
}

impl<'a> Circuit<'a> {
    /// The graph of the chip.
    pub fn graph(&self) -> &'a Graph {
        self.router.graph
    }

    /// The options of this run, such as the tie-break and the seed.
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

    /// The paths that `net` has now: one for each sink, or none if the net is not routed.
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

    /// Rips up `net`, and uses `search` to route it again through the free waveguides. `pushes`
    /// limits the work. Returns whether the net was routed. After a failure, the net has no paths.
    pub fn connect(&mut self, net: usize, search: &dyn Search, pushes: u64) -> bool {
        self.rip_up(net);
        let attempt = attempt(&mut self.router, net, search, pushes, self.budget);
        if let Some(paths) = self.accept(attempt) {
            self.record(net, paths);
        }
        !self.routing[net].is_empty()
    }

    /// Rips up `net`, and uses `search` to route it again. Unlike [`Self::connect`], this method
    /// lets the search use the waveguides of other nets, apart from their pins. Each net that loses
    /// a waveguide is ripped up.
    ///
    /// `price` is called with a waveguide's [index](ArcId::waveguide), and with the net that holds
    /// the waveguide, if any. It returns the price of using that waveguide. The search decides how
    /// much [a path's price](crate::PartialPath::price) matters. A sink without a required length
    /// gets a branch with a low sum of its price and its length
    /// [in grains](crate::PartialPath::in_grains).
    ///
    /// Returns each waveguide that `net` has taken from another net, together with that other net.
    /// Returns `None` if `net` was not routed. In that case, all other nets keep their paths.
    pub fn connect_at_a_price(
        &mut self,
        net: usize,
        search: &dyn Search,
        pushes: u64,
        price: impl Fn(usize, Option<usize>) -> u32 + Sync,
    ) -> Option<Vec<(usize, usize)>> {
        self.rip_up(net);
        let paths = self.search_through_nets(net, search, pushes, &price)?;
        let mut taken = Vec::new();
        for &arc in paths.iter().flatten() {
            taken.extend(self.net_on(arc).map(|other| (arc.waveguide(), other)));
        }
        // The paths of a tree share their first waveguides.
        taken.sort_unstable();
        taken.dedup();
        for &(_, other) in &taken {
            self.rip_up(other);
        }
        self.lay(net, paths).then_some(taken)
    }

    /// Searches for the paths of `net` on a chip that holds only the pins. The routing is not
    /// changed.
    fn search_through_nets(
        &mut self,
        net: usize,
        search: &dyn Search,
        pushes: u64,
        price: &(dyn Fn(usize, Option<usize>) -> u32 + Sync),
    ) -> Option<Paths> {
        let holders = &self.holders;
        let prices = |waveguide| price(waveguide, holders.get(&waveguide).copied());
        let mut router = Sequential {
            prices: Some(&prices),
            scratch: self.router.scratch,
            ..self.router
        };
        let only_pins = self.only_pins.take();
        let is_new = only_pins.is_none();
        let with_nets = mem::replace(&mut router.scratch.states, only_pins.unwrap_or_default());
        if is_new {
            router.reserve_pins();
        }
        let mark = router.scratch.states.mark();
        let attempt = attempt(&mut router, net, search, pushes, self.budget);
        router.take_back(&router.nets[net], mark);
        self.only_pins = Some(mem::replace(&mut router.scratch.states, with_nets));
        self.accept(attempt)
    }

    /// The paths that an `attempt` has found, if any. An illegal path becomes the verdict.
    fn accept(&mut self, attempt: Result<Paths, NetFailure>) -> Option<Paths> {
        if let Err(NetFailure::BadPath) = attempt {
            self.claim = Some(bad_path_verdict());
        }
        attempt.ok()
    }

    /// Rips up `net`, and assigns it the `paths` that you have found. Give one path for each sink,
    /// including the pins at both ends. If a path is missing or needs an occupied waveguide, this
    /// returns `false` and leaves the net without paths.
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
            for &arc in paths.iter().flatten() {
                self.router.scratch.states.activate(arc);
            }
            self.record(net, paths);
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
        for pin in pins.pins() {
            states.reserve(pin);
        }
    }

    /// Counts one push of your own search, for a node at `arc`. Returns `false` if a limit has been
    /// reached. In that case, your router must stop and return.
    #[inline]
    #[must_use]
    pub fn push_at(&mut self, arc: ArcId) -> bool {
        self.budget.push_at(arc)
    }

    /// Adds `amount` to a figure of your own, such as a count of rip-ups. The figure's total goes
    /// into [`Solution::figures`]. A figure exists only after the first call with its `name`, so
    /// report an amount of 0 too.
    pub fn add_to_figure(&mut self, name: &str, amount: f64) {
        add_to_figure(&mut self.budget.figures, name, amount);
    }

    /// Whether a limit has been reached. If so, your router must return.
    pub fn is_spent(&self) -> bool {
        self.budget.is_spent()
    }

    /// Declares that you have proved that no routing exists. The claim is ignored if a limit has
    /// already been reached.
    pub fn refute(&mut self) {
        if !self.is_spent() {
            self.claim
                .get_or_insert(Verdict::Given(Solution::new("", Status::Infeasible).into()));
        }
    }

    fn pins(&self, net: usize) -> &'a NetPins {
        &self.router.nets[net]
    }

    /// Stores the `paths` of `net`. Their arcs must be activated already.
    fn record(&mut self, net: usize, paths: Paths) {
        self.holders
            .extend(paths.iter().flatten().map(|arc| (arc.waveguide(), net)));
        self.routing[net] = paths;
    }
}

/// Tries to route `net` with `search`, within `pushes`.
fn attempt(
    router: &mut Sequential<'_>,
    net: usize,
    search: &dyn Search,
    pushes: u64,
    budget: &mut Budget,
) -> Result<Paths, NetFailure> {
    // The attempt itself costs a push, so that a loop of hopeless attempts ends at the limit.
    if !budget.push() {
        return Err(NetFailure::Unproved);
    }
    budget.within(pushes, |budget| {
        router.try_net(&router.nets[net], search, budget)
    })
}
