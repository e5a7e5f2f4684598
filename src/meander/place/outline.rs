//! What is known of the ends and lengths of a group's paths, while its splitters are being placed.

use super::group::{Group, PathEnd};
use super::ranges::LengthRange;
use crate::mesh::{ArcId, Graph, Site};
use crate::problem::Length;
use crate::search::{Budget, Ends, least_length};

#[derive(Clone)]
pub(super) struct Outline {
    /// The first and the last arc of each path, where they are known.
    pub(super) ends: Vec<[Option<ArcId>; 2]>,
    /// The lengths that each path may still have.
    pub(super) ranges: Vec<LengthRange>,
}

impl Outline {
    /// The outline of a group in which nothing is placed yet.
    pub(super) fn new(graph: &Graph, group: &Group) -> Self {
        Self {
            ends: vec![[None; 2]; group.paths.len()],
            ranges: group.ranges(graph),
        }
    }

    /// Makes this outline a copy of `other`. Unlike the derived `clone_from`, it does not allocate.
    pub(super) fn copy(&mut self, other: &Self) {
        self.ends.clone_from(&other.ends);
        self.ranges.clone_from(&other.ranges);
    }

    pub(super) fn arc(&self, at: PathEnd) -> Option<ArcId> {
        self.ends[at.path][at.end]
    }

    /// The first and the last arc of a path whose ends have been placed.
    pub(super) fn ends_of_placed(&self, path: usize) -> [ArcId; 2] {
        self.ends[path].map(|arc| arc.expect("a placed path has both of its ends"))
    }

    /// The lengths that a placed branch of a tree may have.
    pub(super) fn length_of_branch(&self, group: &Group, path: usize) -> Length {
        group.allowed(path, self.ranges[path].least as u32)
    }

    pub(super) fn has_both_ends(&self, path: usize) -> bool {
        self.ends[path].iter().all(Option::is_some)
    }

    /// Puts the path end `at` on `arc`. Once both ends of the path are placed, narrows the path's
    /// range of lengths to fit the distance and parity of those ends. Returns `false` if the range
    /// becomes empty.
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
        if Ends::new(from, to).steps(graph, Some(lengths)).is_err() {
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
        *range = LengthRange {
            least,
            most,
            period,
        };
        range.narrow(asked.least, asked.most);
        !range.is_empty()
    }

    /// Puts `splitter` on `site`, and narrows the allowed lengths of the splitter's paths. Returns
    /// `false` if this site makes the required lengths impossible.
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
