//! Which components of a SAX netlist are 2×2 couplers. A netlist holds no models, so their names
//! and terminals decide.

/// Parts of the names of components that have the terminals of a coupler, or some of them, and are
/// none.
const OTHERS: [&str; 15] = [
    "1x2",
    "2x1",
    "grating",
    "edge",
    "crossing",
    "straight",
    "waveguide",
    "bend",
    "taper",
    "phase",
    "heater",
    "delay",
    "spiral",
    "ring",
    "detector",
];
/// Parts of the usual names of a mesh's tunable couplers.
const COUPLERS: [&str; 6] = ["coupler", "mzi", "switch", "tbu", "btu", "puc"];

/// `uses_all_terminals` says whether the component's instances use all four between them.
pub(super) fn is_coupler(component: &str, uses_all_terminals: bool) -> bool {
    let name = component.to_ascii_lowercase();
    let mentions = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    if mentions(&["2x2"]) && !mentions(&OTHERS[..2]) {
        return true;
    }
    !mentions(&OTHERS) && (mentions(&COUPLERS) || uses_all_terminals)
}
