//! A search of your own for one connection. A study compares it with two built-in strategies.
//!
//! `cargo run --release --example custom_strategy [DIR]`

use std::collections::HashSet;

use lmroute::study::{RunOptions, Study};
use lmroute::{Connection, Outcome, Search, Strategy};

/// Plain backtracking, pruned by the estimate of the length that is left.
struct DepthFirst;

impl Search for DepthFirst {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        let graph = connection.graph();
        let sink = connection.sink();
        let wanted = connection.length();
        // Each entry is an arc, the length up to it, and how many arcs of the path come before it.
        let mut stack: Vec<_> = connection
            .starts()
            .iter()
            .map(|start| (start.arc, start.length, 0))
            .collect();
        let mut path = Vec::<lmroute::ArcId>::new();
        let mut used = HashSet::new();
        while let Some((arc, length, depth)) = stack.pop() {
            if !connection.push() {
                return Outcome::GaveUp;
            }
            for dropped in path.drain(depth..) {
                used.remove(&dropped.waveguide());
            }
            path.push(arc);
            used.insert(arc.waveguide());
            if arc == sink && wanted.contains(length) {
                return Outcome::Found(path);
            }
            for next in connection
                .successors(arc)
                .filter(|next| arc != sink && !used.contains(&next.waveguide()))
            {
                let length = length + graph.length(next);
                if connection
                    .estimate(next)
                    .is_some_and(|rest| length + rest <= wanted.most)
                {
                    stack.push((next, length, depth + 1));
                }
            }
        }
        Outcome::Impossible
    }
}

const STUDY: &str = r#"
    name = "custom"
    strategies = ["h-lm", "depth-first", "meander"]
    benchmarks = [{ family = "ottd", length = [12, 18, 24] }, { family = "mzi" }]
"#;

fn main() -> lmroute::Result<()> {
    let folder = std::env::args().nth(1).unwrap_or("out/custom".into());
    let study = Study::from_toml(STUDY, &[Strategy::new("depth-first", DepthFirst)])?;
    let mut options = RunOptions::default();
    options.overwrite = true;
    let results = study.run(&folder, &options, |_, _| {})?;
    results.write_report(&folder)?;
    println!("{}\nThe report is {folder}/report.html.", results.table());
    Ok(())
}
