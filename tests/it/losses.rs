//! Measured losses: how they are read, and how they change the figures. The least loss is checked
//! against brute force.

use std::fs;

use lmroute::chip::sax_netlist;
use lmroute::{
    ArcId, CouplerLoss, Graph, Instance, Length, Mesh, Objective, Problem, Router, Solution,
    read_losses,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::problems::suite;
use crate::scale::{sample, threshold};
use crate::support::{
    below, damaged, encodings, example, instance, line, lmroute, options, route, with_loop_backs,
};

/// Gives each coupler of `problem` a random loss from 0.3 to 0.7 dB, and sets the objective.
fn measured(mut problem: Problem, objective: Objective, rng: &mut ChaCha8Rng) -> Problem {
    let loss = |coupler| CouplerLoss::new(coupler, (300 + below(rng, 401)) as f64 / 1000.0);
    problem.losses = Graph::new(&problem.mesh)
        .unwrap()
        .couplers()
        .map(loss)
        .collect();
    problem.objective = objective;
    problem
}

fn optimiser() -> Router {
    let mut options = options("meander");
    options.optimal = true;
    options.limits.pushes = 2_000_000_000;
    Router::new(options)
}

/// The loss of the coupler that each arc leaves. It is found by routing a net of two arcs through
/// that coupler.
fn losses(chip: &Problem) -> Vec<f64> {
    let bare = Instance::new(chip.clone()).unwrap();
    let graph = bare.graph();
    let mut router = Router::new(options("h-lm"));
    let loss = |arc: ArcId| {
        let before = graph
            .predecessors(arc)
            .find(|before| before.waveguide() != arc.waveguide())?;
        let mut problem = chip.clone();
        problem.nets = vec![line(graph, "n", before, arc, None)];
        router
            .route(&Instance::new(problem).ok()?)
            .arrivals
            .first()?
            .loss_db
    };
    graph
        .arcs()
        .map(loss)
        .map(|loss| loss.unwrap_or(f64::INFINITY))
        .collect()
}

/// Tries all legal paths from `arc`, and records in `least` the least loss for each last arc and
/// length. `so_far` is the length and the loss up to `arc`.
fn every_path(
    graph: &Graph,
    losses: &[f64],
    arc: ArcId,
    so_far: (u32, f64),
    used: &mut [bool],
    least: &mut [Vec<f64>],
) {
    let length = so_far.0 + graph.length(arc);
    let loss = so_far.1;
    if !std::mem::replace(&mut used[arc.waveguide()], true) {
        least[arc.index()][length as usize] = least[arc.index()][length as usize].min(loss);
        for &next in graph.successors(arc) {
            every_path(
                graph,
                losses,
                next,
                (length, loss + losses[next.index()]),
                used,
                least,
            );
        }
        used[arc.waveguide()] = false;
    }
}

#[test]
fn one_connection_takes_the_least_loss_of_all_paths() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut checked = [0; 2];
    let mut hasty = options("meander");
    let mut optimal = optimiser();
    hasty.effort = 0;
    let mut hasty = Router::new(hasty);
    for mesh in [
        Mesh::hexagon(1),
        with_loop_backs(&Mesh::hexagon(1), &[(0, 5), (9, 10)]),
    ] {
        let chip = measured(damaged(&mesh, 3, &mut rng), Objective::Loss, &mut rng);
        let bare = Instance::new(chip.clone()).unwrap();
        let losses = losses(&chip);
        let graph = bare.graph();
        for source in sample(graph.arcs().step_by(11)) {
            let mut least = vec![vec![f64::INFINITY; graph.capacity() + 1]; graph.arc_count()];
            every_path(
                graph,
                &losses,
                source,
                (0, 0.0),
                &mut vec![false; graph.arc_count() / 2],
                &mut least,
            );
            for sink in graph
                .arcs()
                .filter(|sink| sink.waveguide() != source.waveguide())
            {
                let by_length = &least[sink.index()];
                let length = 4 + below(&mut rng, 24);
                let open = by_length.iter().copied().fold(f64::INFINITY, f64::min);
                for (kind, (length, loss)) in [
                    (None, open),
                    (Some(Length::exact(length as u32)), by_length[length]),
                ]
                .into_iter()
                .enumerate()
                {
                    let mut problem = chip.clone();
                    problem.nets = vec![line(graph, "n", source, sink, length)];
                    let Some(instance) = Instance::new(problem).ok().filter(|_| loss.is_finite())
                    else {
                        continue;
                    };
                    let solution = [&mut hasty, &mut optimal][kind].route(&instance);
                    assert!(
                        (solution.loss_db.unwrap() - loss).abs() < 1e-9,
                        "{loss}: {solution:?}"
                    );
                    assert_eq!(solution.loss_bound_db, solution.loss_db);
                    checked[kind] += 1;
                }
            }
        }
    }
    assert!(
        checked.iter().all(|&count| count > threshold(300)),
        "{checked:?}"
    );
}

