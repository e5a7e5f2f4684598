//! The problem's `heat`, checked against the chip. It computes the phases that a drive gives.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::shifter_map::{ShifterId, ShifterMap};
use crate::mesh::{ArcId, Graph};
use crate::problem::heat::{Crosstalk, CrosstalkPair, Heat, POWERS, SHARES, ShifterOffset};
use crate::problem::shifters::PHASES;
use crate::support::error::{Error, Result};
use crate::support::hash::IntMap;
use crate::support::text::{plain, range_cure};

/// An offset of more than this is likelier to be in degrees than in radians.
const LIKELY_DEGREES: f64 = 30.0;

/// An angle in radians for each of some shifters. A shifter that is not listed has the angle 0.
pub(crate) type Angles = IntMap<ShifterId, f64>;

/// How the shifters of one chip respond to drive.
#[derive(Debug)]
pub(crate) struct HeatModel {
    graph: Arc<Graph>,
    shifters: Arc<ShifterMap>,
    offsets: Angles,
    /// The size of the offset that is furthest from 0.
    greatest_offset: f64,
    /// The share of a shifter's drive that reaches each of its neighbours.
    neighbour_share: f64,
    /// For each shifter with measured crosstalk, the shifters that it warms, and by what share.
    measured: IntMap<ShifterId, Vec<(ShifterId, f64)>>,
    /// The power for π of each shifter that has been measured, in milliwatts.
    own_pi_mw: IntMap<ShifterId, f64>,
    usual_pi_mw: Option<f64>,
    most_rad: Option<f64>,
    most_mw: Option<f64>,
}

impl HeatModel {
    pub(super) fn new(graph: Arc<Graph>, shifters: Arc<ShifterMap>, heat: &Heat) -> Result<Self> {
        let checked = |key: &str, value: Option<f64>, range| {
            let check = |it| within(it, range).map_err(|error| error.at(format!("heat.{key}")));
            value.map(check).transpose()
        };
        let (share, pairs) = match &heat.crosstalk {
            Crosstalk::Share(share) => (Some(*share), &[][..]),
            Crosstalk::Pairs(pairs) => (None, &pairs[..]),
        };
        let mut model = Self {
            graph,
            shifters,
            offsets: Angles::default(),
            greatest_offset: 0.0,
            neighbour_share: checked("crosstalk", share, SHARES)?.unwrap_or(0.0),
            measured: IntMap::default(),
            own_pi_mw: IntMap::default(),
            usual_pi_mw: checked("pi_mw", heat.pi_mw, POWERS)?,
            most_rad: checked("most_rad", heat.most_rad, 0.0..=*PHASES.end())?,
            most_mw: checked("most_mw", heat.most_mw, POWERS)?,
        };
        for offset in heat.offsets.iter() {
            let placed = |error| offset.origin.place(error, "heat.offsets");
            model.add_offset(offset).map_err(placed)?;
        }
        let mut shares = IntMap::default();
        for pair in pairs {
            let placed = |error| pair.origin.place(error, "heat.crosstalk");
            model.add_pair(pair, &mut shares).map_err(placed)?;
        }
        model.check_powers()?;
        Ok(model)
    }

    fn add_offset(&mut self, offset: &ShifterOffset) -> Result<()> {
        let id = self.shifters.find(&self.graph, offset.shifter)?;
        let record = |known: &mut Angles, what: &str, value: f64| {
            if known.insert(id, value).is_none_or(|other| other == value) {
                return Ok(());
            }
            let message = format!("{} has two different {what}; keep one", offset.shifter);
            Err(Error::new(plain(&message)))
        };
        if let Some(rad) = offset.rad {
            record(&mut self.offsets, "offsets", within(rad, PHASES)?)?;
            self.greatest_offset = self.greatest_offset.max(rad.abs());
        }
        if let Some(power) = offset.pi_mw {
            record(&mut self.own_pi_mw, "powers for π", within(power, POWERS)?)?;
        }
        Ok(())
    }

    /// Adds `pair` to the model. `shares` holds the pairs that have been added so far.
    fn add_pair(
        &mut self,
        pair: &CrosstalkPair,
        shares: &mut IntMap<[ShifterId; 2], f64>,
    ) -> Result<()> {
        let from = self.shifters.find(&self.graph, pair.from)?;
        let to = self.shifters.find(&self.graph, pair.to)?;
        let share = within(pair.share, SHARES)?;
        let fault = match shares.insert([from, to], share) {
            // A matrix of crosstalk has 1 or 0 on its diagonal, and neither says anything new.
            _ if from == to && [0.0, 1.0].contains(&share) => return Ok(()),
            _ if from == to => "it warms itself by 1; give each share relative to that",
            Some(other) if other != share => "it has two different shares; keep one",
            Some(_) => return Ok(()),
            None => {
                self.measured.entry(from).or_default().push((to, share));
                return Ok(());
            }
        };
        let message = format!("from {} to {}: {fault}", pair.from, pair.to);
        Err(Error::new(plain(&message)))
    }

    /// Checks that either every working shifter has a power for π, or none needs one.
    fn check_powers(&self) -> Result<()> {
        let needs_powers = !self.own_pi_mw.is_empty() || self.most_mw.is_some();
        if !needs_powers || self.usual_pi_mw.is_some() {
            return Ok(());
        }
        let Some(shifter) = self.all().find(|it| !self.own_pi_mw.contains_key(it)) else {
            return Ok(());
        };
        let cure = "list its pi_mw in the offsets, or give the usual one as heat.pi_mw";
        let name = shifter.name(&self.graph);
        let message = format!("{name} has no power for π; {cure}");
        Err(Error::new(plain(&message)).at("heat"))
    }

