//! Ways out of an impossible problem. Each way out is a changed problem that was routed and
//! verified.

use std::collections::{HashSet, VecDeque};

use super::nearest::nearest_lengths;
use super::trial::try_problem;
use crate::meander::Context;
use crate::meander::prove::Clusters;
use crate::mesh::{ArcId, Graph, Pin, Waveguides};
use crate::problem::{
    Anchor, Bounded, DeviceSize, Instance, Length, Net, PathId, Paths, Problem, Sink, Solution,
    Sum, Target, Violation,
};
use crate::router::explain::reasons::listed_in_full;
use crate::search::{Allowance, Answer, Budget};
use crate::support::hash::IntSet;
use crate::support::input::quoted;
use crate::support::text::{plain, rounded};

/// The number of pushes allowed for each kind of change, such as trying other ports. Advice that
/// needs more work is not worth the wait.
const PUSHES: u64 = 4_000_000;
/// The pushes for routing one changed problem.
const PUSHES_EACH: u64 = 600_000;
/// The number of lengths to try above the requested length, and also the number to try below it.
const REACH: i64 = 24;
/// The explorer tries to change or drop at most this many of a conflict's nets.
const MOST_NETS: usize = 8;
/// The cost of building a changed problem, in pushes. The cost grows with the number of nets, and
/// is charged even if the problem is refuted at once.
const BUILDING_PUSHES: Allowance = Allowance::new(1000, 100);

/// Tries changes to an impossible problem.
struct Explorer<'a> {
    meander: &'a mut Context,
    instance: &'a Instance,
    /// The nets that the explorer tries to change. All of them belong to the conflict.
    conflict: Vec<usize>,
    budget: &'a mut Budget,
    /// The first violation that the verifier found in the routing of a changed problem. Any
    /// violation indicates a bug in lmroute.
    violation: &'a mut Option<Violation>,
}

