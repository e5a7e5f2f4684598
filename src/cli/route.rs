//! `lmroute route`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use super::exit::{Ended, Exit, complain, note};
use super::flags::{LimitFlags, PhysicsFlags, StrategyFlags, TaskFlags};
use super::outputs::{numbered, refuse_to_overwrite};
use super::parallel::map_in_order;
use super::settings_table::SettingsTable;
use crate::chip::{draw_routing, draw_search};
use crate::export::{Export, sax_netlist};
use crate::problem::options::{Observer, Options};
use crate::problem::{ChipState, Entry, Instance, Solution, Status, read_states};
use crate::router::Router;
use crate::router::advise::Adviser;
use crate::router::explain::summary::{indented, summary};
use crate::router::keep;
use crate::search::Deadline;
use crate::support::error::{Error, Result};
use crate::support::output::{takes_several, write_whole};
use crate::support::text::plain;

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
    #[arg(long, value_name = "OUT.svg", conflicts_with = "keep")]
    search_svg: Option<PathBuf>,
    /// Write the coupler settings
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Write the programmed mesh as a SAX netlist; numbered like --svg
    #[arg(long, value_name = "OUT.json")]
    sax: Option<PathBuf>,
    /// Write a formula for any SAT solver, satisfiable exactly if the problem is; numbered like
    /// --svg
    #[arg(long, value_name = "OUT.cnf")]
    dimacs: Option<PathBuf>,
    #[command(flatten)]
    task: TaskFlags,
    /// Show where the work went: each stage's calls, answers, pushes and time
    #[arg(long)]
    stages: bool,
    /// Log the progress of each search to standard error
    #[arg(long, short)]
    verbose: bool,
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

/// What there is to say of one problem, in its turn.
enum Report {
    /// The text for standard output, and the solution if it is routed.
    Answer {
        text: Vec<u8>,
        routed: Option<Arc<Solution>>,
    },
    /// More text for standard output, after the answer.
    Advice(String),
    Note(String),
    Error(Error),
}

/// Which of a file's problems.
#[derive(Clone, Copy)]
struct Place {
    index: usize,
    count: usize,
}

/// A problem with its answer.
struct Solved {
    instance: Instance,
    solution: Arc<Solution>,
    /// The pushes on each waveguide, if the search is to be drawn.
    pushes: Vec<u64>,
    /// The search and the advice share it.
    deadline: Deadline,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let options = Options {
        count_stages: args.stages,
        ..args
            .task
            .options(args.strategy.options(args.limits.limits())?)?
    };
    let entries = args.task.read(&args.file, &args.physics)?;
    let count = entries.len();
    let for_each_problem = [&args.svg, &args.search_svg, &args.sax, &args.dimacs]
        .into_iter()
        .flatten();
    // Threads would mix what they write to one stream.
    let shares_stream = for_each_problem.clone().any(|path| takes_several(path));
    let jobs = if shares_stream { 1 } else { args.jobs.into() };
    let outputs =
        for_each_problem.flat_map(|path| (0..count).map(|index| numbered(path, index, count)));
    let outputs: Vec<_> = outputs.chain(args.csv.clone()).collect();
    let writes_files = !outputs.is_empty();
    refuse_to_overwrite(
        args.task
            .keep
            .iter()
            .chain(&args.physics.losses)
            .chain([&args.file]),
        &entries,
        outputs,
    )?;
    let states = &args.task.keep.as_ref().map(read_states).transpose()?;
    let new_worker = || {
        let mut router = Router::new(options.clone());
        let options = &options;
        move |index, entry: Entry, report: &mut dyn FnMut(Report)| {
            if args.verbose {
                router.set_options(Options {
                    observer: Some(logger(&entry.name)),
                    ..options.clone()
                });
            }
            let place = Place { index, count };
            match solve(args, &mut router, &entry, states.as_deref(), place) {
                Ok(mut solved) => {
                    // The answer goes first: advice and pictures can take far longer.
                    let answer = answer(args, &solved);
                    solved.deadline.pause_for(|| report(answer));
                    if !args.json && solved.solution.status == Status::Infeasible {
                        report(advice(&mut router, &solved));
                    }
                    export(args, &router, &solved, place, report);
                }
                Err(error) => refuse(args, &entry, error, report),
            }
        }
    };
    let mut exit = Exit::Success;
    let mut table = args.csv.as_deref().map(SettingsTable::new);
    let mut left = count;
    let printed = map_in_order(entries, jobs, new_worker, |report| {
        let mut printed = Ok(());
        match report {
            Report::Advice(text) => printed = print(out, text.as_bytes()),
            Report::Note(text) => note(text),
            Report::Error(error) => exit = complain(&error),
            Report::Answer { text, routed } => {
                left -= 1;
                match (routed, &mut table) {
                    (Some(solution), Some(table)) => table.add(solution),
                    (Some(_), None) => {}
                    (None, _) => exit = exit.max(Exit::Negative),
                }
                printed = print(out, &text);
            }
        }
        // The files that were asked for are still wanted when nobody reads the rest.
        match printed {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe && writes_files => Ok(()),
            printed => printed,
        }
    });
    match printed {
        // Success would claim the problems that were never tried.
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => {
            return Ok(if left > 0 {
                exit.max(Exit::Negative)
            } else {
                exit
            });
        }
        printed => printed?,
    }
    table.map_or(Ok(()), SettingsTable::write)?;
    Ok(exit)
}

