//! `lmroute lengths`

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::exit::{Ended, Exit, complain, note};
use super::flags::{LimitFlags, group_index, physical, set_pass};
use crate::mesh::{ArcName, Graph};
use crate::problem::options::Options;
use crate::problem::{Entry, Instance, Quantity, Solution, Unit, read_problems};
use crate::router::Router;
use crate::router::advise::{DeviceLengths, Lengths};
use crate::router::explain::summary::pin_name;
use crate::support::error::Result;
use crate::support::text::{plain, rounded, tidy};

/// List the lengths that each connection and each device can have on its own
#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem file, or - for standard input; the lengths in it are ignored
    file: PathBuf,
    /// Print a line of JSON for each problem
    #[arg(long)]
    json: bool,
    /// Look no further than this length, on a layout in the µm or ps that are listed; for devices,
    /// 40 typical waveguides unless set
    #[arg(long, value_name = "N")]
    max_length: Option<u32>,
    /// The delay of one coupler pass, in place of the file's
    #[arg(long, value_name = "PS", value_parser = physical)]
    delay_ps: Option<f64>,
    /// The group index of a layout's waveguides, in place of the file's
    #[arg(long, value_name = "N", value_parser = group_index)]
    group_index: Option<f64>,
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
        if let Ok(problem) = &mut entry.problem {
            problem.group_index = args.group_index.or(problem.group_index);
        }
        let (instance, connections, devices) = match lengths_of(args, &mut router, &entry) {
            Ok(found) => found,
            Err(error) => {
                exit = complain(&error);
                if args.json && entry.line.is_some() {
                    writeln!(out, "{}", Solution::invalid(&entry.name, &error).to_json())?;
                }
                continue;
            }
        };
        for caveat in [instance.problem().notes(), &instance.caveats()].concat() {
            note(format_args!(
                "note: {}",
                plain(&format!("{}: {caveat}", entry.name))
            ));
        }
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
        let of_connections = connections.iter().map(|it| (&it.net, &it.rejected));
        let of_devices = devices.iter().map(|it| (&it.device, &it.rejected));
        for (name, rejected) in of_connections.chain(of_devices) {
            for (length, violation) in rejected {
                note(plain(&format!(
                    "{}: a fault in lmroute: the verifier rejected the route of {name} at length {length}: {violation}",
                    entry.name
                )));
                exit = exit.max(Exit::Negative);
            }
        }
        if connections.iter().any(|it| !it.open.is_empty())
            || devices.iter().any(|it| !it.open.is_empty())
        {
            exit = exit.max(Exit::Negative);
        }
        if args.json {
            let mut line =
                json!({"name": entry.name, "connections": connections, "devices": devices});
            if let Some(unit) = Unit::of(&instance) {
                line["unit"] = json!(unit);
            }
            writeln!(out, "{line}")?;
        } else {
            connections
                .iter()
                .try_for_each(|lengths| describe(&entry.name, &instance, lengths, out))?;
            devices
                .iter()
                .try_for_each(|lengths| describe_device(&entry.name, &instance, lengths, out))?;
        }
        out.flush()?;
    }
    Ok(exit)
}

fn lengths_of(
    args: &Args,
    router: &mut Router,
    entry: &Entry,
) -> Result<(Instance, Vec<Lengths>, Vec<DeviceLengths>)> {
    let instance = entry.instance()?;
    router.solver.ensure_room(&instance)?;
    let unit = instance.ruler.unit.map_or(1.0, |(_, unit)| unit);
    let greatest = args.max_length.map(|it| (f64::from(it) / unit) as u32);
    let (connections, devices) = router
        .adviser()
        .all_lengths(&instance, greatest)
        .map_err(|error| error.in_file(args.file.display()))?;
    Ok((instance, connections, devices))
}

fn describe(
    problem: &str,
    instance: &Instance,
    lengths: &Lengths,
    out: &mut impl Write,
) -> io::Result<()> {
    let graph = instance.graph();
    let source = pin_name(graph, lengths.source);
    let sink = pin_name(graph, lengths.sink);
    let title = format!("{problem}, net {}: {source} to {sink}", lengths.net);
    // A path has one pass fewer than it has arcs.
    let is_port = |&name: &ArcName| graph.arc(name).is_some_and(|arc| graph.is_port(arc));
    let passes = [lengths.source, lengths.sink]
        .iter()
        .filter(|it| is_port(it))
        .count() as i64
        - 1;
    let written = |length: u32| instance.ruler.written(length.into(), passes);
    writeln!(out, "{}{}", plain(&title), precision(instance))?;
    let step = step(graph);
    let period = step / lengths.resolution;
    let mut possible = lengths.routed.iter().chain(&lengths.open);
    let residue = possible.next().map(|length| length % step);
    let mut gaps = lengths.impossible.clone();
    gaps.retain(|length| residue.is_none_or(|residue| length % step == residue));
    let mut impossible = match lengths.resolution {
        1 => runs(&gaps, residue.map_or(1, |_| step), written),
        _ => Vec::from_iter(
            gaps.last()
                .map(|&last| format!("all others up to {}", written(last))),
        ),
    };
    impossible.extend(
        lengths
            .impossible_from
            .map(|from| format!("{} and above", written(from))),
    );
    impossible.extend(residue.filter(|_| period > 1).map(|residue| match period {
        2 => format!("every {} length", ["odd", "even"][residue as usize]),
        _ => format!("every length that is not {residue} modulo {period}"),
    }));
    let [routed, open] = [&lengths.routed, &lengths.open].map(|it| runs(it, step, written));
    lists(routed, impossible, open, out)
}

/// From one length that can be listed to the next.
fn step(graph: &Graph) -> u32 {
    match graph.steps.resolution() {
        1 => graph.lookahead.period,
        resolution => resolution,
    }
}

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
    title.extend((lengths.size > 0).then(|| format!(", size {}", lengths.size + 1)));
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
    let impossible = Vec::from_iter(
        (!lengths.impossible.is_empty()).then(|| format!("all others up to {greatest}")),
    );
    lists(routed, impossible, runs(&lengths.open, step, written), out)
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
