//! How much of a schematic its formula spells out. Lengths cost the most, so each path starts with
//! the detail that it plainly needs, and gets more when a model breaks a rule that the formula left
//! out.

use std::borrow::Cow;

use super::corridor::{ALL_LENGTHS, Corridors};
use super::encoding::{Detail, Details, Encoding, Wanted};
use super::formula::Formula;
use super::solver::{BYTES_PER_LITERAL, BYTES_PER_VARIABLE};
use crate::mesh::{Grain, Graph, Waveguides};
use crate::problem::{Length, PathId, Paths, Schematic, Sum};
use crate::search::{Budget, least_length};
use crate::support::hash::IntSet;

/// A length with no more waveguides to spare than this is followed in full from the start. A longer
/// one may well be beside the point.
const PLAIN_SLACK: Waveguides = Waveguides(30);
/// Those that a path starts with if only a relation bounds it.
const FIRST_SLACK: Waveguides = Waveguides(6);
/// The grain is divided by this where it has let a wrong length through.
const SHARPENING: u32 = 8;
/// A path that would take more nodes than about this gets a counter instead.
const MOST_NODES_OF_A_PATH: u64 = 150_000;
/// Larger formulas are seldom decided, and take longer to free than a time limit may be overrun.
const MOST_NODES: u64 = 500_000;
/// Among unequal waveguides, counters are the smaller formula once a path has more nodes than this
/// for each arc of the chip.
const MOST_NODES_PER_ARC: u64 = 32;
const LITERALS_PER_NODE: u64 = 25;
/// Pushes that take as long as writing one node's clauses and handing them to the solver.
const PUSHES_PER_NODE: u64 = 25;

pub(crate) struct Relaxation<'a> {
    pub(super) graph: &'a Graph,
    schematic: Cow<'a, Schematic>,
    /// For each path.
    pub(crate) ids: Vec<PathId>,
    /// The paths that are in a relation.
    related: IntSet<PathId>,
    details: Details,
}

impl<'a> Relaxation<'a> {
    pub(crate) fn new(graph: &'a Graph, schematic: Cow<'a, Schematic>) -> Self {
        let mut relaxation = Self {
            graph,
            ids: schematic.paths().collect(),
            related: schematic.relations.iter().flat_map(Sum::paths).collect(),
            schematic,
            details: Details {
                paths: Vec::new(),
                grain: graph.steps.grain(),
            },
        };
        let [plain, first] = [PLAIN_SLACK, FIRST_SLACK].map(|it| graph.steps.for_waveguides(it));
        let detail = |path| match relaxation.slack_allowed(path) {
            Some((_, most)) if most <= plain => Detail::Slack(most),
            Some((least, _)) if least <= plain => Detail::Slack(least + first),
            None if relaxation.is_bounded(path) => Detail::Slack(first),
            _ => Detail::Ignored,
        };
        relaxation.details.paths = (0..relaxation.ids.len()).map(detail).collect();
        relaxation
    }

    /// Follows the length of `path`, which no rule bounds, far enough to tell what it costs.
    pub(crate) fn follow(&mut self, path: usize) {
        let slack = 2 * self.graph.steps.for_waveguides(FIRST_SLACK);
        self.details.paths[path] = Detail::Slack(slack);
    }

    pub(crate) fn length(&self, path: usize) -> Option<Length> {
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
        self.length(path).is_some() || self.is_related(path)
    }

    fn is_related(&self, path: usize) -> bool {
        self.related.contains(&self.ids[path])
    }

    fn with_slack(&self, slack: u32) -> Detail {
        // A path this far off its shortest way has about that many cells to roam in, each way.
        let steps = &self.graph.steps;
        let cells = steps.in_waveguides(slack).count();
        let arcs = (self.graph.arc_count() as u64).min(50 + 6 * cells.pow(2));
        let lengths = cells.min((slack / self.graph.lookahead.period).into());
        let nodes = arcs * lengths;
        if nodes > MOST_NODES_OF_A_PATH {
            Detail::Counted
        } else {
            Detail::Slack(slack)
        }
    }

