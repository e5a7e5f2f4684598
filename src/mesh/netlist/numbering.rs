//! Numbers the arcs of a netlist, and translates between those numbers and the arcs' names.

use std::collections::VecDeque;
use std::ops::Range;

use super::chip::{Netlist, Parts, Placement};
use crate::mesh::arc::{ArcId, Pass};
use crate::mesh::csr::Csr;
use crate::mesh::names::{ArcForm, ArcName, CouplerForm, CouplerName};
use crate::mesh::word::Word;
use crate::support::hash::IntMap;

/// Marks a missing terminal, or an arc that has no number yet.
const NONE: u32 = u32::MAX;

/// A netlist in which each arc has a number. The waveguides are numbered in breadth-first order, so
/// that neighbours on the chip are close together in memory.
#[derive(Debug)]
pub(crate) struct Numbering {
    pub(crate) netlist: Netlist,
    /// The arc that enters each terminal.
    entries: Vec<ArcId>,
    /// The terminal that each arc enters; `NONE` if it leaves the chip.
    terminals: Vec<u32>,
    /// For each connected piece of the chip, the range of its waveguide numbers.
    pub(in crate::mesh) pieces: Vec<Range<usize>>,
    /// Maps a coupler's name to its index.
    couplers: IntMap<Word, u32>,
    /// Maps a port's name to the terminal that it is joined to.
    ports: IntMap<Word, u32>,
    /// Maps an arc's name to the terminal that the arc enters. Only couplers with non-standard
    /// terminal names have entries here.
    own_terminals: IntMap<ArcName, u32>,
}

/// Numbers the waveguides of a netlist, breadth first through one connected piece after another.
struct BreadthFirst<'a> {
    parts: &'a Parts,
    /// The arc that enters each terminal.
    entries: Vec<ArcId>,
    /// The terminal that each arc enters; `NONE` if the arc leaves the chip.
    terminals: Vec<u32>,
    /// For each coupler, whether the search has found it.
    is_found: Vec<bool>,
    /// The couplers that have been found, but whose waveguides have not been numbered yet.
    queue: VecDeque<u32>,
}

impl<'a> BreadthFirst<'a> {
    fn new(parts: &'a Parts) -> Self {
        Self {
            parts,
            entries: vec![ArcId(NONE); 4 * parts.couplers.len()],
            terminals: Vec::new(),
            is_found: vec![false; parts.couplers.len()],
            queue: VecDeque::new(),
        }
    }

    /// Numbers the connected piece that holds the coupler `start`, and returns its waveguides.
    fn number_piece(&mut self, start: u32) -> Range<usize> {
        let first = self.terminals.len() / 2;
        self.enqueue(start);
        while let Some(coupler) = self.queue.pop_front() {
            for terminal in 4 * coupler..4 * coupler + 4 {
                if self.entries[terminal as usize] == ArcId(NONE) {
                    self.number_waveguide(terminal);
                }
            }
        }
        first..self.terminals.len() / 2
    }

    /// Assigns the next unused number to the waveguide at `terminal`. Also adds the coupler at the
    /// waveguide's far end to the queue.
    fn number_waveguide(&mut self, terminal: u32) {
        let arc = ArcId(self.terminals.len() as u32);
        let far_end = self.parts.joint(terminal).terminal();
        self.terminals.extend([terminal, far_end.unwrap_or(NONE)]);
        self.entries[terminal as usize] = arc;
        if let Some(other) = far_end {
            self.entries[other as usize] = arc.opposite();
            self.enqueue(other / 4);
        }
    }

    fn enqueue(&mut self, coupler: u32) {
        if !self.is_found[coupler as usize] {
            self.is_found[coupler as usize] = true;
            self.queue.push_back(coupler);
        }
    }
}

