//! `lmroute merge`: joins the shards of a study into one result folder.

use std::io::Write;
use std::path::PathBuf;

use super::exit::CommandResult;
use super::study::judge;
use crate::harness::merge;

/// Join the shards of a study into one result folder
#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder of each shard
    #[arg(required = true)]
    shards: Vec<PathBuf>,
    /// The result folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace any results that the --out folder already holds
    #[arg(long)]
    overwrite: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let results = merge(&args.shards, &args.out, args.overwrite)?;
    writeln!(
        out,
        "{}\n{} runs are in {}.",
        results.table(),
        results.rows().len(),
        args.out.display()
    )?;
    out.flush()?;
    Ok(judge(&results))
}
