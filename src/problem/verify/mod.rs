//! The judge of every result. It follows the rules on arc names and uses neither the CSR arrays nor
//! any search.
//!
//! May use: `devices`, `instance`, `phases`, `solution`, and what `problem` may use.

pub(super) mod figures;
pub(super) mod paths;
pub(super) mod phases;
pub(super) mod sizes;

use std::collections::HashMap;

use self::figures::verify_figures;
use self::paths::{Violation, named_length, require, verify_nets};
use self::phases::verify_phases;
use self::sizes::{Age, verify_matches};
use super::instance::Instance;
use super::solution::{CouplerState, RoutedNet, Solution, Status, Unit};
use crate::mesh::{ArcId, ArcName, CouplerName, Graph, TERMINALS};
use crate::problem::devices::target::Quantity;
use crate::problem::instance::nets::{NetPins, SinkPin};
use crate::problem::instance::schematic::{Anchor, PathId, Terminal};
use crate::problem::solution::stray::{Fate, Programme};
use crate::support::hash::{IntMap, IntSet};
use crate::support::input::quoted;

/// How far a splitter's setting may be from its ratio.
const RATIO_ERROR: f64 = 1e-9;

/// Checks that `solution` is a complete, legal routing of `instance`, and that all it states of
/// that is right: the coupler settings, the phases, the wire length, and any losses, delays and powers. With
/// splitters, that takes in their ratios and their drains. A loss or a delay can be checked only if
/// the problem gives those of its couplers, and of a bound only that this routing does not beat it.
///
/// A solution that an earlier release stored may have a device whose sizes do not match. It passes,
/// and [`Instance::unmatched_sizes`] has the warnings for it.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<(), Violation> {
    verify_of_age(instance, solution, Age::Unknown)
}

fn verify_of_age(instance: &Instance, solution: &Solution, age: Age) -> Result<(), Violation> {
    require!(
        solution.status == Status::Routed,
        "the status is {}, so there is no routing",
        solution.status
    );
    let wire_length = verify_routing(instance, solution)?;
    verify_matches(instance, solution, age)?;
    // A part of a layout whose length is not known leaves the chip without a unit.
    let caveats = instance.graph().layout.caveats().iter();
    require!(
        solution
            .unit
            .is_none_or(|unit| Some(unit) == Unit::of(instance)),
        "its unit is not that of the problem's lengths{}",
        String::from_iter(caveats.map(|caveat| format!("; {caveat}")))
    );
    let stated = solution
        .wire_length
        .map_or("missing".into(), |stated| stated.to_string());
    let doubt = match instance.ruler.unit {
        Some((Quantity::DelayPs, _)) => {
            "; check that delay_ps and group_index are those that it was routed with"
        }
        _ => "",
    };
    require!(
        solution.wire_length == Some(wire_length),
        "wire_length is {stated}, but the paths use {wire_length}{doubt}"
    );
    require!(
        solution.wire_bound <= solution.wire_length,
        "wire_bound is above the wire length of this very routing"
    );
    verify_figures(instance, solution)?;
    verify_phases(instance, solution)
}

/// As much of a stranger's answer as may be passed on: a verified routing, or else only its verdict
/// and its words.
pub(crate) fn vetted(instance: &Instance, mut given: Solution) -> Solution {
    given.wire_length = given
        .wire_length
        .or_else(|| verify_routing(instance, &given).ok());
    let name = instance.problem().name.clone();
    let Solution {
        status,
        limit,
        stats,
        ..
    } = given;
    let failure = given.failure.take();
    let mut solution = match status {
        Status::Routed => verify_of_age(instance, &given, Age::New)
            .map_or_else(|broken| Solution::rejected(&broken), |()| given),
        // The problem is valid, whatever the stranger makes of it.
        status => {
            let mut bare = Solution::new(
                "",
                if status == Status::Invalid {
                    Status::Unknown
                } else {
                    status
                },
            );
            bare.reason = given.reason.or(Some("the strategy gave no reason".into()));
            bare
        }
    };
    if status == Status::Unknown {
        solution.failure = failure;
    }
    solution.name = name;
    solution.limit = limit;
    solution.stats = stats;
    solution
}

