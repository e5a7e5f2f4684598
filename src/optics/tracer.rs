//! Following light through a chip, one pass of the couplers at a time.

use std::mem::take;

use super::network::Strands;
use super::trace::{Coherent, Echo, EndKind, FAINTEST_ECHO, LitArc, Trace, TraceEnd};
use crate::mesh::{ArcId, FaultState, Graph, Pin};
use crate::problem::{ChipState, Instance, Optics, Ratios, left_after};
use crate::support::error::Result;
use crate::support::hash::{IntMap, IntSet};
use crate::support::interrupt::unless_interrupted;
use crate::support::memory::{Gauge, TRACING};
use crate::support::text::tidy;

/// Light is followed until splitting alone has left less of it than this.
const FAINTEST: f64 = 1e-12;
/// The light from one source is followed for so many steps, or on a larger chip for one step an
/// arc.
const MOST_STEPS: usize = 2_000_000;
const STEPS_PER_CHECK: usize = 1 << 16;
/// No more echoes are listed for an end.
const MOST_ECHOES: usize = 100;

/// Follows the light that enters `chip` at `from`.
/// Its faults and losses count, and its nets do not.
pub fn trace(chip: &Instance, state: &ChipState, from: Pin) -> Result<Trace> {
    Tracer::new(chip, state)?.follow(chip.source_arc(from)?)
}

/// The same from each port whose light gets to a port.
pub fn trace_ports(chip: &Instance, state: &ChipState) -> Result<Vec<Trace>> {
    traces(chip, state, &[])?.collect()
}

/// One trace after another: from each of `sources`, or if there are none, from each port whose
/// light gets to a port.
pub(crate) fn traces<'a>(
    chip: &'a Instance,
    state: &ChipState,
    sources: &[Pin],
) -> Result<impl Iterator<Item = Result<Trace>> + use<'a>> {
    let mut tracer = Tracer::new(chip, state)?;
    let are_named = !sources.is_empty();
    let arcs = match are_named {
        true => sources
            .iter()
            .map(|&pin| chip.source_arc(pin))
            .collect::<Result<_>>()?,
        false => joined_ports(chip.graph(), &tracer.optics.ratios),
    };
    // The light of a joined port may still be too faint when it gets there.
    let is_wanted =
        move |trace: &Trace| are_named || trace.ends.iter().any(|end| end.kind == EndKind::Port);
    Ok(arcs
        .into_iter()
        .map(move |arc| tracer.follow(arc))
        .filter(move |trace| trace.as_ref().map_or(true, is_wanted)))
}

/// The ports from which a way leads to a port. Ways run in both directions, so one flood from all
/// finds them.
pub(super) fn joined_ports(graph: &Graph, ratios: &Ratios) -> Vec<ArcId> {
    let mut reached = IntSet::default();
    let mut open = graph.ports().to_vec();
    while let Some(arc) = open.pop() {
        open.extend(onward(graph, ratios, arc).filter(|&exit| reached.insert(exit)));
    }
    let ports = graph.ports().iter().copied();
    ports
        .filter(|port| reached.contains(&port.opposite()))
        .collect()
}

/// Why light goes no further than `arc`, and the name of that place.
pub(super) fn end_at(graph: &Graph, arc: ArcId) -> (EndKind, String) {
    let kind = ratio_ahead(graph, &Ratios::default(), arc).err();
    let coupler = graph.layout.coupler_ahead(arc);
    let at = coupler.map_or_else(|| graph.pin(arc).to_string(), |it| it.to_string());
    (kind.unwrap_or(EndKind::Unset), at)
}

/// The share that crosses the coupler ahead of `arc`, or else why light goes no further.
fn ratio_ahead(graph: &Graph, ratios: &Ratios, arc: ArcId) -> std::result::Result<f64, EndKind> {
    match (graph.coupler_key(arc), graph.fault_ahead(arc)) {
        (None, _) => Err(if graph.is_blind(arc) {
            EndKind::Blind
        } else {
            EndKind::Port
        }),
        (_, Some(FaultState::Dead)) => Err(EndKind::Dead),
        (_, Some(stuck)) => Ok(u8::from(stuck == FaultState::Cross).into()),
        (Some(key), None) => ratios.get(&key).copied().ok_or(EndKind::Unset),
    }
}

/// The arcs that get some of the light on `arc`.
pub(crate) fn onward(
    graph: &Graph,
    ratios: &Ratios,
    arc: ArcId,
) -> impl Iterator<Item = ArcId> + use<> {
    let ways = graph.exits(arc).zip(ratio_ahead(graph, ratios, arc).ok());
    let shares = ways
        .into_iter()
        .flat_map(|(exits, ratio)| exits.into_iter().zip([1.0 - ratio, ratio]));
    shares
        .filter(|&(_, share)| share > 0.0)
        .map(|(exit, _)| exit)
}