#[test]
fn every_kind_of_circuit_loses_less_for_the_objective_and_stays_legal() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for name in ["chip", "crowded", "multicast", "switches", "filters"] {
        let mut totals = [0.0; 2];
        for (instance, _) in suite(name).into_iter().take(4) {
            let mut problem = measured(instance.problem().clone(), Objective::Wire, &mut rng);
            let short = route(&Instance::new(problem.clone()).unwrap(), "meander");
            problem.objective = Objective::Loss;
            let low = route(&Instance::new(problem).unwrap(), "meander");
            assert!(
                low.status == short.status
                    && low.loss_db <= short.loss_db
                    && low.loss_bound_db <= low.loss_db,
                "{low:?}"
            );
            let sum: f64 = low
                .arrivals
                .iter()
                .filter_map(|arrival| arrival.loss_db)
                .sum();
            assert!((sum - low.loss_db.unwrap_or(0.0)).abs() < 1e-6);
            totals = [totals[0] + short.loss_db.unwrap_or(0.0), totals[1] + sum];
        }
        assert!(totals[1] < totals[0], "{name}: {totals:?}");
    }
}

#[test]
fn splits_and_netlists_go_by_the_measured_losses() {
    let problem = measured(
        example("beamformer").problem().clone(),
        Objective::Wire,
        &mut ChaCha8Rng::seed_from_u64(4),
    );
    let instance = Instance::new(problem.clone()).unwrap();
    let solution = route(&instance, "meander");
    let source = problem
        .nets
        .first()
        .map_or("P0".parse().unwrap(), |net| net.source);
    let light = lmroute::chip::trace(&instance, &(&solution).into(), source).unwrap();
    assert_eq!(light.ends.len(), 6);
    assert!(
        light
            .ends
            .iter()
            .all(|end| (end.power / solution.arrivals[0].power - 1.0).abs() < 1e-9),
        "{light}"
    );
    let netlist: Value = serde_json::from_str(&sax_netlist(&instance, &solution).unwrap()).unwrap();
    for setting in &solution.couplers {
        let name = format!(
            "c_{}",
            setting
                .coupler
                .to_string()
                .replace('-', "m")
                .replace(',', "_")
        );
        let loss = problem
            .losses
            .iter()
            .find(|loss| loss.coupler == setting.coupler)
            .unwrap()
            .loss_db;
        assert_eq!(netlist["instances"][name]["settings"]["loss_db"], loss);
    }
    assert_eq!(Problem::from_json(&problem.to_json()).unwrap(), problem);
    assert_eq!(Solution::from_json(&solution.to_json()).unwrap(), solution);
}

