//! `lmroute verify`: checks that solutions are legal routings of their problems.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::exit::{CommandResult, Exit, complain, note};
use super::physics::PhysicsFlags;
use crate::harness::Results;
use crate::problem::{Instance, Optics, Solution, read_problems, read_solutions, verify};
use crate::support::error::Error;
use crate::support::input::{quoted, source_name};
use crate::support::text::plain;

/// Check that solutions are legal routings of their problems
#[derive(clap::Args)]
pub(super) struct Args {
    /// The problem file; with --run, a result folder
    problem: PathBuf,
    /// The solutions as printed by `route --json`, one per problem and in the problems' order;
    /// use - for standard input
    #[arg(required_unless_present = "run")]
    solution: Option<PathBuf>,
    /// Check the solution that a study kept for this run, from the column `run` of runs.csv
    #[arg(long, value_name = "N", conflicts_with = "solution")]
    run: Option<u64>,
    #[command(flatten)]
    physics: PhysicsFlags,
}

impl Args {
    /// The paths of the problem file and of the solution file.
    fn files(&self) -> Result<(PathBuf, PathBuf), Error> {
        let Some(run) = self.run else {
            let solution = self.solution.clone().expect("required without --run");
            return Ok((self.problem.clone(), solution));
        };
        let results = Results::read(&self.problem)?;
        let (_, files) = results
            .solution_files(run)
            .map_err(|error| error.in_file(self.problem.display()))?;
        Ok((files.problem, files.solution))
    }
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let (problem_file, solution_file) = args.files()?;
    if problem_file == Path::new("-") && solution_file == Path::new("-") {
        return Err(
            Error::new("only one of the two files can be standard input; name the other").into(),
        );
    }
    let mut entries = read_problems(&problem_file)?;
    args.physics.apply(&mut entries)?;
    let solutions = read_solutions(&solution_file)?;
    if entries.len() != solutions.len() {
        let message = format!(
            "it has {} solutions for {} problems; give one for each, in order",
            solutions.len(),
            entries.len()
        );
        return Err(Error::new(message)
            .in_file(source_name(&solution_file))
            .into());
    }
    let mut exit = Exit::Success;
    for (entry, solution) in entries.iter().zip(solutions) {
        let name = plain(&entry.name);
        let (instance, solution) = match (entry.instance(), solution) {
            (Ok(instance), Ok(solution)) => (instance, solution),
            (Err(error), _) | (_, Err(error)) => {
                exit = complain(&error);
                continue;
            }
        };
        if let Err(why) = verify(&instance, &solution) {
            writeln!(out, "{name}: not a legal routing: {why}")?;
            exit = exit.max(Exit::Negative);
            continue;
        }
        let wire = instance.written_wire(solution.wire_length.unwrap_or(0));
        writeln!(out, "{name}: legal, {wire}")?;
        print_notes(&name, &instance, &solution);
    }
    Ok(exit)
}

/// Prints notes about a legal `solution` to standard error. They list device sizes that do not
/// match, shifters that the layout lacks, phases that are not set, and values that could not be
/// checked.
fn print_notes(name: &str, instance: &Instance, solution: &Solution) {
    for warning in instance.unmatched_sizes(&solution.nets) {
        note(format_args!("{name}: warning: {warning}"));
    }
    let phases = solution.phases.as_deref().unwrap_or_default();
    if let Some(misfit) = Optics::new(instance, &solution.couplers, phases).misfit(instance) {
        note(format_args!("{name}: warning: {}", plain(&misfit)));
    }
    for net in solution.unset_phases.iter().flatten() {
        note(format_args!(
            "{name}: the phase of net {} is not set, as it says",
            plain(&quoted(net))
        ));
    }
    for (figures, flags) in unchecked(instance, solution) {
        note(format_args!(
            "{name}: its {figures} were not checked, since the problem gives none; add {flags}"
        ));
    }
}

/// Lists the quantities in `solution` (losses, delays or drives) that cannot be checked, because
/// the problem lacks the necessary data. Each entry also names the flags that would supply the
/// data.
fn unchecked(
    instance: &Instance,
    solution: &Solution,
) -> impl Iterator<Item = (&'static str, &'static str)> {
    let states_losses =
        solution.loss_db.is_some() || solution.arrivals.iter().any(|it| it.loss_db.is_some());
    let states_delays = solution.arrivals.iter().any(|it| it.delay_ps.is_some());
    let pass = instance.problem().coupler_pass.unwrap_or_default();
    let has_losses = pass.loss_db.is_some() || !instance.problem().losses.is_empty();
    let losses = (states_losses && !has_losses).then_some(("losses", "--losses or --loss-db"));
    let delays = (states_delays && pass.delay_ps.is_none()).then_some(("delays", "--delay-ps"));
    let lacks_heat = solution.drive.is_some() && instance.heat.is_none();
    let drives = lacks_heat.then_some(("drives", "--crosstalk and --offsets"));
    losses.into_iter().chain(delays).chain(drives)
}
