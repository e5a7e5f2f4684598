//! Looks up pins and couplers, and checks that no waveguide, terminal or coupler is claimed twice.

use std::collections::HashMap;

use super::schematic::{Anchor, SplitterSpec};
use crate::mesh::{ArcId, CouplerName, Graph, Naming, Pin, Site, TERMINALS};
use crate::problem::devices::draft::{DraftEnd, DraftSplitter, KeyPath};
use crate::problem::ids::Terminal;
use crate::problem::types::RATIO_CURE;
use crate::support::error::Result;
use crate::support::hash::IntMap;
use crate::support::input::quoted;

/// Whether a pin is a source or a sink. If the pin names a port, this role selects one of the
/// port's two arcs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PinRole {
    Source,
    Sink,
    /// The pin is a net's source, and the net's only sink is on the same waveguide. The pin may
    /// therefore point in either direction.
    Both,
}

/// Looks up pins and couplers. For error messages, it records where the problem first uses each pin
/// and coupler.
pub(crate) struct PinChecker<'a> {
    graph: &'a Graph,
    /// The index of each splitter claimed so far, by name.
    splitters: HashMap<&'a str, usize>,
    /// For each claimed waveguide, the location in the problem that claimed it.
    waveguides: IntMap<usize, KeyPath>,
    /// For each claimed terminal, the location in the problem that claimed it.
    pub(crate) terminals: IntMap<Terminal, KeyPath>,
    /// For each claimed coupler, the location in the problem that claimed it.
    couplers: IntMap<CouplerName, KeyPath>,
}

