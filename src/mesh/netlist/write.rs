//! Writes a chip as a SAX netlist. Reading that netlist gives the same chip again.

use indexmap::IndexMap;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::bypass::Bypass;
use super::chip::{Coupler, Netlist, Parts};
use crate::mesh::shifter_places::ShifterPlaces;

/// The component name that is written for a coupler.
const UNIT: &str = "tunable_coupler";

/// Serializes an iterator of pairs as a map, in the iterator's order.
struct AsMap<I>(I);

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)> + Clone> Serialize for AsMap<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

/// A chip is serialized as a SAX netlist.
impl Serialize for Netlist {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parts = &*self.0;
        let components = own_components(parts);
        let mut map = serializer.serialize_map(None)?;
        write_wiring(&mut map, parts, &components)?;
        if !components.is_empty() {
            let declarations: Vec<_> = components
                .iter()
                .map(|(ports, component)| declaration(component, ports))
                .collect();
            map.serialize_entry("couplers", &declarations)?;
        }
        write_lengths(&mut map, parts)?;
        if parts.shifters != ShifterPlaces::default() {
            map.serialize_entry("shifters", &parts.shifters)?;
        }
        let placements = parts.couplers.iter();
        let placements = placements.filter_map(|it| Some((it.name(), it.placement?)));
        if placements.clone().next().is_some() {
            map.serialize_entry("placements", &AsMap(placements))?;
        }
        map.end()
    }
}

/// Returns the entry for the `couplers` list that declares `component` as a coupler with these
/// `ports`.
fn declaration(component: &str, ports: &[String; 4]) -> Value {
    json!({"component": component, "inputs": ports[..2], "outputs": ports[2..]})
}

/// Invents a component name for each distinct list of unusual port names among the couplers.
fn own_components(parts: &Parts) -> IndexMap<&[String; 4], String> {
    let mut components = IndexMap::new();
    for ports in parts.couplers.iter().filter_map(Coupler::own_ports) {
        let number = components.len() + 2;
        components
            .entry(ports)
            .or_insert_with(|| format!("{UNIT}_{number}"));
    }
    components
}

fn write_wiring<M: SerializeMap>(
    map: &mut M,
    parts: &Parts,
    components: &IndexMap<&[String; 4], String>,
) -> Result<(), M::Error> {
    let units = parts.couplers.iter().map(|coupler| {
        let component = coupler.own_ports().map_or(UNIT, |ports| &components[ports]);
        (coupler.name().to_string(), component.into())
    });
    let bypasses = parts.bypasses.iter().map(|it| (part_name(it), part(it)));
    map.serialize_entry("instances", &AsMap(units.chain(bypasses)))?;
    let connections = parts
        .connections()
        .map(|it| (parts.entering(it), parts.leaving(it)));
    map.serialize_entry("connections", &AsMap(connections))?;
    let at_units = parts
        .ports
        .iter()
        .map(|&(name, it)| (name.to_string(), parts.entering(it).to_string()));
    let at_bypasses = parts.bypasses.iter().flat_map(|bypass| {
        let ports = bypass.ports().zip(["o1", "o2"]);
        ports.map(|(name, port)| (name.to_string(), format!("{},{port}", part_name(bypass))))
    });
    map.serialize_entry("ports", &AsMap(at_units.chain(at_bypasses)))
}

/// The name of the instance that stands for `bypass`.
fn part_name(bypass: &Bypass) -> String {
    format!("waveguide from {}", bypass.from)
}

/// The instance that stands for `bypass`: a straight waveguide, or a terminator if it leads
/// nowhere.
fn part(bypass: &Bypass) -> Value {
    match (bypass.to, bypass.micrometres) {
        (None, _) => json!("terminator"),
        (Some(_), None) => json!("straight"),
        (Some(_), Some(length)) => {
            json!({"component": "straight", "settings": {"length": length}})
        }
    }
}

fn write_lengths<M: SerializeMap>(map: &mut M, parts: &Parts) -> Result<(), M::Error> {
    let units = parts
        .connections()
        .map(|it| (parts.entering(it), parts.lengths.units(it)))
        .filter(|&(_, length)| length != 1);
    if !parts.lengths.are_all_one() {
        map.serialize_entry("lengths", &AsMap(units))?;
    }
    let measured = parts
        .connections()
        .chain(parts.ports.iter().map(|&(_, terminal)| terminal))
        .filter_map(|it| Some((parts.entering(it), parts.lengths.micrometres(it)?)));
    if measured.clone().next().is_some() {
        map.serialize_entry("lengths_um", &AsMap(measured))?;
    }
    if !parts.caveats.is_empty() {
        map.serialize_entry("caveats", &parts.caveats)?;
    }
    Ok(())
}
