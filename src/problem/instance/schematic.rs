//! The general form of a problem: splitters to place, nets between the splitters, and relations
//! between the nets' lengths.

use super::nets::{NetPins, Paths, SinkPin, wire_length};
use crate::mesh::{ArcId, Graph, Site, TERMINALS};
use crate::problem::ids::{PathId, Terminal};
use crate::problem::types::Length;
use crate::support::hash::IntSet;

/// Where a path starts or ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Anchor {
    Arc(ArcId),
    /// A port of the router's choice.
    AnyPort,
    Terminal(Terminal),
    /// The end of a drain: a port, a blind port or a dead coupler.
    Outlet,
}

/// A splitter as the problem asks for it.
#[derive(Debug, Clone)]
pub(crate) struct SplitterSpec {
    pub(crate) name: String,
    /// The share of the power that goes from `in0` to `out0`, followed by the share that goes from
    /// `in0` to `out1`.
    pub(crate) shares: [f64; 2],
    /// The splitter's site, if the problem names its coupler.
    pub(crate) at: Option<Site>,
}

/// A relation between path lengths. The total length of the paths in `add`, minus the total length
/// of the paths in `subtract`, must lie between `least` and `most`.
#[derive(Debug, Clone)]
pub(crate) struct Sum {
    pub(crate) add: Vec<PathId>,
    pub(crate) subtract: Vec<PathId>,
    pub(crate) least: i64,
    pub(crate) most: i64,
}

/// The input to the routers: splitters, the nets between them, and relations between the nets'
/// lengths.
#[derive(Debug, Clone, Default)]
pub(crate) struct Schematic {
    /// The problem's nets, then the nets of its devices, then the drains. A drain is a net that
    /// ends at `Anchor::Outlet`.
    pub(crate) nets: Vec<NetPins<Anchor>>,
    pub(crate) splitters: Vec<SplitterSpec>,
    pub(crate) relations: Vec<Sum>,
    /// Whether spare light must be drained.
    pub(crate) needs_drains: bool,
}

impl Anchor {
    pub(crate) fn arc(self) -> Option<ArcId> {
        if let Self::Arc(arc) = self {
            Some(arc)
        } else {
            None
        }
    }

    pub(crate) fn terminal(self) -> Option<Terminal> {
        if let Self::Terminal(terminal) = self {
            Some(terminal)
        } else {
            None
        }
    }
}

impl NetPins<Anchor> {
    pub(crate) fn is_drain(&self) -> bool {
        self.sinks[0].arc == Anchor::Outlet
    }

    /// This net with plain arcs as pins, or `None` if a pin is not an arc.
    pub(crate) fn fixed(&self) -> Option<NetPins> {
        let sinks = self.sinks.iter().map(|sink| {
            Some(SinkPin {
                arc: sink.arc.arc()?,
                length: sink.length,
            })
        });
        Some(NetPins {
            source: self.source.arc()?,
            sinks: sinks.collect::<Option<_>>()?,
            name: self.name.clone(),
        })
    }

    /// The terminals at which `paths` start or end. Each terminal is paired with the arc that
    /// points into the splitter there.
    pub(crate) fn terminals(&self, paths: &Paths) -> impl Iterator<Item = (Terminal, ArcId)> {
        let first = paths.first().and_then(|path| path.first());
        let source = first.map(|arc| (self.source, arc.opposite()));
        let sinks = self.sinks.iter().zip(paths);
        let sinks = sinks.filter_map(|(sink, path)| Some((sink.arc, *path.last()?)));
        let ends = source.into_iter().chain(sinks);
        ends.filter_map(|(anchor, entry)| Some((anchor.terminal()?, entry)))
    }

    /// The terminals at which this net's paths end.
    pub(super) fn arrivals(&self) -> impl Iterator<Item = Terminal> + '_ {
        self.sinks.iter().filter_map(|sink| sink.arc.terminal())
    }
}

impl Sum {
    /// The relation that requires `path` to have the given `length`.
    pub(crate) fn of_path(path: PathId, length: Length) -> Self {
        Self {
            add: vec![path],
            subtract: Vec::new(),
            least: length.least.into(),
            most: length.most.into(),
        }
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = PathId> + '_ {
        self.add.iter().chain(&self.subtract).copied()
    }

    /// The value of the sum, where `length` gives the length of each path.
    pub(crate) fn value(&self, length: impl Fn(PathId) -> u32) -> i64 {
        let total = |paths: &[PathId]| {
            paths
                .iter()
                .map(|&path| i64::from(length(path)))
                .sum::<i64>()
        };
        total(&self.add) - total(&self.subtract)
    }