impl Numbering {
    pub(in crate::mesh) fn new(netlist: Netlist) -> Self {
        let parts = &*netlist.0;
        let mut search = BreadthFirst::new(parts);
        let mut pieces = Vec::new();
        for coupler in 0..parts.couplers.len() as u32 {
            if !search.is_found[coupler as usize] {
                pieces.push(search.number_piece(coupler));
            }
        }
        let BreadthFirst {
            entries, terminals, ..
        } = search;
        let couplers = parts
            .couplers
            .iter()
            .map(|coupler| coupler.name)
            .zip(0..)
            .collect();
        let ports = parts.ports.iter().copied().collect();
        let own_terminals = (0..4 * parts.couplers.len() as u32)
            .filter(|&terminal| parts.couplers[terminal as usize / 4].own_ports().is_some())
            .map(|terminal| (parts.entering(terminal), terminal))
            .collect();
        Self {
            netlist,
            entries,
            terminals,
            pieces,
            couplers,
            ports,
            own_terminals,
        }
    }

    fn parts(&self) -> &Parts {
        &self.netlist.0
    }

    /// Builds the CSR arrays of the chip.
    pub(in crate::mesh) fn link_arcs(&self) -> Csr {
        let mut csr = Csr::with_room(self.terminals.len() / 2);
        let exits = |terminal: u32| {
            (terminal != NONE).then(|| {
                Pass::BOTH.map(|pass| self.entries[pass.exit(terminal as usize)].opposite())
            })
        };
        for arcs in self.terminals.chunks(2) {
            csr.push([exits(arcs[0]), exits(arcs[1])]);
        }
        csr
    }

    /// The inward arc of each named port, sorted by port name.
    pub(in crate::mesh) fn ports(&self) -> Vec<ArcId> {
        self.parts()
            .ports
            .iter()
            .map(|&(_, terminal)| self.entries[terminal as usize])
            .collect()
    }

    pub(in crate::mesh) fn name(&self, arc: ArcId) -> ArcName {
        match self.terminals[arc.index()] {
            NONE => self.parts().leaving(self.terminals[arc.opposite().index()]),
            terminal => self.parts().entering(terminal),
        }
    }

    /// Finds the arc called `name`. Returns a terminal of the arc's waveguide, and a flag. The flag
    /// is true if the arc leaves that terminal, and false if the arc enters it.
    fn locate(&self, name: ArcName) -> Option<(u32, bool)> {
        let ArcForm::Netlist {
            owner,
            terminal,
            is_reversed,
        } = name.0
        else {
            // Names can be parsed before the chip is known, so a name such as `1,2,3,cw` may have
            // been taken for lattice coordinates. This chip is a netlist, so look it up again as
            // plain text.
            return self.locate(ArcName::named(&name.to_string()));
        };
        let entering = if is_reversed { name.opposite() } else { name };
        if let Some(&terminal) = self.own_terminals.get(&entering) {
            return Some((terminal, is_reversed));
        }
        let Some(terminal) = terminal else {
            return Some((*self.ports.get(&owner)?, !is_reversed));
        };
        let coupler = *self.couplers.get(&owner)?;
        let is_usual = self.parts().couplers[coupler as usize]
            .own_ports()
            .is_none();
        is_usual.then_some((4 * coupler + terminal.number(), is_reversed))
    }

    pub(in crate::mesh) fn arc(&self, name: ArcName) -> Option<ArcId> {
        let (terminal, leaves) = self.locate(name)?;
        Some(ArcId(self.entries[terminal as usize].0 ^ u32::from(leaves)))
    }

    /// Returns the two arcs that can follow the arc called `name`: the bar exit and the cross exit.
    /// They are computed from the netlist's wiring, without using the arc numbers.
    pub(in crate::mesh) fn exits(&self, name: ArcName) -> Option<[ArcName; 2]> {
        let entered = match self.locate(name)? {
            (terminal, false) => terminal,
            (terminal, true) => self.parts().joint(terminal).terminal()?,
        };
        Some(Pass::BOTH.map(|pass| self.parts().leaving(pass.exit(entered as usize) as u32)))
    }

