//! What a bench consists of. A bench does no work until it is prepared, so a filtered run spends no
//! time on the benches that it skips.

use criterion::Bencher;

use crate::timing::{Answers, BenchName, GroupKind};

/// The benches that share a page in Criterion's report.
pub struct Group {
    pub kind: GroupKind,
    pub benches: Vec<Bench>,
}

pub struct Bench {
    pub name: BenchName,
    /// Builds the bench's input, and checks the results of the code that will be timed.
    pub prepare: Box<dyn Fn() -> Routine>,
}

/// A bench that is ready to be timed.
pub struct Routine {
    /// The number of problems or arcs in one iteration.
    pub elements: u64,
    pub answers: Answers,
    pub run: Box<dyn FnMut(&mut Bencher<'_>)>,
}
