//! The clauses that make the true nodes of a path form a chain from its start to its end.

use super::anchors::Anchors;
use super::claims::Claims;
use super::corridor::CorridorNode;
use super::feeders::{Feed, Feeders};
use super::formula::{Formula, Lit};
use super::path::{PathEncoding, States};
use crate::mesh::{ArcId, Graph};
use crate::search::Budget;
use crate::support::hash::{IntMap, IntSet};

/// Writes the clauses for the steps of one path.
pub(super) struct StepEncoder<'a> {
    pub(super) graph: &'a Graph,
    pub(super) formula: &'a mut Formula,
    pub(super) anchors: &'a Anchors,
    pub(super) claims: &'a mut Claims,
    /// Whether a net with one sink must claim its waveguides.
    pub(super) needs_claims: bool,
    /// The literal that requires the path's net to be routed.
    pub(super) is_wanted: Lit,
}

impl StepEncoder<'_> {
    /// Adds the clauses for every node of `path`, and claims the nodes' waveguides. `shared` holds
    /// the coupler states, which are common to all single-sink nets. Returns `None` if the time
    /// runs out.
    pub(super) fn add(
        &mut self,
        path: &mut PathEncoding,
        shared: &mut States,
        budget: &mut Budget,
    ) -> Option<()> {
        let mut own = path.own_states.take();
        let is_branch = own.is_some();
        let states = own.as_mut().unwrap_or(shared);
        let feeders = Feeders::new(&path.nodes);
        for (index, node) in (0..).zip(&path.nodes) {
            if !budget.has_time_for(index as usize) {
                return None;
            }
            let is_on = path.is_on(index);
            self.go_on_or_end(path, node, is_on, states);
            let has_crossed = self.be_fed_or_start(path, node, is_on, feeders.of(index), states);
            if is_branch {
                let arc = self.claims.tree_arc(self.formula, path.net, node.arc);
                self.formula.clause([!is_on, arc.is_used]);
                for way in [false, true] {
                    self.formula.clause([
                        !is_on,
                        path.starts_at(node),
                        !has_crossed.is(way),
                        arc.is_fed_crosswise.is(way),
                    ]);
                }
            } else if self.needs_claims {
                self.claims.add(path.net, node.arc, is_on);
            }
        }
        self.meet_the_chosen_ends(path);
        path.own_states = own;
        Some(())
    }

    /// The literal that holds if the coupler ahead of `arc` is in the cross state. It is added to
    /// `states` on first use.
    fn crosses_ahead(&mut self, arc: ArcId, states: &mut States) -> Lit {
        let Some(key) = self.graph.coupler_key(arc) else {
            return Lit::FALSE;
        };
        *states.entry(key).or_insert_with(|| self.formula.variable())
    }

    /// Requires a path that reaches `node` either to end there, or to take the exit that the next
    /// coupler's state selects. A path may not continue through a splitter.
    fn go_on_or_end(
        &mut self,
        path: &PathEncoding,
        node: &CorridorNode,
        is_on: Lit,
        states: &mut States,
    ) {
        let ends = path.ends_at(node);
        if ends != Lit::TRUE {
            let [bar, cross] = node
                .next
                .map(|next| next.map_or(Lit::FALSE, |next| path.is_on(next)));
            let crosses = self.crosses_ahead(node.arc, states);
            self.formula.clause([!is_on, ends, crosses, bar]);
            self.formula.clause([!is_on, ends, !crosses, cross]);
            self.formula.clause([!is_on, ends, bar, cross]);
            self.formula.clause([
                !is_on,
                ends,
                !self.anchors.is_splitter_ahead(self.graph, node.arc),
            ]);
        }
        if !node.is_end {
            self.formula.clause([!is_on, !ends]);
        }
    }

    /// Requires a path that visits `node` either to start there, or to arrive by one of the steps
    /// in `feeds`. Returns a literal that is true if the coupler before `node` is in the cross
    /// state.
    fn be_fed_or_start(
        &mut self,
        path: &PathEncoding,
        node: &CorridorNode,
        is_on: Lit,
        feeds: &[Feed],
        states: &mut States,
    ) -> Lit {
        let starts = path.starts_at(node);
        self.formula.clause([!self.is_wanted, !starts, is_on]);
        if starts == Lit::TRUE {
            return Lit::FALSE;
        }
        let behind = node.arc.opposite();
        let has_crossed = self.crosses_ahead(behind, states);
        let (by_bar, by_cross) = feeds.split_at(feeds.partition_point(|feed| !feed.is_cross));
        let is_fed = |feed: &Feed| path.is_on(feed.from);
        self.formula.clause(
            by_bar
                .iter()
                .map(is_fed)
                .chain([!is_on, starts, has_crossed]),
        );
        self.formula.clause(
            by_cross
                .iter()
                .map(is_fed)
                .chain([!is_on, starts, !has_crossed]),
        );
        self.formula
            .clause(feeds.iter().map(is_fed).chain([!is_on, starts]));
        self.formula.clause([
            !is_on,
            starts,
            !self.anchors.is_splitter_ahead(self.graph, behind),
        ]);
        has_crossed
    }

    /// Requires the path to visit the arcs that are chosen as its first and last arcs.
    fn meet_the_chosen_ends(&mut self, path: &PathEncoding) {
        let starts: IntSet<_> = path
            .nodes
            .iter()
            .filter(|node| node.is_start)
            .map(|node| node.arc)
            .collect();
        for &(_, is_chosen) in path.starts.iter().filter(|(arc, _)| !starts.contains(arc)) {
            self.formula.clause([!self.is_wanted, !is_chosen]);
        }
        let mut arrivals: IntMap<ArcId, Vec<Lit>> = IntMap::default();
        for (index, node) in (0..).zip(&path.nodes).filter(|(_, node)| node.is_end) {
            arrivals
                .entry(node.arc)
                .or_default()
                .push(path.is_on(index));
        }
        for (arc, is_chosen) in &path.ends {
            let there = arrivals.get(arc).into_iter().flatten().copied();
            self.formula
                .clause(there.chain([!self.is_wanted, !*is_chosen]));
        }
    }
}
