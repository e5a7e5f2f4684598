//! The benches that build a mesh's graph, and that sweep over the graph.

use std::hint::black_box;

use lmroute::{Graph, Mesh};

use crate::bench::{Bench, Group, Routine};
use crate::sweep::Sweep;
use crate::timing::{Answers, BenchName, GroupKind};

pub fn group() -> Group {
    let benches =
        [2, 8, 40].map(|radius| [bench("build", radius, build), bench("sweep", radius, sweep)]);
    Group {
        kind: GroupKind::Graphs,
        benches: benches.into_iter().flatten().collect(),
    }
}

fn bench(action: &str, radius: u32, prepare: fn(u32) -> Routine) -> Bench {
    Bench {
        name: BenchName {
            group: "graph".into(),
            function: format!("{action}-radius-{radius}"),
            length: None,
        },
        prepare: Box::new(move || prepare(radius)),
    }
}

fn build(radius: u32) -> Routine {
    let mesh = Mesh::hexagon(radius);
    let graph = Graph::new(&mesh).unwrap();
    assert_eq!(graph.cells().len() as u32, 3 * radius * (radius + 1) + 1);
    Routine {
        elements: graph.arc_count() as u64,
        answers: Answers::default(),
        run: Box::new(move |bencher| bencher.iter(|| Graph::new(black_box(&mesh)))),
    }
}

fn sweep(radius: u32) -> Routine {
    let graph = Graph::new(&Mesh::hexagon(radius)).unwrap();
    let mut sweep = Sweep::default();
    assert_eq!(sweep.run(&graph), graph.arc_count());
    Routine {
        elements: graph.arc_count() as u64,
        answers: Answers::default(),
        run: Box::new(move |bencher| bencher.iter(|| sweep.run(black_box(&graph)))),
    }
}
