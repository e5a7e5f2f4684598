//! `lmroute extract`: writes one run of a study as a problem file, along with the run's solution
//! if the study kept it.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use super::exit::{CommandResult, Exit, note};
use super::flags::route_flags;
use super::outputs::refuse_to_overwrite;
use super::own::additions;
use super::shell::command_line;
use crate::harness::{Replay, Results};
use crate::problem::Solution;
use crate::support::error::Error;
use crate::support::output::write_whole;

/// Write the problem and any kept solution of one run of a study, and print the command that
/// repeats the run
#[derive(clap::Args)]
pub(super) struct Args {
    /// A result folder, a study file or a built-in study
    source: PathBuf,
    /// The number of the run, from the column `run` of runs.csv
    #[arg(long, value_name = "N")]
    run: u64,
    /// The problem file to write [default: run-N.json]
    #[arg(long, value_name = "OUT.json")]
    out: Option<PathBuf>,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let file = args
        .out
        .clone()
        .unwrap_or(format!("run-{}.json", args.run).into());
    if file
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("toml"))
    {
        return Err(
            Error::new("the problem is written as JSON; name a .json file")
                .in_file(file.display())
                .into(),
        );
    }
    let mut replay = Replay::all(&args.source, &[args.run], additions())?.remove(0);
    let found = kept_solution(args, &mut replay.inputs)?;
    let found = found.map(|solution| (file.with_extension("solution.json"), solution));
    let kept = replay
        .earlier
        .map(|solution| (file.with_extension("kept.json"), solution));
    let mut outputs = vec![file.clone()];
    outputs.extend(kept.iter().chain(&found).map(|(path, _)| path.clone()));
    refuse_to_overwrite(&replay.inputs, &[], outputs)?;
    write_whole(&file, replay.instance.problem().to_json() + "\n")?;
    note(format_args!("Wrote {}: {}", file.display(), replay.title));
    if let Some((path, solution)) = found {
        write_whole(&path, solution.to_json() + "\n")?;
        note(format_args!("Wrote {}: its solution", path.display()));
    }
    let mut words: Vec<OsString> = vec!["route".into(), file.into()];
    if let Some((path, solution)) = kept {
        write_whole(&path, solution.to_json() + "\n")?;
        words.extend(["--keep".into(), path.into()]);
    }
    words.extend(route_flags(&replay.options).into_iter().map(Into::into));
    if replay.is_foreign {
        note(
            "Its router is no part of lmroute. This gives it to meander, with the same seed and \
             limits:",
        );
    }
    writeln!(out, "{}", command_line(words))?;
    Ok(Exit::Success)
}

/// The solution of the run, if the source is a result folder that has kept it. The files that hold
/// the solution and its problem are added to `inputs`.
fn kept_solution(args: &Args, inputs: &mut Vec<PathBuf>) -> Result<Option<Solution>, Error> {
    if !Results::are_in(&args.source) {
        return Ok(None);
    }
    let results = Results::read(&args.source)?;
    let Ok((_, files)) = results.solution_files(args.run) else {
        return Ok(None);
    };
    inputs.extend([files.problem, files.solution]);
    let (_, solution) = results.solution(args.run)?;
    Ok(Some(solution))
}
