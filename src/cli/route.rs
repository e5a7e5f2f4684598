//! `lmroute route`

use std::io::{self, Write};
use std::path::PathBuf;

use super::exit::{Ended, Exit, complain, note};
use super::flags::{LimitFlags, PhysicsFlags, StrategyFlags};
use super::outputs::{numbered, refuse_to_overwrite};
use super::parallel::map_in_order;
use super::summary::summarise;
use crate::chip::{draw_routing, draw_search, sax_netlist, settings_csv};
use crate::error::Error;
use crate::options::Options;
use crate::output::write_whole;
use crate::problem::{ChipState, Entry, Objective, Solution, Status, read_problems, read_states};
use crate::router::Router;

/// Route the problems in a file
#[derive(clap::Args)]
pub(super) struct Args {
    /// A .json, .toml, .yml or .jsonl file, or - for standard input
    file: PathBuf,
    /// Print each solution as a line of JSON instead of a summary
    #[arg(long)]
    json: bool,
    /// Draw the routing; for several problems, to OUT-1.svg, OUT-2.svg, …
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Draw the search, as the pushes on each waveguide; numbered like --svg
    #[arg(long, value_name = "OUT.svg")]
    search_svg: Option<PathBuf>,
    /// Write the coupler settings
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Write the programmed mesh as a SAX netlist; numbered like --svg
    #[arg(long, value_name = "OUT.json")]
    sax: Option<PathBuf>,
    /// Write a formula for any SAT solver, satisfiable exactly if the problem is; numbered like --svg
    #[arg(long, value_name = "OUT.cnf")]
    dimacs: Option<PathBuf>,
    /// What to keep low, in place of the file's: wire or loss
    #[arg(long, value_name = "WHAT")]
    objective: Option<Objective>,
    /// Keep the routes that are still legal in an earlier solution, or in the chip's present settings
    #[arg(long, value_name = "FILE", conflicts_with = "search_svg")]
    keep: Option<PathBuf>,
    /// Let as few kept nets move as must
    #[arg(long, requires = "keep")]
    may_move: bool,
    /// Route this many problems at once; the output is the same, and in the same order
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    #[command(flatten)]
    physics: PhysicsFlags,
    #[command(flatten)]
    strategy: StrategyFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

/// What came of one problem, to be reported in its turn.
#[derive(Default)]
struct Answer {
    solution: Option<Solution>,
    /// For standard output.
    text: Vec<u8>,
    notes: Vec<String>,
    errors: Vec<Error>,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let options = Options { may_move: args.may_move, ..args.strategy.options(args.limits.limits()) };
    options.check(args.keep.is_some())?;
    let mut entries = read_problems(&args.file)?;
    args.physics.apply(&mut entries)?;
    for problem in entries.iter_mut().flat_map(|entry| &mut entry.problem) {
        problem.objective = args.objective.unwrap_or(problem.objective);
    }
    let count = entries.len();
    let for_each_problem = [&args.svg, &args.search_svg, &args.sax, &args.dimacs].into_iter().flatten();
    let outputs = for_each_problem.flat_map(|path| (0..count).map(|index| numbered(path, index, count)));
    let outputs: Vec<_> = outputs.chain(args.csv.clone()).collect();
    let writes_files = !outputs.is_empty();
    refuse_to_overwrite(args.keep.iter().chain(&args.physics.losses).chain([&args.file]), &entries, outputs)?;
    let states = &args.keep.as_ref().map(read_states).transpose()?;
    let new_worker = || {
        let mut router = Router::new(options.clone());
        move |index, entry| answer(args, &mut router, entry, states.as_deref(), index, count)
    };
    let (mut exit, mut programmed, mut left) = (Exit::Success, Vec::new(), count);
    let printed = map_in_order(entries, args.jobs.into(), new_worker, |answer: Answer| {
        left -= 1;
        answer.notes.iter().for_each(note);
        answer.errors.iter().for_each(|error| exit = complain(error));
        match answer.solution.filter(|solution| solution.status == Status::Routed) {
            Some(solution) => programmed.extend(args.csv.is_some().then_some(solution)),
            None => exit = exit.max(Exit::Negative),
        }
        // The files that were asked for are still wanted when nobody reads the rest.
        match out.write_all(&answer.text).and_then(|()| out.flush()) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe && writes_files => Ok(()),
            printed => printed,
        }
    });
    match printed {
        // Success would claim the problems that were never tried.
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return Ok(if left > 0 { exit.max(Exit::Negative) } else { exit });
        }
        printed => printed?,
    }
    match &args.csv {
        Some(path) if programmed.is_empty() => {
            note(format_args!("{} was not written: nothing was routed", path.display()))
        }
        Some(path) => write_whole(path, settings_csv(&programmed))?,
        None => {}
    }
    Ok(exit)
}

fn answer(
    args: &Args,
    router: &mut Router,
    entry: Entry,
    states: Option<&[ChipState]>,
    index: usize,
    count: usize,
) -> Answer {
    let mut answer = Answer::default();
    let as_line = |solution: &Solution| (solution.to_json() + "\n").into_bytes();
    let routed = entry.instance().and_then(|instance| {
        let solution = match (states, &args.search_svg) {
            (Some(states), _) => {
                router.route_keeping(&instance, ChipState::for_problem(states, &entry.name, index, count)?)?
            }
            (None, Some(path)) => {
                let (solution, pushes) = router.route_counting(&instance);
                let picture = draw_search(&instance, &solution, &pushes);
                answer.errors.extend(write_whole(numbered(path, index, count), picture).err());
                solution
            }
            (None, None) => router.route(&instance),
        };
        Ok((instance, solution))
    });
    let (instance, solution) = match routed {
        Ok(routed) => routed,
        Err(error) => {
            if args.json && entry.line.is_some() {
                answer.text = as_line(&Solution::invalid(&entry.name, &error));
            }
            return Answer { errors: vec![error], ..answer };
        }
    };
    if let Some(path) = &args.svg {
        answer.errors.extend(write_whole(numbered(path, index, count), draw_routing(&instance, &solution)).err());
    }
    if let Some(path) = args.sax.as_ref().map(|path| numbered(path, index, count)) {
        match sax_netlist(&instance, &solution) {
            Ok(netlist) => answer.errors.extend(write_whole(path, netlist).err()),
            Err(why) => answer.notes.push(format!("{} was not written: {why}", path.display())),
        }
    }
    if let Some(path) = args.dimacs.as_ref().map(|path| numbered(path, index, count)) {
        let formula = router.dimacs(&instance).map_err(|error| error.in_file(path.display()));
        answer.errors.extend(formula.and_then(|formula| write_whole(path, formula)).err());
    }
    if args.json {
        answer.text = as_line(&solution);
    } else {
        summarise(&instance, &solution, router, &mut answer.text).expect("written to memory");
    }
    Answer { solution: Some(solution), ..answer }
}
