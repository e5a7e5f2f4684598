//! Comparing the times in two result folders. The folders may have been written minutes or months
//! apart, and a shared machine's speed can halve in that time. So only a large change gets a
//! verdict.

use super::findings::{ChangeVerdict, Evidence, Findings, RunFigure};
use super::moved_stages::MovedStages;
use crate::harness::groups::grouped;
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::median;
use crate::harness::store::origin::Origin;
use crate::harness::store::stamp::{BuildKind, BuildStamp};

/// A sweep point gets a verdict if its time changed by more than this factor, after allowing for
/// the machine's speed.
const POINT_FACTOR: f64 = 1.8;
/// The factor that replaces `POINT_FACTOR` when the old and the new yardstick times cannot be
/// compared.
const BLIND_FACTOR: f64 = 2.5;
/// A single run gets a verdict if its time changed by more than this factor, as tested by
/// `is_beyond`.
const RUN_FACTOR: f64 = 10.0;
/// On a steady machine and with enough runs, a strategy as a whole gets a verdict if its time
/// changed by more than this factor.
const STRATEGY_FACTOR: f64 = 1.25;
/// The minimum number of runs needed for a verdict on a strategy as a whole.
const STRATEGY_RUNS: usize = 30;
/// The machine counts as steady if the yardstick's time changed by less than this factor.
const STEADY: f64 = 1.1;
/// A sweep point is listed only if its time changed by more than this factor, both as measured and
/// as corrected by the yardstick.
const VISIBLE: f64 = 1.15;
/// The minimum number of timings for a reliable median. With fewer timings, a single interruption
/// could distort the median.
const FEWEST_TIMINGS: u64 = 3;

/// An old run, followed by the new run on the same problem.
type RunPair<'a> = [&'a Row; 2];

/// How the times of some runs changed. Each field is the median of ln(new time / old time).
#[derive(Clone, Copy)]
struct LogRatios {
    /// The change in the runs' times, as measured.
    measured: f64,
    /// The change in the yardstick's time.
    yardstick: f64,
    /// The change in time, after each run's time is divided by that run's yardstick time.
    corrected: f64,
}

impl LogRatios {
    fn of(pairs: &[RunPair<'_>], has_yardstick: bool) -> Self {
        let time = |[old, new]: &RunPair<'_>| (new.seconds / old.seconds).ln();
        let yardstick = |[old, new]: &RunPair<'_>| {
            let ratio = Some(new.seconds_yardstick / old.seconds_yardstick);
            ratio
                .filter(|ratio| has_yardstick && ratio.is_normal())
                .map_or(0.0, f64::ln)
        };
        Self {
            measured: median(pairs.iter().map(time)),
            yardstick: median(pairs.iter().map(yardstick)),
            corrected: median(pairs.iter().map(|pair| time(pair) - yardstick(pair))),
        }
    }

    /// The measured change or the corrected change, whichever is closer to 0. Returns 0 if the two
    /// changes have opposite signs.
    fn certain(self) -> f64 {
        0f64.clamp(
            self.measured.min(self.corrected),
            self.measured.max(self.corrected),
        )
    }

    /// The part of the change in time that is not due to the machine's speed.
    ///
    /// On some processors, the yardstick's time can jump even though the machine's speed is steady.
    /// So this function estimates how much the machine's speed really changed. The estimate uses
    /// `usual`, the corrected change at a typical sweep point of the study.
    fn unexplained(self, usual: f64) -> f64 {
        let machine =
            (self.yardstick + usual).clamp(self.yardstick.min(0.0), self.yardstick.max(0.0));
        self.corrected + self.yardstick - machine
    }

    fn line(self, name: &str, runs: usize) -> String {
        let [corrected, measured] = [self.corrected, self.measured].map(f64::exp);
        format!(
            "{name}: time x{corrected:.2} against the yardstick, x{measured:.2} as measured, \
             over {runs} runs"
        )
    }
}

/// Compares the old and new times in `pairs`, and adds the changes to `findings`. The times are
/// compared first for each sweep point, and then for each strategy as a whole. `builds` did the old
/// runs and the new runs.
pub(super) fn compare(
    findings: &mut Findings,
    [old, new]: [&Origin; 2],
    builds: [&BuildStamp; 2],
    pairs: Vec<RunPair<'_>>,
) {
    if let Some(why) = BuildKind::difference(builds.map(|it| it.kind)) {
        let text = format!("the times are not compared: {why}");
        findings.add(ChangeVerdict::Unsure, text);
        return;
    }
    let pairs = comparable(findings, pairs, old.jobs == new.jobs);
    // The yardstick runs code from the standard library, so its speed may depend on the compiler
    // version.
    let [old_compiler, new_compiler] = builds.map(|it| it.compiler.split(',').next());
    let has_yardstick = old_compiler == new_compiler;
    if !has_yardstick {
        let text = "the compilers differ, so times are not corrected for the machine's load";
        findings.add(ChangeVerdict::Note, text.into());
    }
    if pairs.is_empty() {
        return;
    }
    let factor = if has_yardstick {
        POINT_FACTOR
    } else {
        BLIND_FACTOR
    };
    let points = grouped(pairs.iter().copied(), |[old, _]| {
        (&old.benchmark, &old.parameters, &old.strategy)
    });
    let changes: Vec<_> = points
        .iter()
        .map(|(_, pairs)| LogRatios::of(pairs, has_yardstick))
        .collect();
    let usual = usual_change(&changes);
    for ((_, pairs), change) in points.iter().zip(changes) {
        judge_point(findings, pairs, change, usual, factor);
    }
    for (strategy, pairs) in grouped(pairs, |[old, _]| &old.strategy) {
        judge_strategy(findings, strategy, &pairs, has_yardstick);
    }
    let advice = format!(
        "stored times cannot tell a change below x{factor} from noise; compare the builds \
         themselves"
    );
    findings.add(ChangeVerdict::Note, advice);
}

