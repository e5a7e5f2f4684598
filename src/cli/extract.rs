//! `lmroute extract`: writes one run of a study as a problem file, along with the run's solution
//! if the study kept it.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::exit::{CommandResult, Exit, note};
use super::flags::route_flags;
use super::outputs::refuse_to_overwrite;
use super::own::additions;
use super::shell::command_line;
use crate::harness::{Replay, Results};
use crate::problem::{Instance, Solution};
use crate::support::error::{Error, Result};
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
    let kept = KeptRun::read(args)?;
    match (Replay::all(&args.source, &[args.run], additions()), kept) {
        (Ok(mut replays), kept) => write_replay(replays.remove(0), kept, file, out),
        (Err(error), None) => Err(error.into()),
        (Err(error), Some(kept)) => {
            let outputs = vec![file.clone(), solution_path(&file)];
            refuse_to_overwrite(&kept.inputs, &[], outputs)?;
            write_problem(&kept.instance, &kept.title, &file)?;
            kept.write_solution(&file)?;
            note(format_args!(
                "warning: no command can repeat the run: {error}"
            ));
            Ok(Exit::Success)
        }
    }
}

/// Writes the problem of `replay` to `file`, and its routings beside `file`. Then prints the
/// command that repeats the run.
fn write_replay(
    mut replay: Replay,
    kept: Option<KeptRun>,
    file: PathBuf,
    out: &mut impl Write,
) -> CommandResult {
    let earlier_path = file.with_extension("kept.json");
    let mut outputs = vec![file.clone()];
    outputs.extend(replay.earlier.is_some().then(|| earlier_path.clone()));
    if let Some(kept) = &kept {
        outputs.push(solution_path(&file));
        replay.inputs.extend_from_slice(&kept.inputs);
    }
    refuse_to_overwrite(&replay.inputs, &[], outputs)?;
    write_problem(&replay.instance, &replay.title, &file)?;
    if let Some(kept) = kept {
        kept.write_solution(&file)?;
    }
    let mut words: Vec<OsString> = vec!["route".into(), file.into()];
    if let Some(earlier) = replay.earlier {
        write_whole(&earlier_path, earlier.to_json() + "\n")?;
        words.extend(["--keep".into(), earlier_path.into()]);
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

fn write_problem(instance: &Instance, title: &str, file: &Path) -> Result<()> {
    write_whole(file, instance.problem().to_json() + "\n")?;
    note(format_args!("Wrote {}: {title}", file.display()));
    Ok(())
}

fn solution_path(problem_file: &Path) -> PathBuf {
    problem_file.with_extension("solution.json")
}

/// The problem and the solution that a result folder has kept for a run. Both can be read even if
/// the study's problem files or its family are no longer available.
struct KeptRun {
    title: String,
    instance: Instance,
    solution: Solution,
    /// The result folder's files, which must not be overwritten.
    inputs: Vec<PathBuf>,
}

impl KeptRun {
    /// Returns `None` unless the source is a result folder that has kept the run's solution.
    fn read(args: &Args) -> Result<Option<Self>> {
        if !Results::are_in(&args.source) {
            return Ok(None);
        }
        let results = Results::read(&args.source)?;
        let Ok((row, files)) = results.solution_files(args.run) else {
            return Ok(None);
        };
        let (instance, solution) = results.solution(args.run)?;
        let mut inputs = Results::files(&args.source);
        inputs.extend([files.problem, files.solution]);
        Ok(Some(Self {
            title: row.title(),
            instance,
            solution,
            inputs,
        }))
    }

    fn write_solution(&self, problem_file: &Path) -> Result<()> {
        let path = solution_path(problem_file);
        write_whole(&path, self.solution.to_json() + "\n")?;
        note(format_args!("Wrote {}: its solution", path.display()));
        Ok(())
    }
}
