//! Positions for a graph that has none, such that distances on the page come near those along its
//! edges.
//!
//! A start by pivot MDS (Brandes and Pich) gets the outline right, and stochastic descent on the
//! stress (Zheng, Pawar and Goodman) the details. Each node is held only to those near it and to a
//! few pivots, so the time is linear.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::point::{Point, bounds};
use crate::support::random::Random;

/// How much work each node gets. More untangles better, and costs time.
#[derive(Clone, Copy)]
struct Care {
    pivots: usize,
    /// How many of its nearest nodes each one is held to.
    neighbours: usize,
    rounds: usize,
    /// Pairs in a random order untangle best, but on a large graph each then misses the cache.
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
/// Beyond so many nodes, each gets less care. A page shows few details of such a graph.
const NODES_IN_FULL: usize = 4000;
/// A small graph can afford this many pairs.
const PAIRS: usize = 100_000;
/// Last, couplers are pushed this far apart, so that a tangled chip has no overlaps.
const CLEARANCE: f64 = 1.25;
const POWER_ITERATIONS: u32 = 60;
/// The room between two connected pieces, in edges.
const GAP: f64 = 3.0;

impl Care {
    /// The whole takes about the same time for any number of `nodes`, until each is down to the
    /// least care.
    fn for_graph(nodes: usize) -> Self {
        let share = (NODES_IN_FULL as f64 / nodes as f64).sqrt();
        let scaled =
            |least: usize, full: usize| ((share * full as f64) as usize).clamp(least, full);
        Self {
            pivots: scaled(LEAST_CARE.pivots, FULL_CARE.pivots),
            neighbours: scaled(LEAST_CARE.neighbours, FULL_CARE.neighbours).max(PAIRS / nodes),
            rounds: scaled(LEAST_CARE.rounds, FULL_CARE.rounds),
            shuffles: nodes <= NODES_IN_FULL,
        }
    }
}

/// A position for each node, with edges about 1 long. The nodes `2 k` and `2 k + 1` are the ends of
/// a coupler. Pieces that are not connected stand side by side.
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
        let (low, high) = bounds(piece.iter().map(|&node| points[node]));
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

struct Walker<'a> {
    edges: &'a [Vec<usize>],
    seen: Vec<bool>,
}

impl Walker<'_> {
    /// About `count` nodes from `start` on, with their distances, nearest first.
    fn nearest(&mut self, start: usize, count: usize) -> Vec<(usize, f64)> {
        let mut found = vec![(start, 0.0)];
        let mut next = 0;
        self.seen[start] = true;
        while let Some(&(node, distance)) = found.get(next).filter(|_| found.len() < count) {
            let unseen = self.edges[node]
                .iter()
                .filter(|&&other| !std::mem::replace(&mut self.seen[other], true));
            found.extend(unseen.map(|&other| (other, distance + 1.0)));
            next += 1;
        }
        found.iter().for_each(|&(node, _)| self.seen[node] = false);
        found
    }
}

