//! From the names in a solution back to the paths of a routing.

use std::collections::HashMap;

use super::Solution;
use crate::problem::instance::Instance;
use crate::problem::instance::nets::{NetPins, Paths};
use crate::problem::instance::schematic::Anchor;

impl Solution {
    /// The paths of each net and drain of `instance`, as far as it has them.
    pub(crate) fn routing(&self, instance: &Instance) -> Vec<Paths> {
        let nets = self
            .nets
            .iter()
            .map(|net| ((&net.name, false), &net.paths[..]));
        let drains = self.drains.iter();
        let drains = drains.map(|it| ((&it.from, true), std::slice::from_ref(&it.path)));
        let given: HashMap<_, _> = nets.chain(drains).collect();
        let on_mesh = |net: &NetPins<Anchor>| {
            let paths = given
                .get(&(&net.name, net.is_drain()))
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
