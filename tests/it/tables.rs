//! Tables of losses and of settings. An unambiguous table is read, and an ambiguous table is
//! refused.

use std::fs;

use lmroute::{ChipState, Mesh, Problem, read_loss_column, read_losses, read_states};

use crate::support::lmroute;

const TWO_COUPLERS: &str =
    "mesh = { connections = { 'a,out0' = 'b,in0' }, ports = { w = 'a,in0', e = 'b,out0' } }
nets = [{ name = 'n', source = 'w', sinks = [{ pin = 'e' }] }]\n";
const DEVICE_AND_FIBRE: &str = "coupler,Device loss (dB),Fibre loss (dB)\na,0.4,3.1\nb,0.5,3.2\n";

/// Reads the losses in `table` into an otherwise empty problem.
fn calibrated(table: &str, column: Option<&str>) -> Result<Problem, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.csv");
    fs::write(&path, table).unwrap();
    let losses = column.map_or_else(
        || read_losses(&path),
        |heading| read_loss_column(&path, heading),
    );
    let mut problem = Problem::new(Mesh::hexagon(0), Vec::new());
    problem.losses = losses.map_err(|error| error.to_string())?;
    Ok(problem)
}

fn listed(problem: &Problem) -> String {
    Vec::from_iter(
        problem
            .losses
            .iter()
            .map(|it| format!("{} {}", it.coupler, it.loss_db)),
    )
    .join(", ")
}

fn settings(name: &str, text: &str) -> Result<ChipState, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    read_states(folder.path().join(name))
        .map(|mut states| states.remove(0))
        .map_err(|error| error.to_string())
}

#[test]
fn a_standard_heading_is_read_without_a_note() {
    for table in [
        "coupler,± Loss (dB),Loss (dB),+/- loss\na,0.04,0.4,1\nb,0.05,0.5,1",
        "coupler,Fibre loss (dB),loss_db\na,3.1,0.4\nb,3.2,0.5",
        "coupler,\"Loss\n(dB)\"\na,0.4\nb,0.5",
        "\"Return\nloss\",coupler,IL\n40,a,0.4\n41,b,0.5",
        ",coupler,loss_db\n0,a,0.4\n1,c,NaN\n2,d,#N/A\n3,e,-\n4,b,0.5",
        "\"Lot 5\ncoupler,loss_db,note\na,0.4,\"two\nlines\"\nb,0.5,5\" wafer",
        "note,coupler,loss_db\n\"two\nlines\",a,0.4\n,,\n\"\",\"\",\"\"\nnone,b,0.5",
        "coupler,loss_db,note\na,0.4,\"cleaned,\npolished, and measured, twice\"\nb,0.5,\"last",
        "Name,Transmission test\nname,loss_db\na,0.4\nb,0.5",
    ] {
        let problem = calibrated(table, None).unwrap();
        assert_eq!(listed(&problem), "a 0.4, b 0.5", "{table}");
        assert!(problem.notes().is_empty(), "{table}");
    }
}

#[test]
fn any_other_column_and_flipped_signs_are_noted() {
    for (table, note) in [
        (
            "coupler,Mean loss (dB),± Loss (dB)\na,0.4,0.04\nb,0.5,0.05",
            "from the column \"Mean loss (dB)\"",
        ),
        (
            "coupler,Coupling loss (dB)\na,0.4\nb,0.5",
            "from the column \"Coupling loss (dB)\"",
        ),
        (
            "coupler,LossErr,Device loss,σ loss,transmission\na,1,0.4,1,1\nb,1,0.5,1,1",
            "column \"Device loss\"",
        ),
        (",loss_db\na,0.4\nb,0.5", "from the first column"),
        ("Unnamed: 0,loss_db\na,0.4\nb,0.5", "from the first column"),
        (",0\na,0.4\nb,0.5", "from the column \"0\""),
        (
            "coupler,transmission_db\na,-0.4\nb,-0.5",
            "\"transmission_db\" is negative throughout",
        ),
        (
            "coupler,loss_db\na,-0.4\nb,−0.5 dB",
            "t.csv: \"loss_db\" is negative throughout",
        ),
    ] {
        let problem = calibrated(table, None).unwrap();
        assert_eq!(listed(&problem), "a 0.4, b 0.5", "{table}");
        assert!(
            problem.notes().iter().any(|it| it.contains(note)),
            "{:?}",
            problem.notes()
        );
    }
}

