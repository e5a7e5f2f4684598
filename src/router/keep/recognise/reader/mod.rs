//! The search through the readings of some nets: depth first, a step at a time, the best fit first.
//!
//! May use: what `recognise` may use.

mod choices;

use std::ops::Add;

use super::light::{Flood, Light};
use super::steps::Step;
use crate::meander::subproblem::Sites;
use crate::mesh::{ArcId, Graph, Site};
use crate::problem::{Anchor, Instance, Paths, Ratios, Schematic, Terminal};
use crate::search::Budget;
use crate::support::hash::IntSet;

/// Ratios are compared in these parts of 1. Tables round them to less than one.
const RATIO_PARTS: f64 = 1e6;

/// How badly a reading fits the problem. Each field outweighs all that follow it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Misfit {
    pub(super) missing_nets: usize,
    /// Lengths and relations that do not hold, and faults that are in the way.
    pub(super) broken_rules: usize,
    pub(super) missing_drains: usize,
    pub(super) ratio_error: u64,
}

/// Some nets and drains, each with its paths or none.
pub(super) type Reading = Vec<(usize, Paths)>;

enum Choice {
    /// The splitter or the net is not in the settings.
    Absent,
    Site(Site),
    Light(Flood),
    Path(Vec<ArcId>),
}

pub(super) struct Reader<'a> {
    pub(super) instance: &'a Instance,
    pub(super) graph: &'a Graph,
    pub(super) schematic: &'a Schematic,
    light: Light<'a>,
    /// For each splitter, the nets and drains that meet it.
    nets_at: Vec<Vec<usize>>,
    /// For each net, the relations that speak of it.
    relations_of: Vec<Vec<usize>>,
    routing: Vec<Paths>,
    /// For each net that is being read, where its light goes.
    floods: Vec<Option<Flood>>,
    /// Of the splitters that are being read.
    sites: Sites,
    /// The waveguides of the nets that are whole.
    used: IntSet<usize>,
    /// Their arcs that go on through the coupler ahead.
    passing: IntSet<ArcId>,
    /// The couplers of all splitters so far, by their keys.
    splitting: IntSet<ArcId>,
}

impl Misfit {
    pub(super) const NONE: Self = Self {
        missing_nets: 0,
        broken_rules: 0,
        missing_drains: 0,
        ratio_error: 0,
    };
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

    fn of_rules(broken_rules: usize) -> Self {
        Self {
            broken_rules,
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

impl<'a> Reader<'a> {
    /// The nets that have paths in `known` keep them.
    pub(super) fn new(instance: &'a Instance, ratios: &'a Ratios, known: Vec<Paths>) -> Self {
        let graph = instance.graph();
        let schematic = &instance.schematic;
        let mut nets_at = vec![Vec::new(); schematic.splitters.len()];
        for (net, pins) in schematic.nets.iter().enumerate() {
            pins.pins()
                .filter_map(Anchor::terminal)
                .for_each(|terminal| nets_at[terminal.splitter].push(net));
        }
        let mut relations_of = vec![Vec::new(); schematic.nets.len()];
        for (relation, sum) in schematic.relations.iter().enumerate() {
            sum.paths()
                .for_each(|(net, _)| relations_of[net].push(relation));
        }
        relations_of.iter_mut().for_each(Vec::dedup);
        let mut reader = Self {
            instance,
            graph,
            schematic,
            light: Light { graph, ratios },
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

    /// Gives nets their paths, so that no other reading uses them.
    pub(super) fn adopt(&mut self, reading: Reading) {
        for (net, paths) in reading {
            self.splitting.extend(self.couplers_met(net, &paths));
            self.routing[net] = paths;
            self.occupy(net);
        }
    }

    /// Undoes `adopt`.
    pub(super) fn lift(&mut self, nets: &[usize]) -> Reading {
        let lift = |&net: &usize| {
            self.vacate(net);
            let paths = std::mem::take(&mut self.routing[net]);
            self.couplers_met(net, &paths)
                .iter()
                .for_each(|coupler| _ = self.splitting.remove(coupler));
            (net, paths)
        };
        nets.iter().map(lift).collect()
    }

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

    /// Calls `visit` with each reading of `steps` whose misfit is below the ceiling, which it then
    /// sets anew. All is left as it was.
    pub(super) fn search(
        &mut self,
        steps: &[Step],
        ceiling: Misfit,
        budget: &mut Budget,
        visit: impl FnMut(Reading, Misfit) -> Misfit,
    ) {
        self.search_where(steps, ceiling, budget, |_, _, _| true, visit);
    }

    /// Searches like `search`, and gives up each reading as soon as `is_promising` denies it. That is
    /// asked after each step, with the number of steps taken and the paths of all nets so far.
    pub(super) fn search_where(
        &mut self,
        steps: &[Step],
        mut ceiling: Misfit,
        budget: &mut Budget,
        mut is_promising: impl FnMut(usize, &[Paths], &mut Budget) -> bool,
        mut visit: impl FnMut(Reading, Misfit) -> Misfit,
    ) {
        if !budget.has_time() {
            return;
        }
        // For each step that has been taken and the next, its choices that are left, the best last.
        let mut untried = vec![self.choices(steps[0], Misfit::NONE, budget)];
        while let Some(choices) = untried.last_mut() {
            let choice = std::iter::from_fn(|| choices.pop()).find(|(misfit, _)| *misfit < ceiling);
            let choice = choice.filter(|_| budget.push());
            let level = untried.len() - 1;
            let Some((misfit, choice)) = choice else {
                untried.pop();
                steps[..level]
                    .last()
                    .into_iter()
                    .for_each(|&step| self.undo(step));
                continue;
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

    fn reading(&self, steps: &[Step]) -> Reading {
        let of_step = |step: &Step| match *step {
            Step::Start { net } => Some((net, self.routing[net].clone())),
            Step::Stand { .. } | Step::Reach { .. } => None,
        };
        steps.iter().filter_map(of_step).collect()
    }

    fn take(&mut self, step: Step, choice: Choice) {
        match (step, choice) {
            (Step::Stand { splitter }, Choice::Site(site)) => {
                self.sites.set(splitter, site);
                self.splitting.extend(self.graph.coupler_key(site[0]));
            }
            (Step::Start { net }, Choice::Light(flood)) => self.floods[net] = Some(flood),
            (Step::Reach { net, sink }, Choice::Path(path)) => {
                self.routing[net].push(path);
                if sink + 1 == self.schematic.nets[net].sinks.len() {
                    self.occupy(net);
                }
            }
            _ => {}
        }
    }

    fn undo(&mut self, step: Step) {
        match step {
            Step::Stand { splitter } => {
                let entry = self.sites.entry(Terminal {
                    splitter,
                    number: 0,
                });
                if let Some(coupler) = entry.and_then(|entry| self.graph.coupler_key(entry)) {
                    self.splitting.remove(&coupler);
                }
                self.sites.forget(splitter);
            }
            Step::Start { net } => self.floods[net] = None,
            Step::Reach { net, sink } => {
                if sink + 1 == self.schematic.nets[net].sinks.len() {
                    self.vacate(net);
                }
                self.routing[net].pop();
            }
        }
    }
}
