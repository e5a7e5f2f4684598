//! Lists every legal routing of a problem on a tiny netlist, by trying all sites and all paths. It
//! shares no code with the library.
//!
//! Terminals are numbered: terminal `4c + t` is `TERMINALS[t]` of coupler `c`.

use std::ops::{ControlFlow, RangeInclusive};

use serde_json::Value;

use super::edit::{NM_PER_UM, TERMINALS, items, pins, spelt_out, text};

#[derive(Clone, Copy, PartialEq)]
enum Arc {
    Enters(usize),
    /// The arc that leaves the chip at this terminal, which is a port.
    Leaves(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Pin {
    Arc(Arc),
    Any,
    /// A splitter's terminal: the number `4s + t` stands for `TERMINALS[t]` of splitter `s`.
    Splitter(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Coupler {
    Healthy,
    Bar,
    Cross,
    Dead,
    Splitter,
}

struct Path {
    net: usize,
    source: Pin,
    sink: Pin,
    length: RangeInclusive<i64>,
}

struct Relation {
    /// The number of each path in the sum, with its sign.
    terms: Vec<(usize, i64)>,
    length: RangeInclusive<i64>,
}

pub struct Oracle {
    /// The terminal that a waveguide joins each terminal to, if any.
    partners: Vec<Option<usize>>,
    /// The length of the waveguide at each terminal.
    lengths: Vec<i64>,
    /// The name of the port at each terminal, if there is one.
    port_names: Vec<Option<String>>,
    couplers: Vec<Coupler>,
    /// The loss of each coupler, in hundredths of a decibel.
    losses: Vec<u64>,
    /// The coupler that each splitter must take, if the problem names one.
    named_sites: Vec<Option<usize>>,
    net_names: Vec<String>,
    paths: Vec<Path>,
    relations: Vec<Relation>,
    has_drains: bool,
}

/// A routing that is being built. It is complete whenever a visitor sees it.
pub struct Routing<'a> {
    oracle: &'a Oracle,
    couplers: Vec<Coupler>,
    /// The chip's terminal on which each terminal of each splitter lies.
    sites: Vec<usize>,
    paths: Vec<Vec<Arc>>,
    /// A bit for each terminal whose waveguide is taken.
    used: u64,
}

type Visit<'v> = &'v mut dyn FnMut(&Routing<'_>) -> ControlFlow<()>;

fn coupler(name: &str) -> usize {
    name[1..].parse().unwrap()
}

fn terminal_number(name: &str) -> usize {
    TERMINALS
        .iter()
        .position(|&terminal| terminal == name)
        .unwrap()
}

fn terminal(name: &str) -> usize {
    let (name, number) = name.split_once(',').unwrap();
    4 * coupler(name) + terminal_number(number)
}

fn nanometres(micrometres: f64) -> i64 {
    (micrometres * NM_PER_UM).round() as i64
}

/// The lengths that a sink or a relation allows.
fn range(spec: &Value) -> RangeInclusive<i64> {
    if let Some(middle) = spec["length_um"].as_f64() {
        let margin = text(&spec["tolerance"]).strip_suffix(" um").unwrap();
        let margin: f64 = margin.parse().unwrap();
        return nanometres(middle - margin)..=nanometres(middle + margin);
    }
    let length = &spec["length"];
    match length.as_i64() {
        Some(only) => only..=only,
        None => length[0].as_i64().unwrap_or(0)..=length[1].as_i64().unwrap_or(i64::MAX),
    }
}

impl Oracle {
    pub fn new(problem: &Value) -> Self {
        let problem = &spelt_out(problem);
        let mut oracle = Self::chip(problem);
        let splitters = items(&problem["splitters"]);
        oracle.named_sites = splitters
            .iter()
            .map(|it| (it["at"] != "any").then(|| coupler(text(&it["at"]))))
            .collect();
        let pin = |name: &str| match name.rsplit_once('.') {
            Some((splitter, number)) => {
                let splitter = splitters
                    .iter()
                    .position(|it| it["name"] == splitter)
                    .unwrap();
                Pin::Splitter(4 * splitter + terminal_number(number))
            }
            None if name == "any" => Pin::Any,
            None if name.contains(',') => Pin::Arc(Arc::Enters(terminal(name))),
            None => Pin::Arc(Arc::Leaves(terminal(text(&problem["mesh"]["ports"][name])))),
        };
        for (net, spec) in items(&problem["nets"]).iter().enumerate() {
            oracle.net_names.push(text(&spec["name"]).into());
            let source = pin(pins(spec).next().unwrap());
            let path = |sink: &Value| Path {
                net,
                source,
                sink: pin(text(&sink["pin"])),
                length: range(sink),
            };
            oracle.paths.extend(items(&spec["sinks"]).iter().map(path));
        }
        for relation in items(&problem["relations"]) {
            let number = |path: &Value| {
                let first = oracle
                    .paths
                    .iter()
                    .position(|it| path[0] == oracle.net_names[it.net])
                    .unwrap();
                first + path[1].as_u64().unwrap() as usize
            };
            let added = items(&relation["add"]).iter().map(|path| (number(path), 1));
            let subtracted = items(&relation["subtract"])
                .iter()
                .map(|path| (number(path), -1));
            let terms = added.chain(subtracted).collect();
            oracle.relations.push(Relation {
                terms,
                length: range(relation),
            });
        }
        oracle
    }

    fn chip(problem: &Value) -> Self {
        let connections = problem["mesh"]["connections"].as_object().unwrap();
        let ports = problem["mesh"]["ports"].as_object().unwrap();
        let listed = connections
            .values()
            .chain(ports.values())
            .map(text)
            .chain(connections.keys().map(String::as_str));
        let count = 1 + listed.map(terminal).max().unwrap() / 4;
        let loss = |coupler: usize| {
            let usual = problem["coupler_pass"]["loss_db"].as_f64().unwrap_or(0.0);
            (100.0
                * problem["losses"][format!("c{coupler}")]
                    .as_f64()
                    .unwrap_or(usual))
            .round() as u64
        };
        let mut oracle = Self {
            partners: vec![None; 4 * count],
            lengths: vec![0; 4 * count],
            port_names: vec![None; 4 * count],
            couplers: vec![Coupler::Healthy; count],
            losses: (0..count).map(loss).collect(),
            named_sites: Vec::new(),
            net_names: Vec::new(),
            paths: Vec::new(),
            relations: Vec::new(),
            has_drains: problem["drains"] == true,
        };
        let mesh = &problem["mesh"];
        let micrometres = |at: &str| mesh["lengths_um"][at].as_f64().map(nanometres);
        for (one, other) in connections {
            let length = micrometres(one).or(mesh["lengths"][one].as_i64());
            oracle.lengths[terminal(one)] = length.unwrap_or(1);
            oracle.lengths[terminal(text(other))] = length.unwrap_or(1);
            oracle.partners[terminal(one)] = Some(terminal(text(other)));
            oracle.partners[terminal(text(other))] = Some(terminal(one));
        }
        for (name, at) in ports {
            oracle.lengths[terminal(text(at))] = micrometres(text(at)).unwrap_or(0);
            oracle.port_names[terminal(text(at))] = Some(name.clone());
        }
        for fault in items(&problem["faults"]) {
            oracle.couplers[coupler(text(&fault["coupler"]))] = match text(&fault["state"]) {
                "bar" => Coupler::Bar,
                "cross" => Coupler::Cross,
                _ => Coupler::Dead,
            };
        }
        oracle
    }

    /// Calls `visit` with every legal routing, some more than once.
    pub fn for_each(&self, mut visit: impl FnMut(&Routing<'_>)) {
        self.any(|routing| {
            visit(routing);
            false
        });
    }

    pub fn any(&self, mut is_wanted: impl FnMut(&Routing<'_>) -> bool) -> bool {
        let mut empty = Routing {
            oracle: self,
            couplers: self.couplers.clone(),
            sites: vec![],
            paths: vec![],
            used: 0,
        };
        let mut visit = |routing: &Routing<'_>| match is_wanted(routing) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        empty.place(&mut visit).is_break()
    }

    pub fn routes(&self) -> bool {
        self.any(|_| true)
    }

    /// The arc on which light leaves by `terminal`.
    fn after(&self, terminal: usize) -> Arc {
        self.partners[terminal].map_or(Arc::Leaves(terminal), Arc::Enters)
    }

    /// The bits of `Routing::used` that stand for an arc's waveguide.
    fn bits(&self, (Arc::Enters(at) | Arc::Leaves(at)): Arc) -> u64 {
        1 << at | self.partners[at].map_or(0, |other| 1 << other)
    }

    fn length(&self, path: &[Arc]) -> i64 {
        let length = |&(Arc::Enters(at) | Arc::Leaves(at)): &Arc| self.lengths[at];
        path.iter().map(length).sum()
    }
}

impl Routing<'_> {
    /// Tries the next splitter on each coupler, in all eight orientations.
    fn place(&mut self, visit: Visit<'_>) -> ControlFlow<()> {
        let Some(&named) = self.oracle.named_sites.get(self.sites.len() / 4) else {
            return self.add_path(visit);
        };
        for coupler in 0..self.couplers.len() {
            if self.couplers[coupler] != Coupler::Healthy
                || named.is_some_and(|named| named != coupler)
            {
                continue;
            }
            self.couplers[coupler] = Coupler::Splitter;
            for in0 in 4 * coupler..4 * coupler + 4 {
                for out0 in [in0 ^ 2, in0 ^ 3] {
                    self.sites.extend([in0, in0 ^ 1, out0, out0 ^ 1]);
                    self.place(visit)?;
                    self.sites.truncate(self.sites.len() - 4);
                }
            }
            self.couplers[coupler] = Coupler::Healthy;
        }
        ControlFlow::Continue(())
    }

    fn exits(&self, arc: Arc) -> impl Iterator<Item = Arc> + use<> {
        let Arc::Enters(at) = arc else {
            return [None; 2].into_iter().flatten();
        };
        let bar = self.oracle.after(at ^ 2);
        let cross = self.oracle.after(at ^ 3);
        let exits = match self.couplers[at / 4] {
            Coupler::Healthy => [Some(bar), Some(cross)],
            Coupler::Bar => [Some(bar), None],
            Coupler::Cross => [None, Some(cross)],
            Coupler::Dead | Coupler::Splitter => [None; 2],
        };
        exits.into_iter().flatten()
    }

    /// Tries every way to route the next path. A net's first path starts at its source. A later
    /// path branches off an earlier path, before that path's sink.
    fn add_path(&mut self, visit: Visit<'_>) -> ControlFlow<()> {
        let oracle = self.oracle;
        let Some(spec) = oracle.paths.get(self.paths.len()) else {
            return if self.relations_hold() && self.can_drain() {
                visit(self)
            } else {
                ControlFlow::Continue(())
            };
        };
        let first = oracle
            .paths
            .iter()
            .position(|path| path.net == spec.net)
            .unwrap();
        if first == self.paths.len() {
            let ports = (0..oracle.port_names.len()).filter(|&at| oracle.port_names[at].is_some());
            let starts = match spec.source {
                Pin::Arc(arc) => vec![arc],
                Pin::Splitter(at) => vec![oracle.after(self.sites[at])],
                Pin::Any => ports.map(Arc::Enters).collect(),
            };
            return starts
                .into_iter()
                .try_for_each(|start| self.extend(&mut Vec::new(), start, visit));
        }
        for earlier in first..self.paths.len() {
            for shared in 1..self.paths[earlier].len() {
                let mut path = self.paths[earlier][..shared].to_vec();
                self.exits(path[shared - 1])
                    .try_for_each(|exit| self.extend(&mut path, exit, visit))?;
            }
        }
        ControlFlow::Continue(())
    }

    fn extend(&mut self, path: &mut Vec<Arc>, arc: Arc, visit: Visit<'_>) -> ControlFlow<()> {
        let oracle = self.oracle;
        if self.used & oracle.bits(arc) != 0 {
            return ControlFlow::Continue(());
        }
        self.used ^= oracle.bits(arc);
        path.push(arc);
        let spec = &oracle.paths[self.paths.len()];
        let has_arrived = match spec.sink {
            Pin::Arc(sink) => arc == sink,
            Pin::Splitter(at) => arc == Arc::Enters(self.sites[at]),
            Pin::Any => matches!(arc, Arc::Leaves(at) if oracle.port_names[at].is_some()),
        };
        if !has_arrived {
            self.exits(arc)
                .try_for_each(|exit| self.extend(path, exit, visit))?;
        } else if spec.length.contains(&oracle.length(path)) {
            self.paths.push(path.clone());
            self.add_path(visit)?;
            self.paths.pop();
        }
        path.pop();
        self.used ^= oracle.bits(arc);
        ControlFlow::Continue(())
    }

    fn relations_hold(&self) -> bool {
        self.oracle
            .relations
            .iter()
            .all(|Relation { terms, length }| {
                length.contains(
                    &terms
                        .iter()
                        .map(|&(path, sign)| sign * self.oracle.length(&self.paths[path]))
                        .sum(),
                )
            })
    }

    fn can_drain(&self) -> bool {
        let paths = &self.oracle.paths;
        let has_net = |at| {
            paths
                .iter()
                .any(|path| [path.source, path.sink].contains(&Pin::Splitter(at)))
        };
        let is_lit = |at| {
            paths
                .iter()
                .any(|path| [Pin::Splitter(at ^ 2), Pin::Splitter(at ^ 3)].contains(&path.sink))
        };
        let spare = (0..self.sites.len())
            .filter(|&at| self.oracle.has_drains && is_lit(at) && !has_net(at));
        self.drains_from(
            &Vec::from_iter(spare.map(|at| self.oracle.after(self.sites[at]))),
            self.used,
        )
    }

    /// Whether the spare light on each of `arcs` can reach a port or a dead coupler, on waveguides
    /// that nothing else uses.
    fn drains_from(&self, arcs: &[Arc], used: u64) -> bool {
        let Some((&arc, others)) = arcs.split_first() else {
            return true;
        };
        let bits = self.oracle.bits(arc);
        if used & bits != 0 {
            return false;
        }
        match arc {
            Arc::Enters(at) if self.couplers[at / 4] != Coupler::Dead => self
                .exits(arc)
                .any(|exit| self.drains_from(&[&[exit], others].concat(), used | bits)),
            _ => self.drains_from(others, used | bits),
        }
    }

    /// The size of the problem's device, which is the value of the last relation.
    pub fn size(&self) -> i64 {
        let terms = &self.oracle.relations.last().unwrap().terms;
        let term = |&(path, sign): &(usize, i64)| sign * self.oracle.length(&self.paths[path]);
        terms.iter().map(term).sum()
    }

    pub fn wire_length(&self) -> u64 {
        let partners = &self.oracle.partners;
        (0..partners.len())
            .filter(|&at| partners[at] < Some(at) && self.used >> at & 1 == 1)
            .map(|at| self.oracle.lengths[at] as u64)
            .sum()
    }

    /// The total loss of all paths. A path that starts at a splitter includes that splitter's loss.
    pub fn loss_db(&self) -> f64 {
        let mut loss = 0;
        for (spec, path) in self.oracle.paths.iter().zip(&self.paths) {
            if let Pin::Splitter(at) = spec.source {
                loss += self.oracle.losses[self.sites[at] / 4];
            }
            for &(Arc::Enters(at) | Arc::Leaves(at)) in &path[..path.len() - 1] {
                loss += self.oracle.losses[at / 4];
            }
        }
        loss as f64 / 100.0
    }

    /// The number of couplers that paths enter at two terminals in order to pass them.
    pub fn shared_couplers(&self) -> u64 {
        let mut entered = 0_u64;
        for path in &self.paths {
            for &(Arc::Enters(at) | Arc::Leaves(at)) in &path[..path.len() - 1] {
                entered |= 1 << at;
            }
        }
        let is_shared = |coupler: &usize| (entered >> (4 * coupler) & 0b1111).count_ones() > 1;
        (0..self.couplers.len()).filter(is_shared).count() as u64
    }

    /// This routing as the JSON list `nets` of a solution.
    pub fn nets(&self) -> Value {
        let oracle = self.oracle;
        let name = |&arc: &Arc| match arc {
            Arc::Enters(at) => format!("c{},{}", at / 4, TERMINALS[at % 4]),
            Arc::Leaves(at) => oracle.port_names[at].clone().unwrap(),
        };
        let net = |(net, net_name): (usize, &String)| {
            let own = oracle
                .paths
                .iter()
                .zip(&self.paths)
                .filter(|(spec, _)| spec.net == net);
            let paths: Value = own
                .map(|(_, path)| Value::from_iter(path.iter().map(name)))
                .collect();
            serde_json::json!({"name": net_name, "paths": paths})
        };
        oracle.net_names.iter().enumerate().map(net).collect()
    }
}
