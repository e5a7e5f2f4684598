//! The clauses that make the true nodes of a path a chain from its start to its end, and that keep
//! nets apart.

use super::anchors::Anchors;
use super::corridor::{Feed, Feeders, Node};
use super::formula::{Formula, Lit};
use super::path::{PathEncoding, States};
use crate::mesh::{ArcId, Graph};
use crate::problem::Schematic;
use crate::search::Budget;
use crate::support::hash::{IntMap, IntSet};

/// Everything that needs a waveguide for itself.
#[derive(Default)]
pub(super) struct Claims {
    claims: Vec<Claim>,
    /// By the tree and the arc.
    tree_arcs: IntMap<(usize, ArcId), TreeArc>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    waveguide: u32,
    net: u32,
    is_made: Lit,
}

/// The paths of a tree share an arc, and must all come to it by the same way.
#[derive(Clone, Copy)]
struct TreeArc {
    is_used: Lit,
    is_fed_crosswise: Lit,
}

pub(super) struct Steps<'a> {
    pub(super) graph: &'a Graph,
    pub(super) formula: &'a mut Formula,
    pub(super) anchors: &'a Anchors,
    pub(super) claims: &'a mut Claims,
    /// Asks for the path's net.
    pub(super) is_wanted: Lit,
}

impl Steps<'_> {
    /// `None` if the time runs out.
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
            } else {
                self.claims.add(path.net, node.arc, is_on);
            }
        }
        self.meet_the_chosen_ends(path);
        path.own_states = own;
        Some(())
    }

    /// Holds if the coupler ahead of `arc` is in cross.
    fn crosses_ahead(&mut self, arc: ArcId, states: &mut States) -> Lit {
        let Some(key) = self.graph.coupler_key(arc) else {
            return Lit::FALSE;
        };
        *states.entry(key).or_insert_with(|| self.formula.variable())
    }

    fn go_on_or_end(&mut self, path: &PathEncoding, node: &Node, is_on: Lit, states: &mut States) {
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

    /// Returns the literal that holds if the coupler behind `node` is in cross.
    fn be_fed_or_start(
        &mut self,
        path: &PathEncoding,
        node: &Node,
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

    /// An arc can be chosen as the first or the last only if the path has a true node there.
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

impl Claims {
    fn add(&mut self, net: usize, arc: ArcId, is_made: Lit) {
        self.claims.push(Claim {
            waveguide: arc.waveguide() as u32,
            net: net as u32,
            is_made,
        });
    }

    fn tree_arc(&mut self, formula: &mut Formula, net: usize, arc: ArcId) -> TreeArc {
        if let Some(&known) = self.tree_arcs.get(&(net, arc)) {
            return known;
        }
        let new = TreeArc {
            is_used: formula.variable(),
            is_fed_crosswise: formula.variable(),
        };
        self.add(net, arc, new.is_used);
        self.tree_arcs.insert((net, arc), new);
        new
    }

    /// A waveguide carries one net in one direction. Returns `Encoding::tree_wire`, or `None`
    /// if the time runs out.
    pub(super) fn keep_nets_apart(
        mut self,
        formula: &mut Formula,
        graph: &Graph,
        schematic: &Schematic,
        budget: &mut Budget,
    ) -> Option<Vec<(Lit, i64)>> {
        self.claims.sort_unstable();
        let literals: Vec<_> = self.claims.iter().map(|claim| claim.is_made).collect();
        let mut literals = &literals[..];
        let mut tree_wire = Vec::new();
        for rivals in self
            .claims
            .chunk_by(|one, other| one.waveguide == other.waveguide)
        {
            if !budget.has_time() {
                return None;
            }
            let by_net = rivals.chunk_by(|one, other| one.net == other.net);
            let rows = by_net
                .clone()
                .filter_map(|own| literals.split_off(..own.len()));
            let length = graph.length(ArcId(2 * rivals[0].waveguide));
            for (own, is_used) in by_net.zip(formula.at_most_one_in_rows(rows)) {
                if length > 0 && schematic.nets[own[0].net as usize].sinks.len() > 1 {
                    tree_wire.push((is_used, length.into()));
                }
            }
        }
        Some(tree_wire)
    }
}
