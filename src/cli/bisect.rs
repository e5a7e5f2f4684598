//! `lmroute bisect`: finds the commit that introduced a regression.
//!
//! A commit is only ever judged against one of its own ancestors. A commit on a side branch may be
//! slow just because it lacks a speed-up, so the search first follows one chain of commits. If that
//! chain ends at a merge, the search continues in the merged branch, from where the branch forked.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::builds::{self, Build};
use super::exit::{CommandResult, EarlyStop, Exit};
use super::flags::{GATE, ToleranceFlags};
use super::own::additions;
use crate::harness::history::{Commit, Repository, Suspects};
use crate::harness::{Comparison, KnownRegression, Rules, Study};
use crate::support::error::Error;

/// Find the commit that introduced a regression; exit with 1 if no single commit can be identified
#[derive(clap::Args)]
pub(super) struct Args {
    /// A revision without the regression
    good: String,
    /// A later revision that has the regression
    #[arg(default_value = "HEAD")]
    bad: String,
    /// The study that shows the regression
    #[arg(long, value_name = "STUDY", default_value = GATE, alias = "in-turn")]
    study: PathBuf,
    /// Use only these runs of the study; give the run numbers that `compare` prints
    #[arg(long, value_name = "N,…", value_delimiter = ',')]
    run: Vec<u64>,
    #[command(flatten)]
    tolerance: ToleranceFlags,
}

/// What all steps of a bisection share.
struct Bisection<'a, W> {
    repository: Repository,
    study: &'a Study,
    /// The name or path that was used to load the study.
    source: &'a Path,
    out: &'a mut W,
}

/// A commit that builds.
struct Revision {
    commit: Commit,
    build: Build,
}

/// Where a search along a chain of commits ended.
struct Step {
    /// The last commit without the regression.
    before: Revision,
    /// The commits that may have caused the regression. The last of them has the regression, and
    /// the others were skipped.
    suspects: Vec<Commit>,
    /// The comparison of `before` with the last suspect.
    comparison: Comparison,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let study = additions().study(&args.study)?;
    let rules = Rules {
        runs: args.run.clone(),
        ..args.tolerance.rules()
    };
    let repository = Repository::here()?;
    let good = repository.commit(&args.good)?;
    let bad = repository.commit(&args.bad)?;
    let chain = repository.chain(&good, &bad)?;
    let good = Revision {
        build: Build::of_working(&repository, &good)?,
        commit: good,
    };
    let bad = Build::of_working(&repository, &bad)?;
    let whole = builds::compare(&study, &args.study, [&good.build, &bad], &rules)?;
    let Some(regression) = whole.worst(&rules) else {
        let cure = "name a --study that shows the regression";
        writeln!(out, "{whole}There is nothing to look for; {cure}.")?;
        return Ok(Exit::Negative);
    };
    let mut bisection = Bisection {
        repository,
        study: &study,
        source: &args.study,
        out,
    };
    let step = bisection.search(good, &chain, &regression)?;
    conclude(&step, out)
}

/// Prints the result of the bisection.
fn conclude(step: &Step, out: &mut impl Write) -> CommandResult {
    writeln!(out, "\n{}", step.comparison)?;
    match &step.suspects[..] {
        [.., last] if !step.comparison.has_regression() => {
            writeln!(
                out,
                "The search ended at {last}, which shows no regression by itself."
            )?;
            writeln!(out, "Several commits may each add a little.")?;
        }
        [culprit] => {
            writeln!(out, "The first bad commit is {culprit}")?;
            return Ok(Exit::Success);
        }
        suspects => {
            writeln!(
                out,
                "The first bad commit is one of these, since some were skipped:"
            )?;
            for commit in suspects {
                writeln!(out, "  {commit}")?;
            }
        }
    }
    Ok(Exit::Negative)
}

