//! Profiles two builds of lmroute on the same problems, by running each build as a separate
//! program. The builds take turns, so that a change in the machine's speed affects both.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use super::Args;
use super::batch::{Batch, Kept};
use crate::cli::builds::Build;
use crate::cli::exit::note;
use crate::cli::flags::route_flags;
use crate::harness::profile::Profile;
use crate::support::error::{Error, Result, failure};
use crate::support::output::write_whole;
use crate::support::text::plain;

/// The minimum sampling time of one build in one turn, in seconds.
const TURN_SECONDS: f64 = 0.5;
/// The maximum number of turns for each build on one batch. If more sampling time is requested, the
/// turns become longer.
const MOST_ROUNDS: f64 = 8.0;

/// Profiles `batches` with two builds. `names` holds the old build and then the new build. The old
/// build's profile is `None` if that build has no `profile` command.
pub(super) fn profile(
    names: [&Path; 2],
    batches: &[Batch],
    args: &Args,
) -> Result<(Option<Profile>, Profile)> {
    let builds = Build::pair(names)?;
    if let Some(difference) = Build::difference(builds.each_ref()) {
        note(format_args!("Note: {difference}."));
    }
    let old_can_profile = run(&builds[0], &["--help".into()]).is_ok();
    if !old_can_profile {
        note(format_args!(
            "{} cannot profile, so only the new build is shown.",
            builds[0].title
        ));
    }
    let folder = tempfile::tempdir().map_err(|cause| {
        Error::new(format!(
            "cannot make a temporary folder ({}); check TMPDIR",
            failure(&cause)
        ))
    })?;
    let folded = folder.path().join("stacks.folded");
    let seconds = args.seconds.as_secs_f64() / batches.len() as f64;
    let rounds = (seconds / TURN_SECONDS).clamp(1.0, MOST_ROUNDS).round();
    let mut profiles = [Profile::default(), Profile::default()];
    for batch in batches {
        let mut arguments = written(batch, folder.path())?;
        let turn = (seconds / rounds).max(TURN_SECONDS);
        arguments.extend([
            format!("--seconds={turn}").into(),
            format!("--frequency={}", args.frequency).into(),
        ]);
        arguments.extend(["--folded".into(), folded.clone().into()]);
        for round in 0..rounds as usize {
            // The Thue-Morse sequence (ABBA BAAB…) decides which build runs first in each round.
            // With this order, a steady drift in the machine's speed affects both builds equally.
            let leader = round.count_ones() as usize % 2;
            for side in [leader, 1 - leader] {
                if side == 0 && !old_can_profile {
                    continue;
                }
                run(&builds[side], &arguments)?;
                profiles[side].add(Profile::read_folded(&folded)?, 1.0 / rounds);
            }
        }
    }
    let [old, new] = profiles;
    Ok((old_can_profile.then_some(old), new))
}

/// Writes `batch` to files in `folder`. Returns the command-line arguments that make another build
/// route those files.
fn written(batch: &Batch, folder: &Path) -> Result<Vec<OsString>> {
    let problems = folder.join("problems.jsonl");
    let lines = batch
        .instances
        .iter()
        .map(|it| it.problem().to_json() + "\n");
    write_whole(&problems, String::from_iter(lines))?;
    let mut arguments: Vec<OsString> = vec![problems.into()];
    arguments.extend(route_flags(&batch.options).into_iter().map(Into::into));
    match &batch.kept {
        Some(Kept::File(path)) => arguments.extend(["--keep".into(), path.into()]),
        Some(Kept::Solution(solution)) => {
            let path = folder.join("kept.json");
            write_whole(&path, solution.to_json())?;
            arguments.extend(["--keep".into(), path.into()]);
        }
        None => {}
    }
    Ok(arguments)
}

/// Runs the `profile` command of `build` with `arguments`.
fn run(build: &Build, arguments: &[OsString]) -> Result<()> {
    let mut command = Command::new(&build.program);
    let ended = command
        .arg("profile")
        .args(arguments)
        .stdin(Stdio::null())
        .output();
    let why = match ended {
        Ok(ended) if ended.status.success() => return Ok(()),
        Ok(ended) => {
            let said = String::from_utf8_lossy(&ended.stderr);
            let first = said.lines().find(|line| !line.trim().is_empty());
            first.map_or(ended.status.to_string(), plain)
        }
        Err(cause) => failure(&cause),
    };
    Err(Error::new(format!(
        "{} cannot profile this ({why}); name a build that can",
        build.title
    )))
}
