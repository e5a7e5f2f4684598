//! Builds one equation for each path whose phase matters.
//!
//! A splitter on the chip acts like the ideal splitter of the schematic, with an extra phase at
//! each terminal. The extra phases are fixed except for one free angle, called the *gauge*. This
//! angle is free because adding it at both inputs and subtracting it at both outputs changes
//! nothing.
//!
//! Each equation says that a path's phase on the chip, plus the extra phases at the path's two
//! ends, equals the path's phase in the schematic.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::congruences::{Assignment, Equation, TurnCost, Variable, solve};
use super::optics::Optics;
use crate::mesh::{ArcId, Heaters};
use crate::problem::ids::{PathId, Terminal};
use crate::problem::instance::Instance;
use crate::problem::instance::nets::{NetPins, Paths};
use crate::problem::instance::schematic::{Anchor, SplitterSpec};
use crate::problem::instance::shifter_map::ShifterId;
use crate::support::hash::{IntMap, IntSet};

/// An angle that the phase equations can change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Knob {
    /// A gauge: an angle that can be added at a splitter's inputs and subtracted at its outputs
    /// without any effect. It is not a setting on the chip. A splitter with the ratio 0 or 1 has a
    /// separate gauge for each input.
    Gauge { splitter: usize, input: usize },
    /// The shifter on the waveguide of this arc.
    Waveguide(ArcId),
    /// The two heaters of one coupler, which are adjusted together by the same angle. The value is
    /// the coupler's key.
    Heaters(ArcId),
    /// A choice between the two pairs of heater phases that give a splitter the same ratio.
    /// Switching to the other pair negates the field on the bar passes if `is_bar` is true, and on
    /// the cross passes otherwise.
    Flip { coupler: ArcId, is_bar: bool },
}

/// Why a path's phase matters. The more important reasons sort first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// The path joins two splitters, so the spectrum depends on its phase.
    Inner,
    /// The problem or a device states the phase, or the path is a tree's branch that ends at a
    /// splitter.
    Stated,
    /// The path enters or leaves a circuit, and another input or output of that circuit has a
    /// stated phase.
    Beside,
}

/// A path whose phase matters.
#[derive(Clone, Copy)]
pub(crate) struct PhaseNeed {
    pub(crate) reason: Need,
    pub(crate) path: PathId,
    /// The phase that the path must have in the schematic, in radians.
    pub(crate) phase: f64,
}

/// A splitter that has been placed on a coupler.
struct SitedSplitter {
    /// The key of the splitter's coupler.
    coupler: ArcId,
    /// For each terminal, the extra phase that the real splitter has compared with the schematic's
    /// ideal splitter.
    phases: [f64; 4],
    /// For each terminal, the `input` field of that terminal's `Knob::Gauge`. If the splitter does
    /// split light, all four entries are 0. Otherwise, each input shares a gauge with the output
    /// that it feeds.
    inputs: [usize; 4],
    /// Whether light must cross the coupler to get from `in0` to `out0`.
    is_twisted: bool,
    /// Whether both outputs get light from each input. This is true unless the ratio is 0 or 1.
    does_split: bool,
    has_heaters: bool,
}

/// The phase equations of one routing on a programmed chip.
pub(crate) struct Equations<'a> {
    instance: &'a Instance,
    routing: &'a [Paths],
    pub(super) optics: &'a Optics<'a>,
    /// For each splitter, its coupler and its phases. An entry is `None` if the splitter has nets
    /// at only one end, because no light then passes from one net to another.
    splitters: Vec<Option<SitedSplitter>>,
    /// The knobs that appear in the equations. The knob at index `i` is the solver's variable
    /// number `i`.
    pub(super) knobs: Vec<Knob>,
    /// The index of each knob in `knobs`.
    numbers: IntMap<Knob, usize>,
    list: Vec<Equation>,
}

impl<'a> Equations<'a> {
    /// An empty set of equations for `routing`, which must be legal.
    pub(crate) fn new(instance: &'a Instance, routing: &'a [Paths], optics: &'a Optics) -> Self {
        let schematic = &instance.schematic;
        let entries = schematic.terminal_entries(&routing[..schematic.net_count()]);
        let splitters = schematic.splitters.iter().zip(entries);
        let sited =
            |(spec, entries): (&SplitterSpec, _)| SitedSplitter::new(optics, spec.shares, entries);
        Self {
            instance,
            routing,
            optics,
            splitters: splitters.map(sited).collect(),
            knobs: Vec::new(),
            numbers: IntMap::default(),
            list: Vec::new(),
        }
    }

    /// The terminal at `pin`, and the splitter that owns the terminal. Returns `None` unless `pin`
    /// is on a splitter that has nets at both ends.
    fn sited(&self, pin: Anchor) -> Option<(Terminal, &SitedSplitter)> {
        let terminal = pin.terminal()?;
        Some((terminal, self.splitters[terminal.splitter].as_ref()?))
    }

