//! Prices on the waveguides, which rise where the nets crowd.
//!
//! They are whole numbers, so that a refutation is exact. Floating point only steers them.

/// A price of this much halves a waveguide's weight.
const UNIT: u32 = 1 << 8;
/// No walk may cost more, or the product of its weights would be lost to rounding.
pub(super) const MOST_COST: u32 = 500 * UNIT;
/// How much faster a price rises for each unit of load too many.
const STEP: f32 = 0.72 * UNIT as f32;
/// The share of its speed that it keeps.
const MOMENTUM: f32 = 0.9;

#[derive(Clone)]
pub(super) struct Prices {
    pub(super) values: Vec<u32>,
    /// How fast each is rising.
    speeds: Vec<f32>,
}

impl Prices {
    pub(super) fn new(waveguides: usize) -> Self {
        Self {
            values: vec![0; waveguides],
            speeds: vec![0.0; waveguides],
        }
    }

    pub(super) fn total(&self) -> u64 {
        self.values.iter().copied().map(u64::from).sum()
    }

    /// About 2 to the power of minus the price. `exp2` would differ between platforms.
    pub(super) fn weights(&self) -> impl Iterator<Item = f64> {
        let halving = 1 << (f64::MANTISSA_DIGITS - 1);
        let weight = move |&price| {
            f64::from_bits(1f64.to_bits() - u64::from(price) * (halving / u64::from(UNIT)))
        };
        self.values.iter().map(weight)
    }

    /// How much a waveguide's price speaks for branching on it.
    pub(super) fn urgency(&self, waveguide: usize) -> f32 {
        (self.values[waveguide] + UNIT / 8) as f32
    }

    /// One step of gradient ascent, with momentum. A waveguide has room for a load of 1.
    pub(super) fn adjust(&mut self, loads: &[f32]) {
        for ((price, speed), load) in self.values.iter_mut().zip(&mut self.speeds).zip(loads) {
            *speed = MOMENTUM * *speed + STEP * (load - 1.0);
            *price = ((*price as f32 + *speed) as u32).min(MOST_COST);
            if *price == 0 {
                *speed = 0.0;
            }
        }
    }

    pub(super) fn halve(&mut self) {
        self.values.iter_mut().for_each(|price| *price /= 2);
        self.speeds.fill(0.0);
    }

    /// For a waveguide that only one net is left to want.
    pub(super) fn waive(&mut self, waveguide: usize) {
        self.values[waveguide] = 0;
        self.speeds[waveguide] = 0.0;
    }
}
