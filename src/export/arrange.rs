//! Positions the nodes of a graph so that their distances on the page are close to their distances
//! in the graph.
//!
//! Pivot MDS (Brandes and Pich) gives a first layout with the right overall shape. Stochastic
//! gradient descent (Zheng, Pawar and Goodman) then improves the details, by minimising the stress
//! in springs between the nodes. Each node has springs only to its nearest nodes and to a few
//! pivots, so the running time is linear in the number of nodes.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::point::{Point, Rectangle};
use crate::support::random::Random;

/// How much work is spent on each node. More work untangles the graph better.
#[derive(Clone, Copy)]
struct Care {
    /// The number of pivots. Pivots are widely spaced nodes, and every node has a spring to each
    /// pivot.
    pivots: usize,
    /// The number of nearest nodes to which each node is tied.
    neighbours: usize,
    /// The number of passes over all springs.
    rounds: usize,
    /// Whether each round takes the springs in a new random order. Shuffling untangles the graph
    /// best, but causes cache misses on a large graph.
    shuffles: bool,
}

const FULL_CARE: Care = Care {
    pivots: 24,
    neighbours: 60,
    rounds: 40,
    shuffles: true,
};
const LEAST_CARE: Care = Care {
    pivots: 5,
    neighbours: 8,
    rounds: 8,
    shuffles: false,
};
/// Graphs with up to this many nodes get `FULL_CARE`. In a larger graph, few details are visible on
/// a page anyway.
const NODES_IN_FULL: usize = 4000;
/// The total number of springs between nearby nodes to aim for in a small graph. To reach this
/// number, each node of a small graph is tied to more neighbours than usual.
const SPRINGS: usize = 100_000;
/// The minimum distance between the centres of two couplers, as a multiple of the length of one
/// edge. It prevents couplers from overlapping on a tangled chip.
const CLEARANCE: f64 = 1.25;
/// The rounds of power iteration for each axis of the first layout.
const POWER_ITERATIONS: u32 = 60;
/// The space between two disconnected pieces of the graph, as a multiple of the length of one edge.
const GAP: f64 = 3.0;

impl Care {
    /// The work to spend on each node, where `nodes` is the size of the graph. A larger graph gets
    /// less work per node, which keeps the total time roughly constant. However, the work per node
    /// never falls below `LEAST_CARE`.
    fn for_graph(nodes: usize) -> Self {
        let share = (NODES_IN_FULL as f64 / nodes as f64).sqrt();
        let scaled =
            |least: usize, full: usize| ((share * full as f64) as usize).clamp(least, full);
        Self {
            pivots: scaled(LEAST_CARE.pivots, FULL_CARE.pivots),
            neighbours: scaled(LEAST_CARE.neighbours, FULL_CARE.neighbours).max(SPRINGS / nodes),
            rounds: scaled(LEAST_CARE.rounds, FULL_CARE.rounds),
            shuffles: nodes <= NODES_IN_FULL,
        }
    }
}

/// Computes a position for each node, so that each edge has a length of about 1. `edges` lists the
/// neighbours of each node. The nodes `2 * k` and `2 * k + 1` are the two ends of one coupler. If
/// the graph has disconnected pieces, they are placed in rows.
pub(super) fn arrange(edges: &[Vec<usize>]) -> Vec<Point> {
    let mut points = vec![Point::default(); edges.len()];
    let mut is_placed = vec![false; edges.len()];
    let mut walker = Walker {
        edges,
        seen: vec![false; edges.len()],
    };
    let row_width = 2.0 * (edges.len() as f64).sqrt();
    let mut corner = Point::default();
    let mut row_height = 0.0f64;
    for start in 0..edges.len() {
        if is_placed[start] {
            continue;
        }
        let piece: Vec<_> = walker
            .nearest(start, usize::MAX)
            .into_iter()
            .map(|(node, _)| node)
            .collect();
        arrange_piece(&piece, &mut walker, &mut points);
        let Rectangle { low, high } = Rectangle::around(piece.iter().map(|&node| points[node]));
        if corner.x > row_width {
            corner = Point {
                x: 0.0,
                y: corner.y + row_height + GAP,
            };
            row_height = 0.0;
        }
        for node in piece {
            points[node] = points[node] - low + corner;
            is_placed[node] = true;
        }
        corner.x = corner.x + high.x - low.x + GAP;
        row_height = row_height.max(high.y - low.y);
    }
    points
}

