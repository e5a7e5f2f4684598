//! Random circuits for a chip: nets, relations, splitters and devices. Most nets are planted, which
//! means that their pins and lengths are taken from a random legal path.

use lmroute::{ArcId, RoutedNet};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::gauge::{Extent, Gauge};
use super::walks::{LONGEST, Walker};
use crate::claims::draw::{one_in, one_of, shuffled};
use crate::claims::edit::{TERMINALS, items, push};
use crate::support::below;

pub const WITH_ONE_SIZE: &[&str] = &["mzi", "ring", "ring", "ring-loaded-mzi", "sagnac"];
/// The kinds of device that have several rings, differences or steps, all set by one size.
pub const WITH_SEVERAL_SIZES: &[&str] = &[
    "lattice-filter",
    "coupled-rings",
    "rings-in-series",
    "beamformer",
    "combiner",
    "switch",
];

/// A problem as it is being drawn.
pub struct Circuit<'a> {
    pub problem: Value,
    /// The random paths from which the nets' pins and lengths were taken.
    pub planted: Vec<RoutedNet>,
    /// Whether a net may start or end between two couplers.
    pub may_have_inner_pins: bool,
    /// Whether the requested lengths may differ from those of the planted paths.
    pub is_shaken: bool,
    /// The key under which all lengths are requested, such as `delay_ps`. A measured chip allows
    /// only one such key in a problem.
    key: &'static str,
    gauge: &'a Gauge,
    walker: Walker<'a>,
    rng: &'a mut ChaCha8Rng,
}

impl<'a> Circuit<'a> {
    pub fn on(chip: &Value, gauge: &'a Gauge, rng: &'a mut ChaCha8Rng) -> Self {
        let keys: &[_] = match gauge.is_measured {
            true => &["length_um", "length_um", "delay_ps", "delay_ps", "length"],
            false => &["length", "length", "delay_ps"],
        };
        Self {
            problem: chip.clone(),
            planted: Vec::new(),
            may_have_inner_pins: false,
            is_shaken: false,
            key: one_of(rng, keys),
            gauge,
            walker: Walker::on(gauge.instance.graph()),
            rng,
        }
    }

    /// Adds up to `count` nets, which together take a good share of the chip.
    pub fn add_long_nets(&mut self, count: usize) {
        let room = self.gauge.graph.arc_count() / 3 / count;
        for _ in 0..count {
            let waveguides = 1 + room.min(LONGEST) * (1 + below(self.rng, 4)) / 4;
            self.add_net(waveguides);
        }
    }

    pub fn add_short_nets(&mut self, count: usize) {
        for _ in 0..count {
            let waveguides = 1 + below(self.rng, 10);
            self.add_net(waveguides);
        }
    }

    fn add_net(&mut self, waveguides: usize) {
        let sinks = one_of(self.rng, &[1, 1, 1, 1, 2, 3, 5]);
        let paths = (self.walker).tree(sinks, waveguides, self.may_have_inner_pins, self.rng);
        let Some(first) = paths.first() else { return };
        let name = format!("n{}", self.planted.len());
        let sinks = Value::from_iter(paths.iter().map(|path| self.sink(path)));
        let mut net = json!({"name": name, "source": self.pin(first[0]), "sinks": sinks});
        self.perhaps_tune(&mut net, 4);
        push(&mut self.problem["nets"], net);
        let names = |path: &Vec<_>| path.iter().map(|&arc| self.gauge.graph.name(arc)).collect();
        let planted = RoutedNet::new(name, paths.iter().map(names).collect());
        self.planted.push(planted);
    }

    fn sink(&mut self, path: &[ArcId]) -> Value {
        let mut sink = json!({"pin": self.pin(path[path.len() - 1])});
        if !one_in(self.rng, 3) {
            self.ask_for(self.gauge.arrival(path, path.len() - 1), false, &mut sink);
        }
        sink
    }

