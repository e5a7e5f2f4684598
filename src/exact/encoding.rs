//! A schematic as a formula.
//!
//! A routing is a choice of coupler states. Each path has a variable for each node of its corridor; a node and the
//! state of the coupler ahead imply the next node, and likewise backwards; and one node is true on a waveguide at most.
//! Every legal routing satisfies the formula. If each path's lengths are told apart in full, by nodes or by a counter,
//! every model is a legal routing too.

use super::anchors::{Anchors, Choices, literal_of};
use super::corridor::{Course, NONE, Node, Surveyor};
use super::count::Count;
use super::counters::Counters;
use super::formula::{Formula, Lit};
use crate::hash::{IntMap, IntSet};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, NetPins, Paths, Schematic};
use crate::search::Budget;

/// How closely the formula follows the length of one path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// Not at all.
    Ignored,
    /// Up to this far beyond the least possible, by a node for each arc and length.
    Slack(u32),
    /// In full, by a binary number on each waveguide. That is compact, and harder to solve.
    Counted,
}

pub(super) struct PathEncoding {
    pub(super) net: usize,
    pub(super) nodes: Vec<Node>,
    /// The variable of the first node; those of the others follow.
    first: i32,
    pub(super) starts: Choices,
    pub(super) ends: Choices,
    /// For each coupler, by its key, the literal that holds if the path crosses there; empty for a net with one sink.
    own_states: IntMap<ArcId, Lit>,
    pub(super) length: Count,
}

pub(super) struct Encoding {
    pub(super) formula: Formula,
    /// In the order of `Schematic::paths`.
    pub(super) paths: Vec<PathEncoding>,
    /// For each net, the literal that asks for it.
    pub(super) is_wanted: Vec<Lit>,
    /// For each waveguide that a tree can use, ports aside: the tree, and the literal that holds if it does.
    pub(super) tree_wire: Vec<(usize, Lit)>,
    /// For each coupler, by its key, the literal that holds if it is in cross.
    pub(super) states: IntMap<ArcId, Lit>,
}

/// What is being built, and from what.
struct Encoder<'a> {
    graph: &'a Graph,
    formula: Formula,
    anchors: Anchors,
    counters: Counters,
    states: IntMap<ArcId, Lit>,
    /// For each arc of a tree: the literals that hold if the tree uses it, and if it is fed through a cross.
    tree_arcs: IntMap<(usize, ArcId), [Lit; 2]>,
    /// The waveguide, the net and the literal of everything that needs a waveguide for itself.
    claims: Vec<(u32, u32, Lit)>,
}

impl PathEncoding {
    pub(super) fn literal(&self, node: u32) -> Lit {
        if node == NONE { Lit::FALSE } else { Lit(self.first + node as i32) }
    }

    /// The literal that holds if the path crosses the coupler ahead of `arc`. `shared` has the states of all lines.
    pub(super) fn crosses(&self, graph: &Graph, shared: &IntMap<ArcId, Lit>, arc: ArcId) -> Option<Lit> {
        let states = if self.own_states.is_empty() { shared } else { &self.own_states };
        states.get(&graph.coupler_key(arc)?).copied()
    }
}

