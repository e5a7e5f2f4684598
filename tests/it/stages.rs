//! The stages of `meander`: counted, turned off, tuned and watched, from the library and from the
//! command line.

use std::collections::BTreeSet;
use std::fs;
use std::sync::{Arc, Mutex};

use lmroute::study::Study;
use lmroute::{
    ChipState, Instance, Objective, Observer, Options, Router, Solution, Status, Tuning,
};

use crate::problems::{generated, suite};
use crate::scale::is_full_run;
use crate::support::{example, in_repository, lmroute, options, unequal, without_time};

fn some_of_each_kind() -> Vec<Instance> {
    let suites = [
        "chip",
        "crowded",
        "multicast",
        "requests",
        "netlists",
        "filters",
    ];
    suites
        .into_iter()
        .flat_map(|name| suite(name).into_iter().take(6))
        .map(|(instance, _)| instance)
        .collect()
}

fn counting() -> Options {
    let mut options = options("meander");
    options.count_stages = true;
    options
}

fn names(solution: &Solution) -> BTreeSet<&str> {
    solution
        .stages
        .iter()
        .map(|stage| stage.name.as_str())
        .collect()
}

fn check_books(solution: &Solution) {
    let stages = &solution.stages;
    assert_eq!(
        stages.iter().map(|stage| stage.pushes).sum::<u64>(),
        solution.stats.pushes,
        "{stages:?}"
    );
    assert_eq!(stages[0].total_pushes, solution.stats.pushes);
    assert!(stages.iter().map(|stage| stage.seconds).sum::<f64>() <= solution.stats.seconds);
    assert!(
        stages
            .iter()
            .all(|stage| stage.answers <= stage.calls && stage.pushes <= stage.total_pushes)
    );
}

#[test]
fn counting_adds_up_and_changes_no_answer() {
    for instance in some_of_each_kind() {
        let mut counted = Router::new(counting()).route(&instance);
        check_books(&counted);
        assert_eq!(
            Solution::from_json(&counted.to_json()).unwrap().stages,
            counted.stages
        );
        counted.stages.clear();
        assert_eq!(
            without_time(counted),
            without_time(Router::new(options("meander")).route(&instance))
        );
    }
}

#[test]
fn the_books_add_up_at_any_limit_with_kept_routes_and_for_other_strategies() {
    let instance = &generated("crowded", "", 1)[0];
    for pushes in [0, 1, 50, 700, 3000] {
        let mut options = counting();
        options.limits.pushes = pushes;
        check_books(&Router::new(options).route(instance));
    }
    let solution = Router::new(counting()).route(instance);
    let settings =
        ChipState::from_ratios(solution.couplers.iter().map(|it| (it.coupler, it.ratio)));
    let kept = Router::new(counting())
        .route_keeping(instance, &settings)
        .unwrap();
    check_books(&kept);
    assert!(names(&kept).is_superset(&["recognise", "keep"].into()));
    let mut options = counting();
    options.strategy = "h-lm".parse().unwrap();
    let published = Router::new(options).route(&example("detour"));
    check_books(&published);
    assert_eq!(names(&published), ["schedule", "strategy"].into());
}

/// A problem, with the options and the kept routes that it is routed with.
struct Task {
    instance: Instance,
    options: Options,
    kept: Option<ChipState>,
}

impl Task {
    fn new(instance: Instance) -> Self {
        let mut options = counting();
        options.limits.pushes = 1_000_000;
        Self {
            instance,
            options,
            kept: None,
        }
    }

    fn optimal(mut self) -> Self {
        self.options.optimal = true;
        self
    }

    fn for_loss(self) -> Self {
        let mut problem = self.instance.problem().clone();
        problem.objective = Objective::Loss;
        problem.coupler_pass = unequal("least-loss-line").problem().coupler_pass;
        let instance = Instance::new(problem).unwrap();
        Self { instance, ..self }
    }

    fn for_leakage(self) -> Self {
        let mut problem = self.instance.problem().clone();
        problem.objective = Objective::Leakage;
        Self {
            instance: Instance::new(problem).unwrap(),
            ..self
        }
    }

