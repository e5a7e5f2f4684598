//! The parts of a problem, which a user adds or removes as a whole. A part is a device, or a net
//! that belongs to no device.

use serde_json::Value;

use crate::claims::edit::{items, text, with_only};

/// The name of the part that a net belongs to: its device, or else the net itself.
pub fn part_of(net: &str) -> &str {
    net.split_once('.').map_or(net, |(device, _)| device)
}

/// Returns `problem` with only the nets and devices that `is_kept` accepts.
pub fn with_parts(problem: &Value, is_kept: impl Fn(&str) -> bool) -> Value {
    let mut left = with_only(problem, &is_kept);
    let devices = items(&problem["devices"]).iter();
    left["devices"] = devices
        .filter(|it| is_kept(text(&it["name"])))
        .cloned()
        .collect();
    left
}

pub fn parts(problem: &Value) -> impl Iterator<Item = &str> {
    let specs = items(&problem["nets"])
        .iter()
        .chain(items(&problem["devices"]));
    specs.map(|spec| text(&spec["name"]))
}
