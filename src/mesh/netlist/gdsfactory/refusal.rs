//! Refuses a layout if light can reach a part whose function is unknown. The error message shows
//! the declaration that the user should add.

use indexmap::IndexSet;

use super::flat::Flat;
use super::kind::PartKind;
use super::presume::company;
use super::report::some_of;
use super::roles::{Doubt, PartRole};
use crate::support::error::Result;
use crate::support::input::quoted;

/// A member whose role is unclear, and which light can reach.
struct Suspect<'a> {
    member: u32,
    kind: &'a PartKind<'a>,
    doubt: Doubt,
}

/// Fails if light can reach a part whose role is unclear. `idle` holds the warnings about unused
/// declarations. These warnings are appended to the error, because the user may have declared the
/// part under a misspelt name.
pub(super) fn refuse_unclear_parts(
    flat: &Flat<'_>,
    is_lit: &[bool],
    idle: &[String],
) -> Result<()> {
    let suspect = |member| match flat.part(member)? {
        (kind, &PartRole::Unclear(doubt)) if is_lit[member as usize] => Some(Suspect {
            member,
            kind,
            doubt,
        }),
        _ => None,
    };
    let mut suspects: Vec<_> = flat.numbers().filter_map(suspect).collect();
    if suspects.is_empty() {
        return Ok(());
    }
    // If some part can never be a unit, report that part first. Its presence may be the only reason
    // why the other unclear parts were not accepted as units.
    if let Some(worst) = suspects.iter().position(|it| company(it.kind).is_none()) {
        suspects.swap(0, worst);
    }
    let doubt = suspects[0].doubt;
    suspects.retain(|it| it.doubt == doubt);
    let first = &suspects[0];
    let message = match doubt {
        Doubt::Unknown => unknown(flat, &suspects),
        Doubt::FixedSplitter => fixed_splitters(flat, &suspects),
        Doubt::PortOrder => no_port_order(flat, first),
        Doubt::Guides => no_guides(flat, first),
    };
    let message = [&[message], idle].concat().join("; ");
    Err(flat.member(first.member).instance.field.error(message))
}

impl Suspect<'_> {
    /// The phrase that identifies the part in a message. It gives the part's name and its
    /// component.
    fn introduced(&self, flat: &Flat<'_>) -> String {
        let name = quoted(&flat.name(self.member));
        format!("{name} is a {}", quoted(self.kind.component))
    }

    /// The name of the cell that holds the part, or `None` at the top level.
    fn cell<'a>(&self, flat: &Flat<'a>) -> Option<&'a str> {
        let parent = flat.member(self.member).parent?;
        Some(flat.member(parent).instance.component)
    }

    fn ports(&self) -> String {
        let mut ports: Vec<_> = self.kind.used_ports().collect();
        ports.sort_unstable();
        some_of(ports.into_iter().map(quoted))
    }
}

/// Quotes the name `component` for use in a line that the user will copy. Unlike `quoted`, this
/// function does not shorten gdsfactory's long names, unless they exceed 200 bytes.
pub(in crate::mesh::netlist) fn in_full(component: &str) -> String {
    match component.len() {
        ..=200 => format!("{component:?}"),
        _ => quoted(component),
    }
}

fn crossing_line(component: &str) -> String {
    format!(r#"crossings = [{{ component = {component}, joins = [["o1", "o3"], ["o2", "o4"]] }}]"#)
}

fn components<'a>(suspects: &[Suspect<'a>]) -> IndexSet<&'a str> {
    suspects.iter().map(|it| it.kind.component).collect()
}

fn unknown(flat: &Flat<'_>, suspects: &[Suspect<'_>]) -> String {
    let first = &suspects[0];
    let component = in_full(first.kind.component);
    let mut message = format!(
        "{}, and no such part with the ports {} is known; if it is a tunable unit, \
         add couplers = [{component}] to the mesh; if a passive part with two ports, \
         passives = [{component}]; if a crossing, {} with its own pairs; \
         if a cell of other parts, save get_netlist(recursive=True)",
        first.introduced(flat),
        first.ports(),
        crossing_line(&component),
    );
    let others = components(suspects).split_off(1);
    if !others.is_empty() {
        message += &format!(
            "; also unknown: {}",
            some_of(others.into_iter().map(quoted))
        );
    }
    message
}

fn fixed_splitters(flat: &Flat<'_>, suspects: &[Suspect<'_>]) -> String {
    let listed: Vec<_> = components(suspects)
        .into_iter()
        .take(20)
        .map(in_full)
        .collect();
    let (what, if_tunable) = match suspects.len() {
        1 => ("a fixed splitter, which divides", "it is"),
        _ => ("fixed splitters, which divide", "they are"),
    };
    let whole_cell = suspects[0].cell(flat).map_or_else(String::new, |cell| {
        let cell = in_full(cell);
        format!("; if the cell {cell} is one unit, couplers = [{cell}]")
    });
    format!(
        "{}: {what} light and cannot be set; if {if_tunable} tunable, add couplers = [{}] to the mesh\
         {whole_cell}; to follow only one way through a tap, \
         passives = [{{ component = {}, joins = [[\"o1\", \"o4\"], [\"o2\", \"o3\"]] }}] with its own pairs",
        some_of(suspects.iter().map(|it| it.introduced(flat))),
        listed.join(", "),
        listed[0],
    )
}

fn no_port_order(flat: &Flat<'_>, suspect: &Suspect<'_>) -> String {
    let component = in_full(suspect.kind.component);
    format!(
        "{}, and the order of its ports ({}) is not known; give those at each end, so that bar \
         joins the first to the first: couplers = [{{ component = {component}, \
         inputs = [\"o1\", \"o2\"], outputs = [\"o4\", \"o3\"] }}]; \
         a part with two ports goes under passives = [{component}]",
        suspect.introduced(flat),
        suspect.ports(),
    )
}

fn no_guides(flat: &Flat<'_>, suspect: &Suspect<'_>) -> String {
    format!(
        "{}, and the order of its ports ({}) is not known; give the pairs that it joins, as in {}",
        suspect.introduced(flat),
        suspect.ports(),
        crossing_line(&in_full(suspect.kind.component)),
    )
}
