//! `lmroute mesh`

use std::io::{self, Write};
use std::path::PathBuf;

use super::exit::{Ended, Exit};
use super::outputs::refuse_to_overwrite;
use crate::chip::draw_mesh;
use crate::export::{Export, write_mesh_netlist};
use crate::mesh::{FeedForward, Graph, Lattice, Mesh, Naming, Shape};
use crate::problem::{Instance, Problem, read_chips};
use crate::support::output::{write_whole, write_with};
use crate::support::text::plain;

/// Draw a mesh with its cells, couplers and ports labelled, or write it as a netlist
#[derive(clap::Args)]
pub(super) struct Args {
    /// Take the mesh from this chip file, or with its faults from the first problem in it
    #[arg(conflicts_with_all = ["radius", "rows", "lattice", "modes"])]
    file: Option<PathBuf>,
    /// Rings of cells round the centre
    #[arg(long, default_value_t = 2, conflicts_with = "rows")]
    radius: u32,
    /// Rows of a rectangle
    #[arg(long, requires = "cols")]
    rows: Option<u32>,
    /// Columns of a rectangle
    #[arg(long, requires = "rows")]
    cols: Option<u32>,
    /// hexagonal, square or triangular
    #[arg(long, default_value_t)]
    lattice: Lattice,
    /// The inputs of a feed-forward mesh
    #[arg(long, value_name = "N", conflicts_with_all = ["radius", "rows", "lattice"])]
    modes: Option<u32>,
    /// Its form: rectangular, triangular or mirrored-triangular
    #[arg(long, default_value_t, requires = "modes")]
    form: FeedForward,
    /// Write the picture here instead of to standard output
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Write the mesh as a chip file: a SAX netlist with positions, to rename and extend
    #[arg(long, value_name = "OUT.json")]
    netlist: Option<PathBuf>,
    /// Print each port's name with its inward and outward arc
    #[arg(long)]
    ports: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let mut entries = args
        .file
        .as_deref()
        .map(read_chips)
        .transpose()?
        .unwrap_or_default();
    entries
        .iter_mut()
        .flat_map(|entry| &mut entry.problem)
        .for_each(|problem| problem.losses.clear());
    refuse_to_overwrite(
        &args.file,
        &entries,
        args.svg.iter().chain(&args.netlist).cloned(),
    )?;
    let mesh = match (args.modes, args.rows.zip(args.cols)) {
        (Some(modes), _) => Mesh::new(
            args.lattice,
            Shape::FeedForward {
                modes,
                form: args.form,
            },
        ),
        (None, Some((rows, cols))) => Mesh::new(args.lattice, Shape::Rectangle { rows, cols }),
        (None, None) => Mesh::with_radius(args.lattice, args.radius),
    };
    let instance = entries.first().map_or_else(
        || Instance::new(Problem::new(mesh, Vec::new())),
        |it| it.instance(),
    )?;
    let graph = instance.graph();
    if args.svg.is_some() || !args.ports && args.netlist.is_none() {
        Export::LabelledMesh.ensure_room(graph)?;
    }
    if args.netlist.is_some() {
        Export::Netlist.ensure_room(graph)?;
    }
    let printed = print(args, &instance, out);
    // The files are still wanted when nobody reads the rest.
    args.netlist
        .iter()
        .try_for_each(|path| write_with(path, |file| write_mesh_netlist(graph, file)))?;
    args.svg
        .iter()
        .try_for_each(|path| write_whole(path, draw_mesh(graph)))?;
    printed?;
    Ok(Exit::Success)
}

fn print(args: &Args, chip: &Instance, out: &mut impl Write) -> io::Result<()> {
    let graph = chip.graph();
    let understood = understood(graph) + &warnings(chip.problem());
    let summary = format!("{}\n{understood}", counts(graph));
    if !args.ports && (args.svg.is_some() || args.netlist.is_some()) {
        out.write_all(summary.as_bytes())?;
        return out.flush();
    }
    // Standard output is for a program here.
    if !understood.is_empty() {
        let _ = io::stderr().write_all(summary.as_bytes());
    }
    if args.ports {
        print_ports(graph, out)?;
    } else {
        out.write_all(draw_mesh(graph).as_bytes())?;
    }
    out.flush()
}

fn print_ports(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    for &inward in graph.ports() {
        let names = [
            graph.pin(inward).to_string(),
            graph.name(inward).to_string(),
            graph.name(inward.opposite()).to_string(),
        ];
        let [port, inward, outward] = names.map(|name| plain(&name));
        writeln!(out, "{port}\tin {inward}\tout {outward}")?;
    }
    Ok(())
}

fn counts(graph: &Graph) -> String {
    let cells = if graph.cells().is_empty() {
        String::new()
    } else {
        format!("{} cells, ", graph.cells().len())
    };
    let couplers = graph.couplers().count();
    let waveguides = graph.waveguide_count();
    let ports = graph.ports().len();
    format!("{cells}{couplers} couplers, {waveguides} waveguides between couplers, {ports} ports")
}

/// What the instances of a netlist were taken for, and what its lengths leave out.
fn understood(graph: &Graph) -> String {
    let Naming::Netlist(numbering) = &graph.layout else {
        return String::new();
    };
    let bypasses = numbering
        .bypasses()
        .map(|it| format!("nothing to route: {it}"));
    let caveats = graph
        .layout
        .caveats()
        .iter()
        .map(|it| format!("note: {it}"));
    let lines = numbering
        .account()
        .iter()
        .cloned()
        .chain(bypasses)
        .chain(caveats);
    lines.map(|line| plain(&line) + "\n").collect()
}

/// Every warning on the layout, since the chip may be put to any use.
fn warnings(chip: &Problem) -> String {
    let warnings = chip.mesh.warnings().iter();
    warnings
        .map(|warning| format!("warning: {}\n", plain(&warning.text)))
        .collect()
}
