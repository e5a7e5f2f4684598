//! The list of strategies. A line in `builtin` puts one into the CLI, the studies, the benches and the tests.

use std::borrow::Cow;
use std::str::FromStr;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::input::keyword;
use crate::options::{Method, Strategy};
use crate::published::{DsLm, Greedy, HLm, Lemar, Search};

impl Strategy {
    /// The strategies that come with lmroute.
    pub fn builtin() -> Vec<Self> {
        vec![
            Self::new("lemar", Lemar),
            Self::new("greedy", Greedy),
            Self::new("h-lm", HLm),
            Self::new("ds-lm", DsLm),
            Self { name: "staged".into(), method: Method::Staged },
            Self::default(),
        ]
    }

    /// A strategy that routes one connection after another with `search`.
    pub fn new(name: impl Into<Cow<'static, str>>, search: impl Search + 'static) -> Self {
        Self { name: name.into(), method: Method::Sequential(Arc::new(Box::new(search) as Box<dyn Search>)) }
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
