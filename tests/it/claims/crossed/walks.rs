//! Random legal paths and trees that share no waveguide. Nets are made from their pins and lengths.

use lmroute::{ArcId, Graph};
use rand_chacha::ChaCha8Rng;

use crate::claims::draw::{one_in, one_of};
use crate::support::below;

/// The greatest number of waveguides in a path.
pub const LONGEST: usize = 100;
/// How often a walk may back out of a dead end before it is given up.
const RETREATS: usize = 400;

pub struct Walker<'a> {
    /// The chip with its faults.
    graph: &'a Graph,
    /// Whether each waveguide is taken, indexed by the waveguide's number.
    is_used: Vec<bool>,
}

impl<'a> Walker<'a> {
    pub fn on(graph: &'a Graph) -> Self {
        let is_used = vec![false; graph.arc_count() / 2];
        Self { graph, is_used }
    }

    /// Takes the inward arc of a port that is still free.
    pub fn take_port(&mut self, rng: &mut ChaCha8Rng) -> Option<ArcId> {
        self.take_one_of(self.graph.ports().iter().copied(), rng)
    }

    /// Draws the paths of a net with up to `sinks` sinks. Each path has about `waveguides`
    /// waveguides. Paths start and end at ports, unless `may_have_inner_pins` is set.
    pub fn tree(
        &mut self,
        sinks: usize,
        waveguides: usize,
        may_have_inner_pins: bool,
        rng: &mut ChaCha8Rng,
    ) -> Vec<Vec<ArcId>> {
        let graph = self.graph;
        let source = if may_have_inner_pins && one_in(rng, 4) {
            self.take_one_of(graph.arcs().filter(|&arc| !graph.is_port(arc)), rng)
        } else {
            self.take_port(rng)
        };
        let mut paths: Vec<Vec<_>> = Vec::new();
        let Some(source) = source else { return paths };
        // A branch often finds its way blocked, so there are more attempts than sinks.
        for _ in 0..4 * sinks {
            let stem = match paths.last() {
                _ if paths.len() == sinks => break,
                Some(path) => path[..1 + below(rng, path.len() - 1)].to_vec(),
                None => vec![source],
            };
            let ends_at_port = !may_have_inner_pins || !one_in(rng, 4);
            paths.extend(self.walk_on(stem, waveguides, ends_at_port, rng));
        }
        paths
    }

    /// Extends `path` by at least one arc, aiming at a total of `waveguides`. The aim is lowered as
    /// the walk meets dead ends.
    fn walk_on(
        &mut self,
        mut path: Vec<ArcId>,
        mut waveguides: usize,
        ends_at_port: bool,
        rng: &mut ChaCha8Rng,
    ) -> Option<Vec<ArcId>> {
        let graph = self.graph;
        let stem = path.len();
        for _ in 0..RETREATS {
            while path.len() < LONGEST {
                let is_long_enough = path.len() >= waveguides;
                let may_take = |&arc: &ArcId| {
                    !graph.is_port(arc) || is_long_enough && graph.port_number(arc).is_some()
                };
                let exits = graph.successors(path[path.len() - 1]).iter().copied();
                let Some(next) = self.take_one_of(exits.filter(may_take), rng) else {
                    break;
                };
                path.push(next);
                if graph.is_port(next) || is_long_enough && !ends_at_port {
                    return Some(path);
                }
            }
            let kept = path.len().saturating_sub(1 + below(rng, 8)).max(stem);
            self.free(&path.split_off(kept));
            waveguides = waveguides.saturating_sub(usize::from(one_in(rng, 3)));
        }
        self.free(&path[stem..]);
        None
    }

    fn take_one_of(
        &mut self,
        arcs: impl Iterator<Item = ArcId>,
        rng: &mut ChaCha8Rng,
    ) -> Option<ArcId> {
        let free = Vec::from_iter(arcs.filter(|arc| !self.is_used[arc.waveguide()]));
        let arc = (!free.is_empty()).then(|| one_of(rng, &free))?;
        self.is_used[arc.waveguide()] = true;
        Some(arc)
    }

    fn free(&mut self, arcs: &[ArcId]) {
        for arc in arcs {
            self.is_used[arc.waveguide()] = false;
        }
    }
}
