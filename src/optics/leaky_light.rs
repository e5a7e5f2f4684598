//! Follows the light through a chip whose couplers leak.
//!
//! Leaked light reaches nearly every waveguide and every port. So all sources share one strand
//! graph, and the result keeps only the links that perfect couplers would give too.

use super::leakage::Leakage;
use super::network::{Link, Medium, StrandGraph, TransferPlan};
use crate::mesh::{ArcId, Graph};
use crate::support::error::Result;
use crate::support::hash::IntSet;

/// The light from some sources, on a chip whose couplers leak.
pub(super) struct LeakyLight {
    strands: StrandGraph,
    /// The links that the light has if the couplers are perfect.
    links: IntSet<Link>,
    /// The number of couplers at which leaked light stops because they are not set.
    unset_couplers: usize,
}

impl LeakyLight {
    /// Follows the light from `sources` through the chip `perfect`, with `leakage` added.
    pub(super) fn new(perfect: Medium<'_>, leakage: Leakage, sources: &[ArcId]) -> Result<Self> {
        let mut links = IntSet::default();
        for &source in sources {
            let strands = StrandGraph::new(perfect, &[source])?;
            links.extend(strands.ends().map(|end| Link { source, end }));
        }
        let leaky = Medium {
            leakage: Some(leakage),
            ..perfect
        };
        let strands = StrandGraph::new(leaky, sources)?;
        Ok(Self {
            unset_couplers: count_unset(perfect.chip.graph(), &strands, &links),
            strands,
            links,
        })
    }

    /// The beats of the light, in picoseconds.
    pub(super) fn beats_ps(&self) -> Vec<f64> {
        self.strands.beats_ps()
    }

    /// A warning, if some of the leaked light cannot be followed.
    pub(super) fn warning(&self) -> Option<String> {
        let count = self.unset_couplers;
        (count > 0).then(|| {
            format!(
                "leaked light is dropped at the couplers that are not set, here {count}, so the chip \
                 may have more ripple; route with set_idle = true, or give their state as --idle"
            )
        })
    }

    /// Plans how to sum up the light. Returns `None` if that would take too many operations.
    pub(super) fn eliminated(mut self) -> Result<Option<TransferPlan>> {
        let ends = self.links.iter().map(|link| link.end).collect();
        self.strands.keep_ends(&ends);
        let mut plan = self.strands.eliminated()?;
        if let Some(plan) = &mut plan {
            plan.links.retain(|(link, _)| self.links.contains(link));
        }
        Ok(plan)
    }
}

/// The number of healthy couplers at which `strands` end. The couplers at which `links` start or end
/// are left out, because they are not idle.
fn count_unset(graph: &Graph, strands: &StrandGraph, links: &IntSet<Link>) -> usize {
    let healthy = strands
        .ends()
        .filter(|&end| graph.fault_ahead(end).is_none());
    let mut unset: IntSet<_> = healthy.filter_map(|end| graph.coupler_key(end)).collect();
    let outer = links
        .iter()
        .flat_map(|link| [link.source.opposite(), link.end]);
    for key in outer.filter_map(|arc| graph.coupler_key(arc)) {
        unset.remove(&key);
    }
    unset.len()
}
