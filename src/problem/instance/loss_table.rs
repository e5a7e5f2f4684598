//! A table of the couplers' measured losses, for use by the searches.

use super::nets::{NetPins, Paths};
use super::schematic::{Anchor, Schematic};
use crate::mesh::{ArcId, Graph};
use crate::problem::losses::{CouplerLoss, MOST_DB};
use crate::support::error::{Error, Result};
use crate::support::text::plain;

/// Losses are added up in whole millionths of a decibel, so that ties and proofs are exact.
const UNITS_PER_DB: f64 = 1e6;
/// A placeholder that is used while the table is being built. It marks an arc whose coupler has no
/// measured loss.
const UNKNOWN: u32 = u32::MAX;

/// The loss of each coupler, in millionths of a decibel.
#[derive(Debug)]
pub(crate) struct LossTable {
    /// For each arc, the loss of the coupler that the arc leaves.
    behind: Vec<u32>,
    /// The least loss of any coupler that passes light.
    pub(crate) least: u64,
}

/// Converts a loss from the table's unit to decibels.
pub(crate) fn decibels(loss: u64) -> f64 {
    loss as f64 / UNITS_PER_DB
}

impl LossTable {
    /// Builds the table from the measured `losses`. Couplers that are not listed get `usual_db`.
    pub(crate) fn new(
        graph: &Graph,
        losses: &[CouplerLoss],
        usual_db: Option<f64>,
    ) -> Result<Self> {
        let mut behind = measured_losses(graph, losses)?;
        let usual = usual_db
            .map(units)
            .transpose()
            .map_err(|error| error.at("coupler_pass"))?;
        let mut least = UNKNOWN;
        for (arc, loss) in graph.arcs().zip(&mut behind) {
            let gets_light = !graph.successors(arc.opposite()).is_empty();
            if *loss == UNKNOWN {
                *loss = if gets_light {
                    usual.ok_or_else(|| unmeasured(graph, arc, losses))?
                } else {
                    0
                };
            }
            if gets_light {
                least = least.min(*loss);
            }
        }
        Ok(Self {
            behind,
            least: least.into(),
        })
    }

    /// The loss of the coupler that `arc` leaves.
    #[inline]
    pub(crate) fn behind(&self, arc: ArcId) -> u64 {
        self.behind[arc.index()].into()
    }

    /// The total loss of the couplers that `path` passes through.
    pub(crate) fn along(&self, path: &[ArcId]) -> u64 {
        path.iter().skip(1).map(|&arc| self.behind(arc)).sum()
    }

    /// The loss of a path of `net`. If the net starts at a splitter, that splitter's loss counts
    /// too.
    pub(crate) fn of_path(&self, net: &NetPins<Anchor>, path: &[ArcId]) -> u64 {
        self.along(path) + net.source.terminal().map_or(0, |_| self.behind(path[0]))
    }

    /// The total loss of the paths of all nets. Drains do not count.
    pub(crate) fn total(&self, schematic: &Schematic, routing: &[Paths]) -> u64 {
        let nets = schematic.nets[..schematic.net_count()].iter().zip(routing);
        nets.flat_map(|(net, paths)| paths.iter().map(|path| self.of_path(net, path)))
            .sum()
    }
}

/// Converts a loss in decibels to the table's unit, and checks its range.
fn units(loss_db: f64) -> Result<u32> {
    match loss_db {
        0.0..=MOST_DB => Ok((loss_db * UNITS_PER_DB).round() as u32),
        _ => Err(Error::new(format!(
            "found {loss_db}; write a loss as a positive number of decibels, up to {MOST_DB}"
        ))),
    }
}

/// For each arc, the measured loss of the coupler that it leaves, or `UNKNOWN`.
fn measured_losses(graph: &Graph, losses: &[CouplerLoss]) -> Result<Vec<u32>> {
    let mut behind = vec![UNKNOWN; graph.arc_count()];
    for CouplerLoss {
        coupler,
        loss_db,
        origin,
    } in losses
    {
        let placed = |error| origin.place(error, "losses");
        let entries = graph.entries(*coupler).map_err(placed)?;
        let loss = units(*loss_db).map_err(placed)?;
        if ![UNKNOWN, loss].contains(&behind[entries[0].opposite().index()]) {
            let coupler = plain(&graph.coupler_name(*coupler).to_string());
            return Err(placed(Error::new(format!(
                "coupler {coupler} has two different losses; keep one"
            ))));
        }
        for entry in entries {
            behind[entry.opposite().index()] = loss;
        }
    }
    Ok(behind)
}

/// The error for a coupler whose loss is not known. `leaving` is an arc that leaves the coupler.
fn unmeasured(graph: &Graph, leaving: ArcId, losses: &[CouplerLoss]) -> Error {
    let cure = "give the usual loss as coupler_pass = { loss_db = … } or --loss-db";
    match graph.naming.coupler_ahead(leaving.opposite()) {
        Some(coupler) if !losses.is_empty() => {
            let coupler = plain(&coupler.to_string());
            Error::new(format!("coupler {coupler} has no loss; list it, or {cure}")).at("losses")
        }
        _ => {
            let message = format!("no losses are known; add \"losses\" or --losses, or {cure}");
            Error::new(message).at("objective")
        }
    }
}
