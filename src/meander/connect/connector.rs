//! The stages for one connection, in the order of `schedule::CONNECTION`. Complete.

use super::branch_and_bound::BranchAndBound;
use super::depth_first::DepthFirst;
use super::grow::Grower;
use super::priced::{PricedSearch, Request};
use super::workspace::{Link, Workspace};
use crate::meander::schedule::CONNECTION;
use crate::mesh::{ArcId, Graph};
use crate::problem::options::{Stage, Tuning};
use crate::search::{
    Answer, Budget, Distances, Job, PathAllowance, Proof, ShortestPath, Turn, inner,
};

/// Nodes for a probe, by waveguides. More spare a shortest path now and then, and are lost when it
/// fails.
const PROBE_NODES: PathAllowance = PathAllowance {
    base: 64,
    per_waveguide: 4,
};
/// Idle sweeps of the first growth.
/// More route fuller meshes without a flow network, and delay proofs.
const FIRST_PATIENCE: u32 = 2;
/// Pushes for the first round, beside those for each waveguide. Too few only add rounds.
const LEAST_WORK: u64 = 1000;
/// Pushes for a closer bound on a length that is known to be too great.
const CLOSER_BOUND_PUSHES: u64 = 200_000;

/// The tables of the searches, kept from one connection to the next.
#[derive(Default)]
pub(crate) struct Connector {
    shortest: ShortestPath,
    depth_first: DepthFirst,
    distances: Distances,
    grower: Grower,
    priced: PricedSearch,
    branch_and_bound: BranchAndBound,
}

/// A link that is being joined. The board is unchanged unless a path is found.
struct Joining<'a, 'w> {
    tables: &'a mut Connector,
    space: &'a mut Workspace<'w>,
    link: Link,
    path: &'a mut Vec<ArcId>,
    /// The path that growth has got to, while the other stages use `path`.
    grown: Vec<ArcId>,
}

impl Connector {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.shortest.prepare(graph);
        self.distances.prepare(graph);
    }

    /// Finds any path within the link's span, which must be aligned, and leaves it on the board and
    /// in `path`.
    pub(super) fn join(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        let work = LEAST_WORK + budget.tuning.connection_work * link.size(space.graph).count();
        let mut joining = Joining {
            tables: self,
            space,
            link,
            path,
            grown: Vec::new(),
        };
        let answer = CONNECTION.run(&mut joining, work, budget);
        debug_assert!(!answer.is_found() || link.is_joined_by(space, path));
        answer
    }

    /// Routes short and grows, with no attempt at a proof.
    /// If that succeeds, the path is on the board.
    pub(crate) fn route_and_grow(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        match self.shortest(space, link, path, budget) {
            Answer::Open => {
                !budget.is_spent() && self.grower.grow_from(space, link, path, 1, budget)
            }
            answer => answer.is_found(),
        }
    }

    /// Finds the shortest path. If that is too short, it is left in `path` and the answer is open.
    pub(super) fn shortest(
        &mut self,
        Workspace { graph, board, .. }: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer {
        match self.shortest.find(
            graph,
            &[link.from],
            link.to,
            |arc| board.is_free(arc),
            budget,
            path,
        ) {
            Answer::Found(()) if graph.steps.along(path) > link.steps.most => {
                Answer::Refuted(Proof::TooShort {
                    shortest: graph.path_length(path),
                })
            }
            Answer::Found(()) if graph.steps.along(path) < link.steps.least => Answer::Open,
            Answer::Found(()) => {
                board.take(inner(path), link.net);
                Answer::Found(())
            }
            other => other,
        }
    }
}

impl Job for Joining<'_, '_> {
    type Found = ();
    type Why = Proof;

    #[inline]
    fn suits(&self, turn: Turn, tuning: &Tuning) -> bool {
        let graph = self.space.graph;
        match turn.stage {
            Stage::DepthFirst if turn.round == 0 => {
                let slack = self.link.steps.most.checked_sub(self.link.distance(graph));
                slack.is_some_and(|it| graph.steps.in_waveguides(it).count() <= tuning.probe_slack)
            }
            // Its bound costs as much as the whole mesh, which a short connection on a large one
            // need not pay.
            Stage::BranchAndBound => {
                turn.pushes / tuning.branch_and_bound_share >= graph.waveguide_count() as u64
            }
            _ => true,
        }
    }

    #[inline]
    fn run(&mut self, turn: Turn, budget: &mut Budget) -> Answer {
        match turn.stage {
            Stage::DepthFirst if turn.round == 0 => self.probe(budget),
            Stage::Shortest => self.shortest(budget),
            Stage::Grow if turn.round == 0 => self.grow(budget),
            Stage::Grow => {
                let in_phase = budget.within(turn.pushes, |budget| self.grow_in_phase(budget));
                in_phase.or_else(|| budget.within(turn.pushes, |budget| self.grow_on(budget)))
            }
            Stage::BranchAndBound => self.branch_and_bound(turn.pushes, budget),
            Stage::DepthFirst => self.depth_first(turn.pushes, budget),
            other => unreachable!("{other:?} does not work on one connection"),
        }
    }
}

