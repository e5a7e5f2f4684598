//! Compares the times of two builds at each sweep point. The search is judged for each strategy.
//! The other parts, and the whole command, are judged once for all strategies.

use super::findings::{ChangeVerdict, Evidence, Findings, RunFigure};
use super::moved_stages::MovedStages;
use super::rules::Rules;
use super::timing::{Margins, TimeChange, TimedRun, time_until_sure};
use super::turns::BuildTurns;
use crate::harness::groups::grouped;
use crate::harness::part::{PARTS, Part};
use crate::harness::row::Row;
use crate::harness::statistics::quantiles::median;
use crate::support::error::Result;
use crate::support::text::duration;

/// The number of pairs of turns that are used to time the stages of one regression. This total is
/// shared among the affected runs.
const STAGE_PAIRS: usize = 12;
/// A run is judged separately if it slowed down by more than this factor. This catches a change
/// that affects only a few problems, which the median over a sweep point would miss.
const SUSPECT_RATIO: f64 = 2.5;
/// A moderately slower run is also judged separately, if its extra time exceeds this fraction of
/// the sweep point's total time.
const SUSPECT_SHARE: f64 = 0.04;

/// The state of an ongoing comparison between two builds.
pub(super) struct Comparer<'a> {
    pub(super) turns: BuildTurns<'a>,
    pub(super) rules: &'a Rules,
    pub(super) findings: Findings,
}

/// The times of the parts other than the search.
fn part_figures() -> impl Iterator<Item = RunFigure> {
    let parts = PARTS.into_iter().filter(|&(_, part)| part != Part::Search);
    parts.map(|(_, part)| RunFigure::PartTime(part))
}

