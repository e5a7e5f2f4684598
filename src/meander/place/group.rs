//! A group is a set of nets in a schematic that are linked by splitters and relations. This module
//! prepares each group for placing.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::ranges::{LengthRange, RelatedPaths};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, End, Length, MAX_LENGTH, PathId, Schematic, Terminal};

/// The score that a splitter gets if the problem names its coupler. Splitters with higher scores
/// are placed earlier.
const NAMED_TIE: u32 = 100;
/// The score that a splitter gains for each path that links it to a splitter earlier in the placing
/// order.
const SPLITTER_TIE: u32 = 2;
/// The score that a splitter gains if a path links it to a fixed arc. Splitters with higher scores
/// are placed earlier.
const PIN_TIE: u32 = 1;

/// One path of a group.
pub(super) struct Path {
    pub(super) net: usize,
    pub(super) anchors: [Anchor; 2],
    pub(super) length: Option<Length>,
    /// The set of related paths that this path is in, as an index into `Group::families`.
    pub(super) family: Option<usize>,
    /// Whether the path is a branch of a tree. Placing leaves the routes of trees to negotiation.
    pub(super) is_branch: bool,
}

/// One end of one path of a group.
#[derive(Clone, Copy)]
pub(super) struct PathEnd {
    pub(super) path: usize,
    pub(super) end: End,
}

pub(super) struct Group {
    /// The numbers that the group's nets and drains have in the whole schematic.
    pub(super) nets: Vec<usize>,
    pub(super) schematic: Schematic,
    pub(super) paths: Vec<Path>,
    pub(super) families: Vec<RelatedPaths>,
    /// For each terminal of each splitter, the paths that start or end there.
    pub(super) at_terminals: Vec<[Vec<PathEnd>; 4]>,
    /// The splitters, in the order in which they are placed. Splitters with a named coupler come
    /// first. After that, a splitter comes earlier if it has more paths to the splitters already
    /// listed.
    pub(super) order: Vec<usize>,
}

impl Path {
    /// Whether the path can simply take the shortest route off the chip. Such a path has a free
    /// choice of port or outlet at exactly one end. It has no length constraint, and is not part of
    /// a tree.
    pub(super) fn is_escape(&self) -> bool {
        let is_free = self.length.is_none() && self.family.is_none() && !self.is_branch;
        is_free
            && self
                .anchors
                .iter()
                .filter(|anchor| matches!(anchor, Anchor::AnyPort | Anchor::Outlet))
                .count()
                == 1
    }

    /// Whether the path has a splitter at just one end, and may have any length.
    pub(super) fn is_lead(&self) -> bool {
        let [source, sink] = self.anchors.map(|anchor| anchor.terminal().is_some());
        source != sink && self.length.is_none() && self.family.is_none() && !self.is_branch
    }

    /// Whether the path joins two splitters.
    pub(super) fn is_inner(&self) -> bool {
        self.anchors
            .iter()
            .all(|anchor| anchor.terminal().is_some())
    }

    pub(super) fn is_drain(&self) -> bool {
        self.anchors[End::Sink] == Anchor::Outlet
    }
}

impl PathEnd {
    /// The arc at this end, given the `routes` of all the group's paths.
    pub(super) fn arc_in(self, routes: &[Vec<ArcId>]) -> ArcId {
        let route = &routes[self.path];
        [route[0], route[route.len() - 1]][self.end]
    }

    /// The other end of the same path.
    pub(super) fn far(self) -> Self {
        Self {
            end: self.end.other(),
            ..self
        }
    }
}

impl Group {
    /// The groups in `whole` that have splitters, `any` pins or relations. The most constrained
    /// groups come first.
    pub(super) fn to_place(graph: &Graph, whole: &Schematic) -> Vec<Self> {
        let mut groups = Self::all(graph, whole);
        groups.retain(|group| group.schematic.fixed_nets().is_none());
        groups.sort_by_key(|group| {
            let has_pins = group
                .paths
                .iter()
                .flat_map(|path| path.anchors)
                .any(|anchor| anchor.arc().is_some());
            let has_couplers = group
                .schematic
                .splitters
                .iter()
                .any(|splitter| splitter.at.is_some());
            Reverse((has_couplers, has_pins, group.order.len()))
        });
        groups
    }

    /// The groups in `whole`, counting a net between known pins as a group too.
    pub(super) fn all(graph: &Graph, whole: &Schematic) -> Vec<Self> {
        let groups = whole.split();
        groups
            .map(|(nets, part)| Self::new(graph, part, nets))
            .collect()
    }

