//! Ratios between the runs of two strategies on the same problems.

use crate::harness::groups::grouped;
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::{MeanEstimate, geometric_mean};

/// The ratio of `time` between two runs, if both ran on the same kind of processor.
pub(super) fn of_times([one, other]: [&Row; 2], time: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
    Some(time(one)? / time(other)?).filter(|_| one.cpu == other.cpu)
}

/// The ratio of `count` between two runs. A count of 0 is treated as 1, so that the logarithm of
/// the ratio is always defined.
pub(super) fn of_counts(
    [one, other]: [&Row; 2],
    count: impl Fn(&Row) -> Option<f64>,
) -> Option<f64> {
    Some(count(one)?.max(1.0) / count(other)?.max(1.0))
}

/// The geometric mean of `quotient` over `pairs`, with each problem weighted equally. If several
/// pairs have the same problem, for example with different seeds, they are first averaged into one
/// sample. A pair is left out if `quotient` returns `None` for it.
pub(super) fn mean_ratio(
    pairs: &[[&Row; 2]],
    quotient: impl Fn([&Row; 2]) -> Option<f64>,
) -> Option<MeanEstimate> {
    let logs = pairs
        .iter()
        .filter_map(|&pair| Some((pair[0].content(), quotient(pair)?.ln())));
    let mut means = Vec::new();
    for (_, logs) in grouped(logs, |&(problem, _)| problem) {
        means.push(logs.iter().map(|(_, log)| log).sum::<f64>() / logs.len() as f64);
    }
    geometric_mean(&means)
}
