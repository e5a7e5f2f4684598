//! How closely a formula tracks the lengths of a schematic's paths.
//!
//! Lengths are the most expensive part of the formula, so each path starts with only the detail
//! that it clearly needs. A path gets more detail when a model breaks a rule that the formula
//! omitted. The slack of a path is the amount by which its length may exceed the shortest possible
//! length.

use std::borrow::Cow;

use super::corridor::{ALL_LENGTHS, Corridors};
use super::encoding::{Detail, Encoding, LengthDetails, Wanted};
use super::formula::Formula;
use super::solver::{BYTES_PER_LITERAL, BYTES_PER_VARIABLE};
use crate::mesh::{Grain, Graph, Waveguides};
use crate::problem::{Length, PathId, Paths, Schematic, Sum};
use crate::search::{Budget, least_length};
use crate::support::hash::IntSet;

/// A path that needs at most this much slack has its length tracked from the first formula on. If a
/// path needs more slack, its length is ignored at first, because a refutation often does not
/// depend on that length.
const PLAIN_SLACK: Waveguides = Waveguides(30);
/// The initial slack of a path whose length is limited only by a relation. Whenever a path's slack
/// is increased, it grows by at least this amount.
const FIRST_SLACK: Waveguides = Waveguides(6);
/// The factor by which the grain shrinks when it is too coarse to rule out a wrong length.
const SHARPENING: u32 = 8;
/// The limit on the estimated number of nodes in a path's corridor. A path that would need more
/// nodes gets a binary counter instead. On a chip with unequal waveguides, the same limit applies
/// to the whole formula as long as nodes track any length.
const MOST_NODES_OF_A_PATH: u64 = 150_000;
/// The maximum number of nodes in a formula. The solver rarely decides a larger formula, and
/// freeing its memory would take long enough to overrun a time limit.
const MOST_NODES: u64 = 500_000;
/// On a chip with unequal waveguides, a formula may have up to
/// `MOST_NODES_PER_ARC * arcs * (paths + splitters)` nodes. Above that limit, binary counters give
/// a smaller formula than nodes do.
const MOST_NODES_PER_ARC: u64 = 32;
/// The estimated number of literals in the clauses of one node.
const LITERALS_PER_NODE: u64 = 25;
/// The cost, in pushes, of writing one node's clauses and handing them to the solver.
const PUSHES_PER_NODE: u64 = 25;

/// A schematic, and the detail with which its formula tracks each path's length. Paths are numbered
/// in the order of `Schematic::paths`.
pub(crate) struct Relaxation<'a> {
    pub(super) graph: &'a Graph,
    schematic: Cow<'a, Schematic>,
    /// The net and the sink of each path.
    ids: Vec<PathId>,
    /// The paths that are in a relation.
    related: IntSet<PathId>,
    details: LengthDetails,
}

