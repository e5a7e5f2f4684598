//! Finding a schematic's routes in bare coupler settings, by following the light and trying where each splitter is.

use crate::hash::IntSet;
use crate::mesh::{ArcId, FaultState, Graph};
use crate::problem::{Anchor, LEAK, Paths, Ratios, Schematic, Terminal};
use crate::router::sites::Sites;
use crate::search::Budget;

/// Pushes for each way to read a part, and for each of its nets.
const PUSHES: [u64; 2] = [1_000_000, 10_000];
/// How far a coupler's ratio may be from a splitter's, for a first reading.
const RATIO_ERROR: f64 = 0.005;

struct Reader<'a> {
    graph: &'a Graph,
    schematic: &'a Schematic,
    ratios: &'a Ratios,
    routing: Vec<Paths>,
    sites: Sites,
    used: IntSet<usize>,
    rigour: Rigour,
}

/// What must be right for a reading to count, from least to most. That tells like arms and like devices apart.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rigour {
    Pins,
    LengthsAndDrains,
    Ratios,
}

/// A splitter to find, and the nets whose ends are all known once it is.
struct Step {
    splitter: Option<usize>,
    nets: Vec<usize>,
}

/// Adds the routes that `ratios` carry to `routing`, for each part of which that has nothing. The nets that hang
/// together by splitters are found all or not at all.
pub(super) fn complete(
    graph: &Graph,
    schematic: &Schematic,
    ratios: &Ratios,
    routing: Vec<Paths>,
    budget: &mut Budget,
) -> Vec<Paths> {
    let (mut parts, sites) = (schematic.parts(), Sites::unknown(schematic));
    parts.retain(|part| part.iter().all(|&net| routing[net].is_empty()));
    let used = routing.iter().flatten().flatten().map(|arc| arc.waveguide()).collect();
    let mut reader = Reader { graph, schematic, ratios, routing, sites, used, rigour: Rigour::Ratios };
    // A part without a pin would take any route that fits it, so it chooses last.
    parts.sort_by_key(|part| part.iter().flat_map(|&net| schematic.nets[net].pins()).all(|pin| pin.arc().is_none()));
    for rigour in [Rigour::Ratios, Rigour::LengthsAndDrains, Rigour::Pins] {
        reader.rigour = rigour;
        parts.retain_mut(|part| {
            part.retain(|&net| rigour > Rigour::Pins || !schematic.nets[net].is_drain());
            let steps = steps(schematic, part);
            !budget.within(PUSHES[0] + PUSHES[1] * part.len() as u64, |budget| reader.read(&steps, budget))
        });
    }
    for drain in schematic.net_count()..schematic.nets.len() {
        _ = reader.routing[drain].is_empty() && reader.read_net(drain, budget);
    }
    reader.routing
}

/// Each splitter comes after a pin or another splitter that a net joins it to, if there is one.
fn steps(schematic: &Schematic, part: &[usize]) -> Vec<Step> {
    let (mut left, mut found, mut steps, mut splitter) = (part.to_vec(), IntSet::default(), Vec::new(), None);
    loop {
        found.extend(splitter);
        let unfound = |net: usize| {
            schematic.nets[net].pins().find_map(|pin| Some(pin.terminal()?.splitter).filter(|it| !found.contains(it)))
        };
        let is_known =
            |pin: Anchor| pin.arc().is_some() || pin.terminal().is_some_and(|it| found.contains(&it.splitter));
        steps.push(Step { splitter, nets: left.extract_if(.., |net| unfound(*net).is_none()).collect() });
        let next = left.iter().find(|&&net| schematic.nets[net].pins().any(is_known)).or(left.first());
        let Some(&next) = next else { return steps };
        splitter = unfound(next);
    }
}

