//! Quantiles and confidence intervals.

use distrs::StudentsT;

/// A quantile of `values`. For example, a `share` of 0.5 gives the median. The result is
/// interpolated between neighbouring values, and is 0 if there are no values. Infinite values are
/// allowed. The slice is sorted in place.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let place = share * values.len().saturating_sub(1) as f64;
    let [below, above] = [place.floor(), place.ceil()]
        .map(|place| values.get(place as usize).copied().unwrap_or(0.0));
    if below == above {
        below
    } else {
        below + place.fract() * (above - below)
    }
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(&mut Vec::from_iter(values), 0.5)
}

/// A geometric mean that is estimated from samples.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct MeanEstimate {
    pub(crate) value: f64,
    /// The 95% confidence interval, or `None` if there are fewer than three samples.
    pub(crate) interval: Option<(f64, f64)>,
    pub(crate) samples: usize,
}

/// The geometric mean of some numbers, given their logarithms in `logs`. The confidence interval
/// uses Student's t-distribution.
pub(crate) fn geometric_mean(logs: &[f64]) -> Option<MeanEstimate> {
    let mean = mean(logs)?;
    Some(MeanEstimate {
        value: mean.exp(),
        interval: mean_reach(logs).map(|reach| ((mean - reach).exp(), (mean + reach).exp())),
        samples: logs.len(),
    })
}

/// The arithmetic mean, or `None` if there are no `values`.
pub(crate) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// How far Student's 95% interval for the mean of `values` reaches to each side of that mean.
/// `None` if there are fewer than three values.
pub(crate) fn mean_reach(values: &[f64]) -> Option<f64> {
    let count = values.len() as f64;
    let mean = mean(values).filter(|_| values.len() > 2)?;
    let variance = values.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / (count - 1.0);
    Some(StudentsT::ppf(0.975, count - 1.0) * (variance / count).sqrt())
}

/// The cumulative binomial distribution. Item `k` is the probability of at most `k` successes.
/// `count` is the number of trials. `chance` is the probability that one trial succeeds, and must
/// be strictly between 0 and 1.
fn binomial(count: usize, chance: f64) -> impl Iterator<Item = f64> {
    // Each probability is computed from the previous one, as a logarithm. Without logarithms, the
    // first probability could underflow to 0, and all later probabilities would then be 0 too.
    let mut log_exactly = count as f64 * (1.0 - chance).ln();
    let mut at_most = 0.0;
    (0..=count).map(move |successes| {
        at_most += log_exactly.exp();
        log_exactly +=
            ((count - successes) as f64 / (successes + 1) as f64 * chance / (1.0 - chance)).ln();
        at_most
    })
}

/// A distribution-free confidence interval for the median. The probability that the true median is
/// below the interval is at most `risk`, and so is the probability that it is above. Returns `None`
/// if there are too few `values`.
pub(crate) fn median_interval(values: &mut [f64], risk: f64) -> Option<(f64, f64)> {
    values.sort_unstable_by(f64::total_cmp);
    let outer = binomial(values.len(), 0.5)
        .take_while(|&chance| chance <= risk)
        .count()
        .checked_sub(1)?;
    Some((values[outer], values[values.len() - 1 - outer]))
}

/// The Clopper–Pearson 95% interval for a success rate, given that the fraction `share` of `count`
/// trials succeeded.
pub(crate) fn share_interval(share: f64, count: usize) -> (f64, f64) {
    (
        1.0 - upper_share(1.0 - share, count),
        upper_share(share, count),
    )
}

