//! The list of strategies. Add a line to `Strategy::builtin` to make a strategy available on the
//! command line and in the studies, benches and tests.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::values::ParameterValues;
use crate::engine::Search;
use crate::problem::options::{Options, Tuning};
use crate::problem::{Instance, Solution};
use crate::published::{CircuitRouter, DsLm, Greedy, HLm, Lemar};
use crate::support::error::{Error, Result};
use crate::support::input::keyword;

/// A caller's function that routes a whole problem.
pub(super) type ProblemRouter = dyn Fn(&Instance, &Options) -> Result<Solution> + Send + Sync;

/// A caller's function that makes a strategy from the values of its parameters.
pub(super) type Make = dyn Fn(&ParameterValues) -> Result<Strategy> + Send + Sync;

/// A routing method with a name. To get a built-in strategy, parse its name, as in
/// `"h-lm".parse()`.
#[derive(Clone)]
pub struct Strategy {
    pub(super) name: Cow<'static, str>,
    pub(super) method: RoutingMethod,
    /// How `method` is made, if the strategy declares parameters.
    pub(super) recipe: Option<Arc<Recipe>>,
    /// Whether the strategy comes from outside this crate.
    pub(crate) is_foreign: bool,
    /// Whether this program's flag `--strategy` selects the strategy.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) is_on_command_line: bool,
    /// Whether the strategy has fields or captured values. If it does, the same code may behave in
    /// different ways.
    pub(super) has_state: bool,
    /// The version that the caller gave with `with_version`.
    pub(crate) version: Option<String>,
    /// Whether the strategy measures its own run time and reports it in its answers. Python routers
    /// do this, so that the time excludes the overhead of calling Python.
    pub(crate) times_itself: bool,
}

/// The parameters of a strategy, and the function that makes the strategy from their values.
#[derive(Clone, Default)]
pub(super) struct Recipe {
    pub(super) values: ParameterValues,
    /// `None` if the strategy is only a stand-in, which cannot route.
    pub(super) make: Option<Arc<Make>>,
}

/// How much of the work a strategy does itself.
#[derive(Clone)]
pub(super) enum RoutingMethod {
    Meander,
    /// The strategy uses the paper's search engine, and can only route nets whose pins are known.
    Nets(NetRouter),
    /// The strategy is a function that solves the whole problem, placement included.
    Problem(Arc<ProblemRouter>),
}

/// The methods that use the paper's search engine to route nets between known pins.
#[derive(Clone)]
pub(super) enum NetRouter {
    /// The paper's complete router, which combines its searches.
    Staged,
    /// Routes the connections in the paper's order, each with this search.
    Search(Arc<dyn Search>),
    /// A caller's router, which chooses the order of the nets and any rip-up.
    Circuit(Arc<dyn CircuitRouter>),
}

impl Strategy {
    /// The strategies that come with lmroute.
    pub fn builtin() -> Vec<Self> {
        let strategies = [
            Self::new("lemar", Lemar),
            Self::new("greedy", Greedy),
            Self::new("h-lm", HLm),
            Self::new("ds-lm", DsLm),
            Self::foreign("staged".into(), RoutingMethod::Nets(NetRouter::Staged), 0),
            Self::default(),
        ];
        strategies.map(Self::built_in).into()
    }

    fn built_in(self) -> Self {
        Self {
            is_foreign: false,
            is_on_command_line: true,
            ..self
        }
    }

    /// Creates a strategy that uses `search` to route the connections one at a time.
    pub fn new(name: impl Into<Cow<'static, str>>, search: impl Search + 'static) -> Self {
        let state_bytes = size_of_val(&search);
        Self::foreign(
            name.into(),
            RoutingMethod::Nets(NetRouter::Search(Arc::new(search))),
            state_bytes,
        )
    }

    /// Creates a strategy in which `router` decides the order of the nets, and does any rip-up
    /// itself.
    pub fn for_circuits(
        name: impl Into<Cow<'static, str>>,
        router: impl CircuitRouter + 'static,
    ) -> Self {
        let state_bytes = size_of_val(&router);
        Self::foreign(
            name.into(),
            RoutingMethod::Nets(NetRouter::Circuit(Arc::new(router))),
            state_bytes,
        )
    }

