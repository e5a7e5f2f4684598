//! What each waveguide costs a group, given the other groups that use it and have fought over it.

use super::footprint::Footprint;
use crate::meander::connect::Board;
use crate::meander::place::placer::Use;
use crate::mesh::{ArcId, Graph};

/// The toll of a waveguide that nobody else wants.
pub(super) const PLAIN: u32 = 4;
/// The toll of a waveguide that no group may use. It is above the cost of any footprint.
pub(super) const CLOSED: u32 = 1 << 30;
/// The extra toll for each rival on a waveguide.
const PER_RIVAL: u32 = 8;
/// Each fight over a waveguide raises `PER_RIVAL` by this much.
const PER_RIVAL_AND_FIGHT: u32 = 3;
/// This many fights raise the toll by 1, even while the waveguide has no rival.
const FIGHTS_PER_TOLL: u32 = 4;
/// The cap on a waveguide's count of fights, which keeps the tolls far below `CLOSED`.
const MOST_FIGHTS: u32 = 255;

/// Who wants one waveguide.
#[derive(Clone, Copy, Default)]
struct Demand {
    /// The number of groups that need the waveguide for themselves.
    takers: u32,
    /// The number of unused terminals on the waveguide.
    spares: u32,
    /// The exclusive or of the numbers of all those groups. If there is one, this is its number.
    mixed_numbers: usize,
    /// How often a group has ended a sweep with an overlap on the waveguide.
    fights: u32,
}

impl Demand {
    /// The number of claims that exclude each other. All unused terminals make one claim.
    fn claims(self) -> u32 {
        self.takers + self.spares.min(1)
    }
}

/// The tolls, and the demands that they follow from. The board is kept in step with the demands, so
/// that the placer sees which waveguides are in use.
#[derive(Default)]
pub(super) struct Tolls {
    demands: Vec<Demand>,
    tolls: Vec<u32>,
    /// Whether a group may use another group's waveguide at a toll.
    pub(super) allows_overlap: bool,
}

impl Tolls {
    /// The tolls of a chip without groups. A waveguide is closed unless it is free on `board`.
    pub(super) fn new(graph: &Graph, board: &Board, allows_overlap: bool) -> Self {
        let toll = |arc| if board.is_free(arc) { PLAIN } else { CLOSED };
        let tolls: Vec<_> = graph.arcs().step_by(2).map(toll).collect();
        Self {
            demands: vec![Demand::default(); tolls.len()],
            tolls,
            allows_overlap,
        }
    }

    /// The toll for taking the waveguide of `arc`.
    #[inline]
    pub(super) fn of(&self, arc: ArcId) -> u32 {
        self.tolls[arc.waveguide()]
    }

    /// The sum of the tolls for `footprint`, which must not have entered.
    pub(super) fn total(&self, footprint: &Footprint) -> u64 {
        let for_spare = |spare: &ArcId| {
            let demand = self.demands[spare.waveguide()];
            self.toll(demand.takers, demand.fights)
        };
        let tolls = footprint.taken.iter().map(|&arc| self.of(arc));
        let tolls = tolls.chain(footprint.spares.iter().map(for_spare));
        tolls.map(u64::from).sum()
    }

    /// Whether `footprint`, which has entered, overlaps another footprint.
    pub(super) fn has_overlap(&self, footprint: &Footprint) -> bool {
        (footprint.arcs()).any(|arc| self.demands[arc.waveguide()].claims() > 1)
    }

    /// The number of the group that uses `arc`, if exactly one group does.
    pub(super) fn sole_user(&self, arc: ArcId) -> Option<usize> {
        let demand = self.demands[arc.waveguide()];
        (demand.takers + demand.spares == 1).then_some(demand.mixed_numbers)
    }

    /// Sets the toll of `pins`, which are closed except while their own group slides.
    pub(super) fn set_for_pins(&mut self, pins: &[ArcId], toll: u32) {
        for pin in pins {
            self.tolls[pin.waveguide()] = toll;
        }
    }

    /// Adds the demands of `footprint`, which belongs to the group with this `number`.
    pub(super) fn enter(&mut self, number: usize, footprint: &Footprint, board: &mut Board) {
        self.count(number, footprint, 1, board);
    }

    /// Undoes `enter`.
    pub(super) fn leave(&mut self, number: usize, footprint: &Footprint, board: &mut Board) {
        self.count(number, footprint, -1, board);
    }

    /// Counts a fight over each waveguide on which `footprint` has an overlap.
    pub(super) fn raise(&mut self, footprint: &Footprint) {
        for arc in footprint.arcs() {
            let demand = &mut self.demands[arc.waveguide()];
            demand.fights = (demand.fights + u32::from(demand.claims() > 1)).min(MOST_FIGHTS);
            self.update(arc);
        }
    }

    fn count(&mut self, number: usize, footprint: &Footprint, change: i32, board: &mut Board) {
        for (place, arc) in footprint.arcs().enumerate() {
            let demand = &mut self.demands[arc.waveguide()];
            let count = match place < footprint.taken.len() {
                true => &mut demand.takers,
                false => &mut demand.spares,
            };
            *count = count.wrapping_add_signed(change);
            demand.mixed_numbers ^= number;
            show_on(board, arc, *demand);
            self.update(arc);
        }
    }

    fn update(&mut self, arc: ArcId) {
        let demand = self.demands[arc.waveguide()];
        self.tolls[arc.waveguide()] = self.toll(demand.claims(), demand.fights);
    }

    fn toll(&self, rivals: u32, fights: u32) -> u32 {
        if rivals > 0 && !self.allows_overlap {
            return CLOSED;
        }
        PLAIN + fights / FIGHTS_PER_TOLL + rivals * (PER_RIVAL + fights * PER_RIVAL_AND_FIGHT)
    }
}

/// Makes `board` show the `demand` for the waveguide of `arc`.
fn show_on(board: &mut Board, arc: ArcId, demand: Demand) {
    board.release(&[arc], Use::Route as u32);
    board.release(&[arc], Use::Spare as u32);
    if demand.takers > 0 {
        board.take(&[arc], Use::Route as u32);
    } else if demand.spares > 0 {
        board.take(&[arc], Use::Spare as u32);
    }
}
