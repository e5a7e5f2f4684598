//! `lmroute study`

use std::io::Write;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use super::exit::{Ended, Exit, note};
use crate::harness::{Results, RunOptions, RunOutcome, Shard, Study};
use crate::problem::Status;

/// Run a study and write its results; the same command resumes it
#[derive(clap::Args)]
pub(super) struct Args {
    /// paper, radii, scaling, requests, tight, placed, ablation, gate, or a study file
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
    /// Print every benchmark and strategy, not only the study's headline
    #[arg(long)]
    all: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let study = Study::load(&args.study, &[])?;
    let name = args.shard.map_or(study.name().into(), |shard| {
        format!("{}-{shard}", study.name()).replace('/', "-of-")
    });
    let folder = args.out.clone().unwrap_or_else(|| {
        Path::new("out").join(name.replace(|c: char| !c.is_alphanumeric(), "-"))
    });
    let options = RunOptions {
        jobs: args.jobs.get(),
        shard: args.shard,
        overwrite: args.overwrite,
    };
    let bar = progress_bar();
    let results = study.run(&folder, &options, |done, total| {
        if bar.length().is_none() && done > 0 {
            note(format_args!(
                "Kept the {done} of {total} rows that {} holds; --overwrite starts afresh.",
                folder.display()
            ));
        }
        bar.set_length(total);
        bar.set_position(done);
    });
    bar.finish_and_clear();
    let results = results?;
    let mut invalid: Vec<_> = results
        .rows()
        .iter()
        .filter(|row| row.status == Status::Invalid)
        .map(|row| &row.reason)
        .collect();
    invalid.dedup();
    invalid
        .iter()
        .for_each(|reason| note(format_args!("error: {reason}")));
    let table = results.table();
    let full = results.full_table();
    write!(out, "{}", if args.all { &full } else { &table })?;
    let next = if args.shard.is_some() {
        "join the shards with `lmroute merge`".into()
    } else {
        format!("`lmroute report {}` draws them", folder.display())
    };
    let more = if args.all || table == full {
        ""
    } else {
        "\nAdd --all for the rest of the table."
    };
    writeln!(
        out,
        "\n{} runs are in {}; {next}.{more}",
        results.rows().len(),
        folder.display()
    )?;
    out.flush()?;
    Ok(judge(&results).max(if invalid.is_empty() {
        Exit::Success
    } else {
        Exit::BadInput
    }))
}

/// It draws itself only on a terminal.
pub(super) fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}")
        .expect("a valid template");
    ProgressBar::no_length().with_style(style)
}

/// Names the crashes and the wrong answers. Only the second make the command fail.
pub(super) fn judge(results: &Results) -> Exit {
    results
        .first_of_each(RunOutcome::Crashed)
        .for_each(|first| note(format_args!("warning: {first}")));
    let wrong = results
        .first_of_each(RunOutcome::Wrong)
        .inspect(|first| note(format_args!("wrong answer: {first}")));
    if wrong.count() > 0 {
        Exit::Negative
    } else {
        Exit::Success
    }
}
