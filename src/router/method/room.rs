//! Checks that there is memory for the tables of a search. The tables grow with the mesh, and
//! `--max-memory` does not cover them.

use super::solver::Solver;
use crate::problem::{Instance, Shifters};
use crate::support::error::Result;
use crate::support::memory::ROUTING;

/// Roughly the bytes for each arc in the tables that every search has.
const ANY_SEARCH_BYTES: usize = 50;
/// Roughly the extra bytes for each arc when devices or ports must be placed.
const PLACING_BYTES: usize = 35;
/// Roughly the extra bytes for each arc when the loss is to be lowered.
const LOSS_BYTES: usize = 105;
/// Roughly the extra bytes for each arc when the strategy is not `meander`.
const PUBLISHED_BYTES: usize = 72;
/// Roughly the bytes that it takes to grow and store a path, for each waveguide of the path.
const PATH_BYTES: usize = 100;
/// Roughly the extra bytes for each waveguide of a path when phases must be set.
const PHASE_BYTES: usize = 200;

impl Solver {
    /// Fails if the tables for `instance` would not fit in the memory that is left.
    pub(crate) fn ensure_room(&mut self, instance: &Instance) -> Result<()> {
        let mut for_each_arc = ANY_SEARCH_BYTES;
        if instance.fixed.is_none() {
            for_each_arc += PLACING_BYTES;
        }
        if instance.losses_to_lower().is_some() {
            for_each_arc += LOSS_BYTES;
        }
        if !self.options.strategy.is_meander() {
            for_each_arc += PUBLISHED_BYTES;
        }
        let mut for_each_waveguide = PATH_BYTES;
        if !instance.phases.is_empty() || instance.problem().shifters == Shifters::Couplers {
            for_each_waveguide += PHASE_BYTES;
        }
        let bytes = for_each_arc * instance.graph().arc_count()
            + for_each_waveguide * asked_waveguides(instance);
        // The tables of earlier problems are reused, so only the bytes beyond their size need new
        // memory.
        ROUTING.ensure(bytes.saturating_sub(self.table_bytes))?;
        self.table_bytes = self.table_bytes.max(bytes);
        Ok(())
    }
}

/// Roughly how many waveguides the nets need to reach their lengths. Returns 0 if they need more
/// waveguides than the chip has, since such a problem is refuted before any path is grown.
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
