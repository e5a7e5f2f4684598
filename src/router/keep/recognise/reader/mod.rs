//! Searches the coupler settings for readings of a set of nets. The search is depth-first, and at
//! each step it tries the best-fitting choice first. Begin with `search_where`. The choices at each
//! step come from `choices.rs`.
//!
//! This folder may import from the folders that `recognise` imports from.

mod choices;

use std::ops::Add;

use super::light::{Flood, LightTracer};
use super::steps::ReadingStep;
use crate::meander::subproblem::Sites;
use crate::mesh::{ArcId, Graph, Site};
use crate::problem::{Anchor, Instance, Paths, Ratios, Schematic, Terminal};
use crate::search::Budget;
use crate::support::hash::IntSet;

/// Ratio errors are measured in whole millionths. This hides the tiny errors that come from rounded
/// values in a table of settings.
const RATIO_PARTS: f64 = 1e6;

/// How badly a reading fits the problem. Misfits are compared field by field, so each field
/// outweighs all that follow it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Misfit {
    pub(super) missing_nets: usize,
    /// The number of broken rules. A rule is broken by a wrong length, by a violated relation, or
    /// by a fault that blocks a path or a splitter.
    pub(super) broken_rules: usize,
    pub(super) missing_drains: usize,
    /// How far the couplers' ratios are from those that the problem asks for, in millionths.
    pub(super) ratio_error: u64,
}

/// A list of nets and drains, each given as its index and the paths found for it in the settings.
/// If a net was not found, its list of paths is empty.
pub(super) type RouteReading = Vec<(usize, Paths)>;

/// What the search can choose at one step of a reading.
enum StepChoice {
    /// The splitter or the net is not in the settings.
    Absent,
    /// The site at which a splitter stands.
    Site(Site),
    /// The arcs that a net's light reaches from the chosen start.
    Light(Flood),
    /// The path to one sink of a net.
    Path(Vec<ArcId>),
}

/// The state of the search for readings. It records the routes read so far, and the waveguides and
/// couplers that those routes use.
pub(super) struct RouteReader<'a> {
    pub(super) instance: &'a Instance,
    pub(super) graph: &'a Graph,
    pub(super) schematic: &'a Schematic,
    light: LightTracer<'a>,
    /// For each splitter, the nets and drains that connect to it.
    nets_at: Vec<Vec<usize>>,
    /// For each net, the relations that include one of its paths.
    relations_of: Vec<Vec<usize>>,
    /// The current paths of each net. These include the paths that were known at the start, the
    /// paths of adopted readings, and the paths that the search is now trying.
    routing: Vec<Paths>,
    /// For each net that is being read, the arcs that its light reaches.
    floods: Vec<Option<Flood>>,
    /// The sites of the splitters that are being read.
    sites: Sites,
    /// The waveguides in use by the nets whose paths have all been chosen.
    used: IntSet<usize>,
    /// The arcs by which nets enter the couplers that they pass through. Only nets whose paths have
    /// all been chosen are included.
    passing: IntSet<ArcId>,
    /// The keys of the couplers that have been given a splitter so far.
    splitting: IntSet<ArcId>,
}

impl Misfit {
    pub(super) const NONE: Self = Self {
        missing_nets: 0,
        broken_rules: 0,
        missing_drains: 0,
        ratio_error: 0,
    };
    /// The smallest nonzero misfit. As a ceiling, it admits only perfect readings.
    pub(super) const SLIGHTEST: Self = Self {
        ratio_error: 1,
        ..Self::NONE
    };

    fn of_ratio(error: f64) -> Self {
        Self {
            ratio_error: (error * RATIO_PARTS) as u64,
            ..Self::NONE
        }
    }

    pub(super) const fn of_rules(broken_rules: usize) -> Self {
        Self {
            broken_rules,
            ..Self::NONE
        }
    }

    pub(super) const fn of_missing_nets(missing_nets: usize) -> Self {
        Self {
            missing_nets,
            ..Self::NONE
        }
    }