impl Reader<'_> {
    /// Depth first, on a stack of the sites left to try.
    fn read(&mut self, steps: &[Step], budget: &mut Budget) -> bool {
        let mut untried = vec![vec![None]];
        while let Some(sites) = untried.last_mut() {
            let (site, level) = (sites.pop().filter(|_| budget.push()), untried.len() - 1);
            let Step { splitter, nets } = &steps[level];
            for &net in nets {
                self.routing[net].drain(..).flatten().for_each(|arc| _ = self.used.remove(&arc.waveguide()));
            }
            splitter.iter().for_each(|&splitter| self.sites.forget(splitter));
            let Some(site) = site else {
                untried.pop();
                continue;
            };
            if splitter.zip(site).is_none_or(|(splitter, site)| self.stand(splitter, site))
                && nets.iter().all(|&net| self.read_net(net, budget))
                && (self.rigour == Rigour::Pins || self.relations_hold(nets))
            {
                let Some(next) = steps.get(level + 1).and_then(|step| step.splitter) else { return true };
                untried.push(self.candidates(next, budget).into_iter().map(Some).collect());
            }
        }
        false
    }

    fn relations_hold(&self, nets: &[usize]) -> bool {
        let mut sums = self.schematic.relations.iter().filter(|sum| sum.paths().any(|(net, _)| nets.contains(&net)));
        !sums.any(|sum| sum.is_broken(self.graph, &self.routing))
    }

    /// The share that was meant to cross ahead of `arc`. A fault may be newer than the settings.
    fn ratio_ahead(&self, arc: ArcId) -> Option<f64> {
        let stuck = self.graph.fault_ahead(arc).filter(|&fault| fault != FaultState::Dead);
        let set = self.ratios.get(&self.graph.coupler_key(arc)?).copied();
        set.or(stuck.map(|fault| f64::from(u8::from(fault == FaultState::Cross))))
    }

    fn is_partial_ahead(&self, arc: ArcId) -> bool {
        self.ratio_ahead(arc).is_some_and(|ratio| ratio > 0.0 && ratio < 1.0)
    }

    /// The arcs that may enter `in0` and `out0` of `splitter`.
    fn candidates(&self, splitter: usize, budget: &mut Budget) -> Vec<[ArcId; 2]> {
        let (graph, is_own) = (self.graph, |pin: Anchor| pin.terminal().is_some_and(|it| it.splitter == splitter));
        let towards_it = self.schematic.nets.iter().find_map(|net| {
            let from_source = self.sites.pin(graph, net.source, true).filter(|_| net.pins().any(is_own));
            let sink = net.sinks.iter().find_map(|sink| self.sites.pin(graph, sink.arc, false));
            Some((from_source.or(sink.filter(|_| is_own(net.source)).map(ArcId::opposite))?, net.sinks.len() > 1))
        });
        let mut couplers: Vec<_> = match towards_it {
            Some((start, is_tree)) => {
                self.flood(start, is_tree, &[], budget).into_iter().filter_map(|it| graph.coupler_key(it.0)).collect()
            }
            None => self.ratios.keys().copied().collect(),
        };
        couplers.retain(|&key| self.is_partial_ahead(key));
        couplers.sort_unstable();
        couplers.dedup();
        let far = |entry: ArcId| graph.exits(entry).into_iter().flatten().map(ArcId::opposite);
        let entries = couplers.into_iter().flat_map(|key| [key].into_iter().chain(graph.twin(key)).chain(far(key)));
        entries.flat_map(|input| far(input).map(move |output| [input, output])).collect()
    }

    fn stand(&mut self, splitter: usize, site @ [input, output]: [ArcId; 2]) -> bool {
        let is_twisted = self.graph.exits(input).is_some_and(|[_, cross]| cross == output.opposite());
        let wanted = self.schematic.splitters[splitter].shares[usize::from(!is_twisted)];
        (self.rigour < Rigour::Ratios
            || self.ratio_ahead(input).is_some_and(|ratio| (ratio - wanted).abs() < RATIO_ERROR))
            && [0, 2].into_iter().zip(site).all(|(number, entry)| {
                self.sites.claim(self.graph, self.schematic, Terminal { splitter, number }, entry)
            })
    }

    /// The free arcs that light gets to from `start`, each with the place of the one before it. Only a tree may split,
    /// and its weak branches are taken for leaks only if nothing else will do.
    fn flood(&self, start: ArcId, is_tree: bool, stops: &[Option<ArcId>], budget: &mut Budget) -> Vec<(ArcId, usize)> {
        let (mut reached, mut seen) = (Vec::new(), IntSet::default());
        let mut is_new = |arc: &ArcId| !self.used.contains(&arc.waveguide()) && seen.insert(arc.waveguide());
        reached.extend(is_new(&start).then_some((start, 0)));
        let mut next = 0;
        while let Some(&(arc, _)) = reached.get(next) {
            let leak = if is_tree && self.rigour > Rigour::Pins { 0.0 } else { LEAK };
            let ways = self.ratio_ahead(arc).map(|ratio| [ratio < 1.0 - leak, ratio > leak]);
            let ways = ways.filter(|&ways| !stops.contains(&Some(arc)) && (is_tree || ways != [true; 2]));
            if let Some((ways, exits)) = ways.zip(self.graph.exits(arc)) {
                let lit = exits.into_iter().zip(ways).filter(|it| it.1).map(|it| it.0);
                reached.extend(lit.filter(&mut is_new).map(|exit| (exit, next)));
            }
            next += 1;
        }
        budget.charge(reached.len() as u64);
        reached
    }

    fn read_net(&mut self, number: usize, budget: &mut Budget) -> bool {
        let (graph, net) = (self.graph, &self.schematic.nets[number]);
        let (is_tree, ends) =
            (net.sinks.len() > 1, Vec::from_iter(net.sinks.iter().map(|it| self.sites.pin(graph, it.arc, false))));
        let starts = match (net.source, ends.iter().flatten().next()) {
            (Anchor::AnyPort, None) => graph.ports().to_vec(),
            (Anchor::AnyPort, Some(end)) => {
                let upstream = self.flood(end.opposite(), is_tree, &[], budget).into_iter().map(|it| it.0);
                upstream.filter(|&arc| graph.is_way_out(arc)).map(ArcId::opposite).collect()
            }
            (source, _) => Vec::from_iter(self.sites.pin(graph, source, true)),
        };
        let paths_from = |start| {
            let (reached, mut paths) = (self.flood(start, is_tree, &ends, budget), Paths::new());
            let path_to = |last: usize| {
                let back = std::iter::successors(Some(last), |&place| (place > 0).then(|| reached[place].1));
                back.map(|place| reached[place].0).collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>()
            };
            for (sink, end) in net.sinks.iter().zip(&ends) {
                let is_end = |arc: ArcId| match sink.arc {
                    Anchor::AnyPort => {
                        graph.is_way_out(arc)
                            && !ends.contains(&Some(arc))
                            && paths.iter().all(|it| it.last() != Some(&arc))
                    }
                    Anchor::Outlet => graph.successors(arc).is_empty(),
                    _ => Some(arc) == *end,
                };
                let fits = |path: &Vec<_>| {
                    self.rigour == Rigour::Pins || sink.length.is_none_or(|it| it.contains(graph.path_length(path)))
                };
                let path = (0..reached.len()).filter(|&place| is_end(reached[place].0)).map(path_to).find(fits)?;
                paths.push(path);
            }
            Some(paths)
        };
        let Some(paths) = starts.into_iter().find_map(paths_from) else { return false };
        self.used.extend(paths.iter().flatten().map(|arc| arc.waveguide()));
        self.routing[number] = paths;
        true
    }
}
