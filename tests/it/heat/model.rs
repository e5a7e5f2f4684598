//! A chip with random shifters and offsets, whose phases are computed as the manual describes.

use std::collections::{BTreeMap, BTreeSet};

use lmroute::chip::{Curve, mesh_netlist};
use lmroute::{Drive, Graph, Mesh, Solution};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::{checked, light};
use crate::support::below;

/// A shifter of the model.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Heater(String, u64),
    /// A waveguide, as the sorted terminals at its ends. A lead has only one.
    Waveguide(Vec<String>),
}

pub struct WarmChip {
    /// A problem without devices and without `heat`.
    cold: Value,
    /// The terminals at the ends of each waveguide and lead.
    waveguides: Vec<Vec<String>>,
    offsets: BTreeMap<Part, f64>,
    crosstalk: f64,
    /// The drive that each shifter has now.
    drive: BTreeMap<Part, f64>,
}

fn coupler_of(terminal: &str) -> &str {
    terminal.rsplit_once(',').unwrap().0
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().into()
}

impl WarmChip {
    /// A hexagon of radius 3 as a netlist. `shifters` is a problem's word for them, or `mixed` for
    /// a chip on which each part has its shifters by chance. One coupler is stuck.
    pub fn new(shifters: &str, crosstalk: f64, rng: &mut ChaCha8Rng) -> Self {
        let mesh = mesh_netlist(&Graph::new(&Mesh::hexagon(3)).unwrap());
        let mesh: Value = serde_json::from_str(&mesh).unwrap();
        let entries = |key: &str| mesh[key].as_object().unwrap().iter();
        let inner = entries("connections").map(|(one, other)| vec![one.clone(), text(other)]);
        let leads = entries("ports").map(|(_, terminal)| vec![text(terminal)]);
        let mut waveguides = Vec::from_iter(inner.chain(leads));
        waveguides.iter_mut().for_each(|ends| ends.sort());
        let couplers = Vec::from_iter(entries("instances").map(|(name, _)| name.clone()));
        let stuck = couplers[below(rng, couplers.len())].clone();

        let mut declared = json!({"couplers": {}, "waveguides": [], "leads": []});
        let mut parts = Vec::new();
        for coupler in couplers {
            let arms: &[u64] = match shifters {
                "waveguides" => &[],
                "couplers" => &[0, 1],
                _ => [&[][..], &[0], &[1], &[0, 1]][below(rng, 4)],
            };
            declared["couplers"][&coupler] = arms.into();
            let working = arms.iter().filter(|_| coupler != stuck);
            parts.extend(working.map(|&arm| Part::Heater(coupler.clone(), arm)));
        }
        for ends in &waveguides {
            let is_lead = ends.len() == 1;
            if shifters == "waveguides" && !is_lead || shifters == "mixed" && below(rng, 3) == 0 {
                let list = &mut declared[if is_lead { "leads" } else { "waveguides" }];
                list.as_array_mut().unwrap().push(ends[0].clone().into());
                parts.push(Part::Waveguide(ends.clone()));
            }
        }
        let shifters = if shifters == "mixed" {
            declared
        } else {
            shifters.into()
        };
        let faults = json!([{"coupler": stuck, "state": "cross"}]);
        let with_offset = |part| (part, below(rng, 628) as f64 / 100.0);
        Self {
            cold: json!({"mesh": mesh, "shifters": shifters, "faults": faults, "nets": []}),
            waveguides,
            offsets: parts.into_iter().map(with_offset).collect(),
            crosstalk,
            drive: BTreeMap::new(),
        }
    }

    /// The problem of placing `devices` on the chip, without `heat`.
    pub fn cold(&self, devices: &[Value]) -> Value {
        let mut problem = self.cold.clone();
        problem["devices"] = devices.into();
        problem
    }

