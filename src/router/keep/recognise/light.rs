//! Follows light through the coupler settings of a chip.

use crate::mesh::{ArcId, FaultState, Graph};
use crate::problem::{LEAK, Paths, Ratios};
use crate::support::hash::{IntMap, IntSet};

/// Traces light through a chip, using the coupler ratios from the chip's settings.
#[derive(Clone, Copy)]
pub(super) struct LightTracer<'a> {
    pub(super) graph: &'a Graph,
    pub(super) ratios: &'a Ratios,
}

/// How far light is followed at a coupler that splits it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spread {
    /// The light is followed no further than the first coupler that splits it.
    Line,
    /// The light is followed to each output of the coupler that gets a share greater than `LEAK`.
    Tree,
    /// The light is followed to each output of the coupler that gets any power, however little.
    FaintTree,
}

/// The tree of arcs that light reaches from one start, in breadth-first order.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Flood {
    reached: Vec<FloodedArc>,
}

#[derive(Clone, Copy, PartialEq)]
struct FloodedArc {
    arc: ArcId,
    /// The index, within the flood, of this arc's predecessor. It is `None` for the start arc.
    parent: Option<usize>,
}

impl LightTracer<'_> {
    /// The share of the light that crosses over in the coupler that `arc` enters. If the coupler
    /// has both a setting and a fault, the setting is used, because the fault may be newer than the
    /// setting.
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

    /// Follows the light from `start`. The light enters an arc only if `is_free` returns `true`,
    /// and stops at an arc if `ends_on` returns `true`.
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
        let mut reached = Vec::new();
        if is_free(start) {
            seen.insert(start.waveguide());
            reached.push(FloodedArc {
                arc: start,
                parent: None,
            });
        }
        let mut next = 0;
        while let Some(&FloodedArc { arc, .. }) = reached.get(next) {
            let parent = Some(next);
            next += 1;
            let Some((ratio, exits)) = self.ratio_ahead(arc).zip(self.graph.exits(arc)) else {
                continue;
            };
            let is_lit = [ratio < 1.0 - leak, ratio > leak];
            if ends_on(arc) || (spread == Spread::Line && is_lit == [true; 2]) {
                continue;
            }
            for (exit, is_lit) in exits.into_iter().zip(is_lit) {
                if is_lit && is_free(exit) && seen.insert(exit.waveguide()) {
                    reached.push(FloodedArc { arc: exit, parent });
                }
            }
        }
        Flood { reached }
    }

    /// The greatest error in the ratio of any coupler on `paths`. A coupler's ideal ratio is the
    /// one that gives each path the power listed in `demands`.
    pub(super) fn ratio_error(self, paths: &Paths, demands: &[f64]) -> f64 {
        let mut powers: IntMap<ArcId, [f64; 2]> = IntMap::default();
        for (path, demand) in paths.iter().zip(demands) {
            for step in path.windows(2) {
                let crosses = self.graph.is_cross(step[0], step[1]);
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
        self.reached.iter().map(|flooded| flooded.arc)
    }

    /// The paths from the start of the flood to each arc for which `is_end` holds.
    pub(super) fn paths_to(&self, is_end: impl Fn(ArcId) -> bool) -> Paths {
        let ends = self.reached.iter().filter(|flooded| is_end(flooded.arc));
        ends.map(|&end| self.path_to(end)).collect()
    }

    /// The paths from the start of the flood to each arc at which the light stops.
    pub(super) fn branches(&self) -> Paths {
        let parents = self.reached.iter().filter_map(|flooded| flooded.parent);
        let feeders: IntSet<_> = parents.map(|parent| self.reached[parent].arc).collect();
        self.paths_to(|arc| !feeders.contains(&arc))
    }

    fn path_to(&self, end: FloodedArc) -> Vec<ArcId> {
        let parent_of = |flooded: &FloodedArc| Some(self.reached[flooded.parent?]);
        let backwards = std::iter::successors(Some(end), parent_of);
        let mut path: Vec<_> = backwards.map(|flooded| flooded.arc).collect();
        path.reverse();
        path
    }
}
