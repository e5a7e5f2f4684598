//! Strategies that are made from the values of their parameters.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::strategy::{Make, Recipe, Strategy};
use super::values::{OwnParameter, ParameterValues};
use crate::support::error::{Error, Result};
use crate::support::input::quoted;
use crate::support::text::panic_message;

impl Strategy {
    /// Creates a strategy with parameters, which `--set`, a study's `set` and `sweep`, and
    /// [`Self::set`] can change.
    ///
    /// `parameters` lists the name, the default value and the purpose of each parameter. The
    /// function `make` reads the values, and builds the strategy with [`Self::new`],
    /// [`Self::for_circuits`] or [`Self::for_problems`]. `make` runs when values are set, and never
    /// during a search. `make` may refuse the values by returning an error.
    ///
    /// If `make` captures no variables, a study can resume without a
    /// [version](Self::with_version).
    ///
    /// ```
    /// use lmroute::{Connection, Outcome, Search, Strategy};
    ///
    /// struct Nearest {
    ///     weight: u32,
    /// }
    ///
    /// impl Search for Nearest {
    ///     fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
    ///         connection.best_first_by(|path| self.weight * path.slack() + path.estimate)
    ///     }
    /// }
    ///
    /// let parameters = [("weight", "2", "How much the slack counts")];
    /// let mut nearest = Strategy::with_parameters(&parameters, |values| {
    ///     let weight = values.within("weight", 0..=100)?;
    ///     Ok(Strategy::new("nearest", Nearest { weight }))
    /// })?;
    /// nearest.set("weight", "4")?;
    /// assert!(nearest.set("weight", "0.5").is_err());
    /// # Ok::<(), lmroute::Error>(())
    /// ```
    pub fn with_parameters(
        parameters: &[(&str, &str, &str)],
        make: impl Fn(&ParameterValues) -> Result<Self> + Send + Sync + 'static,
    ) -> Result<Self> {
        let values = ParameterValues::of_defaults(parameters)?;
        let made = call(&make, &values)?;
        Ok(Self {
            is_foreign: true,
            is_on_command_line: false,
            has_state: size_of_val(&make) > 0,
            recipe: Some(Arc::new(Recipe {
                values,
                make: Some(Arc::new(make)),
            })),
            ..made
        })
    }

    /// Sets one of the parameters that [`Self::with_parameters`] declared. If the name is unknown
    /// or the value is refused, the strategy stays as it was.
    pub fn set(&mut self, parameter: &str, value: &str) -> Result<()> {
        let mut changed = self.clone();
        changed.choose(parameter, value)?;
        changed.remake()?;
        *self = changed;
        Ok(())
    }

    /// A stand-in for a strategy that a stored study names, but that this program lacks. The
    /// stand-in accepts any parameter, and fails on every problem.
    pub(crate) fn absent(name: String) -> Self {
        let fail = |_: &_, _: &_| Err(Error::new("it is no part of this program"));
        Self {
            recipe: Some(Arc::default()),
            ..Self::for_problems(name, fail)
        }
    }

    /// Whether this strategy is a stand-in that `absent` created.
    pub(crate) fn is_absent(&self) -> bool {
        self.recipe.as_ref().is_some_and(|it| it.make.is_none())
    }

    /// The parameters that the strategy declares.
    pub(crate) fn parameters(&self) -> &[OwnParameter] {
        self.recipe.as_ref().map_or(&[], |it| &it.values.0)
    }

    /// Stores the `value` of a parameter. The value takes effect, and is checked, only in `remake`.
    /// Values that depend on each other can therefore be chosen in any order.
    pub(crate) fn choose(&mut self, parameter: &str, value: &str) -> Result<()> {
        let values = &mut Arc::make_mut(self.recipe.get_or_insert_default()).values;
        let place = values.place_of(parameter)?;
        values.0[place].chosen = Some(value.trim().into());
        Ok(())
    }

    /// Makes the strategy again from the values that were chosen.
    pub(crate) fn remake(&mut self) -> Result<()> {
        if let Some(recipe) = &self.recipe
            && let Some(make) = &recipe.make
        {
            self.method = call(make.as_ref(), &recipe.values)?.method;
        }
        Ok(())
    }

    /// The `--set` flags that reproduce the chosen values. A parameter that was not set gets no
    /// flag, so another build of the strategy uses its own default.
    pub(crate) fn flags(&self) -> impl Iterator<Item = String> {
        let flag = |it: &OwnParameter| Some(format!("--set={}={}", it.name, it.chosen.as_ref()?));
        self.parameters().iter().filter_map(flag)
    }
}

/// Calls a user's function `make` with `values`, and converts a panic to an error.
fn call(make: &Make, values: &ParameterValues) -> Result<Strategy> {
    catch_unwind(AssertUnwindSafe(|| make(values))).map_err(|panic| {
        let message = quoted(panic_message(&*panic));
        Error::new(format!(
            "the function that makes the strategy panicked, saying {message}; mend it, or set \
             other values"
        ))
    })?
}
