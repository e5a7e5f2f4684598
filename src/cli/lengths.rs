//! `lmroute lengths`

use std::io::{self, Write};
use std::path::PathBuf;

use super::exit::{Ended, Exit, complain, note};
use super::flags::{LimitFlags, physical, set_pass};
use crate::advise::{DeviceLengths, Lengths};
use crate::explain::summary::pin_name;
use crate::mesh::Graph;
use crate::options::Options;
use crate::problem::{Instance, Quantity, Solution, read_problems};
use crate::router::Router;
use crate::text::{plain, rounded, tidy};

/// List the lengths that each connection and each device can have on its own
#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem file, or - for standard input; the lengths in it are ignored
    file: PathBuf,
    /// Print a line of JSON for each problem
    #[arg(long)]
    json: bool,
    /// Look no further than this length; for devices, 40 unless set
    #[arg(long, value_name = "N")]
    max_length: Option<u32>,
    /// The delay of one coupler pass, in place of the file's
    #[arg(long, value_name = "PS", value_parser = physical)]
    delay_ps: Option<f64>,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let mut router = Router::new(Options {
        limits: args.limits.limits(),
        ..Options::default()
    });
    let mut exit = Exit::Success;
    for mut entry in read_problems(&args.file)? {
        set_pass(&mut entry, args.delay_ps, None);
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
        let connections = router.lengths(&instance, args.max_length);
        let devices = router.device_lengths(&instance, args.max_length);
        if instance
            .problem()
            .nets
            .iter()
            .any(|net| connections.iter().all(|lengths| lengths.net != net.name))
        {
            note(format_args!(
                "note: {}: nets at splitters or at any port have no fixed ends, and are left out",
                plain(&entry.name)
            ));
        }
        if connections.iter().any(|it| !it.open.is_empty())
            || devices.iter().any(|it| !it.open.is_empty())
        {
            exit = exit.max(Exit::Negative);
        }
        if args.json {
            writeln!(
                out,
                "{}",
                serde_json::json!({"name": entry.name, "connections": connections, "devices": devices})
            )?;
        } else {
            connections
                .iter()
                .try_for_each(|lengths| describe(&entry.name, instance.graph(), lengths, out))?;
            devices
                .iter()
                .try_for_each(|lengths| describe_device(&entry.name, &instance, lengths, out))?;
        }
        out.flush()?;
    }
    Ok(exit)
}

fn describe(
    problem: &str,
    graph: &Graph,
    lengths: &Lengths,
    out: &mut impl Write,
) -> io::Result<()> {
    let source = pin_name(graph, lengths.source);
    let sink = pin_name(graph, lengths.sink);
    writeln!(
        out,
        "{}",
        plain(&format!(
            "{problem}, net {}: {source} to {sink}",
            lengths.net
        ))
    )?;
    let period = graph.lookahead.period;
    let residue = lengths
        .routed
        .iter()
        .chain(&lengths.open)
        .next()
        .map(|length| length % period);
    let gaps: Vec<_> = lengths
        .impossible
        .iter()
        .copied()
        .filter(|length| residue.is_none_or(|residue| length % period == residue))
        .collect();
    let mut impossible = runs(&gaps, if residue.is_some() { period } else { 1 });
    impossible.extend(
        lengths
            .impossible_from
            .map(|from| format!("{from} and above")),
    );
    impossible.extend(residue.filter(|_| period > 1).map(|residue| match period {
        2 => format!("every {} length", ["odd", "even"][residue as usize]),
        _ => format!("every length that is not {residue} modulo {period}"),
    }));
    lists(
        runs(&lengths.routed, period),
        impossible,
        runs(&lengths.open, period),
        out,
    )
}

fn describe_device(
    problem: &str,
    instance: &Instance,
    lengths: &DeviceLengths,
    out: &mut impl Write,
) -> io::Result<()> {
    let which = if lengths.size > 0 {
        format!(", size {}", lengths.size + 1)
    } else {
        String::new()
    };
    writeln!(
        out,
        "{}",
        plain(&format!("{problem}, device {}{which}", lengths.device))
    )?;
    let period = instance.graph().lookahead.period;
    let mut routed = runs(&lengths.routed, period);
    if let Some(pass_ps) = instance.pass_ps() {
        let in_units = |&length: &u32| {
            let [delay, range] = Quantity::BOTH.map(|quantity| quantity.of(length.into(), pass_ps));
            format!(
                "{length} ({} ps{})",
                tidy(delay),
                if length > 0 {
                    format!(", {} GHz", rounded(range))
                } else {
                    String::new()
                }
            )
        };
        routed = lengths.routed.iter().map(in_units).collect();
    }
    let greatest = [&lengths.routed, &lengths.impossible, &lengths.open]
        .into_iter()
        .flatten()
        .max()
        .copied()
        .unwrap_or(0);
    let impossible = Vec::from_iter(
        (!lengths.impossible.is_empty()).then(|| format!("all others up to {greatest}")),
    );
    lists(routed, impossible, runs(&lengths.open, period), out)
}

fn lists(
    routed: Vec<String>,
    impossible: Vec<String>,
    open: Vec<String>,
    out: &mut impl Write,
) -> io::Result<()> {
    [
        ("routes", routed),
        ("impossible", impossible),
        ("open", open),
    ]
    .into_iter()
    .try_for_each(|(title, list)| {
        writeln!(
            out,
            "  {title}: {}",
            if list.is_empty() {
                "none".into()
            } else {
                list.join("; ")
            }
        )
    })
}

/// `6; 10, 12, … 40`
fn runs(lengths: &[u32], step: u32) -> Vec<String> {
    let describe = |run: &[u32]| match run {
        [first, second, _, _, .., last] => format!("{first}, {second}, … {last}"),
        _ => run
            .iter()
            .map(u32::to_string)
            .collect::<Vec<_>>()
            .join(", "),
    };
    lengths
        .chunk_by(|a, b| a + step == *b)
        .map(describe)
        .collect()
}
