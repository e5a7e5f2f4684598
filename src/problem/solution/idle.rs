//! Sets the idle couplers, which are the healthy couplers that the circuit does not touch.
//!
//! Light that leaks out of the circuit runs on through the idle couplers. On a lattice, couplers in
//! bar would lead it round a cell and straight back to the circuit. Couplers in cross lead it away
//! along a line, to the edge of the chip.

use super::settings::{CouplerSetting, CouplerState};
use crate::mesh::{ArcId, Graph};
use crate::problem::instance::nets::Paths;
use crate::support::hash::IntSet;

/// Adds a setting for each idle coupler to `settings`, which stay sorted by name.
///
/// A coupler at which a path of `routing` starts or ends is not idle, even if nothing sets it. The
/// user feeds or taps the path there, and must choose its state.
pub(crate) fn add_idle_settings(
    graph: &Graph,
    routing: &[Paths],
    settings: &mut Vec<CouplerSetting>,
) {
    let arcs = routing.iter().flatten().flatten();
    let entries = arcs.flat_map(|&arc| [arc, arc.opposite()]);
    let touched: IntSet<_> = entries.filter_map(|it| graph.coupler_key(it)).collect();
    let is_idle = |&key: &ArcId| !touched.contains(&key) && graph.fault_ahead(key).is_none();
    let idle = graph
        .coupler_keys()
        .filter(is_idle)
        .filter_map(|key| graph.naming.coupler_ahead(key));
    settings.extend(idle.map(|coupler| CouplerSetting {
        is_idle: true,
        ..CouplerSetting::new(coupler, CouplerState::Cross, 1.0)
    }));
    settings.sort_by_key(|setting| setting.coupler);
}
