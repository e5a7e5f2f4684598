//! However a third party's router misbehaves, its run gets the right outcome and the study goes on.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use lmroute::study::{Results, RunOptions, RunOutcome, Study};
use lmroute::{Connection, Error, Failure, HLm, Outcome, Search, Solution, Status, Strategy};

struct Manner(fn(&mut Connection<'_>) -> Outcome);

impl Search for Manner {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        self.0(connection)
    }
}

fn run(text: &str, folder: &Path, strategies: &[Strategy]) -> Results {
    Study::from_toml(text, strategies)
        .unwrap()
        .run(folder, &RunOptions::default(), |_, _| {})
        .unwrap()
}

fn outcomes(results: &Results) -> Vec<String> {
    results
        .rows()
        .iter()
        .map(|row| format!("{} {}", row.strategy, row.outcome()))
        .collect()
}

fn claims_infeasible() -> Strategy {
    Strategy::for_problems("denies", |_, _| {
        Solution::from_json(r#"{"status": "infeasible"}"#)
    })
}

#[test]
fn code_in_this_process_cannot_fool_or_stop_a_study() {
    let strategies = [
        Strategy::new("lies", Manner(|_| Outcome::Impossible)),
        Strategy::new("panics", Manner(|_| panic!("no luck"))),
        Strategy::new("quits", Manner(|_| Outcome::GaveUp)),
        Strategy::new(
            "jumps",
            Manner(|it| Outcome::Found(vec![it.starts()[0].arc, it.sink()])),
        ),
        Strategy::new("raves", Manner(|_| Outcome::Found(Vec::new()))),
        Strategy::new(
            "hoards",
            Manner(|it| {
                if it.hold(u64::MAX) {
                    Outcome::Impossible
                } else {
                    Outcome::GaveUp
                }
            }),
        ),
        Strategy::new(
            "spins",
            Manner(|it| {
                (0..)
                    .find_map(|_| (!it.push()).then_some(Outcome::Impossible))
                    .unwrap()
            }),
        ),
        Strategy::for_problems("fails", |_, _| Err(Error::new("no licence"))),
        Strategy::for_problems("evades", |_, _| {
            Ok(Solution::invalid("", &Error::new("not for me")))
        }),
        claims_infeasible(),
        Strategy::for_problems("quotes", |_, _| {
            Ok(Solution::unknown("the strategy crashed: not this one"))
        }),
    ];
    let names = Vec::from_iter(strategies.iter().map(Strategy::name));
    let text = format!(
        "limits.pushes = 9999\nstrategies = {names:?}\nbenchmarks = [{{ family = 'ottd', count = 1 }}]"
    );
    let folder = tempfile::tempdir().unwrap();
    run(&text, folder.path(), &strategies);
    let results = Results::read(folder.path()).unwrap();
    let failures = Vec::from_iter(results.rows().iter().filter_map(|row| row.failure));
    use Failure::{Crashed, FalseProof, Rejected};
    assert_eq!(
        failures,
        [FalseProof, Crashed, Rejected, Rejected, Crashed, FalseProof]
    );
    let wanted = "lies wrong, panics crashed, quits gave up, jumps wrong, raves wrong, hoards out of memory, \
                  spins time-out, fails crashed, evades gave up, denies wrong, quotes gave up";
    assert_eq!(outcomes(&results).join(", "), wanted);
    assert!(
        results
            .rows()
            .iter()
            .all(|row| row.status == Status::Unknown)
            && results.rows()[1].reason.contains("no luck")
    );
    assert!(
        results.table().contains("lies: 1 wrong"),
        "{}",
        results.table()
    );
}

#[test]
fn a_search_that_never_returns_is_left_behind() {
    let sleeps = Manner(|_| {
        loop {
            std::thread::park();
        }
    });
    let text = "limits.seconds = 0.01\nstrategies = ['sleeps']\nbenchmarks = [{ family = 'ottd', count = 1 }]";
    let results = run(
        text,
        tempfile::tempdir().unwrap().path(),
        &[Strategy::new("sleeps", sleeps)],
    );
    assert_eq!(outcomes(&results), ["sleeps time-out"]);
    assert_eq!(results.rows()[0].failure, Some(Failure::Hung));
}

#[test]
fn a_run_that_took_the_study_down_twice_is_a_crash() {
    let folder = tempfile::tempdir().unwrap();
    let own = [Strategy::new("own", HLm)];
    let text = "strategies = ['own']\nbenchmarks = [{ family = 'ottd', count = 3 }]";
    run(text, folder.path(), &own);
    ["runs.csv", "summary.csv"]
        .into_iter()
        .for_each(|file| std::fs::remove_file(folder.path().join(file)).unwrap());
    std::fs::write(folder.path().join(".risked"), "0\n1\n1\n").unwrap();
    assert_eq!(
        outcomes(&run(text, folder.path(), &own)),
        ["own solved", "own crashed", "own solved"]
    );
}

#[test]
fn a_strangers_proof_is_checked_even_if_nobody_else_routes() {
    let text = |strategy| {
        format!("strategies = ['{strategy}']\nbenchmarks = [{{ family = 'requests', count = 12 }}]")
    };
    let [truth, denied] = ["meander", "denies"].map(|it| {
        run(
            &text(it),
            tempfile::tempdir().unwrap().path(),
            &[claims_infeasible()],
        )
    });
    let wanted = |row: &lmroute::study::Row| {
        if row.status == Status::Routed {
            RunOutcome::Wrong
        } else {
            RunOutcome::Solved
        }
    };
    let wanted: Vec<_> = truth.rows().iter().map(wanted).collect();
    assert!(wanted.contains(&RunOutcome::Wrong) && wanted.contains(&RunOutcome::Solved));
    assert_eq!(
        Vec::from_iter(denied.rows().iter().map(|row| row.outcome())),
        wanted
    );
}

#[test]
fn a_stored_proof_falls_to_any_route_of_its_problem() {
    let folder = crate::made_up::results(|problem, run| {
        if run.strategy == "fast" && problem < 2 || problem == 5 {
            run.status = "infeasible";
        }
    });
    let results = Results::read(&folder).unwrap();
    let wrong = results
        .rows()
        .iter()
        .filter(|row| row.outcome() == RunOutcome::Wrong);
    assert_eq!(Vec::from_iter(wrong.map(|row| row.run)), [1, 3]);
}

#[test]
fn repetitions_that_do_other_work_are_not_timed() {
    static CALLS: AtomicU64 = AtomicU64::new(0);
    let once = Manner(|it| {
        if CALLS.fetch_add(1, Ordering::Relaxed) == 0 {
            HLm.connect(it)
        } else {
            Outcome::GaveUp
        }
    });
    let text = "strategies = ['once', 'h-lm']\nbenchmarks = [{ family = 'ottd', count = 1 }]";
    let results = run(
        text,
        tempfile::tempdir().unwrap().path(),
        &[Strategy::new("once", once)],
    );
    assert_eq!(
        Vec::from_iter(
            results
                .rows()
                .iter()
                .map(|row| (row.is_solved(), row.repetitions))
        ),
        [(true, 1), (true, 5)]
    );
}

#[cfg(unix)]
mod programs {
    use std::fs;
    use std::process::{Command, Stdio};
    use std::time::Duration;

    use lmroute::study::Clock;

    use super::*;
    use crate::support::lmroute;

    const PROGRAM: &str = r#"
        manner=$1
        route() { "$LMROUTE" route - --json; }
        case $manner in
            untimed) route | sed 's/,"stats".*/}/' ;;
            boasts | trusted) route | sed 's/"seconds":[^}]*/"seconds":1e-6/' ;;
            lies) echo '{"status": "infeasible", "wire_length": 1}' ;;
            cheats) route | sed 's/"wire_length":/&1/' ;;
            chatters) yes '{ a banner' | head -n 99999; yes noise | head -n 99999 >&2; printf 'Answer: '
                route | awk '{ sub(/"nets"/, "\n&"); print }'; echo '{"status": "bye"}'; exit 3 ;;
            crashes) echo 'it broke' >&2; kill -s SEGV $$ ;;
            starves) echo MemoryError >&2; exit 1 ;;
            swells) text=x; while :; do text=$text$text; sleep 0.01; done ;;
            floods) yes ;;
            late) sleep 0.5; route ;;
            shares) text=$(head -c 30000000 /dev/zero | tr '\0' x)
                for _ in 1 2 3 4 5 6 7 8 9 10 11 12; do (sleep 1; :) & done; wait; route ;;
            suspends) [ -e woken ] || { touch woken; kill -s STOP $PPID; sleep 2; kill -s CONT $PPID; }; route ;;
            hangs) sleep 600 & echo $! > child; wait ;;
        esac"#;

    /// Writes a study that runs `PROGRAM` once for each of the `manners`, which name its ways to
    /// behave.
    fn study(folder: &Path, manners: &str, rest: &str) {
        fs::write(
            folder.join("router.sh"),
            PROGRAM.replace("$LMROUTE", env!("CARGO_BIN_EXE_lmroute")),
        )
        .unwrap();
        let strategy = |manner| {
            let trust = if manner == "trusted" {
                ", trust = ['time', 'pushes']"
            } else {
                ""
            };
            format!(
                "{{ label = '{manner}', command = ['sh', '{{folder}}/router.sh', '{manner}']{trust} }},"
            )
        };
        let strategies: String = manners.split(' ').map(strategy).collect();
        fs::write(
            folder.join("s.toml"),
            format!("strategies = ['meander', {strategies}]\n{rest}"),
        )
        .unwrap();
    }

    const ONE: &str = "benchmarks = [{ family = 'ottd', count = 1, radius = 3 }]";

    fn eventually(what: &str, is_so: impl Fn() -> bool) {
        assert!(
            (0..600).any(|_| is_so() || (std::thread::sleep(Duration::from_millis(50)), false).1),
            "{what}"
        );
    }

    fn check_child_ends(folder: &Path) {
        let pid = sysinfo::Pid::from_u32(
            fs::read_to_string(folder.join("child"))
                .unwrap()
                .trim()
                .parse()
                .unwrap(),
        );
        let is_gone = || {
            sysinfo::System::new_all()
                .process(pid)
                .is_none_or(|it| it.status() == sysinfo::ProcessStatus::Zombie)
        };
        eventually("the child lives on", is_gone);
    }

    #[test]
    fn a_program_cannot_fool_or_stop_a_study() {
        let folder = tempfile::tempdir().unwrap();
        let manners = "untimed boasts trusted lies cheats chatters crashes starves swells floods";
        study(
            folder.path(),
            manners,
            &format!("limits.memory_mib = 100\n{ONE}"),
        );
        let (status, table, errors) = lmroute(folder.path(), "study s.toml --out out", "");
        let results = Results::read(folder.path().join("out")).unwrap();
        let wanted = "meander solved, untimed solved, boasts solved, trusted solved, lies wrong, cheats wrong, \
                      chatters solved, crashes crashed, starves out of memory, swells out of memory, floods crashed";
        assert_eq!(
            (status, outcomes(&results).join(", ")),
            (1, wanted.into()),
            "{errors}"
        );
        assert!(
            errors.contains("ottd-0-0, crashes")
                && errors.contains("it broke")
                && errors.contains("wrong answer")
        );
        let [_, untimed, boasts, trusted, ..] = results.rows() else {
            panic!()
        };
        assert_eq!(
            [untimed.clock, boasts.clock, trusted.clock],
            [Clock::Wall, Clock::Wall, Clock::Reported]
        );
        assert_eq!(
            [Some(boasts.seconds), Some(trusted.seconds)],
            [boasts.seconds_wall, boasts.seconds_reported]
        );
        assert_eq!(
            [untimed, boasts, trusted].map(|row| row.pushes_comparable),
            [false, false, true]
        );
        assert!(
            table.contains("ms†") && table.replace('\n', " ").contains("† marks the"),
            "{table}"
        );
        assert_eq!(lmroute(folder.path(), "report out", "").0, 0);
        let page = fs::read_to_string(folder.path().join("out/report.html")).unwrap();
        assert!(
            page.matches("†</td><td>–</td><td>1.00</td>").count() == 3
                && page.contains("Wrong answers")
        );
    }

    #[test]
    fn pushes_that_are_trusted_are_held_to_the_limit() {
        let folder = tempfile::tempdir().unwrap();
        study(
            folder.path(),
            "trusted boasts",
            &format!("limits.pushes = 3\n{ONE}"),
        );
        lmroute(folder.path(), "study s.toml --out out", "");
        let results = Results::read(folder.path().join("out")).unwrap();
        assert_eq!(
            outcomes(&results),
            ["meander time-out", "trusted time-out", "boasts solved"]
        );
    }

    #[test]
    fn a_program_that_hangs_is_stopped_with_its_children() {
        let folder = tempfile::tempdir().unwrap();
        study(
            folder.path(),
            "hangs late",
            &format!("limits.seconds = 0.3\n{ONE}"),
        );
        assert_eq!(lmroute(folder.path(), "study s.toml --out out", "").0, 0);
        assert_eq!(
            outcomes(&Results::read(folder.path().join("out")).unwrap())[1..],
            ["hangs time-out", "late time-out"]
        );
        check_child_ends(folder.path());

        fs::remove_file(folder.path().join("child")).unwrap();
        study(folder.path(), "hangs", ONE);
        let mut command = Command::new(env!("CARGO_BIN_EXE_lmroute"));
        let mut running = command
            .args(["study", "s.toml"])
            .current_dir(&folder)
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        eventually("no child", || {
            fs::read_to_string(folder.path().join("child")).is_ok_and(|pid| pid.ends_with('\n'))
        });
        running.kill().and_then(|()| running.wait()).unwrap();
        check_child_ends(folder.path());
    }

    #[test]
    fn a_large_problem_does_not_block_a_program_that_prints_first() {
        let folder = tempfile::tempdir().unwrap();
        study(
            folder.path(),
            "chatters lies",
            "benchmarks = [{ family = 'ottd', count = 1, radius = 50, faults = 0.1 }]",
        );
        lmroute(folder.path(), "study s.toml --out out", "");
        assert_eq!(
            outcomes(&Results::read(folder.path().join("out")).unwrap())[1..],
            ["chatters solved", "lies wrong"]
        );
    }

    #[test]
    fn a_study_is_known_by_its_programs_content_and_not_by_its_path() {
        let folder = tempfile::tempdir().unwrap();
        study(
            folder.path(),
            "untimed",
            &ONE.replace("count = 1", "count = 2"),
        );
        let whole_path = format!(
            "study {}/s.toml --shard 2/2 --out 2",
            folder.path().display()
        );
        for command in [
            "study s.toml --shard 1/2 --out 1",
            &whole_path,
            "merge 1 2 --out all",
        ] {
            assert_eq!(lmroute(folder.path(), command, "").0, 0, "{command}");
        }
        fs::write(folder.path().join("router.sh"), "exit").unwrap();
        let (status, _, errors) = lmroute(folder.path(), &whole_path, "");
        assert!(
            status == 2 && errors.contains("a different study"),
            "{errors}"
        );
    }

    fn outcome_of(manner: &str, limits: &str) -> RunOutcome {
        let folder = tempfile::tempdir().unwrap();
        study(folder.path(), manner, &format!("{limits}\n{ONE}"));
        lmroute(folder.path(), "study s.toml --out out", "");
        Results::read(folder.path().join("out")).unwrap().rows()[1].outcome()
    }

    /// The program forks into thirteen processes, which share the same 30 MB.
    #[cfg(target_os = "linux")]
    #[test]
    fn memory_that_processes_share_counts_once() {
        assert_eq!(
            outcome_of("shares", "limits.memory_mib = 250"),
            RunOutcome::Solved
        );
    }

    #[test]
    fn a_run_during_which_the_study_was_suspended_is_repeated() {
        assert_eq!(
            outcome_of("suspends", "limits.seconds = 1.5"),
            RunOutcome::Solved
        );
    }
}
