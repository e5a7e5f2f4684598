//! The project's speed targets, each a ratio of measurements taken in turn in this one run.
//!
//! `cargo bench --bench targets` prints them as a Markdown table. The rows of the peers need a
//! `python3` with `ortools` and `python-sat`.

#[path = "support/against_peers.rs"]
mod against_peers;
#[path = "support/cloned.rs"]
mod cloned;
#[path = "support/deadline.rs"]
mod deadline;
#[path = "support/heap.rs"]
#[allow(dead_code, reason = "the tests read its other counter")]
mod heap;
#[path = "support/peer.rs"]
mod peer;
#[path = "support/problems.rs"]
mod problems;
#[path = "support/real_chips.rs"]
mod real_chips;
#[path = "support/sweep.rs"]
mod sweep;

use std::hint::black_box;
use std::time::{Duration, Instant};

use lmroute::{Graph, Instance, Options, Router, Solution, Status, Strategy};

/// How much to measure: everything, or just enough to show that the bench runs.
#[derive(Clone, Copy)]
struct Bench {
    is_smoke_test: bool,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

fn router(strategy: Strategy, pushes: u64) -> Router {
    let mut options = Options::new(strategy);
    options.limits.time = None;
    options.limits.pushes = pushes;
    Router::new(options)
}

fn meander() -> Router {
    tuned(|_| {})
}

fn tuned(change: impl FnOnce(&mut Options)) -> Router {
    let mut options = Options::default();
    options.limits.time = None;
    options.limits.pushes = u64::MAX;
    change(&mut options);
    Router::new(options)
}

fn total_seconds(batch: &[Instance]) -> f64 {
    let mut router = meander();
    batch
        .iter()
        .map(|instance| router.measure(instance).seconds)
        .sum()
}

/// A figure that has no target.
fn note(what: &str, measured: f64, detail: &str) {
    println!("| {what} | {measured:.2} | | | {detail} |");
}

fn report(what: &str, measured: f64, detail: &str, relation: &str, target: f64) {
    let is_met = if relation == "at least" {
        measured >= target
    } else {
        measured <= target
    };
    println!(
        "| {what} | {measured:.2} | {relation} {target} | {} | {detail} |",
        if is_met { "met" } else { "MISSED" }
    );
}

/// `times` holds ours, then theirs, for each problem.
fn compare_times(what: &str, times: &[[f64; 2]], targets: [Option<f64>; 2]) {
    let sides = [0, 1].map(|side| Vec::from_iter(times.iter().map(|pair| pair[side])));
    let medians = sides.clone().map(|it| 1e6 * median(it));
    let totals = sides.map(|it| 1e3 * it.iter().sum::<f64>());
    for ((kind, unit, [ours, theirs]), target) in
        [("median", "µs", medians), ("total", "ms", totals)]
            .into_iter()
            .zip(targets)
    {
        let what = format!("{what}: {kind} time");
        let detail = format!("{theirs:.1} and {ours:.1} {unit}");
        match target {
            Some(target) => report(&what, theirs / ours, &detail, "at least", target),
            None => note(&what, theirs / ours, &detail),
        }
    }
}

fn length(instance: &Instance) -> u32 {
    instance.problem().nets[0].sinks[0]
        .length
        .map_or(0, |length| length.least)
}

fn seconds_of(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

impl Bench {
    /// The median time of each task. They take turns, so that a change in the machine's load hits
    /// them alike.
    fn race<const N: usize>(self, mut tasks: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
        let mut times = [const { Vec::new() }; N];
        for _ in 0..if self.is_smoke_test { 1 } else { 5 } {
            tasks
                .iter_mut()
                .zip(&mut times)
                .for_each(|(task, times)| times.push(task()));
        }
        times.map(median)
    }

    /// The problems of a suite that `keep` wants, after `meander` has decided each as it is known
    /// to be.
    fn suite(self, name: &str, keep: impl Fn(&Instance) -> bool) -> Vec<(Instance, Solution)> {
        let mut suite = problems::suite(name);
        suite.retain(|(instance, _)| keep(instance));
        suite.truncate(if self.is_smoke_test { 2 } else { usize::MAX });
        for (instance, known) in &suite {
            assert_eq!(
                meander().route(instance).status,
                known.status,
                "{}",
                known.name
            );
        }
        suite
    }

    /// Nanoseconds a push of the engine and of the cloned vectors, over the searches of 10,000
    /// pushes or more.
    fn cost_of_a_push(
        self,
        name: &str,
        suite: &[(Instance, Solution)],
        cap: u64,
    ) -> Option<[f64; 2]> {
        let twin = cloned::strategies()
            .into_iter()
            .find(|twin| twin.name() == name)?;
        let mut engine = router(name.parse().ok()?, cap);
        let mut baseline = router(twin, cap);
        let mut seconds = [0.0; 2];
        let mut pushes = 0;
        for (instance, _) in suite {
            let ours = engine.route(instance);
            let theirs = baseline.route(instance);
            assert_eq!(
                (&ours.nets, ours.stats.pushes),
                (&theirs.nets, theirs.stats.pushes),
                "{name} on {}",
                ours.name
            );
            if ours.stats.pushes >= 10_000 || self.is_smoke_test {
                let times = self.race([&mut || engine.measure(instance).seconds, &mut || {
                    baseline.measure(instance).seconds
                }]);
                seconds = [seconds[0] + times[0], seconds[1] + times[1]];
                pushes += ours.stats.pushes;
            }
        }
        (pushes > 0).then(|| seconds.map(|seconds| 1e9 * seconds / pushes as f64))
    }

    fn engine(self) {
        let short = self.suite("paper", |instance| {
            length(instance) > 12 || !self.is_smoke_test
        });
        let long = self.suite("long", |instance| (700..=1300).contains(&length(instance)));
        let compare = |name: &str, range: &str, suite: &[(Instance, Solution)], cap, target| {
            let [ours, theirs] = self.cost_of_a_push(name, suite, cap)?;
            let what = format!("`{name}`, {range}: pushes a second over cloned vectors");
            report(
                &what,
                theirs / ours,
                &format!("{ours:.1} ns and {theirs:.0} ns a push"),
                "at least",
                target,
            );
            Some(ours)
        };
        let on_short = ["greedy", "ds-lm", "h-lm"]
            .map(|name| compare(name, "L up to 26", &short, 5_000_000, 5.0))[2];
        let on_long = compare(
            "h-lm",
            "L 700 to 1,300",
            &long,
            if self.is_smoke_test { 2000 } else { 200_000 },
            20.0,
        );
        report(
            "`h-lm`: a push at L near 1,000 over one at L up to 26",
            on_long.unwrap() / on_short.unwrap(),
            "",
            "at most",
            2.0,
        );
        let stats = router("h-lm".parse().unwrap(), 200_000).measure(&long[0].0);
        report(
            "arena bytes a node, queue included",
            stats.peak_arena_bytes as f64 / stats.pushes as f64,
            "",
            "at most",
            32.0,
        );

        let mut larger = short[0].0.problem().clone();
        larger.mesh = lmroute::Mesh::hexagon(85);
        let larger = Instance::new(larger).unwrap();
        let mut router = router("h-lm".parse().unwrap(), u64::MAX);
        let cell = std::cell::RefCell::new(&mut router);
        let searches = |instance: &Instance| {
            seconds_of(|| (0..200).for_each(|_| _ = black_box(cell.borrow_mut().measure(instance))))
        };
        let [small, large] = self.race([&mut || searches(&short[0].0), &mut || searches(&larger)]);
        report(
            "a short search on 100 times the cells",
            large / small,
            "scratch preparation included",
            "at most",
            1.2,
        );
    }

    fn against_h_lm(self) {
        let mut ours = meander();
        let mut theirs = router("h-lm".parse().unwrap(), u64::MAX);
        let race = |(instance, _): &(Instance, _)| {
            self.race([&mut || ours.measure(instance).seconds, &mut || {
                theirs.measure(instance).seconds
            }])
        };
        let times: Vec<_> = self.suite("paper", |_| true).iter().map(race).collect();
        compare_times(
            "`paper`, `h-lm` over `meander`",
            &times,
            [Some(1.0), Some(10.0)],
        );
    }

    fn netlists(self) {
        for name in ["chip", "long", "crowded", "multicast"] {
            let native: Vec<_> = self
                .suite(name, |_| true)
                .into_iter()
                .map(|(instance, _)| instance)
                .collect();
            let netlists: Vec<_> = native.iter().map(problems::as_netlist).collect();
            let [native, netlist] = self.race([&mut || total_seconds(&native), &mut || {
                total_seconds(&netlists)
            }]);
            report(
                &format!("`{name}` as netlists over lattices: total time"),
                netlist / native,
                "",
                "at most",
                3.0,
            );
        }
    }

    fn least_wire(self) {
        let limit = Duration::from_secs_f64(if self.is_smoke_test { 0.2 } else { 2.0 });
        let optimise = |suite: &[(Instance, Solution)], limit| {
            let mut router =
                tuned(|options| (options.optimal, options.limits.time) = (true, Some(limit)));
            Vec::from_iter(suite.iter().map(|(instance, _)| router.route(instance)))
        };
        let proved = |all: &[Solution]| {
            all.iter()
                .filter(|it| it.wire_bound.is_some() && it.wire_bound == it.wire_length)
                .count()
        };
        let switches = optimise(&self.suite("switches", |_| true), limit);
        let slowest = format!(
            "the slowest in {:.2} s",
            switches
                .iter()
                .map(|it| it.stats.seconds)
                .fold(0.0, f64::max)
        );
        report(
            "`switches`: share proved least in 2 s",
            proved(&switches) as f64 / switches.len() as f64,
            &slowest,
            "at least",
            1.0,
        );
        let trees = optimise(
            &self.suite("multicast", |it| it.problem().nets[0].sinks.len() == 6),
            5 * limit,
        );
        let gaps = Vec::from_iter(
            trees
                .iter()
                .filter_map(|it| Some(1.0 - it.wire_bound? as f64 / it.wire_length? as f64)),
        );
        let detail = format!(
            "at most {:.2}; {} of {} proved least",
            gaps.iter().copied().fold(0.0, f64::max),
            proved(&trees),
            trees.len()
        );
        note(
            "1×6 `multicast` after 10 s: gap to the bound as a share of the wire, median",
            median(gaps),
            &detail,
        );
    }

    /// The time of `meander` on each problem, and of one sweep of its mesh.
    fn with_sweeps(self, suite: &[(Instance, Solution)]) -> Vec<[f64; 2]> {
        let mut router = meander();
        let mut sweep = sweep::Sweep::default();
        let mut sweeps = |graph: &Graph| {
            seconds_of(|| (0..10).for_each(|_| _ = black_box(sweep.run(graph)))) / 10.0
        };
        suite
            .iter()
            .map(|(instance, _)| {
                self.race([&mut || router.measure(instance).seconds, &mut || {
                    sweeps(instance.graph())
                }])
            })
            .collect()
    }

    fn long_lines(self) {
        let [small, large] = [10, 40].map(|radius| {
            self.suite("long", |instance| {
                instance.problem().mesh == lmroute::Mesh::hexagon(radius)
            })
        });
        let [(_, near), (sweeps, far)] = [small, large].map(|suite| {
            let times = self.with_sweeps(&suite);
            let for_each_unit = suite
                .iter()
                .zip(&times)
                .map(|((instance, _), [ours, _])| 1e9 * ours / f64::from(length(instance)));
            (
                median(times.iter().map(|[ours, sweep]| ours / sweep).collect()),
                median(for_each_unit.collect()),
            )
        });
        report(
            "`long`, radius 40: sweeps, median",
            sweeps,
            "",
            "at most",
            10.0,
        );
        report(
            "`long`: time a unit of length, radius 40 over 10",
            far / near,
            &format!("{far:.1} ns and {near:.1} ns"),
            "at most",
            2.0,
        );
        let parameters = if self.is_smoke_test {
            "radius=10 length=500"
        } else {
            "radius=200 length=250000"
        };
        let problem = problems::generated("long-line", parameters, 1)[0]
            .problem()
            .clone();
        let usage = heap::usage(|| {
            assert_eq!(
                lmroute::route(&problem, &Options::default())
                    .unwrap()
                    .status,
                Status::Routed
            )
        });
        report(
            "length 250,000 at radius 200: MB of heap",
            usage.peak_bytes as f64 / 1e6,
            "graph, check and solution included",
            "at most",
            256.0,
        );
    }

    fn scaling(self, what: &str, small: &[Instance], large: &[Instance]) {
        let bytes = |batch: &[Instance]| {
            let route = |it: &Instance| {
                assert_eq!(
                    lmroute::route(it.problem(), &Options::default())
                        .unwrap()
                        .status,
                    Status::Routed
                )
            };
            median(
                batch
                    .iter()
                    .map(|instance| heap::usage(|| route(instance)).peak_bytes as f64)
                    .collect(),
            )
        };
        let [few, many] = self.race([&mut || total_seconds(small), &mut || total_seconds(large)]);
        report(&format!("{what}: time"), many / few, "", "at most", 20.0);
        report(
            "the same: peak heap",
            bytes(large) / bytes(small),
            "graph, check and solution included",
            "at most",
            12.0,
        );
    }

    fn circuits(self) {
        let crowded = self.suite("crowded", |_| true);
        let for_each_net = crowded
            .iter()
            .zip(self.with_sweeps(&crowded))
            .map(|((it, _), [ours, sweep])| ours / sweep / it.problem().nets.len() as f64);
        report(
            "`crowded`: sweeps a net, median",
            median(for_each_net.collect()),
            "",
            "at most",
            50.0,
        );

        let multicast = self.suite("multicast", |_| true);
        let solutions: Vec<_> = multicast
            .iter()
            .map(|(instance, _)| meander().route(instance))
            .collect();
        let wire = |solutions: &mut dyn Iterator<Item = &Solution>| {
            solutions.filter_map(|it| it.wire_length).sum::<u64>() as f64
        };
        let ratio =
            wire(&mut solutions.iter()) / wire(&mut multicast.iter().map(|(_, known)| known));
        report(
            "`multicast`: wire length over the reference",
            ratio,
            "",
            "at most",
            0.9,
        );
        report(
            "`multicast`: milliseconds, median",
            median(solutions.iter().map(|it| 1e3 * it.stats.seconds).collect()),
            "",
            "at most",
            100.0,
        );

        let count = if self.is_smoke_test { 1 } else { 10 };
        let [small, large] = ["radius=10 nets=20", "radius=33 nets=200"].map(|size| {
            problems::generated("crowded", &format!("{size} fill=0.3 distance=8"), count)
        });
        self.scaling(
            "200 nets on 3,367 cells over 20 on 331, at 30% fill",
            &small,
            &large,
        );
        let [small, large] = ["radius=10 devices=5", "radius=33 devices=50"]
            .map(|size| problems::generated("filters", &format!("{size} ports=0"), count));
        self.scaling("50 devices on 3,367 cells over 5 on 331", &small, &large);

        let parameters = if self.is_smoke_test {
            "fanout=4 step=2"
        } else {
            "radius=50 fanout=64 step=2"
        };
        let beams: Vec<_> = problems::generated("multicast", parameters, count.min(5))
            .iter()
            .map(|it| meander().route(it))
            .collect();
        let routed = beams
            .iter()
            .filter(|solution| solution.status == Status::Routed)
            .count();
        let detail = format!(
            "median {:.2} s",
            median(beams.iter().map(|it| it.stats.seconds).collect())
        );
        report(
            "1×64 beamformers at radius 50: share routed",
            routed as f64 / beams.len() as f64,
            &detail,
            "at least",
            1.0,
        );
    }
}

fn main() {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let has = |wanted: &str| args.iter().any(|arg| arg == wanted);
    type Part = fn(Bench);
    let parts: [(&str, Part); 11] = [
        ("targets/engine", Bench::engine),
        ("targets/paper", Bench::against_h_lm),
        ("targets/cpsat", Bench::against_cp_sat),
        ("targets/minisat", Bench::against_minisat),
        ("targets/tight", Bench::tight),
        ("targets/netlists", Bench::netlists),
        ("targets/optimal", Bench::least_wire),
        ("targets/long", Bench::long_lines),
        ("targets/circuits", Bench::circuits),
        ("targets/real", Bench::real_chips),
        ("targets/deadline", Bench::deadline),
    ];
    // Any other argument is a filter or an option meant for Criterion.
    let is_wanted = |name: &str| {
        args.iter()
            .all(|arg| ["--bench", "--test"].contains(&arg.as_str()) || name.starts_with(arg))
    };
    let wanted: Vec<_> = parts
        .into_iter()
        .filter(|(name, _)| is_wanted(name))
        .collect();
    if !wanted.is_empty() {
        println!("| what | measured | target | verdict | from |\n|---|--:|---|---|---|");
        wanted.into_iter().for_each(|(_, part)| {
            part(Bench {
                is_smoke_test: has("--test") || !has("--bench"),
            })
        });
    }
}
