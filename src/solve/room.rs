//! Whether there is memory for the tables of a search. They grow with the mesh, and the limit on a
//! search's memory leaves them out.

use super::solver::Solver;
use crate::error::Result;
use crate::memory::ROUTING;
use crate::problem::Instance;

/// About what the tables take for each arc: those that every search has, and what placing, the
/// least loss and the published strategies add.
const ANY_SEARCH_BYTES: usize = 60;
const PLACING_BYTES: usize = 30;
const LOSS_BYTES: usize = 105;
const PUBLISHED_BYTES: usize = 72;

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
        let bytes = for_each_arc * instance.graph().arc_count();
        // The tables of earlier problems are used again.
        ROUTING.ensure(bytes.saturating_sub(self.table_bytes))?;
        self.table_bytes = self.table_bytes.max(bytes);
        Ok(())
    }
}