    /// Follows the length of `path` further.
    pub(crate) fn widen(&mut self, path: usize) {
        let first = self.graph.steps.for_waveguides(FIRST_SLACK);
        let needed = self.slack_allowed(path).map_or(0, |(least, _)| least);
        let wider = |slack: u32| slack.saturating_add(first.max(slack / 2));
        self.details.paths[path] = match self.details.paths[path] {
            Detail::Ignored => self.with_slack(needed.max(first)),
            Detail::Slack(slack) => self.with_slack(needed.max(wider(slack))),
            Detail::Counted => Detail::Counted,
        };
        // Among unequal waveguides, a counter can be related only to counters.
        let is_counted = self.details.paths[path] == Detail::Counted;
        if is_counted && !self.graph.steps.are_even() && self.is_related(path) {
            self.count(Self::is_related);
        }
    }

    /// Gives a counter to each path that `is_meant`.
    fn count(&mut self, is_meant: fn(&Self, usize) -> bool) {
        for path in 0..self.ids.len() {
            if is_meant(self, path) {
                self.details.paths[path] = Detail::Counted;
            }
        }
    }

    /// Tells lengths apart more finely if nothing else can have let the `offenders` of `routing`
    /// through, and says whether it did.
    pub(crate) fn sharpen(
        &mut self,
        encoding: &Encoding,
        routing: &[Paths],
        offenders: &[usize],
    ) -> bool {
        let is_within_horizon = |&path: &usize| {
            let (net, sink) = self.ids[path];
            let length = self.graph.path_length(&routing[net][sink]);
            let beyond = encoding.paths[path]
                .nodes
                .iter()
                .find(|it| it.length.is_none());
            beyond.is_none_or(|node| length < node.total)
        };
        let is_to_blame =
            self.details.grain != Grain::FINEST && offenders.iter().all(is_within_horizon);
        if is_to_blame {
            self.details.grain = self.details.grain.divided_by(SHARPENING);
        }
        is_to_blame
    }

    /// Spells out more, so that the `offenders` of `routing` are less likely to offend again.
    pub(crate) fn refine(&mut self, encoding: &Encoding, routing: &[Paths], offenders: &[usize]) {
        if !offenders.is_empty() && !self.sharpen(encoding, routing, offenders) {
            offenders.iter().for_each(|&path| self.widen(path));
        }
    }

    /// Whether some length among unequal waveguides is still followed by nodes.
    fn can_turn_to_counters(&self) -> bool {
        let mut details = self.details.paths.iter();
        !self.graph.steps.are_even() && details.any(|it| matches!(it, Detail::Slack(_)))
    }

    /// The size beyond which a formula is not worth building, however much memory there is.
    fn most_nodes(&self) -> u64 {
        if !self.can_turn_to_counters() {
            return MOST_NODES;
        }
        let layers = self.ids.len() + self.schematic.splitters.len();
        let by_size = MOST_NODES_PER_ARC * (layers * self.graph.arc_count()) as u64;
        by_size.min(MOST_NODES_OF_A_PATH)
    }

    /// The formula, or `None` if the budget has no room for it.
    pub(crate) fn encode(
        &mut self,
        wanted: Wanted,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> Option<Encoding> {
        // Half of the memory is for what the solver learns.
        let room =
            budget.max_bytes() / 2 / (BYTES_PER_VARIABLE + BYTES_PER_LITERAL * LITERALS_PER_NODE);
        let room = room.min(self.most_nodes());
        let most_nodes = room.min(budget.allotment() / PUSHES_PER_NODE);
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
        // Among unequal waveguides, only laying the nodes out shows how many there are.
        let is_too_large = encoding.is_none() && most_nodes == room && self.can_turn_to_counters();
        if is_too_large && budget.has_time() {
            self.count(Self::is_bounded);
            return self.encode(wanted, corridors, budget);
        }
        encoding
    }

    /// The paths whose lengths in `routing` break a rule.
    pub(crate) fn offenders(&self, routing: &[Paths]) -> Vec<usize> {
        let length = |(net, sink): PathId| self.graph.path_length(&routing[net][sink]);
        let broken: IntSet<_> = self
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
        _ if !graph.steps.are_even() => Detail::Counted,
        slack => {
            match relaxation.with_slack(slack.map_or(graph.capacity() as u32, |(_, most)| most)) {
                Detail::Slack(_) => Detail::Slack(ALL_LENGTHS),
                counted => counted,
            }
        }
    };
    let details = Details {
        paths: (0..relaxation.ids.len()).map(detail).collect(),
        grain: Grain::FINEST,
    };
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
