//! Rivals: the light paths that nets would have in another reading of the chip's settings.
//!
//! The same settings can often be read in several ways. For example, an output that goes to the
//! port `any` looks just like a drain. The chosen reading may be wrong, so new routes must not cut
//! the paths of the other readings.

use crate::mesh::{ArcId, Graph};
use crate::problem::{CouplerState, Instance, LEAK, Ratios, Schematic, Solution};
use crate::support::hash::IntSet;
use crate::support::input::quoted;
use crate::support::text::plain;

/// The arcs that a net would use under another reading of the settings. No net uses these arcs in
/// the chosen reading.
#[derive(Clone)]
pub(super) struct Rival {
    net: usize,
    arcs: Vec<ArcId>,
    /// An arc of the port by which the rival enters or leaves the chip, if it has such a port.
    port: Option<ArcId>,
}

impl Rival {
    /// The rival of `net` that runs over `arcs`, or `None` if there are no arcs.
    pub(super) fn new(graph: &Graph, net: usize, arcs: Vec<ArcId>) -> Option<Self> {
        let port = arcs
            .iter()
            .copied()
            .find(|&arc| graph.port_number(arc).is_some());
        (!arcs.is_empty()).then_some(Self { net, arcs, port })
    }

    /// The arcs that enter the couplers along the rival. These are both arcs of each of the rival's
    /// waveguides.
    fn entries(&self) -> impl Iterator<Item = ArcId> + '_ {
        self.arcs.iter().flat_map(|&arc| [arc, arc.opposite()])
    }

    /// Describes the rival to the user, as in `net "m.out" may also be the light at port P3`.
    pub(super) fn wording(&self, instance: &Instance) -> String {
        let graph = instance.graph();
        let place = match self.port {
            Some(port) => format!("at port {}", graph.pin(port)),
            None => format!("on {}", graph.name(self.arcs[0])),
        };
        let net = quoted(&instance.schematic.nets[self.net].name);
        plain(&format!(
            "the settings can be read in more ways than one: net {net} may also be the light \
             {place}"
        ))
    }
}

/// Selects the `rivals` of every circuit that contains a net in `staying`. Two readings may assign
/// the same light path to different nets of a circuit. The result therefore includes the rivals of
/// all the circuit's nets, not just the nets that stay.
pub(super) fn of_staying_circuits(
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

/// Returns a copy of `graph` that protects `rivals`. In the copy, no route may use a rival's
/// waveguides, and no splitter may be placed on a rival's couplers.
pub(super) fn with_rivals_blocked(graph: &Graph, rivals: &[Rival]) -> Graph {
    let mut graph = graph.clone();
    graph.set_held(rivals.iter().flat_map(Rival::entries), true);
    graph.occupy(rivals.iter().flat_map(|rival| &rival.arcs).copied());
    graph
}

/// Returns the first rival in `rivals` that `solution` cuts. A rival is cut if a net uses one of
/// the rival's waveguides, or if one of the rival's couplers changes its state. `ratios` holds the
/// couplers' earlier settings.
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
