//! Finds the idle declarations, which are those that match no component. The usual cause is a
//! misspelt name.

use std::collections::BTreeSet;

use super::catalogue::{without_number, without_parameters};
use super::document::NetlistDocument;
use super::instance::{Description, InstanceOrigin};
use crate::support::input::{Field, quoted};

/// The maximum number of unused declarations that get a warning of their own. The rest are only
/// counted.
const MOST_TOLD: usize = 20;
/// The number of leading characters that are compared when searching for the closest name. This
/// limit bounds the time spent on long names.
const COMPARED_CHARACTERS: usize = 60;

/// A warning for each declaration that matches no instance in any cell.
pub(in crate::mesh::netlist) fn idle_declarations(document: &NetlistDocument<'_>) -> Vec<String> {
    let mut idle: Vec<_> = document.declarations.components().collect();
    if idle.is_empty() {
        return Vec::new();
    }
    let names = component_names(document);
    idle.retain(|declared| !names.contains(declared));
    let sentence = |declared: &&str| {
        let cure = match nearest(declared, &names) {
            Some(name) => format!("the nearest name is {}", quoted(name)),
            None => "the netlist lists no instances".into(),
        };
        let declared = quoted(declared);
        format!("the declaration of {declared} matches no component; {cure}")
    };
    let mut sentences: Vec<_> = idle.iter().take(MOST_TOLD).map(sentence).collect();
    if let more @ 1.. = idle.len() - sentences.len() {
        sentences.push(format!("{more} more declarations match no component"));
    }
    sentences
}

/// Every name by which a declaration can refer to some instance of the netlist.
fn component_names<'a>(document: &NetlistDocument<'a>) -> BTreeSet<&'a str> {
    let cells = document.cells.values().copied();
    let instances = cells.chain([document.top.field()]).flat_map(instances_of);
    let mut names = BTreeSet::new();
    for instance in instances.flatten() {
        let Description {
            component, origin, ..
        } = instance;
        names.insert(component);
        if origin == InstanceOrigin::Layout {
            let stem = without_number(component);
            if document.cells.contains_key(stem) {
                names.insert(stem);
            }
            names.insert(without_parameters(component));
        }
    }
    names
}

fn instances_of(cell: Field<'_>) -> Option<impl Iterator<Item = Description<'_>>> {
    let instances = cell
        .open_table(&[])
        .ok()?
        .get("instances")?
        .entries()
        .ok()?;
    Some(instances.filter_map(|(_, field)| Description::read(field).ok()))
}

/// The name among `names` that has the least edit distance to `declared`.
fn nearest<'a>(declared: &str, names: &BTreeSet<&'a str>) -> Option<&'a str> {
    let start = |name: &str| {
        let first: String = name.chars().take(COMPARED_CHARACTERS).collect();
        first.to_lowercase()
    };
    let declared = start(declared);
    let distance = |name: &&str| strsim::damerau_levenshtein(&declared, &start(name));
    names.iter().copied().min_by_key(distance)
}