impl Joining<'_, '_> {
    fn probe(&mut self, budget: &mut Budget) -> Answer {
        let Self {
            tables,
            space,
            link,
            path,
            ..
        } = self;
        let nodes = PROBE_NODES.at(link.size(space.graph));
        let answer = tables.depth_first.probe(space, *link, nodes, 0, budget);
        match answer {
            Answer::Found(()) => tables.depth_first.copy_path(*link, path),
            // The shortest path may give a plainer reason.
            Answer::Refuted(_) => {
                return tables
                    .shortest(space, *link, path, budget)
                    .or_else(|| answer);
            }
            Answer::Open => {}
        }
        answer
    }

    fn shortest(&mut self, budget: &mut Budget) -> Answer {
        let graph = self.space.graph;
        let answer = self
            .tables
            .shortest(self.space, self.link, self.path, budget);
        let at_most = graph.capacity() as u32;
        if !answer.is_open()
            || budget.is_spent()
            || self.link.ends().length(graph, self.link.steps.least) <= at_most
        {
            return answer;
        }
        // That is proof already; a little work only makes the bound more useful.
        let closer = budget.within(CLOSER_BOUND_PUSHES, |budget| self.capacity_bound(budget));
        closer.or_else(|| Answer::Refuted(Proof::TooLong { at_most }))
    }

    fn grow(&mut self, budget: &mut Budget) -> Answer {
        let is_grown =
            self.tables
                .grower
                .grow_from(self.space, self.link, self.path, FIRST_PATIENCE, budget);
        if !is_grown {
            self.grown.clone_from(self.path);
        }
        Answer::found_if(is_grown)
    }

    fn grow_on(&mut self, budget: &mut Budget) -> Answer {
        let is_grown =
            self.tables
                .grower
                .grow_from(self.space, self.link, &mut self.grown, u32::MAX, budget);
        if is_grown {
            std::mem::swap(self.path, &mut self.grown);
        }
        Answer::found_if(is_grown)
    }

    /// Where only a far loop-back breaks the parity, no local edit can change it: start from a path
    /// that has it right.
    fn grow_in_phase(&mut self, budget: &mut Budget) -> Answer {
        let Self {
            tables,
            space,
            link,
            path,
            ..
        } = self;
        let request = Request {
            net: link.net,
            starts: &[(link.from, 0)],
            to: link.to,
            steps: link.steps,
            may_rip_up: false,
        };
        Answer::found_if(
            space.graph.lookahead.period == 1
                && tables.priced.seed_path(space, request, path, budget)
                && tables
                    .grower
                    .grow_from(space, *link, path, FIRST_PATIENCE, budget),
        )
    }

    fn depth_first(&mut self, nodes: u64, budget: &mut Budget) -> Answer {
        let Self {
            tables,
            space,
            link,
            path,
            ..
        } = self;
        budget.charge_at(
            tables
                .distances
                .fill(space.graph, link.to, link.steps.most, |arc| {
                    space.board.is_free(arc)
                }),
        );
        let answer = tables
            .depth_first
            .probe_aimed(space, *link, &tables.distances, nodes, budget);
        answer.map(|()| tables.depth_first.copy_path(*link, path))
    }

    /// Refutes a length that is more than any flow holds. It also starts the search of
    /// `branch_and_bound`.
    fn capacity_bound(&mut self, budget: &mut Budget) -> Answer {
        let Self {
            tables,
            space,
            link,
            ..
        } = self;
        let graph = space.graph;
        let least = link.steps.least;
        match tables.branch_and_bound.start(
            graph,
            link.ends(),
            |arc| space.board.is_free(arc),
            budget,
        ) {
            Answer::Found(most) if most < least => {
                let short_by = (least - most).next_multiple_of(graph.lookahead.period);
                let most = least.saturating_sub(short_by);
                Answer::Refuted(Proof::TooLong {
                    at_most: link.ends().length(graph, most),
                })
            }
            other => other.of_a_part(),
        }
    }

    /// A search of `pushes` whose near misses are grown.
    fn branch_and_bound(&mut self, pushes: u64, budget: &mut Budget) -> Answer {
        let bound = self.capacity_bound(budget);
        if bound.is_refuted() || budget.is_spent() {
            return bound;
        }
        let Self {
            tables,
            space,
            link,
            path,
            ..
        } = self;
        budget.within(pushes, |budget| {
            loop {
                let candidate =
                    tables
                        .branch_and_bound
                        .next(space, link.ends(), link.steps, path, budget);
                if !candidate.is_found() || tables.grower.grow_from(space, *link, path, 1, budget) {
                    return candidate;
                }
            }
        })
    }
}
