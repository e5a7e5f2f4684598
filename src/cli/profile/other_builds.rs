//! Profiles two builds of lmroute on the same problems, by running each build as a separate
//! program. The builds take turns, so that a change in the machine's speed affects both.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, Stdio};

use super::Args;
use super::batch::{Batch, Kept};
use crate::cli::builds::Build;
use crate::cli::exit::note;
use crate::cli::flags::route_flags;
use crate::cli::parts::{temporary_folder, write_problems};
use crate::harness::part::Part;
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
/// build's profile is `None` if that build has no `profile` command, or cannot profile the part
/// that `args` ask for.
pub(super) fn profile(
    names: [&Path; 2],
    batches: &[Batch],
    args: &Args,
) -> Result<(Option<Profile>, Profile)> {
    let builds = Build::pair(names)?;
    if let Some(difference) = Build::difference(builds.each_ref()) {
        note(format_args!("Note: {difference}."));
    }
    let part_flags = builds.each_ref().map(|it| part_flag(it, args.part));
    let old_can_profile = part_flags[0].is_ok();
    if let Err(why) = &part_flags[0] {
        note(format_args!(
            "{} {why}, so only the new build is shown.",
            builds[0].title
        ));
    }
    if let Err(why) = &part_flags[1] {
        let title = &builds[1].title;
        return Err(Error::new(format!("{title} {why}; name a later build")));
    }
    let folder = temporary_folder()?;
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
                let Ok(part_flag) = &part_flags[side] else {
                    continue;
                };
                run(&builds[side], arguments.iter().chain(part_flag))?;
                profiles[side].add(Profile::read_folded(&folded)?, 1.0 / rounds);
            }
        }
    }
    let [old, new] = profiles;
    Ok((old_can_profile.then_some(old), new))
}

/// The flag, if any is needed, that makes `build` profile only `part`. The error says what the
/// build cannot do, in words that follow the build's name.
fn part_flag(
    build: &Build,
    part: Option<Part>,
) -> std::result::Result<Option<OsString>, &'static str> {
    let help = run(build, ["--help"]).map_err(|_| "cannot profile")?;
    match part {
        Some(part) if help.contains("--part ") => Ok(Some(format!("--part={part}").into())),
        // A build without the flag profiles the search and nothing else.
        None | Some(Part::Search) => Ok(None),
        Some(_) => Err("can profile only the search"),
    }
}

/// Writes `batch` to files in `folder`. Returns the command-line arguments that make another build
/// route those files.
fn written(batch: &Batch, folder: &Path) -> Result<Vec<OsString>> {
    let problems = write_problems(&batch.instances, folder)?;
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

/// Runs the `profile` command of `build` with `arguments`, and returns its output.
fn run(build: &Build, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Result<String> {
    let mut command = Command::new(&build.program);
    let ended = command
        .arg("profile")
        .args(arguments)
        .stdin(Stdio::null())
        .output();
    let why = match ended {
        Ok(ended) if ended.status.success() => {
            return Ok(String::from_utf8_lossy(&ended.stdout).into());
        }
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
