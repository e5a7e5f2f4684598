//! Turns the drive of a chip's state into the ratios and the phases that it gives.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::ChipState;
use crate::mesh::{ArcId, CouplerName};
use crate::problem::heat::{Drive, Shifter};
use crate::problem::instance::Instance;
use crate::problem::instance::heat_model::{Angles, HeatModel};
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::origin::RowOrigin;
use crate::problem::phases::{HEATER_ERROR, crossing_share, ratio_of_heaters};
use crate::problem::shifters::{PHASES, PhaseSetting};
use crate::support::error::{Error, Result};
use crate::support::text::{plain, rounded};

/// The most by which a drive's radians and milliwatts may disagree, in radians. It allows for a
/// table that has rounded both.
const ROUNDED_DRIVE: f64 = 0.02;

/// A drive as a file lists it. At least one of its two figures is given.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ListedDrive {
    pub(crate) shifter: Shifter,
    pub(crate) rad: Option<f64>,
    pub(crate) mw: Option<f64>,
    pub(crate) origin: RowOrigin,
}

impl From<&Drive> for ListedDrive {
    fn from(drive: &Drive) -> Self {
        Self {
            shifter: drive.shifter,
            rad: Some(drive.rad),
            mw: drive.mw,
            origin: RowOrigin::default(),
        }
    }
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

    fn heat_of<'a>(&self, chip: &'a Instance) -> Result<&'a HeatModel> {
        chip.heat.as_deref().ok_or_else(|| {
            let cure = "add `heat` to the problem, or give --crosstalk and --offsets";
            let message = format!("a drive says nothing without the chip's heat; {cure}");
            self.in_file(Error::new(message))
        })
    }

    fn drive_error(&self, listed: &ListedDrive, fault: &str) -> Error {
        let error = Error::new(plain(&format!("{} {fault}", listed.shifter)));
        self.in_file(listed.origin.place(error, "drive"))
    }

    /// Whether the state's drive can decide anything on `chip`. A table for several problems may
    /// have columns of drive that are empty for a chip without heat.
    pub(super) fn has_drive_for(&self, chip: &Instance) -> bool {
        (self.drive.as_ref()).is_some_and(|it| !it.is_empty() || chip.heat.is_some())
    }

    /// Each working shifter that the state lists, with its drive in radians.
    fn working_drive(&self, chip: &Instance) -> Result<Vec<(ShifterId, f64)>> {
        let mut drive = self.drive_on(chip)?;
        drive.retain(|(shifter, _)| !shifter.is_broken(chip.graph()));
        Ok(drive)
    }

    /// Each shifter that the state lists, even if it is broken, with its drive in radians.
    pub(crate) fn drive_on(&self, chip: &Instance) -> Result<Vec<(ShifterId, f64)>> {
        let heat = self.heat_of(chip)?;
        let mut seen = Angles::default();
        let mut drive = Vec::new();
        for listed in self.drive.iter().flatten() {
            let refuse = |fault| Err(self.drive_error(listed, fault));
            let found = chip.shifters.find(chip.graph(), listed.shifter);
            let shifter = found.map_err(|it| self.in_file(listed.origin.place(it, "drive")))?;
            let by_power = || Some(listed.mw? / heat.mw_per_rad(shifter)?);
            let Some(rad) = listed.rad.or_else(by_power) else {
                return refuse("has a power, but the problem gives no power for π; add heat.pi_mw");
            };
            if !(0.0..=*PHASES.end()).contains(&rad) {
                return refuse("has a drive that no heater can give; write 0 to 10,000 radians");
            }
            match seen.insert(shifter, rad) {
                Some(other) if other != rad => return refuse("has two drives; keep one"),
                Some(_) => {}
                None => drive.push((shifter, rad)),
            }
        }
        Ok(drive)
    }

    /// Checks that the radians and the milliwatts of each drive agree.
    pub(super) fn check_powers(&self, chip: &Instance) -> Result<()> {
        let heat = self.heat_of(chip)?;
        for listed in self.drive.iter().flatten() {
            let shifter = ShifterId::of(chip.graph(), listed.shifter).ok();
            if let Some((rad, mw)) = listed.rad.zip(listed.mw)
                && let Some(price) = shifter.and_then(|it| heat.mw_per_rad(it))
                && (mw / price - rad).abs() > ROUNDED_DRIVE
            {
                let found = format!(
                    "has {mw} mW, but its {rad} rad take {}",
                    rounded(rad * price)
                );
                let fault =
                    format!("{found} mW; mend one, or after a new calibration route with --keep");
                return Err(self.drive_error(listed, &fault));
            }
        }
        Ok(())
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
        let arms = |coupler| {
            let phase = |arm| {
                let heater = ShifterId::Heater { coupler, arm };
                let exists = chip.shifters.has(graph, heater) && !heater.is_broken(graph);
                exists.then(|| heat.phase(heater, &lags))
            };
            Some([0, 1].map(phase)).filter(|&phases| phases != [None; 2])
        };
        let mut couplers = self.couplers_in_use(chip, &drive)?;
        // A bare list of drives leaves out the couplers that are in bar or cross without any drive.
        if self.ratios.is_empty() && drive.iter().all(|&(_, rad)| rad > 0.0) {
            let is_pure = |arms: Arms| ratio_of_heaters(or_zero(arms)).fract() == 0.0;
            let all = heat.all().filter_map(ShifterId::coupler);
            couplers.extend(all.filter(|&it| arms(it).is_some_and(is_pure)));
        }

        let mut driven = self.clone();
        driven.heaters.clear();
        driven
            .ratios
            .retain(|it| graph.key_of(it.0).is_ok_and(|key| arms(key).is_none()));
        let listed = self.ratios(graph)?;
        for key in couplers {
            if let Some((coupler, arms)) = graph.naming.coupler_ahead(key).zip(arms(key)) {
                driven.set_arms(coupler, arms, listed.get(&key).copied());
            }
        }
        let on_waveguide = |shifter| match shifter {
            ShifterId::Waveguide(arc) => {
                let (arc, phase) = (graph.name(arc), heat.phase(shifter, &lags));
                (phase != 0.0).then(|| (PhaseSetting { arc, phase }, RowOrigin::default()))
            }
            ShifterId::Heater { .. } => None,
        };
        let has_waveguide_shifters = chip.shifters.has_waveguide_shifters();
        driven.phases =
            has_waveguide_shifters.then(|| heat.all().filter_map(on_waveguide).collect());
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

/// The phases of a coupler's arms 0 and 1. An arm without a heater has `None`.
type Arms = [Option<f64>; 2];

fn or_zero(arms: Arms) -> [f64; 2] {
    arms.map(|phase| phase.unwrap_or(0.0))
}
