//! `lmroute merge`: joins shards, or whole result folders, into one result folder.

use std::io::Write;
use std::path::PathBuf;

use super::exit::CommandResult;
use super::study::judge;
use crate::harness::merge_named;

/// Join the shards of a study, or the results of several studies or builds, into one folder
#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder of each shard, or several whole result folders
    #[arg(required = true)]
    folders: Vec<PathBuf>,
    /// A name for each whole folder, such as old,new; a strategy that several folders have gets the
    /// name before its label
    #[arg(long = "as", value_name = "NAMES", value_delimiter = ',')]
    names: Vec<String>,
    /// The result folder to write
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace any results that the --out folder already holds
    #[arg(long)]
    overwrite: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let folders = Vec::from_iter(args.folders.iter().map(PathBuf::as_path));
    let results = merge_named(&folders, &args.names, &args.out, args.overwrite)?;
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
