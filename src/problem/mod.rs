//! Problems and solutions: their types, their files, and the check of one against the other.

mod device;
mod files;
mod pins;
mod wiring;
mod instance;
mod read_problem;
mod read_solution;
mod solution;
mod types;
mod verify;

pub use device::{Arms, Device, Mzi, Ring};
pub(crate) use wiring::{InnerLengths, Junction, Wiring};
pub(crate) use read_problem::check_version;
pub use files::{Entry, read_problems, read_solutions};
pub use instance::Instance;
pub(crate) use instance::{NetPins, SinkPin};
pub use solution::{Arrival, CouplerSetting, CouplerState, Limit, MissingNet, Partial, RoutedNet, Solution, Stats, Status};
pub(crate) use types::{FORMAT_VERSION, MAX_LENGTH, PHYSICAL};
pub use types::{CouplerPass, Fault, Length, Net, Problem, Sink};
pub use verify::{Violation, verify};
pub(crate) use verify::{verify_all, verify_nets};
