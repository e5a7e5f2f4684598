//! Puts into words why a problem was not routed.

use super::conflict::{Core, Minimality};
use crate::problem::options::Options;
use crate::problem::{DeviceSize, Instance, Limit, NetPins, PathId, Quantity, Sum, Target};
use crate::search::{Bottleneck, Measure, Proof, Refutation};
use crate::support::hash::IntSet;
use crate::support::input::quoted;
use crate::support::text::{plain, tidy};

/// The maximum number of entries in a message's list of nets. The solution's `conflict` field
/// always lists every net.
const MOST_NAMES: usize = 8;

/// The reason to report for an undecided problem. It names the `limit` that was reached, or says
/// that the strategy gave up. `stuck` is the net at which the strategy stopped.
pub(crate) fn unknown(
    options: &Options,
    instance: &Instance,
    stuck: Option<usize>,
    limit: Option<Limit>,
) -> String {
    let limits = options.limits;
    let place = stuck.map_or(String::new(), |net| {
        format!("net {}: ", quoted(&instance.schematic.nets[net].name))
    });
    let why = match limit {
        Some(Limit::Time) => {
            let seconds = limits.time.unwrap_or_default().as_secs_f64();
            format!("the time limit of {seconds} s was reached")
        }
        Some(Limit::Pushes) => format!("the limit of {} pushes was reached", limits.pushes),
        Some(Limit::Memory) => {
            let bytes = limits.memory;
            format!("the memory limit of {bytes} bytes, or the system's, was reached")
        }
        None => {
            let strategy = options.strategy.name();
            format!("{strategy} found no route, which proves nothing here")
        }
    };
    place + &why
}

/// Warnings about the assumptions that lmroute made when it read the chip and its calibration. A
/// wrong assumption may explain why a problem has no routing.
pub(crate) fn warnings_about_the_chip(instance: &Instance) -> Vec<String> {
    [instance.problem().notes(), &instance.caveats()].concat()
}

/// The reason to report when the problem needs choices that the strategy cannot make.
pub(crate) fn unsuited(options: &Options) -> String {
    let name = options.strategy.name();
    format!(
        "{name} cannot choose couplers, ports or lengths; use meander, or name every coupler and \
         pin and drop the relations and tolerances"
    )
}

/// Explains why a problem is impossible, by describing its `refutation` and naming the nets of
/// `core`.
pub(crate) fn infeasible(instance: &Instance, refutation: &Refutation, core: &Core) -> String {
    let with_conflict = |why: String| match core.nets.len() {
        2.. => format!("{why}; {}", together(instance, core)),
        _ => why,
    };
    match *refutation {
        Refutation::Connection { net, sink, proof } => {
            let written = |length| instance.written_for_path((net, sink), length);
            let asked = instance.schematic.nets[net].sinks[sink].length;
            let why = asked
                .and_then(|asked| on_a_layout(instance, proof, asked.least.into(), written))
                .unwrap_or_else(|| proof.worded(written));
            with_conflict(format!("{}: {why}", connection(instance, (net, sink))))
        }
        Refutation::Relation { relation, proof } => unmet(instance, relation, proof),
        Refutation::Overfull { needed } => {
            let capacity = instance
                .ruler
                .written(instance.graph().capacity() as i64, 0);
            let needed = wire(instance, needed);
            with_conflict(format!(
                "more than fits: the nets need {needed}, the mesh has {capacity}"
            ))
        }
        Refutation::Bottleneck(ref bottleneck) => {
            with_conflict(too_narrow(instance, bottleneck, core))
        }
        Refutation::Nets(_) => searched(instance, core),
    }
}

/// Says which nets overload `bottleneck`, and by how much.
fn too_narrow(instance: &Instance, bottleneck: &Bottleneck, core: &Core) -> String {
    let Bottleneck { needed, room, .. } = *bottleneck;
    let nets = match bottleneck.nets.len() {
        1 => format!("net {} needs", names(instance, &bottleneck.nets)),
        _ if bottleneck.nets == core.nets => "these nets need".into(),
        count if count == instance.schematic.nets.len() => format!("all {count} nets need"),
        _ => format!("nets {} need", names(instance, &bottleneck.nets)),
    };
    match bottleneck.measure {
        Measure::Waveguides => {
            let needed = wire(instance, needed);
            let room = instance.ruler.written(room as i64, 0);
            format!("more than fits: {nets} {needed}, and at most {room} can be used")
        }
        Measure::Prices => {
            let count = bottleneck.waveguides.len();
            let excess = match (100 * (needed - room)).checked_div(room) {
                None | Some(0) => "slightly".into(),
                Some(percent) => format!("at least {percent}%"),
            };
            let waveguides = if count == 1 {
                "waveguide"
            } else {
                "waveguides"
            };
            format!("bottleneck of {count} {waveguides}: {nets} {excess} more than it can carry")
        }
    }
}

