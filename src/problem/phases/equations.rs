//! One equation for each path whose phase matters.
//!
//! A splitter on the chip is the drawn one with a phase at each terminal. Those are known but for
//! one, the gauge, that can be added at one end and taken off at the other. So the phase of a path
//! on the chip, with those of the terminals at its ends, must be the one in the schematic.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::congruences::{Cost, Equation, Solved, Unknown, solve};
use super::optics::Optics;
use crate::mesh::ArcId;
use crate::problem::instance::Instance;
use crate::problem::instance::nets::{NetPins, Paths};
use crate::problem::instance::schematic::{Anchor, PathId, SplitterSpec, Terminal};
use crate::support::hash::{IntMap, IntSet};

/// What can be turned.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Knob {
    /// A splitter's, which is no setting at all. One that does not split has one for each input.
    Gauge { splitter: usize, input: usize },
    /// The shifter on the waveguide of this arc.
    Waveguide(ArcId),
    /// Both heaters of the coupler with this key.
    Heaters(ArcId),
    /// The other pair of heaters that gives a splitter its ratio. It changes the sign of bar, or
    /// else of cross.
    Flip { coupler: ArcId, is_bar: bool },
}

/// Why a path's phase matters. The weightier reasons come first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// It joins two splitters, so the spectrum depends on it.
    Inner,
    /// The problem or a device states it, or it leads from a fork to a splitter.
    Stated,
    /// It enters or leaves a circuit beside a net whose phase is stated.
    Beside,
}

/// A splitter as it stands.
struct Standing {
    /// The key of its coupler.
    coupler: ArcId,
    /// By the terminal: what the chip has more than the drawing, and which gauge belongs to it.
    phases: [f64; 4],
    inputs: [usize; 4],
    /// Whether `in0` to `out0` is a cross.
    is_twisted: bool,
    does_split: bool,
}

pub(crate) struct Equations<'a> {
    instance: &'a Instance,
    routing: &'a [Paths],
    optics: &'a Optics<'a>,
    /// `None` for a splitter with nets at one end only, which passes no light between nets.
    splitters: Vec<Option<Standing>>,
    /// In the order of their numbers.
    pub(super) knobs: Vec<Knob>,
    numbers: IntMap<Knob, usize>,
    list: Vec<Equation>,
}

impl<'a> Equations<'a> {
    /// None yet. `routing` must be legal.
    pub(crate) fn new(instance: &'a Instance, routing: &'a [Paths], optics: &'a Optics) -> Self {
        let schematic = &instance.schematic;
        let entries = schematic.terminal_entries(&routing[..schematic.net_count()]);
        let splitters = schematic.splitters.iter().zip(entries);
        let standing =
            |(spec, entries): (&SplitterSpec, _)| Standing::new(optics, spec.shares, entries);
        Self {
            instance,
            routing,
            optics,
            splitters: splitters.map(standing).collect(),
            knobs: Vec::new(),
            numbers: IntMap::default(),
            list: Vec::new(),
        }
    }

    fn standing(&self, pin: Anchor) -> Option<(Terminal, &Standing)> {
        let terminal = pin.terminal()?;
        Some((terminal, self.splitters[terminal.splitter].as_ref()?))
    }

    /// The paths whose phases matter, each with why and with the phase that it is to have.
    pub(crate) fn needs(&self) -> Vec<(Need, PathId, f64)> {
        let schematic = &self.instance.schematic;
        let mut stated: BTreeMap<PathId, f64> = BTreeMap::new();
        for &(path, phase) in &self.instance.phases {
            *stated.entry(path).or_default() += phase;
        }
        let beside = self.beside_stated_nets();
        let need = |(net, sink): PathId| {
            let NetPins { source, sinks, .. } = &schematic.nets[net];
            let [starts, ends] = [*source, sinks[sink].arc].map(|it| self.standing(it).is_some());
            let phase = stated.get(&(net, sink)).copied();
            let need = match sinks.len() {
                1 if starts && ends => Need::Inner,
                _ if phase.is_some() => Need::Stated,
                2.. if ends => Need::Stated,
                _ if (starts || ends) && beside.contains(&net) => Need::Beside,
                _ => return None,
            };
            Some((need, (net, sink), phase.unwrap_or(0.0)))
        };
        let paths = schematic
            .paths()
            .take_while(|&(net, _)| !schematic.nets[net].is_drain());
        let mut needs: Vec<_> = paths.filter_map(need).collect();
        needs.sort_by_key(|&(need, ..)| need);
        needs
    }

    /// The nets of each circuit in which the problem states the phase of an outer net. That means
    /// something only against the others.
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

