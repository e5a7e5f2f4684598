//! The general form of a problem: splitters to place, nets between them, and relations between
//! their lengths.

use std::collections::HashSet;

use super::nets::{NetPins, Paths, SinkPin};
use crate::mesh::{ArcId, Graph, Site, TERMINALS};
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// Where a path starts or ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Anchor {
    Arc(ArcId),
    /// A port of the router's choice.
    AnyPort,
    Terminal(Terminal),
    /// The end of a drain: a port, blind or not, or a dead coupler.
    Outlet,
}

/// A terminal of a splitter, numbered as in `TERMINALS`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Terminal {
    pub(crate) splitter: usize,
    pub(crate) number: usize,
}

#[derive(Debug, Clone)]
pub(crate) struct SplitterSpec {
    pub(crate) name: String,
    /// The shares of the power that go from `in0` to `out0`, and to `out1`.
    pub(crate) shares: [f64; 2],
    /// The arcs that enter its coupler, if that is given.
    pub(crate) at: Option<Site>,
}

/// A path, by its net and its sink.
pub(crate) type PathId = (usize, usize);

/// The lengths of `add`, less those of `subtract`, lie between `least` and `most`.
#[derive(Debug, Clone)]
pub(crate) struct Sum {
    pub(crate) add: Vec<PathId>,
    pub(crate) subtract: Vec<PathId>,
    pub(crate) least: i64,
    pub(crate) most: i64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Schematic {
    /// The problem's nets and those of its devices; then the drains, each a net to an outlet.
    pub(crate) nets: Vec<NetPins<Anchor>>,
    pub(crate) splitters: Vec<SplitterSpec>,
    pub(crate) relations: Vec<Sum>,
    /// Whether spare light must be drained.
    pub(crate) needs_drains: bool,
}

impl Terminal {
    /// 0 for `in0` and `in1`, and 1 for `out0` and `out1`.
    pub(crate) fn end(self) -> usize {
        self.number / 2
    }

    /// 0 for `in0` and `out0`, and 1 for `in1` and `out1`.
    pub(crate) fn digit(self) -> usize {
        self.number % 2
    }

    /// Whether light that enters by this terminal leaves by `other`.
    pub(crate) fn faces(self, other: Self) -> bool {
        self.splitter == other.splitter && self.end() != other.end()
    }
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

    /// The same net, if all its pins are arcs.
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

    /// Its terminals, each with the arc of `paths` that enters it, or the opposite of the one that
    /// leaves.
    pub(crate) fn terminals(&self, paths: &Paths) -> impl Iterator<Item = (Terminal, ArcId)> {
        let first = paths.first().and_then(|path| path.first());
        let source = first.map(|arc| (self.source, arc.opposite()));
        let sinks = self.sinks.iter().zip(paths);
        let sinks = sinks.filter_map(|(sink, path)| Some((sink.arc, *path.last()?)));
        let ends = source.into_iter().chain(sinks);
        ends.filter_map(|(anchor, entry)| Some((anchor.terminal()?, entry)))
    }

    /// The terminals at which it ends.
    fn arrivals(&self) -> impl Iterator<Item = Terminal> + '_ {
        self.sinks.iter().filter_map(|sink| sink.arc.terminal())
    }
}

impl Sum {
    pub(crate) fn paths(&self) -> impl Iterator<Item = PathId> + '_ {
        self.add.iter().chain(&self.subtract).copied()
    }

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

    /// The relation that its value is at most `apart` from that of `other`.
    pub(crate) fn near(&self, other: &Self, apart: i64) -> Self {
        Self {
            add: [&self.add[..], &other.subtract].concat(),
            subtract: [&self.subtract[..], &other.add].concat(),
            least: -apart,
            most: apart,
        }
    }

    /// Its value, if `routing` has all its paths.
    pub(crate) fn value_in(&self, graph: &Graph, routing: &[Paths]) -> Option<i64> {
        let is_routed = self.paths().all(|(net, _)| !routing[net].is_empty());
        is_routed.then(|| self.value(|(net, sink)| graph.path_length(&routing[net][sink])))
    }

    /// Whether `routing` has all its paths, and their lengths do not suit it.
    pub(crate) fn is_broken(&self, graph: &Graph, routing: &[Paths]) -> bool {
        self.value_in(graph, routing)
            .is_some_and(|value| !(self.least..=self.most).contains(&value))
    }
}

impl Schematic {
    /// Nets whose pins are all given.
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

    /// The nets with their arcs, if nothing is left to place and no lengths are related.
    pub(crate) fn fixed_nets(&self) -> Option<Vec<NetPins>> {
        self.relations
            .is_empty()
            .then(|| self.nets.iter().map(NetPins::fixed).collect())
            .flatten()
    }

