//! Changes that a user could make to a problem file.

use lmroute::{Graph, Solution};
use serde_json::{Value, json};

pub const TERMINALS: [&str; 4] = ["in0", "in1", "out0", "out1"];
/// The delay of one pass through a coupler in the random problems, in picoseconds.
pub const PASS_PS: usize = 10;
pub const NM_PER_UM: f64 = 1000.0;

/// The items of a list that may be absent.
pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// The names of a net's pins: first its source, and then its sinks.
pub fn pins(net: &Value) -> impl Iterator<Item = &str> {
    let sinks = items(&net["sinks"]).iter().map(|sink| text(&sink["pin"]));
    [text(&net["source"])].into_iter().chain(sinks)
}

pub fn push(list: &mut Value, item: Value) {
    list.as_array_mut().unwrap().push(item);
}

/// Returns `problem` with its device written out as splitters, nets and a relation.
pub fn spelt_out(problem: &Value) -> Value {
    let mut problem = problem.clone();
    let Some(devices) = problem.as_object_mut().unwrap().remove("devices") else {
        return problem;
    };
    let device = &devices[0];
    let ratio = device["ratio"].as_f64().unwrap();
    let outer = |key: &str| device[key].as_str();
    let path = |net: &str| json!([format!("d.{net}"), 0]);
    let mut splitter = |name: &str, ratio: f64| {
        let at = device[name].as_str().unwrap_or("any");
        push(
            &mut problem["splitters"],
            json!({"name": format!("d.{name}"), "ratio": ratio, "at": at}),
        );
    };
    let (nets, mut relation) = if device["type"] == "mzi" {
        splitter("splitter", 1.0 - ratio);
        splitter("combiner", 0.5);
        let nets = vec![
            ("in", outer("input"), Some("d.splitter.in0")),
            ("arm1", Some("d.splitter.out0"), Some("d.combiner.in0")),
            ("arm2", Some("d.splitter.out1"), Some("d.combiner.in1")),
            ("out", Some("d.combiner.out0"), outer("output")),
        ];
        (
            nets,
            json!({"add": [path("arm2")], "subtract": [path("arm1")]}),
        )
    } else if outer("drop").is_some() {
        splitter("coupler", ratio);
        splitter("drop_coupler", ratio);
        let nets = vec![
            ("in", outer("input"), Some("d.coupler.in0")),
            ("ring1", Some("d.coupler.out1"), Some("d.drop_coupler.in1")),
            ("ring2", Some("d.drop_coupler.out1"), Some("d.coupler.in1")),
            ("out", Some("d.coupler.out0"), outer("output")),
            ("drop", Some("d.drop_coupler.out0"), outer("drop")),
            ("add", outer("add"), Some("d.drop_coupler.in0")),
        ];
        (
            nets,
            json!({"add": [path("ring1"), path("ring2")], "subtract": []}),
        )
    } else {
        splitter("coupler", ratio);
        let nets = vec![
            ("in", outer("input"), Some("d.coupler.in0")),
            ("ring", Some("d.coupler.out1"), Some("d.coupler.in1")),
            ("out", Some("d.coupler.out0"), outer("output")),
        ];
        (nets, json!({"add": [path("ring")], "subtract": []}))
    };
    for (name, source, sink) in nets.into_iter().filter(|(_, source, _)| source.is_some()) {
        push(
            &mut problem["nets"],
            json!({"name": format!("d.{name}"), "source": source, "sinks": [{"pin": sink}]}),
        );
    }
    relation["length"] = json!(allowed_sizes(device));
    push(&mut problem["relations"], relation);
    problem
}

/// The least and the greatest size that `device` allows. If no whole length is within its
/// tolerance, the range is empty.
fn allowed_sizes(device: &Value) -> [u64; 2] {
    let Some(delay_ps) = device["delay_ps"].as_u64() else {
        return [device["length"]
            .as_u64()
            .or(device["difference"].as_u64())
            .unwrap(); 2];
    };
    let percent = (100.0 * device["tolerance"].as_f64().unwrap()).round() as u64;
    let unit = 100 * PASS_PS as u64;
    [
        (delay_ps * (100 - percent)).div_ceil(unit),
        delay_ps * (100 + percent) / unit,
    ]
}