    fn without(mut self, stage: &str) -> Self {
        self.options.tuning.without(stage).unwrap();
        self
    }

    fn half_kept(mut self) -> Self {
        let mut half = self.instance.problem().clone();
        half.nets.truncate(half.nets.len() / 2);
        half.devices.truncate(half.devices.len() / 2);
        let earlier = Router::new(counting()).route(&Instance::new(half).unwrap());
        self.kept = Some(ChipState::from(&earlier));
        self.options.may_move = true;
        self
    }

    fn solve(&self, options: Options) -> Solution {
        let mut router = Router::new(options);
        match &self.kept {
            Some(state) => router.route_keeping(&self.instance, state).unwrap(),
            None => router.route(&self.instance),
        }
    }
}

/// Tasks that together run every stage.
fn tasks_for_every_stage() -> Vec<Task> {
    let of_suite = |name, index| Task::new(suite(name).swap_remove(index).0);
    let of_family = |family, parameters, count| {
        generated(family, parameters, count)
            .into_iter()
            .map(Task::new)
    };
    let mut tasks = Vec::from_iter(some_of_each_kind().into_iter().map(Task::new));
    tasks.extend([of_suite("odd", 4), of_suite("requests", 13)]);
    tasks.extend((0..3).map(|index| of_suite("tight", index)));
    tasks.extend(of_family("orr", "", 1));
    tasks.extend(of_family("measured", "", 1));
    tasks.extend(of_family("packed", "", 2));
    tasks.push(Task::new(example("beamformer")).optimal());
    // `restart` has its turn only after `least-wire` has had millions of pushes.
    tasks.push(
        Task::new(example("beamformer"))
            .optimal()
            .without("least-wire"),
    );
    tasks.extend(
        of_family("mixed", "radius=5", 2)
            .skip(1)
            .map(Task::for_loss),
    );
    tasks.extend(of_family("filters", "radius=1 devices=1", 1).map(|it| it.for_loss().optimal()));
    tasks.extend(of_family("crowded", "radius=2 nets=4", 1).map(Task::for_leakage));
    tasks.extend(of_family("crowded", "fill=0.6", 2).map(Task::half_kept));
    tasks.extend(of_family("filters", "radius=2 devices=4", 3).map(Task::half_kept));
    tasks
}

#[test]
fn a_stage_that_is_off_never_runs_and_no_verdict_turns() {
    let optional = Tuning::stages().iter().filter(|stage| stage.is_optional);
    let optional = Vec::from_iter(optional.map(|stage| stage.name));
    let mut never_ran = BTreeSet::from_iter(optional.clone());
    for task in tasks_for_every_stage() {
        let whole = task.solve(task.options.clone());
        for &stage in optional.iter().filter(|it| names(&whole).contains(*it)) {
            let is_first_task = never_ran.remove(stage);
            if !is_first_task && !is_full_run() {
                continue;
            }
            let mut options = task.options.clone();
            options.limits.pushes = 300_000;
            options.tuning.without(stage).unwrap();
            let solution = task.solve(options);
            assert!(!names(&solution).contains(stage), "{stage}");
            let statuses = [whole.status, solution.status];
            assert!(
                statuses[0] == statuses[1] || statuses.contains(&Status::Unknown),
                "{stage}"
            );
            assert_eq!(solution.failure, None, "{stage}");
        }
    }
    assert_eq!(never_ran, BTreeSet::new());
}

#[test]
fn with_every_stage_off_a_search_ends_by_itself() {
    let mut options = options("meander");
    options.limits.pushes = u64::MAX;
    options.optimal = true;
    for stage in Tuning::stages().iter().filter(|stage| stage.is_optional) {
        options.tuning.without(stage.name).unwrap();
    }
    for name in ["ring", "beamformer", "filter"] {
        let solution = Router::new(options.clone()).route(&example(name));
        assert_eq!(
            (solution.status, solution.limit),
            (Status::Unknown, None),
            "{name}"
        );
    }
}

#[test]
fn the_name_of_a_retired_stage_is_accepted_and_changes_nothing() {
    assert_eq!(
        *Tuning::default().without("fill-in").unwrap(),
        Tuning::default()
    );
}

