//! A profile in pprof's own format, for `go tool pprof` and the viewers that read it.
//!
//! The types here declare only the fields of `profile.proto` that a profile of stacks needs.

use indexmap::IndexSet;
use prost::Message;

use super::stacks::Profile;

/// A whole profile. Every string in the profile is stored as an index into `strings`. The first
/// entry of `strings` must be the empty string.
#[derive(Message)]
struct ProfileMessage {
    #[prost(message, repeated, tag = "1")]
    sample_types: Vec<ValueType>,
    #[prost(message, repeated, tag = "2")]
    samples: Vec<Sample>,
    #[prost(message, repeated, tag = "4")]
    locations: Vec<Location>,
    #[prost(message, repeated, tag = "5")]
    functions: Vec<Function>,
    #[prost(string, repeated, tag = "6")]
    strings: Vec<String>,
}

#[derive(Message)]
struct ValueType {
    #[prost(uint64, tag = "1")]
    name: u64,
    #[prost(uint64, tag = "2")]
    unit: u64,
}

#[derive(Message)]
struct Sample {
    /// The ids of the locations in the sample's stack, the innermost first.
    #[prost(uint64, repeated, tag = "1")]
    locations: Vec<u64>,
    #[prost(uint64, repeated, tag = "2")]
    values: Vec<u64>,
}

#[derive(Message)]
struct Location {
    #[prost(uint64, tag = "1")]
    id: u64,
    #[prost(message, repeated, tag = "4")]
    lines: Vec<SourceLine>,
}

#[derive(Message)]
struct SourceLine {
    #[prost(uint64, tag = "1")]
    function: u64,
}

#[derive(Message)]
struct Function {
    #[prost(uint64, tag = "1")]
    id: u64,
    #[prost(uint64, tag = "2")]
    name: u64,
}

/// The name of the sampled quantity. Profiles are in picoseconds, but the format's smallest unit is
/// the nanosecond. So each time is written as the total for 1,000 repetitions of the work.
const PASSES: &str = "cpu_for_1000_passes";

impl Profile {
    /// The profile as an encoded `profile.proto` message.
    pub(crate) fn protobuf(&self) -> Vec<u8> {
        let mut strings = IndexSet::from(["", PASSES, "nanoseconds"]);
        let first_name = strings.len() as u64;
        let mut samples = Vec::new();
        for (stack, &picoseconds) in &self.stacks {
            // One number serves as the index of a function's name, as the function's id, and as the
            // id of its location.
            let ids = stack
                .iter()
                .rev()
                .map(|name| strings.insert_full(name).0 as u64);
            samples.push(Sample {
                locations: ids.collect(),
                values: vec![picoseconds],
            });
        }
        let ids = first_name..strings.len() as u64;
        let location = |id| Location {
            id,
            lines: vec![SourceLine { function: id }],
        };
        ProfileMessage {
            sample_types: vec![ValueType { name: 1, unit: 2 }],
            samples,
            locations: ids.clone().map(location).collect(),
            functions: ids.map(|id| Function { id, name: id }).collect(),
            strings: strings.into_iter().map(String::from).collect(),
        }
        .encode_to_vec()
    }
}
