//! Reads the cells of a chip, each only once, and groups their instances into kinds.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::catalogue::{
    CatalogueEntry, Known, half_length, mzi_arms, without_number, without_parameters,
};
use super::cell::{CellInstance, Content, Hierarchy, NetlistCell};
use super::declared::Declared;
use super::document::NetlistDocument;
use super::heaters::{is_shifter, mzi_heaters};
use super::instance::{Description, InstanceOrigin, placement};
use super::kind::PartKind;
use super::wiring::no_instance;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Table, quoted};
use crate::support::memory::{BUILDING, MemoryMeter};
use crate::support::text::thousands;

/// The most members that a chip may have once its cells and arrays are flattened.
pub(super) const MAX_MEMBERS: u32 = 5_000_000;
/// The maximum depth to which cells may be nested.
const MAX_DEPTH: usize = 50;
/// The maximum length of an instance's name, in bytes. The limit applies only to names that may be
/// copied into the full names of many members. These are the names of arrays, of cell instances,
/// and of the instances inside an inner cell.
const MAX_NAME_BYTES: usize = 250;

/// How the reader treats an instance whose component is a cell of the netlist.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum CellTreatment {
    /// The cell's contents are read, to be flattened later.
    Opened,
    /// The cell is treated as a single part.
    TakenWhole,
}

struct HierarchyReader<'a> {
    document: &'a NetlistDocument<'a>,
    treatment: CellTreatment,
    hierarchy: Hierarchy<'a>,
    /// The index of each cell in the hierarchy. The index is `None` while the cell is still being
    /// read, so that a cell that contains itself can be detected.
    cell_numbers: HashMap<&'a str, Option<usize>>,
    kind_numbers: HashMap<(&'a str, InstanceOrigin, Option<Known>), usize>,
    /// Caches the catalogue's entry for each function name.
    entries: HashMap<&'a str, Option<CatalogueEntry>>,
    memory: MemoryMeter,
}

impl<'a> Hierarchy<'a> {
    pub(super) fn read(
        document: &'a NetlistDocument<'a>,
        treatment: CellTreatment,
    ) -> Result<Self> {
        let mut reader = HierarchyReader::new(document, treatment);
        reader.cell(&document.top, 0)?;
        Ok(reader.hierarchy)
    }

    /// Reads the inner cell `name` as if it were the whole chip.
    pub(super) fn of_cell(document: &'a NetlistDocument<'a>, name: &'a str) -> Result<Self> {
        let mut reader = HierarchyReader::new(document, CellTreatment::Opened);
        reader.inner_cell(name, document.top.field(), 1)?;
        Ok(reader.hierarchy)
    }
}

impl<'a> HierarchyReader<'a> {
    fn new(document: &'a NetlistDocument<'a>, treatment: CellTreatment) -> Self {
        Self {
            document,
            treatment,
            hierarchy: Hierarchy::default(),
            cell_numbers: document.top_name.iter().map(|&top| (top, None)).collect(),
            kind_numbers: HashMap::new(),
            entries: HashMap::new(),
            memory: BUILDING.meter(),
        }
    }

    /// Reads the cell in `table`, and returns its index. `level` is the cell's nesting depth.
    fn cell(&mut self, table: &Table<'a>, level: usize) -> Result<usize> {
        let mut cell = NetlistCell::default();
        for (name, field) in table.entries("instances")? {
            self.memory.add(size_of::<CellInstance<'_>>())?;
            let instance = self.instance(name.trim(), field, level)?;
            self.add(&mut cell, instance, level)?;
        }
        self.hierarchy.wire(&mut cell, table)?;
        for (name, field) in table.entries("placements")? {
            let Some(instance) = cell.instances.get_mut(name.trim()) else {
                return Err(no_instance(field, name, "drop its placement"));
            };
            instance.placement = placement(field)?;
        }
        self.hierarchy.cells.push(cell);
        Ok(self.hierarchy.cells.len() - 1)
    }

    /// Adds `instance` to `cell`, and checks the limits on depth, size and names.
    fn add(
        &self,
        cell: &mut NetlistCell<'a>,
        mut instance: CellInstance<'a>,
        level: usize,
    ) -> Result<()> {
        let CellInstance { name, field, .. } = instance;
        let stride = self.hierarchy.stride(instance.content);
        let size = self.hierarchy.members_of(&instance) * u64::from(stride);
        if let Content::Cell(inner) = instance.content {
            cell.depth = cell.depth.max(1 + self.hierarchy.cells[inner].depth);
        }
        if cell.depth > MAX_DEPTH {
            return Err(too_deep(field));
        } else if u64::from(cell.size) + size > MAX_MEMBERS.into() {
            return Err(too_large(field));
        } else if (size > 1 || level > 0) && name.len() > MAX_NAME_BYTES {
            let found = format!("its name is over the limit of {MAX_NAME_BYTES} bytes");
            return Err(field.error(format!("{found} in arrays and cells; shorten it")));
        }
        instance.first = cell.size;
        cell.size += size as u32;
        match cell.instances.insert(name, instance) {
            Some(_) => Err(field.error(format!(
                "two instances are called {}; rename one",
                quoted(name)
            ))),
            None => Ok(()),
        }
    }

    fn instance(
        &mut self,
        name: &'a str,
        field: Field<'a>,
        level: usize,
    ) -> Result<CellInstance<'a>> {
        let description = Description::read(field)?;
        let component = description.component;
        let function = self.function(&description);
        let declarations = &self.document.declarations;
        let declared = declarations.get(component).or(declarations.get(function));
        let known = self.known(function, &description);
        let micrometres = description.length(known)?;
        // A waveguide may be defined as a cell that has no stated length. Open such a cell, because
        // its length can be found from the parts inside.
        let is_settled = match known {
            Some(Known::Waveguide(_)) => micrometres.is_some(),
            known => known.is_some(),
        };
        let is_opened =
            !is_settled && declared.is_none() && self.treatment == CellTreatment::Opened;
        let content = if is_opened && self.is_inner_cell(component, function) {
            Content::Cell(self.inner_cell(component, field, level + 1)?)
        } else {
            Content::Part(self.kind_number(&description, known, declared))
        };
        let settings = &description.settings;
        let mzi = known.and(self.entry(function)).filter(|it| it.is_mzi());
        // A user's cell may hold many waveguides, so its name says nothing about any one of them.
        let is_own_cell = known.is_none() && matches!(content, Content::Cell(_));
        Ok(CellInstance {
            name,
            field,
            component,
            content,
            array: description.array,
            placement: None,
            half_length: half_length(settings),
            micrometres,
            arms: mzi.and_then(|_| mzi_arms(function, settings)),
            heaters: mzi.and_then(|_| mzi_heaters(function, settings)),
            is_shifter: !is_own_cell && is_shifter(function, settings, known, declared),
            has_metal: false,
            first: 0,
        })
    }

