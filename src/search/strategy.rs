//! The list of strategies. A line in `builtin` puts one into the CLI, the studies, the benches and the tests.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::Search;
use super::published::{DsLm, Greedy, HLm, Lemar};
use crate::input::keyword;
use crate::{Error, Result};

/// A named way to route a problem. Get a built-in one with `"h-lm".parse()`.
#[derive(Clone)]
pub struct Strategy {
    name: Cow<'static, str>,
    pub(crate) method: Method,
}

#[derive(Clone)]
pub(crate) enum Method {
    /// One connection after another.
    Sequential(Arc<dyn Search>),
    /// The same with `h-lm`, and `ds-lm` for a net that fails.
    Staged,
    Meander,
}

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
        Self { name: name.into(), method: Method::Sequential(Arc::new(search)) }
    }

    /// What the command line and study files call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The one of `strategies` that is called `name`.
    pub(crate) fn find(name: &str, strategies: &[Self]) -> Result<Self> {
        keyword("strategy", name, strategies.iter().map(|strategy| (strategy.name(), strategy))).cloned()
    }
}

impl Default for Strategy {
    fn default() -> Self {
        Self { name: "meander".into(), method: Method::Meander }
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::find(name, &Self::builtin())
    }
}

impl fmt::Debug for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Strategy").field(&self.name).finish()
    }
}