    /// The paths whose phases matter, the most important first.
    pub(crate) fn needs(&self) -> Vec<PhaseNeed> {
        let schematic = &self.instance.schematic;
        let mut stated: BTreeMap<PathId, f64> = BTreeMap::new();
        for &(path, phase) in &self.instance.phases {
            *stated.entry(path).or_default() += phase;
        }
        let beside = self.beside_stated_nets();
        let need = |(net, sink): PathId| {
            let NetPins { source, sinks, .. } = &schematic.nets[net];
            let [starts, ends] = [*source, sinks[sink].arc].map(|it| self.sited(it).is_some());
            let phase = stated.get(&(net, sink)).copied();
            let reason = match sinks.len() {
                1 if starts && ends => Need::Inner,
                _ if phase.is_some() => Need::Stated,
                2.. if ends => Need::Stated,
                _ if (starts || ends) && beside.contains(&net) => Need::Beside,
                _ => return None,
            };
            Some(PhaseNeed {
                reason,
                path: (net, sink),
                phase: phase.unwrap_or(0.0),
            })
        };
        let paths = schematic
            .paths()
            .take_while(|&(net, _)| !schematic.nets[net].is_drain());
        let mut needs: Vec<_> = paths.filter_map(need).collect();
        needs.sort_by_key(|need| need.reason);
        needs
    }

    /// Returns all nets of each circuit that has a stated phase at an input or an output. All of
    /// them matter, because a stated phase is relative to the circuit's other inputs and outputs.
    fn beside_stated_nets(&self) -> IntSet<usize> {
        let schematic = &self.instance.schematic;
        let own_nets = &self.instance.problem().nets;
        let is_stated_and_outer = |&net: &usize| {
            own_nets.get(net).is_some_and(|own| own.phase.is_some())
                && schematic.nets[net]
                    .pins()
                    .any(|pin| pin.terminal().is_none())
        };
        if !(0..own_nets.len()).any(|net| is_stated_and_outer(&net)) {
            return IntSet::default();
        }
        let parts = schematic.parts().into_iter();
        parts
            .filter(|nets| nets.iter().any(is_stated_and_outer))
            .flatten()
            .collect()
    }

    /// Adds an equation that requires the path to have `phase`, as measured in the schematic. If
    /// `cost` returns `None` for a knob, that knob is held fixed.
    pub(super) fn require(
        &mut self,
        path: PathId,
        phase: f64,
        cost: impl Fn(Knob) -> Option<TurnCost>,
    ) {
        let (terms, total) = self.demand(path, phase);
        self.add(terms, total, cost);
    }

    /// The knobs that affect the phase of a path, and the angle that they must add in total so that
    /// the path has `phase`, as measured in the schematic.
    pub(super) fn demand(&self, (net, sink): PathId, phase: f64) -> (Vec<(Knob, i64)>, f64) {
        let path = &self.routing[net][sink];
        let on_waveguides = path.iter().map(|&arc| self.optics.along(arc));
        let in_couplers = path
            .windows(2)
            .map(|step| self.optics.between(step[0], step[1]).arg());
        let mut present: f64 = on_waveguides.chain(in_couplers).sum();
        let mut terms = self.shifters_on(path);
        let pins = &self.instance.schematic.nets[net];
        for (terminal, sited) in [pins.source, pins.sinks[sink].arc]
            .into_iter()
            .filter_map(|pin| self.sited(pin))
        {
            present += sited.phases[terminal.number];
            terms.extend(sited.knobs_at(terminal));
        }
        (terms, phase - present)
    }

    /// The flip of each splitter that has one, with the key of the splitter's coupler.
    pub(super) fn flips(&self) -> impl Iterator<Item = (ArcId, Knob)> {
        let splitters = self.splitters.iter().flatten();
        splitters.filter_map(|it| Some((it.coupler, it.flip()?)))
    }

    /// Adds an equation that keeps the path's phase unchanged.
    pub(super) fn require_unchanged(
        &mut self,
        (net, sink): PathId,
        cost: impl Fn(Knob) -> Option<TurnCost>,
    ) {
        self.add(self.shifters_on(&self.routing[net][sink]), 0.0, cost);
    }

    /// The shifters and the heaters on `path`, each with the coefficient 1.
    fn shifters_on(&self, path: &[ArcId]) -> Vec<(Knob, i64)> {
        let Optics {
            graph, shifters, ..
        } = *self.optics;
        let passed = path[..path.len() - 1]
            .iter()
            .filter(|_| shifters.has_heaters());
        let couplers = passed.filter_map(|&arc| graph.coupler_key(arc));
        let heated = couplers.filter(|&it| shifters.is_heated(graph, it));
        let shifted = (path.iter().copied()).filter(|&it| shifters.has(graph, ShifterId::on(it)));
        let knobs = heated
            .map(Knob::Heaters)
            .chain(shifted.map(Knob::Waveguide));
        knobs.map(|knob| (knob, 1)).collect()
    }

    /// Whether `knob` can be turned by itself. A coupler needs two heaters for that, because a lone
    /// heater is taken up by the coupler's ratio.
    fn can_turn(&self, knob: Knob) -> bool {
        match knob {
            Knob::Heaters(coupler) | Knob::Flip { coupler, .. } => {
                self.optics.shifters.heaters(coupler) == Heaters::Both
            }
            Knob::Gauge { .. } | Knob::Waveguide(_) => true,
        }
    }

