//! `lmroute route`: routes the problems in a file. A `Worker` on each thread routes problems, and
//! one `Printer` prints their reports in order.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::exit::{CommandResult, Exit, complain, note};
use super::flags::{LimitFlags, StrategyFlags, TaskFlags};
use super::outputs::{numbered, refuse_to_overwrite};
use super::parallel::map_in_order;
use super::parts::{ProblemSource, as_line, print_times};
use super::physics::PhysicsFlags;
use super::settings_table::SettingsTable;
use crate::export::{Export, draw_routing, draw_search, sax_netlist};
use crate::problem::options::{Observer, Options};
use crate::problem::{ChipState, Entry, Instance, Solution, Status, read_states};
use crate::router::Router;
use crate::router::explain::summary::{indented, summary};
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
    /// Draw the routing; if there are several problems, the files are OUT-1.svg, OUT-2.svg, …
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Draw the number of pushes on each waveguide; the files are numbered as for --svg
    #[arg(long, value_name = "OUT.svg", conflicts_with = "keep")]
    search_svg: Option<PathBuf>,
    /// Write the coupler settings as a table
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Write the programmed mesh as a SAX netlist; the files are numbered as for --svg
    #[arg(long, value_name = "OUT.json")]
    sax: Option<PathBuf>,
    /// Write a formula for any SAT solver. The formula is satisfiable if and only if the problem
    /// can be routed. The files are numbered as for --svg
    #[arg(long, value_name = "OUT.cnf")]
    dimacs: Option<PathBuf>,
    #[command(flatten)]
    task: TaskFlags,
    /// Show the work of each stage: the number of calls, answers and pushes, and the time
    #[arg(long)]
    stages: bool,
    /// In place of the answers, show the time of each part of this command, from reading the file
    /// to writing the JSON
    #[arg(long, conflicts_with_all = ["svg", "search_svg", "csv", "sax", "dimacs", "keep"])]
    #[arg(conflicts_with_all = ["stages", "verbose", "jobs"])]
    parts: bool,
    /// Log the progress of each search to standard error
    #[arg(long, short)]
    verbose: bool,
    /// Route this many problems at once; the output and its order do not change
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    #[command(flatten)]
    physics: PhysicsFlags,
    #[command(flatten)]
    strategy: StrategyFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

/// One piece of output about a problem, which a worker sends to the printer.
enum Report {
    /// The answer to the problem: the text for standard output, and the solution if it is routed.
    Answer {
        text: Vec<u8>,
        routed: Option<Arc<Solution>>,
    },
    /// The ways out of an impossible problem. They are printed to standard output after the answer.
    Advice(String),
    /// A line for standard error.
    Note(String),
    Error(Error),
}

/// A problem with its solution.
struct SolvedProblem {
    instance: Instance,
    solution: Arc<Solution>,
    /// The number of pushes on each waveguide. The list is empty unless a picture of the search was
    /// requested.
    pushes: Vec<u64>,
    /// The problem's deadline. It applies to both the routing search and the search for ways out.
    deadline: Deadline,
}

/// Routes problems on one thread, and writes each problem's own output files.
struct Worker<'a> {
    args: &'a Args,
    options: &'a Options,
    /// The chip states that were read from the `--keep` file.
    states: Option<&'a [ChipState]>,
    /// The number of problems in the file.
    count: usize,
    router: Router,
}

/// Prints the workers' reports in the order of the problems, and works out the exit status.
struct Printer<'a, W> {
    out: W,
    table: Option<SettingsTable<'a>>,
    /// Whether the command writes any files. If it does, routing continues even after standard
    /// output is closed.
    writes_files: bool,
    /// The number of problems whose answer has not come yet.
    unanswered: usize,
    exit: Exit,
}

impl Args {
    /// The paths of the outputs that have a separate, numbered file for each problem.
    fn outputs_for_each_problem(&self) -> impl Iterator<Item = &Path> {
        let flags = [&self.svg, &self.search_svg, &self.sax, &self.dimacs];
        flags.into_iter().filter_map(|flag| flag.as_deref())
    }

