//! The routing resource graph. It has a node for each arc, and keeps the successors in CSR arrays.
//! A pass that a fault blocks is left out of those arrays.

use std::sync::{Arc, OnceLock};

use bitvec::vec::BitVec;

use super::arc::{ArcId, FaultState};
use super::bits::Bits;
use super::csr::Csr;
use super::lattice::{Tiles, round_the_boundary};
use super::lookahead::Lookahead;
use super::names::{ArcName, CouplerName, Pin};
use super::naming::Naming;
use super::netlist::Numbering;
use super::shape::{Blueprint, Mesh};
use super::spread::Spread;
use super::steps::Steps;
use crate::support::error::{Error, Result};
use crate::support::hash::{IntMap, IntSet};
use crate::support::text::plain;

/// A mesh as a directed graph: its arcs, and which arcs can follow each one.
#[derive(Debug, Clone)]
pub struct Graph {
    csr: Csr,
    /// The number of steps in each waveguide. A step is the unit in which searches measure paths.
    pub(crate) steps: Steps,
    /// How much the waveguides differ. It is `None` unless they are nearly equal, and also if the
    /// graph is even.
    pub(crate) spread: Option<Spread>,
    /// The result of `even_twin`, once it has been built. Any change to the graph discards it.
    even_twin: Arc<OnceLock<Self>>,
    /// The number of waveguides between couplers.
    waveguide_count: usize,
    /// The sum of the lengths of all waveguides.
    capacity: usize,
    ports: Arc<NamedPorts>,
    /// For each arc that enters a broken coupler: the fault, and the bar and cross exits that the
    /// arc would have without the fault.
    faults: IntMap<ArcId, (FaultState, [ArcId; 2])>,
    /// For each waveguide, whether a fixed route holds it. A new route may use a held waveguide
    /// only as a pin. The bitset stays empty until the first waveguide is held.
    held: BitVec,
    /// The keys of the couplers that a fixed route uses, either to pass through or to split light.
    /// No splitter may be placed on these couplers.
    occupied: IntSet<ArcId>,
    /// The names of the arcs and couplers.
    pub(crate) naming: Naming,
    pub(crate) lookahead: Lookahead,
}

/// The ports that nets may use. Blind ports are left out.
#[derive(Debug)]
struct NamedPorts {
    /// The inward arc of each port, in the order of the ports' names.
    arcs: Vec<ArcId>,
    /// Maps the waveguide of a port to the port's index in `arcs`.
    numbers: IntMap<usize, u32>,
}

impl Graph {
    /// Builds the graph of a mesh without faults. For the graph with a problem's faults, see
    /// [`Instance::graph`](crate::Instance::graph).
    pub fn new(mesh: &Mesh) -> Result<Self> {
        Ok(match mesh.blueprint().map_err(|error| error.at("mesh"))? {
            Blueprint::Cells(cells) => Self::of_lattice(Tiles::new(mesh.lattice, cells)),
            Blueprint::Netlist(netlist) => Self::of_netlist(Numbering::new(netlist)),
        })
    }

    fn of_lattice(tiles: Tiles) -> Self {
        let tiles = Arc::new(tiles);
        let csr = tiles.link_arcs();
        let ports = round_the_boundary(&tiles, &csr);
        let lookahead = Lookahead::of_lattice(tiles.clone(), &csr);
        Self::even(csr, ports, Naming::Lattice(tiles), lookahead)
    }

    fn of_netlist(numbering: Numbering) -> Self {
        let csr = numbering.link_arcs();
        let ports = numbering.ports();
        let lookahead = Lookahead::of_graph(&csr, &numbering.pieces);
        let lengths = numbering.lengths();
        let even = Self::even(csr, ports, Naming::Netlist(numbering.into()), lookahead);
        match lengths {
            Some(lengths) => even.with_lengths(&lengths),
            None => even,
        }
    }

    /// A graph without faults, in which every waveguide between couplers has the length 1.
    fn even(csr: Csr, ports: Vec<ArcId>, naming: Naming, lookahead: Lookahead) -> Self {
        let ports = NamedPorts {
            numbers: ports.iter().map(|port| port.waveguide()).zip(0..).collect(),
            arcs: ports,
        };
        let waveguide_count = csr.is_port.count_zeros();
        Self {
            csr,
            steps: Steps::even(),
            spread: None,
            even_twin: Arc::default(),
            waveguide_count,
            capacity: waveguide_count,
            ports: Arc::new(ports),
            faults: IntMap::default(),
            held: BitVec::new(),
            occupied: IntSet::default(),
            naming,
            lookahead,
        }
    }

