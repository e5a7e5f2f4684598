//! Some nets as a problem of their own, on what the routes of others leave of the chip.

use super::sites::Sites;
use crate::hash::IntSet;
use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, Length, MAX_LENGTH, PathId, Paths, Schematic, Sum};

/// Which nets and drains stay and which are routed, each in rising order. Of all others only the pins are there.
#[derive(Clone, Copy)]
pub(super) struct Roles<'a> {
    pub(super) held: &'a [usize],
    pub(super) wanted: &'a [usize],
}

pub(super) struct Rest<'a> {
    pub(super) graph: Graph,
    pub(super) schematic: Schematic,
    wanted: &'a [usize],
}

pub(super) fn arcs_of<'a>(routing: &'a [Paths], nets: &'a [usize]) -> impl Iterator<Item = ArcId> {
    nets.iter().flat_map(|&net| routing[net].iter().flatten().copied())
}

impl<'a> Rest<'a> {
    /// `sites` has both ends of each splitter that a held net meets. `None` if the held routes plainly rule it out.
    pub(super) fn new(
        graph: &Graph,
        whole: &Schematic,
        routing: &[Paths],
        roles: Roles<'a>,
        sites: &Sites,
    ) -> Option<Self> {
        let (Roles { held, wanted }, mut graph) = (roles, graph.clone());
        let mut open = Schematic { splitters: whole.splitters.clone(), ..Schematic::default() };
        let mut pins = IntSet::default();
        let splitters: IntSet<_> = sites.entries().filter_map(|entry| graph.coupler_key(entry)).collect();
        for &net in wanted {
            let mut net = whole.nets[net].clone();
            let fixed = |anchor, is_source| sites.pin(&graph, anchor, is_source).map_or(anchor, Anchor::Arc);
            net.source = fixed(net.source, true);
            net.sinks.iter_mut().for_each(|sink| sink.arc = fixed(sink.arc, false));
            let is_one_arc = net.sinks.len() == 1 && net.sinks[0].arc == net.source;
            // Holding a splitter's waveguides keeps out all paths but one that has its pins on them.
            let ahead = net.source.arc().and_then(|source| graph.coupler_key(source));
            if !is_one_arc && ahead.is_some_and(|coupler| splitters.contains(&coupler)) {
                return None;
            }
            net.pins()
                .skip(is_one_arc.into())
                .filter_map(Anchor::arc)
                .all(|pin| pins.insert(pin.waveguide()))
                .then_some(())?;
            open.nets.push(net);
        }
        arcs_of(routing, held).all(|arc| !pins.contains(&arc.waveguide())).then_some(())?;
        for sum in &whole.relations {
            if let Some(sum) = with_constants(&graph, sum, routing, roles) {
                add_relation(&mut open, sum)?;
            }
        }
        let others = whole.nets.iter().flat_map(|net| net.pins()).filter_map(Anchor::arc);
        let terminals = sites.waveguides(&graph);
        graph.set_held(arcs_of(routing, held).chain(terminals).chain(others), true);
        let schematic = open.selected(&Vec::from_iter(0..wanted.len()));
        if !schematic.splitters.is_empty() {
            let paths = held.iter().flat_map(|&net| &routing[net]);
            graph.occupy(paths.flat_map(|path| &path[..path.len() - 1]).copied().chain(splitters));
        }
        Some(Self { graph, schematic, wanted })
    }

    /// The routes that `routing`, which is of the whole, has for these nets.
    pub(super) fn take(&self, routing: &[Paths]) -> Vec<Paths> {
        self.wanted.iter().map(|&net| routing[net].clone()).collect()
    }

    pub(super) fn put(&self, own: Vec<Paths>, routing: &mut [Paths]) {
        self.wanted.iter().zip(own).for_each(|(&net, paths)| routing[net] = paths);
    }
}

/// `sum` over the wanted nets, with the held lengths put in. `None` if it speaks of a net that is neither.
fn with_constants(graph: &Graph, sum: &Sum, routing: &[Paths], roles: Roles<'_>) -> Option<Sum> {
    let split = |paths: &[PathId]| {
        let (mut open, mut constant) = (Vec::new(), 0);
        for &(net, sink) in paths {
            match roles.wanted.binary_search(&net) {
                Ok(place) => open.push((place, sink)),
                Err(_) => {
                    constant += roles
                        .held
                        .binary_search(&net)
                        .ok()
                        .map(|_| i64::from(graph.path_length(&routing[net][sink])))?
                }
            }
        }
        Some((open, constant))
    };
    let ((add, added), (subtract, subtracted)) = (split(&sum.add)?, split(&sum.subtract)?);
    Some(Sum { add, subtract, least: sum.least - added + subtracted, most: sum.most - added + subtracted })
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
    let length = schematic.nets[net].sinks[sink].length.get_or_insert(Length { least: 0, most: MAX_LENGTH });
    let (least, most) = (least.max(length.least.into()), most.min(length.most.into()));
    (least <= most).then(|| *length = Length { least: least as u32, most: most as u32 })
}
