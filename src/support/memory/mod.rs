//! Keeps work within the memory that the system allows, since a failed allocation aborts the
//! process.
//!
//! Begin with `task.rs`. Work of a known size checks once, with [`Task::ensure`]. Work that grows
//! as it goes reports to a [`Gauge`]. A search has its own limit, which [`for_search`] lowers to
//! what is available.
//!
//! May use: what `support` may use.

mod share;
#[cfg_attr(not(target_os = "linux"), path = "unknown.rs")]
mod system;
mod task;

pub(crate) use share::{Threads, for_search};
pub(crate) use task::{Gauge, Task};

pub(crate) const READING: Task = Task::new("read it", "split it");
pub(crate) const BUILDING: Task = Task::new("build the chip", "use a smaller one");
pub(crate) const CHECKING: Task = Task::new("check the problem", "use fewer nets");
pub(crate) const ROUTING: Task = Task::new("route on so large a chip", "use a smaller one");
#[cfg(feature = "cli")]
pub(crate) const TABULATING: Task =
    Task::new("gather all settings", "route fewer problems at once");
pub(crate) const STUDYING: Task = Task::new("hold the runs of the study", "split it");
pub(crate) const EXPORTING: Task = Task::new("draw or export so large a chip", "use a smaller one");
pub(crate) const TRACING: Task = Task::new(
    "follow the light",
    "name fewer sources, set fewer couplers to split",
);
pub(crate) const SWEEPING: Task = Task::new(
    "hold the spectrum",
    "name fewer sources, ask for fewer points",
);
