//! Comparing the times in two result folders. The folders may have been written minutes or months
//! apart, and a shared machine's speed can halve in that time. So only a large change gets a
//! verdict.

use super::findings::{ChangeVerdict, Evidence, Findings, RunFigure};
use super::moved_stages::MovedStages;
use super::stored_waits::{
    FEWEST_TIMINGS, RunPair, change_without_waits, common_part, cpu_change, waiting_share,
    wall_change,
};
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
/// The machine counts as busy if a folder's runs waited for more than this share of their time.
const BUSY_SHARE: f64 = 0.2;
/// A sweep point is listed only if its time changed by more than this factor, both as measured and
/// as corrected by the yardstick.
const VISIBLE: f64 = 1.15;

/// How the times of some runs changed. Each field is the median of ln(new time / old time).
#[derive(Clone, Copy)]
struct LogRatios {
    /// The change in the runs' times.
    measured: f64,
    /// The change in the yardstick's time.
    yardstick: f64,
    /// The change in time, after each run's time is divided by that run's yardstick time.
    corrected: f64,
}

impl LogRatios {
    /// The changes over `pairs`. The function `time` gives the change in one pair's time.
    fn of(pairs: &[RunPair<'_>], time: fn(RunPair<'_>) -> f64, has_yardstick: bool) -> Self {
        let yardstick = |[old, new]: &RunPair<'_>| {
            let ratio = Some(new.seconds_yardstick / old.seconds_yardstick);
            ratio
                .filter(|ratio| has_yardstick && ratio.is_normal())
                .map_or(0.0, f64::ln)
        };
        Self {
            measured: median(pairs.iter().copied().map(time)),
            yardstick: median(pairs.iter().map(yardstick)),
            corrected: median(pairs.iter().map(|pair| time(*pair) - yardstick(pair))),
        }
    }

    /// The measured change or the corrected change, whichever is closer to 0. Returns 0 if the two
    /// changes have opposite signs.
    fn certain(self) -> f64 {
        common_part(self.measured, self.corrected)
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
}

