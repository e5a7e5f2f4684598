//! The cells of one mesh, and the numbers of their waveguides.

use super::tiling::{Lattice, WaveguideSpot};
use crate::mesh::arc::ArcId;
use crate::mesh::coordinates::{Cell, LatticeArc, LatticeCoupler, Turn};
use crate::mesh::csr::Csr;
use crate::support::hash::IntMap;

/// Limits the size of the grid of tiles. The grid may have this many entries for each cell of the
/// mesh. A mesh that would need a larger grid uses a hash map instead, which is slower but smaller.
const MOST_PLACES_PER_CELL: u64 = 16;

/// A cell that is in the mesh or next to it.
#[derive(Debug, Clone, Copy, Default)]
struct Tile {
    /// Whether the cell belongs to the mesh.
    inside: bool,
    /// Bit `k` is set if side `k` has a coupler.
    couplers: u8,
    /// Bit `k` is set if corner `k` has a waveguide.
    waveguides: u8,
    /// The index of the cell's first waveguide. The others follow in the order of their corners.
    first_waveguide: u32,
}

/// Maps each cell to its place, which is its index in the list of tiles. The places run row by row.
#[derive(Debug)]
enum Places {
    /// Every cell in a rectangle around the mesh has an index in the list of tiles.
    Grid {
        origin: Cell,
        width: u32,
        height: u32,
    },
    /// Only the cells of the mesh and their neighbours have an index in the list of tiles.
    Scattered {
        cells: Vec<Cell>,
        places: IntMap<Cell, u32>,
    },
}

/// The cells of a lattice mesh, and the numbers of their waveguides. The waveguides are numbered
/// row by row, so that neighbours on the chip are near in memory.
#[derive(Debug)]
pub(crate) struct Tiles {
    pub(crate) lattice: Lattice,
    pub(crate) cells: Vec<Cell>,
    places: Places,
    tiles: Vec<Tile>,
    /// The position of each waveguide on the lattice.
    pub(super) sites: Vec<WaveguideSpot>,
}

/// The direction in which `arc` runs round its cell. Of a waveguide's two arcs, the arc with the
/// even index runs anticlockwise.
#[inline]
pub(super) fn turn_of(arc: ArcId) -> Turn {
    if arc.0 & 1 == 0 { Turn::Ccw } else { Turn::Cw }
}

impl Tile {
    /// The arc in `corner`, which must have a waveguide.
    #[inline]
    fn arc(self, corner: u8, turn: Turn) -> ArcId {
        const BITS_SET: [u8; 32] = {
            let mut counts = [0; 32];
            let mut mask = 0;
            while mask < counts.len() {
                counts[mask] = mask.count_ones() as u8;
                mask += 1;
            }
            counts
        };
        let before = BITS_SET[usize::from(self.waveguides & ((1 << corner) - 1) & 31)];
        ArcId(2 * (self.first_waveguide + u32::from(before)) + turn as u32)
    }

    #[inline]
    fn has_coupler(self, side: u8) -> bool {
        self.couplers >> side & 1 == 1
    }

    #[inline]
    fn has_waveguide(self, corner: u8) -> bool {
        self.waveguides >> corner & 1 == 1
    }
}

impl Places {
    fn of(lattice: Lattice, cells: &[Cell]) -> Self {
        // Returns the range of one coordinate, as its first value and its number of values. The
        // range includes a margin of one cell on each side.
        let range = |of: fn(&Cell) -> i32| {
            let (least, most) = cells
                .iter()
                .map(of)
                .fold((i32::MAX, i32::MIN), |(a, b), it| (a.min(it), b.max(it)));
            (least - 1, (most - least + 3) as u32)
        };
        let (q, width) = range(|cell| cell.0);
        let (r, height) = range(|cell| cell.1);
        if u64::from(width) * u64::from(height) <= MOST_PLACES_PER_CELL * cells.len() as u64 {
            return Self::Grid {
                origin: (q, r),
                width,
                height,
            };
        }
        let mut cells: Vec<_> = cells
            .iter()
            .flat_map(|&cell| lattice.neighbours(cell))
            .chain(cells.iter().copied())
            .collect();
        cells.sort_unstable_by_key(|&(q, r)| (r, q));
        cells.dedup();
        Self::Scattered {
            places: cells.iter().copied().zip(0..).collect(),
            cells,
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Grid { width, height, .. } => *width as usize * *height as usize,
            Self::Scattered { cells, .. } => cells.len(),
        }
    }