#[test]
fn two_readings_are_refused_with_both_named() {
    for (table, words) in [
        (
            DEVICE_AND_FIBRE,
            "t.csv:1: the columns \"Device loss (dB)\" and \"Fibre loss (dB)\" could each be",
        ),
        (DEVICE_AND_FIBRE, "--loss-column"),
        (
            "coupler,IL at 1550,Fibre loss\na,0.4,3.1",
            "could each be the loss",
        ),
        (
            "coupler,loss_bar_db,loss_cross_db\na,0.1,0.2",
            "one loss for both states",
        ),
        (
            "coupler,\"Loss\n(%)\"\na,9\nb,11",
            "t.csv:1: no heading is that of a loss in decibels (found \"Loss\\n(%)\")",
        ),
        ("coupler,± loss\na,0.04", "no heading is that of a loss"),
        (
            "coupler,loss_db,note\na,0,4\nb,0,5",
            "t.csv:2: \"0,4\" may be one number with a decimal comma, or two cells",
        ),
        (
            "coupler,loss_db,note\na,0.4,fine\nb,0,5 dB",
            "t.csv:3: \"0,5 dB\" may be",
        ),
        (
            "coupler,loss_db,note\na,0.4,\"first\nb,0.5,second\n",
            "t.csv:2: a quote opens here",
        ),
        (
            "coupler,loss_db,note\na,0.4,\"first\nb,0.5,\"second\n",
            "t.csv:2: a quote opens here",
        ),
        (
            "coupler,loss_db,note\na,0.4,\"\nb,0.5,\"\n",
            "t.csv:2: a quote opens here and takes in line 3",
        ),
        (
            "coupler,note,loss_db\na,\",0.4\nb,\",0.5\n",
            "t.csv:2: a quote opens here and takes in line 3",
        ),
        (
            "coupler,note,loss_db\na,,0.4\nb,\"last,0.5\n",
            "t.csv:3: a quote opens here",
        ),
        (
            "coupler,loss_db\na,-0.4\nb,0.5",
            "t.csv:2: found -0.4, and 0.5 on line 3",
        ),
        (
            "coupler,transmission\na,0.9",
            "t.csv:2: a transmission of 0.9 may be a share of the power or a loss",
        ),
        ("coupler,loss_db\na,NaN", "it has no losses"),
        ("\n", "it is empty"),
    ] {
        let error = calibrated(table, None).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn whole_losses_are_read_where_no_decimal_comma_can_be_meant() {
    for (rows, expected) in [
        ("a,1,7\nb,0.5,8", "a 1, b 0.5"),
        ("a,1.0,7\nb,2,8", "a 1, b 2"),
        ("\"a\",\"1\",\"7\"", "a 1"),
        ("a, 1, 7", "a 1"),
        ("a,1,0.7\nb,2,2026-01-02", "a 1, b 2"),
    ] {
        assert_eq!(
            listed(&calibrated(&format!("coupler,loss_db,run\n{rows}"), None).unwrap()),
            expected
        );
    }
}

#[test]
fn a_named_column_settles_it() {
    let problem = calibrated(DEVICE_AND_FIBRE, Some("fibre_loss_db")).unwrap();
    assert_eq!(listed(&problem), "a 3.1, b 3.2");
    assert!(problem.notes().is_empty());
    assert_eq!(
        listed(&calibrated("coupler,Loss,loss,1550\na,1.0,2.0,3.0", Some("loss")).unwrap()),
        "a 2"
    );
    assert!(
        calibrated(DEVICE_AND_FIBRE, Some("IL"))
            .unwrap_err()
            .contains("(found \"Device loss (dB)\", \"Fibre")
    );
    assert!(
        calibrated("coupler,Loss (%)\na,9", Some("Loss (%)"))
            .unwrap_err()
            .contains("is not in decibels")
    );

    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("t.csv"), DEVICE_AND_FIBRE).unwrap();
    let route = |flags: &str, keys: &str| {
        lmroute(
            folder.path(),
            &format!("route - {flags}"),
            [TWO_COUPLERS, keys].concat(),
        )
    };
    assert!(
        route("--losses t.csv --loss-column device_loss_db", "")
            .1
            .contains("loss 0.9 dB")
    );
    assert!(
        route("", "losses = 't.csv'\nloss_column = 'Fibre loss (dB)'")
            .1
            .contains("loss 6.3 dB")
    );
    assert!(
        route("", "losses = { a = 1 }\nloss_column = 'IL'")
            .2
            .contains("loss_column: it names a column")
    );
    fs::write(
        folder.path().join("mean.csv"),
        "coupler,Mean loss (dB)\na,0.4\nb,0.5",
    )
    .unwrap();
    let guessed = route("--losses mean.csv", "").1;
    assert!(
        guessed
            .contains("warning: mean.csv: the losses were read from the column \"Mean loss (dB)\""),
        "{guessed}"
    );
    assert!(route("--loss-column IL", "").2.contains("--losses"));
}

#[test]
fn settings_are_read_by_the_same_rules() {
    let expected = settings("t.csv", "coupler,ratio\na,0.2\nb,1").unwrap();
    for table in [
        ",ratio\na,0.2\nb,1",
        ",0\na,0.2\nb,cross",
        "coupler,\"Ratio\n(%)\"\na,20\nb,100",
        "coupler,Setting (%)\na,20\nb,cross",
        "coupler,± ratio,ratio\na,0.01,0.2\nb,0.01,1",
        "coupler,state,ratio\na,NaN,0.2\nc,None,NaN\nb,cross,NaN",
        "coupler,ratio,channel\na,0.2,1\nb,1,0",
    ] {
        assert_eq!(
            light(&settings("t.csv", table).unwrap()),
            light(&expected),
            "{table}"
        );
    }
    for (name, text, words) in [
        (
            "t.csv",
            "coupler,ratio,note\na,0,2\nb,1",
            "t.csv:2: \"0,2\" may be one number",
        ),
        (
            "t.csv",
            "coupler,state,note\na,bar,\"first\nb,cross,second",
            "t.csv:2: a quote opens here",
        ),
        (
            "t.csv",
            "coupler,state,note\na,bar,\"\nb,cross,\"",
            "t.csv:2: a quote opens here",
        ),
        (
            "t.csv",
            "coupler,ratio,coupling\na,0.2,0.8",
            "t.csv:1: the columns \"ratio\" and \"coupling\"",
        ),
        (
            "t.csv",
            "coupler,\"Ratio\n(dB)\"\na,1",
            "t.csv:1: no heading is that of a setting",
        ),
        ("t.yml", "{a: 0,2, b: 1}", "decimal comma"),
        (
            "t.json",
            "{\"a\": [\"cross\", 0]}",
            "a: the state \"cross\" cannot have the ratio 0",
        ),
    ] {
        let error = settings(name, text).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

/// The trace of the light from port `w`, as text. It depends on the settings of both couplers.
fn light(state: &ChipState) -> String {
    let chip = crate::support::instance(TWO_COUPLERS);
    lmroute::chip::trace(&chip, state, lmroute::Pin::named("w"))
        .unwrap()
        .to_string()
}

/// Runs each command that reads settings on `TWO_COUPLERS`, and returns what they print.
fn read_by_each_command(table: &str) -> [(i32, String); 3] {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("line.toml"), TWO_COUPLERS).unwrap();
    fs::write(folder.path().join("t.csv"), table).unwrap();
    let commands = [
        "route line.toml --keep t.csv",
        "trace line.toml t.csv",
        "spectrum line.toml t.csv --points 1",
    ];
    commands.map(|command| {
        let (status, out, error) = lmroute(folder.path(), command, "");
        (status, out + &error)
    })
}

#[test]
fn every_row_is_read_for_the_only_problem_of_a_table() {
    for rows in [
        "line,a,bar\n,b,bar",
        ",a,bar\nline,b,bar",
        "line,a,bar\nNaN,b,bar",
        "line,a,bar\n line\u{a0},b,bar",
        "other,a,cross\nLine,a,bar\nLine,b,bar",
        "none,a,cross\nline,a,bar\nline,b,bar",
    ] {
        let [route, trace, spectrum] =
            read_by_each_command(&format!("problem,coupler,state\n{rows}"));
        assert!(route.1.contains("couplers to change: 0"), "{route:?}");
        assert!(trace.1.contains("to e: 100%"), "{trace:?}");
        assert!(spectrum.1.contains("w,e,0,1.0"), "{spectrum:?}");
    }
}

#[test]
fn a_row_whose_problem_is_in_doubt_is_refused_by_its_line() {
    for (rows, words) in [
        (
            "line,a,bar\nLine,b,bar",
            r#"t.csv:3: the problem is "Line" here, and "line" on line 2"#,
        ),
        ("line,a,bar\nli ne,b,bar", "t.csv:3: the problem is"),
        (
            "line,a,bar\n,b,bar\nother,a,cross",
            "t.csv:3: it names no problem",
        ),
    ] {
        for (status, text) in read_by_each_command(&format!("problem,coupler,state\n{rows}")) {
            assert!(status == 2 && text.contains(words), "{text}");
        }
    }
}

#[test]
fn rows_under_a_mistyped_name_are_not_passed_over_in_silence() {
    let [route, trace, spectrum] =
        read_by_each_command("problem,coupler,state\nline,a,bar\nlien,b,bar");
    let words = r#"t.csv is for 2 problems; "line" has only 1 of its 2 settings"#;
    assert!(route.1.contains(words), "{route:?}");
    assert!(spectrum.1.contains(words), "{spectrum:?}");
    assert!(trace.1.contains("lien:"), "{trace:?}");
}

#[test]
fn a_row_may_hold_a_shifter_alone() {
    let table = "coupler,state,arc,phase_rad\na,bar,,\nb,bar,,\n,,\"b,in0\",1.5";
    let [_, trace, _] = read_by_each_command(table);
    assert!(trace.1.contains("phase 1.5 rad"), "{trace:?}");
}

#[test]
fn no_phase_or_heater_is_passed_over() {
    for (table, words) in [
        (
            "coupler,state,arc,phase\na,bar,\"b,in0\",1.5",
            "t.csv:2: a phase goes with an arc",
        ),
        (
            "coupler,state,heater0_rad,heater1_rad\na,cross,0,0\na,cross,1,1",
            "t.csv:3: coupler a has two pairs of heaters",
        ),
    ] {
        for (status, text) in read_by_each_command(table) {
            assert!(status == 2 && text.contains(words), "{text}");
        }
    }
}

#[test]
fn a_header_that_was_sorted_in_among_the_rows_is_refused() {
    let words = "t.csv:2: it looks like a row, but stands above the header";
    let losses = calibrated("c0,0.4\nc12,0.5\ncoupler,loss_db\nc3,0.6", None);
    assert!(losses.unwrap_err().contains(words));
    let sorted = "-1,0,0;bar\n0,0,1;cross\ncoupler;state";
    assert!(settings("t.csv", sorted).unwrap_err().contains(words));
    for title in ["chip 7,2026", "c0,reference\n", "c0,"] {
        let problem = calibrated(&format!("{title}\ncoupler,loss_db\nc3,0.6"), None);
        assert_eq!(listed(&problem.unwrap()), "c3 0.6");
    }
}

#[test]
fn a_problem_that_gets_the_routing_of_another_name_is_told_so() {
    let folder = tempfile::tempdir().unwrap();
    let problems = |names: [&str; 2]| {
        let line = |name| {
            format!(
                r#"{{"name": "{name}", "mesh": {{"shape": "hexagon", "radius": 1}}, "nets": [{{"name": "a", "source": "P12", "sinks": [{{"pin": "P15"}}]}}]}}"#
            )
        };
        names.map(line).join("\n")
    };
    let (_, earlier, _) = lmroute(folder.path(), "route - --json", problems(["one", "two"]));
    fs::write(folder.path().join("earlier.jsonl"), earlier).unwrap();
    let (_, text, _) = lmroute(
        folder.path(),
        "route - --keep earlier.jsonl",
        problems(["two", "three"]),
    );
    let words =
        r#"no earlier routing is called "three", so it was given the one in its place, "two""#;
    assert!(
        text.contains(words) && text.matches("warning").count() == 1,
        "{text}"
    );
}
