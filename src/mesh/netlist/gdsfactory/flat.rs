//! A chip with its cells and arrays spelt out: every part, and what each of its ports is joined to.

use std::ops::Range;

use super::arms::Arms;
use super::cell::{Cell, CellLink, Content, End, Hierarchy, Instance};
use super::hierarchy::{MAX_MEMBERS, too_large};
use super::instance::{moved, nested};
use super::kind::Kind;
use super::links::Gap;
use super::roles::Role;
use crate::mesh::netlist::chip::Placement;
use crate::mesh::terminal::PortOrder;
use crate::support::error::Result;
use crate::support::input::{Field, quoted};
use crate::support::memory::{BUILDING, Gauge};

pub(super) struct Flat<'a> {
    pub(super) hierarchy: &'a Hierarchy<'a>,
    /// By kind, as are `slots`.
    roles: &'a [Role<'a>],
    slots: Vec<Vec<u32>>,
    pub(super) members: Vec<Member<'a>>,
    pub(super) nodes: Vec<Node>,
    /// The chip's optical ports, each with its node.
    pub(super) ports: Vec<ChipPort<'a>>,
    /// The links of parts whose length is 0, until all others are made.
    put_off: Vec<([u32; 2], Gap)>,
    memory: Gauge,
}

/// An optical port of the whole chip.
#[derive(Clone, Copy)]
pub(super) struct ChipPort<'a> {
    pub(super) name: &'a str,
    /// The port's place in the file, for errors.
    pub(super) field: Field<'a>,
    /// The node that the port is joined to.
    pub(super) node: u32,
}

/// An instance, or one member of an array.
pub(super) struct Member<'a> {
    pub(super) instance: &'a Instance<'a>,
    /// Within its array.
    index: u32,
    /// The member that is its cell.
    pub(super) parent: Option<u32>,
    pub(super) nodes: Range<u32>,
}

/// A port of a part.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) member: u32,
    /// Its place among the ports of the part's kind, once it is joined.
    port: u32,
    pub(super) far: Far,
}

/// What a node is joined to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Far {
    Nothing,
    Node(u32, Gap),
    /// A port of the chip.
    Port(u32),
}

