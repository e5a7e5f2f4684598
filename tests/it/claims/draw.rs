//! Random problems in JSON, as a user would write them. Each feature is drawn independently, and no
//! routing is built in, so a problem may be infeasible.

use lmroute::{Graph, Instance, Problem};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::checked;
use super::edit::{PASS_PS, TERMINALS, measured};
use crate::support::below;

/// The rough length of a short waveguide, on a chip that counts lengths in a fine unit.
pub const FINE: usize = 1000;

/// Rough upper limits on a random problem's splitters, nets and path lengths.
#[derive(Clone, Copy)]
pub struct Size {
    splitters: usize,
    nets: usize,
    length: usize,
}

/// A problem that is being drawn, with the couplers, ports and arcs that it has not used yet.
struct Drawing<'a> {
    rng: &'a mut ChaCha8Rng,
    size: Size,
    /// The factor from the lengths in `size` to the chip's unit: 1 or `FINE`.
    unit: usize,
    couplers: Vec<String>,
    /// The unused ports, each with its name as a source and its name as a sink.
    ports: Vec<[String; 2]>,
    inner_arcs: Vec<String>,
    terminals: Vec<String>,
    /// Whether a pin may be `any` while there are still ports to name.
    has_open_pins: bool,
}

pub fn one_in(rng: &mut ChaCha8Rng, chances: usize) -> bool {
    below(rng, chances) == 0
}

pub fn one_of<T: Copy>(rng: &mut ChaCha8Rng, choices: &[T]) -> T {
    choices[below(rng, choices.len())]
}

pub fn shuffled<T>(mut items: Vec<T>, rng: &mut ChaCha8Rng) -> Vec<T> {
    for last in 1..items.len() {
        items.swap(last, below(rng, last + 1));
    }
    items
}

/// Draws problems until one may route. A problem that fails `may_route` is still taken one time in
/// `rarity`, so that infeasible problems are tested too.
pub fn often_routable(
    rng: &mut ChaCha8Rng,
    rarity: usize,
    draw: impl Fn(&mut ChaCha8Rng) -> Value,
    may_route: impl Fn(&Value, &Instance) -> bool,
) -> (Value, Instance) {
    loop {
        let problem = draw(rng);
        if let Some(instance) =
            checked(&problem).filter(|it| one_in(rng, rarity) || may_route(&problem, it))
        {
            return (problem, instance);
        }
    }
}

/// A problem on up to six couplers, few enough to try every routing.
pub fn tiny(rng: &mut ChaCha8Rng) -> Value {
    let couplers = [1, 2, 3, 3, 4, 4, 5, 5, 6][below(rng, 9)];
    let size = Size {
        splitters: couplers.min(2),
        nets: 1 + couplers / 2,
        length: couplers,
    };
    let problem = problem(random_wiring(couplers, rng), size, rng);
    if unit_of(&problem["mesh"]) == FINE && one_in(rng, 3) {
        return measured(&problem, || below(rng, 4) * below(rng, FINE / 3));
    }
    problem
}

/// A problem with two or three nets between named pins, on up to eight couplers. The nets often do
/// not fit together.
pub fn tiny_and_full(rng: &mut ChaCha8Rng) -> Value {
    let couplers = 4 + below(rng, 5);
    let size = Size {
        splitters: 0,
        nets: 3,
        length: couplers,
    };
    loop {
        let mesh = random_wiring(couplers, rng);
        let mut drawing = Drawing::on(&mesh, size, rng);
        drawing.has_open_pins = false;
        let nets = drawing.nets(false);
        if nets[1].is_object() && !nets.to_string().contains("any") {
            return json!({"mesh": mesh, "faults": drawing.faults(), "nets": nets,
                          "coupler_pass": {"delay_ps": PASS_PS}, "drains": true,
                          "splitters": [], "relations": []});
        }
    }
}

/// A problem on a lattice or a randomly wired chip, with 6 to 72 couplers.
pub fn real(rng: &mut ChaCha8Rng) -> Value {
    let mesh = match below(rng, 10) {
        0 => json!({"shape": "hexagon", "radius": 0}),
        1..=4 => json!({"shape": "hexagon", "radius": 1}),
        5 => json!({"shape": "hexagon", "radius": 2}),
        6 => json!({"shape": "rectangle", "rows": 3, "cols": 3, "lattice": "square"}),
        7 => json!({"shape": "rectangle", "rows": 3, "cols": 5, "lattice": "triangular"}),
        8 => json!({"shape": "feed-forward", "modes": 6}),
        _ => random_wiring(8 + below(rng, 12), rng),
    };
    unplanted(mesh, rng)
}