impl<'a> Relaxation<'a> {
    pub(crate) fn new(graph: &'a Graph, schematic: Cow<'a, Schematic>) -> Self {
        let mut relaxation = Self {
            graph,
            ids: schematic.paths().collect(),
            related: schematic.relations.iter().flat_map(Sum::paths).collect(),
            schematic,
            details: LengthDetails {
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

    /// Starts tracking the length of `path`, so that the length can be included in the cost. Use
    /// this for a path that has no required length.
    pub(crate) fn follow(&mut self, path: usize) {
        let slack = 2 * self.graph.steps.for_waveguides(FIRST_SLACK);
        self.details.paths[path] = Detail::Slack(slack);
    }

    /// The lengths that the sink of `path` asks for, if it asks for any.
    pub(crate) fn length(&self, path: usize) -> Option<Length> {
        let (net, sink) = self.ids[path];
        self.schematic.nets[net].sinks[sink].length
    }

    /// Estimates how much slack `path` needs to reach its minimum length, and how much to reach its
    /// maximum length. The estimates are never too low. Returns `None` if the path has no required
    /// length.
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

    /// Whether the length of `path` is limited, by its sink or by a relation.
    pub(super) fn is_bounded(&self, path: usize) -> bool {
        self.length(path).is_some() || self.is_related(path)
    }

    fn is_related(&self, path: usize) -> bool {
        self.related.contains(&self.ids[path])
    }

    /// Chooses how to track a path's length up to `slack`: with nodes, or with a counter if there
    /// would be too many nodes.
    fn with_slack(&self, slack: u32) -> Detail {
        // If a path's slack equals n waveguides, the path can stray about n cells in each
        // direction.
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

    /// Makes the next formula track the length of `path` over a wider range.
    pub(super) fn widen(&mut self, path: usize) {
        let first = self.graph.steps.for_waveguides(FIRST_SLACK);
        let needed = self.slack_allowed(path).map_or(0, |(least, _)| least);
        let wider = |slack: u32| slack.saturating_add(first.max(slack / 2));
        self.details.paths[path] = match self.details.paths[path] {
            Detail::Ignored => self.with_slack(needed.max(first)),
            Detail::Slack(slack) => self.with_slack(needed.max(wider(slack))),
            Detail::Counted => Detail::Counted,
        };
        // If the waveguides differ in length, all paths in a relation must track their lengths in
        // the same way: either with counters or with nodes.
        let is_counted = self.details.paths[path] == Detail::Counted;
        if is_counted && !self.graph.steps.are_even() && self.is_related(path) {
            self.give_counters(Self::is_related);
        }
    }

    /// Gives a counter to each path for which `is_meant` holds.
    fn give_counters(&mut self, is_meant: fn(&Self, usize) -> bool) {
        for path in 0..self.ids.len() {
            if is_meant(self, path) {
                self.details.paths[path] = Detail::Counted;
            }
        }
    }

    /// Whether a coarse grain is the only cause of the wrong lengths of the `offenders` in
    /// `routing`. This is true if the grain can be made finer, and every offender stays within its
    /// tracked range of lengths.
    pub(super) fn is_grain_to_blame(
        &self,
        encoding: &Encoding,
        routing: &[Paths],
        offenders: &[usize],
    ) -> bool {
        let is_within_horizon = |&path: &usize| {
            let (net, sink) = self.ids[path];
            let length = self.graph.path_length(&routing[net][sink]);
            let nodes = &encoding.paths[path].nodes;
            let beyond = nodes.iter().find(|node| node.length.is_none());
            beyond.is_none_or(|node| length < node.total)
        };
        self.details.grain != Grain::FINEST && offenders.iter().all(is_within_horizon)
    }

    /// Makes the grain finer, so that the next formula can distinguish lengths that are closer
    /// together.
    pub(super) fn sharpen(&mut self) {
        self.details.grain = self.details.grain.divided_by(SHARPENING);
    }

    /// Whether the chip has unequal waveguides, and some length is still tracked by nodes.
    fn can_turn_to_counters(&self) -> bool {
        let mut details = self.details.paths.iter();
        !self.graph.steps.are_even() && details.any(|it| matches!(it, Detail::Slack(_)))
    }

    /// The maximum number of nodes for the current formula. A larger formula is not worth building,
    /// even if there is enough memory.
    fn most_nodes(&self) -> u64 {
        if !self.can_turn_to_counters() {
            return MOST_NODES;
        }
        let layers = self.ids.len() + self.schematic.splitters.len();
        let by_size = MOST_NODES_PER_ARC * (layers * self.graph.arc_count()) as u64;
        by_size.min(MOST_NODES_OF_A_PATH)
    }

    /// Builds the formula at the present level of detail. Returns `None` if it does not fit the
    /// budget.
    pub(super) fn encode(
        &mut self,
        wanted: Wanted,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> Option<Encoding> {
        // Half of the memory is left for the clauses that the solver learns.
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
        // If the waveguides differ in length, the number of nodes is not known until the corridors
        // have been built. If there turn out to be too many nodes, try again with counters.
        let is_too_large = encoding.is_none() && most_nodes == room && self.can_turn_to_counters();
        if is_too_large && budget.has_time() {
            self.give_counters(Self::is_bounded);
            return self.encode(wanted, corridors, budget);
        }
        encoding
    }

    /// The paths whose lengths in `routing` break a rule.
    pub(super) fn offenders(&self, routing: &[Paths]) -> Vec<usize> {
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

/// A formula that is satisfiable exactly if `schematic` can be routed. Returns `None` if it does
/// not fit in the memory or the time allowed.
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
    let details = LengthDetails {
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