#[derive(Clone, Copy, Default)]
struct Light {
    power: f64,
    /// What the power would be without loss.
    lossless: f64,
    /// The length of each of its ways before this arc, and the `Ruler::extra` of that, each times
    /// its share of `lossless`.
    length: f64,
    extra: f64,
}

#[derive(Clone, Copy)]
enum Ahead {
    /// The nodes of its exits, bar first; the share that crosses; and the share that it does not
    /// absorb.
    Coupler {
        exits: [u32; 2],
        ratio: f64,
        passed: f64,
    },
    End,
}

/// An arc that light has come near.
struct Node {
    arc: ArcId,
    /// Among unequal waveguides, ways of as many passes have different lengths. Each number of
    /// grains beyond one for each pass gets a node of its own.
    surplus: u64,
    length: f64,
    extra: f64,
    /// Looked up when light first gets here, and kept for later sources.
    ahead: Option<Ahead>,
    /// What it will carry in the next round.
    arriving: Light,
    /// What it has carried from the present source; `None` if that has not reached it.
    carried: Option<f64>,
}

/// It knows only the arcs that light has come near, so a short path on a large chip costs little.
struct Tracer<'a> {
    chip: &'a Instance,
    optics: Optics<'a>,
    has_phases: bool,
    nodes: Vec<Node>,
    numbers: IntMap<(ArcId, u64), u32>,
    steps_unchecked: usize,
    /// It sees the traces that the caller keeps, too.
    memory: Gauge,
}

/// What the light from one source has done so far.
#[derive(Default)]
struct Progress {
    /// The nodes that it reaches in the next round.
    next: Vec<u32>,
    /// The nodes that it has reached, in order.
    lit: Vec<u32>,
    /// The light that got to each end, with the number of couplers that it had passed.
    arrivals: IntMap<ArcId, Vec<(u32, Light)>>,
    passes: u32,
    absorbed: f64,
    untraced: f64,
}

impl<'a> Tracer<'a> {
    fn new(chip: &'a Instance, state: &ChipState) -> Result<Self> {
        Ok(Self {
            chip,
            optics: state.optics(chip.graph(), chip.problem().shifters)?,
            has_phases: state.has_phases(),
            nodes: Vec::new(),
            numbers: IntMap::default(),
            steps_unchecked: 0,
            memory: TRACING.gauge(),
        })
    }

    fn follow(&mut self, source: ArcId) -> Result<Trace> {
        if !self.chip.graph().steps.are_even() {
            self.nodes.clear();
            self.numbers.clear();
        }
        let mut progress = Progress::default();
        let mut front = vec![(
            self.number(source, 0),
            Light {
                power: 1.0,
                lossless: 1.0,
                ..Light::default()
            },
        )];
        let mut steps_left = MOST_STEPS.max(self.chip.graph().arc_count());
        while !front.is_empty() && front.len() <= steps_left {
            steps_left -= front.len();
            self.heed_interrupt(front.len())?;
            self.memory.add(front.len() * size_of::<Light>())?;
            let lit_before = progress.lit.len();
            for (node, light) in front.drain(..) {
                self.step(node, light, &mut progress);
            }
            progress.lit[lit_before..].sort_unstable_by_key(|&node| self.nodes[node as usize].arc);
            front.extend(
                progress
                    .next
                    .drain(..)
                    .map(|node| (node, take(&mut self.nodes[node as usize].arriving))),
            );
            progress.passes += 1;
        }
        progress.untraced += front.iter().map(|(_, light)| light.power).sum::<f64>();
        let mut trace = self.finish(source, progress);
        if self.has_phases {
            self.add_coherent(source, &mut trace.ends)?;
        }
        Ok(trace)
    }

    /// Light that is too much work to sum up is left without.
    fn add_coherent(&self, source: ArcId, ends: &mut [TraceEnd]) -> Result<()> {
        let Some(network) = Strands::new(self.chip, &self.optics, source)?.eliminated()? else {
            return Ok(());
        };
        let names = network.ends.iter().map(|&end| self.chip.graph().name(end));
        let fields: IntMap<_, _> = names.zip(network.fields(0.0)).collect();
        for end in ends {
            end.coherent = fields.get(&end.arc).map(|field| Coherent {
                power: field.norm_sqr(),
                phase: field.arg(),
            });
        }
        Ok(())
    }

    fn heed_interrupt(&mut self, steps: usize) -> Result<()> {
        self.steps_unchecked += steps;
        if self.steps_unchecked < STEPS_PER_CHECK {
            return Ok(());
        }
        self.steps_unchecked = 0;
        unless_interrupted()
    }

