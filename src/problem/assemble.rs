//! Assembles a solution from the paths of a routing, and has the verifier check it.

use super::instance::Instance;
use super::instance::loss_table::decibels;
use super::instance::nets::{NetPins, Paths};
use super::instance::schematic::Anchor;
use super::losses::Objective;
use super::phases::{EarlierDrive, EarlierPhases, set_phases};
use super::solution::achieved::achieved;
use super::solution::arrivals::arrivals;
use super::solution::idle::add_idle_settings;
use super::solution::meetings::splitter_settings;
use super::solution::routing::paths_by_name;
use super::solution::settings::settings;
use super::solution::shared::shared_couplers;
use super::solution::stray::stray_light;
use super::solution::{ChosenPort, Drain, PlacedSplitter, RoutedNet, Solution, Status, Unit};
use super::verify::phases::verify_phases;
use super::verify::routing::verify_routing;
use super::verify::sizes::{Age, verify_matches};
use super::verify::verify;
use super::verify::violation::{Violation, require};
use crate::mesh::{ArcId, ArcName};
use crate::support::input::quoted;

impl Solution {
    /// Builds a solution from paths that your own router has found. The coupler settings, the
    /// splitters' places and all figures are derived from the paths. If the paths are illegal, the
    /// error is the first rule that they break.
    ///
    /// ```
    /// use lmroute::{Instance, Length, Mesh, Net, Problem, RoutedNet, Sink, Solution};
    ///
    /// let arcs = (0..6).map(|side| format!("0,0,{side},ccw").parse());
    /// let ring: Vec<_> = arcs.collect::<Result<_, _>>()?;
    /// let sink = Sink::new("0,0,5,ccw".parse()?, Some(Length::exact(6)));
    /// let net = Net::new("ring", "0,0,0,ccw".parse()?, vec![sink]);
    /// let instance = Instance::new(Problem::new(Mesh::hexagon(1), vec![net]))?;
    /// let nets = [RoutedNet::new("ring", vec![ring])];
    /// let solution = Solution::routed(&instance, &nets, &[]).unwrap();
    /// assert_eq!(solution.wire_length, Some(6));
    /// # Ok::<(), lmroute::Error>(())
    /// ```
    pub fn routed(
        instance: &Instance,
        nets: &[RoutedNet],
        drains: &[Drain],
    ) -> Result<Self, Violation> {
        let mut solution = Self::of_named_paths(instance, nets, drains)?;
        // The paths are legal even if no drive is found. The router reports that failure later.
        solution.try_drive(instance, &EarlierDrive::default()).ok();
        Ok(solution)
    }

    /// Builds a solution without a drive from the paths of `nets` and `drains`, and verifies it.
    fn of_named_paths(
        instance: &Instance,
        nets: &[RoutedNet],
        drains: &[Drain],
    ) -> Result<Self, Violation> {
        let mut given = paths_by_name(nets, drains);
        require!(
            given.len() == nets.len() + drains.len(),
            "a net or a drain is listed twice"
        );
        let mut routing = Vec::new();
        for net in &instance.schematic.nets {
            let kind = if net.is_drain() {
                "the drain from"
            } else {
                "net"
            };
            let names = given
                .remove(&(net.name.as_str(), net.is_drain()))
                .unwrap_or_default();
            let on_mesh =
                |path: &Vec<ArcName>| instance.graph().path(path).filter(|arcs| !arcs.is_empty());
            let paths: Paths = names.iter().filter_map(on_mesh).collect();
            let is_whole = paths.len() == names.len() && paths.len() == net.sinks.len();
            require!(
                is_whole,
                "{kind} {} needs a path on the mesh to each of its sinks",
                quoted(&net.name)
            );
            routing.push(paths);
        }
        if let Some((name, _)) = given.keys().min() {
            return Err(Violation::new(format!(
                "the problem has no net or spare terminal {}",
                quoted(name)
            )));
        }
        Self::of_routing(instance, &routing)
    }

    /// Adds whatever follows from the paths of this verified routing, if an outside router has left
    /// it out. A complete list of coupler settings is kept, because it may hold the router's own
    /// ratios and phases.
    pub(crate) fn fill_in(&mut self, instance: &Instance) {
        let Ok(derived) = Self::of_named_paths(instance, &self.nets, &self.drains) else {
            return;
        };
        if self.couplers.len() < derived.couplers.len() {
            self.couplers = derived.couplers;
            self.arrivals.clear();
            self.phases = derived.phases;
            self.unset_phases = derived.unset_phases;
        }
        self.splitters = derived.splitters;
        self.ports = derived.ports;
        self.achieved = derived.achieved;
        self.loss_db = derived.loss_db;
        self.shared_couplers = derived.shared_couplers;
        self.unit = derived.unit;
        if self.arrivals.is_empty() {
            self.arrivals = derived.arrivals;
            // The derived powers are wrong if the router has chosen its own ratios for a tree.
            if verify(instance, self).is_err() {
                self.arrivals.clear();
            }
        }
    }

