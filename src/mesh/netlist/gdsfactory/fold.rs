//! Reduces a layout to couplers and waveguides. Starting at each unit, this module follows the
//! light through a chain of passive parts. It then "folds" the chain, which means replacing it with
//! a single waveguide.

use std::collections::BTreeSet;

use super::cell::Hierarchy;
use super::document::NetlistDocument;
use super::flat::{ChipPort, Far, Flat};
use super::hierarchy::CellTreatment;
use super::idle::idle_declarations;
use super::interior::interior;
use super::kind::PartKind;
use super::presume::{cells_may_be_units, presume_units};
use super::refusal::refuse_unclear_parts;
use super::report::fates;
use super::roles::PartRole;
use super::shifters::shifters;
use super::warnings::warnings;
use super::way::{UnknownStretch, Way, WayEnd};
use crate::mesh::netlist::bypass::Bypass;
use crate::mesh::netlist::chip::Coupler;
use crate::mesh::netlist::draft::NetlistDraft;
use crate::mesh::terminal::PortOrder;
use crate::support::error::Result;
use crate::support::input::quoted;
use crate::support::memory::{BUILDING, MemoryMeter};
use crate::support::text::thousands;

/// The maximum length in bytes of a unit's full name, including the names of the enclosing cells.
const MAX_JOINED_NAME_BYTES: usize = 1000;

/// The lengths of a layout's waveguides, as far as `fold` could find them.
#[derive(Default)]
pub(in crate::mesh::netlist) struct Folded {
    /// The waveguides whose length is known. Each is given by a terminal at one end, with its
    /// length in µm.
    pub(in crate::mesh::netlist) measured: Vec<(String, f64)>,
    pub(in crate::mesh::netlist) unmeasured: Vec<Unmeasured>,
    /// The components that lie in the light's path but have no known length. Each counts as 0 µm.
    pub(in crate::mesh::netlist) uncounted: BTreeSet<String>,
}

/// A waveguide whose length is not known.
pub(in crate::mesh::netlist) struct Unmeasured {
    /// The name of a unit's terminal at one end of the waveguide.
    pub(in crate::mesh::netlist) terminal: String,
    /// The component that lacks a length, or `None` if the cause is a route that is not drawn yet.
    pub(in crate::mesh::netlist) component: Option<String>,
}

/// The working state of `fold`, while it copies a flattened chip into a draft netlist.
struct Folding<'a> {
    flat: &'a Flat<'a>,
    draft: &'a mut NetlistDraft,
    folded: Folded,
    /// The members at which a waveguide comes to a dead end. Only waveguides that start at a unit
    /// are considered.
    loose_ends: Vec<u32>,
    memory: MemoryMeter,
}

/// Puts the units of `document` and the waveguides between them into `draft`.
pub(in crate::mesh::netlist) fn fold(
    document: &NetlistDocument<'_>,
    draft: &mut NetlistDraft,
) -> Result<Folded> {
    let hierarchy = read_cells(document)?;
    let roles = roles(&hierarchy);
    let flat = Flat::new(&hierarchy, &roles)?;
    let is_lit = flat.in_the_light();
    let idle = idle_declarations(document);
    refuse_unclear_parts(&flat, &is_lit, &idle)?;
    if roles.iter().all(|role| role.order().is_none()) {
        return Err(document.top.error(
            "none of its parts is a tunable unit, such as a heated MZI with two outputs; \
             if one is, add its component to couplers = […] in the mesh",
        ));
    }
    let top = document
        .top_name
        .map(|name| format!("top cell: {}", quoted(name)));
    draft
        .account
        .lines
        .extend(top.into_iter().chain(fates(&flat, &is_lit)));
    let mut folder = Folding {
        flat: &flat,
        draft,
        folded: Folded::default(),
        loose_ends: Vec::new(),
        memory: BUILDING.meter(),
    };
    folder.add_all()?;
    folder.draft.shifters = shifters(&flat);
    let account = &mut folder.draft.account;
    account.warnings = warnings(&flat, &is_lit, &folder.loose_ends);
    account.warn_of_wiring(idle);
    Ok(folder.folded)
}

/// Reads the chip's cells. If the chip consists only of units, and each inner cell is one unit, the
/// cells are kept whole. Otherwise the cells are opened, to be flattened later.
fn read_cells<'a>(document: &'a NetlistDocument<'a>) -> Result<Hierarchy<'a>> {
    if document.top_name.is_some()
        && cells_may_be_units(document)
        && let Ok(whole) = read_hierarchy(document, CellTreatment::TakenWhole)
        && has_only_units(document, &whole)
    {
        return Ok(whole);
    }
    read_hierarchy(document, CellTreatment::Opened)
}

/// Reads the cells, and works out the inner wiring of each cell that is treated as a single part.
fn read_hierarchy<'a>(
    document: &'a NetlistDocument<'a>,
    treatment: CellTreatment,
) -> Result<Hierarchy<'a>> {
    let mut hierarchy = Hierarchy::read(document, treatment)?;
    for kind in &mut hierarchy.kinds {
        if is_own_cell(document, kind) {
            kind.interior = interior(document, kind.component);
        }
    }
    Ok(hierarchy)
}

