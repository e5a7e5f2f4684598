//! Tuning for `meander`: turning stages off, and setting constants at run time. Proofs remain
//! correct under any tuning.

use serde::Serialize;

use super::stage::{STAGES, Stage, StageInfo};
use crate::support::error::{Error, Result};
use crate::support::input::{Field, keyword};

/// A constant of `meander` that can be set.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// The parameter's name in flags and study files.
    pub name: &'static str,
    /// The default value.
    pub default: u64,
    /// The least value that is allowed.
    pub least: u64,
    /// The greatest value that is allowed.
    pub most: u64,
    /// A description for users: what the parameter controls, and what trade-off it makes.
    pub purpose: &'static str,
}

/// Defines `Tuning` and `PARAMETERS` from one table, so that each parameter is declared once.
macro_rules! parameters {
    ($($field:ident $name:literal = $default:literal in $least:literal..=$most:literal $purpose:literal)*) => {
        /// A tuning turns stages of `meander` off, and sets the values of its parameters. Every
        /// tuning gives correct answers, but with a poor tuning, routing may take longer or end
        /// with the status `unknown`.
        ///
        /// ```
        /// let mut options = lmroute::Options::default();
        /// options.tuning.without("backjump")?.set("sat-share", 2)?;
        /// # Ok::<(), lmroute::Error>(())
        /// ```
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub struct Tuning {
            /// A bit for each stage, which is set if the stage is off.
            off: u64,
            $(pub(crate) $field: u64,)*
        }

        impl Default for Tuning {
            fn default() -> Self {
                Self { off: 0, $($field: $default,)* }
            }
        }

        const PARAMETERS: &[Parameter] =
            &[$(Parameter { name: $name, default: $default, least: $least, most: $most, purpose: $purpose },)*];

        impl Tuning {
            /// The values of all parameters, in the order of `PARAMETERS`.
            fn values(&mut self) -> [&mut u64; PARAMETERS.len()] {
                [$(&mut self.$field,)*]
            }
        }
    };
}

parameters! {
    probe_slack "probe-slack" = 32 in 0..=10_000
        "The longest detour, in waveguides, for which a connection first gets a brief depth-first search"
    growth_window "growth-window" = 8 in 2..=64
        "The fewest arcs that one edit of a growing path reroutes. Wider edits find more, and are slower"
    connection_work "connection-work" = 40 in 1..=1_000_000
        "The pushes for each waveguide of a connection, in the first round of its full searches"
    branch_and_bound_share "branch-and-bound-share" = 4 in 1..=1000
        "The work for branch-and-bound, as a multiple of the round's work"
    direct_room "direct-room" = 8 in 1..=1000
        "Nets are routed directly if the chip has this many times the waveguides that they need"
    negotiation_work "negotiation-work" = 150 in 1..=1_000_000
        "The pushes of the first negotiation, for each waveguide that the nets need. More delays the proofs"
    history_cost "history-cost" = 2 in 0..=100
        "What a waveguide costs extra for each time that nets fought over it. A free one costs 4. More spreads the nets out sooner"
    rip_up_cost "rip-up-cost" = 16 in 0..=1000
        "The cost of ripping up a net, which grows with each fight over the waveguide. More gives longer detours and fewer rip-ups"
    backjump_pushes "backjump-pushes" = 2000 in 10..=1_000_000_000
        "The pushes for backjumping when negotiation first stalls. They are wasted if the circuit can be routed"
    flow_share "flow-share" = 4 in 1..=1000
        "The work for the flow stage, as a multiple of the round's work. More refutes sooner, and routes later"
    exchange_share "exchange-share" = 16 in 1..=1000
        "The work for the exchange stage on a nearly full chip, as a multiple of the round's work"
    sat_share "sat-share" = 8 in 1..=1000
        "The work for the SAT solver, as a multiple of the round's work. More refutes sooner, and routes later"
    place_attempts "place-attempts" = 8 in 1..=1000
        "The attempts at placing a group of splitters, in the first round"
    place_retries "place-retries" = 2 in 0..=1000
        "The extra placements that are tried in search of less wire, for each unit of effort"
    pack_share "pack-share" = 8 in 1..=1000
        "The work for the pack stage, as a multiple of the round's work. More routes a full chip sooner, and refutes later"
    tighten_rounds "tighten-rounds" = 2 in 1..=1000
        "Tightening stops after this many rounds without a gain, for each unit of effort"
    anneal_moves "anneal-moves" = 300 in 0..=1_000_000
        "The most annealing moves for each sink of a tree and each unit of effort. With more, annealing also waits longer for a gain"
    sidesteps "sidesteps" = 48 in 0..=100_000
        "How often every stretch is moved in search of fewer shared couplers, for each unit of effort"
    fresh_starts "fresh-starts" = 32 in 0..=100_000
        "How often each part of a circuit is routed anew in search of less loss or leakage, for each unit of effort"
    move_work "move-work" = 40 in 0..=1_000_000
        "The pushes for each method of moving fewer nets, for each kept waveguide and each unit of effort"
    shrink_percent "shrink-percent" = 25 in 0..=1_000_000
        "The work for shrinking a conflict, in percent of the work that proved it, for each unit of effort"
    shrink_placed_percent "shrink-placed-percent" = 600 in 0..=1_000_000
        "Replaces shrink-percent if there are splitters or rings, since each smaller set of nets must place them anew"
    shrink_pushes "shrink-pushes" = 10_000 in 0..=1_000_000_000_000
        "Extra pushes for shrinking a conflict, for each unit of effort. They make most quickly proved conflicts minimal"
}