/// A random problem on `mesh`. The mesh's waveguides must have whole numbers as their lengths.
pub fn unplanted(mesh: Value, rng: &mut ChaCha8Rng) -> Value {
    problem(
        mesh,
        Size {
            splitters: 3,
            nets: 3,
            length: 14,
        },
        rng,
    )
}

fn unit_of(mesh: &Value) -> usize {
    let first = mesh["lengths"]
        .as_object()
        .and_then(|it| it.values().next());
    if first.and_then(Value::as_u64) >= Some(FINE as u64) {
        FINE
    } else {
        1
    }
}

/// A netlist of couplers that are joined at random.
///
/// Half of the netlists join only outputs to inputs, which often fixes the parity of their paths.
/// Half have unequal waveguides.
pub fn random_wiring(couplers: usize, rng: &mut ChaCha8Rng) -> Value {
    let end = |terminals: &'static [&str]| {
        (0..couplers).flat_map(move |coupler| {
            terminals
                .iter()
                .map(move |terminal| format!("c{coupler},{terminal}"))
        })
    };
    let inputs = shuffled(end(&TERMINALS[..2]).collect(), rng);
    let outputs = shuffled(end(&TERMINALS[2..]).collect(), rng);
    let mut terminals: Vec<_> = inputs
        .into_iter()
        .zip(outputs)
        .flat_map(<[String; 2]>::from)
        .collect();
    if one_in(rng, 2) {
        terminals = shuffled(terminals, rng);
    }
    let open_pairs = (1 + below(rng, couplers + 1)).min(2 * couplers - 1);
    let (open, joined) = terminals.split_at(2 * open_pairs);
    let connections = joined
        .chunks(2)
        .map(|pair| (pair[0].clone(), pair[1].clone()));
    let blind = below(rng, 2);
    let ports = open
        .iter()
        .skip(blind)
        .enumerate()
        .map(|(number, terminal)| (format!("p{number}"), terminal.clone()));
    let mut mesh = json!({"shape": "netlist", "connections": Value::from_iter(connections), "ports": Value::from_iter(ports)});
    if one_in(rng, 2) {
        let choices: &[usize] = match below(rng, 6) {
            0 => &[1, 1, 2, 3],
            1 => &[1, 1, 3],
            2 => &[FINE, FINE, 2 * FINE],
            3 => &[FINE, FINE + 1, FINE + 2, FINE + 3],
            4 => &[FINE, FINE + 40, FINE + 41, FINE + 90, FINE + 400],
            _ => &[FINE, FINE + 2, FINE + 137, FINE + 500, 2 * FINE + 1],
        };
        let length = |pair: &[String]| (pair[0].clone(), choices[below(rng, choices.len())]);
        mesh["lengths"] = joined.chunks(2).map(length).collect();
    }
    mesh
}

fn problem(mesh: Value, size: Size, rng: &mut ChaCha8Rng) -> Value {
    let mut drawing = Drawing::on(&mesh, size, rng);
    let mut problem = json!({"mesh": mesh, "coupler_pass": {"delay_ps": PASS_PS}});
    drawing.add_losses(&mut problem);
    if one_in(drawing.rng, 4) {
        problem["objective"] = "leakage".into();
    }
    problem["faults"] = drawing.faults();
    problem["drains"] = (!one_in(drawing.rng, 4)).into();
    let mut free_splitters = size.splitters;
    if one_in(drawing.rng, 4) {
        problem["devices"] = json!([drawing.device()]);
        free_splitters -= size.splitters.min(2);
    }
    let splitters = below(drawing.rng, free_splitters + 1);
    problem["splitters"] = (0..splitters)
        .map(|number| drawing.splitter(number))
        .collect();
    problem["nets"] = drawing.nets(problem.get("devices").is_some() || splitters > 0);
    problem["relations"] = drawing.relations(&problem["nets"]);
    problem
}

