//! `lmroute compare`: lists what changed between two builds or two result folders.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::builds::{self, Build, profile_command, revision};
use super::exit::{CommandResult, Exit};
use super::flags::{GATE, ToleranceFlags};
use super::outputs::refuse_to_overwrite;
use super::own::additions;
use crate::harness::history::Commit;
use crate::harness::{Comparison, Results};
use crate::support::error::Result;
use crate::support::output::write_whole;

/// List what changed between two revisions, programs or result folders; exit 1 on a regression
#[derive(clap::Args)]
pub(super) struct Args {
    /// What to compare against: a git revision, an lmroute program or a result folder
    old: PathBuf,
    /// The revision, program or result folder to judge
    new: PathBuf,
    /// The study on which two revisions or programs are timed in turn [default: gate]
    #[arg(long, value_name = "STUDY", visible_alias = "study")]
    in_turn: Option<PathBuf>,
    /// Also write the findings as Markdown, for a pull request
    #[arg(long, value_name = "OUT.md")]
    markdown: Option<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let sides = [&args.old, &args.new];
    let stored = sides.map(|side| Results::files(side)).concat();
    let inputs = sides.into_iter().chain(&args.in_turn).chain(&stored);
    refuse_to_overwrite(inputs, &[], args.markdown.clone())?;
    // A name may match both a folder and a git branch. In that case, it refers to the folder only
    // if the folder contains results.
    let is_folder =
        |path: &&PathBuf| path.is_dir() && (Results::are_in(path) || revision(path).is_none());
    let comparison = if args.in_turn.is_none() && sides.iter().any(is_folder) {
        of_folders(args)?
    } else {
        let source = args.in_turn.as_deref().unwrap_or(Path::new(GATE));
        let study = additions().study(source)?;
        let [old, new] = Build::pair(sides.map(PathBuf::as_path))?;
        builds::compare(&study, source, [&old, &new], &args.tolerance.rules())?
    };
    write!(out, "{comparison}")?;
    if let Some(path) = &args.markdown {
        write_whole(path, comparison.markdown())?;
    }
    Ok(if comparison.has_regression() {
        Exit::Negative
    } else {
        Exit::Success
    })
}

fn of_folders(args: &Args) -> Result<Comparison> {
    let [old, new] = [Results::read(&args.old)?, Results::read(&args.new)?];
    let mut comparison = Comparison::of_results(&old, &new, args.tolerance.rules().tolerance)?;
    // Without two different commits, the suggested commands profile the running program.
    let builds: Vec<OsString> = match [&old, &new].map(commit_behind) {
        [Some(old), Some(new)] if old != new => vec![old.short_id().into(), new.short_id().into()],
        _ => Vec::new(),
    };
    comparison.add_commands(|number, runs| profile_command(&args.new, &builds, number, runs));
    Ok(comparison)
}

/// The commit that did all the runs of `results`, if the current repository has that commit.
fn commit_behind(results: &Results) -> Option<Commit> {
    if results.rows_of_other_builds().next().is_some() {
        return None;
    }
    revision(results.commit().as_ref()).map(|(_, commit)| commit)
}
