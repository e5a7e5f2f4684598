//! Problems with one long connection, which uses a given share of the mesh's waveguides.

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::Planter;
use crate::mesh::ArcId;
use crate::support::random::Random;

pub(super) const LINES: Family = Family {
    name: "long-line",
    about: "one delay line between two ports that fills a share of the mesh",
    defaults: &[
        ("radius", "10"),
        ("fill", ""),
        ("length", ""),
        ("detours", ""),
    ],
    recipe: Recipe::Planted(line),
};

pub(super) const RINGS: Family = Family {
    name: "long-ring",
    about: "one ring that fills a share of the mesh",
    defaults: &[
        ("radius", "10"),
        ("fill", ""),
        ("length", ""),
        ("detours", ""),
    ],
    recipe: Recipe::Planted(ring),
};

pub(super) const CHIPS: Family = Family {
    name: "chip",
    about: "one line or ring of any length on a small damaged chip",
    defaults: &[
        ("radius", "2"),
        ("faults", "0.05"),
        ("fill", ""),
        ("length", ""),
        ("detours", ""),
    ],
    recipe: Recipe::Planted(|planter, parameters| {
        if planter.sketch.rng.one_in(3) {
            ring(planter, parameters)
        } else {
            line(planter, parameters)
        }
    }),
};

fn line(planter: &mut Planter<'_>, parameters: &Parameters) -> Option<()> {
    let [source, sink] =
        [planter.any_port(), planter.any_port()].map(|number| planter.port(number));
    fill(planter, parameters, "line", source, sink.opposite())
}

fn ring(planter: &mut Planter<'_>, parameters: &Parameters) -> Option<()> {
    let source = planter.any_arc()?;
    let sink = planter
        .graph
        .predecessors(source)
        .find(|&arc| !planter.graph.is_port(arc))?;
    fill(planter, parameters, "ring", source, sink)
}

/// Plants one net from `source` to `sink`. The net has the length that `parameters` asks for. By
/// default, the length is a fraction of the mesh's capacity, rounded up to the right parity.
fn fill(
    planter: &mut Planter<'_>,
    parameters: &Parameters,
    name: &str,
    source: ArcId,
    sink: ArcId,
) -> Option<()> {
    let graph = planter.graph;
    planter.note_pins(source, sink);
    planter.reserve(&[source, sink])?;
    let asked = planter.asked_length(parameters, source, sink)?;
    let share = parameters
        .fill
        .unwrap_or(f64::from(planter.sketch.rng.between(10, 85)) / 100.0);
    let length = asked.unwrap_or((share * graph.capacity() as f64) as u32);
    let steps = (length + 2 - graph.length(source) - graph.length(sink)).checked_sub(1)?;
    let period = planter.period();
    let off_parity = (graph.lookahead.residue(source, sink)? + period - steps % period) % period;
    if length as usize > graph.capacity() || (off_parity > 0 && asked.is_some()) {
        return None;
    }
    planter.sketch.aim(sink, steps + off_parity);
    let path = planter.sketch.path(source, sink, steps + off_parity)?;
    planter.add(name.into(), vec![path], true);
    Some(())
}
