//! A simulated chip, which holds each setting until it is given another.

use std::collections::BTreeMap;

use lmroute::chip::{Curve, Spectrum, Sweep, spectrum};
use lmroute::{CouplerName, CouplerSetting, Graph, PhaseSetting, Solution};
use num_complex::Complex64;

use super::case::Case;
use crate::claims::edit::items;

/// How far a field on the simulated chip may be from the solution's. A solution lists no change of
/// less than a millionth, and rings magnify such a difference.
const FIELD_ERROR: f64 = 1e-3;

#[derive(Default)]
pub struct SimulatedChip {
    couplers: BTreeMap<CouplerName, CouplerSetting>,
    /// The settings of the phase shifters, by the number of their waveguide.
    phases: BTreeMap<usize, PhaseSetting>,
}

impl SimulatedChip {
    /// Applies the `changes` of `solution` to the chip. A solution that lists no changes has all
    /// its settings applied.
    pub fn follow(&mut self, solution: &Solution, graph: &Graph) {
        let (couplers, phases) = match &solution.changes {
            Some(changes) => (&changes.couplers, &changes.phases[..]),
            None => (
                &solution.couplers,
                solution.phases.as_deref().unwrap_or_default(),
            ),
        };
        let waveguide = |it: &PhaseSetting| graph.arc(it.arc).unwrap().waveguide();
        self.couplers
            .extend(couplers.iter().map(|it| (it.coupler, *it)));
        self.phases
            .extend(phases.iter().map(|it| (waveguide(it), *it)));
    }

    /// Describes a difference between the chip's light and the light that `solution` promises, if
    /// there is one. Powers are compared at every end. Phases are compared only for nets that ask
    /// for a phase.
    pub fn difference(&self, case: &Case, solution: &Solution) -> Option<String> {
        let [promised, real] =
            [solution, &self.as_solution(case, solution)].map(|it| swept(case, it));
        let tuned_ports = tuned_ports(case, solution);
        let field = |curve: &Curve, point: usize| {
            let is_tuned = tuned_ports.contains(&curve.to);
            let phase = if is_tuned { curve.phase[point] } else { 0.0 };
            Complex64::from_polar(curve.power[point].sqrt(), phase)
        };
        // A curve that is absent has no light.
        let agree = |promise: &Curve, curve: Option<&Curve>| {
            (0..promised.detuning.len()).all(|point| {
                let real = curve.map_or(Complex64::ZERO, |curve| field(curve, point));
                (real - field(promise, point)).norm() <= FIELD_ERROR
            })
        };
        promised.curves.iter().find_map(|promise| {
            // Several curves may have the same ends, since all entries of a dead coupler share one
            // name.
            let has_same_ends = |it: &&Curve| (&it.from, &it.to) == (&promise.from, &promise.to);
            let curves = Vec::from_iter(real.curves.iter().filter(has_same_ends));
            let is_kept = match curves.is_empty() {
                true => agree(promise, None),
                false => curves.iter().any(|curve| agree(promise, Some(curve))),
            };
            (!is_kept).then(|| format!("promised {promise:?}, and got {curves:?}"))
        })
    }

    /// A copy of `solution` with the chip's settings in place of its own. A stuck coupler ignores
    /// the chip's setting.
    fn as_solution(&self, case: &Case, solution: &Solution) -> Solution {
        let faults = &case.instance.problem().faults;
        let is_stuck =
            |it: &&CouplerSetting| faults.iter().any(|fault| fault.coupler == it.coupler);
        let healthy = self.couplers.values().filter(|it| !is_stuck(it));
        let stuck = solution.couplers.iter().filter(is_stuck);
        let mut real = solution.clone();
        real.couplers = healthy.chain(stuck).copied().collect();
        real.phases = (!self.phases.is_empty()).then(|| self.phases.values().copied().collect());
        real
    }
}

/// The light from the sources of the solution's nets, at the centre frequency and to either side.
fn swept(case: &Case, solution: &Solution) -> Spectrum {
    let mut sweep = Sweep::default();
    sweep.points = 3;
    sweep.span = Some(3.7);
    let mut spectrum = spectrum(&case.instance, &solution.into(), &[], sweep).unwrap();
    // A solution without nets promises nothing, although its spectrum shows every port's light.
    spectrum.curves.retain(|_| !solution.nets.is_empty());
    spectrum
}

/// The output ports of the nets that run from port to port, ask for a phase and were given it.
fn tuned_ports(case: &Case, solution: &Solution) -> Vec<String> {
    let graph = &case.gauge.graph;
    let is_tuned = |name: &String| {
        let is_unset = solution.unset_phases.iter().flatten().any(|it| it == name);
        let mut specs = items(&case.problem["nets"]).iter();
        !is_unset && specs.any(|spec| spec["name"] == *name && spec.get("phase").is_some())
    };
    let port = |path: &Vec<_>| {
        let arcs = case.gauge.arcs(path);
        graph.port_number(arcs[0]).filter(|_| arcs.len() > 1)?;
        let number = graph.port_number(arcs[arcs.len() - 1])?;
        // A netlist names its ports, and a lattice numbers them.
        Some(match graph.cells().is_empty() {
            true => path[path.len() - 1].to_string(),
            false => format!("P{number}"),
        })
    };
    let nets = solution.nets.iter().filter(|net| is_tuned(&net.name));
    nets.flat_map(|net| &net.paths).filter_map(port).collect()
}