    /// Adds that `path` has `phase` in the schematic. A knob that has no `cost` cannot be turned.
    pub(super) fn require(
        &mut self,
        (net, sink): PathId,
        phase: f64,
        cost: impl Fn(Knob) -> Option<Cost>,
    ) {
        let path = &self.routing[net][sink];
        let on_waveguides = path.iter().map(|&arc| self.optics.along(arc));
        let in_couplers = path
            .windows(2)
            .map(|step| self.optics.between(step[0], step[1]).arg());
        let mut present: f64 = on_waveguides.chain(in_couplers).sum();
        let mut terms = self.shifters_on(path);
        let pins = &self.instance.schematic.nets[net];
        for (terminal, standing) in [pins.source, pins.sinks[sink].arc]
            .into_iter()
            .filter_map(|pin| self.standing(pin))
        {
            present += standing.phases[terminal.number];
            terms.extend(standing.knobs_at(terminal, self.optics.has_heaters));
        }
        self.add(terms, phase - present, cost);
    }

    /// Adds that the phase of `path` does not change.
    pub(super) fn hold(&mut self, (net, sink): PathId, cost: impl Fn(Knob) -> Option<Cost>) {
        self.add(self.shifters_on(&self.routing[net][sink]), 0.0, cost);
    }

    fn shifters_on(&self, path: &[ArcId]) -> Vec<(Knob, i64)> {
        let graph = self.optics.graph;
        let knobs: Vec<_> = if self.optics.has_heaters {
            let passed = path[..path.len() - 1].iter();
            let tunable = passed.filter(|&&arc| graph.fault_ahead(arc).is_none());
            tunable
                .filter_map(|&arc| graph.coupler_key(arc).map(Knob::Heaters))
                .collect()
        } else {
            let inner = path.iter().filter(|&&arc| !graph.is_port(arc));
            inner.copied().map(Knob::Waveguide).collect()
        };
        knobs.into_iter().map(|knob| (knob, 1)).collect()
    }

    fn add(&mut self, terms: Vec<(Knob, i64)>, total: f64, cost: impl Fn(Knob) -> Option<Cost>) {
        let term = |(knob, factor)| {
            let cost = cost(knob)?;
            let number = *self.numbers.entry(knob).or_insert_with(|| {
                self.knobs.push(knob);
                self.knobs.len() - 1
            });
            Some((Unknown::new(number, cost), factor))
        };
        let terms = terms.into_iter().filter_map(term).collect();
        self.list.push(Equation::new(terms, total));
    }

    pub(super) fn solve(&self, error: f64) -> Solved {
        solve(&self.list, self.knobs.len(), error)
    }

    /// The first of `needs` that the chip, as it is set, misses by more than `error`.
    pub(crate) fn first_miss(mut self, needs: &[(PathId, f64)], error: f64) -> Option<PathId> {
        let only_gauges = |knob| matches!(knob, Knob::Gauge { .. }).then_some(Cost::Nothing);
        for &(path, phase) in needs {
            self.require(path, phase, only_gauges);
        }
        self.solve(error)
            .unmet
            .first()
            .map(|&number| needs[number].0)
    }
}

impl Knob {
    /// How unwelcome it is to turn it. `is_kept` says whether it lies on a net that stays put.
    pub(super) fn cost(self, is_kept: bool) -> Cost {
        match self {
            Self::Gauge { .. } => Cost::Nothing,
            Self::Flip { .. } => Cost::HalfTurn,
            _ if is_kept => Cost::Much,
            _ => Cost::Little,
        }
    }
}

impl Standing {
    /// `entries` has the arc that enters each terminal with a net.
    fn new(optics: &Optics<'_>, shares: [f64; 2], entries: [Option<ArcId>; 4]) -> Option<Self> {
        let graph = optics.graph;
        let entry = |number: usize| entries[number].or_else(|| graph.twin(entries[number ^ 1]?));
        let entries = [entry(0)?, entry(1)?, entry(2)?, entry(3)?];
        // What the chip has more than the drawing, from an input to an output.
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
        Some(Self {
            coupler: graph.coupler_key(entries[0])?,
            phases,
            inputs,
            is_twisted: graph.exits(entries[0])?[1] == entries[2].opposite(),
            does_split,
        })
    }

    /// The knobs that turn the phase at `terminal`, each with its sign.
    fn knobs_at(&self, terminal: Terminal, has_heaters: bool) -> impl Iterator<Item = (Knob, i64)> {
        let gauge = Knob::Gauge {
            splitter: terminal.splitter,
            input: self.inputs[terminal.number],
        };
        // Half a turn at `in1` and at `out1` changes the sign of the ways between unlike digits.
        let flip = Knob::Flip {
            coupler: self.coupler,
            is_bar: self.is_twisted,
        };
        let is_output = terminal.end() == 1;
        [
            Some((gauge, if is_output { -1 } else { 1 })),
            (has_heaters && is_output).then_some((Knob::Heaters(self.coupler), 1)),
            (has_heaters && self.does_split && terminal.digit() == 1).then_some((flip, 1)),
        ]
        .into_iter()
        .flatten()
    }
}
