//! Checks the heaters and the phases of a chip's state against the chip.

use super::ChipState;
use crate::mesh::Heaters;
use crate::problem::instance::Instance;
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::phases::{HEATER_ERROR, Optics, crossing_share, ratio_of_heaters};
use crate::problem::shifters::{PhaseSetting, Shifters};
use crate::support::error::{Error, Result};
use crate::support::text::plain;

/// The most by which a listed ratio can differ from the ratio of its heaters, if a table has
/// rounded all three to two decimals.
const ROUNDED_RATIO: f64 = 0.0101;

impl ChipState {
    /// Whether the state gives any phases, heaters or drive.
    pub(crate) fn has_phases(&self) -> bool {
        self.lists_phases() || self.drive.as_ref().is_some_and(|it| !it.is_empty())
    }

    /// Whether the state gives any phases or heaters.
    pub(crate) fn lists_phases(&self) -> bool {
        self.phases.is_some() || !self.heaters.is_empty()
    }

    /// The waveguide shifters that this state lists, with their settings.
    pub(crate) fn shifters(&self) -> impl Iterator<Item = PhaseSetting> {
        self.phases.iter().flatten().map(|&(setting, _)| setting)
    }

    /// The notes for a user who simulates `chip` with this state: what had to be assumed, and what
    /// does not fit the chip.
    #[cfg(feature = "cli")]
    pub(crate) fn doubts(&self, chip: &Instance) -> Vec<String> {
        let is_drive_ignored =
            self.has_drive_for(chip) && chip.heat.is_none() && self.lists_phases();
        let ignored = "the problem has no heat, so the listed phases are used, and not the drive";
        let misfit = self.optics(chip).ok().and_then(|it| it.misfit(chip));
        let doubts = self.doubt.clone().into_iter().chain(misfit);
        Vec::from_iter(doubts.chain(is_drive_ignored.then(|| ignored.into())))
    }

    /// Returns a warning if the state omits phases or heaters that could affect the result.
    #[cfg(feature = "cli")]
    pub(crate) fn assumed_phases(&self, chip: &Instance) -> Option<String> {
        let mut couplers = self.ratios.iter();
        if !self.has_phases() {
            let columns = "arc and phase_rad, or heater0_rad and heater1_rad";
            let splits = couplers.any(|&(_, ratio, _)| 0.0 < ratio && ratio < 1.0);
            let found = "the settings give no phases, so all are taken as 0";
            return splits.then(|| format!("{found}; a table has them under {columns}"));
        }
        let optics = self.optics(chip).ok()?;
        let graph = chip.graph();
        let is_blank =
            |key| optics.shifters.is_heated(graph, key) && !optics.heaters.contains_key(&key);
        let (coupler, ..) = couplers.find(|it| graph.key_of(it.0).is_ok_and(is_blank))?;
        Some(format!(
            "the settings give no heaters for coupler {coupler}, so any that give it its ratio are taken"
        ))
    }

    /// Returns the error for settings that assume `shifters`, when the problem has its shifters
    /// somewhere else.
    pub(crate) fn mismatch(&self, shifters: Shifters) -> Error {
        let error = Error::new(format!(
            "these settings are for a chip with shifters = \"{shifters}\"; say so in the problem, or give --shifters {shifters}"
        ));
        self.in_file(error)
    }

