//! The coordinates of a lattice's cells, arcs and couplers, and how they are written.

use crate::support::input::whole_number;

/// The limit on the absolute value of a cell's coordinates. It ensures that sums of coordinates fit
/// into an `i32`.
pub(super) const MAX_COORDINATE: i32 = 10_000_000;

/// A cell's coordinates `(q, r)`.
pub(crate) type Cell = (i32, i32);

/// The direction in which an arc runs round its cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Turn {
    /// Anticlockwise, from side `k` to side `k + 1`.
    Ccw,
    /// Clockwise, from side `k + 1` to side `k`.
    Cw,
}

/// The arc `q,r,k,ccw` or `q,r,k,cw`, which lies in corner `k` of a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LatticeArc {
    pub(crate) cell: Cell,
    pub(crate) corner: u8,
    pub(crate) turn: Turn,
}

/// The coupler `q,r,k`, which lies on side `k` of a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LatticeCoupler {
    pub(crate) cell: Cell,
    pub(crate) side: u8,
}

impl LatticeCoupler {
    /// Appends the coupler's name to `text`. This avoids `write!`, which would double the time to
    /// write a solution.
    #[inline]
    pub(crate) fn spell(self, text: &mut Vec<u8>) {
        for number in [self.cell.0, self.cell.1] {
            itoa::Buffer::new()
                .format(number)
                .bytes()
                .for_each(|byte| text.push(byte));
            text.push(b',');
        }
        text.push(b'0' + self.side);
    }
}

impl LatticeArc {
    /// Appends the arc's name to `text`.
    #[inline]
    pub(crate) fn spell(self, text: &mut Vec<u8>) {
        LatticeCoupler {
            cell: self.cell,
            side: self.corner,
        }
        .spell(text);
        match self.turn {
            Turn::Ccw => text.extend_from_slice(b",ccw"),
            Turn::Cw => text.extend_from_slice(b",cw"),
        }
    }

    #[inline]
    pub(crate) fn opposite(self) -> Self {
        Self {
            turn: if self.turn == Turn::Ccw {
                Turn::Cw
            } else {
                Turn::Ccw
            },
            ..self
        }
    }
}

/// Parses `q,r,k` into the cell and the number of its side or corner.
pub(super) fn cell_and_index(text: &str) -> Option<(Cell, u8)> {
    let mut numbers = text.splitn(3, ',').map(whole_number);
    let mut coordinate = || {
        numbers
            .next()?
            .filter(|n| n.unsigned_abs() <= 2 * MAX_COORDINATE as u128)
    };
    let cell = (coordinate()? as i32, coordinate()? as i32);
    Some((cell, coordinate().filter(|k| (0..6).contains(k))? as u8))
}
