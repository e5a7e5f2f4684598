//! Flamegraphs, drawn by inferno.

use std::collections::BTreeSet;

use inferno::flamegraph::{self, Options};

use super::stacks::{PICOSECOND, Profile};
use crate::support::error::{Error, Result};
use crate::support::text::plain;

/// Times are rounded to a whole number of units. To keep the rounding error small, the unit is
/// chosen so that the profile's total time is at least this many units.
const LEAST_UNITS: f64 = 1e5;
/// The units of time to choose from, largest first, each with its length in seconds.
const UNITS: [(&str, f64); 4] = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)];

impl Profile {
    /// The flamegraph, as SVG.
    pub fn flamegraph(&self, title: &str) -> Result<Vec<u8>> {
        draw(&[self], title, "Widths are time.")
    }

    /// The flamegraph, as SVG. Each function's colour shows how much its own time has changed since
    /// the profile `old`.
    pub(crate) fn flamegraph_against(&self, old: &Self, title: &str) -> Result<Vec<u8>> {
        let key = "Widths are the new time. Red takes longer than before, and blue less long.";
        draw(&[old, self], title, key)
    }
}

/// Draws one profile, or the difference between an old and a new profile. `key` is the subtitle.
fn draw(profiles: &[&Profile], title: &str, key: &str) -> Result<Vec<u8>> {
    let whole = profiles.iter().map(|it| it.seconds()).fold(0.0, f64::max);
    let (unit, seconds) = UNITS
        .into_iter()
        .find(|(_, seconds)| whole >= LEAST_UNITS * seconds)
        .unwrap_or(("ps", PICOSECOND));
    let stacks: BTreeSet<_> = profiles.iter().flat_map(|it| it.stacks.keys()).collect();
    let line = |stack: &Vec<String>| {
        let times = profiles.iter().map(|profile| {
            let time = profile.stacks.get(stack).copied().unwrap_or(0);
            format!(" {:.0}", time as f64 * PICOSECOND / seconds)
        });
        stack.join(";") + &times.collect::<String>()
    };
    let lines: Vec<_> = stacks.into_iter().map(line).collect();
    let mut options = Options::default();
    options.title = plain(title);
    options.subtitle = Some(key.into());
    options.count_name = unit.into();
    options.deterministic = true;
    let mut svg = Vec::new();
    flamegraph::from_lines(&mut options, lines.iter().map(String::as_str), &mut svg)
        .map_err(|cause| Error::new(format!("cannot draw the flamegraph ({cause})")))?;
    Ok(svg)
}
