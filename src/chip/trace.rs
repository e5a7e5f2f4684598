//! Where light goes on a chip of which only the coupler settings are known.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use crate::error::Result;
use crate::input::{keywords, serialize_as_text};
use crate::mesh::{ArcId, ArcName, FaultState, Graph, Pin};
use crate::problem::{ChipState, Instance, Ratios, left_after};
use crate::text::{plain, rounded, tidy};

/// Light is followed until splitting alone has left less of it than this, and for this many steps in all.
const FAINTEST: f64 = 1e-12;
const MOST_STEPS: usize = 2_000_000;
/// The echoes that are listed for each end: no more than so many, and none under this share of its strongest.
const MOST_ECHOES: usize = 100;
const FAINTEST_ECHO: f64 = 1e-6;
const ECHOES_IN_WORDS: usize = 4;

/// The light from one source. Powers are shares of what enters, and add up as if the light were incoherent:
/// the settings say nothing of phases.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trace {
    /// The port or the arc at which it enters.
    pub from: String,
    /// Where it ends up, strongest first.
    pub ends: Vec<TraceEnd>,
    /// What the couplers on the way absorb.
    pub absorbed: f64,
    /// What was still going round when it was too faint to follow, or had been followed for too long.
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
    /// The same by length, shortest first. Of a long train, only the first and the strong ones.
    pub echoes: Vec<Echo>,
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

const END_KINDS: [(&str, EndKind); 4] =
    [("port", EndKind::Port), ("blind", EndKind::Blind), ("dead", EndKind::Dead), ("unset", EndKind::Unset)];
keywords!(EndKind, "kind of end", END_KINDS);
serialize_as_text!(EndKind);

/// The light that gets to an end by ways of one length.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Echo {
    /// In waveguides between couplers.
    pub length: u32,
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

/// Follows the light that enters `chip` at `from`. Its faults and losses count, and its nets do not.
pub fn trace(chip: &Instance, state: &ChipState, from: Pin) -> Result<Trace> {
    Ok(follow(chip, &state.ratios(chip.graph())?, chip.source_arc(from)?))
}

/// The same from each port whose light gets to a port.
pub fn trace_ports(chip: &Instance, state: &ChipState) -> Result<Vec<Trace>> {
    let ratios = state.ratios(chip.graph())?;
    let traces = chip.graph().ports().iter().map(|&port| follow(chip, &ratios, port));
    Ok(traces.filter(|trace| trace.ends.iter().any(|end| end.kind == EndKind::Port)).collect())
}

/// The share that crosses the coupler ahead of `arc`, or else why light goes no further.
pub(super) fn ratio_ahead(graph: &Graph, ratios: &Ratios, arc: ArcId) -> std::result::Result<f64, EndKind> {
    match (graph.coupler_key(arc), graph.fault_ahead(arc)) {
        (None, _) => Err(if graph.is_blind(arc) { EndKind::Blind } else { EndKind::Port }),
        (_, Some(FaultState::Dead)) => Err(EndKind::Dead),
        (_, Some(stuck)) => Ok(u8::from(stuck == FaultState::Cross).into()),
        (Some(key), None) => ratios.get(&key).copied().ok_or(EndKind::Unset),
    }
}