    /// The pin for `arc`: its name, or sometimes `any` if it is a port.
    fn pin(&mut self, arc: ArcId) -> String {
        let graph = &self.gauge.graph;
        if graph.is_port(arc) && one_in(self.rng, 12) {
            return "any".into();
        }
        graph.name(arc).to_string()
    }

    /// Adds a relation on the sum or the difference of two planted paths.
    pub fn add_relation(&mut self) {
        if self.planted.is_empty() {
            return;
        }
        let [(one, first), (other, second)] = [(); 2].map(|()| {
            let net = &self.planted[below(self.rng, self.planted.len())];
            let sink = below(self.rng, net.paths.len());
            let path = self.gauge.arcs(&net.paths[sink]);
            (
                json!([net.name, sink]),
                self.gauge.arrival(&path, path.len() - 1),
            )
        });
        let (mut relation, extent) = match one_in(self.rng, 4) {
            true => (json!({"add": [one, other], "subtract": []}), first + second),
            false => (json!({"add": [one], "subtract": [other]}), first - second),
        };
        self.ask_for(extent, true, &mut relation);
        push(&mut self.problem["relations"], relation);
    }

    /// Gives the sink or relation `spec` a length or a target. `extent` meets that request, unless
    /// `is_shaken` is set.
    fn ask_for(&mut self, extent: Extent, may_be_negative: bool, spec: &mut Value) {
        let mut value = extent.under(self.key);
        if self.is_shaken && one_in(self.rng, 2) {
            value += one_of(self.rng, &[-12.0, -4.0, -1.0, 1.0, 2.0, 20.0]) * self.about(1);
        }
        let least = if may_be_negative { f64::MIN } else { 0.0 };
        let leeway = one_of(self.rng, &[0.0, 0.01, 0.1, 0.5, 0.5, 2.0]) * self.about(1);
        if self.key == "length" {
            let ends = [value - leeway, value + leeway];
            spec["length"] = json!(ends.map(|end| end.max(least).round() as i64));
        } else {
            // The margin covers the rounding of the waveguides and of the value.
            let tolerance = format!("{:.3} {}", leeway + 0.02, unit_of(self.key));
            spec[self.key] = rounded(value.max(least)).into();
            spec["tolerance"] = tolerance.into();
        }
    }

    /// The total length of `waveguides` random waveguides of the chip, in the unit of `self.key`.
    fn about(&mut self, waveguides: usize) -> f64 {
        let graph = &self.gauge.graph;
        let inner = Vec::from_iter(graph.arcs().filter(|&arc| !graph.is_port(arc)));
        let some = Vec::from_iter((0..waveguides).map(|_| one_of(self.rng, &inner)));
        self.gauge.extent(&some).under(self.key)
    }

    /// Adds a splitter with nets to ports. Half of the time, one more net leads back to the
    /// splitter.
    pub fn add_splitter(&mut self) {
        let name = format!("s{}", items(&self.problem["splitters"]).len());
        let splitter = json!({"name": name, "ratio": one_of(self.rng, &[0.3, 0.5])});
        push(&mut self.problem["splitters"], splitter);
        let mut nets = Vec::new();
        let mut terminals = TERMINALS.to_vec();
        if one_in(self.rng, 2) {
            terminals = vec!["in0", "out0"];
            nets.push(("loop", [format!("{name}.out1"), format!("{name}.in1")]));
        }
        let count = 2 + below(self.rng, 3);
        for terminal in shuffled(terminals, self.rng).into_iter().take(count) {
            let at_splitter = format!("{name}.{terminal}");
            let ends = match terminal.starts_with("in") {
                true => [self.input(), at_splitter],
                false => [at_splitter, self.output()],
            };
            nets.push((terminal, ends));
        }
        for (suffix, [source, sink]) in nets {
            let name = format!("{name}-{suffix}");
            let mut net = json!({"name": name, "source": source, "sinks": [{"pin": sink}]});
            self.perhaps_tune(&mut net, 2);
            push(&mut self.problem["nets"], net);
        }
    }