/// A breadth-first search that can be repeated cheaply.
struct Walker<'a> {
    edges: &'a [Vec<usize>],
    /// Whether the current search has reached each node. All are `false` between searches.
    seen: Vec<bool>,
}

impl Walker<'_> {
    /// Finds about `count` of the nodes that are closest to `start`. Each node comes with its
    /// distance from `start`, in edges. The list is sorted by distance, so `start` itself comes
    /// first.
    fn nearest(&mut self, start: usize, count: usize) -> Vec<(usize, f64)> {
        let mut found = vec![(start, 0.0)];
        let mut next = 0;
        self.seen[start] = true;
        while found.len() < count
            && let Some(&(node, distance)) = found.get(next)
        {
            for &other in &self.edges[node] {
                if !self.seen[other] {
                    self.seen[other] = true;
                    found.push((other, distance + 1.0));
                }
            }
            next += 1;
        }
        for &(node, _) in &found {
            self.seen[node] = false;
        }
        found
    }
}

/// Two nodes and their ideal distance, which is the number of edges between them.
struct Spring {
    a: usize,
    b: usize,
    length: f64,
}

/// Sets the `points` of the nodes in `piece`, which is one connected piece of the graph.
fn arrange_piece(piece: &[usize], walker: &mut Walker<'_>, points: &mut [Point]) {
    let care = Care::for_graph(walker.edges.len());
    let mut sorted = piece.to_vec();
    sorted.sort_unstable();
    let mut springs = Vec::new();
    let [xs, ys] = principal_axes(tie_to_pivots(&sorted, care.pivots, walker, &mut springs));
    for ((&node, x), y) in sorted.iter().zip(xs).zip(ys) {
        points[node] = Point { x, y };
    }
    for &a in piece {
        for &(b, length) in &walker.nearest(a, care.neighbours)[1..] {
            springs.push(Spring { a, b, length });
        }
    }
    let wanted: f64 = springs.iter().map(|it| it.length).sum();
    let drawn = |it: &Spring| (points[it.a] - points[it.b]).norm();
    let scale = wanted / springs.iter().map(drawn).sum::<f64>().max(1e-9);
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    for &node in piece {
        // Nodes with the same distances to all pivots get the same position, so add a little noise
        // to separate them.
        let [x, y] = [(); 2].map(|()| rng.below(1000) as f64 / 5000.0);
        points[node] = points[node] * scale + Point { x, y };
    }
    for round in 0..care.rounds {
        if care.shuffles {
            rng.shuffle(&mut springs);
        }
        let step = 8.0 * 0.002f64.powf(round as f64 / (care.rounds - 1) as f64);
        relax(&springs, step, points);
    }
    for _ in 0..care.rounds {
        separate_couplers(&springs, points);
    }
}

/// Picks up to `count` of the nodes in `sorted` as pivots. Each new pivot is as far as possible
/// from the earlier pivots. Adds a spring from every node to each pivot. Returns one list per
/// pivot, which holds the squared distances from that pivot to all nodes.
fn tie_to_pivots(
    sorted: &[usize],
    count: usize,
    walker: &mut Walker<'_>,
    springs: &mut Vec<Spring>,
) -> Vec<Vec<f64>> {
    let mut columns = Vec::new();
    let mut to_nearest_pivot = vec![f64::INFINITY; sorted.len()];
    for _ in 0..count.min(sorted.len()) {
        let farthest =
            (0..sorted.len()).max_by(|&a, &b| to_nearest_pivot[a].total_cmp(&to_nearest_pivot[b]));
        let pivot = sorted[farthest.unwrap_or(0)];
        let mut reached = walker.nearest(pivot, usize::MAX);
        reached.sort_unstable_by_key(|&(node, _)| node);
        let mut column = Vec::with_capacity(reached.len());
        for (least, (node, length)) in to_nearest_pivot.iter_mut().zip(reached) {
            *least = least.min(length);
            column.push(length * length);
            if node != pivot {
                springs.push(Spring {
                    a: node,
                    b: pivot,
                    length,
                });
            }
        }
        columns.push(column);
    }
    columns
}

