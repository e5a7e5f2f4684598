//! A router of your own for whole problems. It decides the order of the nets, and when to rip up.
//!
//! `cargo run --release --example custom_router [DIR]`

use lmroute::study::{RunOptions, Study};
use lmroute::{Circuit, CircuitRouter, HLm, Strategy};

/// The search for one net counts as failed after this many pushes.
const PUSHES_PER_NET: u64 = 5000;

/// Routes the shortest nets first. When a net cannot be routed, that net moves to the front of the
/// order, and the routing starts over.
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
            for &net in &order {
                circuit.rip_up(net);
            }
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
