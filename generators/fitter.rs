//! Fits one filter into the free waveguides of a chip, on as few of them as a short depth-first
//! search finds. The search shares no code with `meander`, so a new placer changes no problem.

use rand_chacha::ChaCha8Rng;

use super::filter_kinds::{Kind, Link};
use crate::mesh::{ArcId, Graph, Site};
use crate::search::Distances;
use crate::support::random::Random;

/// The steps that the search may take for one filter.
const STEPS: u32 = 60_000;
/// The steps that the search may take from one site of the first splitter.
const STEPS_PER_SITE: u32 = 1_000;
/// How far a link may exceed its least length, unless a rule fixes its length.
const SLACK: u32 = 4;

/// A filter on the chip.
#[derive(Clone, Default)]
pub(super) struct Fit {
    /// The site of each splitter that is placed.
    sites: Vec<Site>,
    /// The path of each link that is begun, from the link's root.
    pub(super) paths: Vec<Vec<ArcId>>,
}

/// A chip that is being filled with filters.
pub(super) struct Floor<'a> {
    graph: &'a Graph,
    /// Whether each waveguide is taken. A splitter takes all four of its waveguides.
    taken: Vec<bool>,
    /// The steps from each arc to a free port, as they were before the current filter.
    to_port: Distances,
}

impl<'a> Floor<'a> {
    pub(super) fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            taken: vec![false; graph.arc_count() / 2],
            to_port: Distances::default(),
        }
    }

    /// Adds a filter of this `kind`, if the search finds room for one.
    pub(super) fn add(&mut self, kind: &Kind, rng: &mut ChaCha8Rng) -> Option<Fit> {
        self.measure_ways_out();
        let sites = self.sites_from_the_edge(rng);
        let fit = Search::new(self, kind).best_fit(&sites)?;
        for site in &fit.sites {
            self.mark(&site.entries(), true);
        }
        for path in &fit.paths {
            self.mark(path, true);
        }
        Some(fit)
    }

    fn is_free(&self, arc: ArcId) -> bool {
        !self.taken[arc.waveguide()]
    }

    fn mark(&mut self, arcs: &[ArcId], is_taken: bool) {
        for arc in arcs {
            self.taken[arc.waveguide()] = is_taken;
        }
    }

    fn measure_ways_out(&mut self) {
        let is_free = |arc: ArcId| !self.taken[arc.waveguide()];
        let ports = self.graph.ports().iter().map(|port| port.opposite());
        let exits = ports.filter(|&port| is_free(port));
        self.to_port
            .fill_to_any(self.graph, exits, [], u32::MAX, is_free);
    }

    /// The free sites, with those first whose `in0` is nearest to a free port. Ties are in random
    /// order.
    fn sites_from_the_edge(&self, rng: &mut ChaCha8Rng) -> Vec<Site> {
        let lead = |entry: ArcId| self.to_port.steps_from(entry.opposite());
        let entries = self.graph.arcs();
        let mut sites: Vec<_> = entries
            .filter(|&entry| self.is_free(entry) && lead(entry).is_some())
            .filter_map(|entry| self.free_sites(entry, 0))
            .flatten()
            .collect();
        rng.shuffle(&mut sites);
        sites.sort_by_key(|site| lead(site[0]));
        sites
    }

    /// The two sites at which `entry` enters `terminal`, if the coupler is healthy and its other
    /// three waveguides are free.
    fn free_sites(&self, entry: ArcId, terminal: usize) -> Option<[Site; 2]> {
        let sites = Site::entered_by(self.graph, entry, terminal)?;
        let is_usable = |arc: ArcId| arc == entry || self.is_free(arc);
        (self.graph.can_split(entry) && sites[0].entries().into_iter().all(is_usable))
            .then_some(sites)
    }
}

/// A branch and bound over the paths of a filter's links. The cost of a fit is the sum of the
/// lengths of its links, drains included.
struct Search<'a, 'b> {
    floor: &'b mut Floor<'a>,
    kind: &'b Kind,
    fit: Fit,
    /// The length of each link that is begun.
    lengths: Vec<u32>,
    best: Option<Fit>,
    best_cost: u32,
    /// The steps that are left for the current site of the first splitter.
    steps_left: u32,
}

impl<'a, 'b> Search<'a, 'b> {
    fn new(floor: &'b mut Floor<'a>, kind: &'b Kind) -> Self {
        Self {
            floor,
            kind,
            fit: Fit::default(),
            lengths: Vec::new(),
            best: None,
            best_cost: u32::MAX,
            steps_left: 0,
        }
    }

    /// The cheapest fit that is found with the first splitter at one of `sites`.
    fn best_fit(mut self, sites: &[Site]) -> Option<Fit> {
        let mut spent = 0;
        for &site in sites {
            self.steps_left = STEPS_PER_SITE;
            self.place(site);
            spent += STEPS_PER_SITE - self.steps_left;
            if spent >= STEPS {
                break;
            }
        }
        self.best
    }

