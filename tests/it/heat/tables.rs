//! The tables of calibration and of crosstalk, and tables of settings that hold heaters or drive.

use std::fs;

use lmroute::chip::settings_csv;
use lmroute::{Crosstalk, Router, read_problems, read_states};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::model::WarmChip;
use super::{SHIFTERS, checked, difference, filter, light, routed};
use crate::support::{lmroute, options};

const RING: &str = "mesh = { shape = 'hexagon', radius = 1 }
    devices = [{ type = 'ring', name = 'r', input = 'P0', drop = 'any', length = 6, phase = 1.5 }]";

/// A folder with the table `t.csv`, and with a ring on a chip that has `keys` in `p.toml`.
fn project(keys: &str, table: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.toml"), format!("{keys}\n{RING}")).unwrap();
    fs::write(folder.path().join("t.csv"), table).unwrap();
    folder
}

fn heat_of(keys: &str, table: &str) -> lmroute::Heat {
    let entries = read_problems(project(keys, table).path().join("p.toml")).unwrap();
    entries[0]
        .instance()
        .unwrap()
        .problem()
        .heat
        .clone()
        .unwrap()
}

/// `table` with only the columns that `is_wanted` accepts.
fn with_columns(table: &str, is_wanted: impl Fn(&str) -> bool) -> String {
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let header = reader.headers().unwrap().clone();
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.clone()]
        .into_iter()
        .chain(reader.records().map(Result::unwrap))
    {
        let cells = row.iter().zip(&header).filter(|it| is_wanted(it.1));
        writer.write_record(cells.map(|it| it.0)).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

#[test]
fn a_calibration_is_read_as_people_save_it() {
    let keys = "shifters = { heaters = [0, 1], waveguides = true }\nheat = { offsets = 't.csv', pi_mw = 20 }";
    let wanted = json!([
        {"coupler": "0,0,0", "arm": 1, "rad": -0.5, "pi_mw": 21.5},
        {"arc": "0,0,1,ccw", "rad": 2.0},
    ]);
    for table in [
        "coupler,arm,arc,offset_rad,pi_mw\n\"0,0,0\",1,,-0.5,21.5\n,,\"0,0,1,ccw\",2,\n",
        "\u{feff}Chip 7\r\n\r\nCoupler;Arm;Arc;Offset (rad);P_pi [mW];note\r\n0,0,0;1;;−0,5;21,5 mW;ok\r\n0,0,2;0;;n/a;;open\r\n;;0,0,1,ccw;2 rad;;\r\n",
        ",coupler,arm,arc,rad,pi_mw\n0,\"0,0,0\",1.0,NaN,-0.5,21.5\n1,NaN,NaN,\"0,0,1,ccw\",2.0,NaN\n",
    ] {
        assert_eq!(json!(heat_of(keys, table))["offsets"], wanted, "{table}");
    }
    let arcs_only = heat_of("heat.offsets = 't.csv'", "arc\toffset\n0,0,1,ccw\t2\n");
    assert_eq!(json!(arcs_only)["offsets"], json!([wanted[1]]));
}

#[test]
fn measured_pairs_stand_in_place_of_the_one_share() {
    let table =
        "from_arc,to_arc,share\n\"0,0,0,ccw\",\"0,0,1,ccw\",0.04\n\"0,0,0,ccw\",\"0,0,0,ccw\",1\n";
    let Crosstalk::Pairs(pairs) = heat_of("heat.crosstalk = 't.csv'", table).crosstalk else {
        panic!("a table gives pairs");
    };
    assert_eq!((pairs.len(), pairs[0].share), (2, 0.04));

    // Each of the ring's waveguides warms only the next one, so a drive acts 1.04 times on the
    // ring.
    let folder = project("heat = {}", "");
    let cool = read_problems(folder.path().join("p.toml")).unwrap()[0]
        .instance()
        .unwrap();
    let solution = routed(&cool);
    let ring = solution.nets.iter().filter(|it| it.name.contains("ring"));
    let arcs = Vec::from_iter(ring.flat_map(|it| &it.paths[0]));
    let pair = |it: usize| json!({"from": {"arc": arcs[it]}, "to": {"arc": arcs[(it + 1) % 6]}, "share": 0.04});
    let mut problem = json!(cool.problem());
    problem["heat"]["crosstalk"] = (0..6).map(pair).collect::<Value>();
    let [cool, warm] = [solution, routed(&checked(&problem))].map(|it| it.drive.unwrap()[0].rad);
    assert!((cool - 1.04 * warm).abs() < 1e-9);
}

#[test]
fn a_table_that_does_not_fit_the_chip_is_refused_with_its_line() {
    let heaters = "coupler,arm,offset_rad,pi_mw\n\"0,0,0\",0,1.0,20\n";
    let pairs = "from_coupler,from_arm,to_coupler,to_arm,share\n\"0,0,0\",0,\"0,0,1\",0,0.02\n";
    for (flag, table, complaint) in [
        (
            "offsets",
            format!("{heaters}\"7,7,0\",0,1.0,20"),
            "t.csv:3: the mesh has no coupler 7,7,0",
        ),
        (
            "offsets",
            format!("{heaters}\"0,0,1\",2,1.0,20"),
            "t.csv:3: found \"2\"; a coupler has the arms",
        ),
        (
            "offsets",
            format!("{heaters}\"0,0,1\",,1.0,20"),
            "t.csv:3: name one shifter",
        ),
        (
            "offsets",
            format!("{heaters}\"0,0,1\",1,warm,20"),
            "t.csv:3: found \"warm\" as offset_rad",
        ),
        (
            "offsets",
            format!("{heaters}\"0,0,1\",1,1.0,0"),
            "t.csv:3: found \"0\" as pi_mw",
        ),
        (
            "offsets",
            format!("{heaters}\"1,0,3\",0,2.0,20"),
            "t.csv:3: heater 0 of coupler 1,0,3 has two different",
        ),
        ("offsets", heaters.into(), "has no power for π"),
        (
            "offsets",
            "arc,offset_rad\n\"0,0,0,ccw\",1".into(),
            "t.csv:2: the chip lacks the shifter on",
        ),
        (
            "offsets",
            "coupler,arm,offset_deg\n\"0,0,0\",0,90".into(),
            "t.csv:1: the column \"offset_deg\" may be meant as offset_rad",
        ),
        (
            "offsets",
            "coupler,arm,Offset (°)\n\"0,0,0\",0,90".into(),
            "may be meant as offset_rad",
        ),
        (
            "offsets",
            "coupler,arm,Initial phase,pi_mw\n\"0,0,0\",0,1.5,20".into(),
            "may be meant as offset_rad",
        ),
        (
            "offsets",
            "coupler,loss_db\n\"0,0,0\",1".into(),
            "t.csv:1: no column is headed offset_rad or pi_mw",
        ),
        (
            "offsets",
            "coupler,arm,offset_rad\n".into(),
            "t.csv: it has no figures",
        ),
        (
            "crosstalk",
            format!("{pairs}\"0,0,0\",0,\"0,0,1\",0,0.03"),
            "t.csv:3: from heater 0 of coupler 0,0,0 to",
        ),
        (
            "crosstalk",
            format!("{pairs}\"0,0,0\",0,\"0,0,0\",0,0.5"),
            "it warms itself by 1",
        ),
        (
            "crosstalk",
            format!("{pairs}\"0,0,0\",0,\"0,0,2\",0,2"),
            "t.csv:3: found \"2\" as share",
        ),
        (
            "crosstalk",
            "from_coupler,from_arm,share\n\"0,0,0\",0,0.1".into(),
            "to_coupler or to_arc",
        ),
    ] {
        let folder = project("shifters = 'couplers'", &table);
        let (status, _, errors) =
            lmroute(folder.path(), &format!("route p.toml --{flag} t.csv"), "");
        assert!(
            status == 2 && errors.contains(complaint),
            "{table}\n{errors}"
        );
    }
    let folder = project("", "arc,offset_rad\n\"0,0,0,ccw\",1");
    for (flags, complaint) in [
        ("--crosstalk 2%", "0.02 for 2%"),
        ("--offsets t.csv --csv t.csv", "already reads"),
    ] {
        let (status, _, errors) = lmroute(folder.path(), &format!("route p.toml {flags}"), "");
        assert!(status == 2 && errors.contains(complaint), "{errors}");
    }
}

#[test]
fn the_drive_alone_gives_the_light() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for shifters in SHIFTERS {
        let chip = WarmChip::new(shifters, 0.05, &mut ChaCha8Rng::seed_from_u64(3));
        let instance = checked(&chip.warm(&[filter(2, "f", "P0")]));
        let solution = routed(&instance);
        let wanted = light(&instance, &(&solution).into(), "P0");
        let table = settings_csv([&solution]);
        // A coupler without heaters needs its ratio beside the drive.
        let names = |it: &str| {
            ["coupler", "arc"].contains(&it) || it == "ratio" && shifters == "waveguides"
        };
        let mut document = json!({"drive": solution.drive});
        if shifters == "waveguides" {
            document["couplers"] = json!(solution.couplers);
        }
        for settings in [
            with_columns(&table, |it| {
                names(it) || it.starts_with("drive") && it.ends_with("rad")
            }),
            with_columns(&table, |it| names(it) || it.ends_with("mw")),
            document.to_string(),
        ] {
            fs::write(&file, &settings).unwrap();
            let found = light(&instance, &read_states(&file).unwrap()[0], "P0");
            assert!(difference(&wanted, &found) < 1e-9, "{settings}");
        }
    }
}

