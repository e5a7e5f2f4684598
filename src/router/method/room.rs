//! Checks that there is memory for the tables of a search. The tables grow with the mesh, and
//! `--max-memory` does not cover them.

use super::solver::Solver;
use crate::problem::{Instance, Objective};
use crate::support::error::Result;
use crate::support::memory::ROUTING;

/// The approximate number of bytes per arc in the tables that every search needs.
const ANY_SEARCH_BYTES: usize = 50;
/// The approximate number of extra bytes per arc that are needed to place devices or ports.
const PLACING_BYTES: usize = 35;
/// The approximate number of extra bytes per arc that are needed to minimise the loss or the
/// leakage.
const COST_BYTES: usize = 105;
/// The approximate number of extra bytes per arc that strategies other than `meander` need.
const PUBLISHED_BYTES: usize = 72;
/// The approximate number of bytes needed to grow and store a path, per waveguide of the path.
const PATH_BYTES: usize = 100;
/// The approximate number of extra bytes per waveguide of a path that are needed to set phases.
const PHASE_BYTES: usize = 200;

impl Solver {
    /// Fails if the tables for `instance` would not fit in the memory that is left.
    pub(crate) fn ensure_room(&mut self, instance: &Instance) -> Result<()> {
        let mut for_each_arc = ANY_SEARCH_BYTES;
        if instance.fixed.is_none() {
            for_each_arc += PLACING_BYTES;
        }
        if instance.problem().objective != Objective::Wire {
            for_each_arc += COST_BYTES;
        }
        if !self.options.strategy.is_meander() {
            for_each_arc += PUBLISHED_BYTES;
        }
        let mut for_each_waveguide = PATH_BYTES;
        if !instance.phases.is_empty() || instance.shifters.has_heaters() {
            for_each_waveguide += PHASE_BYTES;
        }
        let bytes = for_each_arc * instance.graph().arc_count()
            + for_each_waveguide * asked_waveguides(instance);
        // The tables from earlier problems are reused, so new memory is needed only if the tables
        // must grow.
        ROUTING.ensure(bytes.saturating_sub(self.table_bytes))?;
        self.table_bytes = self.table_bytes.max(bytes);
        Ok(())
    }
}

/// Estimates how many waveguides the nets need in order to reach their required lengths. Returns 0
/// if the chip has too few waveguides, because the problem is then refuted before any memory is
/// needed for paths.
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
