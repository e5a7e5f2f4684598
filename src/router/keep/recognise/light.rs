//! Where the settings lead light.

use crate::mesh::{ArcId, FaultState, Graph};
use crate::problem::{LEAK, Paths, Ratios};
use crate::support::hash::{IntMap, IntSet};

#[derive(Clone, Copy)]
pub(super) struct Light<'a> {
    pub(super) graph: &'a Graph,
    pub(super) ratios: &'a Ratios,
}

/// What light does at a coupler that splits it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spread {
    /// It ends there.
    Line,
    /// It goes both ways, unless one gets no more than a leak.
    Tree,
    /// It goes both ways, however little one gets.
    FaintTree,
}

/// The arcs that light gets to from the first, each with the place of the one before it.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Flood(Vec<(ArcId, usize)>);

impl Light<'_> {
    /// The share that was meant to cross ahead of `arc`. A fault may be newer than the settings.
    pub(super) fn ratio_ahead(self, arc: ArcId) -> Option<f64> {
        let set = self.ratios.get(&self.graph.coupler_key(arc)?).copied();
        set.or(match self.graph.fault_ahead(arc) {
            Some(FaultState::Bar) => Some(0.0),
            Some(FaultState::Cross) => Some(1.0),
            _ => None,
        })
    }

    /// Whether the settings list every coupler that `path` passes.
    pub(super) fn is_set_along(self, path: &[ArcId]) -> bool {
        let passing = path.iter().rev().skip(1);
        let mut keys = passing.filter_map(|&arc| self.graph.coupler_key(arc));
        keys.all(|key| self.ratios.contains_key(&key))
    }

    /// Follows the light from `start` over the arcs that are `is_free`, and not beyond those that
    /// it `ends_on`.
    pub(super) fn flood(
        self,
        start: ArcId,
        spread: Spread,
        is_free: impl Fn(ArcId) -> bool,
        ends_on: impl Fn(ArcId) -> bool,
    ) -> Flood {
        let leak = if spread == Spread::FaintTree {
            0.0
        } else {
            LEAK
        };
        let mut seen = IntSet::default();
        let mut is_new = |arc: ArcId| is_free(arc) && seen.insert(arc.waveguide());
        let mut reached = Vec::from_iter(is_new(start).then_some((start, 0)));
        let mut place = 0;
        while let Some(&(arc, _)) = reached.get(place) {
            if let Some((ratio, exits)) = self.ratio_ahead(arc).zip(self.graph.exits(arc)) {
                let is_lit = [ratio < 1.0 - leak, ratio > leak];
                let goes_on = !ends_on(arc) && (spread != Spread::Line || is_lit != [true; 2]);
                let lit = exits
                    .into_iter()
                    .zip(is_lit)
                    .filter(|&(exit, is_lit)| goes_on && is_lit && is_new(exit));
                reached.extend(lit.map(|(exit, _)| (exit, place)));
            }
            place += 1;
        }
        Flood(reached)
    }

    /// How far the settings are from those that send the share `demands` of the light down each of
    /// `paths`.
    pub(super) fn ratio_error(self, paths: &Paths, demands: &[f64]) -> f64 {
        let mut powers: IntMap<ArcId, [f64; 2]> = IntMap::default();
        for (path, demand) in paths.iter().zip(demands) {
            for step in path.windows(2) {
                let crosses = self
                    .graph
                    .exits(step[0])
                    .is_some_and(|[_, cross]| cross == step[1]);
                powers.entry(step[0]).or_default()[usize::from(crosses)] += demand;
            }
        }
        let error = |(&arc, &[bar, cross]): (&ArcId, &[f64; 2])| {
            let error = (self.ratio_ahead(arc)? - cross / (bar + cross)).abs();
            (bar > 0.0 && cross > 0.0 || error > LEAK).then_some(error)
        };
        powers.iter().filter_map(error).fold(0.0, f64::max)
    }
}

impl Flood {
    pub(super) fn arcs(&self) -> impl ExactSizeIterator<Item = ArcId> + '_ {
        self.0.iter().map(|&(arc, _)| arc)
    }

    /// The path to each arc that `is_end`.
    pub(super) fn paths_to(&self, is_end: impl Fn(ArcId) -> bool) -> Paths {
        (0..self.0.len())
            .filter(|&place| is_end(self.0[place].0))
            .map(|place| self.path_to(place))
            .collect()
    }

    /// The path to each arc from which the light does not go on.
    pub(super) fn branches(&self) -> Paths {
        let feeders: IntSet<_> = self
            .0
            .iter()
            .skip(1)
            .map(|&(_, before)| self.0[before].0)
            .collect();
        self.paths_to(|arc| !feeders.contains(&arc))
    }

    fn path_to(&self, last: usize) -> Vec<ArcId> {
        let places =
            std::iter::successors(Some(last), |&place| (place > 0).then(|| self.0[place].1));
        let mut path: Vec<_> = places.map(|place| self.0[place].0).collect();
        path.reverse();
        path
    }
}
