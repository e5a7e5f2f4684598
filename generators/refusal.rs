//! Builds the error message when a family cannot generate an instance. The message says why the
//! family failed, and what to change.

use super::family::Family;
use super::parameters::Parameters;
use super::planter::{AllowedLengths, Patience, Plant, Planter};

/// If the requested length fails, the generator looks for a length to suggest instead. It tries
/// this many shorter lengths, and this many longer lengths.
const NEIGHBOURS: usize = 3;
/// The patience for testing a length before it is suggested to the user. A real request gets
/// `Patience::FULL`, which is greater. So if a length passes this test, it will also work in a real
/// request.
const PROBE: Patience = Patience {
    attempts: 300,
    work: 2_000_000,
};
/// Raising any of these parameters makes a problem need more room on the mesh.
const DEMANDS: [&str; 8] = [
    "distance", "fanout", "step", "fill", "demand", "nets", "devices", "stages",
];

/// Explains why `planter` has just failed on `parameters`, and suggests what to change.
pub(super) fn why_not_planted(
    family: &Family,
    plant: Plant,
    parameters: &Parameters,
    planter: &mut Planter<'_>,
) -> String {
    match (parameters.length, parameters.detours) {
        (Some(length), _) => why_not_length(length, family, plant, parameters, planter),
        (_, Some(detours)) => why_not_detours(detours, family, plant, parameters, planter),
        _ => format!("its nets did not fit; {}", cure(family, parameters)),
    }
}

/// Says that no net with this many `detours` fits, and suggests nearby numbers that do.
fn why_not_detours(
    detours: u32,
    family: &Family,
    plant: Plant,
    parameters: &Parameters,
    planter: &mut Planter<'_>,
) -> String {
    let reason = format!("no net with detours = {detours} was found to fit");
    let mut yields_one = |&detours: &u32| {
        let parameters = Parameters {
            detours: Some(detours),
            ..parameters.clone()
        };
        planter.try_to_plant(plant, &parameters, PROBE)
    };
    let fewer = (0..detours).rev().take(NEIGHBOURS).find(&mut yields_one);
    let more = (detours + 1..).take(NEIGHBOURS).find(&mut yields_one);
    if fewer.or(more).is_some() {
        let numbers = either(fewer.into_iter().chain(more));
        format!("{reason}; set detours to {numbers}")
    } else {
        let cure = cure(family, parameters);
        format!("{reason}; choose another number of detours, or {cure}")
    }
}

/// Explains why no net of this `length` fits, and suggests nearby lengths that do.
fn why_not_length(
    length: u32,
    family: &Family,
    plant: Plant,
    parameters: &Parameters,
    planter: &mut Planter<'_>,
) -> String {
    let AllowedLengths { residues, least } = std::mem::take(&mut planter.allowed);
    let least = least.unwrap_or(1);
    let most = planter.graph.capacity() as u32;
    let period = planter.period();
    let obeys_rule = |length: &u32| residues.is_empty() || residues.contains(&(length % period));
    let reason = if length > most {
        format!("the mesh has only {most} waveguides, too few for a length of {length}")
    } else if !obeys_rule(&length) {
        let residues = either(residues.iter().copied());
        format!(
            "every path between such pins has a length of {residues} modulo {period}, and {length} has not"
        )
    } else if length < least {
        format!(
            "every path between such pins has a length of {least} or more, and {length} has not"
        )
    } else {
        format!("no net of length {length} was found to fit")
    };
    let mut yields_one = |&length: &u32| {
        let parameters = Parameters {
            length: Some(length),
            ..parameters.clone()
        };
        planter.try_to_plant(plant, &parameters, PROBE)
    };
    let shorter = (least.max(1)..length.min(most + 1))
        .rev()
        .filter(obeys_rule);
    let longer = (least.max(length + 1)..=most).filter(obeys_rule);
    let shorter = shorter.take(NEIGHBOURS).find(&mut yields_one);
    let longer = longer.take(NEIGHBOURS).find(&mut yields_one);
    if shorter.or(longer).is_some() {
        format!(
            "{reason}; use the length {}",
            either(shorter.into_iter().chain(longer))
        )
    } else {
        format!(
            "{reason}; choose another length, or {}",
            cure(family, parameters)
        )
    }
}

/// Advice on how to make more room on the mesh. The advice names only parameters that `family` has.
pub(super) fn cure(family: &Family, parameters: &Parameters) -> String {
    let own = family.defaults.iter().map(|&(name, _)| name);
    let mut demands: Vec<_> = own.filter(|name| DEMANDS.contains(name)).collect();
    // `fill` cannot be combined with `detours`.
    demands.retain(|&name| name != "fill" || parameters.detours.is_none());
    demands.extend((parameters.faults > 0.0).then_some("faults"));
    if demands.is_empty() {
        "raise the radius".into()
    } else {
        format!("raise the radius, or lower one of: {}", demands.join(", "))
    }
}

/// The `numbers` as text, joined by "or".
fn either(numbers: impl Iterator<Item = u32>) -> String {
    Vec::from_iter(numbers.map(|number| number.to_string())).join(" or ")
}
