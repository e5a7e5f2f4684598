//! The conditions under which a benchmark's problems are routed: the objective, the kind of shifter
//! and the heat. A benchmark may sweep them, so each sweep point has its own.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::problem::{
    Crosstalk, Instance, Objective, POWERS, Problem, SHARES, ShifterOffset, Shifters,
};
use crate::support::error::{Error, Result};
use crate::support::input::quoted;
use crate::support::random::Random;
use crate::support::text::number_within;

/// The keys with which a benchmark sets its `Conditions`.
pub(super) const KEYS: [&str; 5] = [
    "objective",
    "shifters",
    "crosstalk",
    "random_offsets",
    "pi_mw",
];
/// Random offsets are generated in thousandths of a radian.
const UNITS_PER_RADIAN: f64 = 1000.0;
/// Keeps the offsets independent of the problem and of its losses, which come from the same seed.
const OFFSETS_SALT: u64 = u64::from_be_bytes(*b"offsets.");

/// What a sweep point changes in each of its problems. A field that is `None` changes nothing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Conditions {
    objective: Option<Objective>,
    shifters: Option<Shifters>,
    crosstalk: Option<f64>,
    /// The greatest size of a random offset, in radians.
    random_offsets: Option<f64>,
    pi_mw: Option<f64>,
}

impl Conditions {
    /// Gives `value` to the condition called `key`, which is one of `KEYS`.
    pub(super) fn set(&mut self, key: &str, value: &str) -> Result<()> {
        match key {
            "objective" => self.objective = Some(value.parse()?),
            "shifters" => self.shifters = Some(value.parse()?),
            "crosstalk" => self.crosstalk = Some(number(value, SHARES)?),
            "random_offsets" => self.random_offsets = Some(number(value, 0.0..=TAU)?),
            "pi_mw" => self.pi_mw = Some(number(value, POWERS)?),
            _ => unreachable!("every key is handled above"),
        }
        Ok(())
    }

    /// Puts `instance` under these conditions. The random offsets depend on the problem's `seed`
    /// and `index`.
    pub(super) fn apply(&self, instance: Instance, seed: u64, index: u64) -> Result<Instance> {
        if *self == Self::default() {
            return Ok(instance);
        }
        let instance = instance.changed(|problem| self.change(problem))?;
        let Some(greatest) = self.random_offsets else {
            return Ok(instance);
        };
        let mut rng = ChaCha8Rng::seed_from_u64(seed ^ OFFSETS_SALT);
        rng.set_stream(index);
        let offsets = random_offsets(&instance, greatest, &mut rng);
        instance.changed(|problem| problem.heat.get_or_insert_default().offsets = offsets)
    }

    /// Makes every change but the offsets, which depend on the shifters that the chip then has.
    fn change(&self, problem: &mut Problem) {
        problem.objective = self.objective.unwrap_or(problem.objective);
        if let Some(shifters) = self.shifters {
            problem.shifters = shifters;
            problem.shifter_places = None;
        }
        if let Some(share) = self.crosstalk {
            problem.heat.get_or_insert_default().crosstalk = Crosstalk::Share(share);
        }
        if self.random_offsets.is_some() {
            problem.heat.get_or_insert_default().offsets = Arc::default();
        }
        if self.pi_mw.is_some() {
            problem.heat.get_or_insert_default().pi_mw = self.pi_mw;
        }
    }
}

/// An offset from `-greatest` to `greatest` for each working shifter of the chip.
fn random_offsets(
    instance: &Instance,
    greatest: f64,
    rng: &mut ChaCha8Rng,
) -> Arc<[ShifterOffset]> {
    let reach = (greatest * UNITS_PER_RADIAN) as u32;
    let offset = |shifter| {
        let units = f64::from(rng.between(0, 2 * reach)) - f64::from(reach);
        ShifterOffset::new(shifter, units / UNITS_PER_RADIAN)
    };
    let shifters = instance.heat.iter().flat_map(|heat| heat.all());
    shifters
        .map(|it| it.name(instance.graph()))
        .map(offset)
        .collect()
}

fn number(text: &str, range: RangeInclusive<f64>) -> Result<f64> {
    number_within(range, text).map_err(|cure| Error::new(format!("found {}; {cure}", quoted(text))))
}
