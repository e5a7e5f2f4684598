//! A family of problems of your own, with parameters that a study sweeps.
//!
//! `cargo run --release --example custom_family [DIR]`

use lmroute::generators::{Draw, Generator};
use lmroute::study::{RunOptions, Study};
use lmroute::{Graph, Mesh, Net, Pin, Problem, Sink};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Generates a bus. Its nets start at neighbouring ports, and each net ends at the opposite port of
/// the chip.
fn bus(draw: &Draw<'_>) -> lmroute::Result<Problem> {
    let mesh = Mesh::hexagon(draw.get("radius")?);
    let width = draw.get::<u32>("width")?;
    let ports = Graph::new(&mesh)?.ports().len() as u32;
    let mut rng = ChaCha8Rng::seed_from_u64(draw.seed);
    rng.set_stream(draw.index);
    let first = rng.next_u32() % ports;
    let port = |number| Pin::Port((first + number) % ports);
    let net = |bit| {
        Net::new(
            format!("bit {bit}"),
            port(bit),
            vec![Sink::new(port(ports / 2 + bit), None)],
        )
    };
    Ok(Problem::new(mesh, (0..width).map(net).collect()))
}

const STUDY: &str = r#"
    name = "buses"
    strategies = ["h-lm", "meander"]
    benchmarks = [{ family = "bus", width = [2, 3, 4, 5, 6] }]
"#;

fn main() -> lmroute::Result<()> {
    let folder = std::env::args().nth(1).unwrap_or("out/buses".into());
    let family = Generator::custom("bus", &[("radius", "4"), ("width", "2")], bus);
    let mut options = RunOptions::default();
    options.overwrite = true;
    let results =
        Study::from_toml_with(STUDY, &[], &[family])?.run(&folder, &options, |_, _| {})?;
    results.write_report(&folder)?;
    println!(
        "{}\nThe curves against the width are in {folder}/report.html.",
        results.table()
    );
    Ok(())
}