    pub(crate) fn holds(&self, length: impl Fn(PathId) -> u32) -> bool {
        (self.least..=self.most).contains(&self.value(length))
    }

    /// Builds a relation that requires this sum and `other` to differ by at most `apart`.
    pub(crate) fn near(&self, other: &Self, apart: i64) -> Self {
        Self {
            add: [&self.add[..], &other.subtract].concat(),
            subtract: [&self.subtract[..], &other.add].concat(),
            least: -apart,
            most: apart,
        }
    }

    /// The value of the sum in `routing`, or `None` if one of its paths is not routed.
    pub(crate) fn value_in(&self, graph: &Graph, routing: &[Paths]) -> Option<i64> {
        let is_routed = self.paths().all(|(net, _)| !routing[net].is_empty());
        is_routed.then(|| self.value(|(net, sink)| graph.path_length(&routing[net][sink])))
    }

    /// Whether all paths of the sum are routed, and their lengths violate the sum's bounds.
    pub(crate) fn is_broken(&self, graph: &Graph, routing: &[Paths]) -> bool {
        self.value_in(graph, routing)
            .is_some_and(|value| !(self.least..=self.most).contains(&value))
    }
}

impl Schematic {
    /// A schematic of `nets` alone, without splitters, relations or names.
    pub(crate) fn of_fixed(nets: &[NetPins]) -> Self {
        let open = |net: &NetPins| NetPins {
            name: String::new(),
            source: Anchor::Arc(net.source),
            sinks: net
                .sinks
                .iter()
                .map(|sink| SinkPin {
                    arc: Anchor::Arc(sink.arc),
                    length: sink.length,
                })
                .collect(),
        };
        Self {
            nets: nets.iter().map(open).collect(),
            ..Self::default()
        }
    }

    /// The nets, with every pin converted to a plain arc. Returns `None` if the router still has to
    /// choose a pin, or if the schematic has relations.
    pub(crate) fn fixed_nets(&self) -> Option<Vec<NetPins>> {
        self.relations
            .is_empty()
            .then(|| self.nets.iter().map(NetPins::fixed).collect())
            .flatten()
    }

    /// Adds a drain at each unused terminal by which light would leave a splitter. Light leaves one
    /// end of a splitter if a net arrives at the opposite end.
    pub(crate) fn add_drains(&mut self) {
        if !self.needs_drains {
            return;
        }
        let mut has_net = vec![[false; 4]; self.splitters.len()];
        // For each splitter, two flags: whether light leaves by the inputs, and whether light
        // leaves by the outputs.
        let mut is_lit = vec![[false; 2]; self.splitters.len()];
        for net in &self.nets {
            for terminal in net.pins().filter_map(Anchor::terminal) {
                has_net[terminal.splitter][terminal.number] = true;
            }
            for arrival in net.arrivals() {
                is_lit[arrival.splitter][1 - arrival.end()] = true;
            }
        }
        for splitter in 0..self.splitters.len() {
            for terminal in (0..4).map(|number| Terminal { splitter, number }) {
                if is_lit[splitter][terminal.end()] && !has_net[splitter][terminal.number] {
                    let name = self.terminal_name(terminal);
                    let source = Anchor::Terminal(terminal);
                    self.nets
                        .push(NetPins::line(&name, source, Anchor::Outlet, None));
                }
            }
        }
    }

    /// The name of a terminal, such as `s.out1`. A drain has the name of its terminal.
    pub(crate) fn terminal_name(&self, Terminal { splitter, number }: Terminal) -> String {
        format!("{}.{}", self.splitters[splitter].name, TERMINALS[number])
    }

    /// The drains that carry spare light from `nets`.
    pub(crate) fn drains_of(&self, nets: &[usize]) -> Vec<usize> {
        let lit: IntSet<_> = nets
            .iter()
            .flat_map(|&net| self.nets[net].arrivals())
            .map(|it| (it.splitter, 1 - it.end()))
            .collect();
        let is_lit = |&drain: &usize| {
            self.nets[drain]
                .source
                .terminal()
                .is_some_and(|it| lit.contains(&(it.splitter, it.end())))
        };
        (self.net_count()..self.nets.len()).filter(is_lit).collect()
    }