#[test]
fn a_parameter_takes_effect_within_its_range() {
    let instance = example("beamformer");
    let mut options = options("meander");
    let usual = Router::new(options.clone()).route(&instance);
    options.tuning.set("anneal-moves", 0).unwrap();
    assert!(Router::new(options.clone()).route(&instance).stats.pushes < usual.stats.pushes);
    for parameter in Tuning::parameters() {
        assert!((parameter.least..=parameter.most).contains(&parameter.default));
        assert_eq!(
            *Tuning::default()
                .set(parameter.name, parameter.default)
                .unwrap(),
            Tuning::default()
        );
        let error = options
            .tuning
            .set(parameter.name, parameter.most + 1)
            .unwrap_err();
        assert!(
            error
                .to_string()
                .contains(&format!("from {} to {}", parameter.least, parameter.most))
        );
    }
}

#[test]
fn an_observer_sees_the_best_fall_to_the_answer() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let mut options = options("meander");
    let log = heard.clone();
    options.observer = Some(Observer::new(move |progress| {
        log.lock().unwrap().push(*progress)
    }));
    let solution = Router::new(options).route(&example("beamformer"));
    let heard = heard.lock().unwrap();
    assert!(heard.is_sorted_by_key(|progress| progress.pushes));
    let bests: Vec<_> = heard.iter().filter_map(|progress| progress.best).collect();
    assert!(
        bests.is_sorted_by(|one, next| one >= next) && bests[0] > bests[bests.len() - 1],
        "{bests:?}"
    );
    let last = heard[heard.len() - 1];
    assert_eq!(
        [last.best, last.bound],
        [solution.wire_length, solution.wire_bound].map(|it| it.map(|it| it as f64))
    );
    assert_eq!(
        (last.pushes, solution.stages.len()),
        (solution.stats.pushes, 0)
    );
}

#[test]
fn the_command_lists_shows_and_refuses() {
    let run = |args: &str| lmroute(&in_repository("examples"), args, "");
    let (status, listed, _) = run("stages");
    assert_eq!(status, 0);
    let names = Tuning::stages()
        .iter()
        .map(|it| it.name)
        .chain(Tuning::parameters().iter().map(|it| it.name));
    names.for_each(|name| assert!(listed.contains(&format!("\n{name} ")), "{name}"));

    let (_, json, log) =
        run("route beamformer.toml --json --stages -v --without anneal --set history-cost=3");
    let stats = &serde_json::from_str::<serde_json::Value>(&json).unwrap()["stats"];
    let pushes = stats["stages"]
        .as_array()
        .unwrap()
        .iter()
        .map(|stage| stage["pushes"].as_u64().unwrap());
    assert_eq!(pushes.sum::<u64>(), stats["pushes"]);
    assert!(!json.contains("anneal") && log.contains("; best "), "{log}");
    assert!(
        run("route beamformer.toml --stages")
            .1
            .contains("\n  anneal  ")
    );
    assert!(!run("route beamformer.toml --json").1.contains("stages"));

    for (flags, words) in [
        ("--without aneal", "anneal"),
        ("--without shortest", "cannot do without shortest"),
        ("--set sat-share=0", "from 1 to 1000"),
        ("--set sat-share", "such as sat-share=4"),
        ("--without sat --strategy h-lm", "only meander has stages"),
    ] {
        let (status, _, error) = run(&format!("route ring.toml {flags}"));
        assert!(status == 2 && error.contains(words), "{error}");
    }
}

#[test]
fn every_stage_is_in_the_ablation_and_in_the_manual() {
    Study::load("ablation", &[]).unwrap();
    let study = fs::read_to_string(in_repository("studies/ablation.toml")).unwrap();
    let manual = fs::read_to_string(in_repository("docs/studying/stages.md")).unwrap();
    for stage in Tuning::stages() {
        assert_eq!(
            study.contains(&format!("\"{}\"", stage.name)),
            stage.is_optional,
            "{}",
            stage.name
        );
        assert!(
            manual.contains(&format!("`{}`", stage.name)),
            "{}",
            stage.name
        );
    }
}