fn arrange_piece(piece: &[usize], walker: &mut Walker<'_>, points: &mut [Point]) {
    let Care {
        pivots,
        neighbours,
        rounds,
        shuffles,
    } = Care::for_graph(walker.edges.len());
    let mut sorted = piece.to_vec();
    sorted.sort_unstable();
    // Two nodes, and how far apart they should be.
    let mut pairs: Vec<(usize, usize, f64)> = Vec::new();
    let mut columns = Vec::new();
    let mut gaps = vec![f64::INFINITY; piece.len()];
    for _ in 0..pivots.min(piece.len()) {
        let pivot = sorted[(0..gaps.len())
            .max_by(|&a, &b| gaps[a].total_cmp(&gaps[b]))
            .unwrap_or(0)];
        let mut reached = walker.nearest(pivot, usize::MAX);
        reached.sort_unstable_by_key(|&(node, _)| node);
        gaps.iter_mut()
            .zip(&reached)
            .for_each(|(gap, &(_, distance))| *gap = gap.min(distance));
        pairs.extend(
            reached
                .iter()
                .filter(|it| it.0 != pivot)
                .map(|&(node, distance)| (node, pivot, distance)),
        );
        columns.push(
            reached
                .into_iter()
                .map(|(_, distance)| distance * distance)
                .collect(),
        );
    }
    for &node in piece {
        pairs.extend(
            walker.nearest(node, neighbours)[1..]
                .iter()
                .map(|&(other, distance)| (node, other, distance)),
        );
    }
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let [xs, ys] = principal_axes(columns);
    sorted
        .iter()
        .zip(xs.into_iter().zip(ys))
        .for_each(|(&node, (x, y))| points[node] = Point { x, y });
    let total = |of: &dyn Fn(&(usize, usize, f64)) -> f64| pairs.iter().map(of).sum::<f64>();
    let scale =
        total(&|pair| pair.2) / total(&|&(a, b, _)| (points[a] - points[b]).norm()).max(1e-9);
    for &node in piece {
        // Nodes that the pivots cannot tell apart must not start on one spot.
        let [x, y] = [(); 2].map(|()| rng.below(1000) as f64 / 5000.0);
        points[node] = points[node] * scale + Point { x, y };
    }
    for round in 0..rounds {
        let step = 8.0 * 0.002f64.powf(round as f64 / (rounds - 1) as f64);
        if shuffles {
            rng.shuffle(&mut pairs);
        }
        for &(a, b, distance) in &pairs {
            let gap = points[a] - points[b];
            let shift = gap.unit()
                * ((step / (distance * distance)).min(1.0) * (gap.norm() - distance) / 2.0);
            points[a] = points[a] - shift;
            points[b] = points[b] + shift;
        }
    }
    for _ in 0..rounds {
        for &(a, b, _) in pairs.iter().filter(|(a, b, _)| a / 2 != b / 2) {
            let gap = (points[a] + points[a ^ 1] - points[b] - points[b ^ 1]) * 0.5;
            let shift = gap.unit() * ((gap.norm() - CLEARANCE).min(0.0) / 2.0);
            for side in 0..2 {
                points[a ^ side] = points[a ^ side] - shift;
                points[b ^ side] = points[b ^ side] + shift;
            }
        }
    }
}

/// The two main directions in which the nodes differ, from each pivot's squared distances to them.
fn principal_axes(mut columns: Vec<Vec<f64>>) -> [Vec<f64>; 2] {
    let nodes = columns[0].len();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for column in &mut columns {
        let mean = column.iter().sum::<f64>() / nodes as f64;
        column.iter_mut().for_each(|value| *value -= mean);
    }
    for node in 0..nodes {
        let mean = columns.iter().map(|column| column[node]).sum::<f64>() / columns.len() as f64;
        columns.iter_mut().for_each(|column| column[node] -= mean);
    }
    let mut axes = [vec![0.0; nodes], vec![0.0; nodes]];
    for index in 0..2 {
        let mut axis: Vec<_> = (0..nodes)
            .map(|node| ((node * (index + 2)) % 7) as f64 - 3.0)
            .collect();
        for _ in 0..POWER_ITERATIONS {
            let weights: Vec<_> = columns.iter().map(|column| dot(column, &axis)).collect();
            axis = (0..nodes)
                .map(|node| {
                    columns
                        .iter()
                        .zip(&weights)
                        .map(|(it, weight)| it[node] * weight)
                        .sum()
                })
                .collect();
            let along_first = dot(&axis, &axes[0]);
            axis.iter_mut()
                .zip(&axes[0])
                .for_each(|(value, first)| *value -= along_first * first);
            let norm = dot(&axis, &axis).sqrt().max(1e-9);
            axis.iter_mut().for_each(|value| *value /= norm);
        }
        axes[index] = axis;
    }
    // Each axis is stretched by the root of its weight, which keeps a long chip long.
    axes.map(|axis| {
        let stretch = columns
            .iter()
            .map(|column| dot(column, &axis).powi(2))
            .sum::<f64>()
            .powf(0.25);
        axis.into_iter().map(|value| value * stretch).collect()
    })
}
