//! A router for whole problems from outside lmroute, with a net order and a rip-up of its own.
//!
//! `cargo run --release --example custom_router [DIR]`

use lmroute::study::{RunOptions, Study};
use lmroute::{Circuit, CircuitRouter, HLm, Strategy};

const PUSHES_PER_NET: u64 = 5000;

/// Routes the shortest nets first. A net that fails moves to the front, and all start over.
struct FailedFirst;

impl CircuitRouter for FailedFirst {
    fn route(&self, circuit: &mut Circuit<'_>) {
        let mut order: Vec<_> = (0..circuit.net_count()).collect();
        order.sort_by_key(|&net| {
            circuit
                .sinks(net)
                .map(|(_, length)| length.map_or(u32::MAX, |it| it.least))
                .max()
        });
        while let Some(failed) = order
            .iter()
            .position(|&net| !circuit.connect(net, &HLm, PUSHES_PER_NET))
        {
            if failed == 0 || circuit.is_spent() {
                return;
            }
            order.iter().for_each(|&net| circuit.rip_up(net));
            order[..=failed].rotate_right(1);
        }
    }
}

const STUDY: &str = r#"
    name = "rip-up"
    limits = { pushes = 300_000 }
    strategies = ["h-lm", "failed-first", "meander"]
    benchmarks = [{ family = "crowded", nets = 8, fill = [0.2, 0.3] }]
"#;

fn main() -> lmroute::Result<()> {
    let folder = std::env::args().nth(1).unwrap_or("out/rip-up".into());
    let study = Study::from_toml(
        STUDY,
        &[Strategy::for_circuits("failed-first", FailedFirst)],
    )?;
    let mut options = RunOptions::default();
    options.overwrite = true;
    print!("{}", study.run(&folder, &options, |_, _| {})?.table());
    Ok(())
}
