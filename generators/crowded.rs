//! Many nets of exact length on one mesh.

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use super::planter::Planter;
use crate::support::random::Random;

pub(super) const FAMILY: Family = Family {
    name: "crowded",
    about: "nets of exact length that fill a share of the mesh, between ports or between inner pins",
    defaults: &[
        ("radius", "5"),
        ("nets", "10"),
        ("fill", "0.5"),
        ("distance", ""),
    ],
    recipe: Recipe::Planted(plant),
};

/// Plants the nets as shortest paths, and then lengthens them until together they fill the required
/// share of the mesh.
fn plant(planter: &mut Planter<'_>, parameters: &Parameters) -> Option<()> {
    for net in 0..parameters.nets {
        planter.insist(|planter| short_net(planter, parameters, net))?;
    }
    let graph = planter.graph;
    let used: u32 = planter
        .nets
        .iter()
        .map(|net| graph.path_length(&net.paths[0]))
        .sum();
    let mut missing =
        ((parameters.fill? * graph.capacity() as f64) as usize).saturating_sub(used as usize);
    // Each net gets a random weight, so nets grow at different rates and some stay short. The first
    // net always grows.
    let mut turns = Vec::new();
    for net in 0..planter.nets.len() {
        let weight = planter.sketch.rng.below(5).max(usize::from(net == 0));
        turns.extend(std::iter::repeat_n(net, weight));
    }
    let stride = (missing / (20 * turns.len())).max(8);
    let mut failures = 0;
    while missing >= graph.lookahead.ring as usize {
        let path = &mut planter.nets[planter.sketch.rng.pick(&turns)?].paths[0];
        let gain = planter.sketch.lengthen(path, missing.min(stride));
        missing -= gain;
        failures = if gain == 0 { failures + 1 } else { 0 };
        if failures >= 100 + 10 * turns.len() {
            return None;
        }
    }
    Some(())
}

/// Plants one net along a shortest path. `net` is the net's number. The pins are random inner arcs
/// if `parameters` sets a distance, and random ports otherwise.
fn short_net(planter: &mut Planter<'_>, parameters: &Parameters, net: u32) -> Option<()> {
    let (source, sink) = match parameters.distance {
        Some(distance) => {
            let source = planter.any_arc()?;
            (source, planter.arc_apart(source, distance)?)
        }
        None => {
            let first = planter.any_port();
            let count = planter.graph.ports().len();
            let reach = count / planter.sketch.rng.pick(&[2, 4, 8])?;
            let second = first + count - reach + planter.sketch.rng.below(2 * reach + 1);
            (planter.port(first), planter.port(second).opposite())
        }
    };
    planter.reserve(&[source, sink])?;
    let path = planter.shortest(source, sink)?;
    planter.add(format!("n{net}"), vec![path], true);
    Some(())
}
