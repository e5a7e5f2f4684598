//! Divides a profile into the parts of the command. Each stack begins with the name of its part.

use std::collections::BTreeMap;

use super::stacks::{PICOSECOND, Profile};
use crate::harness::part::Part;

fn part_of(stack: &[String]) -> Option<Part> {
    stack.first()?.parse().ok()
}

impl Profile {
    /// Puts the name of `part` at the start of every stack, and scales the profile to last
    /// `seconds`. If the part was too short to be sampled, the result has a single stack.
    pub(crate) fn into_part(mut self, part: Part, seconds: f64) -> Self {
        if self.seconds() == 0.0 {
            self.stacks.insert(Vec::new(), 1);
        }
        let scale = seconds / self.seconds();
        let mut stacks = BTreeMap::new();
        for (mut stack, time) in self.stacks {
            stack.insert(0, part.to_string());
            stacks.insert(stack, (scale * time as f64).round() as u64);
        }
        Self { stacks, ..self }
    }

    /// The seconds of each part. The map is empty if the profile is not divided into parts.
    pub(crate) fn parts(&self) -> BTreeMap<Part, f64> {
        let mut parts = BTreeMap::new();
        for (stack, &time) in &self.stacks {
            let Some(part) = part_of(stack) else {
                return BTreeMap::new();
            };
            *parts.entry(part).or_default() += time as f64 * PICOSECOND;
        }
        parts
    }

    /// Splits the profile into the search and all the other parts.
    pub(super) fn search_and_rest(&self) -> [Self; 2] {
        let stacks = self.stacks.clone().into_iter();
        let halves = stacks.partition(|(stack, _)| part_of(stack) == Some(Part::Search));
        <[_; 2]>::from(halves).map(|stacks| Self { stacks, samples: 0 })
    }

    /// Reduces two profiles to the parts that both cover, and returns the parts that were dropped.
    /// Beside a profile with parts, a profile without parts stands for the search, because earlier
    /// releases profiled nothing else.
    pub(crate) fn keep_common_parts(mut profiles: [&mut Self; 2]) -> Vec<Part> {
        if profiles.iter().all(|it| it.parts().is_empty()) {
            return Vec::new();
        }
        for profile in profiles.iter_mut().filter(|it| it.parts().is_empty()) {
            let seconds = profile.seconds();
            **profile = std::mem::take(*profile).into_part(Part::Search, seconds);
        }
        let [old, new] = profiles.each_ref().map(|it| it.parts());
        let mut dropped = Vec::from_iter(old.keys().chain(new.keys()).copied());
        dropped.retain(|part| old.contains_key(part) != new.contains_key(part));
        dropped.sort_unstable();
        let is_kept = |stack: &[String]| part_of(stack).is_some_and(|it| !dropped.contains(&it));
        for profile in profiles {
            profile.stacks.retain(|stack, _| is_kept(stack));
        }
        dropped
    }
}
