//! Turns a schematic into a formula.
//!
//! A routing is a choice of coupler states. Each path has a variable for each node of its corridor,
//! which is true if the path visits that node. A visited node and the state of the coupler ahead of
//! it together determine the next node. The previous node is determined in the same way. At most
//! one node on a waveguide is visited, except that the paths of a tree may share an arc.
//!
//! Every legal routing satisfies the formula. The converse holds if all lengths are tracked
//! exactly: every model is then a legal routing.

use super::anchors::{Anchors, Choices};
use super::claims::Claims;
use super::corridor::{CorridorNode, Corridors, PathRules};
use super::count::SumLimits;
use super::counters::Counters;
use super::formula::{Formula, Lit};
use super::lengths::{length_by_counter, length_by_nodes};
use super::path::{PathEncoding, States};
use super::relations::RelationEncoder;
use super::solver::BYTES_PER_LITERAL;
use super::steps::StepEncoder;
use crate::mesh::{ArcId, Grain, Graph};
use crate::problem::{Anchor, End, Length, NetPins, PathId, Paths, Schematic, Sum};
use crate::search::Budget;
use crate::support::hash::IntSet;

/// The number of length pairs in a relation that take up as much space in the formula as one node.
const PAIRS_PER_NODE: usize = 3;
/// The number of bytes for one pair of lengths in a relation. A pair needs two clauses, and each
/// clause stores three literals and a terminator.
const BYTES_PER_PAIR: u64 = 8 * BYTES_PER_LITERAL;

/// How closely the formula tracks the length of one path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// The length is not tracked.
    Ignored,
    /// The length is tracked up to the shortest possible length plus this amount. There is one node
    /// for each combination of an arc and a length.
    Slack(u32),
    /// The length is tracked exactly, with a binary counter on each waveguide. Counters give a
    /// smaller formula than nodes do, but the formula is harder to solve.
    Counted,
}

/// How closely a formula tracks the lengths of its paths.
pub(crate) struct LengthDetails {
    /// How closely each path's length is tracked, in the order of `Schematic::paths`.
    pub(crate) paths: Vec<Detail>,
    /// Two lengths may share a node if they differ by less than this grain.
    pub(super) grain: Grain,
}

/// Which nets a model must route.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    All,
    /// Each net has a literal in `Encoding::is_wanted`. A model must route the net only if the
    /// solver is told to assume that literal. This lets a refutation report which nets it depends
    /// on.
    Assumed,
}

/// The formula of a schematic, with the variables that a routing is read from.
pub(crate) struct Encoding {
    pub(crate) formula: Formula,
    /// The variables of each path, in the order of `Schematic::paths`.
    pub(crate) paths: Vec<PathEncoding>,
    /// For each net, the literal that requires the net to be routed.
    pub(super) is_wanted: Vec<Lit>,
    /// The waveguides that trees can use, excluding those of length 0. Each entry is a pair: a
    /// literal that is true if a tree uses the waveguide, and the waveguide's length.
    pub(crate) tree_wire: Vec<(Lit, i64)>,
    /// The variables for the couplers' states. All single-sink nets share these variables.
    pub(crate) states: States,
}

/// An `Encoding` under construction, with its inputs.
struct Encoder<'a> {
    graph: &'a Graph,
    schematic: &'a Schematic,
    details: &'a LengthDetails,
    corridors: &'a mut Corridors,
    /// How many more nodes the formula may have.
    room: usize,
    /// The waveguides of all pins that are fixed arcs.
    pins: IntSet<usize>,
    anchors: Anchors,
    counters: Counters,
    claims: Claims,
    /// Whether a net with one sink must claim its waveguides.
    needs_claims: bool,
    built: Encoding,
}