    /// Searches on with the next splitter at `site`.
    fn place(&mut self, site: Site) {
        let entries = site.entries();
        let were_free = entries.map(|arc| self.floor.is_free(arc));
        self.floor.mark(&entries, true);
        self.fit.sites.push(site);
        self.begin_link();
        self.fit.sites.pop();
        for (arc, was_free) in entries.into_iter().zip(were_free) {
            self.floor.mark(&[arc], !was_free);
        }
    }

    /// Tries each length for the next link. If no link is left, the fit is the best so far.
    fn begin_link(&mut self) {
        let number = self.lengths.len();
        let Some(&link) = self.kind.links.get(number) else {
            self.best_cost = self.lengths.iter().sum();
            self.best = Some(self.fit.clone());
            return;
        };
        let Some(least) = self.least_length(number) else {
            return;
        };
        let is_fixed = self.ruled_length(number).is_some();
        let root = link.root();
        let first = self.fit.sites[root.splitter][root.number].opposite();
        self.fit.paths.push(vec![first]);
        for length in least..=least + if is_fixed { 0 } else { SLACK } {
            self.lengths.push(length);
            if let Some(least_cost) = self.least_cost() {
                // A link to a port has one arc more than its length, because a port counts 0.
                let steps = length - u32::from(matches!(link, Link::Inner(..)));
                self.extend(link, first, steps, least_cost);
            }
            self.lengths.pop();
        }
        self.fit.paths.pop();
    }

    /// Tries each way to add `steps` arcs to the path of `link`, which ends with `tip` so far.
    fn extend(&mut self, link: Link, tip: ArcId, steps: u32, least_cost: u32) {
        if self.steps_left == 0 || least_cost >= self.best_cost {
            return;
        }
        self.steps_left -= 1;
        if self.least_steps(link, tip).is_none_or(|it| it > steps) {
            return;
        }
        if steps == 0 {
            return self.end_link(link, tip);
        }
        let graph = self.floor.graph;
        let number = self.lengths.len() - 1;
        for &arc in graph.successors(tip) {
            let was_free = self.floor.is_free(arc);
            if was_free || (steps == 1 && Some(arc) == self.goal(link)) {
                self.floor.mark(&[arc], true);
                self.fit.paths[number].push(arc);
                self.extend(link, arc, steps - 1, least_cost);
                self.fit.paths[number].pop();
                self.floor.mark(&[arc], !was_free);
            }
        }
    }

    /// Ends the path of `link` with `tip`. If the link's splitter has no site yet, it goes there.
    fn end_link(&mut self, link: Link, tip: ArcId) {
        match (link, self.goal(link)) {
            (Link::Inner(_, end), None) => {
                let sites = self.floor.free_sites(tip, end.number);
                sites.into_iter().flatten().for_each(|it| self.place(it));
            }
            (_, Some(goal)) if goal != tip => {}
            _ => self.begin_link(),
        }
    }

    /// The last arc of `link`, if the link ends at a splitter that is placed.
    fn goal(&self, link: Link) -> Option<ArcId> {
        match link {
            Link::Inner(_, end) => Some(self.fit.sites.get(end.splitter)?[end.number]),
            _ => None,
        }
    }

    /// A lower bound on the steps from `arc` to the end of `link`, or `None` if there is no way.
    fn least_steps(&self, link: Link, arc: ArcId) -> Option<u32> {
        match (link, self.goal(link)) {
            (_, Some(goal)) => Some(self.floor.graph.lookahead.least_steps(arc, goal)),
            (Link::Inner(..), None) => Some(0),
            _ => self.floor.to_port.steps_from(arc),
        }
    }

    /// The length that a rule gives to the link with this `number`, once the rule's other links
    /// have their lengths.
    fn ruled_length(&self, number: usize) -> Option<i64> {
        let mut rules = self.kind.rules.iter();
        let rule = rules.find(|rule| rule.add.last() == Some(&number))?;
        let total = |links: &[usize]| -> Option<i64> {
            let length = |&link: &usize| self.lengths.get(link).map(|&it| i64::from(it));
            links.iter().map(length).sum()
        };
        let others = &rule.add[..rule.add.len() - 1];
        Some(i64::from(rule.size) + total(rule.subtract)? - total(others)?)
    }

    /// A lower bound on the length of a link that is not begun, or `None` if it cannot be laid.
    fn least_length(&self, number: usize) -> Option<u32> {
        let link = self.kind.links[number];
        let root = link.root();
        let steps = match self.fit.sites.get(root.splitter) {
            Some(site) => self.least_steps(link, site[root.number].opposite())?,
            None => 0,
        };
        let least = steps.saturating_add(matches!(link, Link::Inner(..)).into());
        match self.ruled_length(number) {
            Some(ruled) => u32::try_from(ruled).ok().filter(|&ruled| ruled >= least),
            None => Some(least),
        }
    }

    /// A lower bound on the cost of any fit that completes the current one.
    fn least_cost(&self) -> Option<u32> {
        let mut later = self.lengths.len()..self.kind.links.len();
        later.try_fold(self.lengths.iter().sum(), |cost: u32, number| {
            cost.checked_add(self.least_length(number)?)
        })
    }
}
