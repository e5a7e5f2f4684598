//! Names that SAX accepts. SAX needs Python identifiers, because it makes each instance a keyword
//! argument of the circuit.

use std::collections::HashSet;

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::mesh::{ArcId, CouplerName, Graph, TERMINALS};
use crate::support::hash::IntMap;

const PYTHON_KEYWORDS: &str = "False None True and as assert async await break class continue \
    def del elif else except finally for from global if import in is lambda nonlocal not or pass \
    raise return try while with yield";
/// Names that no instance may have, because SAX uses them as keyword arguments. They are the
/// models' settings, and `func`, by which SAX passes the circuit.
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

/// Valid and distinct names for a circuit's ports. If two ports want the same name, the first keeps
/// it.
pub(super) fn port_names(wanted: Vec<String>) -> Vec<String> {
    mended(wanted, "p_", HashSet::new())
}

/// Valid and distinct names for a circuit's instances, none of which is in `taken`. SAX drops an
/// instance that has the name of a port, so `taken` must include the ports.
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

/// Makes `names` into distinct identifiers. A name that is an identifier and is not `taken` stays
/// as it is. Any other name is rewritten, with `prefix` in front: `-1,0,3` becomes `c_m1_0_3`.
fn mended(mut names: Vec<String>, prefix: &str, mut taken: HashSet<String>) -> Vec<String> {
    // First claim every name that stays, so that no rewritten name can take it.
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

/// Names `couplers` as instances, avoiding the names of `ports`. Returns those names, and for each
/// arc that enters one of the couplers, the name of its terminal.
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
