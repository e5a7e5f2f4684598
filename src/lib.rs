//! Exact-length routing for programmable photonic meshes.
//!
//! ```
//! use lmroute::{Length, Mesh, Net, Options, Problem, Sink, Status};
//!
//! let sink = Sink::new("0,0,5,ccw".parse()?, Some(Length::exact(14)));
//! let ring = Net::new("ring", "0,0,0,ccw".parse()?, vec![sink]);
//! let problem = Problem::new(Mesh::hexagon(2), vec![ring]);
//! let solution = lmroute::route(&problem, &Options::default())?;
//! assert_eq!(solution.status, Status::Routed);
//! assert_eq!(solution.nets[0].paths[0].len(), 14);
//! # Ok::<(), lmroute::Error>(())
//! ```

pub mod chip;
mod dice;
mod error;
mod exact;
#[path = "../generators/mod.rs"]
pub mod generators;
mod hash;
mod input;
mod interrupt;
mod meander;
mod mesh;
mod options;
mod output;
mod problem;
mod published;
mod router;
mod search;
pub mod study;
mod text;

pub use error::{Error, Result};
pub use mesh::{
    ArcId, ArcName, CouplerName, FaultState, FeedForward, Graph, Lattice, Mesh, Netlist, PartName, Pin, Shape, Turn,
};
pub use options::{Estimator, Limits, Options, Strategy, TieBreak};
pub use problem::{
    Achieved, Arms, Arrival, Changes, ChipState, ChosenPort, Compound, Conflict, CouplerLoss, CouplerPass,
    CouplerSetting, CouplerState, Device, Drain, Entry, Fault, Instance, Length, Limit, MissingNet, Mzi, Net,
    Objective, Partial, PathName, PlacedSplitter, Problem, Quantity, Relation, Ring, RoutedNet, Sink, Solution,
    Splitter, Stats, Status, Target, Violation, read_loss_column, read_losses, read_problems, read_solutions,
    read_states, verify,
};
pub use published::{Circuit, CircuitRouter, Connection, DsLm, Greedy, HLm, Lemar, Outcome, Search, Start};
pub use router::{DeviceLengths, Lengths, Router, route};

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "python")]
#[path = "../python/src/mod.rs"]
mod python;
