//! A problem checked against its mesh, with its graph built, its devices spelt out and its pins
//! looked up.

pub(super) mod loss_table;
pub(super) mod nets;
pub(super) mod pins;
pub(super) mod schematic;

use std::collections::HashMap;
use std::sync::Arc;

use self::loss_table::{LossTable, decibels};
use self::nets::{NetPins, SinkPin};
use self::pins::{PinChecker, Role};
use self::schematic::{Anchor, Schematic, SplitterSpec, Sum};
use super::losses::Objective;
use super::solution::Solution;
use super::types::{Length, MAX_LENGTH, PHYSICAL, PathName, Problem};
use crate::error::{Error, Result};
use crate::input::quoted;
use crate::mesh::{ArcId, CouplerName, Graph, Pin};
use crate::problem::devices::compound::Size;
use crate::problem::devices::draft::{Draft, DraftNet, DraftSplitter, End, Place};
use crate::problem::devices::expand::{check_size, expand};
use crate::problem::devices::feeds::join_feeds;
use crate::problem::devices::target::Target;

/// A valid problem, ready to be routed any number of times.
#[derive(Debug, Clone)]
pub struct Instance {
    problem: Problem,
    graph: Arc<Graph>,
    /// If couplers have losses of their own, or loss is the objective.
    pub(crate) losses: Option<Arc<LossTable>>,
    pub(crate) schematic: Schematic,
    /// The same nets, if nothing is left to place and no lengths are related.
    pub(crate) fixed: Option<Vec<NetPins>>,
    /// For each net that is no drain, the device that it belongs to.
    pub(crate) devices: Vec<Option<usize>>,
    pub(crate) sizes: Vec<DeviceSize>,
}

/// A length or a difference that a device is given by.
#[derive(Debug, Clone)]
pub(crate) struct DeviceSize {
    pub(crate) device: usize,
    /// Which of the device's sizes it is.
    pub(crate) number: usize,
    /// The relations that state it, and then those that keep them equal.
    pub(crate) sums: std::ops::Range<usize>,
    pub(crate) ties: std::ops::Range<usize>,
    pub(crate) target: Option<Target>,
}

impl DeviceSize {
    /// The relations that state it. All have the same bounds.
    pub(crate) fn sums<'a>(&self, schematic: &'a Schematic) -> &'a [Sum] {
        &schematic.relations[self.sums.clone()]
    }

    /// Whether it is the size of a path of one of `nets`.
    pub(crate) fn concerns(&self, schematic: &Schematic, nets: &[usize]) -> bool {
        self.sums(schematic)
            .iter()
            .flat_map(Sum::paths)
            .any(|(net, _)| nets.contains(&net))
    }
}

impl Instance {
    /// Checks `problem` and builds its graph.
    pub fn new(problem: Problem) -> Result<Self> {
        Self::on(Graph::new(&problem.mesh)?.into(), problem)
    }

    /// Checks `problem`, whose mesh has the graph `intact`.
    pub(crate) fn on(intact: Arc<Graph>, problem: Problem) -> Result<Self> {
        let faults = problem
            .faults
            .iter()
            .map(|fault| (fault.coupler, fault.state));
        let graph = if problem.faults.is_empty() {
            intact
        } else {
            intact.with_faults(faults)?.into()
        };
        Self::checked(graph, None, problem)
    }

    /// Another problem on the same chip, faults and all.
    pub(crate) fn changed(&self, change: impl FnOnce(&mut Problem)) -> Result<Self> {
        let mut problem = self.problem.clone();
        change(&mut problem);
        self.sibling(problem)
    }

    /// Checks `problem`, which must have the mesh and the faults of this one.
    pub(crate) fn sibling(&self, problem: Problem) -> Result<Self> {
        let is_alike = problem.losses == self.problem.losses
            && problem.coupler_pass == self.problem.coupler_pass;
        Self::checked(
            self.graph.clone(),
            self.losses.clone().filter(|_| is_alike),
            problem,
        )
    }

