//! Names that SAX takes. It wants Python identifiers, and makes each instance a keyword argument of
//! the circuit.

use std::collections::HashSet;

use unicode_ident::{is_xid_continue, is_xid_start};

const PYTHON_KEYWORDS: &str = "False None True and as assert async await break class continue def del elif else \
    except finally for from global if import in is lambda nonlocal not or pass raise return try while with yield";
/// An instance must not hide a setting of the model, nor the argument by which SAX passes the
/// circuit on.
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

/// A name for each of a circuit's ports. Of two that are the same, the first stays.
pub(super) fn port_names(wanted: Vec<String>) -> Vec<String> {
    mended(wanted, "p_", HashSet::new())
}

/// A name for each coupler. SAX drops an instance that is called as a port is, so those names are
/// among the `taken`.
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

/// An identifier that is not `taken` stays.
/// Any other name gets the `prefix`: `-1,0,3` becomes `c_m1_0_3`.
fn mended(mut names: Vec<String>, prefix: &str, mut taken: HashSet<String>) -> Vec<String> {
    // All that stay are claimed first, so that a mended name never takes the place of one.
    let unfit: Vec<_> = names
        .iter_mut()
        .filter(|name| !is_identifier(name) || !taken.insert(name.to_string()))
        .collect();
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