    /// Builds a solution from `routing`, and verifies it. `routing` holds the paths of every net
    /// and drain in the schematic.
    pub(crate) fn of_routing(instance: &Instance, routing: &[Paths]) -> Result<Self, Violation> {
        let mut solution = Self::with_settings(instance, routing);
        // The figures are defined only for a legal routing, so the paths are checked first.
        solution.wire_length = Some(solution.check_paths(instance)?);
        solution.add_figures(instance, routing);
        solution.set_phases(instance, routing, None)?;
        Ok(solution)
    }

    /// Does the work of `of_routing` without its checks, so that this work can be timed. `routing`
    /// must be legal.
    #[cfg(feature = "cli")]
    pub(crate) fn unchecked(instance: &Instance, routing: &[Paths]) -> Self {
        let mut solution = Self::with_settings(instance, routing);
        solution.add_figures(instance, routing);
        set_phases(&mut solution, instance, routing, None);
        solution.try_drive(instance, &EarlierDrive::default()).ok();
        solution
    }

    /// Repeats only the checks of `of_routing`, so that they can be timed.
    #[cfg(feature = "cli")]
    pub(crate) fn check_again(&self, instance: &Instance) -> Result<(), Violation> {
        self.check_paths(instance)?;
        verify_phases(instance, self, Age::New)
    }

    /// A solution that names the paths of `routing`, and has the coupler settings for those paths.
    fn with_settings(instance: &Instance, routing: &[Paths]) -> Self {
        let graph = instance.graph();
        let schematic = &instance.schematic;
        let (nets, drains) = schematic.nets.split_at(schematic.net_count());
        let mut solution = Self::new(&instance.problem().name, Status::Routed);
        solution.nets = nets
            .iter()
            .zip(routing)
            .map(|(net, paths)| RoutedNet::named(graph, &net.name, paths))
            .collect();
        if instance.fixed.is_none() {
            let names = |path: &[ArcId]| path.iter().map(|&arc| graph.name(arc)).collect();
            let drains = drains.iter().zip(&routing[nets.len()..]);
            solution.drains = drains
                .map(|(drain, paths)| Drain::new(&drain.name, names(&paths[0])))
                .collect();
            solution.splitters = placed_splitters(instance, &solution.nets);
            solution.ports = nets
                .iter()
                .zip(routing)
                .flat_map(|(net, paths)| chosen_ports(instance, net, paths))
                .collect();
            solution.achieved = instance
                .sizes
                .iter()
                .map(|size| achieved(instance, size, routing))
                .collect();
        }
        solution.couplers = settings(instance, &solution.nets, &solution.drains);
        if instance.problem().set_idle {
            add_idle_settings(graph, routing, &mut solution.couplers);
        }
        solution
    }

    /// Verifies the paths and the devices' sizes, and returns the wire length.
    fn check_paths(&self, instance: &Instance) -> Result<u64, Violation> {
        let wire_length = verify_routing(instance, self)?;
        verify_matches(instance, self, Age::New)?;
        Ok(wire_length)
    }

    /// Adds the figures, the warnings and the unit that follow from `routing`.
    fn add_figures(&mut self, instance: &Instance, routing: &[Paths]) {
        self.loss_db = instance
            .losses
            .as_ref()
            .map(|losses| decibels(losses.total(&instance.schematic, routing)));
        self.shared_couplers = (instance.problem().objective == Objective::Leakage)
            .then(|| shared_couplers(instance.graph(), &instance.schematic, routing));
        self.arrivals = arrivals(instance, &self.nets);
        self.warnings = instance.problem().notes().to_vec();
        self.warnings
            .extend(stray_light(instance, &self.nets, &self.couplers));
        self.warnings.extend(instance.caveats());
        self.unit = Unit::of(instance);
    }

    /// Sets this solution's phases, and verifies them. `routing` must contain the same paths as
    /// this solution.
    pub(crate) fn set_phases(
        &mut self,
        instance: &Instance,
        routing: &[Paths],
        earlier: Option<&EarlierPhases<'_>>,
    ) -> Result<(), Violation> {
        set_phases(self, instance, routing, earlier);
        verify_phases(instance, self, Age::New)
    }
}

fn placed_splitters(instance: &Instance, nets: &[RoutedNet]) -> Vec<PlacedSplitter> {
    let splitters = instance.schematic.splitters.iter();
    let mut placed = Vec::new();
    for (splitter, setting) in splitters.zip(splitter_settings(instance, nets)) {
        if let Some((coupler, _)) = setting {
            placed.push(PlacedSplitter {
                name: splitter.name.clone(),
                coupler,
            });
        }
    }
    placed
}

/// For each `any` pin of `net`, returns the port that was chosen in `paths`.
fn chosen_ports(instance: &Instance, net: &NetPins<Anchor>, paths: &Paths) -> Vec<ChosenPort> {
    let chosen = |sink, arc| ChosenPort {
        net: net.name.clone(),
        sink,
        port: instance.graph().pin(arc).to_string(),
    };
    let mut ports = Vec::new();
    if net.source == Anchor::AnyPort {
        ports.push(chosen(None, paths[0][0]));
    }
    for ((number, sink), path) in (0..).zip(&net.sinks).zip(paths) {
        if sink.arc == Anchor::AnyPort {
            ports.push(chosen(Some(number), path[path.len() - 1]));
        }
    }
    ports
}
