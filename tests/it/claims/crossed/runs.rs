//! The ways of running the router on a problem.

use std::fmt;

use lmroute::chip::settings_csv;
use lmroute::{ChipState, Options, Solution, Tuning};
use rand_chacha::ChaCha8Rng;

use crate::claims::draw::{one_in, one_of};
use crate::claims::meander;
use crate::support::{below, without_time};

/// The usual limit on pushes. A problem that needs more stays `unknown`, which claims nothing.
pub const PUSHES: u64 = 15_000;
const MEMORY_MIB: u64 = 16;

/// The options of one run, the stages that they turn off, and what is on the chip already.
#[derive(Clone)]
pub struct Run {
    pub options: Options,
    pub stages_off: Vec<&'static str>,
    pub kept: Option<Kept>,
}

/// An earlier solution, in the form of a file for `--keep`.
#[derive(Clone)]
pub struct Kept {
    pub solution: Solution,
    /// Whether the file is only a table of settings, which names no nets.
    pub is_table: bool,
    contents: String,
}

impl Kept {
    /// Writes the file and reads the chip's state from it, as `--keep` does.
    pub fn state(&self) -> lmroute::Result<ChipState> {
        let folder = tempfile::tempdir().unwrap();
        let name = if self.is_table {
            "kept.csv"
        } else {
            "kept.json"
        };
        let file = folder.path().join(name);
        std::fs::write(&file, &self.contents).unwrap();
        Ok(lmroute::read_states(&file)?.remove(0))
    }
}

impl Run {
    /// A run of `meander` with a random seed and effort.
    pub fn meander(rng: &mut ChaCha8Rng) -> Self {
        let mut options = meander(below(rng, 100) as u64, PUSHES);
        options.limits.memory = MEMORY_MIB << 20;
        options.effort = one_of(rng, &[0, 1, 1, 1, 2]);
        options.count_stages = true;
        Self {
            options,
            stages_off: Vec::new(),
            kept: None,
        }
    }

    pub fn published(rng: &mut ChaCha8Rng) -> Self {
        let mut run = Self::meander(rng).with_pushes(PUSHES / 4);
        let strategy = one_of(rng, &["lemar", "greedy", "h-lm", "ds-lm", "staged"]);
        run.options.strategy = strategy.parse().unwrap();
        run
    }

    /// A run of `meander` that sometimes asks for the optimum, turns stages off, or has enough
    /// pushes to reach the late stages.
    pub fn varied(rng: &mut ChaCha8Rng) -> Self {
        let pushes = PUSHES * if one_in(rng, 6) { 8 } else { 1 };
        let mut run = Self::meander(rng).with_pushes(pushes);
        run.options.optimal = one_in(rng, 6);
        if one_in(rng, 6) {
            run.impaired(rng)
        } else {
            run
        }
    }

    /// Makes the run keep `solution`. The file's format and `--may-move` are drawn at random.
    pub fn keeping(mut self, solution: &Solution, rng: &mut ChaCha8Rng) -> Self {
        let is_table = one_in(rng, 3);
        let contents = match is_table {
            true => settings_csv([solution]),
            false => repeatable(solution).to_json(),
        };
        self.kept = Some(Kept {
            solution: solution.clone(),
            is_table,
            contents,
        });
        self.options.may_move = one_in(rng, 2);
        self
    }

    pub fn with_pushes(mut self, pushes: u64) -> Self {
        self.options.limits.pushes = pushes;
        self
    }

    pub fn without(mut self, stage: &'static str) -> Self {
        self.options.tuning.without(stage).unwrap();
        self.stages_off.push(stage);
        self
    }

    /// Turns off about a third of the stages, so that the later stages get to run.
    pub fn impaired(self, rng: &mut ChaCha8Rng) -> Self {
        let stages = optional_stages().filter(|_| below(rng, 3) == 0);
        stages.fold(self, Self::without)
    }
}

pub fn optional_stages() -> impl Iterator<Item = &'static str> {
    let optional = Tuning::stages().iter().filter(|stage| stage.is_optional);
    optional.map(|stage| stage.name)
}

/// A copy of `solution` without the figures that depend on the clock.
pub fn repeatable(solution: &Solution) -> Solution {
    let mut solution = without_time(solution.clone());
    solution.stages.clear();
    solution
}

/// Prints the flags of `lmroute route` that repeat the run, and then the contents of the kept file.
impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = &self.options;
        write!(f, "--strategy {}", options.strategy.name())?;
        write!(f, " --seed {} --effort {}", options.seed, options.effort)?;
        write!(f, " --max-pushes {}", options.limits.pushes)?;
        write!(f, " --max-memory {MEMORY_MIB}")?;
        for stage in &self.stages_off {
            write!(f, " --without {stage}")?;
        }
        if options.optimal {
            write!(f, " --optimal")?;
        }
        if options.may_move {
            write!(f, " --may-move")?;
        }
        if let Some(kept) = &self.kept {
            write!(f, " --keep\n{}", kept.contents.trim_end())?;
        }
        Ok(())
    }
}