/// Whether `kind` is a cell that the netlist defines, and not a component of the catalogue.
fn is_own_cell(document: &NetlistDocument<'_>, kind: &PartKind<'_>) -> bool {
    kind.known.is_none() && document.cells.contains_key(kind.component)
}

/// Whether every kind of part is a unit. A cell counts as a unit only if it is declared as one, or
/// if its inner wiring is that of a unit.
fn has_only_units(document: &NetlistDocument<'_>, hierarchy: &Hierarchy<'_>) -> bool {
    let is_unit = |(kind, role): (&PartKind<'_>, PartRole<'_>)| match role {
        PartRole::Unit(_) => true,
        PartRole::PresumedUnit(_) => kind.interior.is_some() || !is_own_cell(document, kind),
        _ => false,
    };
    hierarchy.kinds.iter().zip(roles(hierarchy)).all(is_unit)
}

/// The role of each kind of part.
fn roles<'a>(hierarchy: &'a Hierarchy<'a>) -> Vec<PartRole<'a>> {
    let mut roles: Vec<_> = hierarchy.kinds.iter().map(PartRole::of).collect();
    presume_units(hierarchy, &mut roles);
    roles
}

impl Folding<'_> {
    fn add_all(&mut self) -> Result<()> {
        let flat = self.flat;
        let units = flat.units();
        for (member, order) in units.clone() {
            self.add_unit(member, order)?;
        }
        for node in units.flat_map(|(member, _)| flat.member(member).nodes.clone()) {
            self.add_waveguide(node)?;
        }
        (0..flat.ports.len()).try_for_each(|port| self.add_bypass(port))
    }

    fn add_unit(&mut self, member: u32, order: PortOrder<'_>) -> Result<()> {
        let name = self.flat.name(member);
        let unit = self.flat.member(member);
        let field = unit.instance.field;
        if unit.parent.is_some() && name.len() > MAX_JOINED_NAME_BYTES {
            let limit = thousands(MAX_JOINED_NAME_BYTES as u64);
            return Err(field.error(format!(
                "with the names of the cells round it, the name of this unit, {}, is over the \
                 limit of {limit} bytes; shorten the names of those instances",
                quoted(&name)
            )));
        } else if self.draft.find(&name).is_some() {
            let name = quoted(&name);
            return Err(field.error(format!("two units are called {name}; rename one")));
        }
        self.memory.add(size_of::<Coupler>() + name.len())?;
        let coupler = self.draft.coupler(&name);
        coupler.spell_as(order);
        coupler.placement = self.flat.placement(member);
        Ok(())
    }

    /// Adds the waveguide that starts at `node`, which is a port of a unit. Does nothing if the
    /// waveguide has already been added from its other end.
    fn add_waveguide(&mut self, node: u32) -> Result<()> {
        let flat = self.flat;
        let start = flat.nodes[node as usize];
        let way = Way::leaving(flat, node);
        let terminal = match way.end {
            WayEnd::Unit(other) if other > node => {
                let terminal = flat.terminal(node);
                let field = flat.member(start.member).instance.field;
                field.place(self.draft.connect(&terminal, &flat.terminal(other)))?;
                terminal
            }
            WayEnd::Port(port) => {
                let terminal = flat.terminal(node);
                let ChipPort { name, field, .. } = flat.ports[port as usize];
                field.place(self.draft.add_port(name, &terminal))?;
                terminal
            }
            WayEnd::Loose(member) if start.far != Far::Nothing => {
                self.loose_ends.push(member);
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.memory.add(size_of::<Unmeasured>() + terminal.len())?;
        self.note_length(terminal, &way);
        Ok(())
    }

    /// Records the length of the waveguide at `terminal`, or why it is unknown.
    fn note_length(&mut self, terminal: String, way: &Way<'_>) {
        for &component in &way.uncounted {
            if !self.folded.uncounted.contains(component) {
                self.folded.uncounted.insert(component.into());
            }
        }
        if let Some(unknown) = way.unknown {
            let component = match unknown {
                UnknownStretch::Part(component) => Some(component.into()),
                UnknownStretch::Route => None,
            };
            self.folded.unmeasured.push(Unmeasured {
                terminal,
                component,
            });
        } else if let Some(length) = way.length() {
            self.folded.measured.push((terminal, length));
        }
    }

    /// Follows the waveguide that starts at the chip's `port`. If that waveguide reaches no unit,
    /// adds it as a bypass.
    fn add_bypass(&mut self, port: usize) -> Result<()> {
        let flat = self.flat;
        let ChipPort { name, field, node } = flat.ports[port];
        let way = Way::entering(flat, node);
        let other = match way.end {
            WayEnd::Unit(_) => return Ok(()),
            WayEnd::Port(other) if (other as usize) < port => return Ok(()),
            WayEnd::Port(other) => Some(flat.ports[other as usize].name),
            WayEnd::Absorbed | WayEnd::Loose(_) => None,
        };
        field.place(
            self.draft
                .add_bypass(Bypass::new(name, other, way.length())),
        )
    }
}
