//! The phase shifters inside a unit, and how they move when the unit's ports are put in another
//! order.

use crate::mesh::shifter_places::Heaters;
use crate::mesh::terminal::{CLOCKWISE, NO_PORT, PortOrder, TerminalName, place_in};

/// The shifters that a layout draws inside a unit.
#[derive(Clone, Copy, Default)]
pub(super) struct UnitShifters {
    /// The heaters on the unit's arms, if they are known.
    pub(super) heaters: Option<Heaters>,
    /// For each of `in0`, `in1`, `out0` and `out1`, whether a shifter lies between that terminal
    /// and its splitter. Such a shifter acts as if it were on the waveguide outside.
    pub(super) at_terminals: [bool; 4],
}

impl UnitShifters {
    /// The same shifters, after the unit's ports are taken in the order `new` instead of `old`.
    pub(super) fn reordered(self, old: PortOrder<'_>, new: PortOrder<'_>) -> Self {
        if old == new {
            return self;
        }
        let old_places = new.map(|port| place_of(port, old));
        // A lone port lies in the middle of its end, and so says nothing about the sides.
        let changes_side = |place: usize| {
            let old_place = old_places[place].filter(|_| new[place ^ 1] != NO_PORT)?;
            Some(old_place % 2 != place % 2)
        };
        let mut changes: Vec<_> = (0..4).filter_map(changes_side).collect();
        changes.dedup();
        Self {
            heaters: match changes[..] {
                [false] => self.heaters,
                [true] => self.heaters.map(Heaters::mirrored),
                // The new order's bar state does not follow the arms.
                _ => None,
            },
            at_terminals: old_places.map(|place| place.is_some_and(|it| self.at_terminals[it])),
        }
    }

    /// The same shifters, after the terminal at each place has moved to `place ^ bits`.
    pub(super) fn exchanged(self, bits: usize) -> Self {
        let mirror = |it: Heaters| if bits % 2 == 1 { it.mirrored() } else { it };
        Self {
            heaters: self.heaters.map(mirror),
            at_terminals: [0, 1, 2, 3].map(|place| self.at_terminals[place ^ bits]),
        }
    }
}

/// The place of `port` in `order`. The usual order also takes the names `in0` to `out1`.
fn place_of(port: &str, order: PortOrder<'_>) -> Option<usize> {
    match order {
        CLOCKWISE => TerminalName::parse(port).map(|it| it.number() as usize),
        _ => place_in(&order, port),
    }
}