    fn of_missing_drain() -> Self {
        Self {
            missing_drains: 1,
            ..Self::NONE
        }
    }
}

impl Add for Misfit {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            missing_nets: self.missing_nets + other.missing_nets,
            broken_rules: self.broken_rules + other.broken_rules,
            missing_drains: self.missing_drains + other.missing_drains,
            ratio_error: self.ratio_error + other.ratio_error,
        }
    }
}

impl<'a> RouteReader<'a> {
    /// Starts a search for readings of the couplers' `ratios`. The nets that have paths in `known`
    /// keep those paths.
    pub(super) fn new(instance: &'a Instance, ratios: &'a Ratios, known: Vec<Paths>) -> Self {
        let graph = instance.graph();
        let schematic = &instance.schematic;
        let mut nets_at = vec![Vec::new(); schematic.splitters.len()];
        for (net, pins) in schematic.nets.iter().enumerate() {
            for terminal in pins.pins().filter_map(Anchor::terminal) {
                nets_at[terminal.splitter].push(net);
            }
        }
        let mut relations_of = vec![Vec::new(); schematic.nets.len()];
        for (relation, sum) in schematic.relations.iter().enumerate() {
            for (net, _) in sum.paths() {
                relations_of[net].push(relation);
            }
        }
        for relations in &mut relations_of {
            relations.dedup();
        }
        let mut reader = Self {
            instance,
            graph,
            schematic,
            light: LightTracer { graph, ratios },
            nets_at,
            relations_of,
            routing: vec![Paths::new(); known.len()],
            floods: vec![None; known.len()],
            sites: Sites::unknown(schematic),
            used: IntSet::default(),
            passing: IntSet::default(),
            splitting: IntSet::default(),
        };
        reader.adopt(known.into_iter().enumerate().collect());
        reader
    }

    pub(super) fn routing(&self) -> &[Paths] {
        &self.routing
    }

    pub(super) fn into_routing(self) -> Vec<Paths> {
        self.routing
    }

    /// Assigns the paths in `reading` to their nets. Other readings can then no longer use those
    /// paths.
    pub(super) fn adopt(&mut self, reading: RouteReading) {
        for (net, paths) in reading {
            self.splitting.extend(self.couplers_met(net, &paths));
            self.routing[net] = paths;
            self.occupy(net);
        }
    }

    /// Removes the paths of `nets`, and returns them as a reading. Pass that reading to `adopt` to
    /// restore the paths.
    pub(super) fn lift(&mut self, nets: &[usize]) -> RouteReading {
        let mut reading = RouteReading::new();
        for &net in nets {
            self.vacate(net);
            let paths = std::mem::take(&mut self.routing[net]);
            for coupler in self.couplers_met(net, &paths) {
                self.splitting.remove(&coupler);
            }
            reading.push((net, paths));
        }
        reading
    }

    /// Returns the key of each coupler that serves as a splitter at an end of the net's `paths`.
    fn couplers_met(&self, net: usize, paths: &Paths) -> Vec<ArcId> {
        self.schematic.nets[net]
            .terminals(paths)
            .filter_map(|(_, entry)| self.graph.coupler_key(entry))
            .collect()
    }

    fn occupy(&mut self, net: usize) {
        for path in &self.routing[net] {
            self.used.extend(path.iter().map(|arc| arc.waveguide()));
            self.passing.extend(path.iter().rev().skip(1));
        }
    }

    fn vacate(&mut self, net: usize) {
        for arc in self.routing[net].iter().flatten() {
            self.used.remove(&arc.waveguide());
            self.passing.remove(arc);
        }
    }