impl Encoding {
    /// `details` follows `Schematic::paths`. With `has_switches`, a net counts only if its `is_wanted` is assumed.
    /// `None` if the corridors have over `most_nodes` nodes, or the time runs out.
    pub(super) fn new(
        graph: &Graph,
        schematic: &Schematic,
        details: &[Detail],
        has_switches: bool,
        surveyor: &mut Surveyor,
        mut most_nodes: usize,
        budget: &mut Budget,
    ) -> Option<Self> {
        let free_splitters = schematic.splitters.iter().filter(|splitter| splitter.at.is_none()).count();
        most_nodes = most_nodes.checked_sub(free_splitters * graph.arc_count())?;
        let mut formula = Formula::new();
        let is_wanted: Vec<_> =
            schematic.nets.iter().map(|_| if has_switches { formula.variable() } else { Lit::TRUE }).collect();
        let (anchors, counters) = (Anchors::new(&mut formula, graph, schematic), Counters::new(graph));
        let (states, tree_arcs, claims) = Default::default();
        let mut encoder = Encoder { graph, formula, anchors, counters, states, tree_arcs, claims };
        let pins: IntSet<_> =
            schematic.nets.iter().flat_map(NetPins::pins).filter_map(Anchor::arc).map(ArcId::waveguide).collect();
        let (mut paths, mut first_paths) = (Vec::new(), Vec::new());
        for (net, (spec, &is_wanted)) in schematic.nets.iter().zip(&is_wanted).enumerate() {
            let starts = encoder.anchors.choices(&mut encoder.formula, graph, spec.source, true, is_wanted);
            first_paths.push(paths.len());
            for sink in &spec.sinks {
                let ends = encoder.anchors.choices(&mut encoder.formula, graph, sink.arc, false, is_wanted);
                let is_open = |arc: ArcId| !pins.contains(&arc.waveguide()) && !graph.is_held(arc);
                // A pin's waveguide is for the paths that start or end on just that arc.
                let usable = |choices: &Choices| {
                    let is_own = |arc| spec.source == Anchor::Arc(arc) || sink.arc == Anchor::Arc(arc);
                    let mut arcs: Vec<_> =
                        choices.iter().map(|&(arc, _)| arc).filter(|&arc| is_open(arc) || is_own(arc)).collect();
                    arcs.sort_by_key(|&arc| graph.length(arc));
                    arcs
                };
                let (detail, length) =
                    (details[paths.len()], sink.length.unwrap_or(Length { least: 0, most: NONE - 1 }));
                let slack = if let Detail::Slack(slack) = detail { Some(slack) } else { None };
                let length = Length { most: length.most.min(graph.capacity() as u32), ..length };
                let course =
                    Course { starts: &usable(&starts), ends: &usable(&ends), pin: sink.arc.arc(), length, slack };
                let nodes = surveyor.corridor(graph, &course, is_open, most_nodes).filter(|_| budget.has_time())?;
                let weight = if detail == Detail::Counted { encoder.counters.width() } else { 1 };
                most_nodes = most_nodes.checked_sub(nodes.len() * weight)?;
                let first = encoder.formula.variables + 1;
                encoder.formula.variables += nodes.len() as i32;
                let (own_states, starts) = (IntMap::default(), starts.clone());
                let mut path = PathEncoding { net, nodes, first, starts, ends, own_states, length: Count::constant(0) };
                encoder.add_steps(&mut path, spec.sinks.len() > 1, is_wanted);
                path.length = match detail {
                    Detail::Counted => encoder.count(&path, length, is_wanted),
                    _ => encoder.length_of(&path, length, is_wanted),
                };
                paths.push(path);
            }
            encoder.part_at_the_ports(&paths[first_paths[net]..]);
        }
        let tree_wire = encoder.keep_nets_apart(schematic);
        let Encoder { mut formula, states, .. } = encoder;
        for relation in &schematic.relations {
            let applies = relation.paths().fold(Lit::TRUE, |all, (net, _)| formula.and(all, is_wanted[net]));
            let [added, subtracted] = [&relation.add, &relation.subtract].map(|terms| {
                let counts: Vec<_> =
                    terms.iter().map(|&(net, sink)| paths[first_paths[net] + sink].length.clone()).collect();
                Count::sum(&mut formula, &counts, i64::MAX)
            });
            added.exceeds(&mut formula, &subtracted, relation.least, applies);
            subtracted.exceeds(&mut formula, &added, -relation.most, applies);
        }
        Some(Self { formula, paths, is_wanted, tree_wire, states })
    }

    /// The paths that a model stands for. Every net must have been wanted.
    pub(super) fn routing(&self, graph: &Graph, holds: impl Fn(Lit) -> bool) -> Vec<Paths> {
        let mut routing = vec![Paths::new(); self.is_wanted.len()];
        for path in &self.paths {
            let start = path.nodes.iter().find(|node| node.is_start && holds(literal_of(&path.starts, node.arc)));
            let next = |node: &&Node| {
                let goes_on = !holds(literal_of(&path.ends, node.arc));
                let crosses = holds(path.crosses(graph, &self.states, node.arc).filter(|_| goes_on)?);
                path.nodes.get(node.next[usize::from(crosses)] as usize)
            };
            routing[path.net].push(std::iter::successors(start, next).map(|node| node.arc).collect());
        }
        routing
    }
}

