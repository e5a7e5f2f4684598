//! Translates the names in a solution back to the paths of a routing.

use std::collections::HashMap;

use super::{Drain, RoutedNet, Solution};
use crate::mesh::ArcName;
use crate::problem::instance::Instance;
use crate::problem::instance::nets::{NetPins, Paths};
use crate::problem::instance::schematic::Anchor;

impl Solution {
    /// The paths of each net and drain of `instance`. A path is omitted if it is missing from the
    /// solution, or if it names an arc that is not on the mesh.
    pub(crate) fn routing(&self, instance: &Instance) -> Vec<Paths> {
        let given = paths_by_name(&self.nets, &self.drains);
        let on_mesh = |net: &NetPins<Anchor>| {
            let paths = given
                .get(&(net.name.as_str(), net.is_drain()))
                .copied()
                .unwrap_or_default();
            paths
                .iter()
                .filter_map(|path| instance.graph().path(path))
                .collect()
        };
        instance.schematic.nets.iter().map(on_mesh).collect()
    }
}

/// The paths of `nets` and `drains`, in one map. Each key is a pair of a name and a flag. The flag
/// is true for a drain.
pub(crate) fn paths_by_name<'a>(
    nets: &'a [RoutedNet],
    drains: &'a [Drain],
) -> HashMap<(&'a str, bool), &'a [Vec<ArcName>]> {
    let mut paths = HashMap::with_capacity(nets.len() + drains.len());
    for net in nets {
        paths.insert((net.name.as_str(), false), &net.paths[..]);
    }
    for drain in drains {
        paths.insert(
            (drain.from.as_str(), true),
            std::slice::from_ref(&drain.path),
        );
    }
    paths
}
