//! The transmission of a programmed chip at each frequency.

use std::io::{self, Write};

use serde::Serialize;

use super::beats::Beats;
use super::leakage::Leakage;
use super::leaky_light::LeakyLight;
use super::network::{Link, MOST_OPERATIONS, Medium, StrandGraph, TransferPlan};
use super::trace::place;
use super::tracer::{end_at, joined_ports};
use crate::mesh::{ArcId, Pin};
use crate::problem::{ChipState, Instance, Optics, RoutedNet};
use crate::support::error::{Error, Result};
use crate::support::interrupt::unless_interrupted;
use crate::support::memory::SWEEPING;
use crate::support::text::{csv, csv_cell, thousands, tidy};

/// The maximum number of points in a spectrum, summed over all its curves.
const MOST_VALUES: usize = 20_000_000;
/// The approximate size of a curve in bytes, not counting its values.
const CURVE_BYTES: usize = 250;
/// The text after the name of a curve's end, if the curve's drive is not corrected for crosstalk.
pub(crate) const UNCORRECTED: &str = ", uncorrected";

/// The frequencies at which a spectrum is computed, and the flaws of the chip that it shows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// The highest frequency minus the lowest, in the same unit as [`Spectrum::detuning`]. The
    /// centre frequency is halfway between them. By default, the span covers about two free
    /// spectral ranges.
    pub span: Option<f64>,
    /// The number of frequencies. The default is 801.
    pub points: usize,
    /// How much each coupler in bar or in cross leaks into its other exit, in decibels of either
    /// sign, such as -25. By default the couplers are perfect. Leakage puts ripple on the curves,
    /// but adds no curves.
    pub leakage_db: Option<f64>,
    /// Whether to add the curves that the chip would have if its drive were not corrected for
    /// crosstalk. The name of each such curve's end is followed by `, uncorrected`.
    pub uncorrected: bool,
}

impl Default for Sweep {
    fn default() -> Self {
        Self {
            span: None,
            points: 801,
            leakage_db: None,
            uncorrected: false,
        }
    }
}

/// The amount of light that reaches each end from each source, at each frequency. If light arrives
/// along several paths, the result includes their interference.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spectrum {
    /// The frequencies, each as its offset from the centre frequency.
    pub detuning: Vec<f64>,
    /// Whether the detunings are in gigahertz. If the chip has no delays, their unit is instead
    /// cycles per coupler pass. In that unit, the resonances of a ring of length L are 1/L apart.
    pub is_in_ghz: bool,
    /// The curves, grouped by source. Within a group, the curve with the most power at the centre
    /// frequency comes first.
    pub curves: Vec<Curve>,
    /// A warning, if leaked light reaches couplers that are not set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
}

/// The spectrum of the light that gets from one source to one end.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// The port or the arc at which the light enters.
    pub from: String,
    /// Where the light ends: a port, or a place beyond which it cannot be followed.
    pub to: String,
    /// For each detuning, the share of the source's power that arrives.
    pub power: Vec<f64>,
    /// For each detuning, the phase of the field in radians. A delay makes the phase fall as the
    /// frequency rises.
    pub phase: Vec<f64>,
}

/// The spectrum of `chip` with the settings of `state`, for light that enters at each of `sources`.
/// Phases that `state` does not give are 0.
///
/// If `sources` is empty, light enters wherever a net of `state` is fed from outside. If `state`
/// has no nets either, light enters at each port from which it reaches a port.
///
/// ```
/// use lmroute::chip::{Sweep, spectrum};
/// use lmroute::{ChipState, Instance, Options, Problem, Router};
///
/// let problem = Problem::from_toml(
///     r#"mesh = { shape = "hexagon", radius = 2 }
///        devices = [{ type = "mzi", name = "m", input = "P0", output = "P9", difference = 4 }]"#,
/// )?;
/// let instance = Instance::new(problem)?;
/// let solution = Router::new(Options::default()).route(&instance);
/// let spectrum = spectrum(&instance, &ChipState::from(&solution), &[], Sweep::default())?;
/// let output = &spectrum.curves[0];
/// assert_eq!(output.to, "P9");
/// assert!((output.power[400] - 1.0).abs() < 1e-9);
/// # Ok::<(), lmroute::Error>(())
/// ```
pub fn spectrum(
    chip: &Instance,
    state: &ChipState,
    sources: &[Pin],
    sweep: Sweep,
) -> Result<Spectrum> {
    check(chip, sweep)?;
    let optics = state.optics(chip)?;
    let sources = source_arcs(chip, state, &optics, sources)?;
    let mut spectrum = spectrum_of(chip, &optics, &sources, sweep)?;
    if sweep.uncorrected {
        let highest = spectrum.detuning[sweep.points - 1];
        let span = Some(2.0 * highest);
        let optics = state.uncorrected(chip)?.optics(chip)?;
        for mut curve in spectrum_of(chip, &optics, &sources, Sweep { span, ..sweep })?.curves {
            curve.to += UNCORRECTED;
            spectrum.curves.push(curve);
        }
    }
    Ok(spectrum)
}

