//! Nets between random ports, with no routing planted: what users ask for, possible or not.

use rand_chacha::ChaCha8Rng;

use super::family::{Family, Method};
use super::parameters::Parameters;
use crate::engine::{Distances, Ends};
use crate::mesh::{ArcId, Graph};
use crate::problem::{Length, Net, Problem, Sink};
use crate::random::Random;

/// A length is up to this many above the shortest walk, and one net in `OPEN_ONE_IN` has none.
const MOST_SLACK: u32 = 12;
const OPEN_ONE_IN: usize = 4;

pub(super) const REQUESTS: Family = Family {
    name: "requests",
    about: "nets between random ports, most with a length; not planted, and often impossible",
    defaults: &[("radius", "2"), ("nets", "5")],
    method: Method::Drawn(requests),
};

pub(super) const PERMUTATIONS: Family = Family {
    name: "permutation",
    about: "nets without lengths from one half of the ports to the other; not planted",
    defaults: &[("radius", "2"), ("nets", "8")],
    method: Method::Drawn(permutation),
};

fn requests(
    graph: &Graph,
    parameters: &Parameters,
    rng: &mut ChaCha8Rng,
    problem: &mut Problem,
) -> Option<()> {
    let mut ports = graph.ports().to_vec();
    let mut distances = Distances::default();
    let period = graph.lookahead.period;
    rng.shuffle(&mut ports);
    while problem.nets.len() < parameters.nets as usize {
        let from = ports.pop()?;
        let to = ports.pop()?.opposite();
        distances.fill(graph, to, u32::MAX, |_| true);
        // A pair that no walk joins would make the answer too easy.
        let Some(steps) = distances.steps_from(from) else {
            continue;
        };
        let length =
            Ends { from, to }.length(graph, steps) + period * rng.between(0, MOST_SLACK / period);
        add_net(
            graph,
            from,
            to,
            (!rng.one_in(OPEN_ONE_IN)).then_some(Length::exact(length)),
            problem,
        );
    }
    Some(())
}

fn permutation(
    graph: &Graph,
    parameters: &Parameters,
    rng: &mut ChaCha8Rng,
    problem: &mut Problem,
) -> Option<()> {
    let mut ports = graph.ports().to_vec();
    ports.rotate_left(rng.below(graph.ports().len()));
    let mut outputs = ports.split_off(ports.len() / 2);
    rng.shuffle(&mut ports);
    rng.shuffle(&mut outputs);
    for &from in ports.get(..parameters.nets as usize)? {
        let output = outputs
            .iter()
            .position(|to| graph.lookahead.residue(from, to.opposite()).is_some())?;
        add_net(
            graph,
            from,
            outputs.swap_remove(output).opposite(),
            None,
            problem,
        );
    }
    Some(())
}

fn add_net(graph: &Graph, from: ArcId, to: ArcId, length: Option<Length>, problem: &mut Problem) {
    problem.nets.push(Net::new(
        format!("n{}", problem.nets.len()),
        graph.pin(from),
        vec![Sink::new(graph.pin(to), length)],
    ));
}
