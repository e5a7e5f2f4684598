//! `lmroute compare`

use std::io::{self, Write};
use std::path::PathBuf;

use super::exit::{Ended, Exit};
use crate::study::{Comparison, Results};

/// List what changed between two result folders; exit 1 on a regression
#[derive(clap::Args)]
pub(super) struct Args {
    /// The results to compare against
    old_dir: PathBuf,
    /// The results to judge
    new_dir: PathBuf,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let comparison = Comparison::new(&Results::read(&args.old_dir)?, &Results::read(&args.new_dir)?)?;
    match write!(out, "{comparison}") {
        // The verdict stands even if nobody reads the list to its end.
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(if comparison.has_regression() { Exit::Negative } else { Exit::Success }),
    }
}
