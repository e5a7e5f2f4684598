//! The families of generated problems: what they yield, and that a seed always yields the same.

use std::hash::Hasher;

use lmroute::generators::Generator;
use lmroute::{Instance, Length, Status};

use crate::problems::generated;
use crate::support::route;

#[test]
fn a_seed_yields_the_same_problems_in_every_release() {
    let digest = |family| {
        let mut hasher = fnv::FnvHasher::default();
        generated(family, "faults=0.01", 3)
            .iter()
            .for_each(|instance| hasher.write(instance.problem().to_json().as_bytes()));
        format!("{family} {:016x}", hasher.finish())
    };
    assert_eq!(
        Vec::from_iter(Generator::families().map(digest)),
        [
            "mzi 5813c874cc285d81",
            "orr 97786739e8eefa1c",
            "ottd 22b10edd6f670316",
            "multicast a185a3f2444f4666",
            "long-line 1726ece4e1cc1874",
            "long-ring da8aab9aca5a8dd2",
            "chip a41da80ab937645b",
            "crowded 02e3001d1f2dbd0e",
            "mixed 23539043d15752fa",
            "requests 9bcd5acf5d5b64f5",
            "permutation 6fbd043a0c11dbf8",
            "tight 749e5d5afb9100e7",
            "filters 04f31a58cac9d344",
            "packed c92b4cd4359dc6bb",
            "measured 4e54fd391b1e6936"
        ]
    );
}

#[test]
fn every_planted_family_is_solvable_on_every_lattice_unless_asked_not_to_be() {
    for family in
        Generator::families().filter(|family| Generator::new(family).unwrap().is_planted())
    {
        for lattice in ["hexagonal", "square", "triangular"] {
            for (impossible, status) in [(false, Status::Routed), (true, Status::Infeasible)] {
                for instance in generated(
                    family,
                    &format!("lattice={lattice} impossible={impossible}"),
                    2,
                ) {
                    assert_eq!(
                        route(&instance, "meander").status,
                        status,
                        "{family}, {lattice}"
                    );
                }
            }
        }
    }
}

fn lengths(instance: &Instance) -> Vec<Option<u32>> {
    instance
        .problem()
        .nets
        .iter()
        .flat_map(|net| &net.sinks)
        .map(|sink| sink.length.map(|Length { least, .. }| least))
        .collect()
}

#[test]
fn parameters_mean_what_they_say() {
    let first = |family, parameters| generated(family, parameters, 1).remove(0);
    assert_eq!(lengths(&first("orr", "length=16")), [Some(16), None, None]);
    assert_eq!(
        lengths(&first("mzi", "length=21"))[1..],
        [Some(21), None, None]
    );
    assert_eq!(
        lengths(&first("multicast", "fanout=3 length=31 step=4")),
        [Some(31), Some(35), Some(39)]
    );
    assert_eq!(
        first("chip", "radius=2 faults=0.1").problem().faults.len(),
        7
    );
    let crowded = first("crowded", "nets=7 fill=0.6");
    assert!(
        lengths(&crowded).len() == 7
            && (340..=346).contains(&lengths(&crowded).into_iter().flatten().sum::<u32>())
    );
    for instance in generated("ottd", "distance=11", 10) {
        let mut problem = instance.problem().clone();
        problem.nets[0].sinks[0].length = None;
        assert_eq!(
            route(&Instance::new(problem).unwrap(), "h-lm").wire_length,
            Some(11)
        );
    }
}

#[test]
fn parameters_that_cannot_be_met_are_an_error() {
    let mut rings = Generator::new("ORR").unwrap();
    assert!(
        rings
            .set("lenght", "8")
            .unwrap_err()
            .to_string()
            .contains("did you mean \"length\"")
    );
    assert!(rings.set("fanout", "8").is_err() && rings.set("radius", "1000000000").is_err());
    rings.set("length", "8").unwrap();
    assert!(
        rings
            .instance(0, 0)
            .unwrap_err()
            .to_string()
            .contains("found no instance")
    );
}

#[test]
fn a_length_that_cannot_be_planted_is_answered_with_the_rule_and_lengths_that_can() {
    for (family, settings, words, nearest) in [
        (
            "ottd",
            "lattice triangular radius 5 distance 4 length 12",
            "1 modulo 3",
            [10, 13],
        ),
        (
            "ottd",
            "lattice square radius 4 distance 4 length 13",
            "0 modulo 4",
            [12, 16],
        ),
        ("orr", "radius 2 length 9", "0 modulo 2", [6, 10]),
    ] {
        let mut generator = Generator::new(family).unwrap();
        for pair in Vec::from_iter(settings.split(' ')).chunks(2) {
            generator.set(pair[0], pair[1]).unwrap();
        }
        let error = generator.instance(0, 0).unwrap_err().to_string();
        let cure = format!("use the length {} or {}", nearest[0], nearest[1]);
        assert!(error.contains(words) && error.ends_with(&cure), "{error}");
        for length in nearest {
            generator.set("length", &length.to_string()).unwrap();
            generator.instance(0, 0).unwrap();
        }
    }
}
