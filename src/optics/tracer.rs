//! Traces light through a chip, one round at a time. In each round, all the light moves through one
//! more coupler.

use std::mem::take;

use super::network::{MOST_OPERATIONS, Medium, StrandGraph};
use super::trace::{Coherent, Echo, EndKind, FAINTEST_ECHO, LitArc, Trace, TraceEnd};
use crate::mesh::{ArcId, FaultState, Graph, Pin};
use crate::problem::{ChipState, Instance, Optics, Ratios, left_after};
use crate::support::error::Result;
use crate::support::hash::{IntMap, IntSet};
use crate::support::interrupt::unless_interrupted;
use crate::support::memory::{MemoryMeter, TRACING};
use crate::support::text::tidy;

/// The trace drops light once splitting has reduced it below this share of the input. Loss is not
/// counted. A smaller value makes the trace more exact, but the trace then follows light around a
/// ring for longer.
const FAINTEST: f64 = 1e-12;
/// The maximum number of steps in the trace from one source. A step moves the light on one arc
/// through one coupler. If the chip has more arcs than this number, the limit is the number of arcs
/// instead.
const MOST_STEPS: usize = 2_000_000;
/// The number of steps between checks for an interrupt.
const STEPS_PER_CHECK: usize = 1 << 16;
/// The most echoes that are listed for one end.
const MOST_ECHOES: usize = 100;

/// Traces the light that enters `chip` at the pin `from`, using the settings in `state`. The trace
/// takes the chip's faults and losses into account, but ignores the problem's nets.
pub fn trace(chip: &Instance, state: &ChipState, from: Pin) -> Result<Trace> {
    Tracer::new(chip, state)?.follow(chip.source_arc(from)?)
}

/// Traces the light from each port of `chip`, using the settings in `state`. Returns only the
/// traces in which some light reaches a port.
pub fn trace_ports(chip: &Instance, state: &ChipState) -> Result<Vec<Trace>> {
    traces(chip, state, &[])?.collect()
}

/// An iterator that traces the light from each of `sources`, one at a time. If `sources` is empty,
/// it traces each port whose light reaches a port.
pub(crate) fn traces<'a>(
    chip: &'a Instance,
    state: &ChipState,
    sources: &[Pin],
) -> Result<impl Iterator<Item = Result<Trace>> + use<'a>> {
    let mut tracer = Tracer::new(chip, state)?;
    let are_named = !sources.is_empty();
    let arcs = if are_named {
        let named = sources.iter().map(|&pin| chip.source_arc(pin));
        named.collect::<Result<_>>()?
    } else {
        joined_ports(chip.graph(), &tracer.optics.ratios)
    };
    // Two ports may be connected although the light becomes too faint to trace before it arrives.
    // So check where each trace actually ends.
    let is_wanted =
        move |trace: &Trace| are_named || trace.ends.iter().any(|end| end.kind == EndKind::Port);
    Ok(arcs
        .into_iter()
        .map(move |arc| tracer.follow(arc))
        .filter(move |trace| trace.as_ref().map_or(true, is_wanted)))
}

/// Returns every port whose light can reach some port. Every path works in both directions, so
/// these are also the ports that light from some port can reach. A single search from all ports
/// therefore finds them all.
pub(super) fn joined_ports(graph: &Graph, ratios: &Ratios) -> Vec<ArcId> {
    let mut reached = IntSet::default();
    let mut open = graph.ports().to_vec();
    while let Some(arc) = open.pop() {
        for exit in onward(graph, ratios, arc) {
            if reached.insert(exit) {
                open.push(exit);
            }
        }
    }
    let ports = graph.ports().iter().copied();
    ports
        .filter(|port| reached.contains(&port.opposite()))
        .collect()
}

/// Returns why the light ends at `arc`, and the name of the port or coupler where it ends.
pub(super) fn end_at(graph: &Graph, arc: ArcId) -> (EndKind, String) {
    let kind = ratio_ahead(graph, &Ratios::default(), arc).err();
    let coupler = graph.naming.coupler_ahead(arc);
    let at = coupler.map_or_else(|| graph.pin(arc).to_string(), |it| it.to_string());
    (kind.unwrap_or(EndKind::Unset), at)
}

/// Returns the ratio of the coupler that `arc` enters. If the light ends at `arc`, returns the
/// reason as an error.
fn ratio_ahead(graph: &Graph, ratios: &Ratios, arc: ArcId) -> std::result::Result<f64, EndKind> {
    match (graph.coupler_key(arc), graph.fault_ahead(arc)) {
        (None, _) if graph.is_blind(arc) => Err(EndKind::Blind),
        (None, _) => Err(EndKind::Port),
        (_, Some(FaultState::Dead)) => Err(EndKind::Dead),
        (_, Some(FaultState::Bar)) => Ok(0.0),
        (_, Some(FaultState::Cross)) => Ok(1.0),
        (Some(key), None) => ratios.get(&key).copied().ok_or(EndKind::Unset),
    }
}

