//! A chip whose cells and arrays have been flattened into individual parts, with a record of what
//! each port is joined to.
//!
//! A member is one copy of an instance. A node is one optical port of a member.

use std::ops::Range;

use super::arms::UnitArms;
use super::cell::{CellInstance, CellLink, Content, Hierarchy, LinkEnd, NetlistCell};
use super::hierarchy::{MAX_MEMBERS, too_large};
use super::instance::{moved, nested};
use super::kind::PartKind;
use super::links::Gap;
use super::roles::PartRole;
use crate::mesh::netlist::chip::Placement;
use crate::mesh::terminal::PortOrder;
use crate::support::error::Result;
use crate::support::input::{Field, quoted};
use crate::support::memory::{BUILDING, MemoryMeter};

/// A flattened chip. Members and nodes are referred to by their indices in its lists.
pub(super) struct Flat<'a> {
    pub(super) hierarchy: &'a Hierarchy<'a>,
    /// The role of each kind of part.
    roles: &'a [PartRole<'a>],
    /// A table for each kind of part. For each port that is in use, the table gives the index of
    /// the port's node within a member of that kind.
    slots: Vec<Vec<u32>>,
    pub(super) members: Vec<Member<'a>>,
    pub(super) nodes: Vec<PortNode>,
    /// The chip's optical ports.
    pub(super) ports: Vec<ChipPort<'a>>,
    /// The postponed links. A link is postponed if it touches a part of length 0. These links are
    /// made last, and each one is made only if both of its nodes are still unconnected.
    put_off: Vec<([u32; 2], Gap)>,
    memory: MemoryMeter,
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

/// One copy of an instance on the flattened chip. An array has a member for each of its elements.
pub(super) struct Member<'a> {
    pub(super) instance: &'a CellInstance<'a>,
    /// The member's index within its array.
    index: u32,
    /// The index of the member that contains this member, or `None` at the top level.
    pub(super) parent: Option<u32>,
    /// The nodes that are this member's ports. A cell has none.
    pub(super) nodes: Range<u32>,
}

/// An optical port of one part on the flattened chip.
#[derive(Clone, Copy)]
pub(super) struct PortNode {
    pub(super) member: u32,
    /// The index of the port in `PartKind::ports`, which lists the ports in use for this kind of
    /// part. The index is set when the node is joined.
    port: u32,
    pub(super) far: Far,
}

/// What a node is joined to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Far {
    Nothing,
    /// The node is joined to the node with this index. The `Gap` describes what lies between the
    /// two nodes.
    Node(u32, Gap),
    /// The chip's port with this index.
    Port(u32),
}

