//! Works out what the routes of some nets reveal about where the splitters stand.

use crate::mesh::{ArcId, Graph, Site};
use crate::problem::{Anchor, End, NetPins, Paths, Schematic, Terminal};

/// What is known of each splitter's site. An entry is `None` until a route meets that splitter.
#[derive(Clone)]
pub(crate) struct Sites(Vec<Option<KnownSite>>);

/// The site of a splitter that a route has met at one end, or at both.
#[derive(Clone, Copy)]
struct KnownSite {
    site: Site,
    /// The end of the splitter that no route has met yet. Its two terminals may still be swapped.
    /// While the end is undecided, `site` orders its terminals so that the bar state joins `in0` to
    /// `out0`.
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

    /// Whether `end` is decided, and its terminals have the same arcs in this site as in `other`.
    fn matches_at(self, end: usize, other: Site) -> bool {
        self.is_decided_at(end) && self.site[2 * end] == other[2 * end]
    }

    /// Whether `other` agrees with this site at every decided end.
    fn allows(self, other: Site) -> bool {
        (0..2).all(|end| !self.is_decided_at(end) || self.matches_at(end, other))
    }

    /// Decides the undecided end. Its terminals take the order that they have in `usual`, or the
    /// opposite order if `is_turned`.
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

    /// Records where `paths` meet the splitters of `net`. If a splitter cannot stand there, records
    /// nothing and returns `false`.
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

    /// Records that `entry` enters `terminal`. Returns `false` if that contradicts the schematic or
    /// an earlier claim.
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

    /// One entering arc for each splitter whose coupler is known.
    pub(crate) fn entries(&self) -> impl Iterator<Item = ArcId> {
        self.0.iter().flatten().map(|known| known.site[0])
    }

    /// The four waveguides of every splitter whose coupler is known, each given by one of its arcs.
    /// No other path may use these waveguides.
    pub(crate) fn waveguides(&self) -> Vec<ArcId> {
        let known = self.0.iter().flatten();
        known.flat_map(|known| known.site.entries()).collect()
    }

    /// The splitters that have one of `pins` at their undecided end, in rising order. The two
    /// terminals at such an end can still be swapped.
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

    /// A copy of these sites with no undecided ends. The terminals at such an end take the order
    /// that they have in `usual`, or the opposite order if `is_turned` holds for the splitter.
    pub(crate) fn completed(&self, usual: &Self, is_turned: impl Fn(usize) -> bool) -> Self {
        let complete = |(splitter, known): (usize, &Option<KnownSite>)| {
            known.map(|known| known.completed(usual.0[splitter], is_turned(splitter)))
        };
        Self(self.0.iter().enumerate().map(complete).collect())
    }
}
