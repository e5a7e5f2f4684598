//! Places a whole schematic, one group at a time. The result is a list of nets whose pins and
//! lengths are all known.

use super::attempts::Attempts;
use super::group::Group;
use super::placer::{Placed, Use};
use crate::meander::connect::Board;
use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, NetPins, Paths, Schematic, Sum};
use crate::search::Budget;
use crate::support::hash::IntSet;

/// A schematic's nets with an arc for every pin.
pub(crate) struct Floorplan {
    /// The schematic's nets, followed by dummy nets. Each dummy net is a single arc that keeps
    /// other paths out of an unused terminal.
    pub(crate) nets: Vec<NetPins>,
    /// The route of each net. The route is empty if negotiation must still find it.
    pub(crate) routing: Vec<Paths>,
}

/// The result of a round in which some group found no place.
pub(crate) struct Unplaced {
    /// The nets of the first group that found no place.
    pub(crate) nets: Vec<usize>,
    /// The routes of the groups that were placed successfully.
    pub(crate) routing: Vec<Paths>,
}

/// Places a schematic in repeated rounds, and remembers which groups were hard to place.
pub(crate) struct Planner<'a> {
    schematic: &'a Schematic,
    groups: Vec<Group>,
    rounds: u32,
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
        let pin = |path: &Vec<ArcId>| Pinned {
            from: path[0],
            to: path[path.len() - 1],
            length: Length::exact(graph.path_length(path)),
        };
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

impl<'a> Planner<'a> {
    pub(crate) fn new(graph: &Graph, schematic: &'a Schematic) -> Self {
        Self {
            schematic,
            groups: Group::all(graph, schematic),
            rounds: 0,
        }
    }

    /// Places every group. `effort` scales the work that is spent on improving each group's
    /// placement. Each call tries harder than the previous call.
    pub(crate) fn plan(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        effort: u32,
        budget: &mut Budget,
    ) -> Result<Floorplan, Unplaced> {
        let nets = &self.schematic.nets;
        let pins = || nets.iter().flat_map(NetPins::pins);
        if self.rounds == 0 && pins().any(|pin| matches!(pin, Anchor::AnyPort | Anchor::Outlet)) {
            context.outlets.measure(graph);
        }
        context
            .board
            .clear(graph, Use::COUNT, pins().filter_map(Anchor::arc));
        let mut pinned: Vec<_> = nets.iter().map(given_pins).collect();
        let mut routing = vec![Paths::new(); nets.len()];
        let mut first_failure = None;
        for (number, group) in self.groups.iter().enumerate() {
            let mut attempts = Attempts {
                context,
                graph,
                group,
                round: self.rounds,
            };
            match attempts.best(effort, budget) {
                Some(placed) => adopt(&mut context.board, group, placed, &mut pinned, &mut routing),
                None => first_failure = first_failure.or(Some(number)),
            }
        }
        self.rounds += 1;
        let Some(failure) = first_failure else {
            return Ok(Floorplan::new(graph, self.schematic, routing, &pinned));
        };
        // The group that could not be placed goes first in the next round.
        self.groups[..=failure].rotate_right(1);
        Err(Unplaced {
            nets: self.groups[0].nets.clone(),
            routing,
        })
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

/// Puts a placed group on the board permanently, and records the ends and the route of each of its
/// paths.
fn adopt(
    board: &mut Board,
    group: &Group,
    placed: Placed,
    pinned: &mut [Vec<Pinned>],
    routing: &mut [Paths],
) {
    let Placed {
        outline,
        routes,
        held,
    } = placed;
    for (arc, purpose) in held {
        board.take(&[arc], purpose as u32);
    }
    for (path, ((net, sink), route)) in group.schematic.paths().zip(routes).enumerate() {
        let net = group.nets[net];
        let length = group.allowed(path, outline.ranges[path].least as u32);
        if let (Some(&from), Some(&to)) = (route.first(), route.last()) {
            pinned[net][sink] = Pinned { from, to, length };
            routing[net].push(route);
        } else {
            let [from, to] =
                outline.ends[path].map(|arc| arc.expect("a placed branch has both of its ends"));
            pinned[net][sink] = Pinned { from, to, length };
        }
    }
}