#[test]
fn a_calibration_is_read_as_spreadsheets_save_it() {
    let folder = tempfile::tempdir().unwrap();
    let read = |bytes: &[u8]| {
        fs::write(folder.path().join("c.csv"), bytes).unwrap();
        let losses = read_losses(folder.path().join("c.csv")).map_err(|error| error.to_string());
        losses.map(|losses| {
            Vec::from_iter(losses.iter().map(|it| (it.coupler.to_string(), it.loss_db)))
        })
    };
    let plain = "coupler,loss_db\n\"-1,0,3\",0.45\nc7,1.5\n";
    let others: [&[u8]; 6] = [
b"coupler;loss std;IL mean (dB);return loss (dB)\n-1,0,3;0,1;0,45;40\nc7;0,1;1,5;40\n",
        b"Coupler losses, chip 7\nName;Chip 7\n;;\nCoupler;Loss (dB);Note\n-1,0,3;0,45;\nc7;1,5;gepr\xfcft\nc8;;not measured\n",
        b"sep=;\nInsertion loss [dB];Loss std;Name\n0,45 dB;0,1;-1,0,3\n1,50E+00;0,1;c7\n",
        b"#\tTBU\tmeasured loss\n1\t-1, 0, 3\t.45\n2\t c7 \t1.5\n\t\t\n",
        b"\"coupler\",\"IL (dB)\"\n\"'-1,0,3\",\"0,45\"\n\"c7\",\"1,5\"\n",
        plain.as_bytes(),
    ];
    for bytes in encodings(plain).iter().map(Vec::as_slice).chain(others) {
        assert_eq!(
            read(bytes),
            Ok(vec![("-1,0,3".into(), 0.45), ("c7".into(), 1.5)]),
            "{}",
            bytes.escape_ascii()
        );
    }
    for (text, message) in [
        (
            "c1,0.4\n",
            "c.csv: no line has the headings coupler and loss_db",
        ),
        (
            "coupler,Loss (%),loss (linear),return loss\nc1,9,0.9,40\n",
            "no heading is that of a loss",
        ),
        ("title\ncoupler,loss\nc1,high\n", "c.csv:3: found \"high\""),
        ("coupler,loss\nc1,0,4\n", "c.csv:2: it has more cells"),
        ("coupler,loss\n,0.4\n", "c.csv:2: it names no coupler"),
        (
            "coupler,bar loss,cross loss\nc1,1,2\n",
            "c.csv:1: the columns",
        ),
        ("coupler,loss\n", "c.csv: it has no losses"),
    ] {
        assert!(
            read(text.as_bytes()).unwrap_err().contains(message),
            "{text}"
        );
    }
}

#[test]
fn losses_that_do_not_suit_the_chip_are_named_with_their_place() {
    let folder = tempfile::tempdir().unwrap();
    let problem = "mesh = { shape = 'hexagon', radius = 0 }\nnets = [{ name = 'n', source = 'P0', sinks = [{ pin = 'any' }] }]\n";
    fs::write(
        folder.path().join("p.toml"),
        format!("losses = 'c.csv'\n{problem}"),
    )
    .unwrap();
    for (rows, flags, message) in [
        (
            "0,0,0;0,4\n9,9,0;0,4",
            "",
            "c.csv:3: the mesh has no coupler 9,9,0",
        ),
        (
            "0,0,0;1400",
            "",
            "c.csv:2: found 1400; write a loss as a positive number",
        ),
        (
            "0,0,0;0,4\n1,0,3;0,5",
            "",
            "c.csv:3: coupler 0,0,0 has two different losses",
        ),
        (
            "0,0,0;0,4",
            "",
            "has no loss; list it, or give the usual loss",
        ),
        (
            "0,0,0;0,4",
            "--loss-db 1 --csv c.csv",
            "c.csv: this command already reads or writes it",
        ),
    ] {
        fs::write(folder.path().join("c.csv"), format!("coupler;loss\n{rows}")).unwrap();
        let (status, _, error) = lmroute(folder.path(), &format!("route p.toml {flags}"), "");
        assert!(status == 2 && error.contains(message), "{error}");
    }
    let (status, out, _) = lmroute(
        folder.path(),
        "route - --losses c.csv --loss-db 0.4 --objective loss",
        problem,
    );
    assert!(
        status == 0 && out.contains("routed, loss 0.4 dB, the least possible"),
        "{out}"
    );
    assert!(
        lmroute(folder.path(), "route - --objective loss", problem)
            .2
            .contains("no losses are known")
    );
    let published = instance(&format!(
        "objective = 'loss'\ncoupler_pass.loss_db = 1\n{}",
        problem
            .replace("'any'", "'P0'")
            .replace("'P0'", "'0,0,3,ccw'")
    ));
    assert_eq!(
        route(&published, "h-lm").warnings,
        ["h-lm does not lower the loss; meander does"]
    );
}
