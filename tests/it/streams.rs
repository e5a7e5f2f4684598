//! An output that is a stream, such as `/dev/stdout`, is appended to and never replaced.
#![cfg(target_os = "linux")]

use std::fs;

use crate::support::shell;

const EARLIER: &str = "an earlier line\n";
/// Commands that need only the name of their output file, each with words that the output must
/// contain.
const OUTPUTS: [(&str, &str); 10] = [
    ("route p.toml --csv", "coupler,"),
    ("route p.toml --svg", "</svg>"),
    ("route p.toml --search-svg", "</svg>"),
    ("route p.toml --sax", "\"connections\""),
    ("route p.toml --dimacs", "p cnf"),
    ("mesh --svg", "</svg>"),
    ("mesh --netlist", "\"connections\""),
    ("spectrum p.toml --points 3 --csv", "phase_rad"),
    ("spectrum p.toml --points 3 --svg", "</svg>"),
    ("trace p.toml bar.csv --svg", "</svg>"),
];

/// Runs `script` in a folder whose file `log` already has a line. Returns the exit status and the
/// contents of `log`.
fn logged(script: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    let problem = "mesh = { shape = 'hexagon', radius = 0 }\n\
                   nets = [{ name = 'n', source = 'P0', sinks = [{ pin = 'any' }] }]";
    fs::write(path("p.toml"), problem).unwrap();
    fs::write(path("bar.csv"), "coupler,state\n\"0,0,0\",bar\n").unwrap();
    fs::write(path("log"), EARLIER).unwrap();
    let (status, ..) = shell(folder.path(), script);
    (status, fs::read_to_string(path("log")).unwrap())
}

#[track_caller]
fn assert_appends(script: &str, words: &str) {
    let (status, log) = logged(script);
    assert!(
        status == 0 && log.starts_with(EARLIER) && log.contains(words),
        "{script}: {status}, {log}"
    );
}

#[test]
fn every_output_is_appended_to_a_log() {
    for (command, words) in OUTPUTS {
        assert_appends(&format!("lmroute {command} /dev/stdout >> log"), words);
    }
}

#[test]
fn every_name_of_a_stream_is_appended_to() {
    for script in [
        "lmroute route p.toml --csv /dev/stderr 2>> log",
        "lmroute route p.toml --csv /dev/fd/7 7>> log",
        "lmroute route p.toml --csv /proc/self/fd/1 >> log",
        "lmroute route p.toml --csv /dev/stdout | cat >> log",
        "ln -s /dev/stdout one; ln -s one two; lmroute route p.toml --csv two >> log",
        "mkfifo pipe; cat pipe >> log & lmroute route p.toml --csv pipe; wait",
    ] {
        assert_appends(script, "coupler,");
    }
}

#[test]
fn what_is_printed_before_and_after_an_output_stays() {
    let (_, log) =
        logged("{ echo first; lmroute route p.toml --csv /dev/stdout; echo last; } > log");
    let places = ["first\n", "p: routed", "coupler,", "last\n"].map(|words| log.find(words));
    assert!(places[0] == Some(0) && places.is_sorted(), "{log}");
}

#[test]
fn a_stream_takes_the_outputs_of_all_problems_in_their_order() {
    let script = |jobs| {
        format!(
            "lmroute generate orr --radius 2 --length 6 --count 12 > p.jsonl; \
             lmroute route p.jsonl --jobs {jobs} --sax /dev/fd/7 --svg /dev/fd/7 7>> log"
        )
    };
    let (status, log) = logged(&script(1));
    assert_eq!((status, log.matches("</svg>").count()), (0, 12));
    assert!(logged(&script(4)).1 == log);
}

#[test]
fn a_file_that_is_in_use_is_not_written_through_a_stream() {
    for script in [
        "lmroute route p.toml --csv /dev/stdin < log",
        "lmroute route p.toml --csv /dev/stdout --svg log >> log",
        "lmroute route p.toml --csv log >> log",
    ] {
        assert_eq!(logged(script), (2, EARLIER.into()), "{script}");
    }
}
