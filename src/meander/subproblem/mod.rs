//! Turns some of the nets into a separate problem, to be solved on the waveguides that the other
//! routes leave free.
//!
//! Begin with `Subproblem::new`. The module `sites` deduces the splitters' positions from the
//! routes.
//!
//! This folder may import from the folders that `meander` imports from.

mod sites;

pub(crate) use self::sites::Sites;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, MAX_LENGTH, NetPins, PathId, Paths, Schematic, Sum};
use crate::support::hash::IntSet;

/// Two lists of a schematic's nets and drains: those that keep their routes, and those that must be
/// routed. A net that is in neither list occupies only the waveguides of its pins.
#[derive(Clone, Copy)]
pub(crate) struct Roles<'a> {
    /// The nets and drains that keep their routes, in rising order.
    pub(crate) held: &'a [usize],
    /// The nets and drains to be routed, in rising order.
    pub(crate) wanted: &'a [usize],
}

/// The problem of routing some nets of a schematic while others keep their routes.
pub(crate) struct Subproblem<'a> {
    /// A copy of the chip's graph. In this copy, a waveguide is marked as held if it belongs to a
    /// route that stays in place, to a splitter whose position is known, or to any pin.
    pub(crate) graph: Graph,
    /// The nets to be routed, numbered from 0, with their splitters and relations.
    pub(crate) schematic: Schematic,
    /// For each net of `schematic`, its number in the whole problem.
    wanted: &'a [usize],
}

/// All arcs that `nets` use in `routing`.
pub(crate) fn arcs_of<'a>(routing: &'a [Paths], nets: &'a [usize]) -> impl Iterator<Item = ArcId> {
    nets.iter()
        .flat_map(|&net| routing[net].iter().flatten().copied())
}

impl<'a> Subproblem<'a> {
    /// Builds the subproblem of routing the nets in `roles.wanted`. Returns `None` if the routes of
    /// the held nets clearly make that impossible. If a held net is connected to a splitter, both
    /// ends of that splitter must be decided in `sites`.
    pub(crate) fn new(
        graph: &Graph,
        whole: &Schematic,
        routing: &[Paths],
        roles: Roles<'a>,
        sites: &Sites,
    ) -> Option<Self> {
        let Roles { held, wanted } = roles;
        let splitter_couplers: IntSet<_> = sites
            .entries()
            .filter_map(|entry| graph.coupler_key(entry))
            .collect();
        let mut open = Schematic {
            nets: wanted
                .iter()
                .map(|&net| sites.pinned(&whole.nets[net]))
                .collect(),
            splitters: whole.splitters.clone(),
            ..Schematic::default()
        };
        let pins = distinct_pins(&open.nets)?;
        if open
            .nets
            .iter()
            .any(|net| runs_into(graph, net, &splitter_couplers))
            || arcs_of(routing, held).any(|arc| pins.contains(&arc.waveguide()))
        {
            return None;
        }
        for sum in &whole.relations {
            if let Some(sum) = with_constants(graph, sum, routing, roles) {
                add_relation(&mut open, sum)?;
            }
        }
        let schematic = open.selected(&Vec::from_iter(0..wanted.len()));

        let all_pins = whole
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .filter_map(Anchor::arc);
        let mut graph = graph.clone();
        graph.set_held(
            arcs_of(routing, held)
                .chain(sites.waveguides())
                .chain(all_pins),
            true,
        );
        if !schematic.splitters.is_empty() {
            let paths = held.iter().flat_map(|&net| &routing[net]);
            let passing = paths.flat_map(|path| &path[..path.len() - 1]);
            graph.occupy(passing.copied().chain(splitter_couplers));
        }
        Some(Self {
            graph,
            schematic,
            wanted,
        })
    }

    /// Copies the routes of this subproblem's nets out of `routing`, which covers the whole
    /// problem.
    pub(crate) fn take(&self, routing: &[Paths]) -> Vec<Paths> {
        self.wanted
            .iter()
            .map(|&net| routing[net].clone())
            .collect()
    }

    /// Writes `own`, a routing of this subproblem, into the `routing` of the whole problem.
    pub(crate) fn put(&self, own: Vec<Paths>, routing: &mut [Paths]) {
        for (&net, paths) in self.wanted.iter().zip(own) {
            routing[net] = paths;
        }
    }
}

fn is_one_arc(net: &NetPins<Anchor>) -> bool {
    net.is_line() && net.sinks[0].arc == net.source
}

/// Whether the source of `net` leads directly into one of `couplers`, a set of coupler keys.
/// Holding a splitter's waveguides keeps other nets out of the splitter, but a net may still start
/// on a held waveguide. This check catches that case.
fn runs_into(graph: &Graph, net: &NetPins<Anchor>, couplers: &IntSet<ArcId>) -> bool {
    let ahead = net
        .source
        .arc()
        .and_then(|source| graph.coupler_key(source));
    !is_one_arc(net) && ahead.is_some_and(|coupler| couplers.contains(&coupler))
}

/// The waveguides of the pins of `nets`, counting only pins that are arcs. Returns `None` if two
/// pins share a waveguide.
fn distinct_pins(nets: &[NetPins<Anchor>]) -> Option<IntSet<usize>> {
    let mut waveguides = IntSet::default();
    let pins = nets
        .iter()
        .flat_map(|net| net.pins().skip(is_one_arc(net).into()));
    for pin in pins.filter_map(Anchor::arc) {
        if !waveguides.insert(pin.waveguide()) {
            return None;
        }
    }
    Some(waveguides)
}

/// Rewrites `sum` so that it refers only to the nets in `roles.wanted`. The nets in `roles.held`
/// have fixed lengths, so the function moves those lengths into the bounds of the relation. Returns
/// `None` if `sum` refers to a net that is in neither list.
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

/// Adds the relation `sum` to `schematic`. If the relation involves only one path, the function
/// narrows that path's range of lengths instead. Returns `None` if the relation clearly cannot
/// hold.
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
    if least > most {
        return None;
    }
    *length = Length {
        least: least as u32,
        most: most as u32,
    };
    Some(())
}