/// Keeps the pairs in which both runs were solved and were timed under the same conditions. If the
/// conditions differed for some pairs, the number of such pairs is reported in `findings`.
fn comparable<'a>(
    findings: &mut Findings,
    mut pairs: Vec<RunPair<'a>>,
    have_same_jobs: bool,
) -> Vec<RunPair<'a>> {
    let is_timed = |row: &Row| row.is_solved() && row.seconds > 0.0;
    pairs.retain(|[old, new]| is_timed(old) && is_timed(new));
    let timed = pairs.len();
    pairs.retain(|[old, new]| {
        have_same_jobs && !old.cpu.is_empty() && old.cpu == new.cpu && old.clock == new.clock
    });
    if let left_out @ 1.. = timed - pairs.len() {
        let why = "their CPUs, clocks or numbers of jobs differ or are not known";
        let text = format!("the times of {left_out} runs are not compared: {why}");
        findings.add(ChangeVerdict::Unsure, text);
    }
    pairs
}

/// The corrected change at a typical sweep point. It is the middle value when the corrected changes
/// are sorted by magnitude.
fn usual_change(changes: &[LogRatios]) -> f64 {
    let mut corrected: Vec<_> = changes.iter().map(|change| change.corrected).collect();
    corrected.sort_by(|one, other| one.abs().total_cmp(&other.abs()));
    corrected[(corrected.len() - 1) / 2]
}

/// Reports how the time of one strategy changed at one sweep point. A regression or an improvement
/// needs a change of more than `factor`, after correcting for the machine's speed. If the point
/// shows neither, each run whose time changed drastically is reported separately.
fn judge_point(
    findings: &mut Findings,
    pairs: &[RunPair<'_>],
    change: LogRatios,
    usual: f64,
    factor: f64,
) {
    let certain = change.certain();
    let has_enough_timings =
        pairs.len() as u64 >= FEWEST_TIMINGS || pairs.iter().all(|&pair| is_beyond(pair, VISIBLE));
    let is_sure = has_enough_timings && change.unexplained(usual) * certain.signum() > factor.ln();
    if certain.abs() > VISIBLE.ln() {
        let verdict = if is_sure {
            ChangeVerdict::of_change(certain > 0.0)
        } else {
            ChangeVerdict::Unsure
        };
        let [first, _] = pairs[0];
        let text = change.line(&first.point_title(), pairs.len());
        report(findings, verdict, text, pairs);
    }
    if is_sure {
        return;
    }
    for &[old, new] in pairs {
        if is_beyond([old, new], RUN_FACTOR) {
            let text = format!("{}: time x{:.2}", old.title(), new.seconds / old.seconds);
            let verdict = ChangeVerdict::of_change(new.seconds > old.seconds);
            report(findings, verdict, text, &[[old, new]]);
        }
    }
}

/// Reports the change in time over all runs of `strategy`. The change gets a verdict only if it is
/// large and the machine's speed was steady. Otherwise it is reported as a note.
fn judge_strategy(
    findings: &mut Findings,
    strategy: &str,
    pairs: &[RunPair<'_>],
    has_yardstick: bool,
) {
    let change = LogRatios::of(pairs, has_yardstick);
    let certain = change.certain();
    let is_steady = has_yardstick && change.yardstick.abs() < STEADY.ln();
    let is_sure = is_steady && pairs.len() >= STRATEGY_RUNS && certain.abs() > STRATEGY_FACTOR.ln();
    let verdict = if is_sure {
        ChangeVerdict::of_change(certain > 0.0)
    } else {
        ChangeVerdict::Note
    };
    report(findings, verdict, change.line(strategy, pairs.len()), pairs);
}

/// Adds a finding about `pairs`. For a regression, the finding also lists the affected runs and the
/// stages whose work changed.
fn report(findings: &mut Findings, verdict: ChangeVerdict, text: String, pairs: &[RunPair<'_>]) {
    let finding = findings.add(verdict, text);
    if verdict == ChangeVerdict::Regression {
        let lost = |[old, new]: &RunPair<'_>| new.seconds - old.seconds;
        let mut worst = pairs.to_vec();
        worst.sort_by(|one, other| lost(other).total_cmp(&lost(one)));
        finding.evidence = Some(Evidence {
            figure: RunFigure::Time,
            ratio: LogRatios::of(pairs, false).measured.exp(),
            runs: worst.iter().map(|[_, new]| new.run).collect(),
        });
        let stages = pairs.iter().map(|pair| pair.map(|row| &row.stages));
        finding.stages = MovedStages::of(stages).times_and_counts();
    }
}

/// Whether one of the two runs is clearly slower than the other. A run is clearly slower if it was
/// timed several times, and even its best time exceeds `factor` times the other run's median.
fn is_beyond([one, other]: RunPair<'_>, factor: f64) -> bool {
    let is_slower = |slow: &Row, fast: &Row| {
        slow.repetitions >= FEWEST_TIMINGS && slow.seconds_min > factor * fast.seconds
    };
    is_slower(one, other) || is_slower(other, one)
}
