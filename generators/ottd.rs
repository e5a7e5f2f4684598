//! True-time delay lines: the paper's B3.

use super::family::{Family, Method};
use super::parameters::Parameters;
use super::planter::Planter;
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "ottd",
    about: "one delay line whose pins are a distance apart, which is also their shortest path",
    defaults: &[("radius", "8"), ("distance", "8"), ("length", "")],
    method: Method::Planted(plant),
};

fn plant(planter: &mut Planter<'_>, parameters: &Parameters) -> Option<()> {
    let source = planter.central_arc()?;
    let distance = parameters.distance?;
    let sink = planter.arc_apart(source, distance)?;
    (planter.graph.lookahead.least_steps(source, sink) < distance).then_some(())?;
    planter.reserve(&[source, sink])?;
    let shortest = planter
        .shortest(source, sink)
        .filter(|path| path.len() == distance as usize)?;
    planter.sketch.mark(&shortest[1..shortest.len() - 1], false);
    let period = planter.period();
    let detour = period * planter.sketch.rng.between(0, 18 / period);
    let length = planter.length(
        Some(parameters.length.unwrap_or(distance + detour)),
        source,
        sink,
    )?;
    planter.exact_net("line".into(), source, sink, length)
}
