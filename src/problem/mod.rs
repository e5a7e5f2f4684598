//! Problems and solutions: their types, their files, and the check of one against the other.

mod build_solution;
mod calibration;
mod chip_state;
mod compound;
mod coupler_table;
mod device;
mod draft;
mod expand;
mod feeds;
mod files;
mod headings;
mod instance;
mod losses;
mod nets;
mod pins;
mod read_device;
mod read_names;
mod read_problem;
mod read_settings;
mod read_solution;
mod schematic;
mod settings;
mod solution;
mod stray;
mod target;
mod tolls;
mod types;
mod verify;
mod verify_figures;
mod verify_paths;
mod write_solution;

#[cfg(feature = "cli")]
pub(crate) use calibration::read_calibration;
pub use calibration::{read_loss_column, read_losses};
pub use chip_state::ChipState;
pub(crate) use chip_state::{LEAK, Ratios};
pub use compound::Compound;
pub use device::{Arms, Device, Mzi, Ring};
#[cfg(feature = "cli")]
pub(crate) use files::read_chips;
pub use files::{Entry, read_problems, read_solutions, read_states};
pub(crate) use instance::DeviceSize;
pub use instance::Instance;
pub use losses::{CouplerLoss, Objective};
pub(crate) use nets::{End, NetPins, Paths, SinkPin, wire_length};
#[cfg(feature = "python")]
pub(crate) use read_problem::{CHIP_KEYS, Reader};
pub(crate) use read_problem::{check_version, version};
#[cfg(feature = "python")]
pub(crate) use read_solution::solution as read_solution;
pub(crate) use schematic::{Anchor, PathId, Schematic, Sum, Terminal};
pub(crate) use settings::{demands, left_after, meetings, settings};
pub use solution::{
    Achieved, Arrival, Changes, ChosenPort, Conflict, CouplerSetting, CouplerState, Drain, Limit, MissingNet, Partial,
    PlacedSplitter, RoutedNet, Solution, StageStats, Stats, Status,
};
pub(crate) use solution::{CRASHED, REJECTED};
pub use target::{Quantity, Target};
pub(crate) use tolls::{Tolls, decibels};
pub(crate) use types::MAX_LENGTH;
#[cfg(feature = "cli")]
pub(crate) use types::PHYSICAL;
pub use types::{CouplerPass, Fault, Length, Net, PathName, Problem, Relation, Sink, Splitter};
pub use verify::verify;
pub(crate) use verify::vetted;
pub use verify_paths::Violation;
pub(crate) use verify_paths::verify_nets;
