//! Where a group lies on the chip.

use crate::meander::place::group::{Group, PathEnd};
use crate::mesh::{ArcId, Graph, Site};

#[derive(Clone)]
pub(super) struct Footprint {
    /// The route of each of the group's paths.
    pub(super) routes: Vec<Vec<ArcId>>,
    /// An arc on each waveguide that the group needs for itself, not counting the problem's pins.
    pub(super) taken: Vec<ArcId>,
    /// The arcs that enter the splitters' unused terminals. Two such terminals may share a
    /// waveguide.
    pub(super) spares: Vec<ArcId>,
}

impl Footprint {
    pub(super) fn new(graph: &Graph, group: &Group, routes: Vec<Vec<ArcId>>) -> Self {
        let mut taken = routes.concat();
        // The branches of a tree share arcs.
        taken.sort_unstable();
        taken.dedup();
        for pin in group.pins() {
            taken.retain(|&arc| arc != pin);
        }
        let mut spares = Vec::new();
        for splitter in 0..group.order.len() {
            let entry = |(_, at): (_, PathEnd)| at.end.facing_in(at.arc_in(&routes)).opposite();
            let used: Vec<_> = group.ends_at(splitter).map(entry).collect();
            let site = used.first().and_then(|&it| Site::ahead_of(graph, it));
            let entries = site.into_iter().flat_map(Site::entries);
            spares.extend(entries.filter(|entry| !used.contains(entry)));
        }
        Self {
            routes,
            taken,
            spares,
        }
    }

    /// An arc on each waveguide that the footprint touches.
    pub(super) fn arcs(&self) -> impl Iterator<Item = ArcId> {
        self.taken.iter().chain(&self.spares).copied()
    }
}
