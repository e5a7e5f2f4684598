//! Measures the sizes of the devices in a routing.

use serde::Serialize;

use crate::problem::devices::target::Quantity;
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;
use crate::problem::instance::schematic::Sum;
use crate::problem::instance::sizes::DeviceSize;
use crate::support::text::tidy;

/// The size of a device as routed: a round trip, an arm difference or a step. A problem may give a
/// single size for several rings, stages or steps. In that case, the fields here describe the first
/// ring, stage or step, and `sizes` lists them all.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Achieved {
    /// The device's name.
    pub device: String,
    /// The length, in waveguides or in the solution's `unit`.
    pub length: i64,
    /// The length in micrometres of waveguide, on a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_um: Option<f64>,
    /// The delay in picoseconds, if the problem gives the delay of a pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The free spectral range that `delay_ps` gives, in gigahertz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fsr_ghz: Option<f64>,
    /// The size of each ring, stage or step, if there are several. The sizes can differ if the
    /// chip's waveguides are unequal.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sizes: Vec<AchievedSize>,
}

/// The size of one ring, stage or step, as routed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct AchievedSize {
    /// The length, in waveguides or in the solution's `unit`.
    pub length: i64,
    /// The length in micrometres of waveguide, on a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_um: Option<f64>,
    /// The delay in picoseconds, if the problem gives the delay of a pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The free spectral range that `delay_ps` gives, in gigahertz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fsr_ghz: Option<f64>,
}

/// Measures `size` in `routing`. Every path that the size depends on must be routed.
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

/// The value of one `sum` in `routing`, in each unit that is known.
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
    /// The size of the device's first ring, stage or step, in each unit.
    pub(crate) fn first(&self) -> AchievedSize {
        AchievedSize {
            length: self.length,
            length_um: self.length_um,
            delay_ps: self.delay_ps,
            fsr_ghz: self.fsr_ghz,
        }
    }
}
