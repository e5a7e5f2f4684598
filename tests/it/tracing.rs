//! Tracing light through a chip from its settings.

use std::fs;

use lmroute::chip::{EndKind, draw_trace, trace, trace_ports};
use lmroute::{ChipState, CouplerName, Pin, Status, read_states};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::problems::suite;
use crate::support::{below, damaged, encodings, instance, lmroute, random_chip, route};

/// A chip with a ring of two waveguides through the couplers `c` and `d`. One terminal of `d` leads
/// nowhere.
const RING: &str = "coupler_pass = { delay_ps = 10, loss_db = 3.0103 }
    nets = []
    mesh.connections = { 'c,out1' = 'd,in0', 'd,out0' = 'c,in1' }
    mesh.ports = { in = 'c,in0', out = 'c,out0', add = 'd,in1' }";

fn state(c: f64, d: Option<f64>) -> ChipState {
    ChipState::from_ratios(
        [("c", Some(c)), ("d", d)]
            .into_iter()
            .filter_map(|(name, it)| Some((CouplerName::named(name), it?))),
    )
}

#[test]
fn a_ring_echoes_by_the_textbook() {
    let light = trace(&instance(RING), &state(0.2, Some(0.0)), Pin::named("in")).unwrap();
    let [out] = &light.ends[..] else {
        panic!("{light}")
    };
    let expected = [
        (0, 10.0, 0.8 * 0.5),
        (2, 30.0, 0.2 * 0.2 / 8.0),
        (4, 50.0, 0.2 * 0.8 * 0.2 / 32.0),
    ];
    for (echo, (length, delay, power)) in out.echoes.iter().zip(expected) {
        assert!(
            echo.length == length
                && echo.delay_ps == Some(delay)
                && (echo.power / power - 1.0).abs() < 1e-5,
            "{light}"
        );
    }
    assert!(
        (out.power - (0.4 + 0.005 / (1.0 - 0.8 / 4.0))).abs() < 1e-5,
        "{light}"
    );
    let last = |state| {
        trace(&instance(RING), &state, Pin::named("in"))
            .unwrap()
            .ends
            .pop()
            .map(|end| (end.kind, end.at))
            .unwrap()
    };
    assert_eq!(last(state(1.0, None)), (EndKind::Unset, "d".into()));
    assert_eq!(last(state(1.0, None).with_idle(true)).0, EndKind::Blind);
}

#[test]
fn no_light_goes_missing_whatever_the_settings() {
    let mut rng = ChaCha8Rng::seed_from_u64(8);
    for round in 0..20 {
        let mut problem = damaged(&lmroute::Mesh::hexagon(1), 3, &mut rng);
        problem.coupler_pass.get_or_insert_default().loss_db = Some(f64::from(round % 3) / 10.0);
        let chip = lmroute::Instance::new(problem).unwrap();
        let state = ChipState::from_ratios(
            chip.graph()
                .couplers()
                .skip(1)
                .map(|it| (it, below(&mut rng, 4) as f64 / 3.0)),
        );
        let traces = trace_ports(&chip, &state).unwrap();
        for light in &traces {
            let total = light.ends.iter().map(|end| end.power).sum::<f64>()
                + light.absorbed
                + light.untraced;
            assert!(
                (total - 1.0).abs() < 1e-9 && light.untraced < 1e-6,
                "{light}"
            );
        }
        assert!(
            !traces.is_empty()
                && roxmltree::Document::parse(&draw_trace(&chip, &state, &traces).unwrap()).is_ok()
        );
    }
}

#[test]
fn the_settings_of_a_routing_give_back_its_paths() {
    let mut count = 0;
    for (instance, _) in ["crowded", "netlists"]
        .into_iter()
        .flat_map(|name| suite(name).into_iter().step_by(5))
    {
        let solution = route(&instance, "meander");
        let graph = instance.graph();
        for path in solution
            .nets
            .iter()
            .filter(|net| net.paths.len() == 1 && solution.status == Status::Routed)
            .map(|net| &net.paths[0])
        {
            let arcs: Vec<_> = path.iter().map(|&name| graph.arc(name).unwrap()).collect();
            if graph.is_port(arcs[0]) && graph.is_port(arcs[arcs.len() - 1]) {
                let light = trace(&instance, &(&solution).into(), Pin::Arc(path[0])).unwrap();
                assert_eq!(Vec::from_iter(light.arcs.iter().map(|lit| lit.arc)), *path);
                assert_eq!(light.ends[0].echoes[0].length as usize, path.len() - 2);
                count += 1;
            }
        }
    }
    assert!(count > 30, "{count}");
}