impl<'a> PinChecker<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        let (splitters, waveguides, terminals, couplers) = Default::default();
        Self {
            graph,
            splitters,
            waveguides,
            terminals,
            couplers,
        }
    }

    /// Finds `pin` on the chip or among the splitters, without claiming it.
    pub(crate) fn look_up(&self, pin: Pin, role: PinRole, place: KeyPath) -> Result<Anchor> {
        let graph = self.graph;
        let ports = self.graph.ports();
        let directed = |inward: ArcId| {
            Anchor::Arc(if role == PinRole::Sink {
                inward.opposite()
            } else {
                inward
            })
        };
        let missing = |message: String| Err(place.error(message));
        match (pin, &graph.naming) {
            (Pin::Any, _) => Ok(Anchor::AnyPort),
            (Pin::Part(part), _) => self.look_up_part(part.as_str(), role, place),
            (Pin::Arc(name), Naming::Lattice(_)) => match graph.arc(name) {
                Some(arc) => Ok(Anchor::Arc(arc)),
                None => missing(format!(
                    "the mesh has no arc {name}; `lmroute mesh` shows its cells and ports"
                )),
            },
            (Pin::Port(number), Naming::Lattice(_)) => match ports.get(number as usize) {
                Some(&inward) => Ok(directed(inward)),
                None => missing(format!(
                    "the mesh has no port {pin}; use P0 to P{}",
                    ports.len() - 1
                )),
            },
            (Pin::Port(_), Naming::Netlist(_)) => {
                self.look_up(Pin::named(&pin.to_string()), role, place)
            }
            (Pin::Arc(name), Naming::Netlist(chip)) => match graph.arc(name) {
                Some(arc) if graph.is_blind(arc) => missing(format!(
                    "{name} is a blind port; list it under \"ports\", or choose another pin"
                )),
                Some(outward) if graph.exits(outward).is_none() => Ok(directed(outward.opposite())),
                Some(arc) => Ok(Anchor::Arc(arc)),
                None => missing(match chip.bypass_at(name) {
                    Some(bypass) => {
                        format!("{bypass}; there is nothing to set, so leave the net out")
                    }
                    None => {
                        let cure = "`lmroute mesh FILE --ports` lists its ports";
                        format!("the chip has no port or terminal {name}; {cure}")
                    }
                }),
            },
        }
    }

    /// Looks up `name` as a splitter's terminal, such as `s.out1`. If there is no such terminal,
    /// looks it up as a pin of a netlist.
    fn look_up_part(&self, name: &str, role: PinRole, place: KeyPath) -> Result<Anchor> {
        let (splitter, terminal) = name.rsplit_once('.').unwrap_or_default();
        let number = TERMINALS
            .iter()
            .position(|it| it.eq_ignore_ascii_case(terminal.trim()));
        if let Some((&splitter, number)) = self.splitters.get(splitter.trim()).zip(number) {
            return Ok(Anchor::Terminal(Terminal { splitter, number }));
        }
        self.look_up(Pin::named(name), role, place).map_err(|_| {
            let cure =
                "write a splitter's name, a dot and in0, in1, out0 or out1, or name a device";
            place.error(format!("nothing is called {}; {cure}", quoted(name)))
        })
    }

    /// Looks up one `end` of a net and claims it. `net` is the net's location in the problem. Fails
    /// if the pin points the wrong way, or if it has already been claimed.
    pub(crate) fn claim(&mut self, end: DraftEnd, role: PinRole, net: KeyPath) -> Result<Anchor> {
        let (anchor, place) = match end {
            DraftEnd::Pin(pin, place) => (self.look_up(pin, role, place)?, place),
            DraftEnd::Terminal(terminal) => (Anchor::Terminal(terminal), net),
        };
        let graph = self.graph;
        let wrong_way = |arc: ArcId, way: &str| {
            format!(
                "port {} points {way}; write \"{}\"",
                graph.name(arc),
                graph.name(arc.opposite())
            )
        };
        let message = match (anchor, role) {
            (Anchor::Arc(arc), PinRole::Source) if graph.exits(arc).is_none() => {
                Some(wrong_way(arc, "out of the chip, so it cannot be a source"))
            }
            (Anchor::Arc(arc), PinRole::Sink) if graph.exits(arc.opposite()).is_none() => {
                Some(wrong_way(arc, "into the chip, so it cannot be a sink"))
            }
            (Anchor::Arc(arc), _) => self.waveguides.insert(arc.waveguide(), place).map(|other| {
                format!(
                    "{} is on the same waveguide as {other}; move one",
                    graph.pin(arc)
                )
            }),
            (Anchor::Terminal(terminal), _) => {
                self.terminals.insert(terminal, place).map(|other| {
                    format!("{other} is at the same terminal, which takes one net; move one")
                })
            }
            (Anchor::AnyPort | Anchor::Outlet, _) => None,
        };
        message.map_or(Ok(anchor), |message| Err(place.error(message)))
    }

    /// Claims a splitter's name, and its coupler if one is given.
    pub(crate) fn claim_splitter(&mut self, splitter: &'a DraftSplitter) -> Result<SplitterSpec> {
        let &DraftSplitter {
            ref name,
            place,
            at,
            shares,
        } = splitter;
        let number = self.splitters.len();
        if self.splitters.insert(name.trim(), number).is_some() {
            let message = format!("two splitters are called {}; rename one", quoted(name));
            return Err(place.key("name").error(message));
        }
        if !(0.0..=1.0).contains(&shares[1]) {
            return Err(place.key("ratio").error(RATIO_CURE));
        }
        let at = if at == CouplerName::ANY {
            None
        } else {
            Some(self.claim_coupler(at, place)?)
        };
        Ok(SplitterSpec {
            name: name.clone(),
            shares,
            at,
        })
    }

    /// Claims the coupler `at` for a splitter, and returns the splitter's site on that coupler.
    fn claim_coupler(&mut self, at: CouplerName, place: KeyPath) -> Result<Site> {
        let site = Site::on_coupler(self.graph, at).map_err(|error| error.at(place.to_string()))?;
        if let Some(fault) = self.graph.fault_ahead(site[0]) {
            Err(place.error(format!(
                "coupler {at} is faulty ({fault}) and cannot split light; choose another"
            )))
        } else if let Some(other) = self.couplers.insert(self.graph.coupler_name(at), place) {
            Err(place.error(format!("{at} is the same coupler as {other}; move one")))
        } else {
            Ok(site)
        }
    }
}