fn follow(chip: &Instance, ratios: &Ratios, source: ArcId) -> Trace {
    let (graph, pass_ps) = (chip.graph(), chip.problem().coupler_pass.and_then(|pass| pass.delay_ps));
    let mut trace =
        Trace { from: graph.pin(source).to_string(), ends: Vec::new(), absorbed: 0.0, untraced: 0.0, arcs: Vec::new() };
    // The light that has passed so many couplers: on each arc, its power, and what that would be without loss.
    let (mut front, mut passes, mut steps) = (BTreeMap::from([(source, [1.0; 2])]), 0u32, 0);
    let (mut lit, mut ends) = (BTreeMap::new(), BTreeMap::<_, (_, Vec<_>)>::new());
    while !front.is_empty() {
        for (arc, [power, lossless]) in std::mem::take(&mut front) {
            steps += 1;
            if lossless < FAINTEST || steps > MOST_STEPS {
                trace.untraced += power;
                continue;
            }
            let place = *lit.entry(arc).or_insert(trace.arcs.len());
            trace.arcs.extend((place == trace.arcs.len()).then(|| LitArc { arc: graph.name(arc), power: 0.0 }));
            trace.arcs[place].power += power;
            match ratio_ahead(graph, ratios, arc) {
                Ok(ratio) => {
                    let exits = graph.exits(arc).unwrap_or_default();
                    let left = power * chip.loss_db_behind(&exits[..1]).map_or(1.0, left_after);
                    trace.absorbed += power - left;
                    for (exit, share) in exits.into_iter().zip([1.0 - ratio, ratio]).filter(|it| it.1 > 0.0) {
                        let light = front.entry(exit).or_default();
                        *light = [light[0] + share * left, light[1] + share * lossless];
                    }
                }
                Err(kind) => {
                    let length = (passes + graph.length(source) + graph.length(arc)).saturating_sub(1);
                    let echo = Echo { length, delay_ps: pass_ps.map(|each| each * f64::from(passes)), power };
                    ends.entry(arc).or_insert((kind, Vec::new())).1.push(echo);
                }
            }
        }
        passes += 1;
    }
    trace.ends = ends.into_iter().map(|(arc, (kind, echoes))| end(graph, arc, kind, echoes)).collect();
    trace.ends.sort_by(|a, b| b.power.total_cmp(&a.power));
    trace
}

fn end(graph: &Graph, arc: ArcId, kind: EndKind, mut echoes: Vec<Echo>) -> TraceEnd {
    let powers = echoes.iter().map(|echo| echo.power);
    let (power, strongest) = (powers.clone().sum(), powers.fold(0.0, f64::max));
    echoes.retain(|echo| echo.power >= FAINTEST_ECHO * strongest);
    echoes.truncate(MOST_ECHOES);
    let at = graph.layout.coupler_ahead(arc).map_or_else(|| graph.pin(arc).to_string(), |it| it.to_string());
    TraceEnd { kind, at, arc: graph.name(arc), power, echoes }
}

pub(super) fn percent(share: f64) -> String {
    format!("{}%", rounded(100.0 * share))
}

impl TraceEnd {
    pub(super) fn place(&self) -> String {
        match self.kind {
            EndKind::Port => self.at.clone(),
            EndKind::Blind => format!("blind port {}", self.at),
            EndKind::Dead => format!("dead coupler {}", self.at),
            EndKind::Unset => format!("coupler {}, which is not set", self.at),
        }
    }
}

/// A few lines for people.
impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "from {}", plain(&self.from))?;
        for end in &self.ends {
            let echo = |echo: &Echo| {
                let delay = echo.delay_ps.map(|delay| format!("{} ps", tidy(delay)));
                let notes =
                    Vec::from_iter(delay.into_iter().chain((end.echoes.len() > 1).then(|| percent(echo.power))));
                if notes.is_empty() {
                    echo.length.to_string()
                } else {
                    format!("{} ({})", echo.length, notes.join(", "))
                }
            };
            let more = (end.echoes.len() > ECHOES_IN_WORDS).then(|| "…".to_owned());
            let echoes: Vec<_> = end.echoes.iter().take(ECHOES_IN_WORDS).map(echo).chain(more).collect();
            writeln!(f, "  to {}: {} at length {}", plain(&end.place()), percent(end.power), echoes.join(", "))?;
        }
        let rest = [(self.absorbed, "absorbed on the way"), (self.untraced, "still going round")];
        rest.into_iter()
            .filter(|it| it.0 >= FAINTEST_ECHO)
            .try_for_each(|(power, what)| writeln!(f, "  {what}: {}", percent(power)))
    }
}