    /// The index of the kind that the described instance belongs to. The kind is added if it is
    /// new.
    fn kind_number(
        &mut self,
        description: &Description<'a>,
        known: Option<Known>,
        declared: Option<&'a Declared>,
    ) -> usize {
        let (component, origin) = (description.component, description.origin);
        let kinds = &mut self.hierarchy.kinds;
        let number = self.kind_numbers.entry((component, origin, known));
        *number.or_insert_with(|| {
            kinds.push(PartKind {
                component,
                origin,
                known,
                declared,
                interior: None,
                ports: IndexMap::new(),
            });
            kinds.len() - 1
        })
    }

    /// The name of the gdsfactory function that made the component. It is the component's name
    /// without the number or the parameters that gdsfactory appends.
    fn function(&mut self, description: &Description<'a>) -> &'a str {
        let component = description.component;
        if description.origin == InstanceOrigin::Typed || self.entry(component).is_some() {
            return component;
        }
        let cells = &self.document.cells;
        match without_number(component) {
            stem if stem != component && cells.contains_key(stem) => stem,
            _ => without_parameters(component),
        }
    }

    fn entry(&mut self, function: &'a str) -> Option<CatalogueEntry> {
        *self
            .entries
            .entry(function)
            .or_insert_with(|| CatalogueEntry::of(function))
    }

    /// Looks up the described instance in the catalogue. A cell with the same name hides the
    /// catalogue's entry, unless the instance comes from a layout and has the entry's signature.
    fn known(&mut self, function: &'a str, description: &Description<'a>) -> Option<Known> {
        let Description {
            component,
            origin,
            ref settings,
            ..
        } = *description;
        let entry = self.entry(function)?;
        let is_gdsfactorys = origin == InstanceOrigin::Layout && entry.has_signature_in(settings);
        entry
            .with(settings)
            .filter(|_| is_gdsfactorys || !self.is_inner_cell(component, function))
    }

    /// Returns whether `component` is an inner cell of this netlist. The top cell may have the same
    /// name as a part in the catalogue. In that case, the name means the catalogue's part.
    fn is_inner_cell(&mut self, component: &'a str, function: &'a str) -> bool {
        let is_namesake =
            self.document.top_name == Some(component) && self.entry(function).is_some();
        self.document.cells.contains_key(component) && !is_namesake
    }

    /// Returns the index of the cell called `name`, and reads the cell if this is its first use.
    /// `user` is the instance that refers to the cell.
    fn inner_cell(&mut self, name: &'a str, user: Field<'a>, level: usize) -> Result<usize> {
        match self.cell_numbers.get(name) {
            Some(&Some(number)) => Ok(number),
            Some(None) => Err(user.error(format!(
                "the cell {} holds itself; take this instance out, or rename the cell",
                quoted(name)
            ))),
            None if level > MAX_DEPTH => Err(too_deep(user)),
            None => {
                self.cell_numbers.insert(name, None);
                let number = self.cell(&self.document.inner_cell(name)?, level)?;
                self.cell_numbers.insert(name, Some(number));
                Ok(number)
            }
        }
    }
}

fn too_deep(field: Field<'_>) -> Error {
    field.error(format!(
        "cells lie within each other over the limit of {MAX_DEPTH} levels deep; flatten some"
    ))
}

pub(super) fn too_large(field: Field<'_>) -> Error {
    let limit = thousands(MAX_MEMBERS.into());
    field.error(format!(
        "with its cells and arrays spelt out, the chip is over the limit of {limit} parts \
         of four ports; use a smaller array, or leave out what carries no light"
    ))
}