    fn checked(
        graph: Arc<Graph>,
        known_losses: Option<Arc<LossTable>>,
        problem: Problem,
    ) -> Result<Self> {
        let physical = problem
            .coupler_pass
            .iter()
            .flat_map(|pass| [pass.delay_ps, pass.loss_db])
            .flatten();
        if physical.into_iter().any(|value| !PHYSICAL.contains(&value)) {
            return Err(Error::new(format!(
                "write a delay and a loss from 0 to {}",
                PHYSICAL.end()
            ))
            .at("coupler_pass"));
        }
        let losses = match known_losses {
            _ if problem.losses.is_empty() && problem.objective == Objective::Wire => None,
            Some(known) => Some(known),
            None => Some(
                LossTable::new(
                    &graph,
                    &problem.losses,
                    problem.coupler_pass.and_then(|it| it.loss_db),
                )?
                .into(),
            ),
        };
        let draft = draft(&problem)?;
        let mut schematic = schematic(&graph, &problem, &draft)?;
        let sizes = add_sizes(&mut schematic.relations, &problem, &draft)?;
        let fixed = schematic.fixed_nets();
        let devices = draft.nets.iter().map(|net| net.device).collect();
        Ok(Self {
            problem,
            graph,
            losses,
            schematic,
            fixed,
            devices,
            sizes,
        })
    }

    /// The problem as it was given.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The graph of its mesh, with its faults.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Whether all that is left to choose is how its nets meet their couplers, and where a ring has
    /// its drop coupler.
    pub(crate) fn suits_published(&self) -> bool {
        let is_given =
            |splitter: &SplitterSpec| splitter.at.is_some() || self.problem.is_of_first_release();
        let has_open_port = self
            .schematic
            .nets
            .iter()
            .flat_map(NetPins::pins)
            .any(|pin| pin == Anchor::AnyPort);
        let has_open_lengths = !self.problem.relations.is_empty()
            || self.sizes.iter().any(|size| size.target.is_some());
        let has_open_step = self
            .schematic
            .relations
            .iter()
            .flat_map(Sum::paths)
            .any(|(net, _)| self.schematic.nets[net].fixed().is_some());
        self.schematic.splitters.iter().all(is_given)
            && !(has_open_port || has_open_lengths || has_open_step)
    }

    /// Whether the first release may have written `solution`. That listed no splitters.
    pub(super) fn may_be_of_first_release(&self, solution: &Solution) -> bool {
        solution.splitters.is_empty() && self.problem.is_of_first_release()
    }

    /// The arc on which light starts at `pin`.
    pub(crate) fn source_arc(&self, pin: Pin) -> Result<ArcId> {
        let anchor = PinChecker::new(&self.graph).look_up(pin, Role::Source, Place::new("", 0));
        anchor
            .map_err(|error| error.at(""))?
            .arc()
            .ok_or_else(|| Error::new("light cannot start at any port; name one"))
    }

    /// A port or an arc, as a user writes it for this chip.
    #[cfg(feature = "cli")]
    pub(crate) fn pin(&self, text: &str) -> Result<Pin> {
        if self.problem.mesh.is_lattice() {
            text.parse()
        } else {
            Ok(Pin::named(text))
        }
    }

    /// The losses, if they are what the router must keep low.
    pub(crate) fn losses_to_lower(&self) -> Option<&LossTable> {
        self.losses
            .as_deref()
            .filter(|_| self.problem.objective == Objective::Loss)
    }

    /// The loss of the couplers that `arcs` leave, if it is known.
    pub(crate) fn loss_db_behind(&self, arcs: &[ArcId]) -> Option<f64> {
        match &self.losses {
            Some(losses) => Some(decibels(arcs.iter().map(|&arc| losses.behind(arc)).sum())),
            None => Some(self.problem.coupler_pass?.loss_db? * arcs.len() as f64),
        }
    }

    /// The delay of one pass, if it is given and above 0.
    pub(crate) fn pass_ps(&self) -> Option<f64> {
        pass_ps(&self.problem)
    }
}

