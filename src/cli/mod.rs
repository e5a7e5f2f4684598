//! The command line, which is the only part of the crate that prints or exits.
//!
//! Start reading at `run`. Each subcommand has a file with the same name, which defines the
//! subcommand's `Args` and `run`. The shared flags are in `flags.rs`, and the exit statuses are in
//! `exit.rs`.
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
mod parallel;
mod parts;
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

/// Exact-length routing for programmable photonic meshes.
#[derive(Parser)]
#[command(
    name = "lmroute",
    version = env!("LMROUTE_VERSION"),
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
        Command::Profile(args) => profile::run(&args, &mut IgnoreClosedPipe(&mut *out)),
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
