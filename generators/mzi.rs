//! Mach–Zehnder interferometers: the paper's benchmark B1.

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::Planter;
use crate::mesh::ArcId;
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "mzi",
    about: "two arms of exact length between two couplers, and shortest nets in and out",
    defaults: &[
        ("radius", "8"),
        ("distance", "3"),
        ("length", ""),
        ("detours", ""),
    ],
    recipe: Recipe::Planted(|planter, parameters| {
        let input = planter.central_arc()?;
        plant(planter, parameters, "", input)
    }),
};

/// Plants an MZI whose splitter is the coupler that `input` enters. The names of its nets begin
/// with `prefix`.
pub(super) fn plant(
    planter: &mut Planter<'_>,
    parameters: &Parameters,
    prefix: &str,
    input: ArcId,
) -> Option<()> {
    let graph = planter.graph;
    let &[long_source, short_source] = graph.successors(input) else {
        return None;
    };
    let long_sink = planter.arc_apart(long_source, parameters.distance?)?;
    let output = planter.sketch.rng.pick(graph.successors(long_sink))?;
    let short_sink = graph.predecessors(output).find(|&arc| arc != long_sink)?;
    let pins = [
        input,
        long_source,
        short_source,
        long_sink,
        short_sink,
        output,
    ];
    if pins.iter().any(|&pin| graph.is_port(pin)) {
        return None;
    }
    planter.reserve(&pins)?;
    let asked = planter.asked_length(parameters, long_source, long_sink)?;
    let long = planter.choose_length(asked, long_source, long_sink)?;
    let short = long
        .checked_sub(planter.period() * planter.sketch.rng.between(1, 3))
        .filter(|&short| short > 0)?;
    planter.exact_net(format!("{prefix}short"), short_source, short_sink, short)?;
    planter.exact_net(format!("{prefix}long"), long_source, long_sink, long)?;
    planter.bus(prefix, input, output)
}
