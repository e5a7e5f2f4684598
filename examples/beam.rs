//! A beam search that knows which lengths the lattice can realise.
//!
//! The published strategies drop a path only if the sink is too far away. But a path also fails if
//! no walk to the sink has exactly the length that is left. For example, a path may have a slack of
//! 2 where the shortest detour adds 4. This search drops such paths too.
//!
//! `cargo run --release --example beam -- study examples/beam.toml`

use std::collections::VecDeque;
use std::process::ExitCode;

use lmroute::{ArcState, CommandLine, Connection, Outcome, PartialPath, Rule, Search, Strategy};

/// A set of lengths below 128. Bit `n` stands for the length `n`.
type Lengths = u128;

/// The set of all lengths below `limit`.
fn below(limit: u32) -> Lengths {
    !Lengths::MAX.unbounded_shl(limit)
}

/// For each arc, the lengths of the walks from the arc's end to the end of the sink. Unlike a path,
/// a walk may use a waveguide twice. Walks that exceed the required length are left out.
fn walks_to_sink(connection: &Connection<'_>) -> Vec<Lengths> {
    let graph = connection.graph();
    let short_enough = below(connection.length().most + 1);
    let mut walks: Vec<Lengths> = vec![0; graph.arc_count()];
    walks[connection.sink().index()] = 1;
    let mut changed = VecDeque::from([connection.sink()]);
    while let Some(arc) = changed.pop_front() {
        let through_arc = walks[arc.index()].unbounded_shl(graph.length(arc)) & short_enough;
        for earlier in graph.predecessors(arc) {
            let gains_a_length = through_arc & !walks[earlier.index()] != 0;
            walks[earlier.index()] |= through_arc;
            if gains_a_length && connection.state(earlier) == ArcState::Free {
                changed.push_back(earlier);
            }
        }
    }
    walks
}

/// A beam search.
pub struct Beam {
    /// The most paths that are extended for each number of arcs.
    pub width: u32,
}

struct BeamRule {
    width: u32,
    walks: Vec<Lengths>,
    /// The greatest length that the whole path may have.
    most: u32,
}

impl Rule for BeamRule {
    /// Shorter paths go first. Among paths of one length, those with the least slack go first.
    type Key = (u32, u32);

    /// Every path is a walk, so a path that no walk can complete is hopeless.
    const PRUNES_SAFELY: bool = true;

    fn key(&mut self, path: &PartialPath<'_>) -> Option<Self::Key> {
        let least_left = path.target.saturating_sub(path.length);
        let most_left = self.most - path.length;
        let fitting = self.walks[path.arc.index()] & below(most_left + 1) & !below(least_left);
        let is_beyond_table = most_left >= Lengths::BITS;
        (fitting != 0 || is_beyond_table).then(|| (path.in_grains(path.length), path.slack()))
    }

    fn width(&self) -> Option<u32> {
        Some(self.width)
    }

    fn bytes(&self) -> u64 {
        size_of_val(&self.walks[..]) as u64
    }
}

impl Search for Beam {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.search(&mut BeamRule {
            width: self.width,
            walks: walks_to_sink(connection),
            most: connection.length().most,
        })
    }
}

fn main() -> lmroute::Result<ExitCode> {
    let parameters = [(
        "width",
        "64",
        "The most paths that are extended for each number of arcs",
    )];
    let beam = Strategy::with_parameters(&parameters, |values| {
        let width = values.within("width", 1..=u32::MAX)?;
        Ok(Strategy::new("beam", Beam { width }))
    })?;
    Ok(CommandLine::new().strategy(beam).run())
}
