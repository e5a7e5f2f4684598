//! `lmroute study`: runs, resumes or grows a study, and prints its table.

use std::io::{self, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use super::exit::{CommandResult, Exit, note};
use super::own::additions;
use super::shell::naming_this_program;
use crate::harness::{Results, RunOptions, RunOutcome, Shard, Study};
use crate::problem::Status;
use crate::support::input::quoted;

/// Run a study and write its results; a repeated command runs only what the folder lacks
#[derive(clap::Args)]
pub(super) struct Args {
    /// A study file, or a built-in study: paper, radii, scaling, requests, tight, placed, heat,
    /// ablation or gate
    study: PathBuf,
    /// The result folder [default: out/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The number of problems to run at once; more than 1 makes the timings noisier
    #[arg(long, short, value_name = "N", default_value = "1")]
    jobs: NonZero<usize>,
    /// Run only part I of N, counted from 1; give each part its own folder
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Keep the folder's rows even though another build made them
    #[arg(long, conflicts_with = "overwrite")]
    join: bool,
    /// Delete the rows of this strategy or benchmark, and run them again; may be repeated
    #[arg(long, value_name = "NAME", conflicts_with = "overwrite")]
    redo: Vec<String>,
    /// Delete the rows that no longer fit the study, and keep the rest
    #[arg(long, conflicts_with = "overwrite")]
    prune: bool,
    /// Start afresh, replacing the results in the folder
    #[arg(long)]
    overwrite: bool,
    /// Print the results of every benchmark and strategy, instead of only the study's headline
    /// results
    #[arg(long)]
    all: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let study = additions().study(&args.study)?;
    let study = study.with_figures(&additions().figures)?;
    let folder = args
        .out
        .clone()
        .unwrap_or_else(|| default_folder(&study, args.shard));
    let options = RunOptions {
        jobs: args.jobs.get(),
        shard: args.shard,
        overwrite: args.overwrite,
        join: args.join,
        redo: args.redo.clone(),
        prune: args.prune,
    };
    let bar = progress_bar();
    let results = study.run(&folder, &options, |done, total| {
        if bar.length().is_none() && done > 0 {
            note(format_args!(
                "Kept {done} of {total} rows, which are in {}; --overwrite starts afresh.",
                folder.display()
            ));
        }
        bar.set_length(total);
        bar.set_position(done);
    });
    bar.finish_and_clear();
    let results = results?;
    warn_of_older_strategies(&study, &results);
    let exit_for_input = report_invalid_problems(&results);
    print_table(args, &results, &folder, out)?;
    Ok(judge(&results).max(exit_for_input))
}

/// The default result folder, such as `out/paper` or `out/paper-2-of-4`. It is used if `--out` is
/// not given.
fn default_folder(study: &Study, shard: Option<Shard>) -> PathBuf {
    let name = match shard {
        Some(shard) => format!("{}-{shard}", study.name()).replace('/', "-of-"),
        None => study.name().into(),
    };
    Path::new("out").join(name.replace(|c: char| !c.is_alphanumeric(), "-"))
}

/// Names the user's own strategies whose rows come from another build. Only the user knows whether
/// such a strategy has been edited since.
fn warn_of_older_strategies(study: &Study, results: &Results) {
    for label in study.unversioned_among(results.rows_of_other_builds()) {
        let label = quoted(label);
        note(format_args!(
            "warning: {label} has rows from another build; if you edited it, add --redo {label}"
        ));
    }
}

/// Prints why each invalid problem could not be read. Returns `BadInput` if any problem was
/// invalid, and `Success` otherwise.
fn report_invalid_problems(results: &Results) -> Exit {
    let invalid = results
        .rows()
        .iter()
        .filter(|row| row.status == Status::Invalid);
    let mut reasons: Vec<_> = invalid.map(|row| &row.reason).collect();
    reasons.dedup();
    for reason in &reasons {
        note(format_args!("error: {reason}"));
    }
    if reasons.is_empty() {
        Exit::Success
    } else {
        Exit::BadInput
    }
}

/// Prints the table of `results`, and what the user can do next.
fn print_table(
    args: &Args,
    results: &Results,
    folder: &Path,
    out: &mut impl Write,
) -> io::Result<()> {
    let table = results.table();
    let full = results.full_table();
    write!(out, "{}", if args.all { &full } else { &table })?;
    let next = if args.shard.is_some() {
        "join the shards with `lmroute merge`".into()
    } else {
        format!("`lmroute report {}` draws them", folder.display())
    };
    let next = naming_this_program(&next);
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
    out.flush()
}

/// A progress bar that counts runs. It is drawn only on a terminal.
pub(super) fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}")
        .expect("a valid template");
    ProgressBar::no_length().with_style(style)
}

/// Prints each strategy's first crash and first wrong answer. Returns `Negative` if any answer was
/// wrong, and `Success` otherwise.
pub(super) fn judge(results: &Results) -> Exit {
    for crash in results.first_of_each(RunOutcome::Crashed) {
        note(format_args!("warning: {crash}"));
    }
    let mut exit = Exit::Success;
    for wrong in results.first_of_each(RunOutcome::Wrong) {
        note(format_args!("wrong answer: {wrong}"));
        exit = Exit::Negative;
    }
    exit
}