/// The successors of `arc` that get some of its light.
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

/// The light on one arc during one round, summed over all the paths that lead to the arc.
#[derive(Clone, Copy, Default)]
struct LightPacket {
    power: f64,
    /// The power that the light would have if no coupler absorbed any.
    lossless: f64,
    /// A weighted sum of the lengths of the paths that the light has taken so far. Each path's
    /// weight is its lossless power, so dividing this sum by `lossless` gives the mean length.
    length: f64,
    /// A weighted sum of `Ruler::extra` over the paths that the light has taken so far. Each path's
    /// weight is its lossless power. The delay is computed from this sum.
    extra: f64,
}

/// What the light on an arc meets next.
#[derive(Clone, Copy)]
enum Ahead {
    /// A coupler that passes light on.
    Coupler {
        /// The nodes of the bar exit and the cross exit.
        exits: [u32; 2],
        /// The share of the light that crosses.
        ratio: f64,
        /// The share of the light that the coupler does not absorb.
        passed: f64,
    },
    End,
}

/// A node of the trace, which stands for an arc. When light reaches a coupler, both exits get a
/// node, even if one exit stays dark.
struct TracerNode {
    arc: ArcId,
    /// The surplus of the path so far, in grains. An arc of n steps adds n − 1 steps to the
    /// surplus. If waveguides are unequal, two paths can have the same number of passes but
    /// different lengths. To keep such paths apart, an arc has a separate node for each value of
    /// the surplus.
    surplus: u64,
    length: f64,
    extra: f64,
    /// What lies ahead of the arc. It is looked up when light first arrives, and then cached.
    ahead: Option<Ahead>,
    /// The light that the node will carry in the next round.
    arriving: LightPacket,
    /// The power from the current source that has passed through this node. It is `None` if no
    /// light from that source has reached the node.
    carried: Option<f64>,
}

/// Traces the light from one source at a time. Nodes are created only for the arcs near the light,
/// so tracing a short path is cheap even on a large chip.
struct Tracer<'a> {
    chip: &'a Instance,
    optics: Optics<'a>,
    has_phases: bool,
    nodes: Vec<TracerNode>,
    /// Maps an arc and a `TracerNode::surplus` to the index of their node in `nodes`.
    numbers: IntMap<(ArcId, u64), u32>,
    /// The number of tracing steps since the last check for an interrupt.
    steps_unchecked: usize,
    /// Monitors memory use, including the memory of any earlier traces that the caller still holds.
    memory: MemoryMeter,
}

/// The progress of the trace from one source.
#[derive(Default)]
struct TraceSoFar {
    /// The nodes that the light reaches in the next round.
    next: Vec<u32>,
    /// The nodes that the light has reached, in order.
    lit: Vec<u32>,
    /// The packets of light that arrived at each end. Each packet is stored with the number of
    /// couplers that it passed through.
    arrivals: IntMap<ArcId, Vec<(u32, LightPacket)>>,
    passes: u32,
    absorbed: f64,
    untraced: f64,
}

impl<'a> Tracer<'a> {
    fn new(chip: &'a Instance, state: &ChipState) -> Result<Self> {
        Ok(Self {
            chip,
            optics: state.optics(chip)?,
            has_phases: state.has_phases(),
            nodes: Vec::new(),
            numbers: IntMap::default(),
            steps_unchecked: 0,
            memory: TRACING.meter(),
        })
    }

    /// Traces the light that enters at `source`.
    fn follow(&mut self, source: ArcId) -> Result<Trace> {
        if !self.chip.graph().steps.are_even() {
            self.nodes.clear();
            self.numbers.clear();
        }
        let mut progress = TraceSoFar::default();
        let input = LightPacket {
            power: 1.0,
            lossless: 1.0,
            ..LightPacket::default()
        };
        let mut front = vec![(self.number(source, 0), input)];
        let mut steps_left = MOST_STEPS.max(self.chip.graph().arc_count());
        while !front.is_empty() && front.len() <= steps_left {
            steps_left -= front.len();
            self.heed_interrupt(front.len())?;
            self.memory.add(front.len() * size_of::<LightPacket>())?;
            let lit_before = progress.lit.len();
            for (node, light) in front.drain(..) {
                self.step(node, light, &mut progress);
            }
            progress.lit[lit_before..].sort_unstable_by_key(|&node| self.nodes[node as usize].arc);
            for node in progress.next.drain(..) {
                front.push((node, take(&mut self.nodes[node as usize].arriving)));
            }
            progress.passes += 1;
        }
        progress.untraced += front.iter().map(|(_, light)| light.power).sum::<f64>();
        let mut trace = self.finish(source, progress);
        if self.has_phases {
            self.add_coherent(source, &mut trace.ends)?;
        }
        Ok(trace)
    }

