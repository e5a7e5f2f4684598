//! Searches on waveguides of very different or very fine lengths.

use lmroute::{Instance, Limit, Net, Options, Router, Sink, Solution, Status};

use crate::support::{options, route, unequal, without_time};

fn route_with(instance: &Instance, change: impl FnOnce(&mut Options)) -> Solution {
    let mut options = options("meander");
    change(&mut options);
    Router::new(options).route(instance)
}

#[test]
fn a_cheaper_piece_may_have_another_number_of_arcs() {
    let line = route(&unequal("least-loss-line"), "meander");
    assert!(line.loss_db.unwrap() <= 6.5, "{line:?}");
    let tree = route(&unequal("least-loss-tree"), "meander");
    assert_eq!(tree.status, Status::Routed);
}

#[test]
fn fresh_starts_run_pieces_only_if_that_stage_is_on() {
    let solution = route_with(&unequal("least-loss-tree"), |options| {
        options.count_stages = true;
        options.tuning.without("pieces").unwrap();
    });
    let stage = |name| solution.stages.iter().find(|stage| stage.name == name);
    assert_eq!(stage("pieces"), None);
    // `fresh-starts` is charged one push for each start. All its searching belongs to `pieces`.
    assert!(stage("fresh-starts").unwrap().pushes < 100, "{solution:?}");
}

#[test]
fn a_lone_connection_is_decided_as_quickly_as_one_in_company() {
    let alone = unequal("lone");
    let mut problem = alone.problem().clone();
    let pin = |name: &str| name.parse().unwrap();
    let sinks = vec![Sink::new(pin("P3"), None)];
    problem.nets.push(Net::new("easy", pin("P0"), sinks));
    let in_company = route(&Instance::new(problem).unwrap(), "meander");
    let alone = route(&alone, "meander");
    assert_eq!([alone.status, in_company.status], [Status::Infeasible; 2]);
    assert!(alone.stats.pushes <= in_company.stats.pushes, "{alone:?}");
}

#[test]
fn more_memory_does_not_make_a_small_problem_harder() {
    let instance = unequal("mixed-lengths");
    let [little, much] = [16 << 20, 64 << 30].map(|bytes| {
        without_time(route_with(&instance, |options| {
            options.limits.memory = bytes
        }))
    });
    assert_ne!(much.status, Status::Unknown);
    assert!(much.stats.pushes < 2_000_000, "{much:?}");
    assert_eq!(little, much);
}

#[test]
fn a_limit_on_pushes_that_is_not_reached_changes_nothing() {
    for name in ["no-such-length", "mixed-lengths", "least-loss-line", "lone"] {
        let instance = unequal(name);
        let with_limit =
            |pushes| without_time(route_with(&instance, |it| it.limits.pushes = pushes));
        let unlimited = with_limit(u64::MAX);
        let needed = unlimited.stats.pushes;
        assert_eq!(with_limit(needed + 1), unlimited, "{name}");
        assert_eq!(with_limit(needed / 2).limit, Some(Limit::Pushes), "{name}");
    }
}