/// Turns the chip of `problem` into a layout. Its lengths are read as nanometres, and each port
/// gets a waveguide whose length `lead` chooses.
pub fn measured(problem: &Value, mut lead: impl FnMut() -> usize) -> Value {
    let mut problem = spelt_out(problem);
    let mesh = problem["mesh"].as_object_mut().unwrap();
    let mut lengths = mesh.remove("lengths").unwrap();
    for terminal in mesh["ports"].as_object().unwrap().values() {
        lengths[text(terminal)] = lead().into();
    }
    for length in lengths.as_object_mut().unwrap().values_mut() {
        *length = (length.as_f64().unwrap() / NM_PER_UM).into();
    }
    problem["mesh"]["lengths_um"] = lengths;
    let in_micrometres = |spec: &mut Value| {
        if let Some(range) = spec.as_object_mut().unwrap().remove("length") {
            let [least, most] = [0, 1].map(|end| range[end].as_i64().unwrap());
            set_target(spec, least, most);
        }
    };
    for net in problem["nets"].as_array_mut().unwrap() {
        let sinks = net["sinks"].as_array_mut().unwrap();
        sinks.iter_mut().for_each(in_micrometres);
    }
    let relations = problem["relations"].as_array_mut().unwrap();
    relations.iter_mut().for_each(in_micrometres);
    problem
}

fn set_target(spec: &mut Value, least: i64, most: i64) {
    spec["length_um"] = ((least + most) as f64 / 2.0 / NM_PER_UM).into();
    spec["tolerance"] = format!("{} um", (most - least) as f64 / 2.0 / NM_PER_UM).into();
}

/// Returns `problem` with only the nets that `is_kept` accepts. Relations that name a deleted net
/// are deleted too, and so are splitters that are left without a net. Devices must be spelt out
/// already.
pub fn with_only(problem: &Value, is_kept: impl Fn(&str) -> bool) -> Value {
    let mut left = problem.clone();
    left["nets"] = items(&problem["nets"])
        .iter()
        .filter(|net| is_kept(text(&net["name"])))
        .cloned()
        .collect();
    let is_whole = |relation: &&Value| {
        items(&relation["add"])
            .iter()
            .chain(items(&relation["subtract"]))
            .all(|path| is_kept(text(&path[0])))
    };
    left["relations"] = items(&problem["relations"])
        .iter()
        .filter(is_whole)
        .cloned()
        .collect();
    let joined: Vec<_> = items(&left["nets"])
        .iter()
        .flat_map(pins)
        .filter_map(|pin| pin.rsplit_once('.'))
        .collect();
    let is_joined = |splitter: &&Value| joined.iter().any(|(name, _)| splitter["name"] == *name);
    left["splitters"] = items(&problem["splitters"])
        .iter()
        .filter(is_joined)
        .cloned()
        .collect();
    left
}

/// Returns `problem` with some of its open choices fixed as `solution` made them: lengths, the
/// values of relations, ports and splitters' sites. `is_fixed` is asked about each choice. Devices
/// must be spelt out already.
pub fn tightened(
    problem: &Value,
    graph: &Graph,
    solution: &Solution,
    mut is_fixed: impl FnMut() -> bool,
) -> Value {
    let paths = |name: &Value| {
        &solution
            .nets
            .iter()
            .find(|net| *name == net.name)
            .unwrap()
            .paths
    };
    let length = |name: &Value, sink: usize| {
        paths(name)[sink]
            .iter()
            .map(|&arc| i64::from(graph.length(graph.arc(arc).unwrap())))
            .sum::<i64>()
    };
    let set_length = |spec: &mut Value, length: i64| match problem["mesh"].get("lengths_um") {
        Some(_) => set_target(spec, length, length),
        None => spec["length"] = length.into(),
    };
    let mut tight = problem.clone();
    for net in tight["nets"].as_array_mut().unwrap() {
        let name = net["name"].clone();
        if net["source"] == "any" && is_fixed() {
            net["source"] = paths(&name)[0][0].to_string().into();
        }
        for (number, sink) in net["sinks"].as_array_mut().unwrap().iter_mut().enumerate() {
            if sink["pin"] == "any" && is_fixed() {
                sink["pin"] = paths(&name)[number].last().unwrap().to_string().into();
            }
            if is_fixed() {
                set_length(sink, length(&name, number));
            }
        }
    }
    let total = |paths: &Value| -> i64 {
        items(paths)
            .iter()
            .map(|path| length(&path[0], path[1].as_u64().unwrap() as usize))
            .sum()
    };
    let hold = |relation: &mut Value| {
        let length = total(&relation["add"]) - total(&relation["subtract"]);
        set_length(relation, length);
    };
    let relations = tight["relations"].as_array_mut().unwrap();
    // An extra relation between two paths exercises the router's arithmetic on sums of lengths.
    if let [first, .., last] = items(&problem["nets"]) {
        let mut difference = json!({"add": [[first["name"], 0]], "subtract": [[last["name"], 0]]});
        hold(&mut difference);
        relations.extend(is_fixed().then_some(difference));
    }
    for relation in relations.iter_mut().filter(|_| is_fixed()) {
        hold(relation);
    }
    for splitter in tight["splitters"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .filter(|_| is_fixed())
    {
        let placed = solution
            .splitters
            .iter()
            .find(|placed| splitter["name"] == placed.name)
            .unwrap();
        splitter["at"] = placed.coupler.to_string().into();
    }
    tight
}