    fn new(graph: &Graph, schematic: Schematic, nets: Vec<usize>) -> Self {
        let path = |(net, sink): PathId| {
            let pins = &schematic.nets[net];
            let anchors = [pins.source, pins.sinks[sink].arc];
            Path {
                net,
                anchors,
                length: pins.sinks[sink].length,
                family: None,
                is_branch: !pins.is_line(),
            }
        };
        let mut paths: Vec<_> = schematic.paths().map(path).collect();
        let mut families = RelatedPaths::all(&schematic, |(net, sink)| {
            paths.partition_point(|path| path.net < net) + sink
        });
        for (number, family) in families.iter_mut().enumerate() {
            // On a chip with unequal waveguides, a branch is unlikely to have exactly its planned
            // length.
            if !graph.steps.are_even() {
                family.leave_leeway(graph.lookahead.period.into(), |path| paths[path].is_branch);
            }
            for &path in &family.paths {
                paths[path].family = Some(number);
            }
        }
        let mut group = Self {
            nets,
            schematic,
            paths,
            families,
            at_terminals: Vec::new(),
            order: Vec::new(),
        };
        group
            .at_terminals
            .resize_with(group.schematic.splitters.len(), Default::default);
        for at in group.ends() {
            if let Some(terminal) = group.anchor(at).terminal() {
                group.at_terminals[terminal.splitter][terminal.number].push(at);
            }
        }
        group.order = group.order_of_placing();
        group
    }

    fn order_of_placing(&self) -> Vec<usize> {
        let first_ties = |splitter: usize| {
            let is_named = self.schematic.splitters[splitter].at.is_some();
            let is_pinned = self
                .ends_at(splitter)
                .any(|(_, at)| self.anchor(at.far()).arc().is_some());
            NAMED_TIE * u32::from(is_named) + PIN_TIE * u32::from(is_pinned)
        };
        let mut ties: Vec<_> = (0..self.at_terminals.len()).map(first_ties).collect();
        let mut waiting: BTreeSet<_> = ties.iter().copied().map(Reverse).zip(0..).collect();
        let mut order = Vec::new();
        while let Some((_, next)) = waiting.pop_first() {
            order.push(next);
            for Terminal { splitter, .. } in self
                .ends_at(next)
                .filter_map(|(_, at)| self.anchor(at.far()).terminal())
            {
                if waiting.remove(&(Reverse(ties[splitter]), splitter)) {
                    ties[splitter] += SPLITTER_TIE;
                    waiting.insert((Reverse(ties[splitter]), splitter));
                }
            }
        }
        order
    }

    /// Both ends of every path.
    pub(super) fn ends(&self) -> impl Iterator<Item = PathEnd> + use<> {
        (0..self.paths.len()).flat_map(|path| End::BOTH.map(|end| PathEnd { path, end }))
    }

    /// The path ends that lie at `splitter`, each paired with the number of its terminal.
    pub(super) fn ends_at(&self, splitter: usize) -> impl Iterator<Item = (usize, PathEnd)> {
        let terminals = self.at_terminals[splitter].iter().enumerate();
        terminals.flat_map(|(terminal, ends)| ends.iter().map(move |&at| (terminal, at)))
    }

    pub(super) fn has_trees(&self) -> bool {
        self.paths.iter().any(|path| path.is_branch)
    }

    /// The arcs that the problem fixes as ends of the group's paths.
    pub(super) fn pins(&self) -> impl Iterator<Item = ArcId> {
        self.ends().filter_map(|at| self.anchor(at).arc())
    }

    pub(super) fn anchor(&self, at: PathEnd) -> Anchor {
        self.paths[at.path].anchors[at.end]
    }

    /// The lengths that `path` may have if it was planned at `length`.
    pub(super) fn allowed(&self, path: usize, length: u32) -> Length {
        let path = &self.paths[path];
        let family = path.family.filter(|_| path.is_branch);
        let leeway = family.map_or(0, |family| self.families[family].leeway);
        let most = path.length.map_or(MAX_LENGTH, |own| own.most);
        Length {
            least: length,
            most: (length + leeway as u32).min(most).max(length),
        }
    }

    /// The lengths that each path may have before anything is placed.
    pub(super) fn ranges(&self, graph: &Graph) -> Vec<LengthRange> {
        let range = |path: &Path| {
            let Length { least, most } = path.length.unwrap_or(Length {
                least: 0,
                most: u32::MAX,
            });
            LengthRange {
                least: least
                    .max(graph.steps.shortest * u32::from(path.is_inner()))
                    .into(),
                most: i64::from(most).min(graph.capacity() as i64),
                period: 1,
            }
        };
        self.paths.iter().map(range).collect()
    }
}
