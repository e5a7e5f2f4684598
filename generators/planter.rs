//! Planting: placing nets on a mesh one by one, each together with its route.

use std::collections::BTreeSet;

use rand_chacha::ChaCha8Rng;

use super::parameters::Parameters;
use super::sketch::Sketch;
use crate::mesh::{ArcId, Graph, LatticeCoupler, Naming, Pin, Tiles, Turn};
use crate::problem::{Length, Net, NetPins, RoutedNet, Sink, SinkPin, verify_nets};
use crate::support::error::{Error, Result};
use crate::support::hash::IntSet;
use crate::support::random::Random;

/// A function that plants the nets of one problem. It chooses pins at random, and returns `None` if
/// it cannot plant the nets between them.
pub(super) type Plant = fn(&mut Planter<'_>, &Parameters) -> Option<()>;

/// How long the planter keeps trying before it gives up on a set of parameters.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    /// The maximum number of attempts. Each attempt picks new pins.
    pub(super) attempts: u32,
    /// The maximum total work for all attempts, in the units of `Sketch::work`.
    pub(super) work: u64,
}

impl Patience {
    pub(super) const FULL: Self = Self {
        attempts: 2000,
        work: 100_000_000,
    };
}

/// The lengths that are possible between the pins chosen so far. If planting fails, the error
/// message reports these lengths. Only the net whose length the user can set is recorded.
#[derive(Default)]
pub(super) struct AllowedLengths {
    /// The possible lengths, modulo the lattice's period.
    pub(super) residues: BTreeSet<u32>,
    /// A lower bound on the length of a path between any pair of pins chosen so far.
    pub(super) least: Option<u32>,
}

/// A net that has been planted, with its route.
pub(super) struct PlantedNet {
    name: String,
    pub(super) paths: Vec<Vec<ArcId>>,
    /// Whether the problem requires the net's paths to have their planted lengths.
    has_lengths: bool,
}

impl PlantedNet {
    /// The pins of the net, with the lengths of its paths if the problem asks for them.
    fn pins(&self, graph: &Graph) -> NetPins {
        let sink = |path: &Vec<ArcId>| SinkPin {
            arc: path[path.len() - 1],
            length: self
                .has_lengths
                .then(|| Length::exact(graph.path_length(path))),
        };
        NetPins {
            name: self.name.clone(),
            source: self.paths[0][0],
            sinks: self.paths.iter().map(sink).collect(),
        }
    }
}

/// A mesh on which the nets of one problem are being planted.
pub(super) struct Planter<'a> {
    pub(super) graph: &'a Graph,
    pub(super) sketch: Sketch<'a>,
    pub(super) nets: Vec<PlantedNet>,
    /// The pins that the current attempt has reserved. They are freed if the attempt fails.
    reserved: Vec<ArcId>,
    pub(super) allowed: AllowedLengths,
}

impl<'a> Planter<'a> {
    pub(super) fn new(graph: &'a Graph, rng: ChaCha8Rng) -> Self {
        Self {
            graph,
            sketch: Sketch::new(graph, rng),
            nets: Vec::new(),
            reserved: Vec::new(),
            allowed: AllowedLengths::default(),
        }
    }

    /// Calls `plant` on an empty mesh until it succeeds, or `patience` runs out. Returns whether it
    /// succeeded.
    pub(super) fn try_to_plant(
        &mut self,
        plant: Plant,
        parameters: &Parameters,
        patience: Patience,
    ) -> bool {
        self.sketch.work = 0;
        for attempt in 1..=patience.attempts {
            self.start_over(attempt);
            if self.sketch.work < patience.work && plant(self, parameters).is_some() {
                return true;
            }
        }
        false
    }

    /// Clears the mesh for a new attempt. Each attempt starts at its own fixed position in the
    /// stream of random numbers, regardless of earlier attempts. As a result, two problems that
    /// differ in only one parameter tend to get the same pins.
    fn start_over(&mut self, attempt: u32) {
        self.sketch.rng.set_word_pos(u128::from(attempt) << 48);
        self.sketch.clear();
        self.nets.clear();
        self.reserved.clear();
    }

    /// Calls `plant` until it succeeds, up to 100 times. If a call fails, the nets and pins that it
    /// added are removed, but earlier nets are kept.
    pub(super) fn insist(&mut self, mut plant: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        let kept = self.nets.len();
        for _ in 0..100 {
            self.reserved.clear();
            if plant(self).is_some() {
                return Some(());
            }
            for path in self.nets.drain(kept..).flat_map(|net| net.paths) {
                self.sketch.mark(&path, false);
            }
            self.sketch.mark(&self.reserved, false);
        }
        self.reserved.clear();
        None
    }