fn pass_ps(problem: &Problem) -> Option<f64> {
    problem.coupler_pass?.delay_ps.filter(|&delay| delay > 0.0)
}

fn draft(problem: &Problem) -> Result<Draft> {
    check_size(&problem.devices)?;
    let mut draft = Draft::default();
    for (index, splitter) in problem.splitters.iter().enumerate() {
        let place = Place::new("splitters", index).key("at");
        let at = splitter.at.unwrap_or(CouplerName::ANY);
        draft.splitters.push(DraftSplitter {
            name: splitter.name.clone(),
            place,
            at,
            shares: [1.0 - splitter.ratio, splitter.ratio],
        });
    }
    for (index, net) in problem.nets.iter().enumerate() {
        let place = Place::new("nets", index);
        let sinks = net.sinks.iter().enumerate().map(|(item, sink)| {
            (
                End::Pin(sink.pin, place.key("sinks.pin").item(item)),
                sink.length,
            )
        });
        let name = net.name.clone();
        let source = End::Pin(net.source, place.key("source"));
        draft.nets.push(DraftNet {
            name,
            place,
            source,
            sinks: sinks.collect(),
            device: None,
        });
    }
    problem
        .devices
        .iter()
        .enumerate()
        .try_for_each(|(index, device)| expand(device, index, &mut draft))?;
    if !problem.devices.is_empty() {
        join_feeds(&mut draft)?;
    }
    Ok(draft)
}

fn schematic(graph: &Graph, problem: &Problem, draft: &Draft) -> Result<Schematic> {
    let mut numbers = HashMap::new();
    if let Some((_, net)) = draft
        .nets
        .iter()
        .enumerate()
        .find(|&(number, net)| numbers.insert(net.name.as_str(), number).is_some())
    {
        return Err(net.place.key("name").error(format!(
            "two nets are called {}; rename one",
            quoted(&net.name)
        )));
    }
    let mut pins = PinChecker::new(graph);
    let splitters = draft
        .splitters
        .iter()
        .map(|splitter| pins.claim_splitter(splitter))
        .collect::<Result<_>>()?;
    let nets = draft
        .nets
        .iter()
        .map(|net| net_pins(net, &mut pins))
        .collect::<Result<_>>()?;
    let mut is_used = vec![false; draft.splitters.len()];
    pins.terminals
        .keys()
        .for_each(|terminal| is_used[terminal.splitter] = true);
    if let Some((splitter, _)) = draft
        .splitters
        .iter()
        .zip(is_used)
        .find(|(_, is_used)| !is_used)
    {
        let cure = format!(
            "join one to a pin such as {}, or drop it",
            quoted(&format!("{}.in0", splitter.name))
        );
        return Err(splitter
            .place
            .key("")
            .error(format!("no net starts or ends at this splitter; {cure}")));
    }
    let mut schematic = Schematic {
        nets,
        splitters,
        relations: draft.relations.clone(),
        needs_drains: problem.drains,
    };
    for (index, relation) in problem.relations.iter().enumerate() {
        let place = Place::new("relations", index);
        let least = relation.least;
        let most = relation.most;
        let paths = |key, names: &[PathName]| {
            let path = |(item, PathName { net: name, sink }): (usize, &PathName)| {
                let error = |message| place.key(key).item(item).error(message);
                let name = (name, quoted(name));
                let Some(&net) = numbers.get(name.0.as_str()) else {
                    return Err(error(format!("there is no net {}; check its name", name.1)));
                };
                match (*sink, draft.nets[net].sinks.len()) {
                    (None, 1) => Ok((net, 0)),
                    (Some(sink), count) if (sink as usize) < count => Ok((net, sink as usize)),
                    (_, count) => Err(error(format!(
                        "net {0} has {count} sinks; write [{0}, i] with i from 0 to {1}",
                        name.1,
                        count - 1
                    ))),
                }
            };
            names
                .iter()
                .enumerate()
                .map(path)
                .collect::<Result<Vec<_>>>()
        };
        if least > most || least.unsigned_abs().max(most.unsigned_abs()) > MAX_LENGTH {
            return Err(place.key("length").error(format!(
                "[{least}, {most}] is not a range; write the least first, and both within ±{MAX_LENGTH}"
            )));
        } else if relation.add.is_empty() && relation.subtract.is_empty() {
            return Err(place
                .key("add")
                .error("a relation needs a path; name a net"));
        }
        let add = paths("add", &relation.add)?;
        let subtract = paths("subtract", &relation.subtract)?;
        schematic.relations.push(Sum {
            add,
            subtract,
            least: least.into(),
            most: most.into(),
        });
    }
    schematic.add_drains();
    Ok(schematic)
}