    /// Checks all the settings against `chip`, and returns them. If the chip has `heat` and the
    /// state has a drive, the drive decides the phases, whatever else the state lists.
    pub(crate) fn optics<'a>(&self, chip: &'a Instance) -> Result<Optics<'a>> {
        if self.has_drive_for(chip) && (chip.heat.is_some() || !self.lists_phases()) {
            self.check_powers(chip)?;
            self.as_driven(chip)?.listed_optics(chip)
        } else {
            self.listed_optics(chip)
        }
    }

    /// Checks the ratios, the heaters and the phases against `chip`, and returns them.
    pub(crate) fn listed_optics<'a>(&self, chip: &'a Instance) -> Result<Optics<'a>> {
        let mut optics = Optics::new(chip, &[], &[]);
        optics.ratios = self.ratios(chip.graph())?;
        self.add_heaters(&mut optics)?;
        self.add_phases(&mut optics)?;
        let optics = optics.read_as_intended(chip);
        let is_for_waveguides = self.heaters.is_empty() && self.phases.is_some();
        let problem = chip.problem();
        if is_for_waveguides
            && problem.shifters == Shifters::Couplers
            && !optics.shifters.has_waveguide_shifters()
        {
            return Err(self.mismatch(Shifters::Waveguides));
        }
        self.check_heaters_exist(&optics)?;
        self.check_shifters_exist(&optics)?;
        Ok(optics)
    }

    /// Copies the heaters into `optics`. Where a coupler's ratio differs from that of its heaters
    /// only by rounding, the heaters decide.
    fn add_heaters(&self, optics: &mut Optics<'_>) -> Result<()> {
        let graph = optics.graph;
        for (coupler, heaters, origin) in &self.heaters {
            let name = || plain(&coupler.to_string());
            let refuse = |message: String| Err(self.place(Error::new(message), origin));
            let key = graph.key_of(*coupler);
            let key = key.map_err(|error| self.place(error, origin))?;
            if let Some(fault) = blank_heater(optics.shifters.heaters(key), *heaters) {
                return refuse(format!("coupler {} {fault}", name()));
            }
            let heaters = heaters.map(|phase| phase.unwrap_or(0.0));
            if (optics.heaters.insert(key, heaters)).is_some_and(|other| other != heaters) {
                return refuse(format!(
                    "coupler {} has two pairs of heaters; keep one",
                    name()
                ));
            }
            let share = crossing_share(heaters);
            let ratio = optics.ratios.entry(key).or_insert(share);
            let error = (share - *ratio).abs();
            if error > ROUNDED_RATIO && graph.fault_ahead(key).is_none() {
                let found = format!("the heaters of coupler {} give it the ratio", name());
                return refuse(format!("{found} {share:.4}, not {ratio}; mend one"));
            } else if error > HEATER_ERROR {
                *ratio = ratio_of_heaters(heaters);
            }
        }
        Ok(())
    }

    /// Copies the phases of the waveguides into `optics`.
    fn add_phases(&self, optics: &mut Optics<'_>) -> Result<()> {
        for (place, setting) in self.shifters().enumerate() {
            let Some(arc) = optics.graph.arc(setting.arc) else {
                return Err(self.phase_error(place, NO_SUCH_WAVEGUIDE));
            };
            let other = optics.phases.insert(arc.waveguide(), setting.phase);
            if other.is_some_and(|other| other != setting.phase) {
                return Err(self.phase_error(place, "has two phases; keep one"));
            }
        }
        Ok(())
    }

    /// Checks that each arm with a phase has a heater.
    fn check_heaters_exist(&self, optics: &Optics<'_>) -> Result<()> {
        let graph = optics.graph;
        let Some(missing @ ShifterId::Heater { coupler, .. }) = optics.missing_in(optics.shifters)
        else {
            return Ok(());
        };
        let listed = (self.heaters.iter()).find(|it| graph.key_of(it.0) == Ok(coupler));
        let origin = listed.map(|it| it.2.clone()).unwrap_or_default();
        let cure = "drop its phase, or declare it under `shifters`";
        let message = format!("the chip lacks {}; {cure}", missing.name(graph));
        Err(self.place(Error::new(plain(&message)), &origin))
    }

    /// Checks that each waveguide with a phase has a shifter.
    fn check_shifters_exist(&self, optics: &Optics<'_>) -> Result<()> {
        let (graph, shifters) = (optics.graph, optics.shifters);
        let arcs = self.shifters().filter_map(|it| graph.arc(it.arc));
        let mut arcs = arcs.enumerate();
        let Some((place, arc)) = arcs.find(|&(_, it)| !shifters.has(graph, ShifterId::on(it)))
        else {
            return Ok(());
        };
        let fault = if !shifters.has_waveguide_shifters() {
            "has a phase, but the chip has its shifters in the couplers; drop it"
        } else if graph.is_port(arc) {
            NO_SUCH_WAVEGUIDE
        } else {
            "has a phase, but no shifter; drop it, or declare the shifter under `shifters`"
        };
        Err(self.phase_error(place, fault))
    }

    /// The error for the phase at this `place` in the state's list. `fault` follows the arc's name.
    fn phase_error(&self, place: usize, fault: &str) -> Error {
        let (setting, origin) = &self.phases.as_deref().unwrap_or_default()[place];
        let error = Error::new(plain(&format!("{} {fault}", setting.arc)));
        self.in_file(origin.place(error, "phases"))
    }
}

const NO_SUCH_WAVEGUIDE: &str =
    "is no waveguide between couplers, and has no shifter; check its name";

/// Says what is wrong, if the `phases` of a coupler with these `heaters` leave a heater blank.
fn blank_heater(heaters: Heaters, phases: [Option<f64>; 2]) -> Option<&'static str> {
    match (heaters, phases) {
        (_, [Some(_), Some(_)])
        | (Heaters::Arm0, [Some(_), None])
        | (Heaters::Arm1, [None, Some(_)]) => None,
        (Heaters::Arm0, _) => Some("has its heater on arm 0; give that arm's phase"),
        (Heaters::Arm1, _) => Some("has its heater on arm 1; give that arm's phase"),
        (Heaters::Both | Heaters::None, _) => {
            Some("has a phase for only one of two heaters; give both, or neither")
        }
    }
}