fn print(out: &mut impl Write, text: &[u8]) -> io::Result<()> {
    out.write_all(text)?;
    out.flush()
}

fn solve(
    args: &Args,
    router: &mut Router,
    entry: &Entry,
    states: Option<&[ChipState]>,
    place: Place,
) -> Result<Solved> {
    let instance = entry.instance()?;
    let deadline = router.deadline();
    let solver = &mut router.solver;
    let (solution, pushes) = match (states, &args.search_svg) {
        (Some(states), _) => {
            let state = ChipState::for_problem(states, &entry.name, place.index, place.count)?;
            solver.ensure_room(&instance)?;
            (
                keep::solve(solver, &instance, &state, deadline)?,
                Vec::new(),
            )
        }
        (None, Some(_)) => solver.solve_counting(&instance, deadline),
        (None, None) => (solver.solve(&instance, deadline), Vec::new()),
    };
    Ok(Solved {
        instance,
        solution: solution.into(),
        pushes,
        deadline,
    })
}

fn logger(problem: &str) -> Observer {
    let problem = plain(problem);
    Observer::new(move |progress| note(format_args!("{problem}: {progress}")))
}

fn as_line(solution: &Solution) -> Vec<u8> {
    (solution.to_json() + "\n").into_bytes()
}

fn answer(
    args: &Args,
    Solved {
        instance, solution, ..
    }: &Solved,
) -> Report {
    let text = if args.json {
        as_line(solution)
    } else {
        summary(instance, solution).into_bytes()
    };
    Report::Answer {
        text,
        routed: (solution.status == Status::Routed).then(|| solution.clone()),
    }
}

fn advice(router: &mut Router, solved: &Solved) -> Report {
    let adviser = Adviser::new(&mut router.solver, solved.deadline);
    let mut lines = adviser.ways_out(&solved.instance, &solved.solution);
    if solved.deadline.has_passed() {
        lines.push("the time limit ended the search for ways out".into());
    }
    Report::Advice(indented(&lines))
}

fn refuse(args: &Args, entry: &Entry, error: Error, report: &mut dyn FnMut(Report)) {
    let needs_line = args.json && entry.line.is_some();
    let text = if needs_line {
        as_line(&Solution::invalid(&entry.name, &error))
    } else {
        Vec::new()
    };
    report(Report::Error(error));
    report(Report::Answer { text, routed: None });
}

/// Writes the files that were asked for of each problem.
fn export(
    args: &Args,
    router: &Router,
    solved: &Solved,
    place: Place,
    report: &mut dyn FnMut(Report),
) {
    let Solved {
        instance,
        solution,
        pushes,
        ..
    } = solved;
    let path_of = |flag: &Option<PathBuf>| {
        flag.as_ref()
            .map(|path| numbered(path, place.index, place.count))
    };
    let graph = instance.graph();
    let mut written = Vec::new();
    if let Some(path) = path_of(&args.sax) {
        let room = Export::circuit(solution).ensure_room(graph);
        match room.map(|()| sax_netlist(instance, solution)) {
            Err(error) => written.push(Err(error.in_file(path.display()))),
            Ok(Ok(netlist)) => written.push(write_whole(path, netlist)),
            Ok(Err(why)) => report(Report::Note(format!(
                "{} was not written: {why}",
                path.display()
            ))),
        }
    }
    if let Some(path) = path_of(&args.svg) {
        written.push(
            Export::routing(solution).write(&path, graph, || draw_routing(instance, solution)),
        );
    }
    if let Some(path) = path_of(&args.search_svg) {
        written.push(
            Export::search(pushes).write(&path, graph, || draw_search(instance, solution, pushes)),
        );
    }
    if let Some(path) = path_of(&args.dimacs) {
        let formula = router
            .dimacs(instance)
            .map_err(|error| error.in_file(path.display()));
        written.push(formula.and_then(|formula| write_whole(path, formula)));
    }
    written
        .into_iter()
        .filter_map(Result::err)
        .map(Report::Error)
        .for_each(report);
}
