//! Times from two result folders. They were taken minutes or months apart, and a shared machine's
//! speed can halve in between, so only a change beyond that gets a verdict.

use super::findings::{Evidence, Figure, Findings, Kind};
use super::moved_stages::MovedStages;
use crate::harness::statistics::quantiles::median;
use crate::harness::statistics::summary::SECONDS;
use crate::harness::store::origin::Origin;
use crate::harness::store::results::grouped;
use crate::harness::store::row::Row;
use crate::harness::store::stamp::BuildKind;

/// A sweep point has changed if this factor is left once the machine's part is taken out.
const POINT_FACTOR: f64 = 1.8;
/// The same where the yardsticks cannot be compared.
const BLIND_FACTOR: f64 = 2.5;
/// The same for one run among many, by its fastest repetition.
const RUN_FACTOR: f64 = 10.0;
/// The same for all the runs of a strategy, if there are so many and the yardstick has moved by
/// less than this.
const STRATEGY_FACTOR: f64 = 1.25;
const STRATEGY_RUNS: usize = 30;
const STEADY: f64 = 1.1;
/// A change shows if it is above this both as measured and as corrected. Less is not worth a line.
const VISIBLE: f64 = 1.15;
/// A median of fewer timings may be one interruption.
const FEWEST_TIMINGS: u64 = 3;

/// The old run and the new one.
type Pair<'a> = [&'a Row; 2];

/// The logarithms of the median ratios of some runs, new over old.
#[derive(Clone, Copy)]
struct Change {
    measured: f64,
    yardstick: f64,
    /// Each time divided by its own yardstick.
    corrected: f64,
}

impl Change {
    fn of(pairs: &[Pair<'_>], has_yardstick: bool) -> Self {
        let time = |[old, new]: &Pair<'_>| (new.seconds / old.seconds).ln();
        let yardstick = |[old, new]: &Pair<'_>| {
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

    /// The part that shows both as measured and as corrected.
    fn certain(self) -> f64 {
        0f64.clamp(
            self.measured.min(self.corrected),
            self.measured.max(self.corrected),
        )
    }

    /// What the machine does not explain. Its part lies between nothing and the yardstick's change,
    /// since on some CPUs the yardstick jumps on its own; `usual`, the corrected change of the
    /// study as a whole, says where.
    fn unexplained(self, usual: f64) -> f64 {
        let machine =
            (self.yardstick + usual).clamp(self.yardstick.min(0.0), self.yardstick.max(0.0));
        self.corrected + self.yardstick - machine
    }

    fn line(self, name: &str, runs: usize) -> String {
        let [corrected, measured] = [self.corrected, self.measured].map(f64::exp);
        format!(
            "{name}: time x{corrected:.2} against the yardstick, x{measured:.2} as measured, over {runs} runs"
        )
    }
}

pub(super) fn compare(findings: &mut Findings, [old, new]: [&Origin; 2], mut pairs: Vec<Pair<'_>>) {
    if let Some(why) = BuildKind::difference([old.build_kind, new.build_kind]) {
        findings.add(Kind::Unsure, format!("the times are not compared: {why}"));
        return;
    }
    pairs.retain(|pair| {
        pair.iter()
            .all(|row| row.is_solved() && SECONDS(row).is_some() && row.seconds > 0.0)
    });
    let timed = pairs.len();
    pairs.retain(|[a, b]| {
        !a.cpu.is_empty() && (&a.cpu, a.clock, old.jobs) == (&b.cpu, b.clock, new.jobs)
    });
    if pairs.len() < timed {
        let why = "their CPUs, clocks or numbers of jobs differ or are not known";
        findings.add(
            Kind::Unsure,
            format!(
                "the times of {} runs are not compared: {why}",
                timed - pairs.len()
            ),
        );
    }
    // The yardstick is the standard library's code, which another compiler may have changed.
    let has_yardstick = old.compiler.split(',').next() == new.compiler.split(',').next();
    if !has_yardstick {
        findings.add(
            Kind::Note,
            "the compilers differ, so times are not corrected for the machine's load".into(),
        );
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
        .map(|(_, pairs)| Change::of(pairs, has_yardstick))
        .collect();
    let mut corrected: Vec<_> = changes.iter().map(|change| change.corrected).collect();
    corrected.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    let Some(&usual) = corrected.get(corrected.len().saturating_sub(1) / 2) else {
        return;
    };
    for ((_, pairs), change) in points.iter().zip(changes) {
        let certain = change.certain();
        let unexplained = change.unexplained(usual);
        let is_plain = unexplained * certain.signum() > factor.ln()
            && (pairs.len() as u64 >= FEWEST_TIMINGS
                || pairs.iter().all(|&pair| is_beyond(pair, VISIBLE)));
        if certain.abs() > VISIBLE.ln() {
            let kind = if is_plain {
                Kind::of_change(certain > 0.0)
            } else {
                Kind::Unsure
            };
            report(
                findings,
                kind,
                change.line(&pairs[0][0].title(false), pairs.len()),
                pairs,
            );
        }
        for &[old, new] in pairs
            .iter()
            .filter(|&&pair| !is_plain && is_beyond(pair, RUN_FACTOR))
        {
            let line = format!(
                "{}: time x{:.2}",
                old.title(true),
                new.seconds / old.seconds
            );
            report(
                findings,
                Kind::of_change(new.seconds > old.seconds),
                line,
                &[[old, new]],
            );
        }
    }
    for (strategy, pairs) in grouped(pairs, |[old, _]| &old.strategy) {
        let change = Change::of(&pairs, has_yardstick);
        let is_steady =
            has_yardstick && change.yardstick.abs() < STEADY.ln() && pairs.len() >= STRATEGY_RUNS;
        let kind = match change.certain() {
            certain if is_steady && certain.abs() > STRATEGY_FACTOR.ln() => {
                Kind::of_change(certain > 0.0)
            }
            _ => Kind::Note,
        };
        report(findings, kind, change.line(strategy, pairs.len()), &pairs);
    }
    let advice = format!(
        "stored times cannot tell a change below x{factor} from noise; compare the builds themselves"
    );
    findings.add(Kind::Note, advice);
}

/// A regression comes with its runs and its stages.
fn report(findings: &mut Findings, kind: Kind, text: String, pairs: &[Pair<'_>]) {
    let change = findings.add(kind, text);
    if kind == Kind::Regression {
        let lost = |[old, new]: &Pair<'_>| new.seconds - old.seconds;
        let mut worst = pairs.to_vec();
        worst.sort_by(|one, other| lost(other).total_cmp(&lost(one)));
        change.evidence = Some(Evidence {
            figure: Figure::Time,
            ratio: Change::of(pairs, false).measured.exp(),
            runs: worst.iter().map(|[_, new]| new.run).collect(),
        });
        let stages = pairs.iter().map(|pair| pair.map(|row| &row.stages));
        change.stages = MovedStages::of(stages).times_and_counts();
    }
}

/// Whether every repetition of the slower run took `factor` times the other's median.
fn is_beyond([one, other]: Pair<'_>, factor: f64) -> bool {
    let is_slower = |slow: &Row, fast: &Row| {
        slow.repetitions >= FEWEST_TIMINGS && slow.seconds_min > factor * fast.seconds
    };
    is_slower(one, other) || is_slower(other, one)
}
