//! H-LM inside negotiated congestion.
//!
//! The paper's router never moves a net, so an early net can block a later one for good. Here a net
//! may take the waveguides of other nets, at a price. The nets that lose a waveguide are routed
//! again. A waveguide gets dearer each time that nets fight over it, until they find other ways.
//!
//! `cargo run --release --example negotiation -- study examples/negotiation.toml`

use std::collections::VecDeque;
use std::process::ExitCode;

use lmroute::{Circuit, CircuitRouter, CommandLine, Connection, Outcome, Search, Strategy};

/// The pushes for a net's first search. A net gets twice as many after each failed search.
const FIRST_PUSHES: u64 = 2000;

/// H-LM, with the price of a path added to its key.
struct PricedHLm;

impl Search for PricedHLm {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.best_first_by(|path| path.in_grains(path.slack()).saturating_add(path.price()))
    }
}

/// A router that lets nets rip each other up.
pub struct Negotiation {
    /// The price of taking a waveguide from another net, if no nets have fought over it yet.
    pub rip_up_price: u32,
}

impl CircuitRouter for Negotiation {
    fn route(&self, circuit: &mut Circuit<'_>) {
        let mut fights = vec![0u32; circuit.graph().arc_count() / 2];
        let mut pushes = vec![FIRST_PUSHES; circuit.net_count()];
        let mut waiting = VecDeque::from_iter(0..circuit.net_count());
        while !circuit.is_spent()
            && let Some(net) = waiting.pop_front()
        {
            let price = |waveguide: usize, holder: Option<usize>| match holder {
                Some(_) => self.rip_up_price.saturating_mul(1 + fights[waveguide]),
                None => fights[waveguide],
            };
            let Some(taken) = circuit.connect_at_a_price(net, &PricedHLm, pushes[net], price)
            else {
                // If the pushes overflow, the net has failed so often that it cannot be routed.
                let Some(more) = pushes[net].checked_mul(2) else {
                    return;
                };
                pushes[net] = more;
                waiting.push_back(net);
                continue;
            };
            for (waveguide, loser) in taken {
                fights[waveguide] += 1;
                if !waiting.contains(&loser) {
                    waiting.push_back(loser);
                }
            }
        }
    }
}

fn main() -> lmroute::Result<ExitCode> {
    let parameters = [(
        "rip-up-price",
        "4",
        "The first price of another net's waveguide",
    )];
    let negotiation = Strategy::with_parameters(&parameters, |values| {
        let rip_up_price = values.get("rip-up-price")?;
        Ok(Strategy::for_circuits(
            "negotiation",
            Negotiation { rip_up_price },
        ))
    })?;
    Ok(CommandLine::new().strategy(negotiation).run())
}
