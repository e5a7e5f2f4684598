//! The shape of a group's body, described so that it can be laid anywhere on the chip.
//!
//! A shape names no arc. It says how to reach each of the body's waveguides from one arc, the
//! *anchor*, by passing couplers in bar or in cross. On a lattice, the same passes trace a shifted,
//! turned or mirrored copy of the body from any other anchor. On another chip the copy may not
//! close up, so every copy is checked.

use crate::meander::place::group::{Group, Path};
use crate::mesh::{ArcId, Graph, Site};
use crate::problem::{Anchor, End, PathId};
use crate::support::hash::IntMap;

/// An arc of a shape: twice the number of its waveguide within the shape, plus 1 if the arc runs
/// against the direction in which that waveguide was reached. The anchor is 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Handle(u32);

/// How one waveguide of a shape is reached from an earlier one.
#[derive(Clone, Copy, PartialEq)]
struct Hop {
    from: Handle,
    is_cross: bool,
}

#[derive(PartialEq)]
pub(super) struct Shape {
    /// A hop for each waveguide after the anchor's.
    hops: Vec<Hop>,
    /// The arcs of each of the group's paths that belong to the body. A lead has one such arc,
    /// which lies at its splitter.
    paths: Vec<Vec<Handle>>,
    /// The arcs that enter each splitter, in the order of `Site::ahead_of`.
    splitters: Vec<[Handle; 4]>,
}

impl Handle {
    /// The arc that this handle stands for in `copy`, which `Shape::trace` has filled.
    #[inline]
    pub(super) fn arc(self, copy: &[ArcId]) -> ArcId {
        ArcId(copy[self.0 as usize / 2].0 ^ (self.0 & 1))
    }
}

impl Shape {
    /// The shape of the body in `routes`, seen from `anchor`, which is an arc of the body. Returns
    /// `None` if the body is not in one piece.
    pub(super) fn of(
        graph: &Graph,
        group: &Group,
        routes: &[Vec<ArcId>],
        anchor: ArcId,
    ) -> Option<Self> {
        let paths: Vec<_> = (group.paths.iter().zip(routes)).map(in_body).collect();
        let site = |splitter| {
            let (_, at) = group.ends_at(splitter).next()?;
            let end = at.arc_in(routes);
            Site::ahead_of(graph, at.end.facing_in(end).opposite()).map(Site::entries)
        };
        let sites: Vec<_> = (0..group.order.len()).map(site).collect::<Option<_>>()?;
        let body = paths.iter().copied().flatten().chain(sites.as_flattened());
        let (hops, handles) = span(graph, anchor, body.copied());
        let handle = |arc: &ArcId| handles[&arc.waveguide()].map(|it| Handle(it.0 ^ (arc.0 & 1)));
        let all = |arcs: &[ArcId]| arcs.iter().map(handle).collect::<Option<Vec<_>>>();
        let splitter = |entries: &[ArcId; 4]| all(entries)?.try_into().ok();
        Some(Self {
            hops,
            paths: paths.into_iter().map(all).collect::<Option<_>>()?,
            splitters: sites.iter().map(splitter).collect::<Option<_>>()?,
        })
    }

    /// The number of waveguides in the body.
    pub(super) fn size(&self) -> u32 {
        1 + self.hops.len() as u32
    }

    /// The arc at which the lead `path` meets the body, in the direction of the light.
    #[inline]
    pub(super) fn lead_arc(&self, path: usize) -> Handle {
        self.paths[path][0]
    }

    /// Fills `copy` with an arc for each waveguide of the shape, as laid at `anchor`. Returns
    /// `None` if the shape runs off the chip, or as soon as `accepts` rejects an arc.
    #[inline]
    pub(super) fn trace(
        &self,
        graph: &Graph,
        anchor: ArcId,
        copy: &mut Vec<ArcId>,
        mut accepts: impl FnMut(ArcId) -> bool,
    ) -> Option<()> {
        copy.clear();
        copy.push(anchor);
        accepts(anchor).then_some(())?;
        for hop in &self.hops {
            let arc = graph.exits(hop.from.arc(copy))?[usize::from(hop.is_cross)];
            copy.push(arc);
            accepts(arc).then_some(())?;
        }
        Some(())
    }

