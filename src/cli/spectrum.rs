//! `lmroute spectrum`: tabulates and draws the transmission of a programmed chip at each frequency.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::exit::{CommandResult, Exit, note};
use super::outputs::refuse_to_overwrite;
use super::physics::PhysicsFlags;
use crate::export::draw_spectrum;
use crate::optics::{Sweep, spectrum};
use crate::problem::options::Options;
use crate::problem::{ChipState, Instance, Status, read_chips, read_problems, read_states};
use crate::router::Router;
use crate::support::error::{Error, Result};
use crate::support::input::source_name;
use crate::support::output::{write_whole, write_with};
use crate::support::text::plain;

/// Tabulate and draw the transmission of a programmed chip at each frequency
#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem file; if SETTINGS is given, this may also be a chip file
    file: PathBuf,
    /// A solution or a table of settings; - for standard input [default: route the problem]
    settings: Option<PathBuf>,
    /// The port where the light enters; may be repeated [default: the sources of the nets]
    #[arg(long, value_name = "PORT", allow_hyphen_values = true)]
    from: Vec<String>,
    /// The width of the sweep in GHz. If the chip has no delays, the unit is cycles per coupler
    /// pass [default: about two free spectral ranges]
    #[arg(long, value_name = "GHZ")]
    span: Option<f64>,
    /// The number of frequencies
    #[arg(long, value_name = "N", default_value_t = Sweep::default().points)]
    points: usize,
    /// Let each coupler in bar or cross leak into its other exit, such as -25; the sign is ignored
    /// [default: perfect couplers]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    leakage_db: Option<f64>,
    /// Also show the chip as it would be if its drive were not corrected for crosstalk
    #[arg(long)]
    uncorrected: bool,
    /// The state to assume for any coupler that is not set; by default, light stops at such a
    /// coupler
    #[arg(long, value_name = "STATE", value_parser = ["bar", "cross"], ignore_case = true)]
    idle: Option<String>,
    /// Write the table here. Without --csv or --svg, it goes to standard output
    #[arg(long, value_name = "OUT.csv")]
    csv: Option<PathBuf>,
    /// Draw the spectrum
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    physics: PhysicsFlags,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let mut entries = match args.settings {
        Some(_) => read_chips(&args.file)?,
        None => read_problems(&args.file)?,
    };
    args.physics.apply(&mut entries)?;
    let inputs = args
        .settings
        .iter()
        .chain(&args.physics.losses)
        .chain([&args.file]);
    refuse_to_overwrite(inputs, &entries, args.csv.iter().chain(&args.svg).cloned())?;
    let [entry] = &entries[..] else {
        let message = format!(
            "it has {} problems, and a spectrum is of one; keep one",
            entries.len()
        );
        return Err(Error::new(message).in_file(source_name(&args.file)).into());
    };
    let chip = entry.instance()?;
    let state = match &args.settings {
        Some(path) => Some(given_state(path, &chip)?),
        None => routed_state(&chip),
    };
    let Some(mut state) = state else {
        return Ok(Exit::Negative);
    };
    if let Some(idle) = &args.idle {
        state = state.with_idle(idle.eq_ignore_ascii_case("cross"));
    }
    let sources = args.from.iter().map(|source| chip.pin(source));
    let sweep = Sweep {
        span: args.span,
        points: args.points,
        leakage_db: args.leakage_db,
        uncorrected: args.uncorrected,
    };
    let spectrum = spectrum(&chip, &state, &sources.collect::<Result<Vec<_>>>()?, sweep)?;
    if spectrum.curves.is_empty() {
        note("no light gets from a port to a port; --from PORT shows where it stops");
    }
    if let Some(warning) = &spectrum.warning {
        note(format_args!("note: {warning}"));
    }
    if let Some(path) = &args.svg {
        write_whole(path, draw_spectrum(&spectrum))?;
    }
    match &args.csv {
        Some(path) => write_with(path, |file| spectrum.write_csv(file))?,
        None if args.svg.is_none() => spectrum.write_csv(out)?,
        None => {}
    }
    Ok(Exit::Success)
}

/// Reads the settings of `chip` from `path`. Prints a note for each assumption about the chip or
/// its settings.
fn given_state(path: &Path, chip: &Instance) -> Result<ChipState> {
    let states = read_states(path)?;
    let state = ChipState::for_problem(&states, &chip.problem().name, 0, 1)?;
    let assumed = state.assumed_phases(chip);
    let doubts = state.doubts(chip).into_iter().chain(assumed);
    for caveat in chip.caveats().into_iter().chain(doubts) {
        note(format_args!("note: {}", plain(&caveat)));
    }
    Ok(state)
}

/// Routes `problem` with the default options, and returns the resulting state of the chip. If no
/// routing is found, prints the reason and returns `None`.
fn routed_state(problem: &Instance) -> Option<ChipState> {
    let solution = Router::new(Options::default()).route(problem);
    let name = plain(&solution.name);
    if let Some(reason) = &solution.reason {
        note(format_args!(
            "{name}: {}: {}",
            solution.status,
            plain(reason)
        ));
    }
    for warning in &solution.warnings {
        note(format_args!("{name}: warning: {}", plain(warning)));
    }
    (solution.status == Status::Routed).then(|| ChipState::from(&solution))
}