    /// Gives each waveguide its length from `lengths`. The graph must come from a netlist.
    pub(crate) fn with_lengths(self, lengths: &[u32]) -> Self {
        let steps = Steps::of_lengths(&self.csr, lengths);
        let inner = self.csr.is_port.iter_zeros().map(|it| lengths[it]);
        let ports = self.ports().iter().map(|port| lengths[port.waveguide()]);
        Self {
            spread: Spread::of(inner.collect(), ports),
            even_twin: Arc::default(),
            capacity: lengths.iter().map(|&length| length as usize).sum(),
            lookahead: self.lookahead.with_steps(&self.csr, &steps),
            steps,
            ..self
        }
    }

    /// The same chip, with the same faults and held waveguides, but with every waveguide between
    /// couplers of length 1. A routing on the twin has the same arcs as on this graph.
    pub(crate) fn even_twin(&self) -> &Self {
        self.even_twin.get_or_init(|| Self {
            steps: Steps::even(),
            spread: None,
            even_twin: Arc::default(),
            capacity: self.waveguide_count,
            lookahead: self.lookahead.in_passes(),
            ..self.clone()
        })
    }

    /// A copy of this graph with `faults` built in. This graph must have no faults itself.
    pub(crate) fn with_faults(
        &self,
        faults: impl IntoIterator<Item = (CouplerName, FaultState)>,
    ) -> Result<Self> {
        let mut broken = IntMap::default();
        for (index, (coupler, state)) in faults.into_iter().enumerate() {
            let placed = |error: Error| error.at(format!("faults[{index}].coupler"));
            for arc in self.entries(coupler).map_err(placed)? {
                let exits = self.exits(arc).unwrap_or_default();
                if let Some((other, _)) = broken.insert(arc, (state, exits))
                    && other != state
                {
                    let coupler = plain(&coupler.to_string());
                    let message = format!(
                        "coupler {coupler} is listed both as {other} and as {state}; keep one"
                    );
                    return Err(placed(Error::new(message)));
                }
            }
        }
        let mut arcs: Vec<_> = broken
            .iter()
            .map(|(&arc, &(state, _))| (arc, state))
            .collect();
        arcs.sort_unstable_by_key(|&(arc, _)| arc);
        let csr = self.csr.with_faults(&arcs);
        Ok(Self {
            lookahead: self.lookahead.with_faults(&csr, &self.steps),
            csr,
            steps: self.steps.clone(),
            spread: self.spread,
            even_twin: Arc::default(),
            waveguide_count: self.waveguide_count,
            capacity: self.capacity,
            ports: self.ports.clone(),
            faults: broken,
            held: BitVec::new(),
            occupied: IntSet::default(),
            naming: self.naming.clone(),
        })
    }

    /// Marks the waveguides of `arcs` as held by a fixed route, or as free again. `meander` avoids
    /// held waveguides.
    pub(crate) fn set_held(&mut self, arcs: impl IntoIterator<Item = ArcId>, is_held: bool) {
        self.even_twin = Arc::default();
        self.held.resize(self.arc_count() / 2, false);
        for arc in arcs {
            self.held.set(arc.waveguide(), is_held);
        }
    }

    /// Whether a fixed route holds the waveguide of `arc`.
    #[inline]
    pub(crate) fn is_held(&self, arc: ArcId) -> bool {
        self.held.get(arc.waveguide()).is_some_and(|bit| *bit)
    }

    /// Forbids splitters on the couplers that `arcs` enter. Holding a waveguide does not forbid a
    /// splitter next to it, because pins are held too, and a splitter may stand next to a pin.
    pub(crate) fn occupy(&mut self, arcs: impl IntoIterator<Item = ArcId>) {
        self.even_twin = Arc::default();
        for arc in arcs {
            let key = self.coupler_key(arc);
            self.occupied.extend(key);
        }
    }

    /// Whether a splitter may stand on the coupler that `arc` enters.
    #[inline]
    pub(crate) fn can_split(&self, arc: ArcId) -> bool {
        let is_occupied = || {
            self.coupler_key(arc)
                .is_some_and(|key| self.occupied.contains(&key))
        };
        self.successors(arc).len() == 2 && (self.occupied.is_empty() || !is_occupied())
    }