impl Encoding {
    /// The formula of `schematic`, or `None` if it needs more than `most_nodes` nodes or the time
    /// runs out.
    pub(super) fn new(
        graph: &Graph,
        schematic: &Schematic,
        details: &LengthDetails,
        wanted: Wanted,
        corridors: &mut Corridors,
        most_nodes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let free_splitters = schematic
            .splitters
            .iter()
            .filter(|splitter| splitter.at.is_none());
        let room = most_nodes.checked_sub(free_splitters.count() * graph.arc_count())?;
        let mut built = Self::without_paths(schematic.nets.len(), wanted);
        let pins = schematic.nets.iter().flat_map(NetPins::pins);
        let pins: IntSet<_> = pins.filter_map(Anchor::arc).map(ArcId::waveguide).collect();
        // The couplers' states never merge two paths, and no path runs over a pin. So lines between
        // fixed pins of their own stay apart without claims, and are refuted sooner without them.
        // The formulas that want all nets keep their claims, because they serve to optimise.
        let are_fixed_lines = schematic.splitters.is_empty()
            && schematic.nets.iter().all(NetPins::is_line)
            && pins.len() == 2 * schematic.nets.len();
        let mut encoder = Encoder {
            graph,
            schematic,
            details,
            corridors,
            room,
            pins,
            anchors: Anchors::new(&mut built.formula, graph, schematic),
            counters: Counters::new(graph),
            claims: Claims::default(),
            needs_claims: wanted == Wanted::All || !are_fixed_lines,
            built,
        };
        for net in 0..schematic.nets.len() {
            encoder.add_net(net, budget)?;
        }
        encoder.finish(budget)
    }

    fn without_paths(net_count: usize, wanted: Wanted) -> Self {
        let mut formula = Formula::new();
        let is_wanted = match wanted {
            Wanted::All => vec![Lit::TRUE; net_count],
            Wanted::Assumed => (0..net_count).map(|_| formula.variable()).collect(),
        };
        Self {
            formula,
            paths: Vec::new(),
            is_wanted,
            tree_wire: Vec::new(),
            states: States::default(),
        }
    }

    /// Reads the routing from a model. `holds` tells which literals are true. The model must route
    /// every net.
    pub(crate) fn routing(&self, graph: &Graph, holds: impl Fn(Lit) -> bool) -> Vec<Paths> {
        let mut routing = vec![Paths::new(); self.is_wanted.len()];
        for path in &self.paths {
            routing[path.net].push(path.arcs(graph, &self.states, &holds));
        }
        routing
    }

    /// Adds the clauses of the relation `sum`. Returns `None` if the formula grows too large or the
    /// time runs out.
    fn add_relation(&mut self, graph: &Graph, sum: &Sum, limits: &mut SumLimits<'_>) -> Option<()> {
        let Self {
            formula,
            paths,
            is_wanted,
            ..
        } = self;
        let applies = sum
            .paths()
            .fold(Lit::TRUE, |all, (net, _)| formula.and(all, is_wanted[net]));
        let encoded = |terms: &[PathId]| {
            let of =
                |&(net, sink): &PathId| &paths[paths.partition_point(|it| it.net < net) + sink];
            terms.iter().map(of).collect()
        };
        let relation = RelationEncoder {
            sum,
            added: encoded(&sum.add),
            subtracted: encoded(&sum.subtract),
            applies,
        };
        if !graph.steps.are_even() && relation.has_counters() {
            relation.add_by_counters(formula, graph.capacity());
            return Some(());
        }
        relation.add_by_counts(formula, limits)
    }
}