    fn tiles(&self) -> Option<&'a Tiles> {
        match &self.graph.naming {
            Naming::Lattice(tiles) => Some(tiles),
            Naming::Netlist(_) => None,
        }
    }

    /// The period of the lattice. Any two paths between the same two arcs differ in length by a
    /// multiple of the period.
    pub(super) fn period(&self) -> u32 {
        self.graph.lookahead.period
    }

    /// Reserves the waveguides of `pins`. Returns `None` if one of them is taken.
    pub(super) fn reserve(&mut self, pins: &[ArcId]) -> Option<()> {
        for &pin in pins {
            if !self.sketch.is_free(pin) {
                return None;
            }
            self.sketch.mark(&[pin], true);
            self.reserved.push(pin);
        }
        Some(())
    }

    /// Picks a random arc. Returns `None` if that arc is a port.
    pub(super) fn any_arc(&mut self) -> Option<ArcId> {
        let arc = ArcId(self.sketch.rng.below(self.graph.arc_count()) as u32);
        (!self.graph.is_port(arc)).then_some(arc)
    }

    /// Picks a random arc that is far from the mesh's edge. The arc lies in one of the middle rows,
    /// and in the middle half of that row.
    pub(super) fn central_arc(&mut self) -> Option<ArcId> {
        let cells = self.graph.cells();
        let middle = |len: usize, rng: &mut ChaCha8Rng| len / 4 + rng.below(len - 2 * (len / 4));
        let (_, r) = cells[middle(cells.len(), &mut self.sketch.rng)];
        let row_start = cells.partition_point(|&(_, row)| row < r);
        let row_end = cells.partition_point(|&(_, row)| row <= r);
        let row = &cells[row_start..row_end];
        let cell = row[middle(row.len(), &mut self.sketch.rng)];
        let sides = self.tiles()?.lattice.sides();
        let side = self.sketch.rng.below(sides.into()) as u8;
        self.arc_leaving(LatticeCoupler { cell, side })
    }

    /// Picks one of the four arcs that leave `coupler`, at random. Returns `None` if that arc is a
    /// port.
    fn arc_leaving(&mut self, coupler: LatticeCoupler) -> Option<ArcId> {
        let tiles = self.tiles()?;
        let rng = &mut self.sketch.rng;
        let lattice = tiles.lattice;
        let coupler = rng.pick(&[coupler, lattice.across(coupler)])?;
        tiles
            .arc(lattice.leaving(coupler, rng.pick(&[Turn::Ccw, Turn::Cw])?))
            .filter(|&arc| !self.graph.is_port(arc))
    }

    /// Picks a random arc that enters a distant coupler. That coupler lies `distance` hops from the
    /// coupler that `source` leaves.
    pub(super) fn arc_apart(&mut self, source: ArcId, distance: u32) -> Option<ArcId> {
        let tiles = self.tiles()?;
        let lattice = tiles.lattice;
        let mut ring = vec![lattice.canonical(lattice.tail(tiles.name(source)))];
        let mut seen: IntSet<_> = ring.iter().copied().collect();
        for _ in 0..distance {
            let names = std::mem::take(&mut ring).into_iter();
            for name in names.flat_map(|coupler| [coupler, lattice.across(coupler)]) {
                for turn in [Turn::Ccw, Turn::Cw] {
                    let next = lattice.canonical(lattice.head(lattice.leaving(name, turn)));
                    if tiles.has_coupler(next) && seen.insert(next) {
                        ring.push(next);
                    }
                }
            }
        }
        self.sketch.work += 10 * seen.len() as u64;
        let coupler = self.sketch.rng.pick(&ring)?;
        self.arc_leaving(coupler).map(ArcId::opposite)
    }

    /// The inward arc of the port with this `number`. The number is taken modulo the number of
    /// ports.
    pub(super) fn port(&self, number: usize) -> ArcId {
        self.graph.ports()[number % self.graph.ports().len()]
    }

    /// Picks a random port, and returns its number.
    pub(super) fn any_port(&mut self) -> usize {
        self.sketch.rng.below(self.graph.ports().len())
    }

    /// Records the possible lengths of a path from `source` to `sink`. If planting fails, the error
    /// message uses these lengths.
    pub(super) fn note_pins(&mut self, source: ArcId, sink: ArcId) {
        let graph = self.graph;
        let Some(residue) = graph.lookahead.residue(source, sink) else {
            return;
        };
        // To get a path's length from its number of steps, add 1 for the first arc, and subtract 1
        // for each end that is a port.
        let ports = graph.uncounted(source) + graph.uncounted(sink);
        let period = self.period();
        let least = (graph.lookahead.least_steps(source, sink) + 1).saturating_sub(ports);
        self.allowed
            .residues
            .insert((residue + 1 + 2 * period - ports) % period);
        self.allowed.least = Some(self.allowed.least.map_or(least, |known| known.min(least)));
    }

    /// The length that `length` or `detours` asks for between two reserved pins. Returns
    /// `Some(None)` if neither parameter is set, and `None` if the pins do not suit `detours`.
    pub(super) fn asked_length(
        &mut self,
        parameters: &Parameters,
        source: ArcId,
        sink: ArcId,
    ) -> Option<Option<u32>> {
        let Some(detours) = parameters.detours else {
            return Some(parameters.length);
        };
        let shortest = self.shortest_length(source, sink)?;
        Some(Some(shortest + self.period() * detours))
    }

    /// The length of the shortest legal path between two reserved pins. Returns `None` if the
    /// empty chip has a shorter walk. The result is therefore the same whether or not the pins of
    /// other nets count as obstacles.
    fn shortest_length(&mut self, source: ArcId, sink: ArcId) -> Option<u32> {
        let path = self.shortest(source, sink)?;
        self.sketch.mark(&path[1..path.len() - 1], false);
        let steps = path.len() as u32 - 1;
        self.sketch.aim_through_used(sink, steps);
        (self.sketch.steps_from(source) == Some(steps)).then(|| self.graph.path_length(&path))
    }

    /// Chooses the length of a net between two inner arcs. Uses `asked` if it is given, and
    /// otherwise picks a random length from 12 to 26, as the paper does. Returns `None` if the
    /// length has the wrong parity.
    pub(super) fn choose_length(
        &mut self,
        asked: Option<u32>,
        source: ArcId,
        sink: ArcId,
    ) -> Option<u32> {
        self.note_pins(source, sink);
        let residue = (self.graph.lookahead.residue(source, sink)? + 1) % self.period();
        let fits: Vec<_> = (12..=26)
            .filter(|length| length % self.period() == residue)
            .collect();
        let drawn = self.sketch.rng.pick(&fits);
        asked
            .or(drawn)
            .filter(|length| length % self.period() == residue)
    }

    /// Finds a shortest path between two reserved pins, and marks it as used.
    pub(super) fn shortest(&mut self, source: ArcId, sink: ArcId) -> Option<Vec<ArcId>> {
        self.graph.lookahead.residue(source, sink)?;
        // The length of a shortest path is usually close to its lower bound. The first search
        // therefore stops just beyond that bound, which saves time on a large mesh.
        let near = self.graph.lookahead.least_steps(source, sink) + 10;
        let steps = [near, u32::MAX].into_iter().find_map(|most| {
            self.sketch.aim(sink, most);
            self.sketch.steps_from(source)
        })?;
        self.sketch.path(source, sink, steps)
    }

    /// Plants a net of the given `length` between two inner pins that are already reserved.
    pub(super) fn exact_net(
        &mut self,
        name: String,
        source: ArcId,
        sink: ArcId,
        length: u32,
    ) -> Option<()> {
        if length as usize > self.graph.capacity() {
            return None;
        }
        self.sketch.aim(sink, length - 1);
        let path = self.sketch.path(source, sink, length - 1)?;
        self.add(name, vec![path], true);
        Some(())
    }

    /// Plants two nets that have no required length. The net `in` goes from a random port to
    /// `input`, and the net `out` goes from `output` to a random port. `input` and `output` must
    /// already be reserved.
    pub(super) fn bus(&mut self, prefix: &str, input: ArcId, output: ArcId) -> Option<()> {
        let [source, sink] = [self.any_port(), self.any_port()].map(|number| self.port(number));
        self.reserve(&[source, sink])?;
        for (name, source, sink) in [("in", source, input), ("out", output, sink.opposite())] {
            let path = self.shortest(source, sink)?;
            self.add(format!("{prefix}{name}"), vec![path], false);
        }
        Some(())
    }

    /// Records a net whose `paths` are already marked as used.
    pub(super) fn add(&mut self, name: String, paths: Vec<Vec<ArcId>>, has_lengths: bool) {
        self.nets.push(PlantedNet {
            name,
            paths,
            has_lengths,
        });
    }

    /// Verifies the planted routes, and returns their nets without the routes.
    pub(super) fn into_nets(self) -> Result<Vec<Net>> {
        let graph = self.graph;
        let pins: Vec<_> = self.nets.iter().map(|net| net.pins(graph)).collect();
        let routes: Vec<_> = self
            .nets
            .iter()
            .map(|net| RoutedNet::named(graph, &net.name, &net.paths))
            .collect();
        verify_nets(graph, pins.iter(), &routes).map_err(|violation| {
            Error::new(format!(
                "a planted route is illegal ({violation}); please report this"
            ))
        })?;
        let pin = |arc| Pin::Arc(graph.name(arc));
        let sinks = |net: &NetPins| {
            net.sinks
                .iter()
                .map(|sink| Sink::new(pin(sink.arc), sink.length))
                .collect()
        };
        Ok(pins
            .iter()
            .map(|net| Net::new(&net.name, pin(net.source), sinks(net)))
            .collect())
    }
}