/// Checks all but the status, the figures and the `match` of devices, and returns the wire length.
pub(crate) fn verify_routing(instance: &Instance, solution: &Solution) -> Result<u64, Violation> {
    let graph = instance.graph();
    let schematic = &instance.schematic;
    if let Some(nets) = &instance.fixed {
        return verify_nets(graph, nets.iter(), &solution.nets);
    }
    let by_name: HashMap<_, _> = solution
        .nets
        .iter()
        .map(|net| (net.name.as_str(), net))
        .collect();
    // For each splitter, the arc that enters each terminal with a net.
    let mut entries = vec![[None; 4]; schematic.splitters.len()];
    let mut nets = Vec::new();
    let mut routed = Vec::new();
    for net in &schematic.nets[..schematic.net_count()] {
        let name = quoted(&net.name);
        let Some(&own) = by_name.get(net.name.as_str()) else {
            return Err(Violation::new(format!("net {name} is missing")));
        };
        nets.push(
            chosen_pins(graph, net, own, &mut entries)
                .map_err(|violation| violation.of(format!("net {name}")))?,
        );
        routed.push(own);
    }
    let wire_length = verify_nets(graph, nets.iter(), &solution.nets)?;
    let length = |(net, sink): PathId| named_length(graph, &routed[net].paths[sink]);
    for sum in &schematic.relations {
        let wording = || instance.wording(sum);
        let value = || instance.written_for_sum(sum, sum.value(length));
        require!(
            sum.holds(length),
            "the paths have the wrong length for {}: it comes to {}",
            wording(),
            value()
        );
    }
    let couplers = splitter_couplers(instance, &entries)?;
    if !couplers.is_empty() {
        check_programme(instance, solution, &entries, &couplers)?;
    }
    Ok(wire_length)
}

/// The net with the arcs that its paths have chosen for its open pins.
/// Those at terminals go into `entries`.
fn chosen_pins(
    graph: &Graph,
    net: &NetPins<Anchor>,
    routed: &RoutedNet,
    entries: &mut [[Option<ArcId>; 4]],
) -> Result<NetPins, Violation> {
    require!(
        routed.paths.len() == net.sinks.len(),
        "{} paths for {} sinks",
        routed.paths.len(),
        net.sinks.len()
    );
    let mut chosen = |anchor: Anchor, end: Option<&ArcName>, is_source: bool| {
        let Some(arc) = anchor.arc().or_else(|| graph.arc(*end?)) else {
            return Err(Violation::new("a path is empty or leaves the mesh"));
        };
        let leaving = if is_source { arc.opposite() } else { arc };
        match anchor {
            Anchor::AnyPort => {
                let is_way_out = graph.port_number(arc).is_some()
                    && graph.layout.coupler_ahead(leaving).is_none();
                require!(
                    is_way_out,
                    "{} is no port that points the right way",
                    graph.name(arc)
                );
            }
            Anchor::Terminal(Terminal { splitter, number }) => {
                entries[splitter][number] = Some(leaving)
            }
            Anchor::Arc(_) | Anchor::Outlet => {}
        }
        Ok(arc)
    };
    let source = chosen(net.source, routed.paths[0].first(), true)?;
    let sinks = net.sinks.iter().zip(&routed.paths).map(|(sink, path)| {
        Ok(SinkPin {
            arc: chosen(sink.arc, path.last(), false)?,
            length: sink.length,
        })
    });
    let sinks = sinks.collect::<Result<Vec<_>, Violation>>()?;
    require!(
        sinks
            .iter()
            .map(|sink| sink.arc)
            .collect::<IntSet<_>>()
            .len()
            == sinks.len(),
        "two paths end on one arc"
    );
    Ok(NetPins {
        name: net.name.clone(),
        source,
        sinks,
    })
}