    /// All files that the command will write. `count` is the number of problems.
    fn outputs(&self, count: usize) -> Vec<PathBuf> {
        let mut outputs = Vec::new();
        for path in self.outputs_for_each_problem() {
            outputs.extend((0..count).map(|index| numbered(path, index, count)));
        }
        outputs.extend(self.csv.clone());
        outputs
    }

    /// The number of threads to use. If an output such as `--svg` goes to a stream, only one thread
    /// is used, because several threads would mix their output.
    fn jobs(&self) -> usize {
        if self.outputs_for_each_problem().any(takes_several) {
            1
        } else {
            self.jobs.into()
        }
    }
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let options = args.strategy.options(args.limits.limits())?;
    let options = Options {
        count_stages: args.stages,
        ..args.task.options(options)?
    };
    let entries = args.task.read(&args.file, &args.physics)?;
    if args.parts {
        let source = ProblemSource {
            file: Some(&args.file),
            task: &args.task,
            physics: &args.physics,
        };
        return print_times(source, &entries, &options, args.json, out);
    }
    let count = entries.len();
    let outputs = args.outputs(count);
    let writes_files = !outputs.is_empty();
    let inputs = args.task.keep.iter().chain(&args.physics.losses);
    refuse_to_overwrite(inputs.chain([&args.file]), &entries, outputs)?;
    let states = args.task.keep.as_ref().map(read_states).transpose()?;

    let new_worker = || {
        let mut worker = Worker {
            args,
            options: &options,
            states: states.as_deref(),
            count,
            router: Router::new(options.clone()),
        };
        move |index, entry: Entry, report: &mut dyn FnMut(Report)| {
            worker.work(index, &entry, report)
        }
    };
    let mut printer = Printer {
        out,
        table: args.csv.as_deref().map(SettingsTable::new),
        writes_files,
        unanswered: count,
        exit: Exit::Success,
    };
    let printed = map_in_order(entries, args.jobs(), new_worker, |report| {
        printer.take(report)
    });
    printer.finish(printed)
}

impl<W: Write> Printer<'_, W> {
    fn take(&mut self, report: Report) -> io::Result<()> {
        match report {
            Report::Answer { text, routed } => {
                self.unanswered -= 1;
                match (routed, &mut self.table) {
                    (Some(solution), Some(table)) => table.add(solution),
                    (Some(_), None) => {}
                    (None, _) => self.exit = self.exit.max(Exit::Negative),
                }
                self.print(&text)?;
            }
            Report::Advice(text) => self.print(text.as_bytes())?,
            Report::Note(text) => note(text),
            Report::Error(error) => self.exit = complain(&error),
        }
        Ok(())
    }

    fn print(&mut self, text: &[u8]) -> io::Result<()> {
        match self.out.write_all(text).and_then(|()| self.out.flush()) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe && self.writes_files => Ok(()),
            printed => printed,
        }
    }

    /// Writes the table of settings, and returns the exit status. `printed` holds the error that
    /// stopped the printing, if there was one.
    fn finish(self, printed: io::Result<()>) -> CommandResult {
        match printed {
            Ok(()) => {
                if let Some(table) = self.table {
                    table.write()?;
                }
                Ok(self.exit)
            }
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(cause.into()),
            // The pipe was closed before all problems were answered. A successful exit status would
            // wrongly claim that they were all routed.
            Err(_) if self.unanswered > 0 => Ok(self.exit.max(Exit::Negative)),
            Err(_) => Ok(self.exit),
        }
    }
}

