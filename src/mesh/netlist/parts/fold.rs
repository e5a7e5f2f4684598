//! Follows the light from each unit through the passive parts, and makes one waveguide of each way.

use std::collections::BTreeSet;

use super::cell::Hierarchy;
use super::document::Document;
use super::flat::{Far, Flat};
use super::hierarchy::Cells;
use super::links::Gap;
use super::presume::{cells_may_be_units, presume_units};
use super::refusal::refuse_unclear_parts;
use super::report::{fates, some_of};
use super::roles::{Length, Passive, Role};
use crate::error::Result;
use crate::input::quoted;
use crate::mesh::netlist::bypass::Bypass;
use crate::mesh::netlist::draft::Draft;
use crate::mesh::terminal::PortOrder;

/// What the parts tell of the waveguides' lengths.
#[derive(Default)]
pub(in crate::mesh::netlist) struct Folded {
    /// Each waveguide that holds a part with a length: a unit's terminal on it, and its µm.
    pub(in crate::mesh::netlist) measured: Vec<(String, f64)>,
    /// A terminal on each waveguide whose length is not known.
    pub(in crate::mesh::netlist) unmeasured: Vec<String>,
    /// The components that have no length, and count 0.
    pub(in crate::mesh::netlist) uncounted: BTreeSet<String>,
}

/// The way of light from a node.
struct Way<'a> {
    end: WayEnd,
    /// `None` if no part on it has a length.
    micrometres: Option<f64>,
    is_known: bool,
    uncounted: Vec<&'a str>,
}

#[derive(Clone, Copy)]
enum WayEnd {
    /// At the node of a unit.
    Unit(u32),
    Port(u32),
    Absorbed,
    /// At a port that is joined to nothing, of this member.
    Loose(u32),
}

struct Folder<'a> {
    flat: &'a Flat<'a>,
    draft: &'a mut Draft,
    folded: Folded,
    /// The parts at which a waveguide from a unit breaks off.
    loose_ends: Vec<u32>,
}

/// Puts the units of `document` and the waveguides between them into `draft`.
pub(in crate::mesh::netlist) fn fold(document: &Document<'_>, draft: &mut Draft) -> Result<Folded> {
    let hierarchy = read_cells(document)?;
    let roles = roles(&hierarchy);
    let flat = Flat::new(&hierarchy, &roles)?;
    let is_lit = flat.in_the_light();
    refuse_unclear_parts(&flat, &is_lit)?;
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
        .0
        .extend(top.into_iter().chain(fates(&flat, &is_lit)));
    let mut folder = Folder {
        flat: &flat,
        draft,
        folded: Folded::default(),
        loose_ends: Vec::new(),
    };
    folder.add_all()?;
    Ok(folder.finish())
}

fn read_cells<'a>(document: &'a Document<'a>) -> Result<Hierarchy<'a>> {
    let has_only_units = |whole: &Hierarchy<'_>| roles(whole).iter().all(|it| it.order().is_some());
    let whole = (document.top_name.is_some() && cells_may_be_units(document))
        .then(|| Hierarchy::read(document, Cells::TakenWhole).ok());
    match whole.flatten().filter(has_only_units) {
        Some(whole) => Ok(whole),
        None => Hierarchy::read(document, Cells::Opened),
    }
}

fn roles<'a>(hierarchy: &'a Hierarchy<'a>) -> Vec<Role<'a>> {
    let mut roles: Vec<_> = hierarchy.kinds.iter().map(Role::of).collect();
    presume_units(hierarchy, &mut roles);
    roles
}

