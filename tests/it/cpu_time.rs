//! The CPU time of runs, and how `compare` uses it on result folders from a busy machine.

use std::fs;

use lmroute::study::{Comparison, Results};
use tempfile::TempDir;

use crate::made_up::{Run, replace_in, results, sweep};

/// Made-up results whose searches need 10 to 208 ms, times `slowdown`. Waiting for a processor
/// multiplies their wall times by `crowding`.
fn timed(slowdown: f64, crowding: f64, has_cpu_time: bool) -> TempDir {
    let change = |problem, run: &mut Run| {
        sweep(problem, run);
        run.seconds *= 1e3 * slowdown * crowding;
    };
    let folder = results(change);
    if has_cpu_time {
        add_cpu_times(&folder, crowding);
    }
    folder
}

/// Gives each run in `folder` a CPU time, which is its wall time divided by `crowding`.
fn add_cpu_times(folder: &TempDir, crowding: f64) {
    let path = folder.path().join("runs.csv");
    let text = fs::read_to_string(&path).unwrap();
    let mut lines = text.lines();
    let mut longer = format!("{},seconds_cpu\n", lines.next().unwrap());
    for (line, row) in lines.zip(Results::read(folder).unwrap().rows()) {
        longer += &format!("{line},{}\n", row.seconds / crowding);
    }
    fs::write(path, longer).unwrap();
}

#[track_caller]
fn check([old, new]: [TempDir; 2], wanted: &[&str]) {
    let [old, new] = [old, new].map(|folder| Results::read(folder).unwrap());
    let text = Comparison::new(&old, &new).unwrap().to_string();
    assert!(wanted.iter().all(|it| text.contains(it)), "{text}");
}

const NO_VERDICT: &str = " 0 regressions, 0 improvements";

#[test]
fn waiting_for_a_processor_is_no_regression_and_no_improvement() {
    for [old_has, new_has] in [[true, true], [true, false], [false, true], [false, false]] {
        for [old, new] in [[1.0, 1.4], [1.0, 3.0], [1.0, 15.0], [15.0, 1.0], [2.0, 8.0]] {
            let folders = [timed(1.0, old, old_has), timed(1.0, new, new_has)];
            check(folders, &[NO_VERDICT, "cannot tell"]);
        }
    }
    let words = ["the new runs waited for 75% of", "x1.00 in CPU time"];
    check([timed(1.0, 1.0, true), timed(1.0, 4.0, true)], &words);
}

#[test]
fn a_slowdown_is_found_whenever_waiting_cannot_explain_it() {
    let found = ["REGRESSION  B, length=20, fast"];
    check([timed(1.0, 1.0, true), timed(2.0, 1.0, true)], &found);
    check([timed(1.0, 1.0, true), timed(2.0, 5.0, true)], &found);
    check([timed(1.0, 1.0, false), timed(2.0, 1.0, true)], &found);
    check([timed(1.0, 1.0, false), timed(50.0, 1.0, false)], &found);
    let small = [timed(1.0, 1.0, true), timed(1.3, 1.0, true)];
    check(small, &["REGRESSION  fast: time x1.30"]);
    let hidden = [timed(1.0, 3.0, true), timed(3.0, 1.0, true)];
    check(hidden, &["cannot tell B, length=20", "x3.00 in CPU time"]);
}

#[test]
fn a_time_out_counts_only_if_the_run_had_the_processor() {
    for (crowding, wanted) in [(8.0, NO_VERDICT), (1.0, " 84 regressions")] {
        let new = results(|problem, run| {
            sweep(problem, run);
            (run.status, run.limit, run.seconds) = ("unknown", "time", 6e3 * run.seconds);
        });
        add_cpu_times(&new, crowding);
        check([timed(1.0, 1.0, true), new], &[wanted]);
    }
}

