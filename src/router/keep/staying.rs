//! Finds the nets that must not move. The user passes the names of these nets, or of their devices,
//! to `--stay`.

use crate::problem::Instance;
use crate::support::error::{Error, Result};
use crate::support::hash::IntSet;
use crate::support::input::quoted;

/// Returns the nets that `names` refer to. A device's name refers to all nets of the device.
/// Returns an error if a name is not in the problem.
pub(super) fn staying_nets(instance: &Instance, names: &[String]) -> Result<IntSet<usize>> {
    let mut staying = IntSet::default();
    for name in names {
        let named = names_of_nets(instance).filter(|(_, own)| own == name);
        let nets = Vec::from_iter(named.map(|(net, _)| net));
        if nets.is_empty() {
            return Err(unknown_name(instance, name));
        }
        staying.extend(nets);
    }
    Ok(staying)
}

/// Pairs each net with the names that select it. These are the net's own name and, if the net is
/// part of a device, the device's name.
fn names_of_nets(instance: &Instance) -> impl Iterator<Item = (usize, &str)> {
    let devices = &instance.problem().devices;
    let owners = instance.devices.iter().enumerate();
    owners.flat_map(move |(net, owner)| {
        let own_name = instance.schematic.nets[net].name.as_str();
        let device_name = owner.map(|device| devices[device].name());
        let names = device_name.into_iter().chain([own_name]);
        names.map(move |name| (net, name))
    })
}

/// The error for a `name` that the problem lacks. It suggests the most similar name.
fn unknown_name(instance: &Instance, name: &str) -> Error {
    let typed = name.trim().to_lowercase();
    let distance = |known: &&str| strsim::damerau_levenshtein(&typed, &known.to_lowercase());
    let known = names_of_nets(instance).map(|(_, known)| known);
    let cure = match known.min_by_key(distance) {
        Some(nearest) => format!("the nearest name is {}", quoted(nearest)),
        None => "it has none at all".into(),
    };
    let found = format!("the problem has no net or device {}", quoted(name));
    Error::new(format!("{found}; {cure}")).at("stay")
}
