//! A trace shows where the light from one source goes on a programmed chip. This file defines the
//! trace types and how they are printed. `tracer.rs` computes the traces.

use std::fmt;

use serde::Serialize;

use crate::mesh::ArcName;
use crate::support::input::{keywords, serialize_as_text};
use crate::support::text::{plain, rounded, tidy};

/// The weakest echo that is listed, as a share of the strongest echo at the same end.
pub(super) const FAINTEST_ECHO: f64 = 1e-6;
/// The maximum number of echoes per end that are shown when a trace is printed.
const ECHOES_IN_WORDS: usize = 4;

/// Where the light from one source goes. Every power is given as a share of the input power.
///
/// Powers are added as if the light were incoherent. The result is exact if the light reaches an
/// end by only one path. If several paths meet, laser light interferes, so its power can differ
/// from the sum. Even its average over all phases can differ from the sum. For laser light, use
/// [`TraceEnd::coherent`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// The port or the arc at which the light enters.
    pub from: String,
    /// The places where the light ends, with the strongest first.
    pub ends: Vec<TraceEnd>,
    /// The power that is absorbed in the couplers.
    pub absorbed: f64,
    /// The power that was still in the chip when the trace stopped. The trace gives up on light
    /// that is too faint, or that it has followed for too long.
    pub untraced: f64,
    /// The arcs that carry light, in the order in which the light first reaches them.
    pub arcs: Vec<LitArc>,
}

/// A place where light leaves the chip, or can be followed no further.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceEnd {
    /// Why the light ends here.
    pub kind: EndKind,
    /// The name of the port or the coupler at which the light ends.
    pub at: String,
    /// The last arc that the light passes.
    pub arc: ArcName,
    /// The total power that arrives, as a share of the power that enters the chip.
    pub power: f64,
    /// The field that arrives here when the source is a laser at the centre frequency. It is `None`
    /// if the settings have no phases, or if computing the field would take too long.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coherent: Option<Coherent>,
    /// The power that arrives, grouped by path length, from shortest to longest. Very weak echoes
    /// are omitted. The number of echoes is also limited, so the longest paths may be missing.
    pub echoes: Vec<Echo>,
}

/// The field at an end, summed over all paths that lead there.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Coherent {
    /// The power of the field, as a share of the power that enters the chip.
    pub power: f64,
    /// The phase of the field, in radians.
    pub phase: f64,
}

/// Why light goes no further.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EndKind {
    /// The light leaves the chip at a port.
    Port,
    /// The light leaves a coupler by a terminal that is joined to nothing.
    Blind,
    /// The light enters a dead coupler.
    Dead,
    /// The light enters a coupler whose setting is not given.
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

/// The part of the light at an end that arrives by paths of one length.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Echo {
    /// The length of the echo's path: the number of waveguides between couplers, or the sum of
    /// their lengths if the chip's waveguides are unequal.
    pub length: u32,
    /// The total length, in micrometres, of the waveguides on the echo's path. It is `None` unless
    /// the chip is a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_um: Option<f64>,
    /// The delay of the echo in picoseconds, if the delay of a pass through a coupler is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The power that arrives after loss and splitting, as a share of the power that enters the
    /// chip.
    pub power: f64,
}

/// An arc that light passes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LitArc {
    /// The name of the arc.
    pub arc: ArcName,
    /// The power that the arc carries, summed over all round trips. In a ring it can be above 1.
    pub power: f64,
}

pub(crate) fn percent(share: f64) -> String {
    format!("{}%", rounded(100.0 * share))
}

/// Describes an end in words. `at` is the name of its port or coupler.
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

/// Writes a short, human-readable summary, with one line for each place where the light ends.
impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "from {}", plain(&self.from))?;
        for end in &self.ends {
            write_end(f, end)?;
        }
        for (power, what) in [
            (self.absorbed, "absorbed on the way"),
            (self.untraced, "still going round"),
        ] {
            if power >= FAINTEST_ECHO {
                writeln!(f, "  {what}: {}", percent(power))?;
            }
        }
        Ok(())
    }
}

fn write_end(f: &mut fmt::Formatter<'_>, end: &TraceEnd) -> fmt::Result {
    let has_several = end.echoes.len() > 1;
    let first_echoes = end.echoes.iter().take(ECHOES_IN_WORDS);
    let mut echoes: Vec<_> = first_echoes
        .map(|echo| echo_in_words(echo, has_several))
        .collect();
    if end.echoes.len() > ECHOES_IN_WORDS {
        echoes.push("…".into());
    }
    writeln!(
        f,
        "  to {}: {} at length {}",
        plain(&end.place()),
        percent(end.power),
        echoes.join(", ")
    )?;
    if let Some(Coherent { power, phase }) = end.coherent {
        let power = tidy(power);
        write!(
            f,
            "    from a laser at the centre frequency: {}",
            percent(power)
        )?;
        if power > 0.0 {
            // Adding 0 turns −0 into 0.
            write!(f, ", phase {} rad", tidy(phase) + 0.0)?;
        }
        writeln!(f)?;
    }
    Ok(())
}

/// Formats `echo` as text, such as `12 (30 ps, 25%)`. The delay appears only if it is known, and
/// the power only if `with_power` is set.
fn echo_in_words(echo: &Echo, with_power: bool) -> String {
    let mut notes = Vec::new();
    notes.extend(echo.delay_ps.map(|delay| format!("{} ps", tidy(delay))));
    notes.extend(with_power.then(|| percent(echo.power)));
    if notes.is_empty() {
        echo.written_length()
    } else {
        format!("{} ({})", echo.written_length(), notes.join(", "))
    }
}
