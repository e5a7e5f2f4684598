//! A stand-in for `lmroute profile` in a build without the feature `profile`.

use std::ffi::OsString;
use std::io::Write;

use crate::cli::exit::CommandResult;
use crate::support::error::Error;

/// Not available: this build has no profiler
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub(super) struct Args {
    #[arg(allow_hyphen_values = true, hide = true)]
    any: Vec<OsString>,
}

pub(super) fn run(_: &Args, _: &mut impl Write) -> CommandResult {
    Err(Error::new("this build has no profiler; build it with the feature `profile`").into())
}