impl Worker<'_> {
    /// Routes `entry`, which is the problem at `index` in the file, and reports on it.
    fn work(&mut self, index: usize, entry: &Entry, report: &mut dyn FnMut(Report)) {
        if self.args.verbose {
            self.router.set_options(Options {
                observer: Some(logger(&entry.name)),
                ..self.options.clone()
            });
        }
        let mut solved = match self.solve(index, entry) {
            Ok(solved) => solved,
            Err(error) => return refuse(self.args, entry, error, report),
        };
        // The answer is reported first, because advice and pictures can take far longer.
        let answer = answer(self.args, &solved);
        solved.deadline.pause_for(|| report(answer));
        if !self.args.json && solved.solution.status == Status::Infeasible {
            report(self.advice(&solved));
        }
        self.export(index, &solved, report);
    }

    fn solve(&mut self, index: usize, entry: &Entry) -> Result<SolvedProblem> {
        let instance = entry.instance()?;
        let router = &mut self.router;
        let deadline = router.deadline();
        let (solution, pushes) = if let Some(states) = self.states {
            let state = ChipState::for_problem(states, &entry.name, index, self.count)?;
            let solution = router.route_keeping_until(&instance, &state, deadline)?;
            (solution, Vec::new())
        } else if self.args.search_svg.is_some() {
            router.route_counting_until(&instance, deadline)
        } else {
            (router.route_until(&instance, deadline), Vec::new())
        };
        Ok(SolvedProblem {
            instance,
            solution: solution.into(),
            pushes,
            deadline,
        })
    }

    /// Looks for ways out of an infeasible problem, in the time that remains after the search.
    fn advice(&mut self, solved: &SolvedProblem) -> Report {
        let adviser = self.router.adviser_until(solved.deadline);
        let mut lines = adviser.ways_out(&solved.instance, &solved.solution);
        if solved.deadline.has_passed() {
            lines.push("the time limit ended the search for ways out".into());
        }
        Report::Advice(indented(&lines))
    }

    /// Writes the files that the flags request for the problem at `index`: its netlist, pictures
    /// and formula. If one file cannot be written, the error is reported and the other files are
    /// still written.
    fn export(&self, index: usize, solved: &SolvedProblem, report: &mut dyn FnMut(Report)) {
        let SolvedProblem {
            instance,
            solution,
            pushes,
            ..
        } = solved;
        let path_of = |flag: &Option<PathBuf>| Some(numbered(flag.as_ref()?, index, self.count));
        let graph = instance.graph();
        let mut written = Vec::new();
        if let Some(path) = path_of(&self.args.sax) {
            let room = Export::circuit(solution).ensure_room(graph);
            match room.map(|()| sax_netlist(instance, solution)) {
                Err(error) => written.push(Err(error.in_file(path.display()))),
                Ok(Ok(netlist)) => written.push(write_whole(path, netlist)),
                Ok(Err(why)) => {
                    let path = path.display();
                    report(Report::Note(format!("{path} was not written: {why}")));
                }
            }
        }
        if let Some(path) = path_of(&self.args.svg) {
            let draw = || draw_routing(instance, solution);
            written.push(Export::routing(solution).write(&path, graph, draw));
        }
        if let Some(path) = path_of(&self.args.search_svg) {
            let draw = || draw_search(instance, solution, pushes);
            written.push(Export::search(pushes).write(&path, graph, draw));
        }
        if let Some(path) = path_of(&self.args.dimacs) {
            written.push(match self.router.dimacs(instance) {
                Ok(formula) => write_whole(path, formula),
                Err(error) => Err(error.in_file(path.display())),
            });
        }
        for error in written.into_iter().filter_map(Result::err) {
            report(Report::Error(error));
        }
    }
}

/// An observer that prints the progress of a search to standard error, under the name `problem`.
fn logger(problem: &str) -> Observer {
    let problem = plain(problem);
    Observer::new(move |progress| note(format_args!("{problem}: {progress}")))
}

fn answer(args: &Args, solved: &SolvedProblem) -> Report {
    let SolvedProblem {
        instance, solution, ..
    } = solved;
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

/// Reports an invalid problem. If `--json` is given and the input is JSON Lines, the problem still
/// gets a line of output. The output lines then match the input lines one to one.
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