    /// The indices of the waveguides that fixed routes hold.
    pub(crate) fn held_waveguides(&self) -> impl Iterator<Item = usize> + '_ {
        self.held.iter_ones()
    }

    /// The arcs on which light from `arc` can leave the next coupler, bar first.
    #[inline]
    pub fn successors(&self, arc: ArcId) -> &[ArcId] {
        self.csr.successors(arc)
    }

    /// Whether light that goes from `arc` to its successor `next` crosses the coupler between them.
    /// Otherwise the light passes the coupler in bar.
    #[inline]
    pub fn is_cross(&self, arc: ArcId, next: ArcId) -> bool {
        self.exits(arc).is_some_and(|[_, cross]| cross == next)
    }

    /// The arcs that can feed `arc`.
    #[inline]
    pub fn predecessors(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + '_ {
        self.csr.predecessors(arc)
    }

    /// The number of arcs, ports included: two for each waveguide.
    #[inline]
    pub fn arc_count(&self) -> usize {
        self.csr.arc_count()
    }

    /// Every arc, in the order of the indices.
    pub fn arcs(&self) -> impl Iterator<Item = ArcId> + use<> {
        (0..self.arc_count() as u32).map(ArcId)
    }

    /// Whether the arc's waveguide has a coupler at one end only.
    #[inline]
    pub fn is_port(&self, arc: ArcId) -> bool {
        self.csr.is_port[arc.waveguide()]
    }

    /// A bit for each waveguide, which is set if the waveguide is a port.
    pub(crate) fn port_waveguides(&self) -> Bits<'_> {
        Bits::of(&self.csr.is_port)
    }

    /// What `arc` adds to the length of a path. By default, a port adds 0 and any other waveguide
    /// adds 1, but a chip may give its waveguides other lengths. On a layout, a port is as long as
    /// the waveguide that leads to it.
    #[inline]
    pub fn length(&self, arc: ArcId) -> u32 {
        self.steps.of(arc) - self.uncounted(arc)
    }

    /// The number of steps in `arc` that do not count towards a path's length. This is 1 for a port
    /// without a length, and 0 for any other arc.
    #[inline]
    pub(crate) fn uncounted(&self, arc: ArcId) -> u32 {
        u32::from(self.is_port(arc) && !self.steps.counts(arc))
    }

    /// The inward arc of each port, excluding blind ports. On a lattice, the order is `P0`, `P1`,
    /// and so on. On a netlist, the ports are sorted by name.
    pub fn ports(&self) -> &[ArcId] {
        &self.ports.arcs
    }

    /// The index in [`Self::ports`] of the port that `arc` lies on. Returns `None` if `arc` does
    /// not lie on any port in that list.
    pub fn port_number(&self, arc: ArcId) -> Option<u32> {
        self.ports.numbers.get(&arc.waveguide()).copied()
    }

    /// The sum of the lengths of all waveguides, which is an upper bound on the wire length of any
    /// routing. On a lattice, this sum equals the number of waveguides between couplers.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The number of waveguides between couplers.
    pub(crate) fn waveguide_count(&self) -> usize {
        self.waveguide_count
    }

    /// The name by which files refer to `arc`.
    #[inline]
    pub fn name(&self, arc: ArcId) -> ArcName {
        self.naming.name(arc)
    }

    /// The arc called `name`, if the mesh has one.
    #[inline]
    pub fn arc(&self, name: ArcName) -> Option<ArcId> {
        self.naming.arc(name)
    }

    /// The coordinates `(q, r)` of the cells, row by row. A netlist has no cells.
    pub fn cells(&self) -> &[(i32, i32)] {
        match &self.naming {
            Naming::Lattice(tiles) => &tiles.cells,
            Naming::Netlist(_) => &[],
        }
    }

    /// Every coupler once, under its [usual name](Self::coupler_name).
    pub fn couplers(&self) -> impl Iterator<Item = CouplerName> + '_ {
        self.naming.couplers()
    }

    /// The name that output uses for `coupler`. On a lattice, a coupler lies between two cells, and
    /// is named after the cell that is in the mesh. If both cells are in the mesh, it is named
    /// after the cell with the smaller coordinates.
    pub fn coupler_name(&self, coupler: CouplerName) -> CouplerName {
        self.naming.usual_name(coupler).unwrap_or(coupler)
    }

    /// The arcs that enter `coupler`, in the order `in0`, `in1`, `out0`, `out1`.
    pub(crate) fn entries(&self, coupler: CouplerName) -> Result<[ArcId; 4]> {
        self.naming.entries(coupler).ok_or_else(|| {
            let coupler = plain(&coupler.to_string());
            Error::new(format!(
                "the mesh has no coupler {coupler}; `lmroute mesh` shows their names"
            ))
        })
    }

    /// The bar and cross exits of the coupler that `arc` enters, even if a fault blocks them.
    /// `None` if `arc` leaves the chip.
    #[inline]
    pub(crate) fn exits(&self, arc: ArcId) -> Option<[ArcId; 2]> {
        self.successors(arc)
            .try_into()
            .ok()
            .or_else(|| self.faults.get(&arc).map(|&(_, exits)| exits))
    }

    /// The other arc that enters the same end of the same coupler as `arc`.
    #[inline]
    pub(crate) fn twin(&self, arc: ArcId) -> Option<ArcId> {
        Some(self.exits(self.exits(arc)?[0].opposite())?[1].opposite())
    }

    /// The key of the coupler that `arc` enters. The key is the lowest-numbered of the four arcs
    /// that enter the coupler, and it identifies the coupler in tables.
    #[inline]
    pub(crate) fn coupler_key(&self, arc: ArcId) -> Option<ArcId> {
        let [bar, cross] = self.exits(arc)?;
        Some(
            arc.min(self.twin(arc)?)
                .min(bar.opposite())
                .min(cross.opposite()),
        )
    }

    /// The key of every coupler, in increasing order.
    pub(crate) fn coupler_keys(&self) -> impl Iterator<Item = ArcId> + '_ {
        self.arcs()
            .filter(|&arc| self.coupler_key(arc) == Some(arc))
    }

    /// The key of `coupler`, which is the lowest-numbered of the four arcs that enter it.
    pub(crate) fn key_of(&self, coupler: CouplerName) -> Result<ArcId> {
        let [first, others @ ..] = self.entries(coupler)?;
        Ok(others.into_iter().fold(first, ArcId::min))
    }

    /// The fault of the coupler that `arc` enters, if that coupler is broken.
    #[inline]
    pub(crate) fn fault_ahead(&self, arc: ArcId) -> Option<FaultState> {
        if self.faults.is_empty() {
            None
        } else {
            self.faults.get(&arc).map(|&(state, _)| state)
        }
    }

    pub(crate) fn fault(&self, coupler: CouplerName) -> Option<FaultState> {
        self.fault_ahead(self.naming.entries(coupler)?[0])
    }

    /// Whether `arc` lies on a blind port, which is a terminal that is joined to nothing.
    pub(crate) fn is_blind(&self, arc: ArcId) -> bool {
        self.is_port(arc) && self.port_number(arc).is_none()
    }

    /// Whether `arc` leaves the chip by a port that is not blind.
    #[inline]
    pub(crate) fn leaves_by_named_port(&self, arc: ArcId) -> bool {
        self.exits(arc).is_none() && self.port_number(arc).is_some()
    }

    /// The pin by which a file would refer to `arc`. This is the port's name if `arc` lies on a
    /// named port, and otherwise the arc's name.
    pub(crate) fn pin(&self, arc: ArcId) -> Pin {
        match (self.port_number(arc), &self.naming) {
            (Some(number), Naming::Lattice(_)) => Pin::Port(number),
            (Some(number), Naming::Netlist(_)) => {
                Pin::Arc(self.name(self.ports()[number as usize].opposite()))
            }
            (None, _) => Pin::Arc(self.name(arc)),
        }
    }

    pub(crate) fn path_length(&self, path: &[ArcId]) -> u32 {
        path.iter().map(|&arc| self.length(arc)).sum()
    }

    /// The arcs called `names`, or `None` if the mesh lacks any of them.
    pub(crate) fn path(&self, names: &[ArcName]) -> Option<Vec<ArcId>> {
        let mut arcs = Vec::with_capacity(names.len());
        arcs.extend(names.iter().map_while(|&name| self.arc(name)));
        (arcs.len() == names.len()).then_some(arcs)
    }
}
