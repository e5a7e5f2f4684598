//! Looking up pins and couplers, and making sure that no two claim the same place.

use std::collections::HashMap;

use super::schematic::{Anchor, SplitterSpec, Terminal};
use crate::mesh::{ArcId, CouplerName, Graph, Layout, Pin, Site, TERMINALS};
use crate::problem::devices::draft::{DraftSplitter, End, Place};
use crate::support::error::{Error, Result};
use crate::support::hash::IntMap;
use crate::support::input::quoted;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Source,
    Sink,
    /// A source that is its own sink too, and so may point any way.
    Both,
}

pub(crate) struct PinChecker<'a> {
    graph: &'a Graph,
    splitters: HashMap<&'a str, usize>,
    /// What has claimed each waveguide, terminal and coupler.
    waveguides: IntMap<usize, Place>,
    pub(crate) terminals: IntMap<Terminal, Place>,
    couplers: IntMap<CouplerName, Place>,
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

    pub(crate) fn look_up(&self, pin: Pin, role: Role, place: Place) -> Result<Anchor> {
        let graph = self.graph;
        let ports = self.graph.ports();
        let directed = |inward: ArcId| {
            Anchor::Arc(if role == Role::Sink {
                inward.opposite()
            } else {
                inward
            })
        };
        let missing = |message: String| Err(place.error(message));
        match (pin, &graph.layout) {
            (Pin::Any, _) => Ok(Anchor::AnyPort),
            (Pin::Part(part), _) => {
                let (splitter, terminal) = part.as_str().rsplit_once('.').unwrap_or_default();
                let number = TERMINALS
                    .iter()
                    .position(|name| name.eq_ignore_ascii_case(terminal.trim()));
                match self.splitters.get(splitter.trim()).zip(number) {
                    Some((&splitter, number)) => Ok(Anchor::Terminal(Terminal { splitter, number })),
                    None => self.look_up(Pin::named(part.as_str()), role, place).or_else(|_| {
                        let cure = "write a splitter's name, a dot and in0, in1, out0 or out1, or name a device";
                        missing(format!("nothing is called {}; {cure}", quoted(part.as_str())))
                    }),
                }
            }
            (Pin::Arc(name), Layout::Lattice(_)) => match graph.arc(name) {
                Some(arc) => Ok(Anchor::Arc(arc)),
                None => missing(format!(
                    "the mesh has no arc {name}; `lmroute mesh` shows its cells and ports"
                )),
            },
            (Pin::Port(number), Layout::Lattice(_)) => match ports.get(number as usize) {
                Some(&inward) => Ok(directed(inward)),
                None => missing(format!(
                    "the mesh has no port {pin}; use P0 to P{}",
                    ports.len() - 1
                )),
            },
            (Pin::Port(_), Layout::Netlist(_)) => {
                self.look_up(Pin::named(&pin.to_string()), role, place)
            }
            (Pin::Arc(name), Layout::Netlist(chip)) => match graph.arc(name) {
                Some(arc) if graph.is_blind(arc) => missing(format!(
                    "{name} is a blind port; list it under \"ports\", or choose another pin"
                )),
                Some(outward) if graph.exits(outward).is_none() => Ok(directed(outward.opposite())),
                Some(arc) => Ok(Anchor::Arc(arc)),
                None => missing(match chip.bypass_at(name) {
                    Some(bypass) => {
                        format!("{bypass}; there is nothing to set, so leave the net out")
                    }
                    None => format!(
                        "the chip has no port or terminal {name}; `lmroute mesh FILE --ports` lists its ports"
                    ),
                }),
            },
        }
    }

    /// Claims an end of the net at `net`.
    pub(crate) fn claim(&mut self, end: End, role: Role, net: Place) -> Result<Anchor> {
        let (anchor, place) = match end {
            End::Pin(pin, place) => (self.look_up(pin, role, place)?, place),
            End::Terminal(terminal) => (Anchor::Terminal(terminal), net),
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
            (Anchor::Arc(arc), Role::Source) if graph.exits(arc).is_none() => {
                Some(wrong_way(arc, "out of the chip, so it cannot be a source"))
            }
            (Anchor::Arc(arc), Role::Sink) if graph.exits(arc.opposite()).is_none() => {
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

    /// Claims a splitter's name and its coupler, if it has one.
    pub(crate) fn claim_splitter(&mut self, splitter: &'a DraftSplitter) -> Result<SplitterSpec> {
        let &DraftSplitter {
            ref name,
            place,
            at,
            shares,
        } = splitter;
        if self
            .splitters
            .insert(name.trim(), self.splitters.len())
            .is_some()
        {
            return Err(place.key("name").error(format!(
                "two splitters are called {}; rename one",
                quoted(name)
            )));
        } else if !(0.0..=1.0).contains(&shares[1]) {
            return Err(place
                .key("ratio")
                .error("a ratio is a share of the power; write a number from 0 to 1"));
        } else if at == CouplerName::ANY {
            return Ok(SplitterSpec {
                name: name.clone(),
                shares,
                at: None,
            });
        }
        let site =
            Site::on_coupler(self.graph, at).map_err(|error: Error| error.at(place.to_string()))?;
        if let Some(fault) = self.graph.fault_ahead(site[0]) {
            Err(place.error(format!(
                "coupler {at} is faulty ({fault}) and cannot split light; choose another"
            )))
        } else if let Some(other) = self.couplers.insert(self.graph.coupler_name(at), place) {
            Err(place.error(format!("{at} is the same coupler as {other}; move one")))
        } else {
            Ok(SplitterSpec {
                name: name.clone(),
                shares,
                at: Some(site),
            })
        }
    }
}
