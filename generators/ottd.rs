//! True-time delay lines: the paper's benchmark B3.

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::Planter;
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "ottd",
    about: "one delay line between two pins whose shortest path has the given distance",
    defaults: &[
        ("radius", "8"),
        ("distance", "8"),
        ("length", ""),
        ("detours", ""),
    ],
    recipe: Recipe::Planted(plant),
};

fn plant(planter: &mut Planter<'_>, parameters: &Parameters) -> Option<()> {
    let source = planter.central_arc()?;
    let distance = parameters.distance?;
    let sink = planter.arc_apart(source, distance)?;
    if planter.graph.lookahead.least_steps(source, sink) >= distance {
        return None;
    }
    planter.reserve(&[source, sink])?;
    let shortest = planter
        .shortest(source, sink)
        .filter(|path| path.len() == distance as usize)?;
    planter.sketch.mark(&shortest[1..shortest.len() - 1], false);
    let period = planter.period();
    let drawn_detours = planter.sketch.rng.between(0, 18 / period);
    let detours = parameters.detours.unwrap_or(drawn_detours);
    let length = planter.choose_length(
        Some(parameters.length.unwrap_or(distance + period * detours)),
        source,
        sink,
    )?;
    planter.exact_net("line".into(), source, sink, length)
}
