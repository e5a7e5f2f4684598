//! Where splitters stand, as far as some routes show.

use crate::mesh::{ArcId, Graph};
use crate::problem::{Anchor, End, NetPins, Paths, Schematic, Terminal};

/// For each end of a splitter, the arc that enters its terminal 0 there.
type Site = [Option<ArcId>; 2];

#[derive(Clone)]
pub(crate) struct Sites(Vec<Site>);

impl Sites {
    pub(crate) fn unknown(schematic: &Schematic) -> Self {
        Self(vec![[None; 2]; schematic.splitters.len()])
    }

    /// What the routes of `nets` show. Of two that disagree, the first counts.
    pub(crate) fn of(
        graph: &Graph,
        schematic: &Schematic,
        routing: &[Paths],
        nets: impl Iterator<Item = usize>,
    ) -> Self {
        let mut sites = Self::unknown(schematic);
        for (terminal, entry) in nets.flat_map(|net| schematic.nets[net].terminals(&routing[net])) {
            sites.claim(graph, schematic, terminal, entry);
        }
        sites
    }

    /// Notes where `paths` meet the splitters of `net`, unless one of them cannot be there.
    pub(crate) fn claim_all(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        net: &NetPins<Anchor>,
        paths: &Paths,
    ) -> bool {
        let before: Vec<_> = net
            .terminals(paths)
            .map(|(it, _)| (it.splitter, self.0[it.splitter]))
            .collect();
        let fits = net
            .terminals(paths)
            .all(|(terminal, entry)| self.claim(graph, schematic, terminal, entry));
        if !fits {
            before
                .into_iter()
                .for_each(|(splitter, site)| self.0[splitter] = site);
        }
        fits
    }

    /// Notes that `entry` enters `terminal`, unless that cannot be.
    fn claim(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        terminal: Terminal,
        entry: ArcId,
    ) -> bool {
        let ends = &mut self.0[terminal.splitter];
        let end = terminal.end();
        let zero = if terminal.digit() == 0 {
            Some(entry)
        } else {
            graph.twin(entry)
        };
        let fits = zero.is_some()
            && schematic.splitters[terminal.splitter]
                .at
                .is_none_or(|at| at.contains(&entry))
            && (ends[end].is_none() || ends[end] == zero)
            && graph.exits(entry).is_some_and(|exits| {
                ends[1 - end].is_none_or(|far| exits.contains(&far.opposite()))
            });
        if fits {
            ends[end] = zero;
        }
        fits
    }

    /// `site` has the arcs that enter `in0` and `out0`.
    pub(crate) fn set(&mut self, splitter: usize, site: [ArcId; 2]) {
        self.0[splitter] = site.map(Some);
    }

    pub(crate) fn forget(&mut self, splitter: usize) {
        self.0[splitter] = [None; 2];
    }

    pub(crate) fn stands(&self, splitter: usize) -> bool {
        self.0[splitter] != [None; 2]
    }

    pub(crate) fn entry(
        &self,
        graph: &Graph,
        Terminal { splitter, number }: Terminal,
    ) -> Option<ArcId> {
        let zero = self.0[splitter][number / 2]?;
        if number.is_multiple_of(2) {
            Some(zero)
        } else {
            graph.twin(zero)
        }
    }

    /// The arc at which a path from or to `anchor` starts or ends, if that is known.
    pub(crate) fn pin(&self, graph: &Graph, anchor: Anchor, end: End) -> Option<ArcId> {
        let at_terminal = || {
            self.entry(graph, anchor.terminal()?)
                .map(|entry| end.facing_in(entry.opposite()))
        };
        anchor.arc().or_else(at_terminal)
    }

    /// `net` with arcs in place of the terminals that are known.
    pub(super) fn pinned(&self, graph: &Graph, net: &NetPins<Anchor>) -> NetPins<Anchor> {
        let fixed = |anchor, end| self.pin(graph, anchor, end).map_or(anchor, Anchor::Arc);
        let mut net = net.clone();
        net.source = fixed(net.source, End::Source);
        net.sinks
            .iter_mut()
            .for_each(|sink| sink.arc = fixed(sink.arc, End::Sink));
        net
    }

    /// An arc that enters each splitter that stands.
    pub(crate) fn entries(&self) -> impl Iterator<Item = ArcId> {
        self.0.iter().filter_map(|ends| ends[0].or(ends[1]))
    }

    /// The four waveguides of each splitter that stands. No path may pass there.
    pub(crate) fn waveguides(&self, graph: &Graph) -> Vec<ArcId> {
        self.entries()
            .flat_map(|it| {
                [it].into_iter()
                    .chain(graph.twin(it))
                    .chain(graph.exits(it).into_iter().flatten())
            })
            .collect()
    }

    /// The splitters at which `pins` lie on the one end that is not known: they can still be turned
    /// over there.
    pub(crate) fn undecided(&self, pins: impl Iterator<Item = Anchor>) -> Vec<usize> {
        let is_undecided =
            |it: &Terminal| self.stands(it.splitter) && self.0[it.splitter][it.end()].is_none();
        let mut splitters: Vec<_> = pins
            .filter_map(Anchor::terminal)
            .filter(is_undecided)
            .map(|it| it.splitter)
            .collect();
        splitters.sort_unstable();
        splitters.dedup();
        splitters
    }

    /// Fills in the far end of each splitter that stands: as in `usual`, or the other way if it
    /// `is_turned`.
    pub(crate) fn completed(
        &self,
        graph: &Graph,
        usual: &Self,
        is_turned: impl Fn(usize) -> bool,
    ) -> Self {
        let complete = |(splitter, (&ends, usual)): (usize, (&Site, &Site))| {
            [0, 1].map(|end| {
                ends[end].or_else(|| {
                    let far = graph.exits(ends[1 - end]?)?.map(ArcId::opposite);
                    Some(far[usize::from((usual[end] == Some(far[1])) != is_turned(splitter))])
                })
            })
        };
        Self(
            self.0
                .iter()
                .zip(&usual.0)
                .enumerate()
                .map(complete)
                .collect(),
        )
    }
}
