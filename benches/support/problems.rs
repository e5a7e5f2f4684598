//! Problems for benches and tests: the reference suites and the generated families.

use std::path::PathBuf;

use lmroute::generators::Generator;
use lmroute::{Instance, Solution, read_problems, read_solutions};

pub fn suite_path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "data", "suites", &format!("{name}.jsonl")].iter().collect()
}

/// Each problem of a reference suite, with its known status and wire length.
pub fn suite(name: &str) -> Vec<(Instance, Solution)> {
    let problems = read_problems(suite_path(name)).unwrap().into_iter().map(|entry| entry.instance().unwrap());
    problems
        .zip(read_solutions(suite_path(&format!("{name}.expected"))).unwrap().into_iter().map(Result::unwrap))
        .collect()
}

/// The first `count` instances of a family, with parameters such as `"radius=5 fill=0.3"`.
pub fn generated(family: &str, parameters: &str, count: u64) -> Vec<Instance> {
    let mut generator = Generator::new(family).unwrap();
    for (name, value) in parameters.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        generator.set(name, value).unwrap();
    }
    (0..count).map(|index| Instance::new(generator.instance(1, index).unwrap()).unwrap()).collect()
}
