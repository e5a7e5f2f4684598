//! `lmroute mesh`: draws a mesh, lists its ports, or writes it as a netlist.

use std::io::{self, Write};
use std::path::PathBuf;

use super::exit::{CommandResult, Exit};
use super::outputs::refuse_to_overwrite;
use crate::export::{Export, draw_mesh, write_mesh_netlist};
use crate::mesh::{FeedForward, Graph, Lattice, Mesh, Naming, Shape};
use crate::problem::{Instance, Problem, read_chips};
use crate::support::output::{write_whole, write_with};
use crate::support::text::plain;

/// Draw a mesh with its cells, couplers and ports labelled, or write it as a netlist
#[derive(clap::Args)]
pub(super) struct Args {
    /// A chip file or a problem file. For a problem file, the command uses the mesh and faults of
    /// the first problem
    #[arg(conflicts_with_all = ["radius", "rows", "lattice", "modes"])]
    file: Option<PathBuf>,
    /// The number of rings of cells around the centre
    #[arg(long, default_value_t = 2, conflicts_with = "rows")]
    radius: u32,
    /// The number of rows of a rectangular mesh
    #[arg(long, requires = "cols")]
    rows: Option<u32>,
    /// The number of columns of a rectangular mesh
    #[arg(long, requires = "rows")]
    cols: Option<u32>,
    /// The lattice: hexagonal, square or triangular
    #[arg(long, default_value_t)]
    lattice: Lattice,
    /// The number of inputs of a feed-forward mesh
    #[arg(long, value_name = "N", conflicts_with_all = ["radius", "rows", "lattice"])]
    modes: Option<u32>,
    /// The form of the feed-forward mesh: rectangular, triangular or mirrored-triangular
    #[arg(long, default_value_t, requires = "modes")]
    form: FeedForward,
    /// Write the picture here instead of to standard output
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Write the mesh as a chip file that you can edit. The file is a SAX netlist with positions
    #[arg(long, value_name = "OUT.json")]
    netlist: Option<PathBuf>,
    /// Print each port's name with its inward and outward arc
    #[arg(long)]
    ports: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    let mut entries = match &args.file {
        Some(file) => read_chips(file)?,
        None => Vec::new(),
    };
    for problem in entries.iter_mut().flat_map(|entry| &mut entry.problem) {
        problem.losses.clear();
    }
    let outputs = args.svg.iter().chain(&args.netlist).cloned();
    refuse_to_overwrite(&args.file, &entries, outputs)?;
    let instance = match entries.first() {
        Some(entry) => entry.instance()?,
        None => Instance::new(Problem::new(mesh_of_flags(args), Vec::new()))?,
    };
    let graph = instance.graph();
    if args.svg.is_some() || (!args.ports && args.netlist.is_none()) {
        Export::LabelledMesh.ensure_room(graph)?;
    }
    if args.netlist.is_some() {
        Export::Netlist.ensure_room(graph)?;
    }
    let printed = print(args, &instance, out);
    // The files are written even if printing failed, for example because the pipe was closed.
    if let Some(path) = &args.netlist {
        write_with(path, |file| write_mesh_netlist(graph, file))?;
    }
    if let Some(path) = &args.svg {
        write_whole(path, draw_mesh(graph))?;
    }
    printed?;
    Ok(Exit::Success)
}

/// The mesh that the flags describe, for when no file is given.
fn mesh_of_flags(args: &Args) -> Mesh {
    let form = args.form;
    match (args.modes, args.rows.zip(args.cols)) {
        (Some(modes), _) => Mesh::new(args.lattice, Shape::FeedForward { modes, form }),
        (None, Some((rows, cols))) => Mesh::new(args.lattice, Shape::Rectangle { rows, cols }),
        (None, None) => Mesh::with_radius(args.lattice, args.radius),
    }
}

fn print(args: &Args, chip: &Instance, out: &mut impl Write) -> io::Result<()> {
    let graph = chip.graph();
    let understood = understood(graph) + &warnings(chip.problem());
    let summary = format!("{}\n{understood}", counts(graph));
    if !args.ports && (args.svg.is_some() || args.netlist.is_some()) {
        out.write_all(summary.as_bytes())?;
        return out.flush();
    }
    // Another program may read the picture or the ports from standard output, so the summary goes
    // to standard error.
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

/// Explains how each component of a netlist was interpreted, and what the chip's lengths leave out.
/// The text is empty for a lattice.
fn understood(graph: &Graph) -> String {
    let Naming::Netlist(numbering) = &graph.naming else {
        return String::new();
    };
    let bypasses = numbering
        .bypasses()
        .map(|it| format!("nothing to route: {it}"));
    let caveats = graph
        .naming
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

/// All warnings about the chip's layout. No nets are known yet, so any warning may matter.
fn warnings(chip: &Problem) -> String {
    let warnings = chip.mesh.warnings().iter();
    warnings
        .map(|warning| format!("warning: {}\n", plain(&warning.text)))
        .collect()
}
