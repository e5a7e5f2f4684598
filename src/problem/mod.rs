//! Problems and solutions: their types, their files, and the check of one against the other.

mod device;
mod files;
mod instance;
mod nets;
mod pins;
mod read_problem;
mod read_solution;
mod settings;
mod solution;
mod types;
mod verify;
mod wiring;
mod write_solution;

pub use device::{Arms, Device, Mzi, Ring};
#[cfg(feature = "cli")]
pub(crate) use files::read_chips;
pub use files::{Entry, read_problems, read_solutions};
pub use instance::Instance;
pub(crate) use nets::{NetPins, Paths, SinkPin};
pub(crate) use read_problem::check_version;
pub(crate) use settings::{arrivals, meetings, settings};
pub use solution::{
    Arrival, CouplerSetting, CouplerState, Limit, MissingNet, Partial, RoutedNet, Solution, Stats, Status,
};
pub use types::{CouplerPass, Fault, Length, Net, Problem, Sink};
pub(crate) use types::{FORMAT_VERSION, MAX_LENGTH, PHYSICAL};
pub use verify::{Violation, verify};
pub(crate) use verify::{verify_all, verify_nets};
pub(crate) use wiring::{InnerLengths, Junction, Wiring};
