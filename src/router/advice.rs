//! Ways out of an impossible problem. Each is a changed problem that was routed and verified.

use super::engine::Engine;
use super::reasons::listed;
use crate::input::quoted;
use crate::mesh::Pin;
use crate::options::{Limits, Options};
use crate::problem::{DeviceSize, Instance, Length, Problem, Solution, Status};
use crate::text::{plain, rounded};

/// Pushes for each kind of advice, and for one changed problem. Advice that takes longer is not worth the wait.
const PUSHES: u64 = 4_000_000;
const PUSHES_EACH: u64 = 600_000;
/// How far from the length asked for others are tried.
const REACH: i64 = 24;
/// How many of a conflict's nets are tried.
const MOST_NETS: usize = 8;

struct Adviser<'a> {
    engine: Engine,
    instance: &'a Instance,
    conflict: Vec<usize>,
    pushes_left: u64,
}

/// Up to one line each on other lengths, another port, and the nets that fit.
pub(super) fn ways_out(options: &Options, instance: &Instance, solution: &Solution, has_lengths: bool) -> Vec<String> {
    let Some(conflict) = &solution.conflict else { return Vec::new() };
    let limits = Limits { pushes: PUSHES_EACH, time: options.limits.time.map(|time| time / 10), ..options.limits };
    let engine = Engine::new(Options { limits, effort: 0, seed: options.seed, ..Options::default() });
    let nets = instance.schematic.nets.iter().enumerate().filter(|(_, net)| conflict.nets.contains(&net.name));
    let mut adviser =
        Adviser { engine, instance, conflict: nets.map(|(net, _)| net).take(MOST_NETS).collect(), pushes_left: 0 };
    let kinds = [Adviser::other_sizes, Adviser::other_lengths, Adviser::other_port, Adviser::fewer_nets];
    let advice = |kind: fn(&mut _) -> Option<String>| {
        adviser.pushes_left = PUSHES;
        kind(&mut adviser)
    };
    kinds.into_iter().skip(2 * usize::from(has_lengths)).filter_map(advice).map(|line| plain(&line)).collect()
}

