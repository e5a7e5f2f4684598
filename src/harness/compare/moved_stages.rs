//! The stages whose counts or time differ between two builds.

use indexmap::IndexMap;

use crate::problem::StageStats;
use crate::problem::options::Stage;
use crate::support::text::{duration, thousands};

/// The maximum number of stages to mention in one description.
const MOST_NAMED: usize = 3;
/// A stage is reported as slower only if it causes more than this fraction of the total slowdown.
/// The total is the sum of the extra times of all slower stages.
const LEAST_SHARE: f64 = 0.15;

#[derive(Default, Clone, Copy)]
struct StageWork {
    calls: u64,
    pushes: u64,
    seconds: f64,
}

/// The work of each stage, summed over a set of runs. Each pair holds the old build's work,
/// followed by the new build's work.
#[derive(Default)]
pub(super) struct MovedStages(IndexMap<String, [StageWork; 2]>);

impl MovedStages {
    /// Adds the stage statistics of one run, from both the old build and the new build. The run is
    /// skipped if its strategy has no stages, or if either build did not record them.
    fn add(&mut self, sides: [&[StageStats]; 2]) {
        let is_whole = |stage: &StageStats| stage.name == Stage::Strategy.info().name;
        if sides
            .iter()
            .any(|it| it.is_empty() || it.iter().any(is_whole))
        {
            return;
        }
        for (side, stages) in sides.into_iter().enumerate() {
            for stage in stages {
                let work = &mut self.0.entry(stage.name.clone()).or_default()[side];
                work.calls += stage.calls;
                work.pushes += stage.pushes;
                work.seconds += stage.seconds;
            }
        }
    }

    pub(super) fn of(runs: impl IntoIterator<Item = [impl AsRef<[StageStats]>; 2]>) -> Self {
        let mut moved = Self::default();
        for [old, new] in runs {
            moved.add([old.as_ref(), new.as_ref()]);
        }
        moved
    }

    /// Describes the stages whose number of pushes or calls changed the most. Returns `None` if no
    /// stage statistics were recorded.
    pub(super) fn counts(&self) -> Option<String> {
        let has_moved = |(_, [old, new]): &(_, &[StageWork; 2])| {
            (old.calls, old.pushes) != (new.calls, new.pushes)
        };
        let mut moved = Vec::from_iter(self.0.iter().filter(has_moved));
        moved.sort_by_key(|(_, [old, new])| std::cmp::Reverse(old.pushes.abs_diff(new.pushes)));
        let words =
            |&(name, [old, new]): &(&String, &[StageWork; 2])| match old.pushes == new.pushes {
                true => format!(
                    "{name} {} -> {} calls",
                    thousands(old.calls),
                    thousands(new.calls)
                ),
                false => format!(
                    "{name} {} -> {} pushes",
                    thousands(old.pushes),
                    thousands(new.pushes)
                ),
            };
        let mut named = Vec::from_iter(moved.iter().take(MOST_NAMED).map(words));
        match moved.len() {
            0 => named.push("no stage's counts changed".into()),
            1..=MOST_NAMED => {}
            count => named.push(format!("and {} more", count - MOST_NAMED)),
        }
        (!self.0.is_empty()).then(|| named.join(", "))
    }

    /// Describes the stages that slowed down the most, followed by the stages whose counts changed.
    /// Returns `None` if no stage statistics were recorded.
    pub(super) fn times_and_counts(&self) -> Option<String> {
        let added_time = |[old, new]: &[StageWork; 2]| (new.seconds - old.seconds).max(0.0);
        let whole: f64 = self.0.values().map(added_time).sum();
        let mut slower = Vec::from_iter(
            self.0
                .iter()
                .filter(|(_, work)| added_time(work) > LEAST_SHARE * whole),
        );
        slower.sort_by(|(_, one), (_, other)| added_time(other).total_cmp(&added_time(one)));
        let words = |&(name, [old, new]): &(&String, &[StageWork; 2])| {
            format!(
                "{name} {} -> {}",
                duration(old.seconds),
                duration(new.seconds)
            )
        };
        let times = Vec::from_iter(slower.iter().take(MOST_NAMED).map(words)).join(", ");
        let counts = self.counts()?;
        Some(if times.is_empty() {
            counts
        } else {
            format!("{times}; {counts}")
        })
    }
}