#[test]
fn the_command_reads_settings_as_other_tools_save_them() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("chip.toml"), RING).unwrap();
    let run = |settings: &[u8]| {
        lmroute(
            folder.path(),
            "trace chip.toml - --from in --svg light.svg",
            settings,
        )
    };
    let plain = "problem,coupler,state,ratio\np,c,partial,0.2\np,d,bar,0\n";
    let (status, expected, _) = run(plain.as_bytes());
    assert!(
        status == 0
            && expected.starts_with(
                "from in\n  to out: 40.6% at length 0 (10 ps, 40.0%), 2 (30 ps, 0.500%)"
            ),
        "{expected}"
    );
    let others = [
        "Settings\nPUC;State\nc;0,2\nd;BAR\n",
        "Name\tCoupling\nc\t20%\nd\t0\n",
        "coupler,Ratio (%)\nc,20\nd,0\n",
        r#"{"c": 0.2, "d": "bar"}"#,
        r#"[{"coupler": "c", "ratio": 0.2}, {"coupler": "d", "state": "bar"}]"#,
    ];
    for bytes in encodings(plain).into_iter().chain(others.map(Vec::from)) {
        assert_eq!(run(&bytes).1, expected, "{}", bytes.escape_ascii());
    }
    for (rows, message) in [
        (
            "c,partial,",
            "standard input:2: a partial coupler needs its ratio",
        ),
        (
            "c,bar,1",
            "standard input:2: the state \"bar\" cannot have the ratio 1",
        ),
        (
            "c,open,",
            "standard input:2: found \"open\"; write bar, cross",
        ),
        ("c,,20", "standard input:2: found \"20\""),
        (
            "c,bar,\nc,cross,",
            "standard input:3: coupler c is set in two ways",
        ),
        ("e,bar,", "standard input:2: the mesh has no coupler e"),
    ] {
        let (status, _, error) = run(format!("coupler,state,ratio\n{rows}\n").as_bytes());
        assert!(status == 2 && error.contains(message), "{error}");
    }
    fs::write(folder.path().join("two.csv"), format!("{plain}q,c,bar,0\n")).unwrap();
    let states = read_states(folder.path().join("two.csv")).unwrap();
    assert_eq!(
        Vec::from_iter(states.iter().map(ChipState::name)),
        ["p", "q"]
    );
}

#[test]
fn all_ports_together_give_what_each_gives_alone() {
    let mut rng = ChaCha8Rng::seed_from_u64(9);
    for round in 0..60 {
        let mesh = if round % 4 == 0 {
            lmroute::Mesh::hexagon(1)
        } else {
            random_chip(6, &mut rng)
        };
        let chip = lmroute::Instance::new(damaged(&mesh, 2, &mut rng)).unwrap();
        let graph = chip.graph();
        let state = ChipState::from_ratios(
            graph
                .couplers()
                .skip(1)
                .map(|it| (it, below(&mut rng, 3) as f64 / 2.0)),
        );
        let alone = graph
            .ports()
            .iter()
            .map(|&port| trace(&chip, &state, Pin::Arc(graph.name(port))).unwrap());
        let alone: Vec<_> = alone
            .filter(|light| light.ends.iter().any(|end| end.kind == EndKind::Port))
            .collect();
        assert_eq!(trace_ports(&chip, &state).unwrap(), alone);
    }
}

#[test]
fn a_picture_says_which_light_it_leaves_out() {
    let chip = instance("mesh = { shape = 'feed-forward', modes = 48 }\nnets = []");
    let state = ChipState::from_ratios(chip.graph().couplers().map(|it| (it, 0.5)));
    let traces = trace_ports(&chip, &state).unwrap();
    let picture = |traces: &[_]| draw_trace(&chip, &state, traces).unwrap();
    assert!(!picture(&traces[..4]).contains("not drawn"));
    assert!(
        picture(&[&traces[..], &traces[..]].concat())
            .contains("more sources; trace fewer at a time")
    );
}
