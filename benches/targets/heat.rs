//! The targets for the drive of a chip with heat: its size, and the time that it takes.

use std::f64::consts::{PI, TAU};

use lmroute::{Crosstalk, Heat, Instance, Shifter, ShifterOffset, Shifters, Solution, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::measure::{Scope, mean_seconds, meander, tuned};
use crate::problems;
use crate::real_chips::filter_banks;
use crate::table::Threshold::AtMost;
use crate::table::report;

const CROSSTALK: f64 = 0.02;

pub fn run(scope: Scope) {
    let kinds = [
        (Shifters::Waveguides, "on waveguides", 0.3),
        (Shifters::Couplers, "in couplers", 1.0),
    ];
    for (shifters, place, most) in kinds {
        let what = format!("`filters`, shifters {place}: drive for each coupler in use, in π");
        let (drive, count) = mean_drive(scope, shifters);
        report(
            &what,
            drive / PI,
            &format!("{count} problems"),
            AtMost(most),
        );
        growth(scope, shifters, place);
    }
}

/// `instance` on a chip with `shifters`, with crosstalk, and with a random offset on each shifter.
fn warmed(instance: &Instance, shifters: Shifters) -> Instance {
    let graph = instance.graph();
    let all: Vec<_> = if shifters == Shifters::Couplers {
        let heaters = |coupler| [0, 1].map(|arm| Shifter::Heater { coupler, arm });
        graph.couplers().flat_map(heaters).collect()
    } else {
        let inner = graph.arcs().step_by(2).filter(|&arc| !graph.is_port(arc));
        let names = inner.map(|arc| graph.name(arc));
        names.map(|arc| Shifter::Waveguide { arc }).collect()
    };
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let offset = |shifter| ShifterOffset::new(shifter, rng.random_range(0.0..TAU));
    let mut heat = Heat::default();
    heat.crosstalk = Crosstalk::Share(CROSSTALK);
    heat.offsets = all.into_iter().map(offset).collect();
    let mut problem = instance.problem().clone();
    (problem.shifters, problem.heat) = (shifters, Some(heat));
    Instance::new(problem).unwrap()
}

/// The mean drive for each coupler in use over the suite `filters`, in radians, and the number of
/// problems that were routed.
fn mean_drive(scope: Scope, shifters: Shifters) -> (f64, usize) {
    let mut router = tuned(|options| options.limits.pushes = 5_000_000);
    let mut suite = problems::suite("filters");
    suite.truncate(scope.pick(usize::MAX, 2));
    let solutions = suite
        .iter()
        .map(|(it, _)| router.route(&warmed(it, shifters)));
    let routed = Vec::from_iter(solutions.filter(|it| it.status == Status::Routed));
    let drives = routed.iter().flat_map(|it| it.drive.as_ref().unwrap());
    let couplers: usize = routed.iter().map(|it| it.couplers.len()).sum();
    (
        drives.map(|it| it.rad).sum::<f64>() / couplers as f64,
        routed.len(),
    )
}

/// Reports how the time for the drive grows with the number of filters.
fn growth(scope: Scope, shifters: Shifters, place: &str) {
    let [small, large] =
        filter_banks(scope).map(|it| (meander().route(&it), warmed(&it, shifters)));
    let drive = |(routed, instance): &(Solution, Instance)| {
        mean_seconds(10, || {
            let driven = Solution::routed(instance, &routed.nets, &routed.drains).unwrap();
            driven.drive.unwrap()
        })
    };
    let [few, many] = scope.race([&mut || drive(&small), &mut || drive(&large)]);
    report(
        &format!("from paths to the drive, shifters {place}: 200 devices over 20"),
        many / few,
        &format!("{:.1} and {:.2} ms", 1e3 * many, 1e3 * few),
        AtMost(15.0),
    );
}
