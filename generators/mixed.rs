//! Whole circuits: several devices on one chip.

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::Planter;
use super::{multicast, mzi, orr};

pub(super) const FAMILY: Family = Family {
    name: "mixed",
    about: "a beamformer, and MZIs and rings in turn, on one chip",
    defaults: &[
        ("radius", "8"),
        ("devices", "4"),
        ("distance", "3"),
        ("fanout", "6"),
        ("step", ""),
    ],
    recipe: Recipe::Planted(plant),
};

fn plant(planter: &mut Planter<'_>, parameters: &Parameters) -> Option<()> {
    multicast::plant(planter, parameters, "beam")?;
    for device in 0..parameters.devices {
        planter.insist(|planter| {
            let input = planter.any_arc()?;
            match device % 2 {
                0 => mzi::plant(planter, parameters, &format!("mzi{}.", device / 2), input),
                _ => orr::plant(planter, parameters, &format!("orr{}.", device / 2), input),
            }
        })?;
    }
    Some(())
}