    /// The body's part of each path in `copy`. Returns `None` if light cannot follow those paths,
    /// if a splitter cannot stand where the copy puts it, or if a length is wrong.
    pub(super) fn paths_in(
        &self,
        graph: &Graph,
        group: &Group,
        copy: &[ArcId],
    ) -> Option<Vec<Vec<ArcId>>> {
        for (spec, handles) in group.schematic.splitters.iter().zip(&self.splitters) {
            let entries = handles.map(|handle| handle.arc(copy));
            let is_coupler = Site::ahead_of(graph, entries[0])?.entries() == entries;
            let is_allowed = spec.at.is_none_or(|at| at.entries().contains(&entries[0]));
            if !(is_coupler && is_allowed && graph.can_split(entries[0])) {
                return None;
            }
        }
        let arcs = |handles: &Vec<Handle>| handles.iter().map(|it| it.arc(copy)).collect();
        let paths: Vec<Vec<_>> = self.paths.iter().map(arcs).collect();
        let passes = |pair: &[ArcId]| graph.successors(pair[0]).contains(&pair[1]);
        let is_legal = paths.iter().all(|path| path.windows(2).all(passes))
            && has_right_ends(graph, group, &paths)
            && has_right_lengths(graph, group, &paths);
        is_legal.then_some(paths)
    }
}

/// The arcs of the `route` of `path` that belong to the body.
fn in_body<'a>((path, route): (&Path, &'a Vec<ArcId>)) -> &'a [ArcId] {
    match path.anchors[End::Source].terminal() {
        _ if !path.is_lead() => route,
        Some(_) => &route[..1],
        None => &route[route.len() - 1..],
    }
}

/// Whether each path of the body that ends at a pin or a port does so in `paths`.
fn has_right_ends(graph: &Graph, group: &Group, paths: &[Vec<ArcId>]) -> bool {
    let mut ends = group.ends().filter(|at| !group.paths[at.path].is_lead());
    ends.all(|at| {
        let arc = at.arc_in(paths);
        match group.anchor(at) {
            Anchor::Arc(pin) => arc == pin,
            Anchor::Terminal(_) => true,
            _ => graph.leaves_by_named_port(at.end.other().facing_in(arc)),
        }
    })
}

/// Reaches the waveguides of `body` from `anchor`, breadth first. Returns the hops, and for each
/// waveguide the handle of its even arc, if the waveguide was reached.
fn span(
    graph: &Graph,
    anchor: ArcId,
    body: impl Iterator<Item = ArcId>,
) -> (Vec<Hop>, IntMap<usize, Option<Handle>>) {
    let mut handles: IntMap<_, _> = body.map(|arc| (arc.waveguide(), None)).collect();
    let mut hops = Vec::new();
    let mut copy = vec![anchor];
    handles.insert(anchor.waveguide(), Some(Handle(anchor.0 & 1)));
    let mut from = Handle(0);
    while (from.0 as usize) < 2 * copy.len() {
        let exits = graph.exits(from.arc(&copy)).into_iter().flatten();
        for (arc, is_cross) in exits.zip([false, true]) {
            if let Some(handle @ None) = handles.get_mut(&arc.waveguide()) {
                *handle = Some(Handle(2 * copy.len() as u32 + (arc.0 & 1)));
                hops.push(Hop { from, is_cross });
                copy.push(arc);
            }
        }
        from.0 += 1;
    }
    (hops, handles)
}

/// Whether `paths` meet the lengths and the relations of `group`. The group has no trees, so each
/// net is one path.
fn has_right_lengths(graph: &Graph, group: &Group, paths: &[Vec<ArcId>]) -> bool {
    let length = |(net, _): PathId| graph.path_length(&paths[net]);
    let is_allowed = |(net, path): (usize, &Path)| {
        path.length
            .is_none_or(|it| (it.least..=it.most).contains(&length((net, 0))))
    };
    let relations = &group.schematic.relations;
    group.paths.iter().enumerate().all(is_allowed) && relations.iter().all(|it| it.holds(length))
}
