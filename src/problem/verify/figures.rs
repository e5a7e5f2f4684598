//! Checks the settings and the figures in a solution. These checks run after the solution's paths
//! have been found legal.

use std::collections::{HashMap, HashSet};

use super::programme::{may_be_of_first_release, settings_by_coupler};
use super::violation::{Violation, require};
use crate::mesh::{ArcId, CouplerName};
use crate::problem::instance::Instance;
use crate::problem::losses::left_after;
use crate::problem::shifters::PhaseSetting;
use crate::problem::solution::achieved::achieved;
use crate::problem::solution::meetings::handovers;
use crate::problem::solution::settings::settings;
use crate::problem::solution::shared::shared_couplers;
use crate::problem::solution::{
    AchievedSize, Arrival, Changes, CouplerSetting, CouplerState, RoutedNet, Solution,
};
use crate::support::hash::IntMap;
use crate::support::input::quoted;

/// The error that each coupler may add to a figure. Each coupler's loss is rounded to this many
/// decibels.
const ROUNDING: f64 = 1e-6;
const OTHER_PHYSICS_CURE: &str =
    "if it was routed with other losses or delays than the problem's, give those here too";

/// A solution whose paths are legal, together with lookup tables for its nets and its settings.
struct Statement<'a> {
    instance: &'a Instance,
    solution: &'a Solution,
    nets: HashMap<&'a str, &'a RoutedNet>,
    settings: IntMap<CouplerName, &'a CouplerSetting>,
}

pub(crate) fn verify_figures(instance: &Instance, solution: &Solution) -> Result<(), Violation> {
    let statement = Statement {
        instance,
        solution,
        nets: solution
            .nets
            .iter()
            .map(|net| (net.name.as_str(), net))
            .collect(),
        settings: settings_by_coupler(instance.graph(), solution)?,
    };
    statement.check_settings()?;
    statement.check_ports()?;
    statement.check_loss()?;
    statement.check_shared_couplers()?;
    statement.check_arrivals()?;
    statement.check_achieved()?;
    match &solution.changes {
        Some(changes) => statement.check_changes(changes),
        None => Ok(()),
    }
}

/// Checks that the `stated` figure equals the `right` figure. The allowed rounding error grows with
/// the number of `passes`. The check succeeds if either figure is missing.
fn check_figure(
    what: &str,
    stated: Option<f64>,
    right: Option<f64>,
    passes: usize,
) -> Result<(), Violation> {
    let Some((stated, right)) = stated.zip(right) else {
        return Ok(());
    };
    let error = ROUNDING * (1 + passes) as f64 + 1e-12 * right.abs();
    let is_right = (stated - right).abs() <= error;
    require!(
        is_right,
        "{what} is {stated}, but it comes to {right}; {OTHER_PHYSICS_CURE}"
    );
    Ok(())
}

fn check_size(stated: AchievedSize, right: AchievedSize) -> Result<(), Violation> {
    require!(
        stated.length == right.length,
        "it has achieved the length {}, and {} is listed",
        right.length,
        stated.length
    );
    check_figure("length_um", stated.length_um, right.length_um, 0)?;
    check_figure("delay_ps", stated.delay_ps, right.delay_ps, 0)?;
    // Arms of equal length have no free spectral range, so any stated value is wrong.
    let fsr_ghz = right.delay_ps.map(|_| right.fsr_ghz.unwrap_or(f64::MAX));
    check_figure("fsr_ghz", stated.fsr_ghz, fsr_ghz, 0)
}

