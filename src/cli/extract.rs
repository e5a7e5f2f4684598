//! `lmroute extract`: writes one run of a study as a problem file.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use super::exit::{CommandResult, Exit, note};
use super::flags::route_flags;
use super::outputs::refuse_to_overwrite;
use super::own::additions;
use super::shell::command_line;
use crate::harness::Replay;
use crate::support::error::Error;
use crate::support::output::write_whole;

/// Write one run of a study as a problem file, and print the command that repeats it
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
    let replay = Replay::all(&args.source, &[args.run], additions())?.remove(0);
    let kept = replay
        .earlier
        .map(|solution| (file.with_extension("kept.json"), solution));
    let mut outputs = vec![file.clone()];
    outputs.extend(kept.iter().map(|(path, _)| path.clone()));
    refuse_to_overwrite(&replay.inputs, &[], outputs)?;
    write_whole(&file, replay.instance.problem().to_json() + "\n")?;
    note(format_args!("Wrote {}: {}", file.display(), replay.title));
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