/// Moves the two nodes of each spring so that their distance gets closer to the spring's rest
/// length. A larger `step` moves the nodes further. Long springs are weaker than short springs.
fn relax(springs: &[Spring], step: f64, points: &mut [Point]) {
    for &Spring { a, b, length } in springs {
        let gap = points[a] - points[b];
        let strength = (step / (length * length)).min(1.0);
        let shift = gap.unit() * (strength * (gap.norm() - length) / 2.0);
        points[a] = points[a] - shift;
        points[b] = points[b] + shift;
    }
}

/// Pushes two couplers apart if a spring joins them and they are closer than `CLEARANCE`.
fn separate_couplers(springs: &[Spring], points: &mut [Point]) {
    for &Spring { a, b, .. } in springs.iter().filter(|it| it.a / 2 != it.b / 2) {
        let gap = (points[a] + points[a ^ 1] - points[b] - points[b ^ 1]) * 0.5;
        let shift = gap.unit() * ((gap.norm() - CLEARANCE).min(0.0) / 2.0);
        for end in 0..2 {
            points[a ^ end] = points[a ^ end] - shift;
            points[b ^ end] = points[b ^ end] + shift;
        }
    }
}

/// The x and the y coordinates of the nodes, computed by pivot multidimensional scaling. Each of
/// `columns` holds one pivot's squared distances to all nodes.
fn principal_axes(mut columns: Vec<Vec<f64>>) -> [Vec<f64>; 2] {
    centre_twice(&mut columns);
    let nodes = columns[0].len();
    // Any two different vectors will do as first guesses.
    let guess = |stride| Vec::from_iter((0..nodes).map(|node| (node * stride % 7) as f64 - 3.0));
    let first = strongest_axis(&columns, guess(2), &vec![0.0; nodes]);
    let second = strongest_axis(&columns, guess(3), &first);
    // Each axis is stretched by the square root of its singular value, so a long chip stays long.
    [first, second].map(|axis| {
        let squares = columns.iter().map(|column| dot(column, &axis).powi(2));
        let stretch = squares.sum::<f64>().powf(0.25);
        axis.into_iter().map(|value| value * stretch).collect()
    })
}

/// Subtracts the mean from each column of a matrix, and then from each row.
fn centre_twice(columns: &mut [Vec<f64>]) {
    let rows = columns[0].len();
    for column in columns.iter_mut() {
        let mean = column.iter().sum::<f64>() / rows as f64;
        for value in column {
            *value -= mean;
        }
    }
    for row in 0..rows {
        let mean = columns.iter().map(|column| column[row]).sum::<f64>() / columns.len() as f64;
        for column in columns.iter_mut() {
            column[row] -= mean;
        }
    }
}

/// Finds the direction in which the `columns` vary most, among the directions perpendicular to
/// `excluded`. Uses power iteration with `axis` as the first guess, and returns a unit vector.
fn strongest_axis(columns: &[Vec<f64>], mut axis: Vec<f64>, excluded: &[f64]) -> Vec<f64> {
    for _ in 0..POWER_ITERATIONS {
        let weights: Vec<_> = columns.iter().map(|column| dot(column, &axis)).collect();
        for (node, value) in axis.iter_mut().enumerate() {
            let weighted = columns.iter().zip(&weights);
            *value = weighted.map(|(column, weight)| column[node] * weight).sum();
        }
        let overlap = dot(&axis, excluded);
        for (value, excluded) in axis.iter_mut().zip(excluded) {
            *value -= overlap * excluded;
        }
        let norm = dot(&axis, &axis).sqrt().max(1e-9);
        for value in &mut axis {
            *value /= norm;
        }
    }
    axis
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
