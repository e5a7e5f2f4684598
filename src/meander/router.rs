//! The board and the tools that work on it, all reused from problem to problem.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::board::Board;
use super::circuit::{Circuit, connect_alone};
use super::connect::Connected;
use super::floorplan::{Floorplan, Planner};
use super::negotiate::Negotiation;
use super::tools::Tools;
use super::workspace::Workspace;
use crate::exact::Provers;
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths, Schematic, SinkPin};
use crate::search::{Budget, Effort, Verdict};

pub(crate) struct Meander {
    board: Board,
    dice: Xoshiro256PlusPlus,
    tools: Tools,
    pub(crate) provers: Provers,
}

impl Default for Meander {
    fn default() -> Self {
        Self {
            board: Board::default(),
            dice: Xoshiro256PlusPlus::seed_from_u64(0),
            tools: Tools::default(),
            provers: Provers::default(),
        }
    }
}

impl Meander {
    pub(crate) fn prepare(&mut self, graph: &Graph, seed: u64) {
        self.board.prepare(graph);
        self.tools.prepare(graph);
        self.dice = Xoshiro256PlusPlus::seed_from_u64(seed);
    }

    pub(crate) fn route_nets(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        let space = &mut Workspace { graph, board: &mut self.board, dice: &mut self.dice };
        Circuit { space, tools: &mut self.tools, provers: &mut self.provers, nets }.route(effort, budget)
    }

    pub(crate) fn route(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        effort: Effort,
        budget: &mut Budget,
    ) -> Verdict {
        if let Some(nets) = schematic.fixed_nets() {
            return self.route_nets(graph, &nets, effort, budget);
        }
        let space = &mut Workspace { graph, board: &mut self.board, dice: &mut self.dice };
        super::schematic::route(space, &mut self.tools, &mut self.provers.surveyor, schematic, effort, budget)
    }

    /// Negotiates from `routing`, whose empty nets rip up the others only where they must.
    pub(crate) fn complete(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        routing: Vec<Paths>,
        budget: &mut Budget,
    ) -> Option<Vec<Paths>> {
        let space = Workspace { graph, board: &mut self.board, dice: &mut self.dice };
        let (mut negotiation, mut found) = (Negotiation::new(space, &mut self.tools, nets), routing.clone());
        negotiation.adopt(nets, routing);
        negotiation.negotiate(&mut found, u32::MAX, budget).then(|| negotiation.all_paths())
    }

    /// Another way to place the planner's schematic, for a router that cannot do so itself.
    pub(crate) fn plan(&mut self, graph: &Graph, planner: &mut Planner<'_>, budget: &mut Budget) -> Option<Floorplan> {
        planner
            .plan(&mut Workspace { graph, board: &mut self.board, dice: &mut self.dice }, &mut self.tools, 0, budget)
            .ok()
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
    ) -> Connected<u32> {
        let space = &mut Workspace { graph, board: &mut self.board, dice: &mut self.dice };
        connect_alone(space, &mut self.tools, source, sink, path, budget)
    }
}