impl<'a> Flat<'a> {
    pub(super) fn new(hierarchy: &'a Hierarchy<'a>, roles: &'a [Role<'a>]) -> Result<Self> {
        let slots = roles.iter().zip(&hierarchy.kinds);
        let mut flat = Self {
            hierarchy,
            roles,
            slots: slots
                .map(|(role, kind)| role.slots(kind))
                .collect::<Result<_>>()?,
            members: Vec::new(),
            nodes: Vec::new(),
            ports: Vec::new(),
            put_off: Vec::new(),
            memory: BUILDING.gauge(),
        };
        flat.spell_out(hierarchy.top(), None)?;
        for (&name, &(field, end)) in &hierarchy.top().ports {
            if let Some(node) = end.map(|end| flat.node(0, end)) {
                flat.join(field, node, Far::Port(flat.ports.len() as u32))?;
                flat.ports.push(ChipPort { name, field, node });
            }
        }
        flat.join_points();
        Ok(flat)
    }

    /// Both ports of a waveguide of length 0 lie on one spot with those of its neighbours, and
    /// gdsfactory links all that face each other. Of these links, only those that fill a gap count.
    fn join_points(&mut self) {
        for (nodes, gap) in std::mem::take(&mut self.put_off) {
            let [one, other] = nodes.map(|node| self.nodes[node as usize]);
            if one.member != other.member && [one.far, other.far] == [Far::Nothing; 2] {
                self.nodes[nodes[0] as usize].far = Far::Node(nodes[1], gap);
                self.nodes[nodes[1] as usize].far = Far::Node(nodes[0], gap);
            }
        }
    }

    fn is_point(&self, node: u32) -> bool {
        let member = self.nodes[node as usize].member;
        self.member(member).instance.micrometres == Some(0.0)
            && matches!(self.role(member), Some(Role::Passive(it)) if it.guides.len() == 1)
    }

    fn spell_out(&mut self, cell: &'a Cell<'a>, parent: Option<u32>) -> Result<()> {
        let first = self.members.len() as u32;
        for instance in cell.instances.values() {
            for index in 0..self.hierarchy.members_of(instance) as u32 {
                self.add(instance, index, parent)?;
            }
        }
        for &CellLink { field, ends, gap } in &cell.links {
            let nodes = ends.map(|end| self.node(first, end));
            self.link(field, nodes, gap)?;
        }
        Ok(())
    }

    fn link(&mut self, field: Field<'_>, [one, other]: [u32; 2], gap: Gap) -> Result<()> {
        // Beyond a few for each port, they are refused like any other repeated link.
        let has_room = self.put_off.len() < 2 * self.nodes.len();
        if has_room && (self.is_point(one) || self.is_point(other)) {
            self.put_off.push(([one, other], gap));
            return Ok(());
        }
        // gdsfactory's schematics list a link both as a net and as a route.
        if gap.is_route() && self.nodes[one as usize].far == Far::Node(other, Gap::Nothing) {
            self.nodes[one as usize].far = Far::Nothing;
            self.nodes[other as usize].far = Far::Nothing;
        }
        self.join(field, one, Far::Node(other, gap))?;
        self.join(field, other, Far::Node(one, gap))
    }

    fn add(&mut self, instance: &'a Instance<'a>, index: u32, parent: Option<u32>) -> Result<()> {
        let member = self.members.len() as u32;
        let start = self.nodes.len();
        let end = match instance.content {
            Content::Part(kind) => start + self.roles[kind].slot_count(&self.hierarchy.kinds[kind]),
            Content::Cell(_) => start,
        };
        if end > 4 * MAX_MEMBERS as usize {
            return Err(too_large(instance.field));
        }
        let bytes = size_of::<Member<'_>>() + (end - start) * size_of::<Node>();
        self.memory.add(bytes)?;
        let nodes = start as u32..end as u32;
        self.members.push(Member {
            instance,
            index,
            parent,
            nodes,
        });
        self.nodes.resize(
            end,
            Node {
                member,
                port: 0,
                far: Far::Nothing,
            },
        );
        match instance.content {
            Content::Cell(cell) => self.spell_out(&self.hierarchy.cells[cell], Some(member)),
            Content::Part(_) => Ok(()),
        }
    }

    /// The node at `end`, in the cell whose members start at `first`.
    fn node(&mut self, first: u32, end: End) -> u32 {
        let member = &self.members[(first + end.member) as usize];
        let Content::Part(kind) = member.instance.content else {
            unreachable!("a link is traced down to a part")
        };
        let node = member.nodes.start + self.slots[kind][end.port as usize];
        self.nodes[node as usize].port = end.port;
        node
    }

    fn join(&mut self, field: Field<'_>, node: u32, far: Far) -> Result<()> {
        match std::mem::replace(&mut self.nodes[node as usize].far, far) {
            Far::Nothing => Ok(()),
            _ => Err(field.error(format!(
                "terminal {} is used twice; give it one connection or port",
                quoted(&self.terminal(node))
            ))),
        }
    }

    pub(super) fn numbers(&self) -> Range<u32> {
        0..self.members.len() as u32
    }

    pub(super) fn member(&self, member: u32) -> &Member<'a> {
        &self.members[member as usize]
    }

    /// `None` for a cell.
    pub(super) fn part(&self, member: u32) -> Option<(&'a Kind<'a>, &'a Role<'a>)> {
        match self.member(member).instance.content {
            Content::Part(kind) => Some((&self.hierarchy.kinds[kind], &self.roles[kind])),
            Content::Cell(_) => None,
        }
    }

    /// `None` for a cell.
    pub(super) fn role(&self, member: u32) -> Option<&'a Role<'a>> {
        self.part(member).map(|(_, role)| role)
    }

    /// The members that are units, each with the order of its ports.
    pub(super) fn units(&self) -> impl Iterator<Item = (u32, PortOrder<'a>)> + Clone {
        self.numbers()
            .filter_map(|member| Some((member, self.role(member)?.order()?)))
    }

    /// The arms of a unit, as far as its settings or its cell tell them.
    pub(super) fn arms(&self, member: u32) -> Option<Arms> {
        let in_cell = || {
            let (kind, _) = self.part(member)?;
            kind.interior.as_ref()?.arms
        };
        self.member(member).instance.arms.or_else(in_cell)
    }

    /// Such as `row<2.0>/left`.
    pub(super) fn name(&self, member: u32) -> String {
        let Member {
            instance,
            index,
            parent,
            ..
        } = *self.member(member);
        let mut name = parent.map_or_else(String::new, |parent| self.name(parent) + "/");
        name += instance.name;
        if instance.array.count() > 1 {
            let [column, row] = instance.array.position(index);
            name += &format!("<{column}.{row}>");
        }
        name
    }

    /// The name of a node that is joined, such as `row<2.0>/left,o3`.
    pub(super) fn terminal(&self, node: u32) -> String {
        let Node { member, port, .. } = self.nodes[node as usize];
        let port = self
            .part(member)
            .and_then(|(kind, _)| kind.ports.get_index(port as usize));
        self.name(member) + "," + port.map_or("", |(name, _)| name)
    }

    /// Where the middle of a part lies on the chip.
    pub(super) fn placement(&self, member: u32) -> Option<Placement> {
        let half_length = self.member(member).instance.half_length;
        Some(moved(self.origin(member)?, [half_length, 0.0]))
    }

    fn origin(&self, member: u32) -> Option<Placement> {
        let Member {
            instance,
            index,
            parent,
            ..
        } = *self.member(member);
        let own = instance.array.place(index, instance.placement?);
        parent.map_or(Some(own), |parent| Some(nested(self.origin(parent)?, own)))
    }

    /// Whether each member is joined to a unit or a port of the chip, however indirectly.
    pub(super) fn in_the_light(&self) -> Vec<bool> {
        let units = self.units().map(|(member, _)| member);
        let at_ports = self
            .ports
            .iter()
            .map(|port| self.nodes[port.node as usize].member);
        let mut open: Vec<_> = units.chain(at_ports).collect();
        let mut is_lit = vec![false; self.members.len()];
        while let Some(member) = open.pop() {
            if std::mem::replace(&mut is_lit[member as usize], true) {
                continue;
            }
            for node in self.member(member).nodes.clone() {
                if let Far::Node(other, _) = self.nodes[node as usize].far {
                    open.push(self.nodes[other as usize].member);
                }
            }
        }
        is_lit
    }
}