#[test]
fn times_are_not_compared_across_compiler_flags() {
    let new = timed(3.0, 1.0, true);
    let flags = "opt-level 1, flags -Cdebug-assertions";
    let with_kind = format!(r#"{flags}","build_kind":"debug"#);
    replace_in(&new, "origin.json", "opt-level 1", &with_kind);
    let wanted = [NO_VERDICT, "the times are not compared", flags];
    check([timed(1.0, 1.0, true), new], &wanted);
}

#[cfg(target_os = "linux")]
mod measured {
    use std::time::Duration;
    use std::{env, thread};

    use lmroute::Strategy;
    use lmroute::study::{Results, Row, RunOptions, Study};
    use nix::time::ClockId;

    use crate::support::{executable, route};

    const BENCHMARK: &str = "benchmarks = [{ family = 'ottd', radius = 3, count = 2 }]";

    /// Runs a study of `text` and `BENCHMARK`, and returns the rows as they were stored.
    fn stored_rows(text: &str, own: &[Strategy], jobs: usize) -> Vec<Row> {
        let folder = tempfile::tempdir().unwrap();
        let study = Study::from_toml(&format!("{text}\n{BENCHMARK}"), own).unwrap();
        let mut options = RunOptions::default();
        options.jobs = jobs;
        study.run(&folder, &options, |_, _| {}).unwrap();
        Results::read(&folder).unwrap().rows().to_vec()
    }

    /// Keeps a new thread busy for 20 ms of CPU time.
    fn burn() {
        let used = || Duration::from(ClockId::CLOCK_THREAD_CPUTIME_ID.now().unwrap());
        let spin = move || while used() < Duration::from_millis(20) {};
        thread::spawn(spin).join().unwrap();
    }

    #[test]
    fn a_short_search_is_not_charged_for_reading_the_clock() {
        for limits in ["", "limits.pushes = 1"] {
            for row in stored_rows(&format!("strategies = ['h-lm']\n{limits}"), &[], 2) {
                let cpu = row.seconds_cpu.unwrap();
                assert!(cpu > 0.0 && cpu <= row.seconds, "{row:?}");
            }
        }
    }

    #[test]
    fn the_threads_of_a_strategy_are_counted_or_the_time_is_unknown() {
        // The studies of other tests would disturb this test, so it starts a process of its own.
        if env::var_os("LMROUTE_TEST_ALONE").is_none() {
            let mut alone = assert_cmd::Command::new(env::current_exe().unwrap());
            alone.arg("the_threads_of_a_strategy_are_counted");
            let ended = alone.env("LMROUTE_TEST_ALONE", "1").assert().success();
            return assert!(
                String::from_utf8_lossy(&ended.get_output().stdout).contains("1 passed")
            );
        }
        let own = [Strategy::for_problems("threaded", |instance, _| {
            burn();
            Ok(route(instance, "h-lm"))
        })];
        let text = "strategies = ['threaded']\nrepetitions = 1";
        for jobs in [1, 2] {
            for row in stored_rows(text, &own, jobs) {
                let is_right = |cpu| (0.019..0.039).contains(&cpu);
                assert!(row.seconds_cpu.map_or(jobs == 2, is_right), "{row:?}");
            }
        }
    }

    #[test]
    fn a_program_is_charged_for_its_children_but_not_for_sleeping() {
        let folder = tempfile::tempdir().unwrap();
        let script = folder.path().join("router");
        // The subshell spins until the kernel has counted five ticks, or 50 ms, of its user time.
        let spin =
            "(while read -r line < /proc/self/stat; set -- $line; [ ${14} -lt 5 ]; do :; done)";
        executable(&script, &format!("#!/bin/sh\n{spin}\nsleep 0.2\n"));
        let text = format!("strategies = [{{ label = 'p', command = [{script:?}] }}]");
        for row in stored_rows(&text, &[], 2) {
            let (cpu, wall) = (row.seconds_cpu.unwrap(), row.seconds_wall.unwrap());
            assert!(cpu >= 0.04 && cpu < wall - 0.15, "{row:?}");
        }
    }
}
