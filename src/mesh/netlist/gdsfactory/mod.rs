//! Netlists that list their instances, as gdsfactory writes them.
//!
//! `hierarchy` reads the cells, `roles` settles what each component is, `flat` spells out cells
//! and arrays, and `fold` follows the light from unit to unit. `interior` looks into a cell that is
//! one unit.
//!
//! May use: what `netlist` may use.

mod arms;
mod catalogue;
mod cell;
mod declared;
mod document;
mod flat;
mod fold;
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
mod warnings;
mod way;
mod wiring;

pub(crate) use catalogue::is_read;
pub(in crate::mesh) use declared::{DECLARATION_KEYS, Declarations};
pub(in crate::mesh) use document::{Document, NETLIST_KEYS, is_recursive};
pub(super) use fold::{Folded, Unmeasured, fold};
pub(super) use idle::idle_declarations;
pub(super) use instance::placement;
pub(super) use links::each_link;
pub(super) use refusal::in_full;
pub(super) use report::some_of;
