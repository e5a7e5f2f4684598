//! `lmroute bisect`

use std::io::Write;
use std::path::PathBuf;

use super::builds::{self, Build};
use super::exit::{Ended, Exit};
use super::flags::{GATE, ToleranceFlags};
use crate::history::{Repository, Suspects};
use crate::study::{Rules, Study};

/// Find the commit that brought a regression; exit 1 if no single one can be named
#[derive(clap::Args)]
pub(super) struct Args {
    /// A revision without the regression
    good: String,
    /// A later one that has it
    #[arg(default_value = "HEAD")]
    bad: String,
    /// The study that shows the regression
    #[arg(long, value_name = "STUDY", default_value = GATE, alias = "in-turn")]
    study: PathBuf,
    /// Look only at these of its runs, as `compare` numbers them
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    run: Vec<u64>,
    #[command(flatten)]
    tolerance: ToleranceFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let study = Study::load(&args.study, &[])?;
    let rules = Rules {
        runs: args.run.clone(),
        ..args.tolerance.rules()
    };
    let repository = Repository::here()?;
    let [good, bad] = [
        repository.commit(&args.good)?,
        repository.commit(&args.bad)?,
    ];
    let mut suspects = Suspects::new(&repository.between(&good, &bad)?);
    let [good, bad] = [
        Build::of_working(&repository, &good)?,
        Build::of_working(&repository, &bad)?,
    ];
    let whole = builds::compare(&study, &args.study, [&good, &bad], &rules)?;
    let Some(slowdown) = whole.worst(&rules) else {
        writeln!(
            out,
            "{whole}There is nothing to look for; name a --study that shows the regression."
        )?;
        return Ok(Exit::Negative);
    };
    writeln!(
        out,
        "Looking in {} commits for: {}",
        suspects.left().len(),
        slowdown.text
    )?;
    // The latest that was found good. With merges it need not be the culprit's parent.
    let mut before = None;
    while let Some((place, id)) = suspects.next() {
        out.flush()?;
        let commit = repository.commit(id)?;
        let (verdict, why) = match Build::of(&repository, &commit)? {
            Ok(build) => {
                let tried = slowdown.is_in(&study, [&good.program, &build.program])?;
                before = if tried.0 == Some(false) {
                    Some(build)
                } else {
                    before
                };
                tried
            }
            Err(why) => (None, format!("it does not build: {why}")),
        };
        let word = verdict.map_or("skipped", |is_bad| if is_bad { "bad" } else { "good" });
        writeln!(out, "{word:<7} {commit} ({why})")?;
        suspects.judge(place, verdict);
    }
    let left = suspects.left().into_iter().map(|id| repository.commit(id));
    let left = left.collect::<Result<Vec<_>, _>>()?;
    let last = &left[left.len() - 1];
    let before = before.as_ref().unwrap_or(&good);
    let after = Build::of_working(&repository, last)?;
    // A fresh measurement, since a verdict above may have been bad luck.
    let step = builds::compare(&study, &args.study, [before, &after], slowdown.rules())?;
    writeln!(out, "\n{step}")?;
    if !step.has_regression() {
        writeln!(
            out,
            "The search ended at {last}, which shows no regression by itself. Several commits may each add a little."
        )?;
    } else if left.len() > 1 {
        writeln!(
            out,
            "The first bad commit is one of these, since some were skipped:"
        )?;
        left.iter()
            .try_for_each(|commit| writeln!(out, "  {commit}"))?;
    } else {
        writeln!(out, "The first bad commit is {last}")?;
        return Ok(Exit::Success);
    }
    Ok(Exit::Negative)
}