    /// Computes the field that reaches each of the `ends` from a laser at `source`, and stores it
    /// in that end. Leaves the ends unchanged if the computation would take too long.
    fn add_coherent(&self, source: ArcId, ends: &mut [TraceEnd]) -> Result<()> {
        let medium = Medium::perfect(self.chip, &self.optics);
        let Some(network) = StrandGraph::new(medium, &[source])?.eliminated(MOST_OPERATIONS)?
        else {
            return Ok(());
        };
        let names = network
            .links
            .iter()
            .map(|(link, _)| self.chip.graph().name(link.end));
        let fields: IntMap<_, _> = names.zip(network.fields(0.0)).collect();
        for end in ends {
            end.coherent = fields.get(&end.arc).map(|field| Coherent {
                power: field.norm_sqr(),
                phase: field.arg(),
            });
        }
        Ok(())
    }

    /// Adds `steps` to a counter, and periodically checks for an interrupt.
    fn heed_interrupt(&mut self, steps: usize) -> Result<()> {
        self.steps_unchecked += steps;
        if self.steps_unchecked < STEPS_PER_CHECK {
            return Ok(());
        }
        self.steps_unchecked = 0;
        unless_interrupted()
    }

    /// Moves `light` from its node through the next coupler. `number` is the index of the node.
    #[inline]
    fn step(&mut self, number: u32, mut light: LightPacket, progress: &mut TraceSoFar) {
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

    /// Looks up what the light at a node meets next, and caches the answer in the node. `number` is
    /// the node's index.
    #[cold]
    fn look_ahead(&mut self, number: u32) -> Ahead {
        let graph = self.chip.graph();
        let TracerNode { arc, surplus, .. } = self.nodes[number as usize];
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

    /// Returns the index of the node for `arc`, after adding the node if it is new. `before` is the
    /// `TracerNode::surplus` of the path so far, not counting `arc`.
    fn number(&mut self, arc: ArcId, before: u64) -> u32 {
        let graph = self.chip.graph();
        let surplus = before + u64::from(graph.steps.in_grains(graph.steps.of(arc) - 1).entry());
        *self.numbers.entry((arc, surplus)).or_insert_with(|| {
            self.nodes.push(TracerNode {
                arc,
                surplus,
                length: graph.length(arc).into(),
                extra: self.chip.ruler.extra(graph, arc),
                ahead: None,
                arriving: LightPacket::default(),
                carried: None,
            });
            self.nodes.len() as u32 - 1
        })
    }

    /// Returns the power that each arc has carried, summed over the arc's nodes in `lit`. Also
    /// resets those nodes, so that they are ready for the next source.
    fn take_lit_arcs(&mut self, lit: &[u32]) -> Vec<LitArc> {
        let graph = self.chip.graph();
        let mut arcs = Vec::with_capacity(lit.len());
        let mut places = IntMap::default();
        for &number in lit {
            let node = &mut self.nodes[number as usize];
            // Several nodes can share an arc, but only if the waveguides differ in length.
            let place = if graph.steps.are_even() {
                arcs.len()
            } else {
                *places.entry(node.arc).or_insert(arcs.len())
            };
            if place == arcs.len() {
                let arc = graph.name(node.arc);
                arcs.push(LitArc { arc, power: 0.0 });
            }
            arcs[place].power += node.carried.take().unwrap_or(0.0);
        }
        arcs
    }

    /// Builds the trace for `source` from the `progress` that its light has made.
    fn finish(&mut self, source: ArcId, progress: TraceSoFar) -> Trace {
        let graph = self.chip.graph();
        let arcs = self.take_lit_arcs(&progress.lit);
        let mut arrivals = Vec::from_iter(progress.arrivals);
        arrivals.sort_unstable_by_key(|&(arc, _)| arc);
        let mut ends: Vec<_> = arrivals
            .iter()
            .map(|(arc, all)| self.end(*arc, all))
            .collect();
        ends.sort_by(|a, b| b.power.total_cmp(&a.power));
        Trace {
            from: graph.pin(source).to_string(),
            ends,
            absorbed: progress.absorbed,
            untraced: progress.untraced,
            arcs,
        }
    }

    /// Describes the end at `arc`, with its `arrivals` merged into echoes.
    fn end(&self, arc: ArcId, arrivals: &[(u32, LightPacket)]) -> TraceEnd {
        let graph = self.chip.graph();
        let ruler = self.chip.ruler;
        let echo = |&(passes, light): &(u32, LightPacket)| {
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
            if is_same {
                first.power += later.power;
            }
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