/// The curves of `chip` with the settings in `optics`, for light that enters on the arcs `sources`.
fn spectrum_of(
    chip: &Instance,
    optics: &Optics<'_>,
    sources: &[ArcId],
    sweep: Sweep,
) -> Result<Spectrum> {
    let leakage = sweep.leakage_db.map(Leakage::of_db).transpose();
    let leakage = leakage.map_err(|error| error.at("leakage_db"))?;
    let perfect = Medium::perfect(chip, optics);
    // A strand graph can be large, so only one is kept in memory at a time. Each graph is therefore
    // built twice: first to choose the range of frequencies, and then to compute the curves.
    let mut curves = 0;
    let mut beats = Beats::default();
    for &source in sources {
        unless_interrupted()?;
        let strands = StrandGraph::new(perfect, &[source])?;
        curves += strands.ends().count();
        beats.add(strands.beats_ps());
    }
    ensure_room(sweep.points, curves)?;
    if let Some(leakage) = leakage {
        let light = LeakyLight::new(perfect, leakage, sources)?;
        return leaky_spectrum(perfect, light, sweep, beats);
    }
    let mut spectrum = Spectrum::without_curves(chip, sweep, &beats);
    spectrum.curves.reserve_exact(curves);
    for &source in sources {
        let plan = StrandGraph::new(perfect, &[source])?.eliminated(MOST_OPERATIONS)?;
        spectrum.add_curves(optics, &plan.ok_or_else(too_much_work)?)?;
    }
    Ok(spectrum)
}

/// The spectrum of `light`. `beats` are those of the chip with `perfect` couplers.
fn leaky_spectrum(
    perfect: Medium<'_>,
    light: LeakyLight,
    sweep: Sweep,
    mut beats: Beats,
) -> Result<Spectrum> {
    // A filter's own beats matter more than the ripple. A delay line has only the ripple to show.
    if beats.is_empty() {
        beats.add(light.beats_ps());
    }
    let mut spectrum = Spectrum::without_curves(perfect.chip, sweep, &beats);
    spectrum.warning = light.warning();
    spectrum.add_curves(perfect.optics, &light.eliminated()?)?;
    Ok(spectrum)
}

/// Returns the arcs at which light enters. If any pins are `named`, those pins are used. Otherwise,
/// light enters at each net of `state` that does not start at a splitter. If `state` has no nets,
/// every port whose light can reach a port is used.
fn source_arcs(
    chip: &Instance,
    state: &ChipState,
    optics: &Optics<'_>,
    named: &[Pin],
) -> Result<Vec<ArcId>> {
    if !named.is_empty() {
        named.iter().map(|&pin| chip.source_arc(pin)).collect()
    } else if state.nets.is_empty() {
        Ok(joined_ports(chip.graph(), &optics.ratios))
    } else {
        let nets = state.nets.iter();
        Ok(nets.filter_map(|net| outer_source(optics, net)).collect())
    }
}

/// Refuses a spectrum that has too many values, or that would not fit into memory.
fn ensure_room(points: usize, curves: usize) -> Result<()> {
    if points.saturating_mul(curves.max(1)) > MOST_VALUES {
        let [points, limit] = [points, MOST_VALUES].map(|it| thousands(it as u64));
        return Err(Error::new(format!(
            "{curves} curves of {points} points are over the limit of {limit} values; \
             name fewer sources, or ask for fewer points"
        )));
    }
    let numbers = points * (1 + 2 * curves);
    SWEEPING.ensure(numbers * size_of::<f64>() + curves * CURVE_BYTES)
}

fn too_much_work() -> Error {
    Error::new(format!(
        "its light takes over {} steps to sum up; set fewer couplers to split",
        thousands(MOST_OPERATIONS as u64)
    ))
}

