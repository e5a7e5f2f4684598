//! Why a problem is not routed, in words.

use super::conflict::{Core, Minimality};
use crate::input::quoted;
use crate::options::Options;
use crate::problem::{DeviceSize, Instance, Limit, Sum};
use crate::search::{Proof, Verdict};
use crate::text::{plain, tidy};

/// A longer conflict is named in part; the solution lists it whole.
const MOST_NAMES: usize = 8;

pub(super) fn unknown(options: &Options, instance: &Instance, stuck: Option<usize>, limit: Option<Limit>) -> String {
    let limits = options.limits;
    let place = stuck.map_or(String::new(), |net| format!("net {}: ", quoted(&instance.schematic.nets[net].name)));
    place
        + &match limit {
            Some(Limit::Time) => {
                format!("the time limit of {} s was reached", limits.time.unwrap_or_default().as_secs_f64())
            }
            Some(Limit::Pushes) => format!("the limit of {} pushes was reached", limits.pushes),
            Some(Limit::Memory) => format!("the memory limit of {} bytes, or the system's, was reached", limits.memory),
            None => format!("{} found no route, which proves nothing here", options.strategy.name()),
        }
}

pub(super) fn unsuited(options: &Options) -> String {
    let name = options.strategy.name();
    format!(
        "{name} cannot choose couplers, ports or lengths; use meander, or name every coupler and pin and drop the relations and tolerances"
    )
}

pub(super) fn infeasible(instance: &Instance, verdict: &Verdict, core: &Core) -> String {
    let conflict = &core.nets;
    let (graph, schematic) = (instance.graph(), &instance.schematic);
    let names = listed(conflict.iter().map(|&net| quoted(&schematic.nets[net].name)).collect());
    let caveat = match core.minimality {
        Minimality::Proved => String::new(),
        Minimality::Open => " (the time for shrinking this set ran out)".into(),
        Minimality::NoRoomForDrain(net) => {
            format!(" (nor does a drain fit in place of {})", quoted(&schematic.nets[net].name))
        }
    };
    let together = format!("nets {names} cannot go together{caveat}");
    let beside = |why: String| if conflict.len() > 1 { format!("{why}; {together}") } else { why };
    let is_in_conflict = |sum: &Sum| sum.paths().all(|(net, _)| conflict.contains(&net));
    match *verdict {
        Verdict::Impossible { net, sink, proof } => {
            let (net, sink) = (&schematic.nets[net], schematic.nets[net].sinks[sink]);
            let pin = sink
                .arc
                .arc()
                .filter(|_| net.sinks.len() > 1)
                .map_or(String::new(), |arc| format!(", sink {}", plain(&graph.pin(arc).to_string())));
            let length = sink.length.map_or(String::new(), |length| format!(", length {length}"));
            beside(format!("net {}{pin}{length}: {proof}", quoted(&net.name)))
        }
        Verdict::Unmet { relation, proof } => {
            let why = match proof {
                Proof::Parity { residue, period: 2 } => {
                    format!("wrong parity: it is {} in every routing", ["even", "odd"][residue as usize])
                }
                Proof::Parity { residue, period } => {
                    format!("wrong parity: it is {residue} modulo {period} in every routing")
                }
                _ => proof.to_string(),
            };
            match instance.sizes.iter().find(|size| size.sums.contains(&relation)) {
                Some(size) => format!("{}: {why}", asked(instance, size)),
                None => format!("the relation {}: {why}", schematic.wording(&schematic.relations[relation])),
            }
        }
        Verdict::Overfull { needed } => {
            beside(format!("more than fits: the nets need {needed} waveguides, the mesh has {}", graph.capacity()))
        }
        _ => {
            let why = match conflict.len() {
                2.. => together,
                _ if schematic.restricted(graph, conflict).nets.len() > 1 => {
                    format!("net {names}: no such path after a full search, with a drain for each spare terminal")
                }
                _ => format!("net {names}: no such path after a full search"),
            };
            match instance.sizes.iter().find(|size| schematic.relations[size.sums.clone()].iter().any(is_in_conflict)) {
                Some(size) => format!("{} does not fit: {why}", asked(instance, size)),
                None => why,
            }
        }
    }
}

/// `device "f" at 15 GHz within 5%`
fn asked(instance: &Instance, size: &DeviceSize) -> String {
    let (device, sum) =
        (quoted(instance.problem().devices[size.device].name()), &instance.schematic.relations[size.sums.start]);
    match size.target {
        Some(target) => format!(
            "device {device} at {} {} within {}%",
            target.value,
            target.quantity.unit(),
            tidy(100.0 * target.tolerance)
        ),
        None => format!("device {device} with {}", instance.schematic.wording(sum)),
    }
}

/// `a, b and c`
pub(super) fn listed(mut names: Vec<String>) -> String {
    if names.len() > MOST_NAMES {
        names.splice(MOST_NAMES - 1.., [format!("{} more", names.len() + 1 - MOST_NAMES)]);
    }
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
