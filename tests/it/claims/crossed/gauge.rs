//! Lengths, delays and losses, worked out from the problem's file without the library's tables.

use std::ops::{Add, Sub};

use lmroute::{ArcId, ArcName, Graph, Instance, Turn, Unit};
use serde_json::Value;

use crate::claims::checked;

const LIGHT_UM_PER_PS: f64 = 299.792458;

/// Measures paths on one chip.
pub struct Gauge {
    /// The chip without its faults.
    pub graph: Graph,
    /// The problem that the chip was taken from. Its graph has the faults.
    pub instance: Instance,
    pub is_measured: bool,
    pass_ps: f64,
    /// The extent of each waveguide, indexed by the waveguide's number.
    extents: Vec<Extent>,
    /// For each arc, the loss of the coupler that it leaves.
    losses_db: Vec<f64>,
}

/// The total length of some waveguides, in each unit that a problem may use.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extent {
    /// The length as a problem's key `length` counts it.
    pub length: f64,
    pub length_um: f64,
    pub delay_ps: f64,
    /// The number of waveguides in the total. The router rounds each waveguide's length, so the
    /// rounding error grows with this number.
    pub terms: f64,
}

impl Gauge {
    /// A gauge for the chip of `problem`, or `None` if the problem is refused.
    pub fn of(problem: &Value) -> Option<Self> {
        let instance = checked(problem)?;
        let mesh = &problem["mesh"];
        let graph = Graph::new(&instance.problem().mesh).unwrap();
        let pass_ps = problem["coupler_pass"]["delay_ps"].as_f64().unwrap();
        let ps_per_um = problem["group_index"].as_f64().unwrap_or(0.0) / LIGHT_UM_PER_PS;
        let extent = |arc: ArcId| {
            let terminals = [arc, arc.opposite()].map(|it| graph.name(it).to_string());
            let listed = |key: &str| terminals.iter().find_map(|it| mesh[key][it].as_f64());
            let length = listed("lengths").unwrap_or(f64::from(!graph.is_port(arc)));
            let length_um = listed("lengths_um").unwrap_or(0.0);
            Extent {
                length,
                length_um,
                delay_ps: length * pass_ps + length_um * ps_per_um,
                terms: 1.0,
            }
        };
        let usual_db = problem["coupler_pass"]["loss_db"].as_f64().unwrap_or(0.0);
        let loss_db =
            |arc: ArcId| problem["losses"][coupler_ahead(&graph, arc.opposite())?].as_f64();
        Some(Self {
            is_measured: mesh.get("lengths_um").is_some(),
            pass_ps,
            extents: graph.arcs().step_by(2).map(extent).collect(),
            losses_db: Vec::from_iter(graph.arcs().map(|arc| loss_db(arc).unwrap_or(usual_db))),
            graph,
            instance,
        })
    }

    pub fn arcs(&self, path: &[ArcName]) -> Vec<ArcId> {
        Vec::from_iter(path.iter().map(|&name| self.graph.arc(name).unwrap()))
    }

    /// The total extent of `arcs`. The delay of each waveguide between two couplers includes one
    /// pass through a coupler.
    pub fn extent(&self, arcs: &[ArcId]) -> Extent {
        let extents = arcs.iter().map(|arc| self.extents[arc.waveguide()]);
        extents.fold(Extent::default(), Add::add)
    }

    /// The extent of `path` as light has it at the sink, where the delay includes exactly `passes`
    /// passes through couplers.
    pub fn arrival(&self, path: &[ArcId], passes: usize) -> Extent {
        let inner = path.iter().filter(|&&arc| !self.graph.is_port(arc)).count();
        let mut extent = self.extent(path);
        extent.delay_ps += self.pass_ps * (passes as f64 - inner as f64);
        extent
    }

    /// The loss of the couplers that `arcs` leave.
    pub fn loss_db(&self, arcs: &[ArcId]) -> f64 {
        arcs.iter().map(|arc| self.losses_db[arc.index()]).sum()
    }
}

/// The name of the coupler that `arc` enters, if there is one.
fn coupler_ahead(graph: &Graph, arc: ArcId) -> Option<String> {
    let &in_bar = graph.successors(arc).first()?;
    let name = graph.name(arc);
    if graph.cells().is_empty() {
        return Some(name.to_string().rsplit_once(',')?.0.into());
    }
    // A coupler on side k of a cell lies between its corners k − 1 and k.
    let side = match name.turn() {
        Turn::Cw => name.corner(),
        _ => graph.name(in_bar).corner(),
    };
    let (q, r) = name.cell();
    let coupler = format!("{q},{r},{side}").parse().unwrap();
    Some(graph.coupler_name(coupler).to_string())
}

impl Extent {
    /// The extent's value in the unit of the problem key `key`.
    pub fn under(self, key: &str) -> f64 {
        match key {
            "length_um" => self.length_um,
            "delay_ps" => self.delay_ps,
            "fsr_ghz" => 1000.0 / self.delay_ps.abs(),
            _ => self.length,
        }
    }

    /// How far the value under `key` may be off, once each waveguide is rounded to `unit`.
    pub fn rounding(self, key: &str, unit: Option<Unit>) -> f64 {
        let error = match unit {
            Some(Unit::LengthUm(unit) | Unit::DelayPs(unit)) => unit * self.terms / 2.0,
            _ => 0.0,
        };
        let nearer_zero = Self {
            length_um: self.length_um.abs() - error,
            delay_ps: self.delay_ps.abs() - error,
            ..self
        };
        (nearer_zero.under(key).abs() - self.under(key).abs()).abs() + 1e-4
    }

    /// Whether `length` is a correct figure for this extent, in a solution that counts in `unit`.
    pub fn is_reported_as(self, length: f64, unit: Option<Unit>) -> bool {
        match unit {
            Some(Unit::LengthUm(unit)) => {
                (self.length_um / unit - length).abs() <= self.terms / 2.0
            }
            Some(Unit::DelayPs(unit)) => (self.delay_ps / unit - length).abs() <= self.terms / 2.0,
            _ => self.length == length,
        }
    }

    /// Whether this extent meets the length or target in `spec`, which is a sink, a relation or a
    /// device. Any extent meets a `spec` that has neither.
    pub fn meets(self, spec: &Value, plain_key: &str, unit: Option<Unit>) -> bool {
        let Some((key, value)) = target_of(spec) else {
            let length = &spec[plain_key];
            let [least, most] = [0, 1].map(|end| length.as_f64().or(length[end].as_f64()));
            return length.is_null() || (least..=most).contains(&Some(self.length));
        };
        let leeway = match &spec["tolerance"] {
            Value::String(amount) => amount.split(' ').next().unwrap().parse().unwrap(),
            share => share.as_f64().unwrap() * value.abs(),
        };
        (self.under(key) - value).abs() <= leeway + self.rounding(key, unit)
    }
}

/// The key and the value of a target in physical units.
pub fn target_of(spec: &Value) -> Option<(&'static str, f64)> {
    let keys = ["length_um", "delay_ps", "fsr_ghz"];
    keys.into_iter()
        .find_map(|key| Some((key, spec[key].as_f64()?)))
}

impl Add for Extent {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            length: self.length + other.length,
            length_um: self.length_um + other.length_um,
            delay_ps: self.delay_ps + other.delay_ps,
            terms: self.terms + other.terms,
        }
    }
}

impl Sub for Extent {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            length: self.length - other.length,
            length_um: self.length_um - other.length_um,
            delay_ps: self.delay_ps - other.delay_ps,
            terms: self.terms + other.terms,
        }
    }
}