/// The upper end of the 95% interval for a success rate. `count` is the number of trials, and
/// `share` is the fraction that succeeded. The result is found by bisection. It is the rate at
/// which P(successes ≤ `share * count`) = 2.5%.
fn upper_share(share: f64, count: usize) -> f64 {
    let successes = (share * count as f64 - 1e-9).ceil() as usize;
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..20 {
        let middle = f64::midpoint(low, high);
        match binomial(count, middle).nth(successes) {
            Some(..0.025) => high = middle,
            _ => low = middle,
        }
    }
    high
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::support::random::Random;

    const TRIALS: usize = 4000;

    type Draw = fn(&mut ChaCha8Rng) -> f64;

    fn uniform(rng: &mut ChaCha8Rng) -> f64 {
        (rng.below(1 << 30) as f64 + 0.5) / f64::from(1 << 30)
    }

    /// Draws many random samples of size `count`, and computes `interval` for each sample. Returns
    /// the fraction of those intervals that contain 0.
    fn coverage(draw: Draw, count: usize, interval: fn(&mut [f64]) -> (f64, f64)) -> f64 {
        let rng = &mut ChaCha8Rng::seed_from_u64(count as u64);
        let covers = |_: &usize| {
            let (low, high) = interval(&mut Vec::from_iter((0..count).map(|_| draw(rng))));
            (low..=high).contains(&0.0)
        };
        (0..TRIALS).filter(covers).count() as f64 / TRIALS as f64
    }

    #[test]
    fn quantiles_interpolate() {
        assert_eq!(median([4.0, 1.0, 2.0, 3.0]), 2.5);
        assert_eq!(quantile(&mut [5.0, 1.0, 3.0], 0.25), 2.0);
        assert_eq!(
            [
                median([1.0, 2.0, f64::INFINITY]),
                median([1.0, f64::INFINITY])
            ],
            [2.0, f64::INFINITY]
        );
    }

    #[test]
    fn the_interval_of_a_ratio_covers_what_it_says_from_three_problems_up() {
        // Each entry has a distribution of logarithms, with mean 0, and the lowest acceptable
        // coverage. The thresholds differ because Student's interval has exactly 95% coverage only
        // for the normal distribution.
        let populations: [(Draw, f64); 4] = [
            (|rng| distrs::Normal::ppf(uniform(rng), 0.0, 1.0), 0.94),
            (|rng| (uniform(rng) / uniform(rng)).ln(), 0.94),
            (|rng| uniform(rng) - 0.5, 0.91),
            (|rng| (0..4).map(|_| -uniform(rng).ln() - 1.0).sum(), 0.92),
        ];
        let interval = |logs: &mut [f64]| {
            geometric_mean(logs)
                .unwrap()
                .interval
                .map(|it| (it.0.ln(), it.1.ln()))
                .unwrap()
        };
        for (number, (draw, least)) in populations.into_iter().enumerate() {
            for count in [3, 4, 5, 7, 10, 30, 100] {
                let covered = coverage(draw, count, interval);
                assert!(
                    (least..0.975).contains(&covered),
                    "population {number}, n = {count}: {covered}"
                );
            }
        }
        assert_eq!(
            (
                geometric_mean(&[0.7, 0.8]).unwrap().interval,
                geometric_mean(&[])
            ),
            (None, None)
        );
    }

    #[test]
    fn the_interval_of_a_share_covers_at_least_what_it_says() {
        for count in [3, 4, 5, 10, 40] {
            let covered = coverage(uniform, count, |draws| {
                let share =
                    draws.iter().filter(|&&draw| draw < 0.3).count() as f64 / draws.len() as f64;
                let (low, high) = share_interval(share, draws.len());
                (low - 0.3, high - 0.3)
            });
            assert!(covered >= 0.95, "n = {count}: {covered}");
        }
        let (low, high) = share_interval(1.0, 10);
        assert!((low - 0.025f64.powf(0.1)).abs() < 1e-5 && high == 1.0);
    }

    #[test]
    fn the_interval_of_a_median_covers_at_least_what_it_says() {
        let skewed: Draw = |rng| 1.0 / uniform(rng) - 2.0;
        for count in [6, 9, 24, 200] {
            let covered = coverage(skewed, count, |values| {
                median_interval(values, 0.025).unwrap()
            });
            assert!((0.945..0.99).contains(&covered), "n = {count}: {covered}");
        }
        assert_eq!(median_interval(&mut [1.0; 5], 0.025), None);
    }
}