impl<'a> Flat<'a> {
    pub(super) fn new(hierarchy: &'a Hierarchy<'a>, roles: &'a [PartRole<'a>]) -> Result<Self> {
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
            memory: BUILDING.meter(),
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

    /// Makes the postponed links, which involve waveguides of length 0. Both ports of such a
    /// waveguide lie at the same point as the ports of its neighbours. gdsfactory links every pair
    /// of ports that face each other at that point, which produces too many links. So this function
    /// makes a link only if both of its nodes are still unconnected.
    fn join_points(&mut self) {
        for (nodes, gap) in std::mem::take(&mut self.put_off) {
            let [one, other] = nodes.map(|node| self.nodes[node as usize]);
            if one.member != other.member && [one.far, other.far] == [Far::Nothing; 2] {
                self.nodes[nodes[0] as usize].far = Far::Node(nodes[1], gap);
                self.nodes[nodes[1] as usize].far = Far::Node(nodes[0], gap);
            }
        }
    }

    /// Whether `node` belongs to a waveguide of length 0.
    fn is_point(&self, node: u32) -> bool {
        let member = self.nodes[node as usize].member;
        self.member(member).instance.micrometres == Some(0.0)
            && matches!(self.role(member), Some(PartRole::Passive(it)) if it.guides.len() == 1)
    }

    /// Adds the members and the links of `cell`, and of all cells within it.
    fn spell_out(&mut self, cell: &'a NetlistCell<'a>, parent: Option<u32>) -> Result<()> {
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
        // The number of postponed links is limited to twice the number of nodes. Beyond that limit,
        // each link is made immediately, and is refused if one of its nodes is already connected.
        let has_room = self.put_off.len() < 2 * self.nodes.len();
        if has_room && (self.is_point(one) || self.is_point(other)) {
            self.put_off.push(([one, other], gap));
            return Ok(());
        }
        // A gdsfactory schematic lists the same link twice, once as a net and once as a route. Keep
        // the route and discard the net.
        if gap.is_route() && self.nodes[one as usize].far == Far::Node(other, Gap::Nothing) {
            self.nodes[one as usize].far = Far::Nothing;
            self.nodes[other as usize].far = Far::Nothing;
        }
        self.join(field, one, Far::Node(other, gap))?;
        self.join(field, other, Far::Node(one, gap))
    }

    /// Adds one member of `instance`, and everything that the member contains. If the instance is
    /// an array, `index` selects the member.
    fn add(
        &mut self,
        instance: &'a CellInstance<'a>,
        index: u32,
        parent: Option<u32>,
    ) -> Result<()> {
        let member = self.members.len() as u32;
        let start = self.nodes.len();
        let end = match instance.content {
            Content::Part(kind) => start + self.roles[kind].slot_count(&self.hierarchy.kinds[kind]),
            Content::Cell(_) => start,
        };
        if end > 4 * MAX_MEMBERS as usize {
            return Err(too_large(instance.field));
        }
        let bytes = size_of::<Member<'_>>() + (end - start) * size_of::<PortNode>();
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
            PortNode {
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

    /// Returns the node for one end of a link. `first` is the number of the first member in the
    /// cell that contains the link. This function also records which port the node represents.
    fn node(&mut self, first: u32, end: LinkEnd) -> u32 {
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

    /// The numbers of all members.
    pub(super) fn numbers(&self) -> Range<u32> {
        0..self.members.len() as u32
    }

    pub(super) fn member(&self, member: u32) -> &Member<'a> {
        &self.members[member as usize]
    }

    /// The kind and the role of `member`, or `None` if the member is a cell.
    pub(super) fn part(&self, member: u32) -> Option<(&'a PartKind<'a>, &'a PartRole<'a>)> {
        match self.member(member).instance.content {
            Content::Part(kind) => Some((&self.hierarchy.kinds[kind], &self.roles[kind])),
            Content::Cell(_) => None,
        }
    }

    /// The role of `member`, or `None` if the member is a cell.
    pub(super) fn role(&self, member: u32) -> Option<&'a PartRole<'a>> {
        self.part(member).map(|(_, role)| role)
    }

    /// The members that are units, each with the order of its ports.
    pub(super) fn units(&self) -> impl Iterator<Item = (u32, PortOrder<'a>)> + Clone {
        self.numbers()
            .filter_map(|member| Some((member, self.role(member)?.order()?)))
    }

    /// The lengths of a unit's arms, if they can be derived from the unit's settings or from the
    /// wiring of its cell.
    pub(super) fn arms(&self, member: u32) -> Option<UnitArms> {
        let in_cell = || {
            let (kind, _) = self.part(member)?;
            kind.interior.as_ref()?.arms
        };
        self.member(member).instance.arms.or_else(in_cell)
    }

    /// Whether `member` is a phase shifter, or a piece of one that was flattened.
    pub(super) fn is_shifter(&self, member: u32) -> bool {
        let member = self.member(member);
        member.instance.is_shifter || member.parent.is_some_and(|it| self.is_shifter(it))
    }

    /// The full name of `member`, such as `row<2.0>/left`. The name includes the enclosing cells
    /// and any array positions.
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

    /// The full name of `node`, such as `row<2.0>/left,o3`. The node must be joined to something.
    pub(super) fn terminal(&self, node: u32) -> String {
        let PortNode { member, port, .. } = self.nodes[node as usize];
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

    /// Where the origin of `member` lies on the chip.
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

    /// For each member, whether light can reach it. Light can reach a member if a chain of links
    /// connects the member to a unit or to a port of the chip.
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
