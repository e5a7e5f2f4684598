//! Ring resonators: the paper's benchmark B2.

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::Planter;
use crate::mesh::ArcId;
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "orr",
    about: "a ring of exact length at one coupler, and shortest nets for its bus",
    defaults: &[("radius", "8"), ("length", ""), ("detours", "")],
    recipe: Recipe::Planted(|planter, parameters| {
        let input = planter.central_arc()?;
        plant(planter, parameters, "", input)
    }),
};

/// Plants a ring at the coupler that `input` enters. The names of its nets begin with `prefix`.
pub(super) fn plant(
    planter: &mut Planter<'_>,
    parameters: &Parameters,
    prefix: &str,
    input: ArcId,
) -> Option<()> {
    let graph = planter.graph;
    let mut exits: [ArcId; 2] = graph.successors(input).try_into().ok()?;
    planter.sketch.rng.shuffle(&mut exits);
    let [source, output] = exits;
    let sink = graph.predecessors(output).find(|&arc| arc != input)?;
    let pins = [input, source, sink, output];
    if pins.iter().any(|&pin| graph.is_port(pin)) {
        return None;
    }
    planter.reserve(&pins)?;
    let asked = planter.asked_length(parameters, source, sink)?;
    let length = planter.choose_length(asked, source, sink)?;
    planter.exact_net(format!("{prefix}ring"), source, sink, length)?;
    planter.bus(prefix, input, output)
}