#[test]
fn a_drive_that_cannot_be_simulated_is_refused() {
    let head = "coupler,drive0_rad,drive0_mw\n\"0,-1,0\"";
    let warm = "shifters = 'couplers'\nheat.pi_mw = 20";
    for (keys, table, complaint) in [
        (
            "shifters = 'couplers'",
            format!("{head},3.14,"),
            "without the chip's heat",
        ),
        (
            "heat = {}",
            format!("{head},3.14,"),
            "t.csv:2: the chip lacks heater 0",
        ),
        (
            "shifters = 'couplers'\nheat = {}",
            format!("{head},,20"),
            "no power for π",
        ),
        (
            warm,
            format!("{head},3.14,30"),
            "t.csv:2: heater 0 of coupler 0,-1,0 has 30 mW",
        ),
        (warm, format!("{head},-1,"), "no heater can give"),
        (
            warm,
            format!("{head},1,\n\"0,-1,0\",2,"),
            "t.csv:3: heater 0 of coupler 0,-1,0 has two drives",
        ),
    ] {
        let (status, _, errors) = lmroute(project(keys, &table).path(), "trace p.toml t.csv", "");
        assert!(
            status == 2 && errors.contains(complaint),
            "{table}\n{errors}"
        );
    }
}

#[test]
fn heaters_give_the_ratio_where_a_table_omits_or_rounds_it() {
    let folder = project("shifters = 'couplers'", "");
    let instance = read_problems(folder.path().join("p.toml")).unwrap()[0]
        .instance()
        .unwrap();
    let mut solution = routed(&instance);
    let exact = light(&instance, &(&solution).into(), "P0");
    for setting in &mut solution.couplers {
        let rounded = |phase: f64| (100.0 * phase).round() / 100.0;
        setting.heaters = setting.heaters.map(|arms| arms.map(rounded));
    }
    let whole = settings_csv([&solution]);
    for table in [
        with_columns(&whole, |it| !["state", "ratio"].contains(&it)),
        whole,
    ] {
        let file = folder.path().join("t.csv");
        fs::write(&file, table).unwrap();
        let found = light(&instance, &read_states(&file).unwrap()[0], "P0");
        assert!(difference(&exact, &found) < 0.02);
    }
}

