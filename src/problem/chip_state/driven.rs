//! Turns the drive of a chip's state into the ratios and the phases that it gives.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{ChipState, ListedDrive};
use crate::mesh::{ArcId, CouplerName};
use crate::problem::instance::Instance;
use crate::problem::instance::heat_model::{Angles, HeatModel};
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::origin::RowOrigin;
use crate::problem::phases::{HEATER_ERROR, crossing_share, ratio_of_heaters};
use crate::problem::shifters::PhaseSetting;
use crate::support::error::{Error, Result};

/// The phases of a coupler's arms 0 and 1. An arm without a heater has `None`.
type Arms = [Option<f64>; 2];

/// A chip under one drive.
struct WarmChip<'a> {
    chip: &'a Instance,
    heat: &'a HeatModel,
    lags: Angles,
}

impl ChipState {
    /// The state of `chip` if its drive had not been corrected for crosstalk. Each shifter in use
    /// gets the drive that would give it its present phase on a chip without crosstalk.
    ///
    /// It fails if the chip has no [`heat`](crate::Problem::heat), or if the state has no drive.
    pub fn uncorrected(&self, chip: &Instance) -> Result<Self> {
        if self.drive.is_none() {
            self.check_routed()?;
            let message = "there is no drive to take the correction from; route with `heat`";
            return Err(self.in_file(Error::new(message)));
        }
        let graph = chip.graph();
        self.check_powers(chip)?;
        let drive = self.working_drive(chip)?;
        let lags = self.heat_of(chip)?.lags(&drive);
        let heaters = self.couplers_in_use(chip, &drive)?.into_iter();
        let heaters = heaters.flat_map(|coupler| chip.shifters.working_heaters(graph, coupler));
        let on_routes = self.nets.iter().flat_map(|net| net.paths.iter().flatten());
        let arcs = on_routes.copied().chain(self.shifters().map(|it| it.arc));
        let waveguides = arcs.filter_map(|it| graph.arc(it)).map(ShifterId::on);
        let driven = drive.iter().map(|&(shifter, _)| shifter);
        let in_use = BTreeSet::from_iter(heaters.chain(waveguides).chain(driven));
        let without_crosstalk = |shifter: ShifterId| {
            Some(ListedDrive {
                shifter: shifter.name(graph),
                rad: Some(*lags.get(&shifter)?),
                mw: None,
                origin: RowOrigin::default(),
            })
        };
        Ok(Self {
            drive: Some(in_use.into_iter().filter_map(without_crosstalk).collect()),
            ..self.clone()
        })
    }

    /// The keys of the couplers that the state sets or drives.
    fn couplers_in_use(
        &self,
        chip: &Instance,
        drive: &[(ShifterId, f64)],
    ) -> Result<BTreeSet<ArcId>> {
        let listed = self.ratios.iter().map(|(coupler, _, origin)| {
            let key = chip.graph().key_of(*coupler);
            key.map_err(|error| self.place(error, origin))
        });
        let driven = drive.iter().filter_map(|&(shifter, _)| shifter.coupler());
        listed.chain(driven.map(Ok)).collect()
    }

    /// This state, with the ratios, the heaters and the phases that its drive gives on `chip`.
    pub(super) fn as_driven(&self, chip: &Instance) -> Result<Self> {
        let (graph, heat) = (chip.graph(), self.heat_of(chip)?);
        let drive = self.working_drive(chip)?;
        let lags = heat.lags(&drive);
        let warm = WarmChip { chip, heat, lags };
        let mut couplers = self.couplers_in_use(chip, &drive)?;
        // A bare list of drives leaves out the couplers that are in bar or cross without any drive.
        if self.ratios.is_empty() && drive.iter().all(|&(_, rad)| rad > 0.0) {
            couplers.extend(warm.couplers_in_bar_or_cross());
        }

        let mut driven = self.clone();
        let is_unheated = |coupler| {
            graph
                .key_of(coupler)
                .is_ok_and(|it| warm.arms(it).is_none())
        };
        driven.ratios.retain(|it| is_unheated(it.0));
        driven.heaters.clear();
        let listed = self.ratios(graph)?;
        for key in couplers {
            if let Some((coupler, arms)) = graph.naming.coupler_ahead(key).zip(warm.arms(key)) {
                driven.set_arms(coupler, arms, listed.get(&key).copied());
            }
        }
        let phases = warm.phases().map(|it| (it, RowOrigin::default()));
        driven.phases = (chip.shifters.has_waveguide_shifters()).then(|| phases.collect());
        Ok(driven)
    }

