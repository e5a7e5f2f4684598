//! The command line: one file for each subcommand, and the only place that prints or exits.

mod compare;
mod flags;
mod generate;
mod lengths;
mod merge;
mod mesh;
mod report;
mod route;
mod study;
mod summary;
mod verify;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Error;

/// Exact-length routing for programmable photonic meshes.
#[derive(Parser)]
#[command(
    name = "lmroute",
    version,
    after_help = "Exit status: 0 success, 1 not routed, illegal or regressed, 2 bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Route(route::Args),
    Verify(verify::Args),
    Lengths(lengths::Args),
    Mesh(mesh::Args),
    Generate(generate::Args),
    Study(study::Args),
    Merge(merge::Args),
    Report(report::Args),
    Compare(compare::Args),
}

/// How a command ended, from best to worst; the number is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Success = 0,
    Negative = 1,
    BadInput = 2,
}

/// What stops a command early.
enum Stop {
    Error(Error),
    /// Nobody reads the output any more.
    PipeClosed,
}

type Ended = Result<Exit, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// Only writes to standard output fail with a bare I/O error.
impl From<io::Error> for Stop {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::PipeClosed,
            kind => Self::Error(
                Error::new(format!("cannot write it ({kind}); check that there is room")).in_file("standard output"),
            ),
        }
    }
}

/// Runs the `lmroute` command on the process's arguments.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let out = &mut io::BufWriter::new(io::stdout().lock());
    let ended = match command {
        Command::Route(args) => route::run(&args, out),
        Command::Verify(args) => verify::run(&args, out),
        Command::Lengths(args) => lengths::run(&args, out),
        Command::Mesh(args) => mesh::run(&args, out),
        Command::Generate(args) => generate::run(&args, out),
        Command::Study(args) => study::run(&args, out),
        Command::Merge(args) => merge::run(&args, out),
        Command::Report(args) => report::run(&args, out),
        Command::Compare(args) => compare::run(&args, out),
    };
    let flushed =
        out.flush().or_else(|cause| if cause.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(cause) });
    ExitCode::from(match ended.and_then(|exit| Ok(flushed.map(|()| exit)?)) {
        Ok(exit) => exit,
        Err(Stop::PipeClosed) => Exit::Success,
        Err(Stop::Error(error)) => complain(&error),
    } as u8)
}

/// A slip of the fingers must not replace the problem, or one output with another.
fn refuse_to_overwrite(input: &Path, outputs: &[&PathBuf]) -> Result<(), Error> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into());
    let mut taken = vec![real(input)];
    for output in outputs {
        if output.as_os_str() == "-" {
            return Err(Error::new("an output cannot be -; name a file"));
        }
        if taken.contains(&real(output)) {
            return Err(
                Error::new("this command already reads or writes it; choose another name").in_file(output.display())
            );
        }
        taken.push(real(output));
    }
    Ok(())
}

fn complain(error: &Error) -> Exit {
    note(format_args!("error: {error}"));
    Exit::BadInput
}

/// Prints to standard error, which may be closed too.
fn note(message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{message}");
}
