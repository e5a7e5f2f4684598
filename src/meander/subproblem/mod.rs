//! Some nets as a problem of their own, on what the routes of others leave of the chip.
//!
//! May use: what `meander` may use.

mod sites;

pub(crate) use self::sites::Sites;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, MAX_LENGTH, NetPins, PathId, Paths, Schematic, Sum};
use crate::support::hash::IntSet;

/// Which nets and drains stay and which are routed, each in rising order. Of all others only the
/// pins are there.
#[derive(Clone, Copy)]
pub(crate) struct Roles<'a> {
    pub(crate) held: &'a [usize],
    pub(crate) wanted: &'a [usize],
}

pub(crate) struct Subproblem<'a> {
    pub(crate) graph: Graph,
    pub(crate) schematic: Schematic,
    wanted: &'a [usize],
}

pub(crate) fn arcs_of<'a>(routing: &'a [Paths], nets: &'a [usize]) -> impl Iterator<Item = ArcId> {
    nets.iter()
        .flat_map(|&net| routing[net].iter().flatten().copied())
}

impl<'a> Subproblem<'a> {
    /// `sites` has both ends of each splitter that a held net meets. `None` if the held routes
    /// plainly rule it out.
    pub(crate) fn new(
        graph: &Graph,
        whole: &Schematic,
        routing: &[Paths],
        roles: Roles<'a>,
        sites: &Sites,
    ) -> Option<Self> {
        let Roles { held, wanted } = roles;
        let splitters: IntSet<_> = sites
            .entries()
            .filter_map(|entry| graph.coupler_key(entry))
            .collect();
        let nets = wanted
            .iter()
            .map(|&net| sites.pinned(graph, &whole.nets[net]))
            .collect();
        let mut open = Schematic {
            nets,
            splitters: whole.splitters.clone(),
            ..Schematic::default()
        };
        let pins = distinct_pins(&open.nets)?;
        // Holding a splitter's waveguides keeps out all paths but one that has its pins on them.
        let runs_into_a_splitter = |net: &NetPins<Anchor>| {
            let ahead = net
                .source
                .arc()
                .and_then(|source| graph.coupler_key(source));
            !is_one_arc(net) && ahead.is_some_and(|coupler| splitters.contains(&coupler))
        };
        if open.nets.iter().any(runs_into_a_splitter)
            || arcs_of(routing, held).any(|arc| pins.contains(&arc.waveguide()))
        {
            return None;
        }
        for sum in whole
            .relations
            .iter()
            .filter_map(|sum| with_constants(graph, sum, routing, roles))
        {
            add_relation(&mut open, sum)?;
        }
        let schematic = open.selected(&Vec::from_iter(0..wanted.len()));
        let all_pins = whole
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .filter_map(Anchor::arc);
        let terminals = sites.waveguides(graph);
        let mut graph = graph.clone();
        graph.set_held(
            arcs_of(routing, held).chain(terminals).chain(all_pins),
            true,
        );
        if !schematic.splitters.is_empty() {
            let paths = held.iter().flat_map(|&net| &routing[net]);
            graph.occupy(
                paths
                    .flat_map(|path| &path[..path.len() - 1])
                    .copied()
                    .chain(splitters),
            );
        }
        Some(Self {
            graph,
            schematic,
            wanted,
        })
    }

    /// The routes that `routing`, which is of the whole, has for these nets.
    pub(crate) fn take(&self, routing: &[Paths]) -> Vec<Paths> {
        self.wanted
            .iter()
            .map(|&net| routing[net].clone())
            .collect()
    }

    pub(crate) fn put(&self, own: Vec<Paths>, routing: &mut [Paths]) {
        self.wanted
            .iter()
            .zip(own)
            .for_each(|(&net, paths)| routing[net] = paths);
    }
}

fn is_one_arc(net: &NetPins<Anchor>) -> bool {
    net.sinks.len() == 1 && net.sinks[0].arc == net.source
}

/// The waveguides of the pins that are arcs, unless two share one.
fn distinct_pins(nets: &[NetPins<Anchor>]) -> Option<IntSet<usize>> {
    let mut waveguides = IntSet::default();
    let mut pins = nets
        .iter()
        .flat_map(|net| net.pins().skip(is_one_arc(net).into()))
        .filter_map(Anchor::arc);
    pins.all(|pin| waveguides.insert(pin.waveguide()))
        .then_some(waveguides)
}

/// `sum` over the wanted nets, with the held lengths put in.
/// `None` if it speaks of a net that is neither.
fn with_constants(graph: &Graph, sum: &Sum, routing: &[Paths], roles: Roles<'_>) -> Option<Sum> {
    let split = |paths: &[PathId]| {
        let mut open = Vec::new();
        let mut constant = 0;
        for &(net, sink) in paths {
            if let Ok(place) = roles.wanted.binary_search(&net) {
                open.push((place, sink));
            } else {
                roles.held.binary_search(&net).ok()?;
                constant += i64::from(graph.path_length(&routing[net][sink]));
            }
        }
        Some((open, constant))
    };
    let (add, added) = split(&sum.add)?;
    let (subtract, subtracted) = split(&sum.subtract)?;
    Some(Sum {
        add,
        subtract,
        least: sum.least - added + subtracted,
        most: sum.most - added + subtracted,
    })
}

/// A relation on one path becomes that path's length. `None` if it cannot hold.
fn add_relation(schematic: &mut Schematic, sum: Sum) -> Option<()> {
    let ((net, sink), least, most) = match (&sum.add[..], &sum.subtract[..]) {
        ([], []) => return sum.holds(|_| 0).then_some(()),
        (&[path], []) => (path, sum.least, sum.most),
        ([], &[path]) => (path, -sum.most, -sum.least),
        _ => {
            schematic.relations.push(sum);
            return Some(());
        }
    };
    let length = schematic.nets[net].sinks[sink]
        .length
        .get_or_insert(Length {
            least: 0,
            most: MAX_LENGTH,
        });
    let least = least.max(length.least.into());
    let most = most.min(length.most.into());
    (least <= most).then(|| {
        *length = Length {
            least: least as u32,
            most: most as u32,
        }
    })
}
