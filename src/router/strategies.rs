//! The list of strategies. A line in `builtin` puts one into the CLI, the studies, the benches and the tests.

use std::borrow::Cow;
use std::str::FromStr;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::input::keyword;
use crate::options::{Method, Options, Strategy};
use crate::problem::{Instance, Solution};
use crate::published::{CircuitRouter, DsLm, Greedy, HLm, Lemar, Search};

type ProblemRouter = dyn Fn(&Instance, &Options) -> Result<Solution> + Send + Sync;

/// The part that a strategy brings: more of the work, the further down the list.
pub(super) enum Plug {
    Search(Box<dyn Search>),
    Circuit(Box<dyn CircuitRouter>),
    Problem(Box<ProblemRouter>),
}

impl Strategy {
    /// The strategies that come with lmroute.
    pub fn builtin() -> Vec<Self> {
        let strategies = [
            Self::new("lemar", Lemar),
            Self::new("greedy", Greedy),
            Self::new("h-lm", HLm),
            Self::new("ds-lm", DsLm),
            Self { name: "staged".into(), method: Method::Staged, is_foreign: false },
            Self::default(),
        ];
        strategies.map(|strategy| Self { is_foreign: false, ..strategy }).into()
    }

    /// A strategy that routes one connection after another with `search`.
    pub fn new(name: impl Into<Cow<'static, str>>, search: impl Search + 'static) -> Self {
        Self::plugged(name.into(), Plug::Search(Box::new(search)))
    }

    /// A strategy that leaves the order of the nets, and any rip-up, to `router`.
    pub fn for_circuits(name: impl Into<Cow<'static, str>>, router: impl CircuitRouter + 'static) -> Self {
        Self::plugged(name.into(), Plug::Circuit(Box::new(router)))
    }

    /// A strategy that leaves everything to `route`, placement too. Its routes are verified, and an error is a crash.
    /// The options that it gets hold the limits and the seed, and name `meander`.
    pub fn for_problems(
        name: impl Into<Cow<'static, str>>,
        route: impl Fn(&Instance, &Options) -> Result<Solution> + Send + Sync + 'static,
    ) -> Self {
        Self::plugged(name.into(), Plug::Problem(Box::new(route)))
    }

    fn plugged(name: Cow<'static, str>, plug: Plug) -> Self {
        Self { name, method: Method::Plugged(Arc::new(plug)), is_foreign: true }
    }

    pub(super) fn plug(&self) -> Option<&Plug> {
        match &self.method {
            Method::Plugged(plug) => plug.downcast_ref(),
            Method::Staged | Method::Meander => None,
        }
    }

    /// The one of `strategies` that is called `name`.
    pub(crate) fn find(name: &str, strategies: &[Self]) -> Result<Self> {
        keyword("strategy", name, strategies.iter().map(|strategy| (strategy.name(), strategy))).cloned()
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::find(name, &Self::builtin())
    }
}
