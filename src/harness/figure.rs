//! A user's own figure: a number that a study works out from each verified routing.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::problem::{Instance, Solution};
use crate::support::error::{Error, Result};
use crate::support::input::quoted;
use crate::support::text::{panic_message, plain};

type FigureFunction = dyn Fn(&Instance, &Solution) -> Result<f64> + Send + Sync;

/// A named number that a study works out from each verified routing, whichever strategy found the
/// routing. The study stores the number in [`Row::figures`](crate::study::Row::figures), and
/// reports draw it.
///
/// ```
/// use lmroute::CouplerState;
/// use lmroute::study::{Figure, RunOptions, Study};
///
/// let crosses = Figure::new("crosses", |_, solution| {
///     let couplers = solution.couplers.iter();
///     couplers.filter(|it| it.state == CouplerState::Cross).count() as f64
/// });
/// let text = r#"benchmarks = [{ family = "orr", count = 1, length = 10 }]"#;
/// let study = Study::from_toml(text, &[])?.with_figures(&[crosses])?;
/// let folder = tempfile::tempdir().unwrap();
/// let results = study.run(&folder, &RunOptions::default(), |_, _| {})?;
/// assert!(results.rows()[0].figures["crosses"] > 0.0);
/// # Ok::<(), lmroute::Error>(())
/// ```
#[derive(Clone)]
pub struct Figure {
    name: String,
    function: Arc<FigureFunction>,
}

impl Figure {
    /// Creates the figure `name`. A study calls `function` outside the timed search. If `function`
    /// panics or returns a number that is not finite, the run gets no value, and
    /// [`Row::figure_errors`](crate::study::Row::figure_errors) says why.
    pub fn new(
        name: impl AsRef<str>,
        function: impl Fn(&Instance, &Solution) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::fallible(name.as_ref(), move |instance, solution| {
            Ok(function(instance, solution))
        })
    }

    /// Creates a figure whose `function` can return an error.
    pub(crate) fn fallible(
        name: &str,
        function: impl Fn(&Instance, &Solution) -> Result<f64> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: plain(name.trim()),
            function: Arc::new(function),
        }
    }

    /// The figure's name in results and reports.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Calls the figure's function, and turns a panic into an error.
    pub(super) fn of(&self, instance: &Instance, solution: &Solution) -> Result<f64> {
        let value = catch_unwind(AssertUnwindSafe(|| (self.function)(instance, solution)));
        value.unwrap_or_else(|panic| {
            let message = quoted(panic_message(&*panic));
            Err(Error::new(format!("it panicked, saying {message}")))
        })
    }
}

impl fmt::Debug for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Figure").field(&self.name).finish()
    }
}
