//! Problems whose nets connect random ports. No routing is planted, so these problems may be
//! impossible, just like a user's problems.

use rand_chacha::ChaCha8Rng;

use super::family::{Family, Recipe};
use super::parameters::Parameters;
use crate::meander::prove::room::Room;
use crate::mesh::{ArcId, Graph};
use crate::problem::options::Options;
use crate::problem::{Length, Net, Problem, Sink};
use crate::search::{Budget, Deadline, Distances, Ends};
use crate::support::random::Random;

/// The maximum slack of a net in the family `requests`. The slack is the net's required length
/// minus the length of its shortest walk, measured in waveguides.
const MOST_SLACK: u32 = 12;
/// In the family `requests`, about one net in this many has no required length.
const OPEN_ONE_IN: usize = 4;

pub(super) const REQUESTS: Family = Family {
    name: "requests",
    about: "nets between random ports, most with a length; not planted, and often impossible",
    defaults: &[("radius", "2"), ("nets", "5")],
    recipe: Recipe::Drawn(requests),
};

pub(super) const PERMUTATIONS: Family = Family {
    name: "permutation",
    about: "nets without lengths from one half of the ports to the other; not planted",
    defaults: &[("radius", "2"), ("nets", "8")],
    recipe: Recipe::Drawn(permutation),
};

pub(super) const TIGHT: Family = Family {
    name: "tight",
    about: "nets between random ports whose lengths fill the chip, or overfill it; not planted",
    defaults: &[("radius", "2"), ("nets", "4"), ("demand", "0.95")],
    recipe: Recipe::Drawn(tight),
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
        let (Ends { from, to }, shortest) = next_pair(graph, &mut ports, &mut distances)?;
        let length = shortest + period * rng.between(0, MOST_SLACK / period);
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

fn tight(
    graph: &Graph,
    parameters: &Parameters,
    rng: &mut ChaCha8Rng,
    problem: &mut Problem,
) -> Option<()> {
    let mut ports = graph.ports().to_vec();
    let mut distances = Distances::default();
    let mut pairs = Vec::new();
    let mut lengths = Vec::new();
    rng.shuffle(&mut ports);
    for _ in 0..parameters.nets {
        let (ends, shortest) = next_pair(graph, &mut ports, &mut distances)?;
        pairs.push(ends);
        lengths.push(shortest);
    }
    let mut options = Options::default();
    options.limits.pushes = u64::MAX;
    let budget = &mut Budget::new(&options, Deadline::after(None));
    let room = Room::between(graph, &pairs, |_| true, budget).found()?;
    let wanted = (parameters.demand * room.most() as f64).round() as u32;
    let spare = wanted.checked_sub(lengths.iter().sum())?;
    // Split the spare length at random points, and give each net one piece. This makes some nets
    // long and others short.
    let period = graph.lookahead.period;
    let detours = (spare + period / 2) / period;
    let mut cuts: Vec<_> = pairs[1..].iter().map(|_| rng.between(0, detours)).collect();
    cuts.extend([0, detours]);
    cuts.sort_unstable();
    for ((ends, shortest), cut) in pairs.into_iter().zip(lengths).zip(cuts.windows(2)) {
        let length = Length::exact(shortest + period * (cut[1] - cut[0]));
        add_net(graph, ends.from, ends.to, Some(length), problem);
    }
    Some(())
}

/// Removes pairs of ports from the end of `ports` until it finds a pair that is connected by a
/// walk. Returns that pair and the length of its shortest walk. Unconnected pairs are skipped
/// because they would make the problem trivially impossible.
fn next_pair(
    graph: &Graph,
    ports: &mut Vec<ArcId>,
    distances: &mut Distances,
) -> Option<(Ends, u32)> {
    loop {
        let from = ports.pop()?;
        let to = ports.pop()?.opposite();
        distances.fill(graph, to, u32::MAX, |_| true);
        if let Some(steps) = distances.steps_from(from) {
            let ends = Ends { from, to };
            return Some((ends, ends.length(graph, steps)));
        }
    }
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
