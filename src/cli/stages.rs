//! `lmroute stages`: lists the stages and the parameters of `meander`.

use std::io::Write;

use super::exit::{CommandResult, Exit};
use crate::problem::options::Tuning;
use crate::support::text::{Align, columns};

/// List meander's stages, for --without, and its parameters, for --set
#[derive(clap::Args)]
pub(super) struct Args {
    /// Print the stages and the parameters as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: &Args, out: &mut impl Write) -> CommandResult {
    if args.json {
        writeln!(out, "{}", Tuning::catalogue())?;
        return Ok(Exit::Success);
    }
    let stages = Tuning::stages().iter().map(|stage| {
        [
            stage.name,
            if stage.is_optional { "yes" } else { "no" },
            stage.purpose,
        ]
        .map(String::from)
    });
    let header = [
        ("stage", Align::Left),
        ("optional", Align::Left),
        ("what it does", Align::Left),
    ];
    writeln!(out, "{}", columns(header, stages))?;
    let parameters = Tuning::parameters().iter().map(|it| {
        [
            it.name.into(),
            it.default.to_string(),
            format!("{} to {}", it.least, it.most),
            it.purpose.into(),
        ]
    });
    let header = [
        ("parameter", Align::Left),
        ("default", Align::Right),
        ("range", Align::Left),
        ("what it is", Align::Left),
    ];
    write!(out, "{}", columns(header, parameters))?;
    Ok(Exit::Success)
}
