//! Keeps memory use within the system's limits, because a failed allocation aborts the process.
//!
//! Begin with `task.rs`. If a task's size is known in advance, call [`MemoryTask::ensure`] once. If
//! the task grows as it runs, report each allocation to a [`MemoryMeter`]. A search has its own memory
//! limit, and [`for_search`] lowers that limit if less memory is available.
//!
//! This folder may import from the folders that `support` imports from.

mod share;
#[cfg_attr(not(target_os = "linux"), path = "unknown.rs")]
mod system;
mod task;

pub(crate) use share::{Threads, for_search};
pub(crate) use task::{MemoryMeter, MemoryTask};

pub(crate) const READING: MemoryTask = MemoryTask::new("read it", "split it");
pub(crate) const BUILDING: MemoryTask = MemoryTask::new("build the chip", "use a smaller one");
pub(crate) const CHECKING: MemoryTask = MemoryTask::new("check the problem", "use fewer nets");
pub(crate) const ROUTING: MemoryTask =
    MemoryTask::new("route on so large a chip", "use a smaller one");
#[cfg(feature = "cli")]
pub(crate) const TABULATING: MemoryTask =
    MemoryTask::new("gather all settings", "route fewer problems at once");
pub(crate) const STUDYING: MemoryTask = MemoryTask::new("hold the runs of the study", "split it");
pub(crate) const EXPORTING: MemoryTask =
    MemoryTask::new("draw or export so large a chip", "use a smaller one");
pub(crate) const TRACING: MemoryTask = MemoryTask::new(
    "follow the light",
    "name fewer sources, set fewer couplers to split",
);
pub(crate) const SWEEPING: MemoryTask = MemoryTask::new(
    "hold the spectrum",
    "name fewer sources, ask for fewer points",
);