/// Formats a wire length, as in `12 waveguides`. If the waveguides differ in length, the text is
/// `a wire length of 12` instead.
fn wire(instance: &Instance, length: u64) -> String {
    match instance.graph().steps.are_even() {
        true => format!("{length} waveguides"),
        false => format!(
            "a wire length of {}",
            instance.ruler.written(length as i64, 0)
        ),
    }
}

fn names(instance: &Instance, nets: &[usize]) -> String {
    listed(
        nets.iter()
            .map(|&net| quoted(&instance.schematic.nets[net].name))
            .collect(),
    )
}

/// States that the nets of `core` cannot be routed together. Adds a caveat unless the core is
/// proved to be minimal.
fn together(instance: &Instance, core: &Core) -> String {
    let caveat = match core.minimality {
        Minimality::Proved => String::new(),
        Minimality::Open => {
            " (perhaps fewer would not either; this set was not shrunk to the end)".into()
        }
        Minimality::NoRoomForDrain(net) => format!(
            " (nor does a drain fit in place of {})",
            names(instance, &[net])
        ),
    };
    format!(
        "nets {} cannot go together{caveat}",
        names(instance, &core.nets)
    )
}

/// Names a connection and its length, as in `net "beam", sink P3, length 21`.
fn connection(instance: &Instance, (net, sink): PathId) -> String {
    let NetPins { name, sinks, .. } = &instance.schematic.nets[net];
    let mut words = format!("net {}", quoted(name));
    if let Some(pin) = sinks[sink].arc.arc().filter(|_| sinks.len() > 1) {
        words += &format!(", sink {}", plain(&instance.graph().pin(pin).to_string()));
    }
    let own = instance
        .problem()
        .nets
        .get(net)
        .and_then(|net| net.sinks.get(sink));
    if let Some(target) = own.and_then(|sink| sink.target) {
        words += &format!(", {target}");
    } else if let Some(length) = own.and_then(|sink| sink.length).or(sinks[sink].length) {
        words += &format!(", length {length}");
    }
    words
}

/// Returns the nearest possible lengths below and above an impossible range of lengths. The range
/// starts at `least`. Returns `None` if `proof` does not determine the two lengths.
fn gap(proof: Proof, least: i64) -> Option<[i64; 2]> {
    match proof {
        Proof::Parity { residue, period } => {
            let above = least + (i64::from(residue) - least).rem_euclid(period.into());
            Some([(above - i64::from(period)).max(least.min(0)), above])
        }
        Proof::Gap { below, above } => Some([below.into(), above.into()]),
        _ => None,
    }
}

/// Describes `proof` in physical units, because parity means nothing to someone who works with a
/// layout. Returns `None` if the problem measures length by counting waveguides, or if this kind of
/// proof needs no special wording.
fn on_a_layout(
    instance: &Instance,
    proof: Proof,
    least: i64,
    written: impl Fn(i64) -> String,
) -> Option<String> {
    instance.ruler.unit?;
    if proof == Proof::NoWholeLength {
        return Some("nothing on this chip comes that near".into());
    }
    let [below, above] = gap(proof, least)?.map(written);
    Some(format!(
        "on this chip it has no value between {below} and {above}"
    ))
}

/// Describes `proof` in gigahertz. Returns `None` unless `size` was given as a free spectral range
/// and the proof shows which values are impossible.
fn in_gigahertz(instance: &Instance, size: &DeviceSize, proof: Proof) -> Option<String> {
    let (Target { quantity, .. }, scale) = size.scaled_target(instance.ruler)?;
    if quantity != Quantity::FsrGhz {
        return None;
    }
    let [below, above] = match proof {
        Proof::Estimate { at_least } => [0, at_least?.into()],
        _ => gap(proof, size.sums(&instance.schematic)[0].least)?,
    };
    let [high, low] = [below, above].map(|length| quantity.of(scale.amount(length)));
    Some(if below > 0 {
        format!("on this chip it has no value between {low:.3} and {high:.3} GHz")
    } else {
        format!("on this chip it has no value above {low:.3} GHz")
    })
}

