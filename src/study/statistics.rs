//! Quantiles and confidence intervals.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::dice::Dice;

const RESAMPLES: usize = 2000;

/// The quantile `share` of `values`, interpolated; 0 if there are none.
pub(super) fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let place = share * values.len().saturating_sub(1) as f64;
    let at = |place: f64| values.get(place as usize).copied().unwrap_or(0.0);
    at(place.floor()) + place.fract() * (at(place.ceil()) - at(place.floor()))
}

pub(super) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(&mut Vec::from_iter(values), 0.5)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Estimate {
    pub(super) value: f64,
    /// The 95% confidence interval; one sample has none.
    pub(super) interval: Option<(f64, f64)>,
}

/// The geometric mean of `ratios`, with a percentile bootstrap interval that is the same every time.
pub(super) fn geometric_mean(ratios: impl IntoIterator<Item = f64>) -> Option<Estimate> {
    let logs: Vec<_> = ratios.into_iter().map(f64::ln).collect();
    let mean = |sum: f64| (sum / logs.len() as f64).exp();
    let mut dice = ChaCha8Rng::seed_from_u64(0);
    let mut resampled: Vec<_> =
        (0..RESAMPLES).map(|_| mean(logs.iter().filter_map(|_| dice.pick(&logs)).sum())).collect();
    let interval = (logs.len() > 1).then(|| (quantile(&mut resampled, 0.025), quantile(&mut resampled, 0.975)));
    (!logs.is_empty()).then(|| Estimate { value: mean(logs.iter().sum()), interval })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(median([4.0, 1.0, 2.0, 3.0]), 2.5);
        assert_eq!(quantile(&mut [5.0, 1.0, 3.0], 0.25), 2.0);
    }

    #[test]
    fn the_interval_is_about_two_standard_errors_wide() {
        // 100 logarithms of ±1 have a standard error of 0.1.
        let estimate = geometric_mean((0..100).map(|i| if i % 2 == 0 { 1f64 } else { -1.0 }.exp())).unwrap();
        let (low, high) = estimate.interval.unwrap();
        assert!((estimate.value - 1.0).abs() < 1e-9);
        assert!((low.ln() + 0.196).abs() < 0.03 && (high.ln() - 0.196).abs() < 0.03, "{low} {high}");
        assert_eq!(geometric_mean([2.0]).unwrap().interval, None);
        assert_eq!(geometric_mean([]), None);
    }
}
