//! Checks the coupler settings of a solution with splitters. They must carry the paths, split the
//! light as asked, and drain the spare light.

use std::collections::HashMap;

use super::splitters::{SplitterSite, pass_to};
use super::violation::{Violation, require};
use crate::mesh::{ArcId, CouplerName, Graph, Pass};
use crate::problem::ids::Terminal;
use crate::problem::instance::Instance;
use crate::problem::solution::stray::{Programme, StrayEnd};
use crate::problem::solution::{CouplerSetting, CouplerState, RoutedNet, Solution};
use crate::support::hash::{IntMap, IntSet};
use crate::support::input::quoted;

/// How far a splitter's setting may be from the ratio that the problem asks for.
const RATIO_ERROR: f64 = 1e-9;

/// Checks the coupler settings of a solution. The solution's paths and splitters are already known
/// to be legal.
struct ProgrammeChecker<'a> {
    instance: &'a Instance,
    solution: &'a Solution,
    sites: &'a [SplitterSite<'a>],
    settings: IntMap<CouplerName, &'a CouplerSetting>,
    /// Whether the solution must list every setting that it needs. This is `false` for solutions
    /// from lmroute's first release, which omitted some settings. For those solutions, only the
    /// listed settings are checked.
    is_strict: bool,
}

/// Checks the settings of `solution`, whose splitters lie at `sites`.
pub(super) fn check_programme(
    instance: &Instance,
    solution: &Solution,
    sites: &[SplitterSite<'_>],
) -> Result<(), Violation> {
    let checker = ProgrammeChecker {
        instance,
        solution,
        sites,
        settings: settings_by_coupler(instance.graph(), solution)?,
        is_strict: !may_be_of_first_release(instance, solution),
    };
    let mut programme = programme_for_paths(instance.graph(), &solution.nets);
    checker.check_path_states(&programme)?;
    for site in sites {
        let state_for_paths = programme.states.insert(site.coupler, CouplerState::Partial);
        require!(
            state_for_paths.is_none(),
            "splitter {}: a path passes through it",
            quoted(&site.spec.name)
        );
        checker.check_ratio(site)?;
    }
    checker.check_listed_splitters()?;
    for (&coupler, setting) in &checker.settings {
        programme.states.entry(coupler).or_insert(setting.state);
    }
    checker.check_drains(&programme)
}

/// The settings of `solution`, by each coupler's standard name. It fails if a coupler is set twice.
pub(super) fn settings_by_coupler<'a>(
    graph: &Graph,
    solution: &'a Solution,
) -> Result<IntMap<CouplerName, &'a CouplerSetting>, Violation> {
    let settings: IntMap<_, _> = solution
        .couplers
        .iter()
        .map(|setting| (graph.coupler_name(setting.coupler), setting))
        .collect();
    require!(
        settings.len() == solution.couplers.len(),
        "a coupler is set twice"
    );
    Ok(settings)
}

/// Whether `solution` might have been written by lmroute's first release, which did not list
/// splitters.
pub(super) fn may_be_of_first_release(instance: &Instance, solution: &Solution) -> bool {
    solution.splitters.is_empty() && instance.problem().is_of_first_release()
}

/// Collects the waveguides that `nets` use, and the coupler states that the nets' paths require.
fn programme_for_paths<'a>(graph: &'a Graph, nets: &[RoutedNet]) -> Programme<'a> {
    let mut programme = Programme {
        graph,
        states: IntMap::default(),
        used: IntSet::default(),
    };
    let paths = nets.iter().flat_map(|net| &net.paths);
    for path in paths.filter_map(|path| graph.path(path)) {
        programme
            .used
            .extend(path.iter().map(|arc| arc.waveguide()));
        for pair in path.windows(2) {
            let Some(coupler) = graph.naming.coupler_ahead(pair[0]) else {
                continue;
            };
            let state = match pass_to(graph, pair[0], pair[1]) {
                Some(Pass::Bar) => CouplerState::Bar,
                _ => CouplerState::Cross,
            };
            let known = programme.states.entry(coupler).or_insert(state);
            if *known != state {
                *known = CouplerState::Partial;
            }
        }
    }
    programme
}

