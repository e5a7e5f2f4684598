//! Follows light through passive parts, up to the next unit or port.

use super::flat::{Far, Flat};
use super::links::Gap;
use super::roles::{PartRole, Passive, PassiveLength};

/// The path that light takes from a node through passive parts, and the length of that path.
pub(super) struct Way<'a> {
    pub(super) end: WayEnd,
    /// The total length in µm of the parts on the way, or `None` if no part has a length.
    micrometres: Option<f64>,
    /// The first stretch of the way whose length is unknown, if there is one.
    pub(super) unknown: Option<UnknownStretch<'a>>,
    /// The components on the way that have no length. Each counts as 0 µm.
    pub(super) uncounted: Vec<&'a str>,
    /// Whether any part on the way is a phase shifter.
    pub(super) has_shifter: bool,
}

/// Where light ends up after it has passed through a chain of passive parts.
#[derive(Clone, Copy)]
pub(super) enum WayEnd {
    /// The light enters a unit by this node.
    Unit(u32),
    /// The light leaves the chip by the port with this index.
    Port(u32),
    /// The light ends in a part, such as a detector.
    Absorbed,
    /// The light leaves this member by a port that is joined to nothing.
    Loose(u32),
}

/// A stretch of waveguide whose length the netlist does not state.
#[derive(Clone, Copy)]
pub(super) enum UnknownStretch<'a> {
    /// A route that gdsfactory has not drawn yet.
    Route,
    /// A part whose length is not given. The value is the name of the part's component.
    Part(&'a str),
}

impl<'a> Way<'a> {
    /// Follows the light that leaves a part by `node`.
    pub(super) fn leaving(flat: &Flat<'a>, node: u32) -> Self {
        let start = flat.nodes[node as usize];
        Self::over(flat, start.member, start.far)
    }

    /// Follows the light that enters a part by `node`.
    pub(super) fn entering(flat: &Flat<'a>, node: u32) -> Self {
        let member = flat.nodes[node as usize].member;
        Self::over(flat, member, Far::Node(node, Gap::Nothing))
    }

    /// The length of the way in µm. `None` if any stretch is unknown, or if no part on the way has
    /// a length.
    pub(super) fn length(&self) -> Option<f64> {
        self.micrometres.filter(|_| self.unknown.is_none())
    }

    /// Follows the light that leaves `member` towards `far`.
    ///
    /// The loop below always ends. To run forever, the light would have to enter a cycle from
    /// outside. That would need a node with two links, but each node has only one.
    fn over(flat: &Flat<'a>, mut member: u32, mut far: Far) -> Self {
        let mut way = Self {
            end: WayEnd::Absorbed,
            micrometres: None,
            unknown: None,
            uncounted: Vec::new(),
            has_shifter: false,
        };
        way.end = loop {
            let (node, gap) = match far {
                Far::Nothing => break WayEnd::Loose(member),
                Far::Port(port) => break WayEnd::Port(port),
                Far::Node(node, gap) => (node, gap),
            };
            if gap.is_route() {
                way.unknown.get_or_insert(UnknownStretch::Route);
            }
            member = flat.nodes[node as usize].member;
            match flat.role(member) {
                Some(PartRole::Passive(passive)) => way.pass(flat, member, passive),
                Some(PartRole::Unit(_) | PartRole::PresumedUnit(_)) => break WayEnd::Unit(node),
                _ => break WayEnd::Absorbed,
            }
            // Find the node at which the light leaves the part. The slots of the entry node and the
            // exit node differ only in the lowest bit.
            let first = flat.member(member).nodes.start;
            far = flat.nodes[(first + ((node - first) ^ 1)) as usize].far;
        };
        way
    }

    /// Adds the passive `member`, with its length and its shifter, to the way.
    fn pass(&mut self, flat: &Flat<'a>, member: u32, passive: &Passive<'_>) {
        self.has_shifter |= flat.is_shifter(member);
        let instance = flat.member(member).instance;
        match (passive.length, instance.micrometres) {
            (PassiveLength::Declared(length), _) | (_, Some(length)) => {
                self.micrometres = Some(self.micrometres.unwrap_or(0.0) + length);
            }
            (PassiveLength::Needed, None) => {
                self.unknown
                    .get_or_insert(UnknownStretch::Part(instance.component));
            }
            (PassiveLength::Optional, None) => self.uncounted.push(instance.component),
        }
    }
}
