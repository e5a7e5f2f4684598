//! Tells from an instance's name and settings whether it shifts the light's phase, and which arms
//! of an MZI do.

use super::catalogue::{InstanceSettings, Known, shifts_phase};
use super::declared::Declared;
use crate::mesh::shifter_places::Heaters;

/// Whether the instance is a piece of waveguide with a phase shifter. `function` is the name of its
/// component, without gdsfactory's suffixes.
pub(super) fn is_shifter(
    function: &str,
    settings: &InstanceSettings<'_>,
    known: Option<Known>,
    declared: Option<&Declared>,
) -> bool {
    let is_drawn = || {
        let cross_section = settings.component("cross_section");
        shifts_phase(function) || cross_section.is_some_and(shifts_phase)
    };
    match (declared, known) {
        (Some(Declared::Passive(passage)), _) if passage.is_shifter.is_some() => {
            passage.is_shifter == Some(true)
        }
        (Some(Declared::Crossing(_)), _) => false,
        (_, None | Some(Known::Waveguide(_))) => is_drawn(),
        // The heater of a ring or of a two-port MZI changes the power too.
        _ => false,
    }
}

/// The heaters of one of gdsfactory's MZIs, whose lower arm is arm 0. `None` if neither arm shows a
/// heater.
pub(super) fn mzi_heaters(function: &str, settings: &InstanceSettings<'_>) -> Option<Heaters> {
    // As in gdsfactory, a setting that is absent comes from the preset, or from a general setting.
    let shifts = |keys: &[&str]| {
        let value = |key: &&str| settings.component(key).or_else(|| preset(function, key));
        keys.iter().find_map(value).is_some_and(shifts_phase)
    };
    let on_both =
        shifts(&["straight_y", "straight"]) || shifts(&["bend"]) || shifts(&["cross_section"]);
    let arms = [
        ["straight_x_bot", "cross_section_x_bot"],
        ["straight_x_top", "cross_section_x_top"],
    ];
    let is_heated = |[straight, cross_section]: [&str; 2]| {
        on_both || shifts(&[straight, "straight"]) || shifts(&[cross_section])
    };
    heated_arms(arms.map(is_heated))
}

/// The heaters of a unit, given whether each arm shows one. A unit that shows none is tuned in a
/// way that lmroute cannot see, so its heaters are unknown.
pub(super) fn heated_arms(is_heated: [bool; 2]) -> Option<Heaters> {
    Some(Heaters::on_arms(is_heated)).filter(|&it| it != Heaters::None)
}

/// The value that gdsfactory's preset `function` gives to the setting `key` of an MZI's arm.
fn preset(function: &str, key: &str) -> Option<&'static str> {
    match (function, key) {
        ("mzi_pin" | "mzm", "straight_x_top") | ("mzm", "straight_x_bot") => Some("straight_pin"),
        ("mzi_pin", "cross_section_x_top") => Some("pin"),
        (_, "straight_x_top") if shifts_phase(function) => Some("straight_heater_metal"),
        _ => None,
    }
}