    /// The index of `coupler` among the netlist's couplers.
    fn number(&self, coupler: CouplerName) -> Option<usize> {
        let name = match coupler.0 {
            CouplerForm::Lattice(_) => Word::new(&coupler.to_string()),
            CouplerForm::Netlist(name) => name,
            CouplerForm::Any => return None,
        };
        self.couplers.get(&name).map(|&number| number as usize)
    }

    pub(in crate::mesh) fn couplers(&self) -> impl Iterator<Item = CouplerName> + '_ {
        self.parts().couplers.iter().map(|coupler| coupler.name())
    }

    pub(in crate::mesh) fn usual_name(&self, coupler: CouplerName) -> Option<CouplerName> {
        Some(self.parts().couplers[self.number(coupler)?].name())
    }

    /// The index of the coupler that `arc` enters. The index is out of range if `arc` leaves the
    /// chip.
    pub(in crate::mesh) fn number_ahead(&self, arc: ArcId) -> u32 {
        self.terminals[arc.index()] / 4
    }

    pub(in crate::mesh) fn coupler_ahead(&self, arc: ArcId) -> Option<CouplerName> {
        self.parts()
            .couplers
            .get(self.number_ahead(arc) as usize)
            .map(|coupler| coupler.name())
    }

    pub(in crate::mesh) fn entries(&self, coupler: CouplerName) -> Option<[ArcId; 4]> {
        self.entries[4 * self.number(coupler)?..]
            .first_chunk()
            .copied()
    }

    /// The side, 0 or 1, of the terminal that `arc` enters.
    pub(in crate::mesh) fn side_ahead(&self, arc: ArcId) -> usize {
        self.terminals[arc.index()] as usize % 2
    }

    /// A terminal at which the waveguide of `arc` ends.
    fn terminal_on(&self, arc: ArcId) -> u32 {
        self.terminals[2 * arc.waveguide()]
    }

    /// The length of each waveguide in whole units, or `None` if all waveguides between couplers
    /// have the length 1.
    pub(in crate::mesh) fn lengths(&self) -> Option<Vec<u32>> {
        let lengths = &self.parts().lengths;
        let length = |ends: &[u32]| match ends[1] {
            NONE => 0,
            terminal => lengths.units(terminal),
        };
        (!lengths.are_all_one()).then(|| self.terminals.chunks(2).map(length).collect())
    }

    /// The length of the waveguide of `arc` in µm, if the chip has measured lengths.
    pub(in crate::mesh) fn micrometres(&self, arc: ArcId) -> Option<f64> {
        self.parts().lengths.micrometres(self.terminal_on(arc))
    }

    /// Lines that tell the user how each component of the netlist was interpreted.
    #[cfg(feature = "cli")]
    pub(crate) fn account(&self) -> &[String] {
        &self.parts().account.lines
    }

    /// Describes, in one sentence each, the waveguides that start at a port and never reach a
    /// coupler. The ports of these waveguides are not in the graph.
    #[cfg(feature = "cli")]
    pub(crate) fn bypasses(&self) -> impl Iterator<Item = String> + '_ {
        self.parts().bypasses.iter().map(ToString::to_string)
    }

    /// If `name` is a port whose light reaches no coupler, returns a sentence that says where the
    /// light goes.
    pub(crate) fn bypass_at(&self, name: ArcName) -> Option<String> {
        let port = Word::new(&name.to_string());
        let mut bypasses = self.parts().bypasses.iter();
        let bypass = bypasses.find(|it| it.ports().any(|end| end == port))?;
        Some(bypass.to_string())
    }

    pub(in crate::mesh) fn caveats(&self) -> &[String] {
        &self.parts().caveats
    }

    /// The placement of each coupler, if the netlist gives one. The couplers are sorted by name.
    pub(crate) fn placements(&self) -> impl Iterator<Item = Option<Placement>> + '_ {
        self.parts()
            .couplers
            .iter()
            .map(|coupler| coupler.placement)
    }
}
