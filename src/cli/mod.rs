//! The command line, which is the only part of the crate that prints or exits.
//!
//! Start reading at `run`. Each subcommand has a file with the same name, which defines the
//! subcommand's `Args` and `run`. The shared flags are in `flags.rs` and `physics.rs`, and the exit
//! statuses are in `exit.rs`. `own.rs` holds the strategies and families that a user's program
//! adds.
//!
//! This folder may import from `export`, `generators`, `harness`, `mesh`, `optics`, `problem`,
//! `router`, `search`, `support`.

mod bisect;
mod builds;
mod compare;
mod exit;
mod extract;
mod flags;
mod generate;
mod lengths;
mod merge;
mod mesh;
mod outputs;
mod own;
mod parallel;
mod parts;
mod physics;
#[cfg_attr(not(feature = "profile"), path = "profile/left_out.rs")]
mod profile;
mod report;
mod route;
mod settings_table;
mod shell;
mod spectrum;
mod stages;
mod study;
mod trace;
mod verify;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::exit::{EarlyStop, Exit, IgnoreClosedPipe, complain};
use crate::generators::Generator;
use crate::harness::{Additions, Figure};
use crate::router::method::Strategy;

/// Exact-length routing for programmable photonic meshes.
#[derive(Parser)]
#[command(
    name = "lmroute",
    version = env!("LMROUTE_VERSION"),
    long_version = concat!(env!("LMROUTE_VERSION"), "\nbuilt by ", env!("LMROUTE_COMPILER")),
    after_help = "Exit status: 0 success, 1 not routed, illegal, wrong or regressed, 2 bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Route(Box<route::Args>),
    Verify(verify::Args),
    Trace(trace::Args),
    Spectrum(spectrum::Args),
    Lengths(lengths::Args),
    Mesh(mesh::Args),
    Stages(stages::Args),
    Generate(generate::Args),
    Study(study::Args),
    Merge(merge::Args),
    Report(report::Args),
    Extract(extract::Args),
    Profile(Box<profile::Args>),
    Compare(compare::Args),
    Bisect(bisect::Args),
}

/// The whole `lmroute` command line, with your own strategies and families in it.
///
/// ```no_run
/// use std::process::ExitCode;
///
/// use lmroute::{CommandLine, HLm, Strategy};
///
/// fn main() -> ExitCode {
///     CommandLine::new().strategy(Strategy::new("mine", HLm)).run()
/// }
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct CommandLine(Additions);

impl CommandLine {
    /// A command line that has only the built-in strategies and families.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a strategy, which `--strategy` and study files can then name.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.0.strategies.push(strategy);
        self
    }

    /// Adds a [custom family](Generator::custom), which `generate` and study files can then name.
    /// Each parameter of the family becomes a flag of `generate`.
    pub fn family(mut self, family: Generator) -> Self {
        self.0.families.push(family);
        self
    }

    /// Adds a figure, which `study` then works out for every routed run.
    pub fn figure(mut self, figure: Figure) -> Self {
        self.0.figures.push(figure);
        self
    }

    /// Runs the command in the process's arguments, and returns the exit status for `main`. Call
    /// this function only once.
    ///
    /// If two strategies or two families have the same name, no command runs, and the function
    /// prints an error. After `--help`, `--version` or a bad flag, the function ends the process.
    #[must_use]
    pub fn run(self) -> ExitCode {
        match own::install(self.0) {
            Ok(()) => main(),
            Err(error) => (complain(&error) as u8).into(),
        }
    }
}

/// Runs the `lmroute` command on the process's arguments.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs the `lmroute` command on `arguments`, and returns its exit status.
pub(crate) fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let mut arguments = arguments.into_iter().peekable();
    if let Some(program) = arguments.peek() {
        shell::PROGRAM.get_or_init(|| program.to_string_lossy().into());
    }
    let command = Cli::parse_from(arguments).command;
    let out = &mut io::BufWriter::new(io::stdout().lock());
    let ended = match command {
        Command::Route(args) => route::run(&args, out),
        Command::Verify(args) => verify::run(&args, &mut IgnoreClosedPipe(&mut *out)),
        Command::Trace(args) => trace::run(&args, &mut IgnoreClosedPipe(&mut *out)),
        Command::Spectrum(args) => spectrum::run(&args, out),
        Command::Lengths(args) => lengths::run(&args, out),
        Command::Mesh(args) => mesh::run(&args, out),
        Command::Stages(args) => stages::run(&args, out),
        Command::Generate(args) => generate::run(&args, out),
        Command::Study(args) => study::run(&args, &mut IgnoreClosedPipe(&mut *out)),
        Command::Merge(args) => merge::run(&args, &mut IgnoreClosedPipe(&mut *out)),
        Command::Report(args) => report::run(&args, &mut IgnoreClosedPipe(&mut *out)),
        Command::Extract(args) => extract::run(&args, out),
        Command::Profile(args) => profile::run(&args, &mut IgnoreClosedPipe(&mut *out))
            .inspect(|_| warn_of_missing_debug_info()),
        Command::Bisect(args) => bisect::run(&args, &mut IgnoreClosedPipe(&mut *out)),
        Command::Compare(args) => compare::run(&args, &mut IgnoreClosedPipe(&mut *out)),
    };
    let flushed = IgnoreClosedPipe(out).flush();
    let ended = ended.and_then(|exit| {
        flushed?;
        Ok(exit)
    });
    let exit = match ended {
        Ok(exit) => exit,
        Err(EarlyStop::PipeClosed) => Exit::Success,
        Err(EarlyStop::Error(error)) => complain(&error),
    };
    exit as u8
}

/// Prints a warning if a profile could not name the inlined functions of a user's own program.
fn warn_of_missing_debug_info() {
    #[cfg(can_sample)]
    if own::is_own_program() && crate::harness::profile::Sampler::caller_lacks_debug_info() {
        exit::note(
            "warning: your crate has no debug information, so the profile cannot name inlined \
             functions; add debug = \"limited\" under [profile.release] in Cargo.toml",
        );
    }
}
