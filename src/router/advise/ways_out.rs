//! Ways out of an impossible problem. Each is a changed problem that was routed and verified.

use std::collections::{HashSet, VecDeque};

use super::nearest::nearest_lengths;
use super::trial::try_problem;
use crate::meander::Meander;
use crate::mesh::{ArcId, Graph, Pin, Waveguides};
use crate::problem::{
    Anchor, Bounded, DeviceSize, Instance, Length, Net, PathId, Paths, Problem, Sink, Solution,
    Target, Violation,
};
use crate::router::explain::reasons::listed_in_full;
use crate::search::{Allowance, Answer, Budget};
use crate::support::hash::IntSet;
use crate::support::input::quoted;
use crate::support::text::{plain, rounded};

/// Pushes for each kind of advice, and for one changed problem. Advice that takes longer is not
/// worth the wait.
const PUSHES: u64 = 4_000_000;
const PUSHES_EACH: u64 = 600_000;
/// How far from the length asked for others are tried.
const REACH: i64 = 24;
/// How many of a conflict's nets are tried.
const MOST_NETS: usize = 8;
/// What building a changed problem counts as, by its nets, even if it is then refuted at once.
const BUILDING_PUSHES: Allowance = Allowance {
    base: 1000,
    per_unit: 100,
};

/// Tries changes to an impossible problem.
struct Explorer<'a> {
    meander: &'a mut Meander,
    instance: &'a Instance,
    conflict: Vec<usize>,
    budget: &'a mut Budget,
    /// The first rule that a changed problem's routing broke.
    violation: &'a mut Option<Violation>,
}

