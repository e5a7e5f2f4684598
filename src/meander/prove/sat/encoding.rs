//! A schematic as a formula.
//!
//! A routing is a choice of coupler states. Each path has a variable for each node of its corridor;
//! a node and the state of the coupler ahead imply the next node, and likewise backwards; and one
//! node is true on a waveguide at most. Every legal routing satisfies the formula. If each path's
//! lengths are told apart in full, by nodes or by a counter, every model is a legal routing too.

use super::anchors::{Anchors, Choices};
use super::corridor::{Corridors, Node, PathRules};
use super::count::SumLimits;
use super::counters::Counters;
use super::formula::{Formula, Lit};
use super::lengths::{length_by_counter, length_by_nodes};
use super::path::{PathEncoding, States};
use super::relations::Relation;
use super::solver::BYTES_PER_LITERAL;
use super::steps::{Claims, Steps};
use crate::mesh::{ArcId, Grain, Graph};
use crate::problem::{Anchor, End, Length, NetPins, PathId, Paths, Schematic, Sum};
use crate::search::Budget;
use crate::support::hash::IntSet;

/// The pairs of lengths in a relation whose clauses take as much room as those of a node.
const PAIRS_PER_NODE: usize = 3;
/// A pair has two clauses of three literals, and a mark ends each.
const BYTES_PER_PAIR: u64 = 8 * BYTES_PER_LITERAL;

/// How closely the formula follows the length of one path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Not at all.
    Ignored,
    /// Up to this far beyond the least possible, by a node for each arc and length.
    Slack(u32),
    /// In full, by a binary number on each waveguide. That is compact, and harder to solve.
    Counted,
}

/// How much of the lengths a formula spells out.
pub(crate) struct Details {
    /// In the order of `Schematic::paths`.
    pub(crate) paths: Vec<Detail>,
    /// Nodes may take lengths that are less than this apart for one.
    pub(super) grain: Grain,
}

/// Which nets a model must route.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    All,
    /// Those whose `is_wanted` is assumed, so that a refutation can name its nets.
    Assumed,
}

pub(crate) struct Encoding {
    pub(crate) formula: Formula,
    /// In the order of `Schematic::paths`.
    pub(crate) paths: Vec<PathEncoding>,
    /// For each net, the literal that asks for it.
    pub(super) is_wanted: Vec<Lit>,
    /// For each tree and each waveguide that it can use, if that has a length: the literal that holds
    /// if it does, and the length.
    pub(crate) tree_wire: Vec<(Lit, i64)>,
    /// Those that all nets with one sink share.
    pub(crate) states: States,
}

/// What is being built, and from what.
struct Encoder<'a> {
    graph: &'a Graph,
    schematic: &'a Schematic,
    details: &'a Details,
    corridors: &'a mut Corridors,
    /// How many more nodes the formula may have.
    room: usize,
    /// The waveguides of all pins that are given.
    pins: IntSet<usize>,
    anchors: Anchors,
    counters: Counters,
    claims: Claims,
    built: Encoding,
}

impl Encoding {
    /// `None` if the corridors have over `most_nodes` nodes, or the time runs out.
    pub(super) fn new(
        graph: &Graph,
        schematic: &Schematic,
        details: &Details,
        wanted: Wanted,
        corridors: &mut Corridors,
        most_nodes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let free_splitters = schematic
            .splitters
            .iter()
            .filter(|splitter| splitter.at.is_none())
            .count();
        let room = most_nodes.checked_sub(free_splitters * graph.arc_count())?;
        let mut formula = Formula::new();
        let switch = |_| {
            if wanted == Wanted::All {
                Lit::TRUE
            } else {
                formula.variable()
            }
        };
        let is_wanted = schematic.nets.iter().map(switch).collect();
        let pins = schematic
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .filter_map(Anchor::arc);
        let mut encoder = Encoder {
            graph,
            schematic,
            details,
            corridors,
            room,
            pins: pins.map(ArcId::waveguide).collect(),
            anchors: Anchors::new(&mut formula, graph, schematic),
            counters: Counters::new(graph),
            claims: Claims::default(),
            built: Self {
                formula,
                paths: Vec::new(),
                is_wanted,
                tree_wire: Vec::new(),
                states: States::default(),
            },
        };
        for net in 0..schematic.nets.len() {
            encoder.add_net(net, budget)?;
        }
        let Encoder {
            claims,
            mut built,
            room,
            ..
        } = encoder;
        built.tree_wire = claims.keep_nets_apart(&mut built.formula, graph, schematic, budget)?;
        let limits = &mut SumLimits {
            cap: i64::MAX,
            grain: details.grain,
            room: match graph.steps.are_even() {
                true => (budget.max_bytes() / BYTES_PER_PAIR) as usize,
                false => room.saturating_mul(PAIRS_PER_NODE),
            },
            budget,
        };
        for relation in &schematic.relations {
            built.add_relation(graph, relation, limits)?;
        }
        Some(built)
    }