    /// The problem of placing `devices` on the chip, with its `heat`.
    pub fn warm(&self, devices: &[Value]) -> Value {
        let offset = |(part, rad): (&Part, _)| match part {
            Part::Heater(coupler, arm) => json!({"coupler": coupler, "arm": arm, "rad": rad}),
            Part::Waveguide(ends) => json!({"arc": ends[0], "rad": rad}),
        };
        let offsets = Vec::from_iter(self.offsets.iter().map(offset));
        let mut problem = self.cold(devices);
        problem["heat"] = json!({"crosstalk": self.crosstalk, "offsets": offsets, "pi_mw": 20});
        problem
    }

    /// Gives each of these shifters its drive, and returns the greatest change of any shifter that
    /// was driven before.
    pub fn apply(&mut self, drives: &[Drive]) -> f64 {
        let mut greatest = 0.0_f64;
        for drive in drives {
            let part = self.part(&json!(drive));
            assert!(
                drive.rad >= 0.0 && self.offsets.contains_key(&part),
                "{drive:?}"
            );
            if let Some(before) = self.drive.insert(part, drive.rad) {
                greatest = greatest.max((before - drive.rad).abs());
            }
        }
        greatest
    }

    /// The sum of the present drive of all shifters.
    pub fn total(&self) -> f64 {
        self.drive.values().sum()
    }

    fn part(&self, entry: &Value) -> Part {
        let Some(arc) = entry["arc"].as_str() else {
            return Part::Heater(text(&entry["coupler"]), entry["arm"].as_u64().unwrap());
        };
        let terminal = self.cold["mesh"]["ports"][arc].as_str().unwrap_or(arc);
        let mut all = self.waveguides.iter();
        Part::Waveguide(
            all.find(|ends| ends.iter().any(|it| it == terminal))
                .unwrap()
                .clone(),
        )
    }

    fn are_neighbours(&self, one: &Part, other: &Part) -> bool {
        let couplers = |ends: &Vec<String>| {
            BTreeSet::from_iter(ends.iter().map(|it| coupler_of(it).to_owned()))
        };
        match (one, other) {
            (Part::Heater(one, _), Part::Heater(other, _)) => {
                let both = BTreeSet::from([one.clone(), other.clone()]);
                let is_near = |ends: &&Vec<String>| ends.iter().any(|it| coupler_of(it) == one);
                let mut near = self.waveguides.iter().filter(is_near);
                one != other && near.any(|ends| couplers(ends) == both)
            }
            (Part::Waveguide(one), Part::Waveguide(other)) => {
                one != other && !couplers(one).is_disjoint(&couplers(other))
            }
            _ => false,
        }
    }

    /// The phase of `part` under the present drive, or `None` if the chip lacks that shifter.
    fn phase(&self, part: &Part) -> Option<f64> {
        let offset = self.offsets.get(part)?;
        let near = self
            .drive
            .iter()
            .filter(|it| self.are_neighbours(part, it.0));
        let stray = self.crosstalk * near.map(|(_, rad)| rad).sum::<f64>();
        Some(offset - self.drive.get(part).unwrap_or(&0.0) - stray)
    }

    /// The light from `source` under the present drive. `solution` supplies only the couplers to
    /// look at, and the ratios of those that have no heater.
    pub fn light(&self, solution: &Solution, source: &str) -> Vec<Curve> {
        let mut settings: Value = serde_json::from_str(&solution.to_json()).unwrap();
        for setting in settings["couplers"].as_array_mut().unwrap() {
            let coupler = text(&setting["coupler"]);
            let arms = [0, 1].map(|arm| self.phase(&Part::Heater(coupler.clone(), arm)));
            if arms != [None; 2] {
                setting["heaters"] = json!(arms.map(|phase| phase.unwrap_or(0.0)));
            }
        }
        let arcs = solution.nets.iter().flat_map(|net| &net.paths[0]);
        let phase = |arc| {
            let phase = self.phase(&self.part(&json!({"arc": arc})))?;
            Some(json!({"arc": arc, "phase": phase}))
        };
        let phases = Vec::from_iter(arcs.filter_map(phase));
        settings["phases"] = json!(solution.phases.as_ref().map(|_| phases));
        settings["drive"] = Value::Null;
        let state = (&Solution::from_json(&settings.to_string()).unwrap()).into();
        light(&checked(&self.cold), &state, source)
    }
}