impl Encoder<'_> {
    /// Adds the paths of `net`. Returns `None` if the formula grows too large or the time runs out.
    fn add_net(&mut self, net: usize, budget: &mut Budget) -> Option<()> {
        let pins = &self.schematic.nets[net];
        let first_path = self.built.paths.len();
        let starts = self.choices(net, pins.source, End::Source);
        for (sink, pin) in pins.sinks.iter().enumerate() {
            let ends = self.choices(net, pin.arc, End::Sink);
            self.add_path((net, sink), [starts.clone(), ends], budget)?;
        }
        if !pins.is_line() {
            self.keep_sinks_apart(first_path);
        }
        Some(())
    }

    /// The arcs that `anchor` can stand for. `end` says whether the anchor is the source or a sink
    /// of `net`.
    fn choices(&mut self, net: usize, anchor: Anchor, end: End) -> Choices {
        let is_wanted = self.built.is_wanted[net];
        self.anchors
            .choices(&mut self.built.formula, self.graph, anchor, end, is_wanted)
    }

    /// Adds the next path to the formula. `ends` holds the candidates for the path's first arc and
    /// for its last arc. Returns `None` if the formula grows too large or the time runs out.
    fn add_path(
        &mut self,
        (net, sink): PathId,
        ends: [Choices; 2],
        budget: &mut Budget,
    ) -> Option<()> {
        let graph = self.graph;
        let detail = self.details.paths[self.built.paths.len()];
        let allowed = self.allowed_length((net, sink));
        let nodes = self.corridor((net, sink), &ends, detail, budget)?;
        if !budget.has_time() {
            return None;
        }
        let is_wanted = self.built.is_wanted[net];
        let is_branch = !self.schematic.nets[net].is_line();
        let formula = &mut self.built.formula;
        let states = &mut self.built.states;
        let mut path = PathEncoding::new(formula, net, nodes, ends, is_branch);
        let mut steps = StepEncoder {
            graph,
            formula,
            anchors: &self.anchors,
            claims: &mut self.claims,
            needs_claims: self.needs_claims,
            is_wanted,
        };
        steps.add(&mut path, states, budget)?;
        path.length = match detail {
            Detail::Counted => {
                path.total = formula.number(self.counters.width());
                self.counters
                    .count_along(formula, graph, states, &path, budget)?;
                length_by_counter(formula, graph, &path, allowed, is_wanted)
            }
            Detail::Ignored | Detail::Slack(_) => {
                length_by_nodes(formula, &path, allowed, self.details.grain, is_wanted)
            }
        };
        self.built.paths.push(path);
        Some(())
    }

    /// Adds the clauses that involve several nets. These clauses allow only one net on each
    /// waveguide, and enforce the relations. Returns `None` if the formula grows too large or the
    /// time runs out.
    fn finish(self, budget: &mut Budget) -> Option<Encoding> {
        let Self {
            graph,
            schematic,
            claims,
            mut built,
            ..
        } = self;
        built.tree_wire = claims.keep_nets_apart(&mut built.formula, graph, schematic, budget)?;
        let room = if graph.steps.are_even() {
            (budget.max_bytes() / BYTES_PER_PAIR) as usize
        } else {
            self.room.saturating_mul(PAIRS_PER_NODE)
        };
        let mut limits = SumLimits {
            cap: i64::MAX,
            grain: self.details.grain,
            room,
            budget,
        };
        for relation in &schematic.relations {
            built.add_relation(graph, relation, &mut limits)?;
        }
        Some(built)
    }

    /// The range of lengths that a path may have. The upper limit is at most the total length of
    /// all waveguides.
    fn allowed_length(&self, (net, sink): PathId) -> Length {
        let capacity = self.graph.capacity() as u32;
        let asked = self.schematic.nets[net].sinks[sink].length;
        Length {
            least: asked.map_or(0, |length| length.least),
            most: asked.map_or(capacity, |length| length.most.min(capacity)),
        }
    }

    /// Builds the corridor of a path between `ends`, and subtracts the number of its nodes from
    /// `self.room`. If the path has a counter, each node counts once per bit. Returns `None` if the
    /// corridor has too many nodes or the time runs out.
    fn corridor(
        &mut self,
        (net, sink): PathId,
        ends: &[Choices; 2],
        detail: Detail,
        budget: &mut Budget,
    ) -> Option<Vec<CorridorNode>> {
        let graph = self.graph;
        let own_pins = [
            self.schematic.nets[net].source,
            self.schematic.nets[net].sinks[sink].arc,
        ];
        let is_open = |arc: ArcId| !self.pins.contains(&arc.waveguide()) && !graph.is_held(arc);
        let usable = |choices: &Choices| {
            let mut arcs: Vec<_> = choices.iter().map(|&(arc, _)| arc).collect();
            // A pin's waveguide is reserved for the paths that start or end on that pin.
            arcs.retain(|&arc| is_open(arc) || own_pins.contains(&Anchor::Arc(arc)));
            arcs.sort_by_key(|&arc| graph.length(arc));
            arcs
        };
        let rules = PathRules {
            starts: &usable(&ends[0]),
            ends: &usable(&ends[1]),
            pin: own_pins[1].arc(),
            length: self.allowed_length((net, sink)),
            slack: if let Detail::Slack(slack) = detail {
                Some(slack)
            } else {
                None
            },
            grain: self.details.grain,
        };
        let nodes = self
            .corridors
            .of(graph, &rules, is_open, self.room, budget)?;
        let weight = if detail == Detail::Counted {
            self.counters.width()
        } else {
            1
        };
        self.room = self.room.checked_sub(nodes.len() * weight)?;
        Some(nodes)
    }

    /// Prevents two sinks of a tree from choosing the same arc. `first_path` is the index of the
    /// tree's first path.
    fn keep_sinks_apart(&mut self, first_path: usize) {
        let mut choices: Choices = self.built.paths[first_path..]
            .iter()
            .flat_map(|path| &path.ends)
            .copied()
            .collect();
        choices.sort_unstable();
        for rivals in choices.chunk_by(|(one, _), (other, _)| one == other) {
            self.built.formula.at_most_one(&Vec::from_iter(
                rivals.iter().map(|&(_, is_chosen)| is_chosen),
            ));
        }
    }
}
