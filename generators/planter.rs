//! Nets with their routes, placed on a mesh one by one.

use std::collections::BTreeSet;

use rand_chacha::ChaCha8Rng;

use super::parameters::Parameters;
use super::sketch::Sketch;
use crate::mesh::{ArcId, Graph, LatticeCoupler, Naming, Pin, Tiles, Turn};
use crate::problem::{Length, Net, NetPins, RoutedNet, Sink, SinkPin, verify_nets};
use crate::support::error::{Error, Result};
use crate::support::hash::IntSet;
use crate::support::random::Random;

/// Plants the nets of one problem, or gives up on the pins that it drew.
pub(super) type Plant = fn(&mut Planter<'_>, &Parameters) -> Option<()>;

/// How long parameters that yield nothing are kept at.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// How often pins are drawn.
    pub(super) attempts: u32,
    /// The steps of all walks together.
    pub(super) work: u64,
}

impl Effort {
    pub(super) const FULL: Self = Self {
        attempts: 2000,
        work: 100_000_000,
    };
}

/// What the pins that were drawn allow of the net whose length the user can set.
#[derive(Default)]
pub(super) struct Allowed {
    /// The lengths modulo the period.
    pub(super) residues: BTreeSet<u32>,
    /// No path between any of those pins is shorter.
    pub(super) least: Option<u32>,
}

pub(super) struct Planted {
    name: String,
    pub(super) paths: Vec<Vec<ArcId>>,
    has_lengths: bool,
}

pub(super) struct Planter<'a> {
    pub(super) graph: &'a Graph,
    pub(super) sketch: Sketch<'a>,
    pub(super) nets: Vec<Planted>,
    /// Pins of nets not yet planted.
    reserved: Vec<ArcId>,
    pub(super) allowed: Allowed,
}

impl<'a> Planter<'a> {
    pub(super) fn new(graph: &'a Graph, rng: ChaCha8Rng) -> Self {
        Self {
            graph,
            sketch: Sketch::new(graph, rng),
            nets: Vec::new(),
            reserved: Vec::new(),
            allowed: Allowed::default(),
        }
    }

    /// Draws pins until `plant` succeeds on them, and says whether it did.
    pub(super) fn try_to_plant(
        &mut self,
        plant: Plant,
        parameters: &Parameters,
        effort: Effort,
    ) -> bool {
        self.sketch.work = 0;
        (1..=effort.attempts).any(|attempt| {
            self.start_over(attempt);
            self.sketch.work < effort.work && plant(self, parameters).is_some()
        })
    }

    /// Clears the mesh. Each attempt draws from its own stretch of the stream, so a sweep tends to
    /// keep its pins.
    fn start_over(&mut self, attempt: u32) {
        self.sketch.rng.set_word_pos(u128::from(attempt) << 48);
        self.sketch.clear();
        self.nets.clear();
        self.reserved.clear();
    }

    /// Repeats `plant` until it succeeds, taking back what each failure left.
    pub(super) fn insist(&mut self, mut plant: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        let kept = self.nets.len();
        (0..100).find_map(|_| {
            self.reserved.clear();
            plant(self).or_else(|| {
                let undone = self.nets.drain(kept..).flat_map(|net| net.paths).flatten();
                self.sketch.mark(
                    &undone.chain(self.reserved.drain(..)).collect::<Vec<_>>(),
                    false,
                );
                None
            })
        })
    }

