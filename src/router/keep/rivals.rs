//! Settings can often be read in two ways: an output on `any` port looks just like its drain. The
//! light paths of the readings that were not chosen may be the ones in use, so they must not be cut
//! either.

use crate::mesh::{ArcId, Graph};
use crate::problem::{CouplerState, Instance, LEAK, Ratios, Schematic, Solution};
use crate::support::hash::IntSet;
use crate::support::input::quoted;
use crate::support::text::plain;

/// What a net has in another reading, and no net in the chosen one.
#[derive(Clone)]
pub(super) struct Rival {
    net: usize,
    arcs: Vec<ArcId>,
    /// An arc on the port by which it enters or leaves, if it does.
    port: Option<ArcId>,
}

impl Rival {
    pub(super) fn new(graph: &Graph, net: usize, arcs: Vec<ArcId>) -> Option<Self> {
        let port = arcs
            .iter()
            .copied()
            .find(|&arc| graph.port_number(arc).is_some());
        (!arcs.is_empty()).then_some(Self { net, arcs, port })
    }

    /// The arcs that enter the couplers at both ends of its waveguides.
    fn entries(&self) -> impl Iterator<Item = ArcId> + '_ {
        self.arcs.iter().flat_map(|&arc| [arc, arc.opposite()])
    }

    /// `net "m.out" may also be the light at port P3`
    pub(super) fn wording(&self, instance: &Instance) -> String {
        let graph = instance.graph();
        let place = match self.port {
            Some(port) => format!("at port {}", graph.pin(port)),
            None => format!("on {}", graph.name(self.arcs[0])),
        };
        let net = quoted(&instance.schematic.nets[self.net].name);
        plain(&format!(
            "the settings can be read in more ways than one: net {net} may also be the light {place}"
        ))
    }
}

/// The `rivals` in the circuits that have a `staying` net. Two readings of a circuit may give the same
/// light to different nets of it, so a rival of any of those counts.
pub(super) fn of_staying(
    schematic: &Schematic,
    rivals: &[Rival],
    staying: &IntSet<usize>,
) -> Vec<Rival> {
    let has_staying_net = |nets: &Vec<usize>| nets.iter().any(|net| staying.contains(net));
    let circuits = schematic.parts().into_iter().filter(has_staying_net);
    let nets: IntSet<_> = circuits.flatten().collect();
    let own = rivals.iter().filter(|rival| nets.contains(&rival.net));
    own.cloned().collect()
}

/// `graph` with the waveguides and the couplers of `rivals` out of bounds.
pub(super) fn guarded(graph: &Graph, rivals: &[Rival]) -> Graph {
    let mut graph = graph.clone();
    graph.set_held(rivals.iter().flat_map(Rival::entries), true);
    graph.occupy(rivals.iter().flat_map(|rival| &rival.arcs).copied());
    graph
}

/// The first of `rivals` that a net of `solution` runs over, or that has a coupler which it
/// switches.
pub(super) fn first_cut<'a>(
    graph: &Graph,
    rivals: &'a [Rival],
    ratios: &Ratios,
    solution: &Solution,
) -> Option<&'a Rival> {
    let arcs = solution
        .nets
        .iter()
        .flat_map(|net| &net.paths)
        .flatten()
        .filter_map(|&name| graph.arc(name));
    let used: IntSet<_> = arcs.map(ArcId::waveguide).collect();
    let state = |ratio: f64| {
        CouplerState::of(if (ratio - ratio.round()).abs() <= LEAK {
            ratio.round()
        } else {
            ratio
        })
    };
    let switched = solution.couplers.iter().filter_map(|setting| {
        let key = graph.key_of(setting.coupler).ok()?;
        (state(*ratios.get(&key)?) != state(setting.ratio)).then_some(key)
    });
    let switched: IntSet<_> = switched.collect();
    let is_cut = |entry: ArcId| {
        used.contains(&entry.waveguide())
            || graph
                .coupler_key(entry)
                .is_some_and(|key| switched.contains(&key))
    };
    rivals.iter().find(|rival| rival.entries().any(is_cut))
}