impl Statement<'_> {
    fn paths(&self, net: &str) -> Vec<Vec<ArcId>> {
        let paths = self.nets.get(net).into_iter().flat_map(|net| &net.paths);
        paths
            .filter_map(|path| self.instance.graph().path(path))
            .collect()
    }

    /// Checks that the listed settings are valid, and that the couplers are in the states that the
    /// paths need. If the problem has splitters, `check_programme` has already checked the states.
    ///
    /// The ratios within a tree are not checked here, because the router is free to choose them.
    /// Instead, the check of the arrivals confirms that each sink's stated power agrees with the
    /// ratios.
    fn check_settings(&self) -> Result<(), Violation> {
        let Self {
            instance, solution, ..
        } = *self;
        let graph = instance.graph();
        for &CouplerSetting {
            coupler,
            state,
            ratio,
            ..
        } in &solution.couplers
        {
            require!(
                graph.naming.entries(coupler).is_some(),
                "the mesh has no coupler {coupler}"
            );
            let fits = (0.0..=1.0).contains(&ratio)
                && [CouplerState::Partial, CouplerState::of(ratio)].contains(&state);
            require!(fits, "a coupler in {state} has the ratio {ratio}");
        }
        if !instance.schematic.splitters.is_empty() {
            return Ok(());
        }
        require!(
            solution.splitters.is_empty() && solution.drains.is_empty(),
            "the problem has no splitters"
        );
        if solution.couplers.is_empty() {
            return Ok(());
        }
        // The solution may omit the setting of a stuck coupler. It may also omit the setting of a
        // coupler that only links one net's sink to another net's source.
        let by_hand = handovers(graph, &solution.nets);
        for needed in settings(instance, &solution.nets, &[]) {
            let is_right = match self.settings.get(&needed.coupler) {
                Some(listed) => listed.state == needed.state,
                None => {
                    graph.fault(needed.coupler).is_some() || by_hand.contains_key(&needed.coupler)
                }
            };
            require!(
                is_right,
                "the listed coupler states are not the ones that the paths need: {} must be in {}",
                needed.coupler,
                needed.state
            );
        }
        Ok(())
    }

    fn check_ports(&self) -> Result<(), Violation> {
        let graph = self.instance.graph();
        for choice in &self.solution.ports {
            let paths = self
                .nets
                .get(choice.net.as_str())
                .map_or(&[][..], |net| &net.paths);
            let end = match choice.sink {
                Some(sink) => paths.get(sink as usize).and_then(|path| path.last()),
                None => paths.first().and_then(|path| path.first()),
            };
            let port = end
                .and_then(|&end| graph.arc(end))
                .map(|arc| graph.pin(arc).to_string());
            require!(
                port.as_ref() == Some(&choice.port),
                "net {} does not use the port listed",
                quoted(&choice.net)
            );
        }
        Ok(())
    }

    /// Each net's name, and the index of the first arc that the net's light reaches by passing a
    /// coupler. The index is normally 1. It is 0 if the net starts at a splitter, because the
    /// splitter counts as a pass.
    fn first_passes(&self) -> impl Iterator<Item = (&str, usize)> {
        let schematic = &self.instance.schematic;
        let nets = schematic.nets[..schematic.net_count()].iter();
        nets.map(|net| {
            (
                net.name.as_str(),
                usize::from(net.source.terminal().is_none()),
            )
        })
    }

    fn check_loss(&self) -> Result<(), Violation> {
        let Solution {
            loss_db,
            loss_bound_db,
            ..
        } = *self.solution;
        if loss_db.or(loss_bound_db).is_none() {
            return Ok(());
        }
        let mut passed = Vec::new();
        for (net, first) in self.first_passes() {
            for path in self.paths(net) {
                passed.extend_from_slice(&path[first..]);
            }
        }
        let right = self.instance.loss_db_behind(&passed);
        check_figure("loss_db", loss_db, right, passed.len())?;
        let is_beaten = loss_db
            .or(right)
            .is_some_and(|loss_db| loss_bound_db > Some(loss_db + ROUNDING));
        require!(
            !is_beaten,
            "loss_bound_db is above the loss of this very routing"
        );
        Ok(())
    }

    fn check_shared_couplers(&self) -> Result<(), Violation> {
        let Solution {
            shared_couplers: stated,
            shared_bound,
            ..
        } = *self.solution;
        if stated.or(shared_bound).is_none() {
            return Ok(());
        }
        let routing = self.solution.routing(self.instance);
        let right = shared_couplers(self.instance.graph(), &self.instance.schematic, &routing);
        let stated = stated.unwrap_or(right);
        require!(
            stated == right,
            "shared_couplers is {stated}, but the paths share {right}"
        );
        require!(
            shared_bound <= Some(right),
            "shared_bound is above the shared couplers of this very routing"
        );
        Ok(())
    }

    fn check_arrivals(&self) -> Result<(), Violation> {
        let arrivals = &self.solution.arrivals;
        if arrivals.is_empty() {
            return Ok(());
        }
        let graph = self.instance.graph();
        let mut unchecked: HashMap<_, _> = arrivals
            .iter()
            .map(|it| ((it.net.as_str(), graph.arc(it.pin)), it))
            .collect();
        require!(
            unchecked.len() == arrivals.len(),
            "an arrival is listed twice"
        );
        for (net, first) in self.first_passes() {
            for path in self.paths(net) {
                if let Some(arrival) = unchecked.remove(&(net, path.last().copied())) {
                    let place = || format!("net {}, arrival at {}", quoted(net), arrival.pin);
                    self.check_arrival(arrival, &path, first)
                        .map_err(|violation| violation.of(place()))?;
                }
            }
        }
        require!(
            unchecked.is_empty(),
            "an arrival is listed where no path of its net ends"
        );
        Ok(())
    }

    /// Checks the figures of one `arrival`. `first` is an index into `path`: it marks the first arc
    /// that the light reaches by passing a coupler.
    fn check_arrival(
        &self,
        arrival: &Arrival,
        path: &[ArcId],
        first: usize,
    ) -> Result<(), Violation> {
        // In lmroute's first release, the splitter at the start of a net did not count as a pass.
        let is_old = may_be_of_first_release(self.instance, self.solution)
            && arrival.passes as usize + 1 == path.len();
        let first = if is_old { 1 } else { first };
        let passes = path.len() - first;
        require!(
            arrival.passes as usize == passes,
            "passes is {}, but the path has {passes}",
            arrival.passes
        );
        let ruler = self.instance.ruler;
        let extra = ruler.extra_over(self.instance.graph(), path);
        let delay_ps = ruler.delay_ps(arrival.passes, extra);
        check_figure("delay_ps", arrival.delay_ps, delay_ps, passes)?;
        check_figure(
            "length_um",
            arrival.length_um,
            ruler.length_um(extra),
            passes,
        )?;
        let loss_db = self.instance.loss_db_behind(&path[first..]);
        check_figure("loss_db", arrival.loss_db, loss_db, passes)?;
        let unsplit = left_after(arrival.loss_db.or(loss_db).unwrap_or(0.0));
        let share = if self.nets[arrival.net.as_str()].paths.len() == 1 {
            Some(1.0)
        } else {
            self.share_along(path)
        };
        // If the splitting ratios are not listed, the exact power is unknown. The only check is
        // then that the stated power is at most `unsplit`, the power that would arrive without any
        // splitting.
        let power = share.map_or(arrival.power.min(unsplit), |share| share * unsplit);
        check_figure("power", Some(arrival.power), Some(power), 0)
    }

    /// The share of the power that follows `path`, according to the coupler ratios that the
    /// solution lists.
    fn share_along(&self, path: &[ArcId]) -> Option<f64> {
        let graph = self.instance.graph();
        let share = |step: &[ArcId]| {
            if graph.fault_ahead(step[0]).is_some() {
                return Some(1.0);
            }
            let ratio = self
                .settings
                .get(&graph.naming.coupler_ahead(step[0])?)?
                .ratio;
            let [_, cross] = graph.naming.exits(graph.name(step[0]))?;
            Some(if cross == graph.name(step[1]) {
                ratio
            } else {
                1.0 - ratio
            })
        };
        path.windows(2).map(share).product()
    }

    fn check_achieved(&self) -> Result<(), Violation> {
        let Self {
            instance, solution, ..
        } = *self;
        let listed = solution.achieved.len();
        require!(
            [0, instance.sizes.len()].contains(&listed),
            "achieved lists {listed} of {} sizes",
            instance.sizes.len()
        );
        let routing = if listed > 0 {
            solution.routing(instance)
        } else {
            Vec::new()
        };
        for (stated, size) in solution.achieved.iter().zip(&instance.sizes) {
            let right = achieved(instance, size, &routing);
            let device = quoted(&right.device);
            let of_device = |violation: Violation| violation.of(format!("device {device}"));
            require!(
                stated.device == right.device,
                "achieved lists device {} in the place of {device}",
                quoted(&stated.device)
            );
            check_size(stated.first(), right.first()).map_err(of_device)?;
            require!(
                [0, right.sizes.len()].contains(&stated.sizes.len()),
                "device {device}: sizes lists {}, and should list {}",
                stated.sizes.len(),
                right.sizes.len()
            );
            for (&stated, &right) in stated.sizes.iter().zip(&right.sizes) {
                check_size(stated, right).map_err(of_device)?;
            }
        }
        Ok(())
    }

    fn check_changes(&self, changes: &Changes) -> Result<(), Violation> {
        let lists = [&changes.kept, &changes.moved, &changes.routed];
        let listed: HashSet<_> = lists.into_iter().flatten().map(String::as_str).collect();
        let count: usize = lists.into_iter().map(Vec::len).sum();
        require!(
            count == self.nets.len() && self.nets.keys().all(|net| listed.contains(net)),
            "changes does not list each net once, as kept, moved or routed"
        );
        for change in &changes.couplers {
            let setting = self
                .settings
                .get(&self.instance.graph().coupler_name(change.coupler));
            let is_same = |it: &&CouplerSetting| {
                (it.state, it.ratio, it.heaters) == (change.state, change.ratio, change.heaters)
            };
            require!(
                setting.is_some_and(is_same),
                "changes sets coupler {} otherwise than couplers does",
                change.coupler
            );
        }
        let graph = self.instance.graph();
        let waveguide = |it: &PhaseSetting| graph.arc(it.arc).map(ArcId::waveguide);
        let phases = self.solution.phases.iter().flatten();
        let phases: IntMap<_, _> = phases.map(|it| (waveguide(it), it.phase)).collect();
        for change in &changes.phases {
            require!(
                phases.get(&waveguide(change)).unwrap_or(&0.0) == &change.phase,
                "changes gives {} another phase than phases does",
                change.arc
            );
        }
        Ok(())
    }
}
