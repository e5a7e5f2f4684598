//! The job of `schedule::LEAST_LOSS`: lowering the loss of a routing, and bounding it.
//!
//! Every step keeps the routing legal, so a limit only ends it early.
//!
//! May use: what `optimise` may use.

mod cheapest;
mod conflict_based;
mod fresh_starts;
mod least_loss;
mod neighbours;
mod pieces;
mod placements;

use self::cheapest::{Cheapest, TwoPin};
use self::conflict_based::Bundle;
use self::pieces::Pieces;
use self::placements::least_placed_loss;
use crate::meander::Meander;
use crate::meander::prove::least_passes;
use crate::meander::schedule::LEAST_LOSS;
use crate::mesh::{ArcId, Graph};
use crate::problem::options::{Options, Stage, Tuning};
use crate::problem::{Anchor, LossTable, NetPins, Paths, Schematic};
use crate::search::{Answer, Budget, Job, PathAllowance, Standing, Turn};

/// The work of the first round for each unit of effort, by the waveguides in use, up to
/// `MOST_WORK`.
const WORK: PathAllowance = PathAllowance {
    base: 500_000,
    per_waveguide: 4_000,
};
const MOST_WORK: u64 = 8_000_000;

struct Lowering<'a> {
    meander: &'a mut Meander,
    cheapest: Cheapest,
    /// With every pin held.
    graph: Graph,
    schematic: &'a Schematic,
    losses: &'a LossTable,
    routing: &'a mut Vec<Paths>,
    /// Proved: no routing has less loss.
    bound: u64,
    /// The nets that are single connections, tied to nothing, in rising order.
    lines: Vec<(usize, TwoPin)>,
    /// The work of a round at an effort of 1.
    unit: u64,
    is_to_be_proved: bool,
}

/// Lowers the loss of `routing` within the effort, or with `optimal` until it is least. Returns a
/// bound on the loss.
pub(crate) fn lower_loss(
    meander: &mut Meander,
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    routing: &mut Vec<Paths>,
    options: &Options,
    budget: &mut Budget,
) -> u64 {
    let mut graph = graph.clone();
    graph.set_held(
        schematic
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .filter_map(Anchor::arc),
        true,
    );
    let related = schematic.related_nets();
    let unrelated = schematic
        .nets
        .iter()
        .enumerate()
        .filter(|(net, _)| !related.contains(net));
    let wire = schematic.wire_length(&graph, routing);
    let unit = WORK.at(graph.steps.in_waveguides(wire)).min(MOST_WORK);
    let mut job = Lowering {
        meander,
        cheapest: Cheapest::default(),
        bound: least_passes(&graph, schematic) * losses.least,
        graph,
        schematic,
        losses,
        routing,
        lines: unrelated
            .filter_map(|(net, pins)| Some((net, TwoPin::of(pins)?)))
            .collect(),
        unit,
        is_to_be_proved: options.optimal,
    };
    let effort = options.effort.max(options.optimal.into());
    // One connection without a length gets its least loss whatever the effort.
    if schematic.nets.len() == 1 && job.is_open_line(0) {
        let turn = Turn {
            stage: Stage::ConflictBased,
            round: 0,
            pushes: u64::MAX,
        };
        _ = budget.stage(turn.stage, |budget| job.run(turn, budget));
    }
    if effort > 0 {
        _ = LEAST_LOSS.run(&mut job, unit * u64::from(effort), budget);
    }
    job.bound
}

impl Job for Lowering<'_> {
    type Found = ();
    type Why = ();
    const IMPROVES: bool = true;

    fn suits(&self, turn: Turn, _: &Tuning) -> bool {
        let has_a_task = match turn.stage {
            Stage::ConflictBased => !self.lines.is_empty(),
            Stage::Neighbours => !self.lines.is_empty() && self.routing.len() > 1,
            Stage::LeastLoss => self.is_to_be_proved,
            _ => true,
        };
        has_a_task && self.gap() > 0
    }

    fn run(&mut self, turn: Turn, budget: &mut Budget) -> Answer<(), ()> {
        let before = self.gap();
        budget.within(turn.pushes, |budget| match turn.stage {
            Stage::Pieces => {
                Pieces::new(&self.graph, self.schematic, self.losses, self.routing)
                    .lower(&mut self.cheapest, budget);
            }
            Stage::ConflictBased => self.lower_all_lines(budget),
            Stage::Neighbours => self.lower_among_neighbours(budget),
            Stage::FreshStarts => self.start_afresh(
                budget
                    .tuning
                    .fresh_starts
                    .saturating_mul(turn.pushes / self.unit),
                budget,
            ),
            Stage::LeastLoss => {
                let corridors = &mut self.meander.corridors;
                let bound = least_placed_loss(
                    &self.graph,
                    self.schematic,
                    self.losses,
                    self.routing,
                    corridors,
                    budget,
                );
                self.bound = self.bound.max(bound);
            }
            other => unreachable!("{other:?} does not lower the loss"),
        });
        Answer::found_if(self.gap() < before)
    }

    fn is_done(&self, round: u32) -> bool {
        self.gap() == 0 || round > 1 && !self.is_to_be_proved
    }

    fn standing(&self) -> Option<Standing> {
        Some(Standing::loss(self.loss(), self.bound))
    }
}

impl Lowering<'_> {
    fn loss(&self) -> u64 {
        self.losses.total(self.schematic, self.routing)
    }

    fn gap(&self) -> u64 {
        debug_assert!(self.bound <= self.loss(), "no bound is above a routing");
        self.loss().saturating_sub(self.bound)
    }

    fn line(&self, net: usize) -> Option<TwoPin> {
        let place = self
            .lines
            .binary_search_by_key(&net, |&(net, _)| net)
            .ok()?;
        Some(self.lines[place].1)
    }

    fn is_open_line(&self, net: usize) -> bool {
        self.line(net).is_some_and(|line| line.length.is_none())
    }

    /// What a bundle of `lines` is made of.
    fn with_paths(&self, lines: &[(usize, TwoPin)]) -> (Vec<TwoPin>, Vec<Vec<ArcId>>) {
        lines
            .iter()
            .map(|&(net, line)| (line, self.routing[net][0].clone()))
            .unzip()
    }

    /// Searches all lines together, as if there were no other nets. If there are some, that gives
    /// only a bound.
    fn lower_all_lines(&mut self, budget: &mut Budget) {
        let (lines, paths) = self.with_paths(&self.lines);
        let bundle = Bundle {
            graph: &self.graph,
            losses: self.losses,
            lines: &lines,
            paths: &paths,
        };
        let lowered = bundle.lower_in_groups(&mut self.cheapest, budget);
        if let Some(paths) = lowered.paths.filter(|_| lines.len() == self.routing.len()) {
            *self.routing = paths.into_iter().map(|path| vec![path]).collect();
        }
        let others: Vec<_> = (0..self.schematic.net_count())
            .filter(|&net| self.line(net).is_none())
            .collect();
        let of_others =
            least_passes(&self.graph, &self.schematic.selected(&others)) * self.losses.least;
        self.bound = self.bound.max(lowered.bound + of_others);
    }
}