    /// Adds a device of one of the `kinds`. Its size is a plain length or a target in physical
    /// units.
    pub fn add_device(&mut self, kinds: &[&str]) {
        let kind = one_of(self.rng, kinds);
        let name = format!("d{}", items(&self.problem["devices"]).len());
        let mut device = json!({"type": kind, "name": name});
        let count = 2 + below(self.rng, 2);
        match kind {
            "combiner" | "switch" => device["inputs"] = (0..count).map(|_| self.input()).collect(),
            _ => device["input"] = self.input().into(),
        }
        match kind {
            "beamformer" => device["outputs"] = (0..=count).map(|_| self.output()).collect(),
            "switch" => device["outputs"] = (0..count).map(|_| self.output()).collect(),
            _ => device["output"] = self.output().into(),
        }
        match kind {
            "lattice-filter" => device["stages"] = count.into(),
            "coupled-rings" | "rings-in-series" => device["rings"] = count.into(),
            _ => {}
        }
        if ["ring", "coupled-rings"].contains(&kind) && one_in(self.rng, 2) {
            device["drop"] = self.output().into();
            if one_in(self.rng, 3) {
                device["add"] = self.input().into();
            }
        }
        if !["sagnac", "switch"].contains(&kind) {
            self.perhaps_tune(&mut device, 2);
        }
        self.give_size(kind, &mut device);
        push(&mut self.problem["devices"], device);
    }

    fn give_size(&mut self, kind: &str, device: &mut Value) {
        let usual_waveguides: &[_] = match size_key(kind) {
            _ if kind == "sagnac" => &[5, 7, 11, 21],
            "length" => &[4, 6, 6, 6, 10, 12, 12, 24],
            "difference" => &[2, 2, 4, 6, 12],
            _ => &[1, 2, 2, 4],
        };
        let waveguides = one_of(self.rng, usual_waveguides);
        let size = self.about(waveguides);
        if self.key == "length" {
            device[size_key(kind)] = (size as i64).into();
            return;
        }
        let (key, value) = match self.key {
            "delay_ps" if one_in(self.rng, 2) => ("fsr_ghz", (1000.0 / size).max(0.001)),
            key => (key, size),
        };
        device[key] = value.into();
        device["tolerance"] = one_of(self.rng, &[0.02, 0.05, 0.12, 0.25, 0.4, 0.6]).into();
        if WITH_SEVERAL_SIZES.contains(&kind) && one_in(self.rng, 5) {
            device["match"] = one_of(self.rng, &[0.005, 0.1]).into();
        }
    }

    fn input(&mut self) -> String {
        self.free_port(|inward| inward)
    }

    fn output(&mut self) -> String {
        self.free_port(ArcId::opposite)
    }

    /// Draws a pin: `any`, or less often a port that is still free.
    fn free_port(&mut self, direct: fn(ArcId) -> ArcId) -> String {
        let port = one_in(self.rng, 4).then(|| self.walker.take_port(self.rng));
        let name = |port| self.gauge.graph.name(direct(port)).to_string();
        port.flatten().map_or("any".into(), name)
    }

    fn perhaps_tune(&mut self, spec: &mut Value, chances: usize) {
        if one_in(self.rng, chances) {
            spec["phase"] = phase(self.rng).into();
        }
    }
}

/// The key by which a kind of device is given its size as a plain length.
pub fn size_key(kind: &str) -> &'static str {
    match kind {
        "mzi" | "lattice-filter" => "difference",
        "beamformer" | "combiner" | "switch" => "step",
        _ => "length",
    }
}

pub fn phase(rng: &mut ChaCha8Rng) -> f64 {
    (below(rng, 61) as f64 - 30.0) / 10.0
}

fn unit_of(key: &str) -> &'static str {
    if key == "delay_ps" { "ps" } else { "um" }
}

fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}