    /// This state as it was meant, for keeping its routes. The drive supplies only what the state
    /// does not list, because the chip may have been calibrated anew since the drive was found.
    pub(crate) fn as_meant(&self, chip: &Instance) -> Result<Cow<'_, Self>> {
        if !self.has_drive_for(chip) || self.lists_phases() {
            return Ok(Cow::Borrowed(self));
        }
        let graph = chip.graph();
        let mut meant = self.as_driven(chip)?;
        let driven = meant.ratios(graph)?;
        let mut disputed = self.ratios(graph)?;
        disputed.retain(|key, listed| driven.get(key) != Some(listed));
        let is_disputed = |coupler| {
            graph
                .key_of(coupler)
                .is_ok_and(|it| disputed.contains_key(&it))
        };
        meant.heaters.retain(|it| !is_disputed(it.0));
        meant.ratios.retain(|it| !is_disputed(it.0));
        (meant.ratios).extend(self.ratios.iter().filter(|it| is_disputed(it.0)).cloned());
        Ok(Cow::Owned(meant))
    }

    /// Adds `coupler` with the phases `arms` and their ratio. The `listed` ratio is kept if the
    /// phases agree with it, because it is free of rounding errors.
    fn set_arms(&mut self, coupler: CouplerName, arms: Arms, listed: Option<f64>) {
        let phases = or_zero(arms);
        let listed = listed.filter(|it| (it - crossing_share(phases)).abs() <= HEATER_ERROR);
        let ratio = listed.unwrap_or_else(|| ratio_of_heaters(phases));
        self.ratios.push((coupler, ratio, RowOrigin::default()));
        self.heaters.push((coupler, arms, RowOrigin::default()));
    }
}

impl WarmChip<'_> {
    /// The phases of the arms of the coupler with this key, or `None` if it has no working heater.
    fn arms(&self, coupler: ArcId) -> Option<Arms> {
        let graph = self.chip.graph();
        let phase = |arm| {
            let heater = ShifterId::Heater { coupler, arm };
            let works = self.chip.shifters.has(graph, heater) && !heater.is_broken(graph);
            works.then(|| self.heat.phase(heater, &self.lags))
        };
        Some([0, 1].map(phase)).filter(|&phases| phases != [None; 2])
    }

    /// The keys of the couplers whose heaters put them in bar or in cross.
    fn couplers_in_bar_or_cross(&self) -> impl Iterator<Item = ArcId> {
        let does_not_split = |arms| ratio_of_heaters(or_zero(arms)).fract() == 0.0;
        let heated = self.heat.all().filter_map(ShifterId::coupler);
        heated.filter(move |&it| self.arms(it).is_some_and(does_not_split))
    }

    /// The phase of each shifter on a waveguide, unless that phase is 0.
    fn phases(&self) -> impl Iterator<Item = PhaseSetting> {
        self.heat.all().filter_map(|shifter| {
            let ShifterId::Waveguide(arc) = shifter else {
                return None;
            };
            let arc = self.chip.graph().name(arc);
            let phase = self.heat.phase(shifter, &self.lags);
            (phase != 0.0).then_some(PhaseSetting { arc, phase })
        })
    }
}

fn or_zero(arms: Arms) -> [f64; 2] {
    arms.map(|phase| phase.unwrap_or(0.0))
}
