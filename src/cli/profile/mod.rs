//! `lmroute profile`: shows where `lmroute route` spends its time.
//!
//! Start reading at `run`. `batch.rs` profiles the running program itself. `other_builds.rs` starts
//! two other builds of lmroute, and each of them profiles itself.
//!
//! This folder may import from the folders that `cli` imports from.

mod batch;
mod other_builds;

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use self::batch::Workload;
use super::exit::{CommandResult, Exit, note};
use super::flags::{LimitFlags, StrategyFlags, TaskFlags};
use super::outputs::refuse_to_overwrite;
use super::parts::table_of_shares;
use super::physics::PhysicsFlags;
use crate::harness::part::Part;
use crate::harness::profile::{FREQUENCY, Profile};
use crate::support::error::Error;
use crate::support::output::write_whole;
use crate::support::text::{duration, thousands};

/// A profile with fewer samples than this gets a warning, since a function's share can then be off
/// by several percentage points.
const FEW_SAMPLES: u64 = 100;
/// The groups of flags that `profile` shares with `route`. They cannot be used with `--run`,
/// because a study's run has its own options. They cannot be used with `--diff` either, because
/// `--diff` routes nothing.
const OF_ROUTE: [&str; 4] = ["TaskFlags", "PhysicsFlags", "StrategyFlags", "LimitFlags"];

/// Route problems over and over under pprof, and show where the time goes
#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem file. If --run is given, name a result folder, a study file or a built-in study
    /// instead
    #[arg(required_unless_present = "diff")]
    file: Option<PathBuf>,
    /// Profile the runs with these numbers (the column `run` of runs.csv), each with its own
    /// options
    #[arg(long, value_name = "N,…", value_delimiter = ',', conflicts_with_all = OF_ROUTE)]
    run: Vec<u64>,
    /// The sampling time in seconds; with --builds, each build is sampled for this long
    #[arg(long, value_name = "N", default_value = "5", value_parser = seconds)]
    seconds: Duration,
    /// Profile only one part: reading, graph, setup, search, settings, check or writing
    #[arg(long, value_name = "PART")]
    part: Option<Part>,
    /// Write a flamegraph
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Write the stacks as text, for --diff and for other flamegraph tools
    #[arg(long, value_name = "OUT.folded")]
    folded: Option<PathBuf>,
    /// Write the stacks in pprof's own format
    #[arg(long, value_name = "OUT.pb")]
    pprof: Option<PathBuf>,
    /// Profile two git revisions or programs in turn, and show what changed
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], action = clap::ArgAction::Set)]
    builds: Vec<PathBuf>,
    /// Show what changed between two profiles that --folded wrote
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], action = clap::ArgAction::Set)]
    #[arg(conflicts_with_all = ["file", "run", "builds", "seconds", "frequency", "part"])]
    #[arg(conflicts_with_all = OF_ROUTE)]
    diff: Vec<PathBuf>,
    /// How many functions to list
    #[arg(long, value_name = "N", default_value_t = 15)]
    top: usize,
    /// Samples per second; the system's clock may limit the rate
    #[arg(long, value_name = "HZ", default_value_t = FREQUENCY)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=10_000))]
    frequency: u16,
    #[command(flatten)]
    task: TaskFlags,
    #[command(flatten)]
    physics: PhysicsFlags,
    #[command(flatten)]
    strategy: StrategyFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text
        .parse()
        .ok()
        .and_then(|it| Duration::try_from_secs_f64(it).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("write a number of seconds above 0, such as 5")
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let outputs = || {
        [&args.svg, &args.folded, &args.pprof]
            .into_iter()
            .flatten()
            .cloned()
    };
    let Some(file) = &args.file else {
        refuse_to_overwrite(&args.diff, &[], outputs())?;
        let [old, new] = [
            Profile::read_folded(&args.diff[0])?,
            Profile::read_folded(&args.diff[1])?,
        ];
        let title = format!(
            "{} against {}",
            args.diff[1].display(),
            args.diff[0].display()
        );
        return show(args, &title, Some(old), new, out);
    };
    let workload = if args.run.is_empty() {
        Workload::of_file(file, args)?
    } else {
        Workload::of_runs(file, &args.run)?
    };
    let Workload {
        title,
        batches,
        inputs,
    } = workload;
    refuse_to_overwrite(inputs.iter().chain(&args.builds), &[], outputs())?;
    let title = match args.part {
        Some(part) => format!("{title}; only the part {part}"),
        None => title,
    };
    writeln!(out, "{title}")?;
    out.flush()?;
    if let [old, new] = &args.builds[..] {
        let (old, new) = other_builds::profile([old.as_path(), new], &batches, args)?;
        return show(args, &title, old, new, out);
    }
    let (profile, checked) = batch::profile(&batches, args)?;
    if profile.samples == 0 {
        return Err(Error::new("no sample fell within the router; raise --seconds").into());
    }
    writeln!(out, "{}", checked.outcomes())?;
    let exit = show(args, &title, None, profile, out)?;
    write!(out, "{}", checked.stages())?;
    Ok(exit)
}

/// Prints the profile `new`, or how it differs from `old`, and writes the files that `args` ask
/// for.
fn show(
    args: &Args,
    title: &str,
    mut old: Option<Profile>,
    mut new: Profile,
    out: &mut impl Write,
) -> CommandResult {
    if let Some(old) = &mut old {
        let dropped = Profile::keep_common_parts([old, &mut new]);
        let names = Vec::from_iter(dropped.iter().map(Part::to_string)).join(", ");
        if new.seconds() == 0.0 {
            let cure = "make both with one --part, or with none";
            return Err(Error::new(format!("the profiles have no part in common; {cure}")).into());
        } else if !dropped.is_empty() {
            note(format_args!(
                "Only one of the two profiles has these parts, so they are left out: {names}. \
                 To see them, profile one build alone."
            ));
        }
    }
    if (1..FEW_SAMPLES).contains(&new.samples) {
        note(format_args!(
            "warning: {} samples are few; raise --seconds",
            new.samples
        ));
    }
    write!(out, "{}", tables(old.as_ref(), &new, args.top))?;
    if let Some(path) = &args.svg {
        let flamegraph = match &old {
            Some(old) => new.flamegraph_against(old, title)?,
            None => new.flamegraph(title)?,
        };
        write_whole(path, flamegraph)?;
    }
    if let Some(path) = &args.folded {
        write_whole(path, new.folded())?;
    }
    if let Some(path) = &args.pprof {
        write_whole(path, new.protobuf())?;
    }
    Ok(Exit::Success)
}

/// The time of one pass, a table of its parts if it has several, and a table of the `top`
/// functions. If there is an `old` profile, each table shows what changed.
fn tables(old: Option<&Profile>, new: &Profile, top: usize) -> String {
    let parts = Vec::from_iter(new.parts());
    let (remark, of_parts, of_functions) = match old {
        Some(old) => {
            let ratio = new.seconds() / old.seconds();
            let remark = format!(", and took {}: x{ratio:.2}", duration(old.seconds()));
            (remark, new.part_changes(old), new.top_changes(old, top))
        }
        None => {
            let remark = match new.samples {
                0 => String::new(),
                count => format!("; {} samples", thousands(count)),
            };
            (remark, table_of_shares(&parts), new.top_functions(top))
        }
    };
    let heading = format!("One pass takes {}{remark}\n", duration(new.seconds()));
    match parts.len() {
        0 | 1 => [heading, of_functions].join("\n"),
        _ => [heading, of_parts, of_functions].join("\n"),
    }
}
