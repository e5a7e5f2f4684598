//! How much of a schematic its formula spells out. Lengths cost the most, so each path starts with
//! the detail that it plainly needs, and gets more when a model breaks a rule that the formula left
//! out.

use std::borrow::Cow;

use super::corridor::{ALL_LENGTHS, Corridors};
use super::encoding::{Detail, Encoding, Wanted};
use super::formula::Formula;
use super::solver::{BYTES_PER_LITERAL, BYTES_PER_VARIABLE};
use crate::engine::{Budget, least_length};
use crate::mesh::Graph;
use crate::problem::{Length, PathId, Paths, Schematic};

/// A length with no more slack than this is followed in full from the start. A longer one may well
/// be beside the point.
const PLAIN_SLACK: u32 = 30;
/// The slack that a path starts with if only a relation or the wire length bounds it.
pub(crate) const FIRST_SLACK: u32 = 6;
/// A path that would take more nodes than about this gets a counter instead.
const MOST_NODES_OF_A_PATH: u64 = 150_000;
/// Larger formulas are seldom decided, and take longer to free than a time limit may be overrun.
const MOST_NODES: u64 = 500_000;
const LITERALS_PER_NODE: u64 = 25;
/// Pushes that take as long as writing one node's clauses and handing them to the solver.
const PUSHES_PER_NODE: u64 = 25;

pub(crate) struct Relaxation<'a> {
    pub(super) graph: &'a Graph,
    schematic: Cow<'a, Schematic>,
    /// For each path.
    pub(crate) ids: Vec<PathId>,
    pub(crate) details: Vec<Detail>,
}

impl<'a> Relaxation<'a> {
    pub(crate) fn new(graph: &'a Graph, schematic: Cow<'a, Schematic>) -> Self {
        let mut relaxation = Self {
            graph,
            ids: schematic.paths().collect(),
            schematic,
            details: Vec::new(),
        };
        let detail = |path| match relaxation.slack_allowed(path) {
            Some((_, most @ ..=PLAIN_SLACK)) => Detail::Slack(most),
            Some((least @ ..=PLAIN_SLACK, _)) => Detail::Slack(least + FIRST_SLACK),
            None if relaxation.is_bounded(path) => Detail::Slack(FIRST_SLACK),
            _ => Detail::Ignored,
        };
        relaxation.details = (0..relaxation.ids.len()).map(detail).collect();
        relaxation
    }

    fn length(&self, path: usize) -> Option<Length> {
        let (net, sink) = self.ids[path];
        self.schematic.nets[net].sinks[sink].length
    }

    /// How far its least and its greatest length lie above the shortest path, at most.
    fn slack_allowed(&self, path: usize) -> Option<(u32, u32)> {
        let Length { least, most } = self.length(path)?;
        let (net, sink) = self.ids[path];
        let ends = self.schematic.nets[net]
            .source
            .arc()
            .zip(self.schematic.nets[net].sinks[sink].arc.arc());
        let shortest = ends.map_or(0, |(from, to)| least_length(self.graph, from, to));
        let capacity = self.graph.capacity() as u32;
        Some((
            least.min(capacity).saturating_sub(shortest),
            most.min(capacity).saturating_sub(shortest),
        ))
    }

    /// Whether a rule speaks of its length.
    pub(super) fn is_bounded(&self, path: usize) -> bool {
        let is_related = || {
            self.schematic
                .relations
                .iter()
                .any(|relation| relation.paths().any(|it| it == self.ids[path]))
        };
        self.length(path).is_some() || is_related()
    }

    fn with_slack(&self, slack: u32) -> Detail {
        // A path this far off its shortest way has about that many cells to roam in, each way.
        let arcs = (self.graph.arc_count() as u64).min(50 + 6 * u64::from(slack).pow(2));
        let nodes = arcs * u64::from(slack / self.graph.lookahead.period);
        if nodes > MOST_NODES_OF_A_PATH {
            Detail::Counted
        } else {
            Detail::Slack(slack)
        }
    }

    /// Follows the length of `path` further.
    pub(crate) fn widen(&mut self, path: usize) {
        let needed = self.slack_allowed(path).map_or(0, |(least, _)| least);
        self.details[path] = match self.details[path] {
            Detail::Ignored => self.with_slack(needed.max(FIRST_SLACK)),
            Detail::Slack(slack) => self.with_slack(needed.max(slack + FIRST_SLACK.max(slack / 2))),
            Detail::Counted => Detail::Counted,
        };
    }

    /// The formula, or `None` if the budget has no room for it.
    pub(crate) fn encode(
        &self,
        wanted: Wanted,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> Option<Encoding> {
        // Half of the memory is for what the solver learns.
        let room =
            budget.max_bytes() / 2 / (BYTES_PER_VARIABLE + BYTES_PER_LITERAL * LITERALS_PER_NODE);
        let most_nodes = room
            .min(MOST_NODES)
            .min(budget.pushes_left() / PUSHES_PER_NODE);
        let encoding = Encoding::new(
            self.graph,
            &self.schematic,
            &self.details,
            wanted,
            corridors,
            most_nodes as usize,
            budget,
        );
        budget.charge(
            encoding
                .as_ref()
                .map_or(most_nodes, |it| it.formula.literals.len() as u64),
        );
        encoding
    }

    /// The paths whose lengths in `routing` break a rule.
    pub(crate) fn offenders(&self, routing: &[Paths]) -> Vec<usize> {
        let length = |(net, sink): PathId| self.graph.path_length(&routing[net][sink]);
        let broken: Vec<_> = self
            .schematic
            .relations
            .iter()
            .filter(|it| it.is_broken(self.graph, routing))
            .flat_map(|it| it.paths())
            .collect();
        let offends = |&path: &usize| {
            self.length(path)
                .is_some_and(|allowed| !allowed.contains(length(self.ids[path])))
                || broken.contains(&self.ids[path])
        };
        (0..self.ids.len()).filter(offends).collect()
    }
}

/// A formula that is satisfiable exactly if `schematic` can be routed; `None` if it would not fit
/// in the memory allowed.
pub(crate) fn exact_formula(
    graph: &Graph,
    schematic: &Schematic,
    budget: &mut Budget,
) -> Option<Formula> {
    let relaxation = Relaxation::new(graph, Cow::Borrowed(schematic));
    let detail = |path| match relaxation.slack_allowed(path) {
        None if !relaxation.is_bounded(path) => Detail::Ignored,
        slack => {
            match relaxation.with_slack(slack.map_or(graph.capacity() as u32, |(_, most)| most)) {
                Detail::Slack(_) => Detail::Slack(ALL_LENGTHS),
                counted => counted,
            }
        }
    };
    let details: Vec<_> = (0..relaxation.ids.len()).map(detail).collect();
    let most_nodes = (budget.max_bytes() / (BYTES_PER_LITERAL * LITERALS_PER_NODE))
        .min(i32::MAX as u64 / 16) as usize;
    Encoding::new(
        graph,
        schematic,
        &details,
        Wanted::All,
        &mut Corridors::default(),
        most_nodes,
        budget,
    )
    .map(|it| it.formula)
}