    /// Where light arrives at one end of a splitter, each terminal at the other end without a net
    /// gets a drain.
    pub(crate) fn add_drains(&mut self) {
        if !self.needs_drains {
            return;
        }
        let mut has_net = vec![[false; 4]; self.splitters.len()];
        let mut is_lit = vec![[false; 2]; self.splitters.len()];
        for Terminal { splitter, number } in self
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .filter_map(Anchor::terminal)
        {
            has_net[splitter][number] = true;
        }
        for Terminal { splitter, number } in self.nets.iter().flat_map(NetPins::arrivals) {
            is_lit[splitter][1 - number / 2] = true;
        }
        for (splitter, number) in (0..self.splitters.len())
            .flat_map(|splitter| (0..4).map(move |number| (splitter, number)))
        {
            if is_lit[splitter][number / 2] && !has_net[splitter][number] {
                let terminal = Terminal { splitter, number };
                let name = self.terminal_name(terminal);
                self.nets.push(NetPins::line(
                    &name,
                    Anchor::Terminal(terminal),
                    Anchor::Outlet,
                    None,
                ));
            }
        }
    }

    /// What a user gets by deleting all nets but `kept`, which rise. The terminals that this frees
    /// need drains.
    pub(crate) fn alone(&self, kept: &[usize]) -> Self {
        let mut part = self.selected(kept);
        part.add_drains();
        part
    }

    /// The same without the drains that a routing of the whole need not have room for. So whatever
    /// routes the whole routes this too: a line between a terminal and a port is as good as a
    /// drain, and no other net is.
    pub(crate) fn restricted(&self, graph: &Graph, kept: &[usize]) -> Self {
        let leaves_the_chip = |pin: Anchor| match pin {
            Anchor::Arc(arc) => graph.is_port(arc),
            Anchor::AnyPort | Anchor::Outlet => true,
            Anchor::Terminal(_) => false,
        };
        let ways_out = self
            .nets
            .iter()
            .filter(|net| net.sinks.len() == 1 && net.pins().any(leaves_the_chip));
        let terminals = ways_out
            .flat_map(NetPins::pins)
            .filter_map(Anchor::terminal);
        let drained: HashSet<_> = terminals
            .map(|terminal| self.terminal_name(terminal))
            .collect();
        let mut part = self.alone(kept);
        part.nets
            .retain(|net| !net.is_drain() || drained.contains(&net.name));
        part
    }

    /// Such as `s.out1`. A drain is called after its terminal.
    pub(crate) fn terminal_name(&self, Terminal { splitter, number }: Terminal) -> String {
        format!("{}.{}", self.splitters[splitter].name, TERMINALS[number])
    }

    /// The drains that these nets light.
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

    /// Some of the nets and drains, in rising order, with the splitters and relations that are
    /// theirs alone.
    pub(crate) fn selected(&self, kept: &[usize]) -> Self {
        self.selected_with(kept, &self.relations)
    }

    /// Each of the `parts` as a schematic of its own, after the numbers that its nets have here.
    pub(crate) fn split(&self) -> impl Iterator<Item = (Vec<usize>, Self)> {
        let mut by_first_net = vec![Vec::new(); self.nets.len()];
        for (number, sum) in self.relations.iter().enumerate() {
            if let Some((net, _)) = sum.paths().next() {
                by_first_net[net].push(number);
            }
        }
        self.parts().into_iter().map(move |nets| {
            let mut own = Vec::from_iter(nets.iter().flat_map(|&net| &by_first_net[net]));
            own.sort_unstable();
            let part = self.selected_with(&nets, own.into_iter().map(|&it| &self.relations[it]));
            (nets, part)
        })
    }

