//! The result of placing: a list of nets whose pins and lengths are all known.

use super::group::Group;
use super::outline::Outline;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, NetPins, Paths, Schematic, Sum};
use crate::support::hash::IntSet;

/// A schematic's nets with an arc for every pin.
pub(crate) struct Floorplan {
    /// The schematic's nets, followed by dummy nets. Each dummy net is a single arc that keeps
    /// other paths out of an unused terminal.
    pub(crate) nets: Vec<NetPins>,
    /// The route of each net. The route is empty if negotiation must still find it.
    pub(crate) routing: Vec<Paths>,
}

/// A floorplan to which groups are still being added.
pub(super) struct Draft<'a> {
    schematic: &'a Schematic,
    /// The ends and the length of each path of each net.
    pinned: Vec<Vec<Pinned>>,
    pub(super) routing: Vec<Paths>,
}

/// The ends and the length that placing has chosen for a path. `length` is enforced only if the
/// path is in a relation.
#[derive(Clone, Copy)]
struct Pinned {
    from: ArcId,
    to: ArcId,
    length: Length,
}

impl Floorplan {
    /// The floorplan in which each path of each net has the ends that `pinned` gives it.
    fn new(
        graph: &Graph,
        schematic: &Schematic,
        routing: Vec<Paths>,
        pinned: &[Vec<Pinned>],
    ) -> Self {
        let fixed = |(net, paths): (&NetPins<Anchor>, &Vec<Pinned>)| {
            net.moved_to(paths[0].from, paths.iter().map(|path| path.to))
        };
        let mut plan = Self {
            nets: schematic.nets.iter().zip(pinned).map(fixed).collect(),
            routing,
        };
        for (net, sink) in schematic.relations.iter().flat_map(Sum::paths) {
            plan.nets[net].sinks[sink].length = Some(pinned[net][sink].length);
        }
        plan.keep_splitters_clear(graph, schematic);
        plan
    }

    /// The floorplan that a complete routing of `schematic` implies.
    pub(crate) fn of_routing(graph: &Graph, schematic: &Schematic, routing: Vec<Paths>) -> Self {
        let pin = |path: &Vec<ArcId>| Pinned::of_route(graph, path);
        let pinned: Vec<_> = routing
            .iter()
            .map(|paths| paths.iter().map(pin).collect())
            .collect();
        Self::new(graph, schematic, routing, &pinned)
    }

    pub(crate) fn is_routed(&self) -> bool {
        self.routing.iter().all(|paths| !paths.is_empty())
    }

    /// Stops other paths from passing through a splitter, by reserving the waveguides at the
    /// splitter's unused end. This is unnecessary if three or more of the splitter's terminals are
    /// in use.
    fn keep_splitters_clear(&mut self, graph: &Graph, schematic: &Schematic) {
        let mut entries = vec![Vec::new(); schematic.splitters.len()];
        for (open, fixed) in schematic.nets.iter().zip(&self.nets) {
            let facing_out = [fixed.source.opposite()]
                .into_iter()
                .chain(fixed.pins().skip(1));
            for (pin, entry) in open.pins().zip(facing_out) {
                if let Some(terminal) = pin.terminal() {
                    entries[terminal.splitter].push(entry);
                }
            }
        }
        let mut pins: IntSet<_> = self
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .map(ArcId::waveguide)
            .collect();
        for &exit in entries
            .iter()
            .filter(|used| used.len() < 3)
            .flat_map(|used| graph.successors(used[0]))
        {
            if pins.insert(exit.waveguide()) {
                self.nets.push(NetPins::line("", exit, exit, None));
                self.routing.push(vec![vec![exit]]);
            }
        }
    }
}

impl<'a> Draft<'a> {
    pub(super) fn new(schematic: &'a Schematic) -> Self {
        Self {
            schematic,
            pinned: schematic.nets.iter().map(given_pins).collect(),
            routing: vec![Paths::new(); schematic.nets.len()],
        }
    }

    /// Records the `routes` of the paths of `group`, apart from those that are empty.
    pub(super) fn add_routes(&mut self, graph: &Graph, group: &Group, routes: Vec<Vec<ArcId>>) {
        for ((net, sink), route) in group.schematic.paths().zip(routes) {
            if !route.is_empty() {
                self.pinned[group.nets[net]][sink] = Pinned::of_route(graph, &route);
                self.routing[group.nets[net]].push(route);
            }
        }
    }

    /// Records the ends and the lengths that `outline` gives to the branches of the group's trees.
    pub(super) fn add_branches(&mut self, group: &Group, outline: &Outline) {
        for (path, (net, sink)) in group.schematic.paths().enumerate() {
            if group.paths[path].is_branch {
                let [from, to] = outline.ends_of_placed(path);
                let length = outline.length_of_branch(group, path);
                self.pinned[group.nets[net]][sink] = Pinned { from, to, length };
            }
        }
    }

    /// The floorplan, once every group has been added.
    pub(super) fn finish(self, graph: &Graph) -> Floorplan {
        Floorplan::new(graph, self.schematic, self.routing, &self.pinned)
    }
}

impl Pinned {
    fn of_route(graph: &Graph, route: &[ArcId]) -> Self {
        Self {
            from: route[0],
            to: route[route.len() - 1],
            length: Length::exact(graph.path_length(route)),
        }
    }
}

/// The ends of each path of `net`. An end that the problem does not fix gets a placeholder, which
/// is overwritten when the net's group is placed.
fn given_pins(net: &NetPins<Anchor>) -> Vec<Pinned> {
    let arc = |anchor: Anchor| anchor.arc().unwrap_or_default();
    net.sinks
        .iter()
        .map(|sink| Pinned {
            from: arc(net.source),
            to: arc(sink.arc),
            length: Length::exact(0),
        })
        .collect()
}