/// Up to one line each on other sizes, other lengths, another port, and the nets that fit.
pub(super) fn ways_out(
    meander: &mut Meander,
    instance: &Instance,
    solution: &Solution,
    budget: &mut Budget,
) -> Vec<String> {
    let mut lines = Vec::new();
    let mut violation = None;
    let is_one_connection =
        matches!(instance.fixed.as_deref(), Some([net]) if net.sinks.len() == 1);
    if let Some(path) = solution.culprit.filter(|_| is_one_connection) {
        match nearest_lengths(meander, instance, path, budget) {
            Ok(nearest) => lines.extend(nearest_in_words(instance, path, nearest)),
            Err(broken) => violation = Some(broken),
        }
    }
    let mut kinds: Vec<fn(&mut Explorer<'_>) -> Option<String>> = Vec::new();
    if !is_one_connection {
        kinds.push(|it| it.other_sizes());
        kinds.push(|it| it.other_lengths());
    }
    kinds.push(|it| it.other_port());
    kinds.push(|it| it.fewer_nets());
    for kind in kinds.into_iter().filter(|_| solution.conflict.is_some()) {
        lines.extend(budget.within(PUSHES, |budget| {
            kind(&mut Explorer {
                meander,
                instance,
                conflict: first_of_the_conflict(instance, solution),
                budget,
                violation: &mut violation,
            })
        }));
    }
    lines.extend(violation.map(|violation| {
        format!("a fault in lmroute: the verifier rejected the routing of a way out: {violation}")
    }));
    lines.iter().map(|line| plain(line)).collect()
}

fn first_of_the_conflict(instance: &Instance, solution: &Solution) -> Vec<usize> {
    let names: HashSet<_> = solution.conflict.iter().flat_map(|it| &it.nets).collect();
    let nets = &instance.schematic.nets;
    (0..nets.len())
        .filter(|&net| names.contains(&nets[net].name))
        .take(MOST_NETS)
        .collect()
}

fn nearest_in_words(
    instance: &Instance,
    path: PathId,
    (below, above): (Option<u32>, Option<u32>),
) -> Option<String> {
    let written = |length: u32| instance.written_for_path(path, length.into());
    match (below.map(written), above.map(written)) {
        (Some(below), Some(above)) => {
            Some(format!("nearest lengths that route: {below} and {above}"))
        }
        (Some(only), None) | (None, Some(only)) => {
            Some(format!("nearest length that routes: {only}"))
        }
        (None, None) => None,
    }
}

impl Explorer<'_> {
    /// Routes the instance that is `built`, while there is work left to spend. A refutation has
    /// the names of the nets that it rests on.
    fn solve(
        &mut self,
        built: impl FnOnce(&Instance) -> Option<Instance>,
    ) -> Answer<Vec<Paths>, Vec<String>> {
        let nets = self.instance.schematic.nets.len();
        self.budget.charge(BUILDING_PUSHES.at(nets));
        if !self.budget.push() || !self.budget.has_time() {
            return Answer::Open;
        }
        let Some(changed) = built(self.instance) else {
            return Answer::Open;
        };
        let verified = self.budget.within(PUSHES_EACH, |budget| {
            try_problem(self.meander, &changed, budget)
        });
        let name = |net: usize| changed.schematic.nets[net].name.clone();
        match verified {
            Ok(answer) => answer.map_why(|nets| nets.into_iter().map(name).collect()),
            Err(violation) => {
                self.violation.get_or_insert(violation);
                Answer::Open
            }
        }
    }

    /// Routes the problem as `change` leaves it.
    fn answer(&mut self, change: impl FnOnce(&mut Problem)) -> Answer<Vec<Paths>, Vec<String>> {
        self.solve(|instance| instance.changed(change).ok())
    }

    fn routes(&mut self, change: impl FnOnce(&mut Problem)) -> bool {
        self.answer(change).is_found()
    }

    /// The length that `bounded` comes to if it may be from `least` to `most`.
    fn length_within(&mut self, bounded: &Bounded, [least, most]: [i64; 2]) -> Option<i64> {
        let routing = self
            .solve(|instance| instance.with_bounds(bounded, least, most))
            .found()?;
        let length = |(net, sink): PathId| self.instance.graph().path_length(&routing[net][sink]);
        match bounded {
            &Bounded::Path(path) => Some(length(path).into()),
            Bounded::Sums(sums) => {
                Some(self.instance.schematic.relations[sums.start].value(length))
                    .filter(|&first| self.instance.suits_target_at(sums, &routing, first))
            }
        }
    }

    /// Lengths just below `least` and above `most` with which the problem routes, each `in_words`.
    /// Where the unit is fine, they are looked for half a waveguide at a time.
    fn nearest(
        &mut self,
        bounded: Bounded,
        [least, most]: [i64; 2],
        in_words: impl Fn(i64) -> String,
    ) -> Option<String> {
        let steps = &self.instance.graph().steps;
        let width = i64::from(if steps.are_fine() {
            steps.for_waveguides(Waveguides::ONE) / 2
        } else {
            1
        });
        let mut found = [None; 2];
        for distance in (0..REACH).map(|count| count * width) {
            let below = [least - distance - width, least - distance - 1];
            let above = [most + distance + 1, most + distance + width];
            for (nearest, bounds) in found.iter_mut().zip([below, above]) {
                *nearest = nearest.or_else(|| self.length_within(&bounded, bounds));
            }
        }
        let values: Vec<_> = found.into_iter().flatten().map(in_words).collect();
        (!values.is_empty()).then(|| values.join(" or "))
    }

    fn other_sizes(&mut self) -> Option<String> {
        let instance = self.instance;
        let conflict = IntSet::from_iter(self.conflict.iter().copied());
        let mut involved = instance
            .sizes
            .iter()
            .filter(|size| size.concerns(&instance.schematic, &conflict));
        involved.find_map(|size| self.other_size(size))
    }

    fn other_size(&mut self, size: &DeviceSize) -> Option<String> {
        let instance = self.instance;
        let sum = &size.sums(&instance.schematic)[0];
        let capacity = instance.graph().capacity() as i64;
        let scale = |it: Target| Some((it.quantity, instance.ruler.scale(it.quantity, 0)?));
        let in_words = |length: i64| match size.target.and_then(scale) {
            Some(_) if length == 0 => "length 0".into(),
            Some((quantity, scale)) if instance.ruler.unit.is_some() => {
                format!(
                    "{:.3} {}",
                    quantity.of(scale.amount(length)),
                    quantity.unit()
                )
            }
            Some((quantity, scale)) => {
                let value = rounded(quantity.of(scale.amount(length)));
                format!("{value} {} (length {length})", quantity.unit())
            }
            None => format!("length {length}"),
        };
        let asked = [sum.least.min(capacity), sum.most.max(-capacity)];
        let lengths = self.nearest(Bounded::Sums(size.sums.clone()), asked, in_words)?;
        let device = quoted(instance.problem().devices[size.device].name());
        Some(format!("it routes with device {device} at {lengths}"))
    }

    fn other_lengths(&mut self) -> Option<String> {
        let problem = self.instance.problem();
        // The nets of devices come after the problem's own.
        let own_nets: Vec<_> = self
            .conflict
            .iter()
            .copied()
            .filter(|&net| net < problem.nets.len())
            .collect();
        let mut paths = own_nets
            .into_iter()
            .flat_map(|net| (0..problem.nets[net].sinks.len()).map(move |sink| (net, sink)));
        let of_a_path = paths.find_map(|path| self.other_length(path));
        of_a_path.or_else(|| {
            (0..problem.relations.len()).find_map(|relation| self.other_relation(relation))
        })
    }

    fn other_length(&mut self, (net, sink): PathId) -> Option<String> {
        let instance = self.instance;
        let Net { name, sinks, .. } = &instance.problem().nets[net];
        let Length { least, most } = instance.schematic.nets[net].sinks[sink].length?;
        // If no length at all will do, none need be tried.
        let own = sinks[sink].pin;
        if !self.routes(|problem| problem.nets[net].sinks[sink] = Sink::new(own, None)) {
            return None;
        }
        let in_words = |length| instance.written_for_path((net, sink), length);
        let asked = [least.into(), most.into()];
        let lengths = self.nearest(Bounded::Path((net, sink)), asked, in_words)?;
        let which = if sinks.len() > 1 {
            format!(", sink {}", sinks[sink].pin)
        } else {
            String::new()
        };
        Some(format!(
            "it routes with net {}{which} at length {lengths}",
            quoted(name)
        ))
    }

    fn other_relation(&mut self, index: usize) -> Option<String> {
        let relation = &self.instance.problem().relations[index];
        let is_in_conflict = |name: &str| {
            self.conflict
                .iter()
                .any(|&net| self.instance.schematic.nets[net].name == name)
        };
        if !relation
            .add
            .iter()
            .chain(&relation.subtract)
            .all(|path| is_in_conflict(&path.net))
        {
            return None;
        }
        let instance = self.instance;
        let sum = &instance.schematic.relations[index];
        let in_words = |length| instance.written_for_sum(sum, length);
        let lengths = self.nearest(
            Bounded::Sums(index..index + 1),
            [sum.least, sum.most],
            in_words,
        )?;
        Some(format!(
            "it routes with relations[{index}] at length {lengths}"
        ))
    }

    /// Tries the ports next to each of the conflict's, the nearest of all first.
    fn other_port(&mut self) -> Option<String> {
        let graph = self.instance.graph();
        let nets = &self.instance.schematic.nets;
        let mut moves = Vec::new();
        for &net in &self.conflict {
            for old in nets[net]
                .pins()
                .filter_map(Anchor::arc)
                .filter(|&pin| graph.is_port(pin))
            {
                let others = graph
                    .ports()
                    .iter()
                    .filter(|new| new.waveguide() != old.waveguide());
                moves.extend(others.map(|&new| {
                    (
                        graph.lookahead.spot(old).spacing(graph.lookahead.spot(new)),
                        net,
                        old,
                        new,
                    )
                }));
            }
        }
        moves.sort_unstable();
        let (_, net, old, new) = moves
            .into_iter()
            .find(|&(.., old, new)| self.routes(|it| move_pin(it, graph, old, new)))?;
        let name = quoted(&nets[net].name);
        Some(format!(
            "it routes with net {name} at port {} instead of {}",
            graph.pin(new),
            graph.pin(old)
        ))
    }

    /// Leaves out a net or a device of each conflict in turn. For the first, it tries each.
    fn fewer_nets(&mut self) -> Option<String> {
        let instance = self.instance;
        let problem = instance.problem();
        let owner = |name: &str| {
            let net = instance
                .schematic
                .nets
                .iter()
                .position(|net| net.name == name)?;
            Some(
                instance.devices[net]
                    .map_or(name, |device| problem.devices[device].name())
                    .to_owned(),
            )
        };
        let total = problem.nets.len() + problem.devices.len();
        let first = self
            .conflict
            .iter()
            .filter_map(|&net| owner(&instance.schematic.nets[net].name));
        let mut open: VecDeque<_> = first.map(|name| vec![name]).collect();
        while let Some(dropped) = open
            .pop_front()
            .filter(|dropped| dropped.len() < total && !self.budget.is_spent())
        {
            let answer = self.answer(|problem| {
                problem.nets.retain(|net| !dropped.contains(&net.name));
                problem
                    .devices
                    .retain(|device| !dropped.iter().any(|name| name == device.name()));
            });
            let blamed = match answer {
                Answer::Found(_) => {
                    let names =
                        listed_in_full(&Vec::from_iter(dropped.iter().map(|it| quoted(it))));
                    let kept = total - dropped.len();
                    return Some(format!("{kept} of the {total} route without {names}"));
                }
                Answer::Refuted(blamed) => blamed,
                Answer::Open => continue,
            };
            let next = blamed
                .iter()
                .take(if dropped.len() < 2 { MOST_NETS } else { 1 })
                .filter_map(|net| owner(net));
            open.extend(next.map(|name| [&dropped[..], &[name]].concat()));
        }
        None
    }
}

/// Puts every pin that is at the port `old` at the port `new`.
fn move_pin(problem: &mut Problem, graph: &Graph, old: ArcId, new: ArcId) {
    let of_nets = problem.nets.iter_mut().flat_map(|net| {
        net.sinks
            .iter_mut()
            .map(|sink| &mut sink.pin)
            .chain([&mut net.source])
    });
    for pin in of_nets.chain(
        problem
            .devices
            .iter_mut()
            .flat_map(|device| device.pins_mut()),
    ) {
        if *pin == graph.pin(old) || matches!(*pin, Pin::Arc(name) if graph.arc(name) == Some(old))
        {
            *pin = graph.pin(new);
        }
    }
}