/// Suggests changes under which `instance` routes. There is at most one line for each kind of
/// change: another size, another length, another port, and fewer nets.
pub(super) fn ways_out(
    meander: &mut Context,
    instance: &Instance,
    solution: &Solution,
    budget: &mut Budget,
) -> Vec<String> {
    let mut lines = Vec::new();
    let mut violation = None;
    let is_one_connection = matches!(instance.fixed.as_deref(), Some([net]) if net.is_line());
    if let Some(path) = solution.culprit.filter(|_| is_one_connection) {
        match nearest_lengths(meander, instance, path, budget) {
            Ok(nearest) => lines.extend(nearest_in_words(instance, path, nearest)),
            Err(broken) => violation = Some(broken),
        }
    }
    let mut kinds: Vec<fn(&mut Explorer<'_>) -> Option<String>> = Vec::new();
    if solution.conflict.is_some() {
        if !is_one_connection {
            kinds.push(|explorer| explorer.other_sizes());
            kinds.push(|explorer| explorer.other_lengths());
        }
        kinds.push(|explorer| explorer.other_port());
        kinds.push(|explorer| explorer.fewer_nets());
    }
    for kind in kinds {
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

/// The ranges of lengths to try for `bounded`, in pairs: one below `least`, and one above `most`.
/// The nearest pair comes first.
///
/// If a waveguide is many units long, each range is half a waveguide wide. If the waveguides are
/// also nearly equal, each range surrounds the usual length of one number of waveguides.
fn ranges_beside(
    instance: &Instance,
    bounded: &Bounded,
    [least, most]: [i64; 2],
) -> impl Iterator<Item = [[i64; 2]; 2]> + use<> {
    let (graph, schematic) = (instance.graph(), &instance.schematic);
    let sum = match bounded {
        &Bounded::Path(path) => &Sum::of_path(path, Length::exact(0)),
        Bounded::Sums(sums) => &schematic.relations[sums.start],
    };
    let (width, clusters) = match graph.steps.are_fine() {
        true => (
            i64::from(graph.steps.for_waveguides(Waveguides::ONE) / 2),
            Clusters::of(graph, schematic, sum),
        ),
        false => (1, None),
    };
    // Where the first range on each side starts, and the distance from one range to the next.
    let (starts, stride) = clusters.map_or(([least - width, most + 1], width), |clusters| {
        let scale = clusters.scale;
        let [above, below] = clusters.centred_in(most + 1 - width / 4, least - 1 + width / 4);
        let starts = [below, above].map(|count| scale.centre(count) - width / 2);
        (starts, clusters.period * scale.usual)
    });
    (0..REACH).map(move |turn| {
        let [below, above] = [starts[0] - turn * stride, starts[1] + turn * stride];
        [
            [below, (below + width).min(least) - 1],
            [above.max(most + 1), above + width - 1],
        ]
    })
}

impl Explorer<'_> {
    /// Calls `built` to make a changed instance, and routes that instance. Nothing is tried if the
    /// budget is spent. If the instance is refuted, the answer names the nets on which the proof
    /// depends.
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

    /// Applies `change` to a copy of the problem, and routes that copy.
    fn answer(&mut self, change: impl FnOnce(&mut Problem)) -> Answer<Vec<Paths>, Vec<String>> {
        self.solve(|instance| instance.changed(change).ok())
    }

    fn routes(&mut self, change: impl FnOnce(&mut Problem)) -> bool {
        self.answer(change).is_found()
    }

    /// Routes the problem with one length allowed to range from `least` to `most`. `bounded` says
    /// which length that is: a path's length, or a sum of lengths. Returns the value of that length
    /// in the routing.
    fn length_within(&mut self, bounded: &Bounded, [least, most]: [i64; 2]) -> Option<i64> {
        let routing = self
            .solve(|instance| instance.with_bounds(bounded, least, most))
            .found()?;
        let length = |(net, sink): PathId| self.instance.graph().path_length(&routing[net][sink]);
        match bounded {
            &Bounded::Path(path) => Some(length(path).into()),
            Bounded::Sums(sums) => {
                let first = self.instance.schematic.relations[sums.start].value(length);
                self.instance
                    .suits_target_at(sums, &routing, first)
                    .then_some(first)
            }
        }
    }

    /// Searches below `least` and above `most` for the nearest lengths that make the problem
    /// routable. `in_words` formats each length found.
    fn nearest(
        &mut self,
        bounded: Bounded,
        [least, most]: [i64; 2],
        in_words: impl Fn(i64) -> String,
    ) -> Option<String> {
        let mut found = [None; 2];
        for ranges in ranges_beside(self.instance, &bounded, [least, most]) {
            for (nearest, bounds) in found.iter_mut().zip(ranges) {
                if nearest.is_none() {
                    *nearest = self.length_within(&bounded, bounds);
                }
            }
        }
        let values: Vec<_> = found.into_iter().flatten().map(in_words).collect();
        (!values.is_empty()).then(|| values.join(" or "))
    }

    /// Suggests another size for one of the devices in the conflict.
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
            None => format!("length {}", instance.ruler.written(length, 0)),
        };
        let asked = [sum.least.min(capacity), sum.most.max(-capacity)];
        let lengths = self.nearest(Bounded::Sums(size.sums.clone()), asked, in_words)?;
        let device = quoted(instance.problem().devices[size.device].name());
        Some(format!("it routes with device {device} at {lengths}"))
    }

    /// Suggests another length for a net in the conflict, or for a relation. Nets and relations
    /// that come from devices are not tried.
    fn other_lengths(&mut self) -> Option<String> {
        let problem = self.instance.problem();
        // The problem's own nets come first in the schematic, before the nets of devices.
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
        // First try the problem with any length allowed for this path. If even that fails, there is
        // no point in trying particular lengths.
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
        let mut paths = relation.add.iter().chain(&relation.subtract);
        if !paths.all(|path| is_in_conflict(&path.net)) {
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

    /// Suggests moving one of the pins in the conflict to another port. Ports close to a pin's
    /// current port are tried first.
    fn other_port(&mut self) -> Option<String> {
        let graph = self.instance.graph();
        let nets = &self.instance.schematic.nets;
        let mut moves = Vec::new();
        for &net in &self.conflict {
            let pins = nets[net].pins().filter_map(Anchor::arc);
            for old in pins.filter(|&pin| graph.is_port(pin)) {
                for &new in graph.ports() {
                    if new.waveguide() != old.waveguide() {
                        let spacing = graph.lookahead.spot(old).spacing(graph.lookahead.spot(new));
                        moves.push((spacing, net, old, new));
                    }
                }
            }
        }
        moves.sort_unstable();
        for (_, net, old, new) in moves {
            if self.routes(|problem| move_pin(problem, graph, old, new)) {
                let name = quoted(&nets[net].name);
                let [old, new] = [old, new].map(|port| graph.pin(port));
                return Some(format!(
                    "it routes with net {name} at port {new} instead of {old}"
                ));
            }
        }
        None
    }

    /// Looks for a small set of nets or devices whose removal makes the problem routable. It drops
    /// one member of the conflict and routes again. If a conflict remains, it also drops a member
    /// of that conflict, and so on. The choices are explored breadth first.
    fn fewer_nets(&mut self) -> Option<String> {
        let instance = self.instance;
        let total = instance.problem().nets.len() + instance.problem().devices.len();
        let name = |&net: &usize| &instance.schematic.nets[net].name;
        let first_owners = self
            .conflict
            .iter()
            .filter_map(|net| owner(instance, name(net)));
        let mut untried: VecDeque<_> = first_owners.map(|owner| vec![owner]).collect();
        while let Some(dropped) = untried.pop_front()
            && dropped.len() < total
            && !self.budget.is_spent()
        {
            let blamed = match self.answer(|problem| drop_named(problem, &dropped)) {
                Answer::Found(_) => {
                    let names = Vec::from_iter(dropped.iter().map(|name| quoted(name)));
                    let names = listed_in_full(&names);
                    let kept = total - dropped.len();
                    return Some(format!("{kept} of the {total} route without {names}"));
                }
                Answer::Refuted(blamed) => blamed,
                Answer::Open => continue,
            };
            // To keep the search small, try several candidates only for the first two nets to drop.
            // After those two, always drop the first net in `blamed`.
            let branches = if dropped.len() < 2 { MOST_NETS } else { 1 };
            for net in blamed.iter().take(branches) {
                if let Some(owner) = owner(instance, net) {
                    untried.push_back([&dropped[..], &[owner]].concat());
                }
            }
        }
        None
    }
}

/// The name of the entry that a user must delete to remove the net called `name`. If the net
/// belongs to a device, the entry is that device. Otherwise it is the net itself. Returns `None` if
/// `instance` has no such net.
fn owner(instance: &Instance, name: &str) -> Option<String> {
    let nets = &instance.schematic.nets;
    let net = nets.iter().position(|net| net.name == name)?;
    Some(match instance.devices[net] {
        Some(device) => instance.problem().devices[device].name().into(),
        None => name.into(),
    })
}

/// Removes from `problem` every net or device whose name is in `names`.
fn drop_named(problem: &mut Problem, names: &[String]) {
    let is_kept = |own: &str| !names.iter().any(|name| name == own);
    problem.nets.retain(|net| is_kept(&net.name));
    problem.devices.retain(|device| is_kept(device.name()));
}

/// Moves every pin of `problem` that is at the port `old` to the port `new`.
fn move_pin(problem: &mut Problem, graph: &Graph, old: ArcId, new: ArcId) {
    let mut pins = Vec::new();
    for net in &mut problem.nets {
        pins.push(&mut net.source);
        pins.extend(net.sinks.iter_mut().map(|sink| &mut sink.pin));
    }
    for device in &mut problem.devices {
        pins.extend(device.pins_mut());
    }
    for pin in pins {
        let names_old_arc = matches!(*pin, Pin::Arc(name) if graph.arc(name) == Some(old));
        if names_old_arc || *pin == graph.pin(old) {
            *pin = graph.pin(new);
        }
    }
}
