//! The list of strategies. A line in `builtin` puts one into the CLI, the studies, the benches and
//! the tests.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::engine::Search;
use crate::problem::options::{Options, Tuning};
use crate::problem::{Instance, Solution};
use crate::published::{CircuitRouter, DsLm, Greedy, HLm, Lemar};
use crate::support::error::{Error, Result};
use crate::support::input::keyword;

pub(super) type ProblemRouter = dyn Fn(&Instance, &Options) -> Result<Solution> + Send + Sync;

/// A named way to route a problem. Get a built-in one with `"h-lm".parse()`.
#[derive(Clone)]
pub struct Strategy {
    name: Cow<'static, str>,
    pub(super) method: Method,
    /// Whether it comes from outside the crate.
    pub(crate) is_foreign: bool,
    /// Whether it holds values, so that its code alone does not say what it does.
    has_state: bool,
    pub(crate) version: Option<String>,
    /// Whether the time in its answers stands for its own, since it has overhead to leave out.
    pub(crate) times_itself: bool,
}

#[derive(Clone)]
pub(super) enum Method {
    Meander,
    /// It routes nets between known pins, on the paper's engine.
    Nets(NetRouter),
    /// It does everything itself.
    Problem(Arc<ProblemRouter>),
}

#[derive(Clone)]
pub(super) enum NetRouter {
    /// The paper's whole router.
    Staged,
    /// The paper's order of connections, with this search for each.
    Search(Arc<dyn Search>),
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
            Self::foreign("staged".into(), Method::Nets(NetRouter::Staged), 0),
            Self::default(),
        ];
        strategies.map(Self::built_in).into()
    }

    fn built_in(self) -> Self {
        Self {
            is_foreign: false,
            ..self
        }
    }

    /// A strategy that routes one connection after another with `search`.
    pub fn new(name: impl Into<Cow<'static, str>>, search: impl Search + 'static) -> Self {
        let size = size_of_val(&search);
        Self::foreign(
            name.into(),
            Method::Nets(NetRouter::Search(Arc::new(search))),
            size,
        )
    }

    /// A strategy that leaves the order of the nets, and any rip-up, to `router`.
    pub fn for_circuits(
        name: impl Into<Cow<'static, str>>,
        router: impl CircuitRouter + 'static,
    ) -> Self {
        let size = size_of_val(&router);
        Self::foreign(
            name.into(),
            Method::Nets(NetRouter::Circuit(Arc::new(router))),
            size,
        )
    }

    /// A strategy that leaves everything to `route`, placement too. Its routes are verified, and an
    /// error is a crash. The options that it gets hold the limits and the seed, and name `meander`.
    /// [`Solution::routed`] builds an answer.
    pub fn for_problems(
        name: impl Into<Cow<'static, str>>,
        route: impl Fn(&Instance, &Options) -> Result<Solution> + Send + Sync + 'static,
    ) -> Self {
        let size = size_of_val(&route);
        Self::foreign(name.into(), Method::Problem(Arc::new(route)), size)
    }

    fn foreign(name: Cow<'static, str>, method: Method, size: usize) -> Self {
        Self {
            name,
            method,
            is_foreign: true,
            has_state: size > 0,
            version: None,
            times_itself: false,
        }
    }

    /// Promises that the strategy does the same whenever it has this name and `version`.
    ///
    /// A study that resumes cannot tell whether a strategy's fields, or the values that a closure
    /// has captured, are as they were. So it runs such a strategy afresh, unless that has a version.
    #[must_use]
    pub fn with_version(mut self, version: impl Into<String>) -> Self {
        self.version = Some(version.into());
        self
    }

    pub(crate) fn can_resume(&self) -> bool {
        !self.has_state || self.version.is_some()
    }

    /// Whether its pushes are only what it says they are.
    pub(crate) fn counts_for_itself(&self) -> bool {
        matches!(self.method, Method::Problem(_))
    }

    /// What the command line and study files call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn is_meander(&self) -> bool {
        matches!(self.method, Method::Meander)
    }

    /// A router that does everything itself is handed the options, and may pass them on to
    /// `meander`.
    pub(crate) fn takes_tuning(&self) -> bool {
        !matches!(self.method, Method::Nets(_))
    }

    /// The one of `strategies` that is called `name`.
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
        Self::foreign("meander".into(), Method::Meander, 0).built_in()
    }
}

impl fmt::Debug for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Strategy").field(&self.name).finish()
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::find(name, &Self::builtin())
    }
}

impl Options {
    /// Refuses what the strategy would ignore. `keeps` says whether routes are to be kept.
    pub(crate) fn check(&self, keeps: bool) -> Result<()> {
        let refusal = match self.strategy.method {
            Method::Meander => return Ok(()),
            _ if keeps => "only meander can keep routes; drop --keep or --strategy",
            _ if self.optimal => {
                "only meander can prove a wire length least; drop --optimal or --strategy"
            }
            _ if !self.strategy.takes_tuning() && self.tuning != Tuning::default() => {
                "only meander has stages and parameters; drop --without and --set, or --strategy"
            }
            _ => return Ok(()),
        };
        Err(Error::new(refusal))
    }
}