    /// Takes the `light` on one arc through the coupler ahead.
    #[inline]
    fn step(&mut self, number: u32, mut light: Light, progress: &mut Progress) {
        if light.lossless < FAINTEST {
            progress.untraced += light.power;
            return;
        }
        let node = &mut self.nodes[number as usize];
        if node.carried.is_none() {
            progress.lit.push(number);
        }
        *node.carried.get_or_insert(0.0) += light.power;
        light.length += light.lossless * node.length;
        light.extra += light.lossless * node.extra;
        let arc = node.arc;
        match node.ahead.unwrap_or_else(|| self.look_ahead(number)) {
            Ahead::Coupler {
                exits,
                ratio,
                passed,
            } => {
                let left = light.power * passed;
                progress.absorbed += light.power - left;
                for (exit, share) in [(exits[0], 1.0 - ratio), (exits[1], ratio)] {
                    let arriving = &mut self.nodes[exit as usize].arriving;
                    if share > 0.0 && arriving.lossless == 0.0 {
                        progress.next.push(exit);
                    }
                    arriving.power += share * left;
                    arriving.lossless += share * light.lossless;
                    arriving.length += share * light.length;
                    arriving.extra += share * light.extra;
                }
            }
            Ahead::End => {
                let arrivals = progress.arrivals.entry(arc).or_default();
                arrivals.push((progress.passes, light));
            }
        }
    }

    #[cold]
    fn look_ahead(&mut self, number: u32) -> Ahead {
        let graph = self.chip.graph();
        let Node { arc, surplus, .. } = self.nodes[number as usize];
        let ahead = match ratio_ahead(graph, &self.optics.ratios, arc) {
            Ok(ratio) => {
                let exits = graph.exits(arc).unwrap_or_default();
                let passed = self
                    .chip
                    .loss_db_behind(&exits[..1])
                    .map_or(1.0, left_after);
                Ahead::Coupler {
                    exits: exits.map(|exit| self.number(exit, surplus)),
                    ratio,
                    passed,
                }
            }
            Err(_) => Ahead::End,
        };
        self.nodes[number as usize].ahead = Some(ahead);
        ahead
    }

    /// The node of `arc`, for light that has the surplus `before` it.
    fn number(&mut self, arc: ArcId, before: u64) -> u32 {
        let graph = self.chip.graph();
        let surplus = before + u64::from(graph.steps.in_grains(graph.steps.of(arc) - 1).entry());
        *self.numbers.entry((arc, surplus)).or_insert_with(|| {
            self.nodes.push(Node {
                arc,
                surplus,
                length: graph.length(arc).into(),
                extra: self.chip.ruler.extra(graph, arc),
                ahead: None,
                arriving: Light::default(),
                carried: None,
            });
            self.nodes.len() as u32 - 1
        })
    }

    /// Sums the light up, and leaves the nodes dark for the next source.
    fn finish(&mut self, source: ArcId, progress: Progress) -> Trace {
        let graph = self.chip.graph();
        let mut arcs = Vec::with_capacity(progress.lit.len());
        let mut places = IntMap::default();
        for &number in &progress.lit {
            let node = &mut self.nodes[number as usize];
            let place = match graph.steps.are_even() {
                true => arcs.len(),
                false => *places.entry(node.arc).or_insert(arcs.len()),
            };
            if place == arcs.len() {
                let arc = graph.name(node.arc);
                arcs.push(LitArc { arc, power: 0.0 });
            }
            arcs[place].power += node.carried.take().unwrap_or(0.0);
        }
        let mut arrivals = Vec::from_iter(progress.arrivals);
        arrivals.sort_unstable_by_key(|&(arc, _)| arc);
        let mut ends: Vec<_> = arrivals
            .iter()
            .map(|(arc, all)| self.end(*arc, all))
            .collect();
        ends.sort_by(|a, b| b.power.total_cmp(&a.power));
        let Progress {
            absorbed, untraced, ..
        } = progress;
        Trace {
            from: graph.pin(source).to_string(),
            ends,
            absorbed,
            untraced,
            arcs,
        }
    }

    fn end(&self, arc: ArcId, arrivals: &[(u32, Light)]) -> TraceEnd {
        let graph = self.chip.graph();
        let ruler = self.chip.ruler;
        let echo = |&(passes, light): &(u32, Light)| {
            let extra = tidy(light.extra / light.lossless);
            Echo {
                length: (light.length / light.lossless).round() as u32,
                length_um: ruler.length_um(extra),
                delay_ps: ruler.delay_ps(passes, extra),
                power: light.power,
            }
        };
        let mut echoes: Vec<_> = arrivals.iter().map(echo).collect();
        echoes.sort_by_key(|echo| echo.length);
        echoes.dedup_by(|later, first| {
            let is_same = (later.length, later.delay_ps) == (first.length, first.delay_ps);
            first.power += if is_same { later.power } else { 0.0 };
            is_same
        });
        let powers = echoes.iter().map(|echo| echo.power);
        let power = powers.clone().sum();
        let strongest = powers.fold(0.0, f64::max);
        echoes.retain(|echo| echo.power >= FAINTEST_ECHO * strongest);
        echoes.truncate(MOST_ECHOES);
        let (kind, at) = end_at(graph, arc);
        TraceEnd {
            kind,
            at,
            arc: graph.name(arc),
            power,
            coherent: None,
            echoes,
        }
    }
}
