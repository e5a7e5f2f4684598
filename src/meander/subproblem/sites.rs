//! Deduces the positions of splitters from the routes of some of the nets.

use crate::mesh::{ArcId, Graph, Site};
use crate::problem::{Anchor, End, NetPins, Paths, Schematic, Terminal};

/// What is known about each splitter's site. A splitter's entry is `None` until some route is
/// connected to the splitter.
#[derive(Clone)]
pub(crate) struct Sites(Vec<Option<KnownSite>>);

/// The site of a splitter, once a route is connected to at least one of the splitter's two ends.
#[derive(Clone, Copy)]
struct KnownSite {
    site: Site,
    /// The end of the splitter that no route is connected to yet, if any. The two terminals at that
    /// end may still be swapped. Until their order is decided, `site` lists them so that the bar
    /// state joins `in0` to `out0`.
    undecided_end: Option<usize>,
}

impl KnownSite {
    fn decided(site: Site) -> Self {
        Self {
            site,
            undecided_end: None,
        }
    }

    fn is_decided_at(self, end: usize) -> bool {
        self.undecided_end != Some(end)
    }

    /// Whether this site and `other` assign the same arcs to the terminals at the given `end` of
    /// the splitter. Returns `false` if that end is still undecided.
    fn matches_at(self, end: usize, other: Site) -> bool {
        self.is_decided_at(end) && self.site[2 * end] == other[2 * end]
    }

    /// Whether `other` agrees with this site at every decided end.
    fn allows(self, other: Site) -> bool {
        (0..2).all(|end| !self.is_decided_at(end) || self.matches_at(end, other))
    }

    /// Chooses the order of the two terminals at the splitter's undecided end. The order is copied
    /// from `usual`, and is reversed if `is_turned` is true.
    fn completed(self, usual: Option<Self>, is_turned: bool) -> Self {
        let Some(end) = self.undecided_end else {
            return self;
        };
        let swapped = self.site.swapped_at(end);
        let is_usually_swapped = usual.is_some_and(|usual| usual.matches_at(end, swapped));
        Self::decided(if is_usually_swapped == is_turned {
            self.site
        } else {
            swapped
        })
    }
}

impl Sites {
    pub(crate) fn unknown(schematic: &Schematic) -> Self {
        Self(vec![None; schematic.splitters.len()])
    }

    /// Works out the splitters' sites from the routes of `nets`. If two routes disagree, the
    /// earlier route wins.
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

    /// Records the splitter positions that follow from `paths`, which are the paths of `net`. If
    /// any of those positions is impossible, the function records nothing and returns `false`.
    pub(crate) fn claim_all(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        net: &NetPins<Anchor>,
        paths: &Paths,
    ) -> bool {
        let before: Vec<_> = net
            .terminals(paths)
            .map(|(terminal, _)| (terminal.splitter, self.0[terminal.splitter]))
            .collect();
        for (terminal, entry) in net.terminals(paths) {
            if !self.claim(graph, schematic, terminal, entry) {
                for (splitter, known) in before {
                    self.0[splitter] = known;
                }
                return false;
            }
        }
        true
    }

    /// Records that the arc `entry` enters `terminal`. Returns `false` if this contradicts the
    /// schematic or an arc that was recorded earlier.
    fn claim(
        &mut self,
        graph: &Graph,
        schematic: &Schematic,
        terminal: Terminal,
        entry: ArcId,
    ) -> bool {
        let named = schematic.splitters[terminal.splitter].at;
        if named.is_some_and(|site| !site.entries().contains(&entry)) {
            return false;
        }
        let known = self.0[terminal.splitter];
        let mut sites = Site::entered_by(graph, entry, terminal.number)
            .into_iter()
            .flatten();
        let Some(site) = sites.find(|&site| known.is_none_or(|known| known.allows(site))) else {
            return false;
        };
        let far_end = 1 - terminal.end();
        let is_far_end_decided = known.is_some_and(|known| known.is_decided_at(far_end));
        self.0[terminal.splitter] = Some(KnownSite {
            site,
            undecided_end: (!is_far_end_decided).then_some(far_end),
        });
        true
    }

    pub(crate) fn set(&mut self, splitter: usize, site: Site) {
        self.0[splitter] = Some(KnownSite::decided(site));
    }

    pub(crate) fn forget(&mut self, splitter: usize) {
        self.0[splitter] = None;
    }

    /// Whether the coupler of `splitter` is known.
    pub(crate) fn stands(&self, splitter: usize) -> bool {
        self.0[splitter].is_some()
    }

    /// The arc that enters `terminal`, if that arc is known.
    pub(crate) fn entry(&self, terminal: Terminal) -> Option<ArcId> {
        let known = self.0[terminal.splitter]?;
        known
            .is_decided_at(terminal.end())
            .then(|| known.site[terminal.number])
    }

    /// The arc on which a path starts or ends at `anchor`, if that arc is known.
    pub(crate) fn pin(&self, anchor: Anchor, end: End) -> Option<ArcId> {
        match anchor {
            Anchor::Terminal(terminal) => Some(end.facing_in(self.entry(terminal)?.opposite())),
            _ => anchor.arc(),
        }
    }

    /// A copy of `net` in which each terminal with a known arc is replaced by that arc.
    pub(super) fn pinned(&self, net: &NetPins<Anchor>) -> NetPins<Anchor> {
        let fixed = |anchor, end| self.pin(anchor, end).map_or(anchor, Anchor::Arc);
        let mut net = net.clone();
        net.source = fixed(net.source, End::Source);
        for sink in &mut net.sinks {
            sink.arc = fixed(sink.arc, End::Sink);
        }
        net
    }

    /// For each splitter whose coupler is known, one of the arcs that enter the splitter.
    pub(crate) fn entries(&self) -> impl Iterator<Item = ArcId> {
        self.0.iter().flatten().map(|known| known.site[0])
    }

    /// The four waveguides of every splitter whose coupler is known, each given by one of its arcs.
    /// No other path may use these waveguides.
    pub(crate) fn waveguides(&self) -> Vec<ArcId> {
        let known = self.0.iter().flatten();
        known.flat_map(|known| known.site.entries()).collect()
    }

    /// Lists, in increasing order, the splitters that have an undecided terminal among `pins`. A
    /// terminal is undecided if its coupler is known, but its arc is not.
    pub(crate) fn undecided(&self, pins: impl Iterator<Item = Anchor>) -> Vec<usize> {
        let mut splitters: Vec<_> = pins
            .filter_map(Anchor::terminal)
            .filter(|&terminal| self.stands(terminal.splitter) && self.entry(terminal).is_none())
            .map(|terminal| terminal.splitter)
            .collect();
        splitters.sort_unstable();
        splitters.dedup();
        splitters
    }

    /// Returns a copy of these sites in which the order of the two terminals is decided at every
    /// end of a splitter. An undecided end copies its order from `usual`. That order is reversed if
    /// `is_turned` returns true for the splitter.
    pub(crate) fn completed(&self, usual: &Self, is_turned: impl Fn(usize) -> bool) -> Self {
        let complete = |(splitter, known): (usize, &Option<KnownSite>)| {
            known.map(|known| known.completed(usual.0[splitter], is_turned(splitter)))
        };
        Self(self.0.iter().enumerate().map(complete).collect())
    }
}