impl<W: Write> Bisection<'_, W> {
    /// Finds the commit that caused `regression`, in `chain` or in a branch that was merged into
    /// `chain`. The chain starts at a child of `good`, and its last commit has the regression.
    fn search(
        &mut self,
        good: Revision,
        chain: &[String],
        regression: &KnownRegression,
    ) -> Result<Step, EarlyStop> {
        let step = self.halve(good, chain, regression)?;
        if let [culprit] = &step.suspects[..]
            && let Some(confirmed) = step.comparison.worst(regression.rules())
        {
            for parent in self.repository.parents(culprit)? {
                if let Some(inner) = self.search_branch(&step.before, &parent, &confirmed)? {
                    return Ok(inner);
                }
            }
        }
        Ok(step)
    }

    /// Bisects `chain`, and judges each commit against `good`.
    fn halve(
        &mut self,
        good: Revision,
        chain: &[String],
        regression: &KnownRegression,
    ) -> Result<Step, EarlyStop> {
        let (count, text) = (chain.len(), &regression.text);
        writeln!(self.out, "Looking in {count} commits for: {text}")?;
        let mut suspects = Suspects::new(count);
        let mut latest_good = None;
        while let Some(place) = suspects.next() {
            self.out.flush()?;
            let commit = self.repository.commit(&chain[place])?;
            let Some(revision) = self.build_or_skip(commit)? else {
                suspects.judge(place, None);
                continue;
            };
            let is_bad = self.judge(&good, &revision, regression)?;
            suspects.judge(place, is_bad);
            if is_bad == Some(false) {
                latest_good = Some(revision);
            }
        }
        let left = chain[suspects.left()].iter();
        let suspects: Result<Vec<_>, Error> = left.map(|id| self.repository.commit(id)).collect();
        let suspects = suspects?;
        // Noise may have caused a wrong verdict during the bisection. So compare the last good
        // commit with the first bad commit once more.
        let before = latest_good.unwrap_or(good);
        let after = Build::of_working(&self.repository, &suspects[suspects.len() - 1])?;
        Ok(Step {
            comparison: self.compare([&before.build, &after], regression)?,
            before,
            suspects,
        })
    }

    /// Searches the branch that ends at `tip`. Merging the branch into `trunk` caused `regression`.
    /// Returns `None` if the branch does not have the regression by itself, or cannot be tried.
    fn search_branch(
        &mut self,
        trunk: &Revision,
        tip: &Commit,
        regression: &KnownRegression,
    ) -> Result<Option<Step>, EarlyStop> {
        let fork = self.repository.merge_base(&trunk.commit, tip);
        let Some(fork) = fork.filter(|fork| fork != tip) else {
            return Ok(None);
        };
        writeln!(self.out, "A merge brought in {tip}, which forked at {fork}")?;
        self.out.flush()?;
        let chain = self.repository.chain(&fork, tip)?;
        let (Some(fork), Some(tip)) = (self.build_or_skip(fork)?, self.build_or_skip(tip.clone())?)
        else {
            return Ok(None);
        };
        let Some(in_branch) = self.regression_of_branch(trunk, [&fork, &tip], regression)? else {
            writeln!(self.out, "That branch does not explain the regression.")?;
            return Ok(None);
        };
        let step = self.search(fork, &chain, &in_branch)?;
        // If two branches have merged each other, the chain can hold commits that `trunk` has too.
        let is_new = |commit: &Commit| !self.repository.is_ancestor(commit, &trunk.commit);
        Ok(step.suspects.iter().any(is_new).then_some(step))
    }

    /// The regression from a branch's `fork` to its `tip`, if that regression is large enough to
    /// explain the `regression` that merging the branch into `trunk` caused.
    fn regression_of_branch(
        &self,
        trunk: &Revision,
        [fork, tip]: [&Revision; 2],
        regression: &KnownRegression,
    ) -> Result<Option<KnownRegression>, Error> {
        let worst = |old: &Revision, new: &Revision| {
            let comparison = self.compare([&old.build, &new.build], regression)?;
            Ok::<_, Error>(comparison.worst(regression.rules()))
        };
        let Some(in_branch) = worst(fork, tip)?.filter(|it| it.is_like(regression)) else {
            return Ok(None);
        };
        let Some((own, merged)) = in_branch.time_ratio().zip(regression.time_ratio()) else {
            return Ok(Some(in_branch));
        };
        if own > merged.sqrt() {
            return Ok(Some(in_branch));
        }
        // If the trunk has become faster since the fork, the same extra time is a larger share of
        // the trunk's time.
        let speed_up = worst(trunk, fork)?.and_then(|it| it.time_ratio());
        let on_trunk = 1.0 + (own - 1.0) * speed_up.unwrap_or(1.0);
        Ok((on_trunk > merged.sqrt()).then_some(in_branch))
    }

    /// Builds `commit`. If the commit does not build, reports it as skipped and returns `None`.
    fn build_or_skip(&mut self, commit: Commit) -> Result<Option<Revision>, EarlyStop> {
        match Build::of(&self.repository, &commit)? {
            Ok(build) => Ok(Some(Revision { commit, build })),
            Err(why) => {
                writeln!(self.out, "skipped {commit} (it does not build: {why})")?;
                Ok(None)
            }
        }
    }

    /// Tests and reports whether `revision` has `regression`, compared with its ancestor `good`.
    /// Returns `None` if the revision cannot do the regression's runs.
    fn judge(
        &mut self,
        good: &Revision,
        revision: &Revision,
        regression: &KnownRegression,
    ) -> Result<Option<bool>, EarlyStop> {
        let programs = [good, revision].map(|it| it.build.program.as_path());
        let (is_bad, why) = regression.is_in(self.study, programs)?;
        let word = match is_bad {
            Some(true) => "bad",
            Some(false) => "good",
            None => "skipped",
        };
        writeln!(self.out, "{word:<7} {} ({why})", revision.commit)?;
        Ok(is_bad)
    }

    /// Compares two `builds` on the runs of `regression`.
    fn compare(
        &self,
        builds: [&Build; 2],
        regression: &KnownRegression,
    ) -> Result<Comparison, Error> {
        builds::compare(self.study, self.source, builds, regression.rules())
    }
}
