//! `lmroute bisect`: finds the commit that introduced a regression.

use std::io::Write;
use std::path::PathBuf;

use super::builds::{self, Build};
use super::exit::{CommandResult, EarlyStop, Exit};
use super::flags::{GATE, ToleranceFlags};
use super::own::additions;
use crate::harness::history::{Commit, Repository, Suspects};
use crate::harness::{KnownRegression, Rules, Study};

/// Find the commit that introduced a regression; exit with 1 if no single commit can be identified
#[derive(clap::Args)]
pub(super) struct Args {
    /// A revision without the regression
    good: String,
    /// A later revision that has the regression
    #[arg(default_value = "HEAD")]
    bad: String,
    /// The study that shows the regression
    #[arg(long, value_name = "STUDY", default_value = GATE, alias = "in-turn")]
    study: PathBuf,
    /// Use only these runs of the study; give the run numbers that `compare` prints
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    run: Vec<u64>,
    #[command(flatten)]
    tolerance: ToleranceFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let study = additions().study(&args.study)?;
    let rules = Rules {
        runs: args.run.clone(),
        ..args.tolerance.rules()
    };
    let repository = Repository::here()?;
    let good = repository.commit(&args.good)?;
    let bad = repository.commit(&args.bad)?;
    let suspects = Suspects::new(&repository.between(&good, &bad)?);
    let good = Build::of_working(&repository, &good)?;
    let bad = Build::of_working(&repository, &bad)?;
    let whole = builds::compare(&study, &args.study, [&good, &bad], &rules)?;
    let Some(slowdown) = whole.worst(&rules) else {
        let cure = "name a --study that shows the regression";
        writeln!(out, "{whole}There is nothing to look for; {cure}.")?;
        return Ok(Exit::Negative);
    };
    let (left, latest_good) = halve(suspects, &repository, &study, &slowdown, &good, out)?;
    // Noise may have caused a wrong verdict during the bisection. So compare the last good commit
    // with the first bad commit once more.
    let before = latest_good.as_ref().unwrap_or(&good);
    let after = Build::of_working(&repository, &left[left.len() - 1])?;
    let step = builds::compare(&study, &args.study, [before, &after], slowdown.rules())?;
    writeln!(out, "\n{step}")?;
    match &left[..] {
        _ if !step.has_regression() => {
            let last = after.title;
            writeln!(
                out,
                "The search ended at {last}, which shows no regression by itself."
            )?;
            writeln!(out, "Several commits may each add a little.")?;
        }
        [culprit] => {
            writeln!(out, "The first bad commit is {culprit}")?;
            return Ok(Exit::Success);
        }
        _ => {
            writeln!(
                out,
                "The first bad commit is one of these, since some were skipped:"
            )?;
            for commit in &left {
                writeln!(out, "  {commit}")?;
            }
        }
    }
    Ok(Exit::Negative)
}

/// Bisects `suspects` to find the commit that caused `slowdown`. Returns the commits that are still
/// suspect, the last of which is known to have the slowdown. Also returns the build of the latest
/// commit that was tested and found good.
fn halve(
    mut suspects: Suspects,
    repository: &Repository,
    study: &Study,
    slowdown: &KnownRegression,
    good: &Build,
    out: &mut impl Write,
) -> Result<(Vec<Commit>, Option<Build>), EarlyStop> {
    let count = suspects.left().len();
    writeln!(out, "Looking in {count} commits for: {}", slowdown.text)?;
    let mut latest_good = None;
    while let Some((place, id)) = suspects.next() {
        out.flush()?;
        let commit = repository.commit(id)?;
        let build = Build::of(repository, &commit)?;
        let (is_bad, why) = match &build {
            Ok(build) => slowdown.is_in(study, [&good.program, &build.program])?,
            Err(why) => (None, format!("it does not build: {why}")),
        };
        let word = match is_bad {
            Some(true) => "bad",
            Some(false) => "good",
            None => "skipped",
        };
        writeln!(out, "{word:<7} {commit} ({why})")?;
        suspects.judge(place, is_bad);
        if is_bad == Some(false) {
            latest_good = build.ok();
        }
    }
    let left = suspects.left().into_iter().map(|id| repository.commit(id));
    Ok((left.collect::<Result<_, _>>()?, latest_good))
}