impl<'a> Drawing<'a> {
    fn on(mesh: &Value, size: Size, rng: &'a mut ChaCha8Rng) -> Self {
        let chip = Problem::from_json(&json!({"mesh": mesh, "nets": []}).to_string()).unwrap();
        let graph = Graph::new(&chip.mesh).unwrap();
        let name = |arc| graph.name(arc).to_string();
        let ports = graph
            .ports()
            .iter()
            .map(|&port| [name(port), name(port.opposite())]);
        let inner = graph.arcs().step_by(2).filter(|&arc| !graph.is_port(arc));
        let inner_arcs = inner
            .map(|arc| name(if one_in(rng, 2) { arc } else { arc.opposite() }))
            .collect();
        Self {
            size,
            unit: unit_of(mesh),
            couplers: shuffled(
                graph
                    .couplers()
                    .map(|coupler| coupler.to_string())
                    .collect(),
                rng,
            ),
            ports: shuffled(ports.collect(), rng),
            inner_arcs: shuffled(inner_arcs, rng),
            terminals: Vec::new(),
            has_open_pins: true,
            rng,
        }
    }

    fn add_losses(&mut self, problem: &mut Value) {
        if one_in(self.rng, 2) {
            return;
        }
        problem["coupler_pass"]["loss_db"] = [0.0, 0.1, 0.5][below(self.rng, 3)].into();
        let measured = self.couplers.iter().filter_map(|coupler| {
            let loss_db = [0.0, 0.12, 0.31, 0.7, 1.0].get(below(self.rng, 8))?;
            Some((coupler.clone(), *loss_db))
        });
        problem["losses"] = Value::from_iter(measured);
        problem["objective"] = if one_in(self.rng, 4) { "wire" } else { "loss" }.into();
    }

    fn faults(&mut self) -> Value {
        let count = [0, 0, 0, 1, 1, 2][below(self.rng, 6)].min(self.couplers.len() / 2);
        let fault = |_| json!({"coupler": self.couplers.pop(), "state": (["bar", "cross", "dead"][below(self.rng, 3)])});
        (0..count).map(fault).collect()
    }

    fn site(&mut self) -> String {
        let named = if one_in(self.rng, 4) {
            self.couplers.pop()
        } else {
            None
        };
        named.unwrap_or("any".into())
    }

    fn ratio(&mut self) -> f64 {
        [0.5, 0.5, 0.5, 0.3, 0.3, 0.7, 0.0, 1.0][below(self.rng, 8)]
    }

    fn splitter(&mut self, number: usize) -> Value {
        let terminals = shuffled(
            TERMINALS
                .map(|terminal| format!("s{number}.{terminal}"))
                .into(),
            self.rng,
        );
        self.terminals.extend(
            terminals
                .into_iter()
                .take([1, 2, 2, 3, 3, 4][below(self.rng, 6)]),
        );
        json!({"name": format!("s{number}"), "ratio": self.ratio(), "at": self.site()})
    }

    /// Draws a ring, an add-drop ring or an MZI. Its size is a length, or a delay with a tolerance.
    fn device(&mut self) -> Value {
        let mut device =
            json!({"name": "d", "input": self.outer_pin(true), "output": self.outer_pin(false)});
        device["ratio"] = self.ratio().into();
        let is_ring = self.size.splitters < 2 || !one_in(self.rng, 3);
        let (kind, site_key, size_key) = match is_ring {
            true => ("ring", "coupler", "length"),
            false => ("mzi", "splitter", "difference"),
        };
        device["type"] = kind.into();
        device[site_key] = self.site().into();
        if is_ring && self.size.splitters >= 2 && one_in(self.rng, 2) {
            device["drop"] = self.outer_pin(false).into();
            if one_in(self.rng, 3) {
                device["add"] = self.outer_pin(true).into();
            }
        }
        let length = usize::from(is_ring) + below(self.rng, self.size.length);
        if one_in(self.rng, 2) {
            device[size_key] = (self.unit * length).into();
        } else {
            let delay_ps = PASS_PS * length + 1 + below(self.rng, PASS_PS - 1);
            device["delay_ps"] = (self.unit * delay_ps).into();
            device["tolerance"] = [0.15, 0.4, 0.6][below(self.rng, 3)].into();
        }
        device
    }

    /// Draws a pin that is no splitter's terminal: a port, an inner arc or `any`.
    fn outer_pin(&mut self, is_source: bool) -> String {
        let named = match below(self.rng, 6) {
            0 => self.inner_arcs.pop(),
            1 | 2 if self.has_open_pins => None,
            _ => self
                .ports
                .pop()
                .map(|[source, sink]| if is_source { source } else { sink }),
        };
        named.unwrap_or("any".into())
    }

