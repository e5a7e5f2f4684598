//! `lmroute trace`

use std::io::Write;
use std::path::PathBuf;

use super::exit::{Ended, Exit, note};
use super::flags::PhysicsFlags;
use super::outputs::{numbered, refuse_to_overwrite};
use crate::chip::draw_trace;
use crate::optics::traces;
use crate::problem::{ChipState, read_chips, read_states};
use crate::support::error::Result;
use crate::support::output::write_whole;
use crate::support::text::plain;

/// Tell where light goes on a chip, from its coupler settings alone
#[derive(clap::Args)]
pub(super) struct Args {
    /// A chip file, or a problem file for its mesh, faults and losses
    chip: PathBuf,
    /// A table with the columns coupler, and state or ratio; or a solution. - for standard input
    settings: PathBuf,
    /// Where the light enters; may be repeated [default: each port whose light gets to a port]
    #[arg(long, value_name = "PORT", allow_hyphen_values = true)]
    from: Vec<String>,
    /// The state of the couplers that are not listed; without it, light is followed up to them
    #[arg(long, value_name = "STATE", value_parser = ["bar", "cross"], ignore_case = true)]
    idle: Option<String>,
    /// Print a line of JSON instead of a summary
    #[arg(long)]
    json: bool,
    /// Draw it; for the settings of several problems, to OUT-1.svg, OUT-2.svg, …
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    physics: PhysicsFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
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
    refuse_to_overwrite(
        args.physics
            .losses
            .iter()
            .chain([&args.chip, &args.settings]),
        &chips,
        pictures,
    )?;
    for index in 0..count {
        let (entry, state) = match &chips[..] {
            [only] => (only, states[index].clone()),
            _ => (
                &chips[index],
                ChipState::for_problem(&states, &chips[index].name, index, count)?,
            ),
        };
        let state = args.idle.iter().fold(state, |state, idle| {
            state.with_idle(idle.eq_ignore_ascii_case("cross"))
        });
        let name = if state.name().is_empty() {
            &entry.name
        } else {
            state.name()
        };
        let chip = entry.instance()?;
        for caveat in chip
            .caveats()
            .iter()
            .chain(&state.doubt)
            .filter(|_| index == 0 || chips.len() > 1)
        {
            note(format_args!("note: {}", plain(caveat)));
        }
        let sources = args
            .from
            .iter()
            .map(|source| chip.pin(source))
            .collect::<Result<Vec<_>>>()?;
        let traces = traces(&chip, &state, &sources)?;
        if args.json {
            write!(out, r#"{{"name":{},"traces":["#, serde_json::json!(name))?;
        } else if count > 1 {
            writeln!(out, "{}:", plain(name))?;
        }
        // Each is printed as it is found, and kept only for a picture.
        let mut kept = Vec::new();
        let mut is_first = true;
        for trace in traces {
            let trace = trace?;
            if args.json {
                out.write_all(if is_first { b"" } else { b"," })?;
                out.write_all(&serde_json::to_vec(&trace).expect("a trace has only text keys"))?;
            } else {
                write!(out, "{trace}")?;
            }
            is_first = false;
            kept.extend(args.svg.is_some().then_some(trace));
        }
        if args.json {
            writeln!(out, "]}}")?;
        } else if is_first {
            note(format_args!(
                "{}: no light gets from a port to a port; --from PORT shows where it stops",
                plain(name)
            ));
        }
        if let Some(path) = &args.svg {
            out.flush()?;
            write_whole(
                numbered(path, index, count),
                draw_trace(&chip, &state, &kept)?,
            )?;
        }
    }
    Ok(Exit::Success)
}