    /// The paths that a model stands for. Every net must have been wanted.
    pub(crate) fn routing(&self, graph: &Graph, holds: impl Fn(Lit) -> bool) -> Vec<Paths> {
        let mut routing = vec![Paths::new(); self.is_wanted.len()];
        for path in &self.paths {
            routing[path.net].push(path.arcs(graph, &self.states, &holds));
        }
        routing
    }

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
        let relation = Relation {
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
    fn add_net(&mut self, net: usize, budget: &mut Budget) -> Option<()> {
        let graph = self.graph;
        let pins = &self.schematic.nets[net];
        let is_wanted = self.built.is_wanted[net];
        let first_path = self.built.paths.len();
        let starts = self.anchors.choices(
            &mut self.built.formula,
            graph,
            pins.source,
            End::Source,
            is_wanted,
        );
        for (sink, &detail) in self.details.paths[first_path..]
            .iter()
            .enumerate()
            .take(pins.sinks.len())
        {
            let ends = self.anchors.choices(
                &mut self.built.formula,
                graph,
                pins.sinks[sink].arc,
                End::Sink,
                is_wanted,
            );
            let allowed = self.allowed_length((net, sink));
            let nodes = self
                .corridor((net, sink), [&starts, &ends], detail, budget)
                .filter(|_| budget.has_time())?;
            let Self {
                anchors,
                counters,
                claims,
                built:
                    Encoding {
                        formula,
                        states,
                        paths,
                        ..
                    },
                ..
            } = self;
            let mut path = PathEncoding::new(
                formula,
                net,
                nodes,
                [starts.clone(), ends],
                pins.sinks.len() > 1,
            );
            Steps {
                graph,
                formula,
                anchors,
                claims,
                is_wanted,
            }
            .add(&mut path, states, budget)?;
            path.length = match detail {
                Detail::Counted => {
                    path.total = formula.number(counters.width());
                    counters.count_along(formula, graph, states, &path, budget)?;
                    length_by_counter(formula, graph, &path, allowed, is_wanted)
                }
                Detail::Ignored | Detail::Slack(_) => {
                    length_by_nodes(formula, &path, allowed, self.details.grain, is_wanted)
                }
            };
            paths.push(path);
        }
        if pins.sinks.len() > 1 {
            self.part_at_the_ports(first_path);
        }
        Some(())
    }

    fn allowed_length(&self, (net, sink): PathId) -> Length {
        let capacity = self.graph.capacity() as u32;
        let asked = self.schematic.nets[net].sinks[sink].length;
        asked.map_or(
            Length {
                least: 0,
                most: capacity,
            },
            |length| Length {
                most: length.most.min(capacity),
                ..length
            },
        )
    }

    /// The corridor of a path between `ends`, if there is room for it.
    fn corridor(
        &mut self,
        (net, sink): PathId,
        ends: [&Choices; 2],
        detail: Detail,
        budget: &mut Budget,
    ) -> Option<Vec<Node>> {
        let graph = self.graph;
        let own_pins = [
            self.schematic.nets[net].source,
            self.schematic.nets[net].sinks[sink].arc,
        ];
        let is_open = |arc: ArcId| !self.pins.contains(&arc.waveguide()) && !graph.is_held(arc);
        let usable = |choices: &Choices| {
            let mut arcs: Vec<_> = choices.iter().map(|&(arc, _)| arc).collect();
            // A pin's waveguide is for the paths that start or end on just that arc.
            arcs.retain(|&arc| is_open(arc) || own_pins.contains(&Anchor::Arc(arc)));
            arcs.sort_by_key(|&arc| graph.length(arc));
            arcs
        };
        let rules = PathRules {
            starts: &usable(ends[0]),
            ends: &usable(ends[1]),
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

    /// No two sinks of the net whose paths begin at `first_path` choose the same port.
    fn part_at_the_ports(&mut self, first_path: usize) {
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