/// Uses `proof` to explain why the relation with index `relation` cannot hold.
fn unmet(instance: &Instance, relation: usize, proof: Proof) -> String {
    let sum = &instance.schematic.relations[relation];
    let size = instance
        .sizes
        .iter()
        .find(|size| size.sums.contains(&relation));
    let written = |length| instance.written_for_sum(sum, length);
    let in_own_unit = size
        .and_then(|size| in_gigahertz(instance, size, proof))
        .or_else(|| on_a_layout(instance, proof, sum.least, written));
    let why = in_own_unit.unwrap_or_else(|| match proof {
        Proof::Parity { residue, period: 2 } => {
            format!(
                "wrong parity: it is {} in every routing",
                ["even", "odd"][residue as usize]
            )
        }
        Proof::Parity { residue, period } => {
            format!("wrong parity: it is {residue} modulo {period} in every routing")
        }
        Proof::Gap { below, above } => {
            format!("on this chip it has no value between {below} and {above}")
        }
        _ => proof.worded(written),
    });
    match size {
        Some(size) => format!("{}: {why}", asked(instance, size)),
        // If no length is within a sink's tolerance, the schematic records that as a relation with
        // an empty range. The message names the sink, since the user wrote no such relation.
        None if sum.least > sum.most && relation >= instance.problem().relations.len() => {
            format!("{}: {why}", connection(instance, sum.add[0]))
        }
        None => format!("the relation {}: {why}", instance.wording(sum)),
    }
}

/// The reason to report when a full search proved a conflict, and no simpler proof is known.
fn searched(instance: &Instance, core: &Core) -> String {
    let schematic = &instance.schematic;
    let why = if core.nets.len() > 1 {
        together(instance, core)
    } else {
        let alone = schematic.restricted(instance.graph(), &core.nets);
        let has_drains = alone.nets.len() > 1;
        let drains = if has_drains {
            ", with a drain for each spare terminal"
        } else {
            ""
        };
        format!(
            "net {}: no such path after a full search{drains}",
            names(instance, &core.nets)
        )
    };
    let conflict = IntSet::from_iter(&core.nets);
    let is_in_conflict = |sum: &Sum| sum.paths().all(|(net, _)| conflict.contains(&net));
    let is_to_blame = |size: &&DeviceSize| size.sums(schematic).iter().any(is_in_conflict);
    match instance.sizes.iter().find(is_to_blame) {
        Some(size) => {
            let matched = matched(instance, size).unwrap_or_default();
            format!("{}{matched} does not fit: {why}", asked(instance, size))
        }
        None => why,
    }
}

/// Describes a device and its requested size, as in `device "f" at 15 GHz within 5%` or
/// `device "f" with a round trip of length 8`.
fn asked(instance: &Instance, size: &DeviceSize) -> String {
    let name = quoted(instance.problem().devices[size.device].name());
    let sum = &size.sums(&instance.schematic)[0];
    match size.target {
        Some(target) => format!("device {name} at {target}"),
        None => {
            let kind = instance.problem().devices[size.device].size_kind();
            let length = size.given.unwrap_or(sum.least);
            let of_device = instance.sizes.iter().filter(|it| it.device == size.device);
            let which = match of_device.count() {
                1 => format!("{} {kind}", kind.article()),
                _ => format!("{kind} {}", size.number + 1),
            };
            format!("device {name} with {which} of length {length}")
        }
    }
}

/// Describes a device's `match`, as in `, with round trips that match within 0.3 GHz,`. Returns
/// `None` if the device's tolerance is so tight that the sizes always match.
fn matched(instance: &Instance, size: &DeviceSize) -> Option<String> {
    let rule = size.binding_match(&instance.schematic)?;
    let kind = instance.problem().devices[size.device].size_kind();
    let unit = rule.quantity.unit();
    Some(format!(
        ", with {kind}s that match within {} {unit},",
        tidy(rule.within)
    ))
}

/// Joins `names` as in `a, b and c`. A long list is cut short, as in `a, b and 20 more`.
pub(crate) fn listed(mut names: Vec<String>) -> String {
    if names.len() > MOST_NAMES {
        let unnamed = names.split_off(MOST_NAMES - 1);
        names.push(format!("{} more", unnamed.len()));
    }
    listed_in_full(&names)
}

/// Joins all `names` as in `a, b and c`, however many there are.
pub(crate) fn listed_in_full(names: &[String]) -> String {
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