impl Adviser<'_> {
    /// The answer to the problem as `change` leaves it, while there is work left to spend.
    fn answer(&mut self, change: impl FnOnce(&mut Problem)) -> Option<Solution> {
        // Building the problem costs something too, even if it is then refuted at once.
        self.pushes_left = self.pushes_left.checked_sub(1000 + 100 * self.instance.schematic.nets.len() as u64)?;
        let solution = super::answer::solve(&mut self.engine, &self.instance.changed(change).ok()?);
        self.pushes_left = self.pushes_left.saturating_sub(solution.stats.pushes);
        Some(solution)
    }

    fn routes(&mut self, change: impl FnOnce(&mut Problem)) -> Option<Solution> {
        self.answer(change).filter(|solution| solution.status == Status::Routed)
    }

    /// The nearest values below `least` and above `most` at which `change` makes the problem route.
    fn nearest(&mut self, least: i64, most: i64, change: impl Fn(&mut Problem, i64)) -> Vec<i64> {
        let mut found = [None; 2];
        for distance in 1..=REACH {
            for (nearest, value) in
                found.iter_mut().zip([least - distance, most + distance]).filter(|(nearest, _)| nearest.is_none())
            {
                *nearest = self.routes(|problem| change(problem, value)).map(|_| value);
            }
        }
        found.into_iter().flatten().collect()
    }

    fn other_sizes(&mut self) -> Option<String> {
        let (instance, conflict) = (self.instance, self.conflict.clone());
        let is_involved = |size: &&DeviceSize| {
            instance.schematic.relations[size.sums.clone()]
                .iter()
                .flat_map(|sum| sum.paths())
                .any(|(net, _)| conflict.contains(&net))
        };
        instance.sizes.iter().filter(is_involved).find_map(|size| {
            let sum = &instance.schematic.relations[size.sums.start];
            let most = instance.graph().capacity() as i64;
            let resize = |problem: &mut Problem, length| _ = problem.devices[size.device].resize(size.number, length);
            let in_words = |length: i64| match size.target.zip(instance.pass_ps()) {
                Some((target, pass_ps)) if length != 0 => format!(
                    "{} {} (length {length})",
                    rounded(target.quantity.of(length, pass_ps)),
                    target.quantity.unit()
                ),
                Some(_) => "length 0".into(),
                None => length.to_string(),
            };
            let lengths: Vec<_> =
                self.nearest(sum.least.min(most), sum.most.max(-most), resize).into_iter().map(in_words).collect();
            let device = quoted(instance.problem().devices[size.device].name());
            (!lengths.is_empty()).then(|| format!("it routes with device {device} at {}", lengths.join(" or ")))
        })
    }

    fn other_lengths(&mut self) -> Option<String> {
        let (instance, conflict) = (self.instance, self.conflict.clone());
        let problem = instance.problem();
        let in_words = |values: Vec<i64>| {
            Some(values.iter().map(i64::to_string).collect::<Vec<_>>().join(" or ")).filter(|it| !it.is_empty())
        };
        let sinks = conflict.iter().filter_map(|&net| Some((net, problem.nets.get(net)?))).flat_map(|(index, net)| {
            net.sinks.iter().enumerate().filter_map(move |(sink, it)| Some((index, sink, it.length?)))
        });
        for (net, sink, Length { least, most }) in sinks {
            let set = |problem: &mut Problem, length: i64| {
                problem.nets[net].sinks[sink].length = Some(Length::exact(length as u32))
            };
            // If no length at all will do, none need be tried.
            if self.routes(|problem| problem.nets[net].sinks[sink].length = None).is_some()
                && let Some(lengths) = in_words(self.nearest(least.into(), most.into(), set))
            {
                let which = if problem.nets[net].sinks.len() > 1 {
                    format!(", sink {}", problem.nets[net].sinks[sink].pin)
                } else {
                    String::new()
                };
                return Some(format!(
                    "it routes with net {}{which} at length {lengths}",
                    quoted(&problem.nets[net].name)
                ));
            }
        }
        let is_in_conflict = |name: &str| conflict.iter().any(|&net| instance.schematic.nets[net].name == name);
        problem.relations.iter().enumerate().find_map(|(index, relation)| {
            relation.add.iter().chain(&relation.subtract).all(|path| is_in_conflict(&path.net)).then_some(())?;
            let set = |problem: &mut Problem, length| {
                (problem.relations[index].least, problem.relations[index].most) = (length as i32, length as i32)
            };
            let lengths = in_words(self.nearest(relation.least.into(), relation.most.into(), set))?;
            Some(format!("it routes with relations[{index}] at length {lengths}"))
        })
    }

    fn other_port(&mut self) -> Option<String> {
        let (instance, graph) = (self.instance, self.instance.graph());
        let ports =
            self.conflict.iter().flat_map(|&net| instance.schematic.nets[net].pins().map(move |pin| (net, pin)));
        let ports: Vec<_> =
            ports.filter_map(|(net, pin)| Some((net, pin.arc().filter(|&arc| graph.is_port(arc))?))).collect();
        let spot = |arc| graph.lookahead.spot(arc);
        // The ports next to each of the conflict's, the nearest of all first.
        let mut moves: Vec<_> = ports
            .iter()
            .flat_map(|&(net, old)| graph.ports().iter().map(move |&new| (spot(old).spacing(spot(new)), net, old, new)))
            .collect();
        moves.retain(|&(.., old, new)| old.waveguide() != new.waveguide());
        moves.sort_unstable();
        moves.into_iter().find_map(|(_, net, old, new)| {
            let is_old = |pin: &&mut Pin| {
                **pin == graph.pin(old) || matches!(**pin, Pin::Arc(name) if graph.arc(name) == Some(old))
            };
            self.routes(|problem| {
                let of_nets = problem
                    .nets
                    .iter_mut()
                    .flat_map(|net| net.sinks.iter_mut().map(|sink| &mut sink.pin).chain([&mut net.source]));
                of_nets
                    .chain(problem.devices.iter_mut().flat_map(|device| device.pins_mut()))
                    .filter(is_old)
                    .for_each(|pin| *pin = graph.pin(new));
            })?;
            Some(format!(
                "it routes with net {} at port {} instead of {}",
                quoted(&instance.schematic.nets[net].name),
                graph.pin(new),
                graph.pin(old)
            ))
        })
    }

    /// Leaves out a net or a device of each conflict in turn. For the first, it tries each.
    fn fewer_nets(&mut self) -> Option<String> {
        let (instance, problem) = (self.instance, self.instance.problem());
        let owner = |name: &str| {
            let net = instance.schematic.nets.iter().position(|net| net.name == name)?;
            Some(instance.devices[net].map_or(name, |device| problem.devices[device].name()).to_owned())
        };
        let total = problem.nets.len() + problem.devices.len();
        let first: Vec<_> = self.conflict.iter().filter_map(|&net| owner(&instance.schematic.nets[net].name)).collect();
        let mut open: std::collections::VecDeque<_> = first.into_iter().map(|name| vec![name]).collect();
        while let Some(dropped) = open.pop_front().filter(|dropped| dropped.len() < total && self.pushes_left > 0) {
            let solution = self.answer(|problem| {
                problem.nets.retain(|net| !dropped.contains(&net.name));
                problem.devices.retain(|device| !dropped.iter().any(|name| name == device.name()));
            });
            match solution.map(|solution| (solution.status, solution.conflict)) {
                Some((Status::Routed, _)) => {
                    let names = listed(dropped.iter().map(|name| quoted(name)).collect());
                    return Some(format!("{} of the {total} route without {names}", total - dropped.len()));
                }
                Some((_, Some(conflict))) => {
                    let next = conflict
                        .nets
                        .iter()
                        .take(if dropped.len() < 2 { MOST_NETS } else { 1 })
                        .filter_map(|net| owner(net));
                    open.extend(next.map(|name| [&dropped[..], &[name]].concat()));
                }
                _ => {}
            }
        }
        None
    }
}