/// Which of the exits of the coupler ahead of `entry` is the opposite of `other`: 0 for bar, 1 for
/// cross.
fn way_to(graph: &Graph, entry: ArcId, other: ArcId) -> Option<usize> {
    graph
        .layout
        .exits(graph.name(entry))?
        .into_iter()
        .position(|exit| exit == graph.name(other.opposite()))
}

/// Checks that each splitter's terminals lie rightly on a coupler of its own, and returns those
/// couplers.
fn splitter_couplers(
    instance: &Instance,
    entries: &[[Option<ArcId>; 4]],
) -> Result<Vec<CouplerName>, Violation> {
    let graph = instance.graph();
    let mut couplers = Vec::new();
    let mut taken = IntSet::default();
    for (splitter, entries) in instance.schematic.splitters.iter().zip(entries) {
        let name = quoted(&splitter.name);
        let wired = || (0..4).filter_map(|number| Some((number, entries[number]?)));
        let coupler = wired().find_map(|(_, entry)| graph.layout.coupler_ahead(entry));
        let Some(coupler) = coupler else {
            return Err(Violation::new(format!("splitter {name} is on no coupler")));
        };
        let wanted = splitter
            .at
            .map_or(Some(coupler), |at| graph.layout.coupler_ahead(at[0]));
        require!(
            wanted == Some(coupler),
            "splitter {name} is on the wrong coupler, {coupler}"
        );
        for ((one, a), (other, b)) in
            wired().flat_map(|first| wired().map(move |second| (first, second)))
        {
            let fits = graph.layout.coupler_ahead(b) == Some(coupler)
                && way_to(graph, a, b).is_some() == (one / 2 != other / 2);
            require!(
                fits && (a == b) == (one == other),
                "splitter {name}: no coupler passes light as its {} and {} need",
                TERMINALS[one],
                TERMINALS[other]
            );
        }
        require!(
            graph.fault(coupler).is_none(),
            "splitter {name}: coupler {coupler} is faulty and cannot split light"
        );
        require!(
            taken.insert(coupler),
            "splitter {name}: coupler {coupler} holds another splitter"
        );
        couplers.push(coupler);
    }
    Ok(couplers)
}

