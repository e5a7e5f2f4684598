//! Follows the light through a chip whose couplers leak.
//!
//! Leaked light reaches nearly every waveguide and every port. So all sources share one strand
//! graph, and the result keeps only the links that perfect couplers would give too.

use super::leakage::Leakage;
use super::network::{Link, Medium, StrandGraph, TransferPlan};
use crate::mesh::{ArcId, Graph};
use crate::support::error::{Error, Result};
use crate::support::hash::IntSet;
use crate::support::text::thousands;

/// The most operations for the fields at one frequency. One plan serves all sources, so it may be
/// larger than the plan for one source on a perfect chip. It covers about 1,300 couplers.
const MOST_OPERATIONS: usize = 20_000_000;

/// The light from some sources, on a chip whose couplers leak.
pub(super) struct LeakyLight {
    strands: StrandGraph,
    /// The links that the light has if the couplers are perfect.
    links: IntSet<Link>,
    /// Whether some leaked light stops at an idle coupler that is not set.
    is_cut_short: bool,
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
            is_cut_short: ends_at_idle_coupler(perfect.chip.graph(), &strands, &links),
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
        let found = "leaked light is dropped at the couplers that are not set";
        let cure = "route with set_idle = true, or give their state as --idle";
        self.is_cut_short
            .then(|| format!("{found}, so the real ripple may differ; {cure}"))
    }

    /// Plans how to sum up the light.
    pub(super) fn eliminated(mut self) -> Result<TransferPlan> {
        let ends = self.links.iter().map(|link| link.end).collect();
        self.strands.keep_ends(&ends);
        let Some(mut plan) = self.strands.eliminated(MOST_OPERATIONS)? else {
            return Err(Error::new(format!(
                "its leaked light takes over {} steps to sum up; leave the idle couplers unset, \
                 or name fewer sources",
                thousands(MOST_OPERATIONS as u64)
            )));
        };
        plan.links.retain(|(link, _)| self.links.contains(link));
        Ok(plan)
    }
}

/// Whether any of `strands` ends at a healthy coupler. A coupler at which one of `links` starts or
/// ends does not count, because it is not idle.
fn ends_at_idle_coupler(graph: &Graph, strands: &StrandGraph, links: &IntSet<Link>) -> bool {
    let outer = links
        .iter()
        .flat_map(|link| [link.source.opposite(), link.end]);
    let in_use: IntSet<_> = outer.filter_map(|arc| graph.coupler_key(arc)).collect();
    let healthy = strands
        .ends()
        .filter(|&end| graph.fault_ahead(end).is_none());
    let mut unset = healthy.filter_map(|end| graph.coupler_key(end));
    unset.any(|key| !in_use.contains(&key))
}
