//! The routing resource graph: a node for each arc, its successors in CSR arrays, faults built in.

use bitvec::vec::BitVec;

use super::estimate::NearTable;
use super::lattice::Site;
use super::{ArcName, Cell, CouplerName, FaultState, Lattice, Mesh, Pass, Pin, Turn, ports};
use crate::hash::IntMap;
use crate::{Error, Result};

/// An arc of one [`Graph`]. The two arcs of a waveguide have neighbouring indices.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArcId(pub(crate) u32);

impl ArcId {
    /// An index below [`Graph::arc_count`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// An index below half of [`Graph::arc_count`], shared with the opposite arc.
    #[inline]
    pub fn waveguide(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The same waveguide, the other way.
    #[inline]
    #[must_use]
    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A cell of the mesh or next to it. Bit `k` of a mask stands for side or corner `k`.
#[derive(Debug, Clone, Copy, Default)]
struct Tile {
    inside: bool,
    couplers: u8,
    waveguides: u8,
    first_waveguide: u32,
}

/// The arcs of a mesh and the ways from each to the next.
#[derive(Debug, Clone)]
pub struct Graph {
    lattice: Lattice,
    offsets: Vec<u32>,
    targets: Vec<ArcId>,
    is_port: BitVec,
    /// The inward arc of each port, in the order of their names.
    ports: Vec<ArcId>,
    port_numbers: IntMap<usize, u32>,
    cells: Vec<Cell>,
    tiles: IntMap<Cell, Tile>,
    faults: IntMap<CouplerName, FaultState>,
    pub(super) sites: Vec<Site>,
    pub(super) near: &'static NearTable,
}

impl Graph {
    /// The graph of a mesh without faults. [`Instance::graph`](crate::Instance::graph) has a problem's faults too.
    pub fn new(mesh: &Mesh) -> Result<Self> {
        Self::with_faults(mesh, [])
    }

    pub(crate) fn with_faults(
        mesh: &Mesh,
        faults: impl IntoIterator<Item = (CouplerName, FaultState)>,
    ) -> Result<Self> {
        let mut graph = Self {
            lattice: mesh.lattice,
            offsets: Vec::new(),
            targets: Vec::new(),
            is_port: BitVec::new(),
            ports: Vec::new(),
            port_numbers: IntMap::default(),
            cells: mesh.cells().map_err(|error| error.at("mesh"))?,
            tiles: IntMap::default(),
            faults: IntMap::default(),
            sites: Vec::new(),
            near: NearTable::of(mesh.lattice),
        };
        graph.number_waveguides();
        for (i, (coupler, state)) in faults.into_iter().enumerate() {
            graph.add_fault(coupler, state).map_err(|error| error.at(format!("faults[{i}].coupler")))?;
        }
        graph.link_arcs();
        graph.ports = ports::round_the_boundary(&graph);
        graph.port_numbers = graph.ports.iter().map(|port| port.waveguide()).zip(0..).collect();
        Ok(graph)
    }

    /// Numbers the waveguides row by row, so that neighbours on the chip are near in memory.
    fn number_waveguides(&mut self) {
        let (lattice, sides) = (self.lattice, self.lattice.sides());
        for &cell in &self.cells {
            self.tiles.insert(cell, Tile { inside: true, couplers: (1 << sides) - 1, ..Tile::default() });
        }
        for &cell in &self.cells {
            for other in (0..sides).map(|side| lattice.across(CouplerName { cell, side })) {
                self.tiles.entry(other.cell).or_default().couplers |= 1 << other.side;
            }
        }
        let mut tiles: Vec<_> = self.tiles.iter_mut().collect();
        tiles.sort_unstable_by_key(|((q, r), _)| (*r, *q));
        for (&cell, tile) in tiles {
            tile.first_waveguide = self.sites.len() as u32;
            for corner in 0..sides {
                let ends = [corner, (corner + 1) % sides].map(|side| tile.couplers >> side & 1 == 1);
                if ends[0] || ends[1] {
                    tile.waveguides |= 1 << corner;
                    self.sites.push(lattice.site(cell, corner));
                    self.is_port.push(ends[0] != ends[1]);
                }
            }
        }
    }

    fn add_fault(&mut self, coupler: CouplerName, state: FaultState) -> Result<()> {
        if !self.has_coupler(coupler) {
            return Err(Error::new(format!("the mesh has no coupler {coupler}; `lmroute mesh` shows their names")));
        }
        match self.faults.insert(self.lattice.canonical(coupler), state) {
            Some(other) if other != state => {
                Err(Error::new(format!("coupler {coupler} is listed both as {other} and as {state}; keep one")))
            }
            _ => Ok(()),
        }
    }

    fn link_arcs(&mut self) {
        let mut offsets = Vec::with_capacity(self.arc_count() + 1);
        let mut targets = Vec::with_capacity(2 * self.arc_count());
        offsets.push(0);
        for name in self.arcs().map(|arc| self.name(arc)) {
            let head = self.lattice.head(name);
            if self.has_coupler(head) {
                let fault = self.fault(head);
                let passes = [Pass::Bar, Pass::Cross].into_iter().filter(|&pass| fault.is_none_or(|f| f.allows(pass)));
                targets.extend(passes.filter_map(|pass| self.arc(self.lattice.step(name, pass))));
            }
            offsets.push(targets.len() as u32);
        }
        (self.offsets, self.targets) = (offsets, targets);
    }

    /// The arcs on which light from `arc` can leave the next coupler, bar first.
    #[inline]
    pub fn successors(&self, arc: ArcId) -> &[ArcId] {
        let range = &self.offsets[arc.index()..arc.index() + 2];
        &self.targets[range[0] as usize..range[1] as usize]
    }

    /// The arcs that can feed `arc`. Couplers are reciprocal, so no second graph is needed.
    #[inline]
    pub fn predecessors(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + '_ {
        self.successors(arc.opposite()).iter().map(|arc| arc.opposite())
    }

    /// The number of arcs, ports included: two for each waveguide.
    pub fn arc_count(&self) -> usize {
        2 * self.sites.len()
    }

    /// Every arc, by rising index.
    pub fn arcs(&self) -> impl Iterator<Item = ArcId> + use<> {
        (0..self.arc_count() as u32).map(ArcId)
    }

    /// Whether the arc's waveguide has a coupler at one end only.
    #[inline]
    pub fn is_port(&self, arc: ArcId) -> bool {
        self.is_port[arc.waveguide()]
    }

    /// What `arc` adds to the length of a path: 0 for a port, else 1.
    #[inline]
    pub fn length(&self, arc: ArcId) -> u32 {
        u32::from(!self.is_port(arc))
    }

    /// The inward arcs of the ports `P0`, `P1`, …
    pub fn ports(&self) -> &[ArcId] {
        &self.ports
    }

    /// The number in the name of the port that `arc` enters or leaves by, if it is one.
    pub fn port_number(&self, arc: ArcId) -> Option<u32> {
        self.port_numbers.get(&arc.waveguide()).copied()
    }

    /// A port by its short name, and any other arc in full.
    pub(crate) fn pin(&self, arc: ArcId) -> Pin {
        self.port_number(arc).map_or(Pin::Arc(self.name(arc)), Pin::Port)
    }

    /// The number of waveguides between couplers: no routing has a greater wire length.
    pub fn capacity(&self) -> usize {
        self.sites.len() - self.ports.len()
    }

    /// How files write `arc`.
    #[inline]
    pub fn name(&self, arc: ArcId) -> ArcName {
        self.lattice.arc_at(self.sites[arc.waveguide()], if arc.0 & 1 == 0 { Turn::Ccw } else { Turn::Cw })
    }

    /// The arc of that name, if the mesh has it.
    pub fn arc(&self, name: ArcName) -> Option<ArcId> {
        let tile = self.tiles.get(&name.cell).filter(|tile| tile.waveguides >> name.corner & 1 == 1)?;
        let waveguide = tile.first_waveguide + (tile.waveguides & ((1 << name.corner) - 1)).count_ones();
        Some(ArcId(2 * waveguide + u32::from(name.turn == Turn::Cw)))
    }

    /// The cells `(q, r)`, row by row.
    pub fn cells(&self) -> &[(i32, i32)] {
        &self.cells
    }

    /// Every coupler once, under its [usual name](Self::coupler_name).
    pub fn couplers(&self) -> impl Iterator<Item = CouplerName> + '_ {
        let named =
            self.cells.iter().flat_map(|&cell| (0..self.lattice.sides()).map(move |side| CouplerName { cell, side }));
        named.filter(|&coupler| self.coupler_name(coupler) == coupler)
    }

    /// The name that output uses for a coupler: after a cell of the mesh, and of two such the lesser.
    pub fn coupler_name(&self, coupler: CouplerName) -> CouplerName {
        if coupler.side >= self.lattice.sides() {
            return coupler;
        }
        let first = self.lattice.canonical(coupler);
        if self.has_cell(first.cell) { first } else { self.lattice.across(first) }
    }

    pub(crate) fn lattice(&self) -> Lattice {
        self.lattice
    }

    pub(crate) fn has_cell(&self, cell: Cell) -> bool {
        self.tiles.get(&cell).is_some_and(|tile| tile.inside)
    }

    pub(crate) fn has_coupler(&self, coupler: CouplerName) -> bool {
        self.tiles.get(&coupler.cell).is_some_and(|tile| tile.couplers >> coupler.side & 1 == 1)
    }

    pub(crate) fn fault(&self, coupler: CouplerName) -> Option<FaultState> {
        if self.faults.is_empty() { None } else { self.faults.get(&self.lattice.canonical(coupler)).copied() }
    }
}
