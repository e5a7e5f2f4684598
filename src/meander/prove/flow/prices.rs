//! Prices on the waveguides. A price rises when several nets compete for its waveguide.
//!
//! The prices are integers, so that a refutation is exact. Floating-point numbers are used only to
//! decide how the prices change.

/// Raising a waveguide's price by this amount halves the waveguide's weight. A net's flow is
/// divided among its walks in proportion to the product of the weights along each walk.
const UNIT: u32 = 1 << 8;
/// The highest price that a waveguide may have. If a net's cheapest walk costs more than this, all
/// prices are halved. At much higher prices, the product of a walk's weights would underflow.
pub(super) const MOST_COST: u32 = 500 * UNIT;
/// The step size of the gradient ascent. Each price changes at a speed of its own. Every round adds
/// `STEP * (load - 1)` to that speed, where `load` is the flow through the price's waveguide.
const STEP: f32 = 0.72 * UNIT as f32;
/// Each price changes at a speed of its own. This fraction of the speed is kept from one round to
/// the next.
const MOMENTUM: f32 = 0.95;

#[derive(Clone)]
pub(super) struct Prices {
    /// The price of each waveguide.
    pub(super) values: Vec<u32>,
    /// How much each price rises in a round.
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

    /// The weight of each waveguide, which is roughly `2^(-price / UNIT)`. The float's bits are
    /// computed directly, because `exp2` gives different results on different platforms.
    pub(super) fn weights(&self) -> impl Iterator<Item = f64> {
        let halving = 1 << (f64::MANTISSA_DIGITS - 1);
        let weight = move |&price| {
            f64::from_bits(1f64.to_bits() - u64::from(price) * (halving / u64::from(UNIT)))
        };
        self.values.iter().map(weight)
    }

    /// A factor that makes the search prefer to branch on expensive waveguides. The factor is
    /// positive even if the waveguide's price is 0.
    pub(super) fn urgency(&self, waveguide: usize) -> f32 {
        (self.values[waveguide] + UNIT / 8) as f32
    }

    /// Takes one step of gradient ascent, with momentum. A price tends to rise if its waveguide's
    /// load is above 1, and to fall if the load is below 1.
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
        for price in &mut self.values {
            *price /= 2;
        }
        self.speeds.fill(0.0);
    }

    /// Sets the price of `waveguide` to 0, because only one net can still use it.
    pub(super) fn waive(&mut self, waveguide: usize) {
        self.values[waveguide] = 0;
        self.speeds[waveguide] = 0.0;
    }
}