    /// Warnings that the calibration may be wrong for the shifters that are `in_use`.
    pub(crate) fn doubts(&self, in_use: &[ShifterId]) -> Vec<String> {
        let mut doubts = Vec::new();
        let is_calibrated = !(self.offsets.is_empty() && self.own_pi_mw.is_empty());
        let mut unmeasured = in_use.iter().filter(|it| !self.offsets.contains_key(it));
        if let Some(first) = unmeasured.next().filter(|_| is_calibrated) {
            let (name, count) = (first.name(&self.graph), 1 + unmeasured.count());
            doubts.push(format!(
                "no offset is listed for {count} of the shifters in use, such as {name}, so 0 was taken"
            ));
        }
        let greatest = self.greatest_offset;
        if greatest > LIKELY_DEGREES {
            doubts.push(format!(
                "the offsets reach {greatest}, and were read as radians; convert them if they are degrees"
            ));
        }
        doubts
    }

    /// Every working shifter of the chip.
    pub(crate) fn all(&self) -> impl Iterator<Item = ShifterId> + '_ {
        let graph = &*self.graph;
        let keys = graph.coupler_keys();
        let heaters = keys.flat_map(|key| self.shifters.working_heaters(graph, key));
        let waveguides = graph.arcs().step_by(2).map(ShifterId::on);
        heaters.chain(waveguides.filter(|&it| self.shifters.has(graph, it)))
    }

    /// The working shifters that a drive on `driven` warms, each with the share that reaches it.
    pub(crate) fn warmed_by(&self, driven: ShifterId) -> Vec<(ShifterId, f64)> {
        if self.neighbour_share == 0.0 {
            let measured = self.measured.get(&driven).into_iter().flatten().copied();
            return Vec::from_iter(measured.filter(|(it, _)| !it.is_broken(&self.graph)));
        }
        let neighbours = self.neighbours(driven).into_iter();
        neighbours.map(|it| (it, self.neighbour_share)).collect()
    }

    /// The neighbours of a heater are the heaters of the couplers that a waveguide joins to its
    /// own. The neighbours of a waveguide's shifter are on the other waveguides at its couplers.
    fn neighbours(&self, shifter: ShifterId) -> Vec<ShifterId> {
        let graph = &*self.graph;
        let mut neighbours: Vec<_> = match shifter {
            ShifterId::Heater { coupler, .. } => self
                .exits_all_round(coupler)
                .filter_map(|exit| graph.coupler_key(exit))
                .filter(|&other| other != coupler)
                .flat_map(|other| self.shifters.working_heaters(graph, other))
                .collect(),
            ShifterId::Waveguide(arc) => [arc, arc.opposite()]
                .into_iter()
                .flat_map(|end| self.exits_all_round(end).map(ShifterId::on))
                .filter(|&other| other != shifter && self.shifters.has(graph, other))
                .collect(),
        };
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours
    }

    /// The four arcs that leave the coupler ahead of `arc`, or none if `arc` leaves the chip.
    fn exits_all_round(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + use<> {
        let onward = self.graph.exits(arc);
        let back = onward.and_then(|[bar, _]| self.graph.exits(bar.opposite()));
        onward.into_iter().chain(back).flatten()
    }

    /// The lag of each shifter under `drive`. A lag is the angle by which a shifter's own drive and
    /// the heat of the others have lowered its phase.
    pub(crate) fn lags(&self, drive: &[(ShifterId, f64)]) -> Angles {
        let mut lags = Angles::default();
        for &(driven, rad) in drive {
            *lags.entry(driven).or_default() += rad;
            for (warmed, share) in self.warmed_by(driven) {
                *lags.entry(warmed).or_default() += share * rad;
            }
        }
        lags
    }

    /// The phase of `shifter` on a chip that has these `lags`.
    pub(crate) fn phase(&self, shifter: ShifterId, lags: &Angles) -> f64 {
        let of = |angles: &Angles| angles.get(&shifter).copied().unwrap_or(0.0);
        of(&self.offsets) - of(lags)
    }

    /// The milliwatts that one radian of drive takes on `shifter`, if the problem says.
    pub(crate) fn mw_per_rad(&self, shifter: ShifterId) -> Option<f64> {
        let own = self.own_pi_mw.get(&shifter).copied();
        Some(own.or(self.usual_pi_mw)? / PI)
    }

    /// The power of the drive `rad` on `shifter`, if the problem says. The drive must be within the
    /// shifter's limit, and the power is so too, in spite of rounding errors.
    pub(crate) fn milliwatts(&self, shifter: ShifterId, rad: f64) -> Option<f64> {
        let power = rad * self.mw_per_rad(shifter)?;
        Some(self.most_mw.map_or(power, |most| power.min(most)))
    }

    /// The greatest drive that `shifter` may get, in radians. It is infinite if there is no limit.
    pub(crate) fn most_rad(&self, shifter: ShifterId) -> f64 {
        let by_power = self.most_mw.zip(self.mw_per_rad(shifter));
        let limits = by_power.map(|(most, price)| most / price).into_iter();
        limits.chain(self.most_rad).fold(f64::INFINITY, f64::min)
    }
}

fn within(value: f64, range: RangeInclusive<f64>) -> Result<f64> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Error::new(format!("found {value}; {}", range_cure(&range))))
}