    #[inline]
    fn place(&self, cell: Cell) -> Option<usize> {
        match *self {
            Self::Grid {
                origin,
                width,
                height,
            } => {
                let column = (cell.0 - origin.0) as u32;
                let row = (cell.1 - origin.1) as u32;
                (column < width && row < height).then(|| (row * width + column) as usize)
            }
            Self::Scattered { ref places, .. } => places.get(&cell).map(|&place| place as usize),
        }
    }

    #[inline]
    fn cell(&self, place: usize) -> Cell {
        match *self {
            Self::Grid { origin, width, .. } => (
                origin.0 + (place as u32 % width) as i32,
                origin.1 + (place as u32 / width) as i32,
            ),
            Self::Scattered { ref cells, .. } => cells[place],
        }
    }
}

/// Creates a tile for each entry of `places`. Then puts a coupler on every side of each cell in
/// `cells`, and assigns numbers to the waveguides.
fn lay_tiles(lattice: Lattice, cells: &[Cell], places: &Places) -> Vec<Tile> {
    let sides = lattice.sides();
    let all_sides = (1 << sides) - 1;
    let place = |cell| {
        places
            .place(cell)
            .expect("every cell and its neighbours have a place")
    };
    let mut tiles = vec![Tile::default(); places.len()];
    for &cell in cells {
        tiles[place(cell)] = Tile {
            inside: true,
            couplers: all_sides,
            ..Tile::default()
        };
        for other in (0..sides).map(|side| lattice.across(LatticeCoupler { cell, side })) {
            tiles[place(other.cell)].couplers |= 1 << other.side;
        }
    }
    let mut count = 0;
    for tile in &mut tiles {
        // Corner `k` has a waveguide if side `k` or side `k + 1` has a coupler.
        let next_sides = tile.couplers >> 1 | tile.couplers << (sides - 1);
        tile.waveguides = (tile.couplers | next_sides) & all_sides;
        tile.first_waveguide = count;
        count += tile.waveguides.count_ones();
    }
    tiles
}

/// The tiles that have waveguides, each with its cell, in the order of the waveguides' numbers.
fn tiles_in_use<'a>(tiles: &'a [Tile], places: &'a Places) -> impl Iterator<Item = (Cell, Tile)> {
    tiles
        .iter()
        .enumerate()
        .filter(|(_, tile)| tile.waveguides != 0)
        .map(|(place, &tile)| (places.cell(place), tile))
}

impl Tiles {
    /// Numbers the waveguides of the mesh that consists of `cells`, which must not be empty.
    pub(in crate::mesh) fn new(lattice: Lattice, cells: Vec<Cell>) -> Self {
        let places = Places::of(lattice, &cells);
        let tiles = lay_tiles(lattice, &cells, &places);
        let last = tiles.last().copied().unwrap_or_default();
        let waveguide_count = last.first_waveguide + last.waveguides.count_ones();
        let mut sites = Vec::with_capacity(waveguide_count as usize);
        for (cell, tile) in tiles_in_use(&tiles, &places) {
            let corners = (0..lattice.sides()).filter(|&corner| tile.has_waveguide(corner));
            sites.extend(corners.map(|corner| lattice.site(cell, corner)));
        }
        Self {
            lattice,
            cells,
            places,
            tiles,
            sites,
        }
    }