    fn tiles(&self) -> Option<&'a Tiles> {
        match &self.graph.layout {
            Naming::Lattice(tiles) => Some(tiles),
            Naming::Netlist(_) => None,
        }
    }

    pub(super) fn period(&self) -> u32 {
        self.graph.lookahead.period
    }

    /// Claims the waveguides of `pins`, unless one is taken.
    pub(super) fn reserve(&mut self, pins: &[ArcId]) -> Option<()> {
        pins.iter().try_for_each(|&pin| {
            self.sketch.is_free(pin).then_some(())?;
            self.sketch.mark(&[pin], true);
            self.reserved.push(pin);
            Some(())
        })
    }

    /// A random arc between couplers.
    pub(super) fn any_arc(&mut self) -> Option<ArcId> {
        let arc = ArcId(self.sketch.rng.below(self.graph.arc_count()) as u32);
        (!self.graph.is_port(arc)).then_some(arc)
    }

    /// A random arc in the middle half of the rows and of its row, away from the effects of the
    /// edge.
    pub(super) fn central_arc(&mut self) -> Option<ArcId> {
        let cells = self.graph.cells();
        let middle = |len: usize, rng: &mut ChaCha8Rng| len / 4 + rng.below(len - 2 * (len / 4));
        let (_, r) = cells[middle(cells.len(), &mut self.sketch.rng)];
        let row = &cells
            [cells.partition_point(|cell| cell.1 < r)..cells.partition_point(|cell| cell.1 <= r)];
        let cell = row[middle(row.len(), &mut self.sketch.rng)];
        let sides = self.tiles()?.lattice.sides();
        let side = self.sketch.rng.below(sides.into()) as u8;
        self.arc_leaving(LatticeCoupler { cell, side })
    }

    fn arc_leaving(&mut self, coupler: LatticeCoupler) -> Option<ArcId> {
        let tiles = self.tiles()?;
        let rng = &mut self.sketch.rng;
        let lattice = tiles.lattice;
        let coupler = rng.pick(&[coupler, lattice.across(coupler)])?;
        tiles
            .arc(lattice.leaving(coupler, rng.pick(&[Turn::Ccw, Turn::Cw])?))
            .filter(|&arc| !self.graph.is_port(arc))
    }

    /// A random arc that enters a coupler `distance` from the one that `source` leaves.
    pub(super) fn arc_apart(&mut self, source: ArcId, distance: u32) -> Option<ArcId> {
        let tiles = self.tiles()?;
        let lattice = tiles.lattice;
        let mut ring = vec![lattice.canonical(lattice.tail(tiles.name(source)))];
        let mut seen: IntSet<_> = ring.iter().copied().collect();
        for _ in 0..distance {
            let names = ring
                .iter()
                .flat_map(|&coupler| [coupler, lattice.across(coupler)]);
            let arcs = names.flat_map(|coupler| {
                [Turn::Ccw, Turn::Cw].map(|turn| lattice.leaving(coupler, turn))
            });
            let couplers = arcs.map(|arc| lattice.canonical(lattice.head(arc)));
            ring = couplers
                .filter(|&coupler| tiles.has_coupler(coupler) && seen.insert(coupler))
                .collect();
        }
        self.sketch.work += 10 * seen.len() as u64;
        let coupler = self.sketch.rng.pick(&ring)?;
        self.arc_leaving(coupler).map(ArcId::opposite)
    }

    /// The inward arc of port `number`, counted on round the boundary.
    pub(super) fn port(&self, number: usize) -> ArcId {
        self.graph.ports()[number % self.graph.ports().len()]
    }

    pub(super) fn any_port(&mut self) -> usize {
        self.sketch.rng.below(self.graph.ports().len())
    }

    /// Notes which lengths a path between two pins can have, for the message if none is planted.
    pub(super) fn note_pins(&mut self, source: ArcId, sink: ArcId) {
        let graph = self.graph;
        let Some(residue) = graph.lookahead.residue(source, sink) else {
            return;
        };
        // A path has one arc more than steps, and its ports do not count.
        let ports = graph.uncounted(source) + graph.uncounted(sink);
        let period = self.period();
        let least = (graph.lookahead.least_steps(source, sink) + 1).saturating_sub(ports);
        self.allowed
            .residues
            .insert((residue + 1 + 2 * period - ports) % period);
        self.allowed.least = Some(self.allowed.least.map_or(least, |known| known.min(least)));
    }

    /// `asked`, or else a length of the right parity for two inner arcs from the paper's range.
    pub(super) fn length(&mut self, asked: Option<u32>, source: ArcId, sink: ArcId) -> Option<u32> {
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

    /// A shortest path between reserved pins.
    pub(super) fn shortest(&mut self, source: ArcId, sink: ArcId) -> Option<Vec<ArcId>> {
        self.graph.lookahead.residue(source, sink)?;
        // Most paths are near their lower bound, and looking no further keeps large meshes quick.
        let near = self.graph.lookahead.least_steps(source, sink) + 10;
        let steps = [near, u32::MAX].into_iter().find_map(|most| {
            self.sketch.aim(sink, most);
            self.sketch.steps_from(source)
        })?;
        self.sketch.path(source, sink, steps)
    }

    /// Plants a net of `length` between reserved inner pins.
    pub(super) fn exact_net(
        &mut self,
        name: String,
        source: ArcId,
        sink: ArcId,
        length: u32,
    ) -> Option<()> {
        (length as usize <= self.graph.capacity()).then_some(())?;
        self.sketch.aim(sink, length - 1);
        let path = self.sketch.path(source, sink, length - 1)?;
        self.add(name, vec![path], true);
        Some(())
    }

    /// Plants the nets `in` and `out`, which have no length, between two reserved arcs and random
    /// ports.
    pub(super) fn bus(&mut self, prefix: &str, input: ArcId, output: ArcId) -> Option<()> {
        let [source, sink] = [self.any_port(), self.any_port()].map(|number| self.port(number));
        self.reserve(&[source, sink])?;
        for (name, source, sink) in [("in", source, input), ("out", output, sink.opposite())] {
            let path = self.shortest(source, sink)?;
            self.add(format!("{prefix}{name}"), vec![path], false);
        }
        Some(())
    }

    pub(super) fn add(&mut self, name: String, paths: Vec<Vec<ArcId>>, has_lengths: bool) {
        self.nets.push(Planted {
            name,
            paths,
            has_lengths,
        });
    }

    /// The nets that the planted routes solve, as the verifier confirms.
    pub(super) fn into_nets(self) -> Result<Vec<Net>> {
        let graph = self.graph;
        let pins_of = |Planted {
                           name,
                           paths,
                           has_lengths,
                       }: &Planted| {
            let length = |path: &[ArcId]| Length::exact(graph.path_length(path));
            let sink = |path: &Vec<ArcId>| SinkPin {
                arc: path[path.len() - 1],
                length: has_lengths.then(|| length(path)),
            };
            NetPins {
                name: name.clone(),
                source: paths[0][0],
                sinks: paths.iter().map(sink).collect(),
            }
        };
        let pins: Vec<_> = self.nets.iter().map(pins_of).collect();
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
