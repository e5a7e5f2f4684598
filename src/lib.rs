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
//!
//! To route many problems, keep a [`Router`]. To try a strategy of your own, implement [`Search`].
//! [`study`] compares strategies, [`generators`] makes problems, and [`chip`] draws and exports a
//! routing. `CommandLine` gives your own program all of lmroute's commands.

mod engine;
mod export;
#[path = "../generators/mod.rs"]
pub mod generators;
mod harness;
mod meander;
mod mesh;
mod optics;
mod problem;
mod published;
mod router;
mod search;
mod support;

#[cfg(feature = "cli")]
pub use cli::CommandLine;
pub use engine::{
    Candidate, Connection, Key, Outcome, PartialPath, Rule, Search, Start, Visit, Visited,
};
pub use mesh::{
    ArcId, ArcName, ArcState, CouplerName, FaultState, FeedForward, Graph, Heaters, Lattice, Mesh,
    Netlist, PartName, Pin, Selection, Shape, ShifterPlaces, Turn,
};
pub use problem::options::{
    Estimator, Limits, Observer, Options, Parameter, Progress, StageInfo, TieBreak, Tuning,
};
pub use problem::{
    Achieved, AchievedSize, Arms, Arrival, Changes, ChipState, ChosenPort, Compound, Conflict,
    CouplerLoss, CouplerPass, CouplerSetting, CouplerState, Crosstalk, CrosstalkPair, Device,
    Drain, Drive, Entry, Failure, Fault, Heat, Instance, Length, Limit, MissingNet, Mzi, Net,
    Objective, Partial, PathName, PhaseSetting, PlacedSplitter, Problem, Quantity, Relation, Ring,
    RoutedNet, Shifter, ShifterOffset, Shifters, Sink, Solution, Splitter, StageStats, Stats,
    Status, Target, Unit, Violation, read_loss_column, read_losses, read_problems, read_solutions,
    read_states, verify,
};
pub use published::{Circuit, CircuitRouter, DsLm, Greedy, HLm, Lemar};
pub use router::advise::{DeviceLengths, Lengths};
pub use router::method::{ParameterValues, Strategy};
pub use router::{Router, route};
pub use support::error::{Error, Result};

/// Exports a routing as coupler settings, as a netlist for simulation, or as a picture. This module
/// also works in reverse: from coupler settings, it traces the light and computes the spectrum.
pub mod chip {
    pub use crate::export::{
        draw_mesh, draw_routing, draw_search, draw_spectrum, draw_trace, mesh_netlist, sax_netlist,
        settings_csv,
    };
    pub use crate::optics::{
        Coherent, Curve, Echo, EndKind, LitArc, Spectrum, Sweep, Trace, TraceEnd, spectrum, trace,
        trace_ports,
    };
}

/// Studies, which run many strategies on many problems, and the results of those studies.
///
/// ```
/// use lmroute::study::{RunOptions, Study};
///
/// let text = r#"
///     name = "rings"
///     strategies = ["h-lm", "meander"]
///     benchmarks = [{ family = "orr", count = 3, length = [10, 14] }]
/// "#;
/// let folder = tempfile::tempdir().unwrap();
/// let results = Study::from_toml(text, &[])?.run(folder.path(), &RunOptions::default(), |_, _| {})?;
/// assert_eq!(results.rows().len(), 12);
/// results.write_report(folder.path())?;
/// # Ok::<(), lmroute::Error>(())
/// ```
pub mod study {
    pub use crate::harness::{
        Average, Clock, Comparison, Figure, ReportOptions, Results, Row, RunOptions, RunOutcome,
        Shard, Size, Study, add_figures, merge,
    };
}

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "profile")]
#[doc(hidden)]
pub mod profile {
    pub use crate::harness::profile::{FREQUENCY, Profile, Sampler};
}
#[cfg(feature = "python")]
#[path = "../python/src/mod.rs"]
mod python;
