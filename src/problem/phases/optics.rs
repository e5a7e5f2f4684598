//! Models how the couplers and waveguides of a programmed chip change the optical field at the
//! centre frequency.

use num_complex::Complex64;

use crate::mesh::{ArcId, FaultState, Graph, Pass};
use crate::problem::shifters::PhaseSetting;
use crate::problem::solution::CouplerSetting;
use crate::support::hash::IntMap;

/// The greatest difference allowed between a coupler's listed ratio and the ratio that its heaters
/// produce. The margin is needed because values in tables are rounded.
pub(crate) const HEATER_ERROR: f64 = 1e-4;

/// The settings of a programmed chip, which determine its effect on the optical field.
pub(crate) struct Optics<'a> {
    pub(crate) graph: &'a Graph,
    /// Whether the chip's shifters are heaters in the couplers, rather than on the waveguides.
    pub(crate) has_heaters: bool,
    /// The ratio of each coupler that is set, indexed by `Graph::coupler_key`.
    pub(crate) ratios: IntMap<ArcId, f64>,
    /// The phases of each coupler's two heaters, indexed by `Graph::coupler_key`. A coupler that is
    /// not listed has the default heater phases for its ratio.
    pub(crate) heaters: IntMap<ArcId, [f64; 2]>,
    /// The phase of each waveguide's shifter, by the waveguide's index.
    pub(crate) phases: IntMap<usize, f64>,
}

/// The share of the power that crosses a coupler, given the phases of the coupler's two heaters.
pub(crate) fn crossing_share([one, other]: [f64; 2]) -> f64 {
    ((one - other) / 2.0).cos().powi(2)
}

/// The default heater phases for `ratio`: for example, `[π, 0]` for bar and `[0, 0]` for cross. A
/// stuck coupler acts as if it had these phases.
fn usual_heaters(ratio: f64) -> [f64; 2] {
    [2.0 * ratio.sqrt().acos(), 0.0]
}

impl<'a> Optics<'a> {
    /// A chip with these settings. Settings for couplers or waveguides that the chip lacks are
    /// ignored.
    pub(crate) fn new(
        graph: &'a Graph,
        has_heaters: bool,
        couplers: &[CouplerSetting],
        phases: &[PhaseSetting],
    ) -> Self {
        let keyed = || {
            let key = |it: &CouplerSetting| graph.key_of(it.coupler).ok();
            couplers.iter().filter_map(move |it| Some((key(it)?, it)))
        };
        let on_waveguide = |it: &PhaseSetting| Some((graph.arc(it.arc)?.waveguide(), it.phase));
        Self {
            graph,
            has_heaters,
            ratios: keyed().map(|(key, it)| (key, it.ratio)).collect(),
            heaters: keyed()
                .filter_map(|(key, it)| Some((key, it.heaters?)))
                .collect(),
            phases: phases.iter().filter_map(on_waveguide).collect(),
        }
    }

    /// The share of the power that crosses the coupler ahead of `arc`. It is `None` if there is no
    /// coupler, or if the coupler is dead or not set.
    pub(crate) fn ratio_ahead(&self, arc: ArcId) -> Option<f64> {
        match self.graph.fault_ahead(arc) {
            Some(FaultState::Dead) => None,
            Some(stuck) => Some(u8::from(stuck == FaultState::Cross).into()),
            None => self.ratios.get(&self.graph.coupler_key(arc)?).copied(),
        }
    }

    /// The heater phases on arms 0 and 1 of the coupler ahead of `arc`. They are `None` if there is
    /// no coupler, or if the coupler is dead or not set.
    pub(crate) fn heaters_ahead(&self, arc: ArcId) -> Option<[f64; 2]> {
        let listed = self.heaters.get(&self.graph.coupler_key(arc)?);
        let listed = listed.filter(|_| self.graph.fault_ahead(arc).is_none());
        listed.copied().or(self.ratio_ahead(arc).map(usual_heaters))
    }

    /// The factor by which the optical field is multiplied in the coupler ahead of `arc`. `pass`
    /// selects the bar or the cross output.
    pub(crate) fn through(&self, arc: ArcId, pass: Pass) -> Complex64 {
        if !self.has_heaters {
            return match (self.ratio_ahead(arc), pass) {
                (None, _) => Complex64::ZERO,
                (Some(ratio), Pass::Bar) => (1.0 - ratio).sqrt().into(),
                (Some(ratio), Pass::Cross) => Complex64::I * ratio.sqrt(),
            };
        }
        let Some(arms) = self.heaters_ahead(arc).map(|it| it.map(Complex64::cis)) else {
            return Complex64::ZERO;
        };
        let own = self.graph.naming.arm_ahead(arc);
        match pass {
            Pass::Bar => (arms[own] - arms[1 - own]) / 2.0,
            Pass::Cross => Complex64::I * (arms[0] + arms[1]) / 2.0,
        }
    }

    /// The factor by which the optical field is multiplied as it passes through a coupler from the
    /// arc `from` to the arc `to`.
    pub(crate) fn between(&self, from: ArcId, to: ArcId) -> Complex64 {
        let crosses = self.graph.is_cross(from, to);
        self.through(from, if crosses { Pass::Cross } else { Pass::Bar })
    }

    /// The phase of the waveguide of `arc`.
    pub(crate) fn along(&self, arc: ArcId) -> f64 {
        self.phases.get(&arc.waveguide()).copied().unwrap_or(0.0)
    }
}
