//! Routes the trees of a group that has been placed. The placer itself only chooses their ends.

use super::group::Group;
use super::placer::{Placed, Use};
use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::problem::NetPins;
use crate::search::{Budget, PathAllowance};

/// The pushes allowed for one branch of a tree. A longer branch gets more.
const PUSHES: PathAllowance = PathAllowance::new(1000, 200);

impl Placed {
    /// Routes the group's trees through the free waveguides, and returns whether all of them found
    /// a way. Leaves the board as it was.
    pub(super) fn route_trees(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        group: &Group,
        budget: &mut Budget,
    ) -> bool {
        let mut taken: Vec<_> = self.held.iter().map(|&(arc, _)| arc).collect();
        context.board.take(&taken, Use::Route as u32);
        // A tree is the next run of paths that have no route.
        while let Some(first) = self.routes.iter().position(Vec::is_empty) {
            let pins = self.pins_of_tree(group, first);
            let ranges = &self.outline.ranges[first..][..pins.sinks.len()];
            let sizes = ranges
                .iter()
                .map(|it| graph.steps.in_waveguides(it.least as u64));
            let pushes = sizes.map(|size| PUSHES.at(size)).sum();
            let search =
                |it: &mut _| context.route_in_free_space(graph, Use::Tree as u32, &pins, it);
            let Some(paths) = budget.within(pushes, search) else {
                break;
            };
            for &arc in paths.iter().flatten() {
                if context.board.is_free(arc) {
                    context.board.take(&[arc], Use::Route as u32);
                    taken.push(arc);
                }
            }
            self.routes.splice(first..first + paths.len(), paths);
        }
        context.board.release(&taken, Use::Route as u32);
        self.routes.iter().all(|route| !route.is_empty())
    }

    /// The pins and lengths of the tree whose first branch is the path `first`.
    fn pins_of_tree(&self, group: &Group, first: usize) -> NetPins {
        let net = &group.schematic.nets[group.paths[first].net];
        let branches = first..first + net.sinks.len();
        let ends = |path: usize| self.outline.ends_of_placed(path);
        let mut pins = net.moved_to(ends(first)[0], branches.clone().map(|path| ends(path)[1]));
        for (sink, path) in pins.sinks.iter_mut().zip(branches) {
            if group.paths[path].family.is_some() {
                sink.length = Some(self.outline.length_of_branch(group, path));
            }
        }
        pins
    }
}
