//! What a programmed chip passes at each frequency.

use serde::Serialize;

use super::network::Network;
use super::trace::place;
use super::tracer::{end_at, joined_ports};
use crate::error::{Error, Result};
use crate::interrupt::unless_interrupted;
use crate::mesh::{ArcId, Pin};
use crate::problem::{ChipState, Instance, Optics, RoutedNet};
use crate::text::{csv, csv_cell, thousands, tidy};

/// A spectrum has no more values, over all its curves.
const MOST_VALUES: usize = 20_000_000;

/// The frequencies to look at.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// From the lowest to the highest, round the centre frequency, in the unit of
    /// [`Spectrum::detuning`]. Unless set, it is about two free spectral ranges.
    pub span: Option<f64>,
    /// How many; 801 unless set.
    pub points: usize,
}

impl Default for Sweep {
    fn default() -> Self {
        Self {
            span: None,
            points: 801,
        }
    }
}

/// The light from some sources at each place that it gets to, with all its ways interfering.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spectrum {
    /// The distances from the centre frequency.
    pub detuning: Vec<f64>,
    /// Whether those are in gigahertz. On a chip without delays they are in cycles for each pass,
    /// so that a ring of length L resonates every 1/L.
    pub is_in_ghz: bool,
    /// By source, and of one source the strongest at the centre first.
    pub curves: Vec<Curve>,
}

/// From one source to one end.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// The port or the arc at which the light enters.
    pub from: String,
    /// A port, or else where the light can be followed no further.
    pub to: String,
    /// For each detuning, the share of the source's power.
    pub power: Vec<f64>,
    /// And the phase of the field, in radians. It falls as the frequency rises.
    pub phase: Vec<f64>,
}

/// The spectrum of `chip`, as `state` sets it, for light that enters at each of `sources`. If there
/// are none, it enters where the nets of `state` get their light from outside, or else at each port
/// whose light gets to a port. Phases that `state` does not give are 0.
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
    let graph = chip.graph();
    let optics = state.optics(graph, chip.problem().shifters)?;
    let sources = match sources {
        [] if state.nets.is_empty() => joined_ports(graph, &optics.ratios),
        [] => state
            .nets
            .iter()
            .filter_map(|net| outer_source(&optics, net))
            .collect(),
        pins => pins
            .iter()
            .map(|&pin| chip.source_arc(pin))
            .collect::<Result<_>>()?,
    };
    let networks = sources
        .iter()
        .map(|&source| Network::new(chip, &optics, source));
    let networks = networks.collect::<Result<Vec<_>>>()?;
    let curves: usize = networks.iter().map(|network| network.ends.len()).sum();
    if sweep.points.saturating_mul(curves.max(1)) > MOST_VALUES {
        let [points, limit] = [sweep.points, MOST_VALUES].map(|it| thousands(it as u64));
        return Err(Error::new(format!(
            "{curves} curves of {points} points are over the limit of {limit} values; name fewer sources, or ask for fewer points"
        )));
    }
    let span = sweep.span.unwrap_or_else(|| usual_span(&networks));
    let last = (sweep.points - 1) as f64;
    let at = |point: usize| span * (2.0 * point as f64 - last) / (2.0 * last.max(1.0));
    let mut spectrum = Spectrum {
        detuning: (0..sweep.points).map(at).collect(),
        is_in_ghz: chip.ruler.has_delays(),
        curves: Vec::new(),
    };
    for (&source, network) in sources.iter().zip(&networks) {
        spectrum.add_curves(&optics, source, network)?;
    }
    Ok(spectrum)
}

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

/// The first arc of `net`, unless a coupler that is set feeds that.
fn outer_source(optics: &Optics<'_>, net: &RoutedNet) -> Option<ArcId> {
    let arc = optics.graph.arc(*net.paths.first()?.first()?)?;
    let behind = optics.ratio_ahead(arc.opposite());
    let splits = behind.is_some_and(|ratio| 0.0 < ratio && ratio < 1.0);
    (!splits).then_some(arc)
}

/// Twice the free spectral range of the median beat, to two digits.
fn usual_span(networks: &[Network]) -> f64 {
    let mut beats: Vec<_> = networks.iter().flat_map(Network::beats_ps).collect();
    beats.sort_by(f64::total_cmp);
    let span = 2000.0 / beats.get(beats.len() / 2).unwrap_or(&2000.0);
    format!("{span:.1e}").parse().unwrap_or(span)
}

impl Spectrum {
    fn add_curves(&mut self, optics: &Optics<'_>, source: ArcId, network: &Network) -> Result<()> {
        let graph = optics.graph;
        let curve = |&end: &ArcId| {
            let (kind, at) = end_at(graph, end);
            Curve {
                from: graph.pin(source).to_string(),
                to: place(kind, &at),
                power: Vec::new(),
                phase: Vec::new(),
            }
        };
        let mut curves: Vec<_> = network.ends.iter().map(curve).collect();
        for &detuning in &self.detuning {
            unless_interrupted()?;
            for (curve, field) in curves.iter_mut().zip(network.fields(detuning)) {
                curve.power.push(field.norm_sqr());
                curve.phase.push(field.arg());
            }
        }
        let at_centre = |curve: &Curve| tidy(curve.power[curve.power.len() / 2]);
        curves.sort_by(|one, other| at_centre(other).total_cmp(&at_centre(one)));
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

    /// A row for each curve and frequency, with the columns `from`, `to`, `detuning_ghz` or
    /// `detuning_cycles`, `power` and `phase_rad`.
    pub fn to_csv(&self) -> String {
        let header = ["from", "to", self.heading(), "power", "phase_rad"].map(String::from);
        let rows = self.curves.iter().flat_map(|curve| {
            self.detuning.iter().enumerate().map(|(point, detuning)| {
                [
                    csv_cell(&curve.from).into(),
                    csv_cell(&curve.to).into(),
                    detuning.to_string(),
                    format!("{:.12}", curve.power[point]),
                    format!("{:.12}", curve.phase[point]),
                ]
            })
        });
        csv(std::iter::once(header).chain(rows))
    }
}