impl Comparer<'_> {
    /// Compares all the times of `runs`, which belong to one sweep point.
    pub(super) fn compare_point(&mut self, runs: &mut [TimedRun<'_>]) -> Result<()> {
        let earlier_findings = self.findings.list.len();
        if self.rules.looks_at(RunFigure::Time) {
            for (_, mut runs) in grouped(runs.iter_mut(), |run| run.row.strategy.clone()) {
                self.compare_group(&mut runs, RunFigure::Time)?;
            }
        }
        self.compare_parts(runs)?;

        let figure = RunFigure::CommandTime;
        if runs.is_empty() || !self.rules.looks_at(figure) {
            return Ok(());
        }
        let runs = &mut Vec::from_iter(runs);
        let change = self.change_of_command(runs)?;
        // A slower part also slows the whole command, which then needs no finding of its own.
        let of_this_point = &self.findings.list[earlier_findings..];
        let is_news = |it: &TimeChange| of_this_point.iter().all(|f| f.verdict != it.verdict);
        match change.filter(is_news) {
            Some(change) => self.report(runs, figure, &change),
            None => Ok(()),
        }
    }

    /// The change in the time of the whole command, unless the programs' start explains the change.
    /// A program starts more slowly if it is larger, is on another disk, or has a wrapper.
    fn change_of_command(&mut self, runs: &mut [&mut TimedRun<'_>]) -> Result<Option<TimeChange>> {
        let figure = RunFigure::CommandTime;
        let start = self.turns.start_seconds;
        let margins = Margins::of_a_point(figure).allowing_for_start(start.unwrap_or_default());
        let change = time_until_sure(&mut self.turns, runs, figure, margins)?;
        if change.is_none() || start.is_some() {
            return Ok(change);
        }
        self.turns.time_the_start(&runs[0].trial)?;
        self.change_of_command(runs)
    }

    /// Compares the parts other than the search. These parts depend little on the strategy, so each
    /// problem is timed with only the first strategy that solved it.
    fn compare_parts(&mut self, runs: &mut [TimedRun<'_>]) -> Result<()> {
        let figures = Vec::from_iter(part_figures().filter(|&it| self.rules.looks_at(it)));
        let (Some(&first_figure), Some(first_run)) = (figures.first(), runs.first()) else {
            return Ok(());
        };
        if self.turns.report_parts(&first_run.trial)? != [true; 2] {
            return Ok(());
        }
        let by_problem = grouped(runs, |run| (run.row.seed, run.row.instance));
        let mut runs = Vec::from_iter(by_problem.into_iter().map(|(_, mut it)| it.swap_remove(0)));
        // One pair of turns shows which parts a run has. An infeasible problem has no settings.
        for run in &mut runs {
            run.time(&mut self.turns, first_figure, 1)?;
        }
        for figure in figures {
            let with_part = runs.iter_mut().filter(|run| run.has_times(figure));
            let mut with_part = Vec::from_iter(with_part.map(|run| &mut **run));
            if !with_part.is_empty() {
                self.compare_group(&mut with_part, figure)?;
            }
        }
        Ok(())
    }

    /// Compares the time `figure` of `runs`. If the runs show no regression as a group, each run
    /// that looks much slower is tested separately.
    fn compare_group(&mut self, runs: &mut [&mut TimedRun<'_>], figure: RunFigure) -> Result<()> {
        let verdict = self.judge(runs, figure, Margins::of_a_point(figure))?;
        if verdict == Some(ChangeVerdict::Regression) || runs.len() == 1 {
            return Ok(());
        }
        let margins = Margins::of_a_suspect(figure);
        let whole: f64 = runs.iter().map(|run| run.old_seconds(figure)).sum();
        for run in runs {
            let ratio = run.ratio(figure);
            let is_costly =
                ratio > margins.changed && run.seconds_lost(figure) > SUSPECT_SHARE * whole;
            if ratio > SUSPECT_RATIO || is_costly {
                // Measure from scratch. The run was selected because its earlier times were high,
                // so they would bias the verdict.
                let mut suspect = TimedRun::new(run.trial, run.row.clone());
                self.judge(&mut [&mut suspect], figure, margins)?;
            }
        }
        Ok(())
    }

    /// Times `runs` with both builds, and adds a finding if their time `figure` may have changed.
    /// Returns the verdict, or `None` if a change is ruled out.
    fn judge(
        &mut self,
        runs: &mut [&mut TimedRun<'_>],
        figure: RunFigure,
        margins: Margins,
    ) -> Result<Option<ChangeVerdict>> {
        let change = time_until_sure(&mut self.turns, runs, figure, margins)?;
        if let Some(change) = &change {
            self.report(runs, figure, change)?;
        }
        Ok(change.map(|change| change.verdict))
    }

    /// Adds the finding that the time `figure` of `runs` shows `change`.
    fn report(
        &mut self,
        runs: &[&mut TimedRun<'_>],
        figure: RunFigure,
        change: &TimeChange,
    ) -> Result<()> {
        let mut worst = Vec::from_iter(runs);
        worst.sort_by(|one, other| {
            let [one, other] = [one, other].map(|run| run.seconds_lost(figure));
            other.total_cmp(&one)
        });
        let mut stages = Vec::new();
        if change.verdict == ChangeVerdict::Regression && figure == RunFigure::Time {
            let pairs_each = STAGE_PAIRS.div_ceil(runs.len());
            for run in worst.iter().take(STAGE_PAIRS) {
                stages.push(self.turns.stages(&run.trial, pairs_each)?);
            }
        }
        let text = describe(runs, figure, change);
        let finding = self.findings.add(change.verdict, text);
        finding.stages = MovedStages::of(stages).times_and_counts();
        finding.evidence = Some(Evidence {
            figure,
            ratio: change.ratio,
            runs: worst.iter().map(|run| run.trial.run).collect(),
        });
        Ok(())
    }

    /// Adds notes with the median ratio of new time to old time over all `runs`: one note for each
    /// strategy's search, one for the other parts, and one for the whole command.
    pub(super) fn note_overall_ratios(&mut self, runs: &[TimedRun<'_>]) {
        for (strategy, runs) in grouped(runs, |run| &run.row.strategy) {
            if let Some(ratio) = self.overall_ratio(runs.iter().copied(), RunFigure::Time) {
                let text = format!("{strategy}: time x{ratio:.2} over {} runs", runs.len());
                self.findings.add(ChangeVerdict::Note, text);
            }
        }
        let mut ratios = Vec::new();
        for (name, part) in PARTS {
            let ratio = self.overall_ratio(runs, RunFigure::PartTime(part));
            ratios.extend(ratio.map(|ratio| format!("{name} x{ratio:.2}")));
        }
        if !ratios.is_empty() {
            let text = format!("outside the search: {}", ratios.join(", "));
            self.findings.add(ChangeVerdict::Note, text);
        }
        if let Some(ratio) = self.overall_ratio(runs, RunFigure::CommandTime) {
            let mut text = format!("the whole command: x{ratio:.2} over {} runs", runs.len());
            if let Some([old, new]) = self.turns.start_seconds.map(|it| it.map(duration)) {
                text += &format!("; starting the program takes {old} -> {new}, and is not judged");
            }
            self.findings.add(ChangeVerdict::Note, text);
        }
        if let Some(who) = self.turns.builds_without_parts() {
            let text = format!(
                "{who} time the parts outside the search, so only the whole command covers them"
            );
            self.findings.add(ChangeVerdict::Note, text);
        }
    }

    /// The median ratio of the time `figure` over `runs`, which is also stored in the findings.
    /// Returns `None` if that time was not compared.
    fn overall_ratio<'r, 's: 'r>(
        &mut self,
        runs: impl IntoIterator<Item = &'r TimedRun<'s>>,
        figure: RunFigure,
    ) -> Option<f64> {
        let timed = runs.into_iter().filter(|run| run.has_times(figure));
        let ratios = Vec::from_iter(timed.map(|run| run.ratio(figure)));
        if ratios.is_empty() || !self.rules.looks_at(figure) {
            return None;
        }
        let ratio = median(ratios);
        self.findings.time_ratios.push(ratio);
        Some(ratio)
    }
}

/// The text of the finding that the time `figure` of `runs` shows `change`.
fn describe(runs: &[&mut TimedRun<'_>], figure: RunFigure, change: &TimeChange) -> String {
    let mut row: Row = runs[0].row.clone();
    let what = match figure {
        RunFigure::PartTime(part) => format!("time to {}", part.task()),
        RunFigure::CommandTime => "time of the whole command".into(),
        _ => "time".into(),
    };
    let mut before = String::new();
    if figure != RunFigure::Time {
        row.strategy.clear();
        let seconds = median(runs.iter().map(|run| run.old_seconds(figure)));
        before = format!("; it was {}", duration(seconds));
    }
    let title = match runs {
        [_] => row.title(),
        _ => row.point_title(),
    };
    let TimeChange { ratio, pairs, .. } = change;
    let (low, high) = change.interval;
    format!(
        "{title}: {what} x{ratio:.2} (x{low:.2} to x{high:.2}) over {pairs} pairs of turns{before}"
    )
}