    /// Calls `visit` with each reading of `steps` whose misfit is below `ceiling`. `visit` returns
    /// the ceiling for the rest of the search. Afterwards the reader is in the same state as
    /// before.
    pub(super) fn search(
        &mut self,
        steps: &[ReadingStep],
        ceiling: Misfit,
        budget: &mut Budget,
        visit: impl FnMut(RouteReading, Misfit) -> Misfit,
    ) {
        self.search_where(steps, ceiling, budget, |_, _, _| true, visit);
    }

    /// Searches like `search`, but abandons a partial reading as soon as `is_promising` rejects it.
    /// `is_promising` is called after each step, with the number of steps taken and the paths so
    /// far.
    pub(super) fn search_where(
        &mut self,
        steps: &[ReadingStep],
        mut ceiling: Misfit,
        budget: &mut Budget,
        mut is_promising: impl FnMut(usize, &[Paths], &mut Budget) -> bool,
        mut visit: impl FnMut(RouteReading, Misfit) -> Misfit,
    ) {
        if !budget.has_time() {
            return;
        }
        // The stack of the search. Each level holds the untried choices of one step, with the best
        // choice last.
        let mut untried = vec![self.choices(steps[0], Misfit::NONE, budget)];
        while let Some(choices) = untried.last_mut() {
            let choice = pop_below(choices, ceiling);
            let level = untried.len() - 1;
            let (misfit, choice) = match choice {
                Some(choice) if budget.push() => choice,
                _ => {
                    untried.pop();
                    if level > 0 {
                        self.undo(steps[level - 1]);
                    }
                    continue;
                }
            };
            self.take(steps[level], choice);
            if !is_promising(level + 1, &self.routing, budget) {
                self.undo(steps[level]);
            } else if let Some(&next) = steps.get(level + 1) {
                untried.push(self.choices(next, misfit, budget));
            } else {
                budget.charge(steps.len() as u64);
                ceiling = visit(self.reading(steps), misfit);
                self.undo(steps[level]);
            }
        }
    }

    fn reading(&self, steps: &[ReadingStep]) -> RouteReading {
        let of_step = |step: &ReadingStep| match *step {
            ReadingStep::Start { net } => Some((net, self.routing[net].clone())),
            ReadingStep::Stand { .. } | ReadingStep::Reach { .. } => None,
        };
        steps.iter().filter_map(of_step).collect()
    }

    fn take(&mut self, step: ReadingStep, choice: StepChoice) {
        match (step, choice) {
            (ReadingStep::Stand { splitter }, StepChoice::Site(site)) => {
                self.sites.set(splitter, site);
                self.splitting.extend(self.graph.coupler_key(site[0]));
            }
            (ReadingStep::Start { net }, StepChoice::Light(flood)) => {
                self.floods[net] = Some(flood)
            }
            (ReadingStep::Reach { net, sink }, StepChoice::Path(path)) => {
                self.routing[net].push(path);
                if sink + 1 == self.schematic.nets[net].sinks.len() {
                    self.occupy(net);
                }
            }
            _ => {}
        }
    }

    fn undo(&mut self, step: ReadingStep) {
        match step {
            ReadingStep::Stand { splitter } => {
                let input = Terminal {
                    splitter,
                    number: 0,
                };
                let entry = self.sites.entry(input);
                if let Some(coupler) = entry.and_then(|entry| self.graph.coupler_key(entry)) {
                    self.splitting.remove(&coupler);
                }
                self.sites.forget(splitter);
            }
            ReadingStep::Start { net } => self.floods[net] = None,
            ReadingStep::Reach { net, sink } => {
                if sink + 1 == self.schematic.nets[net].sinks.len() {
                    self.vacate(net);
                }
                self.routing[net].pop();
            }
        }
    }
}

/// Pops `choices` until one has a misfit below `ceiling`, and returns that choice.
fn pop_below(
    choices: &mut Vec<(Misfit, StepChoice)>,
    ceiling: Misfit,
) -> Option<(Misfit, StepChoice)> {
    loop {
        let (misfit, choice) = choices.pop()?;
        if misfit < ceiling {
            return Some((misfit, choice));
        }
    }
}