    fn pin(&mut self, is_source: bool) -> String {
        let terminal = if one_in(self.rng, 2) {
            self.terminals.pop()
        } else {
            None
        };
        terminal.unwrap_or_else(|| self.outer_pin(is_source))
    }

    /// Converts the range from `least` to `most` to the chip's unit. In a fine unit, the range is
    /// widened at random, since the waveguides differ slightly.
    fn range(&mut self, least: i64, most: i64) -> [i64; 2] {
        let unit = self.unit as i64;
        let room = [0, 2, 5, 20, 400][below(self.rng, 5)] * unit / FINE as i64;
        [unit * least, unit * most + room]
    }

    fn sink(&mut self, pin: String, longest: usize) -> Value {
        let least = below(self.rng, longest + 1) as i64;
        match below(self.rng, 7) {
            0 => json!({"pin": pin, "length": self.range(least, least)}),
            1 => json!({"pin": pin, "length": self.range(least, least + 3)}),
            2 => json!({"pin": pin, "length": self.range(0, least + 1)}),
            _ => json!({"pin": pin}),
        }
    }

    /// Draws a net whose source is its own sink, on an inner arc or on a port. A port's outward arc
    /// is used only on a lattice, since a netlist cannot name it as a source.
    fn net_of_one_arc(&mut self) -> Option<Value> {
        let arc = match below(self.rng, 3) {
            2 => self.inner_arcs.pop()?,
            way => self
                .ports
                .pop()?
                .into_iter()
                .filter(|name| name.contains(','))
                .take(1 + way)
                .last()?,
        };
        Some(json!({"source": arc, "sinks": [self.sink(arc.clone(), 1)]}))
    }

    fn net(&mut self) -> Value {
        let source = self.pin(true);
        let sinks = [1, 1, 1, 1, 1, 1, 2, 2, 3][below(self.rng, 9)];
        let sink = |_| {
            let pin = self.pin(false);
            self.sink(pin, self.size.length)
        };
        json!({"source": source, "sinks": Value::from_iter((0..sinks).map(sink))})
    }

    fn nets(&mut self, has_splitters: bool) -> Value {
        self.terminals = shuffled(std::mem::take(&mut self.terminals), self.rng);
        let least = if has_splitters {
            below(self.rng, self.size.nets)
        } else {
            1 + below(self.rng, self.size.nets)
        };
        let mut nets = Vec::new();
        while nets.len() < least || !self.terminals.is_empty() {
            let one_arc = if one_in(self.rng, 10) {
                self.net_of_one_arc()
            } else {
                None
            };
            let mut net = one_arc.unwrap_or_else(|| self.net());
            net["name"] = format!("n{}", nets.len()).into();
            nets.push(net);
        }
        nets.into()
    }

    /// Draws relations that add or subtract one to three paths. A path may occur twice in a
    /// relation, even on both sides.
    fn relations(&mut self, nets: &Value) -> Value {
        let paths_of = |net: &Value| {
            let sinks = 0..net["sinks"].as_array().unwrap().len();
            sinks
                .map(|sink| json!([net["name"], sink]))
                .collect::<Vec<_>>()
        };
        let paths: Vec<_> = nets.as_array().unwrap().iter().flat_map(paths_of).collect();
        let count = if paths.is_empty() {
            0
        } else {
            [0, 0, 0, 1, 1, 2][below(self.rng, 6)]
        };
        let relation = |_| {
            let [added, subtracted] =
                [[1, 1], [1, 1], [1, 1], [2, 0], [2, 1], [1, 0], [0, 1]][below(self.rng, 7)];
            let mut some = |count| {
                Value::from_iter((0..count).map(|_| paths[below(self.rng, paths.len())].clone()))
            };
            let mut relation = json!({"add": some(added), "subtract": some(subtracted)});
            let usual = (added - subtracted) * (self.size.length as i64) / 3;
            let least = usual + below(self.rng, 5) as i64 - 2;
            let most = least + [0, 0, 1, 4][below(self.rng, 4)];
            relation["length"] = json!(self.range(least, most));
            relation
        };
        (0..count).map(relation).collect()
    }
}
