//! Names that SAX accepts. SAX needs Python identifiers, because it makes each instance a keyword
//! argument of the circuit.

use std::collections::HashSet;

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::mesh::{ArcId, CouplerName, Graph, TERMINALS};
use crate::support::hash::IntMap;

const PYTHON_KEYWORDS: &str = "False None True and as assert async await break class continue \
    def del elif else except finally for from global if import in is lambda nonlocal not or pass \
    raise return try while with yield";
/// Names that an instance must not have, because SAX already uses them as keyword arguments. SAX
/// uses `func` to pass the circuit, and the other names are settings of the models.
const ARGUMENTS: [&str; 10] = [
    "coupling",
    "delay_ps",
    "detuning_ghz",
    "loss_db",
    "phase",
    "heater0",
    "heater1",
    "wl",
    "wl0",
    "func",
];

/// Converts the `wanted` port names to valid, distinct names. If two ports have the same name, the
/// first port keeps the name.
pub(super) fn port_names(wanted: Vec<String>) -> Vec<String> {
    mended(wanted, "p_", HashSet::new())
}

/// Converts the `wanted` instance names to valid, distinct names that are not in `taken`. `taken`
/// must include the port names, because SAX drops any instance that has the same name as a port.
pub(super) fn instance_names(wanted: Vec<String>, taken: &[String]) -> Vec<String> {
    let reserved = PYTHON_KEYWORDS
        .split(' ')
        .chain(ARGUMENTS)
        .map(String::from);
    mended(
        wanted,
        "c_",
        reserved.chain(taken.iter().cloned()).collect(),
    )
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|first| is_xid_start(first) || first == '_')
        && name.chars().all(is_xid_continue)
}

/// Converts `names` to distinct identifiers. A name is kept if it is already an identifier and is
/// not in `taken`. Every other name is rewritten and gets the `prefix`. For example, `-1,0,3`
/// becomes `c_m1_0_3`.
fn mended(mut names: Vec<String>, prefix: &str, mut taken: HashSet<String>) -> Vec<String> {
    // First reserve all names that need no change, so that a rewritten name cannot collide with
    // them.
    let mut unfit = Vec::new();
    for name in &mut names {
        let stays = is_identifier(name) && taken.insert(name.clone());
        if !stays {
            unfit.push(name);
        }
    }
    for name in unfit {
        *name = format!(
            "{prefix}{}",
            name.replace('-', "m")
                .replace(|letter| !is_xid_continue(letter), "_")
        );
        while !taken.insert(name.clone()) {
            name.push('_');
        }
    }
    names
}

/// Gives each coupler an instance name that differs from all names in `ports`. Returns those
/// instance names, and the name of each terminal. The terminals are keyed by the arcs that enter
/// them.
pub(super) fn terminal_names(
    graph: &Graph,
    couplers: impl Iterator<Item = CouplerName>,
    ports: &[String],
) -> (Vec<String>, IntMap<ArcId, String>) {
    let couplers = Vec::from_iter(couplers);
    let names = instance_names(couplers.iter().map(ToString::to_string).collect(), ports);
    let mut terminals = IntMap::default();
    for (&coupler, name) in couplers.iter().zip(&names) {
        let entries = graph.naming.entries(coupler).into_iter().flatten();
        terminals.extend(
            entries
                .zip(TERMINALS)
                .map(|(arc, terminal)| (arc, format!("{name},{terminal}"))),
        );
    }
    (names, terminals)
}
