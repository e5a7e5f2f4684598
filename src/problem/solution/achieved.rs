//! What the sizes of the devices have come to.

use super::{Achieved, AchievedSize};
use crate::problem::devices::target::Quantity;
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;
use crate::problem::instance::schematic::Sum;
use crate::problem::instance::sizes::DeviceSize;
use crate::support::text::tidy;

pub(crate) fn achieved(instance: &Instance, size: &DeviceSize, routing: &[Paths]) -> Achieved {
    let sums = size.sums(&instance.schematic).iter();
    let sizes: Vec<_> = sums.map(|sum| measured(instance, sum, routing)).collect();
    let first = sizes[0];
    Achieved {
        device: instance.problem().devices[size.device].name().into(),
        length: first.length,
        length_um: first.length_um,
        delay_ps: first.delay_ps,
        fsr_ghz: first.fsr_ghz,
        sizes: if sizes.len() > 1 { sizes } else { Vec::new() },
    }
}

fn measured(instance: &Instance, sum: &Sum, routing: &[Paths]) -> AchievedSize {
    let graph = instance.graph();
    let ruler = instance.ruler;
    let mut waveguides = 0;
    let mut extra = 0.0;
    for (paths, sign) in [(&sum.add, 1), (&sum.subtract, -1)] {
        for path in paths.iter().map(|&(net, sink)| &routing[net][sink]) {
            waveguides += sign * path.iter().filter(|&&arc| !graph.is_port(arc)).count() as i32;
            extra = tidy(extra + f64::from(sign) * ruler.extra_over(graph, path));
        }
    }
    let delay_ps = ruler
        .delay_ps(waveguides, extra)
        .filter(|_| ruler.has_delays());
    AchievedSize {
        length: sum.value(|(net, sink)| graph.path_length(&routing[net][sink])),
        length_um: ruler.length_um(extra),
        delay_ps,
        fsr_ghz: delay_ps
            .map(|it| Quantity::FsrGhz.of(it))
            .filter(|it| it.is_finite()),
    }
}

impl Achieved {
    /// The figures of its first size, or of its only one.
    pub(crate) fn first(&self) -> AchievedSize {
        AchievedSize {
            length: self.length,
            length_um: self.length_um,
            delay_ps: self.delay_ps,
            fsr_ghz: self.fsr_ghz,
        }
    }
}
