//! The delay, the loss and the power of the light at each sink.

use serde::Serialize;

use super::routes::RoutedNet;
use super::settings::demands_of;
use crate::mesh::ArcName;
use crate::problem::instance::Instance;
use crate::problem::losses::left_after;

/// The light at one sink, relative to its net's source.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Arrival {
    /// The net's name.
    pub net: String,
    /// The last arc of the path.
    pub pin: ArcName,
    /// The number of couplers that the path passes. If the net starts at a splitter, that splitter
    /// counts too.
    pub passes: u32,
    /// The length of the path's waveguides in micrometres, on a layout.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_um: Option<f64>,
    /// The delay of the path in picoseconds, if the problem gives the delay of a pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delay_ps: Option<f64>,
    /// The loss of the path in decibels, if the problem gives losses. It does not include the power
    /// that is split off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_db: Option<f64>,
    /// The share of the source's power that arrives, after loss and splitting.
    pub power: f64,
}

/// The light at each sink of `nets`, in order. The list is empty unless the problem gives delays or
/// losses, or the chip's lengths are known in micrometres.
pub(crate) fn arrivals(instance: &Instance, nets: &[RoutedNet]) -> Vec<Arrival> {
    let graph = instance.graph();
    let ruler = instance.ruler;
    let has_physics = instance.problem().coupler_pass.is_some() || instance.losses.is_some();
    if !has_physics && !ruler.is_measured() {
        return Vec::new();
    }
    let mut arrivals = Vec::new();
    for (net, spec) in nets.iter().zip(&instance.schematic.nets) {
        // The index of the first arc that the light reaches by passing a coupler. If the net starts
        // at a splitter, that splitter counts as the net's first pass. This way, the delays of the
        // nets in a loop add up to the delay of the whole loop.
        let first = usize::from(spec.source.terminal().is_none());
        let passed = |path: &Vec<_>| graph.path(&path[first..]).unwrap_or_default();
        let losses: Vec<_> = net
            .paths
            .iter()
            .map(|path| instance.loss_db_behind(&passed(path)))
            .collect();
        let greatest = losses.iter().flatten().copied().fold(0.0, f64::max);
        let power = left_after(greatest) / demands_of(instance, net).iter().sum::<f64>();
        arrivals.extend(net.paths.iter().zip(losses).map(|(path, loss_db)| {
            let passes = (path.len() - first) as u32;
            let extra = ruler.extra_over(graph, &graph.path(path).unwrap_or_default());
            Arrival {
                net: net.name.clone(),
                pin: path[path.len() - 1],
                passes,
                length_um: ruler.length_um(extra),
                delay_ps: ruler.delay_ps(passes, extra),
                loss_db,
                power,
            }
        }));
    }
    arrivals
}
