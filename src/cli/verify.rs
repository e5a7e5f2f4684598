//! `lmroute verify`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::exit::{Ended, Exit, complain};
use crate::error::Error;
use crate::input::source_name;
use crate::problem::{read_problems, read_solutions, verify_with_states};
use crate::text::plain;

/// Check that solutions are legal routings of their problems
#[derive(clap::Args)]
pub(super) struct Args {
    /// The problem file
    problem: PathBuf,
    /// Its solutions, in the same order, as `route --json` prints them; - for standard input
    solution: PathBuf,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    if args.problem == Path::new("-") && args.solution == Path::new("-") {
        return Err(Error::new("only one of the two files can be standard input; name the other").into());
    }
    let (entries, solutions) = (read_problems(&args.problem)?, read_solutions(&args.solution)?);
    if entries.len() != solutions.len() {
        let message =
            format!("it has {} solutions for {} problems; give one for each, in order", solutions.len(), entries.len());
        return Err(Error::new(message).in_file(source_name(&args.solution)).into());
    }
    let mut exit = Exit::Success;
    for (entry, solution) in entries.iter().zip(solutions) {
        let (name, verdict) = (
            plain(&entry.name),
            entry.instance().and_then(|instance| {
                solution.map(|it| verify_with_states(&instance, &it).map(|()| it.wire_length.unwrap_or(0)))
            }),
        );
        match verdict {
            Ok(Ok(wire_length)) => writeln!(out, "{name}: legal, wire length {wire_length}")?,
            Ok(Err(why)) => {
                writeln!(out, "{name}: not a legal routing: {why}")?;
                exit = exit.max(Exit::Negative);
            }
            Err(error) => exit = complain(&error),
        }
    }
    Ok(exit)
}
