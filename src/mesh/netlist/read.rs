//! From a SAX netlist, in a problem or in a file of its own, to a chip.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::chip::{Draft, Joint, Netlist, Placement};
use super::components::is_coupler;
use super::lengths::MAX_UM;
use crate::error::Result;
use crate::input::{Field, Table, Value, decode, quoted, read_bytes};
use crate::mesh::steps::MAX_LENGTH;

/// The last five are what SAX and gdsfactory write beside the wiring.
pub(in crate::mesh) const NETLIST_KEYS: [&str; 13] = [
    "connections",
    "ports",
    "nets",
    "instances",
    "placements",
    "couplers",
    "lengths",
    "lengths_um",
    "name",
    "settings",
    "info",
    "warnings",
    "pdk",
];
/// No picture needs coordinates beyond this.
const COORDINATES: std::ops::RangeInclusive<f64> = -1e12..=1e12;

impl Netlist {
    /// Reads a SAX netlist from a JSON, YAML or TOML file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read_netlist_file(path.as_ref(), &[])
    }
}

/// `couplers` names components that count as couplers whatever they are called.
pub(in crate::mesh) fn read_netlist_file(path: &Path, couplers: &[&str]) -> Result<Netlist> {
    let read = || {
        let bytes = read_bytes(path)?;
        let value = match path
            .extension()
            .map(|it| it.to_string_lossy().to_lowercase())
            .as_deref()
        {
            Some("yml" | "yaml") => Value::from_yaml(&decode(&bytes)?)?,
            Some("toml") => Value::from_toml(&decode(&bytes)?)?,
            _ => Value::from_json(&decode(&bytes)?)?,
        };
        read_sax(&value, couplers)
    };
    read().map_err(|error| error.in_file(path.display()))
}

/// A whole document that is a netlist.
pub(crate) fn read_sax(value: &Value, couplers: &[&str]) -> Result<Netlist> {
    let mut netlist = Field::root(value);
    let has_wiring = |field: Field<'_>| {
        field
            .open_table(&NETLIST_KEYS)
            .is_ok_and(|table| NETLIST_KEYS[..4].iter().any(|key| table.get(key).is_some()))
    };
    // A recursive netlist starts with its top level.
    if !has_wiring(netlist) {
        netlist = netlist
            .entries()?
            .map(|(_, first)| first)
            .next()
            .filter(|&it| has_wiring(it))
            .unwrap_or(netlist);
    }
    read_netlist(
        &netlist.table(&[&NETLIST_KEYS[..], &["shape"]].concat())?,
        couplers,
    )
}

pub(in crate::mesh) fn read_netlist(table: &Table<'_>, couplers: &[&str]) -> Result<Netlist> {
    let entries = |key| {
        table
            .optional(key, Field::entries)
            .map(|entries| entries.into_iter().flatten())
    };
    let mut draft = Draft::default();
    let instances = entries("instances")?.map(|(name, field)| Ok((name, component(field)?, field)));
    let instances = instances.collect::<Result<Vec<_>>>()?;
    let vouched: HashSet<_> = table
        .each("couplers", |field| field.text())?
        .into_iter()
        .chain(couplers.to_vec())
        .collect();
    let check_components = |uses_all_terminals: &dyn Fn(&str) -> bool| {
        let is_other = |component| {
            !vouched.contains(&component) && !is_coupler(component, uses_all_terminals(component))
        };
        let Some(&(name, component, field)) = instances.iter().find(|it| is_other(it.1)) else {
            return Ok(());
        };
        let name = quoted(name);
        let component = quoted(component);
        Err(field.error(format!(
            "{name} is a {component}, which is no 2×2 coupler; take it out and join its neighbours, \
             or if it is one, add couplers = [{component}] to the mesh"
        )))
    };
    // What its name gives away comes first: that says more than a complaint about one of its
    // terminals.
    check_components(&|_| true)?;
    for &(name, _, field) in &instances {
        if draft.find(name).is_some() {
            return Err(field.error(format!(
                "two instances are called {}; rename one",
                quoted(name)
            )));
        }
        draft.coupler(name);
    }
    let check_listed = |draft: &mut Draft, field: Field<'_>, terminal: &str| match terminal
        .rsplit_once(',')
    {
        Some((coupler, _)) if !instances.is_empty() && draft.find(coupler).is_none() => Err(field
            .error(format!(
                "there is no instance {}; check its name, or add it",
                quoted(coupler)
            ))),
        _ => Ok(()),
    };
    let mut connect = |field: Field<'_>, ends: [&str; 2]| {
        ends.iter()
            .try_for_each(|end| check_listed(&mut draft, field, end))?;
        field.place(draft.connect(ends[0], ends[1]))
    };
    for (one, field) in entries("connections")? {
        connect(field, [one, field.text()?])?;
    }
    table.each("nets", |field| {
        let net = field.open_table(&["p1", "p2"])?;
        connect(
            field,
            [net.require("p1")?.text()?, net.require("p2")?.text()?],
        )
    })?;
    for (name, field) in entries("ports")? {
        check_listed(&mut draft, field, field.text()?)?;
        field.place(draft.add_port(name, field.text()?))?;
    }
    for (terminal, field) in entries("lengths")? {
        field.place(draft.set_length(terminal, field.integer(1..=MAX_LENGTH)?))?;
    }
    for (terminal, field) in entries("lengths_um")? {
        field.place(draft.set_micrometres(terminal, field.number(0.0..=MAX_UM)?))?;
    }
    let mut used: HashMap<_, [bool; 4]> = HashMap::new();
    for &(name, component, _) in &instances {
        let terminals = used
            .entry(component)
            .or_default()
            .iter_mut()
            .zip(draft.coupler(name).joints);
        terminals.for_each(|(is_used, joint)| *is_used |= joint != Joint::Blind);
    }
    check_components(&|component| used[component] == [true; 4])?;
    for (name, field) in entries("placements")? {
        let cure = "check its name, or drop its placement";
        let coupler = draft
            .find(name)
            .ok_or_else(|| field.error(format!("there is no coupler {}; {cure}", quoted(name))))?;
        coupler.placement = placement(field)?;
    }
    table.place(draft.finish())
}

fn component(field: Field<'_>) -> Result<&str> {
    match field.value {
        Value::Text(component) => Ok(component),
        _ => field
            .open_table(&["component"])?
            .require("component")?
            .text(),
    }
}

/// `None` for a placement that is relative to another instance, or has no position.
fn placement(field: Field<'_>) -> Result<Option<Placement>> {
    let table = field.open_table(&["x", "y", "dx", "dy", "rotation", "mirror"])?;
    let number = |key| {
        table
            .get(key)
            .map(|field| field.as_number().filter(|it| COORDINATES.contains(it)))
    };
    let sum = |key, offset| {
        Some(number(key).unwrap_or(Some(0.0))? + number(offset).unwrap_or(Some(0.0))?)
    };
    let mirror = table
        .get("mirror")
        .is_some_and(|field| matches!(field.value, Value::Bool(true) | Value::Integer(1)));
    let position = sum("x", "dx")
        .zip(sum("y", "dy"))
        .filter(|_| number("x").or(number("y")).is_some());
    Ok(position.map(|(x, y)| Placement {
        x,
        y,
        rotation: number("rotation").flatten(),
        mirror,
    }))
}
