//! The filters that the family `packed` draws from, each as splitters and the links between them.

use crate::mesh::Graph;
use crate::problem::Terminal;

/// The terminals of a filter's first, second and third splitter.
const A: Terminals = Terminals::of(0);
const B: Terminals = Terminals::of(1);
const C: Terminals = Terminals::of(2);

struct Terminals {
    in0: Terminal,
    in1: Terminal,
    out0: Terminal,
    out1: Terminal,
}

impl Terminals {
    const fn of(splitter: usize) -> Self {
        const fn terminal(splitter: usize, number: usize) -> Terminal {
            Terminal { splitter, number }
        }
        Self {
            in0: terminal(splitter, 0),
            in1: terminal(splitter, 1),
            out0: terminal(splitter, 2),
            out1: terminal(splitter, 3),
        }
    }
}

/// One net or drain of a filter.
#[derive(Clone, Copy)]
pub(super) enum Link {
    /// A net from the first terminal to the second.
    Inner(Terminal, Terminal),
    /// A net from a port.
    Input(Terminal),
    /// A net to a port.
    Output(Terminal),
    Drain(Terminal),
}

use Link::{Drain, Inner, Input, Output};

impl Link {
    /// The terminal from which the link's path is grown. An input is grown against the light.
    pub(super) fn root(self) -> Terminal {
        match self {
            Inner(root, _) | Input(root) | Output(root) | Drain(root) => root,
        }
    }
}

/// The lengths of the links in `add`, minus those in `subtract`, must come to `size`. The last link
/// in `add` comes after all the rule's other links, so the rule fixes the length of that link.
pub(super) struct Rule {
    pub(super) add: &'static [usize],
    pub(super) subtract: &'static [usize],
    pub(super) size: u32,
}

/// A kind of filter, with its sizes.
pub(super) struct Kind {
    /// The ratio of each splitter.
    pub(super) ratios: &'static [f64],
    /// The links, in the order in which they are planted. The root of each link lies on the first
    /// splitter, or on a splitter that an earlier link ends at.
    pub(super) links: &'static [Link],
    pub(super) rules: Vec<Rule>,
}

/// All kinds, in the sizes that the lattice of `graph` has.
pub(super) fn kinds(graph: &Graph) -> [Kind; 12] {
    let period = graph.lookahead.period;
    let cell = graph.lookahead.ring;
    let two_cells = cell + (cell - 2).next_multiple_of(period);
    [
        ring(cell),
        ring(2 * cell),
        add_drop_ring(cell),
        add_drop_ring(two_cells),
        rings_in_series(cell),
        coupled_rings(cell),
        mzi(period),
        mzi(2 * period),
        mzi(3 * period),
        lattice_filter(period),
        ring_loaded_mzi(cell),
        tapped_line(period),
    ]
}

fn rule(add: &'static [usize], subtract: &'static [usize], size: u32) -> Rule {
    Rule {
        add,
        subtract,
        size,
    }
}

pub(super) fn ring(length: u32) -> Kind {
    Kind {
        ratios: &[0.2],
        links: &[Inner(A.out1, A.in1), Input(A.in0), Output(A.out0)],
        rules: vec![rule(&[0], &[], length)],
    }
}

fn add_drop_ring(length: u32) -> Kind {
    Kind {
        ratios: &[0.2, 0.2],
        links: &[
            Inner(A.out1, B.in0),
            Inner(B.out0, A.in1),
            Input(A.in0),
            Output(A.out0),
            Output(B.out1),
        ],
        rules: vec![rule(&[0, 1], &[], length)],
    }
}

fn rings_in_series(length: u32) -> Kind {
    Kind {
        ratios: &[0.2, 0.2],
        links: &[
            Inner(A.out1, A.in1),
            Inner(A.out0, B.in0),
            Inner(B.out1, B.in1),
            Input(A.in0),
            Output(B.out0),
        ],
        rules: vec![rule(&[0], &[], length), rule(&[2], &[], length)],
    }
}

fn coupled_rings(length: u32) -> Kind {
    Kind {
        ratios: &[0.2, 0.1, 0.2],
        links: &[
            Inner(A.out1, B.in0),
            Inner(B.out0, A.in1),
            Inner(B.out1, C.in0),
            Inner(C.out0, B.in1),
            Input(A.in0),
            Output(A.out0),
            Output(C.out1),
        ],
        rules: vec![rule(&[0, 1], &[], length), rule(&[2, 3], &[], length)],
    }
}

fn mzi(difference: u32) -> Kind {
    Kind {
        ratios: &[0.5, 0.3],
        links: &[
            Inner(A.out0, B.in0),
            Inner(A.out1, B.in1),
            Input(A.in0),
            Output(B.out0),
            Drain(B.out1),
        ],
        rules: vec![rule(&[1], &[0], difference)],
    }
}

fn lattice_filter(difference: u32) -> Kind {
    Kind {
        ratios: &[0.5, 0.3, 0.2],
        links: &[
            Inner(A.out0, B.in0),
            Inner(A.out1, B.in1),
            Inner(B.out0, C.in0),
            Inner(B.out1, C.in1),
            Input(A.in0),
            Output(C.out0),
            Drain(C.out1),
        ],
        rules: vec![rule(&[1], &[0], difference), rule(&[3], &[2], difference)],
    }
}

/// An MZI with equal arms, one of which passes a ring.
fn ring_loaded_mzi(length: u32) -> Kind {
    Kind {
        ratios: &[0.5, 0.8, 0.5],
        links: &[
            Inner(A.out0, B.in0),
            Inner(B.out1, B.in1),
            Inner(B.out0, C.in0),
            Inner(A.out1, C.in1),
            Input(A.in0),
            Output(C.out0),
            Drain(C.out1),
        ],
        rules: vec![rule(&[1], &[], length), rule(&[3], &[0, 2], 0)],
    }
}

/// A delay line with three outputs, each `step` later than the one before.
fn tapped_line(step: u32) -> Kind {
    Kind {
        ratios: &[0.3, 0.5],
        links: &[
            Inner(A.out0, B.in0),
            Output(A.out1),
            Output(B.out1),
            Output(B.out0),
            Input(A.in0),
        ],
        rules: vec![rule(&[0, 2], &[1], step), rule(&[3], &[2], step)],
    }
}
