//! Beamformers: the paper's B4.

use super::family::{Family, Method};
use super::parameters::Parameters;
use super::planter::Planter;
use crate::mesh::ArcId;
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "multicast",
    about: "one port to a row of ports across the chip, with lengths that rise by a step",
    defaults: &[
        ("radius", "5"),
        ("fanout", "6"),
        ("step", ""),
        ("length", ""),
        ("shuffle", "false"),
    ],
    method: Method::Planted(|planter, parameters| plant(planter, parameters, "beam")),
};

pub(super) fn plant(planter: &mut Planter<'_>, parameters: &Parameters, name: &str) -> Option<()> {
    let graph = planter.graph;
    let period = planter.period();
    let fanout = parameters.fanout as usize;
    let count = graph.ports().len();
    let first = planter.any_port();
    let source = planter.port(first);
    let across = first + count / 4 + planter.sketch.rng.below(count / 3);
    let ports = (across..across + count).map(|number| planter.port(number).opposite());
    let mut ports: Vec<_> = ports
        .filter(|&port| {
            port != source.opposite() && graph.lookahead.residue(source, port).is_some()
        })
        .collect();
    let step = parameters
        .step
        .unwrap_or(period * planter.sketch.rng.between(0, 3));
    let residue = match parameters.length {
        Some(length) => length + 1,
        None => graph.lookahead.residue(source, *ports.first()?)?,
    };
    let mut sinks = Vec::new();
    for port in ports.drain(..) {
        let fits = graph.lookahead.residue(source, port)
            == Some((residue + step * sinks.len() as u32) % period);
        if fits && sinks.len() < fanout && (sinks.is_empty() || !planter.sketch.rng.one_in(5)) {
            sinks.push(port);
        }
    }
    (sinks.len() == fanout).then_some(())?;
    planter.reserve(&[&[source], &sinks[..]].concat())?;
    let farthest = sinks
        .iter()
        .map(|&sink| graph.lookahead.least_steps(source, sink))
        .max()?;
    let least = farthest + 2 + period * planter.sketch.rng.between(2, 4);
    let steps = parameters.length.map_or(
        least + (residue + period - least % period) % period,
        |length| length + 1,
    );

    // A sink that finds no way in takes back the last few before it, and more of them as failures
    // mount.
    let mut branches: Vec<(Vec<ArcId>, usize)> = Vec::new();
    let mut failures = 0;
    let mut furthest = 0;
    while let Some(&sink) = sinks.get(branches.len()) {
        if let Some(branch) = branch(
            planter,
            source,
            &branches,
            sink,
            steps + step * branches.len() as u32,
        ) {
            branches.push(branch);
            if branches.len() > furthest {
                failures = 0;
                furthest = branches.len();
            }
            continue;
        }
        failures += 1;
        let kept = if failures > 40 {
            0
        } else {
            branches
                .len()
                .saturating_sub(1 + planter.sketch.rng.below(failures / 2 + 1))
        };
        for (path, shared) in branches.drain(kept..) {
            planter.sketch.mark(&path[shared..path.len() - 1], false);
        }
        (failures <= 40).then_some(())?;
    }
    if parameters.shuffle {
        planter.sketch.rng.shuffle(&mut branches);
    }
    planter.add(
        name.into(),
        branches.into_iter().map(|(path, _)| path).collect(),
        true,
    );
    Some(())
}

/// A path to `sink` that leaves the tree late, and the number of its arcs that the tree had
/// already.
fn branch(
    planter: &mut Planter<'_>,
    source: ArcId,
    tree: &[(Vec<ArcId>, usize)],
    sink: ArcId,
    steps: u32,
) -> Option<(Vec<ArcId>, usize)> {
    planter.sketch.aim(sink, steps);
    let root = [source];
    let mut trunks: Vec<&[ArcId]> = vec![&root];
    trunks.extend(
        tree.iter()
            .flat_map(|(path, shared)| (shared + 1..path.len()).map(|len| &path[..len])),
    );
    let reaches = |trunk: &&[ArcId]| {
        planter
            .sketch
            .steps_from(trunk[trunk.len() - 1])
            .is_some_and(|rest| trunk.len() as u32 - 1 + rest <= steps)
    };
    trunks.retain(reaches);
    trunks.sort_by_key(|trunk| std::cmp::Reverse(trunk.len()));
    let skipped = planter.sketch.rng.below(trunks.len().min(4));
    trunks.into_iter().skip(skipped).take(30).find_map(|trunk| {
        let twig =
            planter
                .sketch
                .path(trunk[trunk.len() - 1], sink, steps + 1 - trunk.len() as u32)?;
        Some(([trunk, &twig[1..]].concat(), trunk.len()))
    })
}
