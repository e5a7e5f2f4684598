//! A problem under test, and the claims that each single answer to it must meet.

use lmroute::{Instance, Router, Solution, Status};
use serde_json::Value;

use super::figures::{check_changes, check_figures, check_partial};
use super::gauge::Gauge;
use super::runs::{Run, repeatable};
use super::sizes::check_sizes;
use crate::claims::findings::is_legal;
use crate::claims::{Findings, checked};
use crate::support::shared_couplers;

pub struct Case<'a> {
    pub problem: Value,
    pub instance: Instance,
    pub gauge: &'a Gauge,
}

/// A solution, with the run that produced it.
pub struct Answer {
    pub run: Run,
    pub solution: Solution,
}

impl<'a> Case<'a> {
    /// Reads and checks `problem`. Returns `None` if it is refused.
    pub fn new(problem: Value, gauge: &'a Gauge) -> Option<Self> {
        let instance = checked(&problem)?;
        Some(Self {
            problem,
            instance,
            gauge,
        })
    }

    /// Routes the problem and checks the answer. Returns `None` if the router panics or refuses the
    /// input.
    pub fn route(&self, run: Run, findings: &mut Findings) -> Option<Answer> {
        let shown = || format!("{}\n{run}", self.problem);
        let mut router = Router::new(run.options.clone());
        let route = || match &run.kept {
            Some(kept) => router.route_keeping(&self.instance, &kept.state()?),
            None => Ok(router.route(&self.instance)),
        };
        let result = findings.unless_it_panics(route, shown)?;
        if run.kept.is_some() {
            findings.check("what was written can be kept", result.is_ok(), || {
                format!("{}\n{result:?}", shown())
            });
        }
        let solution = result.ok()?;
        let answer = Answer { run, solution };
        self.check(&answer, findings);
        Some(answer)
    }

    /// Describes a failure: the problem, and then the flags and the solution of each answer, each
    /// on its own line.
    pub fn with(&self, answers: &[&Answer]) -> String {
        let lines = |it: &&Answer| format!("\n{}\n{}", it.run, repeatable(&it.solution).to_json());
        self.problem.to_string() + &String::from_iter(answers.iter().map(lines))
    }

    /// Checks that `routing` contradicts neither the verdict nor the bounds of `answer`.
    pub fn check_against(&self, answer: &Answer, routing: &Solution, findings: &mut Findings) {
        let shown = || {
            format!(
                "{}\n{}",
                self.with(&[answer]),
                repeatable(routing).to_json()
            )
        };
        findings.check("nothing refuted routes", !answer.is_refuted(), shown);
        let claim = &answer.solution;
        let losses = claim.loss_bound_db.zip(routing.loss_db);
        let is_loss_beaten = losses.is_some_and(|(bound, loss)| bound > loss);
        let is_sharing_beaten =
            claim.shared_bound > Some(shared_couplers(&self.gauge.graph, &routing.nets));
        let is_beaten =
            claim.wire_bound > routing.wire_length || is_loss_beaten || is_sharing_beaten;
        findings.check("no bound is beaten", !is_beaten, shown);
    }

    fn check(&self, answer: &Answer, findings: &mut Findings) {
        let Answer { run, solution } = answer;
        let shown = || self.with(&[answer]);
        findings.count("runs", solution.status);
        findings.check(
            "the answer is legal",
            is_legal(&self.instance, solution),
            shown,
        );
        let is_within_limit = solution.stats.pushes <= run.options.limits.pushes;
        findings.check("the pushes are within the limit", is_within_limit, shown);
        for &stage in &run.stages_off {
            findings.check(
                "a stage that is off never runs",
                !answer.has_run(stage),
                || format!("{}\n{stage} has run", shown()),
            );
        }
        if answer.is_routed() {
            check_figures(self, answer, findings);
            check_sizes(self, answer, findings);
            check_changes(self, answer, findings);
        }
        if let Some(partial) = &solution.partial {
            check_partial(self, answer, partial, findings);
        }
    }
}

impl Answer {
    pub fn is_routed(&self) -> bool {
        self.solution.status == Status::Routed
    }

    pub fn is_refuted(&self) -> bool {
        self.solution.status == Status::Infeasible
    }

    pub fn has_run(&self, stage: &str) -> bool {
        self.solution.stages.iter().any(|it| it.name == stage)
    }
}
