//! `lmroute mesh`

use std::io::Write;
use std::path::PathBuf;

use super::{Ended, Exit};
use crate::mesh::{Graph, Lattice, Mesh, Shape};
use crate::output::write_whole;
use crate::{Result, chip, read_problems};

/// Draw a mesh with its cells, couplers and ports labelled
#[derive(clap::Args)]
pub(super) struct Args {
    /// Take the mesh and its faults from the first problem in this file
    #[arg(conflicts_with_all = ["radius", "rows", "lattice"])]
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
    /// Write the picture here instead of to standard output
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    /// Print each port's name with its inward and outward arc
    #[arg(long)]
    ports: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> Ended {
    let graph = graph(args)?;
    match &args.svg {
        Some(path) => write_whole(path, chip::draw_mesh(&graph))?,
        None if !args.ports => return Ok(out.write_all(chip::draw_mesh(&graph).as_bytes()).map(|()| Exit::Success)?),
        None => {}
    }
    if args.ports {
        for (number, &inward) in graph.ports().iter().enumerate() {
            writeln!(out, "P{number}\tin {}\tout {}", graph.name(inward), graph.name(inward.opposite()))?;
        }
    } else {
        let (cells, couplers, ports) = (graph.cells().len(), graph.couplers().count(), graph.ports().len());
        writeln!(
            out,
            "{cells} cells, {couplers} couplers, {} waveguides between couplers, {ports} ports",
            graph.capacity()
        )?;
    }
    Ok(Exit::Success)
}

fn graph(args: &Args) -> Result<Graph> {
    match (&args.file, args.rows.zip(args.cols)) {
        (Some(file), _) => {
            super::refuse_to_overwrite(file, &Vec::from_iter(&args.svg))?;
            // The picture is how one finds the right pins, so wrong ones must not stand in its way.
            let mut entry = read_problems(file)?.swap_remove(0);
            if let Ok(problem) = &mut entry.problem {
                (problem.nets, problem.devices) = (Vec::new(), Vec::new());
            }
            Ok(entry.instance()?.graph().clone())
        }
        (None, Some((rows, cols))) => Graph::new(&Mesh::new(args.lattice, Shape::Rectangle { rows, cols })),
        (None, None) => Graph::new(&Mesh::with_radius(args.lattice, args.radius)),
    }
}
