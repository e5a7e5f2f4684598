//! Works out by how much a stretch of a net may change its length without breaking a rule.

use crate::mesh::Graph;
use crate::problem::{Length, PathId, Paths, Schematic, Sum};

/// The least and the greatest change that a length may undergo. The change 0 is always allowed.
#[derive(Clone, Copy)]
pub(super) struct Leeway {
    least: i64,
    most: i64,
}

impl Leeway {
    /// The leeway of a stretch that `paths` run along, under their lengths and their relations.
    pub(super) fn of(
        graph: &Graph,
        schematic: &Schematic,
        routing: &[Paths],
        paths: &[PathId],
    ) -> Self {
        let own_length = |&(net, sink): &PathId| {
            let length = schematic.nets[net].sinks[sink].length?;
            Some(Sum::of_path((net, sink), length))
        };
        let lengths: Vec<_> = paths.iter().filter_map(own_length).collect();
        let mut leeway = Self {
            least: i64::MIN / 2,
            most: i64::MAX / 2,
        };
        for sum in lengths.iter().chain(&schematic.relations) {
            // How much the sum grows for each unit by which the stretch grows.
            let rate = sum.value(|path| paths.contains(&path).into());
            if rate != 0 {
                let value = sum.value(|(net, sink)| graph.path_length(&routing[net][sink]));
                // Division rounds towards 0, so both changes stay within the sum's bounds.
                let [one, other] = [sum.least, sum.most].map(|bound| (bound - value) / rate);
                leeway.least = leeway.least.max(one.min(other));
                leeway.most = leeway.most.min(one.max(other));
            }
        }
        leeway
    }

    /// The lengths that may replace the length `present`, up to a growth of `most_growth`.
    pub(super) fn round(self, present: u32, most_growth: u32) -> Length {
        Length {
            least: (i64::from(present) + self.least).max(0) as u32,
            most: present.saturating_add(self.most.min(most_growth.into()) as u32),
        }
    }
}