    /// Given the `nets` of a conflict, returns the nets to blame. Any drain in `nets` is replaced
    /// by the nets that supply the drain's light.
    pub(crate) fn without_drains(&self, nets: &[usize]) -> Vec<usize> {
        let count = self.net_count();
        let blamed = IntSet::from_iter(nets.iter().copied());
        let drained_ends: IntSet<_> = nets
            .iter()
            .filter(|&&net| net >= count)
            .filter_map(|&net| self.nets[net].source.terminal())
            .map(|drain| (drain.splitter, drain.end()))
            .collect();
        let lights_a_drain = |net: usize| {
            self.nets[net]
                .arrivals()
                .any(|arrival| drained_ends.contains(&(arrival.splitter, 1 - arrival.end())))
        };
        (0..count)
            .filter(|&net| blamed.contains(&net) || lights_a_drain(net))
            .collect()
    }

    /// For each terminal of each splitter, the arc that enters the splitter at that terminal. An
    /// entry is `None` if no path of `routing` starts or ends at the terminal.
    pub(crate) fn terminal_entries(&self, routing: &[Paths]) -> Vec<[Option<ArcId>; 4]> {
        let mut entries = vec![[None; 4]; self.splitters.len()];
        for (net, paths) in self.nets.iter().zip(routing) {
            for (terminal, entry) in net.terminals(paths) {
                entries[terminal.splitter][terminal.number] = Some(entry);
            }
        }
        entries
    }

    /// The number of *spare passes* of a path: the coupler passes that the path's length does not
    /// count. This is the number of coupler passes on the path, minus the number of its waveguides
    /// that lie between couplers. If the path starts at a splitter, that splitter counts as one of
    /// its passes.
    pub(crate) fn spare_passes(&self, graph: &Graph, (net, sink): PathId) -> i64 {
        let source = self.nets[net].source;
        let sink = self.nets[net].sinks[sink].arc;
        let is_port = |pin: Anchor| {
            pin.arc()
                .map_or(pin == Anchor::AnyPort, |arc| graph.is_port(arc))
        };
        let is_one_arc = source == sink && source.arc().is_some();
        let ports = i64::from(is_port(source)) + i64::from(is_port(sink) && !is_one_arc);
        ports - i64::from(source.terminal().is_none())
    }

    /// Applies `spare_passes` to each path of `sum`. Returns the total for the added paths, minus
    /// the total for the subtracted paths.
    pub(crate) fn spare_passes_of(&self, graph: &Graph, sum: &Sum) -> i64 {
        let total = |paths: &[PathId]| -> i64 {
            paths
                .iter()
                .map(|&path| self.spare_passes(graph, path))
                .sum()
        };
        total(&sum.add) - total(&sum.subtract)
    }

    /// The nets that have a path in a relation.
    pub(crate) fn related_nets(&self) -> IntSet<usize> {
        self.relations
            .iter()
            .flat_map(Sum::paths)
            .map(|(net, _)| net)
            .collect()
    }

    /// The number of nets, without the drains.
    pub(crate) fn net_count(&self) -> usize {
        self.nets.partition_point(|net| !net.is_drain())
    }

    /// All paths of the nets and the drains, in order.
    pub(crate) fn paths(&self) -> impl Iterator<Item = PathId> + '_ {
        self.nets
            .iter()
            .enumerate()
            .flat_map(|(index, net)| (0..net.sinks.len()).map(move |sink| (index, sink)))
    }

    /// Removes from `routing` each net that misses its length, and the nets of each broken
    /// relation. Returns whether any net was removed.
    pub(crate) fn clear_misses(&self, graph: &Graph, routing: &mut [Paths]) -> bool {
        let before = routing.iter().filter(|paths| paths.is_empty()).count();
        for (net, paths) in self.nets.iter().zip(routing.iter_mut()) {
            let misses = |(sink, path): (&SinkPin<Anchor>, &Vec<ArcId>)| {
                sink.length
                    .is_some_and(|it| !it.contains(graph.path_length(path)))
            };
            if net.sinks.iter().zip(&*paths).any(misses) {
                paths.clear();
            }
        }
        for sum in &self.relations {
            if sum.is_broken(graph, routing) {
                sum.paths().for_each(|(net, _)| routing[net].clear());
            }
        }
        routing.iter().filter(|paths| paths.is_empty()).count() > before
    }

    /// The length of the waveguides that the nets of `routing` use. Drains do not count.
    pub(crate) fn wire_length(&self, graph: &Graph, routing: &[Paths]) -> u64 {
        routing[..self.net_count()]
            .iter()
            .map(|paths| wire_length(graph, paths))
            .sum()
    }
}
