//! The clauses that keep nets apart: each waveguide carries one net, in one direction.

use super::formula::{Formula, Lit};
use crate::mesh::{ArcId, Graph};
use crate::problem::Schematic;
use crate::search::Budget;
use crate::support::hash::IntMap;

/// The claims of all paths. A claim is a literal that, if true, assigns a waveguide to a net.
#[derive(Default)]
pub(super) struct Claims {
    claims: Vec<Claim>,
    /// The variables of each arc that a tree can use, keyed by the tree's net and the arc.
    tree_arcs: IntMap<(usize, ArcId), TreeArc>,
}

/// A net's claim to a waveguide, which counts if the literal `is_made` holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    waveguide: u32,
    net: u32,
    is_made: Lit,
}

/// The variables for one arc, shared by all paths of a tree. All paths that use this arc must reach
/// it from the same predecessor.
#[derive(Clone, Copy)]
pub(super) struct TreeArc {
    pub(super) is_used: Lit,
    pub(super) is_fed_crosswise: Lit,
}

impl Claims {
    /// Records a claim by `net` on the waveguide of `arc`. The claim applies only if the literal
    /// `is_made` is true.
    pub(super) fn add(&mut self, net: usize, arc: ArcId, is_made: Lit) {
        self.claims.push(Claim {
            waveguide: arc.waveguide() as u32,
            net: net as u32,
            is_made,
        });
    }

    /// Returns the variables for `arc` that all paths of the tree `net` share. The first call
    /// creates the variables, and claims the arc's waveguide for the whole tree.
    pub(super) fn tree_arc(&mut self, formula: &mut Formula, net: usize, arc: ArcId) -> TreeArc {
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

    /// Adds clauses that allow at most one claim on each waveguide. Returns the list to be stored
    /// in `Encoding::tree_wire`, or `None` if the time runs out.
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
            // Each net's claims form one row of the "at most one" encoding. The row's literal holds
            // if that net uses the waveguide.
            let by_net = rivals.chunk_by(|one, other| one.net == other.net);
            let rows = by_net
                .clone()
                .filter_map(|own| literals.split_off(..own.len()));
            let length = graph.length(ArcId(2 * rivals[0].waveguide));
            for (own, is_used) in by_net.zip(formula.at_most_one_in_rows(rows)) {
                if length > 0 && !schematic.nets[own[0].net as usize].is_line() {
                    tree_wire.push((is_used, length.into()));
                }
            }
        }
        Some(tree_wire)
    }
}
