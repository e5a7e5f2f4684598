//! Chips that are full of filters, all to be placed at once. The filters are planted one at a time,
//! each on few waveguides, until no more fit. The planted routing is called the witness.

use rand_chacha::ChaCha8Rng;

use super::family::{Family, Recipe};
use super::filter_kinds::{Kind, Link, kinds, ring};
use super::fitter::{Fit, Floor};
use super::parameters::Parameters;
use crate::mesh::{ArcId, Graph, Pin, TERMINALS};
use crate::problem::{
    Drain, Instance, Length, Net, PathName, Problem, Relation, RoutedNet, Sink, Solution, Splitter,
    Terminal,
};
use crate::support::error::{Error, Result};
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "packed",
    about: "a chip full of filters, to be placed all at once",
    defaults: &[
        ("radius", "2"),
        ("columns", ""),
        ("density", "1"),
        ("ports", "0.5"),
    ],
    recipe: Recipe::Placed(packed),
};

/// The chip counts as full once this many filters in a row have found no room.
const MISSES: u32 = 6;
/// Each filter costs a pass over the whole chip, so a larger chip would take minutes to fill.
const MOST_CELLS: usize = 5_000;

fn packed(
    graph: &Graph,
    parameters: &Parameters,
    rng: &mut ChaCha8Rng,
    problem: &mut Problem,
) -> Result<()> {
    let cells = graph.cells().len();
    if cells > MOST_CELLS {
        return Err(Error::new(format!(
            "the mesh has {cells} cells, and at most {MOST_CELLS} can be packed; lower the radius \
             or the columns"
        )));
    }
    let names_ports = (rng.below(1000) as f64) < 1000.0 * parameters.ports;
    let kinds = kinds(graph);
    let mut filters = fill(graph, &kinds, rng);
    if filters.is_empty() {
        return Err(Error::new(
            "no filter fits; raise the radius, or lower the faults",
        ));
    }
    // The order of planting would tell a router how to place the filters.
    rng.shuffle(&mut filters);
    let count = (parameters.density * filters.len() as f64).round() as usize;
    filters.truncate(count.max(1));
    let mut witness = Witness::default();
    for (number, (kind, fit)) in filters.iter().enumerate() {
        let filter = Filter { number, kind };
        filter.write(problem, |link| match fit.paths[link].last() {
            Some(&port) if names_ports => graph.pin(port),
            _ => Pin::Any,
        });
        witness.add(graph, &filter, fit);
    }
    let wire = witness.verified_wire(problem)?;
    let tags = [("filters", filters.len() as u64), ("witness_wire", wire)];
    problem.tags = tags.map(|(tag, it)| (tag.into(), it.to_string())).into();
    if parameters.impossible {
        let kind = &ring(graph.lookahead.ring + 1);
        let number = filters.len();
        Filter { number, kind }.write(problem, |_| Pin::Any);
    }
    Ok(())
}

/// Plants filters of random kinds until the chip is full.
fn fill<'k>(graph: &Graph, kinds: &'k [Kind], rng: &mut ChaCha8Rng) -> Vec<(&'k Kind, Fit)> {
    let mut floor = Floor::new(graph);
    let mut filters = Vec::new();
    let mut misses = 0;
    while misses < MISSES {
        let kind = &kinds[rng.below(kinds.len())];
        misses += 1;
        if let Some(fit) = floor.add(kind, rng) {
            filters.push((kind, fit));
            misses = 0;
        }
    }
    filters
}

/// A filter of the problem. Its number makes the names of its parts unique.
struct Filter<'k> {
    number: usize,
    kind: &'k Kind,
}

impl Filter<'_> {
    fn splitter(&self, splitter: usize) -> String {
        format!("f{}s{splitter}", self.number)
    }

    fn terminal(&self, Terminal { splitter, number }: Terminal) -> String {
        format!("{}.{}", self.splitter(splitter), TERMINALS[number])
    }

    fn net(&self, link: usize) -> String {
        format!("f{}n{link}", self.number)
    }

    /// Adds the filter to `problem`. `port` gives the outer pin of an input or an output, by the
    /// number of its link.
    fn write(&self, problem: &mut Problem, port: impl Fn(usize) -> Pin) {
        for (splitter, &ratio) in self.kind.ratios.iter().enumerate() {
            let name = self.splitter(splitter);
            problem.splitters.push(Splitter::new(name, ratio));
        }
        let pin = |terminal| Pin::part(&self.terminal(terminal));
        for (number, &link) in self.kind.links.iter().enumerate() {
            let (source, sink) = match link {
                Link::Inner(from, to) => (pin(from), pin(to)),
                Link::Input(to) => (port(number), pin(to)),
                Link::Output(from) => (pin(from), port(number)),
                Link::Drain(_) => continue,
            };
            let mut rules = self.kind.rules.iter();
            let own = rules.find(|rule| rule.add == [number] && rule.subtract.is_empty());
            let sink = Sink::new(sink, own.map(|rule| Length::exact(rule.size)));
            let net = Net::new(self.net(number), source, vec![sink]);
            problem.nets.push(net);
        }
        let path = |&link: &usize| PathName::from(self.net(link).as_str());
        for rule in &self.kind.rules {
            if rule.add.len() + rule.subtract.len() > 1 {
                let [add, subtract] =
                    [rule.add, rule.subtract].map(|links| links.iter().map(path).collect());
                let relation = Relation::new(add, subtract, rule.size as i32);
                problem.relations.push(relation);
            }
        }
    }
}

/// The planted paths, under the names that the problem gives them.
#[derive(Default)]
struct Witness {
    nets: Vec<RoutedNet>,
    drains: Vec<Drain>,
}

impl Witness {
    fn add(&mut self, graph: &Graph, filter: &Filter<'_>, fit: &Fit) {
        for (number, (&link, path)) in filter.kind.links.iter().zip(&fit.paths).enumerate() {
            let name = |&arc: &ArcId| graph.name(arc);
            let path = match link {
                Link::Input(_) => path.iter().rev().map(|it| name(&it.opposite())).collect(),
                _ => path.iter().map(name).collect(),
            };
            match link {
                Link::Drain(from) => self.drains.push(Drain::new(filter.terminal(from), path)),
                _ => (self.nets).push(RoutedNet::new(filter.net(number), vec![path])),
            }
        }
    }

    /// Verifies the witness as a solution of `problem`, and returns its wire length.
    fn verified_wire(&self, problem: &Problem) -> Result<u64> {
        let instance = Instance::new(problem.clone())?;
        match Solution::routed(&instance, &self.nets, &self.drains) {
            Ok(solution) => Ok(solution.wire_length.unwrap_or(0)),
            Err(violation) => Err(Error::new(format!(
                "a planted route is illegal ({violation}); please report this"
            ))),
        }
    }
}
