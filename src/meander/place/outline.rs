//! What is known of a group's paths as its splitters come to stand.

use super::group::{Group, PathEnd};
use super::ranges::Range;
use crate::mesh::{ArcId, Graph, Site};
use crate::problem::Length;
use crate::search::{Budget, Ends, least_length};

#[derive(Clone)]
pub(super) struct Outline {
    /// The first and the last arc of each path.
    pub(super) ends: Vec<[Option<ArcId>; 2]>,
    pub(super) ranges: Vec<Range>,
}

impl Outline {
    /// Before anything is placed.
    pub(super) fn new(graph: &Graph, group: &Group) -> Self {
        Self {
            ends: vec![[None; 2]; group.paths.len()],
            ranges: group.ranges(graph),
        }
    }

    /// The same as `clone_from`, which the derived `Clone` would do by allocating.
    pub(super) fn copy(&mut self, other: &Self) {
        self.ends.clone_from(&other.ends);
        self.ranges.clone_from(&other.ranges);
    }

    pub(super) fn arc(&self, at: PathEnd) -> Option<ArcId> {
        self.ends[at.path][at.end]
    }

    pub(super) fn has_both_ends(&self, path: usize) -> bool {
        self.ends[path].iter().all(Option::is_some)
    }

    /// Gives an end of a path its arc. Once it has both, its range takes in their distance and
    /// parity. `false` if no length is left.
    pub(super) fn fix(&mut self, graph: &Graph, at: PathEnd, arc: ArcId) -> bool {
        self.ends[at.path][at.end] = Some(arc);
        let [Some(from), Some(to)] = self.ends[at.path] else {
            return true;
        };
        let asked = self.ranges[at.path];
        let lengths = Length {
            least: asked.least as u32,
            most: asked.most as u32,
        };
        if (Ends { from, to }).steps(graph, Some(lengths)).is_err() {
            return false;
        }
        let least = least_length(graph, from, to).into();
        let period = graph.lookahead.period.into();
        let most = if from == to {
            least
        } else {
            least + period * graph.capacity() as i64
        };
        let range = &mut self.ranges[at.path];
        *range = Range {
            least,
            most,
            period,
        };
        range.narrow(asked.least, asked.most);
        !range.is_empty()
    }

    /// Puts `splitter` on `site`, and narrows the lengths. `false` if they cannot be met.
    pub(super) fn stand(
        &mut self,
        graph: &Graph,
        group: &Group,
        splitter: usize,
        site: Site,
        budget: &mut Budget,
    ) -> bool {
        for (terminal, at) in group.ends_at(splitter) {
            if !self.fix(graph, at, at.end.facing_in(site[terminal].opposite())) {
                return false;
            }
        }
        let mut settled = None;
        for family in group
            .ends_at(splitter)
            .filter_map(|(_, at)| group.paths[at.path].family)
        {
            if settled.replace(family) != Some(family)
                && !group.families[family].settle(&mut self.ranges, budget)
            {
                return false;
            }
        }
        true
    }
}