    /// Builds the CSR arrays of the mesh.
    pub(in crate::mesh) fn link_arcs(&self) -> Csr {
        let sides = self.lattice.sides();
        let mut csr = Csr::with_room(self.sites.len());
        for (cell, tile) in tiles_in_use(&self.tiles, &self.places) {
            // For each side of the cell, the exits of the two arcs that enter the coupler on that
            // side: first the anticlockwise arc, then the clockwise arc.
            let mut exits = [[None; 2]; 6];
            for side in (0..sides).filter(|&side| tile.has_coupler(side)) {
                let [ccw, cw] = self.exits_at(tile, LatticeCoupler { cell, side });
                exits[usize::from(side)] = [Some(ccw), Some(cw)];
            }
            for corner in (0..sides).filter(|&corner| tile.has_waveguide(corner)) {
                let next = if corner + 1 == sides { 0 } else { corner + 1 };
                let [ccw_exits, _] = exits[usize::from(next)];
                let [_, cw_exits] = exits[usize::from(corner)];
                csr.push([ccw_exits, cw_exits]);
            }
        }
        csr
    }

    /// The bar and cross exits of `coupler` for the two arcs that enter it from `tile`: first the
    /// anticlockwise arc, and then the clockwise arc.
    #[inline]
    fn exits_at(&self, tile: Tile, coupler: LatticeCoupler) -> [[ArcId; 2]; 2] {
        let other = self.lattice.across(coupler);
        let beyond = self.tile(other.cell);
        let bar = |turn| tile.arc(self.lattice.leaving(coupler, turn).corner, turn);
        let cross = |turn| beyond.arc(self.lattice.leaving(other, turn).corner, turn);
        [
            [bar(Turn::Ccw), cross(Turn::Cw)],
            [bar(Turn::Cw), cross(Turn::Ccw)],
        ]
    }

    /// The tile of `cell`. A cell far from the mesh gets an empty tile.
    #[inline]
    fn tile(&self, cell: Cell) -> Tile {
        self.places
            .place(cell)
            .map_or(Tile::default(), |place| self.tiles[place])
    }

    #[inline]
    pub(crate) fn name(&self, arc: ArcId) -> LatticeArc {
        self.lattice
            .arc_at(self.sites[arc.waveguide()], turn_of(arc))
    }

    #[inline]
    pub(crate) fn arc(&self, name: LatticeArc) -> Option<ArcId> {
        let tile = self.tile(name.cell);
        tile.has_waveguide(name.corner)
            .then(|| tile.arc(name.corner, name.turn))
    }

    #[inline]
    pub(crate) fn has_coupler(&self, coupler: LatticeCoupler) -> bool {
        self.tile(coupler.cell).has_coupler(coupler.side)
    }

    /// The name that output uses for `coupler`. A coupler lies between two cells, and is named
    /// after the cell that is in the mesh. If both cells are in the mesh, it is named after the
    /// cell with the smaller coordinates.
    #[inline(always)]
    pub(in crate::mesh) fn usual_name(&self, coupler: LatticeCoupler) -> LatticeCoupler {
        if coupler.side >= self.lattice.sides() {
            return coupler;
        }
        let other = self.lattice.across(coupler);
        let (first, second) = std::hint::select_unpredictable(
            coupler.cell < other.cell,
            (coupler, other),
            (other, coupler),
        );
        if self.tile(first.cell).inside {
            first
        } else {
            second
        }
    }

    /// Every coupler once, under the name that output uses.
    pub(in crate::mesh) fn couplers(&self) -> impl Iterator<Item = LatticeCoupler> + '_ {
        let of_cell =
            |&cell| (0..self.lattice.sides()).map(move |side| LatticeCoupler { cell, side });
        self.cells
            .iter()
            .flat_map(of_cell)
            .filter(|&coupler| self.usual_name(coupler) == coupler)
    }

    /// The arcs that enter `coupler`, in the order `in0`, `in1`, `out0`, `out1`. The terminals
    /// `in0` and `out0` lie in the cell that the coupler is named after, and light runs
    /// anticlockwise from `in0` to `out0`.
    pub(in crate::mesh) fn entries(&self, coupler: LatticeCoupler) -> Option<[ArcId; 4]> {
        if !self.has_coupler(coupler) {
            return None;
        }
        let other = self.lattice.across(coupler);
        let entry = |coupler, leaving| self.arc(self.lattice.leaving(coupler, leaving).opposite());
        Some([
            entry(coupler, Turn::Cw)?,
            entry(other, Turn::Ccw)?,
            entry(coupler, Turn::Ccw)?,
            entry(other, Turn::Cw)?,
        ])
    }
}