const _: () = assert!(STAGES.len() <= u64::BITS as usize);

impl Tuning {
    /// All stages, roughly in the order in which they run.
    pub fn stages() -> &'static [StageInfo] {
        STAGES
    }

    /// Every parameter that [`Self::set`] takes.
    pub fn parameters() -> &'static [Parameter] {
        PARAMETERS
    }

    /// Turns a stage off. Returns an error if the router needs the stage, or if the name is
    /// unknown. The name of a stage from an older release is accepted and ignored.
    pub fn without(&mut self, stage: &str) -> Result<&mut Self> {
        let Some(stage) = Stage::named(stage)? else {
            return Ok(self);
        };
        if !stage.info().is_optional {
            let name = stage.info().name;
            return Err(Error::new(format!(
                "the router cannot do without {name}; `lmroute stages` lists those that it can"
            )));
        }
        self.off |= 1 << stage as u32;
        Ok(self)
    }

    /// Sets a parameter. Returns an error if the name is unknown, or if the value is out of range.
    pub fn set(&mut self, parameter: &str, value: u64) -> Result<&mut Self> {
        let place = place_of(parameter)?;
        let Parameter {
            name, least, most, ..
        } = PARAMETERS[place];
        if !(least..=most).contains(&value) {
            return Err(Error::new(format!(
                "{name} cannot be {value}; write a number from {least} to {most}"
            )));
        }
        *self.values()[place] = value;
        Ok(self)
    }

    /// Reads a stage or a list of stages from `field`, and turns those stages off. Returns their
    /// names.
    pub(crate) fn read_without(&mut self, field: Field<'_>) -> Result<Vec<String>> {
        field.one_or_each(|name| {
            name.place(self.without(name.text()?))?;
            match Stage::named(name.text()?)? {
                Some(stage) => Ok(stage.info().name.into()),
                None => name.scalar(),
            }
        })
    }

    /// Sets a parameter from a field of a file.
    pub(crate) fn read_parameter(&mut self, name: &str, value: Field<'_>) -> Result<&mut Self> {
        let Parameter { least, most, .. } = PARAMETERS[value.place(place_of(name))?];
        self.set(name, value.integer(least..=most)?)
    }

    /// The stages and the parameters, as JSON.
    #[cfg(feature = "python")]
    pub(crate) fn catalogue() -> String {
        serde_json::json!({"stages": STAGES, "parameters": PARAMETERS}).to_string()
    }

    /// The flags of `lmroute route` that give this tuning.
    pub(crate) fn flags(mut self) -> Vec<String> {
        let off = Stage::ALL.iter().filter(|&&stage| !self.is_on(stage));
        let mut flags: Vec<_> = off
            .map(|stage| format!("--without={}", stage.info().name))
            .collect();
        let changed = PARAMETERS
            .iter()
            .zip(self.values())
            .filter(|(parameter, value)| parameter.default != **value);
        flags.extend(changed.map(|(parameter, value)| format!("--set={}={value}", parameter.name)));
        flags
    }

    #[inline]
    pub(crate) fn is_on(&self, stage: Stage) -> bool {
        self.off >> stage as u32 & 1 == 0
    }
}

/// The index in `PARAMETERS` of the parameter with this name.
fn place_of(parameter: &str) -> Result<usize> {
    keyword(
        "parameter",
        parameter,
        PARAMETERS.iter().map(|it| it.name).zip(0..),
    )
}
