//! `lmroute lengths`: lists the lengths that each connection and each device can have.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::exit::{CommandResult, Exit, complain, note};
use super::flags::LimitFlags;
use super::physics::{group_index, physical};
use crate::mesh::{ArcName, Graph, Pin};
use crate::problem::options::Options;
use crate::problem::{Entry, Instance, Quantity, Solution, Unit, read_problems};
use crate::router::Router;
use crate::router::advise::{AllLengths, DeviceLengths, Lengths};
use crate::router::explain::reasons::warnings_about_the_chip;
use crate::support::error::Result;
use crate::support::text::{plain, rounded, tidy};

/// List the lengths that each connection and each device can have when it is alone on the chip
#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem file, or - for standard input; the lengths in it are ignored
    file: PathBuf,
    /// Print a line of JSON for each problem
    #[arg(long)]
    json: bool,
    /// The maximum length to try. For a layout, give it in the unit of the printed lengths (µm or
    /// ps). By default, a device's size is limited to 40 times the mean waveguide length
    #[arg(long, value_name = "N")]
    max_length: Option<u32>,
    /// The delay of one coupler pass; overrides the problem file
    #[arg(long, value_name = "PS", value_parser = physical)]
    delay_ps: Option<f64>,
    /// The group index of a layout's waveguides; overrides the problem file
    #[arg(long, value_name = "N", value_parser = group_index)]
    group_index: Option<f64>,
    #[command(flatten)]
    limits: LimitFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let mut router = Router::new(Options {
        limits: args.limits.limits(),
        ..Options::default()
    });
    let mut exit = Exit::Success;
    for mut entry in read_problems(&args.file)? {
        if let Ok(problem) = &mut entry.problem {
            problem.set_pass(args.delay_ps, None);
            problem.group_index = args.group_index.or(problem.group_index);
        }
        match lengths_of(args, &mut router, &entry) {
            Ok((instance, lengths)) => {
                print_notes(&entry.name, &instance, &lengths);
                exit = exit.max(exit_status(&lengths));
                print(args, &entry.name, &instance, &lengths, out)?;
            }
            Err(error) => {
                exit = complain(&error);
                if args.json && entry.line.is_some() {
                    writeln!(out, "{}", Solution::invalid(&entry.name, &error).to_json())?;
                }
            }
        }
    }
    Ok(exit)
}

fn lengths_of(args: &Args, router: &mut Router, entry: &Entry) -> Result<(Instance, AllLengths)> {
    let instance = entry.instance()?;
    let unit = instance.ruler.unit.map_or(1.0, |(_, unit)| unit);
    let greatest = args.max_length.map(|it| (f64::from(it) / unit) as u32);
    let lengths = router
        .adviser()
        .all_lengths(&instance, greatest)
        .map_err(|error| error.in_file(args.file.display()))?;
    Ok((instance, lengths))
}

/// Prints notes to standard error. They list the assumptions about the chip, say if any nets were
/// left out, and name the routes that the verifier rejected.
fn print_notes(problem: &str, instance: &Instance, lengths: &AllLengths) {
    for warning in warnings_about_the_chip(instance) {
        note(plain(&format!("note: {problem}: {warning}")));
    }
    let is_listed = |name: &str| lengths.connections.iter().any(|it| it.net == name);
    if !instance
        .problem()
        .nets
        .iter()
        .all(|net| is_listed(&net.name))
    {
        note(format_args!(
            "note: {}: nets at splitters or at any port have no fixed ends, and are left out",
            plain(problem)
        ));
    }
    let of_connections = lengths.connections.iter().map(|it| (&it.net, &it.rejected));
    let of_devices = lengths.devices.iter().map(|it| (&it.device, &it.rejected));
    for (name, rejected) in of_connections.chain(of_devices) {
        for (length, violation) in rejected {
            note(plain(&format!(
                "{problem}: a fault in lmroute: the verifier rejected the route of {name} at \
                 length {length}: {violation}"
            )));
        }
    }
}

/// Returns `Success` only if every length was decided and the verifier accepted every route.
fn exit_status(lengths: &AllLengths) -> Exit {
    let of_connections = lengths
        .connections
        .iter()
        .map(|it| (&it.open, &it.rejected));
    let of_devices = lengths.devices.iter().map(|it| (&it.open, &it.rejected));
    let mut all = of_connections.chain(of_devices);
    if all.all(|(open, rejected)| open.is_empty() && rejected.is_empty()) {
        Exit::Success
    } else {
        Exit::Negative
    }
}

fn print(
    args: &Args,
    problem: &str,
    instance: &Instance,
    lengths: &AllLengths,
    out: &mut impl Write,
) -> io::Result<()> {
    let AllLengths {
        connections,
        devices,
    } = lengths;
    if args.json {
        let mut line = json!({"name": problem, "connections": connections, "devices": devices});
        if let Some(unit) = Unit::of(instance) {
            line["unit"] = json!(unit);
        }
        writeln!(out, "{line}")?;
    } else {
        for connection in connections {
            describe_connection(problem, instance, connection, out)?;
        }
        for device in devices {
            describe_device(problem, instance, device, out)?;
        }
    }
    out.flush()
}

