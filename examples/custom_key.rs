//! A best-first key from outside lmroute, on its own arena and queue, compared with two published
//! keys in a study.
//!
//! `cargo run --release --example custom_key [DIR]`

use lmroute::study::{RunOptions, Study};
use lmroute::{Connection, Outcome, Search, Strategy};

/// `h-lm` takes the path with the least slack.
/// This also leans towards the paths that are nearer to the sink.
struct NearestFirst;

impl Search for NearestFirst {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.best_first(|path| {
            let slack = path.target.saturating_sub(path.length + path.estimate);
            2 * slack + path.estimate
        })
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
