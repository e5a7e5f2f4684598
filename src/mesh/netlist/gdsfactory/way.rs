//! Follows light through passive parts, up to the next unit or port.

use super::flat::{Far, Flat};
use super::links::Gap;
use super::roles::{Length, Passive, Role};

/// The way of light from a node.
pub(super) struct Way<'a> {
    pub(super) end: WayEnd,
    /// The sum over the parts that have a length; `None` if none has.
    micrometres: Option<f64>,
    /// What first keeps its length from being known.
    pub(super) unknown: Option<Unknown<'a>>,
    /// The components on it that have no length, and count 0.
    pub(super) uncounted: Vec<&'a str>,
}

#[derive(Clone, Copy)]
pub(super) enum WayEnd {
    /// At the node of a unit.
    Unit(u32),
    Port(u32),
    Absorbed,
    /// At a port that is joined to nothing, of this member.
    Loose(u32),
}

/// A stretch of a way whose length the netlist does not hold.
#[derive(Clone, Copy)]
pub(super) enum Unknown<'a> {
    Route,
    /// A part, by its component.
    Part(&'a str),
}

impl<'a> Way<'a> {
    /// The way of the light that leaves a part by `node`.
    pub(super) fn leaving(flat: &Flat<'a>, node: u32) -> Self {
        let start = flat.nodes[node as usize];
        Self::over(flat, start.member, start.far)
    }

    /// The way of the light that enters a part by `node`.
    pub(super) fn entering(flat: &Flat<'a>, node: u32) -> Self {
        let member = flat.nodes[node as usize].member;
        Self::over(flat, member, Far::Node(node, Gap::Nothing))
    }

    /// Its length in µm, if that is known and some part on it has one.
    pub(super) fn length(&self) -> Option<f64> {
        self.micrometres.filter(|_| self.unknown.is_none())
    }

    /// Each node has one link, so the way cannot run in a circle.
    fn over(flat: &Flat<'a>, mut member: u32, mut far: Far) -> Self {
        let mut way = Self {
            end: WayEnd::Absorbed,
            micrometres: None,
            unknown: None,
            uncounted: Vec::new(),
        };
        way.end = loop {
            let (node, gap) = match far {
                Far::Nothing => break WayEnd::Loose(member),
                Far::Port(port) => break WayEnd::Port(port),
                Far::Node(node, gap) => (node, gap),
            };
            if gap.is_route() {
                way.unknown.get_or_insert(Unknown::Route);
            }
            member = flat.nodes[node as usize].member;
            match flat.role(member) {
                Some(Role::Passive(passive)) => way.pass(flat, member, passive),
                Some(Role::Unit(_) | Role::PresumedUnit(_)) => break WayEnd::Unit(node),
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
            (Length::Needed, None) => {
                self.unknown
                    .get_or_insert(Unknown::Part(instance.component));
            }
            (Length::Optional, None) => self.uncounted.push(instance.component),
        }
    }
}
