//! `lmroute trace`: follows light through a chip, using only the coupler settings.

use std::io::Write;
use std::path::PathBuf;

use super::exit::{CommandResult, EarlyStop, Exit, note};
use super::outputs::{numbered, refuse_to_overwrite};
use super::physics::PhysicsFlags;
use crate::export::draw_trace;
use crate::optics::{Trace, traces};
use crate::problem::{ChipState, read_chips, read_states};
use crate::support::error::Result;
use crate::support::output::write_whole;
use crate::support::text::plain;

/// Show where light goes on a chip, using only the coupler settings
#[derive(clap::Args)]
pub(super) struct Args {
    /// A chip file, or a problem file that supplies the mesh, faults and losses
    chip: PathBuf,
    /// A solution, or a table of the couplers' states, ratios, heaters or drive; use - for standard
    /// input
    settings: PathBuf,
    /// The port where the light enters; may be repeated [default: every port whose light leaves the
    /// chip again]
    #[arg(long, value_name = "PORT", allow_hyphen_values = true)]
    from: Vec<String>,
    /// The state to assume for any coupler that is missing from the settings; by default, the trace
    /// stops at such a coupler
    #[arg(long, value_name = "STATE", value_parser = ["bar", "cross"], ignore_case = true)]
    idle: Option<String>,
    /// Print a line of JSON instead of a summary
    #[arg(long)]
    json: bool,
    /// Draw the light paths; if the settings cover several problems, the files are OUT-1.svg,
    /// OUT-2.svg, …
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    physics: PhysicsFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let mut chips = read_chips(&args.chip)?;
    let states = read_states(&args.settings)?;
    args.physics.apply(&mut chips)?;
    let count = if chips.len() == 1 {
        states.len()
    } else {
        chips.len()
    };
    let pictures = args
        .svg
        .iter()
        .flat_map(|path| (0..count).map(|index| numbered(path, index, count)));
    let inputs = args
        .physics
        .losses
        .iter()
        .chain([&args.chip, &args.settings]);
    refuse_to_overwrite(inputs, &chips, pictures)?;
    for index in 0..count {
        let (entry, mut state) = match &chips[..] {
            [only] => (only, states[index].clone()),
            _ => (
                &chips[index],
                ChipState::for_problem(&states, &chips[index].name, index, count)?,
            ),
        };
        if let Some(idle) = &args.idle {
            state = state.with_idle(idle.eq_ignore_ascii_case("cross"));
        }
        let name = if state.name().is_empty() {
            &entry.name
        } else {
            state.name()
        };
        let chip = entry.instance()?;
        let is_new_chip = index == 0 || chips.len() > 1;
        if is_new_chip {
            for caveat in chip.caveats().iter().chain(&state.doubts(&chip)) {
                note(format_args!("note: {}", plain(caveat)));
            }
        }
        let sources = args.from.iter().map(|source| chip.pin(source));
        let sources = sources.collect::<Result<Vec<_>>>()?;
        let traces = traces(&chip, &state, &sources)?;
        if !args.json && count > 1 {
            writeln!(out, "{}:", plain(name))?;
        }
        let kept = print_traces(args, name, traces, out)?;
        if let Some(path) = &args.svg {
            out.flush()?;
            let picture = draw_trace(&chip, &state, &kept)?;
            write_whole(numbered(path, index, count), picture)?;
        }
    }
    Ok(Exit::Success)
}

/// Prints each of `traces` as soon as it is found. Traces can be large, so they are kept and
/// returned only if a picture is to be drawn.
fn print_traces(
    args: &Args,
    name: &str,
    traces: impl Iterator<Item = Result<Trace>>,
    out: &mut impl Write,
) -> std::result::Result<Vec<Trace>, EarlyStop> {
    if args.json {
        write!(out, r#"{{"name":{},"traces":["#, serde_json::json!(name))?;
    }
    let mut kept = Vec::new();
    let mut printed = 0;
    for trace in traces {
        let trace = trace?;
        if args.json {
            out.write_all(if printed == 0 { b"" } else { b"," })?;
            out.write_all(&serde_json::to_vec(&trace).expect("a trace has only text keys"))?;
        } else {
            write!(out, "{trace}")?;
        }
        printed += 1;
        if args.svg.is_some() {
            kept.push(trace);
        }
    }
    if args.json {
        writeln!(out, "]}}")?;
    } else if printed == 0 {
        note(format_args!(
            "{}: no light gets from a port to a port; --from PORT shows where it stops",
            plain(name)
        ));
    }
    Ok(kept)
}