/// Checks the settings: that they carry the paths, split as asked, and drain the spare light.
fn check_programme(
    instance: &Instance,
    solution: &Solution,
    entries: &[[Option<ArcId>; 4]],
    couplers: &[CouplerName],
) -> Result<(), Violation> {
    let graph = instance.graph();
    let schematic = &instance.schematic;
    // The first release set no drains, and needed no settings at all. Its solutions are held to
    // those that they have.
    let is_strict = !instance.may_be_of_first_release(solution);
    let settings: IntMap<_, _> = solution
        .couplers
        .iter()
        .map(|setting| (graph.coupler_name(setting.coupler), setting))
        .collect();
    require!(
        settings.len() == solution.couplers.len(),
        "a coupler is set twice"
    );
    let mut programme = Programme {
        graph,
        states: IntMap::default(),
        used: IntSet::default(),
    };
    for path in solution
        .nets
        .iter()
        .flat_map(|net| &net.paths)
        .filter_map(|path| graph.path(path))
    {
        programme
            .used
            .extend(path.iter().map(|arc| arc.waveguide()));
        for (coupler, pair) in path
            .windows(2)
            .filter_map(|pair| Some((graph.layout.coupler_ahead(pair[0])?, pair)))
        {
            let state = if way_to(graph, pair[0], pair[1].opposite()) == Some(0) {
                CouplerState::Bar
            } else {
                CouplerState::Cross
            };
            programme
                .states
                .entry(coupler)
                .and_modify(|known| {
                    *known = if *known == state {
                        state
                    } else {
                        CouplerState::Partial
                    }
                })
                .or_insert(state);
        }
    }
    let is_set_wrongly = |(coupler, state): &(&CouplerName, &CouplerState)| {
        graph.fault(**coupler).is_none()
            && settings
                .get(coupler)
                .map_or(is_strict, |setting| setting.state != **state)
    };
    if let Some(coupler) = programme
        .states
        .iter()
        .filter(is_set_wrongly)
        .map(|(coupler, _)| coupler)
        .min()
    {
        return Err(Violation::new(format!(
            "coupler {coupler} is not set as the paths need"
        )));
    }
    for ((splitter, entries), &coupler) in schematic.splitters.iter().zip(entries).zip(couplers) {
        let name = quoted(&splitter.name);
        let set = settings.get(&coupler).map(|setting| setting.ratio);
        require!(
            programme
                .states
                .insert(coupler, CouplerState::Partial)
                .is_none(),
            "splitter {name}: a path passes through it"
        );
        let is_a_share = |set: f64| {
            splitter
                .shares
                .iter()
                .any(|share| (set - share).abs() < RATIO_ERROR)
        };
        for (input, output) in [(0, 2), (0, 3), (1, 2), (1, 3)] {
            if let Some(way) = entries[input]
                .zip(entries[output])
                .and_then(|(a, b)| way_to(graph, a, b))
            {
                let ratio = splitter.shares[(input ^ output ^ way ^ 1) % 2];
                require!(
                    set.map_or(!is_strict, |set| (set - ratio).abs() < RATIO_ERROR),
                    "splitter {name}: the ratio of coupler {coupler} is not {ratio}"
                );
            }
        }
        // With nets at one end only, it may stand either way up.
        require!(
            set.map_or(!is_strict, is_a_share),
            "splitter {name}: the ratio of coupler {coupler} is not {}",
            splitter.shares[1]
        );
    }
    let listed = solution
        .splitters
        .iter()
        .map(|splitter| (splitter.name.as_str(), graph.coupler_name(splitter.coupler)));
    let found = schematic
        .splitters
        .iter()
        .map(|splitter| splitter.name.as_str())
        .zip(couplers.iter().copied());
    require!(
        solution.splitters.is_empty() || listed.collect::<HashMap<_, _>>() == found.collect(),
        "the splitters are not where they are listed"
    );
    settings.iter().for_each(|(&coupler, setting)| {
        _ = programme.states.entry(coupler).or_insert(setting.state)
    });
    let mut drains = Vec::new();
    for (splitter, start) in spare_exits(instance, entries) {
        let name = quoted(&schematic.splitters[splitter].name);
        let (path, fate) = programme.follow(start, None);
        require!(
            fate != Fate::Returns,
            "splitter {name}: its spare light re-enters the circuit"
        );
        if let Fate::Undecided(coupler) = fate {
            require!(
                !is_strict,
                "splitter {name}: its spare light meets coupler {coupler}, which is not set"
            );
        }
        drains.push((splitter, path));
    }
    for drain in &solution.drains {
        let name = drain.from.rsplit_once('.').unwrap_or_default().0;
        let path = graph.path(&drain.path).unwrap_or_default();
        require!(
            drains
                .iter()
                .any(|(splitter, way)| *way == path && schematic.splitters[*splitter].name == name),
            "a listed drain is not the way that the light takes"
        );
    }
    Ok(())
}

/// The arcs by which light leaves a splitter on no net, if the problem wants them drained.
fn spare_exits(instance: &Instance, entries: &[[Option<ArcId>; 4]]) -> Vec<(usize, ArcId)> {
    let graph = instance.graph();
    let mut spare = Vec::new();
    let arrivals = instance
        .schematic
        .nets
        .iter()
        .flat_map(|net| &net.sinks)
        .filter_map(|sink| sink.arc.terminal());
    for Terminal { splitter, number } in arrivals.filter(|_| instance.problem().drains) {
        let exits =
            entries[splitter][number].and_then(|entry| graph.layout.exits(graph.name(entry)));
        let exits = exits
            .into_iter()
            .flatten()
            .filter_map(|exit| graph.arc(exit));
        spare.extend(
            exits
                .filter(|exit| !entries[splitter].contains(&Some(exit.opposite())))
                .map(|exit| (splitter, exit)),
        );
    }
    spare.sort_unstable();
    spare.dedup();
    spare
}
