//! `lmroute study`

use std::io::Write;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use super::exit::{Ended, Exit, note};
use crate::problem::Status;
use crate::study::{RunOptions, Shard, Study};

/// Run a study and write its results; the same command resumes it
#[derive(clap::Args)]
pub(super) struct Args {
    /// paper, scaling, requests, placed, or a study file
    study: PathBuf,
    /// The result folder [default: out/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Problems to run at once; more than 1 makes the timings noisier
    #[arg(long, short, value_name = "N", default_value = "1")]
    jobs: NonZero<usize>,
    /// Run only part I of N, counted from 1; give each part its own folder
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Start afresh, replacing the results in the folder
    #[arg(long)]
    overwrite: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let study = Study::load(&args.study, &[])?;
    let name = args.shard.map_or(study.name().into(), |shard| format!("{}-{shard}", study.name()).replace('/', "-of-"));
    let folder =
        args.out.clone().unwrap_or_else(|| Path::new("out").join(name.replace(|c: char| !c.is_alphanumeric(), "-")));
    let options = RunOptions { jobs: args.jobs.get(), shard: args.shard, overwrite: args.overwrite };
    // The bar draws itself only on a terminal.
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}").expect("a valid template");
    let bar = ProgressBar::no_length().with_style(style);
    let results = study.run(&folder, &options, |done, total| {
        bar.set_length(total);
        bar.set_position(done);
    });
    bar.finish_and_clear();
    let results = results?;
    let mut invalid: Vec<_> =
        results.rows().iter().filter(|row| row.status == Status::Invalid).map(|row| &row.reason).collect();
    invalid.dedup();
    invalid.iter().for_each(|reason| note(format_args!("error: {reason}")));
    write!(out, "{}", results.table())?;
    let next = if args.shard.is_some() {
        "join the shards with `lmroute merge`".into()
    } else {
        format!("`lmroute report {}` draws them", folder.display())
    };
    writeln!(out, "\n{} runs are in {}; {next}.", results.rows().len(), folder.display())?;
    Ok(if invalid.is_empty() { Exit::Success } else { Exit::BadInput })
}
