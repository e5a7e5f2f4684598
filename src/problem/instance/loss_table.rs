//! Measured losses as a table for the searches.

use super::nets::{NetPins, Paths};
use super::schematic::{Anchor, Schematic};
use crate::mesh::{ArcId, Graph};
use crate::problem::losses::{CouplerLoss, MOST_DB};
use crate::support::error::{Error, Result};
use crate::support::text::plain;

/// Losses are added up in whole millionths of a decibel, so that ties and proofs are exact.
const UNITS_PER_DB: f64 = 1e6;
const UNKNOWN: u32 = u32::MAX;

/// For each arc, its loss: the loss of the coupler that it leaves.
#[derive(Debug)]
pub(crate) struct LossTable {
    behind: Vec<u32>,
    /// No coupler that passes light has less.
    pub(crate) least: u64,
}

pub(crate) fn decibels(loss: u64) -> f64 {
    loss as f64 / UNITS_PER_DB
}

impl LossTable {
    /// The couplers that `losses` leaves out have `usual_db`.
    pub(crate) fn new(
        graph: &Graph,
        losses: &[CouplerLoss],
        usual_db: Option<f64>,
    ) -> Result<Self> {
        let units = |loss_db: f64| match loss_db {
            0.0..=MOST_DB => Ok((loss_db * UNITS_PER_DB).round() as u32),
            _ => Err(Error::new(format!(
                "found {loss_db}; write a loss as a positive number of decibels, up to {MOST_DB}"
            ))),
        };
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
            entries
                .iter()
                .for_each(|entry| behind[entry.opposite().index()] = loss);
        }
        let usual = usual_db
            .map(units)
            .transpose()
            .map_err(|error| error.at("coupler_pass"))?;
        let mut least = UNKNOWN;
        for (arc, loss) in graph.arcs().zip(&mut behind) {
            if graph.successors(arc.opposite()).is_empty() {
                *loss = if *loss == UNKNOWN { 0 } else { *loss };
                continue;
            }
            *loss = Some(*loss)
                .filter(|&loss| loss != UNKNOWN)
                .or(usual)
                .ok_or_else(|| unmeasured(graph, arc, losses))?;
            least = least.min(*loss);
        }
        Ok(Self {
            behind,
            least: least.into(),
        })
    }

    #[inline]
    pub(crate) fn behind(&self, arc: ArcId) -> u64 {
        self.behind[arc.index()].into()
    }

    /// The couplers between the arcs of `path`.
    pub(crate) fn along(&self, path: &[ArcId]) -> u64 {
        path.iter().skip(1).map(|&arc| self.behind(arc)).sum()
    }

    /// The same for a path of `net`, with the splitter that it starts at.
    pub(crate) fn of_path(&self, net: &NetPins<Anchor>, path: &[ArcId]) -> u64 {
        self.along(path) + net.source.terminal().map_or(0, |_| self.behind(path[0]))
    }

    /// The sum over the paths of all nets. Drains do not count.
    pub(crate) fn total(&self, schematic: &Schematic, routing: &[Paths]) -> u64 {
        let nets = schematic.nets[..schematic.net_count()].iter().zip(routing);
        nets.flat_map(|(net, paths)| paths.iter().map(|path| self.of_path(net, path)))
            .sum()
    }
}

fn unmeasured(graph: &Graph, leaving: ArcId, losses: &[CouplerLoss]) -> Error {
    let cure = "give the usual loss as coupler_pass = { loss_db = … } or --loss-db";
    match graph
        .layout
        .coupler_ahead(leaving.opposite())
        .filter(|_| !losses.is_empty())
    {
        Some(it) => Error::new(format!(
            "coupler {} has no loss; list it, or {cure}",
            plain(&it.to_string())
        ))
        .at("losses"),
        None => Error::new(format!(
            "no losses are known; add \"losses\" or --losses, or {cure}"
        ))
        .at("objective"),
    }
}
