//! Setting an option by its name, as `--set` and a study's `set` and `sweep` do.

use serde::Serialize;

use super::{Options, Tuning};
use crate::support::error::{Error, Result};
use crate::support::input::{Field, is_one_of, keyword};

/// The name of the setting that lists the stages which are turned off.
pub(crate) const WITHOUT: &str = "without";

/// An option that can be set by name for every strategy.
#[derive(Serialize)]
pub(crate) struct Switch {
    pub(crate) name: &'static str,
    pub(crate) default: &'static str,
    pub(crate) purpose: &'static str,
    #[serde(skip)]
    read: fn(&mut Options, Field<'_>) -> Result<()>,
}

/// All switches, in the order in which they appear in a contender's label.
pub(crate) static SWITCHES: [Switch; 6] = [
    Switch {
        name: "tie_break",
        default: "first",
        purpose: "Which of two nodes with equal keys is taken: the one queued first, or last",
        read: |options, value| value.parse().map(|it| options.tie_break = it),
    },
    Switch {
        name: "estimator",
        default: "formula",
        purpose: "How a best-first search estimates the remaining distance: formula or exact",
        read: |options, value| value.parse().map(|it| options.estimator = it),
    },
    Switch {
        name: "ordering",
        default: "true",
        purpose: "Whether a net's sinks are sorted by the detour that each needs",
        read: |options, value| value.switch().map(|it| options.order_sinks = it),
    },
    Switch {
        name: "revisit",
        default: "false",
        purpose: "Whether lemar may queue an arc twice with the same path length",
        read: |options, value| value.switch().map(|it| options.revisit = it),
    },
    Switch {
        name: "effort",
        default: "1",
        purpose: "Scales the work that meander spends on improving an answer",
        read: |options, value| value.integer(0..=u32::MAX).map(|it| options.effort = it),
    },
    Switch {
        name: "optimal",
        default: "false",
        purpose: "Whether meander searches until it has proved its answer optimal",
        read: |options, value| value.switch().map(|it| options.optimal = it),
    },
];

/// What a name stands for.
#[derive(Clone, Copy)]
enum Meaning {
    OwnParameter,
    Switch(&'static Switch),
    MeanderParameter,
}

impl Options {
    /// Sets a parameter that the strategy declares, a switch, or a parameter of `meander`. Returns
    /// the name in its standard spelling, and the value as text.
    ///
    /// After the last call, call `Strategy::remake`, which checks the strategy's own parameters.
    pub(crate) fn set(&mut self, written: &str, value: Field<'_>) -> Result<(String, String)> {
        let (name, meaning) = match value.place(self.look_up(written)) {
            // A stand-in does not know the parameters of the strategy that it stands for.
            Err(_) if self.strategy.is_absent() => {
                return Ok((written.trim().into(), value.as_written()?.trim().into()));
            }
            found => found?,
        };
        match meaning {
            Meaning::OwnParameter => {
                let text = value.as_written()?;
                self.strategy.choose(&name, &text)?;
                return Ok((name, text.trim().into()));
            }
            Meaning::Switch(switch) => (switch.read)(self, value)?,
            Meaning::MeanderParameter => _ = self.tuning.read_parameter(&name, value)?,
        }
        Ok((name, value.scalar()?))
    }

    /// The standard spelling and the meaning of the name `written`. If the strategy and `meander`
    /// both have a parameter of that name, the name means the strategy's parameter.
    fn look_up(&self, written: &str) -> Result<(String, Meaning)> {
        let strategy = &self.strategy;
        let own = strategy.parameters().iter();
        let mut names = Vec::from_iter(own.map(|it| (it.name.as_str(), Meaning::OwnParameter)));
        names.extend(SWITCHES.iter().map(|it| (it.name, Meaning::Switch(it))));
        let of_meander = Tuning::parameters().iter().map(|it| it.name);
        if strategy.takes_tuning() && !strategy.is_absent() {
            names.extend(of_meander.clone().map(|it| (it, Meaning::MeanderParameter)));
        }
        let choices = names.iter().map(|&(name, it)| (name, (name.into(), it)));
        let what = format!("{} parameter", strategy.name());
        keyword(&what, written, choices).map_err(|unknown| {
            if !is_one_of(written, of_meander) {
                return unknown;
            }
            Error::new(format!(
                "only meander has the parameter {}; drop it, or name meander",
                written.trim()
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::input::Value;

    #[test]
    fn the_listed_defaults_are_the_real_ones() {
        let mut options = Options::default();
        for switch in &SWITCHES {
            let default = Value::Text(switch.default.into());
            options.set(switch.name, Field::root(&default)).unwrap();
        }
        assert_eq!(options.flags(), Options::default().flags());
    }
}