    /// The `kept` nets, with those of `relations` that name no others.
    fn selected_with<'a>(
        &self,
        kept: &[usize],
        relations: impl IntoIterator<Item = &'a Sum>,
    ) -> Self {
        let mut nets: Vec<_> = kept.iter().map(|&net| self.nets[net].clone()).collect();
        let mut splitters: Vec<_> = nets
            .iter()
            .flat_map(NetPins::pins)
            .filter_map(|pin| Some(pin.terminal()?.splitter))
            .collect();
        splitters.sort_unstable();
        splitters.dedup();
        for pin in nets.iter_mut().flat_map(|net| {
            net.sinks
                .iter_mut()
                .map(|sink| &mut sink.arc)
                .chain([&mut net.source])
        }) {
            if let Anchor::Terminal(terminal) = pin {
                terminal.splitter = splitters.partition_point(|&other| other < terminal.splitter);
            }
        }
        let renumbered = |paths: &[PathId]| {
            paths
                .iter()
                .map(|&(net, sink)| Some((kept.binary_search(&net).ok()?, sink)))
                .collect::<Option<_>>()
        };
        let relations = relations.into_iter().filter_map(|sum| {
            Some(Sum {
                add: renumbered(&sum.add)?,
                subtract: renumbered(&sum.subtract)?,
                ..*sum
            })
        });
        Self {
            nets,
            relations: relations.collect(),
            splitters: splitters
                .iter()
                .map(|&it| self.splitters[it].clone())
                .collect(),
            needs_drains: self.needs_drains,
        }
    }

    /// The sets of nets and drains that hang together by splitters or relations, each in rising
    /// order.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        // A forest over the nets and then the splitters, in which each tree's root is its least
        // member.
        let mut parents: Vec<_> = (0..self.nets.len() + self.splitters.len()).collect();
        let root = |parents: &mut [usize], mut at: usize| {
            while parents[at] != at {
                parents[at] = parents[parents[at]];
                at = parents[at];
            }
            at
        };
        let at_splitters = self.nets.iter().enumerate().flat_map(|(net, pins)| {
            pins.pins()
                .filter_map(move |pin| Some((net, self.nets.len() + pin.terminal()?.splitter)))
        });
        let related = self.relations.iter().flat_map(|sum| {
            sum.paths()
                .zip(sum.paths().skip(1))
                .map(|(a, b)| (a.0, b.0))
        });
        for (a, b) in at_splitters.chain(related) {
            let [a, b] = [a, b].map(|at| root(&mut parents, at));
            parents[a.max(b)] = a.min(b);
        }
        let mut nets: Vec<_> = (0..self.nets.len())
            .map(|net| (root(&mut parents, net), net))
            .collect();
        nets.sort_unstable();
        nets.chunk_by(|a, b| a.0 == b.0)
            .map(|part| part.iter().map(|it| it.1).collect())
            .collect()
    }

    /// The nets to blame if these nets and drains conflict: a drain stands for the nets that light
    /// it.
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

    /// For each splitter, the arc that enters each terminal at which a path of `routing` starts or
    /// ends.
    pub(crate) fn terminal_entries(&self, routing: &[Paths]) -> Vec<[Option<ArcId>; 4]> {
        let mut entries = vec![[None; 4]; self.splitters.len()];
        for (net, paths) in self.nets.iter().zip(routing) {
            for (terminal, entry) in net.terminals(paths) {
                entries[terminal.splitter][terminal.number] = Some(entry);
            }
        }
        entries
    }

    /// How many more passes than waveguides between couplers a path has. A splitter counts for the
    /// nets that it feeds.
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

    pub(crate) fn spare_passes_of(&self, graph: &Graph, sum: &Sum) -> i64 {
        let total = |paths: &[PathId]| -> i64 {
            paths
                .iter()
                .map(|&path| self.spare_passes(graph, path))
                .sum()
        };
        total(&sum.add) - total(&sum.subtract)
    }

    /// A relation for a message, such as `"long" − "short" = 4`, with each length as `written`.
    pub(crate) fn wording(&self, sum: &Sum, written: impl Fn(i64) -> String) -> String {
        let term = |sign: &'static str| {
            move |&(net, sink): &PathId| match self.nets[net].sinks.len() {
                1 => format!(" {sign} {}", quoted(&self.nets[net].name)),
                _ => format!(" {sign} [{}, {sink}]", quoted(&self.nets[net].name)),
            }
        };
        let terms: String = sum
            .add
            .iter()
            .map(term("+"))
            .chain(sum.subtract.iter().map(term("−")))
            .collect();
        let value = if sum.least == sum.most {
            written(sum.least)
        } else {
            format!("{} to {}", written(sum.least), written(sum.most))
        };
        format!("{} = {value}", terms.trim_start_matches([' ', '+']))
    }

    /// The nets that have a path in a relation.
    pub(crate) fn related_nets(&self) -> IntSet<usize> {
        self.relations
            .iter()
            .flat_map(Sum::paths)
            .map(|(net, _)| net)
            .collect()
    }

    /// The number of nets that are no drains.
    pub(crate) fn net_count(&self) -> usize {
        self.nets.partition_point(|net| !net.is_drain())
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = PathId> + '_ {
        self.nets
            .iter()
            .enumerate()
            .flat_map(|(index, net)| (0..net.sinks.len()).map(move |sink| (index, sink)))
    }

    /// The length of the waveguides that the nets of `routing` use. Drains do not count.
    pub(crate) fn wire_length(&self, graph: &Graph, routing: &[Paths]) -> u64 {
        routing[..self.net_count()]
            .iter()
            .map(|paths| super::nets::wire_length(graph, paths))
            .sum()
    }
}
