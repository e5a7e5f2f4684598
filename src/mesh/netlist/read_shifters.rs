//! Reads a netlist's table `shifters`, which overrides the shifters that the netlist draws.

use super::chip::Joint;
use super::draft::NetlistDraft;
use super::shifters::Shifted;
use crate::mesh::names::ArcName;
use crate::mesh::shifter_places::{Selection, ShifterPlaces};
use crate::mesh::word::Word;
use crate::support::error::{Error, Result};
use crate::support::hash::IntMap;
use crate::support::input::{Field, quoted};

/// Puts what the table in `field` says into `draft`, in place of what the draft held before.
pub(super) fn read_shifters(field: Field<'_>, draft: &mut NetlistDraft) -> Result<()> {
    let places = ShifterPlaces::read(field)?;
    let table = field.open_table(&[])?;
    if places.heaters.is_some() {
        draft.shifters.heaters = places.heaters;
        draft.shifters.couplers.clear();
    }
    for ((name, field), (_, heaters)) in table.entries("couplers")?.zip(places.couplers) {
        field.place(draft.set_heaters(name, heaters))?;
    }
    let ports: IntMap<Word, u32> = draft.ports().collect();
    let locate = |name: &str| match ports.get(&Word::new(name)) {
        Some(&terminal) => Ok((terminal, true)),
        None => terminal_called(draft, name),
    };
    let read = |key, selection: Option<Selection>| {
        let is_for_leads = key == "leads";
        let shifted = selection.map(|it| shifted(it, is_for_leads, locate));
        table.get(key).unwrap_or(field).place(shifted.transpose())
    };
    let waveguides = read("waveguides", places.waveguides)?;
    let leads = read("leads", places.leads)?;
    let given = &mut draft.shifters;
    given.waveguides = waveguides.or(given.waveguides.take());
    given.leads = leads.or(given.leads.take());
    Ok(())
}

/// Finds the terminals of the waveguides that `selection` names. For each name, `locate` gives a
/// terminal, and says whether the waveguide is a lead.
fn shifted(
    selection: Selection,
    is_for_leads: bool,
    locate: impl Fn(&str) -> Result<(u32, bool)>,
) -> Result<Shifted> {
    let Selection::Only(names) = selection else {
        return Ok(Shifted::All);
    };
    let terminal = |name: &ArcName| {
        let name = name.to_string();
        let mistake = match locate(&name)? {
            (terminal, is_lead) if is_lead == is_for_leads => return Ok(terminal),
            (_, true) => "leads to a port; list it under \"leads\"",
            (_, false) => "joins two couplers; list it under \"waveguides\"",
        };
        Err(Error::new(format!("{} {mistake}", quoted(&name))))
    };
    let terminals: Result<_> = names.iter().map(terminal).collect();
    terminals.map(Shifted::At)
}

/// A terminal of the waveguide that ends at `name`, and whether that waveguide is a lead.
fn terminal_called(draft: &NetlistDraft, name: &str) -> Result<(u32, bool)> {
    let (terminal, joint) = draft.waveguide(name).map_err(|_| {
        Error::new(format!(
            "no waveguide ends at {}; name a port, or a coupler's terminal that has a connection",
            quoted(name)
        ))
    })?;
    Ok((terminal, matches!(joint, Joint::Port(_))))
}
