//! `lmroute verify`: checks that solutions are legal routings of their problems.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::exit::{CommandResult, Exit, complain, note};
use super::flags::PhysicsFlags;
use crate::problem::{Instance, Solution, read_problems, read_solutions, verify};
use crate::support::error::Error;
use crate::support::input::{quoted, source_name};
use crate::support::text::plain;

/// Check that solutions are legal routings of their problems
#[derive(clap::Args)]
pub(super) struct Args {
    /// The problem file
    problem: PathBuf,
    /// The solutions as printed by `route --json`, one per problem and in the problems' order;
    /// use - for standard input
    solution: PathBuf,
    #[command(flatten)]
    physics: PhysicsFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    if args.problem == Path::new("-") && args.solution == Path::new("-") {
        return Err(
            Error::new("only one of the two files can be standard input; name the other").into(),
        );
    }
    let mut entries = read_problems(&args.problem)?;
    args.physics.apply(&mut entries)?;
    let solutions = read_solutions(&args.solution)?;
    if entries.len() != solutions.len() {
        let message = format!(
            "it has {} solutions for {} problems; give one for each, in order",
            solutions.len(),
            entries.len()
        );
        return Err(Error::new(message)
            .in_file(source_name(&args.solution))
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
/// match, phases that are not set, and values that could not be checked.
fn print_notes(name: &str, instance: &Instance, solution: &Solution) {
    for warning in instance.unmatched_sizes(&solution.nets) {
        note(format_args!("{name}: warning: {warning}"));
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

/// Lists the quantities in `solution` (losses or delays) that cannot be checked, because the
/// problem lacks the necessary data. Each entry also names the flags that would supply the data.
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
    losses.into_iter().chain(delays)
}
