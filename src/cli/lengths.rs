//! `lmroute lengths`

use std::io::{self, Write};
use std::path::PathBuf;

use super::exit::{Ended, Exit, complain, note};
use super::flags::LimitFlags;
use super::summary::pin_name;
use crate::mesh::Graph;
use crate::options::Options;
use crate::problem::{Solution, read_problems};
use crate::router::{Lengths, Router};
use crate::text::plain;

/// List the lengths that each connection can have on its own
#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem file, or - for standard input; the lengths in it are ignored
    file: PathBuf,
    /// Print a line of JSON for each problem
    #[arg(long)]
    json: bool,
    /// Look no further than this length
    #[arg(long, value_name = "N")]
    max_length: Option<u32>,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let mut router = Router::new(Options { limits: args.limits.limits(), ..Options::default() });
    let mut exit = Exit::Success;
    for entry in read_problems(&args.file)? {
        let instance = match entry.instance() {
            Ok(instance) => instance,
            Err(error) => {
                exit = complain(&error);
                if args.json && entry.line.is_some() {
                    writeln!(out, "{}", Solution::invalid(&entry.name, &error).to_json())?;
                }
                continue;
            }
        };
        if !instance.problem().devices.is_empty() {
            let cure = "route a device, and list the lengths of a net between the arcs that it prints";
            note(format_args!("note: {}: devices have no fixed arcs and are left out; {cure}", plain(&entry.name)));
        }
        let connections = router.lengths(&instance, args.max_length);
        if connections.iter().any(|lengths| !lengths.open.is_empty()) {
            exit = exit.max(Exit::Negative);
        }
        if args.json {
            writeln!(out, "{}", serde_json::json!({"name": entry.name, "connections": connections}))?;
        } else {
            connections.iter().try_for_each(|lengths| describe(&entry.name, instance.graph(), lengths, out))?;
        }
        out.flush()?;
    }
    Ok(exit)
}

fn describe(problem: &str, graph: &Graph, lengths: &Lengths, out: &mut impl Write) -> io::Result<()> {
    let (source, sink) = (pin_name(graph, lengths.source), pin_name(graph, lengths.sink));
    writeln!(out, "{}", plain(&format!("{problem}, net {}: {source} to {sink}", lengths.net)))?;
    let period = graph.lookahead.period;
    let residue = lengths.routed.iter().chain(&lengths.open).next().map(|length| length % period);
    let gaps: Vec<_> = lengths
        .impossible
        .iter()
        .copied()
        .filter(|length| residue.is_none_or(|residue| length % period == residue))
        .collect();
    let mut impossible = runs(&gaps, if residue.is_some() { period } else { 1 });
    impossible.extend(lengths.impossible_from.map(|from| format!("{from} and above")));
    impossible.extend(residue.filter(|_| period > 1).map(|residue| match period {
        2 => format!("every {} length", ["odd", "even"][residue as usize]),
        _ => format!("every length that is not {residue} modulo {period}"),
    }));
    for (title, list) in
        [("routes", runs(&lengths.routed, period)), ("impossible", impossible), ("open", runs(&lengths.open, period))]
    {
        writeln!(out, "  {title}: {}", if list.is_empty() { "none".into() } else { list.join("; ") })?;
    }
    Ok(())
}

/// `6; 10, 12, … 40`
fn runs(lengths: &[u32], step: u32) -> Vec<String> {
    let describe = |run: &[u32]| match run {
        [first, second, _, _, .., last] => format!("{first}, {second}, … {last}"),
        _ => run.iter().map(u32::to_string).collect::<Vec<_>>().join(", "),
    };
    lengths.chunk_by(|a, b| a + step == *b).map(describe).collect()
}