#[test]
fn a_doubtful_calibration_gets_a_warning() {
    let folder = project(
        "shifters = 'couplers'",
        "coupler,arm,offset_rad\n\"0,-1,0\",0,270",
    );
    let (status, out, _) = lmroute(folder.path(), "route p.toml --offsets t.csv", "");
    assert!(
        status == 0 && out.contains("no offset is listed for 11 of the shifters in use"),
        "{out}"
    );
    assert!(out.contains("convert them if they are degrees"), "{out}");
    assert!(
        !lmroute(folder.path(), "route p.toml --crosstalk 0.02", "")
            .1
            .contains("warning")
    );
}

#[test]
fn the_states_of_a_table_outlast_a_new_calibration() {
    let folder = project("shifters = 'couplers'\nheat.pi_mw = 20", "");
    let entries = read_problems(folder.path().join("p.toml")).unwrap();
    let instance = entries[0].instance().unwrap();
    let first = routed(&instance);
    let table = with_columns(&settings_csv([&first]), |it| !it.ends_with("rad"));
    fs::write(folder.path().join("t.csv"), table).unwrap();
    let state = &read_states(folder.path().join("t.csv")).unwrap()[0];
    let mut problem = json!(instance.problem());
    problem["heat"]["pi_mw"] = 22.into();
    let second = Router::new(options("meander"))
        .route_keeping(&checked(&problem), state)
        .unwrap();
    assert_eq!(second.changes.unwrap().kept.len(), first.nets.len());
}

#[test]
fn a_table_must_give_the_heaters_that_a_coupler_has() {
    for (heaters, cells, complaint) in [
        ("[0, 1]", "2.0,", "give both, or neither"),
        ("[1]", "3.14,", "has its heater on arm 1"),
        (
            "[1]",
            "4.14,1.0",
            "the chip lacks heater 0 of coupler 0,-1,0",
        ),
    ] {
        let table = format!("coupler,state,heater0_rad,heater1_rad\n\"0,-1,0\",bar,{cells}");
        let folder = project(&format!("shifters.heaters = {heaters}"), &table);
        let (status, _, errors) = lmroute(folder.path(), "trace p.toml t.csv", "");
        assert!(
            status == 2 && errors.contains("t.csv:2: ") && errors.contains(complaint),
            "{errors}"
        );
    }
}