/// Refuses a sweep that makes no sense, or a layout whose delays are not known.
fn check(chip: &Instance, sweep: Sweep) -> Result<()> {
    if sweep.points == 0 {
        Err(Error::new("write a number from 1 up").at("points"))
    } else if sweep
        .span
        .is_some_and(|span| !(span > 0.0 && span.is_finite()))
    {
        Err(Error::new("write a finite number above 0").at("span"))
    } else if chip.ruler.is_measured() && !chip.ruler.has_delays() {
        let cure = "add coupler_pass = { delay_ps = … }, or give --delay-ps";
        Err(Error::new(format!(
            "the spectrum of a layout needs the delay of one pass through a coupler; {cure}"
        )))
    } else {
        Ok(())
    }
}

/// The first arc of `net`, or `None` if the coupler before that arc splits the light.
fn outer_source(optics: &Optics<'_>, net: &RoutedNet) -> Option<ArcId> {
    let arc = optics.graph.arc(*net.paths.first()?.first()?)?;
    let behind = optics.ratio_ahead(arc.opposite());
    let splits = behind.is_some_and(|ratio| 0.0 < ratio && ratio < 1.0);
    (!splits).then_some(arc)
}

impl Spectrum {
    /// A spectrum with the frequencies of `sweep`. If `sweep` has no span, the span suits `beats`.
    fn without_curves(chip: &Instance, sweep: Sweep, beats: &Beats) -> Self {
        let span = sweep.span.unwrap_or_else(|| beats.usual_span());
        let last = (sweep.points - 1) as f64;
        let at = |point: usize| span * (2.0 * point as f64 - last) / (2.0 * last.max(1.0));
        Self {
            detuning: (0..sweep.points).map(at).collect(),
            is_in_ghz: chip.ruler.has_delays(),
            curves: Vec::new(),
            warning: None,
        }
    }

    /// Computes the curve of each link in `plan`, and adds these curves to the spectrum.
    fn add_curves(&mut self, optics: &Optics<'_>, plan: &TransferPlan) -> Result<()> {
        let graph = optics.graph;
        let curve = |&(Link { source, end }, _): &(Link, u32)| {
            let (kind, at) = end_at(graph, end);
            Curve {
                from: graph.pin(source).to_string(),
                to: place(kind, &at),
                power: Vec::with_capacity(self.detuning.len()),
                phase: Vec::with_capacity(self.detuning.len()),
            }
        };
        let mut curves: Vec<_> = plan.links.iter().map(curve).collect();
        for &detuning in &self.detuning {
            unless_interrupted()?;
            for (curve, field) in curves.iter_mut().zip(plan.fields(detuning)) {
                curve.power.push(field.norm_sqr());
                curve.phase.push(field.arg());
            }
        }
        let at_centre = |curve: &Curve| tidy(curve.power[curve.power.len() / 2]);
        for of_source in curves.chunk_by_mut(|one, other| one.from == other.from) {
            of_source.sort_by(|one, other| at_centre(other).total_cmp(&at_centre(one)));
        }
        self.curves.extend(curves);
        Ok(())
    }

    fn heading(&self) -> &'static str {
        if self.is_in_ghz {
            "detuning_ghz"
        } else {
            "detuning_cycles"
        }
    }

    /// Returns the spectrum as CSV, with one row for each combination of curve and frequency. The
    /// columns are `from`, `to`, the detuning (`detuning_ghz` or `detuning_cycles`), `power` and
    /// `phase_rad`.
    pub fn to_csv(&self) -> String {
        let mut table = Vec::new();
        self.write_csv(&mut table).expect("written to memory");
        String::from_utf8(table).expect("every cell is text")
    }

    /// Writes the table of [`Self::to_csv`] row by row.
    pub(crate) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let header = ["from", "to", self.heading(), "power", "phase_rad"];
        out.write_all(csv([header]).as_bytes())?;
        for curve in &self.curves {
            // Only the `from` and `to` names may need quotes, so only they go through the CSV
            // writer.
            let names = csv([[&curve.from, &curve.to].map(|name| csv_cell(name).into_owned())]);
            let names = names.strip_suffix('\n').unwrap_or(&names);
            for (point, detuning) in self.detuning.iter().enumerate() {
                let (power, phase) = (curve.power[point], curve.phase[point]);
                writeln!(out, "{names},{detuning},{power:.12},{phase:.12}")?;
            }
        }
        Ok(())
    }
}
