//! Changes that a benchmark makes to each of its problems. With these changes, a study can test how
//! well a router minimises loss, or how well it adds nets to an existing routing.

use std::ops::RangeInclusive;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::problem::options::{Limits, Options};
use crate::problem::{CouplerLoss, Instance, Objective, Solution, Status};
use crate::router::Router;
use crate::support::error::Result;
use crate::support::input::{Field, Table};
use crate::support::random::Random;

/// The keys with which a benchmark defines its `Variation`.
pub(crate) const KEYS: [&str; 2] = ["random_losses", "added"];
/// Random losses are generated in thousandths of a decibel.
const UNITS_PER_DB: f64 = 1000.0;

/// The changes that a benchmark makes to each of its problems. The default changes nothing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Variation {
    /// The range of random losses, in thousandths of a decibel. If it is set, each coupler gets a
    /// loss from this range, and the objective becomes `loss`.
    random_losses: Option<RangeInclusive<u32>>,
    /// The number of devices or nets to hold back, counted from the end of the problem. If this is
    /// set, the rest of the problem is routed first. Each run then adds the held-back items to that
    /// routing, and may move the existing routes.
    pub(crate) added: Option<usize>,
}

impl Variation {
    pub(crate) fn read(table: &Table<'_>) -> Result<Self> {
        let range = |field: Field<'_>| match field.each(|end| end.number(0.0..=1000.0))?[..] {
            [least, most] if least <= most => {
                Ok((least * UNITS_PER_DB).round() as u32..=(most * UNITS_PER_DB).round() as u32)
            }
            _ => Err(field
                .error("write the least and the greatest loss in decibels, such as [0.3, 0.7]")),
        };
        let added = table.optional("added", |field| field.integer(1..=u32::MAX))?;
        Ok(Self {
            random_losses: table.optional("random_losses", range)?,
            added: added.map(|count| count as usize),
        })
    }

    /// The variation as `key=value` words.
    pub(crate) fn words(&self) -> Vec<String> {
        let losses = self.random_losses.as_ref().map(|range| {
            let [least, most] =
                [range.start(), range.end()].map(|&it| f64::from(it) / UNITS_PER_DB);
            format!("random_losses=[{least},{most}]")
        });
        let added = self.added.map(|count| format!("added={count}"));
        losses.into_iter().chain(added).collect()
    }

    /// Gives `instance` its random losses, if the benchmark asks for them. The losses depend on the
    /// problem's `seed` and `index`.
    pub(crate) fn apply(&self, instance: Instance, seed: u64, index: u64) -> Result<Instance> {
        let Some(range) = &self.random_losses else {
            return Ok(instance);
        };
        let mut rng = ChaCha8Rng::seed_from_u64(!seed);
        rng.set_stream(index);
        let loss = |coupler| {
            CouplerLoss::new(
                coupler,
                f64::from(rng.between(*range.start(), *range.end())) / UNITS_PER_DB,
            )
        };
        let losses = instance.graph().couplers().map(loss).collect();
        instance.changed(|problem| {
            problem.losses = losses;
            problem.objective = Objective::Loss;
        })
    }

    /// The routing that every strategy starts from, or `None` if `added` is not set. This function
    /// removes the last `added` devices or nets from the problem, and routes the rest. If the rest
    /// cannot be routed, the result is an empty routing.
    pub(crate) fn earlier(&self, instance: &Instance, limits: Limits) -> Option<Solution> {
        let added = self.added?;
        let before = instance.changed(|problem| {
            let from_nets = added.saturating_sub(problem.devices.len());
            problem
                .devices
                .truncate(problem.devices.len().saturating_sub(added));
            problem
                .nets
                .truncate(problem.nets.len().saturating_sub(from_nets));
        });
        let solution = before.ok().map(|before| {
            Router::new(Options {
                limits,
                ..Options::default()
            })
            .route(&before)
        });
        let routed = solution.filter(|it| it.status == Status::Routed);
        Some(routed.unwrap_or_else(|| Solution::new("", Status::Routed)))
    }
}