impl<'a> Way<'a> {
    /// Of light that arrives over `far`. Each node has one link, so the way cannot run in a circle.
    fn from(flat: &Flat<'a>, mut member: u32, mut far: Far) -> Self {
        let mut way = Self {
            end: WayEnd::Absorbed,
            micrometres: None,
            is_known: true,
            uncounted: Vec::new(),
        };
        way.end = loop {
            let node = match far {
                Far::Nothing => break WayEnd::Loose(member),
                Far::Port(port) => break WayEnd::Port(port),
                Far::Node(node, gap) => {
                    way.is_known &= gap == Gap::Nothing;
                    node
                }
            };
            member = flat.nodes[node as usize].member;
            match flat.role(member) {
                Some(Role::Passive(passive)) => way.pass(flat, member, passive),
                Some(Role::Unit(_) | Role::PresumedUnit) => break WayEnd::Unit(node),
                _ => break WayEnd::Absorbed,
            }
            let first = flat.member(member).nodes.start;
            far = flat.nodes[(first + ((node - first) ^ 1)) as usize].far;
        };
        way
    }

    fn pass(&mut self, flat: &Flat<'a>, member: u32, passive: &Passive<'_>) {
        let instance = flat.member(member).instance;
        match (passive.length, instance.micrometres) {
            (Length::Declared(length), _) | (_, Some(length)) => {
                self.micrometres = Some(self.micrometres.unwrap_or(0.0) + length);
            }
            (Length::Needed, None) => self.is_known = false,
            (Length::Optional, None) => self.uncounted.push(instance.component),
        }
    }
}

impl Folder<'_> {
    fn add_all(&mut self) -> Result<()> {
        let flat = self.flat;
        let units = flat
            .numbers()
            .filter_map(|it| Some((it, flat.role(it)?.order()?)));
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
        if self.draft.find(&name).is_some() {
            let field = self.flat.member(member).instance.field;
            let name = quoted(&name);
            return Err(field.error(format!("two units are called {name}; rename one")));
        }
        let coupler = self.draft.coupler(&name);
        coupler.spell_as(order);
        coupler.placement = self.flat.placement(member);
        Ok(())
    }

    /// Adds the waveguide at a unit's node, unless it was added from its other end.
    fn add_waveguide(&mut self, node: u32) -> Result<()> {
        let flat = self.flat;
        let start = flat.nodes[node as usize];
        let way = Way::from(flat, start.member, start.far);
        let terminal = match way.end {
            WayEnd::Unit(other) if other > node => {
                let terminal = flat.terminal(node);
                let field = flat.member(start.member).instance.field;
                field.place(self.draft.connect(&terminal, &flat.terminal(other)))?;
                terminal
            }
            WayEnd::Port(port) => {
                let terminal = flat.terminal(node);
                let (name, field, _) = flat.ports[port as usize];
                field.place(self.draft.add_port(name, &terminal))?;
                terminal
            }
            WayEnd::Loose(member) if start.far != Far::Nothing => {
                self.loose_ends.push(member);
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.note_length(terminal, &way);
        Ok(())
    }

    fn note_length(&mut self, terminal: String, way: &Way<'_>) {
        for &component in &way.uncounted {
            if !self.folded.uncounted.contains(component) {
                self.folded.uncounted.insert(component.into());
            }
        }
        match way.micrometres {
            _ if !way.is_known => self.folded.unmeasured.push(terminal),
            Some(length) => self.folded.measured.push((terminal, length)),
            None => {}
        }
    }

    /// Adds the way from a port of the chip if it meets no unit.
    fn add_bypass(&mut self, port: usize) -> Result<()> {
        let flat = self.flat;
        let (name, field, node) = flat.ports[port];
        let member = flat.nodes[node as usize].member;
        let way = Way::from(flat, member, Far::Node(node, Gap::Nothing));
        let other = match way.end {
            WayEnd::Unit(_) => return Ok(()),
            WayEnd::Port(other) if (other as usize) < port => return Ok(()),
            WayEnd::Port(other) => Some(flat.ports[other as usize].0),
            WayEnd::Absorbed | WayEnd::Loose(_) => None,
        };
        let length = way.micrometres.filter(|_| way.is_known);
        field.place(self.draft.add_bypass(Bypass::new(name, other, length)))
    }

    fn finish(self) -> Folded {
        if !self.loose_ends.is_empty() {
            let names = self
                .loose_ends
                .iter()
                .map(|&it| quoted(&self.flat.name(it)));
            let line = format!("waveguides that end at no port, in: {}", some_of(names));
            self.draft.account.0.push(line);
        }
        self.folded
    }
}
