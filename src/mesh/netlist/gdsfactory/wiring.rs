//! Resolves the terminals that a cell's links and ports refer to. Each terminal is traced down
//! through any inner cells to a single part. Electrical links are dropped here.

use super::catalogue::{Known, is_electrical};
use super::cell::{CellInstance, CellLink, Content, Hierarchy, LinkEnd, NetlistCell};
use super::instance::{Array, split_member};
use super::links::{Gap, each_link};
use crate::mesh::terminal::TerminalName;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Table, quoted};

/// The result of looking up a terminal of an instance in a cell.
enum LinkTarget<'t> {
    /// An electrical port.
    Metal,
    /// A port of a part in this cell. The port is recorded as used only if the other end of the
    /// link is optical too.
    Part {
        member: u32,
        kind: usize,
        port: &'t str,
    },
    /// A port of a part that lies within an inner cell.
    WithinCell(LinkEnd),
}

impl<'a> Hierarchy<'a> {
    /// Reads the links and ports from `table`, and adds them to `cell`. The cell's instances must
    /// have been read first.
    pub(super) fn wire(&mut self, cell: &mut NetlistCell<'a>, table: &Table<'a>) -> Result<()> {
        each_link(table, |field, ends, gap| self.link(cell, field, ends, gap))?;
        table
            .entries("ports")?
            .try_for_each(|(name, field)| self.port(cell, name.trim(), field))
    }

    fn link(
        &mut self,
        cell: &mut NetlistCell<'a>,
        field: Field<'a>,
        ends: [&str; 2],
        gap: Gap,
    ) -> Result<()> {
        let one = self.target(cell, field, ends[0])?;
        let other = self.target(cell, field, ends[1])?;
        match (one, other) {
            (LinkTarget::Metal, target) | (target, LinkTarget::Metal)
                if self.takes_light(&target) =>
            {
                let [one, other] = ends.map(quoted);
                let found = format!("of {one} and {other}, one is optical and one electrical");
                Err(field.error(format!("{found}; check the ports' names")))
            }
            (LinkTarget::Metal, _) | (_, LinkTarget::Metal) => Ok(()),
            (one, other) => {
                let one = self.end(one, field, ends[0]);
                let other = self.end(other, field, ends[1]);
                if let (Some(one), Some(other)) = (one, other) {
                    let ends = [one, other];
                    cell.links.push(CellLink { field, ends, gap });
                }
                Ok(())
            }
        }
    }

    /// Returns whether `target` is certainly an optical port. That is certain only for the
    /// terminals of a unit. Any other component may also be used as electrical wiring, with the
    /// same port names.
    fn takes_light(&self, target: &LinkTarget<'_>) -> bool {
        matches!(*target, LinkTarget::Part { kind, port, .. }
            if TerminalName::parse(port).is_some()
                && matches!(self.kinds[kind].known, Some(Known::Unit(_))))
    }

    fn port(&mut self, cell: &mut NetlistCell<'a>, name: &'a str, field: Field<'a>) -> Result<()> {
        let target = self.target(cell, field, field.text()?)?;
        let end = self.end(target, field, field.text()?);
        match cell.ports.insert(name, (field, end)) {
            Some(_) => {
                Err(field.error(format!("two ports are called {}; rename one", quoted(name))))
            }
            None => Ok(()),
        }
    }

    /// Converts `target` to one end of an optical link, and marks its port as used. Returns `None`
    /// if the port is electrical.
    fn end(&mut self, target: LinkTarget<'_>, field: Field<'a>, text: &str) -> Option<LinkEnd> {
        match target {
            LinkTarget::Metal => None,
            LinkTarget::WithinCell(end) => Some(end),
            LinkTarget::Part { member, kind, port } => {
                let ports = &mut self.kinds[kind].ports;
                let place = ports
                    .get_index_of(port)
                    .unwrap_or_else(|| ports.insert_full(port.into(), (field, text.into())).0);
                Some(LinkEnd {
                    member,
                    port: place as u32,
                })
            }
        }
    }

    /// Finds the port that `text` names. If the port is electrical, `has_metal` is set on its
    /// instance.
    fn target<'t>(
        &self,
        cell: &mut NetlistCell<'a>,
        field: Field<'a>,
        text: &'t str,
    ) -> Result<LinkTarget<'t>> {
        let Some((name, port)) = text.rsplit_once(',') else {
            let cure = "write an instance's name, a comma and its port, such as \"a,o1\"";
            return Err(field.error(format!("{} is not a terminal; {cure}", quoted(text))));
        };
        let (instance, index) = member(cell, field, name.trim())?;
        let port = port.trim();
        let member = || instance.first + index as u32 * self.stride(instance.content);
        let target = match instance.content {
            Content::Part(kind) if self.kinds[kind].is_metal_at(port) => LinkTarget::Metal,
            Content::Part(kind) => LinkTarget::Part {
                member: member(),
                kind,
                port,
            },
            Content::Cell(inner) => match self.cells[inner].ports.get(port) {
                Some(&(_, Some(end))) => LinkTarget::WithinCell(LinkEnd {
                    member: member() + 1 + end.member,
                    ..end
                }),
                None if !is_electrical(port) => return Err(no_port(field, instance, port)),
                _ => LinkTarget::Metal,
            },
        };
        instance.has_metal |= matches!(target, LinkTarget::Metal);
        Ok(target)
    }
}

/// Finds the instance that `name` refers to, and the index of the member within its array. As in
/// gdsfactory, the bare name of an array means its first member.
fn member<'c, 'a>(
    cell: &'c mut NetlistCell<'a>,
    field: Field<'_>,
    name: &str,
) -> Result<(&'c mut CellInstance<'a>, u64)> {
    let plain = cell.instances.get_index_of(name).map(|it| (it, [0, 0]));
    let found = plain.or_else(|| {
        let (array, position) = split_member(name)?;
        Some((cell.instances.get_index_of(array)?, position))
    });
    let (index, [column, row]) = found.ok_or_else(|| no_instance(field, name, "add it"))?;
    let instance = &mut cell.instances[index];
    let Array { columns, rows, .. } = instance.array;
    if column >= columns || row >= rows {
        return Err(field.error(format!(
            "{} lies outside its array of {columns} columns and {rows} rows; \
             write <COLUMN.ROW>, counting from 0",
            quoted(name)
        )));
    }
    Ok((
        instance,
        u64::from(row) * u64::from(columns) + u64::from(column),
    ))
}

pub(super) fn no_instance(field: Field<'_>, name: &str, cure: &str) -> Error {
    let name = quoted(name);
    field.error(format!(
        "there is no instance {name}; check its name, or {cure}"
    ))
}

fn no_port(field: Field<'_>, instance: &CellInstance<'_>, port: &str) -> Error {
    let [cell, port] = [instance.component, port].map(quoted);
    field.error(format!(
        "the cell {cell} has no port {port} on any of its instances; check the name, \
         or if the cell draws that port itself, list it under couplers, passives or crossings"
    ))
}
