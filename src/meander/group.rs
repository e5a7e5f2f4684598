//! A part of a schematic that hangs together by splitters and relations, laid out for the placer.

use super::ranges::{Family, Range};
use crate::mesh::Graph;
use crate::problem::{Anchor, Length, NetPins, Schematic, Terminal};

/// One path of a group.
pub(super) struct Path {
    pub(super) net: usize,
    /// Its source and its sink.
    pub(super) anchors: [Anchor; 2],
    pub(super) length: Option<Length>,
    pub(super) family: Option<usize>,
    /// Trees are left to negotiation.
    pub(super) is_branch: bool,
}

pub(super) struct Group {
    /// The numbers of its nets in the whole schematic, drains included.
    pub(super) nets: Vec<usize>,
    pub(super) schematic: Schematic,
    pub(super) paths: Vec<Path>,
    pub(super) families: Vec<Family>,
    /// For each terminal of each splitter, the paths that start or end there, and which of the two: 0 or 1.
    pub(super) at_terminals: Vec<[Vec<(usize, usize)>; 4]>,
    /// The splitters in the order of placing: each as closely tied as can be to those before it.
    pub(super) order: Vec<usize>,
}

impl Path {
    /// Whether it may go to whichever outlet or port is nearest.
    pub(super) fn is_escape(&self) -> bool {
        let is_free = self.length.is_none() && self.family.is_none() && !self.is_branch;
        is_free && self.anchors.iter().filter(|anchor| matches!(anchor, Anchor::AnyPort | Anchor::Outlet)).count() == 1
    }

    /// Whether it joins two splitters.
    pub(super) fn is_inner(&self) -> bool {
        self.anchors.iter().all(|anchor| anchor.terminal().is_some())
    }
}

impl Group {
    /// The groups that have something to place or to relate, those with the least choice first.
    pub(super) fn all(whole: &Schematic) -> Vec<Self> {
        let mut groups: Vec<_> = whole.parts().into_iter().map(|nets| Self::new(whole, nets)).collect();
        groups.retain(|group| group.schematic.fixed_nets().is_none());
        groups.sort_by_key(|group| {
            let has_pins = group.paths.iter().flat_map(|path| path.anchors).any(|anchor| anchor.arc().is_some());
            let has_couplers = group.schematic.splitters.iter().any(|splitter| splitter.at.is_some());
            std::cmp::Reverse((has_couplers, has_pins, group.order.len()))
        });
        groups
    }

    fn new(whole: &Schematic, nets: Vec<usize>) -> Self {
        let schematic = whole.selected(&nets);
        let starts =
            schematic.nets.iter().scan(0, |first, net| Some(std::mem::replace(first, *first + net.sinks.len())));
        let families = Family::all(&schematic, &starts.collect::<Vec<_>>());
        let path = |(net, sink): (usize, usize)| {
            let NetPins { source, sinks, .. } = &schematic.nets[net];
            Path {
                net,
                anchors: [*source, sinks[sink].arc],
                length: sinks[sink].length,
                family: None,
                is_branch: sinks.len() > 1,
            }
        };
        let mut paths: Vec<_> = schematic.paths().map(path).collect();
        for (number, family) in families.iter().enumerate() {
            family.paths.iter().for_each(|&path| paths[path].family = Some(number));
        }
        let mut at_terminals = vec![<[Vec<_>; 4]>::default(); schematic.splitters.len()];
        for (index, path) in paths.iter().enumerate() {
            for (end, Terminal { splitter, number }) in
                (0..2).filter_map(|end| Some((end, path.anchors[end].terminal()?)))
            {
                at_terminals[splitter][number].push((index, end));
            }
        }
        let mut order = Vec::new();
        let mut ties: Vec<_> =
            schematic.splitters.iter().map(|splitter| Some(100 * u32::from(splitter.at.is_some()))).collect();
        for (splitter, terminals) in at_terminals.iter().enumerate() {
            let is_pinned = terminals.iter().flatten().any(|&(path, end)| paths[path].anchors[1 - end].arc().is_some());
            ties[splitter] = ties[splitter].map(|ties| ties + u32::from(is_pinned));
        }
        while let Some(next) = (0..ties.len()).rev().filter(|&it| ties[it].is_some()).max_by_key(|&it| ties[it]) {
            order.push(next);
            ties[next] = None;
            for other in
                at_terminals[next].iter().flatten().filter_map(|&(path, end)| paths[path].anchors[1 - end].terminal())
            {
                ties[other.splitter] = ties[other.splitter].map(|ties| ties + 2);
            }
        }
        Self { nets, schematic, paths, families, at_terminals, order }
    }

    /// What each path's length may be before anything is placed.
    pub(super) fn ranges(&self, graph: &Graph) -> Vec<Range> {
        let range = |path: &Path| {
            let Length { least, most } = path.length.unwrap_or(Length { least: 0, most: u32::MAX });
            Range {
                least: least.max(path.is_inner().into()).into(),
                most: i64::from(most).min(graph.capacity() as i64),
                period: 1,
            }
        };
        self.paths.iter().map(range).collect()
    }
}
