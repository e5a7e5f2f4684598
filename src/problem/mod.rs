//! Problems and solutions: their types, their files, and the check of one against the other.

mod compound;
mod device;
mod draft;
mod expand;
mod feeds;
mod files;
mod instance;
mod nets;
mod pins;
mod read_device;
mod read_names;
mod read_problem;
mod read_solution;
mod schematic;
mod settings;
mod solution;
mod stray;
mod target;
mod types;
mod verify;
mod verify_paths;
mod write_solution;

pub use compound::Compound;
pub use device::{Arms, Device, Mzi, Ring};
#[cfg(feature = "cli")]
pub(crate) use files::read_chips;
pub use files::{Entry, read_problems, read_solutions};
pub(crate) use instance::DeviceSize;
pub use instance::Instance;
pub(crate) use nets::{NetPins, Paths, SinkPin, wire_length};
pub(crate) use read_problem::{check_version, version};
pub(crate) use schematic::{Anchor, PathId, Schematic, Sum, Terminal};
pub(crate) use settings::{arrivals, meetings, settings, splitter_settings, stray_light};
pub use solution::{
    Achieved, Arrival, ChosenPort, Conflict, CouplerSetting, CouplerState, Drain, Limit, MissingNet, Partial,
    PlacedSplitter, RoutedNet, Solution, Stats, Status,
};
pub(crate) use solution::{CRASHED, REJECTED};
pub use target::{Quantity, Target};
pub(crate) use types::MAX_LENGTH;
#[cfg(feature = "cli")]
pub(crate) use types::PHYSICAL;
pub use types::{CouplerPass, Fault, Length, Net, PathName, Problem, Relation, Sink, Splitter};
pub use verify::verify;
pub(crate) use verify::{verify_routing, vetted};
pub use verify_paths::Violation;
pub(crate) use verify_paths::verify_nets;
