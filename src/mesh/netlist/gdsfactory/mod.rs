//! Reduces a netlist that lists instances, as gdsfactory writes it, to couplers and waveguides.
//!
//! Begin with `fold.rs`. A netlist is reduced in these steps:
//!
//! 1. `document.rs` finds the top cell, and `hierarchy.rs` reads the cells and their links.
//! 2. `roles.rs` decides what each kind of part does, from `declared.rs` and `catalogue.rs`.
//! 3. `flat.rs` flattens the cells and arrays.
//! 4. `way.rs` follows the light from each unit to the next.
//! 5. `shifters.rs` finds the heaters of the units, and the shifters between the units.
//!
//! | word | meaning |
//! |---|---|
//! | component | The name of a design, such as `straight` |
//! | cell | A component that the netlist defines by its own instances and links |
//! | part | A component that is not opened into smaller pieces |
//! | unit | A part that is a tunable coupler |
//! | instance | One use of a component in a cell, perhaps as an array |
//! | member | One copy of an instance on the flattened chip |
//! | node | One optical port of a member |
//! | kind | All instances that are the same sort of part |
//! | guide | One way through a passive part |
//!
//! This folder may import from the folders that `netlist` imports from.

mod arms;
mod catalogue;
mod cell;
mod declared;
mod document;
mod flat;
mod fold;
mod heaters;
mod hierarchy;
mod idle;
mod instance;
mod interior;
mod kind;
mod links;
mod presume;
mod refusal;
mod report;
mod roles;
mod shifters;
mod unit_shifters;
mod warnings;
mod way;
mod wiring;

pub(crate) use catalogue::is_read;
pub(in crate::mesh) use declared::{DECLARATION_KEYS, Declarations};
pub(in crate::mesh) use document::{NETLIST_KEYS, NetlistDocument, is_recursive};
pub(super) use fold::{Folded, Unmeasured, fold};
pub(super) use idle::idle_declarations;
pub(super) use instance::placement;
pub(super) use links::each_link;
pub(super) use refusal::in_full;
pub(super) use report::some_of;