impl ProgrammeChecker<'_> {
    /// Checks that each healthy coupler is set to the state that the paths require. `needed` holds
    /// the required states.
    fn check_path_states(&self, needed: &Programme<'_>) -> Result<(), Violation> {
        let is_set_wrongly = |coupler, state| match self.settings.get(&coupler) {
            _ if needed.graph.fault(coupler).is_some() => false,
            Some(setting) => setting.state != state,
            None => self.is_strict,
        };
        let states = needed.states.iter();
        let wrong = states.filter(|&(&coupler, &state)| is_set_wrongly(coupler, state));
        match wrong.map(|(coupler, _)| coupler).min() {
            Some(coupler) => Err(Violation::new(format!(
                "coupler {coupler} is not set as the paths need"
            ))),
            None => Ok(()),
        }
    }

    /// Checks that a splitter's coupler is set to the splitter's ratio.
    fn check_ratio(&self, site: &SplitterSite<'_>) -> Result<(), Violation> {
        let SplitterSite {
            spec,
            coupler,
            entries,
        } = site;
        let name = quoted(&spec.name);
        let is_set_to = |ratio: f64| match self.settings.get(coupler) {
            Some(setting) => (setting.ratio - ratio).abs() < RATIO_ERROR,
            None => !self.is_strict,
        };
        for (input, output) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            if let (Some(entry), Some(far_entry)) = (entries[input], entries[2 + output])
                && let Some(pass) = pass_to(self.instance.graph(), entry, far_entry.opposite())
            {
                // `shares[way]` is the share of the power that must go from this input to this
                // output. A coupler's ratio is the share that crosses, so for a bar pass the ratio
                // is the other entry of `shares`.
                let way = usize::from(input != output);
                let ratio = match pass {
                    Pass::Cross => spec.shares[way],
                    Pass::Bar => spec.shares[1 - way],
                };
                require!(
                    is_set_to(ratio),
                    "splitter {name}: the ratio of coupler {coupler} is not {ratio}"
                );
            }
        }
        // If only one end of the splitter has nets, the loop above has checked nothing. The
        // coupler's ratio may then be either entry of `shares`.
        require!(
            spec.shares.into_iter().any(is_set_to),
            "splitter {name}: the ratio of coupler {coupler} is not {}",
            spec.shares[1]
        );
        Ok(())
    }

    /// Checks that the solution's list of splitters, if it has one, agrees with the paths.
    fn check_listed_splitters(&self) -> Result<(), Violation> {
        let graph = self.instance.graph();
        let listed = self.solution.splitters.iter();
        let listed: HashMap<_, _> = listed
            .map(|it| (&it.name, graph.coupler_name(it.coupler)))
            .collect();
        let found = self
            .sites
            .iter()
            .map(|site| (&site.spec.name, site.coupler));
        require!(
            listed.is_empty() || listed == found.collect(),
            "the splitters are not where they are listed"
        );
        Ok(())
    }

    /// Follows all spare light through `programme`. The light must leave the circuit, and each
    /// listed drain must be a path that the light takes.
    fn check_drains(&self, programme: &Programme<'_>) -> Result<(), Violation> {
        let mut drains = Vec::new();
        for (splitter, start) in self.spare_exits() {
            let name = &self.sites[splitter].spec.name;
            let (path, end) = programme.follow(start, None);
            let fault = match end {
                StrayEnd::Returns => "re-enters the circuit".into(),
                StrayEnd::Undecided(coupler) if self.is_strict => {
                    format!("meets coupler {coupler}, which is not set")
                }
                StrayEnd::Undecided(_) | StrayEnd::Drained => {
                    drains.push((name.as_str(), path));
                    continue;
                }
            };
            let name = quoted(name);
            return Err(Violation::new(format!(
                "splitter {name}: its spare light {fault}"
            )));
        }
        for drain in &self.solution.drains {
            let (splitter, _) = drain.from.rsplit_once('.').unwrap_or_default();
            let path = programme.graph.path(&drain.path).unwrap_or_default();
            require!(
                drains.contains(&(splitter, path)),
                "a listed drain is not the way that the light takes"
            );
        }
        Ok(())
    }

    /// The arcs by which spare light leaves the splitters, each paired with the index of its
    /// splitter. The list is empty if the problem disables drains.
    fn spare_exits(&self) -> Vec<(usize, ArcId)> {
        if !self.instance.problem().drains {
            return Vec::new();
        }
        let graph = self.instance.graph();
        let mut spare = Vec::new();
        let sinks = self
            .instance
            .schematic
            .nets
            .iter()
            .flat_map(|net| &net.sinks);
        for Terminal { splitter, number } in sinks.filter_map(|sink| sink.arc.terminal()) {
            let entries = self.sites[splitter].entries;
            let exits = entries[number].and_then(|entry| graph.naming.exits(graph.name(entry)));
            for exit in exits.into_iter().flatten().filter_map(|it| graph.arc(it)) {
                if !entries.contains(&Some(exit.opposite())) {
                    spare.push((splitter, exit));
                }
            }
        }
        spare.sort_unstable();
        spare.dedup();
        spare
    }
}