fn net_pins(net: &DraftNet, pins: &mut PinChecker<'_>) -> Result<NetPins<Anchor>> {
    // The only sink's arc, if it lies on the source's waveguide: the same arc, or both ways of one
    // port.
    let shared = match (net.source, &net.sinks[..]) {
        (_, []) => return Err(net.place.key("sinks").error("a net needs a sink; add one")),
        (End::Pin(source, place), &[(End::Pin(sink, _), _)]) => {
            match (
                pins.look_up(source, Role::Source, place),
                pins.look_up(sink, Role::Sink, place),
            ) {
                (Ok(Anchor::Arc(from)), Ok(Anchor::Arc(to))) if from == to || source == sink => {
                    Some(Anchor::Arc(to))
                }
                _ => None,
            }
        }
        _ => None,
    };
    let source = pins.claim(
        net.source,
        if shared.is_some() {
            Role::Both
        } else {
            Role::Source
        },
        net.place,
    )?;
    let sink = |(item, &(end, length)): (usize, &(End, Option<Length>))| match length {
        Some(Length { least, most }) if least > most || most > MAX_LENGTH => {
            let message = format!(
                "[{least}, {most}] is not a range; write the least first, and neither above {MAX_LENGTH}"
            );
            Err(net.place.key("sinks.length").item(item).error(message))
        }
        _ => Ok(SinkPin {
            arc: shared.map_or_else(|| pins.claim(end, Role::Sink, net.place), Ok)?,
            length,
        }),
    };
    Ok(NetPins {
        name: net.name.clone(),
        source,
        sinks: net
            .sinks
            .iter()
            .enumerate()
            .map(sink)
            .collect::<Result<_>>()?,
    })
}

fn add_sizes(
    relations: &mut Vec<Sum>,
    problem: &Problem,
    draft: &Draft,
) -> Result<Vec<DeviceSize>> {
    let mut sizes: Vec<DeviceSize> = Vec::new();
    for size in &draft.sizes {
        let (lengths, target) = match size.size {
            Size::Length(length) => (length..=length, None),
            Size::Target(target) => {
                let cure = "add coupler_pass = { delay_ps = … }, or give --delay-ps";
                let unknown = || {
                    size.place.error(format!(
                        "it needs the delay of one pass through a coupler; {cure}"
                    ))
                };
                (
                    target.lengths(pass_ps(problem).ok_or_else(unknown)?),
                    Some(target),
                )
            }
        };
        let first = relations.len();
        let (least, most) = lengths.into_inner();
        relations.extend(size.sums.iter().cloned().map(|[add, subtract]| Sum {
            add,
            subtract,
            least,
            most,
        }));
        let sums = first..relations.len();
        let tie = |pair: &[[Vec<_>; 2]]| {
            let [add, subtract] =
                [0, 1].map(|side| [&pair[0][side][..], &pair[1][1 - side]].concat());
            Sum {
                add,
                subtract,
                least: 0,
                most: 0,
            }
        };
        relations.extend(size.sums.windows(2).filter(|_| least < most).map(tie));
        let number = sizes
            .last()
            .filter(|last| last.device == size.device)
            .map_or(0, |last| last.number + 1);
        sizes.push(DeviceSize {
            device: size.device,
            number,
            ties: sums.end..relations.len(),
            sums,
            target,
        });
    }
    Ok(sizes)
}
