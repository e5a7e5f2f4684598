//! Whether there is memory for the tables of a search. They grow with the mesh, and the limit on a
//! search's memory leaves them out.

use super::solver::Solver;
use crate::problem::{Instance, Shifters};
use crate::support::error::Result;
use crate::support::memory::ROUTING;

/// About what the tables take for each arc: those that every search has, and what placing, the
/// least loss and the published strategies add.
const ANY_SEARCH_BYTES: usize = 50;
const PLACING_BYTES: usize = 35;
const LOSS_BYTES: usize = 105;
const PUBLISHED_BYTES: usize = 72;
/// About what it takes to grow a path and to hold it, for each of its waveguides.
const PATH_BYTES: usize = 100;
/// What the equations for its phase add to that.
const PHASE_BYTES: usize = 200;

impl Solver {
    /// Refuses `instance` if its tables would not fit.
    pub(crate) fn ensure_room(&mut self, instance: &Instance) -> Result<()> {
        let parts = [
            (ANY_SEARCH_BYTES, true),
            (PLACING_BYTES, instance.fixed.is_none()),
            (LOSS_BYTES, instance.losses_to_lower().is_some()),
            (PUBLISHED_BYTES, !self.options.strategy.is_meander()),
        ];
        let needed = parts.iter().filter(|(_, is_needed)| *is_needed);
        let for_each_arc: usize = needed.map(|(bytes, _)| bytes).sum();
        let has_phases =
            !instance.phases.is_empty() || instance.problem().shifters == Shifters::Couplers;
        let for_each_waveguide = PATH_BYTES + PHASE_BYTES * usize::from(has_phases);
        let bytes = for_each_arc * instance.graph().arc_count()
            + for_each_waveguide * asked_waveguides(instance);
        // The tables of earlier problems are used again.
        ROUTING.ensure(bytes.saturating_sub(self.table_bytes))?;
        self.table_bytes = self.table_bytes.max(bytes);
        Ok(())
    }
}

/// About how many waveguides the lengths of the nets call for. A problem that asks for more than the
/// chip has is refuted before any path is grown, and counts 0.
fn asked_waveguides(instance: &Instance) -> usize {
    let graph = instance.graph();
    let longest_paths = instance.schematic.nets.iter().filter_map(|net| {
        let lengths = net.sinks.iter().filter_map(|sink| sink.length);
        lengths.map(|length| u64::from(length.least)).max()
    });
    match longest_paths.sum::<u64>() {
        asked if asked > graph.capacity() as u64 => 0,
        asked => graph.steps.in_waveguides(asked).count() as usize,
    }
}
