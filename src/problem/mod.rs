//! Problems and solutions: their types, their files, and the verifier that checks a solution
//! against its problem.
//!
//! Begin with `types.rs`, which defines the `Problem` that a user writes. Each folder in this list
//! may use only the folders listed before it:
//!
//! - `devices` expands devices, such as rings, into splitters, nets and relations.
//! - `instance` checks a problem against its mesh, and prepares the input for the routers.
//! - `solution` defines the types of an answer, and derives settings and figures from paths.
//! - `phases` computes the settings of the phase shifters, and their drive.
//! - `chip_state` holds the settings that a chip has now.
//! - `verify` checks a solution against its instance.
//! - `read` reads problems, solutions, calibrations and settings from files.
//!
//! `assemble.rs` uses `verify` to turn a router's paths into a checked solution, and `add_drive.rs`
//! completes it on a chip with heat. The folder `options` defines the routing options, and is
//! separate from the list above. It imports `Strategy` from `router`. That import is the only
//! exception to the following rule.
//!
//! This folder may import from `mesh`, `support`.

mod add_drive;
mod assemble;
mod chip_state;
mod devices;
mod heat;
mod ids;
mod instance;
mod losses;
pub(crate) mod options;
mod origin;
mod phases;
mod read;
mod shifters;
mod solution;
mod types;
mod verify;

pub use chip_state::ChipState;
pub(crate) use chip_state::{LEAK, Ratios};
pub use devices::compound::Compound;
pub(crate) use devices::target::Scale;
pub use devices::target::{Quantity, Target};
pub use devices::{Arms, Device, Mzi, Ring};
pub use heat::{Crosstalk, CrosstalkPair, Drive, Heat, Shifter, ShifterOffset};
pub(crate) use heat::{POWERS, SHARES};
pub(crate) use ids::{PathId, Terminal};
pub(crate) use instance::Bounded;
pub use instance::Instance;
pub(crate) use instance::counts::CountScale;
pub(crate) use instance::heat_model::{Angles, HeatModel};
pub(crate) use instance::loss_table::{LossTable, decibels};
pub(crate) use instance::matches::Mismatch;
pub(crate) use instance::nets::{End, NetPins, Paths, SinkPin, wire_length};
pub(crate) use instance::schematic::{Anchor, Schematic, Sum};
pub(crate) use instance::shifter_map::ShifterId;
pub(crate) use instance::sizes::DeviceSize;
pub(crate) use instance::wording::WAVEGUIDES;
pub(crate) use losses::left_after;
pub use losses::{CouplerLoss, Objective};
pub(crate) use phases::{EarlierDrive, EarlierPhases, Optics, mistuning, wrapped};
#[cfg(feature = "cli")]
pub(crate) use read::calibration::read_calibration;
pub use read::calibration::{read_loss_column, read_losses};
#[cfg(feature = "cli")]
pub(crate) use read::files::read_chips;
pub use read::files::{Entry, read_problems, read_solutions, read_states};
#[cfg(feature = "cli")]
pub(crate) use read::heat_tables::{read_crosstalk, read_offsets};
#[cfg(feature = "python")]
pub(crate) use read::problem::{CHIP_KEYS, Reader, stated_shifters};
pub(crate) use read::problem::{check_version, version};
#[cfg(feature = "python")]
pub(crate) use read::solution::solution as read_solution;
pub(crate) use shifters::{DRIVE_COLUMNS, HEATER_COLUMNS, PHASE_COLUMNS, POWER_COLUMNS};
pub use shifters::{PhaseSetting, Shifters};
pub(crate) use solution::meetings::meetings;
pub(crate) use solution::settings::{demands, settings};
pub(crate) use solution::shared::{shared_among, shared_couplers};
pub use solution::{
    Achieved, AchievedSize, Arrival, Changes, ChosenPort, Conflict, CouplerSetting, CouplerState,
    Drain, Failure, Limit, MissingNet, Partial, PlacedSplitter, RoutedNet, Solution, StageStats,
    Stats, Status, Unit,
};
pub(crate) use types::MAX_LENGTH;
pub use types::{CouplerPass, Fault, Length, Net, PathName, Problem, Relation, Sink, Splitter};
#[cfg(feature = "cli")]
pub(crate) use types::{GROUP_INDICES, PHYSICAL};
pub(crate) use verify::paths::verify_nets;
pub use verify::verify;
pub(crate) use verify::vet::vetted;
pub use verify::violation::Violation;
