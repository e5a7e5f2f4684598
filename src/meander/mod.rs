//! Our router: the board and the tools, reused from problem to problem, and the jobs that run the
//! stages on them.
//!
//! May use: `mesh`, `problem`, `search`, `support`.

pub(crate) mod connect;
mod jobs;
pub(crate) mod nets;
pub(crate) mod optimise;
pub(crate) mod place;
pub(crate) mod prove;
mod schedule;
pub(crate) mod subproblem;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use self::jobs::{lone, schematic};
use crate::meander::connect::{Board, Workspace};
use crate::meander::nets::{Negotiation, Tools};
use crate::meander::place::{Floorplan, Planner};
use crate::meander::prove::Backjump;
use crate::meander::prove::sat::Corridors;
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths, Schematic, SinkPin};
use crate::search::{Answer, Budget, Effort, Verdict};

pub(crate) struct Meander {
    board: Board,
    rng: Xoshiro256PlusPlus,
    tools: Tools,
    backjump: Backjump,
    pub(crate) corridors: Corridors,
}

/// What a job works with: `Meander`, on one graph.
struct Bench<'a> {
    space: Workspace<'a>,
    tools: &'a mut Tools,
    backjump: &'a mut Backjump,
    corridors: &'a mut Corridors,
}

impl Default for Meander {
    fn default() -> Self {
        Self {
            board: Board::default(),
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
            tools: Tools::default(),
            backjump: Backjump::default(),
            corridors: Corridors::default(),
        }
    }
}

impl Meander {
    pub(crate) fn prepare(&mut self, graph: &Graph, seed: u64) {
        self.board.prepare(graph);
        self.tools.prepare(graph);
        self.rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    }

    fn on<'a>(&'a mut self, graph: &'a Graph) -> Bench<'a> {
        let Self {
            board,
            rng,
            tools,
            backjump,
            corridors,
        } = self;
        Bench {
            space: Workspace { graph, board, rng },
            tools,
            backjump,
            corridors,
        }
    }

    pub(crate) fn route(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        match schematic.fixed_nets() {
            Some(nets) => self.route_nets(graph, &nets, effort, budget),
            None => schematic::route(self.on(graph), schematic, effort, budget),
        }
    }

    pub(crate) fn route_nets(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        match nets {
            [net] if net.sinks.len() == 1 => lone::route(self.on(graph), net, budget),
            _ => jobs::nets::route(self.on(graph), nets, effort, budget),
        }
    }

    /// Negotiates from `routing`, whose empty nets rip up the others only where they must.
    pub(crate) fn complete(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        mut routing: Vec<Paths>,
        budget: &mut Budget,
    ) -> Option<Vec<Paths>> {
        let Bench {
            mut space, tools, ..
        } = self.on(graph);
        let mut negotiation = Negotiation::new(&mut space, nets, routing.clone());
        negotiation
            .negotiate(&mut space, tools, &mut routing, u32::MAX, budget)
            .then_some(routing)
    }

    /// Another way to place the planner's schematic, for a router that cannot do so itself.
    pub(crate) fn plan(
        &mut self,
        graph: &Graph,
        planner: &mut Planner<'_>,
        budget: &mut Budget,
    ) -> Option<Floorplan> {
        let Bench {
            mut space, tools, ..
        } = self.on(graph);
        planner.plan(&mut space, tools, 0, budget).ok()
    }

    /// Empties the chip but for `pins`.
    pub(crate) fn reserve(&mut self, graph: &Graph, pins: impl Iterator<Item = ArcId>) {
        self.board.clear(graph, 1, pins);
    }

    /// Routes one connection between reserved pins into `path`, and leaves the chip as it was.
    pub(crate) fn connect_alone(
        &mut self,
        graph: &Graph,
        source: ArcId,
        sink: SinkPin,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer<u32> {
        let Bench {
            mut space, tools, ..
        } = self.on(graph);
        tools
            .connector
            .connect_alone(&mut space, source, sink, path, budget)
    }
}