    /// Adds an equation: the sum of `terms` must equal `total`. A knob is left out of the sum if it
    /// cannot be turned, or if `cost` returns `None` for it.
    fn add(
        &mut self,
        terms: Vec<(Knob, i64)>,
        total: f64,
        cost: impl Fn(Knob) -> Option<TurnCost>,
    ) {
        let mut variables = Vec::with_capacity(terms.len());
        for (knob, factor) in terms {
            let Some(cost) = cost(knob).filter(|_| self.can_turn(knob)) else {
                continue;
            };
            let number = *self.numbers.entry(knob).or_insert_with(|| {
                self.knobs.push(knob);
                self.knobs.len() - 1
            });
            variables.push((Variable::new(number, cost), factor));
        }
        self.list.push(Equation::new(variables, total));
    }

    pub(super) fn solve(&self, error: f64) -> Assignment {
        solve(&self.list, self.knobs.len(), error)
    }

    /// The angle by which the equation with this `number` is missed under `assignment`.
    pub(super) fn error(&self, number: usize, assignment: &Assignment) -> f64 {
        self.list[number].missing(&assignment.values).abs()
    }

    /// Finds the first of `needs` whose phase is wrong by more than `error` radians, given the
    /// chip's current settings.
    pub(crate) fn first_miss(mut self, needs: &[PhaseNeed], error: f64) -> Option<PhaseNeed> {
        let only_gauges = |knob| matches!(knob, Knob::Gauge { .. }).then_some(TurnCost::Nothing);
        for need in needs {
            self.require(need.path, need.phase, only_gauges);
        }
        self.solve(error).unmet.first().map(|&number| needs[number])
    }
}

impl Knob {
    /// The cost of adjusting this knob. `is_kept` is true if the knob lies on a kept route.
    pub(super) fn cost(self, is_kept: bool) -> TurnCost {
        match self {
            Self::Gauge { .. } => TurnCost::Nothing,
            Self::Flip { .. } => TurnCost::HalfTurn,
            _ if is_kept => TurnCost::Much,
            _ => TurnCost::Little,
        }
    }
}

impl SitedSplitter {
    /// Computes the phases at a splitter's terminals. For each terminal that a net uses, `entries`
    /// gives the arc that enters the splitter there. Returns `None` if no net uses the inputs, or
    /// if no net uses the outputs.
    fn new(optics: &Optics<'_>, shares: [f64; 2], entries: [Option<ArcId>; 4]) -> Option<Self> {
        let graph = optics.graph;
        let entry = |number: usize| entries[number].or_else(|| graph.twin(entries[number ^ 1]?));
        let entries = [entry(0)?, entry(1)?, entry(2)?, entry(3)?];
        // The extra phase of the real splitter over the ideal splitter, for light that goes from
        // `input` to `output`.
        let excess = |input: usize, output: usize| {
            let built = optics.between(entries[input], entries[2 + output].opposite());
            let drawn = if input == output {
                Complex64::ONE
            } else {
                Complex64::I
            };
            (built / drawn).arg()
        };
        let does_split = !shares.contains(&0.0);
        let (phases, inputs) = if does_split {
            let in1 = excess(1, 0) - excess(0, 0);
            ([0.0, in1, excess(0, 0), excess(0, 1)], [0; 4])
        } else {
            let feeds = [0, 1].map(|output| output ^ usize::from(shares[0] == 0.0));
            let [out0, out1] = [0, 1].map(|output| excess(feeds[output], output));
            ([0.0, 0.0, out0, out1], [0, 1, feeds[0], feeds[1]])
        };
        let coupler = graph.coupler_key(entries[0])?;
        Some(Self {
            coupler,
            has_heaters: optics.shifters.heaters(coupler) != Heaters::None,
            phases,
            inputs,
            is_twisted: graph.exits(entries[0])?[1] == entries[2].opposite(),
            does_split,
        })
    }

    /// The splitter's flip, if it has heaters and does split the light.
    ///
    /// A flip adds π at both `in1` and `out1`. So the field changes sign on the pass from `in0` to
    /// `out1`, and on the pass from `in1` to `out0`. The other two passes are unchanged.
    fn flip(&self) -> Option<Knob> {
        (self.has_heaters && self.does_split).then_some(Knob::Flip {
            coupler: self.coupler,
            is_bar: self.is_twisted,
        })
    }

    /// The knobs that affect the phase at `terminal`, each with its coefficient (1 or −1).
    fn knobs_at(&self, terminal: Terminal) -> impl Iterator<Item = (Knob, i64)> {
        let gauge = Knob::Gauge {
            splitter: terminal.splitter,
            input: self.inputs[terminal.number],
        };
        let is_output = terminal.end() == 1;
        let flip = self.flip().filter(|_| terminal.digit() == 1);
        [
            Some((gauge, if is_output { -1 } else { 1 })),
            (self.has_heaters && is_output).then_some((Knob::Heaters(self.coupler), 1)),
            flip.map(|flip| (flip, 1)),
        ]
        .into_iter()
        .flatten()
    }
}