    /// Creates a strategy in which the function `route` solves the whole problem, including
    /// placement.
    ///
    /// `route` receives options that hold the limits and the seed. Those options name `meander` as
    /// the strategy. `route` can build its answer with [`Solution::routed`]. lmroute verifies the
    /// routes in the answer, and treats an error from `route` as a crash.
    pub fn for_problems(
        name: impl Into<Cow<'static, str>>,
        route: impl Fn(&Instance, &Options) -> Result<Solution> + Send + Sync + 'static,
    ) -> Self {
        let state_bytes = size_of_val(&route);
        Self::foreign(
            name.into(),
            RoutingMethod::Problem(Arc::new(route)),
            state_bytes,
        )
    }

    /// A strategy from outside the crate. `state_bytes` is the size of its fields or captured
    /// values.
    fn foreign(name: Cow<'static, str>, method: RoutingMethod, state_bytes: usize) -> Self {
        Self {
            name,
            method,
            recipe: None,
            is_foreign: true,
            is_on_command_line: false,
            has_state: state_bytes > 0,
            version: None,
            times_itself: false,
        }
    }

    /// Gives the strategy a `version`, as a promise that the same name and version always mean the
    /// same behaviour.
    ///
    /// When a study resumes, it cannot tell whether a strategy's fields or a closure's captured
    /// values have changed. The study therefore repeats the runs of such a strategy, unless the
    /// strategy has a version. A study does know the values of [parameters](Self::with_parameters).
    #[must_use]
    pub fn with_version(mut self, version: impl Into<String>) -> Self {
        self.version = Some(version.into());
        self
    }

    /// Whether a study may reuse this strategy's earlier runs when it resumes.
    pub(crate) fn can_resume(&self) -> bool {
        !self.has_state || self.version.is_some()
    }

    /// Whether the strategy reports its own count of pushes, which lmroute cannot check.
    pub(crate) fn counts_for_itself(&self) -> bool {
        matches!(self.method, RoutingMethod::Problem(_))
    }

    /// The name of the strategy on the command line and in study files.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn is_meander(&self) -> bool {
        matches!(self.method, RoutingMethod::Meander)
    }

    /// Whether `meander`'s stages and parameters can affect this strategy. They can affect
    /// `meander` itself. They can also affect a custom router for whole problems, which may call
    /// `meander`.
    pub(crate) fn takes_tuning(&self) -> bool {
        !matches!(self.method, RoutingMethod::Nets(_))
    }

    /// Looks up the strategy called `name` among `strategies`.
    pub(crate) fn find(name: &str, strategies: &[Self]) -> Result<Self> {
        keyword(
            "strategy",
            name,
            strategies
                .iter()
                .map(|strategy| (strategy.name(), strategy)),
        )
        .cloned()
    }
}

impl Default for Strategy {
    fn default() -> Self {
        Self::foreign("meander".into(), RoutingMethod::Meander, 0).built_in()
    }
}

impl fmt::Debug for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple("Strategy");
        tuple.field(&self.name);
        for parameter in self.parameters() {
            tuple.field(&(&parameter.name, parameter.value()));
        }
        tuple.finish()
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::find(name, &Self::builtin())
    }
}

impl Options {
    /// Returns an error if an option would have no effect. Pass `true` for `keeps` if the run keeps
    /// earlier routes.
    pub(crate) fn check(&self, keeps: bool) -> Result<()> {
        if let Some(refusal) = self.unsupported_by_strategy(keeps) {
            return Err(Error::new(refusal));
        }
        // These messages name the keyword arguments of the Python API. They never appear on the
        // command line, whose parser already refuses these combinations of flags.
        if self.may_move && !keeps {
            return Err(Error::new("there is nothing to move; give keep too").at("may_move"));
        }
        if !self.stay.is_empty() && !keeps {
            return Err(Error::new("there is nothing to stay; give keep too").at("stay"));
        }
        Ok(())
    }

    /// If the strategy is not `meander`, returns an error message about the first option that only
    /// `meander` supports.
    fn unsupported_by_strategy(&self, keeps: bool) -> Option<&'static str> {
        if self.strategy.is_meander() {
            None
        } else if keeps {
            Some("only meander can keep routes; drop --keep or --strategy")
        } else if self.optimal && !self.strategy.takes_tuning() {
            Some("only meander can prove a wire length least; drop --optimal or --strategy")
        } else if !self.strategy.takes_tuning() && self.tuning != Tuning::default() {
            Some("only meander has stages and parameters; drop --without and --set, or --strategy")
        } else {
            None
        }
    }
}
