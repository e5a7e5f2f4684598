//! The user's declarations, which say what a component is. A declaration can appear in two places:
//! in the netlist itself, or in the part of the problem that names the netlist file.

use std::collections::BTreeMap;

use crate::mesh::netlist::lengths::MAX_UM;
use crate::mesh::shifter_places::Heaters;
use crate::mesh::terminal::NO_PORT;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value, quoted};

pub(in crate::mesh) const DECLARATION_KEYS: [&str; 3] = ["couplers", "passives", "crossings"];

/// The maximum number of port pairs that one declared part may join.
const MAX_JOINS: usize = 1000;
const MAX_PORT_BYTES: usize = 100;

/// The declaration of each declared component, by the component's name.
#[derive(Debug, Clone, Default, PartialEq)]
pub(in crate::mesh) struct Declarations(BTreeMap<String, Declared>);

/// What the user has declared a component to be.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Declared {
    Unit(DeclaredUnit),
    Passive(Passage),
    Crossing(Passage),
}

/// What the user has said about a tunable unit.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct DeclaredUnit {
    /// The unit's ports, in the order `in0`, `in1`, `out0`, `out1`.
    pub(super) ports: Option<[String; 4]>,
    pub(super) heaters: Option<Heaters>,
}

/// How light goes through a declared passive part or crossing.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Passage {
    /// The pairs of ports that the part joins. The list is empty if the user gave none.
    pub(super) joins: Vec<[String; 2]>,
    pub(super) micrometres: Option<f64>,
    /// Whether the part is a phase shifter, if the user has said so.
    pub(super) is_shifter: Option<bool>,
}

impl Declarations {
    pub(in crate::mesh) fn read(table: &Table<'_>) -> Result<Self> {
        type Read = fn(Field<'_>) -> Result<Declared>;
        let readers: [Read; 3] = [
            |field| unit(field).map(Declared::Unit),
            |field| passage(field, &["shifter"]).map(Declared::Passive),
            |field| passage(field, &[]).map(Declared::Crossing),
        ];
        let mut all = Self::default();
        for (key, read) in DECLARATION_KEYS.into_iter().zip(readers) {
            table.each(key, |field| all.add(field, read(field)?))?;
        }
        Ok(all)
    }

    fn add(&mut self, field: Field<'_>, declared: Declared) -> Result<()> {
        let component = component(field)?;
        match self.0.insert(component.into(), declared.clone()) {
            Some(before) if before != declared => Err(field.error(format!(
                "{} is declared twice, and differently; keep one",
                quoted(component)
            ))),
            _ => Ok(()),
        }
    }

    /// Merges `others` into these declarations. If both declare a component, `others` wins.
    pub(in crate::mesh) fn overridden_by(mut self, others: &Self) -> Self {
        self.0.extend(others.0.clone());
        self
    }

    pub(super) fn components(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    pub(super) fn get(&self, component: &str) -> Option<&Declared> {
        self.0.get(component)
    }
}

impl Declared {
    pub(super) fn names_port(&self, port: &str) -> bool {
        match self {
            Self::Unit(unit) => unit.ports.iter().flatten().any(|name| name == port),
            Self::Passive(passage) | Self::Crossing(passage) => {
                passage.joins.iter().flatten().any(|name| name == port)
            }
        }
    }
}

/// The component that an instance or a declaration names. `field` is either the name alone, or a
/// table with the key `component`.
pub(super) fn component(field: Field<'_>) -> Result<&str> {
    match field.value {
        Value::Text(component) => Ok(component),
        _ => field
            .open_table(&["component"])?
            .require("component")?
            .text(),
    }
}

fn unit(field: Field<'_>) -> Result<DeclaredUnit> {
    if let Value::Text(_) = field.value {
        return Ok(DeclaredUnit::default());
    }
    let table = field.table(&["component", "inputs", "outputs", "heaters"])?;
    Ok(DeclaredUnit {
        ports: port_order(&table)?,
        heaters: table.optional("heaters", Heaters::read)?,
    })
}

/// The ports that the declaration of a unit lists, in the order `in0`, `in1`, `out0`, `out1`.
/// `None` if it lists none.
fn port_order(table: &Table<'_>) -> Result<Option<[String; 4]>> {
    if table.get("inputs").or(table.get("outputs")).is_none() {
        return Ok(None);
    }
    let [in0, in1] = end_of_unit(table.require("inputs")?)?;
    let [out0, out1] = end_of_unit(table.require("outputs")?)?;
    let order = [in0, in1, out0, out1];
    if order.iter().filter(|port| *port == NO_PORT).count() > 1 {
        return Err(table.error("a unit has three ports or four; list this part under passives"));
    }
    refuse_repeats(table.field(), order.iter())?;
    Ok(Some(order))
}

/// The names of the two ports at one end of a unit. If only one is given, the second is `NO_PORT`.
fn end_of_unit(field: Field<'_>) -> Result<[String; 2]> {
    match &field.each(port)?[..] {
        [only] => Ok([only.clone(), NO_PORT.into()]),
        [first, second] => Ok([first.clone(), second.clone()]),
        _ => Err(field.error("an end of a unit has one port or two; write [\"o1\", \"o2\"]")),
    }
}

/// Reads the declaration of a passive part or a crossing, which may also have `more_keys`.
fn passage(field: Field<'_>, more_keys: &[&str]) -> Result<Passage> {
    if let Value::Text(_) = field.value {
        return Ok(Passage::default());
    }
    let table = field.table(&[&["component", "joins", "length_um"], more_keys].concat())?;
    let joins: Vec<[String; 2]> = table.each("joins", |pair| {
        let cure = "write pairs of ports, such as joins = [[\"o1\", \"o3\"], [\"o2\", \"o4\"]]";
        let ports = pair.one_or_each(port)?.try_into();
        ports.map_err(|_| pair.error(format!("this is no pair; {cure}")))
    })?;
    if joins.len() > MAX_JOINS {
        let found = format!("it joins more than the limit of {MAX_JOINS} pairs");
        return Err(field.error(format!("{found}; make a cell of smaller parts")));
    }
    refuse_repeats(field, joins.iter().flatten())?;
    let micrometres = table.optional("length_um", |length| length.number(0.0..=MAX_UM))?;
    Ok(Passage {
        joins,
        micrometres,
        is_shifter: table.optional("shifter", |it| it.switch())?,
    })
}

fn port(field: Field<'_>) -> Result<String> {
    let name = field.name()?;
    if name.trim().is_empty() || name.contains(',') || name.len() > MAX_PORT_BYTES {
        let cure = "write the port alone, such as \"o1\"";
        return Err(field.error(format!("{} is no port's name; {cure}", quoted(&name))));
    }
    Ok(name.trim().into())
}

fn refuse_repeats<'a>(field: Field<'_>, ports: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut names: Vec<_> = ports.map(|port| port.to_ascii_lowercase()).collect();
    names.sort_unstable();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(field.error(format!(
            "the port {} stands twice; name each once",
            quoted(&pair[0])
        ))),
        None => Ok(()),
    }
}
