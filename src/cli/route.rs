//! `lmroute route`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::flags::{LimitFlags, StrategyFlags};
use super::summary::summarise;
use super::{Ended, Exit, Stop, complain, note};
use crate::output::write_whole;
use crate::problem::PHYSICAL;
use crate::{Entry, Error, Instance, Result, Router, Solution, Status, chip, read_problems};

/// Route the problems in a file
#[derive(clap::Args)]
pub(super) struct Args {
    /// A .json, .toml or .jsonl file, or - for standard input
    file: PathBuf,
    /// Print each solution as a line of JSON instead of a summary
    #[arg(long)]
    json: bool,
    /// Draw the routing; for several problems, to OUT-1.svg, OUT-2.svg, …
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Write the coupler settings
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Write the programmed mesh as a SAX netlist; numbered like --svg
    #[arg(long, value_name = "OUT.json")]
    sax: Option<PathBuf>,
    /// The delay of one coupler pass, in place of the file's
    #[arg(long, value_name = "PS", value_parser = physical)]
    delay_ps: Option<f64>,
    /// The loss of one coupler pass, in place of the file's
    #[arg(long, value_name = "DB", value_parser = physical)]
    loss_db: Option<f64>,
    #[command(flatten)]
    strategy: StrategyFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

fn physical(text: &str) -> std::result::Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| PHYSICAL.contains(value))
        .ok_or(format!("write a number from 0 to {}", PHYSICAL.end()))
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let outputs: Vec<_> = [&args.svg, &args.csv, &args.sax].into_iter().flatten().collect();
    super::refuse_to_overwrite(&args.file, &outputs)?;
    let entries = read_problems(&args.file)?;
    let count = entries.len();
    let mut router = Router::new(args.strategy.options(args.limits.limits()));
    let (mut exit, mut programmed) = (Exit::Success, Vec::new());
    for (index, entry) in entries.into_iter().enumerate() {
        let (name, is_one_of_many) = (entry.name.clone(), entry.line.is_some());
        let printed = match instance(entry, args) {
            Ok(instance) => {
                let solution = router.route(&instance);
                exit = exit.max(if solution.status == Status::Routed { Exit::Success } else { Exit::Negative });
                if let Err(error) = write_files(args, &instance, &solution, (count > 1).then_some(index + 1)) {
                    exit = complain(&error);
                }
                let printed = match args.json {
                    true => writeln!(out, "{}", solution.to_json()),
                    false => summarise(&instance, &solution, &mut router, out),
                };
                programmed.extend(args.csv.is_some().then_some(solution));
                printed
            }
            Err(error) => {
                exit = complain(&error);
                match args.json && is_one_of_many {
                    true => writeln!(out, "{}", Solution::invalid(&name, &error).to_json()),
                    false => Ok(()),
                }
            }
        };
        // The files that were asked for are still wanted when nobody reads the rest.
        match printed.and_then(|()| out.flush()) {
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe && !outputs.is_empty() => {}
            printed => printed.map_err(Stop::from)?,
        }
    }
    match &args.csv {
        Some(path) if programmed.iter().any(|solution| solution.status == Status::Routed) => {
            write_whole(path, chip::settings_csv(&programmed))?
        }
        Some(path) => note(format_args!("{} was not written: nothing was routed", path.display())),
        None => {}
    }
    Ok(exit)
}

fn instance(mut entry: Entry, args: &Args) -> Result<Instance> {
    if let Some(problem) = entry.problem.as_mut().ok().filter(|_| args.delay_ps.or(args.loss_db).is_some()) {
        let pass = problem.coupler_pass.get_or_insert_default();
        (pass.delay_ps, pass.loss_db) = (args.delay_ps.or(pass.delay_ps), args.loss_db.or(pass.loss_db));
    }
    entry.instance()
}

fn write_files(
    args: &Args,
    instance: &Instance,
    solution: &Solution,
    number: Option<usize>,
) -> std::result::Result<(), Error> {
    if let Some(path) = &args.svg {
        write_whole(numbered(path, number), chip::draw_routing(instance, solution))?;
    }
    if let Some(path) = args.sax.as_ref().map(|path| numbered(path, number)) {
        match chip::sax_netlist(instance, solution) {
            Ok(netlist) => write_whole(path, netlist)?,
            Err(why) => note(format_args!("{} was not written: {why}", path.display())),
        }
    }
    Ok(())
}

fn numbered(path: &Path, number: Option<usize>) -> PathBuf {
    let Some(number) = number else { return path.into() };
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}"));
    path.extension().into_iter().for_each(|extension| name.extend([".".as_ref(), extension]));
    path.with_file_name(name)
}