/// The median change in CPU time over those `pairs` that have a CPU time.
fn median_cpu_change(pairs: &[RunPair<'_>]) -> Option<f64> {
    let changes = Vec::from_iter(pairs.iter().copied().filter_map(cpu_change));
    (!changes.is_empty()).then(|| median(changes))
}

/// Describes how the times of `pairs` changed. `name` says what the pairs have in common.
fn line(name: &str, pairs: &[RunPair<'_>], has_yardstick: bool) -> String {
    let wall = LogRatios::of(pairs, wall_change, has_yardstick);
    let [corrected, measured] = [wall.corrected, wall.measured].map(f64::exp);
    let cpu = median_cpu_change(pairs);
    let cpu = cpu.map_or(String::new(), |it| {
        format!(" x{:.2} in CPU time,", it.exp())
    });
    format!(
        "{name}: time x{corrected:.2} against the yardstick, x{measured:.2} as measured,{cpu} \
         over {} runs",
        pairs.len()
    )
}

/// Names the flags of the old and the new build, if they differ. Each of the `compilers` is a
/// version of rustc, followed by the target and the flags.
fn flag_difference(compilers: [&str; 2]) -> Option<String> {
    let [old, new] = compilers.map(|it| it.split_once(", ").map_or("", |(_, flags)| flags));
    (old != new).then(|| format!("the old side was compiled for {old}; the new side for {new}"))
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
    let kinds = BuildKind::difference(builds.map(|it| it.kind));
    if let Some(why) = kinds.or_else(|| flag_difference(builds.map(|it| it.compiler.as_str()))) {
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
    let points = grouped(pairs.iter().copied(), |[old, _]| {
        (&old.benchmark, &old.parameters, &old.strategy)
    });
    let changes: Vec<_> = points
        .iter()
        .map(|(_, pairs)| LogRatios::of(pairs, change_without_waits, has_yardstick))
        .collect();
    let usual = usual_change(&changes);
    for ((_, pairs), change) in points.iter().zip(changes) {
        judge_point(findings, pairs, change, usual, has_yardstick);
    }
    let is_busy = note_waits(findings, &pairs);
    for (strategy, pairs) in grouped(pairs, |[old, _]| &old.strategy) {
        judge_strategy(findings, strategy, &pairs, has_yardstick, is_busy);
    }
    let factor = point_factor(has_yardstick);
    let advice = format!(
        "stored times cannot tell a change below x{factor} from noise; compare the builds \
         themselves"
    );
    findings.add(ChangeVerdict::Note, advice);
}

/// The factor by which the time of a sweep point must change to get a verdict.
fn point_factor(has_yardstick: bool) -> f64 {
    if has_yardstick {
        POINT_FACTOR
    } else {
        BLIND_FACTOR
    }
}

/// Adds a note for each side whose runs spent much of their time waiting, or whose waits are not
/// known. Returns whether the machine is known to have been busy for either side.
fn note_waits(findings: &mut Findings, pairs: &[RunPair<'_>]) -> bool {
    let shares = [0, 1].map(|side| waiting_share(pairs.iter().map(|pair| pair[side])));
    for (side, share) in ["old", "new"].into_iter().zip(shares) {
        let text = match share {
            Some(share) if share > BUSY_SHARE => format!(
                "the {side} runs waited for {:.0}% of their time; the machine was probably busy",
                100.0 * share
            ),
            Some(_) => continue,
            None => format!("the {side} runs have no CPU time, so long runs may have been waiting"),
        };
        findings.add(ChangeVerdict::Note, text);
    }
    shares.into_iter().flatten().any(|share| share > BUSY_SHARE)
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
/// needs a large `change`, which leaves out waits, after correcting for the machine's speed. If the
/// point shows neither, each run whose time changed drastically is reported separately.
fn judge_point(
    findings: &mut Findings,
    pairs: &[RunPair<'_>],
    change: LogRatios,
    usual: f64,
    has_yardstick: bool,
) {
    let factor = point_factor(has_yardstick);
    let certain = change.certain();
    let has_enough_timings =
        pairs.len() as u64 >= FEWEST_TIMINGS || pairs.iter().all(|&pair| is_beyond(pair, VISIBLE));
    let is_sure = has_enough_timings
        && certain.abs() > VISIBLE.ln()
        && change.unexplained(usual) * certain.signum() > factor.ln();
    // Waits in the old runs can hide a slowdown from the wall time, but not from the CPU time.
    let cpu_or_wall = |pair: RunPair<'_>| cpu_change(pair).unwrap_or(wall_change(pair));
    let is_visible =
        |time| LogRatios::of(pairs, time, has_yardstick).certain().abs() > VISIBLE.ln();
    if is_visible(wall_change) || is_visible(cpu_or_wall) {
        let verdict = if is_sure {
            ChangeVerdict::of_change(certain > 0.0)
        } else {
            ChangeVerdict::Unsure
        };
        let [first, _] = pairs[0];
        let text = line(&first.point_title(), pairs, has_yardstick);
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
    is_busy: bool,
) {
    let change = LogRatios::of(pairs, change_without_waits, has_yardstick);
    let certain = change.certain();
    // Other programs also take up the caches, which costs CPU time but spares the yardstick.
    let is_steady = has_yardstick && !is_busy && change.yardstick.abs() < STEADY.ln();
    let is_sure = is_steady && pairs.len() >= STRATEGY_RUNS && certain.abs() > STRATEGY_FACTOR.ln();
    let verdict = if is_sure {
        ChangeVerdict::of_change(certain > 0.0)
    } else {
        ChangeVerdict::Note
    };
    let text = line(strategy, pairs, has_yardstick);
    report(findings, verdict, text, pairs);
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
            ratio: LogRatios::of(pairs, wall_change, false).measured.exp(),
            runs: worst.iter().map(|[_, new]| new.run).collect(),
        });
        let stages = pairs.iter().map(|pair| pair.map(|row| &row.stages));
        finding.stages = MovedStages::of(stages).times_and_counts();
    }
}

/// Whether one of the two runs is clearly slower than the other. A run is clearly slower if it was
/// timed several times, and even its best time exceeds `factor` times the other run's median.
/// Waiting for a processor must not explain the difference.
fn is_beyond(pair @ [one, other]: RunPair<'_>, factor: f64) -> bool {
    let is_slower = |slow: &Row, fast: &Row| {
        slow.repetitions >= FEWEST_TIMINGS && slow.seconds_min > factor * fast.seconds
    };
    (is_slower(one, other) || is_slower(other, one))
        && change_without_waits(pair).abs() > factor.ln()
}
