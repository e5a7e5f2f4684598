//! What users can plug in: their own routers, families and problem files. The picture of a search
//! is tested here too.

use std::fs;

use lmroute::generators::{Draw, Generator};
use lmroute::study::{Results, RunOptions, Study};
use lmroute::{
    Circuit, CircuitRouter, DsLm, Instance, Options, Router, Solution, Status, Strategy,
};

use crate::scale::cases;
use crate::support::{example, lmroute, options, route, without_time};

struct Own(fn(&mut Circuit<'_>));

impl CircuitRouter for Own {
    fn route(&self, circuit: &mut Circuit<'_>) {
        self.0(circuit);
    }
}

fn generated(family: &str, index: u64) -> Instance {
    Instance::new(Generator::new(family).unwrap().instance(1, index).unwrap()).unwrap()
}

fn route_by(instance: &Instance, own: fn(&mut Circuit<'_>)) -> Solution {
    let mut options = Options::new(Strategy::for_circuits("own", Own(own)));
    options.limits.time = None;
    options.limits.pushes = cases(2_000_000) as u64;
    Router::new(options).route(instance)
}

#[test]
fn a_router_for_circuits_connects_rips_up_and_lays_its_own_paths() {
    let in_order = |circuit: &mut Circuit<'_>| {
        (0..circuit.net_count()).for_each(|net| _ = circuit.connect(net, &DsLm, 999_999))
    };
    let mzi = generated("mzi", 0);
    assert_eq!(route_by(&mzi, in_order).nets, route(&mzi, "ds-lm").nets);
    assert_eq!(route_by(&example("ring"), in_order).status, Status::Routed);
    let relaid = route_by(&mzi, |circuit| {
        assert!((0..4).all(|net| circuit.connect(net, &DsLm, 999_999)));
        let paths = circuit.paths(0).to_vec();
        let inner = circuit.paths(0)[0][1];
        assert!(circuit.net_on(inner) == Some(0) && !circuit.is_free(inner.opposite()));
        circuit.rip_up(0);
        assert!(
            circuit.net_on(inner).is_none()
                && circuit.is_free(inner)
                && !circuit.is_free(circuit.source(0))
        );
        assert!(
            !circuit.lay(0, circuit.paths(1).to_vec())
                && !circuit.lay(0, Vec::new())
                && circuit.lay(0, paths)
        );
    });
    assert_eq!(relaid.nets, route(&mzi, "ds-lm").nets);

    let short_cut = route_by(&generated("ottd", 0), |it| {
        _ = it.lay(0, vec![vec![it.source(0), it.sinks(0).next().unwrap().0]])
    });
    assert_eq!(short_cut.failure, Some(lmroute::Failure::Rejected));
    let partial = route_by(&mzi, |circuit| _ = circuit.connect(2, &DsLm, 999_999));
    assert_eq!(
        (partial.status, partial.partial.unwrap().nets.len()),
        (Status::Unknown, 1)
    );
    let endless = route_by(&mzi, |circuit| {
        while !circuit.is_spent() {
            circuit.connect(0, &DsLm, 0);
        }
        circuit.refute();
    });
    assert_eq!(
        [
            endless.status,
            route_by(&mzi, |circuit| circuit.refute()).status
        ],
        [Status::Unknown, Status::Infeasible]
    );
}

#[test]
fn a_router_for_problems_may_place_couplers_too() {
    let own = Strategy::for_problems("own", |instance, options| {
        Ok(Router::new(options.clone()).route(instance))
    });
    let filter = example("filter");
    let solution = Router::new(Options::new(own)).route(&filter);
    assert_eq!(without_time(solution).nets, route(&filter, "meander").nets);
}

#[test]
fn a_family_of_ones_own_is_swept() {
    let make = |draw: &Draw<'_>| {
        let mut rings = Generator::new(&draw.get::<String>("Kind")?.to_lowercase())?;
        rings.set("length", &(2 * draw.get::<u32>("half")?).to_string())?;
        assert!(draw.index < 2, "too many");
        rings.instance(draw.seed, draw.index)
    };
    let families = [Generator::custom(
        "own",
        &[("half", "3"), ("kind", "orr")],
        make,
    )];
    let study = |keys: &str| {
        Study::from_toml_with(
            &format!("[[benchmarks]]\nfamily = 'own'\nstrategies = ['h-lm']\n{keys}"),
            &[],
            &families,
        )
    };
    let folder = tempfile::tempdir().unwrap();
    let results = study("count = 3\nhalf = [5, 7, -1]\nkind = 'ORR'")
        .unwrap()
        .run(&folder, &RunOptions::default(), |_, _| {})
        .unwrap();
    let rows = results.rows();
    assert_eq!(
        (
            &rows[3].parameters[..],
            rows[3].size.unwrap().length,
            &rows[6].settings["half"][..]
        ),
        ("half=7 kind=ORR", 14, "-1")
    );
    assert!(rows[2].reason.contains("too many") && rows[6].reason.contains("half is \"-1\""));
    results.write_report(&folder).unwrap();
    assert!(folder.path().join("figures/time-own.svg").exists());
    assert!(
        study("halv = 2")
            .err()
            .unwrap()
            .to_string()
            .contains("did you mean \"half\"")
    );
}

#[test]
fn files_come_as_lists_and_patterns_and_sweep_by_their_fields() {
    let folder = tempfile::Builder::new().prefix("a[1]").tempdir().unwrap();
    for (name, radius, length, batch) in [
        ("a", 2, 10, "first run"),
        ("b", 3, 12, "first run"),
        ("c", 3, 14, "=2"),
    ] {
        let net = format!(
            "{{ name = 'n', source = '0,0,0,ccw', sinks = [{{ pin = '0,0,5,ccw', length = {length} }}] }}"
        );
        let text = format!(
            "mesh = {{ shape = 'hexagon', radius = {radius} }}\nnets = [{net}]\ntags = {{ batch = '{batch}', kelvin = {length}.5 }}"
        );
        fs::write(folder.path().join(format!("p-{name}.toml")), text).unwrap();
    }
    let points = |keys: &str| {
        fs::write(
            folder.path().join("s.toml"),
            format!("strategies = ['h-lm']\n[[benchmarks]]\n{keys}"),
        )
        .unwrap();
        let study = Study::load(folder.path().join("s.toml"), &[])?;
        let out = tempfile::tempdir().unwrap();
        let results: Results = study.run(&out, &RunOptions::default(), |_, _| {})?;
        assert!(
            results
                .rows()
                .iter()
                .all(|row| row.is_solved() && row.settings["kelvin"].ends_with(".5"))
        );
        let point = |row: &lmroute::study::Row| {
            format!(
                "{} {} {}",
                row.problem,
                row.parameters,
                row.size.unwrap().couplers
            )
        };
        Ok::<_, lmroute::Error>(Vec::from_iter(results.rows().iter().map(point)).join(", "))
    };
    for (keys, wanted) in [
        (
            "file = ['p-c.toml', 'p-*.toml']",
            "p-c  132, p-a  72, p-b  132",
        ),
        (
            "file = 'p-?.toml'\nsweep = 'mesh.radius'",
            "p-a mesh_radius=2 72, p-b mesh_radius=3 132, p-c mesh_radius=3 132",
        ),
        (
            "file = 'p-[ac].toml'\nsweep = ['batch', 'length']",
            "p-a batch=first_run length=10 72, p-c batch==2 length=14 132",
        ),
        (
            "file = 'p-a.toml'\nsweep = 'nets[0].sinks[0].length'",
            "p-a nets_0_sinks_0_length=10 72",
        ),
        (
            "file = 'p-a.toml'\nsweep.mesh.radius = [3, 4]",
            "p-a mesh_radius=3 132, p-a mesh_radius=4 210",
        ),
    ] {
        assert_eq!(points(keys).unwrap(), wanted);
    }
    for (keys, words) in [
        ("file = 'q-*.toml'", "benchmarks[0].file: no file matches"),
        ("file = []", "the list is empty"),
        (
            "file = 'p-*.toml'\nsweep = 'mesh.size'",
            "benchmarks[0].sweep: problem \"p-a\" has no field \"mesh.size\"",
        ),
        (
            "file = 'p-a.toml'\nsweep = { 'mesh.radius' = 'big' }",
            "in problem \"p-a\", mesh.radius: found \"big\"",
        ),
    ] {
        assert!(
            points(keys).unwrap_err().to_string().contains(words),
            "{:?}",
            points(keys)
        );
    }
}

#[test]
fn counting_the_pushes_on_each_waveguide_changes_no_search() {
    for strategy in Strategy::builtin() {
        for (family, index) in [("ottd", 0), ("mzi", 1), ("multicast", 2), ("requests", 3)] {
            let instance = generated(family, index);
            let mut options = options(strategy.name());
            options.limits.pushes = 200_000;
            let (solution, pushes) = Router::new(options.clone()).route_counting(&instance);
            assert_eq!(
                without_time(solution.clone()),
                without_time(Router::new(options).route(&instance))
            );
            let located = pushes.iter().sum::<u64>();
            let all = solution.stats.pushes;
            assert!(
                if strategy.name() == "meander" {
                    located > 0 && located <= all
                } else {
                    located == all
                },
                "{strategy:?}"
            );
            let mut paths = solution
                .nets
                .iter()
                .flat_map(|net| &net.paths)
                .flat_map(|path| &path[1..path.len() - 1]);
            assert!(
                family != "ottd"
                    || paths.all(|&arc| pushes[instance.graph().arc(arc).unwrap().waveguide()] > 0)
            );
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let problem = generated("ottd", 0);
    assert_eq!(
        lmroute(
            folder.path(),
            "route - --strategy h-lm --search-svg s.svg",
            problem.problem().to_json()
        )
        .0,
        0
    );
    let svg = fs::read_to_string(folder.path().join("s.svg")).unwrap();
    roxmltree::Document::parse(&svg).unwrap();
    assert!(svg.contains(&format!(
        "routed in {} pushes",
        route(&problem, "h-lm").stats.pushes
    )));
}

#[test]
fn a_key_from_outside_has_the_paths_and_the_counts_of_the_published_one() {
    for instance in ["ottd", "orr", "mzi", "multicast"]
        .into_iter()
        .flat_map(|family| crate::problems::generated(family, "", 3))
    {
        let [own, outside] =
            ["h-lm".parse().unwrap(), crate::outside::strategy()].map(|strategy| {
                let mut options = lmroute::Options::new(strategy);
                options.limits.time = None;
                options.limits.pushes = 200_000;
                let solution = lmroute::Router::new(options).route(&instance);
                (
                    solution.status,
                    solution.nets,
                    solution.stats.pushes,
                    solution.stats.pops,
                )
            });
        assert_eq!(own, outside);
    }
}

#[test]
fn an_outside_router_builds_its_solution_from_paths_alone() {
    use lmroute::{Drain, RoutedNet, Solution};

    let instance = crate::support::example("filter");
    let ours = crate::support::route(&instance, "meander");
    let nets: Vec<_> = ours
        .nets
        .iter()
        .rev()
        .map(|net| RoutedNet::new(&net.name, net.paths.clone()))
        .collect();
    let drains: Vec<_> = ours
        .drains
        .iter()
        .map(|drain| Drain::new(&drain.from, drain.path.clone()))
        .collect();
    let mut built = Solution::routed(&instance, &nets, &drains).unwrap();
    built.stats = ours.stats;
    built.wire_bound = ours.wire_bound;
    built.least_for_sizes = ours.least_for_sizes;
    assert_eq!(built, ours);

    let refusal = |change: fn(&mut Vec<RoutedNet>)| {
        let mut nets = nets.clone();
        change(&mut nets);
        Solution::routed(&instance, &nets, &drains)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(|nets| drop(nets.pop())).contains("needs a path on the mesh"));
    assert!(refusal(|nets| nets[0].paths[0].clear()).contains("needs a path on the mesh"));
    assert!(refusal(|nets| nets.push(nets[0].clone())).contains("listed twice"));
    assert!(
        refusal(|nets| nets.push(RoutedNet::new("extra", Vec::new())))
            .contains("no net or spare terminal \"extra\"")
    );
    refusal(|nets| nets[0].paths = nets[1].paths.clone());
    refusal(|nets| nets.iter_mut().for_each(|net| net.paths[0].reverse()));
}
