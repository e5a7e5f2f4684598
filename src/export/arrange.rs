//! Positions for the nodes of a graph, such that distances on the page are close to the distances
//! along its edges.
//!
//! Pivot MDS (Brandes and Pich) gives a first layout with the right outline. Stochastic gradient
//! descent on the stress (Zheng, Pawar and Goodman) then improves the details. Each node is tied by
//! springs only to its nearest nodes and to a few pivots, so the time is linear in the nodes.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::point::{Point, Rectangle};
use crate::support::random::Random;

/// How much work is spent on each node. More work untangles the graph better.
#[derive(Clone, Copy)]
struct Care {
    /// The number of far-apart nodes to which every node is tied.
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
/// The most nodes that a graph can have and still get full care. A page shows few details of a
/// larger graph anyway.
const NODES_IN_FULL: usize = 4000;
/// The number of springs between near nodes that is cheap enough for any graph. In a small graph,
/// each node is tied to more neighbours, until the graph has this many springs.
const SPRINGS: usize = 100_000;
/// The least distance between the middles of two couplers, in edge lengths. It keeps the couplers
/// of a tangled chip from overlapping.
const CLEARANCE: f64 = 1.25;
/// The rounds of power iteration for each axis of the first layout.
const POWER_ITERATIONS: u32 = 60;
/// The space between two pieces of the graph that are not connected, in edge lengths.
const GAP: f64 = 3.0;

impl Care {
    /// The work to spend on each node of a graph with `nodes` nodes. A larger graph gets less work
    /// per node, down to `LEAST_CARE`. Above that floor, the total time is roughly constant.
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

/// A position for each node, with edges about 1 long. `edges` lists the neighbours of each node.
/// The nodes `2 k` and `2 k + 1` are the two ends of one coupler. Pieces of the graph that are not
/// connected are laid out in rows.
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
    /// About `count` nodes that are nearest to `start`, each with its distance in edges. They come
    /// nearest first, beginning with `start`.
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

/// Two nodes, and how far apart they should lie: the number of edges between them.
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
        // A little noise separates the nodes that have the same distances to all pivots.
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

/// Picks up to `count` pivots among the `sorted` nodes, each as far as possible from the earlier
/// pivots. Adds a spring from every node to each pivot. Returns, for each pivot, its squared
/// distances to the nodes.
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

/// Moves the two nodes of each spring towards their proper distance. A larger `step` moves them
/// further, and a long spring pulls less than a short one.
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

/// The unit vector, at right angles to `excluded`, along which the `columns` vary most. It is found
/// by power iteration from the guess `axis`.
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
