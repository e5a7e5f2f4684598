//! What the sizes of the devices have come to.

use super::Achieved;
use crate::problem::devices::target::Quantity;
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;
use crate::problem::instance::sizes::DeviceSize;
use crate::text::tidy;

/// Of a size that several sums have, the first counts.
pub(crate) fn achieved(instance: &Instance, size: &DeviceSize, routing: &[Paths]) -> Achieved {
    let graph = instance.graph();
    let ruler = instance.ruler;
    let sum = &size.sums(&instance.schematic)[0];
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
    Achieved {
        device: instance.problem().devices[size.device].name().into(),
        length: sum.value(|(net, sink)| graph.path_length(&routing[net][sink])),
        length_um: ruler.length_um(extra),
        delay_ps,
        fsr_ghz: delay_ps
            .map(|it| Quantity::FsrGhz.of(it))
            .filter(|it| it.is_finite()),
    }
}
