//! The names of a netlist's parts. Any text is kept exactly, and reading more and more new names
//! does not use up memory.

use std::collections::{BTreeSet, HashSet};

use lmroute::{ArcName, CouplerName, Graph, Mesh, Netlist, Pin};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::heap::usage;
use crate::support::below;

#[test]
fn every_name_comes_back_and_equals_only_itself() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let alphabets = ["01", "09afgAZ_z", "0a-.ä²\u{0}光", "0123456789abcdef"]
        .map(|it| Vec::from_iter(it.chars()));
    let mut texts = BTreeSet::new();
    for round in 0..4000 {
        let alphabet = &alphabets[round % alphabets.len()];
        let text: String = (0..below(&mut rng, 50))
            .map(|_| alphabet[below(&mut rng, alphabet.len())])
            .collect();
        texts.extend([format!("0{text}"), format!("{text}0"), text]);
    }
    for text in &texts {
        assert_eq!(CouplerName::named(text).to_string(), *text);
        assert_eq!(
            CouplerName::named(text),
            CouplerName::named(&format!(" {text} "))
        );
        assert_eq!(
            ArcName::named(&format!("{text},o3")).to_string(),
            format!("{text},o3")
        );
        assert_eq!(Pin::part(text).to_string(), *text);
    }
    let couplers = || texts.iter().map(|text| CouplerName::named(text));
    assert_eq!(HashSet::<_>::from_iter(couplers()).len(), texts.len());
    assert_eq!(BTreeSet::from_iter(couplers()).len(), texts.len());
    assert_eq!(
        HashSet::<_>::from_iter(texts.iter().map(|text| Pin::part(text))).len(),
        texts.len()
    );
}

#[test]
fn short_and_long_names_sort_by_their_numbers() {
    let names = [
        "c2",
        "c2_of_the_upper_left_block",
        "c10",
        "c10-a",
        "c10_b",
        "d",
        "tunable_coupler_row_9",
        "z",
    ];
    assert!(names.map(CouplerName::named).is_sorted());
}

#[test]
fn netlists_with_ever_new_names_leave_nothing_behind() {
    let read = |run: u64| {
        let hash = run.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let ends = [
            format!("r{run}_c,out0"),
            format!("wafer-{run}.tunable_coupler_{hash:016x},in0"),
        ];
        let ports = [(
            format!("grating_coupler_west_{run}"),
            format!("r{run}_c,in0"),
        )];
        let ports = ports
            .iter()
            .map(|(name, terminal)| (name.as_str(), terminal.as_str()));
        let netlist = Netlist::new([(ends[0].as_str(), ends[1].as_str())], ports).unwrap();
        Graph::new(&Mesh::netlist(netlist)).unwrap();
        Pin::part(&format!("filter_number_{run}.drop"));
    };
    // All tests share one table of names, which may happen to grow during a round. So only one of
    // the rounds needs to stay small.
    let peaks = [1, 2, 3, 4, 5]
        .map(|round| usage(|| (round * 10_000..round * 10_000 + 3000).for_each(read)).peak_bytes);
    assert!(peaks.iter().any(|&peak| peak < 20_000), "{peaks:?}");
}
