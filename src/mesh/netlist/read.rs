//! Reads a chip from a SAX netlist. The netlist is either embedded in a problem, or in a file of
//! its own.

use std::path::Path;

use super::chip::{Coupler, Netlist};
use super::draft::NetlistDraft;
use super::gdsfactory::{
    Declarations, Folded, NetlistDocument, Unmeasured, each_link, fold, idle_declarations, in_full,
    is_read, placement, some_of,
};
use super::lengths::MAX_UM;
use super::read_shifters::read_shifters;
use crate::mesh::steps::MAX_LENGTH;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value, decode, quoted, read_bytes};
use crate::support::memory::BUILDING;

impl Netlist {
    /// Reads a SAX netlist from a JSON, YAML or TOML file. In a layout from gdsfactory, the tunable
    /// units become couplers, and the passive parts between them become waveguides.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        read_netlist_file(path.as_ref(), &Declarations::default())
    }
}

/// Reads the netlist in the file at `path`. The `declarations` come from the problem that refers to
/// the file. They override the declarations in the file.
pub(in crate::mesh) fn read_netlist_file(
    path: &Path,
    declarations: &Declarations,
) -> Result<Netlist> {
    let read = || {
        let text = decode(&read_bytes(path)?)?;
        let extension = path
            .extension()
            .map(|it| it.to_string_lossy().to_lowercase());
        let value = match extension.as_deref() {
            Some("yml" | "yaml") => Value::from_yaml(&text)?,
            Some("toml") => Value::from_toml(&text)?,
            _ => parse_json(&text)?,
        };
        read_document(&NetlistDocument::read(Field::root(&value), declarations)?)
    };
    read().map_err(|error| error.in_file(path.display()))
}

/// Parses any JSON document. If the document is a layout, the parser saves time and memory by
/// skipping what is not needed from each instance's `settings` and `info`.
pub(crate) fn parse_json(text: &str) -> Result<Value> {
    Value::from_json_keeping(text, is_read)
}

/// Reads the netlist in `field`. The netlist may be recursive, that is, a table of cells.
pub(crate) fn read_netlist(field: Field<'_>) -> Result<Netlist> {
    read_document(&NetlistDocument::read(field, &Declarations::default())?)
}

fn read_document(document: &NetlistDocument<'_>) -> Result<Netlist> {
    let table = &document.top;
    let mut draft = NetlistDraft::default();
    let folded = match table.entries("instances")?.next() {
        Some(_) => fold(document, &mut draft)?,
        None => read_couplers(document, &mut draft)?,
    };
    draft.caveats = table.each("caveats", |field| field.text().map(String::from))?;
    for (terminal, field) in table.entries("lengths")? {
        field.place(draft.set_length(terminal, field.integer(1..=MAX_LENGTH)?))?;
    }
    for (terminal, field) in table.entries("lengths_um")? {
        field.place(draft.set_micrometres(terminal, field.number(0.0..=MAX_UM)?))?;
    }
    if table.entries("lengths")?.next().is_none() {
        table.place(measure(&mut draft, folded))?;
    }
    if let Some(field) = document.shifters {
        read_shifters(field, &mut draft)?;
    }
    table.place(draft.finish())
}

/// Reads a netlist that has no list of instances. Every name in its connections is assumed to be a
/// coupler.
fn read_couplers(document: &NetlistDocument<'_>, draft: &mut NetlistDraft) -> Result<Folded> {
    let table = &document.top;
    let mut folded = Folded::default();
    let mut memory = BUILDING.meter();
    draft.account.warn_of_wiring(idle_declarations(document));
    each_link(table, |field, [one, other], gap| {
        memory.add(2 * size_of::<Coupler>())?;
        if gap.is_route() {
            folded.unmeasured.push(Unmeasured {
                terminal: one.into(),
                component: None,
            });
        }
        field.place(draft.connect(one, other))
    })?;
    for (name, field) in table.entries("ports")? {
        memory.add(size_of::<Coupler>())?;
        field.place(draft.add_port(name, field.text()?))?;
    }
    for (name, field) in table.entries("placements")? {
        let cure = "check its name, or drop its placement";
        let coupler = draft
            .find(name)
            .ok_or_else(|| field.error(format!("there is no coupler {}; {cure}", quoted(name))))?;
        coupler.placement = placement(field)?;
    }
    Ok(folded)
}

/// Sets each waveguide's length to the sum of its parts' lengths, unless the netlist gives that
/// waveguide's length directly. If any waveguide's length is unknown, all measured lengths are
/// discarded, because a total that omits a waveguide would be misleading.
fn measure(draft: &mut NetlistDraft, mut folded: Folded) -> Result<()> {
    folded
        .unmeasured
        .retain(|waveguide| !draft.has_micrometres(&waveguide.terminal));
    if let Some(first) = folded.unmeasured.first() {
        draft.forget_micrometres();
        draft
            .caveats
            .push(unknown_lengths(first, folded.unmeasured.len()));
        return Ok(());
    }
    folded
        .measured
        .retain(|(terminal, _)| !draft.has_micrometres(terminal));
    for (terminal, length) in &folded.measured {
        if *length > MAX_UM {
            let found = format!(
                "the waveguide at {} is over {MAX_UM} µm long",
                quoted(terminal)
            );
            return Err(Error::new(format!(
                "{found}; give its parts' lengths in µm"
            )));
        }
        draft.set_micrometres(terminal, *length)?;
    }
    if let Some(component) = folded.uncounted.first() {
        draft.caveats.push(format!(
            "lengths and delays leave out the parts that have no length: {}; give one with \
             passives = [{{ component = {}, length_um = … }}]",
            some_of(folded.uncounted.iter().map(|it| quoted(it))),
            quoted(component)
        ));
    }
    Ok(())
}

/// Returns the caveat that `count` waveguides have unknown lengths. The caveat names only one of
/// the waveguides, `first`.
fn unknown_lengths(first: &Unmeasured, count: usize) -> String {
    let others = match count - 1 {
        0 => String::new(),
        others => format!(", or of {others} more"),
    };
    let terminal = quoted(&first.terminal);
    let cure = match first.component.as_deref().map(in_full) {
        Some(component) => format!(
            "its {component} states no length that can be trusted, so give one with \
             passives = [{{ component = {component}, length_um = … }}]"
        ),
        None => "build the layout and save its get_netlist()".into(),
    };
    format!(
        "delays leave out the waveguides: the netlist does not hold the length of the one at \
         {terminal}{others}; {cure}, or add lengths_um = {{ {terminal} = … }} to the netlist"
    )
}
