//! Problems and solutions: their types, their files, and the check of one against the other.

mod files;
mod instance;
mod read;
mod solution;
mod types;
mod verify;

pub use files::{Entry, read_problems, read_solutions};
pub use instance::Instance;
pub(crate) use instance::{NetPins, SinkPin};
pub use solution::{Limit, MissingNet, Partial, RoutedNet, Solution, Stats, Status};
pub(crate) use types::{FORMAT_VERSION, MAX_LENGTH};
pub use types::{Fault, Length, Net, Problem, Sink};
pub use verify::{Violation, verify};
pub(crate) use verify::verify_nets;