impl Encoder<'_> {
    /// The clauses that make the true nodes a chain from the chosen start to the chosen end.
    fn add_steps(&mut self, path: &mut PathEncoding, is_tree: bool, is_wanted: Lit) {
        let Self { graph, formula, anchors, states, tree_arcs, claims, .. } = self;
        // The paths of a tree part at couplers, so each has states of its own.
        let mut own_states = IntMap::default();
        let states = if is_tree { &mut own_states } else { states };
        let mut crosses_ahead = |formula: &mut Formula, arc| {
            graph.coupler_key(arc).map_or(Lit::FALSE, |key| *states.entry(key).or_insert_with(|| formula.variable()))
        };
        let mut feeds: Vec<_> =
            (0..).zip(&path.nodes).flat_map(|(from, node)| [0, 1].map(|way| (node.next[way], way, from))).collect();
        feeds.retain(|&(to, ..)| to != NONE);
        feeds.sort_unstable();
        let (mut feeds, mut at_ends) = (&feeds[..], Vec::new());
        for (index, node) in (0..).zip(&path.nodes) {
            let (on, [bar, cross]) = (path.literal(index), node.next.map(|next| path.literal(next)));
            let ends_here = literal_of(&path.ends, node.arc);
            if ends_here != Lit::TRUE {
                let crosses = crosses_ahead(formula, node.arc);
                formula.clause([!on, ends_here, crosses, bar]);
                formula.clause([!on, ends_here, !crosses, cross]);
                formula.clause([!on, ends_here, bar, cross]);
                formula.clause([!on, ends_here, !anchors.is_splitter_ahead(graph, node.arc)]);
            }
            if node.is_end {
                at_ends.push((node.arc, on));
            } else {
                formula.clause([!on, !ends_here]);
            }
            let own;
            (own, feeds) = feeds.split_at(feeds.iter().take_while(|&&(to, ..)| to == index).count());
            let starts_here = if node.is_start { literal_of(&path.starts, node.arc) } else { Lit::FALSE };
            formula.clause([!is_wanted, !starts_here, on]);
            let mut crossed = Lit::FALSE;
            if starts_here != Lit::TRUE {
                crossed = crosses_ahead(formula, node.arc.opposite());
                let feeders = |ways: [bool; 2]| own.iter().filter(move |it| ways[it.1]).map(|it| path.literal(it.2));
                formula.clause(feeders([true, false]).chain([!on, starts_here, crossed]));
                formula.clause(feeders([false, true]).chain([!on, starts_here, !crossed]));
                formula.clause(feeders([true, true]).chain([!on, starts_here]));
                formula.clause([!on, starts_here, !anchors.is_splitter_ahead(graph, node.arc.opposite())]);
            }
            let mut claim = |literal| claims.push((node.arc.waveguide() as u32, path.net as u32, literal));
            if is_tree {
                let [is_used, is_fed_crosswise] = *tree_arcs.entry((path.net, node.arc)).or_insert_with(|| {
                    let literals = [(); 2].map(|()| formula.variable());
                    claim(literals[0]);
                    literals
                });
                formula.clause([!on, is_used]);
                [false, true]
                    .into_iter()
                    .for_each(|way| formula.clause([!on, starts_here, !crossed.is(way), is_fed_crosswise.is(way)]));
            } else {
                claim(on);
            }
        }
        let has_start: IntSet<_> = path.nodes.iter().filter(|node| node.is_start).map(|node| node.arc).collect();
        for &(_, is_chosen) in path.starts.iter().filter(|(arc, _)| !has_start.contains(arc)) {
            formula.clause([!is_wanted, !is_chosen]);
        }
        at_ends.sort_unstable();
        for &(arc, is_chosen) in &path.ends {
            let there = at_ends[at_ends.partition_point(|it| it.0 < arc)..].iter().take_while(|it| it.0 == arc);
            formula.clause(there.map(|it| it.1).chain([!is_wanted, !is_chosen]));
        }
        path.own_states = own_states;
    }

    /// The path's length, as far as its nodes tell.
    fn length_of(&mut self, path: &PathEncoding, allowed: Length, is_wanted: Lit) -> Count {
        let mut values: Vec<_> =
            path.nodes.iter().filter(|node| node.is_end && node.length != NONE).map(|node| node.length).collect();
        let beyond =
            path.nodes.iter().filter(|node| node.length == NONE).map(|node| node.total.max(allowed.least)).min();
        values.extend(beyond);
        values.sort_unstable();
        values.dedup();
        let [_, _, ..] = values[..] else {
            return Count {
                is_open: beyond.is_some(),
                ..Count::constant(values.first().map_or(0, |&only| only.into()))
            };
        };
        let count = Count::new(&mut self.formula, values.into_iter().map(i64::from), beyond.is_some());
        let mut arrivals = Vec::new();
        for (index, node) in (0..).zip(&path.nodes) {
            let on = path.literal(index);
            self.formula.clause([!on, count.at_least(node.total.into())]);
            if node.is_end {
                let ends_here = literal_of(&path.ends, node.arc);
                self.formula.clause([!on, !ends_here, count.at_most(node.length.into())]);
                arrivals.push((count.at_least(node.length.into()), on));
            }
        }
        for &(value, is_reached) in &count.values {
            let at_value = arrivals.iter().filter(|it| it.0 == is_reached).map(|it| it.1);
            let is_top = count.is_open && count.at_most(value) == Lit::TRUE;
            self.formula.clause(at_value.chain([!is_wanted, !is_reached, !count.at_most(value), Lit::TRUE.is(is_top)]));
        }
        count
    }

    /// The path's length by a counter.
    fn count(&mut self, path: &PathEncoding, allowed: Length, is_wanted: Lit) -> Count {
        let Self { graph, formula, counters, states, .. } = self;
        let total = counters.number(formula);
        for (index, node) in (0..).zip(&path.nodes) {
            let (on, ends_here) = (path.literal(index), literal_of(&path.ends, node.arc));
            let starts = formula.and(on, if node.is_start { literal_of(&path.starts, node.arc) } else { Lit::FALSE });
            counters.start(formula, starts, node.arc, graph.length(node.arc));
            let ends = formula.and(on, ends_here);
            counters.read(formula, ends, node.arc, &total);
            for (next, way) in node.next.into_iter().zip([false, true]).filter(|&(next, _)| next != NONE) {
                let crosses = path.crosses(graph, states, node.arc).unwrap_or(Lit::FALSE);
                let passes = counters.pass(formula, graph, node.arc, path.nodes[next as usize].arc);
                formula.clause([!on, ends_here, !crosses.is(way), passes]);
            }
        }
        let (is_enough, is_over) =
            (formula.is_at_least(&total, allowed.least), formula.is_at_least(&total, allowed.most + 1));
        formula.clause([!is_wanted, is_enough]);
        formula.clause([!is_wanted, !is_over]);
        let least = path.nodes.iter().map(|node| node.total).min().unwrap_or(0).max(allowed.least);
        let above = (least + 1..=allowed.most).map(|value| (value.into(), formula.is_at_least(&total, value)));
        Count { values: [(least.into(), Lit::TRUE)].into_iter().chain(above).collect(), is_open: false }
    }

    /// No two sinks of one net choose the same port.
    fn part_at_the_ports(&mut self, paths: &[PathEncoding]) {
        let mut choices: Vec<_> =
            paths.iter().filter(|_| paths.len() > 1).flat_map(|path| path.ends.iter().copied()).collect();
        choices.sort_unstable();
        for rivals in choices.chunk_by(|a, b| a.0 == b.0) {
            self.formula.at_most_one(&rivals.iter().map(|&(_, literal)| literal).collect::<Vec<_>>());
        }
    }

    /// A waveguide carries one net in one direction. Returns `Encoding::tree_wire`.
    fn keep_nets_apart(&mut self, schematic: &Schematic) -> Vec<(usize, Lit)> {
        self.claims.sort_unstable();
        let (mut tree_wire, literals): (_, Vec<_>) = (Vec::new(), self.claims.iter().map(|claim| claim.2).collect());
        let mut literals = &literals[..];
        for claims in self.claims.chunk_by(|a, b| a.0 == b.0) {
            let by_net = claims.chunk_by(|a, b| a.1 == b.1);
            let rows = by_net.clone().filter_map(|own| literals.split_off(..own.len()));
            let uses = by_net.map(|own| own[0].1 as usize).zip(self.formula.at_most_one_in_rows(rows));
            let counts = !self.graph.is_port(ArcId(2 * claims[0].0));
            tree_wire.extend(uses.filter(|&(net, _)| counts && schematic.nets[net].sinks.len() > 1));
        }
        tree_wire
    }
}
