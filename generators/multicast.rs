//! Beamformers: the paper's benchmark B4.

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::Planter;
use crate::mesh::ArcId;
use crate::support::random::Random;

/// The maximum number of failed attempts to reach a sink, before the tree's pins are abandoned. The
/// count is reset whenever the tree reaches a record number of sinks. With a higher limit, harder
/// trees can be planted, but more time is wasted on hopeless pins.
const MOST_FAILURES: usize = 40;

pub(super) const FAMILY: Family = Family {
    name: "multicast",
    about: "one port to a row of ports across the chip, with lengths that rise by a step",
    defaults: &[
        ("radius", "5"),
        ("fanout", "6"),
        ("step", ""),
        ("length", ""),
        ("detours", ""),
        ("shuffle", "false"),
    ],
    recipe: Recipe::Planted(|planter, parameters| plant(planter, parameters, "beam")),
};

/// The path from the source to one sink.
struct TreeBranch {
    path: Vec<ArcId>,
    /// The number of arcs at the start of `path` that were already part of the tree.
    shared: usize,
}

/// Plants a beamformer called `name`. Its source is a random port, and its sinks are ports on the
/// far side of the chip.
pub(super) fn plant(planter: &mut Planter<'_>, parameters: &Parameters, name: &str) -> Option<()> {
    let lookahead = &planter.graph.lookahead;
    let period = planter.period();
    let first = planter.any_port();
    let source = planter.port(first);
    let ports = ports_across(planter, first);
    let drawn_step = period * planter.sketch.rng.between(0, 3);
    let step = parameters.step.unwrap_or(drawn_step);
    // For a path between two ports, the number of steps is the length plus 1.
    let residue = match parameters.length {
        Some(length) => length + 1,
        None => lookahead.residue(source, *ports.first()?)?,
    };
    // Go through the ports in order, and use those with the right parity as sinks. Some suitable
    // ports are skipped at random.
    let fanout = parameters.fanout as usize;
    let mut sinks = Vec::new();
    for port in ports {
        let wanted = (residue + step * sinks.len() as u32) % period;
        let fits = lookahead.residue(source, port) == Some(wanted);
        if fits && sinks.len() < fanout && (sinks.is_empty() || !planter.sketch.rng.one_in(5)) {
            sinks.push(port);
        }
    }
    if sinks.len() < fanout {
        return None;
    }
    planter.reserve(&[&[source], &sinks[..]].concat())?;
    let distances = sinks.iter().map(|&it| lookahead.least_steps(source, it));
    let least = distances.max()? + 2 + period * planter.sketch.rng.between(2, 4);
    let steps = match planter.asked_length(parameters, source, sinks[0])? {
        Some(length) => length + 1,
        None => least + (residue + period - least % period) % period,
    };
    let mut tree = grow_tree(planter, source, &sinks, steps, step)?;
    if parameters.shuffle {
        planter.sketch.rng.shuffle(&mut tree);
    }
    let paths = tree.into_iter().map(|branch| branch.path).collect();
    planter.add(name.into(), paths, true);
    Some(())
}

/// The outward arcs of all ports that light can reach from port number `first`. The list goes
/// around the edge of the chip. It starts at a random port that is roughly opposite `first`.
fn ports_across(planter: &mut Planter<'_>, first: usize) -> Vec<ArcId> {
    let graph = planter.graph;
    let source = planter.port(first);
    let count = graph.ports().len();
    let across = first + count / 4 + planter.sketch.rng.below(count / 3);
    (across..across + count)
        .map(|number| planter.port(number).opposite())
        .filter(|&port| port != source.opposite())
        .filter(|&port| graph.lookahead.residue(source, port).is_some())
        .collect()
}

/// Finds a branch to each of the `sinks`. The number of steps is `first_steps` for the first
/// branch, and increases by `step` for each later branch.
fn grow_tree(
    planter: &mut Planter<'_>,
    source: ArcId,
    sinks: &[ArcId],
    first_steps: u32,
    step: u32,
) -> Option<Vec<TreeBranch>> {
    let mut tree = Vec::new();
    let mut failures = 0;
    let mut most_branches = 0;
    while let Some(&sink) = sinks.get(tree.len()) {
        let steps = first_steps + step * tree.len() as u32;
        if let Some(branch) = find_branch(planter, source, &tree, sink, steps) {
            tree.push(branch);
            if tree.len() > most_branches {
                failures = 0;
                most_branches = tree.len();
            }
            continue;
        }
        failures += 1;
        if failures > MOST_FAILURES {
            rip_up(planter, &tree);
            return None;
        }
        // Make room by ripping up the last few branches. The more failures there have been, the
        // more branches may be ripped up.
        let ripped = 1 + planter.sketch.rng.below(failures / 2 + 1);
        rip_up(planter, &tree.split_off(tree.len().saturating_sub(ripped)));
    }
    Some(tree)
}

/// Frees the waveguides that are used only by `branches`. The sinks of those branches stay
/// reserved.
fn rip_up(planter: &mut Planter<'_>, branches: &[TreeBranch]) {
    for TreeBranch { path, shared } in branches {
        planter.sketch.mark(&path[*shared..path.len() - 1], false);
    }
}

/// Finds a path from `source` to `sink` that has exactly `steps` steps. The search prefers a path
/// that follows `tree` for as long as possible.
fn find_branch(
    planter: &mut Planter<'_>,
    source: ArcId,
    tree: &[TreeBranch],
    sink: ArcId,
    steps: u32,
) -> Option<TreeBranch> {
    let sketch = &mut planter.sketch;
    sketch.aim(sink, steps);
    // A trunk is a path along the existing tree. It starts at the source, and ends at a point where
    // the new branch could leave the tree.
    let root = [source];
    let mut trunks: Vec<&[ArcId]> = vec![&root];
    for TreeBranch { path, shared } in tree {
        trunks.extend((shared + 1..path.len()).map(|len| &path[..len]));
    }
    trunks.retain(|trunk| {
        let rest = sketch.steps_from(trunk[trunk.len() - 1]);
        rest.is_some_and(|rest| trunk.len() as u32 - 1 + rest <= steps)
    });
    trunks.sort_by_key(|trunk| std::cmp::Reverse(trunk.len()));
    let skipped = sketch.rng.below(trunks.len().min(4));
    for trunk in trunks.into_iter().skip(skipped).take(30) {
        let shared = trunk.len();
        if let Some(twig) = sketch.path(trunk[shared - 1], sink, steps + 1 - shared as u32) {
            let path = [trunk, &twig[1..]].concat();
            return Some(TreeBranch { path, shared });
        }
    }
    None
}
