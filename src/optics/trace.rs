//! Where light goes on a chip of which only the coupler settings are known.

use std::fmt;

use serde::Serialize;

use crate::mesh::ArcName;
use crate::support::input::{keywords, serialize_as_text};
use crate::support::text::{plain, rounded, tidy};

/// No echo of an end is listed that is under this share of its strongest.
pub(super) const FAINTEST_ECHO: f64 = 1e-6;
const ECHOES_IN_WORDS: usize = 4;

/// The light from one source. Powers are shares of what enters, and add up as if the light were
/// incoherent. That is exact where light gets to an end by one way only. Where ways meet, a laser's
/// light interferes, and the sum need not even be its mean over all phases; [`TraceEnd::coherent`]
/// has what a laser gives.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// The port or the arc at which it enters.
    pub from: String,
    /// Where it ends up, strongest first.
    pub ends: Vec<TraceEnd>,
    /// What the couplers on the way absorb.
    pub absorbed: f64,
    /// What was still going round when it was too faint to follow, or had been followed for too
    /// long.
    pub untraced: f64,
    /// The arcs that it passes, in the order in which it first gets to them.
    pub arcs: Vec<LitArc>,
}

/// A place where light leaves the chip, or can be followed no further.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceEnd {
    /// What kind of place.
    pub kind: EndKind,
    /// The port, or else the coupler.
    pub at: String,
    /// The last arc.
    pub arc: ArcName,
    /// All that gets there.
    pub power: f64,
    /// What gets there from a laser at the centre frequency, if the settings give their phases.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coherent: Option<Coherent>,
    /// The power by length, shortest first. Of a long train, only the first and the strong ones.
    pub echoes: Vec<Echo>,
}

/// The field that all ways to an end add up to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Coherent {
    /// As a share of what enters.
    pub power: f64,
    /// In radians.
    pub phase: f64,
}

/// How the way of some light ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndKind {
    /// At a port.
    Port,
    /// At a terminal that is joined to nothing.
    Blind,
    /// In a dead coupler.
    Dead,
    /// At a coupler whose setting is not given.
    Unset,
}

const END_KINDS: [(&str, EndKind); 4] = [
    ("port", EndKind::Port),
    ("blind", EndKind::Blind),
    ("dead", EndKind::Dead),
    ("unset", EndKind::Unset),
];
keywords!(EndKind, "kind of end", END_KINDS);
serialize_as_text!(EndKind);

/// The light that gets to an end by ways of one length.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Echo {
    /// In waveguides between couplers, or in the unit of a chip on which those are unequal.
    pub length: u32,
    /// In micrometres of waveguide, on a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_um: Option<f64>,
    /// If the delay of a pass is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// After loss and splitting.
    pub power: f64,
}

/// An arc that light passes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LitArc {
    /// Which one.
    pub arc: ArcName,
    /// Over all rounds, so in a ring it can be above 1.
    pub power: f64,
}

pub(crate) fn percent(share: f64) -> String {
    format!("{}%", rounded(100.0 * share))
}

pub(super) fn place(kind: EndKind, at: &str) -> String {
    match kind {
        EndKind::Port => at.into(),
        EndKind::Blind => format!("blind port {at}"),
        EndKind::Dead => format!("dead coupler {at}"),
        EndKind::Unset => format!("coupler {at}, which is not set"),
    }
}

impl TraceEnd {
    pub(crate) fn place(&self) -> String {
        place(self.kind, &self.at)
    }
}

impl Echo {
    pub(crate) fn written_length(&self) -> String {
        self.length_um
            .map_or(self.length.to_string(), |it| format!("{it} µm"))
    }
}

/// A few lines for people.
impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "from {}", plain(&self.from))?;
        for end in &self.ends {
            let echo = |echo: &Echo| {
                let delay = echo.delay_ps.map(|delay| format!("{} ps", tidy(delay)));
                let notes = Vec::from_iter(
                    delay
                        .into_iter()
                        .chain((end.echoes.len() > 1).then(|| percent(echo.power))),
                );
                if notes.is_empty() {
                    echo.written_length()
                } else {
                    format!("{} ({})", echo.written_length(), notes.join(", "))
                }
            };
            let more = (end.echoes.len() > ECHOES_IN_WORDS).then(|| "…".to_owned());
            let echoes: Vec<_> = end
                .echoes
                .iter()
                .take(ECHOES_IN_WORDS)
                .map(echo)
                .chain(more)
                .collect();
            writeln!(
                f,
                "  to {}: {} at length {}",
                plain(&end.place()),
                percent(end.power),
                echoes.join(", ")
            )?;
            if let Some(Coherent { power, phase }) = end.coherent {
                let power = tidy(power);
                let phase = (power > 0.0).then(|| format!(", phase {} rad", tidy(phase) + 0.0));
                let phase = phase.unwrap_or_default();
                writeln!(
                    f,
                    "    from a laser at the centre frequency: {}{phase}",
                    percent(power)
                )?;
            }
        }
        let rest = [
            (self.absorbed, "absorbed on the way"),
            (self.untraced, "still going round"),
        ];
        rest.into_iter()
            .filter(|it| it.0 >= FAINTEST_ECHO)
            .try_for_each(|(power, what)| writeln!(f, "  {what}: {}", percent(power)))
    }
}