fn describe_connection(
    problem: &str,
    instance: &Instance,
    lengths: &Lengths,
    out: &mut impl Write,
) -> io::Result<()> {
    let graph = instance.graph();
    let pin = |name: ArcName| graph.arc(name).map_or(Pin::Arc(name), |arc| graph.pin(arc));
    let (source, sink) = (pin(lengths.source), pin(lengths.sink));
    let title = format!("{problem}, net {}: {source} to {sink}", lengths.net);
    writeln!(out, "{}{}", plain(&title), precision(instance))?;
    // The number of coupler passes on a path is its number of arcs minus 1. The arcs at ports are
    // not included in the path's length, so they are added here.
    let is_port = |name: ArcName| graph.arc(name).is_some_and(|arc| graph.is_port(arc));
    let extra_passes = i64::from(is_port(lengths.source)) + i64::from(is_port(lengths.sink)) - 1;
    let written = |length: u32| instance.ruler.written(length.into(), extra_passes);
    let step = step(graph);
    let [routed, open] = [&lengths.routed, &lengths.open].map(|it| runs(it, step, written));
    print_lists(
        routed,
        impossible_lengths(lengths, step, written),
        open,
        out,
    )
}

/// Describes the impossible lengths of a connection in a few phrases. The phrases cover three
/// cases: lengths that are impossible although their parity is right, lengths that are too long,
/// and lengths with the wrong parity.
fn impossible_lengths(
    lengths: &Lengths,
    step: u32,
    written: impl Fn(u32) -> String,
) -> Vec<String> {
    let first_possible = lengths.routed.first().or(lengths.open.first());
    let residue = first_possible.map(|length| length % step);
    let mut gaps = lengths.impossible.clone();
    gaps.retain(|length| residue.is_none_or(|residue| length % step == residue));
    let mut phrases = Vec::new();
    if lengths.resolution == 1 {
        phrases = runs(&gaps, residue.map_or(1, |_| step), &written);
    } else if let Some(&last) = gaps.last() {
        phrases.push(format!("all others up to {}", written(last)));
    }
    if let Some(from) = lengths.impossible_from {
        phrases.push(format!("{} and above", written(from)));
    }
    match (residue, step / lengths.resolution) {
        (Some(0), 2) => phrases.push("every odd length".into()),
        (Some(_), 2) => phrases.push("every even length".into()),
        (Some(residue), period @ 3..) => {
            phrases.push(format!(
                "every length that is not {residue} modulo {period}"
            ));
        }
        _ => {}
    }
    phrases
}

/// The spacing of the lengths in a printed list. It is the resolution if lengths are rounded, and
/// otherwise the chip's period.
fn step(graph: &Graph) -> u32 {
    match graph.steps.resolution() {
        1 => graph.lookahead.period,
        resolution => resolution,
    }
}

/// A phrase that describes how the listed lengths are rounded. It is empty if the lengths are
/// exact.
fn precision(instance: &Instance) -> String {
    match instance.graph().steps.resolution() {
        1 => String::new(),
        it => format!(", to the nearest {}", instance.ruler.written(it.into(), 0)),
    }
}

fn describe_device(
    problem: &str,
    instance: &Instance,
    lengths: &DeviceLengths,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut title = format!("{problem}, device {}", lengths.device);
    if lengths.size > 0 {
        title += &format!(", size {}", lengths.size + 1);
    }
    writeln!(out, "{}{}", plain(&title), precision(instance))?;
    let step = step(instance.graph());
    let written = |length: u32| instance.ruler.written(length.into(), 0);
    let mut routed = runs(&lengths.routed, step, written);
    let scale = instance.ruler.scale(Quantity::DelayPs, 0);
    let mut devices = instance.problem().devices.iter();
    let is_filter =
        devices.any(|it| it.name() == lengths.device && it.size_kind().sets_spectral_range());
    if let Some(scale) = scale.filter(|_| lengths.resolution == 1) {
        let in_units = |&length: &u32| {
            let delay = scale.amount(length.into());
            let range = (is_filter && length > 0)
                .then(|| format!(", {} GHz", rounded(Quantity::FsrGhz.of(delay))));
            format!("{length} ({} ps{})", tidy(delay), range.unwrap_or_default())
        };
        routed = lengths.routed.iter().map(in_units).collect();
    }
    let all = [&lengths.routed, &lengths.impossible, &lengths.open];
    let greatest = written(all.into_iter().flatten().copied().max().unwrap_or(0));
    let mut impossible = Vec::new();
    if !lengths.impossible.is_empty() {
        impossible.push(format!("all others up to {greatest}"));
    }
    print_lists(routed, impossible, runs(&lengths.open, step, written), out)
}

fn print_lists(
    routed: Vec<String>,
    impossible: Vec<String>,
    open: Vec<String>,
    out: &mut impl Write,
) -> io::Result<()> {
    for (title, list) in [
        ("routes", routed),
        ("impossible", impossible),
        ("open", open),
    ] {
        if list.is_empty() {
            writeln!(out, "  {title}: none")?;
        } else {
            writeln!(out, "  {title}: {}", list.join("; "))?;
        }
    }
    Ok(())
}

/// Splits `lengths` into sequences that increase by `step`, and formats each sequence. A long
/// sequence is abbreviated, as in `10, 12, … 40`.
fn runs(lengths: &[u32], step: u32, written: impl Fn(u32) -> String) -> Vec<String> {
    let describe = |run: &[u32]| match *run {
        [first, second, _, _, .., last] => {
            format!(
                "{}, {}, … {}",
                written(first),
                written(second),
                written(last)
            )
        }
        _ => Vec::from_iter(run.iter().map(|&length| written(length))).join(", "),
    };
    lengths
        .chunk_by(|a, b| a + step == *b)
        .map(describe)
        .collect()
}
