//! Decides whether a time has changed between two builds. The builds take turns until a change is
//! either confirmed or ruled out.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::findings::{ChangeVerdict, RunFigure};
use super::turns::{BuildTurns, Trial};
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::{median, median_interval};
use crate::support::error::Result;

/// The probability that one statistical test reports a change where there is none. It must be
/// small, because a study needs hundreds of tests.
const RISK_OF_FALSE_ALARM: f64 = 1e-4;
/// The probability that one statistical test wrongly rules out a real change.
const RISK_OF_MISSING: f64 = 0.02;
/// How many pairs of turns are timed before the first test for a change. The number doubles for
/// each further test.
const FIRST_PAIRS: usize = 24;
/// The maximum number of pairs of turns to time for one verdict. If the verdict covers many runs,
/// the limit is raised to allow two pairs per run.
const MOST_PAIRS: usize = 768;
/// The time limit for reaching one verdict. No further batch of turns is started after this time.
const PATIENCE: Duration = Duration::from_secs(30);

/// The thresholds that decide whether a time has changed.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    /// A change is reported if the whole confidence interval shows a slowdown or speedup of more
    /// than this factor.
    pub(super) changed: f64,
    /// A change is ruled out if the whole confidence interval of the time ratio lies between
    /// `1 / unchanged` and `unchanged`.
    unchanged: f64,
    /// Two times count as equal if they differ by less than this many seconds.
    least_seconds: f64,
}

impl Margins {
    /// The margins for the time `figure` of all runs at one sweep point.
    ///
    /// Outside the search, the margins are wide. Those parts are short, so the layout of a build's
    /// code changes their times more. Wide margins also keep the many tests of the parts from
    /// adding false alarms.
    pub(super) fn of_a_point(figure: RunFigure) -> Self {
        let (changed, unchanged, least_seconds) = match figure {
            RunFigure::PartTime(_) => (1.25, 1.4, 0.5e-6),
            RunFigure::CommandTime => (1.25, 1.4, 1e-3),
            _ => (1.04, 1.08, 0.0),
        };
        Self {
            changed,
            unchanged,
            least_seconds,
        }
    }

    /// The margins for judging a single run. They are twice as wide as those of a sweep point,
    /// because the layout of a build's code disturbs one problem's time more than a median.
    pub(super) fn of_a_suspect(figure: RunFigure) -> Self {
        let of_a_point = Self::of_a_point(figure);
        Self {
            changed: 2.0 * of_a_point.changed - 1.0,
            unchanged: 2.0 * of_a_point.unchanged - 1.0,
            ..of_a_point
        }
    }

    /// Widens the margins for programs that take `old` and `new` seconds to start. The difference
    /// counts twice, because it varies from one process to the next.
    pub(super) fn allowing_for_start(self, [old, new]: [f64; 2]) -> Self {
        Self {
            least_seconds: self.least_seconds + 2.0 * (new - old).abs(),
            ..self
        }
    }

    /// The value ln(new time / old time), or 0 if the two times count as equal.
    fn log_ratio(self, [old, new]: [f64; 2]) -> f64 {
        if (new - old).abs() < self.least_seconds {
            0.0
        } else {
            (new / old).ln()
        }
    }
}

/// A run that both builds solved, with its times so far.
pub(super) struct TimedRun<'a> {
    pub(super) trial: Trial<'a>,
    pub(super) row: Row,
    /// For each figure, the old time and the new time in each pair of turns.
    times: BTreeMap<RunFigure, Vec<[f64; 2]>>,
}

impl<'a> TimedRun<'a> {
    pub(super) fn new(trial: Trial<'a>, row: Row) -> Self {
        Self {
            trial,
            row,
            times: BTreeMap::new(),
        }
    }

    /// Runs `pairs` more pairs of turns that time `figure`. The other times that these turns yield
    /// are kept as well.
    pub(super) fn time(
        &mut self,
        turns: &mut BuildTurns<'_>,
        figure: RunFigure,
        pairs: usize,
    ) -> Result<()> {
        for (figure, times) in turns.times(&self.trial, figure, pairs)? {
            self.times.entry(figure).or_default().push(times);
        }
        Ok(())
    }

    fn times(&self, figure: RunFigure) -> impl Iterator<Item = [f64; 2]> {
        self.times.get(&figure).into_iter().flatten().copied()
    }

    pub(super) fn has_times(&self, figure: RunFigure) -> bool {
        self.times.contains_key(&figure)
    }

    /// The median ratio of the new time to the old time.
    pub(super) fn ratio(&self, figure: RunFigure) -> f64 {
        median(self.times(figure).map(|[old, new]| (new / old).ln())).exp()
    }

    /// The median time of the old build, in seconds.
    pub(super) fn old_seconds(&self, figure: RunFigure) -> f64 {
        median(self.times(figure).map(|[old, _]| old))
    }

    /// The median of the extra time that the new build takes, in seconds.
    pub(super) fn seconds_lost(&self, figure: RunFigure) -> f64 {
        median(self.times(figure).map(|[old, new]| new - old))
    }
}

/// A change in a time that is either confirmed or still uncertain.
pub(super) struct TimeChange {
    pub(super) verdict: ChangeVerdict,
    /// The median ratio of the new time to the old time.
    pub(super) ratio: f64,
    /// The confidence interval of `ratio`.
    pub(super) interval: (f64, f64),
    /// The number of pairs of turns that were timed.
    pub(super) pairs: usize,
}

/// Times `runs` repeatedly, until a change in their time `figure` is either confirmed or ruled out.
/// Returns `None` if a change is ruled out. The verdict is `Unsure` if the turn limit or the time
/// limit is reached first.
pub(super) fn time_until_sure(
    turns: &mut BuildTurns<'_>,
    runs: &mut [&mut TimedRun<'_>],
    figure: RunFigure,
    margins: Margins,
) -> Result<Option<TimeChange>> {
    let started = Instant::now();
    let mut wanted = FIRST_PAIRS;
    loop {
        let pairs = runs.iter().flat_map(|run| run.times(figure)).count();
        let rounds = wanted.saturating_sub(pairs).div_ceil(runs.len());
        for run in runs.iter_mut() {
            run.time(turns, figure, rounds)?;
        }
        let times = runs.iter().flat_map(|run| run.times(figure));
        let mut log_ratios = Vec::from_iter(times.map(|times| margins.log_ratio(times)));
        let mut interval = |risk| {
            median_interval(&mut log_ratios, risk).unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
        };
        let (low, high) = interval(RISK_OF_FALSE_ALARM);
        let (likely_low, likely_high) = interval(RISK_OF_MISSING);
        wanted = 2 * wanted.max(log_ratios.len());
        let verdict = if low > margins.changed.ln() || high < -margins.changed.ln() {
            ChangeVerdict::of_change(low > 0.0)
        } else if likely_low.abs().max(likely_high.abs()) < margins.unchanged.ln() {
            return Ok(None);
        } else if wanted > MOST_PAIRS.max(2 * runs.len()) || started.elapsed() > PATIENCE {
            ChangeVerdict::Unsure
        } else {
            continue;
        };
        return Ok(Some(TimeChange {
            verdict,
            pairs: log_ratios.len(),
            ratio: median(log_ratios).exp(),
            interval: (low.exp(), high.exp()),
        }));
    }
}
