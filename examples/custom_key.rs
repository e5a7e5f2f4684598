//! A key of your own for lmroute's best-first engine. A study compares it with two published
//! strategies.
//!
//! `cargo run --release --example custom_key [DIR]`

use lmroute::study::{RunOptions, Study};
use lmroute::{Connection, Outcome, Search, Strategy};

/// Prefers paths with little slack, as `h-lm` does, but also favours paths that are near the sink.
struct NearestFirst;

impl Search for NearestFirst {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.best_first_by(|path| 2 * path.slack() + path.estimate)
    }
}

const STUDY: &str = r#"
    name = "key"
    strategies = ["h-lm", "greedy", "nearest-first"]
    benchmarks = [{ family = "ottd", length = [12, 18, 24] }, { family = "orr" }]
"#;

fn main() -> lmroute::Result<()> {
    let folder = std::env::args().nth(1).unwrap_or("out/key".into());
    let study = Study::from_toml(STUDY, &[Strategy::new("nearest-first", NearestFirst)])?;
    let mut options = RunOptions::default();
    options.overwrite = true;
    println!("{}", study.run(&folder, &options, |_, _| {})?.table());
    Ok(())
}
