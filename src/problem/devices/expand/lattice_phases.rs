//! Computes the phases that make a lattice filter send as much power as possible to its output.
//!
//! The light in the two arms is modelled as a point on a sphere. When the point is at the pole, all
//! the light is in the first arm. The point's *tilt* is its angle from the pole. Each coupler moves
//! the point by a fixed angle, in a direction that is set by the phase before the coupler. The goal
//! is to end at the pole. After each coupler, the tilt must lie in a certain range for the pole to
//! stay within reach.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;

/// Angles and amplitudes below this value are treated as 0.
const ROUNDING: f64 = 1e-9;

/// The least and the greatest tilt.
type Tilts = [f64; 2];

/// Returns the phase for the second arm of each stage. `ratios` holds the ratio of each coupler.
/// The phase is π, as in an MZI, unless a different phase sends more power to the output.
pub(super) fn lattice_phases(ratios: &[f64]) -> Vec<f64> {
    // For each coupler, the range of tilts that is wanted at its output. From any tilt in that
    // range, the later couplers can still reach the pole.
    let mut wanted = vec![[0.0; 2]; ratios.len()];
    for coupler in (1..ratios.len()).rev() {
        wanted[coupler - 1] = moved(wanted[coupler], ratios[coupler]);
    }
    let mut arms = coupled([Complex64::ONE, Complex64::ZERO], 0.0, ratios[0]);
    let mut phases = Vec::new();
    for (&ratio, [least, most]) in ratios.iter().zip(wanted).skip(1) {
        let usual = tilt(coupled(arms, PI, ratio));
        let aim = usual.max(least).min(most);
        let phase = if (aim - usual).abs() < ROUNDING {
            PI
        } else {
            phase_towards(arms, ratio, aim)
        };
        arms = coupled(arms, phase, ratio);
        phases.push(phase);
    }
    phases
}

/// The range of tilts after a coupler with this `ratio`, if the tilt before the coupler is between
/// `least` and `most`. The phase before the coupler may have any value.
fn moved([least, most]: Tilts, ratio: f64) -> Tilts {
    let angle = 2.0 * ratio.sqrt().asin();
    [
        (least - angle).max(angle - most).max(0.0),
        (most + angle).min(TAU - least - angle).min(PI),
    ]
}

/// Applies `phase` to the second arm, and then passes both arms through a coupler with this
/// `ratio`. Returns the resulting fields in the two arms.
fn coupled([first, second]: [Complex64; 2], phase: f64, ratio: f64) -> [Complex64; 2] {
    let second = second * Complex64::cis(phase);
    let bar = (1.0 - ratio).sqrt();
    let cross = Complex64::I * ratio.sqrt();
    [bar * first + cross * second, cross * first + bar * second]
}

fn tilt([first, second]: [Complex64; 2]) -> f64 {
    2.0 * second.norm().atan2(first.norm())
}

/// Returns the phase for the second arm that brings the tilt after the next coupler as close as
/// possible to `aim`.
fn phase_towards([first, second]: [Complex64; 2], ratio: f64, aim: f64) -> f64 {
    let stays = (1.0 - ratio).sqrt() * first.norm();
    let crosses = ratio.sqrt() * second.norm();
    if stays * crosses < ROUNDING {
        return PI;
    }
    let beat = (aim / 2.0).cos().powi(2) - stays.powi(2) - crosses.powi(2);
    let apart = (beat / (2.0 * stays * crosses)).clamp(-1.0, 1.0).acos();
    (first.arg() - second.arg() - FRAC_PI_2 + apart).rem_euclid(TAU)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::support::random::Random;

    fn passed(ratios: &[f64], phases: &[f64]) -> f64 {
        let start = [Complex64::ONE, Complex64::ZERO];
        let stages = [0.0].iter().chain(phases).zip(ratios);
        stages.fold(start, |arms, (&phase, &ratio)| coupled(arms, phase, ratio))[0].norm_sqr()
    }

    #[test]
    fn no_other_phases_pass_more() {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        for case in 0..400 {
            let ratios = Vec::from_iter((0..2 + case % 4).map(|_| random.below(21) as f64 / 20.0));
            let best = passed(&ratios, &lattice_phases(&ratios));
            for _ in 0..300 {
                let phases = [(); 4].map(|()| random.below(12) as f64 * TAU / 12.0);
                assert!(passed(&ratios, &phases) < best + 1e-7, "{ratios:?}");
            }
        }
    }

    #[test]
    fn half_a_turn_is_kept_where_it_will_do() {
        assert_eq!(lattice_phases(&[0.5; 4]), [PI; 3]);
        assert_eq!(lattice_phases(&[0.2, 0.4, 0.4, 0.2]), [PI; 3]);
    }
}
